"""Logs as agencies and instruments export them: each is read rightly, or asked about."""

import math
from datetime import datetime, timedelta

import pytest

from apps.compliance.measurement.windows import evaluate
from apps.formats.errors import FormatError
from apps.formats.logs import LogFormat, log_notes, read_log, source
from apps.formats.tabular.choices import TableChoices, Topic, questions_in
from tests.formats import log_files
from tests.formats.containers import as_xlsx


def minutes(header, *rows, count=8):
    """A table with each of `rows` once a minute; "@" stands for its date and time."""
    lines = [row.replace("@", f"15/03/2025;10:{minute:02}") for minute in range(count) for row in rows]
    return "\n".join([header, *lines, ""])


def read(text, **choices):
    return read_log(text.encode() if isinstance(text, str) else text, choices=TableChoices(**choices))


def result(text, **choices):
    return evaluate(read(text, **choices).series)


def days(text, **choices):
    log = read(text, **choices)
    means = evaluate(log.series)
    return [f"{moment.astimezone(log.zone):%Y-%m-%d}" for moment in (means.start, means.end)]


def asked(text, **choices):
    with pytest.raises(FormatError) as refusal:
        read(text, **choices)
    return [(each.topic, each.column, each.options) for each in questions_in(refusal.value)]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Data;Ora;E min (V/m);E medio (V/m);E max (V/m)", "12,0;22,0;25,0"),
        ("Data;Ora;Valore minimo;Valore massimo;Valore medio", "12,0;25,0;22,0"),
        ("Giorno;Orario;Min;Media;Max", "12,0;22,0;25,0"),
        ("Date;Time;Max E-field [V/m];Avg E-field [V/m]", "25,0;22,0"),
        ("Data;Ora;Campo (min) [V/m];Campo (medio) [V/m]", "12,0;22,0"),
        ("Data;Ora;Emin;Eavg;Emax", "12,0;22,0;25,0"),
        ("Data;Ora;Ex;Ey;Ez;Etot", "12,0;12,0;14,0;22,0"),
        ("Data;Ora;Temperatura (°C);Batteria (V);Campo;Limite (V/m);Note", "21,5;3,9;22,0;6;x"),
    ],
)
def test_the_mean_is_read_wherever_it_stands(header, values):
    means = result(minutes(header, f"@;{values}"))
    assert (means.samples, means.six_minutes.e_vm) == (8, pytest.approx(22))


@pytest.mark.parametrize(
    "header",
    ["Data;Ora;E min (V/m);E max (V/m)", "Data;Ora;Campo (min);Picco", "Datum;Zeit;Tief;Hoch", "Data;Ora;FM;TV"],
)
def test_a_table_with_a_header_is_never_read_by_position(header):
    text, (day, hour, _, second) = minutes(header, "@;12,0;25,0"), header.split(";")
    with pytest.raises(FormatError, match=f"«campo».*si legge: «{day}», «{hour}»"):
        read(text)
    chosen = {"columns": {"data": day, "ora": hour, "campo": second}, "ignored": ["n. 3"]}
    assert result(text, **chosen).max_vm == 25


def test_three_figures_with_no_header_are_not_a_value_and_its_peak():
    text = minutes("", "@;12,0;22,0;25,0")
    assert asked(text)[0][0] is Topic.COLUMN
    assert result(text, columns={"data": "n. 1", "ora": "n. 2", "campo": "n. 4"}, ignored=["n. 3", "n. 5"]).max_vm == 22


@pytest.mark.parametrize(
    "heading", ["Centralina", "IdStazione", "Station name", "Banda", "Sonda", "zzz", "Note", "N.", "Lat"]
)
@pytest.mark.parametrize("names", [("Scuola", "Parco"), ("101", "102"), ("97,5", "947,5")])
def test_two_series_in_one_file_are_read_apart(heading, names):
    text = minutes(f"{heading};Data;Ora;Valore (V/m)", f"{names[0]};@;22,0", f"{names[1]};@;1,0")
    assert asked(text) == [(Topic.UNUSED, heading, names)]
    for name, e_vm in zip(names, (22, 1), strict=True):
        log = read(text, only={heading: name})
        assert log.series.e_vm.tolist() == [e_vm] * 8
        assert log.warnings[0].is_a(log_notes.ROWS_PICKED)
    assert asked(text, only={heading: "Altra"}) == [(Topic.UNUSED, heading, names)]


def test_a_second_station_far_down_the_file_is_noticed(monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    first = minutes("Stazione;Data;Ora;Campo", "A;@;1,0", count=50)
    assert result(first).samples == 50
    assert asked(first + "B;16/03/2025;10:00;22,0\n") == [(Topic.UNUSED, "Stazione", ("A", "B"))]
    sections = "Centralina: Scuola\n{}Centralina: Parco\n{}".format(*[minutes("Data;Ora;Campo", "@;1,0")] * 2)
    with pytest.raises(FormatError, match="riga 11: con «Centralina: Parco» comincia un'altra serie"):
        read(sections)


def test_a_second_field_is_asked_about_unless_the_one_read_is_the_total():
    assert result(minutes("Date;Time;FM;GSM (DL);Total", "@;3,0;4,0;5,0")).max_vm == 5
    assert result(minutes("Data;Ora;FM (V/m);GSM (V/m);Campo totale (V/m)", "@;3,0;4,0;5,0")).max_vm == 5
    for read_one, other in (("Campo", "Campo sonda 2 (V/m)"), ("Valore", "Parco"), ("Total", "Total B")):
        text = minutes(f"Data;Ora;{read_one};{other}", "@;3,0;40,0")
        assert asked(text) == [(Topic.UNUSED, other, ())]
        assert result(text, ignored=[other]).max_vm == 3


@pytest.mark.parametrize("word", ["Validato", "VALIDO", "Dato valido", "VA", "Good", "ok", "0"])
def test_status_words_that_mean_valid(word):
    means = result(minutes("Data;Ora;Valore (V/m);Stato", f"@;2,0;{word}") + "15/03/2025;10:08;9,0;Non valido\n")
    assert (means.samples, means.invalid, means.max_vm) == (8, 1, 2)


def test_a_status_word_is_never_guessed():
    text = minutes("Data;Ora;Valore;Stato", "@;2,0;Validato") + "15/03/2025;10:08;30,0;Da validare\n"
    assert asked(text) == [(Topic.WORD, "Stato", ("Da validare",))]
    assert (result(text, valid=["da validare"]).max_vm, result(text, invalid=["Da validare"]).max_vm) == (30, 2)
    codes = minutes("Data;Ora;Valore;Stato", "@;2,0;1") + "15/03/2025;10:08;30,0;0\n"
    assert asked(codes) == [(Topic.WORD, "Stato", ("1", "0"))]
    assert asked(codes, valid=["1"]) == [(Topic.WORD, "Stato", ("0",))]
    assert result(codes, valid=["1"], invalid=["0"]).max_vm == 2


def hourly(pattern, hours, start="2025-03-05", header="Date,Time,Value"):
    moments = (datetime.fromisoformat(start) + timedelta(hours=hour) for hour in hours)
    return "\n".join(
        [header, *(f"{each:{pattern}},{16.0 if 12 <= n < 36 else 2.0}" for n, each in enumerate(moments)), ""]
    )


@pytest.mark.parametrize("pattern", ["%-m/%-d/%Y,%-I:%M:%S %p", "%m/%d/%Y,%H:%M"])
def test_days_that_run_into_each_other_show_that_the_month_comes_first(pattern):
    text = hourly(pattern, range(48))
    assert (days(text), result(text).day.e_vm) == (["2025-03-05", "2025-03-06"], pytest.approx(16))
    assert days(hourly("%d/%m/%Y,%H:%M", range(48))) == ["2025-03-05", "2025-03-06"]


def test_the_last_rows_decide_the_order_of_the_first(monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    assert days(hourly("%m/%d/%Y,%H:%M", range(0, 240, 12))) == ["2025-03-05", "2025-03-14"]


@pytest.mark.parametrize(
    ("pattern", "hours"),
    [("%m/%d/%Y,%I:%M %p", range(9)), ("%-m/%-d/%Y,%H:%M", range(9)), ("%m/%d/%Y,%H:%M", [9, 10, 57, 58])],
)
def test_dates_that_may_be_in_either_order_are_asked_about(pattern, hours):
    text = hourly(pattern, hours)
    assert [topic for topic, _, _ in asked(text)] == [Topic.DATE_ORDER]
    assert days(text, date_order="month-first")[0] == "2025-03-05"
    assert days(text, date_order="day-first")[0] == "2025-05-03"
    assert days(text.replace("Date", "Date (MM/DD/YYYY)"))[0] == "2025-03-05"


def test_the_decimal_mark_is_decided_on_all_rows():
    rows = [f"15/03/2025;10:{second // 60:02}:{second % 60:02};1,250" for second in range(600)]
    log = read("\n".join(["data;ora;campo [mV/m]", *rows, "15/03/2025;10:10:00;2,5", ""]))
    assert (log.series.e_vm.tolist(), log.dropped_count) == (pytest.approx([0.00125] * 600 + [0.0025]), 0)


@pytest.mark.parametrize(("unit", "value"), [("V/m", "2,0"), ("dBµV/m", "126,0206")])
@pytest.mark.parametrize("mark", ["9999", "999,9", "9999,00", "99999", "-9999"])
def test_a_mark_for_a_missing_value_is_no_sample(unit, value, mark):
    means = result(minutes(f"data;ora;campo [{unit}]", f"@;{value}") + f"15/03/2025;10:08;{mark}\n")
    assert (means.samples, means.max_vm) == (8, pytest.approx(2))


def test_a_mark_that_could_be_a_field_is_asked_about():
    text = minutes("data;ora;campo [mV/m]", "@;999") + "15/03/2025;10:08;9999\n"
    assert asked(text) == [(Topic.WORD, None, ("9999",))]
    assert (result(text, valid=["9999"]).max_vm, result(text, invalid=["9999"]).max_vm) == (9.999, 0.999)
    assert result(text + "15/03/2025;10:09;9870\n").max_vm == 9.999


RF3 = [
    ["DeviceID 7"],
    ["Date and Time", "Sequence number", "FM Radio", "TV", "Total", "Overload"],
    *([f"03/15/2025 10:0{n}:00", n + 1, 0.3, 0.4, 0.5, " "] for n in range(8)),
]


def tabbed(rows, line="{}"):
    return "".join(line.format("\t".join(map(str, row))) + "\r\n" for row in rows)


@pytest.mark.parametrize(
    "save",
    [
        tabbed,
        lambda rows: tabbed(rows, '"{}"'),
        as_xlsx,
        lambda rows: as_xlsx([[tabbed([row]).strip("\r\n")] for row in rows]),
    ],
    ids=["as exported", "lines in quotes", "xlsx", "xlsx of whole lines"],
)
def test_an_expom_rf3(save):
    log = read(data := save(RF3))
    assert (log.format, log.instrument.serial, log.series.e_vm.tolist()) == (LogFormat.EXPOM_RF3, "7", [0.5] * 8)
    assert (days(data), log.over_range, log.dropped) == (["2025-03-15"] * 2, False, ())


def test_an_expom_s_dates_and_overload():
    assert days(tabbed(RF3).replace("03/15", "03/05")) == ["2025-03-05"] * 2
    assert read(tabbed([*RF3, ["03/15/2025 10:08:00", 9, 5, 0, 5, "!"]])).over_range
    # An Italian spreadsheet takes 03/12/2025 for 3 December, and leaves 03/13/2025 as text.
    swapped = [[datetime.fromisoformat(f"2025-12-03T23:5{n}"), n, 0.3, 0.4, 0.5] for n in range(3)]
    as_text = [[f"03/13/2025 00:0{n}:00", n, 0.3, 0.4, 0.5] for n in range(3)]
    assert days(as_xlsx([*RF3[:2], *swapped, *as_text])) == ["2025-03-12", "2025-03-13"]
    assert days(as_xlsx([["Data e ora", "n", "x", "y", "Campo"], *swapped, *as_text])) == ["2025-03-12", "2025-03-13"]
    assert [topic for topic, _, _ in asked(as_xlsx([*RF3[:2], *swapped]))] == [Topic.DATE_ORDER]


def test_an_expom_rf4_saved_as_a_spreadsheet():
    text = "".join(log_files.expom(log_files.samples([0.5, 1.25, 3.0]))).replace("\x00", "").replace("=", "-", 1)
    cells = [[float(cell) if cell[1:2] == "." else cell for cell in line.split("\t")] for line in text.split("\n")]
    log = read(as_xlsx(cells))
    assert (log.format, log.series.e_vm.tolist()) == (LogFormat.EXPOM_RF4, [0.5, 1.25, 3.0])


ANALYSER = (
    "Model;XY-100\nCalibration Date;2024-01-20\nStart Date;15.03.2025\nUnit;dBµV/m\n"
    + "Setting;on\n" * 60
    + "Time;Ergebnis\n23:59:00;120,0\n00:00:00;126,0\n"
)


def test_an_unknown_export_with_a_preamble_decibels_and_only_times():
    assert asked(ANALYSER) == [(Topic.COLUMN, None, ())]
    chosen = {"columns": {"campo": "Ergebnis"}}
    assert read(ANALYSER, **chosen).series.e_vm.tolist() == pytest.approx([1, math.pow(10, 0.3)])
    assert days(ANALYSER, **chosen) == ["2025-03-15", "2025-03-16"]
    undated = ANALYSER.replace("Start Date;15.03.2025\n", "")
    assert asked(undated, **chosen) == [(Topic.DAY, None, ())]
    assert days(undated, day="2025-04-01", **chosen) == ["2025-04-01", "2025-04-02"]
    assert asked(ANALYSER, units={"campo": "V/m"}, **chosen) == [(Topic.UNIT, None, ())]
    with pytest.raises(FormatError, match="valori in dBm"):
        read(ANALYSER.replace("dBµV/m", "dBm"), **chosen)
