"""Whether a pattern agrees with itself, and with what a dossier declares. The thresholds are this product's own."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apps.compliance.law.quantities import LIGHT_M_PER_US
from apps.compliance.patterns import (
    DIPOLE_GAIN_DBI,
    NORMALISATION_WARNING_DB,
    STATED_TILT_TOLERANCE_DEG,
    Pattern,
    rounded,
)
from apps.compliance.validation import italian

GAIN_TOLERANCE_DB = 0.5
FREQUENCY_TOLERANCE = 0.10
GAIN_BELOW_SHAPE_DB = 6.0
OFF_BORESIGHT_DB = 10.0
OFF_BORESIGHT = "Il massimo del diagramma orizzontale è a"  # how that warning begins
FLAT_DEPTH_DB = 1.0
FLAT_GAIN_DB = 3.0
# An evenly fed line of L wavelengths has a beam this over L radians wide.
EVEN_LINE_RAD = 0.886


@dataclass(frozen=True)
class Mismatch:
    """A declared value that the antenna's pattern contradicts.

    `field` names the argument of `compare_with_declared` that the pattern does not bear out.
    """

    field: Literal["gain_dbi", "frequency_mhz", "electrical_tilt_deg"]
    declared: float
    in_pattern: float
    message: str


def directivity_dbi(pattern: Pattern) -> float:
    """The gain that a lossless antenna of this shape would have, summing the horizontal and front vertical losses."""
    theta = np.arange(-89.95, 90, 0.1)
    vertical = np.average(10 ** (-pattern.vertical.loss_db(theta) / 10), weights=np.cos(np.radians(theta)))
    horizontal = np.mean(10 ** (-pattern.horizontal.loss_db(np.arange(0, 360, 0.1)) / 10))
    return -10 * math.log10(max(float(vertical * horizontal), 1e-30))


def least_length_m(pattern: Pattern, frequency_mhz: float) -> float:
    """The length of the evenly fed line that has the pattern's narrowest vertical beam; 0 where it does not tell.

    A computed pattern has a size of its own. Of the carrier's frequency and the file's, the higher counts.
    """
    widths_deg = [width for beam in pattern.beams or (pattern,) if (width := beam.vertical_beamwidth_deg)]
    if pattern.sphere or not widths_deg:
        return 0.0
    wavelength_m = LIGHT_M_PER_US / max(frequency_mhz, pattern.frequency_mhz or 0.0)
    return EVEN_LINE_RAD * wavelength_m / math.radians(min(widths_deg))


def plausibility_warnings(pattern: Pattern) -> list[str]:
    """What is odd in a pattern although there is only one way to read it."""
    warnings = []
    gain, shape = pattern.gain_dbi, directivity_dbi(pattern)
    if gain is not None and pattern.vertical.depth_db < FLAT_DEPTH_DB and gain > shape + FLAT_GAIN_DB:
        warnings.append(
            f"Il diagramma verticale è piatto, cosa impossibile con un guadagno di {rounded(gain)} dBi: il dato "
            "verticale manca. Il campo sopra e sotto il fascio risulterà sovrastimato e il tilt non avrà effetto: "
            "richiedere il diagramma completo."
        )
    if gain is not None and gain < shape - GAIN_BELOW_SHAPE_DB:
        warnings.append(
            f"Il guadagno del file ({rounded(gain)} dBi) è molto inferiore a quello che la forma del diagramma fa "
            f"attendere (circa {shape:.0f} dBi): se è errato il campo è sottostimato. Verificarlo sulla scheda tecnica."
        )
    stated, tilt = pattern.electrical_tilt_deg, pattern.peak_tilt_deg
    if stated is not None and tilt is not None and _tilt_differs(pattern, stated):
        warnings.append(
            f"Il file dichiara un tilt elettrico di {rounded(stated)}°, ma il massimo del diagramma è a "
            f"{rounded(tilt)}°: fa fede il diagramma."
        )
    front = zip(pattern.vertical.angles_deg, pattern.vertical.losses_db, strict=True)
    in_front = min((loss for angle, loss in front if angle <= 90 or angle >= 270), default=0.0)
    if in_front > NORMALISATION_WARNING_DB:
        warnings.append(
            f"Il massimo del diagramma verticale è nella metà posteriore: quella frontale, usata nel calcolo, resta "
            f"{rounded(in_front)} dB sotto il guadagno."
        )
    peak = pattern.peak_azimuth_deg
    if peak is not None and pattern.horizontal.at(0) > OFF_BORESIGHT_DB:
        warnings.append(
            f"{OFF_BORESIGHT} {rounded(peak)}° dalla direzione di puntamento. Se il diagramma "
            "è già riferito al nord, l'azimut dell'antenna va dichiarato 0°, per non ruotarlo due volte."
        )
    return warnings


def _tilt_differs(pattern: Pattern, tilt_deg: float) -> bool:
    """A broad beam has no sharp tilt: one that is within 0.1 dB of the peak agrees with it."""
    peak = pattern.peak_tilt_deg
    return peak is not None and abs(tilt_deg - peak) > STATED_TILT_TOLERANCE_DEG and pattern.vertical.at(tilt_deg) > 0.1


def compare_with_declared(
    pattern: Pattern,
    *,
    gain_dbi: float | None = None,
    frequency_mhz: float | None = None,
    electrical_tilt_deg: float | None = None,
) -> list[Mismatch]:
    """Where a dossier and its pattern disagree. What either leaves unstated is not compared."""
    found = []
    if gain_dbi is not None and pattern.gain_dbi is not None:
        difference = abs(gain_dbi - pattern.gain_dbi)
        if difference > GAIN_TOLERANCE_DB + 1e-9:
            message = (
                f"Il guadagno dichiarato ({rounded(gain_dbi)} dBi) è diverso da quello del diagramma "
                f"({rounded(pattern.gain_dbi)} dBi)."
            )
            if abs(difference - DIPOLE_GAIN_DBI) <= 0.2:
                message += " La differenza è quella tra dBi e dBd (2,15 dB): controllare l'unità di misura."
            found.append(Mismatch("gain_dbi", gain_dbi, pattern.gain_dbi, message))
    measured_at = pattern.frequency_mhz
    if frequency_mhz and measured_at and abs(frequency_mhz - measured_at) > FREQUENCY_TOLERANCE * frequency_mhz:
        message = (
            f"La frequenza dichiarata ({italian(frequency_mhz)} MHz) è lontana da quella del diagramma "
            f"({italian(measured_at)} MHz): caricare il diagramma della banda in uso."
        )
        found.append(Mismatch("frequency_mhz", frequency_mhz, measured_at, message))
    built_in = pattern.built_in_tilt_deg
    if electrical_tilt_deg is not None and built_in is not None and _tilt_differs(pattern, electrical_tilt_deg):
        message = (
            f"Il tilt elettrico dichiarato ({rounded(electrical_tilt_deg)}°) è diverso da quello del diagramma "
            f"({rounded(built_in)}°). Nel calcolo il diagramma è traslato della differenza; è preferibile caricare "
            "quello del tilt in uso."
        )
        found.append(Mismatch("electrical_tilt_deg", electrical_tilt_deg, built_in, message))
    return found
