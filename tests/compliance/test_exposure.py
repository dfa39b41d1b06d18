import json
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from math import inf, nan
from pathlib import Path

import pytest
from pytest import approx

from apps.compliance.errors import InputError
from apps.compliance.exposure import assess
from apps.compliance.law.verdicts import uncertainty_db_from_percent
from apps.compliance.survey import Carrier, Source, Survey
from tests.compliance.surveys import IN_2000, IN_2005, IN_2015, IN_2025, point, shares, survey


def result(*carriers, day=IN_2000, **extra):
    return assess(survey(point(*carriers, **extra), day=day)).points[0]


def indexes(found):
    return [check.index for check in found.checks]


def test_each_carrier_meets_the_limit_of_its_own_band_and_quantity():
    found = result(Carrier("a", 1, 30), Carrier("a", 3500, s_wm2=1), Carrier("b", 100, h_am=0.025))
    (check,) = found.checks
    assert [term.c for term in check.terms] == approx([0.25, 0.25, 0.25])
    assert {each.source: each.c for each in check.contributions} == approx({"a": 0.5, "b": 0.25})
    assert [field.e_vm for field in found.fields] == approx([(900 + 377) ** 0.5, 9.425])


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [((12, 16), "at-limit"), ((20,), "at-limit"), ((19.99999,), "compliant"), ((20.00001,), "exceeded")],
)
def test_nothing_is_rounded_before_the_verdict(fields, verdict):
    found = result(*(Carrier("a", 100, e_vm) for e_vm in fields))
    assert (found.verdict, found.needs_reduction) == (verdict, verdict == "exceeded")


def test_alpha24_applies_to_24_hour_checks_only():
    carrier = Carrier("a", 900, 12, alpha24=0.25)
    assert indexes(result(carrier, place="dwelling", day=IN_2015)) == approx([0.36, 1])
    earlier = result(carrier, place="dwelling", day=IN_2005)
    assert indexes(earlier) == approx([0.36, 4])
    assert "α24 dichiarato non è applicato" in earlier.notes[0]
    density = Carrier("a", 900, s_wm2=0.2, alpha24=0.25)
    assert indexes(result(density, place="dwelling", day=IN_2015)) == approx([0.2, 0.5])


def test_a_measured_24_hour_mean_replaces_alpha24():
    carrier = Carrier("a", 900, 12, alpha24=0.25, e_24h_vm=9)
    assert indexes(result(carrier, place="dwelling", day=IN_2015)) == approx([0.36, 2.25])
    assert indexes(result(carrier, place="dwelling", day=IN_2005)) == approx([0.36, 4])


def test_a_24_hour_mean_alone_can_fail_the_limit_but_not_clear_it():
    low = assess(survey(point(Carrier("a", 900, e_24h_vm=3), place="dwelling"), day=IN_2015))
    assert [check.verdict for check in low.points[0].checks] == ["undetermined", "compliant"]
    assert not low.compliant
    assert not low.needs_reduction
    assert result(Carrier("a", 900, e_24h_vm=21), day=IN_2015).verdict == "exceeded"


def test_the_near_field_checks_e_and_h_and_a_far_source_counts_in_both():
    found = result(Carrier("mw", 1, 30, 0.2, near_field=True), Carrier("fm", 100, 10))
    assert [(check.quantity, check.index) for check in found.checks] == [("E", 0.5), ("H", 1.25)]
    assert found.governing_check.title == "Limite di esposizione (media su 6 minuti, campo magnetico)"


def test_in_the_far_field_e_is_enough_and_a_note_says_so():
    found = result(Carrier("a", 100, 19.5, 0.0517))
    assert found.verdict == "compliant"
    assert "campo lontano" in found.notes[0]


def test_unattributed_field_counts():
    found = result(Carrier("a", 100, 16), Carrier(None, 100, 15))
    assert (found.index, found.checks[0].unattributed) == approx((1.2025, 0.5625))
    assert [field.source for field in found.fields] == ["a"]
    assert found.unattributed_e_vm == 15


@pytest.mark.parametrize(
    ("e_vm", "verdict", "straddles"),
    [(14, "compliant", False), (15, "compliant", True), (28, "exceeded", True), (29, "exceeded", False)],
)
def test_uncertainty_is_flagged_and_never_moves_the_verdict(e_vm, verdict, straddles):
    found = result(Carrier("a", 100, e_vm), uncertainty_db=3)  # 3 dB is 1.4125 in field: from 14.16 to 28.25 V/m.
    assert (found.verdict, found.straddles, bool(found.notes)) == (verdict, straddles, straddles)


def test_uncertainty_in_percent():
    assert uncertainty_db_from_percent(41.254) == approx(3, abs=1e-4)


def test_objectives_that_order_no_cut_keep_to_their_own_line():
    square = point(Carrier("a", 900, 18), place="frequented")
    assert assess(survey(square, day=IN_2025)).needs_reduction
    lenient = assess(survey(square, day=IN_2025, quality_orders_cut=False, local_objective_vm=6))
    assert indexes(lenient.points[0]) == approx([0.81, 1.44, 9])
    assert lenient.compliant
    assert lenient.index == approx(0.81)
    assert len(lenient.points[0].notes) == 2


def test_a_regime_chosen_to_compare_is_named_as_such():
    found = assess(survey(point(Carrier("a", 900, 9), place="dwelling"), day=IN_2015, regime_id="l214-2023"))
    assert found.index == approx(0.36)
    assert "confronto" in found.notes[0]
    assert "L. 214/2023" not in [act.short for act in found.acts]


def test_decimals_from_a_database_are_taken_as_numbers():
    assert result(Carrier("a", Decimal("100.5"), Decimal("10"))).index == 0.25


@pytest.mark.parametrize("value", [nan, inf, -1, 1e300, 10**400, "14", True, Decimal("NaN")])
def test_bad_numbers(value):
    for name in ("frequency_mhz", "e_vm", "h_am", "s_wm2", "alpha24", "e_24h_vm"):
        with pytest.raises(InputError):
            Carrier(**{"source": "a", "frequency_mhz": 100, "e_vm": 1, name: value})


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda: Carrier("a", 100), "manca il valore"),
        (lambda: Carrier("a", 100, 1, alpha24=0), "α24"),
        (lambda: Carrier("a", 3, s_wm2=1), "3 MHz"),
        (lambda: Carrier("a", 100, 1, e_24h_vm=2), "supera il massimo"),
        (lambda: Carrier("a", 100, 1, near_field=True), "sia il campo magnetico"),
        (lambda: point(Carrier("a", 100, 1, 0.1, 1), near_field=True), "Punto «P».*non ha significato"),
        (lambda: point(), "almeno una portante"),
        (lambda: survey(), "almeno un punto"),
        (lambda: survey(shares(a=1), shares(a=2)), "«p» compare 2 volte"),
        (lambda: replace(survey(shares(a=1)), sources=[Source("b", "b")]), "«a» non è tra"),
        (lambda: Source("", "Radio"), "identificativo"),
    ],
)
def test_bad_input(bad, message):
    with pytest.raises(InputError, match=message):
        bad()


def test_a_stored_survey_needs_only_the_fields_it_had_when_stored():
    stored = """{"day": "2000-06-01", "sources": [{"key": "a", "name": "Radio a"}], "points": [{"key": "p",
        "name": "P", "place": "accessible", "carriers": [{"source": "a", "frequency_mhz": 100, "e_vm": 20}]}]}"""
    assert Survey.from_json(json.loads(stored)) == survey(shares(a=1))


@pytest.mark.parametrize(
    "change", [{"day": "ieri"}, {"day": None}, {"points": {}}, {"points": [{}]}, {"extra": 1}, {"regime_id": 3}]
)
def test_a_damaged_snapshot_is_refused(change):
    with pytest.raises(InputError, match="Dati salvati"):
        Survey.from_json(survey(shares(a=1)).to_json() | change)


def test_importing_the_engine_loads_nothing_heavy():
    code = "import sys, apps.compliance.reduction; print({'django', 'numpy', 'scipy'} & set(sys.modules))"
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "set()"
