"""Writing, issuing and correcting a parere."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import Configuration
from apps.catasto.rules.restrictions import bounds_between, held
from apps.catasto.services.prescriptions import record_prescriptions, record_waivers
from apps.catasto.services.succession import prescribe_spec
from apps.common.errors import ConflictError, StaleRecordError
from apps.documents.models import Counter, Kind
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.documents.services.issuing import atomic_issuing, draft_file, issue
from apps.dossiers.display.parere_prose import CONCLUSIONS
from apps.dossiers.display.working_parere import WorkingParere, working_parere
from apps.dossiers.models import Dossier, Parere, ParereDraft, ParereOutcome
from apps.dossiers.models.pareri import PROSE
from apps.dossiers.pdf.parere import parere_act
from apps.dossiers.services.decisions import discard, settle_consent
from apps.dossiers.services.fees import charge
from apps.dossiers.services.sending_back import send_back
from apps.dossiers.services.steps import advance, begin
from apps.forecasts.services.assessments import request_assessment
from apps.jobs.errands import Errand, MadeFile

State = Dossier.State


def _being_written(dossier: Dossier, seen_forecast_id: int) -> WorkingParere:
    working = working_parere(dossier)
    if not working.draft.is_open:
        raise ConflictError(_("Il parere è già stato emesso: per cambiarlo avvia una rettifica."))
    if working.decisive.pk != seen_forecast_id:
        raise ConflictError(_("Nel frattempo la previsione è cambiata: ricarica la pagina e rileggi il parere."))
    return working


@transaction.atomic
def save_parere(actor: User, draft: ParereDraft, seen_forecast_id: int) -> ParereDraft:
    """Save the working text of a parere, keeping only what differs from the drafted text.

    `seen_forecast_id` is the decisive forecast that the user saw.
    """
    dossier = begin(actor, draft.dossier, ARPA, Dossier.OPEN_TO_PARERE)
    before = _being_written(dossier, seen_forecast_id)
    if draft.campaign and draft.campaign.site_id != dossier.impianto.site_id:
        raise ValidationError({"campaign": _("Scegli una campagna del sito di questo impianto.")})
    drafted = {*before.drafted.values(), *CONCLUSIONS.values()}
    for name in (*PROSE, "further_prescriptions"):
        text = "\n".join(getattr(draft, name).strip().splitlines())
        setattr(draft, name, "" if text in drafted else text)
    if draft.stance == before.suggested:
        draft.stance = ""
    draft.basis, draft.correction_reason = before.decisive, before.draft.correction_reason
    _settle_waivers(actor, dossier, draft, before)
    draft.returned, draft.passed = [], before.draft.passed
    changes = WorkingParere(dossier, draft, before.forecast).changes_since_passed if before.is_passed else []
    if changes and actor.role != Role.RESPONSABILE:
        send_back(actor, draft, changes)
        return draft
    if draft.ready:
        passed_by = draft.passed.get("by") if before.is_passed else actor.email
        draft.passed = {**WorkingParere(dossier, draft, before.forecast).decision, "by": passed_by}
    audit.save(actor, draft)
    if draft.ready and not before.is_passed:
        if obstacles := WorkingParere(dossier, draft, before.forecast).obstacles:
            raise ConflictError("\n".join(obstacles))
        outbox.notify(
            addresses.of_arpa(Role.RESPONSABILE),
            _("%s: parere da emettere") % dossier,
            _("%(user)s ha preparato il parere su «%(name)s».") % {"user": actor, "name": dossier.name},
            url=draft.get_absolute_url(),
        )
    return draft


def _settle_waivers(actor: User, dossier: Dossier, draft: ParereDraft, before: WorkingParere) -> None:
    """Check the restrictions from which the draft departs, and compute again if they are not the forecast's."""
    known = {each.key for each in before.forecast.inputs.restrictions}
    if set(draft.waived) - known - set(before.draft.waived):
        raise ValidationError({"waived": _("Scegli tra i vincoli in vigore su questo impianto.")})
    draft.waived = sorted(known.intersection(draft.waived))
    draft.waiver_reason = draft.waiver_reason.strip() if draft.waived else ""
    if draft.waived and not draft.waiver_reason:
        raise ValidationError({"waiver_reason": _("Spiega perché il vincolo si può superare.")})
    if set(draft.waived) != set(before.forecast.inputs.waived):
        if draft.ready and not before.is_passed:
            raise ConflictError(
                _("I vincoli da superare cambiano la previsione: salva, e passa il parere dopo il ricalcolo.")
            )
        request_assessment(actor, dossier.configuration, waived=draft.waived)


@atomic_issuing
def issue_parere(
    actor: User, dossier: Dossier, version: int, seen_forecast_id: int, *, conflict_seen: bool = False
) -> Parere:
    """Issue the text at `version`, send it to the Comune and the gestore, and make the catasto hold what it allows."""
    dossier = settle_consent(begin(actor, dossier, [Role.RESPONSABILE], Dossier.OPEN_TO_PARERE))
    today = timezone.localdate()
    # One parere at a time, so that each sees those issued before it.
    audit.locked(Counter.objects.get_or_create(kind=Kind.PARERE, year=today.year)[0])
    working = _being_written(dossier, seen_forecast_id)
    draft, outcome, variant = working.draft, working.outcome, working.decisive
    if draft.version != version:
        raise StaleRecordError(_("Il testo è stato modificato dopo che l'hai letto: rileggilo."), draft.version)
    if working.obstacles:
        raise ConflictError("\n".join(working.obstacles))
    if working.needs_acknowledgement and not conflict_seen:
        raise ConflictError(_("C'è un conflitto con altre istanze non ancora decise: conferma di averlo esaminato."))

    document = issue(actor, parere_act(working))
    parere = Parere.objects.create(
        dossier=dossier,
        filed=working.filed,
        document=document,
        outcome=outcome,
        prescriptions=working.prescriptions,
        forecast=working.forecast,
        variant=variant if variant != working.forecast and not working.is_negative else None,
        measurement=working.measurement,
    )
    if working.binds:
        _bind(actor, working, parere)
    if working.binds or not working.is_negative:
        _record_restrictions(actor, working, str(document))
    if dossier.parere_on is None:
        dossier.parere_on, dossier.days_taken = today, dossier.terms.days_taken(today)
        charge(actor, dossier)
    dossier.outcome, dossier.contradicted_on = outcome, None
    title = (_("Parere rettificato: %s") if draft.correction_reason else _("Parere %s")) % outcome.label.lower()
    advance(actor, dossier, title, draft.correction_reason, document=document, tell_asl=True)
    outbox.send_document(actor, document, addresses.usual_recipients(document))
    draft.correction_reason, draft.ready = "", False
    audit.save(actor, draft, _("Emissione"))
    return parere


def _draft_file(actor: User, dossier: Dossier, for_gestore: bool, for_publication: bool) -> MadeFile:
    gestore = dossier.gestore if for_gestore else None
    return draft_file(parere_act(working_parere(dossier)), gestore=gestore, for_publication=for_publication)


DRAFTING = Errand("dossiers.draft-parere", gettext_lazy("Bozza del parere"), _draft_file)
ISSUING = Errand("dossiers.issue-parere", gettext_lazy("Emissione del parere"), issue_parere, atomic_issuing)


def _bind(actor: User, working: WorkingParere, parere: Parere) -> None:
    dossier, spec = working.dossier, working.decisive.spec
    dossier.state = State(parere.outcome)
    if parere.outcome == ParereOutcome.NEGATIVE:
        dossier.had_negative_parere = True
        discard(actor, dossier)  # It must not weigh on its neighbours as a pending dossier.
    elif spec and working.changes_catasto:
        action = _("Dati radioelettrici secondo: %s") % parere.document
        dossier.configuration = prescribe_spec(actor, dossier.configuration, spec, action)


def _record_restrictions(actor: User, working: WorkingParere, reference: str) -> None:
    """Give the impianto what this parere adds to its restrictions, and record those from which it departs."""
    configuration, filed, allowed = (
        audit.locked(working.dossier.configuration),
        working.forecast.spec,
        working.decisive.spec,
    )
    assert filed and allowed
    if working.is_negative:
        record_prescriptions(actor, configuration, reference, [], [])
        record_waivers(actor, configuration, reference, [])
        return
    inherited = held(filed, [each for change in working.decisive.inputs.changes for each in change.held_to])
    bounds = list(bounds_between(inherited, allowed))
    record_prescriptions(actor, configuration, reference, bounds, working.further_prescriptions)
    record_waivers(actor, configuration, reference, working.draft.waived)


@transaction.atomic
def start_correction(actor: User, dossier: Dossier, reason: str) -> ParereDraft:
    """Open the text again. The parere that was issued stands until its correction is."""
    dossier = begin(actor, dossier, ARPA, Dossier.OPEN_TO_PARERE)
    draft = ParereDraft.objects.get(dossier=dossier)
    if draft.is_open:
        raise ConflictError(_("Il parere, o una sua rettifica, è ancora in preparazione."))
    if not reason.strip():
        raise ValidationError({"reason": _("Indica che cosa va rettificato.")})
    if dossier.state == State.NEGATIVE:
        configuration = audit.locked(dossier.configuration)
        configuration.state = Configuration.State.PROPOSED
        audit.save(actor, configuration, _("Di nuovo in istruttoria, per la rettifica del parere"))
    draft.correction_reason = reason.strip()
    return audit.save(actor, draft, _("Avvio di una rettifica"))


@transaction.atomic
def drop_correction(actor: User, dossier: Dossier) -> ParereDraft:
    """Give up the correction being written, so that the issued parere stands."""
    dossier = begin(actor, dossier, ARPA)
    draft = ParereDraft.objects.get(dossier=dossier)
    if not draft.correction_reason:
        raise ConflictError(_("Non c'è una rettifica in preparazione."))
    if dossier.state == State.NEGATIVE:
        discard(actor, dossier)
    draft.correction_reason, draft.ready, draft.returned = "", False, []
    return audit.save(actor, draft, _("Rinuncia alla rettifica"))
