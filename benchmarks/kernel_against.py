"""The far-field kernel against that of an earlier commit, as a ratio of CPU times within one run.

    python -m benchmarks.kernel_against c95866e

Each version runs in its own process, and they take turns on the same grid, so that a busy machine weighs on both.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# What two runs of one version differ by.
NOISE = 1.05
WORKER = """
import sys, time
from apps.compliance.forecast import Axis, Field, Grid
from benchmarks.forecast import site_antennas
field, grid = Field(site_antennas()), Grid(Axis(-300, 300, 1), Axis(-300, 300, 1), Axis(1.5, 3.5, 1))
for _ in sys.stdin:
    start = time.process_time()
    field.summary(grid, threads=1)
    print(time.process_time() - start, flush=True)
"""


def one_round_s(worker: subprocess.Popen[str]) -> float:
    assert worker.stdin and worker.stdout
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    commit = parser.parse_args().commit
    with tempfile.TemporaryDirectory() as earlier, ExitStack() as stack:
        archive = subprocess.check_output(["git", "archive", commit, "--", "apps"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for shared in ("benchmarks", "tests"):
            Path(earlier, shared).symlink_to(ROOT / shared)
        command, pipe = [sys.executable, "-c", WORKER], subprocess.PIPE
        workers = [
            stack.enter_context(subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True))
            for folder in (earlier, ROOT)
        ]
        before_s, now_s = map(min, zip(*([one_round_s(each) for each in workers] for _ in range(15)), strict=True))
    print(f"{commit}: {before_s:.3f} s of CPU; now: {now_s:.3f} s, {now_s / before_s:.2f} ×")
    return 0 if now_s <= NOISE * before_s else 1


if __name__ == "__main__":
    sys.exit(main())
