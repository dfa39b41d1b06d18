"""Text, numbers, units, dates and archives."""

import io
import struct
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.formats.errors import FormatError
from apps.formats.limits import open_zip
from apps.formats.values.dates import format_datetime, parse_date, parse_datetime, parse_time
from apps.formats.values.numbers import (
    AmbiguousNumberError,
    format_allowed,
    format_number,
    format_percent,
    format_readable,
    parse_number,
)
from apps.formats.values.text import decode_text, text_lines
from apps.formats.values.units import Dimension, parse_measure, parse_unit, split_heading

FIELDS = (Dimension.E, Dimension.H, Dimension.S)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end(encoding, end):
    lines = ["Località – dBµV/m", "", "Forlì;1"]
    assert text_lines((end.join(lines) + end).encode(encoding)) == lines


def test_a_stray_byte_in_utf8_is_placed_and_does_not_spoil_the_accents():
    with pytest.raises(FormatError, match="riga 2"):
        decode_text("Agliè, Forlì\n".encode() + b"citt\xe0\n")


@pytest.mark.parametrize("data", [bytes(range(1, 128)) * 4, "abc".encode("utf-16")[:-1]])
def test_binary_or_truncated_text_is_refused(data):
    with pytest.raises(FormatError, match="non è testo"):
        decode_text(data)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("0,18", 0.18), ("0.999", 0.999), (",5", 0.5), ("−3,5", -3.5), ("+4", 4), ("1,5E-3", 0.0015)],
        *[("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1.612.345", 1612345), ("17\u00a0500", 17500), ("1'800", 1800)],
        *[("1234.567", 1234.567), ("17,5000", 17.5)],
    ],
)
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "value",
    ["", "nan", "inf", "1e999", "1_000", "1,2,3", "1.23.456", "8 9", "<0,3", "1²", True, date.max, 10**400, 1e16],
)
def test_what_is_not_a_number(value):
    with pytest.raises(FormatError):
        parse_number(value)


def test_an_ambiguous_number_needs_its_own_mark_to_be_declared_decimal():
    assert parse_number("17.500", decimal=".") == parse_number("17,500", decimal=",") == 17.5
    for decimal in (None, ","):
        with pytest.raises(AmbiguousNumberError, match=r"17500 oppure 17\.5\.$"):
            parse_number("17.500", decimal=decimal)


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        *[(17500.0, None, "17500"), (0.1 + 0.2, None, "0,3"), (1e-7, None, "0,0000001"), (1234567.5, 1, "1234567,5")],
        *[(Decimal("0.5790"), None, "0,5790"), (2.675, 2, "2,68"), (-0.001, 2, "0,00"), (999.96, 1, "1000,0")],
        (10**30, 1, "1" + "0" * 30 + ",0"),
    ],
)
def test_format_number(value, decimals, text):
    assert format_number(value, decimals) == text


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e14, 1e14).filter(lambda value: abs(value) > 1e-30))
def test_a_formatted_number_reads_back(value):
    assert parse_number(format_number(value), decimal=",") == pytest.approx(value, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("text", "value", "dimension"),
    [
        *[(f"120 {unit}", 1, "E") for unit in ("dBµV/m", "dBμV/m", "DBUV/M", "dB(µV/m)", "dB uV/m")],
        *[("180mV/m", 0.18, "E"), ("-20 dBV/m", 0.1, "E"), ("6 V m-1", 6, "E"), ("1e2 V/m", 100, "E")],
        *[("16 mA/m", 0.016, "H"), ("100 dBµA/m", 0.1, "H")],
        *[("10 µW/cm²", 0.1, "S"), ("1 mW/cm2", 10, "S"), ("100 mW/mq", 0.1, "S"), ("30 dBm/m^2", 1, "S")],
        *[("999 kHz", 0.999, "FREQUENCY"), ("17,5 GHz", 17500, "FREQUENCY"), ("89 Mhz", 89, "FREQUENCY")],
        *[("2 kW", 2000, "POWER"), ("40 dBm", 10, "POWER"), ("20 dBW", 100, "POWER")],
        *[("1 mW", 0.001, "POWER"), ("1 MW", 1e6, "POWER"), ("10 dBd", 12.15, "GAIN"), ("50%", 0.5, "RATIO")],
    ],
)
def test_units(text, value, dimension):
    measure = parse_measure(text, list(Dimension))
    assert (measure.value, measure.dimension) == (pytest.approx(value), Dimension[dimension])


def test_a_converted_band_edge_stays_on_the_edge():
    for text, mhz in [("100 kHz", 0.1), ("100000 Hz", 0.1), ("0,003 GHz", 3), ("3000000000 Hz", 3000)]:
        assert parse_measure(text, [Dimension.FREQUENCY]).value == mhz


@pytest.mark.parametrize(
    ("text", "dimensions", "cause"),
    [
        ("89 mHz", [Dimension.FREQUENCY], "milli"),
        ("5 mw", [Dimension.POWER], "milli"),
        ("-30 dBm", FIELDS, "altra grandezza"),
        ("120 dBµV", FIELDS, "non è riconosciuta"),
        ("99999 dBV/m", FIELDS, "troppo grande"),
    ],
)
def test_doubtful_units_are_refused(text, dimensions, cause):
    with pytest.raises(FormatError, match=cause):
        parse_measure(text, dimensions)


@pytest.mark.parametrize(
    "heading",
    [
        *["Campo [dBµV/m]", "Campo (dB(µV/m))", "Campo in dBuV/m", "Campo_dbuv_m", "Campo dB(µV/m)"],
        *["Campo (dB) [µV/m]", "Campo (RMS) [dBµV/m]", "Campo, dB µV/m"],
    ],
)
def test_unit_in_a_heading(heading):
    name, unit = split_heading(heading)
    assert (name, parse_unit(unit, FIELDS).symbol) == ("Campo", "dBµV/m")


@pytest.mark.parametrize(
    "value",
    [
        "01/02/2024",
        "1-2-24",
        "1.2.2024",
        "2024-02-01",
        "1° febbraio 2024",
        "01-Feb-24",
        datetime(2024, 2, 1, 9, tzinfo=UTC),
    ],
)
def test_dates_are_day_first(value):
    assert parse_date(value) == date(2024, 2, 1)


@pytest.mark.parametrize("value", ["12/31/2024", "30/02/2024", "1/2/202", "01/02/0024", "01/02/2024 x", 45000.0, None])
def test_bad_dates(value):
    with pytest.raises(FormatError):
        parse_date(value)


def test_times():
    assert parse_time("14.30") == parse_time("2:30 PM") == parse_time(timedelta(hours=14.5)) == time(14, 30)
    assert parse_time("12:00:05,5 AM") == time(0, 0, 5, 500000)
    assert parse_datetime("2024-10-27T02:30+02:00") == datetime(2024, 10, 27, 0, 30, tzinfo=UTC)
    assert format_datetime(datetime(2024, 7, 1, 23, tzinfo=UTC)) == "02/07/2024 01:00:00"
    for bad in ("25:00", "14:60", "13:00 PM", 14.25):
        with pytest.raises(FormatError, match="orario"):
            parse_time(bad)
    with pytest.raises(FormatError, match="manca l'ora"):
        parse_datetime("01/02/2024")


def zipped(content, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        archive.writestr("a", content)
    return out.getvalue()


def test_archives():
    data = zipped(b"0" * 100_000)
    assert len(open_zip(data).read("a")) == 100_000
    size_at = data.index(b"PK\x01\x02") + 24
    understated = data[:size_at] + struct.pack("<I", 10) + data[size_at + 4 :]
    for bad, limit, cause in [
        (data, {"max_unpacked_bytes": 1000}, "decompresso"),
        (data, {"max_members": 0}, "limite di 0 file"),
        (understated, {"max_unpacked_bytes": 1000}, "danneggiato"),
        (data[:-30], {}, "danneggiato"),
        (zipped(b"0", zipfile.ZIP_BZIP2), {}, "compressione"),
    ]:
        with pytest.raises(FormatError, match=cause):
            open_zip(bad, **limit)


@pytest.mark.parametrize(
    ("show", "value", "shown"),
    [
        (format_readable, 19.95262, "19,95"),
        (format_readable, 4977.25, "4977,3"),
        (format_readable, 1000.0, "1000"),
        (format_readable, 0.00123456, "0,001235"),
        (format_readable, 0, "0"),
        (format_allowed, 19.95999, "19,95"),
        (format_allowed, 0.39999999999999997, "0,4"),
        (format_percent, 0.2165933333, "21,65"),
        (format_percent, 0.29, "29"),
        (format_percent, 0.9999999, "99,99"),
        (format_percent, 22.7701, "2277"),
    ],
)
def test_computed_figures_are_readable_and_allowances_round_down(show, value, shown):
    assert show(value) == shown
