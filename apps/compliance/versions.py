"""What an engine version means for the results stored under earlier ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from apps import compliance


@dataclass(frozen=True)
class Correction:
    """A change of the rules, made in engine `version`, after which earlier results are stale.

    `reason` is for users, in Italian. `concerns` tells from a result's frozen inputs whether the change can reach it.
    Stored inputs normally keep the old rule, so they must still give the stored figures. Set `moves_figures` only where
    they cannot: any difference in a result that it concerns is then put down to the correction, a forgery included.
    """

    version: int
    reason: str
    concerns: Callable[[Any], bool]
    moves_figures: bool = False


def corrections_since(version: str, corrections: Sequence[Correction], inputs: Any) -> list[Correction]:
    """Those made after engine `version` that concern a result with these inputs."""
    later = (each for each in corrections if version.isdecimal() and int(version) < each.version)
    return [each for each in later if each.concerns(inputs)]


def current_versions(corrections: Sequence[Correction]) -> list[str]:
    """The engine versions that already had all these corrections. A result of any other is stale."""
    first = max((each.version for each in corrections), default=1)
    return [str(version) for version in range(first, int(compliance.ENGINE_VERSION) + 1)]
