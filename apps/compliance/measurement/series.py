"""A time series of broadband readings, as arrays, and the union of two."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.errors import InputError

Floats = NDArray[np.float64]
Millis = NDArray[np.int64]

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MILLISECOND = timedelta(milliseconds=1)
FIRST_YEAR, LAST_YEAR = 1990, 2100
MAX_FIELD_VM = 10_000.0
MAX_SAMPLES = 6_000_000


class Quality(IntEnum):
    """What the instrument says of a sample. The numbers are stored."""

    GOOD = 0
    BELOW_FLOOR = 1
    INVALID = 2


def to_millis(moment: datetime) -> int:
    """`moment` as milliseconds since 1970 UTC. One with no time zone is refused."""
    if moment.utcoffset() is None:
        raise InputError("L'ora di un campione deve indicare il fuso, per esempio 2025-06-01T10:00:00+02:00.")
    return (moment - EPOCH) // MILLISECOND


def to_datetime(millis: int, zone: tzinfo = UTC) -> datetime:
    """The moment that lies `millis` milliseconds after the start of 1970 UTC, in `zone`."""
    return (EPOCH + int(millis) * MILLISECOND).astimezone(zone)


FIRST_MS = to_millis(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC))
LAST_MS = to_millis(datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC))


@dataclass(frozen=True, eq=False)
class Series:
    """Samples in order of time; several may share a timestamp. `Series.of` sorts and converts.

    `times_ms` counts from 1970 UTC. A below-floor sample holds the floor if the file states it, else 0. `positions`
    has a row of latitude and longitude for each sample, NaN where there was no fix, and is None without any GPS.
    """

    times_ms: Millis
    e_vm: Floats
    quality: NDArray[np.uint8]
    positions: Floats | None = None

    def __post_init__(self) -> None:
        count = len(self.times_ms)
        shapes = {self.times_ms.shape, self.e_vm.shape, self.quality.shape}
        if shapes != {(count,)} or (self.positions is not None and self.positions.shape != (count, 2)):
            raise InputError("Ogni campione deve avere un'ora e un valore.")
        if count > MAX_SAMPLES:
            raise InputError(f"Una serie contiene al massimo {MAX_SAMPLES // 10**6} milioni di campioni: dividerla.")
        if not count:
            return
        if np.any(self.times_ms[1:] < self.times_ms[:-1]):
            raise InputError("I campioni devono essere in ordine di tempo.")
        if self.times_ms[0] < FIRST_MS or self.times_ms[-1] >= LAST_MS:
            raise InputError(f"La data di un campione è fuori dagli anni {FIRST_YEAR}–{LAST_YEAR}.")
        if not np.all((self.e_vm >= 0) & (self.e_vm <= MAX_FIELD_VM)):
            raise InputError(f"Il campo di ogni campione deve essere un numero tra 0 e {MAX_FIELD_VM:.0f} V/m.")
        if self.quality.max() > max(Quality):
            raise InputError("Lo stato di un campione non è tra quelli previsti.")
        if self.positions is not None and np.any(np.abs(self.positions) > (90, 180)):
            raise InputError("La posizione di un campione non è una latitudine e longitudine in gradi.")

    @classmethod
    def of(
        cls, times_ms: ArrayLike, e_vm: ArrayLike, quality: ArrayLike | None = None, positions: ArrayLike | None = None
    ) -> "Series":
        """A series from samples in any order. Those with one timestamp keep theirs."""
        times = np.asarray(times_ms, dtype=np.int64)
        values = np.asarray(e_vm, dtype=np.float64)
        flags = np.zeros(len(times), np.uint8) if quality is None else np.asarray(quality, dtype=np.uint8)
        places = None if positions is None else np.asarray(positions, dtype=np.float64)
        aligned = len(times) == len(values) == len(flags) and (places is None or len(places) == len(times))
        if aligned and np.any(times[1:] < times[:-1]):
            order = np.argsort(times, kind="stable")
            times, values, flags = times[order], values[order], flags[order]
            places = None if places is None else places[order]
        return cls(times, values, flags, None if places is None or np.isnan(places).all() else places)

    def __len__(self) -> int:
        return len(self.times_ms)

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> "Series":
        positions = None if self.positions is None else self.positions[which]
        return Series(self.times_ms[which], self.e_vm[which], self.quality[which], positions)

    @property
    def valid(self) -> NDArray[np.bool_]:
        """Which samples count: all but those flagged invalid."""
        return self.quality != Quality.INVALID

    def between(self, start: datetime, end: datetime) -> "Series":
        """The samples from `start`, included, to `end`, excluded."""
        first, last = np.searchsorted(self.times_ms, [to_millis(start), to_millis(end)])
        return self[first:last]

    def with_floor(self, floor_vm: float) -> "Series":
        """The series with every below-floor sample at the probe's floor, the most that it can have been."""
        if not 0 <= floor_vm <= MAX_FIELD_VM:
            raise InputError("La soglia di sensibilità della sonda deve essere un numero positivo, in V/m.")
        unstated = (self.quality == Quality.BELOW_FLOOR) & (self.e_vm == 0)
        return replace(self, e_vm=np.where(unstated, floor_vm, self.e_vm))


@dataclass(frozen=True)
class Merged:
    """The union of two series, with a count of what the incoming one brought.

    `repeated` samples were there already. `conflicting` ones, among the `added`, have a time that was there already and
    another value: both are kept, since an instrument may take several in one second.
    """

    series: Series
    added: int
    repeated: int
    conflicting: int


def merge(stored: Series, incoming: Series) -> Merged:
    """The union of two series. A sample with the time, value and quality of a stored one is that one, sent again."""
    twins = stored[np.isin(stored.times_ms, incoming.times_ms)]
    fresh = incoming[_occurrence(incoming) >= _copies_in(twins, incoming)]
    positions = None
    if stored.positions is not None or fresh.positions is not None:
        positions = np.concatenate(
            [np.full((len(part), 2), np.nan) if part.positions is None else part.positions for part in (stored, fresh)]
        )
    series = Series.of(
        np.concatenate([stored.times_ms, fresh.times_ms]),
        np.concatenate([stored.e_vm, fresh.e_vm]),
        np.concatenate([stored.quality, fresh.quality]),
        positions,
    )
    return Merged(series, len(fresh), len(incoming) - len(fresh), int(np.isin(fresh.times_ms, twins.times_ms).sum()))


def _identities(*parts: Series) -> NDArray[np.int64]:
    """One number for each sample of the parts, the same for equal samples."""
    keys = [np.concatenate([getattr(part, name) for part in parts]) for name in ("quality", "e_vm", "times_ms")]
    order = np.lexsort(keys)
    differs = np.zeros(len(order), dtype=bool)
    for key in keys:
        differs[1:] |= key[order[1:]] != key[order[:-1]]
    identities = np.empty(len(order), dtype=np.int64)
    identities[order] = np.cumsum(differs)
    return identities


def _copies_in(stored: Series, incoming: Series) -> NDArray[np.int64]:
    """For each incoming sample, how many stored ones equal it."""
    identities = _identities(stored, incoming)
    return np.bincount(identities[: len(stored)], minlength=len(identities))[identities[len(stored) :]]


def _occurrence(series: Series) -> NDArray[np.int64]:
    """For each sample, how many equal ones come before it."""
    identities = _identities(series)
    order = np.argsort(identities, kind="stable")
    ranked = identities[order]
    occurrence = np.empty(len(order), dtype=np.int64)
    occurrence[order] = np.arange(len(order)) - np.searchsorted(ranked, ranked)
    return occurrence
