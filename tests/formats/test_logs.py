import io
import random
from datetime import UTC, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest

from apps.compliance.errors import InputError
from apps.compliance.measurement.series import Series, to_datetime
from apps.compliance.measurement.windows import evaluate
from apps.formats.errors import FormatError
from apps.formats.logs import (
    LogFormat,
    StatedInstrument,
    collector,
    dump_series,
    load_series,
    parse_zone,
    plain,
    read_log,
    source,
)
from apps.formats.tabular.choices import TableChoices
from tests.formats import log_files as files
from tests.formats.log_files import WRITERS, content, samples
from tests.samples import SAMPLES, needs_samples

VALUES = [0.52, 12.34, 0.0, 3.75, 21.09, 1.18]
NARDA, MONITEM, EXPOM = (
    "narda_amb8059_8059Log_081817_040424.txt",
    "wavecontrol_monitEM_Mapem.head3000.txt",
    "expom_rf4_Export_ID24180_2024-09-27_111405_CAL.csv",
)
every_format = pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)


def read(text, **options):
    return read_log(text.encode(), **options)


def pairs(log):
    moments = (to_datetime(ms, log.zone).replace(tzinfo=None) for ms in log.series.times_ms)
    return list(zip(moments, log.series.e_vm.tolist(), strict=True))


def real(name):
    return (SAMPLES / "instruments" / name).read_bytes()


@needs_samples
@pytest.mark.parametrize(
    ("name", "count", "highest", "start", "serial", "first_fix"),
    [
        (NARDA, 4483, 20.46, "2024-04-04 08:21:17", "490ZY30410", (-11.05, -45.2)),
        (MONITEM, 2993, 20.81, "2024-03-07 08:54:22", "13MT0268", (-13.873, -40.077)),
        (EXPOM, 157, 6.3902, "2024-09-27 11:14:10", "24180", (40.756, -73.987)),
    ],
)
def test_real_files(name, count, highest, start, serial, first_fix):
    log = read_log(real(name))
    result = evaluate(log.series)
    assert (result.samples, result.max_vm, log.dropped_count) == (count, highest, 0)
    assert (str(pairs(log)[0][0]), log.instrument.serial) == (start, serial)
    assert log.series.positions[~np.isnan(log.series.positions[:, 0])][0] == pytest.approx(first_fix, abs=0.03)


@needs_samples
def test_the_worst_window_agrees_with_the_expom_s_own_running_mean():
    rows = [line.split("\t") for line in real(EXPOM).decode().split("\n")]
    column = next(row.index("Total (6MIN AVG)") for row in rows if row[0] == "Date&Time")
    own = max(float(row[column].strip("\x00") or 0) for row in rows if row[0][:1].isdigit())
    assert evaluate(read_log(real(EXPOM)).series).six_minutes.e_vm == pytest.approx(own, rel=0.01)


@every_format
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_format_gives_its_samples_whatever_the_block_size(writer, encoding, monkeypatch):
    rows = samples(VALUES, datetime.fromisoformat("2025-06-01T23:59:57"))
    data = content(writer, rows).decode().encode(encoding)
    for size in (1, 7, 100, 1 << 20):
        monkeypatch.setattr(source, "BLOCK_BYTES", size)
        log = read_log(io.BytesIO(data))
        assert (pairs(log), log.dropped, log.warnings) == (rows, (), ())


@pytest.mark.parametrize(
    ("writer", "kind", "instrument", "gps"),
    [
        (files.narda, LogFormat.NARDA_AMB_8059, StatedInstrument("AMB-8059-03", "000ZZ00001", "EP-1B-03"), True),
        (
            files.monitem,
            LogFormat.WAVECONTROL_MONITEM,
            StatedInstrument("MonitEM", "00MT0001", "100kHz-8GHz", "00WP000002"),
            True,
        ),
        (files.expom, LogFormat.EXPOM_RF4, StatedInstrument("ExpoM-RF4", "10001"), True),
        (files.pmm, LogFormat.PMM_8055, StatedInstrument("PMM 8055S", "000WJ00003", "EP-330"), False),
        (files.old_pmm, LogFormat.PMM_8055, StatedInstrument("PMM 8055"), False),
        (files.table, LogFormat.TABLE, StatedInstrument(), False),
    ],
)
def test_instrument_and_position(writer, kind, instrument, gps):
    log = read_log(content(writer, samples(VALUES)))
    assert (log.format, log.instrument) == (kind, instrument)
    if gps:
        assert log.series.positions[0] == pytest.approx((files.LATITUDE, files.LONGITUDE))
    else:
        assert log.series.positions is None


@pytest.mark.slow
@every_format
def test_a_log_cut_at_any_byte_gives_only_true_samples(writer):
    rows = samples(VALUES)
    data = content(writer, rows)
    pieces = [piece.encode() for piece in writer(rows)]
    last = max(index for index, piece in enumerate(pieces) if b"10:00:05" in piece)
    ends = np.cumsum([len(piece) for piece in pieces])[last - 2 : last + 1].tolist()
    for cut in range(ends[0], ends[-1] + 1):
        log = read_log(data[:cut])
        whole = 3 + sum(end <= cut for end in ends)
        assert pairs(log) in (rows[:whole], rows[: whole + 1])
        if len(log.series) == whole and data[max(end for end in ends if end <= cut) : cut].strip():
            assert log.dropped_count == 1
            assert (
                log.dropped[0].row
                == data[:cut].replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n").count(b"\n") + 1
            )


@pytest.mark.parametrize(
    ("before", "last", "kept"),
    [
        ("12,34", "12,3", False),
        ("12,34", "1", False),
        ("12,34", "1,23", True),
        ("12", "1", False),
        ("12", "13", True),
        ("120 mV/m", "120", False),
        ("120 mV/m", "12 mV/m", True),
    ],
)
def test_a_last_value_with_no_line_end(before, last, kept):
    log = read(f"data;ora;campo\n01/06/2025;10:00;{before}\n01/06/2025;10:01;{last}")
    assert len(log.series) == 1 + kept
    assert kept or "troncato" in str(log.dropped[0])
    assert bool(log.warnings) == (last == "13")


@pytest.mark.slow
@every_format
def test_seeded_damage_spoils_only_the_rows_that_it_touches(writer):
    rng = random.Random(writer.__name__)
    rows = samples([round(rng.uniform(0, 30), 2) for _ in range(40)])
    data = content(writer, rows)
    body = data.index(b"10:00:02")
    for _ in range(30):
        at = rng.randrange(body, len(data))
        noise = rng.choice([b"\xff\xfe", b"?", b"\n", b'"', b"\x01" * 9, b""])
        log = read_log(data[:at] + noise + data[at + rng.choice([0, 1, 20]) :])
        if writer is not files.old_pmm:  # There a spoilt date costs the rows that lean on it.
            assert len(set(rows) & set(pairs(log))) >= len(rows) - 3
        assert len(log.series) >= len(rows) - 1 or log.dropped_count


@every_format
def test_seeded_noise_is_read_or_refused_but_never_crashes(writer):
    rng = random.Random(writer.__name__)
    data = content(writer, samples(VALUES))
    refused = 0
    for _ in range(60):
        damaged = bytearray(data[: rng.choice([len(data), rng.randrange(1, len(data))])])
        for _ in range(rng.choice([1, 3, 20])):
            damaged[rng.randrange(len(damaged))] = rng.choice([rng.randrange(256), *b'0189;,.:/*"\t\n '])
        try:
            assert evaluate(read_log(bytes(damaged)).series).samples <= len(VALUES)
        except InputError:
            refused += 1
    assert 0 < refused < 60


def test_a_record_run_into_the_next_lends_it_nothing():
    _, _, first, second, third = files.narda(samples([9.0, 1.0, 2.0]))
    log = read(first[:30] + second + third)
    assert (log.series.e_vm.tolist(), log.dropped_count) == ([2.0], 1)


@pytest.mark.parametrize("writer", [files.narda, files.monitem])
def test_gps_is_checked_and_checks_the_clock(writer):
    data = content(writer, samples(VALUES))
    log = read_log(data.replace(b"4504.2", b"4604.2", 1))
    assert np.isnan(log.series.positions[:, 0]).tolist() == [True] + [False] * 5
    assert "posizioni GPS" in log.warnings[0]
    assert "UTC+02:00" in read_log(data, parse_zone("solare")).warnings[0]


def test_a_decimal_comma_among_commas_is_not_read_as_a_smaller_value():
    assert read_log(content(files.monitem, samples(VALUES)).replace(b"12.34", b"12,34")).dropped_count == 1
    assert read("data,ora,campo\n2025-06-01,10:00,1.5\n2025-06-01,10:01,2,5\n").dropped[0].row == 3


def test_a_truncated_expom_says_how_many_samples_it_declared():
    data = content(files.expom, samples(VALUES))
    assert "dichiara 6 campioni ma ne contiene 4" in read_log(data[: data.index(b"06/14/2025 10:00:04")]).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "01/06/2025;23:48;;0,52;0,9\n01/06/2025;23:54;1;9,99;12\n02/06/2025;00:00;;LOW;LOW\n02/06/2025;00:06;;1,5;2\n",
        "Data;Ora;;Valore;Picco\n01/06/2025;23:48;;0,52;0,9\n01/06/2025;23:54;A;9,99;12\n01/06/2025;24:00;;LOW;LOW\n"
        "02/06/2025;00:06;;1,5;2\n",
        "Data;Ora;Valore;Picco\n01/06/2025;23:48;;0,52;0,9\n01/06/2025;23:54;A;;\n02/06/2025;00:00;;LOW;LOW\n"
        "02/06/2025;00:06;;1,5;2\n",
        "01/06/2025;23:48;0,52;0,9\n01/06/2025;23:54;*;9,99;12\n02/06/2025;00:00;low;0,4\n02/06/2025;00:06;1,5;2\n",
        "01/06/2025 23:48 0.52 0.9\n23:54 * 9.99 12\n02/06/2025 00:00 LOW LOW\n00:06 1.5 2\n",
        "Data  Ora  Valore  Picco\n01/06/2025  23:48  0.52  0.9\n  23:54  9.99  12  *\n02/06/2025  00:00  LOW  LOW\n"
        "  00:06  1.5  2\n",
        "data;ora;campo;valido\n01/06/2025;23:48;0,52;sì\n;23:54;9,99;no\n02/06/2025;00:00;LOW;sì\n;00:06;1,5;\n",
    ],
)
def test_invalid_and_below_floor_samples(text):
    log = read(text)
    assert log.series.quality.tolist() == [0, 2, 1, 0]
    assert log.series.e_vm[log.series.valid].tolist() == [0.52, 0, 1.5]
    assert np.diff(log.series.times_ms).tolist() == [360_000] * 3


def test_a_date_is_not_carried_past_midnight():
    log = read("01/06/2025 23:48 1.0 2\n23:54 1.0 2\n00:06 9.0 9\n03/06/2025 00:00 1.5 2\n")
    assert (log.series.e_vm.tolist(), log.dropped[0].row) == ([1, 1, 1.5], 3)


@pytest.mark.parametrize(
    "text",
    [
        "Data;Ora;Campo (mV/m)\n02/06/2025;10.00;100\n02/06/2025;10.01;1000\n",
        "campo\tora\tdata\n100 mV/m\t10:00\t2/6/25\n120 dBµV/m\t10:01\t2/6/25\n",
        "Valori in mV/m\n\ndata;ora;campo\n02/06/2025;10:00;100\n;;\ndata;ora;campo\n02/06/2025;10:01;1000\n",
        "data;ora;campo\n;;mV/m\n02/06/2025;10:00;100\n02/06/2025;10:01;1000\n",
        "data;ora;valore;unità\n02/06/2025;10:00;100;mV/m\n02/06/2025;10:01;1;V/m\n",
        "sep=;\nData e ora;E [V/m]\n02/06/2025 10:01;1\n02/06/2025 10:00;0,1\n",
        "data;ora (UTC);campo\n02/06/2025;08:00;<0,1\n02/06/2025;08:01;1\n",
        "time,value\n2025-06-02T08:00:00Z,0.100\n2025-06-02T09:01:00+01:00,1.000\n",
        "2025-06-02,10:00,0.1\n2025-06-02,10:01,1\n",
        "2025-06-02 10:00\t0.1\n2025-06-02 10:01\t1\n",
        'data;ora;campo;note\n02/06/2025;10:00;0,1;"due\nrighe"\n02/06/2025;10:01;1;\n',
    ],
)
def test_tables_as_people_write_them(text):
    log = read(text)
    first = datetime(2025, 6, 2, 8, tzinfo=UTC)
    assert [to_datetime(ms) for ms in log.series.times_ms] == [first, first + timedelta(minutes=1)]
    assert (log.series.e_vm.tolist(), log.dropped) == (pytest.approx([0.1, 1]), ())


@pytest.mark.parametrize("apart", [True, False])
def test_a_spreadsheet(apart):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Centralina della scuola"])
    book.active.append([*(["Data", "Ora"] if apart else ["Data e ora"]), "Campo [V/m]", "lat", "lon"])
    rows = samples(VALUES, datetime.fromisoformat("2025-06-01T23:58"), 60)
    for moment, value in rows:
        book.active.append([*([moment.date(), moment.time()] if apart else [moment]), value, 45.123, 7.5])
    book.save(saved)
    log = read_log(saved.getvalue())
    assert (pairs(log), log.series.positions[0].tolist()) == (rows, [45.123, 7.5])


@pytest.mark.parametrize("seed", range(8))
def test_the_fast_split_equals_the_table_reader(seed, monkeypatch):
    rng = random.Random(seed)
    mark = ";,\t|"[seed % 4]
    lines = [mark.join(["data", "ora", "campo", "stato"])]
    for moment, value in samples([round(rng.uniform(0, 9), 2) for _ in range(300)]):
        cells = [f"{moment:%d/%m/%Y}", f"{moment:%T}", str(value), ""]
        if rng.random() < 0.15:
            cells[rng.randrange(4)] = rng.choice(["", " 2.5 ", "LOW", "x", "-1", "3 mV/m", '"4"', f"1{mark}2", "*"])
        lines.append(mark.join(cells))
    monkeypatch.setattr(source, "BLOCK_BYTES", 200)
    taken, add_regular = [], plain._Reader.add_regular
    monkeypatch.setattr(plain._Reader, "add_regular", lambda *args: taken.append(add_regular(*args)) or taken[-1])
    choices = TableChoices(invalid={word for line in lines[1:] for word in line.replace('"', "").split(mark)[3:]})
    fast = read("\n".join(lines) + "\n", choices=choices)
    monkeypatch.setattr(plain._Reader, "add_regular", lambda *args: False)
    slow = read("\n".join(lines) + "\n", choices=choices)
    assert True in taken
    assert (dump_series(fast.series), fast.dropped, fast.warnings) == (
        dump_series(slow.series),
        slow.dropped,
        slow.warnings,
    )


@pytest.mark.parametrize("value", ["", "abc", "nan", "inf", "-1", "1e9", "3 A/m", "1.234", "OVR"])
def test_a_bad_value_costs_its_row_and_is_reported(value):
    log = read(f"data;ora;campo\n01/06/2025;10:00;1,5\n01/06/2025;10:01;{value}\n01/06/2025;10:02;2,5\n")
    assert log.series.e_vm.tolist() == [1.5, 2.5]
    assert str(log.dropped[0]).startswith("riga 3: campo: ")
    assert any("sottostimati" in warning for warning in log.warnings) == (value == "OVR")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "vuoto"),
        (b"nome;cognome\na;b\n", "Formati noti: Narda AMB-8059, Wavecontrol MonitEM, ExpoM-RF4, PMM 8055/8057, Exp"),
        (b"%PDF-1.7\n\x00\x01\x02", "Formati noti"),
        (
            b"Data;Ora;Temperatura;Pioggia\n01/06/2025;10:00;21;0\n",
            "manca la colonna «campo».*«Temperatura», «Pioggia»",
        ),
        (b"data;ora;campo\n", "alcun campione"),
        (b"data;ora;campo [A/m]\n01/06/2025;10:00;1\n", "altra grandezza"),
        ("PMM 8057, sonda in µT\n01/06/2025;10:00;;1,5;2\n".encode(), "valori in µT"),
        (b"data;ora;valore;media\n01/06/2025;10:00;1;2\n", "ripetuta, in «valore».*«media»"),
        (b"data;ora;campo\n" + b"13/06/2025;10:00;1\n" * 2 + b"06/14/2025;10:00;1\n" * 2, "riga 4.*giorno e mese"),
        (b"01/06/2025;10:00;X;1,5;2\n", "non validi"),
        (b"data;ora;campo\n01/01/1970;10:00;1\n", "orologio"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(FormatError, match=message):
        read_log(data)


def test_size_limits(monkeypatch):
    data = content(files.table, samples(VALUES))
    monkeypatch.setattr(collector, "MAX_SAMPLES", 5)
    with pytest.raises(FormatError, match="campioni: dividerlo"):
        read_log(data)
    monkeypatch.setattr(source, "MAX_LOG_BYTES", 50)
    with pytest.raises(FormatError, match="limite di 50 byte"):
        read_log(data)


def across(day, step_s, zone="Europe/Rome"):
    """Evenly spaced instants through the night of a change, and what a clock in the zone showed."""
    first = datetime.combine(datetime.fromisoformat(day), time(), UTC) - timedelta(hours=2)
    instants = [first + timedelta(seconds=second) for second in range(0, 7 * 3600, step_s)]
    shown = [instant.astimezone(parse_zone(zone)).replace(tzinfo=None) for instant in instants]
    return instants, [(moment, index / 100) for index, moment in enumerate(shown)]


def instants_of(log):
    return [to_datetime(ms) for ms in log.series.times_ms]


@pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
@pytest.mark.parametrize("step_s", [60, 360, 3600])
@pytest.mark.parametrize("writer", [files.table, files.old_pmm, files.expom])
@pytest.mark.parametrize("zone", ["Europe/Rome", "solare", "UTC"])
def test_both_daylight_saving_changes(day, step_s, writer, zone):
    instants, rows = across(day, step_s, zone)
    log = read_log(content(writer, rows), parse_zone(zone))
    assert (instants_of(log), log.series.e_vm.tolist(), log.warnings) == (instants, [value for _, value in rows], ())


@pytest.mark.parametrize("arrange", [lambda rows: rows[::-1], lambda rows: sorted(rows, key=lambda row: row[0])])
def test_the_repeated_hour_newest_first_or_sorted_by_the_clock(arrange):
    instants, rows = across("2025-10-26", 360)
    log = read_log(content(files.table, arrange(rows)))
    assert (instants_of(log), log.series.e_vm.tolist()) == (instants, [value for _, value in rows])


@pytest.mark.parametrize("part", [slice(25), slice(33), slice(25, None), slice(33, None)])
def test_a_log_that_starts_or_ends_in_the_repeated_hour(part):
    instants, rows = across("2025-10-26", 360)
    assert instants_of(read_log(content(files.table, rows[part]))) == instants[part]


@pytest.mark.parametrize("step_s", [60, 3600])
def test_a_logger_left_on_solar_time_is_noticed(step_s):
    instants, rows = across("2025-03-30", step_s, "solare")
    log = read_log(content(files.table, rows))
    assert (instants_of(log), str(log.zone)) == (instants, "UTC+01:00")
    assert "ora solare" in log.warnings[0]
    autumn = read_log(content(files.table, across("2025-10-26", step_s, "solare")[1]))
    assert "una volta sola" in autumn.warnings[0]


def test_a_stray_row_in_the_missing_hour_is_dropped():
    instants, rows = across("2025-03-30", 60)
    rows.insert(180, (datetime.fromisoformat("2025-03-30T02:00"), 5))
    log = read_log(content(files.table, rows))
    assert (instants_of(log), log.dropped[0].row) == (instants, 182)


def test_zones():
    for text in ("Europe/Rome", "UTC", "UTC+01:00", "UTC-03:30"):
        assert str(parse_zone(text)) == text
    assert parse_zone("ora solare") == parse_zone("+1")
    for text in ("", "Roma", "Europe", "+25:00"):
        with pytest.raises(InputError, match="non è riconosciuto"):
            parse_zone(text)


@pytest.mark.parametrize("positions", [None, [[45.1, 7.2], [np.nan, np.nan], [-11.0, -45.2]]])
def test_storage_is_exact_and_notices_damage(positions):
    series = Series.of([1_750_000_000_000, 1_750_000_000_000, 1_750_000_000_123], [0.1, 1 / 3, 0], [0, 2, 1], positions)
    data = dump_series(series)
    loaded = load_series(memoryview(data))
    for name in ("times_ms", "e_vm", "quality", "positions"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(series, name))
    assert len(load_series(dump_series(series[:0]))) == 0
    for damaged in [*(data[:cut] for cut in range(len(data))), data + b"x", data[:30] + b"\x55\xaa" + data[32:]]:
        with pytest.raises(FormatError, match="danneggiata"):
            load_series(damaged)
