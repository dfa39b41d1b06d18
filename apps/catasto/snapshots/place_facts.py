"""What is known of a building or a receptor, and which of two statements about it protects people more."""

from dataclasses import dataclass, fields
from typing import Any, Self

from apps.compliance.forecast import Roof, Wall
from apps.compliance.forecast.walls import WINDOWLESS_DB
from apps.compliance.law.regimes import Place
from apps.compliance.snapshot import Snapshot

_PLACES = (Place.ACCESSIBLE, Place.FREQUENTED, Place.DWELLING)
_ROOFS = (Roof.CLOSED, Roof.COVER, Roof.TERRACE)
"""Each from the mildest to the strictest."""


@dataclass(frozen=True)
class Facts(Snapshot):
    """A place's use, roof and walls. What is None is not stated."""

    place: Place | None = None
    roof: Roof | None = None
    wall: Wall | None = None

    def __bool__(self) -> bool:
        return bool(self._stated())

    def _stated(self) -> dict[str, Any]:
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}

    def _strictness(self) -> dict[str, float]:
        ranks: dict[str, float] = {}
        if self.place:
            ranks["place"] = _PLACES.index(self.place)
        if self.roof:
            ranks["roof"] = _ROOFS.index(self.roof)
        if self.wall:
            ranks["wall"] = -(max(WINDOWLESS_DB) if self.wall.windowless else self.wall.documented_db)
        return ranks

    def _beyond(self, other: "Facts", sign: int) -> Self:
        mine, theirs = self._strictness(), other._strictness()
        names = (name for name in mine.keys() & theirs.keys() if sign * (mine[name] - theirs[name]) > 0)
        return type(self)(**{name: getattr(self, name) for name in names})

    def stricter_than(self, other: "Facts") -> Self:
        """The part of these facts that is stricter than what `other` states."""
        return self._beyond(other, 1)

    def milder_than(self, other: "Facts") -> Self:
        """The part of these facts that is milder than what `other` states."""
        return self._beyond(other, -1)

    def over(self, other: "Facts") -> Self:
        """These facts, with those of `other` where they state nothing."""
        return type(self)(**other._stated() | self._stated())

    def besides(self, other: "Facts") -> Self:
        """The part of these facts that `other` does not state in the same way."""
        return type(self)(**{name: value for name, value in self._stated().items() if value != getattr(other, name)})

    def tightened(self, other: "Facts") -> Self:
        """The stricter of these facts and `other`, item by item."""
        return type(self)(**other._stated() | self._stated() | other.stricter_than(self)._stated())

    @property
    def lowering(self) -> Self:
        """The part that lowers the exposure counted, against a building of which nothing is known."""
        return self.milder_than(UNKNOWN_BUILDING)

    @property
    def cautious(self) -> Self:
        """The rest, which is safe to apply to a building that it may not have been stated for."""
        return self.besides(self.lowering)


NO_FACTS = Facts()
UNKNOWN_BUILDING = Facts(Place.DWELLING, Roof.COVER, Wall())
"""What a forecast takes a building for, where nothing is stated."""
