"""What instruments, logs, sweeps and photographs add to an evaluation's frozen inputs."""

from dataclasses import dataclass
from datetime import date

from apps.campaigns.snapshots.log_summary import LogSummary
from apps.compliance.law.quantities import Quantity
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class Certificate(Snapshot):
    """A calibration certificate, as an evaluation freezes it."""

    number: str
    laboratory: str
    valid_from: date
    valid_until: date
    uncertainty_db: float | None
    traceable: bool


@dataclass(frozen=True)
class InstrumentUsed(Snapshot):
    """An instrument as the register described it when the campaign was evaluated.

    `uncertainty_db` is the expanded uncertainty of a reading. `certificates` are those valid while it was used.
    """

    id: int
    name: str
    kind: str
    quantity: Quantity = Quantity.E
    from_mhz: float | None = None
    to_mhz: float | None = None
    uncertainty_db: float | None = None
    min_value: float | None = None
    max_value: float | None = None
    isotropy_db: float | None = None
    certificates: tuple[Certificate, ...] = ()


@dataclass(frozen=True)
class Part(Snapshot):
    """A log in a join. The hash names its samples in the store."""

    log_id: int
    samples_sha256: str
    floor_vm: float | None = None


@dataclass(frozen=True)
class Joined(Snapshot):
    """Logs of one point that continue each other, in order of time, and what they give as one series."""

    parts: tuple[Part, ...]
    summary: LogSummary
    pictures_sha256: str

    @property
    def log_ids(self) -> list[int]:
        return [part.log_id for part in self.parts]


@dataclass(frozen=True)
class LogMeans(Snapshot):
    """The worst sliding means of one broadband log at the point with key `point`; None where it has no such window.

    The `unjudged` fields are the highest that no window with enough data reaches. Logs that are `joined` count
    as one.
    """

    point: str
    name: str
    max_6min_vm: float | None
    max_24h_vm: float | None
    instrument_id: int | None = None
    unjudged_6min_vm: float | None = None
    unjudged_24h_vm: float | None = None
    over_range: bool = False
    joined: Joined | None = None


@dataclass(frozen=True)
class LogUsed(Snapshot):
    """Any log of the campaign, at a point or not. Both hashes name files of the store, which are never removed."""

    id: int
    name: str
    sha256: str
    pictures_sha256: str
    summary: LogSummary
    point: str | None = None
    meter_id: int | None = None
    probe_id: int | None = None
    stationary: bool = False
    from_station: bool = False


@dataclass(frozen=True)
class SweepDone(Snapshot):
    """The search for the point of highest exposure (linee guida, §3). `point` is where it led."""

    area: str
    max_e_vm: float
    point: str | None = None
    log_id: int | None = None
    probe_id: int | None = None
    notes: str = ""


@dataclass(frozen=True)
class PhotoTaken(Snapshot):
    """A photograph of the point with key `point`. The hash names its file in the store."""

    point: str
    caption: str
    sha256: str


@dataclass(frozen=True)
class Flag(Snapshot):
    """Something amiss with an instrument or a log, at the point with key `point` or, if None, in the whole campaign."""

    message: Note
    point: str | None = None


@dataclass(frozen=True)
class Evidence(Snapshot):
    """The instruments, logs, sweeps and photographs behind an evaluation, and what is amiss with them.

    `logs` are what the verdict weighs; `recordings` are all the campaign's logs, as a report shows them.
    """

    instruments: tuple[InstrumentUsed, ...] = ()
    logs: tuple[LogMeans, ...] = ()
    flags: tuple[Flag, ...] = ()
    recordings: tuple[LogUsed, ...] = ()
    sweeps: tuple[SweepDone, ...] = ()
    photos: tuple[PhotoTaken, ...] = ()

    def joins_at(self, point: str | None) -> list[tuple[LogMeans, Joined]]:
        """The joined logs of one point or, with None, of all, each beside its means."""
        return [(each, each.joined) for each in self.logs if each.joined and point in (None, each.point)]
