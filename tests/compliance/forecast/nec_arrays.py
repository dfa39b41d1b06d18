"""Arrays of dipoles solved by `nec2c`: a pattern as a vendor would publish it, and the true field near each."""

import re
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from apps.compliance.forecast import Antenna, Carrier
from apps.compliance.patterns import Cut, Pattern

POWER_W = 100.0
SEGMENTS = 7
DIPOLE_WAVES, REFLECTOR_WAVES = 0.47, 0.55


@dataclass(frozen=True)
class DipoleArray:
    """Bays of dipoles one above another, facing north. `feeds` has a complex voltage for each bay, lowest first."""

    mhz: float
    spacing_waves: float
    feeds: tuple[complex, ...]
    reflectors: int = 0
    slant_deg: float = 0.0
    columns: int = 1

    @property
    def wavelength_m(self):
        return 299.792458 / self.mhz

    @property
    def length_m(self):
        return ((len(self.feeds) - 1) * self.spacing_waves + 0.5) * self.wavelength_m

    def cards(self):
        wave, slant = self.wavelength_m, np.radians(self.slant_deg)
        along, across = np.array([np.sin(slant), 0, np.cos(slant)]), np.array([np.cos(slant), 0, -np.sin(slant)])
        behind = {0: [], 1: [0.0], 3: [-0.25, 0.0, 0.25]}[self.reflectors]
        wires, sources = [], []
        for bay, feed in enumerate(self.feeds):
            for column in range(self.columns):
                up = (bay - (len(self.feeds) - 1) / 2) * self.spacing_waves
                centre = np.array([0.55 * (column - (self.columns - 1) / 2), 0, up])
                wires.append((centre, DIPOLE_WAVES))
                sources.append(f"EX 0 {len(wires)} {SEGMENTS // 2 + 1} 0 {feed.real:.5f} {feed.imag:.5f}")
                wires += [(centre + (0, -0.22, 0) + side * across, REFLECTOR_WAVES) for side in behind]
        geometry = []
        for tag, (centre, waves) in enumerate(wires, 1):
            ends = np.r_[centre - along * waves / 2, centre + along * waves / 2] * wave
            geometry.append(f"GW {tag} {SEGMENTS} {' '.join(f'{end:.5f}' for end in ends)} {0.003 * wave:.6f}")
        return ["CE", *geometry, "GE 0", f"FR 0 1 0 0 {self.mhz} 0", *sources]


@dataclass(frozen=True)
class Solved:
    """An array's two cuts in dBi at every degree, and its field at `points` with 100 W."""

    array: DipoleArray
    horizontal_dbi: np.ndarray
    vertical_dbi: np.ndarray
    points: np.ndarray
    e_vm: np.ndarray

    def antenna(self, *, step_deg=1, decimals=2, floor_db=60.0, length_factor=1.0):
        """The antenna as it would be filed: a pattern file of this coarseness, and a length that may be wrong."""
        gain_dbi = self.vertical_dbi.max()

        def cut(gains_dbi):
            losses_db = np.minimum(gains_dbi.max() - gains_dbi, floor_db).round(decimals)
            return Cut.from_points(range(0, 360, step_deg), losses_db[::step_deg])

        gain_dbi -= gain_dbi - self.vertical_dbi[::step_deg].max()
        pattern = Pattern(cut(self.horizontal_dbi), cut(self.vertical_dbi), float(gain_dbi))
        carrier = Carrier(self.array.mhz, pattern, power_w=POWER_W)
        return Antenna("A", 0, 0, 0, 0, (carrier,), size_m=self.array.length_m * length_factor)


def random_array(seed):
    """An FM stack or a base-station panel, with a random taper, tilt and way of filling its nulls."""
    random = np.random.default_rng(seed)
    mhz = float(random.choice([98, 200, 600, 800, 900, 1800, 2100, 2600]))
    bays = int(random.integers(2, 9) if mhz < 700 else random.integers(5, 15))
    spacing = random.uniform(0.65, 1.0)
    position = np.linspace(-1, 1, bays)
    amplitude = 1 - random.choice([0, 0.3, 0.6]) * position**2
    phase = 2 * np.pi * spacing * np.arange(bays) * np.sin(np.radians(random.uniform(0, 3 if mhz < 700 else 10)))
    match random.integers(5):
        case 1:
            phase += random.uniform(0.3, 1.0) * random.choice([-1, 1]) * position**2
        case 2:
            phase += random.normal(0, 0.3, bays)
        case 3:
            amplitude *= np.where(position > 0, random.uniform(0.55, 0.8), 1)
        case 4:
            phase[random.choice([0, -1])] += random.uniform(0.4, 1.0)
    feeds = tuple(map(complex, amplitude * np.exp(1j * phase)))
    slant_deg = 45.0 if mhz > 700 and random.random() < 0.3 else 0.0
    return DipoleArray(mhz, spacing, feeds, int(random.choice([0, 1, 3])), slant_deg)


def lopsided_array(seed):
    """A harder one: the same kinds of antenna, with a sloping or deep taper and larger errors of every feed."""
    array, random = random_array(seed), np.random.default_rng([seed, 1])
    bays = len(array.feeds)
    position = np.linspace(-1, 1, bays)
    slope, dip, bend = random.uniform(-0.45, 0.45), random.uniform(0, 0.5), random.uniform(-1, 1)
    amplitude = (1 + slope * position) * (1 - dip * position**2) * random.uniform(0.85, 1.15, bays)
    phase = np.angle(array.feeds) + bend * position**2 + random.normal(0, 0.15, bays)
    return replace(array, feeds=tuple(map(complex, amplitude * np.exp(1j * phase))))


def solve(array, count=600, seed=0):
    """Run nec2c. Points lie from half the length to 2·D²/λ, where the field is within 20 dB of the main beam's."""
    random = np.random.default_rng(seed)
    length_m = array.length_m
    distance = np.exp(random.uniform(np.log(length_m / 2), np.log(2 * length_m**2 / array.wavelength_m), count))
    azimuth, below = np.radians(random.uniform(-60, 60, count)), np.radians(random.uniform(-20, 60, count))
    below[::2] /= 3
    direction = np.column_stack([np.cos(below) * np.sin(azimuth), np.cos(below) * np.cos(azimuth), -np.sin(below)])
    points = (distance[:, None] * direction).round(3)

    # NEC's theta runs down from the zenith, and its phi anticlockwise from east.
    report = _run(
        [*array.cards(), "RP 0 360 1 1000 90 90 1 0", *(f"NE 0 1 1 1 {x} {y} {z} 0 0 0" for x, y, z in points)]
    )
    vertical_dbi = _gains_dbi(report)
    peak_deg = 90 + np.arange(-30, 31)[vertical_dbi[np.arange(-30, 31)].argmax()]
    horizontal_dbi = _gains_dbi(_run([*array.cards(), f"RP 0 1 360 1000 {peak_deg} 90 0 -1"]))

    input_w = float(re.search(r"INPUT POWER\s*=\s*(\S+)", report)[1])
    fields = np.array([_rows(part, 9)[0][3::2] for part in report.split("NEAR ELECTRIC FIELDS")[1:]])
    e_vm = np.sqrt((fields**2).sum(axis=1) / 2 * POWER_W / input_w)
    kept = e_vm >= 0.1 * np.sqrt(30 * POWER_W * 10 ** (vertical_dbi.max() / 10)) / distance
    return Solved(array, horizontal_dbi, vertical_dbi, points[kept], e_vm[kept])


def look_alikes_db(case):
    """How far above this array's field the highest field of its look-alikes is, in the median.

    Mirroring any zeros of the feeds' polynomial in the unit circle gives an array with the very same pattern. Only
    those that could be built are counted: no bay has under a quarter of another's amplitude, unless this array's has.
    """
    array, feeds = case.array, np.array(case.array.feeds)
    alike = feeds[:1, None]
    for zero in np.roots(feeds):
        higher, lower = np.pad(alike, [(0, 0), (0, 1)]), np.pad(alike, [(0, 0), (1, 0)])
        alike = np.vstack([higher - zero * lower, zero.conjugate() * higher - lower])
    turns = np.exp(1j * np.outer(np.arange(len(feeds)), np.linspace(0, 6, 7)))
    assert np.allclose(np.abs(alike @ turns), np.abs(feeds @ turns))
    evenness = np.abs(alike).min(axis=1) / np.abs(alike).max(axis=1)
    alike = alike[evenness >= min(0.25, evenness[0])]
    heights = (np.arange(len(feeds)) - (len(feeds) - 1) / 2) * array.spacing_waves
    x, y, z = case.points.T[:, :, None] / array.wavelength_m
    distance = np.sqrt(x**2 + y**2 + (z - heights) ** 2)
    waves = np.exp(-2j * np.pi * distance) / distance
    return scores(np.abs(waves @ alike.T).max(axis=1), np.abs(waves @ feeds))[2]


def _run(cards):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*cards, "EN", ""]))
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True, capture_output=True)
        return Path(folder, "out").read_text()


def _rows(text, columns):
    """The leading numbers of each line that starts with this many."""
    found = re.findall(rf"^((?: +-?\d+\.\d+(?:E[-+]\d+)?){{{columns}}})", text, re.MULTILINE)
    return [[float(word) for word in line.split()] for line in found]


def _gains_dbi(report):
    return np.array(_rows(report.split("RADIATION PATTERNS")[1], 5)[:360])[:, 4]


def scores(model_vm, true_vm):
    """The share of points over 1 dB low, the lowest error and the median error, in dB."""
    error_db = 20 * np.log10(model_vm / true_vm)
    return float((error_db < -1).mean()), float(error_db.min()), float(np.median(error_db))
