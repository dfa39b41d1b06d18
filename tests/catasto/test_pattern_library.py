"""A whole library of patterns in one go, and the review of the doubtful and the misread ones."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from apps.accounts.models import AuditEvent
from apps.catasto.models import AntennaPattern, PatternImport
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services import pattern_library, pattern_review, patterns
from apps.compliance.errors import InputError
from apps.compliance.patterns import Cut
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.selectors.emitters import shelve_patterns
from apps.formats.patterns import read_pattern
from apps.jobs.runner import run_all
from tests.catasto.radio_builders import small_spec
from tests.formats.patterns.writers import atoll_cell, atoll_table, edx, msi, pafx, panel, zipped
from tests.submitting import address, submit

H, V = panel()


def vendor_file(tilt):
    return msi(*panel(tilt), ["NAME K742_1800_X_CO", "FREQUENCY 1800", "GAIN 17 dBi"])


LIBRARY = zipped(
    {
        "Acme/1800/K742_02T.msi": vendor_file(2),
        "Acme/1800/K742_06T.msi": vendor_file(6),
        "Copie/k742_06t.msi": vendor_file(6),
        "Acme/scheda.pdf": b"%PDF",
        "__MACOSX/Acme/._K742_02T.msi": b"\0",
        "Acme/5G.zip": zipped({"su8.msi": vendor_file(-8), "su11.msi": vendor_file(-11)}),
        "Acme/due.pafx": pafx(H, V, (900, 2100)),
        "=rotto.msi": vendor_file(2).replace(b"\n10 0.0000", b"\n10 x"),
    }
)


def load(data, actor=None, **owner):
    source = pattern_library.upload_library(actor, "libreria.zip", io.BytesIO(data), **owner)
    return pattern_library.import_library(actor, source).report


def counts(report):
    return [report[key] for key in ("new", "doubtful", "known", "skipped")]


def test_a_library_keeps_what_a_register_is_joined_by_and_adds_nothing_twice(world, monkeypatch):
    monkeypatch.setattr(pattern_library, "ROWS_PER_COMMIT", 5)
    report = load(LIBRARY)
    assert counts(report) == [6, 2, 1, 1]
    assert [(each["path"], each["reason"][:12]) for each in report["refused"]] == [("=rotto.msi", "riga 15: «x»")]
    row = AntennaPattern.objects.get(name="K742_06T")
    assert (row.filename, row.model, row.frequency_mhz, row.electrical_tilt_deg) == ("K742_06T.msi", "K742", 1800, 6)
    assert (row.origin, row.read()) == ("libreria.zip/Acme/1800/K742_06T.msi", vendor_file(6))
    assert patterns.inspection_of(AntennaPattern.objects.get(member="P2100")).recommended.pattern.frequency_mhz == 2100
    assert AuditEvent.objects.filter(action="Importazione del diagramma").count() == 6
    assert counts(load(LIBRARY)) == [0, 0, 7, 1]
    assert AntennaPattern.objects.count() == 6
    assert counts(load(LIBRARY, gestore=world.gestore)) == [6, 2, 1, 1]


def test_a_longer_edition_of_an_atoll_table_adds_only_its_new_rows(world):
    rows = [("K/742", 17, "", "", atoll_cell(*panel(tilt)), tilt) for tilt in (2, 4, 6)]
    load(atoll_table(rows[:2]))
    assert counts(load(atoll_table(rows))) == [1, 0, 2, 0]
    stored = AntennaPattern.objects.values_list("name", "electrical_tilt_deg")
    assert list(stored) == [("K/742", 2), ("K/742 (2)", 4), ("K/742 (3)", 6)]


def test_the_ordinary_upload_takes_a_bundle_apart(world, login):
    page = login(world.gestore_user).post("/diagrammi/carica/", {"patterns": SimpleUploadedFile("a.zip", LIBRARY)})
    assert world.gestore.patterns.count() == 6
    assert "=rotto.msi" in page.text
    assert patterns.add_patterns(world.gestore_user, "altro.msi", vendor_file(2)).added == []


def test_the_pages_preview_then_store_then_settle(world, login):
    client = login(world.tecnico)
    submit(client, address("catasto:pattern-imports"), {"file": SimpleUploadedFile("a.zip", LIBRARY)})
    source = PatternImport.objects.get()
    assert "<progress" in client.get(source.get_absolute_url()).text
    run_all()
    assert "Anteprima: 6 nuovi diagrammi" in client.get(source.get_absolute_url()).text
    assert not AntennaPattern.objects.exists()
    assert "'=rotto.msi" in b"".join(client.get(f"{source.get_absolute_url()}?esporta=csv")).decode()
    submit(client, source.get_absolute_url())
    run_all()

    (group,) = client.get(address("catasto:pattern-review")).context["groups"]
    assert (group.title, len(group.patterns)) == ("Fascio sopra l'orizzonte", 2)
    submit(client, address("catasto:pattern-doubt", group.patterns[0]), press="reading=vertical-envelope")
    assert not AntennaPattern.objects.waiting().exists()
    assert AntennaPattern.objects.get(name="su11").pattern().vertical.loss_db([-11, 11]).tolist() == [0, 0]


def test_the_api_does_the_same(world, api):
    client, root = api(world.tecnico), "/api/v1/pattern-imports/"
    made = client.post(root, {"file": SimpleUploadedFile("a.zip", LIBRARY)}, format="multipart")
    assert (made.status_code, made.json()["job"]["state"]) == (202, "queued")
    url = f"{root}{made.json()['id']}/"
    assert client.post(f"{url}confirm/").status_code == 409
    run_all()
    assert counts(client.get(url).json()["report"]) == [6, 2, 1, 1]
    assert client.post(f"{url}confirm/").status_code == 202
    run_all()
    assert client.post(f"{url}confirm/").status_code == 409

    (group,) = client.get("/api/v1/patterns/doubts/").json()
    assert api(world.gestore_user).get("/api/v1/patterns/doubts/").json() == []
    choice = {"patterns": group["patterns"], "reading": "as-written"}
    assert api(world.gestore_user).post("/api/v1/patterns/choose-readings/", choice, format="json").status_code == 400
    assert client.post("/api/v1/patterns/choose-readings/", choice, format="json").status_code == 204
    assert AntennaPattern.objects.get(name="su11").electrical_tilt_deg == -11


def test_a_choice_that_does_not_fit_one_file_settles_none(world):
    load(zipped({"a.msi": vendor_file(-8), "b.msi": msi(H, np.roll(V, 90))}))
    ids = list(AntennaPattern.objects.values_list("pk", flat=True))
    with pytest.raises(InputError, match=r"Nessuna scelta è stata salvata\. «b»"):
        pattern_review.settle_together(world.tecnico, ids, "vertical-flipped")
    assert AntennaPattern.objects.waiting().count() == 2


def test_the_command(world, tmp_path):
    def run(*options):
        out = io.StringIO()
        call_command("import_patterns", str(tmp_path / "a.zip"), *options, stdout=out, stderr=io.StringIO())
        return out.getvalue()

    (tmp_path / "a.zip").write_bytes(LIBRARY)
    assert "=rotto.msi" in run("--dry-run")
    assert not (AntennaPattern.objects.exists() or PatternImport.objects.exists())
    assert counts(json.loads(run("--json", "--gestore", world.gestore.name))) == [6, 2, 1, 1]
    assert world.gestore.patterns.count() == 6
    (tmp_path / "a.zip").write_bytes(LIBRARY[:-30])
    with pytest.raises(CommandError, match="danneggiato"):
        run()
    assert PatternImport.objects.count() == 1


def stored_by_the_old_reader(world, data, **misread):
    row = AntennaPattern(name="Vecchio", gestore=world.gestore, reading="as-written")
    row.data = replace(read_pattern(data), **misread).to_json()
    row.store(data, "vecchio.pat")
    row.save()
    return row


def test_a_misread_pattern_is_set_aside_unchanged_until_the_agency_reviews_it(world, login):
    sound = stored_by_the_old_reader(world, vendor_file(6))
    sky_at_full_gain = Cut.from_points(range(360), np.where(np.arange(360) >= 270, 0, panel(0)[1]))
    half = stored_by_the_old_reader(world, edx(*panel(0), elevations=range(0, -91, -1)), vertical=sky_at_full_gain)
    before = half.data
    assert (pattern_review.reread_stored(), pattern_review.reread_stored()) == (1, 0)
    sound.refresh_from_db()
    half.refresh_from_db()
    assert (sound.is_ready, sound.version, sound.model, sound.electrical_tilt_deg) == (True, 1, "K742", 6)
    assert (half.data, half.is_ready, list(AntennaPattern.objects.ready())) == (before, False, [sound])
    with pytest.raises(PermissionDenied):
        patterns.choose_reading(world.gestore_user, half, patterns.KEEP)

    client = login(world.tecnico)
    assert half.get_absolute_url() in client.get("/").text
    assert "Il diagramma verticale cambia" in client.get(half.get_absolute_url()).text
    submit(client, address("catasto:pattern-doubt", half), press="reading=as-written")
    half.refresh_from_db()
    assert (half.is_ready, half.pattern().peak_tilt_deg) == (True, 0)
    assert AuditEvent.objects.filter(action="Revisione della lettura", actor=world.tecnico).count() == 1


def test_no_forecast_rests_on_a_misread_pattern(world):
    spec = small_spec(world)
    assert list(shelve_patterns([spec], Shelf())) == [world.pattern.pk]
    AntennaPattern.objects.update(misread="La frequenza cambia.")
    assert shelve_patterns([spec], Shelf()) == {}
    assert not check(spec, "mobile").complete


def test_the_agency_may_keep_what_was_stored(world):
    row = stored_by_the_old_reader(world, msi(H, V, ["FREQUENCY 1.800"]), frequency_mhz=1.8)
    pattern_review.reread_stored()
    row.refresh_from_db()
    assert row.misread == "La frequenza: allora 1,8 MHz, oggi 1800 MHz."
    kept = patterns.choose_reading(world.tecnico, row, patterns.KEEP)
    assert (kept.is_ready, kept.pattern().frequency_mhz, pattern_review.reread_stored()) == (True, 1.8, 0)
