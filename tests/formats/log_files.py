"""Logs in each format, written from (clock reading, V/m) pairs. Each writer yields the file piece by piece."""

from datetime import datetime, timedelta
from functools import cache, reduce
from operator import xor

START = datetime.fromisoformat("2025-06-14T10:00:00")
LATITUDE, LONGITUDE = 45 + 4.2 / 60, 7 + 41.1 / 60


def samples(values, start=START, step_s=1):
    return [(start + timedelta(seconds=index * step_s), value) for index, value in enumerate(values)]


def content(writer, rows):
    return "".join(writer(rows)).encode()


@cache
def _sentence(kind, time):
    utc = f"{(time.hour - 2) % 24:02}{time:%M%S}.000"
    place = f"4504.2{time.second * time.minute:04},N,00741.1{time.second * time.hour:04},E"
    body = (
        f"GPRMC,{utc},A,{place},0.00,12.50,140625,,,A"
        if kind == "RMC"
        else f"GPGGA,{utc},{place},1,09,1.0,240.0,M,48.0,M,,"
    )
    return f"${body}*{reduce(xor, body.encode()):02X}"


@cache
def _day(date, layout):
    return date.strftime(layout)


def narda(rows):
    yield "#BM MES=9.99; ; V/m*\r\r#BM IDN=Tetto;Nsts,AMB-8059-03; 2.30 01/24;000ZZ00001;01.02.24;*\r\r"
    yield "#BM PRB=EP-1B-03:01.02.24; V/m:100.00:200.00:0.18:S*\r\r"
    for moment, value in rows:
        gps, day = _sentence("RMC", moment.time()), _day(moment.date(), "%d/%m/%y")
        yield f"MES={value:.2f}; ; ; ; V/m; 3.70V; {gps};;1.00;-2.00;3.00;21.50;48.00 -->{day} {moment.time()}*;\r\r\n"


def monitem(rows):
    yield "Wavecontrol MonitEM data\nDate: 06/15/2025 09:00:00\nMonitEM Serial: 00MT0001\nProbe serial: 00WP000002\n"
    yield "Frecuencies: 100kHz-8GHz\nUnits: V/m\nDate:,Time,Value,GPGGA,gps_time,lat,N/S,lon,E/O\n"
    for moment, value in rows:
        gps, day = _sentence("GGA", moment.time()), _day(moment.date(), "%Y/%m/%d")
        yield f"{day},{moment.time()},{value:.2f},{gps},$GPGSA,A,3,01,02,03,04,05,06,07,08,09,,,,1.7,1.0,1.4*31\n"


def expom(rows, bands=2):
    names = "".join(f"{100 + band} MHz (RMS)\t" for band in range(bands))
    yield f"Device ID:\t10001\t\t\nDevice Name:\tExpoM-RF4 ERF10001\nNumber of samples:\t{len(rows)}\n\n"
    yield "Band Names\t\tFM\n"
    yield f"Date&Time\tSEQ\t{names}Total (RMS)\tTotal (6MIN AVG)\tGPS Fix Mode\tGPS Lat\tGPS Lon\tMarker\tBattery\n"
    yield "Band Width\t\t35 MHz\n"
    filler = "0.0123\t" * bands
    for number, (moment, value) in enumerate(rows, 1):
        day = _day(moment.date(), "%m/%d/%Y")
        yield f"{day} {moment.time()}\t{number}\t{filler}{value:.4f}\t\x00\t3\t4504.2000N\t00741.1000E\t \t95\n"
    yield "==========\nExpoM-RF4 - Measurement Data Log\t4.0\n"


def pmm(rows):
    yield "PMM 8055S S/N: 000WJ00003\r\nSonda: EP-330 (V/m)\r\n"
    for moment, value in rows:
        yield f"{_day(moment.date(), '%d/%m/%Y')};{moment.time()};;{value:.2f};{value + 1:.2f}\r\n".replace(".", ",")


def old_pmm(rows):
    yield "PMM 8055\r\nData       Ora    Valore V/m  Picco\r\n"
    last = None
    for moment, value in rows:
        day = _day(moment.date(), "%d/%m/%Y") if moment.date() != last else ""
        last = moment.date()
        yield f"{day:10} {moment.time()}  {value:.2f}  {value + 1:.2f}\r\n"


def table(rows):
    yield "data;ora;campo\r\n"
    for moment, value in rows:
        yield f"{_day(moment.date(), '%d/%m/%Y')};{moment.time()};{value:.2f}\r\n".replace(".", ",")


def iso_table(rows):
    yield "timestamp,campo [mV/m]\n"
    for moment, value in rows:
        yield f"{moment.isoformat()},{value * 1000:.1f}\n"


def quoted_table(rows):
    yield '"data","ora","campo"\n'
    for moment, value in rows:
        yield f'"{moment.date()}","{moment.time()}","{value:.2f}"\n'


WRITERS = (narda, monitem, expom, pmm, old_pmm, table, iso_table, quoted_table)
