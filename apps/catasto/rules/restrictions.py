"""Radio data set against what acts have imposed: whether it keeps to it, and the nearest data that does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.catasto.rules.bands import Band, band_of, band_text, in_band
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import AntennaBounds, AntennaMark, BandPower, Restriction, TiltBound
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.law.verdicts import above
from apps.compliance.patterns import signed_deg
from apps.compliance.power import assessed_power_w
from apps.formats.values.numbers import format_allowed, format_number

GEOMETRY = {
    "height_m": "altezza del centro elettrico dal suolo di %s m",
    "azimuth_deg": "azimut dal Nord geografico di %s°",
    "mechanical_tilt_deg": "tilt meccanico (positivo in basso) di %s°",
    "east_m": "spostamento a Est del sito di %s m",
    "north_m": "spostamento a Nord del sito di %s m",
}


# An antenna that is added this near to a prescribed azimuth, or to the one that it replaced, serves the same sector.
SAME_SECTOR_DEG = 60.0
DISH_FROM_DBI = 30.0
# Powers are rounded down as printed, so that one cut leaves them shares that differ by up to this.
SAME_CUT = 0.011


def held(spec: RadioSpec, restrictions: Sequence[Restriction]) -> RadioSpec:
    """The resolved `spec`, changed as little as keeps it within every restriction. Powers are cut in proportion."""
    antennas = list(spec.antennas)
    every = [each.bounds for each in restrictions if each.bounds]
    for bounds in every:
        if (heir := _bound_positions(spec, bounds)[0]) is not None:
            antennas[heir] = _placed(antennas[heir], bounds)
    placed = RadioSpec(tuple(antennas))
    for bounds in every:
        heir, sharing = _bound_positions(placed, bounds)
        for position in set(sharing) - {heir}:
            antennas[position] = _placed(antennas[position], _of_added(bounds, antennas[position]))
        caps: list[tuple[Band | None, float | None]] = [(each.band_mhz, each.power_w) for each in bounds.bands]
        for band, ceiling_w in (*caps, (None, bounds.power_w)):
            shared_w = sum(_band_power_w(antennas[position], band) for position in sharing)
            for position in sharing:
                antennas[position] = _capped(antennas[position], shared_w, ceiling_w, band)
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
    if heir is None and sharing:
        heir, bounds = sharing[0], _of_added(bounds, spec.antennas[sharing[0]])
    if heir is None or not _duties(bounds):
        return None
    beside = [spec.antennas[position] for position in sharing if position != heir]
    texts = [bounds_text(replace(bounds, label=spec.antennas[heir].label), [each.label for each in beside])]
    placings = (replace(_of_added(bounds, each), label=each.label, power_w=None, bands=()) for each in beside)
    return replace(restriction, text=" ".join(texts + [bounds_text(each) for each in placings if _duties(each)]))


def _of_added(bounds: AntennaBounds, antenna: AntennaSpec) -> AntennaBounds:
    """The bounds of an antenna that stands beside the bound one. The azimuth binds it only in the same sector.

    A dish serves no sector, and only shares the power.
    """
    if antenna.carriers and all((each.gain_dbi or 0.0) > DISH_FROM_DBI for each in antenna.carriers):
        return AntennaBounds(bounds.label, power_w=bounds.power_w, bands=bounds.bands)
    apart_deg = min(_apart_deg(antenna, each) for each in _directions_deg(bounds, bounds.pointing_deg))
    return bounds if apart_deg < SAME_SECTOR_DEG else replace(bounds, azimuth_deg=None)


def _directions_deg(bounds: AntennaBounds, pointing_deg: float) -> list[float]:
    return [pointing_deg] if bounds.turned_from_deg is None else [pointing_deg, bounds.turned_from_deg]


def _apart_deg(antenna: AntennaSpec, direction_deg: float) -> float:
    return abs(signed_deg((antenna.azimuth_deg or 0.0) - direction_deg))


def _bound_positions(spec: RadioSpec, bounds: AntennaBounds) -> tuple[int | None, list[int]]:
    """The antenna that succeeds the bound one, and those that share its bounds.

    Antennas are paired with the earlier ones by name or, since a new name frees nothing, by direction. One that is
    added, or turned, shares the bounds of the earlier one that points most nearly its way.
    """
    earlier, own = bounds.among or (AntennaMark(bounds.label, bounds.pointing_deg),), bounds.position
    apart_deg = [
        [
            min(_apart_deg(antenna, deg) for deg in _directions_deg(bounds, each.pointing_deg))
            if was == own
            else _apart_deg(antenna, each.pointing_deg)
            for was, each in enumerate(earlier)
        ]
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
    """A carrier on a new frequency takes the tilt of the nearest one prescribed that covers it."""
    covering = [each for each in tilts if in_band(carrier.frequency_mhz, each.band_mhz)]
    if not covering:
        return carrier
    bound = min(covering, key=lambda each: abs(each.frequency_mhz - (carrier.frequency_mhz or 0.0)))
    if carrier.electrical_tilt_deg is None:
        return replace(carrier, electrical_tilt_deg=bound.tilt_deg, electrical_tilt_max_deg=bound.max_deg)
    return tilt_within(carrier, bound.tilt_deg, bound.tilt_deg if bound.max_deg is None else bound.max_deg)


def tilt_range(carrier: CarrierSpec) -> tuple[float, float] | None:
    """A carrier's lowest and highest electrical tilt; None if it declares none."""
    low_deg, high_deg = carrier.electrical_tilt_deg, carrier.electrical_tilt_max_deg
    return None if low_deg is None else (low_deg, low_deg if high_deg is None else high_deg)


def tilt_within(carrier: CarrierSpec, min_deg: float | None, max_deg: float | None) -> CarrierSpec:
    """The carrier with its declared electrical tilt, or each end of its range, moved to within these bounds."""
    if (declared := tilt_range(carrier)) is None:
        return carrier
    floor_deg, ceiling_deg = -math.inf if min_deg is None else min_deg, math.inf if max_deg is None else max_deg
    low_deg, high_deg = (min(max(each, floor_deg), ceiling_deg) for each in declared)
    if (low_deg, high_deg) == declared:
        return carrier
    return replace(
        carrier, electrical_tilt_deg=low_deg, electrical_tilt_max_deg=high_deg if high_deg > low_deg else None
    )


def _band_power_w(antenna: AntennaSpec, band: Band | None) -> float:
    return round(assessed_power_w(each for each in antenna.carriers if in_band(each.frequency_mhz, band)), 9)


def _capped(antenna: AntennaSpec, total_w: float, ceiling_w: float | None, band: Band | None = None) -> AntennaSpec:
    """The antenna with its powers in `band` cut by `ceiling_w` / `total_w`, and rounded down as printed."""
    if ceiling_w is None or not above(total_w, ceiling_w):
        return antenna

    def cut(watts: float | None) -> float | None:
        return None if watts is None else float(printed_power_w(watts * ceiling_w / total_w))

    carriers = (
        replace(each, power_w=cut(each.power_w), erp_w=cut(each.erp_w)) if in_band(each.frequency_mhz, band) else each
        for each in antenna.carriers
    )
    return replace(antenna, carriers=tuple(carriers))


def bounds_between(filed: RadioSpec, prescribed: RadioSpec) -> Iterator[AntennaBounds]:
    """What `prescribed` requires of each antenna that it changes. Both specs are resolved."""
    among = tuple(AntennaMark(each.label, each.azimuth_deg or 0.0) for each in prescribed.antennas)
    for position, (old, new) in enumerate(zip(filed.antennas, prescribed.antennas, strict=True)):
        moved = {name: getattr(new, name) for name in GEOMETRY if getattr(new, name) != getattr(old, name)}
        power_w, bands = _power_bounds(old, new)
        bounds = AntennaBounds(new.label, new.azimuth_deg or 0.0, power_w, tilts=_tilt_bounds(old, new), **moved)
        turned_from_deg = old.azimuth_deg if "azimuth_deg" in moved else None
        bounds = replace(bounds, among=among, position=position, bands=bands, turned_from_deg=turned_from_deg)
        if _duties(bounds):
            yield bounds


def _power_bounds(old: AntennaSpec, new: AntennaSpec) -> tuple[float | None, tuple[BandPower, ...]]:
    """A cap on the whole antenna if every band changed, and one on each that changed unless all did alike."""
    bands = sorted({band_of(each.frequency_mhz) for each in new.carriers if each.frequency_mhz})
    shares = {band: _band_power_w(new, band) / was_w for band in bands if (was_w := _band_power_w(old, band))}
    changed = [band for band, share in shares.items() if not math.isclose(share, 1, rel_tol=1e-6)]
    whole = bool(changed) and len(changed) == len(shares)
    alike = whole and math.isclose(min(shares.values()), max(shares.values()), rel_tol=SAME_CUT)
    caps = () if alike else tuple(BandPower(band, _band_power_w(new, band)) for band in changed)
    return _band_power_w(new, None) if whole else None, caps


def _tilt_bounds(old: AntennaSpec, new: AntennaSpec) -> tuple[TiltBound, ...]:
    """The tilts that changed. Unless all did, each binds only its band, where the others keep the tilt they have."""
    changed = [now for was, now in zip(old.carriers, new.carriers, strict=True) if tilt_range(was) != tilt_range(now)]
    bands = {band_of(each.frequency_mhz or 0.0) for each in changed}
    spans: dict[float, list[float]] = {}
    for each in new.carriers:
        if band_of(mhz := each.frequency_mhz or 0.0) in bands:
            spans.setdefault(mhz, []).extend(tilt_range(each) or ())
    bounds = []
    untilted = {band_of(each.frequency_mhz or 0.0) for each in new.carriers if tilt_range(each) is None}
    for mhz, span in spans.items():
        if span:
            band = None if len(changed) == len(new.carriers) else band_of(mhz)
            if band in untilted:  # Another carrier there keeps the tilt of its file, which must stay free.
                band = (mhz - 0.5, mhz + 0.5)
            bounds.append(TiltBound(mhz, min(span), max(span) if max(span) > min(span) else None, band))
    return tuple(bounds)


def bounds_text(bounds: AntennaBounds, beside: Sequence[str] = ()) -> str:
    """An antenna's bounds as a sentence. `beside` names the antennas that share its power."""
    return f"Antenna «{bounds.label}»: {'; '.join(_duties(bounds, beside))}."


def _duties(bounds: AntennaBounds, beside: Sequence[str] = ()) -> list[str]:
    duties = [
        text % format_number(value) for name, text in GEOMETRY.items() if (value := getattr(bounds, name)) is not None
    ]
    shared = f", compresa quella di {', '.join(f'«{label}»' for label in beside)}" if beside else ""
    caps = [] if bounds.power_w is None else [(bounds.power_w, "in tutto")]
    caps += [(each.power_w, f"nella banda {band_text(each.band_mhz)}") for each in bounds.bands]
    duties += [f"potenza in antenna non superiore a {format_allowed(watts)} W {where}{shared}" for watts, where in caps]
    for tilt in bounds.tilts:
        low, band = format_number(tilt.tilt_deg), format_number(tilt.frequency_mhz)
        span = f"di {low}°" if tilt.max_deg is None else f"tra {low}° e {format_number(tilt.max_deg)}°"
        duties.append(f"tilt elettrico {span} a {band} MHz")
    return duties
