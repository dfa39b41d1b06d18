"""The authority adopts the order: obligations arise, and the allowed powers enter the catasto."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.common.errors import ConflictError
from apps.documents.models import AdoptedOrder, Annotation
from apps.documents.services.annotating import annotate
from apps.documents.services.issuing import atomic_issuing
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Adoption, Edition, Obligation
from apps.risanamenti.rules.agreements import addressed
from apps.risanamenti.selectors.addressees import authorities_for
from apps.risanamenti.services import limits, notices, obligations, steps
from apps.risanamenti.services.order_notices import inform_gestori
from apps.risanamenti.snapshots.edition_basis import Authority

MAX_SIGNED_BYTES = 20 * 2**20


@atomic_issuing
def adopt_order(
    actor: User,
    edition: Edition,
    *,
    number: str,
    day: date,
    signed_copy: bytes,
    authority: str = "",
    term_days: int | None = None,
    notified_on: date | None = None,
) -> Adoption:
    """Record an authority's act; the agency may do so from the copy that it received.

    Where the order went to several authorities, the first adoption binds the gestori and the others are recorded
    beside it. Recording the same authority again corrects its number, date, term or file.
    """
    round = steps.begin(actor, edition.round, *ARPA, Role.AUTHORITY)
    if round.edition_id != edition.pk:
        raise ConflictError(
            _("Questo schema è stato sostituito: scarica quello nuovo e registra l'ordinanza su di esso.")
        )
    edition.round = round
    chosen = _authority(actor, edition, authority)
    if edition.is_withdrawn and not edition.adoptions.filter(authority=chosen.key).exists():
        raise ConflictError(_("L'agenzia ha ritirato questo schema: non si può più adottare."))
    if edition.is_void or edition.adoptions.filter(authority=chosen.key).exclude(revocation=None).exists():
        raise ConflictError(_("L'ordinanza è stata revocata: per adottarne un'altra servono nuovi atti."))
    number = " ".join(steps.written(number, "number", _("Indica il numero dell'ordinanza."), 40).split())
    steps.check_day(day, timezone.localdate(edition.order.issued_at), _("lo schema di ordinanza"))
    extension, content_type = signed_file_kind(signed_copy)
    standing = list(edition.adoptions.filter(corrected_by=None))
    binding = edition.adoptions.values_list("authority", flat=True).first()
    adoption = Adoption(
        edition=edition,
        authority=chosen.key,
        authority_name=chosen.name[:200],
        number=number,
        day=day,
        term_days=steps.check_term(edition.basis.term_days if term_days is None else term_days),
        recorded_by=actor,
        corrects=next((each for each in standing if each.authority == chosen.key), None),
    )
    adoption.store(signed_copy, f"{slugify(f'ordinanza {number} {day.year}')}-firmata.{extension}", content_type)
    if (old := adoption.corrects) and all(
        getattr(old, name) == getattr(adoption, name) for name in ("number", "day", "term_days", "sha256")
    ):
        raise ConflictError(_("Questa ordinanza è già registrata."))
    adoption.save()
    AdoptedOrder.objects.get_or_create(order=edition.order)
    audit.record(actor, round.case, _("Adozione dell'ordinanza"), order=str(adoption), sha256=adoption.sha256)
    line = _("Rettificata la registrazione: %(order)s.") if old else _("Adottata: %(order)s.")
    steps.note(actor, round, line % {"order": adoption})

    if binding is None:
        _bind(actor, adoption)
    elif binding == chosen.key:
        _restate(actor, adoption)
    elif (first := next(each for each in standing if each.authority == binding)).term_days != adoption.term_days:
        line = _("Questa ordinanza dà %(days)s giorni. Le scadenze restano quelle della prima registrata: %(first)s.")
        steps.note(actor, round, line % {"days": adoption.term_days, "first": first})
    if notified_on and (waiting := list(edition.obligations.pending().filter(notified_on=None))):
        try:
            obligations.start_terms(actor, waiting, notified_on)
        except ValidationError as error:
            raise ValidationError({"notified_on": error.messages}) from None
    if binding in (None, chosen.key):
        annotate(actor, edition.documents, Annotation.Fate.ADOPTED, number, day, adoption.term_days)
    steps.settle(actor, round.case)
    notices.order_adopted(adoption, to_gestori=binding is None)
    inform_gestori(actor, round)
    return adoption


def _authority(actor: User, edition: Edition, key: str) -> Authority:
    mine = authorities_for(actor, edition.basis.authorities)
    if not mine:
        names = ", ".join(each.name for each in edition.basis.authorities)
        raise PermissionDenied(_("L'ordinanza spetta a: %(names)s.") % {"names": names})
    found = [each for each in mine if each.key == key or not key]
    if len(found) != 1:
        keys = ", ".join(f"{each.name} ({each.key})" for each in mine)
        raise ValidationError({"authority": _("Indica chi ha adottato l'ordinanza: %(keys)s.") % {"keys": keys}})
    return found[0]


def signed_file_kind(data: bytes) -> tuple[str, str]:
    """The extension and type of a signed copy: a PDF, or a CAdES envelope (PKCS #7, in DER or in base 64)."""
    signed_data = bytes.fromhex("06092a864886f70d010702")
    if len(data) <= MAX_SIGNED_BYTES:
        if (data[:1] == b"\x30" and signed_data in data[:32]) or data.startswith((b"-----BEGIN PKCS7", b"MI")):
            return "pdf.p7m", "application/pkcs7-mime"
        if b"%PDF-" in data[:1024] and b"%%EOF" in data:
            return "pdf", "application/pdf"
    message = _("La copia firmata deve essere un PDF completo o un file .p7m, di non più di %(most)s MB.")
    raise ValidationError({"signed_copy": message % {"most": MAX_SIGNED_BYTES // 2**20}})


def _bind(actor: User, adoption: Adoption) -> None:
    """Create the obligations, in the place of those of an order that this one corrects."""
    edition = adoption.edition
    replaced = {each.source: each for each in Obligation.objects.standing().filter(edition__round=edition.round_id)}
    made = {}
    for cut in addressed(edition.plan):
        party, change = edition.basis.party(cut.source), edition.basis.change(cut.source)
        obligation = Obligation(
            edition=edition,
            source=cut.source,
            name=cut.name,
            impianto_id=party.impianto_id,
            gestore_id=party.gestore_id,
            factor=_float(cut.printed_factor),
            reduction_db=_float(cut.reduction_db),
            allowed_power_w=_float(cut.allowed_power_w),
            earlier_allowed_w=_float(party.earlier_allowed_w),
            new_configuration_id=change.configuration_id if change else None,
            term_days=adoption.term_days,
        )
        obligation.power_limit = limits.impose(obligation, adoption)
        made[cut.source] = audit.save(actor, obligation)
        if obligation.impianto_id and obligation.factor and obligation.power_limit is None:
            line = _(
                "La limitazione di «%(name)s» non è entrata nel catasto: va registrata sulla configurazione in uso."
            )
            steps.note(None, edition.round, line % {"name": cut.name}, internal=True)
    for old in replaced.values():
        new = made.get(old.source)
        met = new is not None and old.completed_on is not None and limits.satisfies(old, new)
        if new and met:
            obligations.carry_over(actor, old, new, adoption.day)
        # A cut already made, and now to be deepened, stays in the catasto until the deeper one is made.
        if met or new is None or old.completed_on is None:
            limits.lift(old, adoption.day)
        old.superseded_on = adoption.day
        audit.save(actor, old, _("Sostituzione"))
    for new in made.values():  # No limit of a replaced order may outlive it as the stricter one.
        for old in Obligation.objects.filter(edition__round=edition.round_id, source=new.source).exclude(pk=new.pk):
            if old.power_limit and new.power_limit and old.power_limit.factor < new.power_limit.factor:
                limits.lift(old, adoption.day)


def _restate(actor: User, adoption: Adoption) -> None:
    for obligation in adoption.edition.obligations.all():
        if obligation.notified_on and obligation.notified_on < adoption.day:
            raise ValidationError({"day": _("L'ordinanza risulta notificata prima di questa data.")})
        if adoption.corrects and adoption.corrects.term_days != adoption.term_days:
            obligations.set_term(obligation, obligation.notified_on, adoption.term_days)
            audit.save(actor, obligation, _("Rettifica del termine"))
            limits.follow_term(obligation)
            line = _("Rettificato il termine per «%(name)s»: %(days)s giorni dalla notifica.")
            line %= {"name": obligation.name, "days": adoption.term_days}
            if obligation.due_on:
                line += " " + _("Scade il %s.") % format_date(obligation.due_on)
            steps.note(actor, adoption.edition.round, line, about=obligation)
            if obligation.is_pending:
                notices.tell_gestore(obligation, _("termine rettificato"), line)
        limits.restate(obligation, adoption)


def _float(figure: Decimal | None) -> float | None:
    return None if figure is None else float(figure)
