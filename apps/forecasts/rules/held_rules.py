"""The rules that a stored forecast holds, each with a copy of its place.

It reads the JSON as it is stored, which never changes, so that a migration can use it too.
"""

from collections.abc import Callable, Iterator
from typing import Any

from apps.catasto.rules.outlines import extent
from apps.formats.geo.coordinates import Bounds, LocalFrame

STATED = ("place", "roof", "windowless", "documented_db")


def held_in(inputs: dict[str, Any], blob: Callable[[str], Any]) -> Iterator[dict[str, Any]]:
    """The columns of a `HeldRule` for each rule that was applied, and was not marked as a what-if."""
    rules = [each for each in inputs["settings"]["rules"] if any(map(each.get, STATED)) and not each.get("what_if")]
    if not rules:
        return
    frame = LocalFrame(inputs["site"]["latitude"], inputs["site"]["longitude"])
    places = {each["key"]: each for each in (*blob(inputs["buildings"]), *inputs["receptors"])}
    for rule in rules:
        if (place := places.get(rule["key"])) is None:
            continue
        if "footprint" in place:
            footprint = frame.geometry_to_geographic({"type": "MultiPolygon", "coordinates": place["footprint"]})
            bounds, copied = extent(footprint), {"footprint": footprint, "height_m": place["height_m"]}
        else:
            latitude, longitude = map(float, frame.to_geographic(place["x"], place["y"]))
            bounds = Bounds(longitude, latitude, longitude, latitude)
            copied = {"place": place["place"], "ground_altitude_m": place["ground_m"]}
        yield {
            "rule_json": {name: rule[name] for name in ("key", *STATED)},
            "name": place["name"][:300],
            "floors": place["floors"],
            **bounds._asdict(),
            **copied,
        }


def identity(rule_json: dict[str, Any], west: float, south: float) -> tuple[Any, ...]:
    """A key that is equal for one rule on one place, whichever forecast holds it."""
    return (*(rule_json[name] for name in STATED), round(west, 6), round(south, 6))
