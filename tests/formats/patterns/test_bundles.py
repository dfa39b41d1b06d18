"""Vendors' ZIP bundles, Atoll tables, and the facts by which a pattern is found again."""

import io

import openpyxl
import pytest

from apps.formats.errors import FormatError
from apps.formats.patterns import inspect_patterns, read_pattern
from apps.formats.patterns.bundles import Unpacker
from apps.formats.patterns.readings import model_name

from .test_readers import H, V, assert_cuts, warned
from .writers import ATOLL_HEADER, adf, atoll_cell, atoll_table, msi, pafx, panel, zipped

CELL = atoll_cell(H, V)


def patterns_in(data):
    file = inspect_patterns(data)
    return {member.name: file.inspect(member.name).choose().pattern for member in file.members}


def test_a_vendor_bundle():
    data = zipped({f"prova_0{tilt}T.msi": msi(*panel(tilt)) for tilt in (0, 4)})
    found = {name: (each.gain_dbi, each.peak_tilt_deg) for name, each in patterns_in(data).items()}
    assert found == {"prova_00T.msi": (17, 0), "prova_04T.msi": (17, 4)}


def test_folders_junk_and_nested_bundles():
    inner = zipped({"a.adf": adf(H, V), "b.pafx": pafx(H, V, (900, 1800))})
    cut = b"".join(msi(H, V).splitlines(keepends=True)[:-9])
    junk = {"__MACOSX/x/._a.msi": b"\0\5", "x/": b"", ".DS_Store": b"\0", "Scheda.PDF": b"%PDF", "x/Thumbs.db": b"\1"}
    data = zipped({"x\\a.msi": msi(H, V), "y/più.zip": inner, "rotto.msi": cut, "z.rar": b"Rar!", **junk})
    assert list(patterns_in(data)) == ["x/a.msi", "y/più.zip/a.adf", "y/più.zip/b.pafx P900", "y/più.zip/b.pafx P1800"]
    broken, rar = inspect_patterns(data).refused
    assert (broken.path, "troncato" in broken.error, "RAR" in rar.error) == ("rotto.msi", True, True)


def test_one_damaged_file_does_not_spoil_its_bundle():
    data = bytearray(zipped({"a.msi": msi(H, V), "b.msi": msi(H, V)}))
    data[200] ^= 0xFF
    file = inspect_patterns(bytes(data))
    assert ([each.name for each in file.members], "danneggiato" in file.refused[0].error) == (["b.msi"], True)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.pdf": b"%PDF"}, "non contiene alcun file di diagrammi"),
        ({"a.txt": b"buongiorno"}, "«a.txt»: il formato del diagramma non è riconosciuto"),
        ({"1.zip": zipped({"2.zip": zipped({"3.zip": zipped({"a.msi": msi(H, V)})})})}, "annidati"),
    ],
)
def test_a_bundle_with_no_pattern_names_the_cause(files, message):
    with pytest.raises(FormatError, match=message):
        inspect_patterns(zipped(files))


@pytest.mark.parametrize(("limits", "message"), [((3, 10**6), "limite di 3 file"), ((9, 15_000), "decompresso")])
def test_the_limits_hold_across_nested_bundles(limits, message):
    inner = zipped({"a.msi": msi(H, V)})
    with pytest.raises(FormatError, match=message):
        list(Unpacker(*limits).parts(io.BytesIO(zipped({"1.zip": inner, "2.zip": inner}))))


def test_an_atoll_table():
    h, v = panel(tilt=4, skew=0, width=10)
    pattern = read_pattern(atoll_table([("Prova", 17, "Acme", "", atoll_cell(h, v), 4)], separator=","))
    assert (pattern.gain_dbi, pattern.peak_tilt_deg, pattern.electrical_tilt_deg, pattern.warnings) == (17, 4, 4, ())
    assert (pattern.horizontal_beamwidth_deg, pattern.vertical_beamwidth_deg) == pytest.approx((65, 10), abs=0.05)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_atoll_names_may_repeat_in_any_encoding_with_decimal_commas(encoding):
    cells = {tilt: atoll_cell(*panel(tilt)).replace(".", ",") for tilt in (2, 6)}
    rows = [("Città", "17,5", "Società", "", cell, tilt) for tilt, cell in cells.items()]
    found = patterns_in(atoll_table(rows, separator=";").decode().encode(encoding))
    assert {name: (each.gain_dbi, each.peak_tilt_deg) for name, each in found.items()} == {
        "1. Città": (17.5, 2),
        "2. Città": (17.5, 6),
    }


def test_atoll_columns_are_found_by_heading_also_in_a_spreadsheet():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Pattern", "Max Frequency (MHz)", "Physical Antenna", "Gain (dBd)", "NAME", "FMIN"])
    book.active.append([CELL, 1880, "K 742", 14.855, "K 742_04T", 1710])
    book.save(out)
    inspection = inspect_patterns(out.getvalue()).inspect()
    pattern = inspection.choose().pattern
    assert_cuts(pattern)
    assert (pattern.gain_dbi, pattern.frequency_mhz, inspection.model) == (pytest.approx(17.005), 1795, "K 742")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (CELL[:-900], "dichiara 360 valori"),
        (CELL.replace(" 7 ", " ", 1), "ripetuto"),
        (CELL + " 7 7", "più valori"),
        ("", "deve cominciare"),
    ],
    ids=["cut short", "value lost", "values added", "empty"],
)
def test_a_bad_atoll_row_is_listed_and_the_others_are_read(cell, cause):
    file = inspect_patterns(atoll_table([("A", 17, "", "", CELL, 4), ("B", 17, "", "", cell, 4)]))
    assert ([each.name for each in file.members], file.refused[0].path) == (["A"], "riga 3: B")
    assert cause in file.refused[0].error


@pytest.mark.parametrize(("old", "new"), [("Gain (dBi)", "Gain (linear)"), ("Pattern", "Tracciato")])
def test_an_atoll_heading_that_is_not_understood_is_named(old, new):
    header = [new if heading == old else heading for heading in ATOLL_HEADER]
    with pytest.raises(FormatError, match=f"Intestazioni trovate: .*{new[:4]}"):
        inspect_patterns(atoll_table([("A", 17, "", "", CELL, 4)], header))


@pytest.mark.parametrize(
    ("written", "mhz", "warning"),
    [
        ("1.800", 1800, "intesa come 1800 MHz"),
        ("2,600 MHz", 2600, "intesa come 2600 MHz"),
        ("1.710-1.880", 1795, "se ne usa il centro"),
        ("1.800 GHz", 1800, None),
        ("947.500", 947.5, None),
        ("98.500", 98.5, None),
        ("1.8 MHz", 1.8, None),
        ("26.000", None, "ambigua"),
        ("3.5", None, "ambigua"),
    ],
)
def test_a_frequency_whose_point_may_group_thousands(written, mhz, warning):
    pattern = read_pattern(msi(H, V, [f"FREQUENCY {written}"]))
    assert pattern.frequency_mhz == mhz
    assert warned(pattern, warning) if warning else not pattern.warnings


@pytest.mark.parametrize(
    ("name", "mhz", "model"),
    [
        ("742212|X|63|6.5|6|20", 2140, "742212"),
        ("80010543/X/60/6.3/06/26", None, "80010543"),
        ("AB-12_0826.5_P45_00T", 826.5, "AB-12"),
        ("AB 18001", 1800, "AB 18001"),
    ],
)
def test_the_model_in_a_name(name, mhz, model):
    assert model_name(name, mhz) == model
