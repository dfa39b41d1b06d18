"""What is done with a forecast: stored, tried with variants, prescribed, measured, and run over the catasto."""

import math
import zlib
from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from pytest import approx

from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.catasto.models import Building, Carrier, Configuration
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.radio import store_spec
from apps.common import guards
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.law.regimes import Place
from apps.compliance.versions import Correction
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Blob, Forecast
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.panels import waiting_for
from apps.forecasts.selectors.comparison import compare
from apps.forecasts.selectors.ratios import alteration
from apps.forecasts.selectors.variants import changed_spec
from apps.forecasts.services.assessments import request_assessment, require_fit_for_parere
from apps.forecasts.services.batches import start_batch
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.services.variants import prescribe, request_variant, withdraw_prescription
from apps.forecasts.snapshots.alteration import Alteration
from apps.forecasts.snapshots.question import Change, PlaceRule, Scope, Settings
from apps.jobs.runner import run_all, run_next
from apps.jobs.services import cancel, resume
from tests.forecasts.builders import (
    assessed,
    degrees,
    lopsided,
    make_building,
    make_configuration,
    make_receptor,
    make_site,
    result_of,
    site_forecast,
)
from tests.world import make_impianto, make_pattern


@pytest.fixture
def over(world):
    """1 kW of EIRP straight at a façade 10 m to the east: an index of 4/3."""
    make_building(world, 10, -0.01, 22, 0.01, name="Torre")
    antenna = {"azimuth_deg": 90}
    return assessed(
        world, make_configuration(world, state="proposed", pattern=lopsided(world), power_w=100, antenna=antenna)
    )


def tried(world, forecast, **change):
    return result_of(request_variant(world.tecnico, forecast, Change(**change)))


def test_a_forecast_outlives_the_catasto_and_shares_its_bulk(world, over):
    blobs = Blob.objects.count()
    assessed(world, over.configuration)
    assert Blob.objects.count() == blobs
    Building.objects.all().delete()
    Carrier.objects.update(power_w=1)
    stored = Forecast.objects.get(pk=over.pk)
    assert stored.recheck() == []
    assert verdict_of(stored).worst.index == approx(4 / 3, rel=2e-3)


def test_recheck_reports_a_wrong_result_and_altered_inputs(world, over):
    shelf, results = Shelf(), over.results.to_json()
    results["whole"]["assessment"]["worst"]["check"]["index"] = 0.9
    forged = Forecast.objects.get(pk=over.pk)
    forged.results_digest = shelf.put(results)
    shelf.save([forged.results_digest])
    assert forged.recheck()[0].startswith("Indice massimo: salvato 0,9, ora 1,33")
    with guards.lifted():
        Blob.objects.filter(digest=over.inputs.buildings).update(data=zlib.compress(b"[]"))
    assert "alterati" in Forecast.objects.get(pk=over.pk).recheck()[0]


def test_a_gestore_may_ask_only_for_its_own_and_never_choose_the_settings(world, over):
    assert result_of(request_assessment(world.gestore_user, over.configuration)).index == over.index
    with pytest.raises(PermissionDenied):
        request_assessment(world.other_gestore_user, over.configuration)
    with pytest.raises(PermissionDenied):
        request_assessment(world.gestore_user, over.configuration, settings=Settings(background=False))


@pytest.mark.parametrize(
    ("change", "index", "duty"),
    [
        ({"power_factor": 0.33333}, 4 / 3 * 0.333, "potenza in antenna non superiore a 33,3 W a 900 MHz"),
        ({"azimuth_deg": -90}, 4 / 3 / 10, "azimut dal Nord geografico di 0° anziché 90°"),
        ({"azimuth_deg": 90}, 4 / 3 / 100, "azimut dal Nord geografico di 180° anziché 90°"),
        ({"height_m": 10}, 4 / 3 / 2, "altezza del centro elettrico dal suolo di 41,5 m anziché 31,5 m"),
        ({"east_m": -10}, 4 / 3 / 4, "posizione spostata di 10 m a Ovest rispetto a quella dichiarata"),
    ],
)
def test_a_variant_gives_the_field_of_its_change_and_a_prescription_in_words(world, over, change, index, duty):
    variant = tried(world, over, **change)
    assert variant.results.whole.places[0].worst_floor.index == approx(index, rel=5e-3)
    prescribe(world.tecnico, variant)
    filed = Forecast.objects.get(pk=over.pk)
    assert filed.decisive == variant and prescriptions(filed)[0] == f"Antenna «A»: {duty}."


def test_tilt_is_added_downward_and_starts_from_the_patterns_own(world):
    """A beam 4° down, lowered by 6° more, strikes the ground floor 170.1 m away; either tilt does it."""
    make_receptor(world, 0, 30 / math.tan(math.radians(10)), floors=1)
    panel = make_pattern("Pannello")
    forecast = assessed(world, make_configuration(world, state="proposed", pattern=panel, power_w=20))
    in_beam_vm = math.sqrt(30 * 20 * 10**1.7) / (30 / math.sin(math.radians(10)))
    assert forecast.results.whole.places[0].worst.e_vm < in_beam_vm / 2
    for name in ("mechanical_tilt_deg", "electrical_tilt_deg"):
        variant = tried(world, forecast, **{name: 6})
        assert variant.results.whole.places[0].worst.e_vm == approx(in_beam_vm, rel=5e-3)
    assert variant.spec.antennas[0].carriers[0].electrical_tilt_deg == 10


def test_changes_add_up_and_bad_ones_are_refused(world, over):
    both = tried(world, tried(world, over, power_factor=0.5), height_m=10)
    assert both.base == over and both.results.whole.places[0].worst_floor.index == approx(1 / 3, rel=5e-3)
    for change in ({}, {"height_m": -40}, {"power_factor": math.nan}, {"antennas": (1,), "height_m": 1}):
        with pytest.raises(InputError):
            tried(world, over, **change)
    with pytest.raises(ConflictError, match="supera ancora"):
        prescribe(world.tecnico, tried(world, over, power_factor=0.9))
    make_receptor(world, 50, 50)
    with pytest.raises(ConflictError, match="non è più attuale"):
        tried(world, over, power_factor=0.5)


def test_a_prescription_survives_being_written_in_the_catasto_and_a_recompute(world, over):
    variant = tried(world, over, power_factor=0.5, east_m=-1)
    prescribe(world.tecnico, variant)
    store_spec(world.tecnico, over.configuration, variant.spec)
    require_fit_for_parere(Forecast.objects.get(pk=over.pk))

    again = assessed(world, over.configuration)
    assert (again.outcome, again.decisive.index) == (ForecastOutcome.OVER, variant.index)
    with pytest.raises(ConflictError, match="più recente"):
        prescribe(world.tecnico, variant)
    make_configuration(world, make_site(world, 20, 0), power_w=900)
    assert assessed(world, over.configuration).prescribed is None


def test_a_withdrawn_prescription_stays_withdrawn(world, over):
    prescribe(world.tecnico, tried(world, over, power_factor=0.5))
    withdraw_prescription(world.tecnico, assessed(world, over.configuration))
    again = assessed(world, over.configuration)
    assert again.prescribed is None and prescriptions(again) == []


def test_proposed_points_become_a_campaign_that_is_compared_with_the_forecast(world, over):
    school = make_receptor(world, 100, 0, floors=1, name="Scuola", sensitive=True, ground_altitude_m=270)
    Carrier.objects.update(power_w=50)
    forecast = assessed(world, over.configuration)
    campaign = make_campaign(world.tecnico, forecast)
    assert make_campaign(world.tecnico, forecast) == campaign
    tower, at_school = campaign.points.first(), campaign.points.get(receptor=school)
    assert (tower.latitude, tower.longitude) == approx(degrees(10, 0), abs=2e-7)
    assert (tower.name, tower.floor_height_m, tower.place) == ("M1 Torre, 10° piano", 30, "dwelling")

    set_broadband(world.tecnico, tower, {1.5: math.sqrt(150) / 2})
    set_broadband(world.tecnico, at_school, {1.5: 2})
    early = compare(forecast, evaluate(world.tecnico, campaign))
    assert [each.total.forecast_vm for each in early.points] == approx([math.sqrt(150), math.sqrt(1.5)], rel=2e-3)
    assert early.points[0].total.difference_db == approx(-6.02, abs=0.02)
    assert early.understated == [at_school.name]
    assert not early.prevails and "non era in funzione" in early.doubts[0]


def test_a_measurement_prevails_once_the_configuration_is_on_air(world, over):
    Carrier.objects.update(power_w=50)
    forecast = assessed(world, over.configuration)
    Configuration.objects.update(state="active", active_from=date(2025, 1, 1))
    assert next(waiting_for(world.tecnico)).total == 1
    campaign = make_campaign(world.tecnico, forecast)
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 3})
    assert compare(forecast, evaluate(world.tecnico, campaign)).prevails
    assert next(waiting_for(world.tecnico)).total == 0


def test_a_low_measurement_made_elsewhere_does_not_clear_an_exceedance(world, over):
    Configuration.objects.update(state="active", active_from=date(2025, 1, 1))
    campaign = make_campaign(world.tecnico, over)
    campaign.points.update(floor_height_m=0)
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 1})
    comparison = compare(over, evaluate(world.tecnico, campaign))
    assert not comparison.prevails and "Torre, 10° piano" in comparison.doubts[0]


def test_a_measurement_on_the_roof_does_not_clear_the_floor_under_it(world):
    """The roof is walked 3 m under the antenna and the top floor 6 m: indices of 8.3 on 20 V/m and 3.7 on 15 V/m."""
    make_building(world, -5, -5, 5, 5, floors=9, name="Torre")
    make_configuration(world, antenna={"size_m": 0.5})
    forecast = site_forecast(world)
    campaign = make_campaign(world.tecnico, forecast)
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 1})
    assert compare(forecast, evaluate(world.tecnico, campaign)).prevails
    campaign.points.filter(floor_height_m=24).update(place="accessible")
    (doubt,) = compare(forecast, evaluate(world.tecnico, campaign)).doubts
    assert doubt.endswith("in: «Torre, 8° piano».")


def test_the_room_left_for_another_source_holds_in_every_band(world):
    """At 3.7 GHz the limit is 40 V/m, and 29.5 m under the antenna's foot the index is 1/46. Under 3 GHz it is 20."""
    empty = PlaceRule(f"edificio-{make_building(world, 280, 0, 290, 10, floors=1).pk}", Place.ACCESSIBLE)
    make_configuration(world, frequency_mhz=3700)
    assert "fino a 19,78 V/m" in verdict_of(site_forecast(world, None, Settings(rules=(empty,)))).headroom


def test_no_parere_rests_on_a_forecast_of_another_engine(over, monkeypatch):
    require_fit_for_parere(over)
    later = Correction(int(over.engine_version) + 1, "Le riflessioni ora contano.", lambda inputs: True)
    monkeypatch.setattr("apps.forecasts.selectors.staleness.FORECAST_CORRECTIONS", [later])
    with pytest.raises(ConflictError, match="motore di calcolo"):
        require_fit_for_parere(over)


def test_the_ratio_of_a_changed_configuration(world):
    current = make_configuration(world, pattern=lopsided(world), power_w=100)
    changed = changed_spec(spec_of(current), [Change(power_factor=0.25, azimuth_deg=90)])
    points = [(*degrees(0, 100), 31.5), (*degrees(100, 0), 31.5), (*degrees(0, -100), 31.5)]
    ahead, right, behind = Alteration.from_json(alteration(current, changed, points).to_json()).ratios()
    assert (ahead.frequencies[0].current_vm, ahead.frequencies[0].changed_vm) == approx((1.732, 0.0866), rel=2e-3)
    # Now on the left, 20 dB down; the cautious model has half of that loss there, and so the higher ratio.
    assert ahead.ratio == approx(0.5 * 10**-0.5, rel=2e-3)
    assert right.ratio == approx(0.5 * 10**0.5, rel=2e-3)
    assert (ahead.doubtful, right.doubtful, behind.doubtful) == (False, False, True)
    with pytest.raises(InputError, match="modificata"):
        alteration(current, replace(changed, antennas=()), points)


def test_a_batch_ranks_sites_under_the_chosen_law_and_names_those_it_cannot_compute(world):
    sites = [make_site(world, 0, 2000 * i) for i in range(3)]
    for i, (site, distance_m) in enumerate(zip(sites, (100, 20, 40), strict=True)):
        make_configuration(world, site)
        make_building(world, distance_m, 2000 * i - 5, distance_m + 10, 2000 * i + 5)
    unknown = make_impianto(make_site(world, 9000, 0), world.gestore, "Ignoto").site
    make_configuration(world, make_site(world, -9000, 0, comune=world.other_comune))
    make_configuration(world, make_site(world, 0, -9000), state="proposed")

    settings = Settings(scope=Scope.ON_AIR, regime_id="dm381-1998")
    batch = start_batch(world.tecnico, settings, comune=world.comune)
    assert start_batch(world.tecnico, settings, comune=world.comune) == batch
    run_next()
    cancel(world.tecnico, batch.job)
    run_all()
    assert batch.forecasts.count() == 1
    resume(world.tecnico, batch.job)
    run_all()
    ranking = list(Forecast.objects.ranking(batch))
    assert [each.site for each in ranking] == [sites[1], sites[2], sites[0]]
    assert [each.index for each in ranking] == approx([30_000 / m**2 / 36 for m in (20, 40, 100)], rel=5e-3)
    assert [failure["item"] for failure in batch.job.all_failures()] == [unknown.pk]
    assert ranking[0].recheck() == []
    assert site_forecast(world, sites[1], settings).index == approx(ranking[0].index, rel=1e-3)
    assert start_batch(world.tecnico, province_code="XB").job.total == 1
    assert start_batch(world.tecnico).job.total == 5
    assert start_batch(world.tecnico, settings).regime_id == "dm381-1998"
