"""Fetching PEC receipts from the agency's mailbox by IMAP (RFC 6109, §3).

The mailbox is opened read-only, since people and the protocol system use it too. Only the receipts of messages in the
outbox are downloaded.
"""

import contextlib
import imaplib
import logging
import re
import ssl
import time
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.common.fields import Upload
from apps.documents.models import MailAccount, Message
from apps.documents.services import receipts
from apps.documents.services.outbox import one_line
from dm381site.mail import Mailbox

logger = logging.getLogger(__name__)

ROUND_SECONDS = 60
PAUSE = timedelta(minutes=30)
_REFERENCE = re.compile(rb"^X-Riferimento-Message-ID:\s*<?([!-;=?-~]{1,248})", re.IGNORECASE | re.MULTILINE)


class _LoginRefusedError(Exception):
    pass


def fetch_receipts() -> None:
    """Match the receipts that have come since the last round. A fault is kept, and shown on the home page."""
    if not (box := settings.MAILBOX):
        return
    account = MailAccount.objects.in_use(MailAccount.Purpose.RECEIPTS)
    first_at = Message.objects.exclude(copy=None).exclude(internet_id="").aggregate(at=Min("created_at"))["at"]
    if first_at is None or not account.may_log_in:
        return
    try:
        with _logged_in(box) as imap:
            _read_new(imap, box.folder, account, first_at.date() - timedelta(days=1))
    except _LoginRefusedError as refusal:
        passing = "[UNAVAILABLE]" in str(refusal)  # RFC 5530: the server could not check the password.
        cause = one_line(_("La casella ha rifiutato utente e password: %s") % refusal, 500)
        logger.error("Reading PEC receipts is stopped: %s", cause)
        account.note(cause, stopped=True, resume_at=timezone.now() + PAUSE if passing else None)
    except (OSError, imaplib.IMAP4.error) as error:
        logger.warning("PEC receipts were not read: %r", error)
        account.note(one_line(_explain(error), 500))
    else:
        account.note()


def _explain(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return _("Il certificato del server di posta non è attendibile: %s") % error.verify_message
    return _("La casella non si è potuta leggere: %s") % error


@contextlib.contextmanager
def _logged_in(box: Mailbox) -> Iterator[imaplib.IMAP4]:
    context, timeout = ssl.create_default_context(), settings.EMAIL_TIMEOUT
    if box.scheme == "imap+ssl":
        imap: imaplib.IMAP4 = imaplib.IMAP4_SSL(box.host, box.port, ssl_context=context, timeout=timeout)
    else:
        imap = imaplib.IMAP4(box.host, box.port, timeout=timeout)
    try:
        if box.scheme == "imap+tls":
            imap.starttls(context)
        _log_in(imap, box.user, box.password)
        yield imap
    finally:
        with contextlib.suppress(OSError, imaplib.IMAP4.error):
            imap.logout()


def _log_in(imap: imaplib.IMAP4, user: str, password: str) -> None:
    try:
        if "AUTH=PLAIN" in imap.capabilities or not (user + password).isascii():
            imap.authenticate("PLAIN", lambda _challenge: f"\0{user}\0{password}".encode())
        else:
            imap.login(user, password)
    except imaplib.IMAP4.abort:  # The connection broke, which says nothing of the password.
        raise
    except imaplib.IMAP4.error as error:
        reply = error.args[0]
        raise _LoginRefusedError(reply.decode(errors="replace") if isinstance(reply, bytes) else reply) from None


def _read_new(imap: imaplib.IMAP4, folder: str, account: MailAccount, since: date) -> None:
    if imap.select(f'"{folder}"', readonly=True)[0] != "OK":
        raise imaplib.IMAP4.error(_("la cartella «%s» non esiste.") % folder)
    validity = int(imap.response("UIDVALIDITY")[1][0] or 0)
    if validity != account.uid_validity:  # The server has numbered the messages afresh.
        account.uid_validity, account.last_uid = validity, 0

    # Anyone can write to the mailbox, but the provider wraps such mail in an envelope marked X-Trasporto.
    day = f"{since.day}-{imaplib.Months[since.month]}-{since.year}"  # type: ignore[attr-defined]
    wanted = f'UID {account.last_uid + 1}:* SINCE {day} HEADER X-Ricevuta "" NOT HEADER X-Trasporto ""'
    found = b" ".join(filter(None, _ask(imap, "SEARCH", wanted)))
    deadline = time.monotonic() + ROUND_SECONDS
    for uid in sorted(map(int, found.split())):
        if uid > account.last_uid and time.monotonic() < deadline:  # `n:*` always includes the last message.
            _take(imap, uid)
            account.last_uid = uid
            account.save(update_fields=["uid_validity", "last_uid"])


def _take(imap: imaplib.IMAP4, uid: int) -> None:
    reference = _REFERENCE.search(_part(imap, uid, "[HEADER.FIELDS (X-Riferimento-Message-ID)]"))
    if reference is None:
        return
    if message := Message.objects.exclude(copy=None).filter(internet_id=f"<{reference[1].decode()}>").first():
        data = _part(imap, uid, f"[]<0.{receipts.MAX_BYTES + 1}>")
        if data:  # Otherwise it was deleted meanwhile.
            receipts.add_fetched_receipt(message, Upload(f"ricevuta-pec-{uid}.eml", data))


def _part(imap: imaplib.IMAP4, uid: int, section: str) -> bytes:
    answers = _ask(imap, "FETCH", str(uid), f"(BODY.PEEK{section})")
    return next((each[1] for each in answers if isinstance(each, tuple)), b"")


def _ask(imap: imaplib.IMAP4, command: str, *arguments: str) -> list[Any]:
    status, answers = imap.uid(command, *arguments)
    if status != "OK":
        raise imaplib.IMAP4.error(f"{command}: {answers}")
    return answers
