"""The files of one point read as one series, since instruments often write one a day and a window may cross them.

Files are joined only where one file holding them all would say the same: one instrument, one sampling rate, and no
sample that another file contradicts.
"""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from django.conf import settings

from apps.campaigns.snapshots.evidence import Joined, LogUsed, Part
from apps.campaigns.snapshots.inputs import digest
from apps.campaigns.snapshots.log_summary import LogPictures, LogSummary, floored, summarise
from apps.common import store
from apps.compliance import ENGINE_VERSION
from apps.compliance.measurement.series import MAX_SAMPLES, Series, merge
from apps.compliance.measurement.windows import DAY, MIN_COVERAGE
from apps.formats.logs import load_series

MAX_PAUSE = (1 - MIN_COVERAGE) * DAY
"""No 24-hour window with enough data can span a longer one."""
MAX_RATE_RATIO = 1.25


def joins(logs: Sequence[LogUsed], samples_sha256: dict[int, str]) -> list[Joined]:
    """The joins among one point's logs that continue each other.

    Samples are read only the first time that the logs meet.
    """
    found = []
    for chain in _chains(logs):
        if len(chain) > 1:
            found += _remembered(chain, [Part(log.id, samples_sha256[log.id], log.summary.floor_vm) for log in chain])
    return found


def summary_of(parts: Sequence[Part]) -> LogSummary:
    """The summary of a join, computed again from its stored samples."""
    return _summary(next(_runs(parts))[1])


def _chains(logs: Sequence[LogUsed]) -> list[list[LogUsed]]:
    chains: list[list[LogUsed]] = []
    for log in sorted(logs, key=lambda log: (log.summary.result.start, log.id)):
        if chain := next((chain for chain in chains if _continues(chain, log)), None):
            chain.append(log)
        else:
            chains.append([log])
    return chains


def _continues(chain: list[LogUsed], log: LogUsed) -> bool:
    summaries = [each.summary for each in (*chain, log)]
    intervals = [each.result.interval_s for each in summaries if each.result.interval_s]
    end = max(each.summary.result.start + each.summary.duration for each in chain)
    return (
        (log.probe_id, log.summary.instrument) == (chain[0].probe_id, chain[0].summary.instrument)
        and max(intervals, default=0) <= MAX_RATE_RATIO * min(intervals, default=0)
        and log.summary.result.start <= end + MAX_PAUSE
        and sum(each.result.samples + each.result.invalid for each in summaries) <= MAX_SAMPLES
    )


def _runs(parts: Sequence[Part]) -> Iterator[tuple[list[Part], Series]]:
    """Parts in order of time, with their union. One that overlaps those before it must repeat their samples there.

    Two files may share out the samples of the one timestamp at which they meet. What cannot join waits for another run.
    """
    while parts:
        taken: list[Part] = []
        left: list[Part] = []
        pieces: list[Series] = []
        for part in parts:
            series = floored(load_series(store.read(part.samples_sha256)), part.floor_vm)
            if pieces and series.times_ms[0] <= (last_ms := pieces[-1].times_ms[-1]):
                first_ms = series.times_ms[0]
                known = _concatenated([piece[piece.times_ms >= first_ms] for piece in pieces])
                overlap = series[series.times_ms < last_ms]
                if merge(known, overlap).added:
                    left.append(part)
                    continue
                shared = known[known.times_ms == last_ms]
                edge = merge(shared, series[series.times_ms == last_ms]).series[len(shared) :]
                series = _concatenated([edge, series[series.times_ms > last_ms]])
            taken.append(part)
            if len(series):
                pieces.append(series)
        union = _concatenated(pieces)
        del pieces
        yield taken, union
        parts = left


def _concatenated(pieces: Sequence[Series]) -> Series:
    columns = zip(*((piece.times_ms, piece.e_vm, piece.quality) for piece in pieces), strict=True)
    return Series(*map(np.concatenate, columns))


def _summary(series: Series) -> LogSummary:
    return summarise(series, None, "File consecutivi")


def _remembered(chain: list[LogUsed], parts: list[Part]) -> list[Joined]:
    """Kept on disk under everything that the result depends on, so it is never out of date and can be deleted."""
    zone = chain[0].summary.zone
    key = digest({"engine": ENGINE_VERSION, "zone": zone, "parts": [part.to_json() for part in parts]})
    path = Path(settings.DATA_DIR) / "cache" / "joins" / f"{key}.json"
    with suppress(OSError, ValueError):
        known = [Joined.from_json(each) for each in json.loads(path.read_bytes())]
        if all(store.path(each.pictures_sha256).exists() for each in known):
            return known
    found = [
        Joined(tuple(taken), replace(_summary(series), zone=zone), store.put(LogPictures.of(series).to_bytes()))
        for taken, series in _runs(parts)
        if len(taken) > 1
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
        json.dump([each.to_json() for each in found], draft)
    os.replace(draft.name, path)
    return found
