"""The plan with the smallest total of decibels.

Minimise −Σ log xᵢ subject to C·x ≤ 0.8 − unattributed and x ≤ 1. The problem is strictly convex, so it has one answer.

Each factor is first divided by the most that it could be with all other sources off. Every coefficient then lies in
[0, 1] and every unknown in [1/n, 1], however the input is scaled. SciPy's L-BFGS-B solves the dual, whose unknowns are
one price for each check; Newton's method on the binding checks then gives the last digits, so that a printed factor
does not depend on where the solver stopped. The duality gap proves how close to the optimum the result is.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from threadpoolctl import ThreadpoolController

from apps.compliance.law.verdicts import TOLERANCE
from apps.compliance.methods.stepwise import Exceedance, Solution
from apps.compliance.plan import TARGET

Array = NDArray[np.float64]

_LIBRARIES = ThreadpoolController()
_SOLVER_RUNS = 8
_NEWTON_STEPS = 8
_EXACT = 1e-12
_CLOSE_ENOUGH = 1e-6
"""Checks that are nearly copies of one another have no well-defined prices, and more runs gain nothing printable."""


def optimal(checks: Sequence[Exceedance]) -> Solution:
    """The factors with the smallest total of decibels. At every check the unattributed field must be below 0.8."""
    checks = sorted(checks, key=lambda check: check.check.point)
    keys = sorted({key for check in checks for key, c in check.contributions.items() if c > 0})
    room = np.array([[TARGET - check.unattributed] for check in checks])
    shares = np.array([[check.contributions.get(key, 0.0) for key in keys] for check in checks]) / room
    most = 1 / np.maximum(1, shares.max(axis=0))
    shares *= most

    # On matrices this small, BLAS threads only wait for one another, and on a busy machine they wait long.
    with _LIBRARIES.limit(limits=1, user_api="blas"):
        prices = _prices(shares)
    scaled = _feasible(shares, _best_response(shares, prices), most)
    gap = _negated_dual(prices, shares)[0] - np.log(scaled).sum()
    binding = ((prices + _EXACT)[:, None] * shares).argmax(axis=0)
    solution = Solution(optimality_gap_db=max(0.0, float(gap) * 10 / math.log(10)))
    for key, factor, row in zip(keys, (scaled * most).tolist(), binding, strict=True):
        if factor < 1:
            solution.factors[key], solution.bound_by[key] = factor, checks[row].check
    return solution


def _best_response(shares: Array, prices: Array) -> Array:
    """The scaled factors that minimise the Lagrangian at these prices."""
    return 1 / np.maximum(1, prices @ shares)


def _negated_dual(prices: Array, shares: Array) -> tuple[float, Array]:
    """Minus the dual function, and its gradient: each check's slack."""
    scaled = _best_response(shares, prices)
    slack = 1 - shares @ scaled
    return float(np.log(scaled).sum() + prices @ slack), slack


def _residual(shares: Array, prices: Array) -> float:
    """Zero at the optimum, where no check is violated and only those with no slack have a price."""
    return float(np.abs(np.minimum(prices, _negated_dual(prices, shares)[1])).max())


def _prices(shares: Array) -> Array:
    rows, sources = shares.shape
    prices = np.full(rows, 1 / rows)
    for run in range(_SOLVER_RUNS):
        stop = {"ftol": 0, "gtol": 1e-6 / 100**run, "maxiter": 2000, "maxcor": 20, "maxls": 50}
        bounds = [(0, sources)] * rows
        prices = minimize(_negated_dual, prices, (shares,), "L-BFGS-B", jac=True, bounds=bounds, options=stop).x
        prices = _polished(shares, prices)
        if _residual(shares, prices) < (_CLOSE_ENOUGH if run else _EXACT):
            break
    return prices


def _polished(shares: Array, prices: Array) -> Array:
    """Newton steps towards zero slack at the binding checks. The best prices seen are kept, so it can only help."""
    best, best_residual = prices, _residual(shares, prices)
    for _ in range(_NEWTON_STEPS):
        if best_residual < _EXACT / 100:
            break
        scaled = _best_response(shares, prices)
        slack = 1 - shares @ scaled
        binding = prices > slack
        slopes = shares[binding] * np.where(scaled < 1, scaled, 0)
        prices = np.where(binding, prices, 0)
        slack = 1 - shares[binding] @ _best_response(shares, prices)
        prices[binding] -= np.linalg.lstsq(slopes @ slopes.T, slack)[0]
        prices = np.maximum(prices, 0)
        if (residual := _residual(shares, prices)) < best_residual:
            best, best_residual = prices, residual
    return best


def _feasible(shares: Array, scaled: Array, most: Array) -> Array:
    """Take what violation the solver left out of the sources that are cut anyway, or failing that out of all."""
    scaled = np.where(scaled * most > 1 - TOLERANCE, 1.0, scaled)
    load = shares @ scaled
    violated = load > 1 + _EXACT
    if not violated.any():
        return scaled
    cut = scaled * most < 1
    excess, cut_load = load[violated] - 1, shares[violated] @ (scaled * cut)
    if (excess < 1e-4 * cut_load).all():
        return np.where(cut, scaled * (1 - (excess / cut_load).max()), scaled)
    return scaled / load.max()
