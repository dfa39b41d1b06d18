from datetime import timedelta

import pytest
from django.utils import timezone

from apps.accounts.models import Gestore
from apps.compliance.errors import InputError
from apps.jobs import runner
from apps.jobs.models import Job
from apps.jobs.registry import handler
from apps.jobs.services import cancel, enqueue, enqueue_batch, resume
from apps.jobs.tasks import sweep


class Killed(BaseException):
    """Ends a worker the way a signal does: nothing gets to record it."""


@pytest.fixture
def hooks():
    """What happens while an item is being computed, by item. The handler stores one gestore for each."""
    during = {}

    @handler("test")
    def work(run):
        during.pop(run.item, lambda: None)()
        with run.saving():
            Gestore.objects.create(name=f"{run.params.get('prefix', '')}{run.item}")

    return during


def stored():
    return list(Gestore.objects.order_by("pk").values_list("name", flat=True))


def raising(error):
    def hook():
        raise error

    return hook


def expire_leases():
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    sweep()


def test_a_double_click_gives_one_job(world):
    first, second = (enqueue(world.tecnico, "test", world.site, "Prova") for _ in range(2))
    assert first == second != enqueue(world.tecnico, "test", world.site, "Prova", prefix="altro")


def test_a_batch_goes_on_past_a_bad_item_and_lists_it(world, hooks):
    hooks[2], hooks[3] = raising(InputError("manca la misura")), raising(ZeroDivisionError())
    batch = enqueue_batch(world.tecnico, "test", [1, 2, 3, 4], "Prova")
    runner.run_all()

    batch.refresh_from_db()
    assert (batch.state, batch.progress().percent, stored()) == ("done", 100, ["1", "4"])
    assert [(failure["item"], failure["detail"][:14]) for failure in batch.all_failures()] == [
        (2, "manca la misur"),
        (3, "Errore interno"),
    ]


def test_a_single_job_waits_for_one_item_of_a_batch_at_most(world, hooks):
    enqueue_batch(world.tecnico, "test", range(1, 601), "Prova")
    hooks[1] = lambda: enqueue(world.tecnico, "test", world.site, "Urgente", prefix="urgente ")
    runner.run_next()
    assert stored() == ["1", f"urgente {world.site.pk}", "2", "3"]


def test_a_cancelled_batch_resumes_where_it_stopped(world, hooks):
    batch = enqueue_batch(world.tecnico, "test", [1, 2, 3], "Prova")
    hooks[2] = lambda: cancel(world.tecnico, batch)
    runner.run_all()
    assert stored() == ["1"]

    resume(world.tecnico, batch)
    runner.run_all()
    assert (stored(), Job.objects.get(pk=batch.pk).state) == (["1", "2", "3"], "done")


def test_a_failed_job_can_run_again(world, hooks):
    job = enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = raising(InputError("manca la misura"))
    runner.run_all()
    assert Job.objects.get().state == "failed"

    resume(world.tecnico, job)
    runner.run_all()
    assert Job.objects.values_list("state", "failures").get() == ("done", [])


def test_a_worker_that_lost_its_lease_stores_nothing(world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = expire_leases
    runner.run_next()
    assert stored() == []

    runner.run_all()
    assert stored() == [str(world.site.pk)]


def test_an_item_that_kills_three_workers_fails_instead_of_looping(world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    for _ in range(3):
        hooks[world.site.pk] = raising(Killed())
        with pytest.raises(Killed):
            runner.run_next()
        expire_leases()
    runner.run_all()
    assert (Job.objects.get().state, stored()) == ("failed", [])
