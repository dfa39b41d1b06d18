"""From an emitter's radio data to the engine's antennas, with what could not be computed."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace

from apps.catasto.rules.beams import beam_doubts
from apps.catasto.rules.designs import design_doubts
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec
from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Carrier
from apps.compliance.notes import Note
from apps.compliance.patterns import Pattern
from apps.compliance.power import erp_decides
from apps.forecasts.snapshots import forecast_notes
from apps.forecasts.snapshots.inputs import Emitter

Patterns = Mapping[int, Pattern]


@dataclass(frozen=True)
class Radiation:
    """An emitter as the engine's antennas. `missing` names what keeps some or all of the carriers out of `antennas`."""

    antennas: tuple[Antenna, ...]
    missing: tuple[Note, ...]


def radiation_of(emitter: Emitter, patterns: Patterns) -> Radiation:
    """The engine's antennas for an emitter, without the carriers that lack data."""
    antennas = []
    missing = [] if emitter.spec.antennas else [forecast_notes.NO_ANTENNAS()]
    for number, (spec, ground_m) in enumerate(zip(emitter.spec.antennas, emitter.grounds_m, strict=True), 1):
        missing += [] if spec.carriers else [forecast_notes.NO_CARRIERS()]
        carriers = []
        for each in spec.carriers:
            pattern = patterns.get(each.pattern_id or 0)
            if lacking := _lacking(spec, each, pattern):
                missing += lacking
                continue
            try:
                carriers.append(_carrier(each, patterns[each.pattern_id or 0], emitter.power_factor))
            except InputError:
                missing.append(forecast_notes.NO_USABLE_TILT_OR_POWER())
        if carriers:
            antennas.append(
                Antenna(
                    source=emitter.key,
                    x=emitter.x + spec.east_m,
                    y=emitter.y + spec.north_m,
                    z=ground_m + (spec.height_m or 0.0),
                    azimuth_deg=((spec.azimuth_deg or 0.0) - emitter.north_deg) % 360,
                    carriers=tuple(carriers),
                    mechanical_tilt_deg=spec.mechanical_tilt_deg,
                    size_m=spec.size_m,
                    name=spec.label or str(number),
                )
            )
    return Radiation(tuple(antennas), tuple(dict.fromkeys(missing)))


def pattern_doubts(emitter: Emitter, patterns: Patterns) -> list[tuple[int, int, Note]]:
    """The carriers that their pattern does not describe: the positions of the antenna and the carrier, and why."""
    return [*beam_doubts(emitter.spec, patterns), *design_doubts(emitter.spec, patterns)]


def _lacking(antenna: AntennaSpec, carrier: CarrierSpec, pattern: Pattern | None) -> list[Note]:
    omnidirectional = pattern is not None and pattern.peak_azimuth_deg is None and not antenna.mechanical_tilt_deg
    no_gain = carrier.gain_dbi is None and pattern is not None and pattern.gain_dbi is None
    needed = (
        (forecast_notes.NO_HEIGHT, antenna.height_m is None),
        (forecast_notes.NO_AZIMUTH, antenna.azimuth_deg is None and not omnidirectional),
        (forecast_notes.NO_FREQUENCY, carrier.frequency_mhz is None),
        (forecast_notes.NO_POWER, carrier.power_w is None and carrier.erp_w is None),
        (forecast_notes.NO_PATTERN, pattern is None),
        (forecast_notes.NO_GAIN, no_gain and carrier.erp_w is None),
    )
    return [kind() for kind, absent in needed if absent]


def _carrier(spec: CarrierSpec, pattern: Pattern, factor: float) -> Carrier:
    """Where both power and ERP were declared and disagree, the one that gives the higher field counts."""
    gain_dbi = pattern.gain_dbi if spec.gain_dbi is None else spec.gain_dbi
    power_w, erp_w = (None, spec.erp_w) if erp_decides(replace(spec, gain_dbi=gain_dbi)) else (spec.power_w, None)
    carrier = Carrier(
        frequency_mhz=spec.frequency_mhz or 0.0,
        pattern=pattern,
        power_w=None if power_w is None else power_w * factor,
        erp_w=None if erp_w is None else erp_w * factor,
        gain_dbi=gain_dbi,
        alpha24=spec.alpha24,
        f_tdc=spec.f_tdc,
        f_pr=spec.f_pr,
        electrical_tilt_deg=spec.electrical_tilt_deg,
        electrical_tilt_max_deg=spec.electrical_tilt_max_deg,
    )
    _ = carrier.tilted_pattern  # A tilt that the pattern cannot take is refused here, not in mid-forecast.
    return carrier


@functools.lru_cache(maxsize=2048)
def decoded_pattern(data: bytes) -> Pattern:
    """The pattern that these JSON bytes hold, cached."""
    return Pattern.from_json(json.loads(data))
