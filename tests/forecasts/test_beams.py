"""A massive-MIMO carrier in a forecast: its beams are summed, or the verdict says that they are not described."""

import pytest

from apps.compliance.forecast import respect_volumes
from apps.compliance.pattern_sets import steered
from apps.compliance.patterns import Steering
from apps.compliance.synthetic_patterns import sector_panel
from apps.forecasts.display.verdict_text import verdict_of
from tests.forecasts.builders import assessed, make_building, make_configuration, stored_pattern

BEAM = sector_panel(gain_dbi=20, frequency_mhz=3600, horizontal_beamwidth_deg=12)
CARRIER = {"frequency_mhz": 3600, "technology": "nr", "power_w": 1, "gain_dbi": 20, "f_pr": 0.31}


def test_a_fixed_narrow_beam_qualifies_the_verdict_and_a_neighbours_is_named_without_its_data(world):
    make_building(world, 40, -5, 52, 5)
    pattern = stored_pattern(BEAM)
    make_configuration(world, name="Vicino", gestore=world.other_gestore, pattern=pattern, **CARRIER)

    forecast = assessed(world, make_configuration(world, state="proposed", pattern=pattern, **CARRIER))

    verdict = verdict_of(forecast, discreet=True)
    own, other = verdict.beam_reservations
    assert forecast.qualified and "con riserva" in verdict.headline and {own, other} <= {*verdict.reservations}
    assert "3600 MHz" in own.replace(".", "") and "largo 12°" in own
    assert "Vicino" in other and "12" not in other and "MHz" not in other
    assert any("Vicino" in each and "largo 12°" in each for each in verdict_of(forecast).warnings)


def test_a_steering_range_lifts_the_reservation_and_widens_the_volume(world):
    pattern = stored_pattern(steered(BEAM, Steering((-60, 60))))

    forecast = assessed(world, make_configuration(world, state="proposed", pattern=pattern, **CARRIER))

    assert not forecast.results.beam_doubts
    limit = respect_volumes(forecast.scene.own_site())[0]
    reach_m = (30 * 1 * 100) ** 0.5 / 40
    assert limit.front_m == pytest.approx(reach_m, rel=0.01)
    assert limit.left_m == pytest.approx(reach_m * 0.866, rel=0.03)
