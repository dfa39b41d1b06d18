"""What a forecast's places are called."""

from collections.abc import Iterable

from apps.compliance.forecast import Level, Setting, Spot

NAMES_SHOWN = 5


def listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    shown = ", ".join(f"«{name}»" for name in unique[:NAMES_SHOWN])
    return shown if len(unique) <= NAMES_SHOWN else f"{shown} e altri ({len(unique) - NAMES_SHOWN})"


def floor_name(floor: int) -> str:
    return f"{floor}° piano" if floor else "piano terra"


def level_name(level: Level | Spot) -> str:
    return level.setting.label.lower() if level.floor is None else floor_name(level.floor)


def place_name(spot: Spot) -> str:
    return spot.setting.label if spot.setting in (Setting.GROUND, Setting.POINT) else f"{spot.name}, {level_name(spot)}"
