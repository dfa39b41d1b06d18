"""The forecast against results that others computed: a real dossier, and a method-of-moments solver."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from apps.compliance.forecast import Field, PatternMethod
from apps.compliance.synthetic_patterns import half_wave_dipole
from apps.formats.patterns import read_pattern
from tests.compliance.forecast.builders import antenna
from tests.samples import SAMPLES, needs_samples

# A three-sector site in Geneva, from the public dossier in the repository houtl/OMEN.
GENEVA_SECTORS = [((0, 0, 30.3), 45, 820), ((0, 0, 30.3), 140, 1200), ((-2.9, -5.3, 30), 240, 1200)]
GENEVA_FIELDS_VM = {
    (13, 12, 25.5): 4.98,
    (57, 38, 19.5): 2.3092,
    (9, -49, 21.5): 2.8525,
    (0, -20, 22.7): 3.6785,
    (43, -51, 19.5): 2.8615,
    (8, -69, 20.5): 2.263,
    (-21, -46, 23.5): 3.4115,
    (-71, 6, 11.5): 1.1069,
    (-38, 17, 28.5): 2.3954,
    (55, 55, 16.5): 1.9511,
}


@needs_samples
def test_the_geneva_dossier_within_three_hundredths():
    pattern = read_pattern((SAMPLES / "patterns" / "kathrein__80010664_0821_x_co_m45_02t.msi").read_bytes())
    antennas = [antenna(pattern, at=at, azimuth=azimuth, erp_w=erp_w, mhz=800) for at, azimuth, erp_w in GENEVA_SECTORS]
    fields_vm = Field(antennas, PatternMethod(max_attenuation_db=15)).e_vm(list(GENEVA_FIELDS_VM))
    print("Geneva, V/m:", fields_vm.round(4))
    assert fields_vm == pytest.approx(list(GENEVA_FIELDS_VM.values()), abs=0.03)


def nec_field_vm(folder, axis, points, power_w):
    """The RMS field of a thin resonant dipole along `axis`, centred on the origin, at a wavelength of 1 m."""
    ends = " ".join(f"{value:.7f}" for value in (*(-0.244 * axis), *(0.244 * axis)))
    cards = ["CE", f"GW 1 51 {ends} 0.00001", "GE 0", "FR 0 1 0 0 299.792458 0", "EX 0 1 26 0 1 0"]
    cards += [f"NE 0 1 1 1 {x:.5f} {y:.5f} {z:.5f} 0 0 0" for x, y, z in points]
    (folder / "in.nec").write_text("\n".join([*cards, "EN", ""]))
    subprocess.run(["nec2c", "-i", "in.nec", "-o", "out.txt"], cwd=folder, check=True, timeout=60)
    output = (folder / "out.txt").read_text()
    fed_w = float(re.search(r"INPUT POWER\s*=\s*(\S+)", output)[1])
    rows = re.findall(r"NEAR ELECTRIC FIELDS.*?DEGREES\s*\n([^\n]+)", output, re.DOTALL)
    peaks_vm = np.array([row.split()[3::2] for row in rows], dtype=float)
    return np.sqrt((peaks_vm**2).sum(axis=1) / 2 * power_w / fed_w)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize("tilt_deg", [0, 15])
def test_a_half_wave_dipole_within_a_tenth_of_a_decibel_of_nec(tmp_path, tilt_deg):
    bearing, rise, distance = (
        part.ravel() for part in np.meshgrid([0, 70, 160, 250], np.arange(-60, 61, 7.5), [10, 100])
    )
    bearing, rise = np.radians(bearing), np.radians(rise)
    points = (distance * np.array([np.sin(bearing) * np.cos(rise), np.cos(bearing) * np.cos(rise), np.sin(rise)])).T
    # Tilted down towards 70°, the dipole's top leans that way.
    lean, towards = np.radians(tilt_deg), np.radians(70)
    axis = np.array([np.sin(lean) * np.sin(towards), np.sin(lean) * np.cos(towards), np.cos(lean)])
    dipole = antenna(half_wave_dipole(), at=(0, 0, 0), azimuth=70, tilt=tilt_deg, power_w=100, mhz=299.792458)
    difference_db = 20 * np.log10(Field([dipole]).e_vm(points) / nec_field_vm(tmp_path, axis, points, 100))
    print(f"dipole at {tilt_deg}° of tilt: {len(points)} points, at most {np.abs(difference_db).max():.3f} dB apart")
    assert np.abs(difference_db).max() < 0.1
