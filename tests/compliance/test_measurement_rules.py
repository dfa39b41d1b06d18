"""Heights, broadband verdicts, instruments, extrapolation and the cross-check."""

import json
from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import DL179_2012, DM381_1998
from apps.compliance.measurement.broadband import ProbeReading, assess_broadband
from apps.compliance.measurement.cross_check import compare_with_broadband
from apps.compliance.measurement.extrapolation import (
    extrapolate_gsm,
    extrapolate_lte,
    extrapolate_nr,
    extrapolate_power,
    extrapolate_umts,
)
from apps.compliance.measurement.heights import body_mean, missing_heights_m, needs_third_height, required_heights_m
from apps.compliance.measurement.instruments import CalibrationFacts, InstrumentFacts, instrument_faults

CERTIFICATE = CalibrationFacts(date(2024, 3, 1), date(2026, 2, 28), 2, traceable=True)
PROBE = InstrumentFacts((CERTIFICATE,), isotropy_db=1, from_mhz=0.1, to_mhz=3000, min_value=0.2, max_value=200)


def broadband(value, place="dwelling", regime=DM381_1998, *, reading=None, **extra):
    return assess_broadband([ProbeReading(value, **(reading or {}))], place, regime, **extra)


@pytest.mark.parametrize(
    ("head", "trunk", "needed"), [(4, 3, False), (0.4, 0.3, False), (4, 2.99, True), (2.99, 4, True), (0, 0, False)]
)
def test_third_height(head, trunk, needed):
    assert needs_third_height(head, trunk) == needed
    assert missing_heights_m({1.9: head, 1.1: trunk}, DM381_1998) == ((1.5,) if needed else ())


def test_the_mean_over_the_body():
    assert body_mean({1.1: 3, 1.9: 4}, DM381_1998) == approx(12.5**0.5)
    assert body_mean({1.1: 1, 1.5: 5, 1.9: 7}, DM381_1998) == approx(5)
    assert body_mean({1.1: 1, 1.5: 4, 1.9: 7}, DM381_1998, "S") == approx(4)
    assert body_mean({1.1: 1, 1.5: 2, 1.9: 7}, DL179_2012) == 2
    assert missing_heights_m({1.5: 2}, DM381_1998) == (1.1, 1.9)
    assert required_heights_m(DM381_1998, narrowband=True) == (1.5,)


@pytest.mark.parametrize(
    ("e_vm", "narrowband", "verdict"),
    [
        (3, "not-needed", "compliant"),
        (3.01, "advised", "compliant"),
        (4.5, "advised", "compliant"),
        (4.51, "required", "undetermined"),
        (6.01, "required", "exceeded"),
    ],
)
def test_the_50_and_75_percent_rules(e_vm, narrowband, verdict):
    found = broadband(e_vm)
    assert (found.narrowband, found.verdict) == (narrowband, verdict)


def test_the_percentages_are_in_field_also_for_power_density():
    needs = [broadband(s_wm2, reading={"quantity": "S"}).narrowband for s_wm2 in (0.025, 0.03, 0.06)]
    assert needs == ["not-needed", "advised", "required"]


@pytest.mark.parametrize(
    ("probe", "on_air", "threshold"),
    [
        ((0.1, 40_000), [], 20),
        ((0.1, 40_000), [1, 17_500], 40),
        ((0.1, 3), [], 60),
        ((0.1, 3), [1, 100], 60),
        ((3000, 40_000), [], 20),
        ((3001, 40_000), [], 40),
    ],
)
def test_the_lowest_limit_that_is_covered_and_on_air(probe, on_air, threshold):
    reading = {"probe_from_mhz": probe[0], "probe_to_mhz": probe[1]}
    assert broadband(1, "accessible", reading=reading, on_air_mhz=on_air).checks[0].threshold == threshold


def test_a_frequency_that_the_probe_misses_is_named():
    found = broadband(1, reading={"probe_to_mhz": 3000}, on_air_mhz=[900, 3600.5])
    assert found.uncovered_mhz == (3600.5,)
    assert "3600,5 MHz" in found.notes[0]


def test_between_two_bands_limits_broadband_proves_nothing():
    assert broadband(30, "accessible", on_air_mhz=[1, 100]).verdict == "undetermined"
    assert broadband(61, "accessible", on_air_mhz=[1, 100]).verdict == "exceeded"
    assert broadband(30, "accessible", on_air_mhz=[100]).verdict == "exceeded"


@pytest.mark.parametrize(
    ("six_minutes", "day", "full_power", "verdicts"),
    [
        (2, None, True, ["compliant", "compliant"]),
        (2, None, False, ["undetermined", "undetermined"]),
        (7, None, True, ["compliant", "undetermined"]),
        (7, 2, True, ["compliant", "compliant"]),
        (9, 7, True, ["compliant", "exceeded"]),
        (None, 2, True, ["undetermined", "compliant"]),
        (1, 21, True, ["exceeded", "exceeded"]),
    ],
)
def test_6_minutes_and_24_hours(six_minutes, day, full_power, verdicts):
    found = broadband(
        six_minutes, regime=DL179_2012, reading={"mean_24h": day}, on_air_mhz=[900], at_full_power=full_power
    )
    assert [check.verdict for check in found.checks] == verdicts


def test_broadband_in_the_near_field():
    readings = [ProbeReading(0.02, "H", uncertainty_db=3), ProbeReading(1)]
    near = assess_broadband(readings, "dwelling", DM381_1998, near_field=True)
    assert (near.verdict, near.index, near.checks[-1].interval.straddles) == ("exceeded", approx(1.5625), True)
    assert assess_broadband(readings, "dwelling", DM381_1998).verdict == "compliant"


def test_a_local_objective_does_not_decide_a_broadband_verdict():
    found = broadband(2, options=RuleOptions(local_objective_vm=1))
    assert (found.verdict, found.narrowband, found.checks[-1].verdict) == ("compliant", "not-needed", "exceeded")


def test_published_extrapolations():
    """ARPA Emilia-Romagna's figures, with the factors solved back from them."""
    assert extrapolate_umts(0.44, pilot_share=0.055).value == approx(1.87, abs=0.01)
    assert extrapolate_lte(0.13, bandwidth_mhz=10, boost=1).value == approx(3.18, abs=0.005)
    assert extrapolate_lte(0.072, bandwidth_mhz=15, boost=2).value == approx(1.53, abs=0.005)


def test_the_other_extrapolations():
    assert extrapolate_power(3, max_power_w=1000, power_w=250).value == 6
    assert extrapolate_power(3, max_power_w=1000, power_w=250, quantity="S").value == 12
    assert extrapolate_gsm(0.5, carriers=4).value == 1
    nr = extrapolate_nr(0.01, subcarriers=3000, f_tdc=0.75, f_beam=10)
    assert nr.value == approx(1.5)
    assert [(factor.symbol, factor.value) for factor in nr.factors] == [("N_sc", 3000), ("F_TDC", 0.75), ("F_beam", 10)]


def test_a_factor_says_where_it_came_from():
    own = RuleOptions(lte_reference_signals=((10, 400),))
    tabled = extrapolate_lte(1, bandwidth_mhz=10, boost=1, options=own)
    assert (tabled.value, tabled.factors[0].origin) == (20, "tabella, per una banda di 10 MHz")
    assert extrapolate_lte(1, reference_signals=100, boost=1).factors[0].origin == "dato dichiarato"
    assert extrapolate_umts(1, pilot_share=0.5).notes
    assert not extrapolate_umts(1, pilot_share=0.1).notes


@pytest.mark.parametrize(
    ("change", "day", "expected"),
    [
        ({}, date(2024, 3, 1), []),
        ({}, date(2026, 2, 28), []),
        ({}, date(2026, 3, 1), ["calibration"]),
        ({}, date(2024, 2, 29), ["calibration"]),
        ({"isotropy_db": 1.1}, date(2025, 1, 1), ["isotropy"]),
        ({"isotropy_db": None}, date(2025, 1, 1), ["isotropy"]),
        ({"isotropy_db": None, "needs_isotropy": False}, date(2025, 1, 1), []),
        ({"calibrations": [replace(CERTIFICATE, uncertainty_db=2.1)]}, date(2025, 1, 1), ["uncertainty"]),
        ({"calibrations": [replace(CERTIFICATE, traceable=False)]}, date(2025, 1, 1), ["traceability"]),
        ({"to_mhz": 800, "min_value": 2}, date(2025, 1, 1), ["frequency-range", "value-range"]),
    ],
)
def test_instrument_requirements(change, day, expected):
    faults = instrument_faults(replace(PROBE, **change), day, frequencies_mhz=[100, 900], values=[1, 5])
    assert [fault.requirement for fault in faults] == expected


@pytest.mark.parametrize(
    ("reading", "agreement", "residual"),
    [(5, "consistent", 0), (6, "consistent", 11**0.5), (13, "broadband-higher", 12), (0, "narrowband-higher", 0)],
)
def test_narrowband_against_broadband(reading, agreement, residual):
    found = compare_with_broadband([3, 4], reading)
    assert (found.narrowband_total, found.agreement, found.residual) == (5, agreement, approx(residual))


def test_the_tolerance_comes_from_the_two_uncertainties():
    found = compare_with_broadband([10], 5, narrowband_uncertainty_db=3, broadband_uncertainty_db=4)
    assert (found.tolerance_db, found.difference_db) == approx((5, 6.0206), abs=1e-4)


def test_results_survive_json():
    for value in (broadband(5), PROBE, extrapolate_gsm(1, carriers=2), compare_with_broadband([1], 0)):
        assert type(value).from_json(json.loads(json.dumps(value.to_json()))) == value


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda: body_mean({1.1: 1, 1.9: 2}, DM381_1998), "1,50 m.*25 %"),
        (lambda: body_mean({1.1: 1, 1.9: 1}, DL179_2012), "1,50 m.*179/2012"),
        (lambda: body_mean({1.7: 1}, DL179_2012), "1,7 m"),
        (lambda: broadband(None), "senza valore"),
        (lambda: broadband(1, near_field=True), "sia il campo magnetico"),
        (lambda: broadband(1, reading={"quantity": "S"}, near_field=True), "non ha significato"),
        (lambda: broadband(1, reading={"quantity": "S"}, on_air_mhz=[1, 100]), "3 MHz"),
        (lambda: broadband(1, reading={"quantity": "S", "probe_to_mhz": 3}), "3 MHz"),
        (lambda: broadband(1, reading={"probe_to_mhz": 3000}, on_air_mhz=[3600]), "non copre nessuna"),
        (lambda: extrapolate_power(1, max_power_w=100, power_w=200), "supera la massima"),
        (lambda: extrapolate_power(1, max_power_w=100, power_w=0), "P_mis"),
        (lambda: extrapolate_gsm(1, carriers=2.5), "intero"),
        (lambda: extrapolate_umts(1, pilot_share=10), "ρ"),
        (lambda: extrapolate_umts(1, pilot_share=None), "ρ"),
        (lambda: extrapolate_lte(1, bandwidth_mhz=7, boost=1), "1,4; 3; 5"),
        (lambda: extrapolate_nr(1, subcarriers=1, f_tdc=0.5, f_beam=1), "abbasserebbero"),
        (lambda: replace(CERTIFICATE, valid_until=date(2020, 1, 1)), "scadenza"),
    ],
)
def test_bad_input(bad, message):
    with pytest.raises(InputError, match=message):
        bad()
