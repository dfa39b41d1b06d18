"""Maps, exports and verdicts on steep ground, against a terrain and a field that are both written out here."""

import io
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer
from pytest import approx

from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.catasto.services.geodata import import_terrain
from apps.compliance.forecast import ForecastOutcome, Terrain
from apps.compliance.patterns import Cut, Pattern
from apps.forecasts.display.layers import NO_TERRAIN, Export, exported
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.selectors.comparison import compare
from apps.forecasts.selectors.inputs import Question, filed_spec, gather_site
from apps.forecasts.selectors.ratios import alteration
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.snapshots.question import Settings
from apps.forecasts.snapshots.terrain import unpacked_terrain
from tests.forecasts.builders import (
    assessed,
    degrees,
    make_building,
    make_configuration,
    site_forecast,
    stored_pattern,
)
from tests.forecasts.test_field_values import ONE_KW_AT_1_M, make_slope
from tests.world import LATITUDE, LONGITUDE

pytestmark = pytest.mark.slow

TO_UTM = Transformer.from_crs(6706, 7791, always_xy=True)
CORNER = np.floor(TO_UTM.transform(LONGITUDE, LATITUDE))
HALF_M, MAST_M = 80, 12
# Below the horizon: a main lobe at 6°, a null at 12° and a side lobe at 18°.
ANGLES_DEG, LOSSES_DB = [0, 6, 12, 18, 30, 330], [10, 0, 25, 12, 25, 25]


def altitude_m(east_m, north_m):
    """A slope with a wall 6 m high and a ridge 4 m wide, in UTM metres from `CORNER`. It bends on cell centres."""
    return 400 + 0.1 * north_m + 6 * np.clip(east_m - 22, 0, 1) + 2 * np.maximum(2 - np.abs(north_m + 17), 0)


def ground_m(longitude, latitude):
    east_m, north_m = TO_UTM.transform(longitude, latitude)
    return altitude_m(east_m - CORNER[0], north_m - CORNER[1])


def field_vm(longitude, latitude, height_m):
    origin = np.full_like(longitude, LONGITUDE), np.full_like(latitude, LATITUDE)
    _ahead, _back, far_m = Geod(ellps="GRS80").inv(*origin, longitude, latitude)
    drop_m = ground_m(LONGITUDE, LATITUDE) + MAST_M - ground_m(longitude, latitude) - height_m
    loss_db = np.interp(np.degrees(np.arctan2(drop_m, far_m)), ANGLES_DEG, LOSSES_DB, period=360)
    return ONE_KW_AT_1_M * 10 ** (-loss_db / 20) / np.hypot(far_m, drop_m)


def make_terraces(world):
    axis = np.arange(-HALF_M, HALF_M + 1.0)
    west, south = CORNER - HALF_M
    text = io.StringIO()
    header = f"ncols {len(axis)}\nnrows {len(axis)}\nxllcenter {west}\nyllcenter {south}\ncellsize 1"
    np.savetxt(text, altitude_m(axis, axis[::-1, None]), "%.2f", header=header, comments="")
    import_terrain(world.tecnico, "terrazze.asc", text.getvalue().encode(), epsg=7791)


def test_the_peak_and_every_export_are_the_field_over_the_models_own_ground(world):
    make_terraces(world)
    lobes = stored_pattern(Pattern(Cut.flat(), Cut.from_points(ANGLES_DEG, LOSSES_DB), 0.0, 900.0, "Lobi"))
    forecast = assessed(world, make_configuration(world, state="proposed", pattern=lobes, antenna={"height_m": MAST_M}))
    sight = Sight.whole(forecast.scene, forecast.results)

    east_m, north_m = (each.ravel() for each in np.mgrid[15:45:0.02, -25:25:0.25])
    dense = TO_UTM.transform(CORNER[0] + east_m, CORNER[1] + north_m, direction="INVERSE")
    assert forecast.results.assessment.ground.e_vm == approx(field_vm(*dense, 1.5).max(), rel=0.01)

    with rasterio.open(io.BytesIO(exported(sight, Export.GEOTIFF, 1.5, "")[0])) as grid:
        values, centres = grid.read(1).ravel(), grid.xy(*np.indices(grid.shape).reshape(2, -1))
        longitude, latitude = Transformer.from_crs(grid.crs.to_wkt(), 6706, always_xy=True).transform(*centres)
        assert "letto ogni 1,0 m" in grid.descriptions[0]
    out_m = np.abs(np.transpose(TO_UTM.transform(longitude, latitude)) - CORNER).max(axis=1) - HALF_M
    assert np.isnan(values[out_m > 1]).all()
    np.testing.assert_allclose(values[out_m < 0], field_vm(longitude, latitude, 1.5)[out_m < 0], rtol=0.01)

    features = json.loads(exported(sight, Export.GEOJSON, 1.5, "")[0])["features"]
    *isolines, blank = (each for each in features if each["properties"]["livello"] == "Isolinee")
    assert len(isolines) >= 2
    for each in isolines:
        longitude, latitude = np.vstack(each["geometry"]["coordinates"]).T
        np.testing.assert_allclose(field_vm(longitude, latitude, 1.5), each["properties"]["campo_vm"], rtol=0.01)
        assert "circa 1,0 m" in each["properties"]["precisione"]
    area = shapely.geometry.shape(blank["geometry"])
    assert blank["properties"]["nome"] == NO_TERRAIN
    assert [area.contains(shapely.Point(degrees(east_m, 0)[::-1])) for east_m in (70, 90)] == [False, True]


@pytest.mark.parametrize(
    ("screening", "words"),
    [(False, None), (True, "ogni 9,0 m: dove è accidentato")],
)
def test_a_terrain_read_coarsely_says_so(world, screening, words):
    make_terraces(world)
    make_configuration(world)
    notes = gather_site(world.site.pk, Question(settings=Settings(screening=screening))).inputs.notes
    assert [words in each for each in notes[1:]] == [True] * bool(words)


def test_a_wide_radius_thins_the_terrain_and_says_by_how_much(world, monkeypatch):
    monkeypatch.setattr("apps.forecasts.selectors.ground.MAX_STEPS_PER_RADIUS", 110)
    make_terraces(world)
    make_configuration(world)
    _source, note = gather_site(world.site.pk, Question()).inputs.notes
    assert "ogni 3,0 m" in note
    # Halfway along a step of 3 m the wall is missed by half its height, and the ridge's flank by 2 m more.
    assert note.endswith("anche di 5,00 m.")


def test_a_terrain_frozen_with_no_axes_is_north_up():
    stored = {"west": -5.0, "south": -5.0, "step_m": 10.0, "filled": [], "rises_cm": [[100, 200], [500, 200]]}
    assert unpacked_terrain(stored) == Terrain(-5, -5, 10, ((1, 3), (5, 7)))
    assert unpacked_terrain(stored).height_m(0, 5) == 6


@pytest.mark.parametrize(
    ("power_w", "outcome"), [(300, ForecastOutcome.OVER), (75, ForecastOutcome.MEASURE), (30, None)]
)
def test_a_building_on_a_slope_is_also_tried_on_its_highest_ground(world, power_w, outcome):
    """The roof is walked 6 m under the antenna, or 4 m if the building starts at its uphill wall."""
    make_slope(world, rise_per_m=0.2)
    make_building(world, -10, -5, 10, 5, floors=8, name="Palazzo")
    forecast = assessed(world, make_configuration(world, state="proposed", power_w=power_w))
    assert forecast.index == approx(30 * power_w / 6**2 / 20**2, rel=0.01)
    other = forecast.results.assessment.on_other_base
    told = [
        each for each in (*verdict_of(forecast).reservations, *verdict_of(forecast).warnings) if "su un pendio" in each
    ]
    assert (forecast.qualified, len(told)) == (outcome is ForecastOutcome.OVER, bool(outcome))
    if outcome:
        assert (other.outcome, other.index) == (outcome, approx(30 * power_w / 4**2 / 20**2, rel=0.01))
        assert "«Palazzo»" in told[0] and "più alto lungo i suoi muri, a 502,0 m" in told[0]


def test_a_probe_on_a_facade_counts_its_floor_from_the_buildings_base(world):
    """The base is at 506 m, 4 m above the ground at the near façade. The eighth floor is walked at 531.5 m."""
    make_slope(world, rise_per_m=0.2)
    make_building(world, 10, -5, 50, 5)
    configuration = make_configuration(world, power_w=100)
    forecast = site_forecast(world)
    campaign = make_campaign(world.tecnico, forecast)
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 6.0})
    evaluation = evaluate(world.tecnico, campaign)
    first, own_vm = evaluation.inputs.points[0], math.sqrt(3000) / 10
    assert compare(forecast, evaluation).points[0].total.forecast_vm == approx(own_vm, rel=2e-3)

    again = gather_site(world.site.pk, Question()).inputs
    assert next(each.z for each in again.readings if each.name == first.name) == approx(531.5, abs=0.02)

    spec = filed_spec(configuration.pk)
    raised = replace(spec, antennas=(replace(spec.antennas[0], height_m=41.5),))
    (ratio,) = alteration(configuration, raised, [(first.latitude, first.longitude, 25.5)]).ratios()
    assert ratio.ratio == approx(math.sqrt(0.5), rel=2e-3)
