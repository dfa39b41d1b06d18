"""What was measured of an impianto follows its power and its antennas. At the roof the model gives √(30·P) / 100."""

import math

import pytest
from pytest import approx

from apps.catasto.models import Antenna, Configuration
from apps.forecasts.models import Forecast
from tests.campaigns.builders import add_carrier
from tests.forecasts.builders import assessed, lopsided, make_site
from tests.stories.filing import Desk, ago, file_change, measure, radio, station


@pytest.fixture
def desk(world, api):
    assert world.gestore_user
    return Desk(world, api)


def proposed(world, desk, old, power_w, **options):
    new = station(world, power_w, site=old.impianto.site, impianto=old.impianto, state="proposed", **options)
    return desk.get(f"forecasts/{assessed(world, new).pk}/")


@pytest.mark.parametrize(("power_w", "north_m", "described"), [(2000, 100, False), (512, 100, True), (2000, 600, True)])
def test_the_applicants_measured_field_follows_its_power(world, desk, power_w, north_m, described):
    old = station(world, 1024)
    if not described:
        Antenna.objects.all().delete()
        Configuration.objects.update(declared_power_w=1024)
    measure(world, old.impianto.site, ago(10), {"Radio A": 17.5}, north_m=north_m)
    forecast = proposed(world, desk, old, power_w)
    assert forecast["e_vm"] == approx(17.5 * math.sqrt(power_w / 1024), rel=1e-3)
    assert (forecast["own_share"], forecast["outcome"] == "over") == (approx(1), power_w == 2000)
    stored = Forecast.objects.get(pk=forecast["id"])
    assert stored.recheck() == [] and stored.results.own.assessment.worst.e_vm == approx(forecast["e_vm"])


def test_before_a_recheck_the_applicants_field_is_not_blamed_on_others(world, desk):
    old = station(world)
    measure(world, old.impianto.site, ago(30), {"Radio A": 25.0})
    desk.limit(old, applied=False)
    dossier = file_change(world, old.impianto, radio(world, 2000))
    filed = desk.as_filed(dossier)
    verdict, limit = filed["verdict"], Forecast.objects.get(pk=filed["id"]).results.assessment.power_limit
    assert "altre sorgenti" not in " ".join(verdict["sentences"]).lower()
    assert (verdict["background_vm"], limit.factor) == (0, approx(400 / 625, rel=5e-3))
    assert desk.decisive(dossier)["e_vm"] == approx(25 * math.sqrt(0.512), rel=1e-3)


def test_leaving_the_measurements_out_clears_nothing(world, desk):
    old = station(world, 1024)
    campaign = measure(world, old.impianto.site, ago(10), {"Radio A": 17.5}).campaign
    dossier = file_change(world, old.impianto, radio(world, 2000))
    add_carrier(world, campaign.points.get(), "Abusiva", 95, e_vm=1.0)
    assert desk.recompute(dossier)["outcome"] == "negative"
    assert desk.decisive(dossier)["e_vm"] == approx(math.hypot(17.5 * math.sqrt(2000 / 1024), 1), rel=1e-3)
    asked = {"configuration": dossier.configuration_id, "settings": {"background": False}}
    desk.send(world.tecnico, "forecasts", **asked)
    assert "ignora le misure" in str(desk.issue(dossier, refused=409))


@pytest.mark.parametrize(
    ("before_deg", "measured_vm", "after_deg", "expected_vm"),
    [(270, 3.0, 0, 3 * math.sqrt(10)), (0, 9.0, 270, 9 * 10 ** (-5 / 20)), (0, 15.0, 270, 15.0)],
)
def test_it_follows_a_turned_antenna_unless_the_model_cannot_explain_it(
    world, desk, before_deg, measured_vm, after_deg, expected_vm
):
    """The antenna gives 10 dB less on its right than ahead, where the model has 5.48 V/m; the cautious model, 5 dB."""
    old = station(world, 1000, pattern=lopsided(world), antenna={"azimuth_deg": before_deg})
    measure(world, old.impianto.site, ago(10), {"Radio A": measured_vm})
    forecast = proposed(world, desk, old, 1000, pattern=lopsided(world), antenna={"azimuth_deg": after_deg})
    (roof,) = desk.get(f"forecasts/{forecast['id']}/places/")["results"]
    assert roof["levels"][0]["e_vm"] == approx(expected_vm, rel=5e-3)


@pytest.mark.parametrize(("power_w", "expected_vm"), [(2000, 15 * math.sqrt(2)), (250, 15.0)])
def test_a_broadband_reading_follows_an_increase_but_not_a_cut(world, desk, power_w, expected_vm):
    old = station(world, 1000)
    measure(world, old.impianto.site, ago(10), broadband_vm=15.0)
    forecast = proposed(world, desk, old, power_w)
    (roof,) = desk.get(f"forecasts/{forecast['id']}/places/")["results"]
    assert roof["levels"][0]["e_vm"] == approx(expected_vm, rel=1e-3)


@pytest.mark.parametrize(("change", "expected_vm"), [("grown", 16.0), ("cut", 4.0), ("ordered", 8.0)])
def test_a_measured_neighbour_follows_its_own_changes(world, desk, change, expected_vm):
    """The applicant, of 1 W and 150 m from the roof, adds 30 / 150² to the squared field."""
    neighbour = station(world, 1000, gestore=world.other_gestore)
    site = neighbour.impianto.site
    measure(world, site, ago(30), {"Radio A": 8.0})
    if change == "grown":
        station(world, 4000, site=site, impianto=neighbour.impianto, state="authorised")
    else:
        desk.limit(neighbour, 0.25, applied=change == "cut")
    applicant = station(world, 1, "Nuovo", make_site(world, 0, -50), state="proposed")
    (roof,) = desk.get(f"forecasts/{assessed(world, applicant).pk}/places/")["results"]
    assert roof["levels"][0]["e_vm"] == approx(math.sqrt(expected_vm**2 + 30 / 150**2), rel=1e-3)
