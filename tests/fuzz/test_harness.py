"""The fuzzer notices each kind of failure, and keeps the file that caused it."""

import random

import pytest

from tests.fuzz import faulty
from tests.fuzz.campaign import fuzz
from tests.fuzz.mutations import members, mutate, packed
from tests.fuzz.sandbox import Caps, Sandbox

pytestmark = pytest.mark.fuzz

SEED = b"nome;valore\nAlfa;1,5\n"


@pytest.mark.parametrize(
    ("read", "kind", "evidence"),
    [
        (faulty.raising, "exception", "IndexError"),
        (faulty.aborting, "crash", "in aborting"),
        (faulty.segfaulting, "crash", "in segfaulting"),
        (faulty.spinning, "timeout", "in spinning"),
        (faulty.waiting, "timeout", "no answer"),
        (faulty.greedy, "memory", "at the peak"),
        (faulty.politely_greedy, "memory", "in politely_greedy"),
        (faulty.mute, "no-message", "in mute"),
        (faulty.giving_nan, "unstorable", "nan"),
        (faulty.giving_nul, "unstorable", r"\x00"),
        (faulty.littering, "leftover", "temporary"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_failure_is_noticed_and_saved(read, kind, evidence, tmp_path):
    caps = Caps(cpu_s=0.2 if read is faulty.spinning else 10, memory_mb=50, wall_s=1 if read is faulty.waiting else 180)
    with Sandbox(tmp_path, caps) as sandbox:
        report = fuzz(sandbox, read, [SEED], cases=1, seed=0, folder=tmp_path / "failures")
        (saved,) = report.failures.values()
        assert report.outcomes == {kind: 1}
        assert saved.read_bytes() == mutate(SEED, random.Random(f"{read.__name__} 0 0"))
        assert evidence in saved.with_name(f"{saved.name}.txt").read_text()
        if kind == "crash":
            assert sandbox.run(len, SEED).kind == "read"


def test_most_damage_to_an_archive_is_inside_its_members():
    inside = 0
    for number in range(100):
        data = mutate(packed({"a.csv": SEED}), random.Random(number))
        try:
            inside += members(data).get("a.csv", SEED) != SEED
        except Exception:  # the archive itself is damaged
            continue
    assert 50 < inside < 100
