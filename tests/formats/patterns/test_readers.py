import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.compliance.patterns import Cut, Pattern
from apps.compliance.synthetic_patterns import half_wave_dipole, omni, sector_panel
from apps.formats.errors import FormatError
from apps.formats.patterns import FORMATS, inspect_patterns, read_pattern, write_msi

from . import writers
from .writers import DEGREES, WRITERS, panel, text

H, V = panel()
FRONT = np.arange(-90, 91)
seeded = settings(derandomize=True, deadline=None, max_examples=40)
every_format = pytest.mark.parametrize("name", WRITERS)


def assert_cuts(pattern, h=H, v=V, rows=DEGREES):
    assert pattern.horizontal.loss_db(DEGREES) == pytest.approx(h, abs=0.002)
    assert pattern.vertical.loss_db(rows) == pytest.approx(v[rows % 360], abs=0.002)


def warned(pattern, words):
    return any(words in warning for warning in pattern.warnings)


@every_format
@settings(seeded, max_examples=12)
@given(st.integers(0, 12), st.integers(-40, 40), st.integers(4, 60), st.integers(0, 2**32))
def test_what_is_written_is_read_back(name, tilt, skew, width, seed):
    random = np.random.default_rng(seed)
    h, v = ((cut * random.uniform(0.8, 1.2, 360)).round(2) for cut in panel(tilt, skew, width))
    data = WRITERS[name](h, v)
    assert inspect_patterns(data).format == name
    pattern = read_pattern(data)
    assert_cuts(pattern, h, v, FRONT if name == "edx" else DEGREES)
    assert pattern.gain_dbi == (None if name in ("ant", "table") else pytest.approx(17))
    assert pattern.frequency_mhz == (1800 if name in ("msi", "adf", "pafx") else None)


@pytest.mark.slow
@every_format
@seeded
@given(st.data())
def test_a_truncated_file_is_refused_or_whole_or_says_what_is_missing(name, data):
    whole = WRITERS[name](H, V)
    end = data.draw(st.integers(0, len(whole)) | st.integers(len(whole) - 30, len(whole)))
    try:
        pattern = read_pattern(whole[:end])
    except FormatError:
        return
    assert pattern == read_pattern(whole) or (name == "ant" and warned(pattern, "non contiene"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["msi", "adf", "ant", "edx", "table"])
@seeded
@given(st.integers(10, 300), st.integers(1, 40))
def test_lost_rows_never_pass_in_silence(name, first, count):
    lines = WRITERS[name](H, V).splitlines(keepends=True)
    try:
        pattern = read_pattern(b"".join(lines[:first] + lines[first + count :]))
    except FormatError:
        return
    assert name in ("edx", "table")  # their horizontal rows are not counted
    assert warned(pattern, f"passi fino a {count + 1}°")


JUNK = st.binary(max_size=6) | st.sampled_from(
    [
        b"nan",
        b"inf",
        b"1e999",
        b"9" * 14,
        b"-",
        b"\n",
        b",",
        b";",
        b"\n999\n",
        b"\nVERTICAL 0\n",
        b"\nPATCUT:,V\n",
        b"<",
    ]
)


@pytest.mark.slow
@every_format
@settings(seeded, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 150) | st.integers(0, 12_000), st.integers(0, 8), JUNK), min_size=1, max_size=3)
)
def test_damage_gives_a_message_or_a_valid_pattern_never_a_crash(name, edits):
    def damaged(data):
        for at, length, junk in edits:
            at %= len(data)
            data = data[:at] + junk + data[at + length :]
        return data

    files = [damaged(WRITERS[name](H, V))]
    if name == "pafx":
        parts = writers.pafx_files(H, V)
        files += [writers.zipped(parts | {part: damaged(parts[part].encode())}) for part in parts]
    for data in files:
        try:
            readings = inspect_patterns(data).inspect().readings
        except FormatError as fault:
            assert len(str(fault)) > 10
        else:
            assert all(Pattern.from_json(each.pattern.to_json()) == each.pattern for each in readings)


@pytest.mark.parametrize("data", [b"buongiorno\n", b"%PDF-1.7\n\x00\x01\x02\x03\x04\xff", b"a;b\n1;2\n", b"\n\n"])
def test_an_unknown_format_is_refused_with_the_known_ones(data):
    with pytest.raises(FormatError) as caught:
        read_pattern(data)
    assert all(label in str(caught.value) for label in FORMATS.values())


@pytest.mark.parametrize("name", ["msi", "adf", "ant", "edx", "table"])
def test_encodings_and_line_ends_change_nothing(name):
    data = WRITERS[name](H, V)
    for variant in (data.decode().encode("utf-16"), b"\xef\xbb\xbf" + data.replace(b"\n", b" \r\n"), data.rstrip()):
        assert read_pattern(variant) == read_pattern(data)


def test_the_msi_writer_round_trips():
    uneven = Cut((0, 0.1, 0.25, 90, 180, 270, 359.9), (0.5, 0, 1.25, 30, 20, 30, 1))
    for pattern in (sector_panel(tilt_deg=6), omni(), half_wave_dipole()):
        assert read_pattern(write_msi(pattern)) == pattern
    back = read_pattern(write_msi(Pattern(Cut.flat(), uneven, name="a\nGAIN 99")))
    assert (back.vertical, back.gain_dbi, back.name) == (uneven, None, "a GAIN 99")


@pytest.mark.parametrize(
    ("line", "gain", "warning"),
    [
        ("GAIN 15 dBd", 17.15, False),
        ("gain\t17,5dbi", 17.5, False),
        ("GAIN (dBi) 17.500", 17.5, False),
        ("GAIN 15", 17.15, True),
        ("GAIN 15 dB", 17.15, True),
        ("GAIN", None, False),
    ],
)
def test_msi_gain(line, gain, warning):
    pattern = read_pattern(writers.msi(H, V, [line]))
    assert (pattern.gain_dbi, warned(pattern, "dBi o in dBd")) == (gain, warning)


@pytest.mark.parametrize(
    ("written", "mhz"), [("947.5", 947.5), ("2,4 GHz", 2400), ("1710-1880 MHz", 1795), ("0", None)]
)
def test_msi_frequency(written, mhz):
    assert read_pattern(writers.msi(H, V, [f"FREQUENCY {written}"])).frequency_mhz == mhz


@pytest.mark.parametrize(
    ("line", "tilt"), [("TILT ELECTRICAL 4", 4), ("ELTILT 4", 4), ("TILT 4°", 4), ("TILT MECHANICAL", None)]
)
def test_msi_tilt(line, tilt):
    assert read_pattern(writers.msi(H, V, [line])).electrical_tilt_deg == tilt


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"\n10 0.0000", b"\n10 zero", "riga 15: «zero» non è un numero"),
        (b"\n10 0.0000", b"\n9 0.0000", "riga 15: l'angolo «9» è ripetuto"),
        (b"\n10 0.0000", b"\n1000 0.0000", "giro completo"),
        (b"17 dBi", b"alto", "riga 3"),
        (b"17 dBi", b"170 dBi", "guadagno"),
        (b"17 dBi", b"17 dBi\nGAIN 12 dBi", "riga 4: la voce GAIN è ripetuta"),
        (b"VERTICAL", b"HORIZONTAL", "ripetuto"),
    ],
)
def test_msi_faults_are_named(old, new, message):
    with pytest.raises(FormatError, match=message):
        read_pattern(writers.msi(H, V).replace(old, new))


@pytest.mark.parametrize(
    ("units", "gain", "value"),
    [
        ("DBD/DBR", 14.85, lambda loss: -loss),
        ("DBI/DBI", 17, lambda loss: 17 - loss),
        ("DBD/DBD", 14.85, lambda loss: 14.85 - loss),
        ("DBI/LIN", 17, lambda loss: 10 ** (-loss / 20)),
    ],
)
def test_adf_units(units, gain, value):
    pattern = read_pattern(writers.adf(H, V, units, gain, value))
    assert_cuts(pattern)
    assert pattern.gain_dbi == pytest.approx(17)


def test_adf_frequencies_are_members_and_cross_polar_cuts_are_not():
    more = [*writers.adf_cuts(H + 20, V + 20, polarisation="V/H"), *writers.adf_cuts(*panel(tilt=8), frequency=2100)]
    more += ["LOWFRQ:,1700", "HGHFRQ:,2100", "HGGAIN:,18.2"]
    data = writers.adf(H, V, more=more)
    assert [member.name for member in inspect_patterns(data).members] == ["Prova 1800 MHz V/V", "Prova 2100 MHz V/V"]
    second = read_pattern(data, member="Prova 2100 MHz V/V")
    assert (second.peak_tilt_deg, second.gain_dbi) == (8, 18.2)


def test_adf_warns_of_its_azimuth_sense_only_where_it_matters():
    assert warned(read_pattern(writers.adf(*panel(skew=30))), "senso orario")
    assert read_pattern(writers.adf(*panel(skew=0))).warnings == ()


def test_older_radio_mobile_versions():
    second = read_pattern(writers.ant(H, V, vertical_rows=181))
    assert_cuts(second, rows=FRONT)
    assert second.vertical.at(176) == pytest.approx(25 * np.cos(np.radians(4)))
    first = read_pattern(writers.ant(H, V, vertical_rows=0))
    assert first.vertical.is_flat
    assert warned(first, "non contiene il diagramma verticale")


def test_edx_slices_give_their_worst_case():
    other = panel(tilt=9)[1]
    assert_cuts(read_pattern(writers.edx(H, V, kind=2, more_slices=[other])), v=np.minimum(V, other), rows=FRONT)


def test_a_vertical_cut_that_stops_in_a_null_goes_on_at_the_side_lobe_level():
    v = V.copy()
    v[[15, 20]] = 35, 50
    pattern = read_pattern(writers.edx(H, v, elevations=range(2, -21, -1)))
    assert pattern.vertical.loss_db([21, 60, 90, -3, -90]) == pytest.approx([18, 18, 18, 6.75, 6.75], abs=0.001)
    assert warned(pattern, "si ferma a 20° sotto")


def test_edx_decibels_declared_as_field_are_refused():
    with pytest.raises(FormatError, match="da 0 a 1"):
        read_pattern(writers.edx(H, V, kind=2).replace(b"17.0, 2", b"17.0, 1"))


def test_a_file_with_several_patterns_needs_a_member():
    data = writers.pafx(H, V, (900, 1800))
    assert read_pattern(data, member="P900").frequency_mhz == 900
    for member in (None, "P2100"):
        with pytest.raises(FormatError, match="«P900», «P1800»"):
            read_pattern(data, member=member)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"1800.pap": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}, "DTD"),
        ({"1800.pap": " " * 6_000_000}, "limite di 5 MB"),
        ({"1800.pap": "<AntennaPatterns/>"}, "manca HorizontalPattern"),
        ({"antenna.paf": "<AntennaModel/>"}, "deve elencare"),
    ],
)
def test_pafx_faults_are_named(change, message):
    with pytest.raises(FormatError, match=message):
        read_pattern(writers.zipped(writers.pafx_files(H, V) | change))


def test_pafx_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr("apps.formats.patterns.pafx.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(FormatError, match="decompresso"):
        read_pattern(writers.pafx(H, V))


@pytest.mark.parametrize(
    ("unit", "value", "gain"),
    [
        ("dB", lambda loss: -loss, None),
        ("E/E0", lambda loss: 10 ** (-loss / 20), None),
        ("%", lambda loss: 100 * 10 ** (-loss / 20), None),
        ("P/P0", lambda loss: 10 ** (-loss / 10), None),
        ("dBd", lambda loss: 14.85 - loss, 17),
    ],
)
def test_table_units(unit, value, gain):
    pattern = read_pattern(writers.table(H, V, unit, value))
    assert_cuts(pattern)
    assert pattern.gain_dbi == gain


def test_a_table_with_an_unknown_unit_or_one_cut_is_refused():
    with pytest.raises(FormatError, match=r"«Orizzontale .V/m.».*non è riconosciuta"):
        read_pattern(writers.table(H, V, "V/m"))
    with pytest.raises(FormatError, match="entrambi i diagrammi"):
        read_pattern(text(["angolo;attenuazione", *(f"{a};{x}" for a, x in enumerate(H))]))


def test_a_table_with_one_cut_below_the_other():
    rows = [f"{plane},{a},{x}" for plane, cut in (("H", H), ("Verticale", V)) for a, x in enumerate(cut)]
    assert_cuts(read_pattern(text(["Piano,Angolo,Attenuazione dB", *rows])))


def test_a_spreadsheet_with_elevations_positive_up():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Diagramma di prova"])
    book.active.append(["Azimut", "Attenuazione orizzontale [dB]", "Elevazione", "Attenuazione verticale [dB]"])
    for a in range(360):
        book.active.append([a, H[a], *([a - 90, V[(90 - a) % 360]] if a <= 180 else [])])
    book.save(out)
    assert_cuts(read_pattern(out.getvalue()), rows=FRONT)
