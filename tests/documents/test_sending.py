"""Delivery, against a real SMTP server with TLS."""

import email
import email.policy
import threading
from datetime import timedelta

import pytest
import trustme
from django.core.exceptions import ImproperlyConfigured
from django.db import connection, transaction
from django.utils import timezone

from apps.common import store
from apps.documents.models import Copy, MailAccount, Message
from apps.documents.services import outbox, sending
from dm381site.mail import smtp_settings
from tests.documents import builders
from tests.documents.mail_server import AUTHORITY, PASSWORD, USER, smtp_server
from tests.servers import free_port, process, wait_until
from tests.submitting import submit

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


@pytest.fixture
def use(settings, monkeypatch, tmp_path):
    """`use(url)` configures mail as that DM381_EMAIL_URL would, trusting the tests' certificate authority."""
    AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))

    def configure(url):
        for name, value in {"EMAIL_URL": url, **smtp_settings(url, "")}.items():
            setattr(settings, name, value)

    return configure


def try_now(message):
    Message.objects.update(due_at=timezone.now())
    sending.send_due()
    message.refresh_from_db()
    return message.state


def parsed(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_a_server_that_refuses_drops_and_then_accepts(world, login, use, scheme):
    message, document = builders.message(world), builders.document(world)
    tecnico = login(world.tecnico)
    with smtp_server("451 4.3.0 Try later", "drop", scheme=scheme) as server:
        use(server.url)
        for cause in ("451 4.3.0 Try later", "si è interrotto"):
            assert try_now(message) == "queued"
            assert not outbox.delivery(document).sent
            assert cause in tecnico.get("/").text
        assert server.accepted == []
        assert try_now(message) == "accepted"
        assert try_now(message) == "accepted"

    (envelope,) = server.accepted
    assert (envelope.encrypted, envelope.mail_from, envelope.rcpt_tos) == (True, USER, [world.comune.pec])
    assert envelope.content.isascii()
    received = parsed(envelope.content)
    assert received["Message-ID"] == message.internet_id
    assert [part.get_content() for part in received.iter_attachments()] == [document.copies.get(gestore=None).read()]
    delivery = outbox.delivery(document, world.comune)
    assert (delivery.sent, delivery.accepted_at, delivery.notified_on) == (True, message.accepted_at, None)
    assert (message.attempts, message.error) == (3, "")
    assert "Invii non riusciti" not in tecnico.get("/").text


@pytest.mark.parametrize(("step", "cause"), [("550 5.1.1 No such user", "No such user"), ("too big", "552")])
def test_a_final_refusal_waits_for_the_technician(world, login, use, step, cause):
    message = builders.message(world)
    with smtp_server(step) as server:
        use(server.url)
        assert [try_now(message), try_now(message), message.attempts] == ["failed", "failed", 1]
        assert cause in login(world.tecnico).get("/").text
        world.comune.pec = "giusta@pec.example.org"
        world.comune.save()
        login(world.tecnico).post(f"/posta/{message.pk}/riprova/")
        assert try_now(message) == "accepted"
    assert server.accepted[0].rcpt_tos == ["giusta@pec.example.org"]


@pytest.mark.parametrize(
    ("server_options", "cause"),
    [
        ({"authority": trustme.CA()}, "non è attendibile"),
        ({"authority": trustme.CA(), "scheme": "smtp+ssl"}, "non è attendibile"),
        ({"name": "altro.example.org"}, "non è attendibile"),
        ({"offers_tls": False}, "non offre la cifratura"),
    ],
)
def test_nothing_goes_to_a_server_that_does_not_prove_who_it_is(world, use, server_options, cause):
    message = builders.message(world)
    with smtp_server(**server_options) as server:
        use(server.url)
        assert try_now(message) == "queued"
    assert cause in message.error
    assert (server.logins, server.accepted) == ([], [])


def test_a_wrong_password_is_tried_once_and_every_message_waits(world, login, use):
    message, administrator = builders.message(world), login(world.administrator)
    outbox.notify([f"utente{number}@example.org" for number in range(5)], "Avviso", "Testo")
    with smtp_server() as server:
        use(server.url.replace("word+1", "word+2"))
        assert [try_now(message), try_now(message), len(server.logins)] == ["queued", "queued", 1]
        assert set(Message.objects.values_list("state", "attempts")) == {("queued", 0)}
        home = administrator.get("/").text
        assert "Accesso sospeso" in home and "utente e password" in home and "word+2" not in home

        submit(administrator, "/posta/", to="/posta/riprendi/")
        assert [try_now(message), try_now(message), len(server.logins)] == ["queued", "queued", 2]

        use(server.url)
        assert "Accesso sospeso" not in administrator.get("/").text
        assert (try_now(message), len(server.accepted)) == ("accepted", 6)


def test_a_server_that_cannot_check_the_password_is_tried_later(world, use):
    message = builders.message(world)
    with smtp_server() as server:
        use(server.url)
        server.refusal = "454 4.7.0 Temporary authentication failure"
        assert [try_now(message), try_now(message), len(server.logins)] == ["queued", "queued", 1]
        server.refusal = None
        MailAccount.objects.update(resume_at=MailAccount.objects.get().resume_at - timedelta(minutes=15))
        assert (try_now(message), MailAccount.objects.faulty()) == ("accepted", [])


@pytest.mark.parametrize("missing", ["LOGIN", "PLAIN"])
def test_a_password_with_accents_logs_in(world, use, missing):
    message = builders.message(world)
    with smtp_server(auth_exclude_mechanism=[missing]) as server:
        server.password = "p@ss/word+città"
        use(server.url.replace("word+1", "word+citt%C3%A0"))
        assert try_now(message) == "accepted"


@pytest.mark.parametrize(("megabytes", "state"), [(0.7, "accepted"), (0.75, "failed")])
def test_the_size_limit_counts_the_attachment_as_it_travels(world, use, settings, monkeypatch, megabytes, state):
    """Base 64 makes 78 bytes of every 57, so 1 MB holds a file of 0.73 MB."""
    settings.EMAIL_MAX_MB = 1
    message = builders.message(world)
    monkeypatch.setattr(Copy, "read", lambda copy: bytes(int(megabytes * 10**6)))
    with smtp_server() as server:
        use(server.url)
        assert try_now(message) == state
    assert (len(server.logins), "la PEC ne accetta 1" in message.error) == (state == "accepted", state == "failed")


def test_a_failed_goodbye_does_not_send_twice(world, use):
    message = builders.message(world)
    with smtp_server("rude goodbye") as server:
        use(server.url)
        assert [try_now(message), try_now(message), len(server.accepted)] == ["accepted", "accepted", 1]


def test_retries_back_off_and_end(world, use):
    message = builders.message(world)
    waits = []
    with smtp_server(*["421 Busy"] * 9) as server:
        use(server.url)
        while try_now(message) == "queued":
            waits.append(round((message.due_at - timezone.now()) / timedelta(minutes=1)))
            assert sending.claim_next() is None
    assert (waits, message.state) == ([1, 5, 15, 60, 180, 360, 720], "failed")


def test_a_message_whose_sender_died_goes_again_as_the_same_message(world, use):
    message = builders.message(world)
    abandoned = sending.claim_next()
    assert sending.claim_next() is None
    with smtp_server(None, "550 Late refusal") as server:
        use(server.url)
        assert try_now(message) == "accepted"
        sending.attempt(abandoned)  # It was only slow, and its failure must not undo the acceptance.
    message.refresh_from_db()
    assert (message.state, message.error) == ("accepted", "")
    assert parsed(server.accepted[0].content)["Message-ID"] == abandoned.internet_id


def test_two_senders_at_once_send_each_message_once(transactional_db, use):
    addresses = [f"utente{number:02}@example.org" for number in range(12)]
    outbox.notify(addresses, "Avviso", "Testo")
    together = threading.Barrier(2)

    def send():
        together.wait()
        sending.send_due()
        connection.close()

    with smtp_server() as server:
        use(server.url)
        senders = [threading.Thread(target=send) for _ in range(2)]
        [sender.start() for sender in senders]
        [sender.join() for sender in senders]
    assert sorted(envelope.rcpt_tos[0] for envelope in server.accepted) == addresses
    assert set(Message.objects.values_list("state", "attempts")) == {("accepted", 1)}


@pytest.mark.slow
def test_the_embedded_server_sends_by_itself_what_was_committed(transactional_db, use):
    with transaction.atomic():
        outbox.notify(["mai@example.org"], "Annullato", "Testo")
        transaction.set_rollback(True)
    outbox.notify(["utente@example.org"], "Avviso", "Testo")
    with (
        smtp_server(scheme="smtp+ssl") as server,
        process("manage.py", "serve", f"--port={free_port()}", DM381_EMAIL_URL=server.url, REDIS_URL=""),
    ):
        wait_until(Message.objects.sent().exists, what="the message")
    assert [envelope.rcpt_tos for envelope in server.accepted] == [["utente@example.org"]]


def test_users_text_stays_text(db, use):
    subject = "Località\r\nBcc: altro@example.org\u2028=?utf-8?q?x?= " + "è" * 100
    body = "Perché\n.\nQUIT\n" + "à" * 2000
    (message,) = outbox.notify(["utente@example.org", "UTENTE@example.org", ""], subject, body)
    (wrong,) = outbox.notify(["a@example.org\nb@example.org"], "Avviso", "Testo")
    with smtp_server() as server:
        use(server.url)
        assert (try_now(message), try_now(wrong)) == ("accepted", "failed")
    (envelope,) = server.accepted
    received = parsed(envelope.content)
    assert received["Subject"].strip() == "Località Bcc: altro@example.org = ?utf-8?q?x?= " + "è" * 100
    assert (received["Bcc"], len(envelope.rcpt_tos)) == (None, 1)
    assert received.get_content().replace("\r\n", "\n").startswith(body)


def test_a_damaged_file_is_not_sent(world, own_store, mailoutbox):
    message = builders.message(world)
    store.path(message.copy.sha256).write_bytes(b"altro")
    assert (try_now(message), mailoutbox) == ("failed", [])
    assert "alterato" in message.error


def test_without_a_server_messages_go_to_a_folder_and_say_so(world, login, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = (
        "apps.documents.services.mail_folder.FolderBackend",
        tmp_path / "mail",
    )
    message = builders.message(world)
    assert (try_now(message), message.accepted_at) == ("in-folder", None)
    (file,) = (tmp_path / "mail").glob("non-inviato-*.eml")
    assert next(parsed(file.read_bytes()).iter_attachments()).get_content() == message.copy.read()
    assert not outbox.delivery(builders.document(world)).sent
    assert "Non inviato" in login(world.tecnico).get(builders.document(world).get_absolute_url()).text


def test_a_queue_that_nobody_empties_is_shown(world, login):
    builders.message(world)
    Message.objects.update(due_at=timezone.now() - timedelta(hours=1))
    assert "Fermo in coda" in login(world.tecnico).get("/").text


def test_the_url_gives_ports_and_credentials():
    implicit = smtp_settings("smtp+ssl://arpa%40pec.example.org:p%40ss%2Fword+1@mail.example.org", "")
    assert [implicit[f"EMAIL_{name}"] for name in ("PORT", "USE_SSL", "USE_TLS")] == [465, True, False]
    assert (implicit["DEFAULT_FROM_EMAIL"], implicit["EMAIL_HOST_PASSWORD"]) == (USER, PASSWORD)
    explicit = smtp_settings("smtp+tls://mail.example.org", "ARPA <a@example.org>")
    assert [explicit[f"EMAIL_{name}"] for name in ("PORT", "USE_SSL", "USE_TLS")] == [587, False, True]


@pytest.mark.parametrize(
    "url",
    [
        "smtps://a@example.org:segreta@mail.example.org",
        "smtp://a@example.org:segreta@mail.example.org",
        "smtp+tls://a@example.org:segreta/1@mail.example.org",
        "smtp+tls://senza-mittente:segreta@mail.example.org",
        "smtp+tls://a@example.org:segreta@mail.example.org:porta",
        "dummymail://",
    ],
)
def test_an_unsafe_or_unclear_url_is_refused(url):
    with pytest.raises(ImproperlyConfigured) as refusal:
        smtp_settings(url, "")
    assert "segreta" not in str(refusal.value)
