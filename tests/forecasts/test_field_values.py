"""From rows in the database to a result, against E = √(30·P·G) / d worked out by hand."""

import math
from datetime import date

import numpy as np
import pytest
from pytest import approx

from apps.catasto.models import Site, Terrain
from apps.compliance.forecast import ForecastOutcome, Model, Roof
from apps.compliance.law.regimes import Place
from apps.forecasts.display.verdict_text import VerdictText
from apps.forecasts.services.assessments import request_with_rule
from apps.forecasts.snapshots.inputs import Datum
from apps.forecasts.snapshots.question import DeclaredReceptor, PlaceRule, Settings
from apps.formats.gis.terrain import read_terrain
from tests.forecasts.builders import (
    EAST_M,
    assessed,
    degrees,
    lopsided,
    make_building,
    make_configuration,
    make_receptor,
    make_site,
    result_of,
)
from tests.world import LATITUDE, LONGITUDE

ONE_KW_AT_1_M = math.sqrt(30_000)


def field_at(forecast, receptor):
    return forecast.results.whole.by_key[f"ricettore-{receptor.pk}"].worst.e_vm


def proposed(world, site=None, **options):
    return make_configuration(world, site, state="proposed", **options)


def make_slope(world, rise_per_m=0.1, level_m=500, cells=41):
    """A plane that rises to the east, `cells` of 0.0005° a side around the site."""
    step, half = 0.0005, cells // 2
    row = " ".join(f"{level_m + rise_per_m * (i - half) * step * EAST_M:.3f}" for i in range(cells))
    corner = f"xllcenter {LONGITUDE - half * step}\nyllcenter {LATITUDE - half * step}\ncellsize {step}\n"
    model = read_terrain((f"ncols {cells}\nnrows {cells}\n{corner}" + f"{row}\n" * cells).encode(), epsg=6706)
    terrain = Terrain(name="Pendio", cell_m=55, min_m=0, max_m=0, **model.bounds._asdict())
    terrain.store(model.geotiff, "pendio.tif")
    terrain.save()


def test_azimuth_runs_clockwise_from_north(world):
    ahead, right, left, behind = (make_receptor(world, *at) for at in ((100, 0), (0, -100), (0, 100), (-100, 0)))
    forecast = assessed(world, proposed(world, pattern=lopsided(world), power_w=100, antenna={"azimuth_deg": 90}))
    expected = [ONE_KW_AT_1_M / 100 * 10 ** (-loss_db / 20) for loss_db in (0, 10, 20, 30)]
    assert [field_at(forecast, each) for each in (ahead, right, left, behind)] == approx(expected, rel=2e-3)


def test_erp_is_over_the_dipole_and_is_not_multiplied_by_the_gain(world):
    home = make_receptor(world, 0, 100)
    forecast = assessed(world, proposed(world, pattern=lopsided(world), power_w=None, erp_w=1000))
    assert field_at(forecast, home) == approx(math.sqrt(30 * 1000 * 1.6406) / 100, rel=1e-3)


@pytest.mark.parametrize(("power_w", "erp_w", "eirp_w"), [(100, 100, 1000), (100, 2000, 3281.2)])
def test_of_a_power_and_an_erp_that_disagree_the_higher_counts(world, power_w, erp_w, eirp_w):
    home = make_receptor(world, 0, 100)
    forecast = assessed(world, proposed(world, pattern=lopsided(world), power_w=power_w, erp_w=erp_w))
    assert field_at(forecast, home) == approx(math.sqrt(30 * eirp_w) / 100, rel=1e-3)


def test_north_is_geographic_where_the_site_was_filed_in_a_grid(world):
    """At 7.68° E the UTM 32 grid is turned by 0.93°, which on this pattern would be 0.1 dB or more."""
    site = Site(name="UTM", comune=world.comune, filed_north="4991574", filed_east="396092", filed_epsg=7791)
    site.locate()
    site.save()
    north = DeclaredReceptor("Nord", site.latitude + 0.001, site.longitude, floors=11)
    forecast = assessed(world, proposed(world, site, pattern=lopsided(world), power_w=100), receptors=[north])
    assert forecast.results.whole.by_key["dichiarato-1"].worst.e_vm == approx(ONE_KW_AT_1_M / 111.133, rel=1e-3)


def test_an_antenna_stands_where_its_offsets_put_it(world):
    home = make_receptor(world, 70, 10)
    forecast = assessed(world, proposed(world, antenna={"east_m": 30, "north_m": -20}))
    assert field_at(forecast, home) == approx(ONE_KW_AT_1_M / 50, rel=1e-3)
    assert forecast.inputs.radius_m == 337


def test_the_verdict_its_place_and_the_highest_power(world):
    make_building(world, 10, -5, 22, 5, name="Torre")
    forecast = assessed(world, proposed(world, alpha24=0.9))
    index = 0.9 * 30_000 / 10**2 / 15**2
    verdict = VerdictText(forecast.inputs, forecast.results)
    assert (forecast.outcome, forecast.place, forecast.threshold_vm) == (ForecastOutcome.OVER, "Torre, 10° piano", 15)
    assert forecast.index == approx(index, rel=2e-3)
    assert 0.99 / index < float(verdict.allowed.factor) <= 1 / index
    assert 0.99 * 1000 / index < float(verdict.allowed.power_w) <= 1000 / index
    assert "10 m a est" in verdict.sentences[0]


def test_the_day_selects_the_law(world):
    make_receptor(world, 25, 0)
    configuration = proposed(world, alpha24=0.5)
    then = assessed(world, configuration, day=date(2005, 6, 1))
    assert (then.regime_id, then.outcome) == ("dpcm-2003", ForecastOutcome.OVER)
    assert then.index == approx(30_000 / 25**2 / 36, rel=1e-3)
    now = assessed(world, configuration, day=date(2025, 6, 1))
    assert (now.regime_id, now.outcome) == ("l214-2023", ForecastOutcome.COMPLIANT)
    assert now.index == approx(30_000 / 25**2 / 400, rel=1e-3)


def test_declared_ground_levels_raise_a_receptor_and_a_neighbour(world):
    uphill = make_receptor(world, 40, 0, floors=1, ground_altitude_m=270)
    level = make_receptor(world, -40, 0, floors=1)
    make_configuration(world, make_site(world, 40, 30, altitude_m=280))
    forecast = assessed(world, proposed(world))
    assert forecast.inputs.datum is Datum.DECLARED
    assert field_at(forecast, uphill) == approx(ONE_KW_AT_1_M * math.hypot(1 / 40, 1 / 50), rel=1e-3)
    far_m = math.sqrt(80**2 + 30**2 + 70**2)
    assert field_at(forecast, level) == approx(ONE_KW_AT_1_M * math.hypot(1 / 50, 1 / far_m), rel=1e-3)
    verdict = VerdictText(forecast.inputs, forecast.results)
    assert any("quelle dichiarate" in note for note in verdict.notes)
    assert any("serve un modello del terreno" in warning for warning in verdict.warnings)


def test_an_unknown_altitude_is_never_sea_level(world):
    home = make_receptor(world, 40, 0, ground_altitude_m=240)
    unknown = make_site(world, altitude_m=None)
    configuration = proposed(world, unknown)
    forecast = assessed(world, configuration)
    assert forecast.inputs.datum is Datum.RELATIVE
    assert field_at(forecast, home) == approx(ONE_KW_AT_1_M / 40, rel=1e-3)

    from_the_other_side = assessed(world, proposed(world, make_site(world, 80, 0, altitude_m=240)))
    assert field_at(from_the_other_side, home) == approx(ONE_KW_AT_1_M / 40 * math.sqrt(2), rel=1e-3)
    assert any("Manca la quota" in each for each in from_the_other_side.inputs.warnings)


def test_the_terrain_prevails_over_declared_altitudes(world):
    make_slope(world)
    east, west = make_receptor(world, 100, 0, floors=1, ground_altitude_m=240), make_receptor(world, -100, 0, floors=1)
    forecast = assessed(world, proposed(world))
    assert (forecast.inputs.datum, forecast.inputs.ground_m) == (Datum.TERRAIN, approx(500, abs=0.02))
    assert field_at(forecast, east) == approx(ONE_KW_AT_1_M / math.hypot(100, 20), rel=1e-3)
    assert field_at(forecast, west) == approx(ONE_KW_AT_1_M / math.hypot(100, 40), rel=1e-3)
    assert "(240,0 m) differisce" in forecast.inputs.warnings[0]
    assert np.allclose(forecast.scene.terrain.height_m([200, -200], [50, 50]), [520, 480], atol=0.05)


def test_walls_roofs_and_uses_follow_the_technicians_rule(world):
    key = f"edificio-{make_building(world, 10, -5, 22, 5).pk}"
    bare = assessed(world, proposed(world))
    rule = PlaceRule(key, roof=Roof.CLOSED, windowless=True)
    walled = result_of(request_with_rule(world.tecnico, bare, rule))
    assert walled.index == approx(30_000 / 100 / 225 / 10**0.6, rel=2e-3)
    store = result_of(request_with_rule(world.tecnico, walled, PlaceRule(key, place=Place.ACCESSIBLE)))
    assert store.index == approx(30_000 / 100 / 400, rel=2e-3)
    assert result_of(request_with_rule(world.tecnico, store, PlaceRule(key))).inputs.settings.rules == ()


def test_the_cautious_model_and_the_cap_reach_the_engine(world):
    behind = make_receptor(world, 0, -40)
    configuration = proposed(world, pattern=lopsided(world), power_w=100)
    capped = assessed(world, configuration, settings=Settings(max_attenuation_db=15))
    assert field_at(capped, behind) == approx(ONE_KW_AT_1_M / 40 / 10**0.75, rel=1e-3)
    # Straight behind, the cautious loss is that of the vertical cut's rear half, which here is none.
    cautious = assessed(world, configuration, settings=Settings(model=Model.CAUTIOUS))
    assert field_at(cautious, behind) == approx(ONE_KW_AT_1_M / 40, rel=2e-3)


def test_a_declared_receptor_counts_however_far_and_once_when_accepted(world):
    declared = [DeclaredReceptor("Cascina", *degrees(0, 450), floors=11), DeclaredReceptor("Casa", *degrees(50, 0), 11)]
    make_receptor(world, 50, 0)
    forecast = assessed(world, proposed(world), receptors=declared)
    assert {row.name: row.worst.e_vm for row in forecast.results.whole.places} == approx(
        {"Casa": ONE_KW_AT_1_M / 50, "Cascina": ONE_KW_AT_1_M / 450}, rel=1e-3
    )
