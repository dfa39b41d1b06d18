"""Sites, and the receptors and buildings around them."""

import math
import random
from dataclasses import dataclass

from django.utils import timezone

from apps.catasto.models import Building, BuildingSet, Receptor, Site
from benchmarks.region.generator.paper import stored_file
from benchmarks.region.generator.rows import Row, Rows
from benchmarks.region.generator.territory import Position, Town, located, moved, near

SITES, RECEPTORS_PER_SITE, BUILDINGS = 15_000, 3, 100_000
HILL_SHARE = 0.012
BLOCK_M = 50
PLAIN_M = 200.0
STREETS = ("Via dei Tigli", "Corso della Stazione", "Via del Mulino", "Piazza del Mercato", "Strada delle Vigne")


@dataclass(frozen=True)
class Place:
    site: Row
    town: Town
    is_hill: bool

    @property
    def position(self) -> Position:
        return self.site.latitude, self.site.longitude


def add_places(rows: Rows, rng: random.Random, towns: list[Town], scale: float) -> list[Place]:
    places = []
    chosen = rng.choices(towns, [town.weight for town in towns], k=round(SITES * scale))
    for number, town in enumerate(chosen, 1):
        is_hill = number % round(1 / HILL_SHARE) == 1
        position = near(rng, town.centre, 6_000 if is_hill else town.spread_m)
        address = f"{rng.choice(STREETS)} {rng.randint(1, 180)}"
        shared = {
            "comune_id": town.comune.id,
            "ground_altitude_m": PLAIN_M + (rng.randint(150, 700) if is_hill else rng.randint(0, 2)),
        }
        name = f"Colle {number}" if is_hill else f"{town.comune.name} {number}"
        site = rows.add(Site, name=name, address=address, **shared, **located(position))
        places.append(Place(site, town, is_hill))
        for letter in "ABCDEF"[: rng.randint(0, 2 * RECEPTORS_PER_SITE)]:
            school = rng.random() < 0.08
            rows.add(
                Receptor,
                name=f"{'Scuola' if school else 'Abitazione'} {number}{letter}",
                address=address,
                floors=rng.randint(1, 8 if town.is_capital else 4),
                sensitive=school,
                **shared,
                **located(near(rng, position, 110)),
            )
    capitals = [town for town in towns if town.is_capital]
    for town in capitals:
        _add_buildings(rows, rng, town, round(math.sqrt(BUILDINGS * scale / len(capitals))))
    return places


def _add_buildings(rows: Rows, rng: random.Random, town: Town, side: int) -> None:
    """A square of `side` by `side` blocks in the middle of the town."""

    def bounds(centre: Position, half_width_m: float, half_depth_m: float) -> dict[str, float]:
        (south, west), (north, east) = (moved(centre, way * half_width_m, way * half_depth_m) for way in (-1, 1))
        return {"west": west, "south": south, "east": east, "north": north}

    half_m = (side + 1) * BLOCK_M / 2
    layer = rows.add(
        BuildingSet,
        name=f"Edifici di {town.comune.name}",
        imported_at=timezone.now(),
        **stored_file(b'{"type": "FeatureCollection", "features": []}', "edifici.geojson"),
        **bounds(town.centre, half_m, half_m),
    )
    for block in range(side * side):
        centre = moved(town.centre, *((step - side / 2) * BLOCK_M for step in divmod(block, side)))
        box, floors = bounds(centre, rng.uniform(7, 19), rng.uniform(6, 15)), rng.randint(2, 7)
        west, south, east, north = box.values()
        ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
        rows.add(
            Building,
            building_set_id=layer.id,
            footprint={"type": "Polygon", "coordinates": [ring]},
            latitude=centre[0],
            longitude=centre[1],
            height_m=3.0 * floors,
            floors=floors,
            **box,
        )
