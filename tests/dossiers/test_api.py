"""The whole procedure through the API alone, with real PDFs; and a competitor who gets nowhere."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from apps.compliance.patterns import Cut, Pattern
from apps.dossiers.models import MapContent
from apps.formats.patterns import write_msi
from apps.jobs.runner import run_all
from tests.catasto.radio_builders import editor_post
from tests.dossiers.builders import filed_at, fresh, make_dossier, make_draft, map_pdf, own_pattern, spec
from tests.pdfs import content_of, pdf_data, pdf_text
from tests.world import SECRET

pytestmark = pytest.mark.slow

DIGITS = dict.fromkeys(map(ord, "0123456789"))


def caller(client):
    def call(method, path, body=None, status=None, **files):
        sent = {"data": {**(body or {}), **files}, "format": "multipart" if files else "json"}
        response = getattr(client, method)(f"/api/v1/{path}/", **({} if method == "get" else sent))
        assert response.status_code == status if status else response.status_code < 300, response.content
        return response.json() if "json" in response.get("Content-Type", "") else content_of(response)

    return call


def test_from_an_empty_library_to_an_active_impianto(world, api):
    users = (world.gestore_user, world.tecnico, world.responsabile, world.comune_user, world.asl_user)
    gestore, tecnico, responsabile, comune, asl = (caller(api(user)) for user in users)
    msi = write_msi(Pattern(Cut.flat(), Cut.from_points([0, 90, 180, 270], [0, 20, 0, 20]), 0.0, 900.0, "Stilo"))
    pattern = gestore("post", "patterns", file=SimpleUploadedFile("stilo.msi", msi))["patterns"][0]["id"]

    def radio(power_w):
        carrier = {"frequency_mhz": 900, "technology": "gsm", "power_w": power_w, "pattern_id": pattern}
        mast = {"label": "A", "model": "Stilo", "size_m": 1, "height_m": 31.5, "azimuth_deg": 0}
        return {"antennas": [{**mast, "carriers": [carrier]}]}

    def with_version(**body):
        return {"version": gestore("get", draft)["version"], **body}

    draft_id = gestore("post", "dossier-drafts", {"name": "Stazione Nord"})["id"]
    draft = f"dossier-drafts/{draft_id}"
    assert "Manca la posizione." in gestore("post", f"{draft}/submit", with_version(), 400)["detail"]
    where = {"comune": world.comune.pk, "address": "Via Alta 3", "service": "mobile", **filed_at()}
    gestore("patch", draft, with_version(radio=radio(9000), **where))
    gestore("patch", draft, {"version": 1, "name": "In ritardo"}, 409)
    gestore("post", "dossier-draft-places", {"draft": draft_id, "name": "Casa", "floors": 11, **filed_at(20)})
    table = SimpleUploadedFile("luoghi.csv", b"nome;nord;est;piani;tipo\nScuola;45,071;7,68;2;scuola\n")
    assert gestore("post", f"{draft}/import-places", {"epsg": 6706}, file=table)["added"] == 1
    file = SimpleUploadedFile("mappa.pdf", map_pdf())
    gestore("post", "dossier-draft-attachments", {"draft": draft_id, "kind": "map"}, file=file)
    gestore("patch", draft, with_version(map_confirmed=MapContent.values))
    assert gestore("get", f"{draft}/check")["complete"]
    assert gestore("post", f"{draft}/precheck")["verdict"]["outcome"] == "over"
    filed = gestore("post", f"{draft}/submit", with_version(), 201)
    gestore("post", f"{draft}/submit", with_version(), 409)
    dossier = f"dossiers/{filed['id']}"

    assert tecnico("post", f"{dossier}/take-charge")["state"] == "under-review"
    tecnico("post", f"{dossier}/request-documents", {"text": "La potenza è quella giusta?"})
    gestore("patch", draft, with_version(radio=radio(5000)))
    assert gestore("post", f"{draft}/submit", with_version())["state"] == "resubmitted"
    latest = tecnico("get", f"{dossier}/versions")[1]
    assert "9000" in latest["changes"][0] and "5000" in latest["changes"][0]
    assert comune("get", f"dossier-attachments/{latest['attachments'][0]['id']}/file") == map_pdf()
    assert "versione 2" in pdf_text(gestore("get", f"documents/{latest['receipt']}/pdf"))
    tecnico(
        "post", f"{dossier}/review-places", {"place_ids": [each["id"] for each in latest["places"]], "accept": True}
    )
    asl("post", f"{dossier}/opinions", {"stance": "no-remarks"}, 201)
    tecnico("get", f"{dossier}/parere", status=409)
    run_all()

    text = tecnico("get", f"{dossier}/parere")
    assert text["outcome"] == "negative"  # √150000 / 20 = 19.4 V/m
    job = tecnico("post", f"forecasts/{text['forecast']}/variants", {"power_factor": 0.5})
    run_all()
    variant = tecnico("get", f"jobs/{job['id']}")["result_id"]
    tecnico("post", f"forecasts/{variant}/prescribe")
    edit = {"version": text["version"], "forecast": variant, "conclusion": "Si può fare.", "ready": True}
    text = tecnico("patch", f"{dossier}/parere", edit)
    assert (text["outcome"], text["obstacles"], text["conflicts"]) == ("prescriptions", [], [])
    parere = responsabile("post", f"{dossier}/parere/issue", {"version": text["version"], "forecast": variant}, 201)

    pdf = gestore("get", f"documents/{parere['document']}/pdf")
    for said in (parere["reference"], "Parere favorevole con prescrizioni", "2500 W", "Si può fare.", "13,70 V/m"):
        assert said in pdf_text(pdf)
    assert pdf_data(pdf)["parere"]["outcome"] == "prescriptions"
    sheet = PdfReader(io.BytesIO(pdf)).pages[-1].mediabox
    assert sorted([sheet.width, sheet.height]) == pytest.approx([1191, 1684], abs=1)  # A2

    today = timezone.localdate().isoformat()
    comune("post", f"{dossier}/authorise", {"day": today, "reference": "45/A"})
    active = gestore("post", f"{dossier}/activate", {"day": today})
    configuration = f"configurations/{active['configuration']}"
    assert gestore("get", configuration)["state"] == "active"
    assert gestore("get", f"{configuration}/radio")["radio"]["antennas"][0]["carriers"][0]["power_w"] == 2500
    gestore("post", f"impianti/{active['impianto']}/decommission", {"day": today}, 204)
    assert [step["title"] for step in comune("get", f"{dossier}/timeline")] == [
        "Istanza presentata",
        "Istruttoria avviata",
        "Integrazioni richieste",
        "Integrazioni presentate",
        "Valutazione della ASL: nessuna osservazione",
        "Parere favorevole con prescrizioni",
        "Autorizzazione del Comune",
        "Attivazione comunicata",
        "Impianto dismesso",
    ]


def test_a_competitor_reaches_nothing_by_a_filter_or_a_choice(world, api, login):
    """Every URL is tried in tests/access. Here a competitor's ids go where the user's own are expected."""
    dossier, draft = make_dossier(world, assess=False), make_draft(world, east_m=80)
    beta, pattern = world.other_gestore_user, own_pattern(world.gestore_user)
    own = make_draft(world, user=beta, east_m=200)
    client, pages = api(beta), login(beta)
    place, stolen = own.places.get(), spec(world.gestore_user)

    def answers(ids):
        radio = stolen.to_json()
        radio["antennas"][0]["carriers"][0]["pattern_id"] = ids["pattern"]
        file = SimpleUploadedFile("x.pdf", map_pdf())
        upload = {"draft": ids["draft"], "kind": "other", "file": file}
        for path, name in (
            *(("dossiers", name) for name in ("gestore", "impianto")),
            *(("dossier-drafts", name) for name in ("dossier", "impianto")),
            *((path, "draft") for path in ("dossier-draft-places", "dossier-draft-attachments")),
            ("pareri", "dossier"),
        ):
            yield client.get(f"/api/v1/{path}/", {name: ids[name]})
        for change in ({"radio": radio}, {"shares_antennas_with": ids["impianto"]}):
            yield client.patch(f"/api/v1/dossier-drafts/{own.pk}/", {"version": own.version, **change}, format="json")
        yield client.post("/api/v1/dossier-drafts/from-impianto/", {"impianto": ids["impianto"]}, format="json")
        yield client.post("/api/v1/dossier-draft-attachments/", upload, format="multipart")
        moved = {"version": place.version, "draft": ids["draft"]}
        yield client.patch(f"/api/v1/dossier-draft-places/{place.pk}/", moved, format="json")

    rows = {"gestore": world.gestore, "impianto": dossier.impianto, "dossier": dossier, "draft": draft}
    theirs = {name: row.pk for name, row in {**rows, "pattern": pattern}.items()}
    for real, invented in zip(answers(theirs), answers(dict.fromkeys(theirs, 987654)), strict=True):
        assert real.status_code == 400 and SECRET not in real.text
        assert real.text.translate(DIGITS) == invented.text.translate(DIGITS)

    change, listed = reverse("dossiers:draft-change"), reverse("dossiers:list")
    editor = editor_post(stolen, stored=own.spec)
    for page in (
        pages.get(change, {"impianto": dossier.impianto_id}),
        pages.get(change, {"lookup": "impianto", "q": "Nuovo"}),
        pages.post(change, {"impianto": dossier.impianto_id}),
        pages.get(listed, {"q": "Nuovo", "esporta": "csv"}),
        pages.get(listed, {"lookup": "impianto"}),
        pages.get(listed, {"impianto": dossier.impianto_id}),
        pages.get(reverse("dossiers:draft-radio", args=[own.pk])),
        client.get("/api/v1/dossiers/", {"search": "Nuovo"}),
    ):
        assert page.status_code == 200 and SECRET.encode() not in content_of(page)
    pages.post(reverse("dossiers:draft-radio", args=[own.pk]), editor)
    assert pattern.pk not in fresh(own).spec.pattern_ids
