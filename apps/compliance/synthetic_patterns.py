"""Patterns from textbook formulas, for the demo and the tests. Their names say that they are no real antenna."""

import math

import numpy as np

from apps.compliance.patterns import DIPOLE_GAIN_DBI, Cut, Floats, Pattern
from apps.compliance.validation import italian, number

_DEGREES = np.arange(360.0)
_NULL_DB = 40.0
# Where sin(x)/x falls to half power.
_HALF_POWER_X = 1.39156


def _cut(losses_db: Floats) -> Cut:
    return Cut.from_points(_DEGREES, np.round(losses_db - losses_db.min(), 2))


def _decibels(field: Floats) -> Floats:
    return -20 * np.log10(np.maximum(np.abs(field), 10 ** (-_NULL_DB / 20)))


def _column_db(beamwidth_deg: float, tilt_deg: float) -> Floats:
    """A uniform vertical aperture steered downward: side lobes from 13 dB down, with partly filled nulls."""
    number(beamwidth_deg, "Apertura verticale", 2, 90, "°")
    number(tilt_deg, "Tilt elettrico", -30, 30, "°")
    rows = np.radians(_DEGREES)
    x = _HALF_POWER_X * (np.sin(rows) - math.sin(math.radians(tilt_deg))) / math.sin(math.radians(beamwidth_deg / 2))
    return _decibels(np.hypot(np.sinc(x / math.pi), 0.2 / np.maximum(np.abs(x), math.pi)))


def sector_panel(
    *,
    gain_dbi: float = 17.0,
    frequency_mhz: float = 1800.0,
    tilt_deg: float = 0.0,
    horizontal_beamwidth_deg: float = 65.0,
    vertical_beamwidth_deg: float = 7.0,
    front_to_back_db: float = 28.0,
) -> Pattern:
    """A base-station panel: a parabolic horizontal lobe, and a column with side lobes and electrical tilt."""
    number(horizontal_beamwidth_deg, "Apertura orizzontale", 2, 180, "°")
    number(front_to_back_db, "Rapporto avanti/indietro", 3, 60, "dB")
    off_axis = np.minimum(_DEGREES, 360 - _DEGREES)
    horizontal = np.minimum(12 * (off_axis / horizontal_beamwidth_deg) ** 2, front_to_back_db)
    behind = front_to_back_db * np.sqrt(np.maximum(-np.cos(np.radians(_DEGREES)), 0))
    vertical = np.minimum(_column_db(vertical_beamwidth_deg, tilt_deg) + behind, front_to_back_db + 15)
    name = f"Pannello sintetico {italian(horizontal_beamwidth_deg)}°, {italian(frequency_mhz)} MHz"
    return Pattern(
        _cut(horizontal), _cut(vertical), gain_dbi, frequency_mhz, f"{name}, tilt {italian(tilt_deg)}°", tilt_deg
    )


def omni(
    *,
    gain_dbi: float = 8.0,
    frequency_mhz: float = 100.0,
    tilt_deg: float = 0.0,
    vertical_beamwidth_deg: float = 16.0,
) -> Pattern:
    """A collinear antenna, or a stack of FM dipoles: the same in every azimuth."""
    name = f"Omnidirezionale sintetica, {italian(frequency_mhz)} MHz, tilt {italian(tilt_deg)}°"
    vertical = _cut(_column_db(vertical_beamwidth_deg, tilt_deg))
    return Pattern(_cut(np.zeros(360)), vertical, gain_dbi, frequency_mhz, name, tilt_deg)


def half_wave_dipole(*, frequency_mhz: float = 100.0) -> Pattern:
    """A vertical half-wave dipole in free space: E ∝ cos(π/2 · sin θ) / cos θ, θ being the angle from the horizon."""
    rows = np.radians(_DEGREES)
    field = np.cos(math.pi / 2 * np.sin(rows)) / np.maximum(np.abs(np.cos(rows)), 1e-6)
    name = f"Dipolo a mezz'onda sintetico, {italian(frequency_mhz)} MHz"
    return Pattern(_cut(np.zeros(360)), _cut(_decibels(field)), DIPOLE_GAIN_DBI, frequency_mhz, name, 0.0)
