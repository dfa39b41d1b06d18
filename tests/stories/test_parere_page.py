"""The parere's page says nothing that its own facts contradict. A home 20 m away gets √(30·P) / 20."""

import pytest

from apps.dossiers.services.sending_back import follow_passed_drafts
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.jobs.runner import run_all
from tests.catasto.builders import add_buildings, houses
from tests.dossiers.builders import make_dossier
from tests.forecasts.builders import make_receptor
from tests.stories.filing import Desk, file_change, radio, station


@pytest.fixture
def desk(world, api):
    assert world.gestore_user and world.responsabile
    return Desk(world, api)


def test_a_draft_that_decides_again_what_was_passed_is_no_longer_shown_as_changed(world, desk):
    dossier = make_dossier(world, 2000.0)
    passed = desk.write(dossier, ready=True)
    home = make_receptor(world, 0, 10)
    follow_passed_drafts()
    run_all()
    assert "«negativo»" in desk.parere(dossier)["returned"][0]
    home.delete()
    shown = desk.recompute(dossier)
    assert (shown["outcome"], shown["returned"], shown["ready"]) == (passed["outcome"], [], False)


def test_no_headroom_is_stated_on_an_assumption_that_a_fact_contradicts(world, desk):
    house = add_buildings(world, houses((-30, -10, 20, 20, 30))).buildings.get()
    desk.send(world.tecnico, "building-records", building=house.pk, evidence="Sopralluogo", roof="terrace")
    dossier = make_dossier(world, 100.0)
    assert verdict_of(Forecast.objects.first()).free_share
    rules = [{"key": f"edificio-{house.pk}", "roof": "closed"}]
    desk.send(world.tecnico, "forecasts", configuration=dossier.configuration_id, settings={"rules": rules})
    verdict = verdict_of(Forecast.objects.first())
    assert (verdict.free_share, verdict.allowed) == (None, None) and "ipotesi" in verdict.headroom


@pytest.mark.parametrize(("limit_w", "is_named"), [(2000, True), (3600, False)])
def test_the_highest_compliant_power_names_a_lower_standing_limit(world, desk, limit_w, is_named):
    """3,000 W comply."""
    add_buildings(world, houses((100, 100, 10, 10, 6)))
    old = station(world, 4000)
    desk.limit(old, limit_w / 4000)
    dossier = file_change(world, old.impianto, radio(world, 1000), home_east_m=20)
    text = verdict_of(Forecast.objects.get(pk=desk.decisive(dossier)["id"])).allowed_text
    assert "W in tutto" in text and ("Ordinanza n. 12" in text) == is_named
