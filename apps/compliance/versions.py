"""What an engine version means for the results stored under earlier ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from apps import compliance


@dataclass(frozen=True)
class Correction:
    """A change, made in engine `version`, by which the same stored inputs give other figures.

    `reason` is for users, in Italian. `concerns` tells from a result's frozen inputs whether the change can reach it.
    Keep it narrow: a difference in a result that it concerns is put down to the correction.
    """

    version: int
    reason: str
    concerns: Callable[[Any], bool]


def corrections_since(version: str, corrections: Sequence[Correction], inputs: Any) -> list[Correction]:
    """Those made after engine `version` that concern a result with these inputs."""
    later = (each for each in corrections if version.isdecimal() and int(version) < each.version)
    return [each for each in later if each.concerns(inputs)]


def current_versions(corrections: Sequence[Correction]) -> list[str]:
    """The engine versions that already had all these corrections. A result of any other is stale."""
    first = max((each.version for each in corrections), default=1)
    return [str(version) for version in range(first, int(compliance.ENGINE_VERSION) + 1)]
