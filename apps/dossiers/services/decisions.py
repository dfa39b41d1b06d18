"""From the Comune's decision, or its silence, to the impianto's last day."""

from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Body, User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import Configuration, Impianto
from apps.catasto.selectors.restrictions import binding_prescriptions
from apps.catasto.services import configurations
from apps.catasto.services.guards import check_past
from apps.catasto.services.impianti import save_impianto
from apps.catasto.services.prescriptions import hold_to_restrictions
from apps.common.errors import ConflictError
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.models import Dossier
from apps.dossiers.selectors.earlier_acts import cut_text
from apps.dossiers.services.steps import advance, begin, require_state
from apps.formats.values.dates import format_date

State = Dossier.State
DECIDERS = (Role.AUTHORITY, *ARPA)


def may_decide(user: User, dossier: Dossier) -> bool:
    """Whether `user` may record the decision on a dossier.

    The Comune decides, never a Provincia or a Regione. ARPA records the act of a Comune that has no login.
    """
    town_hall = User.objects.filter(is_active=True, body__kind=Body.Kind.COMUNE, body__comuni=dossier.comune_id)
    if user.role == Role.AUTHORITY:
        return town_hall.filter(pk=user.pk).exists()
    return user.is_arpa and not town_hall.exists()


def require_decider(actor: User, dossier: Dossier) -> None:
    if not may_decide(actor, dossier):
        raise PermissionDenied(_("Sull'istanza decide il Comune."))


def _deciding(actor: User, dossier: Dossier, states: tuple[str, ...], day: date, reference: str) -> Dossier:
    dossier = begin(actor, dossier, DECIDERS)
    require_decider(actor, dossier)
    require_state(dossier, states)
    check_past(day)
    if day < dossier.submitted_on:
        raise ValidationError({"day": _("L'istanza è del %s: la data la precede.") % format_date(dossier.submitted_on)})
    if dossier.decision_due and day > dossier.decision_due:
        message = _("Il termine è scaduto il %s, e il consenso si è già formato per silenzio assenso.")
        raise ConflictError(message % format_date(dossier.decision_due))
    if not reference.strip():
        raise ValidationError({"reference": _("Indica il numero del provvedimento.")})
    dossier.decided_on, dossier.decision_reference = day, reference.strip()
    return dossier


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
    dossier = _deciding(actor, dossier, Dossier.APPROVED, day, reference)
    if dossier.parere_on and day < dossier.parere_on:
        raise ValidationError({"day": _("Il parere è del %s: la data lo precede.") % format_date(dossier.parere_on)})
    dossier.state = State.AUTHORISED
    note = _with_restrictions(dossier, _act(dossier, note), cut_text(dossier))
    configurations.authorise_configuration(actor, dossier.configuration, day, dossier.decision_reference)
    return advance(actor, dossier, _("Autorizzazione del Comune"), note)


@transaction.atomic
def refuse(actor: User, dossier: Dossier, day: date, reference: str, note: str) -> Dossier:
    """Record the Comune's refusal.

    One adopted within the term holds even if it is recorded after it, so long as nothing went on air.
    """
    dossier = _deciding(actor, dossier, (*Dossier.UNDECIDED, State.TACIT_CONSENT), day, reference)
    if not note.strip():
        raise ValidationError({"note": _("Un diniego va motivato.")})
    dossier.state, dossier.closed_on = State.REFUSED, day
    discard(actor, dossier)
    return advance(actor, dossier, _("Diniego del Comune"), _act(dossier, note))


def discard(actor: User | None, dossier: Dossier) -> None:
    """Discard the dossier's configuration in the catasto, unless that is already done."""
    if audit.locked(dossier.configuration).state != Configuration.State.DISCARDED:
        configurations.discard_configuration(actor, dossier.configuration)


def settle_consent(dossier: Dossier) -> Dossier:
    """Record on the locked `dossier` the tacit consent that is due, as of the first day after the term.

    Silence lifts nothing: with no parere, what is authorised is held to the impianto's limits and prescriptions.
    """
    if not dossier.consent_is_due(timezone.localdate()):
        return dossier
    assert dossier.decision_due
    dossier.state, dossier.decided_on = State.TACIT_CONSENT, dossier.decision_due + timedelta(1)
    dossier.decision_reference = _("Silenzio assenso sull'istanza n. %s") % dossier.reference
    if not dossier.outcome:
        dossier.configuration = hold_to_restrictions(dossier.configuration)
    cut = cut_text(dossier)
    configurations.authorise_configuration(None, dossier.configuration, dossier.decided_on, dossier.decision_reference)
    note = _("Il termine è scaduto il %s senza un diniego né un parere negativo.") % format_date(dossier.decision_due)
    return advance(None, dossier, _("Silenzio assenso"), _with_restrictions(dossier, note, cut))


def settle_due_consents() -> None:
    """Record tacit consent on every undecided dossier whose term has passed."""
    for dossier in Dossier.objects.filter(state__in=Dossier.UNDECIDED, decision_due__lt=timezone.localdate()):
        with transaction.atomic():
            settle_consent(audit.locked(dossier))


@transaction.atomic
def notify_activation(actor: User, dossier: Dossier, day: date) -> Dossier:
    """Record that the dossier's configuration is on air from `day`, in place of the one that was."""
    dossier = settle_consent(begin(actor, dossier, [Role.GESTORE]))
    require_state(dossier, Dossier.GRANTED)
    cut = cut_text(dossier)
    configurations.activate_configuration(actor, dossier.configuration, day)
    impianto, filed = audit.locked(dossier.impianto), dossier.latest_version()
    impianto.name, impianto.code = filed.name, filed.code
    save_impianto(actor, impianto)
    close_ceased(actor, impianto)
    dossier.state, dossier.activated_on = State.ACTIVE, day
    note = _with_restrictions(dossier, _("In esercizio dal %s.") % format_date(day), cut)
    return advance(actor, dossier, _("Attivazione comunicata"), note)


@transaction.atomic
def withdraw(actor: User, dossier: Dossier, note: str = "") -> Dossier:
    """Withdraw a dossier. Its gestore may do so until the impianto goes on air or the Comune refuses."""
    dossier = begin(actor, dossier, [Role.GESTORE], (*Dossier.UNDECIDED, *Dossier.GRANTED))
    dossier.state, dossier.closed_on = State.WITHDRAWN, timezone.localdate()
    discard(actor, dossier)
    return advance(actor, dossier, _("Istanza ritirata"), note.strip(), tell_asl=True)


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
