from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx

from apps.compliance.errors import InputError
from apps.compliance.exposure import assess
from apps.compliance.law.rounding import printed_factor, printed_index, printed_power_w, printed_reduction_db
from apps.compliance.plan import COMPUTED_METHODS
from apps.compliance.reduction import plan_reduction, shortfalls, verify_proposal
from apps.compliance.survey import Carrier, Source
from tests.cases import ALL_CASES, CASE_1, GUIDELINE_CASES, TRIGGER_CASES
from tests.compliance.surveys import IN_2025, point, shares, survey

CROWD = {f"s{i}": 0.009 for i in range(95)}
"""Sources that are each negligible and reach 0.855 together."""


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.id)
def test_worked_cases(case):
    plan = plan_reduction(case.survey())
    (step,) = plan.steps
    assert plan.before.regime.id == "dm381-1998"
    assert plan.before.index == approx(case.index, abs=5e-6)
    assert [line.beta for line in step.lines] == approx(case.betas, abs=5e-6)
    assert step.alpha == approx(case.alpha, abs=5e-6)
    assert [field.e_vm for field in plan.after.points[0].fields] == approx(case.fields_after_vm, abs=5e-4)
    assert [cut.field_at("1").e_after_vm for cut in plan.cuts] == approx(case.fields_after_vm, abs=5e-4)


def test_the_working_of_the_first_case():
    plan = plan_reduction(CASE_1.survey())
    (step,) = plan.steps
    assert (step.index_after_beta, step.negligible_sum, step.reducible_sum) == approx((1.380162, 0.000162, 1.38))
    assert [line.exemption for line in step.lines] == [None, None, None, "negligible"]
    assert [str(cut.printed_factor) for cut in plan.cuts] == ["0.5795", "0.3506", "0.5795", "1.0000"]
    assert [str(cut.reduction_db) for cut in plan.cuts] == ["2.37", "4.56", "2.37", "0.00"]
    assert [str(cut.fields[0].allowed_e_vm) for cut in plan.cuts] == ["10.65", "13.61", "4.56", "0.25"]
    assert [cut.bound_by is not None for cut in plan.cuts] == [True, True, True, False]


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.id)
def test_the_report_says_when_the_other_trigger_would_differ(case):
    plan = plan_reduction(case.survey())
    assert plan.other_trigger.differs == (case in TRIGGER_CASES)
    assert any("altra lettura" in note for note in plan.notes) == (case not in GUIDELINE_CASES)


@pytest.mark.parametrize("method", COMPUTED_METHODS)
@pytest.mark.parametrize("c", [0, 0.9, 1])
def test_no_cut_without_an_exceedance_under_either_trigger(method, c):
    plan = plan_reduction(survey(shares(a=c), trigger=0.8), method)
    assert (plan.outcome, plan.factors, plan.steps, plan.total_db) == ("not-needed", {"a": 1}, (), 0)


@pytest.mark.parametrize("method", COMPUTED_METHODS)
def test_an_agency_may_cut_at_the_limit(method):
    assert plan_reduction(survey(shares(a=1), cut_at_limit=True), method).factors == approx({"a": 0.8})


def test_an_index_of_exactly_1_after_the_first_phase():
    assert plan_reduction(survey(shares(a=2, b=0.2))).factors == approx({"a": 0.4, "b": 1})
    assert plan_reduction(survey(shares(a=2, b=0.2), cut_at_limit=True)).factors == approx({"a": 0.32, "b": 0.8})


def test_a_contribution_of_exactly_one_hundredth_is_cut_whatever_float_noise_says():
    home = point(Carrier("a", 100, 6), Carrier("b", 100, 0.6), place="dwelling")
    assert plan_reduction(survey(home)).factors == approx({"a": 0.8 / 1.01, "b": 0.8 / 1.01})


def test_a_source_in_two_bands_takes_one_beta_from_its_sum():
    plan = plan_reduction(survey(point(Carrier("a", 900, 16), Carrier("a", 3500, 32))))
    assert plan.steps[0].lines[0].beta == approx(0.8 / 1.28)
    assert plan.after.index == approx(0.8)


def test_e_and_h_bind_different_sources_in_the_near_field():
    plan = plan_reduction(survey(point(Carrier("a", 1, 120, 0.02), Carrier("b", 1, 6, 0.3), near_field=True)))
    assert plan.factors == approx({"a": 0.8 / 4, "b": 0.8 / 2.25})
    assert [cut.bound_by.quantity for cut in plan.cuts] == ["E", "H"]
    assert plan.cut("b").fields[0].allowed_h_am == Decimal("0.1788")


def test_the_second_check_is_reduced_only_if_it_is_still_exceeded():
    # Limit: 4 + 0.16. Attention: 0.0711 + 0.2844, so the limit alone is exceeded.
    mobile = Carrier("mobile", 900, 40, alpha24=0.01)
    plan = plan_reduction(survey(point(mobile, Carrier("fm", 100, 8), place="dwelling"), day=IN_2025))
    assert plan.factors == approx({"mobile": 0.2, "fm": 1})

    # Limit: 4 + 0.09, cured by β. Attention: 0.0711 + 1.44, then 0.0142 + 1.44.
    plan = plan_reduction(survey(point(mobile, Carrier("mw", 1, 18), place="dwelling"), day=IN_2025))
    assert [step.check.kind for step in plan.steps] == ["limit", "attention"]
    assert plan.steps[1].index == approx(1.44 + 0.2 * 16 / 225)
    assert plan.factors == approx({"mobile": 0.2, "mw": 0.8 / 1.44})
    assert [cut.bound_by.kind for cut in plan.cuts] == ["limit", "attention"]

    # Both are exceeded, and the cut for the attention value cures the limit too.
    plan = plan_reduction(survey(point(Carrier("fm", 100, 30), place="dwelling"), day=IN_2025))
    assert [step.check.kind for step in plan.steps] == ["attention"]


def test_each_source_takes_its_smallest_factor_over_the_points():
    plan = plan_reduction(survey(shares("p", a=4, b=0.1), shares("q", a=0.9, b=0.7), shares("r", b=0.5, c=0.2)))
    assert plan.factors == approx({"a": 0.2, "b": 0.5, "c": 1})
    assert [cut.bound_by and cut.bound_by.point for cut in plan.cuts] == ["p", "q", None]
    assert [each.index for each in plan.after.points] == approx([0.85, 0.53, 0.45])


def test_an_agency_may_reduce_the_worst_point_first():
    plan = plan_reduction(survey(shares("p", a=4, b=0.1), shares("q", a=0.9, b=0.7), several_points="worst-first"))
    assert plan.factors == approx({"a": 0.2, "b": 1})


def test_no_alpha_at_one_point_leaves_every_source_without_a_factor():
    plan = plan_reduction(survey(shares("p", a=0.3, **CROWD), shares("q", b=2)))
    (obstacle,) = plan.obstacles
    assert (plan.outcome, plan.after, plan.total_db) == ("unreachable", None, None)
    assert set(plan.factors.values()) == {None}
    assert (obstacle.check.point, obstacle.cause, obstacle.index) == ("p", "no-alpha", approx(0.855))
    assert {line.factor for line in plan.steps_at("p")[0].lines} == {None}
    assert plan.steps_at("q")[0].index_after == approx(0.8)


def test_no_alpha_is_no_obstacle_once_another_point_s_cut_cures_it():
    plan = plan_reduction(survey(shares("p", a=0.3, **CROWD), shares("q", a=8)))
    assert plan.outcome == "reduced"
    assert plan.after.point("p").index == approx(0.885)
    assert "bastano" in plan.notes[-1]


def test_negligible_sources_at_exactly_the_target_leave_no_alpha():
    assert plan_reduction(survey(shares(a=0.3, **{f"s{i}": 0.008 for i in range(100)}))).outcome == "unreachable"


@pytest.mark.parametrize("method", ["iterative", "optimal"])
def test_the_agreed_methods_solve_what_allegato_c_cannot(method):
    plan = plan_reduction(survey(shares(a=0.3, **CROWD)), method)
    assert (plan.factors["a"], plan.factors["s0"]) == approx((0.8 / 96 / 0.3, 0.8 / 96 / 0.009))


@pytest.mark.parametrize("method", COMPUTED_METHODS)
def test_unattributed_field_takes_room_and_is_never_cut(method):
    plan = plan_reduction(survey(shares(a=0.9, unattributed=0.5)), method)
    assert plan.factors == approx({"a": 1 / 3})
    assert plan.after.points[0].checks[0].unattributed == approx(0.5)
    for blocked in (shares(a=0.9, unattributed=0.8), shares(unattributed=1.2)):
        plan = plan_reduction(survey(blocked), method)
        assert (plan.outcome, [obstacle.cause for obstacle in plan.obstacles]) == ("unreachable", ["unattributed"])


def test_iterative_levels_the_largest():
    plan = plan_reduction(survey(shares(a=2, b=0.5, c=0.1)), "iterative")
    assert plan.steps[0].ceiling == approx(0.35)
    assert plan.factors == approx({"a": 0.175, "b": 0.7, "c": 1})


def test_optimal_cuts_the_shared_source_most():
    # By symmetry b = c, and the maximum of log a + 2 log b on a + b = 0.8 is at a third and two thirds.
    plan = plan_reduction(survey(shares("p", a=1, b=1, d=0), shares("q", a=1, c=1)), "optimal")
    assert plan.factors == approx({"a": 0.8 / 3, "b": 1.6 / 3, "c": 1.6 / 3, "d": 1}, rel=1e-11)
    assert (plan.cut("b").bound_by.point, plan.cut("c").bound_by.point) == ("p", "q")


def test_optimal_is_exact_on_badly_scaled_input():
    plan = plan_reduction(survey(shares("p", a=1e7, b=1e-14), shares("q", c=1, d=1), shares("r", c=1, d=1)), "optimal")
    assert [f"{cut.printed_factor:f}" for cut in plan.cuts] == ["0.0000000800", "1.0000", "0.4000", "0.4000"]


def test_a_proposal_is_held_to_the_margin():
    site = survey(shares("p", a=1, b=0.6), shares("q", c=0.9))
    assert verify_proposal(site, {"a": 0.2}).outcome == "reduced"
    short = verify_proposal(site, {"a": 0.21})
    assert (short.outcome, short.obstacles[0].index) == ("insufficient", approx(0.81))
    off = verify_proposal(site, {"a": 0})
    assert (off.outcome, off.cut("a").reduction_db, off.total_db) == ("reduced", None, None)


@pytest.mark.parametrize("factors", [{"a": 1.1}, {"a": -0.1}, {"a": float("nan")}, {"a": None}, {"z": 0.5}])
def test_a_bad_proposal(factors):
    with pytest.raises(InputError, match="Fattore di riduzione"):
        verify_proposal(survey(shares(a=2)), factors)


def test_a_changed_configuration_must_not_move_the_exceedance_or_drop_a_point():
    before = assess(survey(shares("p", a=2)))
    (obstacle,) = shortfalls(before, assess(survey(shares("p", a=0.5), shares("q", a=1.1))))
    assert (obstacle.check.point, obstacle.cause) == ("q", "new-exceedance")
    with pytest.raises(InputError, match="non riporta"):
        shortfalls(before, assess(survey(shares("q", a=0.1))))


def test_a_source_above_its_authorised_power_is_called_out_and_not_allowed_more():
    sources = [Source("a", "Radio", 5000, 1000), Source("b", "Radio", 333, 400)]
    plan = plan_reduction(replace(survey(shares(a=0.9, b=0.7)), sources=sources))
    assert [str(cut.allowed_power_w) for cut in plan.cuts] == ["1000.0", "166.5"]
    assert sum("potenza autorizzata" in note for note in plan.notes) == 1


@pytest.mark.parametrize(
    ("printer", "value", "expected"),
    [
        (printed_factor, 0.39999999999999997, "0.4000"),
        (printed_factor, 0.39999999, "0.3999"),
        (printed_factor, 0.0000123456, "0.0000123"),
        (printed_factor, 0, "0.0000"),
        (printed_reduction_db, 0.09999999999999999, "10.00"),
        (printed_reduction_db, 0.5, "3.02"),
        (printed_reduction_db, 0.99999, "0.01"),
        (printed_reduction_db, 1, "0.00"),
        (printed_power_w, 0.29 * 100, "29.0"),
        (printed_power_w, 579.59, "579.5"),
        (printed_power_w, 0.04567, "0.0456"),
        (printed_index, 1.0004, "1.0004"),
        (printed_index, 0.99996, "0.99996"),
        (printed_index, 1.0000000000000002, "1.000"),
        (printed_index, 1.902662, "1.903"),
    ],
)
def test_printed_figures(printer, value, expected):
    assert f"{printer(value):f}" == expected
