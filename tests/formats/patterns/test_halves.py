"""What was filled in is never a beam, and never evidence for a doubt."""

import math

import numpy as np
import pytest

from apps.formats.patterns import AS_WRITTEN, inspect_patterns, read_pattern

from .test_readers import warned
from .writers import DEGREES, edx, msi, panel, text

H = panel(skew=0)[0]


def beam(tilt):
    """10° wide at half power, over a floor 26 dB down."""
    return np.minimum(12 * (((DEGREES - tilt + 180) % 360 - 180) / 10) ** 2, 26).round(2)


def half_msi(v, last):
    return msi(H, v[: last + 1]).replace(b"VERTICAL 360", b"VERTICAL %d" % (last + 1))


def half_adf(v):
    lines = ["REVNUM:,TIA/EIA-804-B", "GUNITS:,DBI/DBR", "MDGAIN:,17", "PATCUT:,H", "NUPOIN:,360"]
    lines += [f"{a},{-H[a]:.2f}" for a in range(360)]
    lines += ["PATCUT:,V", "NUPOIN:,91", *(f"{-a},{-v[a]:.2f}" for a in range(91))]
    return text([*lines, "ENDFIL:,EOF"])


def half_table(v, heading="depressione", sense=1):
    rows = (f"{a};{H[a]};" + (f"{sense * a};{v[a]}" if a <= 90 else ";") for a in range(360))
    return text([f"azimut;orizzontale (dB);{heading};verticale (dB)", *rows])


LOWER_HALVES = {
    "edx": lambda v: edx(H, v, elevations=range(0, -91, -1)),
    "edx from 1° up": lambda v: edx(H, v, elevations=range(1, -91, -1)),
    "msi": lambda v: half_msi(v, 90),
    "msi round to the rear": lambda v: half_msi(v, 180),
    "adf": half_adf,
    "table": half_table,
    "table of elevations": lambda v: half_table(v, "elevazione", -1),
}


@pytest.mark.parametrize("tilt", [0, 3])
@pytest.mark.parametrize("name", LOWER_HALVES)
def test_a_lower_half_keeps_its_beam_and_raises_no_doubt(name, tilt):
    pattern = read_pattern(LOWER_HALVES[name](beam(tilt)))
    assert (pattern.peak_tilt_deg, pattern.vertical_beamwidth_deg) == (tilt, pytest.approx(10, abs=0.01))
    assert pattern.vertical.loss_db(range(-90, 91)) == pytest.approx(beam(tilt)[np.arange(-90, 91)], abs=0.01)
    assert warned(pattern, "è una stima")


def test_the_field_under_a_lower_half():
    pattern = read_pattern(LOWER_HALVES["edx"](beam(0)))
    on_axis_vm = math.sqrt(30 * 1000 * 1.64) / 100
    assert on_axis_vm * 10 ** (-pattern.vertical.at(30) / 20) == pytest.approx(0.111, abs=0.0005)


def test_the_missing_half_gets_the_strongest_side_lobe_and_no_null():
    v = beam(0)
    v[[15, 25]] = 40, 13
    assert read_pattern(half_msi(v, 90)).vertical.loss_db([-15, -25, -80]) == pytest.approx([13, 13, 13])


def test_an_upper_half_is_no_proof_of_which_way_is_up():
    inspection = inspect_patterns(edx(H, beam(-2), elevations=range(90, -1, -1))).inspect()
    assert [each.id for each in inspection.readings] == [AS_WRITTEN, "vertical-flipped", "vertical-envelope"]
    assert not any(each.recommended for each in inspection.readings)


def test_an_upper_half_padded_with_zeros_is_not_taken_for_the_beam():
    inspection = inspect_patterns(msi(H, np.where(DEGREES > 180, 0, beam(0)))).inspect()
    assert [each.id for each in inspection.readings] == ["lower-half", AS_WRITTEN]
    assert inspection.recommended.pattern.peak_tilt_deg == 0
