import io
import itertools
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.compliance.errors import InputError
from apps.formats.tabular import spreadsheet
from apps.formats.tabular.spreadsheet import write_csv, write_xlsx
from apps.formats.tabular.table import DeclaredColumn, read_table

ROW = ["Forlì; centro", -3, 0.18, Decimal("1.50"), date(2024, 2, 1), datetime(2024, 7, 1, 10, tzinfo=UTC), True, None]
FORMULAS = ["=1+1", "+39 06", "-2+3", "@SUM(A1)", " =1", "\t=1", "'=1", "{=1}", "<r><t>x</r>", "https://example.org"]


def csv_bytes(header, rows):
    return b"".join(write_csv(header, rows))


def xlsx_bytes(header, rows):
    out = io.BytesIO()
    write_xlsx(header, iter(rows), out)
    return out.getvalue()


def test_csv_is_what_an_italian_excel_expects():
    expected = '\ufeffa\r\n"Forlì; centro";-3;0,18;1,50;01/02/2024;01/07/2024 12:00:00;sì;\r\n'
    assert csv_bytes(["a"], [ROW]).decode() == expected


def test_xlsx_holds_real_numbers_and_dates():
    _, row = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(list("abcdefgh"), [ROW]))).active.values
    assert row[:4] + row[6:] == ("Forlì; centro", -3, 0.18, 1.5, "sì", None)
    assert [moment.isoformat() for moment in row[4:6]] == ["2024-02-01T00:00:00", "2024-07-01T12:00:00"]


def test_text_never_becomes_a_formula():
    rows = [[text] for text in FORMULAS]
    lines = csv_bytes(["=a"], rows).decode("utf-8-sig").split("\r\n")
    assert not [line for line in lines if line.lstrip('" \t').startswith(tuple("=+-@"))]
    cells = [cell for (cell,) in openpyxl.load_workbook(io.BytesIO(xlsx_bytes(["=a"], rows))).active]
    assert [(cell.data_type, cell.value.strip()) for cell in cells] == [
        ("s", text.strip()) for text in ["=a", *FORMULAS]
    ]


def test_csv_streams():
    endless = ([number] for number in itertools.count())
    assert list(itertools.islice(write_csv(["n"], endless), 2))[1].startswith(b"0\r\n1\r\n")


def test_xlsx_refuses_to_drop_rows(monkeypatch):
    monkeypatch.setattr(spreadsheet, "XLSX_MAX_ROWS", 3)
    with pytest.raises(InputError, match="CSV"):
        xlsx_bytes(["n"], [[1]] * 3)


TEXTS = st.text("aè=+-@'\";,|<&_ \n", min_size=1, max_size=10).filter(str.strip) | st.sampled_from(FORMULAS)
NUMBERS = st.integers(-(10**8), 10**8).map(lambda number: number / 1000) | st.sampled_from([17.525, 1e-9, 17500])
ROWS = st.lists(st.tuples(TEXTS, NUMBERS, st.dates(date(1900, 1, 1), date(2200, 1, 1))), min_size=1, max_size=20)
COLUMNS = [DeclaredColumn("nome"), DeclaredColumn("valore", kind="number"), DeclaredColumn("data", kind="date")]


@pytest.mark.parametrize(("write", "examples"), [(csv_bytes, 100), (xlsx_bytes, 6)])
def test_exports_read_back(write, examples):
    @settings(derandomize=True, deadline=None, max_examples=examples)
    @given(ROWS)
    def reads_back(rows):
        table = read_table(write(["Nome", "Valore", "Data"], rows), COLUMNS)
        expected = [(" ".join(text.split()), number, day) for text, number, day in rows]
        assert [tuple(row.values.values()) for row in table.rows] == expected

    reads_back()
