"""Putting messages in the outbox, and asking what became of them.

A message is a row written in the caller's transaction, so it exists exactly if the step that it tells of does.
`apps.documents.services.sending` takes it from there within a few seconds.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Body, Comune, Gestore, User
from apps.accounts.roles import ARPA, STAFF
from apps.common.errors import ConflictError
from apps.common.templatetags.ui import cell
from apps.compliance.errors import InputError
from apps.documents.models import Annotation, Copy, Document, MailAccount, Message, Recipient
from apps.documents.models.annotations import still_true
from apps.documents.selectors import addresses
from apps.formats.values.dates import format_date

State = Message.State


def one_line(text: object, max_chars: int) -> str:
    """`text` fit for a header or a column: no line break and no control character."""
    printable = "".join(char if char.isprintable() else " " for char in str(text))
    return Truncator(" ".join(printable.split())).chars(max_chars)


def _signed(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, (*paragraphs, Agency.current().name))).replace("\0", "")


def notify(addresses: Iterable[str], subject: str, body: str, *, url: str = "") -> list[Message]:
    """Queue a plain-text notice, one message to each address. `url` is the path of the page that it is about."""
    distinct = {address.strip().lower(): one_line(address, 254) for address in addresses if address.strip()}
    text = _signed(str(body), url and f"{settings.BASE_URL}{url}")
    return Message.objects.bulk_create(
        Message(address=address, subject=one_line(subject, 300), text=text) for address in distinct.values()
    )


def _copy_for(document: Document, recipient: Recipient) -> Copy:
    """A gestore's own copy, or the whole document for a body over one of its comuni. Nobody else gets anything."""
    if isinstance(recipient, Gestore):
        copy = Copy.objects.for_gestore(recipient).filter(document=document).first()
    else:
        comuni = recipient.territory() if isinstance(recipient, Body) else Comune.objects.filter(pk=recipient.pk)
        copy = Copy.objects.for_territory(comuni).filter(document=document).first()
    if copy is None:
        values = {"name": addresses.name_of(recipient), "document": document}
        raise InputError(_("%(name)s non è tra i possibili destinatari di %(document)s.") % values)
    return copy


def _addressed(actor: User | None, document: Document, recipient: Recipient) -> Message:
    return Message(
        copy=_copy_for(document, recipient),
        body=recipient if isinstance(recipient, Body) else None,
        comune=recipient if isinstance(recipient, Comune) else None,
        recipient_name=one_line(addresses.name_of(recipient), 200),
        subject=one_line(f"{document} - {document.subject}", 300),
        created_by=actor,
    )


def check_day(document: Document, day: date, what: str) -> None:
    """Refuse a day before the document was issued, or in the future. `what` names the day in the message."""
    issued_on = timezone.localdate(document.issued_at)
    if not issued_on <= day <= timezone.localdate():
        message = _("%(what)s deve cadere tra l'emissione del documento (%(issued)s) e oggi.")
        raise InputError(message % {"what": what, "issued": format_date(issued_on)})


def _set_protocol(message: Message, number: str, day: date | None) -> None:
    assert message.copy
    if bool(number.strip()) != bool(day):
        raise InputError(_("Del protocollo indica sia il numero sia la data, oppure nessuno dei due."))
    if day:
        check_day(message.copy.document, day, _("La data del protocollo"))
    message.protocol_number, message.protocol_date = " ".join(number.split()), day


def _cover_text(message: Message, note: str) -> str:
    assert message.copy
    copy, document = message.copy, message.copy.document
    facts = [_("Oggetto: %s") % document.subject]
    if message.protocol_number:
        facts.append(f"Prot. n. {message.protocol_number} del {cell(message.protocol_date)}")
    facts += map(str, still_true(document.annotations.all()))
    return _signed(
        _("Spett.le %s,") % message.recipient_name,
        _("si trasmette in allegato: %(document)s del %(day)s.")
        % {"document": document, "day": format_date(timezone.localdate(document.issued_at))},
        "\n".join(facts),
        note.strip(),
        _("Il documento si può verificare su %(url)s/verifica/ con il codice %(code)s.\nImpronta SHA-256: %(hash)s")
        % {"url": settings.BASE_URL, "code": copy.code, "hash": copy.sha256},
    )


def _queue(message: Message) -> None:
    """Start afresh, to the address now on record. With none, the message fails where a technician will see it."""
    if recipient := message.recipient:
        message.address = addresses.official(recipient)
    message.attempts, message.due_at = 0, timezone.now()
    message.state, message.error = State.QUEUED, ""
    if not message.address:
        message.state = State.FAILED
        message.error = _("Manca l'indirizzo PEC del destinatario: inseriscilo nella sua anagrafica, poi riprova.")


def _refuse_outdated(document: Document) -> None:
    if newer := Document.objects.filter(replaces=document).first():
        raise ConflictError(_("Il documento è stato sostituito: invia invece %(newer)s.") % {"newer": newer})
    if voiding := document.annotations.filter(fate__in=Annotation.VOIDING).first():
        raise ConflictError(_("Il documento non si può più inviare. %s") % voiding)


def drop_unsent(actor: User | None, earlier: Iterable[Message]) -> None:
    """Cancel those of `earlier` that have not left, and end the others' warnings: something takes their place."""
    for message in map(audit.locked, earlier):
        if message.can_retry:
            message.state = State.CANCELLED
            audit.save(actor, message, _("Annullamento per sostituzione"))
        elif message.has_warning:
            message.error = ""
            audit.save(actor, message)


@transaction.atomic
def send_document(
    actor: User | None,
    document: Document,
    recipients: Iterable[Recipient],
    *,
    note: str = "",
    protocol_number: str = "",
    protocol_date: date | None = None,
    again: bool = False,
) -> list[Message]:
    """Queue `document` to each recipient's PEC, and return the new messages. `note` is read by all of them.

    Whoever has it on its way is skipped, and so is whoever was already sent it, unless `again`.
    """
    if actor:
        require(actor, *ARPA)
    _refuse_outdated(audit.locked(document))
    queued = []
    for recipient in recipients:
        message = _addressed(actor, document, recipient)
        _set_protocol(message, protocol_number, protocol_date)
        earlier = list(Message.objects.of(document).to(recipient))
        served = [each for each in earlier if each.notified_on or (each.state in Message.SENT and not each.is_ordinary)]
        if any(each.state in Message.PENDING for each in earlier) or (served and not again):
            continue
        drop_unsent(actor, earlier)
        message.text = _cover_text(message, note)
        _queue(message)
        queued.append(audit.save(actor, message, _("Richiesta di invio")))
    return queued


@transaction.atomic
def record_handover(
    actor: User,
    document: Document,
    recipient: Recipient,
    day: date,
    means: str,
    *,
    protocol_number: str = "",
    protocol_date: date | None = None,
) -> Message:
    """Record that `recipient` was notified on `day` by other `means`: by hand, by post, by the agency's own PEC."""
    require(actor, *ARPA)
    check_day(audit.locked(document), day, _("La data della notifica"))
    if not means.strip():
        raise InputError(_("Indica con quale mezzo il documento è stato consegnato."))
    message = _addressed(actor, document, recipient)
    _set_protocol(message, protocol_number, protocol_date)
    earlier = list(Message.objects.of(document).to(recipient))
    if notified := next((each for each in earlier if each.state == State.NOTIFIED), None):
        values = {"name": message.recipient_name, "day": cell(notified.notified_on)}
        raise ConflictError(_("La notifica a %(name)s è già registrata, in data %(day)s.") % values)
    drop_unsent(actor, earlier)
    message.state, message.notified_on, message.means = State.NOTIFIED, day, " ".join(means.split())
    return audit.save(actor, message, _("Notifica con altro mezzo"))


@transaction.atomic
def record_protocol(actor: User, message: Message, number: str, day: date | None) -> Message:
    """Enter or correct the protocol, which many agencies assign after sending. `message.version` is checked."""
    require(actor, *ARPA)
    if message.copy is None:
        raise InputError(_("Si protocolla solo l'invio di un documento."))
    _set_protocol(message, number, day)
    return audit.save(actor, message)


@transaction.atomic
def retry(actor: User, message: Message) -> Message:
    """Queue a message again now. A message that came back was accepted once, so a new one takes its place."""
    require(actor, *STAFF)
    if message.copy:
        _refuse_outdated(audit.locked(message.copy.document))
    message = audit.locked(message)
    if not message.can_retry:
        raise ConflictError(_("Il messaggio è già partito, o è stato annullato."))
    if message.state == State.RETURNED:
        drop_unsent(actor, [message])
        kept = ("copy", "body", "comune", "recipient_name", "subject", "text", "protocol_number", "protocol_date")
        message = Message(created_by=actor, **{name: getattr(message, name) for name in kept})
    _queue(message)
    if not message.address:
        raise InputError(message.error)
    MailAccount.objects.filter(purpose=MailAccount.Purpose.SENDING).update(stopped=False)
    return audit.save(actor, message, _("Nuovo tentativo di invio"))


@transaction.atomic
def cancel(actor: User, message: Message) -> Message:
    """Give up a message that has not left or has come back. Of one that has left, only end the warning."""
    require(actor, *STAFF)
    message = audit.locked(message)
    if message.has_warning:
        message.error = ""
        return audit.save(actor, message, _("Presa d'atto di un avviso"))
    if not message.can_retry:
        raise ConflictError(_("Il messaggio è già partito, o è stato annullato."))
    message.state = State.CANCELLED
    return audit.save(actor, message, _("Annullamento"))


@transaction.atomic
def resume_accounts(actor: User) -> None:
    """Let the mail accounts that a refused login has stopped try once more."""
    require(actor, *STAFF)
    for account in MailAccount.objects.filter(stopped=True):
        audit.record(actor, account, _("Nuovo tentativo di accesso"), cause=account.fault)
        account.note()


@dataclass(frozen=True)
class Delivery:
    """How far a document has come. A message written to the folder, failed or returned counts for nothing."""

    sent: bool
    """The mail server accepted it, or it was handed over by other means."""
    accepted_at: datetime | None
    notified_on: date | None
    """The day of the first delivery receipt or handover. Acceptance alone is not notification."""
    protocol_number: str
    protocol_date: date | None


def delivery(document: Document, recipient: Recipient | None = None) -> Delivery:
    """How far `document` has come towards `recipient` or, with none, towards whoever got it first."""
    messages = Message.objects.of(document).exclude(state=State.CANCELLED).order_by("pk")
    found = list(messages.to(recipient) if recipient else messages)
    sent = [message for message in found if message.state in Message.SENT]
    filed = next((message for message in (*sent, *found) if message.protocol_number), Message())
    return Delivery(
        sent=bool(sent),
        accepted_at=min((message.accepted_at for message in sent if message.accepted_at), default=None),
        notified_on=min((message.notified_on for message in sent if message.notified_on), default=None),
        protocol_number=filed.protocol_number,
        protocol_date=filed.protocol_date,
    )
