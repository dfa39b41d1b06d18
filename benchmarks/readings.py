"""A month of one-second samples, in each bulk format: read, evaluated, charted and serialised.

Run as `python -m benchmarks.readings [FORMAT…]`. Each file is measured in a fresh process, at a quarter of a month and
at a whole one. It fails over 30 s or 500 MB, or if four times the samples take over six times as long.

With `--app` each file goes through the application instead, on a new database: uploaded to a campaign, read by its job,
evaluated, and shown. That also fails if its page takes over three times as long as that of a ten-minute log.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from apps.compliance.measurement.thinning import chart, track
from apps.compliance.measurement.windows import evaluate
from apps.formats.logs import dump_series, read_log
from tests.formats import log_files

MONTH_S = 30 * 86_400
MAX_SECONDS, MAX_MEGABYTES, MAX_GROWTH, MAX_PAGE_RATIO = 30, 500, 6, 3
PEAK_VM = 25.0

# The writer and the seconds between samples. An ExpoM row is 850 bytes, and the real file has one every 7 s.
FORMATS: dict[str, tuple[Callable[..., Iterator[str]], int]] = {
    "table": (log_files.table, 1),
    "iso-table": (log_files.iso_table, 1),
    "quoted-table": (log_files.quoted_table, 1),
    "pmm": (log_files.pmm, 1),
    "old-pmm": (log_files.old_pmm, 1),
    "narda": (log_files.narda, 1),
    "monitem": (log_files.monitem, 1),
    "expom": (partial(log_files.expom, bands=110), 7),
}


class Samples:
    """Seeded noise under 3 V/m, with a quarter of an hour at `PEAK_VM`, made as it is written."""

    def __init__(self, span_s: int, step_s: int) -> None:
        self.seconds = range(0, span_s, step_s)

    def __len__(self) -> int:
        return len(self.seconds)

    def __iter__(self) -> Iterator[tuple[datetime, float]]:
        noise = random.Random(1).random
        for second in self.seconds:
            yield log_files.START + timedelta(0, second), PEAK_VM if 5000 <= second < 5900 else round(3 * noise(), 2)


def measure(path: Path) -> dict[str, Any]:
    began, began_cpu = time.perf_counter(), time.process_time()
    with path.open("rb") as file:
        series = read_log(file).series
    result = evaluate(series)
    chart(series)
    track(series)
    stored = dump_series(series)
    return {
        "samples": result.samples,
        "worst_vm": result.six_minutes.e_vm,
        "wall_s": time.perf_counter() - began,
        "cpu_s": time.process_time() - began_cpu,
        "memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "file_mb": path.stat().st_size / 2**20,
        "stored_mb": len(stored) / 2**20,
    }


def run(name: str, span_s: int, in_app: bool) -> dict[str, Any]:
    writer, step_s = FORMATS[name]
    samples = Samples(span_s, step_s)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.txt"
        with path.open("w", newline="") as file:
            file.writelines(writer(samples))
        module = "benchmarks.readings_app" if in_app else "benchmarks.readings"
        output = subprocess.check_output([sys.executable, "-m", module, "--measure", str(path)])
    figures: dict[str, Any] = json.loads(output)
    if (figures["samples"], figures["worst_vm"]) != (len(samples), PEAK_VM):
        sys.exit(f"{name}: wrong result {figures}")
    return figures


def main(arguments: list[str]) -> int:
    in_app, names = "--app" in arguments, [name for name in arguments if name != "--app"]
    heading = "format         samples  file MB  CPU s  wall s  peak MB  stored MB  month / quarter"
    print(heading + ("  page ms  month / 10 min" if in_app else ""))
    failed = False
    for name in names or FORMATS:
        quarter, month = run(name, MONTH_S // 4, in_app), run(name, MONTH_S, in_app)
        growth = month["cpu_s"] / quarter["cpu_s"]
        over = month["cpu_s"] > MAX_SECONDS or month["memory_mb"] > MAX_MEGABYTES or growth > MAX_GROWTH
        page = f"{month['page_ms']:9.0f}{month['page_ratio']:16.1f}" if in_app else ""
        over |= in_app and month["page_ratio"] > MAX_PAGE_RATIO
        failed |= over
        print(
            f"{name:13}{month['samples']:9}{month['file_mb']:9.0f}{month['cpu_s']:7.1f}{month['wall_s']:8.1f}"
            f"{month['memory_mb']:9.0f}{month['stored_mb']:11.1f}{growth:17.1f}{page}{'  OVER' if over else ''}",
            flush=True,
        )
    return int(failed)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
    else:
        sys.exit(main(sys.argv[1:]))
