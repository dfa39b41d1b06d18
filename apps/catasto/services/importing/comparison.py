"""A register's configuration set against a stored one. What the register does not state is never a difference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from apps.catasto.models import Antenna, Carrier, Configuration
from apps.catasto.services.importing.configurations import Addition
from apps.catasto.services.radio_corrections import SAME_POWER
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold

_OF_ANTENNA = ("height_m", "altitude_m", "azimuth_deg", "mechanical_tilt_deg", "model", "size_m")
_OF_CARRIER = ("power_w", "erp_w", "gain_dbi", "electrical_tilt_deg", "technology", "pattern_file")
_OF_PATTERN = ("model", "pattern_file", "electrical_tilt_deg")
_CLASS = ("power_class", "power_class_min_w", "power_class_max_w")

Emission = tuple[Antenna, Carrier | None]


@dataclass
class RadioComparison:
    """What the register changes, in words, and the values that it has for the stored rows' empty fields."""

    lines: list[str] = field(default_factory=list)
    fills: dict[Any, dict[str, Any]] = field(default_factory=dict)
    loses_detail: bool = False


def compare(stored: Configuration, listed: Addition) -> RadioComparison:
    """Compare the two, and give the listed rows what only the stored ones know. Prefetch `antennas__carriers`."""
    result, radio = RadioComparison(), listed.radio
    old = [(antenna, carrier) for antenna in stored.antennas.all() for carrier in antenna.carriers.all() or [None]]
    if old and (radio.carriers or (radio.antennas and not any(carrier for _antenna, carrier in old))):
        _compare_rows(old, listed, result)
        if not result.lines and radio.declared_power_w:
            _compare_totals(stored, listed, result)
    else:
        _compare_totals(stored, listed, result)
        result.loses_detail = bool(old)
    new = listed.configuration
    if new.power_class and stored.power_class not in ("", new.power_class):
        result.lines.append(_line(_("Classe di potenza"), stored.power_class, new.power_class))
    names = [] if stored.total_power_w() else ["declared_power_w", *(() if stored.power_class else _CLASS)]
    names += [] if stored.reference or stored.authorised_on else ["reference", "authorised_on"]
    for name in names:
        if getattr(stored, name) in (None, "") and getattr(new, name) not in (None, ""):
            result.fills.setdefault(stored, {})[name] = getattr(new, name)
    return result


def _compare_totals(stored: Configuration, listed: Addition, result: RadioComparison) -> None:
    stored_w, new = stored.total_power_w(), listed.configuration
    if stored_w is None:
        return
    if (listed_w := listed.radio.total_power_w) is not None:
        carriers = (carrier for antenna in stored.antennas.all() for carrier in antenna.carriers.all())
        declared_w = sum(each.power_w or 0.0 for each in carriers)  # A register may know nothing of a higher ERP.
        if not (_same(stored_w, listed_w) or _same(declared_w, listed_w)):
            result.lines.append(_line(_("Potenza totale (W)"), stored_w, listed_w))
    elif not (new.power_class_min_w or 0) <= stored_w <= (new.power_class_max_w or math.inf):
        result.lines.append(_line(_("Potenza totale (W)"), stored_w, new.power_class))


def _compare_rows(old: list[Emission], listed: Addition, result: RadioComparison) -> None:
    radio = listed.radio
    new: list[Emission] = [(carrier.antenna, carrier) for carrier in radio.carriers]
    new += [(antenna, None) for antenna in radio.antennas if all(antenna is not each for each, _carrier in new)]
    tilts = (each for data in listed.entry.radio for each in (data.mechanical_tilt_deg, data.total_tilt_deg))
    unstated = set() if any(each is not None for each in tilts) else {"mechanical_tilt_deg"}
    for was, now in _paired(old, new):
        if was is None or now is None:
            result.lines.append((_("%s: non c'è più") if was else _("%s: in più")) % _name(was or now))
            continue
        changed, kept = set(), []
        if now[0].height_m is None and was[0].height_m is not None and was[0].height_m == now[0].altitude_m:
            changed.add("altitude_m")
            result.lines.append(_("%s: l'altezza registrata è in realtà una quota sul mare") % _name(was))
        for before, after, names in ((was[0], now[0], _OF_ANTENNA), (was[1], now[1], _OF_CARRIER)):
            for name in names if before and after else ():
                had, has = getattr(before, name), getattr(after, name)
                if has in (None, "") or name in unstated:
                    kept.append((after, name, had))
                elif had in (None, ""):
                    result.fills.setdefault(before, {})[name] = has
                elif not _same(had, has):
                    changed.add(name)
                    label = type(before)._meta.get_field(name).verbose_name  # type: ignore[union-attr]
                    result.lines.append(_line(f"{_name(was)}, {label}", had, has))
        if was[1] and now[1]:
            kept += [(now[1], name, getattr(was[1], name)) for name in ("pattern_id", "electrical_tilt_max_deg")]
        _keep(kept, changed, has_power=bool(now[1] and (now[1].power_w or now[1].erp_w)), listed=listed)


def _keep(kept: list[tuple[Any, str, Any]], changed: set[str], *, has_power: bool, listed: Addition) -> None:
    """Copy the stored values, but not those that a changed one makes untrue."""
    outdated = {"power_w", "erp_w"} if has_power or listed.configuration.power_class else set()
    if changed & set(_OF_PATTERN):
        outdated |= {"pattern_id", "pattern_file", "gain_dbi", "electrical_tilt_max_deg"}
    if "model" in changed:
        outdated.add("size_m")
    if "altitude_m" in changed:
        outdated.add("height_m")
    for row, name, value in kept:
        if name not in outdated:
            setattr(row, name, value)


def _paired(old: list[Emission], new: list[Emission]) -> Iterator[tuple[Emission | None, Emission | None]]:
    """Each carrier with the one on its frequency that is most alike, whatever the order of the rows."""
    costs = [
        (_unlikeness(was, now), before, after)
        for before, was in enumerate(old)
        for after, now in enumerate(new)
        if (was[1] and was[1].frequency_mhz) == (now[1] and now[1].frequency_mhz)
    ]
    olds, news = dict(enumerate(old)), dict(enumerate(new))
    for _cost, before, after in sorted(costs):
        if before in olds and after in news:
            yield olds.pop(before), news.pop(after)
    yield from ((was, None) for was in olds.values())
    yield from ((None, now) for now in news.values())


def _unlikeness(was: Emission, now: Emission) -> tuple[float, ...]:
    def apart(part: int, name: str) -> float:
        return abs((getattr(was[part], name, 0) or 0) - (getattr(now[part], name, 0) or 0))

    turn_deg = apart(0, "azimuth_deg")
    others = apart(1, "power_w"), apart(1, "erp_w"), apart(1, "electrical_tilt_deg")
    return min(turn_deg, 360 - turn_deg), apart(0, "height_m"), *others


def _same(had: Any, has: Any) -> bool:
    return fold(had) == fold(has) if isinstance(had, str) else math.isclose(had, has, rel_tol=SAME_POWER)


def _name(emission: Any) -> str:
    antenna, carrier = emission
    where = "" if antenna.azimuth_deg is None else f" a {format_number(antenna.azimuth_deg)}°"
    return f"{carrier or _('Antenna')}{where}"


def _line(label: str, *values: Any) -> str:
    before, after = (each if isinstance(each, str) else format_number(round(each, 4)) for each in values)
    return f"{label}: {before} → {after}"
