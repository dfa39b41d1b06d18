"""What instruments and logs add to an evaluation's frozen inputs."""

from dataclasses import dataclass

from apps.compliance.quantities import Quantity
from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class InstrumentUsed(Snapshot):
    """`uncertainty_db` is the expanded uncertainty of a reading taken with it."""

    id: int
    name: str
    kind: str
    quantity: Quantity = Quantity.E
    from_mhz: float | None = None
    to_mhz: float | None = None
    uncertainty_db: float | None = None


@dataclass(frozen=True)
class LogMeans(Snapshot):
    """The worst sliding means of one broadband log at the point with key `point`; None where it has no such window."""

    point: str
    name: str
    max_6min_vm: float | None
    max_24h_vm: float | None
    instrument_id: int | None = None


@dataclass(frozen=True)
class Flag(Snapshot):
    """Something amiss with an instrument, at the point with key `point` or, if None, in the whole campaign."""

    message: str
    point: str | None = None


@dataclass(frozen=True)
class Evidence(Snapshot):
    instruments: tuple[InstrumentUsed, ...] = ()
    logs: tuple[LogMeans, ...] = ()
    flags: tuple[Flag, ...] = ()
