"""A forecast takes the readings as they are recorded now. Alfa is on air at 200 W and 10 dBi, 25 m from a home."""

import math

import pytest
from pytest import approx

from apps.campaigns.models import Campaign
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at
from apps.campaigns.services.readings import set_broadband
from apps.forecasts.models import Forecast
from tests.campaigns.builders import add_carrier
from tests.campaigns.survey_builders import kit
from tests.dossiers.builders import fresh, make_draft, submit
from tests.forecasts.builders import degrees
from tests.stories.filing import MHZ, Desk, ago, file_change, radio, station


@pytest.fixture
def desk(world, api):
    assert world.gestore_user and world.responsabile
    return Desk(world, api)


@pytest.fixture
def alfa(world):
    return station(world, 2000).impianto


def visit(world, alfa, day):
    point = point_at(*degrees(0, 25), name="Casa Rossi", place="dwelling", floor_height_m=30)
    create_campaign(world.tecnico, Campaign(site=alfa.site, day=day), points=[point], instruments=kit(world))
    return point


def neighbour(world, power_w):
    return submit(make_draft(world, power_w, user=world.other_gestore_user))


def test_a_corrected_reading_counts_before_it_is_evaluated_again(world, desk, alfa):
    point = visit(world, alfa, ago(10))
    reading = add_carrier(world, point, "Radio A", MHZ, e_vm=14.5)
    evaluate(world.tecnico, fresh(point.campaign))
    dossier = neighbour(world, 1000)

    def at_the_home_vm():
        rows = Forecast.objects.get(pk=desk.decisive(dossier)["id"]).results.whole.places
        return next(each.worst.e_vm for each in rows if each.key.startswith("censito"))

    assert at_the_home_vm() == approx(math.sqrt(14.5**2 + 30_000 / 25**2), rel=1e-3)
    desk.send(world.tecnico, f"narrowband-readings/{reading.pk}", "patch", version=reading.version, e_vm=14.6)
    assert "misure del campo di fondo" in desk.parere(dossier)["obstacles"][0]
    assert desk.recompute(dossier)["outcome"] == "negative"
    assert at_the_home_vm() == approx(math.sqrt(14.6**2 + 30_000 / 25**2), rel=1e-3)


def test_a_reading_counts_though_nobody_evaluated_it_and_evaluating_changes_nothing(world, desk, alfa):
    point = visit(world, alfa, ago(10))
    add_carrier(world, point, "Radio A", MHZ, e_vm=18)
    dossier = file_change(world, alfa, radio(world, 3000))
    forecast = desk.decisive(dossier)
    assert (forecast["outcome"], forecast["e_vm"]) == ("over", approx(18 * math.sqrt(1.5), rel=1e-3))
    evaluate(world.tecnico, fresh(point.campaign))
    assert desk.get(f"forecasts/{forecast['id']}/staleness/")["changes"] == []


@pytest.mark.parametrize("fault", ["the wrong height", "the same, beside narrowband", "a future day"])
def test_readings_that_give_no_field_block_a_favourable_parere(world, desk, alfa, fault, login):
    point = visit(world, alfa, ago(10))
    set_broadband(world.tecnico, point, {1.5 if fault == "a future day" else 1.1: 18.0})
    if fault == "a future day":
        Campaign.objects.update(day=ago(-5))
    elif "narrowband" in fault:
        add_carrier(world, point, "Radio A", MHZ, e_vm=1)
    dossier = file_change(world, alfa, radio(world, 2100))
    forecast = desk.decisive(dossier)
    said = " ".join(forecast["verdict"]["sentences"])
    assert forecast["qualified"] and "non comprende alcune misure" in said and "Rossi" not in said
    assert "Casa Rossi" in str(desk.issue(dossier, refused=409))
    page = login(world.tecnico).get(dossier.parere_draft.get_absolute_url()).text
    assert "non ci sono misure" not in page and "alcune misure della zona non si possono valutare" in page

    Campaign.objects.update(day=ago(10))
    add_carrier(world, visit(world, alfa, ago(1)), "Radio A", MHZ, e_vm=9)
    desk.recompute(dossier)
    assert Forecast.objects.first().inputs.unjudged == ()
