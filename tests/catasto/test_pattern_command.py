import io
import json

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from apps.formats.patterns import read_pattern
from tests.formats.patterns.writers import ant, msi, pafx, panel, zipped

H, V = panel(tilt=4, skew=10)
FROM_THE_ZENITH = msi(H, np.roll(V, 90))


@pytest.fixture
def run(tmp_path):
    def run(data, *options):
        (tmp_path / "antenna.dat").write_bytes(data)
        out = io.StringIO()
        call_command("pattern", str(tmp_path / "antenna.dat"), *options, stdout=out)
        return json.loads(out.getvalue()) if "--json" in options else out.getvalue()

    return run


@pytest.mark.parametrize(
    ("data", "gain", "frequency"), [(msi(H, V), 17, 1800), (ant(H, V), None, None)], ids=["msi", "ant"]
)
def test_a_sound_file(run, data, gain, frequency):
    keys = ("gain_dbi", "frequency_mhz", "peak_azimuth_deg", "peak_tilt_deg", "warnings")
    result = run(data, "--json")
    assert [result[key] for key in keys] == [gain, frequency, 10, 4, []]


def test_a_doubtful_file_says_which_reading_it_shows(run):
    result = run(FROM_THE_ZENITH, "--json")
    assert (result["peak_tilt_deg"], result["needs_choice"]) == (4, True)
    assert "verso il suolo" in result["warnings"][0]
    assert "«vertical-turned»" in result["warnings"][-1]
    chosen = run(FROM_THE_ZENITH, "--json", "--reading", "as-written")
    assert (chosen["peak_tilt_deg"], chosen["needs_choice"]) == (86, False)


def test_a_beam_above_the_horizon_is_shown_as_written_with_no_recommendation(run):
    data = msi(*panel(tilt=-11))
    result = run(data, "--json")
    assert (result["peak_tilt_deg"], result["needs_choice"]) == (-11, True)
    assert not any(reading["recommended"] for reading in result["readings"])
    assert "«vertical-envelope»" in result["warnings"][-1]
    assert run(data, "--json", "--reading", "vertical-envelope")["needs_choice"] is False


def test_a_bundle_says_what_it_could_not_read(run):
    result = run(zipped({"a.msi": msi(H, V), "b.msi": msi(H, V)[:3000]}), "--json")
    assert (result["members"], [each["path"] for each in result["refused"]]) == (["a.msi"], ["b.msi"])
    assert "«b.msi» non è stato letto" in result["warnings"][-1]


def test_members(run):
    data = pafx(H, V, (900, 1800))
    assert "del primo, «P900»" in run(data, "--json")["warnings"][-1]
    chosen = run(data, "--json", "--member", "P1800")
    assert (chosen["frequency_mhz"], chosen["warnings"]) == (1800, [])


def test_the_table_is_in_italian(run):
    shown = run(msi(H, np.roll(V, 90), ["GAIN 17 dBi", "ELECTRICAL_TILT 4"]))
    assert "17 dBi (14,85 dBd)" in shown
    assert "Verticale ruotato di 90° (consigliata)" in shown


def test_saving_needs_the_choice_and_overwrites_nothing(run, tmp_path):
    out = tmp_path / "out.msi"
    with pytest.raises(CommandError, match="dubbio"):
        run(FROM_THE_ZENITH, "--msi", str(out))
    run(FROM_THE_ZENITH, "--msi", str(out), "--reading", "vertical-turned")
    with pytest.raises(CommandError, match="esiste già"):
        run(msi(*panel(tilt=0)), "--msi", str(out))
    assert read_pattern(out.read_bytes()).peak_tilt_deg == 4


def test_bad_input_names_the_file_and_the_row(run):
    with pytest.raises(CommandError, match=r"antenna\.dat: riga 15: «x»"):
        run(msi(H, V).replace(b"\n10 0.0000", b"\n10 x"))
