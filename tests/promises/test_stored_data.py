"""The second promise: data stored with a release opens, whole, in every later one."""

import hashlib
import io
import json
import zipfile

import pytest
from django.apps import apps
from django.core.management import call_command
from django.urls import reverse

from apps.accounts.models import User
from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.common.backup import restore_backup, write_backup
from apps.compliance.comparison import lasting_digest
from apps.documents.models import Copy
from apps.dossiers.models import Dossier
from apps.forecasts.models import Forecast
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.selectors.inputs import spec_digest
from apps.risanamenti.models import Case
from tests.promises.releases import each_release, read


def frozen_evaluation(case, version):
    """An unsaved row, as the release would have stored it."""
    findings = case["findings"]
    index = max((point["index"] for point in findings["points"] if point["index"] is not None), default=None)
    return Evaluation(
        inputs_json=case["inputs"],
        findings_json=findings,
        verdict=findings["verdict"],
        index=index,
        engine_version=version,
    )


def frozen_forecast(case, blobs, version):
    shelf = Shelf()
    for text in blobs.values():
        shelf.put_encoded(text.encode())
    row = Forecast(inputs_digest=shelf.put(case["inputs"]), results_digest=shelf.put(case["results"]))
    row.shelf, row.engine_version = shelf, version
    found = row.results.assessment
    row.outcome, row.index, row.e_vm = found.outcome, found.index, found.worst.e_vm
    return row


@each_release
def test_frozen_evaluations_verify(release):
    cases = read(release, "results")["evaluations"]
    assert len(cases) > 50
    assert [(each["case"], found) for each in cases if (found := frozen_evaluation(each, "1").recheck())] == []


@each_release
def test_frozen_forecasts_verify(release, db):
    frozen = read(release, "results")
    rows = {each["case"]: frozen_forecast(each, frozen["blobs"], "1") for each in frozen["forecasts"]}
    assert len(rows) > 20
    assert {case: found for case, row in rows.items() if (found := row.recheck())} == {}


def tables_of(path):
    with zipfile.ZipFile(path) as archive:
        listed = json.loads(archive.read("manifest.json"))["tables"]
        return {
            name: {
                row[0]: dict(zip(table["columns"], row, strict=True))
                for row in map(json.loads, archive.read(f"tables/{name}.jsonl").splitlines())
            }
            for name, table in listed.items()
        }


@pytest.mark.slow
@each_release
def test_a_backup_opens_whole(release, transactional_db, tmp_path, settings, login):
    settings.DATA_DIR = tmp_path / "data"
    restore_backup(release / "backup.zip")

    write_backup(tmp_path / "again.zip")
    now = tables_of(tmp_path / "again.zip")
    for name, rows in tables_of(release / "backup.zip").items():
        for pk, row in rows.items():
            assert {column: now[name][pk][column] for column in row} == row, name

    out = io.StringIO()
    call_command("verify", "--json", stdout=out)
    results = sum(model.objects.count() for model in apps.get_models() if hasattr(model, "recheck"))
    assert json.loads(out.getvalue())["checked"]["results"] == results > 10

    for campaign in Campaign.objects.with_staleness().exclude(evaluation=None):
        assert is_stale(campaign.evaluation) == campaign.stale, campaign
    for evaluation in Evaluation.objects.all():
        assert lasting_digest(CampaignInputs.from_json(evaluation.inputs_json).options) == evaluation.options_digest
    for forecast in Forecast.objects.exclude(spec_digest=""):
        assert spec_digest(forecast.spec) == forecast.spec_digest

    client = login(User.objects.filter(role="responsabile").first())
    assert Copy.objects.count() > 10
    for copy in Copy.objects.all():
        sent = b"".join(client.get(reverse("documents:copy", args=[copy.pk])).streaming_content)
        assert hashlib.sha256(sent).hexdigest() == copy.sha256
    for model in (Campaign, Evaluation, Dossier, Case):
        for row in model.objects.all():
            assert client.get(row.get_absolute_url()).status_code == 200, row
    for kind in Forecast.objects.values_list("kind", flat=True).order_by().distinct():
        assert client.get(Forecast.objects.filter(kind=kind).first().get_absolute_url()).status_code == 200


@pytest.mark.parametrize("app", [each.label for each in apps.get_app_configs() if each.name.startswith("apps.")])
def test_every_migration_can_be_undone(app):
    """Restoring an older backup first takes the empty database back to that release's tables."""
    from django.db.migrations.loader import MigrationLoader

    ours = [each for (label, _name), each in MigrationLoader(None).disk_migrations.items() if label == app]
    assert [each.name for each in ours if not all(step.reversible for step in each.operations)] == []
