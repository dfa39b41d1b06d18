"""Real vendor files, against a separate reading of them and against their conversions to other formats."""

import csv

import numpy as np
import pytest

from apps.formats.patterns import AS_WRITTEN, inspect_patterns, read_pattern
from tests.samples import SAMPLES, needs_samples

pytestmark = needs_samples
FOLDER = SAMPLES / "patterns"
DEGREES = np.arange(360)
TONGYU = "tongyu__TQJ-8010-9011DT0_826.5_CO_P45_00T.msi"
DOUBTFUL = {
    "eftx__Painel_mimo_Hpol_4niveis.prn": "vertical-turned",
    "eftx__slot_endfeed_Hpol_8fendas.prn": "linear-field+vertical-halved",
    TONGYU: "vertical-turned",
    f"{TONGYU}.adf": "absolute",
    "ubiquiti__U7-Outdoor-5GHz.ant": "vertical-turned",
}


def read(name, **choice):
    return read_pattern((FOLDER / name).read_bytes(), **choice)


def test_msi_files_match_the_separate_reading():
    rows = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
    assert len(rows) > 20
    for row in rows:
        pattern = read(row["file"], reading=AS_WRITTEN)
        assert pattern.gain_dbi == pytest.approx(float(row["gain_dbi"])), row
        assert pattern.frequency_mhz == (float(row["frequency_mhz"]) if row["frequency_mhz"] else None), row
        assert row["status"].startswith("suspect") == (row["file"] in DOUBTFUL)
        if row["status"].startswith("suspect"):
            continue
        for found, column, sign in (
            (pattern.peak_azimuth_deg, "azimuth_max_deg", 1),
            (pattern.peak_tilt_deg, "elevation_max_deg_up_positive", -1),
        ):
            assert found == (pytest.approx(sign * float(row[column])) if row[column] else None), row
        # The hand-edited omni peaks in its rear half, 0.6 dB above its front.
        quiet = row["status"] in ("ok", "no_frequency") and row["file"] != "generic__omni_antenna.msi"
        assert bool(pattern.warnings) != quiet, row


def test_only_the_traps_are_doubtful_and_their_beams_return_to_the_horizon():
    doubtful = {}
    for path in set(FOLDER.iterdir()) - {FOLDER / "expected.csv"}:
        file = inspect_patterns(path.read_bytes())
        for member in file.members:
            inspection = file.inspect(member.name)
            assert inspection.needs_choice == (len(inspection.readings) > 1)
            if inspection.needs_choice:
                doubtful[path.name] = inspection.recommended.id.removesuffix("-flipped").removesuffix("-envelope")
                assert inspection.recommended.pattern.vertical.at(0) < 0.5
    assert doubtful == DOUBTFUL


def test_pafx_equals_its_conversion():
    packed = read("sinclair__SV460-SF2SNM.pafx", member="SV460-SF2SNM_0920")
    converted = read("sinclair__SV460-SF2SNM_0920_00T.msi")
    assert (packed.horizontal, packed.vertical, packed.gain_dbi) == (converted.horizontal, converted.vertical, 17.15)


def test_edx_equals_the_same_tools_msi_and_is_cautious_beyond_its_rows():
    edx, msi = read("rfs-adt__1.ProgiraEDX.pat"), read("rfs-adt__1.prn")
    assert edx.horizontal.loss_db(DEGREES) == pytest.approx(msi.horizontal.loss_db(DEGREES), abs=0.01)
    assert edx.vertical.loss_db(range(-5, 14)) == pytest.approx(msi.vertical.loss_db(range(-5, 14)), abs=0.1)
    assert np.all(edx.vertical.loss_db(range(16, 91)) <= msi.vertical.loss_db(range(16, 91)))


def test_adf_equals_its_source_but_for_the_converters_one_degree():
    adf, msi = read(f"{TONGYU}.adf", reading="absolute"), read(TONGYU, reading=AS_WRITTEN)
    assert adf.gain_dbi == 10
    assert adf.horizontal.loss_db(DEGREES + 1) == pytest.approx(msi.horizontal.loss_db(DEGREES), abs=0.01)
    assert adf.vertical.loss_db(DEGREES) == pytest.approx(msi.vertical.loss_db(269 - DEGREES), abs=0.01)


def test_radio_mobile_files():
    sector = read("ubiquiti__AM-5G19-120-Hpol.ant")
    assert (sector.peak_tilt_deg, sector.gain_dbi, sector.frequency_mhz) == (2, None, None)
    assert read("andrew__DB413-B.ant").peak_tilt_deg == 0
