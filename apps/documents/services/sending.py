"""Handing the outbox's messages to the mail server.

A sender claims a message by raising its version, so two senders never take the same one. A claim that its sender did
not end runs out, and the message goes again with the same Message-ID. SMTP cannot tell a lost message from a lost
answer, so after a crash a message may arrive twice; it is never lost, and never marked sent without the server's word.

When the server refuses the account itself, every message stays in the queue and sending stops: see `MailAccount`.
"""

import contextlib
import logging
import math
import smtplib
import ssl
import time
from datetime import timedelta
from email.charset import QP, Charset
from email.utils import make_msgid, parseaddr
from typing import Any, TypeGuard

from django.conf import settings
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.common.store import DamagedFileError
from apps.documents.models import MailAccount, Message
from apps.documents.services.outbox import one_line

logger = logging.getLogger(__name__)
State = Message.State

RETRY_MINUTES = (1, 5, 15, 60, 180, 360, 720)
CLAIM = timedelta(minutes=10)
ROUND_SECONDS = 20
PAUSE = timedelta(minutes=15)


class _TooLargeError(Exception):
    pass


def send_due() -> None:
    """Send what is due, oldest first. A round is short, so that a slow server does not hold up other chores."""
    deadline = time.monotonic() + ROUND_SECONDS
    while time.monotonic() < deadline and _account().may_log_in and (message := claim_next()):
        attempt(message)


def _account() -> MailAccount:
    return MailAccount.objects.in_use(MailAccount.Purpose.SENDING) if settings.EMAIL_URL else MailAccount()


def claim_next() -> Message | None:
    """Claim for this sender the message that has been due longest. None if no message is due."""
    due = Message.objects.filter(state__in=Message.PENDING, due_at__lte=timezone.now()).order_by("due_at", "pk")
    while message := due.first():
        domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
        if _advance(
            message,
            state=State.SENDING,
            attempts=message.attempts + 1,
            due_at=timezone.now() + CLAIM,
            internet_id=message.internet_id or make_msgid(domain=domain),
        ):
            return message
    return None


def _advance(message: Message, **values: Any) -> bool:
    """Change the row, unless someone has since it was read."""
    values["version"] = message.version + 1
    changed = Message.objects.filter(pk=message.pk, version=message.version).update(**values)
    for name, value in values.items():
        setattr(message, name, value)
    return bool(changed)


def compose(message: Message) -> mail.EmailMessage:
    """The email for a message, with its copy of the document attached if it has one."""
    validate_email(message.address)
    headers = {"Message-ID": message.internet_id}
    if message.copy is None:
        headers["Auto-Submitted"] = "auto-generated"
    subject = message.subject.replace("=?", "= ?")  # Or a reader would decode it as an RFC 2047 word.
    email = mail.EmailMessage(subject, message.text, to=[message.address], headers=headers)
    seven_bit: Any = Charset("utf-8")  # Django's default is 8-bit text, which a server need not accept.
    seven_bit.body_encoding = QP
    email.encoding = seven_bit
    if message.copy:
        email.attach(message.copy.filename, message.copy.read(), message.copy.content_type)
    return email


def attempt(message: Message) -> None:
    """Try once to send a claimed message, and record how it went. Call it outside any transaction."""
    connection = mail.get_connection()
    try:
        email = compose(message)
        if settings.EMAIL_URL:
            _check_size(email)
        connection.open()
        if not connection.send_messages([email]):
            raise smtplib.SMTPException("nothing was sent")
    except Exception as error:
        if _refuses_account(error):
            _held(message, error)
        else:
            _failed(message, error)
    else:
        _left(message)
        _account().note()
    finally:
        with contextlib.suppress(OSError):  # The server has answered: a failed goodbye changes nothing.
            connection.close()


def _check_size(email: mail.EmailMessage) -> None:
    """The limit is on the message as it travels, in which an attachment is over a third larger."""
    size_mb = len(email.message().as_bytes(linesep="\r\n")) / 10**6  # type: ignore[call-arg]
    if size_mb > settings.EMAIL_MAX_MB:
        text = _(
            "Con l'allegato il messaggio è di %(size)s MB, e la PEC ne accetta %(most)s. Consegna il documento con un "
            "altro mezzo, poi registra la notifica."
        )
        raise _TooLargeError(text % {"size": math.ceil(size_mb), "most": settings.EMAIL_MAX_MB})


def _refuses_account(error: Exception) -> TypeGuard[smtplib.SMTPResponseException]:
    """Whether the next message would be refused as well. An answer of 552 to the sender is about this one's size."""
    if isinstance(error, smtplib.SMTPSenderRefused):
        return error.smtp_code >= 500 and error.smtp_code != 552
    return isinstance(error, smtplib.SMTPAuthenticationError)


@transaction.atomic
def _held(message: Message, error: smtplib.SMTPResponseException) -> None:
    """Stop the account, and put the message back as if it had not been tried."""
    cause = one_line(_explain(error)[0], 500)
    logger.error("Sending mail is stopped: %s", cause)
    _account().note(cause, stopped=True, resume_at=timezone.now() + PAUSE if error.smtp_code < 500 else None)
    claimed = Message.objects.filter(pk=message.pk, state=State.SENDING, due_at=message.due_at)
    claimed.update(
        state=State.QUEUED, attempts=F("attempts") - 1, due_at=message.created_at, error=cause, version=F("version") + 1
    )


@transaction.atomic
def _left(message: Message) -> None:
    """The server's acceptance is a fact, so it is recorded even if the claim has run out in the meantime."""
    outcome: dict[str, Any] = {"state": State.IN_FOLDER}
    if settings.EMAIL_URL:
        outcome = {"state": State.ACCEPTED, "accepted_at": timezone.now(), "address": message.address}
    rows = Message.objects.filter(pk=message.pk, accepted_at=None).exclude(state=State.NOTIFIED)
    if rows.update(**outcome, error="", version=F("version") + 1) and message.copy_id:
        audit.record(None, message, outcome["state"].label, address=message.address, id=message.internet_id)


@transaction.atomic
def _failed(message: Message, error: Exception) -> None:
    cause, final = _explain(error)
    cause = one_line(cause, 500)
    logger.warning("Message %s was not sent: %s", message.pk, cause)
    if final or message.attempts > len(RETRY_MINUTES):
        outcome: dict[str, Any] = {"state": State.FAILED}
    else:
        wait = timedelta(minutes=RETRY_MINUTES[message.attempts - 1])
        outcome = {"state": State.QUEUED, "due_at": timezone.now() + wait}
    claimed = Message.objects.filter(pk=message.pk, state=State.SENDING, due_at=message.due_at)
    if claimed.update(**outcome, error=cause, version=F("version") + 1) and message.copy_id:
        audit.record(None, message, _("Tentativo di invio non riuscito"), address=message.address, cause=cause)


def _explain(error: Exception) -> tuple[str, bool]:
    """The cause in Italian, and whether trying again is useless until someone acts (RFC 5321, §4.2.1: a 5xx)."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            code, reply = next(iter(error.recipients.values()))
            return _("Il server di posta ha rifiutato il destinatario: %s") % _reply(code, reply), code >= 500
        case smtplib.SMTPAuthenticationError(smtp_code=code, smtp_error=answer):
            return _("Il server di posta ha rifiutato utente e password: %s") % _reply(code, answer), code >= 500
        case smtplib.SMTPSenderRefused(smtp_code=code, smtp_error=answer) if code != 552:
            return _("Il server di posta ha rifiutato il mittente: %s") % _reply(code, answer), code >= 500
        case smtplib.SMTPResponseException(smtp_code=code, smtp_error=answer):
            return _("Il server di posta ha rifiutato il messaggio: %s") % _reply(code, answer), code >= 500
        case smtplib.SMTPNotSupportedError():
            return _("Il server di posta non offre la cifratura o l'accesso richiesti: %s") % error, False
        case ssl.SSLCertVerificationError():
            return _("Il certificato del server di posta non è attendibile: %s") % error.verify_message, False
        case OSError() if not settings.EMAIL_URL:
            return _("La cartella della posta non si può scrivere: %s") % error, False
        case OSError():
            return _("Il collegamento al server di posta è mancato o si è interrotto: %s") % error, False
        case ValidationError():
            return _("L'indirizzo del destinatario non è valido: correggilo nella sua anagrafica."), True
        case DamagedFileError() | _TooLargeError():
            return str(error), True
    logger.error("Unexpected failure of a message", exc_info=error)
    return _("Errore interno: avvisa l'amministratore."), True


def _reply(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
