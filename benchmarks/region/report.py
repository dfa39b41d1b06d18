"""Figures against their targets."""

import math
from collections.abc import Sequence


def percentile(values: Sequence[float], share: float) -> float:
    """By nearest rank, so it is always a value that was measured."""
    return sorted(values)[math.ceil(share * len(values)) - 1]


def judged(figure: str, target: str, met: bool) -> bool:
    print(f"{'ok    ' if met else 'MISSED'} {figure} (target: {target})", flush=True)
    return met
