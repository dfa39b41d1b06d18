"""Facts learnt after a favourable parere. It allows 2,000 W: 12.2 V/m at the home 20 m away, and 24.5 V/m at 10 m."""

import pytest
from django.urls import reverse

from apps.accounts.models import Agency
from apps.documents.models import Message
from apps.dossiers.services.later_facts import follow_standing_pareri
from apps.forecasts.models import Forecast
from apps.jobs.runner import run_all
from tests.catasto.builders import add_buildings, houses
from tests.dossiers.builders import complete, fresh, make_dossier, make_draft, submit
from tests.forecasts.builders import make_receptor
from tests.stories.filing import Desk, ago

SAID = "contraddetto da fatti nuovi"


@pytest.fixture
def desk(world, api):
    assert world.comune_user and world.responsabile
    return Desk(world, api)


def follow(dossier):
    for _time in range(2):
        follow_standing_pareri()
        run_all()
    return fresh(dossier).contradicted_on


def test_a_new_home_is_told_once_to_the_responsabile_and_to_the_comune(world, desk, login):
    dossier = make_dossier(world, 4000.0)
    desk.prescribe(dossier, power_factor=0.5)
    desk.issue(dossier)
    assert follow(dossier) is None
    home = make_receptor(world, 0, 10)
    assert follow(dossier) == ago()
    count = Forecast.objects.count()
    assert follow(dossier) and Forecast.objects.count() == count
    told = Message.objects.get(subject__contains="da riesaminare", address=world.responsabile.email)
    assert "24,5" in told.text or "24,49" in told.text
    assert "V/m" not in Message.objects.get(subject__contains=SAID, address=world.comune_user.email).text
    assert desk.get(f"dossiers/{dossier.pk}/")["contradicted_on"] == str(ago())
    for user in (world.responsabile, world.comune_user):
        client = login(user)
        assert "Pareri contraddetti" in client.get("/").text
        assert f"Il parere è {SAID}" in client.get(dossier.get_absolute_url()).text
    assert SAID in client.get(reverse("dossiers:authorise", args=[dossier.pk])).text

    home.delete()
    assert follow(dossier) is None and "Pareri contraddetti" not in client.get("/").text


def test_a_roof_found_to_be_a_terrace_overrules_the_pareres_assumption_once_on_air(world, desk):
    """800 W give 15.5 V/m on the roof 10 m away, and 14.8 V/m on the floor under it."""
    house = add_buildings(world, houses((-30, -10, 20, 20, 30))).buildings.get()
    dossier = make_dossier(world, 800.0)
    rules = [{"key": f"edificio-{house.pk}", "roof": "closed"}]
    desk.send(world.tecnico, "forecasts", configuration=dossier.configuration_id, settings={"rules": rules})
    desk.issue(dossier)
    desk.put_on_air(dossier)
    assert follow(dossier) is None
    desk.send(world.tecnico, "building-records", building=house.pk, evidence="Sopralluogo", roof="terrace")
    assert follow(dossier) == ago()


@pytest.mark.parametrize("order_of_filing", [True, False])
def test_a_later_dossier_contradicts_nothing_by_its_power_or_its_places(world, desk, order_of_filing):
    Agency(pk=1, order_of_filing=order_of_filing).save()
    dossier = make_dossier(world, 2000.0)
    desk.issue(dossier)
    draft = make_draft(world, 2000.0, user=world.other_gestore_user, east_m=40)
    draft.places.all().delete()
    submit(complete(world.other_gestore_user, draft, home_east_m=10))
    assert follow(dossier) is None
    assert Forecast.objects.of(dossier.configuration).first().outcome == "over"
