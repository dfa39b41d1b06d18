"""What every step of a dossier does: lock it, check its state, then save, note and announce the change."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Body, Comune, User
from apps.catasto.models import Configuration
from apps.common.errors import ConflictError
from apps.documents.models import Document
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.models import Dossier, Step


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
    if dossier.state not in states:
        message = _("L'operazione non è possibile: lo stato dell'istanza è «%s».")
        raise ConflictError(message % dossier.get_state_display())


def terms_in_force(procedure: str, comune: Comune) -> dict[str, Any]:
    """The fields in which a new dossier keeps the terms of the day on which it is entered."""
    agency = Agency.current()
    return {
        "request_days": agency.request_days,
        "parere_days": agency.parere_days,
        "tacit_consent_days": agency.tacit_consent_days,
        "request_pauses_term": agency.request_pauses_term,
    }


def set_terms(dossier: Dossier) -> None:
    """Set the dossier's due dates from its terms, without saving.

    Consent is never tacit after a negative parere, even one that was later corrected.
    """
    dossier.parere_due = dossier.terms.parere_due
    dossier.decision_due = None if dossier.had_negative_parere else dossier.terms.decision_due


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
    set_terms(dossier)
    dossier.configuration = dossier.configuration.standing()
    audit.save(actor, dossier, title)
    author = str(actor.gestore or actor.body or Agency.current().short_name) if actor else ""
    Step.objects.create(dossier=dossier, author=author, title=title, note=note, document=document)
    bodies = (Body.Kind.COMUNE, Body.Kind.ASL) if tell_asl else (Body.Kind.COMUNE,)
    outbox.notify(
        [*of_arpa(dossier), *addresses.of_gestore(dossier.gestore), *addresses.of_bodies(dossier.comune, *bodies)],
        f"{dossier}: {title[0].lower()}{title[1:]}",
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
