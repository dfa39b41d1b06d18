"""Every reader, on damaged files. DM381_FUZZ_TIMES multiplies the cases, and DM381_FUZZ_SEED draws other ones."""

import os
from functools import partial

import pytest

from tests.fuzz import readers, restoring, seeds
from tests.fuzz.campaign import fuzz
from tests.fuzz.sandbox import Caps, Sandbox
from tests.servers import ROOT

pytestmark = pytest.mark.fuzz

TIMES = float(os.environ.get("DM381_FUZZ_TIMES", 1))
SEED = int(os.environ.get("DM381_FUZZ_SEED", 0))
FAILURES = ROOT / "fuzz-failures"
TARGETS = {
    "narrowband": (readers.narrowband, seeds.narrowband, 300),
    "workbook": (readers.narrowband, seeds.workbooks, 45),
    "register": (readers.register, seeds.registers, 200),
    "comuni": (readers.comuni, seeds.comuni, 150),
    "pec-list": (readers.pec_list, seeds.pec_lists, 150),
    "places": (readers.places, seeds.places, 200),
    "past-measurements": (readers.past_measurements, seeds.past_measurements, 200),
    "radio-sheet": (readers.radio_sheet, seeds.radio_sheets, 200),
    "elements": (readers.elements, seeds.element_tables, 150),
    "receipt": (readers.receipt, seeds.receipts, 400),
    "pattern": (readers.pattern, seeds.patterns, 300),
    "log": (readers.log, seeds.logs, 400),
    "buildings": (readers.buildings, seeds.buildings, 300),
    "drawings": (readers.buildings, seeds.drawings, 300),
    "terrain": (readers.terrain, seeds.terrains, 300),
    "scenario": (readers.scenario, seeds.scenarios, 200),
    "picture": (readers.picture, seeds.pictures, 500),
    "attachment": (readers.attachment, seeds.attachments, 500),
}


@pytest.fixture(scope="module")
def sandbox(tmp_path_factory):
    with Sandbox(tmp_path_factory.mktemp("fuzz"), Caps(), readers.prepare) as started:
        yield started


@pytest.mark.parametrize("name", TARGETS)
def test_a_damaged_file_gives_a_result_or_a_message(sandbox, name):
    read, build, cases = TARGETS[name]
    sound = build()
    assert sound == build(), "the seeds must be the same at every run"
    assert [sandbox.run(read, data) for data in sound] == [("read", "")] * len(sound)

    report = fuzz(sandbox, read, sound, cases=round(cases * TIMES), seed=SEED, folder=FAILURES)

    print(name, report)
    assert not report.failures, str(report)
    assert report.outcomes["read"] and report.outcomes["refused"], "the damage must be neither harmless nor total"


def test_a_damaged_backup_is_restored_whole_or_not_at_all(tmp_path):
    seed = tmp_path / "seed.zip"
    with Sandbox(tmp_path, Caps(cpu_s=60, wall_s=900), partial(restoring.prepare, seed)) as sandbox:
        assert sandbox.run(restoring.backup, b"").kind == "refused"
        sound = seed.read_bytes()
        assert sandbox.run(restoring.backup, sound) == ("read", "")
        report = fuzz(sandbox, restoring.backup, [sound], cases=round(6 * TIMES), seed=SEED, folder=FAILURES)
    print("backup", report)
    assert not report.failures, str(report)
