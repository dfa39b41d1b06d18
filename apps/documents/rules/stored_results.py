"""The one way in which every stored result is verified: decode it, compute it again, and compare the figures."""

from typing import Any, NamedTuple

from apps.common.store import DamagedFileError
from apps.compliance.comparison import added_since, figures
from apps.compliance.errors import InputError
from apps.compliance.versions import Correction
from apps.documents.rules.proof import differences


class Verified(NamedTuple):
    """What verifying a result found. It is sound if it has no `faults`.

    `corrected` gives the reasons why a later engine computes it otherwise, and `moved` the figures that change.
    """

    faults: list[str]
    corrected: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()


class StoredResult:
    """Base of a model whose rows `dm381 verify` computes again from their frozen inputs."""

    def moved_figures(self) -> list[str]:
        """How today's engine, on the stored inputs, differs from the stored figures."""
        raise NotImplementedError

    def later_corrections(self) -> list[Correction]:
        """The corrections made since it was stored that concern it."""
        raise NotImplementedError

    def inconsistencies(self) -> list[str]:
        """Where the row disagrees with its own stored result. No correction excuses that."""
        return []

    def verify(self) -> Verified:
        """Compute it again, and tell a later correction of the engine from a fault."""
        try:
            faults = self.inconsistencies()
            later = [each for each in self.later_corrections() if each.moves_figures]
            try:
                moved = self.moved_figures()
            except InputError as error:  # Today's engine may refuse inputs that an earlier one took.
                if not later:
                    raise
                moved = [str(error)]
        except DamagedFileError as error:
            return Verified([str(error)])
        if moved and later:
            return Verified(faults, tuple(each.reason for each in later), tuple(moved))
        return Verified([*moved, *faults])

    def recheck(self) -> list[str]:
        """The faults that `verify` finds, in Italian."""
        return self.verify().faults


def compare_figures(stored: Any, data: Any, fresh: Any) -> list[str]:
    """Where `fresh` differs from `stored`, which was decoded from `data`. Wording and newer fields do not count."""
    added = added_since(stored, data)
    return differences(figures(stored, added), figures(fresh, added))
