"""Taking a round's acts back: the agency's withdrawal, and the authority's revocation of an adopted order."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.common.errors import ConflictError
from apps.compliance.law.verdicts import Verdict
from apps.documents.models import Annotation, Document, Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.rules.attachment import OMITTED
from apps.documents.services.annotating import annotate
from apps.documents.services.issuing import atomic_issuing, issue
from apps.risanamenti.models import Adoption, Case, Edition, Obligation, Revocation, Round, Withdrawal
from apps.risanamenti.selectors.addressees import authorities_for
from apps.risanamenti.selectors.discretion import mask_of
from apps.risanamenti.selectors.standing_orders import orders_at
from apps.risanamenti.services import limits, notices, steps
from apps.risanamenti.services.adoption import signed_file_kind
from apps.risanamenti.services.order_notices import inform_gestori


def withdrawable(round: Round) -> tuple[Edition | None, Edition | None]:
    """The round's edition that nobody has adopted, and the one whose order stands, unless already taken back."""
    unadopted = round.edition if round.edition and not round.edition.adoptions.exists() else None
    first, second = (
        None if each is None or each.is_withdrawn else each for each in (unadopted, round.standing_order())
    )
    return first, second


@atomic_issuing
def withdraw_acts(actor: User, round: Round, reason: str) -> Document:
    """Issue the act that withdraws a round's report and schema or, once adopted, proposes the order's revocation.

    It serves an earlier round and a closed case too. An adopted order binds until `revoke_order` is recorded.
    """
    round = steps.begin(actor, round, Role.RESPONSABILE, current=False, closed_too=True)
    unadopted, adopted = withdrawable(round)
    if not (unadopted or adopted):
        raise ConflictError(_("In questa fase non ci sono atti da ritirare: non sono emessi, o sono già ritirati."))
    reason = steps.written(reason, "reason", _("Indica perché gli atti vengono ritirati."))
    document = issue_withdrawal(actor, round, reason, unadopted, adopted)
    _follow(actor, round)
    return document


def issue_withdrawal(
    actor: User, round: Round, reason: str, unadopted: Edition | None, adopted: Edition | None = None
) -> Document:
    """Issue, record and send the withdrawal of these editions of a locked round."""
    editions = [each for each in (unadopted, adopted) if each]
    document = issue(actor, _withdrawal_act(round, reason, unadopted, adopted))
    notices.send_withdrawal(actor, document, editions)
    for edition in editions:
        Withdrawal.objects.create(edition=edition, document=document, reason=reason)
        fate = Annotation.Fate.REVOCATION_PROPOSED if edition is adopted else Annotation.Fate.WITHDRAWN
        notice = edition.proceedings if edition is unadopted else None
        annotate(
            actor,
            [*edition.documents, *filter(None, [notice])],
            fate,
            document.reference,
            timezone.localdate(document.issued_at),
        )
    line = (
        _("Con l'atto %(act)s l'agenzia propone di revocare l'ordinanza, che vale fino alla revoca. Motivo: %(why)s")
        if adopted
        else _("Con l'atto %(act)s l'agenzia ritira la relazione tecnica e lo schema di ordinanza. Motivo: %(why)s")
    ) % {"act": document.reference, "why": reason}
    audit.record(actor, round.case, _("Ritiro degli atti"), act=document.reference, reason=reason)
    steps.note(actor, round, line)
    notices.tell_everyone(round, _("revoca proposta") if adopted else _("atti ritirati"), line)
    return document


def revocable(user: User, round: Round) -> list[Adoption]:
    """The round's standing orders whose revocation `user` may record."""
    if (edition := round.standing_order()) is None:
        return []
    keys = {each.key for each in authorities_for(user, edition.basis.authorities)}
    return [each for each in edition.standing_adoptions() if each.authority in keys]


@atomic_issuing
def revoke_order(
    actor: User, round: Round, *, number: str, day: date, signed_copy: bytes, authority: str = ""
) -> Revocation:
    """Record an authority's revocation of its order, whether or not the agency proposed it.

    Once every authority that adopted it has revoked it, its obligations end and its limits are lifted. An order that it
    had replaced stands again; those of other rounds never stopped.
    """
    round = steps.begin(actor, round, *ARPA, Role.AUTHORITY, current=False, closed_too=True)
    if (edition := round.standing_order()) is None:
        raise ConflictError(_("In questa fase non c'è un'ordinanza in vigore da revocare."))
    if not (mine := revocable(actor, round)):
        raise PermissionDenied(_("Un'ordinanza la revoca solo l'ente che l'ha adottata."))
    if len(found := [each for each in mine if each.authority == authority or not authority]) != 1:
        keys = ", ".join(f"{each.authority_name} ({each.authority})" for each in mine)
        raise ValidationError({"authority": _("Indica chi ha revocato l'ordinanza: %(keys)s.") % {"keys": keys}})
    number = " ".join(steps.written(number, "number", _("Indica il numero dell'atto di revoca."), 40).split())
    steps.check_day(day, found[0].day, _("l'ordinanza"))
    extension, content_type = signed_file_kind(signed_copy)
    revocation = Revocation(adoption=found[0], number=number, day=day, recorded_by=actor)
    revocation.store(signed_copy, f"{slugify(f'revoca {number} {day.year}')}-firmata.{extension}", content_type)
    revocation.save()
    audit.record(actor, round.case, _("Revoca dell'ordinanza"), order=str(revocation), sha256=revocation.sha256)
    if remaining := edition.standing_adoptions():
        line = _("%(revoked)s. Obblighi e limiti restano, perché è in vigore anche: %(others)s.")
        line %= {"revoked": revocation, "others": "; ".join(map(str, remaining))}
    else:
        annotate(actor, edition.documents, Annotation.Fate.REVOKED, number, day)
        _end_obligations(actor, edition, revocation)
        line = _("%s. I suoi obblighi e i suoi limiti di potenza sono cessati.") % revocation
        if standing := orders_at(round.case.site_id):
            line += " " + _("In vigore per il sito: %s.") % "; ".join(map(str, standing))
    steps.note(actor, round, line)
    notices.tell_all_recipients(edition, _("ordinanza revocata"), line)
    _follow(actor, round)
    inform_gestori(actor, round)
    return revocation


def _end_obligations(actor: User, edition: Edition, revocation: Revocation) -> None:
    day = revocation.day
    for obligation in Obligation.objects.filter(edition__round=edition.round_id):
        limits.lift(obligation, day, str(revocation))  # A replaced order's too: a cut made may have outlived it.
    for obligation in edition.obligations.standing():
        obligation.revoked_on = day
        audit.save(actor, obligation, _("Revoca"))
        if obligation.completed_on and not obligation.factor and obligation.impianto_id:
            line = _("«%(name)s» era stato spento o modificato: la revoca non ne cambia la configurazione.")
            steps.note(actor, edition.round, line % {"name": obligation.name}, about=obligation)
    if replaced := _replaced_order(edition):
        for obligation in replaced.obligations.all():
            obligation.superseded_on, obligation.power_limit = None, limits.reimpose(obligation, day)
            audit.save(actor, obligation, _("Ripristino"))
            limits.follow_term(obligation)


def _replaced_order(edition: Edition) -> Edition | None:
    """The adopted edition of the same round that this one's order took the place of."""
    earlier = Edition.objects.filter(round=edition.round_id, pk__lt=edition.pk).reverse()
    return next((each for each in earlier if each.standing_adoptions()), None)


def _follow(actor: User, round: Round) -> None:
    """Bring an open case in line. It is archived once no act of it stands and its corrected campaign complies."""
    case = round.case
    if case.closed_on:
        return
    last = case.last_round()
    evaluation = last.latest_evaluation
    complies = evaluation.verdict in (Verdict.COMPLIANT, Verdict.AT_LIMIT) and not evaluation.needs_reduction
    stands = Obligation.objects.standing().filter(edition__round__case=case).exists()
    if complies and not stands and last.edition and last.edition.is_void and not steps.unusable(evaluation):
        case.state, case.closed_on = Case.State.ARCHIVED, timezone.localdate()
        audit.save(actor, case, _("Archiviazione"))
        steps.note(actor, last, _("Archiviato: nessun atto è in vigore, e le misure corrette rispettano le soglie."))
    else:
        steps.settle(actor, case)


def _withdrawal_act(round: Round, reason: str, unadopted: Edition | None, adopted: Edition | None) -> Act:
    editions: Sequence[Edition] = [each for each in (unadopted, adopted) if each]
    site, replaced = round.case.site, _replaced_order(adopted) if adopted else None
    facts: dict[str, Any] = {
        "orders": [str(each) for each in adopted.standing_adoptions()] if adopted else [],
        "restored": [str(each) for each in replaced.standing_adoptions()] if replaced else [],
        "others": [str(each) for each in orders_at(site.pk) if each.edition != adopted],
    }
    authorities = list(dict.fromkeys(each for edition in editions for each in edition.basis.authorities))

    def content(reason: str) -> Content:
        said = facts | {"reason": reason}
        return Content({**said, "unadopted": unadopted, "adopted": adopted, "authorities": authorities}, said)

    discreet = content(mask_of(round.case_id)(reason))
    copies = (copy for edition in editions for copy in edition.report.copies.select_related("gestore"))
    return Act(
        Kind.WITHDRAWAL,
        f"Atti per la riduzione a conformità del sito «{site.name}», comune di {site.comune.name}",
        "risanamenti/pdf/withdrawal.html",
        content(reason),
        key=f"edition:{editions[0].pk}",
        comuni=list(dict.fromkeys(comune for edition in editions for comune in edition.order.comuni.all())),
        site_id=site.pk,
        gestore_copies={copy.gestore: discreet for copy in copies if copy.gestore},
        publication=content(OMITTED),
    )
