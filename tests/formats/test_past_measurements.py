import random
from datetime import date

import pytest

from apps.compliance.law.regimes import Place
from apps.formats.errors import FormatError
from apps.formats.gis.crs import MissingCrsError
from apps.formats.readers.past_measurements import read_past
from apps.formats.tabular.choices import TableChoices, questions_in
from tests.formats import plain_geodesy as plain

TABLE = """Data misura;Nord;Est;EPSG;Campo elettrico medio (V/m);Punto;Tipo di luogo;Altezza (m);Piano;Durata;Sito
11/04/2008;4820095;1606322;3003;7,2;Terrazzo;abitazione;1,5;3°;6 min;Colle
25/04/2015;45,46425;9,19003;4326;<0,3;Cortile;balcone;;T;24 h;
02/05/2015;45,46425;9,19003;4326;> 20;Tetto;;13,5;;;
03/05/2015;45,46425;9,19003;4326;1,5;Camera;scuola;1,5;;;
"""


def figures(table):
    return [(row.day, row.filed.position, row.e_vm, row.bound, row.floor_height_m) for row in table.rows]


def with_column(heading, *cells):
    return "\n".join(
        f"{line};{cell}" for line, cell in zip(TABLE.splitlines(), (heading, *cells), strict=True)
    ).encode()


def test_what_a_row_says():
    table = read_past(TABLE.encode())
    first = table.rows[0]
    assert (first.day, first.name, first.site_name) == (date(2008, 4, 11), "Terrazzo", "Colle")
    assert first.filed.position == pytest.approx(plain.gauss_boaga_west(4820095, 1606322), abs=1e-7)
    assert [(row.bound, row.e_vm) for row in table.rows] == [("", 7.2), ("<", 0.3), (">", 20), ("", 1.5)]
    assert [row.floor_height_m for row in table.rows] == [9, 0, 12, None]
    assert [row.place for row in table.rows] == [Place.DWELLING, None, None, Place.DWELLING]
    assert [row.is_daily_mean for row in table.rows] == [False, True, False, False]
    assert "«balcone»" in table.notes[-1]


def test_the_system_is_never_assumed():
    data = b"data;lat;lon;campo\n11/04/2008;45,46425;9,19003;2"
    with pytest.raises(MissingCrsError):
        read_past(data)
    assert read_past(data, epsg=4326).rows[0].filed.position == (45.46425, 9.19003)


def test_the_order_of_dates_is_the_column_s():
    assert read_past(TABLE.replace("25/04", "04/25").encode()).rows[0].day == date(2008, 11, 4)


@pytest.mark.parametrize("value", ["9999", "<LOD", "", "-1"])
def test_a_row_with_no_value_is_rejected_alone(value):
    table = read_past(TABLE.replace("7,2", value).encode())
    assert ([each.row for each in table.rejected], len(table.rows)) == ([2], 3)


@pytest.mark.parametrize("heading", ["Campo max (V/m)", "Frequenza", "Stato", "Primi", "Fuso"])
def test_a_column_that_could_change_the_result_is_asked_about(heading):
    data = with_column(heading, 9, 8, 7, 6)
    with pytest.raises(FormatError) as refusal:
        read_past(data)
    assert [each.column for each in questions_in(refusal.value)] == [heading]
    assert figures(read_past(data, choices=TableChoices(ignored=[heading]))) == figures(read_past(TABLE.encode()))


@pytest.mark.parametrize(
    ("old", "new"), [("Altezza (m)", "Altezza (m s.l.m.)"), ("Nord", "Lat (GG.PPSS)"), ("medio (V/m)", "min (V/m)")]
)
def test_a_heading_is_never_trimmed_to_a_known_word(old, new):
    with pytest.raises(FormatError) as refusal:
        read_past(TABLE.replace(old, new).encode())
    assert questions_in(refusal.value)


def test_added_and_reordered_columns_give_the_clean_result_or_a_refusal():
    clean, draw, outcomes = figures(read_past(TABLE.encode())), random.Random(13), set()
    for heading in ("Comune", "Anno", "Limite (V/m)", "E", "x", "Quota", "Valore", "Data rapporto", "h", "Tecnico"):
        rows = [line.split(";") for line in with_column(heading, 3, 4, 5, 6).decode().splitlines()]
        order = draw.sample(range(len(rows[0])), len(rows[0]))
        try:
            read = figures(read_past("\n".join(";".join(row[at] for at in order) for row in rows).encode()))
        except FormatError:
            read = None
        assert read in (None, clean), heading
        outcomes.add(read is None)
    assert outcomes == {True, False}
