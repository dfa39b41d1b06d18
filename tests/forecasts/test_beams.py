"""A massive-MIMO carrier in a forecast: its beams are summed, or the verdict says that they are not described."""

from dataclasses import replace
from datetime import date

import pytest

from apps.catasto.rules.restrictions import breached
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services.designs import add_system
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots import beam_notes
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import AntennaBounds, Restriction, TiltBound
from apps.compliance.errors import InputError
from apps.compliance.forecast import respect_volumes
from apps.compliance.pattern_designs import Element
from apps.compliance.pattern_sets import beam_set, steered
from apps.compliance.patterns import PatternKind, Steering
from apps.compliance.synthetic_patterns import sector_panel
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.selectors.variants import changed_spec
from apps.forecasts.snapshots.question import Change
from tests.forecasts.builders import (
    assessed,
    make_building,
    make_configuration,
    make_site,
    site_forecast,
    stored_pattern,
)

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


def spec_with(row, size_m=1.0, **carrier):
    carriers = (CarrierSpec(**carrier, pattern_id=row.pk),)
    return RadioSpec((AntennaSpec("A", "Modello", size_m, 31.5, 0.0, carriers=carriers),))


def test_no_tilt_is_put_on_beams_that_move(world):
    bounds = AntennaBounds("A", tilts=(TiltBound(3600, 0.0),))
    in_force = Restriction("p", "Parere 1", "Tilt di 0°.", date(2025, 1, 1), bounds=bounds)
    lower = sector_panel(gain_dbi=20, frequency_mhz=3600, tilt_deg=9)
    moving = steered(BEAM, Steering((-60, 60), (-3, 9))), beam_set([BEAM, lower])
    for pattern in (*moving, replace(lower, kind=PatternKind.ENVELOPE)):
        spec = spec_with(stored_pattern(pattern), **CARRIER)
        for change in (Change(max_tilt_deg=0), Change(min_tilt_deg=12), Change(electrical_tilt_deg=-3)):
            with pytest.raises(InputError, match="ha fasci mobili"):
                changed_spec(spec, [change])
        assert breached(changed_spec(spec, [Change(held_to=(in_force,))]), [in_force]) == [in_force]
        assert changed_spec(spec, [Change(mechanical_tilt_deg=-3)]).antennas[0].mechanical_tilt_deg == -3


def test_a_length_far_under_what_the_beam_needs_is_a_warning(world):
    """0.886 · 0.333 m / 7° is 2.4 m."""
    row = stored_pattern(sector_panel(frequency_mhz=900))
    carrier = {"frequency_mhz": 900, "technology": "lte", "power_w": 20}
    (found,) = check(spec_with(row, 0.2, **carrier)).warnings
    assert found.items == ("size_m",) and "almeno 2,4 m" in found.message
    assert check(spec_with(row, 1.9, **carrier)).warnings == ()


def test_a_computed_system_used_outside_its_design_qualifies_a_forecast_from_the_catasto(world):
    make_building(world, 40, -5, 52, 5)
    row = add_system(world.tecnico, 100.0, [Element(up_m=-1.3), Element(up_m=1.3)])
    configuration = make_configuration(world, service="radio")
    sound = {"frequency_mhz": 100.0, "technology": "fm", "power_w": 10.0}
    for fault, kinds in (
        ({}, []),
        ({"frequency_mhz": 88.0}, [beam_notes.OTHER_FREQUENCY]),
        ({"electrical_tilt_deg": 8.0}, [beam_notes.SYSTEM_TILTED]),
        ({"gain_dbi": 1.0}, [beam_notes.GAIN_BELOW_SYSTEM]),
        ({"power_w": None, "erp_w": 20.0}, [beam_notes.ERP_ALONE]),
    ):
        store_spec(world.tecnico, configuration, spec_with(row, 4.0, **sound | fault))
        forecast = site_forecast(world)
        assert [each.note.code for each in forecast.results.beam_doubts] == [kind.code for kind in kinds]
        assert forecast.qualified == bool(kinds)
    with pytest.raises(InputError, match="nota solo l'ERP"):
        changed_spec(forecast.inputs.emitters[0].spec, [Change(power_factor=0.5)])


@pytest.mark.parametrize(("power_w", "qualified"), [(10, False), (2000, True)])
def test_a_distant_radio_with_no_data_qualifies_only_a_verdict_that_it_could_change(world, power_w, qualified):
    """50 kW at 20 dBi, 2,280 m from the edge of the area, add 0.128 to an index of 0.001 or of 0.167."""
    make_building(world, 40, -5, 52, 5)
    make_configuration(world, make_site(world, 2580), service="radio", name="Radio").antennas.all().delete()

    forecast = assessed(world, make_configuration(world, state="proposed", power_w=power_w))

    (gap,) = forecast.results.gaps
    assert gap.most_index == pytest.approx(30 * 5e6 / (2280 * 15) ** 2, rel=0.01)
    assert forecast.qualified == qualified and verdict_of(forecast).allowed is None
    assert any("«Radio»" in each for each in verdict_of(forecast).notes) != qualified
