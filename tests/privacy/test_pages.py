"""What forms say, the public texts, the record of accesses, and the review of issued files."""

import io
import json
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone
from lxml import html
from pypdf import PdfWriter
from pythonjsonlogger.json import JsonFormatter

from apps.accounts.models import User
from apps.campaigns.models import Campaign, Evaluation, Point
from apps.common import guards
from apps.common.backup import restore_backup
from apps.documents.models import Copy
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from apps.privacy.models import Access, FileReview, PrivacyPolicy
from apps.privacy.selectors.holdings import personal_models
from apps.privacy.services.erasing import request_erasure
from apps.privacy.services.housekeeping import forget_old_accesses
from apps.privacy.services.reviewing import request_review
from apps.risanamenti.models import Case, Edition
from tests.campaigns.builders import make_campaign
from tests.campaigns.survey_builders import photo
from tests.documents.builders import document, stored_document
from tests.promises.releases import each_release
from tests.submitting import address, submit
from tests.world import PASSWORD, SECRET


def hints(client, url):
    page = html.fromstring(client.get(url).text)
    described = (each for each in page.xpath("//*[@name][@aria-describedby]"))
    return {each.name: page.get_element_by_id(each.get("aria-describedby")).text_content() for each in described}


def test_a_form_says_who_reads_each_personal_field(world, login):
    client = login(world.tecnico)
    point = hints(client, address("campaigns:point-edit", photo(world).point))
    assert point["name"] == "Lo leggono l'agenzia e gli enti del territorio, non i gestori."
    assert point["gone_reason"].endswith("smettono di valutarlo. Lo legge solo il personale dell'agenzia.")
    assert "legg" not in point["comune"]
    assert "enti del territorio" in hints(client, address("campaigns:photo-upload", photo(world).point))["caption"]


def test_the_agency_fills_in_the_public_texts(world, client, login):
    assert "non ha ancora pubblicato" in client.get(reverse("privacy:notice")).text
    texts = {"notice": "Titolare: <b>ARPA</b>", "accessibility_statement": "Vedi https://arpa.example/accessibile"}
    submit(login(world.administrator), reverse("privacy:policy"), texts)
    assert "Titolare: &lt;b&gt;ARPA&lt;/b&gt;" in client.get(reverse("privacy:notice")).text
    assert 'href="https://arpa.example/accessibile"' in client.get(reverse("privacy:accessibility")).text
    assert f'href="{reverse("privacy:notice")}"' in client.get(reverse("accounts:login")).text


def test_logins_are_recorded_but_not_what_was_mistyped(world, client):
    assert world.tecnico
    for username, password in (("Tecnico", "sbagliata"), (PASSWORD, "x"), ("tecnico", PASSWORD)):
        client.post(reverse("accounts:login"), {"username": username, "password": password})
    assert list(Access.objects.order_by("pk").values_list("kind", "user", "address")) == [
        ("failed-login", world.tecnico.pk, "127.0.0.1"),
        ("login", world.tecnico.pk, "127.0.0.1"),
    ]


def test_downloads_are_recorded_without_names_or_searches(world, login, api):
    copy, staff = document(world).copies.get(gestore=world.gestore), login(world.tecnico)
    api(world.gestore_user).get(f"/api/v1/documents/{copy.document_id}/pdf/")
    api(world.other_gestore_user).get(f"/api/v1/documents/{copy.document_id}/pdf/")
    staff.get(address("campaigns:photo", photo(world)))
    staff.get(reverse("campaigns:list"), {"q": SECRET, "esporta": "csv"})
    staff.get(reverse("campaigns:list"))
    downloads = Access.objects.filter(kind="download").order_by("pk")
    assert list(downloads.values_list("user", "what")) == [
        (world.gestore_user.pk, f"{copy.document} (copia n. {copy.pk})"),
        (world.tecnico.pk, f"Fotografia n. {photo(world).pk}"),
        (world.tecnico.pk, "File CSV"),
    ]
    assert SECRET not in repr(list(downloads.values()))


def test_accesses_expire_only_under_a_period(world):
    for days in (170, 200):
        Access.objects.create(kind="login", user=world.tecnico, at=timezone.now() - timedelta(days), what=str(days))
    forget_old_accesses()
    assert Access.objects.count() == 2
    PrivacyPolicy.objects.create(pk=1, accesses_months=6)
    forget_old_accesses()
    assert Access.objects.get().what == "170"


def test_the_agency_is_shown_which_issued_files_carry_data(world, login):
    make_campaign(world, site=world.site, requested_by="Niccolò Rossi")
    issued = stored_document(world, site_id=world.site.pk)
    writer, file, copy = PdfWriter(), io.BytesIO(), issued.copies.get(gestore=world.gestore)
    writer.add_blank_page(100, 100)
    writer.add_attachment("dati.json", json.dumps({"inputs": {"requested_by": "Niccolò Rossi"}}).encode())
    writer.write(file)
    copy.store(file.getvalue(), "copia.pdf")
    with guards.lifted():
        Copy.objects.filter(pk=copy.pk).update(sha256=copy.sha256)

    client, page = login(world.responsabile), reverse("privacy:file-list")
    submit(client, page, to=reverse("privacy:file-review"))
    run_all()
    assert list(FileReview.objects.values_list("carries", "hidden", "overshared")) == [(True,) * 3, (False,) * 3]
    shown = html.fromstring(client.get(page).text).text_content()
    assert "richiedente (campagna), solo nell'allegato" in shown and "In mano a un gestore" in shown
    assert "Rossi" not in shown + repr(list(FileReview.objects.values()))


@pytest.mark.slow
@each_release
def test_a_releases_data_can_be_erased_and_still_verifies(release, transactional_db, tmp_path, settings):
    settings.DATA_DIR = tmp_path / "data"
    restore_backup(release / "backup.zip")
    administrator = User.objects.get(role="administrator")
    order = Copy.objects.filter(document__kind="order", gestore=None).first()
    FileReview.objects.bulk_create(FileReview(copy=each) for each in Copy.objects.exclude(pk=order.pk))
    request_review(administrator)
    run_all()
    assert FileReview.objects.get(copy=order).carries

    Case.objects.update(closed_on=timezone.localdate())
    names = {name for name in Point.objects.values_list("name", flat=True) if " " in name and "Punto" not in name}
    kinds = ("campaign", "receptor")
    refs = [f"{kind}-{row.pk}" for kind in kinds for row in personal_models()[kind].objects.all()]
    verdicts = list(Evaluation.objects.values_list("verdict", "index"))
    erasure = request_erasure(administrator, refs, ground="request", before_term=True)
    run_all()
    assert Job.objects.about(erasure).get().failures == []
    frozen = json.dumps(list(Evaluation.objects.values_list("inputs_json", "findings_json")), ensure_ascii=False)
    assert names and [name for name in names if name in frozen] == []
    assert not Campaign.objects.exclude(requested_by__in=("", "[cancellato]")).exists()
    assert list(Evaluation.objects.values_list("verdict", "index")) == verdicts
    assert [each.recheck() for model in (Evaluation, Edition) for each in model.objects.all() if each.recheck()] == []
    call_command("verify", only=["files", "series", "documents"], stdout=io.StringIO())


def test_an_errors_log_line_does_not_hold_what_was_searched_for(world, login, monkeypatch, caplog):
    monkeypatch.setattr("apps.common.lists.filtered", lambda *given: 1 / 0)
    client = login(world.tecnico)
    client.raise_request_exception = False
    assert client.get(reverse("campaigns:list"), {"q": "Rossi"}).status_code == 500
    (line,) = caplog.records
    assert "Rossi" not in JsonFormatter().format(line)
