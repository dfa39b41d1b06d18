"""What is kept of a log once it is read: enough for verdicts, pages and reports never to load its samples again."""

import dataclasses
import json
import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

import numpy as np

from apps.compliance import ENGINE_VERSION
from apps.compliance.measurement.series import Quality, Series
from apps.compliance.measurement.thinning import Chart, TrackPoint, chart, track
from apps.compliance.measurement.windows import SeriesMeans, Sliding, evaluate
from apps.compliance.notes import Note
from apps.compliance.snapshot import NOT_COMPARED, Snapshot
from apps.formats.errors import Problem
from apps.formats.geo.geodesy import distance_m
from apps.formats.logs import ParsedLog, StatedInstrument, log_notes, parse_zone
from apps.formats.values.dates import ROME
from apps.formats.values.numbers import format_number

CHART_BUCKETS = 480
TRACK_POINTS = 600
MOVING_FROM_M = 30.0
"""A log is a walk or a drive if one fix in twenty lies farther than this from the middle of them all."""
_METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Fix(Snapshot):
    """A position given by a log's GPS."""

    latitude: float
    longitude: float

    def metres_to(self, latitude: float, longitude: float) -> float:
        return distance_m(self.latitude, self.longitude, latitude, longitude)


@dataclass(frozen=True)
class Route(Snapshot):
    """Where a log with GPS was taken. `peak` is the position of `peak_vm`, the strongest sample that has one."""

    middle: Fix
    spread_m: float
    peak: Fix
    peak_vm: float

    @property
    def moving(self) -> bool:
        return self.spread_m > MOVING_FROM_M


@dataclass(frozen=True)
class LogSummary(Snapshot):
    """What a log showed, kept so that verdicts, pages and reports need not load its samples.

    `zone` is that of the log's clock. `unknown_low` below-floor samples count as 0, for want of a floor.
    """

    format: str
    instrument: StatedInstrument
    zone: str
    result: SeriesMeans
    floor_vm: float | None = None
    unknown_low: int = 0
    over_range: bool = False
    route: Route | None = None
    warnings: tuple[Note, ...] = ()
    dropped: tuple[Note, ...] = ()
    dropped_count: int = 0
    engine_version: str = dataclasses.field(default="1", metadata=NOT_COMPARED)

    @property
    def clock(self) -> tzinfo:
        return parse_zone(self.zone)

    @property
    def first_day(self) -> date:
        return self.result.start.astimezone(self.clock).date()

    @property
    def last_day(self) -> date:
        return self.result.end.astimezone(self.clock).date()

    @property
    def duration(self) -> timedelta:
        return self.result.end - self.result.start + timedelta(seconds=self.result.interval_s or 0)

    @property
    def moving(self) -> bool:
        return self.route is not None and self.route.moving

    def local(self, moment: datetime) -> str:
        return f"{moment.astimezone(self.clock):%d/%m/%Y %H:%M:%S}"

    def why_no_verdict(self, sliding: Sliding, length: timedelta) -> str:
        """Why a window gives no mean, with the share of it that data cover."""
        share = format_number(math.floor(1000 * (sliding.best_coverage or 0) + 1e-9) / 10, 1)
        if self.duration < length:
            return f"La registrazione è più breve della finestra. Quota coperta dai dati: {share} %."
        return (
            f"Serve il {self.result.min_coverage * 100:.0f} % dei dati. Quota nella finestra più completa: {share} %."
        )


@dataclass(frozen=True)
class LogPictures:
    """The chart and the track, kept as a JSON file of the store."""

    chart: Chart
    track: list[TrackPoint]

    @classmethod
    def of(cls, series: Series) -> "LogPictures":
        return cls(chart(series, CHART_BUCKETS), track(series, TRACK_POINTS))

    @classmethod
    def from_bytes(cls, data: bytes) -> "LogPictures":
        values = json.loads(data)
        return cls(Chart(**values["chart"]), [TrackPoint(**each) for each in values["track"]])

    def to_bytes(self) -> bytes:
        return json.dumps(dataclasses.asdict(self), allow_nan=False).encode()


def floored(series: Series, floor_vm: float | None) -> Series:
    """The series with `floor_vm`, if given, as the value of the below-floor samples that state none."""
    return series if floor_vm is None or not _unknown_low(series) else series.with_floor(floor_vm)


def summarise_log(log: ParsedLog, floor_vm: float | None) -> LogSummary:
    """The summary of a file that was read, with its instrument, clock, warnings and dropped rows."""
    return dataclasses.replace(
        summarise(log.series, floor_vm, log.format.label),
        instrument=StatedInstrument(*(_plain(text) for text in dataclasses.astuple(log.instrument))),
        zone=str(log.zone),
        over_range=log.over_range,
        warnings=tuple(map(_plain_note, log.warnings)),
        dropped=tuple(map(_dropped_row, log.dropped)),
        dropped_count=log.dropped_count,
    )


def summarise(series: Series, floor_vm: float | None, format: str) -> LogSummary:
    """The summary of a series.

    `floor_vm` is given to the below-floor samples that state none, and is recorded only if there are any.
    """
    low = _unknown_low(series)
    return LogSummary(
        format=format,
        instrument=StatedInstrument(),
        zone=str(ROME),
        result=evaluate(floored(series, floor_vm)),
        floor_vm=floor_vm if low else None,
        unknown_low=0 if floor_vm else low,
        route=_route(series),
        engine_version=ENGINE_VERSION,
    )


def _unknown_low(series: Series) -> int:
    return int(np.count_nonzero((series.quality == Quality.BELOW_FLOOR) & (series.e_vm == 0)))


def _route(series: Series) -> Route | None:
    if series.positions is None:
        return None
    fixed = np.flatnonzero(series.valid & ~np.isnan(series.positions[:, 0]) & ~np.isnan(series.positions[:, 1]))
    if not len(fixed):
        return None
    peak = int(fixed[np.argmax(series.e_vm[fixed])])
    places = series.positions[fixed[:: max(1, len(fixed) // 100_000)]]
    middle = np.median(places, axis=0)
    north, east = ((places - middle) * _METRES_PER_DEGREE).T
    spread_m = float(np.quantile(np.hypot(north, east * math.cos(math.radians(middle[0]))), 0.95))
    return Route(Fix(*middle.tolist()), spread_m, Fix(*series.positions[peak].tolist()), float(series.e_vm[peak]))


def _dropped_row(problem: Problem) -> Note:
    if isinstance(problem.cause, Note):
        return log_notes.DROPPED_ROW(row=problem.row, cause=problem.cause)
    return Note(_plain(str(problem)))


def _plain_note(note: str) -> Note:
    if not isinstance(note, Note) or not note.code:
        return Note(_plain(note))
    return note.with_params(**{name: _plain(value) for name, value in note.params.items() if isinstance(value, str)})


def _plain(text: str) -> str:
    """A damaged file can put anything in a message, and PostgreSQL's JSON takes no NUL."""
    return "".join(char if char.isprintable() else " " for char in text)[:500]
