"""What a forecast's places are called."""

from collections.abc import Iterable

from apps.compliance.forecast import Level, Setting, Spot
from apps.compliance.notes import some_names


def listed(names: Iterable[str]) -> str:
    """The first few distinct names in quotes, and a count of the others."""
    return some_names(list(dict.fromkeys(names)))


def floor_name(floor: int) -> str:
    """A floor in Italian, as in "piano terra" or "2° piano"."""
    return f"{floor}° piano" if floor else "piano terra"


def level_name(level: Level | Spot) -> str:
    """A level in Italian: its floor or, if it is on none, its setting."""
    if level.setting is Setting.HEIGHT and level.floor:
        return f"{floor_name(level.floor)} circa"
    return level.setting.label.lower() if level.floor is None else floor_name(level.floor)


def place_name(spot: Spot) -> str:
    """A spot in Italian: its building or receptor and its level, or else its setting."""
    return spot.setting.label if spot.setting in (Setting.GROUND, Setting.POINT) else f"{spot.name}, {level_name(spot)}"
