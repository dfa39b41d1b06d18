"""What happens at the Comune before it decides: its request for documents, a dissent, and the notice of a refusal.

Each counts from its own day. Recorded late, it undoes a tacit consent that it had in fact prevented or put off.
"""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import Configuration
from apps.dossiers.models import Dossier
from apps.dossiers.selectors import moves
from apps.dossiers.services.decisions import DECIDERS, begin_for_comune, check_in_term, discard, settle_consent
from apps.dossiers.services.steps import advance, begin, check_day, forbid, set_terms, written
from apps.formats.values.dates import format_date

State = Dossier.State


@transaction.atomic
def record_request(actor: User, dossier: Dossier, day: date, text: str) -> Dossier:
    """Record that the Comune asked for documents on `day`, which pauses its term and not ARPA's (art. 44 c. 6)."""
    dossier = begin_for_comune(actor, dossier, moves.why_no_comune_request, day)
    if day > (due := dossier.terms.comune_request_due):
        message = _("Il Comune poteva chiedere integrazioni fino al %s: una richiesta successiva non sospende nulla.")
        raise ValidationError({"day": message % format_date(due)})
    check_in_term(dossier, day)
    text = written(text, "text", _("Scrivi che cosa ha chiesto il Comune."))
    dossier.comune_requested_on = day
    note = _("Richiesta del %s. Il termine del Comune è sospeso finché non arrivano.") % format_date(day)
    return _recounted(actor, dossier, _("Integrazioni chieste dal Comune"), f"{note}\n{text}")


@transaction.atomic
def record_answer(actor: User, dossier: Dossier, day: date) -> Dossier:
    """Record, or correct, the day on which the Comune got its documents. Its term runs again from then."""
    dossier = begin_for_comune(actor, dossier, moves.why_no_comune_answer, day)
    check_day(day, dossier.comune_requested_on, _("La richiesta"))
    if dossier.comune_answered_on == day:
        return dossier
    note = _("Arrivate il %s.") % format_date(day)
    if before := dossier.comune_answered_on:
        note += " " + _("La data registrata prima era il %s.") % format_date(before)
    dossier.comune_answered_on = day
    return _recounted(actor, dossier, _("Integrazioni arrivate al Comune"), note)


@transaction.atomic
def record_dissent(actor: User, dossier: Dossier, day: date, authority: str, text: str) -> Dossier:
    """Record the reasoned dissent of a landscape, heritage or environment authority, which prevents tacit consent."""
    dossier = begin_for_comune(actor, dossier, moves.why_no_dissent, day)
    check_in_term(dossier, day)
    dossier.dissent_by = written(authority, "authority", _("Indica l'amministrazione che ha espresso il dissenso."))
    text = written(text, "text", _("Solo un dissenso motivato impedisce il silenzio assenso: riportane i motivi."))
    dossier.dissent_on = day
    note = _("Espresso il %(day)s da: %(by)s.") % {"day": format_date(day), "by": dossier.dissent_by}
    return _recounted(actor, dossier, _("Dissenso motivato"), f"{note}\n{text}")


@transaction.atomic
def record_warning(actor: User, dossier: Dossier, day: date, text: str) -> Dossier:
    """Record that on `day` the gestore received the Comune's reasons for refusing, with ten days to reply."""
    dossier = begin_for_comune(actor, dossier, moves.why_no_warning, day)
    check_in_term(dossier, day)
    text = written(text, "text", _("Scrivi i motivi che ostano all'accoglimento."))
    dossier.warned_on = day
    note = _("Preavviso del %(day)s. Il gestore può presentare osservazioni entro il %(due)s.")
    note %= {"day": format_date(day), "due": format_date(dossier.terms.reply_due or day)}
    return _recounted(actor, dossier, _("Preavviso di diniego"), f"{note}\n{text}")


def require_replier(actor: User, dossier: Dossier) -> None:
    """Refuse all but the gestore, and those who record what it sent to the Comune."""
    if not (moves.acts_for_gestore(actor, dossier) or moves.may_decide(actor, dossier)):
        raise PermissionDenied(_("Le osservazioni le presenta il gestore, o le registra il Comune."))


@transaction.atomic
def record_reply(actor: User, dossier: Dossier, text: str, day: date | None = None) -> Dossier:
    """Record the gestore's reply to the notice of refusal. Its own is of today; one that came by PEC has its `day`."""
    dossier = begin(actor, dossier, (Role.GESTORE, *DECIDERS))
    require_replier(actor, dossier)
    forbid(moves.why_no_reply(dossier))
    day = day if day and actor.role != Role.GESTORE else timezone.localdate()
    check_day(day, dossier.warned_on, _("La comunicazione del preavviso"))
    text = written(text, "text", _("Scrivi le osservazioni."))
    dossier.replied_on = day
    is_late = day > (dossier.terms.reply_due or day)
    note = (_("Presentate il %s, oltre il termine.") if is_late else _("Presentate il %s.")) % format_date(day)
    return _recounted(actor, dossier, _("Osservazioni del gestore"), f"{note}\n{text}")


def _recounted(actor: User, dossier: Dossier, title: str, note: str) -> Dossier:
    """Save a step that may have moved the Comune's term, and make tacit consent follow that term."""
    before = dossier.decision_due
    set_terms(dossier)
    if dossier.state == State.TACIT_CONSENT and dossier.decision_due != before:
        assert dossier.decided_on
        note += "\n" + _("Il silenzio assenso registrato dal %s non si era formato.") % format_date(dossier.decided_on)
        _undo_consent(actor, dossier)
    return settle_consent(advance(actor, dossier, title, note))


def _undo_consent(actor: User, dossier: Dossier) -> None:
    """Take the dossier back to where it stood. A parere given meanwhile was in time, and counts."""
    configuration = audit.locked(dossier.configuration)
    configuration.state, configuration.authorised_on, configuration.reference = Configuration.State.PROPOSED, None, ""
    dossier.configuration = audit.save(actor, configuration, _("Il silenzio assenso non si era formato"))
    dossier.decided_on, dossier.decision_reference, dossier.works_flagged_on = None, "", None
    if dossier.outcome:
        dossier.state = State(dossier.outcome)
    elif dossier.requested_on:
        dossier.state = State.RESUBMITTED if dossier.resubmitted_on else State.DOCUMENTS_REQUESTED
    else:
        dossier.state = State.UNDER_REVIEW if dossier.assignee_id else State.SUBMITTED
    if dossier.state == State.NEGATIVE:
        dossier.had_negative_parere = True
        discard(actor, dossier)
