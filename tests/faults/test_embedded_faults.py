"""Faults in the set-up of `dm381 serve`: one process, on SQLite."""

import pytest

from apps.documents.models import Document
from apps.jobs.models import Job
from tests.faults import work
from tests.faults.disks import filled, small_disk
from tests.faults.installations import Embedded, installed, started
from tests.servers import wait_until

pytestmark = pytest.mark.faults


class OnSmallDisk(Embedded):
    def open(self):
        if not self.cleanup.enter_context(small_disk(self.data)):
            pytest.skip("this user may not mount a small file system")
        super().open()


def test_killed_in_mid_job_and_started_again_it_finishes(django_db_blocker):
    with installed(Embedded, django_db_blocker) as arpa, started(arpa):
        round, campaigns = work.round_to_issue(arpa.world), work.campaigns(arpa.world, 3)
        job = work.start_issuing(arpa.world, round)
        wait_until(lambda: list(arpa.data.glob("files/??/*")), what="the report's file")
        arpa.web.kill()  # The report has its number and its file, and the order is being laid out.
        assert (Job.objects.get(pk=job.pk).state, Document.objects.count()) == ("running", 0)

        work.start_batch(arpa.world, campaigns)
        arpa.start()
        work.assert_sound(arpa, evaluated=campaigns, issued=[round])


def test_the_disk_of_the_database_fills_up_and_is_freed(django_db_blocker):
    with installed(OnSmallDisk, django_db_blocker) as arpa, started(arpa):
        (campaign,) = work.campaigns(arpa.world, 1)
        path, tecnico = f"campaigns/{campaign.pk}/evaluate", arpa.world.tecnico
        assert arpa.request("GET", "/api/v1/jobs/", tecnico).status_code == 200
        with filled(arpa.data):
            assert arpa.probe("/readyz") == (503, {"database": True, "files": False})
            assert arpa.post(path, tecnico).status_code == 507
        assert not Job.objects.exists()

        assert arpa.post(path, tecnico).status_code == 202
        work.assert_sound(arpa, evaluated=[campaign])
