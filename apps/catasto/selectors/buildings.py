"""The buildings as the agency knows them: the imported layers, with its own records laid over them by geometry.

A record always counts, whatever became of the layer. It takes the place only of imported buildings that it surely
describes. Any other that stands on its ground is evaluated too, with those of its facts that lower nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from apps.catasto.models import Building, BuildingRecord
from apps.catasto.rules.outlines import Outline, extent, inner_point
from apps.catasto.snapshots.place_facts import NO_FACTS, Facts
from apps.formats.geo.coordinates import Bounds, LocalFrame

SAME_HEIGHT_M = 1.5
"""Half a floor. Where a layer's height differs by more, the roof may be another one."""
REACH_M = 200.0
"""How far outside an area a record may lie, and still concern a building that reaches into it."""

Mismatch = BuildingRecord.Mismatch
Row = TypeVar("Row", Building, BuildingRecord)


@dataclass
class KnownBuilding:
    """A building to evaluate. `facts` are its own `record`'s; `carried` are those of records that it only overlaps."""

    key: str
    footprint: dict[str, Any]
    bounds: Bounds
    height_m: float
    floors: int | None
    sensitive: bool
    layer_name: str = ""
    record: BuildingRecord | None = None
    facts: Facts = NO_FACTS
    carried: Facts = NO_FACTS

    @property
    def name(self) -> str:
        return (self.record and (self.record.name or self.record.address)) or self.layer_name


def touches(one: Bounds, other: Bounds) -> bool:
    """Whether two boxes meet."""
    return one.south <= other.north and one.north >= other.south and one.west <= other.east and one.east >= other.west


class LayerMatch:
    """How a record relates to the imported buildings `among`, by default all those near it.

    `same` have its outline, the tallest first. It `replaces` those and the pieces of itself, and `overlaps` the others.
    """

    def __init__(self, record: BuildingRecord, among: Iterable[Building] | None = None) -> None:
        self.record, frame, box = record, LocalFrame(record.latitude, record.longitude), record.bounds
        own = Outline(record.footprint, frame)
        stated_for = Outline(record.layer_footprint, frame) if record.layer_footprint else None
        self.same: list[Building] = []
        self.overlaps: list[Building] = []
        pieces: list[Building] = []
        near = Building.objects.touching(box) if among is None else (row for row in among if touches(row.bounds, box))
        for row in sorted(near, key=lambda row: (-row.height_m, -row.pk)):
            outline = Outline(row.footprint, frame)
            if outline.is_same(own) or (stated_for and outline.is_same(stated_for)):
                self.same.append(row)
            elif outline.lies_in(own):
                (pieces if self._stands_for(row) else self.overlaps).append(row)
            elif outline.lies_in(own, REACH_M) or (stated_for and outline.overlaps(stated_for)):
                self.overlaps.append(row)
        self.replaces = [*self.same, *pieces]

    def _stands_for(self, piece: Building) -> bool:
        """A taller piece has floors that the record lacks, and a lower one a roof that it does not speak of."""
        lower_by_m = self.record.height_m - piece.height_m
        return lower_by_m >= 0 and (lower_by_m <= SAME_HEIGHT_M or not self.record.facts.lowering)

    @property
    def _rise_m(self) -> float:
        """How much higher the layer makes the building than when the record was stated."""
        return self.same[0].height_m - (self.record.layer_height_m or self.record.height_m) if self.same else 0.0

    @property
    def mismatch(self) -> str:
        if abs(self._rise_m) > SAME_HEIGHT_M:
            return Mismatch.HEIGHT
        if self.overlaps:
            return Mismatch.RESHAPED
        return Mismatch.MISSING if self.record.layer_footprint and not self.replaces else ""

    def building(self) -> KnownBuilding:
        """The record as it is evaluated. It follows a layer that moves or raises it, never one that lowers it."""
        record = self.record
        sensitive = record.sensitive or any(row.sensitive for row in self.replaces)
        known = KnownBuilding(
            f"scheda-{record.pk}", record.footprint, record.bounds, record.height_m, record.floors, sensitive
        )
        known.record, known.facts = record, record.facts
        if not self.same:
            return known
        row = self.same[0]
        known.key, known.layer_name = _key(row), row.name
        if not record.is_drawn:
            known.footprint, known.bounds = row.footprint, row.bounds
        if self._rise_m > 0 and row.height_m > record.height_m:
            known.height_m = row.height_m
        if self._rise_m > SAME_HEIGHT_M:
            known.facts = record.facts.cautious
            known.floors = record.floors if known.height_m == record.height_m else row.floors
        return known


def _key(row: Building) -> str:
    return f"edificio-{row.pk}"


def known_buildings(rows: Sequence[Building], records: Iterable[BuildingRecord]) -> list[KnownBuilding]:
    """These imported buildings and these records, as the buildings to evaluate."""
    matches = [LayerMatch(record, rows) for record in sorted(records, key=lambda record: record.pk)]
    replaced = {row.pk for match in matches for row in match.replaces}
    known = {
        _key(row): KnownBuilding(
            _key(row), row.footprint, row.bounds, row.height_m, row.floors, row.sensitive, row.name
        )
        for row in rows
        if row.pk not in replaced
    }
    for match in matches:
        building = match.building()
        if building.key in known:  # Two records have come to describe one building: both are evaluated.
            building.key = f"scheda-{match.record.pk}"
        known[building.key] = building
    for match in matches:
        for other in filter(None, (known.get(_key(row)) for row in match.overlaps)):
            other.carried = other.carried.tightened(match.record.facts.cautious)
    return list(known.values())


def with_outline(model: type[Row], footprint: dict[str, Any]) -> list[Row]:
    """The imported buildings, or the records, that have this outline; the tallest first."""
    frame = LocalFrame(*inner_point(footprint))
    wanted = Outline(footprint, frame)
    near = model.objects.touching(extent(footprint)).order_by("-height_m", "-pk")
    return [
        row
        for row in near
        if any(
            each and wanted.is_same(Outline(each, frame))
            for each in (row.footprint, getattr(row, "layer_footprint", None))
        )
    ]


def record_of(building: Building) -> BuildingRecord:
    """The record of an imported building or, if it has none, an unsaved one with what the layer says."""
    if stored := with_outline(BuildingRecord, building.footprint):
        return stored[0]
    return BuildingRecord(
        name=building.name,
        footprint=building.footprint,
        latitude=building.latitude,
        longitude=building.longitude,
        height_m=building.height_m,
        floors=building.floors,
        sensitive=building.sensitive,
        layer_footprint=building.footprint,
        layer_height_m=building.height_m,
    )


def record_with(footprint: dict[str, Any], height_m: float, floors: int | None) -> BuildingRecord:
    """The record, perhaps unsaved, of a building that a forecast once had with this outline and size."""
    if stored := with_outline(BuildingRecord, footprint):
        return stored[0]
    rows = with_outline(Building, footprint)
    if rows and abs(rows[0].height_m - height_m) <= SAME_HEIGHT_M:
        return record_of(rows[0])
    return BuildingRecord(
        footprint=footprint, height_m=height_m, floors=floors, layer_footprint=footprint, layer_height_m=height_m
    )


def record_at(latitude: float, longitude: float) -> BuildingRecord | None:
    """The record, perhaps unsaved, of the tallest building that stands on this point; None if none does."""
    frame, spot = LocalFrame(latitude, longitude), (latitude, longitude, REACH_M)
    known = known_buildings(list(Building.objects.around(*spot)), BuildingRecord.objects.around(*spot))
    here = Bounds(longitude, latitude, longitude, latitude)
    under = [each for each in known if touches(each.bounds, here) and Outline(each.footprint, frame).holds_origin()]
    if not under:
        return None
    top = max(under, key=lambda each: each.height_m)
    return top.record or record_with(top.footprint, top.height_m, top.floors)
