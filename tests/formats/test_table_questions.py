"""A value is read only where its meaning is established; otherwise the reader asks."""

from datetime import date

import pytest

from apps.formats.errors import FormatError
from apps.formats.readers.places import read_places
from apps.formats.tabular.choices import TableChoices, Topic, questions_in
from apps.formats.tabular.matching import STATUS
from apps.formats.tabular.table import DeclaredColumn, read_table
from apps.formats.values.units import ABOVE_GROUND, Dimension

COLUMNS = [
    DeclaredColumn("nome"),
    DeclaredColumn("altezza", (), "number", (Dimension.LENGTH,), required=False, qualifiers=ABOVE_GROUND),
    DeclaredColumn("potenza", (), "number", (Dimension.POWER,), required=False, plausible=lambda watts: watts < 5e4),
    DeclaredColumn("data", kind="date", required=False),
]


def column(text, name, **choices):
    table = read_table(text, COLUMNS, choices=TableChoices(**choices), concerns=[STATUS])
    return [row[name] for row in table.rows]


def asked(text, **choices):
    with pytest.raises(FormatError) as refusal:
        column(text, "nome", **choices)
    return [(question.topic, question.column) for question in questions_in(refusal.value)]


@pytest.mark.parametrize(
    "heading", ["Altezza", "Altezza (m dal suolo)", "Altezza dal suolo [m]", "altezza m s.l.s.", "Altezza (1) in m"]
)
def test_a_heading_that_is_understood_whole_is_read(heading):
    assert column(f"nome;{heading}\na;12", "altezza") == [12]


@pytest.mark.parametrize(
    "heading", ["Altezza (m s.l.m.)", "Altezza (max) [m]", "Altezza s.l.m.", "Altezza [ft]", "Max altezza (m)"]
)
def test_a_heading_is_never_trimmed_to_a_known_word(heading):
    text = f"nome;{heading}\na;262"
    assert asked(text) == [(Topic.UNUSED, heading)]
    assert column(text, "altezza", ignored=[heading]) == column(text, "altezza", columns={"altezza": None}) == [None]


def test_the_user_gives_a_column_its_meaning_and_its_unit():
    text = "nome;P (kilowatt);Quota (max) [cm]\na;2;150"
    assert asked(text, columns={"potenza": "P (kilowatt)"}) == [(Topic.UNIT, "P (kilowatt)")]
    assert column(text, "potenza", columns={"potenza": "n. 2"}, units={"potenza": "kW"}) == [2000]
    chosen = {"altezza": "quota (max) [cm]"}
    assert column(text, "altezza", columns=chosen) == [1.5]
    assert asked(text, columns=chosen, units={"altezza": "m"}) == [(Topic.UNIT, "Quota (max) [cm]")]
    with pytest.raises(FormatError, match=r"«H» non esiste.*«nome», «P .kilowatt.»"):
        column(text, "nome", columns={"altezza": "H"})


def test_an_unused_column_that_could_change_the_result_is_asked_about():
    text = "nome;Stato impianto;colore\na;Attivo;blu\nb;Dismesso;rosso"
    assert asked(text) == asked(text, only={"Stato impianto": "Previsto"}) == [(Topic.UNUSED, "Stato impianto")]
    assert column(text, "nome", only={"Stato impianto": "attivo"}) == ["a"]
    assert column(text, "nome", ignored=["Stato impianto"]) == ["a", "b"]
    assert column(text.replace("Dismesso", "Attivo"), "nome") == ["a", "b"]


def test_the_order_of_dates_is_decided_once_on_all_rows():
    november, april = date(2022, 11, 4), date(2022, 4, 11)
    assert column("nome;data\na;11/4/2022\nb;3/15/2021", "data") == [november, date(2021, 3, 15)]
    assert column("nome;data (mm/gg/aaaa)\na;11/4/2022", "data") == [november]
    assert column("nome;data\na;11/4/2022", "data") == [april]
    for doubtful in ("nome;data\na;11/4/2022\nb;3/15/2021\nc;15/3/2021", "nome;data\na;11/4/2022 1:00 PM"):
        assert asked(doubtful) == [(Topic.DATE_ORDER, "data")]
    assert column("nome;data\na;11/4/2022 1:00 PM", "data", date_order="month-first") == [november]


def test_a_mark_for_a_missing_value_is_not_a_value():
    table = read_table("nome;potenza\na;99999\nb;999\nc;9999 W", COLUMNS)
    assert [row["potenza"] for row in table.rows] == [None, 999, 9999]
    assert table.notes == ["In «potenza» «99999» è stato letto come valore mancante."]
    text = "nome;potenza\na;9999"
    assert asked(text) == [(Topic.WORD, "potenza")]
    assert (column(text, "potenza", valid=["9999"]), column(text, "potenza", invalid=["9999"])) == ([9999], [None])


@pytest.mark.parametrize(
    "data", [[], {"x": 1}, {"only": []}, {"ignored": "a"}, {"only": {"a": None}}, {"date_order": "x"}, {"day": "x"}]
)
def test_choices_of_the_wrong_shape_are_refused(data):
    with pytest.raises(FormatError):
        TableChoices.from_json(data)


def test_choices_are_stored_as_they_were_made():
    data = {"columns": {"campo": "E", "stato": None}, "ignored": ["x"], "date_order": "day-first"}
    assert TableChoices.from_json(data).to_json() == data


@pytest.mark.parametrize(
    ("header", "row", "doubted"),
    [
        ("Lat (GG.PPSS);Lon (GG.PPSS)", "45.2751;9.1124", "gg ppss"),
        ("Lat gradi;Lat primi;Lon gradi;Lon primi", "45;27;9;11", "«Lat primi»"),
        ("Lat;Lon;Quota (m dal suolo)", "45,46;9,19;12", "«Quota .m dal suolo.»"),
        ("Lat;Lon;Stato", "45,46;9,19;demolito", "«Stato»"),
    ],
)
def test_places_are_not_guessed(header, row, doubted):
    with pytest.raises(FormatError, match=doubted):
        read_places(f"Nome;Piani;Tipo;{header}\nCasa;2;abitazione;{row}", 4326)


def test_places_under_headings_that_are_understood():
    text = "Nome;Piani;Tipo;Lat (°N);Lon WGS84;Quota (m s.l.m.)\nCasa;2;abitazione;45,46;9,19;120"
    ((place,), _) = read_places(text, 4326)
    assert (place.latitude, place.longitude, place.ground_altitude_m) == pytest.approx((45.46, 9.19, 120))
