"""A variant's changes, made to a spec and put into words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.catasto.models.radio_items import validate
from apps.catasto.rules.bands import band_of, in_band
from apps.catasto.rules.beams import has_moving_beams
from apps.catasto.rules.designs import has_erp_alone
from apps.catasto.rules.restrictions import breached, held, tilt_range, tilt_within
from apps.catasto.selectors.radio import library_of
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.errors import InputError
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.pattern_sets import tilt_of
from apps.compliance.patterns import Pattern
from apps.compliance.power import carrier_power_w
from apps.compliance.validation import italian
from apps.forecasts.snapshots.question import Change
from apps.formats.values.numbers import format_allowed, format_number


def changed_spec(spec: RadioSpec, changes: Sequence[Change]) -> RadioSpec:
    """The spec with a variant's changes made.

    Powers are rounded down as a document prints them, so that what is prescribed is what was computed.
    """
    patterns = {}
    if any(_tilts(each) or each.held_to for each in changes) or any(map(has_erp_alone, spec.carriers())):
        patterns = {pk: row.pattern() for pk, row in library_of(spec).items() if row.is_ready}
    for change in changes:
        if change.held_to:
            spec = _with_beams_unmoved(spec, held(spec, change.held_to), patterns)
            continue
        if not set(change.antennas) <= set(range(len(spec.antennas))):
            raise InputError("La variante indica un'antenna che l'impianto non ha.")
        if (change.band_mhz or change.carriers) and not _chosen_carriers(change, spec):
            raise InputError("La variante indica una banda o una portante che le antenne scelte non hanno.")
        spec = RadioSpec(
            tuple(
                _antenna(antenna, change, patterns) if index in change.antennas or not change.antennas else antenna
                for index, antenna in enumerate(spec.antennas)
            )
        )
        validate(spec)
    return spec


def kept_within(spec: RadioSpec, changes: Sequence[Change], binding: Sequence[Restriction]) -> tuple[Change, ...]:
    """The changes, held to the restrictions that are `binding` now wherever they were held before, and at the end."""
    kept = []
    for step in (*(None if each.held_to else each for each in changes), None):
        if step is None and not breached(spec, binding):
            continue
        kept.append(step or Change(held_to=tuple(binding)))
        spec = changed_spec(spec, kept[-1:])
    return tuple(kept)


def _with_beams_unmoved(before: RadioSpec, after: RadioSpec, patterns: dict[int, Pattern]) -> RadioSpec:
    """A tilt in force cannot be met by shifting beams that move. It stays breached, and so stops the parere."""

    def carrier(was: CarrierSpec, now: CarrierSpec) -> CarrierSpec:
        if (pattern := patterns.get(was.pattern_id or 0)) is None or not has_moving_beams(pattern):
            return now
        return replace(
            now, electrical_tilt_deg=was.electrical_tilt_deg, electrical_tilt_max_deg=was.electrical_tilt_max_deg
        )

    pairs = zip(before.antennas, after.antennas, strict=True)
    return RadioSpec(
        tuple(replace(new, carriers=tuple(map(carrier, old.carriers, new.carriers))) for old, new in pairs)
    )


def _tilts(change: Change) -> bool:
    return bool(change.electrical_tilt_deg) or (change.min_tilt_deg, change.max_tilt_deg) != (None, None)


def _concerns(change: Change, position: int, carrier: CarrierSpec) -> bool:
    band = band_of(change.band_mhz) if change.band_mhz else None
    return in_band(carrier.frequency_mhz, band) and (position in change.carriers or not change.carriers)


def _chosen_carriers(change: Change, spec: RadioSpec) -> list[CarrierSpec]:
    antennas = [spec.antennas[index] for index in change.antennas] or spec.antennas
    return [each for one in antennas for position, each in enumerate(one.carriers) if _concerns(change, position, each)]


def _antenna(antenna: AntennaSpec, change: Change, patterns: dict[int, Pattern]) -> AntennaSpec:
    azimuth_deg = antenna.azimuth_deg
    return replace(
        antenna,
        height_m=_added(antenna.height_m, change.height_m),
        azimuth_deg=round(((azimuth_deg or 0) + change.azimuth_deg) % 360, 6) if change.azimuth_deg else azimuth_deg,
        mechanical_tilt_deg=round(antenna.mechanical_tilt_deg + change.mechanical_tilt_deg, 6),
        east_m=round(antenna.east_m + change.east_m, 6),
        north_m=round(antenna.north_m + change.north_m, 6),
        carriers=tuple(
            _carrier(each, change, patterns.get(each.pattern_id or 0)) if _concerns(change, position, each) else each
            for position, each in enumerate(antenna.carriers)
        ),
    )


def _carrier(carrier: CarrierSpec, change: Change, pattern: Pattern | None) -> CarrierSpec:
    if change.power_factor != 1:
        if pattern and pattern.system and has_erp_alone(carrier):
            raise InputError(
                f"Della portante a {_band(carrier)} è nota solo l'ERP, che per un sistema calcolato non basta: indica "
                "prima la potenza in antenna."
            )
        power_w, erp_w = (
            None if watts is None else float(printed_power_w(watts * change.power_factor))
            for watts in (carrier.power_w, carrier.erp_w)
        )
        carrier = replace(carrier, power_w=power_w, erp_w=erp_w)
    if not _tilts(change):
        return carrier
    if pattern and pattern.sphere:
        raise InputError(
            f"La portante a {_band(carrier)} è di una parabola o di un sistema calcolato, e non ha un tilt elettrico "
            "da variare: cambia quello meccanico, o scegli le altre portanti."
        )
    if pattern and has_moving_beams(pattern):
        raise InputError(
            f"La portante a {_band(carrier)} ha fasci mobili, e un tilt elettrico non limita dove puntano. Cambia la "
            "potenza o il tilt meccanico, scegli le altre portanti, oppure chiedi al gestore di dichiarare fasci o un "
            "intervallo di puntamento più stretti."
        )
    untouched = carrier
    if pattern and pattern.is_set and carrier.electrical_tilt_deg is None:  # It is assessed at all its files' tilts.
        own_deg = [tilt_of(each) for each in pattern.beams]
        carrier = replace(carrier, electrical_tilt_deg=min(own_deg), electrical_tilt_max_deg=max(own_deg))
    built_in_deg = pattern.built_in_tilt_deg if pattern else None
    tilt_deg = built_in_deg if carrier.electrical_tilt_deg is None else carrier.electrical_tilt_deg
    if tilt_deg is None:
        raise InputError(
            f"Il tilt elettrico della portante a {_band(carrier)} non si può variare: non ha un diagramma verticale "
            "con un massimo. Scegli le altre portanti."
        )
    step = change.electrical_tilt_deg
    highest_deg = _added(carrier.electrical_tilt_max_deg, step)
    shifted = replace(carrier, electrical_tilt_deg=_added(tilt_deg, step), electrical_tilt_max_deg=highest_deg)
    bounded = tilt_within(shifted, change.min_tilt_deg, change.max_tilt_deg)
    return bounded if step or bounded != shifted else untouched


def _added(value: float | None, step: float) -> float | None:
    return None if value is None else round(value + step, 6)


def _signed(value: float) -> str:
    return ("+" if value > 0 else "−") + format_number(abs(value))


def _shift(east_m: float, north_m: float) -> str:
    steps = ((east_m, "Est", "Ovest"), (north_m, "Nord", "Sud"))
    return " e ".join(f"{format_number(abs(m))} m a {ahead if m > 0 else back}" for m, ahead, back in steps if m)


def summary(changes: Sequence[Change], spec: RadioSpec) -> str:
    """A variant's changes in one line, as in "Settore 1: potenza al 50 %, altezza +3 m"."""
    steps = []
    for change in changes:
        if change.held_to:
            steps.append("Entro i vincoli in vigore")
            continue
        frequencies = ", ".join(dict.fromkeys(map(_band, _chosen_carriers(change, spec))))
        only = f" a {frequencies}" if change.band_mhz or change.carriers else ""
        parts = (
            (change.power_factor != 1, f"potenza al {italian(100 * change.power_factor, 3)} %{only}"),
            (change.mechanical_tilt_deg, f"tilt meccanico {_signed(change.mechanical_tilt_deg)}°"),
            (change.electrical_tilt_deg, f"tilt elettrico {_signed(change.electrical_tilt_deg)}°{only}"),
            (change.min_tilt_deg is not None, f"tilt elettrico da {format_number(change.min_tilt_deg or 0)}°{only}"),
            (
                change.max_tilt_deg is not None,
                f"tilt elettrico fino a {format_number(change.max_tilt_deg or 0)}°{only}",
            ),
            (change.azimuth_deg, f"azimut {_signed(change.azimuth_deg)}°"),
            (change.height_m, f"altezza {_signed(change.height_m)} m"),
            (change.east_m or change.north_m, f"spostamento di {_shift(change.east_m, change.north_m)}"),
        )
        names = ", ".join(spec.antennas[index].label for index in change.antennas) or "Tutte le antenne"
        steps.append(f"{names}: {', '.join(text for made, text in parts if made)}")
    return "; ".join(steps)


def obligations(filed: RadioSpec, variant: RadioSpec) -> list[str]:
    """Sentences that give the values required of each antenna that the variant changes.

    Antennas with the same duties share a sentence.
    """
    bound: dict[str, list[str]] = {}
    for old, new in zip(filed.antennas, variant.antennas, strict=True):
        if duties := "; ".join(_duties(old, new)):
            bound.setdefault(duties, []).append(f"«{new.label}»")
    return [
        f"{'Antenna' if len(names) == 1 else 'Ciascuna delle antenne'} {', '.join(names)}: {duties}."
        for duties, names in bound.items()
    ]


def _duties(old: AntennaSpec, new: AntennaSpec) -> Iterator[str]:
    for name, label, unit in (
        ("height_m", "altezza del centro elettrico dal suolo", " m"),
        ("azimuth_deg", "azimut dal Nord geografico", "°"),
        ("mechanical_tilt_deg", "tilt meccanico (positivo in basso)", "°"),
    ):
        before, after = getattr(old, name) or 0.0, getattr(new, name) or 0.0
        if not math.isclose(before, after, abs_tol=1e-6):
            yield f"{label} di {format_number(after)}{unit} anziché {format_number(before)}{unit}"
    if shift := _shift(round(new.east_m - old.east_m, 5), round(new.north_m - old.north_m, 5)):
        yield f"posizione spostata di {shift} rispetto a quella dichiarata"
    pairs = list(zip(old.carriers, new.carriers, strict=True))
    caps = {
        "potenza in antenna": [(now, _cap_w(now)) for was, now in pairs if was.power_w != now.power_w],
        "ERP": [(now, now.erp_w) for was, now in pairs if was.erp_w != now.erp_w],
    }
    for label, capped in caps.items():
        if capped:
            listed = (f"{format_allowed(watts or 0)} W a {_named(each, new)}" for each, watts in capped)
            yield f"{label} non superiore a {', '.join(listed)}"
    if tilted := [now for was, now in pairs if tilt_range(was) != tilt_range(now)]:
        yield "tilt elettrico " + ", ".join(f"{_tilt(each)} a {_named(each, new)}" for each in tilted)


def _cap_w(carrier: CarrierSpec) -> float | None:
    """The assessed power as it is prescribed. One that follows from the ERP is rounded down."""
    watts = carrier_power_w(carrier)
    return watts if watts is None or watts == carrier.power_w else float(printed_power_w(watts))


def _named(carrier: CarrierSpec, antenna: AntennaSpec) -> str:
    """A carrier's frequency and, where the antenna has others on it, its number."""
    if sum(each.frequency_mhz == carrier.frequency_mhz for each in antenna.carriers) == 1:
        return _band(carrier)
    number = next(number for number, each in enumerate(antenna.carriers, 1) if each is carrier)
    return f"{_band(carrier)} (portante {number})"


def _band(carrier: CarrierSpec) -> str:
    return f"{format_number(carrier.frequency_mhz or 0)} MHz"


def _tilt(carrier: CarrierSpec) -> str:
    low, high = format_number(carrier.electrical_tilt_deg or 0), carrier.electrical_tilt_max_deg
    return f"di {low}°" if high is None else f"tra {low}° e {format_number(high)}°"
