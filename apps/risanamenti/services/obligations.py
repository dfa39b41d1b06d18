"""Notification, terms, reminders, defaults, and each gestore's declaration that it has complied."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.common.errors import ConflictError
from apps.common.working_days import off_holidays
from apps.compliance.law.verdicts import above
from apps.documents.services.issuing import atomic_issuing
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number
from apps.risanamenti.models import Case, Obligation, Round
from apps.risanamenti.selectors.addressees import authorities_for
from apps.risanamenti.selectors.discretion import mask_of
from apps.risanamenti.services import limits, notices, steps
from apps.risanamenti.services.order_notices import inform_gestori

REMINDER_DAYS = 7


def may_manage(user: User, obligation: Obligation) -> bool:
    """Whether `user` may serve or extend an obligation.

    The agency may, and so may an authority that has adopted the order: no Sindaco serves or extends another's.
    """
    return bool(authorities_for(user, obligation.edition.adopters()))


@atomic_issuing
def record_notification(actor: User, obligations: Sequence[Obligation], day: date) -> None:
    """Record the day on which the order was served.

    The term starts on the next day. Another date corrects the first, and the offices and the gestore are told, since it
    can lift or make a default.
    """
    start_terms(actor, obligations, day)
    for round in Round.objects.filter(pk__in={each.edition.round_id for each in obligations}):
        inform_gestori(actor, round)


def start_terms(actor: User, obligations: Sequence[Obligation], day: date) -> None:
    """`record_notification` within another step, which informs the gestori itself."""
    for each in obligations:
        obligation = _begin(actor, each, *ARPA, Role.AUTHORITY)
        adopted_on = min(obligation.edition.adoptions.filter(corrected_by=None).values_list("day", flat=True))
        steps.check_day(day, adopted_on, _("l'ordinanza"))
        if (before := obligation.notified_on) == day:
            continue
        set_term(obligation, day, obligation.term_days)
        audit.save(actor, obligation, _("Rettifica della notifica") if before else _("Notifica"))
        limits.follow_term(obligation)
        line = _("Ordinanza notificata il %(day)s per «%(name)s»: il termine scade il %(due)s.")
        line %= {"day": format_date(day), "name": obligation.name, "due": format_date(obligation.due_on or day)}
        if before:
            line = _("Rettificata la data di notifica, che era il %s.") % format_date(before) + f" {line}"
            notices.tell_offices(obligation.edition.round, _("termine rettificato"), line)
            notices.tell_gestore(obligation, _("termine rettificato"), line)
        steps.note(actor, obligation.edition.round, line, about=obligation)


@atomic_issuing
def extend_term(actor: User, obligation: Obligation, due_on: date, reason: str) -> Obligation:
    """Record the later due date that the authority granted for an obligation not yet carried out."""
    obligation = _begin(actor, obligation, *ARPA, Role.AUTHORITY)
    reason = steps.written(reason, "reason", _("Indica l'atto con cui l'autorità concede la proroga."))
    if obligation.completed_on or obligation.due_on is None:
        raise ConflictError(_("Si proroga solo un termine che sta decorrendo, per un obbligo non ancora attuato."))
    if not obligation.due_on < due_on <= obligation.due_on + timedelta(days=730):
        message = _("La nuova scadenza deve seguire quella del %(day)s, di non più di due anni.")
        raise ValidationError({"due_on": message % {"day": format_date(obligation.due_on)}})
    _move_term(obligation, due_on)
    audit.save(actor, obligation, _("Proroga"))
    limits.follow_term(obligation)
    line = _("Termine di «%(name)s» prorogato al %(day)s: %(reason)s")
    line %= {"name": obligation.name, "day": format_date(due_on), "reason": reason}
    steps.note(actor, obligation.edition.round, line, about=obligation)
    notices.tell_gestore(obligation, _("proroga del termine"), line)
    inform_gestori(actor, obligation.edition.round)
    return obligation


@transaction.atomic
def declare_completion(
    actor: User, obligation: Obligation, *, day: date, power_w: float | None = None, declaration: str = ""
) -> Obligation:
    """Record that an obligation was carried out on `day`, and make the catasto follow.

    The gestore declares it; or the agency or the authority does, from the letter that `declaration` then names.
    """
    obligation = _begin(actor, obligation, *ARPA, Role.AUTHORITY, Role.GESTORE)
    round = obligation.edition.round
    if obligation.completed_on:
        raise ConflictError(_("L'attuazione è già stata dichiarata."))
    steps.check_day(day, round.campaign.day, _("la campagna di misura"))
    missing = "" if actor.role == Role.GESTORE else _("Indica la comunicazione con cui il gestore lo ha dichiarato.")
    obligation.declaration = steps.written(declaration, "declaration", missing)
    if not actor.gestore_id:
        obligation.declaration = mask_of(round.case_id)(obligation.declaration)[: steps.MAX_REASON_CHARS]
    same_source = Obligation.objects.standing().filter(
        edition__round__case=round.case_id, impianto=obligation.impianto_id
    )
    same_source = same_source if obligation.impianto_id else same_source.filter(name=obligation.name)
    earlier = list(same_source.filter(edition__round__number__lt=round.number))
    _check_power(obligation, earlier, power_w)
    obligation.completed_on, obligation.declared_power_w = day, power_w
    limits.carry_out(obligation, day)
    audit.save(actor, obligation, _("Attuazione"))
    line = _("Dichiarata l'attuazione per «%(name)s», avvenuta il %(day)s.")
    line %= {"name": obligation.name, "day": format_date(day)}
    steps.note(actor, round, line, about=obligation)
    for other in earlier:
        within = power_w is not None and other.allowed_power_w and not above(power_w, other.allowed_power_w)
        if other.completed_on is None and (within or limits.satisfies(obligation, other)):
            carry_over(actor, obligation, other, day)
    steps.settle(actor, round.case)
    notices.tell_offices(round, _("attuazione dichiarata"), line)
    return obligation


def carry_over(actor: User, done: Obligation, met: Obligation, day: date) -> None:
    """Mark `met` as carried out by what was declared for `done`."""
    met.completed_on, met.declared_power_w, met.declaration = done.completed_on, done.declared_power_w, done.declaration
    limits.carry_out(met, day)
    audit.save(actor, met, _("Attuazione"))
    line = _("L'intervento già dichiarato per «%(name)s» soddisfa anche questa ordinanza.") % {"name": met.name}
    steps.note(actor, met.edition.round, line, about=met)


def undeclared(case: Case) -> list[Obligation]:
    """The case's standing obligations, of any round, that nobody has declared carried out."""
    obligations = Obligation.objects.standing().filter(edition__round__case=case, completed_on=None)
    return list(obligations.select_related("edition__round__case").defer("edition__plan_json", "edition__basis_json"))


def settle_undeclared(actor: User, case: Case) -> None:
    """Make each undeclared obligation of a case that has just ended binding in the catasto, and tell its gestore."""
    for obligation in undeclared(case):
        limits.follow_term(obligation)
        line = _("Per «%(name)s» l'attuazione non è stata dichiarata. Resta l'obbligo di %(duty)s.")
        line %= {"name": obligation.name, "duty": obligation.duty()}
        if obligation.power_limit_id and obligation.binds_from:
            line += " " + _("Dal %s è questa la sua potenza autorizzata.") % format_date(obligation.binds_from)
        elif obligation.impianto_id:
            line += " " + _("La sua configurazione nel catasto va aggiornata quando l'intervento è accertato.")
        steps.note(actor, obligation.edition.round, line, about=obligation)
        notices.tell_gestore(obligation, _("obbligo che resta in vigore"), line)


def set_term(obligation: Obligation, notified_on: date | None, term_days: int) -> None:
    """Count the term from the notification, on the unsaved row. An extension to a later day stands."""
    extended_to = obligation.due_on if obligation.is_extended else None
    obligation.notified_on, obligation.term_days = notified_on, term_days
    if notified_on:
        _move_term(obligation, max(off_holidays(notified_on + timedelta(days=term_days)), extended_to or date.min))


def watch_terms(today: date) -> None:
    """Remind once in a term's last week, and mark the default once it has passed. Safe to repeat."""
    to_remind = Q(reminded_on=None, due_on__range=(today, today + timedelta(days=REMINDER_DAYS)))
    due = Obligation.objects.pending().filter(to_remind | Q(defaulted_on=None, due_on__lt=today))
    for pk in list(due.values_list("pk", flat=True)):
        with transaction.atomic():
            audit.locked(Obligation.objects.get(pk=pk).edition.round.case)
            if obligation := due.filter(pk=pk).first():
                _chase(obligation, today)


def _chase(obligation: Obligation, today: date) -> None:
    assert obligation.due_on is not None
    round, facts = obligation.edition.round, {"name": obligation.name, "day": format_date(obligation.due_on)}
    if obligation.due_on < today:
        obligation.defaulted_on = obligation.due_on + timedelta(days=1)
        subject = _("termine scaduto")
        line = _("Il termine per «%(name)s» è scaduto il %(day)s senza che sia stata dichiarata l'attuazione.") % facts
        notices.tell_offices(round, subject, line)
    else:
        obligation.reminded_on = today
        subject = _("termine in scadenza")
        line = _("Promemoria: il termine per «%(name)s» scade il %(day)s.") % facts
    audit.save(None, obligation, subject.capitalize())
    steps.note(None, round, line, about=obligation)
    duty = _("Occorre %s, e poi dichiararne l'attuazione.") % obligation.duty()
    notices.tell_gestore(obligation, subject, f"{line} {duty}")


def _move_term(obligation: Obligation, due_on: date) -> None:
    if due_on != obligation.due_on:
        obligation.due_on, obligation.reminded_on = due_on, None
        if due_on >= timezone.localdate():
            obligation.defaulted_on = None
        elif obligation.defaulted_on:
            obligation.defaulted_on = due_on + timedelta(days=1)


def _begin(actor: User, obligation: Obligation, *roles: str) -> Obligation:
    round = steps.begin(actor, obligation.edition.round, *roles, current=False)
    stored = audit.locked(obligation)
    stored.edition = obligation.edition
    stored.edition.round = round
    if not (stored.gestore_id == actor.gestore_id if actor.role == Role.GESTORE else may_manage(actor, stored)):
        raise PermissionDenied(_("Questo obbligo non è di tua competenza."))
    if stored.revoked_on:
        raise ConflictError(_("L'ordinanza è stata revocata: questo obbligo è cessato."))
    if stored.superseded_on:
        raise ConflictError(_("Questo obbligo è stato sostituito da quello di una nuova ordinanza."))
    return stored


def _check_power(obligation: Obligation, earlier: Sequence[Obligation], power_w: float | None) -> None:
    """An earlier round's order still binds, where it is stricter."""
    allowed_w = min((each.allowed_power_w for each in (obligation, *earlier) if each.allowed_power_w), default=None)
    if obligation.allowed_power_w and power_w is None:
        raise ValidationError({"power_w": _("Indica la potenza massima dell'impianto dopo l'intervento.")})
    if allowed_w is not None and power_w is not None and above(power_w, allowed_w):
        message = _("Supera i %(watts)s W consentiti: l'ordinanza non è attuata.")
        raise ValidationError({"power_w": message % {"watts": format_number(allowed_w)}})
    if power_w is not None and not power_w >= 0:
        raise ValidationError({"power_w": _("La potenza è un numero non negativo.")})
