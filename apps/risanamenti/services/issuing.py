"""Drafting, issuing and correcting a round's report and order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.accounts.roles import Role
from apps.campaigns.models import Evaluation
from apps.campaigns.pdf.rapporto import named_flags
from apps.common.errors import ConflictError
from apps.compliance import ENGINE_VERSION
from apps.compliance.law.verdicts import above
from apps.compliance.notes import Note
from apps.compliance.plan import Outcome
from apps.documents.models import Kind
from apps.documents.pdf.acts import Act
from apps.documents.services.issuing import atomic_issuing, draft_file, issue
from apps.formats.values.text import fold
from apps.jobs.errands import Errand, MadeFile
from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.risanamenti.models import Edition, Obligation, Proposal, Round, Wording
from apps.risanamenti.pdf.acts import Papers
from apps.risanamenti.pdf.order_docx import DOCX, write_docx
from apps.risanamenti.rules.agreements import above_their_orders, raised_by
from apps.risanamenti.rules.holding import capped
from apps.risanamenti.selectors import addressees
from apps.risanamenti.selectors.standing_orders import allowances_for, default_plan, orders_at
from apps.risanamenti.services import notices, steps
from apps.risanamenti.snapshots import risanamento_notes
from apps.risanamenti.snapshots.allowances import Allowance
from apps.risanamenti.snapshots.edition_basis import Agreed, Basis, ChangedImpianto

ISSUE = "risanamenti.issue"
MOST_GESTORI_AT_ONCE = 4
MOST_FIELDS_AT_ONCE = 60
OTHER_TEXTS = {"avvio": "avvio del procedimento", "pubblicazione": "ordinanza per la pubblicazione"}


@dataclass(frozen=True)
class Request:
    """What the responsabile saw and chose. Issuing is refused if the round has moved on from what was seen."""

    evaluation_id: int
    round_version: int
    term_days: int | None = None
    protocol_number: str = ""
    reason: str = ""
    correction: str = ""
    raw_readings_reason: str = ""
    urgency: str = ""
    proceedings: str = ""

    @classmethod
    def of(cls, round: Round, **choices: object) -> "Request":
        """A request for the round as it is now."""
        round = Round.objects.get(pk=round.pk)
        return cls(round.latest_evaluation.pk, round.version, **choices)  # type: ignore[arg-type]


def obstacles(round: Round, *, on_raw_readings: bool = False) -> list[str]:
    """Why the round's acts cannot be issued, or corrected, from its campaign's latest evaluation."""
    evaluation = round.latest_evaluation
    if problem := steps.unusable(evaluation):
        return [problem]
    if evaluation.plan is None or not evaluation.needs_reduction:
        if disputed := [point for point in evaluation.findings.points if point.awaits_ruling]:
            return [f"«{point.name}»: {gap}" for point in disputed for gap in point.gaps]
        return [_("Secondo l'ultima valutazione non serve più alcuna riduzione: il risanamento va archiviato.")]
    if round.agreement and round.agreement.evaluation.survey != evaluation.survey:
        return [
            _(
                "La proposta accolta si riferisce a misure che sono poi cambiate: revocala per tornare all'Allegato C, "
                "oppure accogline una nuova."
            )
        ]
    allowances = allowances_for(round, evaluation)
    if round.agreement:
        names = raised_by(round.agreement.plan, round.agreement.terms, allowances)
        return [above_their_orders(names)] if names else []
    plan = default_plan(evaluation, allowances, on_raw_readings=on_raw_readings)
    return [obstacle.message for obstacle in plan.obstacles]


def draft_papers(round: Round, raw_readings_reason: str = "") -> Papers:
    """The papers that would be issued now. An agreement on other figures is left out, and `obstacles` says so.

    A source over a standing order is first held to it, unless a `raw_readings_reason` is given.
    """
    evaluation, agreement, agency = round.latest_evaluation, round.agreement, Agency.current()
    if evaluation.plan is None:
        raise ConflictError(_("L'ultima valutazione non ha misure in banda stretta: non c'è un piano di riduzione."))
    if agreement and agreement.evaluation.survey != evaluation.survey:
        agreement = None
    inputs, allowances = evaluation.inputs, allowances_for(round, evaluation)
    if agreement:
        plan = capped(agreement.plan, allowances)
    else:
        plan = default_plan(evaluation, allowances, on_raw_readings=bool(raw_readings_reason))
    comuni = addressees.comuni_of(inputs)
    own_limits = Obligation.objects.filter(edition__round=round).exclude(power_limit=None)
    basis = Basis(
        round_number=round.number,
        authorities=addressees.authorities_of(comuni, agency.ordering_authority),
        comuni=tuple(comune.name for comune in comuni),
        parties=addressees.parties_of(
            inputs, plan, ignored_limits=list(own_limits.values_list("power_limit", flat=True))
        ),
        term_days=round.edition.basis.term_days if round.edition else agency.risanamento_days,
        tar_appeal_days=agency.tar_appeal_days,
        head_of_state_appeal_days=agency.head_of_state_appeal_days,
        copy_to=addressees.copy_list(comuni, agency.ordering_authority, agency.name),
        wording=Wording.current().texts,
        earlier_orders=tuple(
            f"{each}{', che il presente atto sostituisce' if each.edition.round_id == round.pk else ''}"
            for each in orders_at(round.case.site_id)
        ),
        agreed=_agreed(agreement) if agreement else None,
        flags=(*named_flags(inputs), *_incomplete(evaluation)),
        doubts=tuple(_power_doubts(round, evaluation, allowances)),
        allowances=allowances,
        raw_readings_reason=raw_readings_reason,
    )
    return Papers(evaluation, plan, basis, agreement)


def draft_act(round: Round, kind: Kind, raw_readings_reason: str = "", urgency: str = "") -> Act:
    """The draft of a round's report, order or notice of proceedings.

    The report is given even where it can only say that no plan exists; the order only where there is a plan.
    """
    papers, old = draft_papers(round, raw_readings_reason), round.edition
    papers = replace(papers, basis=replace(papers.basis, urgency=urgency))
    if kind == Kind.REPORT:
        return papers.report_act(replaces=old.report if old else None)
    if papers.plan.outcome is not Outcome.REDUCED:
        raise ConflictError(_("Senza un piano di riduzione non c'è un'ordinanza."))
    if kind == Kind.PROCEEDINGS:
        return papers.notice_act()
    return papers.order_act(replaces=old.order if old else None)


def _draft_file(
    actor: User,
    round: Round,
    act_kind: str,
    raw_readings_reason: str = "",
    urgency: str = "",
    gestore_id: int | None = None,
    for_publication: bool = False,
) -> MadeFile:
    act = draft_act(round, Kind(act_kind), raw_readings_reason, urgency)
    gestore = next((each for each in act.gestore_copies if each.pk == gestore_id), None)
    if gestore_id is not None and gestore is None:
        raise Http404
    return draft_file(act, gestore=gestore, for_publication=for_publication and act.publication is not None)


DRAFTING = Errand("risanamenti.draft", gettext_lazy("Bozza di un atto del risanamento"), _draft_file)


def issued_papers(edition: Edition) -> Papers:
    """The papers from which an edition was issued."""
    return Papers(edition.evaluation, edition.plan, edition.basis, edition.proposal)


def docx_of(edition: Edition, text: str) -> tuple[bytes, str]:
    """The bytes and the name of one of the `OTHER_TEXTS` as DOCX, written from what the edition froze."""
    papers = issued_papers(edition)
    order = papers.order(papers.public_reading(), edition.report)
    document = edition.proceedings if text == "avvio" else edition.order
    if document is None or not document.is_guarded:
        raise ConflictError(_("Questi atti sono stati emessi senza questo testo."))
    blocks = papers.notice(edition.report) if text == "avvio" else order.blocks()
    footer = f"Dallo schema {document.reference} di {order.agency}: {OTHER_TEXTS[text]}"
    name = slugify(f"{OTHER_TEXTS[text]} {document.number} {document.year}")
    return write_docx(blocks, title=document.subject, author=order.agency, footer=footer), f"{name}.docx"


def _incomplete(evaluation: Evaluation) -> list[Note]:
    """An exceedance stands on partial evidence, but cuts computed without a source or a point may be too small."""
    names = [point.name for point in evaluation.findings.points if point.gaps]
    kind = risanamento_notes.POINTS_INCOMPLETE if len(names) > 1 else risanamento_notes.POINT_INCOMPLETE
    return [kind(points=names)] if names else []


def _power_doubts(round: Round, evaluation: Evaluation, allowances: Sequence[Allowance]) -> list[Note]:
    """Sources under an order whose full power in this campaign may not be the true one.

    A factor multiplies the power that gave the measured field. If a gestore has cut its power without declaring so,
    the campaign still holds the old watts, and the watts allowed next would be too many. If it has not cut it by
    the end of its term, the campaign holds the ordered watts, and they would be too few.
    """
    inputs, doubts = evaluation.inputs, []
    over = {each.source for each in allowances if each.is_over}
    obligations = Obligation.objects.standing().filter(edition__round__case=round.case_id)
    obligations = obligations.filter(edition__round__number__lt=round.number)
    sources = {source.impianto_id or fold(source.name): source for source in inputs.sources}
    for obligation in obligations:
        source = sources.get(obligation.impianto_id or fold(obligation.name))
        allowed_w = obligation.allowed_power_w
        if source is None:
            continue
        within = source.full_power_w and allowed_w and not above(source.full_power_w, allowed_w)
        if not obligation.completed_on or obligation.completed_on > inputs.day:
            if source.key in over or not within:
                doubts.append(risanamento_notes.CUT_NOT_DECLARED(source=source.name))
        elif source.full_power_w and allowed_w and not within:
            doubts.append(risanamento_notes.POWER_ABOVE_ALLOWED(source=source.name))
    return list(dict.fromkeys(doubts))


@atomic_issuing
def request_issue(actor: User, round: Round, request: Request) -> Edition | Job:
    """Issue a round's acts at once or, for a crowded site, check them now and issue them in a job.

    Each gestore has its own two PDFs, which take time.
    """
    round, papers = _checked(actor, round, request)
    fields = sum(len(cut.fields) for cut in papers.plan.cuts)
    if len(papers.gestori) <= MOST_GESTORI_AT_ONCE and fields <= MOST_FIELDS_AT_ONCE:
        return _issue(actor, round, papers)
    return enqueue(actor, ISSUE, round, _("Emissione degli atti: %(round)s") % {"round": round}, **vars(request))


@atomic_issuing
def issue_round(actor: User, round: Round, request: Request) -> Edition:
    """Issue and send the report, the order and any notice of proceedings. They replace the round's earlier acts."""
    return _issue(actor, *_checked(actor, round, request))


def _checked(actor: User, round: Round, request: Request) -> tuple[Round, Papers]:
    round = steps.begin(actor, round, Role.RESPONSABILE)
    round.campaign = audit.locked(round.campaign)
    if (request.round_version, request.evaluation_id) != (round.version, round.campaign.evaluation_id):
        raise ConflictError(
            _("Nel frattempo gli atti sono stati emessi, o il piano è cambiato. Riapri il risanamento e ricontrolla.")
        )
    raw_readings_reason = steps.written(request.raw_readings_reason, "raw_readings_reason", "")
    if problems := obstacles(round, on_raw_readings=bool(raw_readings_reason)):
        raise ConflictError("\n".join(problems))
    papers = draft_papers(round, raw_readings_reason)
    basis = papers.basis
    if raw_readings_reason and (basis.agreed or not basis.over_their_order):
        message = _("Vale solo per l'Allegato C, quando una sorgente è oltre il valore che le è già stato ordinato.")
        raise ValidationError({"raw_readings_reason": message})
    needs_reason = _("Ci sono segnalazioni: indica perché gli atti si possono emettere ugualmente.")
    needs_correction = _("Indica che cosa cambia rispetto agli atti che vengono sostituiti.")
    reason = steps.written(request.reason, "reason", needs_reason if basis.flags or basis.doubts else "")
    correction = steps.written(request.correction, "correction", needs_correction if round.edition else "")
    urgency = steps.written(request.urgency, "urgency", "")
    proceedings = " ".join(steps.written(request.proceedings, "proceedings", "", 100).split())
    if urgency and proceedings:
        raise ValidationError(
            {"proceedings": _("L'ordinanza urgente omette la comunicazione di avvio: non indicarla.")}
        )
    if urgency and request.term_days is None:
        raise ValidationError({"term_days": _("Per un'ordinanza urgente indica il termine.")})
    basis = replace(
        basis,
        urgency=urgency,
        proceedings=proceedings,
        term_days=steps.check_term(basis.term_days if request.term_days is None else request.term_days),
        protocol_number=" ".join(steps.written(request.protocol_number, "protocol_number", "", 40).split()),
        reason=reason if basis.flags or basis.doubts else "",
        correction=correction if round.edition else "",
    )
    return round, replace(papers, basis=basis)


def _issue(actor: User, round: Round, papers: Papers) -> Edition:
    old, key = round.edition, f"round:{round.pk}:{round.editions.count() + 1}"
    report = issue(actor, papers.report_act(key, old.report if old else None))
    order = issue(actor, papers.order_act(report, key, old.order if old else None))
    if papers.basis.awaits_notice:
        issue(actor, papers.notice_act(report, key, old.proceedings if old else None))
    edition = Edition(round=round, evaluation=papers.evaluation, proposal=papers.proposal, report=report, order=order)
    edition.engine_version, edition.authority_kind = ENGINE_VERSION, papers.basis.authorities[0].kind
    edition.basis_json, edition.plan_json = papers.basis.to_stored(), papers.plan.to_stored()
    text = papers.order(papers.reading(), report)
    footer = f"Dallo schema {order.reference} di {text.agency}"
    if old:
        footer += f", che annulla e sostituisce lo schema {old.order.reference}"
    docx = write_docx(text.blocks(), title=text.subject, author=text.agency, footer=footer)
    edition.store(docx, f"{slugify(f'schema di ordinanza {order.number} {order.year}')}.docx", DOCX)
    edition.save()

    round.edition, round.recheck_campaign = edition, None
    audit.save(actor, round, _("Rettifica degli atti") if old else _("Emissione degli atti"))
    round.gestori.set(papers.gestori)
    round.comuni.set(papers.comuni)
    line = _("Emessi la relazione tecnica %(report)s e lo schema di ordinanza %(order)s.")
    line %= {"report": report.reference, "order": order.reference}
    if old:
        line += " " + _("Sostituiscono %(report)s e %(order)s: %(why)s") % {
            "report": old.report.reference,
            "order": old.order.reference,
            "why": papers.basis.correction,
        }
    if why := papers.basis.raw_readings_reason:
        line += " " + _("L'Allegato C è applicato alle misure tal quali: %s") % why
    if why := papers.basis.urgency:
        line += " " + _("L'ordinanza è proposta in via d'urgenza: %s") % why
    steps.note(actor, round, line)
    steps.settle(actor, round.case)
    notices.send_acts(actor, edition)
    return edition


def _agreed(proposal: Proposal) -> Agreed:
    consents: list[tuple[str, date]] = [
        (party.holder, timezone.localdate(consent.at)) for party, consent in proposal.standing_consents() if consent
    ]
    changes = (ChangedImpianto(each.source, each.configuration_id, each.power_w) for each in proposal.terms.changes)
    assert proposal.decided_on is not None
    return Agreed(proposal.reasons, tuple(consents), proposal.decided_on, tuple(changes))
