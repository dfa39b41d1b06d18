"""Runs a reader on mutations of its seeds, and saves each file that it fails on."""

import random
from collections import Counter
from dataclasses import dataclass, field

from tests.fuzz.mutations import mutate
from tests.fuzz.sandbox import SOUND

MAX_FAILURES = 10


@dataclass
class Report:
    """`failures` has the first saved file for each different failure."""

    outcomes: Counter = field(default_factory=Counter)
    failures: dict = field(default_factory=dict)

    def __str__(self):
        return "\n".join([str(dict(self.outcomes)), *(f"{path}: {cause}" for cause, path in self.failures.items())])


def fuzz(sandbox, read, seeds, *, cases, seed, folder):
    """Case n depends only on the reader's name, `seed` and n, so a longer run begins with the shorter one."""
    report = Report()
    for number in range(cases):
        data = mutate(seeds[number % len(seeds)], random.Random(f"{read.__name__} {seed} {number}"))
        kind, detail = sandbox.run(read, data)
        report.outcomes[kind] += 1
        cause = f"{kind}: {detail.strip().splitlines()[-1][:70]}" if kind not in SOUND else None
        if cause and cause not in report.failures:
            folder.mkdir(parents=True, exist_ok=True)
            path = report.failures[cause] = folder / f"{read.__name__}-{seed}-{number}.{kind}"
            path.write_bytes(data)
            path.with_name(f"{path.name}.txt").write_text(detail, errors="backslashreplace")
            if len(report.failures) == MAX_FAILURES:
                break
    return report
