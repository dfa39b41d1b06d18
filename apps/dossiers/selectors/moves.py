"""Who may take a dossier's steps, and why one cannot be taken now. Each `why_no…` gives nothing if it can."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Body, User
from apps.accounts.roles import Role
from apps.dossiers.models import Dossier, ParereOutcome
from apps.dossiers.rules.procedures import Effect, Move
from apps.formats.values.dates import format_date

State = Dossier.State
BEFORE_DECISION = (*Dossier.UNDECIDED, State.TACIT_CONSENT)
"""An act adopted within the term holds even if it is recorded after it, so long as nothing went on air."""


def may_decide(user: User, dossier: Dossier) -> bool:
    """Whether `user` may record the Comune's acts on a dossier.

    The Comune decides, never a Provincia or a Regione. ARPA records the act of a Comune that has no login.
    """
    town_hall = User.objects.filter(is_active=True, body__kind=Body.Kind.COMUNE, body__comuni=dossier.comune_id)
    if user.role == Role.AUTHORITY:
        return town_hall.filter(pk=user.pk).exists()
    return user.is_arpa and not town_hall.exists()


def acts_for_gestore(user: User, dossier: Dossier) -> bool:
    """Whether `user` may record the gestore's steps: ARPA may, if it entered the filing or the gestore has no login."""
    if not user.is_arpa:
        return user.role == Role.GESTORE and user.gestore_id == dossier.gestore_id
    has_login = User.objects.filter(is_active=True, gestore=dossier.gestore_id).exists()
    return not has_login or dossier.versions.filter(transcribed=True).exists()


def why_not_in(dossier: Dossier, states: Sequence[str]) -> str:
    """Why a step that needs one of `states` cannot be taken."""
    message = _("L'operazione non è possibile: lo stato dell'istanza è «%s».")
    return "" if dossier.state in states else message % dossier.get_state_display()


def _why_not(dossier: Dossier, move: Move, what: str, states: Sequence[str] = ()) -> str:
    if not (route := dossier.route).has(move):
        message = _("Questo procedimento (%(kind)s, %(article)s) non prevede %(what)s.")
        return message % {"kind": route.label, "article": route.article, "what": what}
    return why_not_in(dossier, states) if states else ""


def why_no_request(dossier: Dossier) -> str:
    """Why ARPA can no longer ask for documents, or nothing if it can."""
    if cause := _why_not(dossier, Move.ARPA_REQUEST, _("una richiesta di integrazioni")):
        return cause
    if dossier.requested_on:
        message = _("Le integrazioni si chiedono una volta sola, e sono già state chieste il %s.")
        return message % format_date(dossier.requested_on)
    if timezone.localdate() > dossier.terms.request_due:
        return _("Il termine per chiedere integrazioni è scaduto il %s.") % format_date(dossier.terms.request_due)
    return why_not_in(dossier, Dossier.WITH_ARPA)


def why_no_comune_request(dossier: Dossier) -> str:
    """Why the Comune's request for documents cannot be recorded."""
    if dossier.comune_requested_on:
        message = _("Il Comune chiede integrazioni una volta sola, e le ha già chieste il %s.")
        return message % format_date(dossier.comune_requested_on)
    return _why_not(dossier, Move.COMUNE_REQUEST, _("integrazioni chieste dal Comune"), BEFORE_DECISION)


def why_no_comune_answer(dossier: Dossier) -> str:
    """Why the arrival of the Comune's documents cannot be recorded, or its day corrected."""
    if not dossier.comune_requested_on:
        return _("Il Comune non ha chiesto integrazioni.")
    return why_not_in(dossier, BEFORE_DECISION)


def why_no_dissent(dossier: Dossier) -> str:
    """Why an authority's dissent cannot be recorded."""
    if dossier.dissent_on:
        return _("È già registrato un dissenso, del %s.") % format_date(dossier.dissent_on)
    return _why_not(dossier, Move.DISSENT, _("un dissenso che impedisca il silenzio assenso"), BEFORE_DECISION)


def why_no_warning(dossier: Dossier) -> str:
    """Why the notice before a refusal cannot be recorded."""
    if dossier.warned_on:
        return _("Il preavviso di diniego è già stato dato il %s.") % format_date(dossier.warned_on)
    return _why_not(dossier, Move.REFUSAL_NOTICE, _("il preavviso di diniego"), BEFORE_DECISION)


def why_no_reply(dossier: Dossier) -> str:
    """Why the gestore's reply to that notice cannot be recorded."""
    if not dossier.warned_on:
        return _("Non c'è un preavviso di diniego a cui rispondere.")
    if dossier.replied_on:
        return _("Le osservazioni sono già state presentate il %s.") % format_date(dossier.replied_on)
    return why_not_in(dossier, Dossier.UNDECIDED)


def why_no_authorisation(dossier: Dossier) -> str:
    """Why the Comune's authorisation cannot be recorded."""
    return _why_not(dossier, Move.AUTHORISATION, _("un'autorizzazione"), Dossier.APPROVED)


def is_ban(dossier: Dossier) -> bool:
    """Whether the Comune's refusal would be the ban that follows a negative parere, which has no term here."""
    return dossier.route.has(Move.BAN) and dossier.outcome == ParereOutcome.NEGATIVE


def why_no_refusal(dossier: Dossier) -> str:
    """Why the Comune's refusal or ban cannot be recorded. A SCIA can be on air while the Comune's term still runs."""
    states = BEFORE_DECISION if dossier.route.effect is Effect.BY_CONSENT else Dossier.OPEN_TO_PARERE
    if is_ban(dossier):
        return why_not_in(dossier, states)
    return _why_not(dossier, Move.REFUSAL, _("un diniego del Comune"), states)


def why_no_activation(dossier: Dossier) -> str:
    """Why the activation cannot be notified."""
    if dossier.route.effect is Effect.BY_CONSENT:
        return "" if dossier.consent_is_due(timezone.localdate()) else why_not_in(dossier, Dossier.GRANTED)
    if dossier.is_opposed:
        return _("Il parere dell'agenzia è negativo: l'impianto non può essere attivato.")
    if dossier.state == State.LAPSED and dossier.route.max_days_on_air and dossier.decided_on:
        return ""  # A temporary impianto may have come and gone before the agency heard of it.
    if dossier.state in Dossier.AWAITING_PARERE and dossier.needed_route:
        return _("Non ricorrono le condizioni del procedimento: l'attivazione si registra dopo un parere favorevole.")
    if dossier.state in Dossier.AWAITING_PARERE and not dossier.consent_is_due(timezone.localdate()):
        if due := dossier.silence_due:
            return _("L'attivazione si registra dopo il parere, oppure dopo il %s.") % format_date(due)
        return _("L'attivazione si registra dopo le integrazioni e il parere.")
    return why_not_in(dossier, Dossier.LIVE)


def why_no_works_check(dossier: Dossier) -> str:
    """Why it cannot be recorded whether the works were built."""
    if dossier.built_on:
        return _("Le opere risultano realizzate il %s.") % format_date(dossier.built_on)
    return _why_not(dossier, Move.LAPSE, _("un termine per le opere"), Dossier.GRANTED)
