"""A series as a CSV that the log reader takes back."""

from collections.abc import Iterator

from django.http import HttpResponseBase
from django.utils.text import slugify

from apps.campaigns.models import Log
from apps.common.downloads import stored_file_response, stream_response
from apps.compliance.measurement.series import Quality, Series, to_datetime
from apps.formats.logs import load_series
from apps.formats.tabular.spreadsheet import CSV_CONTENT_TYPE
from apps.formats.values.dates import ROME

BATCH = 10_000


def _lines(series: Series) -> Iterator[bytes]:
    yield b"data e ora;campo (V/m);stato\r\n"
    for first in range(0, len(series), BATCH):
        part, lines = series[first : first + BATCH], []
        for millis, e_vm, quality in zip(
            part.times_ms.tolist(), part.e_vm.tolist(), part.quality.tolist(), strict=True
        ):
            moment = to_datetime(millis, ROME).isoformat(timespec="milliseconds" if millis % 1000 else "seconds")
            value = repr(e_vm).replace(".", ",")
            if quality == Quality.BELOW_FLOOR:
                value = f"<{value}" if e_vm else "LOW"
            lines.append(f"{moment};{value};{'non valido' if quality == Quality.INVALID else 'ok'}\r\n")
        yield "".join(lines).encode()


def series_response(series: Series, name: str) -> HttpResponseBase:
    """A download of the series as CSV."""
    return stream_response(_lines(series), f"{slugify(name) or 'campioni'}.csv", CSV_CONTENT_TYPE)


def original_response(log: Log) -> HttpResponseBase:
    """A download of the log's file as it was uploaded or, for a station's period, of its frozen samples."""
    return series_response(load_series(log.read()), log.filename) if log.station_id else stored_file_response(log)
