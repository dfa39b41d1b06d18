"""Places and figures in Italian words, for pages and documents alike."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, Decimal

from apps.compliance.forecast import CheckValue, ForecastOutcome, Level, Setting, Spot
from apps.compliance.law.rounding import printed_index
from apps.forecasts.snapshots.question import PlaceRule
from apps.formats.geo.coordinates import format_dms
from apps.formats.values.numbers import format_number

NAMES_SHOWN = 5
WINDS = ("nord", "nord-est", "est", "sud-est", "sud", "sud-ovest", "ovest", "nord-ovest")
TONES = {ForecastOutcome.COMPLIANT: "ok", ForecastOutcome.MEASURE: "warning", ForecastOutcome.OVER: "bad"}
SHORT_OUTCOMES = {
    ForecastOutcome.COMPLIANT: "Conforme",
    ForecastOutcome.MEASURE: "Da misurare",
    ForecastOutcome.OVER: "Superamento",
}


def listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    shown = ", ".join(f"«{name}»" for name in unique[:NAMES_SHOWN])
    return shown if len(unique) <= NAMES_SHOWN else f"{shown} e altri ({len(unique) - NAMES_SHOWN})"


def floor_name(floor: int) -> str:
    return f"{floor}° piano" if floor else "piano terra"


def level_name(level: Level | Spot) -> str:
    return level.setting.label.lower() if level.floor is None else floor_name(level.floor)


def bearing(x: float, y: float) -> str:
    """ "63 m a nord-est", from the site."""
    if (distance_m := math.hypot(x, y)) < 1:
        return "sul sito"
    return f"{format_number(distance_m, 0)} m a {WINDS[round(math.degrees(math.atan2(x, y)) / 45) % 8]}"


def place_name(spot: Spot) -> str:
    return spot.setting.label if spot.setting in (Setting.GROUND, Setting.POINT) else f"{spot.name}, {level_name(spot)}"


def where(spot: Spot) -> str:
    return f"{place_name(spot)} ({bearing(spot.x, spot.y)}, a {format_number(spot.height_m, 1)} m dal suolo)"


def rule_text(rule: PlaceRule) -> str:
    parts = [choice.label.lower() for choice in (rule.place, rule.roof) if choice]
    parts += ["pareti senza finestre"] if rule.windowless else []
    parts += [f"attenuazione documentata di {format_number(rule.documented_db)} dB"] if rule.documented_db else []
    return "; ".join(parts)


def position_text(latitude: float, longitude: float) -> str:
    return ", ".join(format_dms(latitude, longitude))


def threshold_text(check: CheckValue) -> str:
    """V/m. Where bands with different limits weigh on the point, the field cannot be set against the lowest alone."""
    mixed = check.index * check.threshold_vm**2 < 0.99 * check.e_vm**2
    return format_number(check.threshold_vm) + (" o più" if mixed else "")


def field_text(e_vm: float) -> str:
    """V/m, rounded up to two decimals: a value just above a threshold never reads as the threshold."""
    return format_number(Decimal(f"{e_vm:.6g}").quantize(Decimal("0.01"), ROUND_CEILING))


def index_text(index: float) -> str:
    return format_number(printed_index(index))
