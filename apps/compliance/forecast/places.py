"""Where people can be: buildings and receptors, in local metres."""

from dataclasses import dataclass

import numpy as np

from apps.compliance.errors import InputError
from apps.compliance.forecast.terrain import ALTITUDE_RANGE_M
from apps.compliance.forecast.walls import NO_WALL, Wall
from apps.compliance.labels import Labelled
from apps.compliance.law.regimes import Place
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import MAX_COORDINATE_M, require, require_position, whole_number

# Every forecast is made at this height above the floor, the roof or the ground.
BODY_HEIGHT_M = 1.5
FLOOR_HEIGHT_M = 3.0
MAX_FLOORS = 200

Ring = tuple[tuple[float, float], ...]


class Roof(Labelled):
    """What a building's roof is used for, which decides the checks that apply on it."""

    COVER = "cover", "Copertura praticabile, senza permanenza"
    TERRACE = "terrace", "Terrazza o lastrico abitabile"
    CLOSED = "closed", "Copertura non accessibile alla popolazione"


@dataclass(frozen=True)
class Building(Snapshot):
    """A building whose floors, roof and courtyards are searched for the highest field.

    `footprint` is the coordinates of a GeoJSON MultiPolygon: polygons, each an outline and then its holes.

    One of `height_m` and `floors` is enough, at 3 m a floor. Where `ground_m` is None, the site's ground is used.
    """

    key: str
    footprint: tuple[tuple[Ring, ...], ...]
    height_m: float | None = None
    floors: int | None = None
    ground_m: float | None = None
    place: Place = Place.DWELLING
    sensitive: bool = False
    wall: Wall = NO_WALL
    roof: Roof = Roof.COVER
    name: str = ""

    def __post_init__(self) -> None:
        what = f"Edificio «{self.name or self.key}»"
        if self.height_m is None and self.floors is None:
            raise InputError(f"{what}: indicare l'altezza oppure il numero di piani.")
        require(f"{what}, altezza (m)", self.height_m, 0, MAX_FLOORS * FLOOR_HEIGHT_M, above_low=True)
        require(f"{what}, quota del suolo (m)", self.ground_m, *ALTITUDE_RANGE_M)
        if self.floors is not None:
            object.__setattr__(self, "floors", whole_number(self.floors, f"{what}, piani", 1, MAX_FLOORS))
        object.__setattr__(self, "place", Place(self.place))
        object.__setattr__(self, "roof", Roof(self.roof))
        try:
            footprint = tuple(tuple(_ring(ring) for ring in polygon) for polygon in self.footprint)
        except (TypeError, ValueError, IndexError):
            footprint = ()
        if not footprint or not all(footprint):
            raise InputError(f"{what}: la pianta deve essere un poligono di almeno tre vertici, in metri dal sito.")
        object.__setattr__(self, "footprint", footprint)

    @property
    def floor_count(self) -> int:
        return self.floors or max(1, int(self.roof_height_m / FLOOR_HEIGHT_M + 0.5))

    @property
    def roof_height_m(self) -> float:
        return self.height_m or FLOOR_HEIGHT_M * (self.floors or 1)

    @property
    def storey_m(self) -> float:
        return self.roof_height_m / self.floor_count

    @property
    def body_heights_m(self) -> tuple[float, ...]:
        """The height above the ground of the point evaluated on each floor, from the ground floor up."""
        return tuple(floor * self.storey_m + min(BODY_HEIGHT_M, self.storey_m) for floor in range(self.floor_count))


def _ring(vertices: Ring) -> Ring:
    points = np.asarray(vertices, dtype=np.float64)
    if (
        points.ndim != 2
        or len(points) < 3
        or points.shape[1] < 2
        or not np.abs(points[:, :2]).max() <= MAX_COORDINATE_M
    ):
        raise ValueError("not a ring")
    return tuple(map(tuple, points[:, :2].tolist()))


@dataclass(frozen=True)
class Receptor(Snapshot):
    """A place known by one position. `base_m` is the height of its lowest floor above the ground, as of a balcony.

    One that is `by_height` is known by that height and not by the number of a floor, which is then only estimated.
    """

    key: str
    x: float
    y: float
    floors: int = 1
    storey_m: float = FLOOR_HEIGHT_M
    base_m: float = 0.0
    ground_m: float | None = None
    place: Place = Place.DWELLING
    sensitive: bool = False
    wall: Wall = NO_WALL
    name: str = ""
    by_height: bool = False

    def __post_init__(self) -> None:
        what = f"Ricettore «{self.name or self.key}»"
        require_position(what, self.x, self.y)
        require(f"{what}, altezza di un piano (m)", self.storey_m, 0, 100, above_low=True)
        require(f"{what}, altezza del primo livello (m)", self.base_m, -100, 1000)
        require(f"{what}, quota del suolo (m)", self.ground_m, *ALTITUDE_RANGE_M)
        object.__setattr__(self, "floors", whole_number(self.floors, f"{what}, piani", 1, MAX_FLOORS))
        object.__setattr__(self, "place", Place(self.place))

    @property
    def body_heights_m(self) -> tuple[float, ...]:
        return tuple(self.base_m + floor * self.storey_m + BODY_HEIGHT_M for floor in range(self.floors))
