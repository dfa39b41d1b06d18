"""The rapporto di misura, with its sweeps, photographs, map and charts."""

import io
import math
import re
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from apps.accounts.models import Agency
from apps.campaigns.display.log_chart import GAP_FILL, log_chart
from apps.campaigns.display.survey_map import report_map
from apps.campaigns.pdf.rapporto import plain_summary
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import reports
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.logs import delete_log
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import set_broadband
from apps.common import svg
from apps.common.errors import ConflictError
from apps.compliance.measurement.series import Series
from apps.compliance.measurement.thinning import chart
from apps.compliance.measurement.windows import evaluate as evaluate_series
from apps.documents.models import Document, Message
from apps.formats.geo.geodesy import LocalFrame
from apps.formats.values.dates import ROME
from tests.campaigns import survey_builders as build
from tests.campaigns.builders import add_carrier, add_point, case_evaluation, make_campaign
from tests.pdfs import content_of, figures_of, pdf_data, pdf_text

REASON = "La taratura successiva conferma i fattori."


def pdf_of(report):
    return report.document.copies.get().read()


def test_a_compliant_report_has_all_its_parts(world):
    log, _sweep, _photo = build.log(world), build.sweep(world), build.photo(world)
    campaign = log.campaign
    campaign.instruments.add(build.make_instrument(world, "A7", "antenna", "Biconica", uncertainty_db=2))
    balcony = add_point(world, campaign, "<b>Balcone</b>", "dwelling")
    factors = {"scaling": "umts", "pilot_share": 0.055, "factors_origin": "nota 12", "alpha24": 0.5}
    add_carrier(world, balcony, "Cella", 2140, e_vm=0.44, **factors)
    evaluation = evaluate(world.tecnico, campaign)

    report = reports.issue_report(world.responsabile, evaluation, remarks="Nulla da aggiungere.")

    pdf = pdf_of(report)
    text, reader = pdf_text(pdf), PdfReader(io.BytesIO(pdf))
    for said in (
        report.document.reference,
        "I valori di legge sono rispettati in tutti i punti",
        "raggiunge il 13,4 % del valore ammesso",  # 2 V/m of 15, rounded up.
        "<b>Balcone</b>",
        "Certificato C-2024",
        "Area Riservata",
        "Foto Riservata",
        "Peggiore media su 6 minuti 2,00",
        "nota 12",
        "1,88 V/m",
        "0,5 a 2140 MHz",
        "Valore di attenzione (media sulle 24 ore) 0,008",  # 0.44² / 0.055 × 0.5 / 15².
        log.sha256,
        "Nulla da aggiungere.",
        "Legge 30 dicembre 2023",
    ):
        assert said in text
    assert "BOZZA" not in text and "Rilievi" not in text
    assert b"pdfaid:part" in reader.trailer["/Root"]["/Metadata"].get_data()
    assert sum(len(page.images) for page in reader.pages) >= 1
    assert figures_of(pdf_data(pdf)["findings"]) == figures_of(evaluation.findings.to_json())
    assert list(Document.objects.visible_to(world.comune_user)) == [report.document]
    assert not Document.objects.visible_to(world.gestore_user).exists()
    delete_log(world.tecnico, log)
    assert (evaluation.recheck(), pdf_of(report)) == ([], pdf)


def test_flags_need_a_reason_and_no_later_act_is_cited(world):
    evaluation = case_evaluation(world)
    with pytest.raises(ValidationError, match="rilievi"):
        reports.issue_report(world.responsabile, evaluation, justification="  ok ")
    with pytest.raises(PermissionDenied):
        reports.issue_report(world.tecnico, evaluation, justification=REASON)
    report = reports.issue_report(world.responsabile, evaluation, justification=REASON)
    text = pdf_text(pdf_of(report))
    assert (report.document.number, report.justification) == (1, REASON)
    for said in (REASON, "Non è indicata l'antenna", "supera i valori ammessi", "ridotti a conformità", "n. 381"):
        assert said in text
    assert not re.search(r"DPCM|179/2012|214/2023|luglio 2003|24 ore|attenzione|nessun provvedimento", text)


def test_only_a_current_evaluation_under_its_own_law_is_issued(world):
    campaign = build.evaluated(world)
    old = campaign.evaluation
    set_broadband(world.tecnico, campaign.points.get(), {1.5: 3.0})
    with pytest.raises(ConflictError, match="va valutata di nuovo"):
        reports.issue_report(world.responsabile, old)
    evaluate(world.tecnico, campaign)
    with pytest.raises(ConflictError, match="valutata di nuovo"):
        reports.issue_report(world.responsabile, old)
    with pytest.raises(ConflictError, match="confronto"):
        reports.issue_report(world.responsabile, case_evaluation(world, regime_id="l214-2023"), justification=REASON)
    assert not Document.objects.exists()


def test_from_draft_to_correction_on_the_page(world, login):
    campaign = build.evaluated(world)
    tecnico, responsabile = login(world.tecnico), login(world.responsabile)
    url, seen = reverse("campaigns:report", args=[campaign.pk]), {"evaluation_id": campaign.evaluation_id}
    assert url not in responsabile.get("/").text

    tecnico.post(url, seen | {"step": "submit", "remarks": "Prima stesura."})
    assert "Qualcun altro ha modificato" in responsabile.post(url, seen | {"step": "save", "remarks": "Altro."}).text
    assert Message.objects.get().address == world.responsabile.email and url in responsabile.get("/").text
    draft = pdf_text(content_of(tecnico.get(reverse("campaigns:report-draft", args=[campaign.pk]))))
    assert "Prima stesura." in draft and "bozza non firmata" in draft
    issuing = seen | {"step": "issue", "version": 1, "remarks": "Prima stesura."}
    assert tecnico.post(url, issuing).status_code == 403
    responsabile.post(url, issuing)
    assert "vale già" in responsabile.post(url, issuing).text
    first = Document.objects.get()
    assert url not in responsabile.get("/").text

    correcting = seen | {"step": "issue", "replaces_id": first.pk}
    assert "Spiega in una frase" in responsabile.post(url, correcting).text
    responsabile.post(url, correcting | {"correction": "Osservazioni errate."})
    second = campaign.reports.first()
    assert (second.document.replaces, second.document.number) == (first, 2)
    text = pdf_text(pdf_of(second))
    assert f"annulla e sostituisce: {first}" in text and "Osservazioni errate." in text


def test_the_api(world, api):
    campaign, client = build.evaluated(world), api(world.responsabile)
    draft = reverse("api:measurement-report-draft-detail", args=[campaign.pk])
    assert client.patch(draft, {"remarks": "Bozza.", "submit": True}).json()["submitted"] == campaign.evaluation_id
    assert client.patch(draft, {"remarks": "Senza versione."}).status_code == 409
    url, body = reverse("api:measurement-report-list"), {"evaluation": campaign.evaluation_id}
    first = client.post(url, body).json()
    assert client.post(url, body).status_code == 409
    second = client.post(url, body | {"replaces": first["document"], "correction": REASON}).json()
    assert (first["replaces"], second["replaces"], second["reference"][:4]) == (None, first["document"], "RM 2")


def test_the_summary_never_clears_an_undetermined_point(world):
    campaign = make_campaign(world, date(2025, 6, 1))
    add_point(world, campaign, "Basso", broadband={1.5: 2.0})
    add_point(world, campaign, "Alto", broadband={1.5: 17.0})
    evaluation = evaluate(world.tecnico, campaign)
    text = " ".join(plain_summary(evaluation.inputs, evaluation.findings))
    assert "non bastano a stabilire se la legge è rispettata nel punto «Alto»" in text
    assert "rispettati nel punto «Basso»" in text and "10,0 %" in text and "provvedimento" not in text


def test_the_summary_names_a_local_objective_that_is_missed(world):
    agency = Agency.current()
    agency.local_objective_vm = 3
    agency.save()
    campaign = make_campaign(world, date(2025, 6, 1))
    add_point(world, campaign, "Larga", "dwelling", broadband={1.5: 4.0})
    add_point(world, campaign, "Sotto", "dwelling", broadband={1.5: 2.0})
    evaluation = evaluate(world.tecnico, campaign)
    text = " ".join(plain_summary(evaluation.inputs, evaluation.findings))
    assert evaluation.verdict == "compliant" and "provvedimento" not in text
    assert "sopra la soglia «Obiettivo di qualità locale» nel punto «Larga»:" in text


def test_photographs_are_written_again_without_metadata(world, login):
    campaign, point = build.evaluated(world), build.log(world).point
    exif = Image.Exif()
    exif[0x010F] = "Telefono"
    files = {"a.jpeg": build.picture(size=(3000, 1500), kind="JPEG", exif=exif), "b.svg": b"<svg/>"}
    uploads = [SimpleUploadedFile(*each) for each in files.items()]
    client = login(world.tecnico)
    page = client.post(reverse("campaigns:photo-upload", args=[point.pk]), {"uploads": uploads}, follow=True).text
    assert "«b.svg»: il file non è" in page
    stored = Image.open(io.BytesIO(content_of(client.get(reverse("campaigns:photo", args=[point.photos.get().pk])))))
    assert (stored.size, dict(stored.getexif())) == ((2000, 1000), {})
    assert is_stale(campaign.evaluation)


def test_sweeps_and_photographs_in_the_api(world, api):
    log, client = build.log(world), api(world.tecnico)
    url, body = reverse("api:sweep-list"), {"campaign": log.campaign_id, "area": "Cortile"}
    stranger = add_point(world, make_campaign(world))
    for wrong in ({}, {"log": log.pk}, {"max_e_vm": 1, "point": stranger.pk}):
        assert client.post(url, body | wrong).status_code == 400
    assert client.post(url, body | {"max_e_vm": 2.5, "point": log.point_id}).json()["highest_vm"] == 2.5
    for status in (201, 409):
        photo = {"point": log.point_id, "file": SimpleUploadedFile("p.png", build.picture())}
        assert client.post(reverse("api:photo-list"), photo, format="multipart").status_code == status


def test_the_map_is_to_scale_with_north_up(world):
    campaign = make_campaign(world)
    frame = LocalFrame(campaign.site.latitude, campaign.site.longitude)
    for name, east_m, north_m in (("A", 0, 40), ("B", 30, 80)):
        position = map(float, frame.to_geographic(east_m, north_m))
        save_point(world.tecnico, point_at(*position, campaign=campaign, name=name, place="accessible"))
    drawing = report_map(gather(campaign), {})
    (ax, ay), (bx, by) = (map(float, each) for each in re.findall(r'cx="([\d.]+)" cy="([\d.]+)"', drawing)[:2])
    bar, metres = map(float, re.search(r"v6h([\d.]+)v-6.*?>(\d+) m<", drawing).groups())
    assert ((bx - ax) * metres / bar, (ay - by) * metres / bar) == pytest.approx((30, 40), abs=0.1)


def test_the_chart_shows_gaps_and_puts_thresholds_to_scale():
    minutes = [*range(30), *range(60, 90)]
    series = Series.of([1_750_000_000_000 + 60_000 * each for each in minutes], [10.0] * 60)
    drawing = log_chart(chart(series), evaluate_series(series), ROME, [("<Limite>", 20)])
    gap = re.search(rf'width="([\d.]+)" height="210" fill="{GAP_FILL}"', drawing)
    assert float(gap[1]) == pytest.approx(704 / 3, abs=0.1)
    limit = float(re.search(rf'y1="([\d.]+)" y2="[\d.]+" stroke="{svg.RED}"', drawing)[1])
    means = re.findall(r'<polyline points="[\d.]+,([\d.]+)', drawing)
    assert len(means) == 2 and math.isclose(236 - limit, 2 * (236 - float(means[0])), abs_tol=0.2)
    assert "&lt;Limite&gt;: 20 V/m" in drawing


@pytest.mark.parametrize("values", [[0.0], [0.0] * 9, [1e-9, 1e4], [0.01] * 400])
def test_the_chart_draws_any_series(values):
    series = build.series(values, step_s=86_400)
    drawing = log_chart(chart(series), evaluate_series(series), ROME, [("Limite", 20)])
    assert "<polygon" in drawing and not re.search(r"\b(nan|inf)\b", drawing)
