"""Rows and columns that are not data, and say how the data must be read."""

from datetime import UTC, datetime

import pytest

from apps.formats.errors import FormatError
from apps.formats.readers.narrowband import read_narrowband
from apps.formats.readers.past_measurements import EAST, NORTH, read_past
from apps.formats.readers.register import read_register
from apps.formats.readers.register_positions import read_position
from apps.formats.tabular.choices import TableChoices
from tests.formats.test_log_questions import minutes, read, result

PLAIN = "Data;Ora;Valore"
LATITUDE = 45 + 27 / 60 + 51 / 3600


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (minutes(f"{PLAIN}\ngg/mm/aaaa;hh:mm;A/m", "@;0,1"), "A/m"),
        (minutes(f"{PLAIN}\ndd/mm/yyyy;hh:mm;[W/m2]", "@;1,2"), "W/m2"),
        (minutes(f"{PLAIN}\n;;% limite", "@;30"), "% limite"),
        (minutes(f"{PLAIN}\n;;min", "@;3"), "«min»"),
        (minutes(f"{PLAIN}\n;;Min;Max", "@;3;9"), "«min»"),
        (minutes(f"{PLAIN}\nValori in W/m2", "@;1,2"), "W/m²"),
        (minutes(PLAIN, "@;1,2") + "\nValori espressi in W/m2", "W/m²"),
        (minutes(PLAIN, "@;1,2", count=60) + "Valori in mV/m\n", "riga 62 cita l'unità mV/m"),
        (minutes(PLAIN, "@;22", "@;1"), "più serie"),
        (minutes(PLAIN, "@;22") + minutes("", "@;1"), "più serie"),
        (minutes(f"{PLAIN};Sonda B", "@;1,1;22,4"), "Sonda B.*un altro campo"),
        (minutes(f"{PLAIN};Sonda B", "@;1;22"), "Sonda B.*un altro campo"),
        (minutes(f"{PLAIN};Terrazzo", "@;1;22"), "Terrazzo.*un altro campo"),
        (minutes(f"Result Type;MIN\n{PLAIN}", "@;3"), "«MIN»"),
        (minutes(f"{PLAIN};Note", "@;2;") + "15/03/2025;10:08;50;dato non valido\n", "dato non valido"),
    ],
)
def test_a_log_is_refused_with_its_cause(text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (minutes(f"{PLAIN}\ngg/mm/aaaa;hh:mm;mV/m", "@;2000"), {}),
        (minutes(PLAIN, "@;2000") + "Valori in mV/m\n", {"units": {"campo": "mV/m"}}),
        (minutes(PLAIN, "@;2") + "Valori in V/m\nFine del file\n", {}),
        (minutes(f"{PLAIN};Sonda;Codice", "@;2;1;22"), {}),
        (minutes(f"Result Type;MIN\n{PLAIN}", "@;2"), {"columns": {"campo": "Valore"}}),
    ],
)
def test_a_log_of_two_volts_per_metre_is_read(text, choices):
    assert read(text, **choices).series.e_vm.tolist() == pytest.approx([2] * 8)


def test_close_samples_on_one_timestamp_are_one_series():
    assert len(read(minutes(PLAIN, "@;2,1", "@;2,6")).series.e_vm) == 16


@pytest.mark.parametrize(
    ("text", "choices", "hour"),
    [
        (minutes(f"{PLAIN}\n;UTC;V/m", "@;3"), {}, 10),
        (minutes("Data;Ora;AM/PM;Valore", "@;PM;3"), {}, 21),
        (minutes("Data;Ora;AM/PM;Valore", "@;PM;3"), {"ignored": ["AM/PM"]}, 21),
        (minutes("Data;Ora;AM/PM;Valore", "@;PM;3").replace(";10:", ";22:"), {}, 21),
    ],
)
def test_the_clock_is_read_whole(text, choices, hour):
    assert result(text, **choices).start == datetime(2025, 3, 15, hour, tzinfo=UTC)


def test_a_register_takes_its_units_from_the_second_row():
    text = "Nome;Lat;Lon;Azimut;Frequenza;Potenza;Altezza\n;;;gradi;MHz;kW;m s.l.m.\nA;45,8641;9,5901;0;99,5;2;262\n"
    (radio,) = read_register(text).entries[0].radio
    assert (radio.power_w, radio.height_m, radio.antenna_altitude_m) == (2000, None, 262)


@pytest.mark.parametrize(
    "layout",
    [
        "{0};Lat;Lon\n{2};GG.PPSS;GG.PPSS\n{1};45.2751;9.1124\n",
        "{0};Lat;Lon\n{1};45.2751;9.1124\n\nCoordinate in GG.PPSS\n",
        "{0};Lat;Lon;Formato coordinate\n{1};45.2751;9.1124;GG.PPSS\n",
    ],
)
def test_packed_degrees_are_read_wherever_the_file_says_so(layout):
    (entry,) = read_register(layout.format("Nome;Gestore", "A;G", ";")).entries
    assert entry.latitude == pytest.approx(LATITUDE)
    columns = TableChoices(columns={NORTH: "n. 3", EAST: "n. 4"})
    (past,) = read_past(layout.format("Data;Campo", "01/03/2022;1,5", ";").encode(), epsg=4326, choices=columns).rows
    assert past.filed == read_position("45°27'51\"", "9°11'24\"", None, 4326)


def test_formats_that_differ_by_row_are_refused():
    with pytest.raises(FormatError, match="non è lo stesso"):
        read_register("Nome;Lat;Lon;Formato\nA;45.2751;9.1124;GG.PPSS\nB;45.2751;9.1124;decimale\n")


def test_a_row_with_gaps_is_neither_a_heading_nor_a_remark():
    register = read_register("Nome;Gestore;Lat;Lon\nA;G;ignota;ignota\nB;G;45.2751;9.1124\nVia Roma 40;G;;\n")
    assert [entry.latitude for entry in register.entries] == [pytest.approx(45.2751)]
    assert [each.row for each in register.rejected] == [2, 4]


CARRIERS = "sorgente;frequenza;campo\nA;92,1;12\nB;95;5\n{};100;{}\nC;947;8\n"


@pytest.mark.parametrize("name", ["Subtotale FM", "Somma FM", "Totale FM", "Parziale radio"])
def test_a_subtotal_is_no_source(name):
    assert [row.source for row in read_narrowband(CARRIERS.format(name, 13)).rows] == ["A", "B", "C"]


def test_a_subtotal_that_does_not_add_up_is_refused():
    with pytest.raises(FormatError, match="totale parziale"):
        read_narrowband(CARRIERS.format("Subtotale FM", 20))


def test_a_place_called_somma_is_a_source():
    assert len(read_narrowband(CARRIERS.format("Somma Lombardo", 20)).rows) == 4
