"""What changed between two specs, in words."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from apps.catasto.models.patterns import Library
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, Item
from apps.catasto.selectors.radio import library_of, resolve
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec, antenna_name, carrier_name
from apps.compliance.validation import italian

T = TypeVar("T")


def differences(old: RadioSpec, new: RadioSpec) -> list[str]:
    """One sentence for each antenna or carrier added, removed or changed. Order alone is no difference.

    Gains and powers are compared as a forecast would use them, so a new pattern shows the gain that it brings.
    """
    library = library_of(old, new)
    before, after = _comparable(old, library), _comparable(new, library)
    lines: list[str] = []
    keys: list[Callable[[AntennaSpec], Hashable]] = [_identity, _label, lambda a: (a.azimuth_deg, a.height_m)]
    for was, now in _paired(before.antennas, after.antennas, keys):
        lines += _antenna_lines(before, was, after, now, library)
    old_w, new_w = before.total_power_w, after.total_power_w
    if old_w is not None and new_w is not None and not math.isclose(old_w, new_w):
        message = _("Potenza totale in antenna: da %(old)s W a %(new)s W.")
        digits = 6 if italian(old_w, 6) != italian(new_w, 6) else 9
        lines.append(message % {"old": italian(old_w, digits), "new": italian(new_w, digits)})
    return lines


def loses_values(old: RadioSpec, new: RadioSpec) -> bool:
    """Whether `new` does more than fill the gaps of `old`, row for row, or describe what had no antenna."""
    library = library_of(old, new)
    before, after = _comparable(old, library), _comparable(new, library)
    if len(before.antennas) != len(after.antennas):
        return bool(before.antennas)
    for was, now in zip(before.antennas, after.antennas, strict=True):
        if was.carriers and len(was.carriers) != len(now.carriers):
            return True
        rows: list[tuple[Any, Any, Sequence[Item]]] = [(was, now, ANTENNA_ITEMS)]
        rows += ((*pair, CARRIER_ITEMS) for pair in zip(was.carriers, now.carriers, strict=False))
        if any(_had_meaning(item, row[0]) for row in rows for item, _old, _new in _changed(*row)):
            return True
    return False


def _had_meaning(item: Item, row: Any) -> bool:
    """On a carrier that could be computed, an empty α24 meant 1 and an empty tilt the pattern's."""
    if item.name in ("alpha24", "electrical_tilt_deg", "electrical_tilt_max_deg") and row.pattern_id and row.power_w:
        return True
    return getattr(row, item.name) not in (None, "")


def _comparable(spec: RadioSpec, library: Library) -> RadioSpec:
    """As the catasto would keep it, where an antenna with no name takes its number."""
    antennas = enumerate(resolve(spec, library).antennas, 1)
    return RadioSpec(tuple(replace(antenna, label=antenna.label or str(number)) for number, antenna in antennas))


def _identity(row: Hashable) -> Hashable:
    return row


def _label(antenna: AntennaSpec) -> str:
    return antenna.label.casefold()


def _paired(
    old: Sequence[T], new: Sequence[T], keys: Sequence[Callable[[T], Hashable]]
) -> list[tuple[int | None, int | None]]:
    """Positions of the rows that are the same thing, by each key in turn. The removed ones come last."""
    free = list(range(len(old)))
    partners: dict[int, int] = {}
    for key in keys:
        for now in (position for position in range(len(new)) if position not in partners):
            was = next((position for position in free if key(old[position]) == key(new[now])), None)
            if was is not None:
                partners[now] = was
                free.remove(was)
    return [*((partners.get(now), now) for now in range(len(new))), *((was, None) for was in free)]


def _antenna_lines(old: RadioSpec, was: int | None, new: RadioSpec, now: int | None, library: Library) -> Iterator[str]:
    if now is None:
        assert was is not None
        yield _("%s: tolta, con tutte le sue portanti.") % antenna_name(old.antennas[was], was)
        return
    after = new.antennas[now]
    name = antenna_name(after, now)
    before = AntennaSpec() if was is None else old.antennas[was]
    if was is None:
        yield _added(name, replace(before, label=after.label), after, ANTENNA_ITEMS, library)
    elif changes := _described(before, after, ANTENNA_ITEMS, library):
        yield f"{name}: {changes}."
    keys: list[Callable[[CarrierSpec], Hashable]] = [
        _identity,
        lambda carrier: (carrier.frequency_mhz, carrier.technology),
        lambda carrier: carrier.frequency_mhz,
        lambda carrier: (carrier.technology, carrier.pattern_id),
    ]
    for then, position in _paired(before.carriers, after.carriers, keys):
        if position is None:
            assert then is not None
            yield _("%s: tolta.") % f"{name}, {carrier_name(before.carriers[then], then)}"
            continue
        carrier = after.carriers[position]
        where = f"{name}, {carrier_name(carrier, position)}"
        if then is None:
            yield _added(where, CarrierSpec(frequency_mhz=carrier.frequency_mhz), carrier, CARRIER_ITEMS, library)
        elif changes := _described(before.carriers[then], carrier, CARRIER_ITEMS, library):
            yield f"{where}: {changes}."


def _changed(old: Any, new: Any, items: Sequence[Item]) -> Iterator[tuple[Item, Any, Any]]:
    for item in items:
        was, now = getattr(old, item.name), getattr(new, item.name)
        numbers = item.is_number and was is not None and now is not None
        if not (math.isclose(was, now, rel_tol=1e-10) if numbers else was == now):
            yield item, was, now


def _added(name: str, blank: Any, row: Any, items: Sequence[Item], library: Library) -> str:
    values = [f"{_noun(item)} {_shown(item, now, library)}" for item, _was, now in _changed(blank, row, items)]
    return _("%s: aggiunta") % name + (f" ({'; '.join(values)})." if values else ".")


def _described(old: Any, new: Any, items: Sequence[Item], library: Library) -> str:
    parts = []
    for item, was, now in _changed(old, new, items):
        if was in (None, ""):
            text = _("%(item)s %(new)s (prima mancava)")
        else:
            text = _("%(item)s ora manca (era %(old)s)") if now in (None, "") else _("%(item)s da %(old)s a %(new)s")
        parts.append(text % {"item": _noun(item), "old": _shown(item, was, library), "new": _shown(item, now, library)})
    return "; ".join(parts)


def _noun(item: Item) -> str:
    label = str(item.label)
    return label[0].lower() + label[1:] if label[1].islower() else label


def _shown(item: Item, value: Any, library: Library) -> str:
    if value in (None, ""):
        return ""
    if item.name == "pattern_id":
        return f"«{library[value].name}»" if value in library else _("n. %s") % value
    return item.shown(float(f"{value:.8g}") if item.is_number else value)
