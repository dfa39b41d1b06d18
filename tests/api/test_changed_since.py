"""`changed_since` misses no change: a copy kept with it equals the list, however the rows were written."""

import threading
import time

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.urls import get_resolver

from apps.accounts.models import Gestore, User
from apps.catasto.models import Antenna, AntennaPattern, Carrier, Impianto, Site
from apps.common import changes
from tests.campaigns.builders import make_site, set_trigger
from tests.risanamenti import builders as cases
from tests.world import make_impianto

BEGINNING = "1970-01-01T00:00:00Z"


class Copy:
    """A list, kept as the manual says."""

    def __init__(self, client, name):
        self.client, self.url, self.rows, self.since = client, f"/api/v1/{name}/", {}, BEGINNING

    def update(self):
        """Gives the ids that came as changed."""
        time.sleep(0.002)  # A change in the very millisecond of `next_since` would come twice.
        first = self.client.get(self.url, {"changed_since": self.since}).json()
        came, self.since = {row["id"]: row for row in first["results"]}, first["next_since"]
        self.rows = {pk: row for pk, row in (self.rows | came).items() if pk in first["ids"]}
        return set(came)

    def check(self):
        came = self.update()
        listed = self.client.get(self.url, {"page_size": 500}).json()["results"]
        assert self.rows == {row["id"]: row for row in listed}, self.url
        return came


def followed_lists():
    routes = get_resolver().namespace_dict["api"][1].reverse_dict
    views = [view for view in routes if getattr(view, "actions", {}).get("get") == "list"]
    views = [view for view in views if changes.is_followed(view.cls.queryset.model)]
    assert len(views) == len(settings.FOLLOWED_CHANGES)
    return [routes[view][0][0][0].strip("/") for view in views]


@pytest.mark.slow
def test_copies_of_every_list_stay_true_through_the_agencys_work(world, api):
    staff, gestore = api(world.tecnico), api(world.gestore_user)
    copies = [Copy(staff, name) for name in followed_lists()]
    copies += [Copy(gestore, name) for name in ("documents", "risanamenti", "risanamento-obligations")]

    def checked(result):
        for copy in copies:
            copy.check()
        return result

    round = checked(cases.issue(world, cases.opened(world)))
    round = cases.adopt(world, cases.issue(world, round, correction="Un refuso."), notified_on=cases.today())
    checked(cases.comply(world, round, "Radio A", "Radio B"))
    checked(cases.remeasured(world, round, (("Radio A", 89, 20.0), ("Radio B", 95, 5.0))))
    set_trigger(0.8)
    for model in (Site, Impianto, User):
        model.objects.update(name="Altro nome")
    checked(None)


def test_a_bulk_write_or_a_deletion_far_below_a_row_changes_it_and_no_other(world, api):
    mine, other = world.impianto, make_impianto(make_site(world), world.gestore, "Altro")
    copy = Copy(api(world.tecnico), "impianti")
    assert (copy.check(), copy.check()) == ({mine.pk, other.pk}, set())
    Carrier.objects.update(power_w=80)
    assert copy.check() == {mine.pk} and copy.rows[mine.pk]["total_power_w"] == 80
    AntennaPattern.objects.update(misread="x")
    assert copy.check() == {mine.pk}
    Antenna.objects.update(configuration=other.configurations.get())
    assert copy.check() == {mine.pk, other.pk}
    Antenna.objects.all().delete()
    assert copy.check() == {other.pk}


def test_a_gestore_is_not_told_of_a_competitors_work_at_its_site(world, api):
    site = world.impianto.site
    staff, gestore = Copy(api(world.tecnico), "sites"), Copy(api(world.gestore_user), "sites")
    assert staff.check() == gestore.check() == {site.pk}
    make_impianto(site, world.other_gestore, "Progetto", state="proposed", active_from=None)
    assert (staff.check(), gestore.check()) == ({site.pk}, set())
    Impianto.objects.update(gestore=world.other_gestore)
    gestore.check()
    assert gestore.rows == {}


def test_a_row_deleted_between_two_pages_hides_no_other(world, api):
    rows = Gestore.objects.bulk_create(Gestore(name=name) for name in "DCBA")
    client = api(world.tecnico)
    first = client.get("/api/v1/gestori/", {"changed_since": BEGINNING, "page_size": 2}).json()
    rows[0].delete()
    assert [row["name"] for row in first["results"] + client.get(first["next"]).json()["results"]] == list("DCBA")


def test_every_row_comes_again_if_the_triggers_were_off(world, api):
    copy = Copy(api(world.tecnico), "gestori")
    assert copy.check() == set()
    gestore = world.gestore
    assert copy.check() == {gestore.pk}
    changes.after_migrations()
    assert copy.check() == set()
    connection.check_constraints()  # PostgreSQL alters no table that has checks waiting.
    changes.before_migrations(using="default", plan=["one"])
    Gestore.objects.update(name="Migrato")
    changes.after_migrations()
    assert copy.check() == {gestore.pk}


def test_a_change_that_was_still_being_saved_comes_next_time(transactional_db, world, api):
    gestore, copy, written = world.gestore, Copy(api(world.tecnico), "gestori"), threading.Event()
    copy.check()

    def slow_write():
        with transaction.atomic():
            Gestore.objects.update(name="Lento")
            written.set()
            time.sleep(0.3)
        connection.close()

    (writer := threading.Thread(target=slow_write)).start()
    written.wait()
    copy.update()
    writer.join()
    copy.update()
    assert copy.rows[gestore.pk]["name"] == "Lento"


@pytest.mark.parametrize(
    ("address", "field"),
    [
        ("sites/?changed_since=ieri", "changed_since"),
        ("sites/?changed_since=", "changed_since"),
        ("sites/?changed_since=0001-01-01T00:00:00%2B10:00", "changed_since"),
        ("sites/?after_id=3", "changed_since"),
        (f"sites/?changed_since={BEGINNING}&after_id={10**20}", "after_id"),
        (f"jobs/?changed_since={BEGINNING}", "changed_since"),
        (f"sites/export/?changed_since={BEGINNING}", "changed_since"),
    ],
)
def test_a_request_for_changes_that_cannot_be_met_is_refused(world, api, address, field):
    answer = api(world.tecnico).get(f"/api/v1/{address}")
    assert (answer.status_code, [error["field"] for error in answer.json()["errors"]]) == (400, [field])
