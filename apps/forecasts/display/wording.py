"""Places and figures in Italian words, for pages and documents alike."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from apps.catasto.display.place_facts import facts_text
from apps.compliance.forecast import CheckValue, Spot
from apps.compliance.law.rounding import printed_index
from apps.forecasts.rules.place_names import place_name
from apps.forecasts.snapshots.question import PlaceRule
from apps.formats.geo.coordinates import format_dms
from apps.formats.values.numbers import format_number

WINDS = ("nord", "nord-est", "est", "sud-est", "sud", "sud-ovest", "ovest", "nord-ovest")


def bearing(x: float, y: float) -> str:
    """The distance and direction of (x, y) from the site, as in "63 m a nord-est"."""
    if (distance_m := math.hypot(x, y)) < 1:
        return "sul sito"
    return f"{format_number(distance_m, 0)} m a {WINDS[round(math.degrees(math.atan2(x, y)) / 45) % 8]}"


def where(spot: Spot) -> str:
    """A spot in words: its name, its bearing from the site and its height above the ground."""
    return f"{place_name(spot)} ({bearing(spot.x, spot.y)}, a {format_number(spot.height_m, 1)} m dal suolo)"


def rule_text(rule: PlaceRule) -> str:
    """What a `PlaceRule` assumes, in words."""
    return facts_text(rule.facts)


def position_text(latitude: float, longitude: float) -> str:
    """A position in degrees, minutes and seconds."""
    return ", ".join(format_dms(latitude, longitude))


def spans_bands(check: CheckValue) -> bool:
    """Whether bands with different limits weigh on the point, so that its field cannot be set against one of them."""
    return check.index * check.threshold_vm**2 < 0.99 * check.e_vm**2


def threshold_text(check: CheckValue) -> str:
    """A check's threshold in V/m, as text, or "per banda" where it has no single one."""
    return "per banda" if spans_bands(check) else format_number(check.threshold_vm)


def percent_text(share: float | Decimal, rounding: str = ROUND_FLOOR) -> str:
    """A share of 1 as a percentage with one decimal, or two significant figures. What is allowed is rounded down."""
    percent = Decimal(f"{100 * share:.10g}")
    step = Decimal(1).scaleb(min(-1, percent.adjusted() - 1))
    return f"{format_number(percent.quantize(step, rounding).normalize())} %"


def factor_text(factor: float | Decimal) -> str:
    """A factor on the assessed power, rounded down: "21,6 % della potenza valutata", or "22,7 volte" it."""
    if factor < 2:
        return f"{percent_text(factor)} della potenza valutata"
    times = Decimal(f"{factor:.10g}").quantize(Decimal("0.1"), ROUND_FLOOR)
    return f"{format_number(times.normalize())} volte la potenza valutata"


def field_text(e_vm: float) -> str:
    """A field in V/m, rounded up to two decimals so that a value just above a threshold never reads as it."""
    return format_number(Decimal(f"{e_vm:.6g}").quantize(Decimal("0.01"), ROUND_CEILING))


def index_text(index: float) -> str:
    """An exposure index as pages and documents print it."""
    return format_number(printed_index(index))
