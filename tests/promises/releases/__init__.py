"""One folder for each release, made by that release and never changed.

backup.zip        `dm381 backup` of the demo
results.json.gz   evaluations and forecasts, each as the JSON of its inputs and of its result, and the forecasts' blobs
offer.json.gz     what it offered to programs; see `tests.promises.offer`
"""

import functools
import gzip
import json
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: f"release-{folder.name}")


@functools.cache
def _text(path):
    return gzip.decompress(path.read_bytes())


def read(release, name):
    return json.loads(_text(release / f"{name}.json.gz"))
