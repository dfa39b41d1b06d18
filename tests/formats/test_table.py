import io
from datetime import date

import pytest
import xlsxwriter

from apps.formats.errors import FormatError
from apps.formats.tabular.table import DeclaredColumn, bind, read_raw, read_table
from apps.formats.values.units import Dimension
from tests.formats.containers import WORKBOOKS, as_ods, as_xlsx, ods_cell, saved, xls_book, xlsx_book

COLUMNS = [
    DeclaredColumn("nome", ("località",)),
    DeclaredColumn("potenza", kind="number", units=(Dimension.POWER,)),
    DeclaredColumn("quota", kind="number", required=False),
    DeclaredColumn("data", kind="date", required=False),
]
HEADER = ["nome", "potenza", "quota"]


def values(data, **options):
    return [(row.number, row["nome"], row["potenza"]) for row in read_table(data, COLUMNS, **options).rows]


@pytest.mark.parametrize("write", WORKBOOKS)
def test_a_table_away_from_the_corner_keeps_its_row_numbers(write):
    header = [None, None, "DATA", "Potenza (kW)", "LOCALITA'"]
    data = write([[], [None, "Titolo"], [], header, [], [None, None, date(2024, 2, 1), 1.234, 7]])
    (row,) = read_table(data, COLUMNS).rows
    assert (row.number, row.values) == (6, {"nome": "7", "potenza": 1234, "quota": None, "data": date(2024, 2, 1)})


def test_row_numbers_count_every_line():
    assert values('sep=;\nTitolo, con, virgole\n\nnome;potenza\n"a\nb";1\n;\nnome;potenza\nc;2') == [
        (5, "a b", 1),
        (9, "c", 2),
    ]


def test_lenient_reading_keeps_the_good_rows_and_lists_every_problem():
    table = read_table("nome;potenza;quota;altro\n;x;y\nb;2;-\n", COLUMNS, strict=False)
    assert [row.number for row in table.rows] == [3]
    assert [(problem.row, problem.column) for problem in table.problems] == [(2, name) for name in HEADER]
    assert table.notes == ["Colonne non utilizzate: «altro»."]


def test_the_user_can_match_columns():
    raw = read_raw("Elenco degli impianti\n\nSito|Watt erogati|Quota\nColle|1,5|300\nValle|2,5|\n")
    assert (raw.header, raw.header_row) == (("Sito", "Watt erogati", "Quota"), 3)
    assert raw.match(COLUMNS) == {"quota": 2}
    assert [row["potenza"] for row in bind(raw, COLUMNS, {"nome": 0, "potenza": 1}).rows] == [1.5, 2.5]
    with pytest.raises(FormatError, match="non esiste"):
        bind(raw, COLUMNS, {"nome": 0, "potenza": 9})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "vuoto"),
        (" \n;;\n", "vuoto"),
        ("nome;potenza\n", "non ci sono dati"),
        ("\n" * 2_000_000, "limite di 200000 righe"),
        (b"%PDF-1.7", "PDF"),
        ("<html><table>", "HTML"),
        ('nome;potenza\na;1\n"b;2\nc;3\n', "riga 3: le virgolette"),
        ('nome;potenza;quota\n"a;1;1\nb";2;2\n', "riga 2: le virgolette"),
        ("nome;potenza\n" + "a" * 40_000 + ";1", "riga 2: una cella supera"),
        ("nome;potenza" + ";x" * 300 + "\na;1", "256 colonne"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "danneggiato"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_faults_of_the_whole_file(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_table(data, COLUMNS, strict=False)


def test_limits():
    data = "nome;potenza\n" + "a;1\n" * 3
    assert len(values(data, max_rows=3)) == 3
    with pytest.raises(FormatError, match="limite di 2 righe"):
        values(data, max_rows=2)
    with pytest.raises(FormatError, match="limite di 10 byte"):
        values(data, max_bytes=10)


@pytest.mark.parametrize("cell", ["XFD1048576", "CA1000000"])
def test_a_stray_far_cell_gives_a_message_and_not_an_abort(cell):
    book = xlsx_book([HEADER, ["a", 1]])
    book.active[cell] = 1
    with pytest.raises(FormatError, match="troppo esteso"):
        values(saved(book))


def xls_with_error():
    book = xls_book([HEADER, ["a", 1]])
    book.get_sheet(0).row(1).set_cell_error(2, "#DIV/0!")
    return saved(book)


def xlsx_with_placeholder_zero():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["a", 1, "=1+1"])
        sheet.write_row(2, 0, ["b", 1])
        sheet.write_formula(2, 2, "=1+1", None, 2)
    return out.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: as_xlsx([HEADER, ["a", 1, "#DIV/0!"]]),
        lambda: as_xlsx([HEADER, ["a", 1, "=1+1"]]),
        xlsx_with_placeholder_zero,
        xls_with_error,
        lambda: as_ods([HEADER, ["a", 1, ods_cell(None, formula="of:=1+1")]]),
        lambda: as_ods([HEADER, ["a", 1, ods_cell("#DIV/0!", formula="of:=1/0", stringvalue="")]]),
    ],
)
def test_a_broken_cell_is_neither_empty_nor_zero(make):
    with pytest.raises(FormatError, match=r"^riga 2, colonna «quota»: la cella non ha un valore.*$"):
        values(make())


def test_several_sheets():
    first, second = [HEADER, ["a", 1]], [HEADER, ["b", 2]]
    assert values(as_xlsx([["Istruzioni"], ["Compilare"]], second, [HEADER])) == [(2, "b", 2)]
    book = xlsx_book(first, second)
    with pytest.raises(FormatError, match="«Foglio1», «Foglio2»"):
        values(saved(book))
    assert values(saved(book), sheet="foglio2") == [(2, "b", 2)]
    book["Foglio2"].sheet_state = "hidden"
    assert values(saved(book)) == [(2, "a", 1)]


def test_a_merged_label_fills_its_rows_but_a_merged_number_does_not():
    book = xlsx_book([HEADER, ["a", 1], [None, 2], [None, None, 5]])
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("B3:B4")
    table = read_table(saved(book), COLUMNS, strict=False)
    assert [row["nome"] for row in table.rows] == ["a", "a"]
    assert [(problem.row, problem.column) for problem in table.problems] == [(4, "potenza")]
