"""Radio data set against what acts have imposed: whether it keeps to it, and the nearest data that does."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import AntennaBounds, AntennaMark, Restriction, TiltBound
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.law.verdicts import above
from apps.compliance.patterns import power_from_erp_w
from apps.formats.values.numbers import format_number

GEOMETRY = {
    "height_m": "altezza del centro elettrico dal suolo di %s m",
    "azimuth_deg": "azimut dal Nord geografico di %s°",
    "mechanical_tilt_deg": "tilt meccanico (positivo in basso) di %s°",
    "east_m": "spostamento a Est del sito di %s m",
    "north_m": "spostamento a Nord del sito di %s m",
}


class Powered(Protocol):
    """A carrier, stored or declared, as far as its power goes."""

    @property
    def power_w(self) -> float | None: ...

    @property
    def erp_w(self) -> float | None: ...

    @property
    def gain_dbi(self) -> float | None: ...


def assessed_power_w(carriers: Iterable[Powered]) -> float:
    """The known watts of these carriers. Where a power and an ERP disagree, the higher counts, as in a forecast."""
    total_w = 0.0
    for each in carriers:
        by_erp_w = power_from_erp_w(each.erp_w, each.gain_dbi) if each.erp_w and each.gain_dbi is not None else 0.0
        total_w += max(each.power_w or 0.0, by_erp_w)
    return total_w


def held(spec: RadioSpec, restrictions: Sequence[Restriction]) -> RadioSpec:
    """The resolved `spec`, changed as little as keeps it within every restriction. Powers are cut in proportion."""
    antennas = list(spec.antennas)
    for bounds in (each.bounds for each in restrictions if each.bounds):
        heir, sharing = _bound_positions(spec, bounds)
        if heir is not None:
            antennas[heir] = _placed(antennas[heir], bounds)
        shared_w = assessed_power_w(carrier for position in sharing for carrier in antennas[position].carriers)
        for position in sharing:
            antennas[position] = _capped(antennas[position], shared_w, bounds.power_w)
    ceiling_w = min((each.ceiling_w for each in restrictions if each.ceiling_w is not None), default=None)
    total_w = assessed_power_w(RadioSpec(tuple(antennas)).carriers())
    return RadioSpec(tuple(_capped(each, total_w, ceiling_w) for each in antennas))


def breached(spec: RadioSpec, restrictions: Sequence[Restriction]) -> list[Restriction]:
    """The restrictions that the resolved `spec` does not keep."""
    return [each for each in restrictions if held(spec, [each]) != spec]


def as_it_binds(restriction: Restriction, spec: RadioSpec) -> Restriction | None:
    """The restriction worded for the antennas of `spec`; None if it is about an antenna that has no successor there."""
    if (bounds := restriction.bounds) is None:
        return restriction
    heir, sharing = _bound_positions(spec, bounds)
    if heir is None and bounds.power_w is not None and sharing:
        heir, bounds = sharing[0], AntennaBounds(bounds.label, power_w=bounds.power_w)
    if heir is None:
        return None
    beside = [spec.antennas[position].label for position in sharing if position != heir]
    return replace(restriction, text=bounds_text(replace(bounds, label=spec.antennas[heir].label), beside))


def _bound_positions(spec: RadioSpec, bounds: AntennaBounds) -> tuple[int | None, list[int]]:
    """The antenna that succeeds the bound one, and those that share its power.

    Antennas are paired with the earlier ones by name or, since a new name frees nothing, by direction. One that is
    added, or turned, shares the power of the earlier one that points most nearly its way.
    """
    earlier, own = bounds.among or (AntennaMark(bounds.label, bounds.pointing_deg),), bounds.position
    apart_deg = [
        [abs(((antenna.azimuth_deg or 0.0) - each.pointing_deg + 180) % 360 - 180) for each in earlier]
        for antenna in spec.antennas
    ]
    pairs = sorted(
        (antenna.label != each.label, apart_deg[now][was], was, now)
        for now, antenna in enumerate(spec.antennas)
        for was, each in enumerate(earlier)
    )
    succeeds: dict[int, int] = {}
    for _renamed, _deg, was, now in pairs:
        if now not in succeeds and was not in succeeds.values():
            succeeds[now] = was
    heir = next((now for now, was in succeeds.items() if was == own), None)

    def shares(now: int) -> bool:
        rival_deg = apart_deg[now][succeeds[now]] if now in succeeds else math.inf
        return bool(bounds.among) and min(apart_deg[now]) == apart_deg[now][own] < rival_deg

    return heir, [now for now in range(len(spec.antennas)) if now == heir or shares(now)]


def _placed(antenna: AntennaSpec, bounds: AntennaBounds) -> AntennaSpec:
    fixed = {name: value for name in GEOMETRY if (value := getattr(bounds, name)) is not None}
    return replace(antenna, carriers=tuple(_tilted(each, bounds.tilts) for each in antenna.carriers), **fixed)


def _tilted(carrier: CarrierSpec, tilts: Sequence[TiltBound]) -> CarrierSpec:
    """A carrier on a new frequency takes the tilt of the nearest one prescribed."""
    if not tilts:
        return carrier
    bound = min(tilts, key=lambda each: abs(each.frequency_mhz - (carrier.frequency_mhz or 0.0)))
    declared = {carrier.electrical_tilt_deg, carrier.electrical_tilt_max_deg or carrier.electrical_tilt_deg}
    highest_deg = bound.tilt_deg if bound.max_deg is None else bound.max_deg
    if all(tilt is not None and bound.tilt_deg <= tilt <= highest_deg for tilt in declared):
        return carrier
    return replace(carrier, electrical_tilt_deg=bound.tilt_deg, electrical_tilt_max_deg=bound.max_deg)


def _capped(antenna: AntennaSpec, total_w: float, ceiling_w: float | None) -> AntennaSpec:
    """The antenna with its powers cut by the factor that takes `total_w` to `ceiling_w`, rounded down as printed."""
    if ceiling_w is None or not above(total_w, ceiling_w):
        return antenna

    def cut(watts: float | None) -> float | None:
        return None if watts is None else float(printed_power_w(watts * ceiling_w / total_w))

    carriers = (replace(each, power_w=cut(each.power_w), erp_w=cut(each.erp_w)) for each in antenna.carriers)
    return replace(antenna, carriers=tuple(carriers))


def bounds_between(filed: RadioSpec, prescribed: RadioSpec) -> Iterator[AntennaBounds]:
    """What `prescribed` requires of each antenna that it changes. Both specs are resolved."""
    among = tuple(AntennaMark(each.label, each.azimuth_deg or 0.0) for each in prescribed.antennas)
    for position, (old, new) in enumerate(zip(filed.antennas, prescribed.antennas, strict=True)):
        moved = {name: getattr(new, name) for name in GEOMETRY if getattr(new, name) != getattr(old, name)}
        power_w = round(assessed_power_w(new.carriers), 9)
        tilts = tuple(
            TiltBound(now.frequency_mhz or 0.0, now.electrical_tilt_deg, now.electrical_tilt_max_deg)
            for was, now in zip(old.carriers, new.carriers, strict=True)
            if now.electrical_tilt_deg is not None and now.electrical_tilt_deg != was.electrical_tilt_deg
        )
        capped = not math.isclose(power_w, assessed_power_w(old.carriers), rel_tol=1e-6)
        if moved or tilts or capped:
            bounds = AntennaBounds(new.label, new.azimuth_deg or 0.0, power_w if capped else None, tilts=tilts, **moved)
            yield replace(bounds, among=among, position=position)


def bounds_text(bounds: AntennaBounds, beside: Sequence[str] = ()) -> str:
    """An antenna's bounds as a sentence. `beside` names the antennas that share its power."""
    duties = [
        text % format_number(value) for name, text in GEOMETRY.items() if (value := getattr(bounds, name)) is not None
    ]
    if bounds.power_w is not None:
        shared = f", compresa quella di {', '.join(f'«{label}»' for label in beside)}" if beside else ""
        duties.append(f"potenza in antenna non superiore a {format_number(bounds.power_w)} W in tutto{shared}")
    for tilt in bounds.tilts:
        low, band = format_number(tilt.tilt_deg), format_number(tilt.frequency_mhz)
        span = f"di {low}°" if tilt.max_deg is None else f"tra {low}° e {format_number(tilt.max_deg)}°"
        duties.append(f"tilt elettrico {span} a {band} MHz")
    return f"Antenna «{bounds.label}»: {'; '.join(duties)}."
