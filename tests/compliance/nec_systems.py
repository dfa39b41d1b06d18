"""FM and TV systems solved by `nec2c`, each wire fed with a voltage, so that the elements' coupling is in the truth."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from apps.compliance.pattern_designs import Element, RadiatingSystem, regular_elements
from apps.compliance.patterns import Cut, Pattern
from apps.compliance.radiating_systems import panel_of

MHZ, WAVE_M = 99.9308, 3.0
SEGMENTS = 7
NAMES = (
    "4 dipoles, tilted by phase",
    "3 dipoles, uneven",
    "2 turnstiles",
    "4 faces of 2 panels",
    "2 uneven faces of 3 panels",
)
# A panel is a dipole with five rods behind it: (metres ahead, metres to the right, length in metres).
DIPOLE = ((0.0, 0.0, 1.41),)
PANEL = (*DIPOLE, *((-0.7, 0.375 * side, 2.0) for side in range(-2, 3)))


def _run(system, wires, requests):
    geometry, sources = [], []
    for each in system.elements:
        turn, dip = np.radians([each.azimuth_deg, each.tilt_deg])
        level, right = np.array([np.sin(turn), np.cos(turn), 0]), np.array([np.cos(turn), -np.sin(turn), 0])
        ahead, up = np.cos(dip) * level - [0, 0, np.sin(dip)], np.sin(dip) * level + [0, 0, np.cos(dip)]
        volts = np.sqrt(each.share) * np.exp(1j * np.radians(each.phase_deg))
        sources.append(f"EX 0 {len(geometry) + 1} {SEGMENTS // 2 + 1} 0 {volts.real:.5f} {volts.imag:.5f}")
        for ahead_m, right_m, length_m in wires:
            centre = each.place + ahead_m * ahead + right_m * right
            half = length_m / 2 * (right if system.horizontal else up)
            ends = " ".join(f"{end:.4f}" for end in np.r_[centre - half, centre + half])
            geometry.append(f"GW {len(geometry) + 1} {SEGMENTS} {ends} 0.008")
    with tempfile.TemporaryDirectory() as folder:
        cards = ["CE", *geometry, "GE 0", f"FR 0 1 0 0 {MHZ} 0", *sources, *requests, "EN", ""]
        Path(folder, "in").write_text("\n".join(cards))
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True, capture_output=True)
        return Path(folder, "out").read_text()


def _rows(text, columns):
    found = re.findall(rf"^((?: +-?\d+\.\d+(?:E[-+]\d+)?){{{columns}}})", text, re.MULTILINE)
    return np.array([line.split() for line in found], float)


def _gains(report):
    """Rows of azimuth, angle below the horizon and dBi. NEC's theta is from the zenith, and its phi from east."""
    rows = _rows(report.split("RADIATION PATTERNS")[1], 5)
    return 90 - rows[:, 1], rows[:, 0] - 90, rows[:, 4]


def panel():
    """One panel as its vendor would publish it: two cuts and a gain."""
    alone = RadiatingSystem(MHZ, (Element(),))
    cuts_dbi = [
        _gains(_run(alone, PANEL, [card]))[2] for card in ("RP 0 1 360 1000 90 90 0 -1", "RP 0 360 1 1000 90 90 1 0")
    ]
    cuts = (Cut.from_points(range(360), np.minimum(each.max() - each, 40)) for each in cuts_dbi)
    return panel_of(Pattern(*cuts, float(cuts_dbi[0].max())), "Pannello")


@cache
def systems():
    uneven = (Element(0, 0, 2.6, 0, 1, 0), Element(0, 0, 0, 0, 2, -25), Element(0, 0, -2.6, 0, 1, -70))
    turnstile = (Element(0, 0, z + dz, az, 1, az) for z in (-1.4, 1.4) for az, dz in ((0, 0.05), (90, -0.05)))
    lopsided = (
        Element(1.2 * np.sin(np.radians(az)), 1.2 * np.cos(np.radians(az)), z, az, share, phase + 12 * z, tilt)
        for az, share, phase, tilt in ((30, 3, 0, 0), (130, 1, 50, 8))
        for z in (-3, 0, 3)
    )
    one = panel()
    return {
        "4 dipoles, tilted by phase": RadiatingSystem(MHZ, regular_elements((0,), 4, 2.7, 0, 25)),
        "3 dipoles, uneven": RadiatingSystem(MHZ, uneven),
        "2 turnstiles": RadiatingSystem(MHZ, tuple(turnstile), horizontal=True),
        "4 faces of 2 panels": RadiatingSystem(MHZ, regular_elements((0, 90, 180, 270), 2, 3.0, 1.7), one),
        "2 uneven faces of 3 panels": RadiatingSystem(MHZ, tuple(lopsided), one),
    }


def far_gains(system):
    """Azimuths, angles below the horizon and true gains in dBi, over the whole sphere."""
    return _gains(_run(system, PANEL if system.panel else DIPOLE, ["RP 0 59 36 1000 3 0 3 10"]))


def near_fields_vm(system, points, power_w):
    """The true field at each [east, north, up]."""
    requests = [f"NE 0 1 1 1 {x:.3f} {y:.3f} {z:.3f} 0 0 0" for x, y, z in points]
    report = _run(system, PANEL if system.panel else DIPOLE, requests)
    input_w = float(re.search(r"INPUT POWER\s*=\s*(\S+)", report)[1])
    fields = np.array([_rows(part, 9)[0][3::2] for part in report.split("NEAR ELECTRIC FIELDS")[1:]])
    return np.sqrt((fields**2).sum(axis=1) / 2 * power_w / input_w)
