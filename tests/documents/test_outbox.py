"""Who is sent what, and what counts as sent and as notified."""

from datetime import UTC, date, datetime, timedelta
from email.message import EmailMessage

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from apps.accounts.models import AuditEvent
from apps.common.errors import ConflictError
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.documents.models import Kind, Message, Receipt
from apps.documents.selectors import addresses
from apps.documents.services import outbox, sending
from apps.documents.services.receipts import add_receipt, correct_notification
from tests.documents import builders
from tests.documents.builders import daticert, stored_document

DAY = timedelta(days=1)
SCAN = Upload("cartolina.pdf", b"%PDF-1.4 scansione")


@pytest.fixture
def accepted(world, settings):
    """A message, about a document of 2 March 2020, that the server accepted."""
    settings.EMAIL_URL = "set"
    document = stored_document(world, issued_at=datetime(2020, 3, 2, 9, tzinfo=UTC))
    (message,) = outbox.send_document(world.tecnico, document, [world.comune])
    sending.send_due()
    message.refresh_from_db()
    return message


def upload(world, message, data):
    receipt = add_receipt(world.tecnico, message, Upload("daticert.xml", data))
    message.refresh_from_db()
    return receipt


def test_each_gestore_gets_its_own_copy_and_each_body_the_whole(world, mailoutbox):
    document = stored_document(world, gestori=[world.gestore, world.other_gestore])
    recipients = [world.gestore, world.other_gestore, world.comune, world.provincia_user.body]
    outbox.send_document(world.tecnico, document, recipients, protocol_number="77", protocol_date=timezone.localdate())
    sending.send_due()
    files = {copy.gestore: copy.read() for copy in document.copies.all()}
    assert len(set(files.values())) == 3
    assert {tuple(mail.recipients()): [each.content for each in mail.attachments] for mail in mailoutbox} == {
        ("alfa@pec.example.org",): [files[world.gestore]],
        ("beta@pec.example.org",): [files[world.other_gestore]],
        (world.comune.pec,): [files[None]],
        ("provincia@pec.example.org",): [files[None]],
    }
    assert "Prot. n. 77 del" in mailoutbox[0].body
    assert outbox.delivery(document).protocol_number == "77"


@pytest.mark.parametrize("who", ["other_gestore", "other_comune", "other_asl_user"])
def test_an_outsider_cannot_be_sent_it_and_nothing_is_half_queued(world, who):
    outsider = getattr(getattr(world, who), "body", getattr(world, who))
    with pytest.raises(InputError, match="possibili destinatari"):
        outbox.send_document(world.tecnico, builders.document(world), [world.comune, outsider])
    assert not Message.objects.exists()


def test_only_arpa_sends(world):
    with pytest.raises(PermissionDenied):
        outbox.send_document(world.gestore_user, builders.document(world), [world.gestore])


def test_a_double_click_sends_once_also_to_a_comune_by_its_other_name(world, accepted):
    document, body = accepted.copy.document, world.comune_user.body
    assert outbox.send_document(world.tecnico, document, [world.comune, body]) == []
    (again,) = outbox.send_document(world.tecnico, document, [body, world.comune], again=True)
    assert again.address == world.comune.pec
    assert outbox.delivery(document, body).accepted_at == accepted.accepted_at
    assert not outbox.delivery(document, world.gestore).sent


def test_a_missing_pec_is_a_visible_failure(world):
    body = world.asl_user.body
    (message,) = outbox.send_document(None, builders.document(world), [body])
    assert list(Message.objects.troubled()) == [message]
    with pytest.raises(InputError, match="Manca l'indirizzo PEC"):
        outbox.retry(world.tecnico, message)
    body.pec = "asl@pec.example.org"
    body.save()
    assert outbox.retry(world.tecnico, message).address == "asl@pec.example.org"


def test_a_replaced_document_is_not_sent(world):
    message = builders.message(world)
    stored_document(world, replaces=builders.document(world))
    with pytest.raises(ConflictError, match="RT 2/"):
        outbox.send_document(world.tecnico, builders.document(world), [world.gestore])
    with pytest.raises(ConflictError, match="RT 2/"):
        outbox.retry(world.tecnico, message)


def test_what_has_left_is_neither_retried_nor_cancelled(world, accepted):
    for step in (outbox.retry, outbox.cancel):
        with pytest.raises(ConflictError):
            step(world.tecnico, accepted)


def test_addresses(world):
    assert addresses.of_gestore(world.gestore) == ["alfa@pec.example.org"]
    assert addresses.of_bodies(world.comune) == [world.comune.pec]
    users = world.gestore_user, world.comune_user, world.asl_user, world.other_asl_user, world.tecnico
    assert addresses.of_gestore(world.gestore) == [users[0].email]
    assert addresses.of_bodies(world.comune, "comune", "asl") == [users[2].email, users[1].email]
    assert (addresses.of_arpa(), addresses.of_arpa("responsabile")) == ([users[4].email], [])


def test_usual_recipients(world):
    kinds = (Kind.PARERE, Kind.ORDER, Kind.RECEIPT)
    assert [addresses.usual_recipients(stored_document(world, kind)) for kind in kinds] == [
        [world.comune, world.gestore],
        [world.comune],
        [world.gestore],
    ]


def test_a_handover_notifies_and_takes_the_place_of_a_waiting_message(world, mailoutbox):
    message, document, today = builders.message(world), builders.document(world), timezone.localdate()
    for day in (today - DAY, today + DAY):
        with pytest.raises(InputError, match="tra l'emissione"):
            outbox.record_handover(world.tecnico, document, world.comune, day, "a mano")
    handed = outbox.record_handover(world.tecnico, document, world.comune, today, "a mano")
    sending.send_due()
    message.refresh_from_db()
    assert (message.state, mailoutbox) == ("cancelled", [])
    assert outbox.delivery(document, world.comune) == outbox.Delivery(True, None, today, "", None)
    with pytest.raises(ConflictError, match="già registrata"):
        outbox.record_handover(world.tecnico, document, world.comune, today, "a mano")
    correct_notification(world.tecnico, handed, None, "destinatario sbagliato")
    assert not outbox.delivery(document).sent
    assert "destinatario sbagliato" in AuditEvent.objects.about(handed).first().action


def test_only_a_delivery_receipt_notifies_and_its_day_is_the_italian_one(world, accepted):
    upload(world, accepted, daticert(accepted, "accettazione"))
    assert (accepted.state, accepted.notified_on) == ("accepted", None)
    envelope = EmailMessage()
    envelope["Subject"] = "CONSEGNA: prova"
    xml = daticert(accepted, day="03/03/2020", time="23:30:00", zone="+0000")
    envelope.add_attachment(xml, "application", "xml", filename="daticert.xml")
    receipt = upload(world, accepted, envelope.as_bytes())
    assert receipt.read() == envelope.as_bytes()
    assert outbox.delivery(accepted.copy.document, world.comune).notified_on == date(2020, 3, 4)
    with pytest.raises(ConflictError, match="già stata caricata"):
        upload(world, accepted, envelope.as_bytes())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"address": "altro@pec.example.org"}, "altro destinatario"),
        ({"more": "<consegna>altro@pec.example.org</consegna>"}, "altro destinatario"),
        ({"id": "altro@example.org"}, "altro messaggio"),
        ({"day": "01/03/2020"}, "tra l'emissione"),
        ({"kind": "posta-certificata"}, "non una ricevuta"),
    ],
)
def test_a_receipt_of_something_else_is_refused(world, accepted, changes, cause):
    with pytest.raises(InputError, match=cause):
        upload(world, accepted, daticert(accepted, **changes))
    assert not Receipt.objects.exists()
    assert outbox.delivery(accepted.copy.document).notified_on is None


def test_a_returned_message_is_not_sent_and_a_late_delivery_still_counts(world, accepted):
    document = accepted.copy.document
    upload(world, accepted, daticert(accepted, "errore-consegna", more="<errore-esteso>casella piena</errore-esteso>"))
    assert "casella piena" in Message.objects.troubled().get().error
    assert not outbox.delivery(document).sent
    fresh = outbox.retry(world.tecnico, accepted)
    assert (fresh.pk != accepted.pk, fresh.state, fresh.internet_id) == (True, "queued", "")
    upload(world, accepted, daticert(accepted))
    upload(world, accepted, daticert(accepted, "preavviso-errore-consegna"))
    assert outbox.delivery(document).notified_on == timezone.localdate()


def test_a_scan_needs_its_kind_and_day_and_never_moves_a_notification_silently(world, accepted):
    with pytest.raises(InputError, match="indicali tu"):
        add_receipt(world.tecnico, accepted, SCAN)
    add_receipt(world.tecnico, accepted, SCAN, "delivery", date(2020, 3, 9))
    earlier = daticert(accepted, day="05/03/2020", time="10:00:00")
    with pytest.raises(ConflictError, match="prima correggi"):
        upload(world, accepted, earlier)
    correct_notification(world.tecnico, accepted, date(2020, 3, 5), "vale la PEC")
    upload(world, accepted, earlier)
    assert accepted.notified_on == date(2020, 3, 5)


def test_a_scan_does_not_make_an_unsent_message_notified(world):
    message = builders.message(world)
    sending.send_due()
    with pytest.raises(ConflictError, match="non risulta partito"):
        add_receipt(world.tecnico, message, SCAN, "delivery", timezone.localdate())
