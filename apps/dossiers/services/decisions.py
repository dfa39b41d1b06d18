"""From the Comune's decision, or its silence, to the impianto's last day."""

from collections.abc import Callable
from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import Configuration, Impianto
from apps.catasto.selectors.restrictions import binding_prescriptions
from apps.catasto.services import configurations
from apps.catasto.services.impianti import save_impianto
from apps.catasto.services.prescriptions import hold_to_restrictions
from apps.common.errors import ConflictError
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.models import Dossier
from apps.dossiers.rules.deadlines import activation_notice_due
from apps.dossiers.rules.procedures import Effect, Procedure
from apps.dossiers.selectors import moves
from apps.dossiers.selectors.earlier_acts import cut_text
from apps.dossiers.selectors.moves import may_decide
from apps.dossiers.selectors.untitled import lacks_title
from apps.dossiers.selectors.works import removal_day
from apps.dossiers.services.increases import tell_overtaken, why_no_room
from apps.dossiers.services.steps import advance, begin, check_day, forbid, note_step, require_state, written
from apps.formats.values.dates import format_date

State = Dossier.State
DECIDERS = (Role.AUTHORITY, *ARPA)
FILERS = (Role.GESTORE, *ARPA)


def require_decider(actor: User, dossier: Dossier) -> None:
    if not may_decide(actor, dossier):
        raise PermissionDenied(_("Sull'istanza decide il Comune."))


def require_filer(actor: User, dossier: Dossier) -> None:
    """Refuse all but the gestore, and ARPA where it records what that gestore sends by PEC."""
    if not moves.acts_for_gestore(actor, dossier):
        raise PermissionDenied(_("Questo passaggio spetta al gestore, che ha un proprio accesso."))


def begin_for_comune(actor: User, dossier: Dossier, why_not: Callable[[Dossier], str], day: date) -> Dossier:
    """The locked dossier, if `actor` may record in it the Comune's act of `day`."""
    dossier = begin(actor, dossier, DECIDERS)
    require_decider(actor, dossier)
    forbid(why_not(dossier))
    check_day(day, dossier.filed_on, dossier.route.the[0].upper() + dossier.route.the[1:])
    return dossier


def check_in_term(dossier: Dossier, day: date) -> None:
    """Refuse an act of the Comune's that is dated after its term."""
    if dossier.decision_due and day > dossier.decision_due:
        if dossier.route.effect is Effect.BY_CONSENT:
            message = _("Il termine è scaduto il %s, e il consenso si è già formato per silenzio assenso.")
        else:
            message = _("Il termine per il diniego è scaduto il %s.")
        raise ConflictError(message % format_date(dossier.decision_due))


def _decide(dossier: Dossier, day: date, reference: str) -> None:
    dossier.decision_reference = written(reference, "reference", _("Indica il numero del provvedimento."))
    dossier.decided_on = day


def _act(dossier: Dossier, note: str) -> str:
    assert dossier.decided_on
    values = {"reference": dossier.decision_reference, "day": format_date(dossier.decided_on)}
    return (_("Provvedimento %(reference)s del %(day)s.") % values + "\n" + note.strip()).strip()


def _with_restrictions(dossier: Dossier, note: str, cut: str) -> str:
    """A step's note, followed by the `cut` that it makes in the power and by what still binds the impianto."""
    today, configuration = timezone.localdate(), dossier.configuration.standing()
    limits = [limit.restriction for limit in configuration.standing_limits(today)]
    lines = [f"{each.reference}. {each.text}" for each in (*limits, *binding_prescriptions(configuration, today))]
    heading = _("Restano in vigore, finché un atto non li revoca, questi vincoli dell'impianto:")
    return "\n".join(filter(None, [note, cut, heading, *lines])) if lines else note


@transaction.atomic
def authorise(actor: User, dossier: Dossier, day: date, reference: str, note: str = "") -> Dossier:
    """Record the Comune's authorisation, which needs a favourable parere.

    What is authorised is the configuration with that parere's prescriptions, within any order adopted since.
    """
    dossier = begin_for_comune(actor, dossier, moves.why_no_authorisation, day)
    check_in_term(dossier, day)
    _decide(dossier, day, reference)
    if dossier.parere_on and day < dossier.parere_on:
        raise ValidationError({"day": _("Il parere è del %s: la data lo precede.") % format_date(dossier.parere_on)})
    dossier.state = State.AUTHORISED
    note = _with_restrictions(dossier, _act(dossier, note), cut_text(dossier))
    dossier.configuration = configurations.authorise_configuration(
        actor, dossier.configuration, day, dossier.decision_reference
    )
    tell_overtaken(dossier)
    return advance(actor, dossier, _("Autorizzazione del Comune"), note)


@transaction.atomic
def refuse(actor: User, dossier: Dossier, day: date, reference: str, note: str) -> Dossier:
    """Record the Comune's refusal, or the ban that follows a negative parere on what needs no authorisation.

    One adopted within the term holds even if it is recorded after it. What a SCIA has already put on air stays in the
    catasto until it is switched off.
    """
    dossier = begin_for_comune(actor, dossier, moves.why_no_refusal, day)
    if is_ban := moves.is_ban(dossier):
        check_day(day, dossier.parere_on, _("L'emissione del parere"))
    else:
        check_in_term(dossier, day)
    _check_reply_awaited(dossier, day)
    _decide(dossier, day, reference)
    note = _act(dossier, written(note, "note", _("Un diniego va motivato.")))
    if dossier.state == State.ACTIVE:
        note += "\n" + _("L'impianto risulta attivo: resta nel catasto finché non ne è registrata la dismissione.")
    else:
        discard(actor, dossier)
    dossier.state, dossier.closed_on = State.REFUSED, day
    return advance(actor, dossier, _("Divieto del Comune") if is_ban else _("Diniego del Comune"), note)


def _check_reply_awaited(dossier: Dossier, day: date) -> None:
    """A refusal waits for the reply that its notice invited, unless waiting would let the term pass."""
    due = dossier.terms.reply_due
    if due is None or day > due or (dossier.replied_on and dossier.replied_on <= day):
        return
    if dossier.decision_due is None or dossier.decision_due > due:
        message = _("Il gestore può rispondere al preavviso fino al %s: il diniego segue quel giorno, o la risposta.")
        raise ValidationError({"day": message % format_date(due)})


def discard(actor: User | None, dossier: Dossier) -> None:
    """Discard the dossier's configuration in the catasto, unless that is already done."""
    if audit.locked(dossier.configuration).state != Configuration.State.DISCARDED:
        configurations.discard_configuration(actor, dossier.configuration)


def settle_consent(dossier: Dossier) -> Dossier:
    """Record on the locked `dossier` what follows from silence: tacit consent, or the effect of another kind."""
    if not dossier.consent_is_due(timezone.localdate()):
        return dossier
    if dossier.route.is_notice:
        return _notice_takes_effect(dossier)
    if dossier.route.effect is Effect.UNLESS_OPPOSED and dossier.state in Dossier.APPROVED:
        return _parere_gives_effect(dossier)
    due = dossier.silence_due
    assert due
    note = _("Il termine è scaduto il %s senza un diniego né un parere negativo.") % format_date(due)
    if dossier.route.effect is Effect.BY_CONSENT:
        title, reference = _("Silenzio assenso"), _("Silenzio assenso sull'istanza n. %s") % dossier.reference
        cut = _grant(dossier, State.TACIT_CONSENT, due + timedelta(1), reference)
    else:
        title, cut = _("Efficace per decorso del termine"), _grant(dossier, State.EFFECTIVE, due + timedelta(1))
    return advance(None, dossier, title, _with_restrictions(dossier, note, cut))


def _grant(dossier: Dossier, state: State, day: date, reference: str = "") -> str:
    """Give the configuration its title from `day`, or from the filing of a SCIA, and return what an order cuts from it.

    Silence lifts nothing: with no parere, what is granted is held to the impianto's limits and prescriptions.
    """
    dossier.state, dossier.decided_on, dossier.decision_reference = state, day, reference or str(dossier)
    if not dossier.outcome:
        dossier.configuration = hold_to_restrictions(dossier.configuration)
    cut, since = cut_text(dossier), dossier.filed_on if dossier.route.is_scia else day
    dossier.configuration = configurations.authorise_configuration(
        None, dossier.configuration, since, dossier.decision_reference
    )
    tell_overtaken(dossier)
    return cut


def _parere_gives_effect(dossier: Dossier) -> Dossier:
    assert dossier.parere_on
    cut = _grant(dossier, State.EFFECTIVE, dossier.parere_on)
    note = _("Non serve un'autorizzazione: vale la configurazione del parere, con le sue prescrizioni.")
    return note_step(None, dossier, _("Efficace con il parere favorevole"), _with_restrictions(dossier, note, cut))


def _notice_takes_effect(dossier: Dossier) -> Dossier:
    first = _first_day(dossier)
    cut = _grant(dossier, State.EFFECTIVE, min(dossier.filed_on, first or date.max))
    title = _("Efficace dalla presentazione")
    if first and first <= timezone.localdate():
        _put_on_air(None, dossier, first, dossier.filed_on)
        title = _("In esercizio dalla presentazione") if first == dossier.filed_on else _on_air_since(first)
    return note_step(None, dossier, title, _with_restrictions(dossier, dossier.route.then, cut))


def _first_day(dossier: Dossier) -> date | None:
    """The day on which a filing that is itself the notice of activation goes on air. None for any other."""
    if dossier.route.effect is not Effect.ALREADY_ON_AIR:
        return None
    return dossier.latest_version().starts_on or dossier.filed_on


def _on_air_since(day: date) -> str:
    return _("In esercizio dal %s") % format_date(day)


def follow_period(dossier: Dossier) -> Dossier:
    """Put the locked `dossier` of a temporary impianto on air from its first day, and end it after its last."""
    today = timezone.localdate()
    first = _first_day(dossier) if dossier.state == State.EFFECTIVE and not dossier.is_opposed else None
    if first and first <= today:
        _put_on_air(None, dossier, first, dossier.filed_on)
        advance(None, dossier, _on_air_since(first), _("È il primo giorno dichiarato."))
    last = removal_day(dossier)
    if last is None or last >= today:
        return dossier
    first_day_off, configuration = last + timedelta(1), audit.locked(dossier.configuration)
    if configuration.state == Configuration.State.ACTIVE:
        day = max(first_day_off, configuration.active_from or last)
        configurations.decommission_configuration(None, configuration, day)
        close_ceased(None, dossier.impianto)
        return audit.locked(dossier)
    if dossier.state not in Dossier.LIVE:
        return dossier
    dossier.state, dossier.closed_on = State.LAPSED, first_day_off
    discard(None, dossier)
    note = _("Il periodo dichiarato è finito il %s, e l'attivazione non è stata comunicata.") % format_date(last)
    if not moves.why_no_activation(dossier):
        note += " " + _("Se l'impianto ha trasmesso, l'attivazione si può ancora registrare.")
    return advance(None, dossier, _("Fine dell'impianto temporaneo"), note)


def _reopen(actor: User, dossier: Dossier) -> None:
    """Give back its title to a temporary impianto that ended before its activation was known."""
    configuration = audit.locked(dossier.configuration)
    configuration.state, dossier.closed_on = Configuration.State.AUTHORISED, None
    dossier.configuration = audit.save(actor, configuration, _("Attivazione comunicata dopo la fine del periodo"))


def settle_due_consents() -> None:
    """Record what follows from silence on every undecided dossier whose terms have passed."""
    today = timezone.localdate()
    others = Q(state__in=(*Dossier.AWAITING_PARERE, *Dossier.APPROVED)) & ~Q(procedure=Procedure.ISTANZA)
    for dossier in Dossier.objects.filter(Q(decision_due__lt=today) | others, state__in=Dossier.UNDECIDED):
        if dossier.consent_is_due(today):
            with transaction.atomic():
                settle_consent(audit.locked(dossier))


def _put_on_air(actor: User | None, dossier: Dossier, day: date, notified_on: date) -> None:
    dossier.configuration = configurations.activate_configuration(actor, dossier.configuration, day)
    impianto, filed = audit.locked(dossier.impianto), dossier.latest_version()
    impianto.name, impianto.code = filed.name, filed.code
    save_impianto(actor, impianto)
    close_ceased(actor, impianto)
    dossier.state, dossier.activated_on, dossier.activation_notified_on = State.ACTIVE, day, notified_on


def _for_gestore(actor: User, note: str) -> str:
    recorded = _("Registrato dall'agenzia su comunicazione del gestore.") if actor.is_arpa else ""
    return "\n".join(filter(None, (note, recorded)))


@transaction.atomic
def notify_activation(actor: User, dossier: Dossier, day: date, notified_on: date | None = None) -> Dossier:
    """Record that the dossier's configuration is on air from `day`, in place of the one that was.

    The gestore's own notice is of today; ARPA gives as `notified_on` the day of one that came by PEC. A late notice is
    recorded all the same, and says that it is late.
    """
    dossier = begin(actor, dossier, FILERS)
    require_filer(actor, dossier)
    forbid(moves.why_no_activation(settle_consent(dossier)))
    if dossier.state in Dossier.APPROVED:
        _parere_gives_effect(dossier)
    notified_on = notified_on if notified_on and actor.is_arpa else timezone.localdate()
    check_day(day, None, "")
    check_day(notified_on, day, _("L'attivazione"), "notified_on")
    if (last := removal_day(dossier)) and day > last:
        raise ValidationError(
            {"day": _("L'ultimo giorno dell'impianto è il %s: la data lo segue.") % format_date(last)}
        )
    no_room = why_no_room(dossier)
    if not actor.is_arpa:  # The agency records what has happened, lawful or not.
        forbid(no_room)
    if dossier.state == State.LAPSED:
        _reopen(actor, dossier)
    cut, lines = cut_text(dossier), [f"{_on_air_since(day)}."]
    if no_room or lacks_title(dossier):
        lines.append(_("Questa configurazione non poteva essere attivata: va ridotta o spenta."))
    if last and (first := dossier.latest_version().starts_on) and day < first:
        lines.append(_("Il primo giorno dichiarato era il %s.") % format_date(first))
    _put_on_air(actor, dossier, day, notified_on)
    if notified_on > (due := activation_notice_due(day)):
        late = _("Comunicata il %(day)s, oltre i 15 giorni, scaduti il %(due)s.")
        lines.append(late % {"day": format_date(notified_on), "due": format_date(due)})
    if dossier.decided_on and day < dossier.decided_on:
        lines.append(_("L'attivazione ha preceduto il parere e la scadenza del suo termine."))
    if dossier.build_due and day > dossier.build_due and not dossier.built_on:
        lines.append(_("Le opere andavano realizzate entro il %s.") % format_date(dossier.build_due))
    note = _with_restrictions(dossier, _for_gestore(actor, " ".join(lines)), cut)
    return follow_period(advance(actor, dossier, _("Attivazione comunicata"), note))


@transaction.atomic
def withdraw(actor: User, dossier: Dossier, note: str = "") -> Dossier:
    """Withdraw a dossier. Its gestore may do so until the impianto goes on air or the Comune refuses."""
    dossier = begin(actor, dossier, FILERS)
    require_filer(actor, dossier)
    require_state(dossier, (*Dossier.UNDECIDED, *Dossier.GRANTED))
    dossier.state, dossier.closed_on = State.WITHDRAWN, timezone.localdate()
    discard(actor, dossier)
    title = _("%s ritirata") % dossier.route.noun
    return advance(actor, dossier, title, _for_gestore(actor, note.strip()), tell_asl=True)


@transaction.atomic
def decommission(actor: User, impianto: Impianto, day: date) -> Configuration:
    """Take a gestore's own impianto off the air, whether a dossier or an imported register brought it."""
    require(actor, Role.GESTORE)
    if impianto.gestore_id != actor.gestore_id:
        raise PermissionDenied
    active = impianto.configurations.filter(state=Configuration.State.ACTIVE).first()
    if active is None:
        raise ConflictError(_("L'impianto non risulta attivo."))
    ceased = configurations.decommission_configuration(actor, active, day)
    if not close_ceased(actor, impianto):
        facts = {"gestore": impianto.gestore, "name": impianto, "day": format_date(day)}
        outbox.notify(
            [*addresses.of_arpa(), *addresses.of_gestore(impianto.gestore), *addresses.of_bodies(impianto.site.comune)],
            _("Dismissione di «%(name)s»") % facts,
            _("%(gestore)s comunica che l'impianto «%(name)s» è dismesso dal %(day)s.") % facts,
            url=impianto.get_absolute_url(),
        )
    return ceased


@transaction.atomic
def close_ceased(actor: User | None, impianto: Impianto | None = None) -> int:
    """Close the dossiers whose configuration has left the air, also by ARPA's own entry in the catasto."""
    ceased = Dossier.objects.filter(state=State.ACTIVE, configuration__state=Configuration.State.SUPERSEDED)
    locked = map(audit.locked, ceased.filter(impianto=impianto) if impianto else ceased)
    dossiers = [dossier for dossier in locked if dossier.state == State.ACTIVE]
    for dossier in dossiers:
        dossier.closed_on = day = dossier.configuration.active_until
        assert day
        if dossier.impianto.configurations.on_air(day).exists():
            dossier.state, title = State.SUPERSEDED, _("Configurazione sostituita")
        else:
            dossier.state, title = State.DECOMMISSIONED, _("Impianto dismesso")
        advance(actor, dossier, title, _("Dal %s.") % format_date(day))
    return len(dossiers)
