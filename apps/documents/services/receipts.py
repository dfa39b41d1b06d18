"""Receipts, and the day of notification that follows from them. Legal terms run from that day."""

import hashlib
from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.common.errors import ConflictError
from apps.common.fields import Upload
from apps.common.templatetags.ui import cell
from apps.compliance.errors import InputError
from apps.documents.models import Message, Receipt
from apps.documents.selectors import addresses
from apps.documents.services.outbox import check_day, one_line
from apps.formats.limits import check_size
from apps.formats.readers.pec import Certification, read_certification
from apps.formats.values.dates import format_date

State = Message.State

MAX_BYTES = 100 * 2**20  # A complete PEC receipt encloses the message and its attachment.
PEC_KINDS = {
    "accettazione": Receipt.Kind.ACCEPTANCE,
    "presa-in-carico": Receipt.Kind.OTHER,
    "avvenuta-consegna": Receipt.Kind.DELIVERY,
    "non-accettazione": Receipt.Kind.FAILURE,
    "errore-consegna": Receipt.Kind.FAILURE,
    "preavviso-errore-consegna": Receipt.Kind.FAILURE,
    "rilevazione-virus": Receipt.Kind.FAILURE,
}


@transaction.atomic
def add_receipt(actor: User, message: Message, file: Upload, kind: str = "", day: date | None = None) -> Receipt:
    """Keep `file` with `message`. A PEC receipt gives its own kind and day; any other file needs both."""
    require(actor, *ARPA)
    return _add(actor, audit.locked(message), file, kind, day)


@transaction.atomic
def add_fetched_receipt(message: Message, file: Upload) -> None:
    """Keep a receipt that the mailbox holds for `message`. One that cannot be used leaves a warning on the message."""
    message = audit.locked(message)
    if message.receipts.filter(sha256=hashlib.sha256(file.data).hexdigest()).exists():
        return
    if message.accepted_at is None:  # It did leave, though its sender never heard so: it must not go twice.
        message.accepted_at = timezone.now()
        if message.state != State.NOTIFIED:
            message.state, message.error = State.ACCEPTED, ""
        audit.save(None, message, _("Invio provato da una ricevuta"))
    try:
        with transaction.atomic():
            check_size(file.data, MAX_BYTES)
            _add(None, audit.locked(message), file)
    except InputError as error:
        text = _("Nella casella PEC c'è una ricevuta che non è stata registrata: controllala e caricala tu. %s")
        message.error = one_line(text % error, 500)
        audit.save(None, message, _("Ricevuta non registrata"))


def _add(actor: User | None, message: Message, file: Upload, kind: str = "", day: date | None = None) -> Receipt:
    if not (message.copy and message.takes_receipts):
        raise ConflictError(_("Le ricevute si caricano solo per un documento già partito."))
    if certified := read_certification(file.data):
        receipt = _certified_receipt(message, certified)
        if kind not in ("", receipt.kind) or day not in (None, receipt.day):
            text = _("Il file dice altro: %(kind)s del %(day)s. Lascia vuoti tipo e data.")
            raise InputError(text % {"kind": receipt.get_kind_display(), "day": format_date(receipt.day)})
    elif kind in Receipt.Kind.values and day:
        receipt = Receipt(kind=kind, day=day)
    else:
        raise InputError(_("Il file non contiene un daticert.xml da cui leggere tipo e data: indicali tu."))
    if not (message.accepted_at or message.means or (certified and certified.message_id)):
        raise ConflictError(
            _("Il messaggio non risulta partito. Se hai consegnato tu il documento, registra la notifica.")
        )
    check_day(message.copy.document, receipt.day, _("La data della ricevuta"))
    _apply(receipt, message)
    if certified and message.address.lower() in certified.ordinary and message.state == State.ACCEPTED:
        message.is_ordinary = True
        message.error = _(
            "L'indirizzo non è una casella PEC: la ricevuta di consegna non arriverà. Correggi l'anagrafica e "
            "invia di nuovo il documento, oppure registra una notifica fatta con un altro mezzo."
        )

    receipt.message, receipt.uploaded_by = message, actor
    receipt.store(
        file.data, file.name, "application/pdf" if file.data.startswith(b"%PDF-") else "application/octet-stream"
    )
    if message.receipts.filter(sha256=receipt.sha256).exists():
        raise ConflictError(_("Questa ricevuta è già stata caricata."))
    receipt.save()
    audit.save(actor, message)
    audit.record(actor, message, receipt.get_kind_display(), sha256=receipt.sha256, day=receipt.day)
    return receipt


def _certified_receipt(message: Message, certified: Certification) -> Receipt:
    if certified.kind not in PEC_KINDS:
        raise InputError(_("Il file è un messaggio PEC, ma non una ricevuta di accettazione o di consegna."))
    # Of a document sent by other means, only the recipient is known.
    expected = addresses.official(message.recipient) if message.means and message.recipient else message.address
    if expected and expected.lower() not in certified.recipients:
        values = {"found": one_line(", ".join(certified.recipients), 200), "expected": expected}
        raise InputError(_("La ricevuta riguarda un altro destinatario: %(found)s, e non %(expected)s.") % values)
    if not message.means and certified.message_id not in ("", message.internet_id.strip("<>")):
        raise InputError(
            _("La ricevuta riguarda un altro messaggio allo stesso destinatario: il Message-ID è diverso.")
        )
    at = timezone.localtime(certified.at)
    facts = (certified.error, f"{certified.kind} {at:%d/%m/%Y %H:%M:%S}", certified.provider)
    return Receipt(kind=PEC_KINDS[certified.kind], day=at.date(), detail=one_line(" · ".join(filter(None, facts)), 400))


def _apply(receipt: Receipt, message: Message) -> None:
    """A delivery outranks a failure, in whichever order they are uploaded: a provider may warn, and then deliver."""
    if receipt.kind == Receipt.Kind.FAILURE and message.state == State.ACCEPTED:
        message.state = State.RETURNED
        message.error = f"{receipt.get_kind_display()} del {format_date(receipt.day)}. {receipt.detail}".strip()
    elif receipt.kind == Receipt.Kind.DELIVERY and message.notified_on is None:
        message.state, message.notified_on, message.error = State.NOTIFIED, receipt.day, ""
    elif receipt.kind == Receipt.Kind.DELIVERY and message.notified_on and receipt.day != message.notified_on:
        proved = message.receipts.filter(kind=Receipt.Kind.DELIVERY, day=message.notified_on).exists()
        if receipt.day < message.notified_on or not proved:
            text = _(
                "La notifica è registrata al %(recorded)s, ma la ricevuta è del %(day)s: prima correggi la notifica."
            )
            raise ConflictError(text % {"recorded": cell(message.notified_on), "day": format_date(receipt.day)})


@transaction.atomic
def correct_notification(actor: User, message: Message, day: date | None, reason: str) -> Message:
    """Change a day of notification recorded by mistake or, with None, withdraw it. The receipts stay."""
    require(actor, *ARPA)
    message = audit.locked(message)
    if not (message.copy and message.notified_on):
        raise ConflictError(_("Per questo messaggio non è registrata una notifica."))
    if not reason.strip():
        raise InputError(_("Indica il motivo della correzione."))
    if day:
        check_day(message.copy.document, day, _("La data della notifica"))
    else:
        message.state = State.ACCEPTED if message.accepted_at else State.CANCELLED
    message.notified_on = day
    return audit.save(actor, message, _("Correzione della notifica: %s") % reason.strip())
