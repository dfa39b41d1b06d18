"""What every step of a dossier does: lock it, check its state, then save, note and announce the change."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Body, Comune, User
from apps.catasto.models import Configuration
from apps.catasto.services.guards import check_past
from apps.common.errors import ConflictError
from apps.documents.models import Document
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.models import Dossier, Step
from apps.dossiers.rules.deadlines import build_due
from apps.dossiers.rules.procedures import ROUTES, Effect, Move
from apps.dossiers.selectors.moves import why_not_in
from apps.formats.values.dates import format_date


def begin(actor: User, dossier: Dossier, roles: Sequence[str], states: Sequence[str] = ()) -> Dossier:
    """The dossier as it is now, locked, if `actor` has one of `roles` and sees it, and it is in one of `states`."""
    require(actor, *roles)
    if not Dossier.objects.visible_to(actor).filter(pk=dossier.pk).exists():
        raise PermissionDenied
    stored = audit.locked(dossier)
    if states:
        require_state(stored, states)
    return stored


def require_state(dossier: Dossier, states: Sequence[str]) -> None:
    """Refuse a step if the dossier is in none of `states`."""
    forbid(why_not_in(dossier, states))


def forbid(cause: str) -> None:
    """Refuse a step for `cause`, if there is one."""
    if cause:
        raise ConflictError(cause)


def written(text: str, field: str, message: str) -> str:
    """`text` without the space around it. If nothing is left, `field` gets `message`."""
    if not text.strip():
        raise ValidationError({field: message})
    return text.strip()


def check_day(day: date, earliest: date | None, what: str, field: str = "day") -> None:
    """Refuse a day in the future, or before the `earliest`, which is that of `what`."""
    check_past(day, field)
    if earliest and day < earliest:
        message = _("%(what)s è del %(day)s: la data la precede.") % {"what": what, "day": format_date(earliest)}
        raise ValidationError({field: message})


def terms_in_force(procedure: str, comune: Comune) -> dict[str, Any]:
    """The fields in which a new dossier keeps the terms of the day on which it is entered. 0 days is no term."""
    agency, route = Agency.current(), ROUTES[procedure]
    comune_days = route.comune_days or 0
    if route.effect is Effect.BY_CONSENT:
        comune_days = min(agency.tacit_consent_days, comune.consent_days or agency.tacit_consent_days)
    return {
        "request_days": agency.request_days if route.has(Move.ARPA_REQUEST) else 0,
        "parere_days": route.objection_days or (agency.parere_days if route.has_parere_term else 0),
        "tacit_consent_days": comune_days,
        "request_pauses_term": agency.request_pauses_term and route.has(Move.ARPA_PAUSE),
        "warning_pauses_term": agency.warning_pauses_term and route.has(Move.REFUSAL_NOTICE),
        "local_holiday": comune.patron_day,
        "earlier_rules": False,
    }


def set_terms(dossier: Dossier) -> None:
    """Set the dossier's due dates from its terms, without saving.

    Consent is never tacit after a dissent, or after a negative parere, even one that was later corrected.
    """
    route, terms = dossier.route, dossier.terms
    is_barred = route.effect is Effect.BY_CONSENT and (dossier.had_negative_parere or dossier.dissent_on)
    dossier.parere_due, dossier.decision_due = terms.parere_due, None if is_barred else terms.decision_due
    if dossier.decided_on is None:
        dossier.build_due = None
    elif dossier.state in Dossier.GRANTED and route.has(Move.LAPSE):
        dossier.build_due = build_due(dossier.decided_on)


def note_step(
    actor: User | None, dossier: Dossier, title: str, note: str = "", document: Document | None = None
) -> Dossier:
    """Save the locked `dossier` with a line in its timeline, and write to nobody."""
    set_terms(dossier)
    dossier.configuration = dossier.configuration.standing()
    audit.save(actor, dossier, title)
    author = str(actor.gestore or actor.body or Agency.current().short_name) if actor else ""
    Step.objects.create(dossier=dossier, author=author, title=title, note=note, document=document)
    return dossier


def follow_prescribed(prescribed: Configuration) -> None:
    """Point a dossier at the configuration that has taken the place of the one that it filed."""
    Dossier.objects.filter(configuration=prescribed.filed_id).update(configuration=prescribed)


def advance(
    actor: User | None,
    dossier: Dossier,
    title: str,
    note: str = "",
    *,
    document: Document | None = None,
    tell_asl: bool = False,
) -> Dossier:
    """Save the locked `dossier`, and tell the gestore, the Comune and ARPA. `note` is read by all who see it."""
    note_step(actor, dossier, title, note, document)
    is_routine = dossier.route.is_notice and dossier.state == Dossier.State.SUBMITTED  # Its triage calls ARPA, or not.
    arpa = [] if is_routine else of_arpa(dossier)
    bodies = (Body.Kind.COMUNE, Body.Kind.ASL) if tell_asl else (Body.Kind.COMUNE,)
    outbox.notify(
        [*arpa, *addresses.of_gestore(dossier.gestore), *addresses.of_bodies(dossier.comune, *bodies)],
        f"{dossier}: {title if title[:2].isupper() else title[0].lower() + title[1:]}",
        "\n\n".join(
            filter(None, (f"{dossier}, {dossier.name} ({dossier.gestore}), {dossier.comune}.", f"{title}.", note))
        ),
        url=dossier.get_absolute_url(),
    )
    return dossier


def of_arpa(dossier: Dossier) -> list[str]:
    """The agency's addresses to notify: that of whoever has the dossier in charge or, until someone does, all."""
    owner = dossier.assignee
    return [owner.email] if owner and owner.is_active and owner.is_arpa and owner.email else addresses.of_arpa()
