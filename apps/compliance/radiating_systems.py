"""The pattern and the near field of an FM or TV system, from its elements' places, power shares and phases.

The elements' fields add as complex numbers. Neither the mast nor the coupling that changes their currents is modelled.
A panel's file gives no phases, so each panel radiates from its declared place with one phase and one polarisation.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from apps.compliance.errors import InputError
from apps.compliance.pattern_designs import Element, PanelPattern, RadiatingSystem
from apps.compliance.pattern_sets import computed
from apps.compliance.pattern_spheres import Sphere
from apps.compliance.patterns import DIPOLE_GAIN_DBI, Floats, Pattern, PatternKind
from apps.compliance.validation import italian

# Feeds are never exact, so no null is empty. This share of each element's power adds with no phase, as it does on
# average when phases err by 10° rms.
INCOHERENT_SHARE = 0.03
# Panels that face one way share the phase that their file leaves out. Two faces do not, and are taken to be this much
# more in step than declared.
FACE_PHASE_DOUBT_DEG = 45.0
SAME_FACE_DEG = 10.0
STEPS_PER_LOBE = 8
_WIDEST_STEP_DEG = 2.0
_FAR_M = 1e7
_NEAREST_M = 0.01


def panel_of(pattern: Pattern, name: str) -> PanelPattern:
    """A vendor's file as the panel of a system. Its cuts are combined by the cautious model."""
    if pattern.kind not in (PatternKind.FILE, PatternKind.FIXED):
        raise InputError(f"Il diagramma «{name}» non è il file di un singolo pannello.")
    if pattern.gain_dbi is None:
        raise InputError(f"Il diagramma «{name}» non indica il guadagno, che serve per calcolare quello del sistema.")
    across, below = np.linspace(-180, 180, 121), np.linspace(-90, 90, 181)
    losses_db = pattern.cautious_loss_db(*np.meshgrid(across, below)).round(2)
    return PanelPattern(name, pattern.gain_dbi, Sphere(tuple(across), tuple(below), tuple(losses_db.ravel())))


def system_pattern(system: RadiatingSystem, name: str = "") -> Pattern:
    """The system's gain in every direction."""
    across = np.linspace(-180, 180, 2 * _steps(180, system.width_m, system) + 1)
    below = np.linspace(-90, 90, 2 * _steps(90, math.hypot(system.height_m, system.width_m), system) + 1)

    def gain_dbi(azimuth_deg: Floats, below_deg: Floats) -> Floats:
        turn, dip = np.radians(azimuth_deg), np.radians(below_deg)
        far_m = _FAR_M * np.array([np.cos(dip) * np.cos(turn), np.cos(dip) * np.sin(turn), np.sin(dip)])
        together, apart = (_FAR_M**2 * each for each in _sums(system, far_m))
        radiated, fed = (np.sum(each[:, 1:] * np.cos(dip[:, 1:])) for each in (together, apart))
        if radiated < 0.1 * fed:
            raise InputError("Con queste posizioni e queste fasi gli elementi si annullano tra loro: controllarle.")
        # Elements that are near each other radiate more or less than their sum; the power that they are fed is fixed.
        # A panel's file is too rough to lower a gain by this.
        scale = max(fed / radiated, 1.0) if system.panel else fed / radiated
        return 10 * np.log10(np.maximum(scale * together, 1e-12))

    kind = "pannelli" if system.panel else "dipoli"
    name = name or f"Sistema di {kind} ({len(system.elements)}), {italian(system.frequency_mhz)} MHz"
    pattern = computed(gain_dbi, azimuths_deg=across, below_deg=below, frequency_mhz=system.frequency_mhz, name=name)
    return replace(pattern, gain_dbi=math.ceil(100 * (pattern.gain_dbi or 0.0)) / 100, system=system)


def _steps(span_deg: float, across_m: float, system: RadiatingSystem) -> int:
    lobe_deg = math.degrees(system.wavelength_m / (across_m + system.wavelength_m))
    return math.ceil(span_deg / max(min(lobe_deg / STEPS_PER_LOBE, _WIDEST_STEP_DEG), 0.25))


def near_gain_per_m2(pattern: Pattern, forward_m: Floats, right_m: Floats, down_m: Floats) -> Floats:
    """G/d², with G linear, at points of the antenna's frame, from each element's own distance: E² is 30·P times this.

    `pattern` is a system's. Far away the result is its gain over d².
    """
    system, sphere = pattern.system, pattern.sphere
    assert system and sphere and pattern.gain_dbi is not None
    row, column = np.unravel_index(sphere.table.argmin(), sphere.table.shape)
    turn, dip = math.radians(sphere.azimuths_deg[column]), math.radians(sphere.below_deg[row])
    peak_m = _FAR_M * np.array([[math.cos(dip) * math.cos(turn)], [math.cos(dip) * math.sin(turn)], [math.sin(dip)]])
    scale = 10 ** (pattern.gain_dbi / 10) / (_FAR_M**2 * _sums(system, peak_m)[0][0])
    return np.asarray(scale * _sums(system, np.array([forward_m, right_m, down_m], np.float64))[0])


def _sums(system: RadiatingSystem, points_m: Floats) -> tuple[Floats, Floats]:
    """G/d² at points given as [forward, right, down]: with the elements' fields added, and with their powers added."""
    total_share = sum(each.share for each in system.elements)
    faces: dict[float, Floats] = {}
    apart = np.zeros(points_m.shape[1:])
    for element in system.elements:
        centre_m = np.array([element.north_m, element.east_m, -element.up_m]).reshape(3, *[1] * (points_m.ndim - 1))
        own = (_panel_field if system.panel else _dipole_field)(system, _axes(element), points_m - centre_m)
        own *= math.sqrt(element.share / total_share) * np.exp(1j * math.radians(element.phase_deg))
        face = round(element.azimuth_deg / SAME_FACE_DEG) * SAME_FACE_DEG % 360 if system.panel else 0.0
        faces[face] = faces.get(face, 0) + own
        apart += np.sum(np.abs(own) ** 2, axis=0)
    together = sum(np.sum(np.abs(each) ** 2, axis=0) for each in faces.values())
    for one, other in combinations(faces.values(), 2):
        product = one[0] * other[0].conj()
        together += (
            2 * np.abs(product) * np.cos(np.maximum(np.abs(np.angle(product)) - math.radians(FACE_PHASE_DOUBT_DEG), 0))
        )
    return (1 - INCOHERENT_SHARE) * together + INCOHERENT_SHARE * apart, apart


def _axes(element: Element) -> Floats:
    """The element's own forward, right and down, as rows, in the antenna's frame."""
    turn, dip = math.radians(element.azimuth_deg), math.radians(element.tilt_deg)
    ahead, right = np.array([math.cos(turn), math.sin(turn), 0]), np.array([-math.sin(turn), math.cos(turn), 0])
    down = np.array([0.0, 0.0, 1.0])
    return np.array([math.cos(dip) * ahead + math.sin(dip) * down, right, math.cos(dip) * down - math.sin(dip) * ahead])


def _wave(system: RadiatingSystem, distance_m: Floats) -> Floats:
    return np.asarray(np.exp(-2j * math.pi * distance_m / system.wavelength_m) / np.maximum(distance_m, _NEAREST_M))


def _panel_field(system: RadiatingSystem, axes: Floats, offset_m: Floats) -> Floats:
    assert system.panel
    forward, right, down = np.tensordot(axes, offset_m, 1)
    flat_m = np.hypot(forward, right)
    loss_db = system.panel.sphere.loss_db(np.degrees(np.arctan2(right, forward)), np.degrees(np.arctan2(down, flat_m)))
    return np.asarray(10 ** ((system.panel.gain_dbi - loss_db) / 20) * _wave(system, np.hypot(flat_m, down)))[None]


def _dipole_field(system: RadiatingSystem, axes: Floats, offset_m: Floats) -> Floats:
    """The field of a sinusoidal current, which is exact at any distance: a spherical wave from each tip."""
    wire = axes[1 if system.horizontal else 2]
    along_m = np.tensordot(wire, offset_m, 1)
    outward_m = offset_m - np.multiply.outer(wire, along_m)
    away_m2 = np.maximum(np.sum(outward_m**2, axis=0), _NEAREST_M**2)
    tips_m = [along_m - side * system.wavelength_m / 4 for side in (1, -1)]
    waves = [_wave(system, np.sqrt(away_m2 + each**2)) for each in tips_m]
    radial = (tips_m[0] * waves[0] + tips_m[1] * waves[1]) / away_m2
    return np.asarray(10 ** (DIPOLE_GAIN_DBI / 20) / 2 * (np.multiply.outer(wire, sum(waves)) - radial * outward_m))
