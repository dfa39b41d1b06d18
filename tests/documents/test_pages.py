"""The pages and the API of documents and of the outbox."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.template import RequestContext, Template
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.accounts.models import Gestore
from apps.documents.models import Message
from apps.documents.services import outbox, sending
from tests.documents import builders
from tests.documents.builders import daticert, stored_document
from tests.pdfs import content_of


def test_each_user_gets_the_right_copy_and_no_word_of_the_others(world, login, api):
    document = stored_document(world, gestori=[world.gestore, world.other_gestore])
    outbox.send_document(world.tecnico, document, [world.gestore, world.other_gestore])
    whole, alfa, beta = document.copies.all()
    expected = {world.tecnico: whole, world.asl_user: whole, world.gestore_user: alfa, world.other_gestore_user: beta}
    for user, copy in expected.items():
        assert content_of(login(user).get(f"/documenti/{document.pk}/pdf/")) == copy.read()
        assert content_of(api(user).get(f"/api/v1/documents/{document.pk}/pdf/")) == copy.read()
    for url in (f"/documenti/{document.pk}/", f"/api/v1/documents/{document.pk}/", "/api/v1/documents/"):
        page = login(world.gestore_user).get(url).text
        assert alfa.code in page
        assert not any(other in page for other in (whole.code, beta.code, "Beta", "beta@"))


def test_the_card_shows_delivery_only_to_the_agency(world, rf):
    builders.message(world)

    def card(user):
        request = rf.get("/pratica/")
        request.user = user
        context = RequestContext(request, {"document": builders.document(world)})
        return Template("{% load documents %}{% document_card document %}").render(context)

    assert "In coda" in card(world.tecnico) and "invia/?next=/pratica/" in card(world.tecnico)
    assert "Scarica il PDF" in card(world.gestore_user) and "Valprova" not in card(world.gestore_user)
    assert card(world.other_gestore_user).strip() == ""


def test_from_sending_to_notification_in_the_pages(world, login, settings):
    settings.EMAIL_URL = "set"
    document, client, today = builders.document(world), login(world.tecnico), timezone.localdate()
    url = f"/documenti/{document.pk}/invia/?next=//altrove.example.org/"
    assert client.get(url).text.count(" checked") == 2
    assert "non è tra quelle disponibili" in client.post(url, {"recipients": f"gestore:{world.other_gestore.pk}"}).text
    chosen = {"recipients": f"comune:{world.comune.pk}", "note": "Nota scritta"}
    refused = client.post(url, chosen | {"protocol_number": "5"}).text
    assert "sia il numero sia la data" in refused and "Nota scritta" in refused
    assert client.post(url, chosen).url == document.get_absolute_url()
    sending.send_due()

    message = Message.objects.get()
    page = message.get_absolute_url()
    client.post(f"{page}protocollo/", {"protocol_number": "5", "protocol_date": today, "version": message.version})
    client.post(f"{page}ricevuta/", {"file": SimpleUploadedFile("daticert.xml", daticert(message))})
    assert outbox.delivery(document) == outbox.Delivery(True, message.accepted_at, today, "5", today)
    assert "Ricevuta di avvenuta consegna" in client.get(page).text
    client.post(f"{page}notifica/", {"reason": "errore"})
    assert outbox.delivery(document).notified_on is None
    handed = {"recipient": f"gestore:{world.gestore.pk}", "day": today, "means": "a mano"}
    client.post(f"/documenti/{document.pk}/notifica/", handed)
    assert outbox.delivery(document, world.gestore).notified_on == today


def test_from_sending_to_notification_in_the_api(world, api, settings):
    settings.EMAIL_URL = "set"
    client, today = api(world.tecnico), str(timezone.localdate())
    url = f"/api/v1/documents/{builders.document(world).pk}/"
    comune, gestore = (each["key"] for each in client.get(f"{url}recipients/").json())
    assert client.post(f"{url}send/", {"recipients": [f"gestore:{world.other_gestore.pk}"]}).status_code == 400
    (queued,) = client.post(f"{url}send/", {"recipients": [comune]}).json()
    sending.send_due()

    page = f"/api/v1/messages/{queued['id']}/"
    protocol = {"protocol_number": "5", "protocol_date": today}
    assert client.patch(page, protocol | {"version": queued["version"]}).status_code == 409
    assert client.patch(page, protocol | {"version": client.get(page).json()["version"]}).json()["state"] == "accepted"
    xml = daticert(Message.objects.get())
    receipt = client.post(f"{page}receipts/", {"file": SimpleUploadedFile("d.xml", xml)}, format="multipart").json()
    assert content_of(client.get(f"/api/v1/message-receipts/{receipt['id']}/file/")) == xml
    assert client.get(page).json()["notified_on"] == today
    assert client.post(f"{page}retry/").status_code == 409
    assert client.post(f"{page}notification/", {"day": None, "reason": "errore"}).json()["state"] == "accepted"
    handed = client.post(f"{url}handover/", {"recipient": gestore, "day": today, "means": "a mano"})
    assert (handed.status_code, handed.json()["state"]) == (201, "notified")


def test_filters(world, api):
    old = builders.document(world)
    new = stored_document(world, replaces=old, site_id=7)
    (failed,) = outbox.send_document(None, new, [world.asl_user.body])
    (notice,) = outbox.notify(["a@example.org"], "Avviso", "Testo")
    client = api(world.tecnico)
    expected = {
        "documents/?replaced=true": [old],
        "documents/?replaced=false": [new],
        "documents/?site=7": [new],
        f"documents/?search={new.reference}": [new],
        f"documents/?comune={world.other_comune.pk}": [],
        f"documents/?issued_to={timezone.localdate()}&year={old.year}": [new, old],
        "messages/?troubled=true": [failed],
        "messages/?troubled=false": [notice],
        "messages/?notice=true": [notice],
        f"messages/?document={new.pk}": [failed],
    }
    for query, rows in expected.items():
        assert [row["id"] for row in client.get(f"/api/v1/{query}").json()["results"]] == [row.pk for row in rows], (
            query
        )


@pytest.mark.parametrize("url", ["/documenti/", "/documenti/{}/", "/posta/", "/api/v1/documents/", "/api/v1/messages/"])
def test_queries_do_not_grow_with_the_rows(world, login, url):
    client, counts = login(world.tecnico), []
    for size in (1, 5):
        gestori = [Gestore.objects.create(name=f"G {size} {n}", pec="g@example.org") for n in range(size)]
        document = stored_document(world, gestori=gestori)
        outbox.send_document(world.tecnico, document, gestori)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url.format(document.pk)).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1] <= 10
