"""Nothing that identifies a resident reaches a gestore or the public, unless the agency releases it."""

import io
import json

import docx
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.campaigns.models import Campaign, Point
from apps.campaigns.services.reports import issue_report
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.plan import Plan
from apps.documents.models import Document, Kind, Message
from apps.documents.selectors import authenticity, integrity
from apps.documents.services.disclosing import disclose
from apps.risanamenti.services import proposals, rechecks, steps, withdrawing
from tests.documents.builders import stored_document
from tests.pdfs import content_of, read_unprinted, unprinted
from tests.risanamenti.builders import adopt, comply, copy_of, fresh, issue, measured, opened, remeasured
from tests.submitting import submit

pytestmark = pytest.mark.slow

MARKERS = ["Zqnome", "Zqvia", "Zqnota", "Zqchi", "Zqesposto", "Zqmeteo"]
PLACE = "piano a circa 9 m dal suolo, a circa 110 m dal sito, verso nord"


@pytest.fixture(autouse=True)
def as_text():
    with unprinted():
        yield


def at_a_home(world):
    """Its point is 0.001° north of the site, which is 111 m."""
    campaign = measured(world, requested_by="Sig. Zqchi", request="Zqesposto", notes="Zqmeteo")
    where = {"latitude": campaign.site.latitude + 0.001, "longitude": campaign.site.longitude, "floor_height_m": 9}
    Point.objects.filter(campaign=campaign).update(name="Camera Zqnome", description="Zqvia 3", notes="Zqnota", **where)
    return Campaign.objects.get(pk=campaign.pk)


def found(text):
    return [marker for marker in MARKERS if marker in text]


def words_of(response):
    word = docx.Document(io.BytesIO(content_of(response)))
    cells = (cell.text for table in word.tables for row in table.rows for cell in row.cells)
    return " ".join([*(each.text for each in word.paragraphs), *cells])


def test_no_act_page_or_message_tells_a_gestore_or_the_public_who_lives_there(world, login, api):
    round = opened(world, at_a_home(world))
    issue_report(world.responsabile, round.evaluation)
    round = adopt(world, issue(world, round))
    short = proposals.propose(world.tecnico, round, method="proposal", reasons="Per Camera Zqnome.", factors={})
    steps.note(None, round, "Una riga già archiviata, sul punto «Camera Zqnome».")
    comply(world, round, "Radio A", "Radio B")
    again = remeasured(world, round, (("Radio A", 89, 1.0), ("Radio B", 95, 19.0)))
    rechecks.conclude_recheck(world.responsabile, fresh(round), again.pk, "Un superamento del solo ordinato.")
    withdrawing.withdraw_acts(world.responsabile, fresh(round), "Errore in Zqvia 3.")

    kinds = {Kind.MEASUREMENT_REPORT, Kind.REPORT, Kind.ORDER, Kind.PROCEEDINGS, Kind.ORDER_NOTICE}
    assert {each.kind for each in Document.objects.all()} == kinds | {Kind.CLOSING, Kind.WITHDRAWAL}
    comune = login(world.comune_user)
    for document in Document.objects.all():
        for copy in document.copies.all():
            text, data = read_unprinted(copy.read())
            assert set(found(json.dumps(data))) <= set(found(text)), copy
            assert not (copy.gestore and found(text)), copy
        response = login(world.tecnico).get(reverse("documents:publication", args=[document.pk]))
        text, data = read_unprinted(content_of(response))
        private = ["7777", "4977", "640,0", "dal sito", "responsabile Responsabile", "Tecnico"]
        assert (found(text), data, [each for each in private if each in text]) == ([], None, []), document
    assert found(copy_of(round.edition.report)[0]) == ["Zqnome", "Zqvia", "Zqmeteo"]
    for gestore in (None, world.gestore):
        assert PLACE in copy_of(round.edition.report, gestore)[0] and PLACE in copy_of(round.edition.order, gestore)[0]
    attached = copy_of(round.edition.order, world.gestore)[1]
    assert CampaignInputs.from_json(attached["inputs"]).points[0].latitude is None
    assert Plan.from_json(attached["plan"]).before.index == pytest.approx(1.25)

    word = reverse("risanamenti:docx", args=[round.edition.pk])
    texts = [words_of(comune.get(word + query)) for query in ("", "?testo=avvio", "?testo=pubblicazione")]
    assert [(found(text), "640,0 W" in text, PLACE in text) for text in texts] == [
        ([], True, True),
        ([], False, True),
        ([], False, False),
    ]

    client, rest = login(world.other_gestore_user), api(world.other_gestore_user)
    pages = [round.get_absolute_url(), reverse("risanamenti:alternatives", args=[round.pk]), short.get_absolute_url()]
    paths = [f"risanamento-rounds/{round.pk}/{name}" for name in ("plan", "alternatives", "recheck-comparison")]
    paths += [
        f"risanamenti/{round.case_id}/timeline",
        f"risanamento-proposals/{short.pk}/plan",
        "risanamento-proposals",
    ]
    answers = [*map(client.get, [*pages, "/"]), *(rest.get(f"/api/v1/{path}/") for path in paths)]
    assert [(each.status_code, found(each.content.decode())) for each in answers] == [(200, [])] * 10
    assert PLACE in answers[0].text and "nel punto «A»" in answers[0].text
    assert found(" ".join(Message.objects.values_list("text", flat=True))) == []
    assert [each for each in integrity.documents() if each.faults] == []
    published = round.edition.order.publication
    assert authenticity.check(published.read(), published.code).outcome == "authentic"


def test_the_agency_releases_the_places_to_one_gestore_on_the_record(world, login, api):
    report = issue(world, opened(world, at_a_home(world))).edition.report
    own, page = report.copies.get(gestore=world.gestore), report.get_absolute_url()
    assert found(login(world.gestore_user).get(page).text) == []
    form = reverse("documents:disclosure", args=[own.pk])
    submit(login(world.responsabile), form, {"extent": "places", "reason": "Accesso agli atti n. 4"})
    assert found(login(world.gestore_user).get(page).text) == ["Zqvia"]
    assert api(world.gestore_user).get(f"/api/v1/documents/{report.pk}/places/").json()[0]["address"] == "Zqvia 3"
    assert found(login(world.other_gestore_user).get(page).text) == []
    assert "Accesso agli atti n. 4" in login(world.responsabile).get(form).text
    with pytest.raises(ValidationError, match="non è possibile"):
        disclose(world.responsabile, own, "nothing", "Una copia tutelata spetta al gestore.")
    disclose(world.responsabile, own, "copy", "Accesso concluso.")
    assert found(login(world.gestore_user).get(page).text) == []


def test_a_copy_issued_before_the_labels_can_be_withheld_and_stays_as_it_was(world, login):
    old, client = stored_document(world), login(world.gestore_user)
    copy = old.copies.get(gestore=world.gestore)
    urls = [reverse("documents:download", args=[old.pk]), reverse("documents:copy", args=[copy.pk])]
    assert "possono contenere dati personali" in login(world.comune_user).get(old.get_absolute_url()).text
    disclose(world.responsabile, copy, "nothing", "Richiesta dell'interessato.")
    assert [client.get(url).status_code for url in urls] == [404, 404]
    assert "non si scarica più" in client.get(old.get_absolute_url()).text
    extract = read_unprinted(content_of(client.get(reverse("documents:publication", args=[old.pk]))))[0]
    assert "solo gli estremi" in extract and old.reference in extract
    disclose(world.responsabile, copy, "copy", "Serve per il ricorso.")
    assert content_of(client.get(urls[0])) == copy.read()
