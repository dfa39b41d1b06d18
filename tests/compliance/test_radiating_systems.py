"""The computed pattern of an FM or TV system, against textbook values and against `nec2c`."""

import shutil

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.pattern_designs import Element, RadiatingSystem, regular_elements
from apps.compliance.patterns import Pattern
from apps.compliance.radiating_systems import system_pattern
from tests.compliance import nec_systems
from tests.compliance.nec_systems import MHZ, NAMES, WAVE_M, systems

needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def test_one_dipole_has_its_textbook_gain():
    pattern = system_pattern(RadiatingSystem(MHZ, (Element(),)))
    assert pattern.gain_dbi == pytest.approx(2.15, abs=0.011)
    assert pattern.loss_db(123, 60) == pytest.approx(7.58, abs=0.02)
    assert Pattern.from_json(pattern.to_json()) == pattern


def test_bays_that_lag_downward_lower_the_beam():
    """A step of 360°·sin 5° between bays one wavelength apart tilts by 5°."""
    pattern = system_pattern(RadiatingSystem(MHZ, regular_elements((0,), 8, WAVE_M, 0, 31.4)))
    assert pattern.peak_tilt_deg == pytest.approx(5, abs=0.5)


def test_a_pair_beams_toward_the_element_that_lags():
    pair = (Element(east_m=-WAVE_M / 8), Element(east_m=WAVE_M / 8, phase_deg=-90))
    pattern = system_pattern(RadiatingSystem(MHZ, pair))
    assert pattern.loss_db(90, 0) < 0.01 and 15 < pattern.loss_db(270, 0) < 20


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ((), "da 1 a 128"),
        ((Element(), Element(azimuth_deg=360)), "1 e 2 hanno la stessa posizione"),
        ((Element(up_m=30), Element(up_m=33)), "non dal suolo"),
        ((Element(east_m=-40), Element(east_m=40)), "largo 80 m"),
        ((Element(), Element(east_m=0.01, phase_deg=180)), "si annullano"),
    ],
)
def test_a_system_that_cannot_be_is_refused(elements, message):
    with pytest.raises(InputError, match=message):
        system_pattern(RadiatingSystem(MHZ, elements))


@needs_nec
@pytest.mark.parametrize("name", NAMES)
def test_the_pattern_agrees_with_nec2c(name):
    """In every direction where the true gain is within 10 dB of its peak."""
    pattern = system_pattern(systems()[name])
    azimuth_deg, below_deg, true_dbi = nec_systems.far_gains(systems()[name])
    error_db = (pattern.gain_dbi - pattern.loss_db(azimuth_deg, below_deg) - true_dbi)[true_dbi > true_dbi.max() - 10]
    print(name, pattern.gain_dbi - true_dbi.max(), len(error_db), np.percentile(error_db, [0, 5, 50, 95, 100]).round(2))
    assert -0.1 < pattern.gain_dbi - true_dbi.max() < 0.5
    if pattern.system.panel:  # Between two faces it errs high on purpose.
        assert error_db.min() > -3 and np.percentile(error_db, 5) > -1.5 and -0.2 < np.median(error_db) < 2
    else:
        assert np.abs(error_db).max() < 0.65
