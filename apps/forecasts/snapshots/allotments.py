"""The limite assentibile as a forecast freezes it: each mobile operator's share, and its use of it."""

from dataclasses import dataclass
from datetime import date

from apps.compliance.forecast import Spot
from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class Allotment(Snapshot):
    """One operator's share of the index, from 0 to 1. It is None where the agency has recorded only the others'.

    `configurations` are those of its emitters that count against it. At this site it may be `raised_to` a higher
    share, up to the day `raised_until`.
    """

    gestore_name: str
    share: float | None
    binds: bool
    configurations: tuple[int, ...]
    is_applicant: bool = False
    raised_to: float | None = None
    raised_until: date | None = None

    @property
    def in_force(self) -> float | None:
        return self.raised_to or self.share


@dataclass(frozen=True)
class AllotmentUse(Snapshot):
    """An operator's highest own index, and the highest factor on its powers that keeps within its share.

    The factor is on the applicant's powers, or for another operator on all of its own. `plain_factor` is the same
    without a temporary increase. With no `peak`, no place where people stay is known.
    """

    allotment: Allotment
    peak: Spot | None = None
    factor: float | None = None
    plain_factor: float | None = None

    @property
    def is_over(self) -> bool:
        return self.factor is not None and self.factor < 1
