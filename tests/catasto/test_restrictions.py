"""What a variant prescribes, and how it binds a later dossier. No database."""

from dataclasses import replace
from datetime import date

import pytest

from apps.catasto.rules.restrictions import as_it_binds, bounds_between, bounds_text, breached, held
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.errors import InputError
from apps.forecasts.forms import ChangeForm
from apps.forecasts.selectors.variants import changed_spec, obligations, summary
from apps.forecasts.snapshots.question import Change


def carrier(mhz, watts=100.0, tilts=(2.0, 10.0)):
    return CarrierSpec(
        mhz, power_w=watts, gain_dbi=17.0, electrical_tilt_deg=tilts[0], electrical_tilt_max_deg=tilts[1]
    )


def sector(label, azimuth_deg, *carriers, height_m=20.0):
    carriers = carriers or (carrier(806.0), carrier(1815.0), carrier(1850.0))
    return AntennaSpec(label, height_m=height_m, azimuth_deg=azimuth_deg, carriers=carriers)


FILED = RadioSpec((sector("A", 0.0), sector("B", 180.0)))


def prescribed(**change):
    """The spec with one change to antenna A, and the restrictions that it leaves."""
    spec = changed_spec(FILED, [Change((0,), **change)])
    found = [
        Restriction("p", "Parere 1", bounds_text(each), date(2025, 1, 1), bounds=each)
        for each in bounds_between(FILED, spec)
    ]
    found = [Restriction.from_json(each.to_json()) for each in found]
    assert not breached(spec, found) and breached(FILED, found) == found
    return spec, found


def powers(antenna):
    return [each.power_w for each in antenna.carriers]


def tilts(antenna):
    return [(each.electrical_tilt_deg, each.electrical_tilt_max_deg) for each in antenna.carriers]


def test_a_variant_cuts_one_band():
    spec, (found,) = prescribed(power_factor=0.5, band_mhz=1800)
    assert [powers(each) for each in spec.antennas] == [[100, 50, 50], [100, 100, 100]]
    assert obligations(FILED, spec) == [
        "Antenna «A»: potenza in antenna non superiore a 50 W a 1815 MHz, 50 W a 1850 MHz."
    ]
    assert found.text == "Antenna «A»: potenza in antenna non superiore a 100 W nella banda 1700–1900 MHz."


def test_a_variant_cuts_one_carrier():
    spec, _found = prescribed(power_factor=0.25, carriers=(2,))
    assert powers(spec.antennas[0]) == [100, 100, 25]
    assert summary([Change((0,), 0.25, carriers=(2,))], spec) == "A: potenza al 25 % a 1850 MHz"


def test_a_cut_band_is_not_escaped_by_moving_power_frequency_or_antenna():
    spec, found = prescribed(power_factor=0.5, band_mhz=1800)
    first, other = sector("A", 0.0, carrier(806.0, 10.0), carrier(1870.0, 150.0)), sector("C", 10.0, carrier(1830, 50))
    within = held(RadioSpec((first, spec.antennas[1], other)), found)
    assert [powers(each) for each in within.antennas] == [[10, 75], [100, 100, 100], [25]]


def test_a_cut_band_leaves_the_others_free():
    spec, found = prescribed(power_factor=0.5, band_mhz=1800)
    more = replace(spec.antennas[0], carriers=(*spec.antennas[0].carriers, carrier(2650.0)))
    assert not breached(RadioSpec((more, spec.antennas[1])), found)


@pytest.mark.parametrize(
    ("bounds", "expected", "words"),
    [
        ({"max_tilt_deg": 6}, (2, 6), "tra 2° e 6°"),
        ({"min_tilt_deg": 4}, (4, 10), "tra 4° e 10°"),
        ({"max_tilt_deg": 0}, (0, None), "di 0°"),
    ],
)
def test_a_variant_caps_the_tilt_range_of_one_band(bounds, expected, words):
    spec, found = prescribed(band_mhz=800, **bounds)
    assert tilts(spec.antennas[0]) == [expected, (2, 10), (2, 10)]
    assert obligations(FILED, spec) == [f"Antenna «A»: tilt elettrico {words} a 806 MHz."]
    assert held(FILED, found) == spec


def test_a_later_range_loses_only_what_is_beyond_the_cap():
    _spec, found = prescribed(max_tilt_deg=6)
    later = RadioSpec((sector("A", 0.0, carrier(806.0, tilts=(4.0, 9.0)), carrier(2650.0, tilts=(8.0, None))),))
    assert tilts(held(later, found).antennas[0]) == [(4, 6), (6, None)]


@pytest.mark.parametrize(
    ("change", "name", "value"),
    [
        ({"height_m": 5}, "height_m", 25),
        ({"mechanical_tilt_deg": -3}, "mechanical_tilt_deg", -3),
        ({"azimuth_deg": 40}, "azimuth_deg", 40),
        ({"azimuth_deg": -170}, "azimuth_deg", 190),
        ({"max_tilt_deg": 6}, "carriers", tuple(carrier(mhz, tilts=(2, 6)) for mhz in (806, 1815, 1850))),
    ],
)
def test_an_added_antenna_does_not_escape(change, name, value):
    spec, found = prescribed(**change)
    later = RadioSpec((*spec.antennas, sector("Nuova", 0.0)))
    within = held(later, found)
    assert within.antennas[:2] == spec.antennas and getattr(within.antennas[2], name) == value
    assert not breached(within, found)
    assert "Antenna «Nuova»:" in as_it_binds(found[0], within).text


def test_an_antenna_added_in_another_sector_is_free():
    spec, found = prescribed(height_m=5, azimuth_deg=20)
    assert not breached(RadioSpec((*spec.antennas, sector("Nuova", 170.0))), found)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"power_factor": 0.5, "band_mhz": 3600}, "non hanno"),
        ({"power_factor": 0.5, "carriers": (7,)}, "non hanno"),
        ({"height_m": 2, "band_mhz": 800}, "vale per tutta l'antenna"),
        ({"min_tilt_deg": 6, "max_tilt_deg": 4}, "non può superare"),
        ({"max_tilt_deg": float("nan")}, "Tilt elettrico massimo"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        changed_spec(FILED, [Change(**change)])


@pytest.mark.parametrize(
    ("scope", "expected"), [("", {}), ("1815.0", {"band_mhz": 1815}), ("1:2", {"antennas": (1,), "carriers": (2,)})]
)
def test_the_form_offers_bands_and_carriers(scope, expected):
    form = ChangeForm(
        {"antennas": [0, 1], "scope": scope, "power_percent": "50", "max_tilt_deg": "0"}, spec=FILED, user=None
    )
    assert form.is_valid()
    assert form.change() == Change(power_factor=0.5, max_tilt_deg=0, **expected)


def test_an_added_dish_keeps_its_own_height_and_direction():
    spec, found = prescribed(height_m=5, azimuth_deg=20)
    dish = sector("Ponte", 10.0, CarrierSpec(18_000.0, power_w=0.1, gain_dbi=38.0))
    assert not breached(RadioSpec((*spec.antennas, dish)), found)
