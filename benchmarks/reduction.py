"""A crowded hill, 100 sources by 200 points, by each method. Run as `python -m benchmarks.reduction`.

The time covers the whole plan: both assessments, the solver, the working and the printed figures. It is given in CPU
seconds, best of three, and as a ratio to one assessment of the same survey. The target is under a second.
"""

import math
import random
import time
from collections.abc import Callable
from datetime import date
from functools import partial

from apps.compliance.exposure import assess
from apps.compliance.law.regimes import Place
from apps.compliance.plan import COMPUTED_METHODS
from apps.compliance.reduction import plan_reduction
from apps.compliance.survey import Carrier, Point, Source, Survey


def crowded_hill(sources: int = 100, points: int = 200) -> Survey:
    """Masts of 0.1 to 30 kW EIRP, 30 m up, and points of every kind around them. Every source reaches every point."""
    rng = random.Random(381)
    masts = [((rng.gauss(0, 60), rng.gauss(0, 60), 30), 10 ** rng.uniform(2, 4.5)) for _ in range(sources)]

    def point(key: str) -> Point:
        position = (rng.gauss(0, 100), rng.gauss(0, 100), 1.5)
        carriers = tuple(
            Carrier(str(i), 88 + i / 5, math.sqrt(30 * eirp_w) / math.dist(mast, position))
            for i, (mast, eirp_w) in enumerate(masts)
        )
        return Point(key, key, rng.choice(list(Place)), carriers)

    stations = tuple(Source(str(i), f"Radio {i}", 1000) for i in range(sources))
    return Survey(date(2025, 6, 1), stations, tuple(point(str(i)) for i in range(points)))


def cpu_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    hill = crowded_hill()
    base = cpu_seconds(partial(assess, hill))
    exceeded = sum(point.needs_reduction for point in assess(hill).points)
    print(f"{len(hill.sources)} sources, {len(hill.points)} points, {exceeded} exceeded; one assessment {base:.2f} s")
    for method in COMPUTED_METHODS:
        plan = plan_reduction(hill, method)
        seconds = cpu_seconds(partial(plan_reduction, hill, method))
        result = f"{plan.total_db:.1f} dB in all, index {plan.after.index:.3f}" if plan.after else plan.outcome
        print(f"{method:<11} {seconds:.2f} s  {seconds / base:.1f} assessments  {result}")


if __name__ == "__main__":
    main()
