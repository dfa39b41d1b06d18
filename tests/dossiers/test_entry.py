"""The agency enters what came by PEC, and a small link takes one page."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.accounts.models import Gestore
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.models import Dossier, Draft
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.services import drafts, filing, review
from apps.formats.patterns import write_msi
from tests.dossiers.builders import filed_at, fresh, make_dossier, make_draft, map_pdf, on, own_pattern, spec
from tests.forecasts.builders import make_configuration, make_receptor
from tests.pdfs import unprinted
from tests.submitting import address, submit

TODAY = date(2026, 3, 16)
PEC = {"filed_on": "2026-03-02", "received_on": "2026-03-05", "protocol": "2026/0417"}
DRAFTS = "/api/v1/dossier-drafts/"


@pytest.fixture(autouse=True)
def today():
    with on(TODAY), unprinted():
        yield


def pdf(name):
    return SimpleUploadedFile(name, map_pdf(name))


def entered(world, **fields):
    """The staff's draft of a new impianto, with no map and no homes."""
    values = {"name": "Da PEC", "service": "other", "comune": world.comune, "address": "Via di Prova 1", **filed_at()}
    draft = Draft(gestore=world.gestore, radio=spec(world.gestore_user).to_json(), **values | fields)
    return drafts.save_draft(world.tecnico, draft)


def test_a_technician_enters_a_change_for_a_gestore_with_no_login(world, login):
    gestore = Gestore.objects.create(name="Senza accesso")
    impianto = make_configuration(world, gestore=gestore, antenna={"model": "Stilo", "size_m": 0.5}).impianto
    impianto.configurations.get().antennas.get().carriers.update(technology="other")
    client = login(world.tecnico)
    cover = {
        "gestore": gestore.pk,
        "changed": impianto.pk,
        "attachments": [pdf("scia.pdf"), pdf("relazione.pdf")],
        **PEC,
    }
    page = client.post(reverse("dossiers:enter"), {"procedure": "scia", **cover}).url
    submit(client, page, {"address": "Via Alta 2", "engineer": "Studio tecnico"}, press="do=save")
    draft = Draft.objects.get()
    submit(client, address("dossiers:draft-submit", draft), {"declared": "on"})

    dossier = Dossier.objects.get()
    filed = dossier.latest_version()
    assert (dossier.procedure, dossier.kind, dossier.gestore) == ("scia", "change", gestore)
    assert (dossier.filed_on, dossier.received_on) == (date(2026, 3, 2), date(2026, 3, 5))
    assert (filed.protocol, filed.submitted_by, filed.engineer) == ("2026/0417", world.tecnico, "Studio tecnico")
    assert [each.filename for each in filed.attachments.all()] == ["scia.pdf", "relazione.pdf"]
    assert any("Manca la mappa" in each for each in filed.warnings)
    assert "(protocollo 2026/0417). Dati trascritti da Tecnico" in client.get(dossier.get_absolute_url()).text


def test_the_cover_of_a_pec_sent_twice_is_one_draft_and_takes_no_other_gestores_impianto(world, login):
    client, cover = login(world.tecnico), {"gestore": world.other_gestore.pk, **PEC}
    for _click in range(2):
        submit(client, reverse("dossiers:enter"), {**cover, "attachments": pdf("istanza.pdf")})
    assert Draft.objects.get().attachments.count() == 1
    refused = client.post(reverse("dossiers:enter"), {**cover, "procedure": "scia", "changed": world.impianto.pk})
    assert "Nel catasto questo impianto è di" in refused.text


def test_each_side_sees_only_its_own_drafts(world, api):
    own, typed = make_draft(world), entered(world)

    def listed(user):
        return [row["id"] for row in api(user).get(DRAFTS).json()["results"]]

    assert (listed(world.gestore_user), listed(world.responsabile)) == ([own.pk], [typed.pk])
    assert api(world.tecnico).get("/api/v1/dossier-draft-places/").json()["count"] == 0
    assert api(world.tecnico).get("/api/v1/dossier-draft-attachments/").json()["count"] == 0
    private = drafts.start_from_impianto(world.gestore_user, world.impianto)
    assert drafts.start_from_impianto(world.tecnico, world.impianto) != private


def test_a_typed_draft_turns_private_when_the_gestore_answers_in_it(world):
    draft = entered(world)
    review.request_documents(world.tecnico, filing.submit(world.tecnico, draft, draft.version), "Manca la mappa.")
    assert Draft.objects.visible_to(world.tecnico).exists()
    answer = Draft.objects.visible_to(world.gestore_user).get()
    answer.description = "Prova riservata"
    drafts.save_draft(world.gestore_user, answer)
    assert not Draft.objects.visible_to(world.tecnico).exists()


def test_the_staff_enters_the_answer_to_a_request_with_its_own_dates(world, login):
    with on(date(2026, 3, 6)):
        draft = entered(world, filed_on=date(2026, 3, 2), protocol="1")
        dossier = filing.submit(world.tecnico, draft, draft.version)
        review.request_documents(world.tecnico, dossier, "Manca la mappa.")
    client, page = login(world.tecnico), address("dossiers:draft-submit", draft)
    assert draft.get_absolute_url() in client.get(dossier.get_absolute_url()).text
    answer = {"declared": "on", "note": "Risposta", "protocol": "2", "received_on": "2026-03-12"}
    early = client.post(page, {**answer, "filed_on": "2026-03-05", "version": fresh(draft).version})
    assert "precede la richiesta" in early.text
    submit(client, page, {**answer, "filed_on": "2026-03-11"})
    assert fresh(dossier).resubmitted_on == date(2026, 3, 12)
    assert [each.protocol for each in dossier.versions.all()] == ["1", "2"]


@pytest.mark.parametrize(
    ("dates", "field"),
    [
        ({"filed_on": "2026-03-17"}, "filed_on"),
        ({"filed_on": "1998-03-01"}, "filed_on"),
        ({"filed_on": "2026-03-05", "received_on": "2026-03-04"}, "received_on"),
    ],
)
def test_dates_that_cannot_be_true_are_refused(world, api, dates, field):
    draft = entered(world)
    answer = api(world.tecnico).post(f"{DRAFTS}{draft.pk}/submit/", {"version": draft.version, **dates}, format="json")
    assert answer.status_code == 400 and field in answer.text and not Dossier.objects.exists()


def test_a_gestore_neither_backdates_its_filing_nor_files_for_another(world, api):
    client, draft = api(world.gestore_user), make_draft(world)
    body = {"version": draft.version, "filed_on": "2026-01-02"}
    assert client.post(f"{DRAFTS}{draft.pk}/submit/", body, format="json").status_code == 400
    assert client.patch(f"{DRAFTS}{draft.pk}/", body, format="json").status_code == 400
    assert client.post(DRAFTS, {"gestore": world.other_gestore.pk}, format="json").status_code == 400
    assert api(world.tecnico).post(DRAFTS, {"name": "Di nessuno"}, format="json").status_code == 400


def test_the_staff_files_through_the_api(world, api):
    client = api(world.tecnico)
    body = {"name": "Da PEC", "service": "other", "comune": world.comune.pk, "address": "Via 1", **filed_at()}
    body |= {"gestore": world.gestore.pk, "procedure": "scia-20w", "radio": spec(world.gestore_user, 21).to_json()}
    body["own_measurements"] = [{"point": "Cortile", "day": "2026-02-20", "e_vm": 0.6}]
    draft = client.post(DRAFTS, body, format="json").json()
    checked = client.get(f"{DRAFTS}{draft['id']}/check/").json()
    assert checked["proposed"] == "istanza" and "21 W" in checked["unmet"][0]
    dossier = client.post(f"{DRAFTS}{draft['id']}/submit/", {"version": draft["version"], **PEC}, format="json").json()
    (filed,) = client.get(f"/api/v1/dossiers/{dossier['id']}/versions/").json()
    assert (dossier["submitted_on"], filed["received_on"]) == ("2026-03-02", "2026-03-05")
    assert filed["unmet"] == checked["unmet"] and filed["own_measurements"][0]["e_vm"] == 0.6


def test_the_page_proposes_the_kind_and_keeps_only_its_fields(world, login):
    client, draft = login(world.gestore_user), make_draft(world, 20)
    assert "?procedure=scia-20w" in client.get(address("dossiers:draft-submit", draft)).text
    submit(client, f"{draft.get_absolute_url()}?procedure=scia-20w", {"ends_on": "2026-04-01"}, press="do=save")
    assert (fresh(draft).procedure, fresh(draft).ends_on) == ("scia-20w", None)


def test_a_change_needs_no_map_where_the_agency_knows_the_places(world):
    draft = drafts.start_from_impianto(world.gestore_user, make_configuration(world).impianto, "scia")

    def lacking():
        return {each.section for each in check_draft(draft).missing} & {"places", "attachments"}

    assert lacking() == {"places", "attachments"}
    make_receptor(world, 50, 0, sensitive=True)
    assert not lacking() and not any("Non è dichiarato" in each.message for each in check_draft(draft).warnings)


def test_a_filed_kind_cannot_change_in_the_answer(world, api):
    dossier = make_dossier(world, assess=False)
    review.request_documents(world.tecnico, dossier, "Manca la sezione.")
    body = {"version": dossier.draft.version, "procedure": "variazione"}
    assert api(world.gestore_user).patch(f"{DRAFTS}{dossier.draft.pk}/", body, format="json").status_code == 400


def link(world, **fields):
    antenna = {"model": "Parabola", "size_m": "0,3", "height_m": "25", "azimuth_deg": "90", "radiating_area_m2": "0,07"}
    site = {"name": "Ponte", "comune": world.comune.pk, "address": "Via Alta 1", **filed_at()}
    return {**site, **antenna, "frequency_mhz": "18000", "power_w": "0,25", "declared": "on", **fields}


def test_a_small_link_takes_one_page_and_a_second_click_files_nothing_more(world, login):
    dish = sector_panel(gain_dbi=30, frequency_mhz=18000, horizontal_beamwidth_deg=10, vertical_beamwidth_deg=4)
    client, data = login(world.gestore_user), write_msi(dish)
    for _click in range(2):
        answer = submit(client, reverse("dossiers:link"), link(world, pattern_file=SimpleUploadedFile("p.msi", data)))
    dossier = Dossier.objects.get()
    assert answer.url == dossier.get_absolute_url() and Draft.objects.count() == 1
    assert (dossier.procedure, dossier.configuration.total_power_w()) == ("autocertificazione", 0.25)
    assert (dossier.configuration.state, dossier.configuration.active_from) == ("active", TODAY)


def test_a_link_over_10_w_stops_at_its_draft(world, login):
    typed = link(world, power_w="11", frequency_mhz="900", pattern=own_pattern(world.gestore_user).pk)
    client = login(world.tecnico)
    answer = submit(client, reverse("dossiers:link"), typed | PEC | {"gestore": world.gestore.pk})
    assert not Dossier.objects.exists() and "11 W, oltre i 10 W" in client.get(answer.url).text


def test_the_applicants_measurements_are_added_and_taken_out(world, login):
    client, draft = login(world.gestore_user), make_draft(world)
    for point in ("Cortile", "Terrazzo"):
        submit(client, address("dossiers:measurement-new", draft), {"point": point, "day": "2026-03-01", "e_vm": "1,2"})
    submit(client, address("dossiers:draft-attachments", draft), to=address("dossiers:measurement-delete", draft))
    assert [(each.point, each.e_vm) for each in fresh(draft).measurements] == [("Terrazzo", 1.2)]
