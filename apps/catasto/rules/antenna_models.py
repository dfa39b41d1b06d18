"""An antenna's model: its size and, for each band, the vendor's files at every tilt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec
from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import FREQUENCY_TOLERANCE
from apps.compliance.validation import italian

# Files within one of these make one band. Any other frequency is a band by itself.
BANDS_MHZ = ((690, 790), (790, 870), (870, 961), (1400, 1520), (1690, 1900), (1900, 2201), (2300, 2700), (3300, 3801))


@dataclass(frozen=True)
class ModelBand:
    """One band of a model, which is one pattern of the library."""

    pattern_id: int
    frequency_mhz: float
    min_tilt_deg: float
    max_tilt_deg: float


@dataclass(frozen=True)
class AntennaModel:
    """A model of the library. Its `id` is that of its first band."""

    id: int
    name: str
    size_m: float
    bands: tuple[ModelBand, ...]


def band_of(frequency_mhz: float) -> tuple[float, float]:
    """The band that holds a frequency."""
    return next(((low, high) for low, high in BANDS_MHZ if low <= frequency_mhz < high), (frequency_mhz, frequency_mhz))


def filled(antenna: AntennaSpec, model: AntennaModel, low_deg: float | None, high_deg: float | None) -> AntennaSpec:
    """The antenna as one of this model, over a range of tilts: by default all that the vendor's files have.

    Its carriers take the band of their frequency. If it has none, it gets one for each band.
    """
    if high_deg is not None and (low_deg is None or low_deg > high_deg):
        raise InputError("Indica prima il tilt minimo, poi il massimo.")
    carriers = []
    for carrier in antenna.carriers or [CarrierSpec(band.frequency_mhz) for band in model.bands]:
        band = _band_for(carrier.frequency_mhz, model.bands)
        if band is None:
            own = ", ".join(italian(each.frequency_mhz) for each in model.bands)
            what = "senza frequenza" if carrier.frequency_mhz is None else f"a {italian(carrier.frequency_mhz)} MHz"
            raise InputError(f"Il modello «{model.name}» ({own} MHz) non ha un diagramma per la portante {what}.")
        low, high = (band.min_tilt_deg, band.max_tilt_deg) if low_deg is None else (low_deg, high_deg)
        tilted = replace(carrier, electrical_tilt_deg=low, electrical_tilt_max_deg=None if high == low else high)
        carriers.append(replace(tilted, pattern_id=band.pattern_id, gain_dbi=None))
    return replace(antenna, model=model.name, size_m=model.size_m, carriers=tuple(carriers))


def _band_for(mhz: float | None, bands: Sequence[ModelBand]) -> ModelBand | None:
    if mhz is None:
        return None
    best = min(bands, key=lambda band: (band_of(band.frequency_mhz) != band_of(mhz), abs(band.frequency_mhz - mhz)))
    fits = band_of(best.frequency_mhz) == band_of(mhz) or abs(best.frequency_mhz - mhz) <= FREQUENCY_TOLERANCE * mhz
    return best if fits else None
