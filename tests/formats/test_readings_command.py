import io
import json
import math

import pytest
from django.core.management import CommandError, call_command

from apps.campaigns.management.commands.readings import Command
from tests.formats import log_files
from tests.formats.log_files import content, samples


@pytest.fixture
def readings(tmp_path):
    def run(data, *options):
        path, out = tmp_path / "serie.csv", io.StringIO()
        path.write_bytes(data)
        call_command("readings", str(path), *options, stdout=out)
        return json.loads(out.getvalue()) if "--json" in options else out.getvalue()

    return run


@pytest.mark.parametrize("max_bytes", [10, Command.max_bytes])
def test_a_day_of_samples(readings, max_bytes, monkeypatch):
    monkeypatch.setattr(Command, "max_bytes", max_bytes)
    result = readings(content(log_files.table, samples([2] * 700 + [8] * 3 + [2] * 737, step_s=60)), "--json")
    assert (result["samples"], result["max_vm"]) == (1440, 8)
    assert (result["start"], result["end"]) == ("2025-06-14T10:00:00+02:00", "2025-06-15T09:59:00+02:00")
    assert result["max_6min_vm"] == pytest.approx(math.sqrt((64 + 4) / 2))
    assert result["max_24h_vm"] == pytest.approx(math.sqrt((3 * 64 + 1437 * 4) / 1440))
    with pytest.raises(CommandError, match=r"serie\.csv: il formato non è riconosciuto"):
        readings(b"nome;cognome\na;b\n")


def test_a_short_truncated_log_for_people_and_for_scripts(readings):
    data = content(log_files.table, samples([1.25, 2.5, 13.75]))[:-4]
    result = readings(data, "--json")
    assert (result["max_6min_vm"], result["max_24h_vm"], result["dropped"][0]["row"]) == (None, None, 4)
    text = readings(data)
    assert "2,500" in text
    assert "Nessuna media su 6 minuti" in text
    assert "riga 4: l'ultima riga è incompleta" in text


def test_zone_and_floor(readings):
    data = b"14/06/2025;10:00;;LOW;LOW\n14/06/2025;10:06;X;9;9\n"
    result = readings(data, "--json", "--zone", "solare", "--floor", "0,3")
    assert (result["samples"], result["start"]) == (1, "2025-06-14T10:00:00+01:00")
    assert result["max_6min_vm"] == pytest.approx(0.3)


def test_an_unjudged_burst_is_mentioned(readings):
    rows = samples([1] * 400 + [1] * 2000 + [30] * 10)
    assert "arriva a 30,000 V/m" in readings(content(log_files.table, rows[:400] + rows[-10:]))
