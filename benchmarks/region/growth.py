"""Each page and job on a region and on one a tenth of its size: nothing may grow faster than the data."""

import json
import subprocess
import sys

from benchmarks.region.processes import ROOT
from benchmarks.region.report import judged

FACTOR = 10
MAX_JOB_GROWTH = 1.5
LIMIT_S = 1800


def _costs(scale: float) -> tuple[dict[str, dict[str, float]], dict[str, int]]:
    """By page or job, its costs; and by user, how many sites they see."""
    command = [sys.executable, "-m", "benchmarks.region", "costs", "--json", f"--scale={scale:g}"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True, timeout=LIMIT_S).stdout
    found = json.loads(output.splitlines()[-1])
    return found["costs"], found["sites"]


def run(scale: float) -> bool:
    (small, few), (large, many) = _costs(scale / FACTOR), _costs(scale)
    print(f"{f'Scale {scale / FACTOR:g}, then {scale:g}':<56}{'ms':>12}{'MB':>14}{'queries':>10}")
    for name, after in large.items():
        before = small[name]
        print(f"{name:<56}{before['ms']:>6.0f}{after['ms']:>6.0f}{before['mb']:>7.1f}{after['mb']:>7.1f}", end="")
        print(f"{before['queries']:>5}{after['queries']:>5}")
    met, pages = [], [name for name in large if " /" in name]
    for user in many:  # A gestore's share of the sites is not quite the same at each scale.
        data = many[user] / few[user]
        for key, what in (("ms", "time"), ("mb", "memory")):
            own = (name for name in pages if name.startswith(f"{user} "))
            ratio, name = max((large[name][key] / small[name][key], name) for name in own)
            figure = f"a page's {what} grows at most {ratio:.1f} times: {name}"
            met.append(judged(figure, f"{data:.1f}, as the user's sites", ratio <= data))
    for name in (name for name in large if name not in pages):  # Their number grows, so the cost of each must not.
        ratio = large[name]["ms"] / small[name]["ms"]
        met.append(judged(f"{name} takes {ratio:.2f} times as long", f"{MAX_JOB_GROWTH}", ratio <= MAX_JOB_GROWTH))
    return all(met)
