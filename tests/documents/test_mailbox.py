"""PEC receipts, fetched from a real IMAP server."""

from datetime import timedelta
from email.message import EmailMessage

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from apps.documents.models import MailAccount, Message, Receipt
from apps.documents.services import outbox, sending
from apps.documents.services.mailbox import fetch_receipts
from dm381site.mail import imap_mailbox
from tests.documents import builders
from tests.documents.imap_server import DOVECOT, imap_server
from tests.documents.mail_server import AUTHORITY
from tests.servers import wait_until
from tests.submitting import address, submit


@pytest.fixture(scope="module")
def running():
    if not DOVECOT:
        pytest.skip("Dovecot is not installed")
    with imap_server() as server:
        yield server


@pytest.fixture
def box(running, settings, monkeypatch, tmp_path):
    AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    settings.MAILBOX = imap_mailbox(running.url())
    return running


@pytest.fixture
def sent(world):
    builders.message(world)
    Message.objects.update(state="accepted", accepted_at=timezone.now(), internet_id=sending.claim_next().internet_id)
    return Message.objects.get()


def receipt(message, kind="avvenuta-consegna", headers=None, ordinary=False, **changes):
    mail = EmailMessage()
    for name, value in (headers or {"X-Ricevuta": kind}).items():
        mail[name] = value
    mail["From"], mail["X-Riferimento-Message-ID"] = "posta-certificata@pec.example.org", message.internet_id
    mail.set_content("Ricevuta")
    xml = builders.daticert(message, kind, **changes)
    xml = xml.replace(b'"certificato"', b'"esterno"') if ordinary else xml
    mail.add_attachment(xml, "application", "xml", filename="daticert.xml")
    return mail.as_bytes(policy=mail.policy.clone(linesep="\r\n", max_line_length=998))


def fetched(message):
    fetch_receipts()
    assert MailAccount.objects.faulty() == []
    message.refresh_from_db()
    return message.state, list(message.receipts.values_list("kind", flat=True))


@pytest.mark.parametrize("scheme", ["imap+ssl", "imap+tls"])
def test_receipts_match_themselves_and_the_mailbox_stays_as_it_was(world, login, box, sent, settings, scheme):
    settings.MAILBOX = imap_mailbox(box.url(scheme))
    someone_else_s = Message(internet_id="<altro@pec.example.org>", address=sent.address)
    box.receive(b"Subject: Auguri\r\n\r\nTesto", receipt(someone_else_s), receipt(sent, "accettazione"))
    assert fetched(sent) == fetched(sent) == ("accepted", ["acceptance"])
    box.receive(delivered := receipt(sent))
    assert fetched(sent) == ("notified", ["acceptance", "delivery"])
    assert (sent.notified_on, Receipt.objects.last().read()) == (timezone.localdate(), delivered)
    assert "Letta dalla casella PEC" in login(world.tecnico).get(sent.get_absolute_url()).text

    MailAccount.objects.update(uid_validity=1)  # As after the provider has rebuilt the mailbox.
    assert fetched(sent) == ("notified", ["acceptance", "delivery"]) and not sent.error
    with box.client() as imap:
        imap.select(readonly=True)
        assert imap.search(None, "SEEN")[1] == [b""]


def test_mail_that_only_looks_like_a_receipt_is_passed_over(box, sent):
    wrapped = {"X-Trasporto": "errore", "X-Ricevuta": "avvenuta-consegna"}
    box.receive(receipt(sent, headers=wrapped), receipt(sent, headers={"Subject": "CONSEGNA"}))
    assert fetched(sent) == ("accepted", [])


def test_a_receipt_proves_that_a_message_left_though_its_sender_died(world, box):
    builders.message(world)
    abandoned = sending.claim_next()
    box.receive(receipt(abandoned, "accettazione"))
    assert fetched(abandoned) == ("accepted", ["acceptance"])
    Message.objects.update(due_at=timezone.now())
    assert sending.claim_next() is None


def test_an_ordinary_address_is_named_and_the_document_can_go_again(world, login, box, sent):
    box.receive(receipt(sent, "accettazione", ordinary=True))
    assert fetched(sent) == ("accepted", ["acceptance"])
    assert "la ricevuta di consegna non arriverà" in login(world.tecnico).get("/").text
    (again,) = outbox.send_document(world.tecnico, builders.document(world), [world.comune])
    assert (again.state, Message.objects.troubled().count()) == ("queued", 0)


def test_a_receipt_that_cannot_be_used_warns_and_holds_up_no_other(world, login, box, sent):
    tomorrow = f"{timezone.localdate() + timedelta(days=1):%d/%m/%Y}"
    box.receive(receipt(sent, day=tomorrow), receipt(sent, "accettazione"))
    assert fetched(sent) == ("accepted", ["acceptance"])
    tecnico = login(world.tecnico)
    assert "non è stata registrata" in tecnico.get("/").text
    submit(tecnico, sent.get_absolute_url(), to=address("documents:message-cancel", sent))
    assert (fetched(sent)[0], Message.objects.troubled().count()) == ("accepted", 0)


def test_a_wrong_password_is_tried_once(world, login, box, sent, settings):
    settings.MAILBOX = imap_mailbox(box.url(password="sbagliata"))
    box.receive(receipt(sent))
    for _ in range(3):
        fetch_receipts()
    assert wait_until(box.refused_logins) == 1
    home = login(world.administrator).get("/").text
    assert "Accesso sospeso" in home and "sbagliata" not in home
    settings.MAILBOX = imap_mailbox(box.url())
    assert fetched(sent) == ("notified", ["delivery"])


def test_faults_are_named(box, sent, settings, monkeypatch):
    settings.MAILBOX = imap_mailbox(box.url(path="/Ricevute%202026"))
    fetch_receipts()
    assert "la cartella «Ricevute 2026» non esiste" in MailAccount.objects.get().fault
    monkeypatch.delenv("SSL_CERT_FILE")
    fetch_receipts()
    assert "non è attendibile" in MailAccount.objects.get().fault


@pytest.mark.parametrize(
    "url",
    [
        "imap://a:segreta@example.org",
        "imaps://a:segreta@example.org",
        "imap+ssl://a:segreta/1@example.org",
        "imap+ssl:",
    ],
)
def test_an_unsafe_or_unclear_url_is_refused(url):
    with pytest.raises(ImproperlyConfigured) as refusal:
        imap_mailbox(url)
    assert "segreta" not in str(refusal.value)
