"""What must hold for any site. Indexes are recomputed here from the law's tables, without the engine."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from apps.compliance.plan import COMPUTED_METHODS, Plan
from apps.compliance.reduction import plan_reduction, verify_proposal
from apps.compliance.survey import Carrier, Survey
from tests.compliance.surveys import IN_2000, IN_2005, IN_2015, IN_2025, point, survey

SEEDS = range(120)
every_method = pytest.mark.parametrize("method", COMPUTED_METHODS)


def random_site(seed):
    rng = random.Random(seed)
    sources = [f"s{i}" for i in range(rng.randint(1, 9))]
    decades = rng.choice([(-0.5, 1.2), (0, 1.5), (-4, 4)])

    def random_point(key):
        near = rng.random() < 0.25
        carriers = [
            Carrier(
                source,
                rng.choice([0.9, 3, 100, 900, 3000, 3600]),
                10 ** rng.uniform(*decades),
                10 ** rng.uniform(*decades) / 377 if near else None,
                alpha24=rng.choice([1, 0.7, 0.05]),
            )
            for source in rng.choices(sources, k=rng.randint(1, 10))
        ]
        if rng.random() < 0.3:
            carriers.append(Carrier(None, 100, rng.uniform(0, 3), 0.003 if near else None))
        return point(*carriers, key=key, place=rng.choice(["accessible", "dwelling", "frequented"]), near_field=near)

    return survey(
        *(random_point(f"p{i}") for i in range(rng.randint(1, 6))),
        day=rng.choice([IN_2000, IN_2005, IN_2015, IN_2025]),
        trigger=rng.choice([1, 0.8]),
        several_points=rng.choice(["smallest-factor", "worst-first"]),
    )


def checks_by_hand(site):
    """For each check of each point, {source: C}."""
    rows = []
    for spot in site.points:
        stricter = spot.place == "dwelling" or (spot.place == "frequented" and site.day != IN_2000)
        for is_limit in [True, False][: 1 + stricter]:
            for magnetic in [False, True][: 1 + spot.near_field]:
                row = {}
                for carrier in spot.carriers:
                    if is_limit:
                        mhz = carrier.frequency_mhz
                        thresholds = (60, 0.2) if mhz <= 3 else (20, 0.05) if mhz <= 3000 else (40, 0.1)
                    else:
                        thresholds = (15, 0.039) if site.day == IN_2025 else (6, 0.016)
                    duty = carrier.alpha24 if not is_limit and site.day >= IN_2015 else 1
                    c = duty * ((carrier.e_vm, carrier.h_am)[magnetic] / thresholds[magnetic]) ** 2
                    row[carrier.source] = row.get(carrier.source, 0) + c
                rows.append(row)
    return rows


def index(row, factors):
    return sum(c * factors.get(source, 1) for source, c in row.items())


def exceeded(site):
    return [row for row in checks_by_hand(site) if index(row, {}) > 1]


def test_the_random_sites_cover_the_hard_cases():
    plans = [plan_reduction(random_site(seed)) for seed in SEEDS]
    assert sum(plan.outcome == "reduced" for plan in plans) > 90
    assert sum(len(plan.steps) > len({step.check.point for step in plan.steps}) for plan in plans) > 10
    assert sum(plan.other_trigger.differs for plan in plans) > 10


@every_method
def test_every_point_complies_with_the_exact_and_the_printed_figures(method):
    for seed in SEEDS:
        site = random_site(seed)
        plan = plan_reduction(site, method)
        assert [check.index for spot in plan.after.points for check in spot.checks] == approx(
            [index(row, plan.factors) for row in checks_by_hand(site)]
        ), seed
        printed = {cut.source: float(cut.printed_factor) for cut in plan.cuts}
        from_db = {cut.source: 10 ** (-float(cut.reduction_db) / 10) for cut in plan.cuts}
        most = 1 if method == "allegato-c" else 0.8
        for factors in (plan.factors, printed, from_db):
            assert all(0 < factor <= 1 for factor in factors.values()), seed
            assert all(index(row, factors) <= most + 1e-9 for row in exceeded(site)), seed
        for cut in plan.cuts:
            assert cut.is_cut == (cut.bound_by is not None), seed
            assert printed[cut.source] > 0.99 * cut.factor, seed
            assert all(float(field.allowed_e_vm) <= field.e_after_vm * (1 + 1e-11) for field in cut.fields), seed
        if method != "allegato-c":
            assert not verify_proposal(site, printed).obstacles, seed


@every_method
def test_order_does_not_matter(method):
    for seed in SEEDS:
        site, rng = random_site(seed), random.Random(seed)
        points = [replace(spot, carriers=rng.sample(spot.carriers, len(spot.carriers))) for spot in site.points]
        shuffled = replace(site, sources=site.sources[::-1], points=rng.sample(points, len(points)))
        assert plan_reduction(shuffled, method).factors == plan_reduction(site, method).factors, seed


@every_method
def test_splitting_a_source_into_carriers_changes_nothing(method):
    def part(carrier, share):
        scale = math.sqrt(share)
        return replace(carrier, e_vm=carrier.e_vm * scale, h_am=carrier.h_am and carrier.h_am * scale)

    for seed in SEEDS:
        site = random_site(seed)
        points = [
            replace(spot, carriers=[part(carrier, share) for carrier in spot.carriers for share in (0.1, 0.3, 0.6)])
            for spot in site.points
        ]
        split = plan_reduction(replace(site, points=points), method)
        assert split.factors == approx(plan_reduction(site, method).factors, rel=1e-6, abs=0), seed


def test_optimal_costs_no_more_than_any_plan_that_reaches_the_margin():
    compared = 0
    for seed in SEEDS:
        site = random_site(seed)
        best = plan_reduction(site, "optimal")
        for method in ("allegato-c", "iterative"):
            other = plan_reduction(site, method)
            if all(index(row, other.factors) <= 0.8 + 1e-12 for row in exceeded(site)):
                assert best.total_db <= other.total_db + 1e-5, seed
                compared += best.total_db < other.total_db - 0.01
    assert compared > 50


def test_another_solver_finds_no_way_to_improve_on_optimal():
    """By concavity, no plan beats x if none has Σ yᵢ/xᵢ above the number of sources. That is a linear programme."""
    for seed in SEEDS:
        site = random_site(seed)
        if rows := exceeded(site):
            plan = plan_reduction(site, "optimal")
            factors = plan.factors
            loads = [[row.get(key, 0) * factor for key, factor in factors.items()] for row in rows]
            room = [0.8 - row.get(None, 0) for row in rows]
            found = linprog(-np.ones(len(factors)), loads, room, bounds=[(0, 1 / x) for x in factors.values()])
            assert -found.fun == approx(len(factors), abs=1e-5), seed
            assert plan.optimality_gap_db < 1e-4, seed


@every_method
def test_a_stored_survey_recomputes_to_the_stored_plan(method):
    for seed in SEEDS[:25]:
        site = random_site(seed)
        plan = plan_reduction(site, method)
        stored_site, stored_plan = json.loads(json.dumps([site.to_json(), plan.to_json()], allow_nan=False))
        assert Plan.from_json(stored_plan) == plan
        assert plan_reduction(Survey.from_json(stored_site), method).to_json() == stored_plan
