"""What every step of a case shares: the lock, the timeline and the state."""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.twins import twin_obstacle
from apps.campaigns.selectors.staleness import is_stale
from apps.common.errors import ConflictError
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Case, Event, Obligation, Round

MAX_REASON_CHARS = 2000


def begin(actor: User, round: Round, *roles: str, current: bool = True, closed_too: bool = False) -> Round:
    """The round as it is now, with its case locked until the transaction ends."""
    require(actor, *roles)
    if not Round.objects.visible_to(actor).filter(pk=round.pk).exists():
        raise PermissionDenied(_("Questo risanamento non ti riguarda."))
    case = audit.locked(round.case)
    round = Round.objects.get(pk=round.pk)
    round.case = case
    if case.closed_on and not closed_too:
        raise ConflictError(_("Il risanamento è chiuso dal %(day)s.") % {"day": format_date(case.closed_on)})
    if current and not round.is_current:
        raise ConflictError(_("Questa fase è conclusa: il risanamento prosegue nella successiva."))
    return round


def note(
    actor: User | None, round: Round, text: str, *, about: Obligation | None = None, internal: bool = False
) -> None:
    """Add a line to the timeline. One `about` an obligation is hidden from the other gestori."""
    audience = Event.Audience.AGENCY if internal else Event.Audience.CONCERNED if about else Event.Audience.ALL
    gestore_id = about.gestore_id if about else None
    Event.objects.create(round=round, actor=actor, text=text, audience=audience, gestore_id=gestore_id)


def settle(actor: User | None, case: Case) -> None:
    """Bring a locked, open case's state in line with its last round."""
    round = case.last_round()
    if round.edition is None:
        state = Case.State.OPENED
    elif round.recheck_campaign_id:
        state = Case.State.RECHECK
    elif not (round.edition.adoptions.exists() or round.edition.is_withdrawn):
        state = Case.State.ISSUED
    elif order := round.standing_order():
        state = Case.State.ADOPTED if order.obligations.pending().exists() else Case.State.COMPLETED
    else:
        state = Case.State.OPENED
    case.state = state
    audit.save(actor, case)


def unusable(evaluation: Evaluation) -> str:
    """Why no act can rest on this evaluation; empty if one can."""
    if evaluation.inputs.is_comparison:
        return _("La valutazione usa un regime scelto solo per confronto: toglilo dalla campagna e valutala di nuovo.")
    if is_stale(evaluation):
        return _("La valutazione non è aggiornata: valuta di nuovo la campagna. %s") % evaluation.why_stale
    return twin_obstacle(evaluation.inputs)


def written(text: str, field: str, missing: str, most: int = MAX_REASON_CHARS) -> str:
    """A reason or a reference, stripped and checked. An empty one is refused with `missing`, if that is given."""
    text = text.strip()
    if not text and missing:
        raise ValidationError({field: missing})
    if len(text) > most or "\x00" in text:
        raise ValidationError({field: _("Serve un testo di non più di %(most)s caratteri.") % {"most": most}})
    return text


def check_day(day: date, earliest: date, what: str, field: str = "day") -> None:
    """Refuse a day of a past event that is in the future, or before `earliest`, which is the day of `what`."""
    if day > timezone.localdate():
        raise ValidationError({field: _("La data è nel futuro: si registra ciò che è già avvenuto.")})
    if day < earliest:
        message = _("La data non può precedere %(what)s, del %(day)s.")
        raise ValidationError({field: message % {"what": what, "day": format_date(earliest)}})


def check_term(days: int) -> int:
    """Return `days` if it is a term of 1 to 730 days, and refuse it otherwise."""
    if not 1 <= days <= 730:
        raise ValidationError({"term_days": _("Il termine va da 1 a 730 giorni.")})
    return days
