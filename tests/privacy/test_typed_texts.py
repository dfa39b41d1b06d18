"""What staff type about a resident never reaches a gestore, whatever is edited or erased afterwards."""

import io
import json

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command

from apps.accounts import audit
from apps.accounts.models import AuditEvent
from apps.campaigns.models import Campaign, Point
from apps.campaigns.services.points import save_point
from apps.common.errors import ConflictError
from apps.documents.models import Copy, Message
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import ParereDraft
from apps.dossiers.selectors.withheld_words import check_discreet
from apps.dossiers.services import pareri, review
from apps.privacy.selectors import issued_files
from apps.risanamenti.models import Edition, Event, Proposal
from apps.risanamenti.services import cases, proposals
from tests.campaigns.builders import add_point, make_campaign
from tests.dossiers import builders as dossiers
from tests.forecasts.builders import make_receptor
from tests.pdfs import read_unprinted, unprinted
from tests.privacy.test_erasing import erase, found, ref, trail
from tests.risanamenti.builders import copy_of, fresh, issue, measured, opened

pytestmark = pytest.mark.slow

SAID = "Per il sig. Rinominato, di via Lunga n. 5 (3331234567), e per Ludovica."
READ = "Per il sig. [omesso], di via [omesso] ([omesso]), e per [omesso]."


@pytest.fixture(autouse=True)
def as_text(settings, tmp_path, monkeypatch):
    settings.DATA_DIR = tmp_path
    monkeypatch.setattr(issued_files, "_read", lambda pdf: map(str, read_unprinted(pdf)))
    with unprinted():
        yield


def change(world, row, **values):
    row = type(row).objects.get(pk=row.pk)
    vars(row).update(values)
    return audit.save(world.tecnico, row)


def complaint(world, requested_by="Ugo Rinominato", name="Camera Verdone", address="Via Lunga 5"):
    campaign = measured(world, requested_by=requested_by, request="Teme per la figlia Ludovica, tel. 333 1234567")
    position = {"latitude": campaign.site.latitude + 0.001234, "longitude": campaign.site.longitude + 0.000567}
    Point.objects.filter(campaign=campaign).update(name=name, description=address, **position)
    return Campaign.objects.get(pk=campaign.pk)


def test_an_erasure_unmasks_nobody(transactional_db, world, api, login):
    campaign = complaint(world)
    round = issue(world, opened(world, campaign), urgency=SAID, term_days=10)
    proposal = proposals.propose(world.tecnico, round, method="iterative", reasons=SAID)
    proposals.record_consent(world.tecnico, proposal, agrees=True, party=proposal.parties[0].key, evidence=SAID)
    proposals.reject_proposal(world.responsabile, proposal, SAID)
    cases.archive_case(world.responsabile, fresh(round).case, SAID)
    text, data = copy_of(round.edition.report, world.gestore)
    assert READ in text and data["basis"]["urgency"] == READ
    assert SAID in api(world.comune_user).get(f"/api/v1/risanamenti/{round.case_id}/timeline/").text

    def given():
        paths = (f"risanamenti/{round.case_id}/timeline/", "risanamento-proposals/")
        pages = [api(world.gestore_user).get(f"/api/v1/{path}") for path in paths]
        pages += [login(world.gestore_user).get(each.get_absolute_url()) for each in (round, proposal)]
        assert all(READ in each.text for each in pages)
        mail = Message.objects.values_list("text", flat=True)
        return " ".join([*(each.text for each in pages), *mail])

    names = ("Rinominato", "Lunga", "1234567", "Ludovica")
    assert [name for name in names if name in given()] == []
    erase(world, campaign)
    stored = [*Event.objects.values(), *Proposal.objects.values(), *Edition.objects.values("basis_json"), trail()]
    everything = given() + repr(stored)
    assert [name for name in names if name in everything] == []
    call_command("verify", stdout=io.StringIO())


def test_a_name_typed_after_the_evaluation_stays_masked_once_it_is_changed_or_deleted(world, api):
    round = issue(world, opened(world, complaint(world)))
    change(world, round.campaign, requested_by="Ada Tardiva")
    point = add_point(world, round.campaign, "Balcone Effimeri", "dwelling")
    cases.archive_case(world.responsabile, fresh(round).case, "Tardiva ed Effimeri rinunciano.")
    change(world, round.campaign, requested_by="Un residente")
    audit.delete(world.tecnico, Point.objects.get(pk=point.pk))
    timeline = api(world.gestore_user).get(f"/api/v1/risanamenti/{round.case_id}/timeline/").text
    assert "[omesso] ed [omesso] rinunciano." in timeline and "Tardiva" not in timeline


def test_a_gestore_cannot_try_names_in_its_own_proposal(world, api):
    round = issue(world, opened(world, complaint(world)))
    proposal = proposals.propose(world.gestore_user, round, method="iterative", reasons="Bianchi o Rinominato?")
    read = [
        api(user).get(f"/api/v1/risanamento-proposals/{proposal.pk}/").json()["reasons"]
        for user in (world.gestore_user, world.other_gestore_user)
    ]
    assert read == ["Bianchi o Rinominato?", "Bianchi o [omesso]?"]


def test_the_review_tells_a_name_from_a_coincidence_and_sees_coordinates(world):
    own = complaint(world)
    other = make_campaign(world, site=own.site, requested_by=world.gestore.name.split()[-1])
    point = add_point(world, other, "Relazione", "dwelling", description=own.site.name)
    save_point(world.tecnico, point)
    edition = issue(world, opened(world, own)).edition
    records = issued_files.records_around(own.site_id)

    def carried(copy):
        return {(each["record"], each["field"]) for each in issued_files.review_of(copy, records).found}

    home = ref(own.points.get())
    assert carried(edition.report.copies.get(gestore=None)) >= {
        (home, "name"),
        (home, "description"),
        (home, "latitude"),
    }
    assert carried(edition.order.copies.get(gestore=None)) == {(home, "name")}
    assert not {record for copy in Copy.objects.all() for record, _field in carried(copy)} & {ref(other), ref(point)}
    assert carried(edition.report.copies.get(gestore=world.gestore)) == set()


def test_a_parere_and_an_opinion_name_no_place_that_the_applicant_may_not_know(world, api, login):
    make_receptor(world, 17.31, 6.27, name="Casa di Ugo Squarciapino")
    dossier = dossiers.make_dossier(world)
    make_receptor(world, 0, 900, name="Villa Zampognaro")
    dossiers.write(world, dossier, assessment="Riguarda Zampognaro e il sig. squarciapino.")
    assert "«Zampognaro», «squarciapino»" in " ".join(working_parere(dossiers.fresh(dossier)).obstacles)
    with pytest.raises(ValidationError, match="Zampognaro"):
        check_discreet(dossier, "Vista la Villa Zampognaro.", "reason")

    stance = next(each for each in review.Opinion.Stance if each != review.Opinion.Stance.NO_REMARKS)
    review.add_opinion(world.asl_user, dossier, stance, "Attenzione alla Villa Zampognaro.")
    dossiers.write(world, dossier, assessment="")
    document = dossiers.issue(world, dossier).document
    change(world, review.Receptor.objects.get(name="Villa Zampognaro"), name="Altro")
    pages = [
        api(world.gestore_user).get(f"/api/v1/dossiers/{dossier.pk}/opinions/").text,
        login(world.gestore_user).get(dossier.get_absolute_url()).text,
        str(copy_of(document, world.gestore)),
        " ".join(Message.objects.values_list("text", flat=True)),
    ]
    assert [("Attenzione alla" in each, "Zampognaro" in each) for each in pages] == [(True, False)] * 4
    text, data = copy_of(document)
    assert "Villa Zampognaro" in text
    assert (17.3, 6.3) not in [(round(e["x"], 1), round(e["y"], 1)) for e in data["previsione"]["inputs"]["receptors"]]


def test_a_drafts_text_that_was_never_issued_is_erased_from_the_trail(transactional_db, world, api):
    dossier = dossiers.make_dossier(world)
    dossiers.write(world, dossier, premise="Scrive Gedeone Maiemesso.", further_prescriptions="Avvisare Maiemesso.")
    draft = ParereDraft.objects.get()
    with pytest.raises(ConflictError, match="ancora in preparazione"):
        erase(world, draft)
    dossiers.write(world, dossier, premise="", further_prescriptions="Apporre un cartello.")
    parere = dossiers.issue(world, dossier)
    assert found(world, "Maiemesso") == [ref(draft)]

    asked = {"records": [ref(draft), ref(parere)], "ground": "request", "confirmation": "CANCELLA"}
    refused = api(world.administrator).post("/api/v1/erasures/", asked, format="json")
    assert refused.status_code == 400 and ref(parere) in refused.text
    assert erase(world, draft).documents == [parere.document.reference]
    assert "Maiemesso" not in json.dumps(list(AuditEvent.objects.values_list("changes", "details")))
    assert found(world, "Maiemesso") == []
    pareri.start_correction(world.tecnico, dossiers.fresh(dossier), "Un refuso.")
    assert "è stata cancellata" in " ".join(working_parere(dossiers.fresh(dossier)).obstacles)
