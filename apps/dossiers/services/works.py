"""Works must be built within twelve months (art. 44 c. 11). A station may be built and silent, so a person decides."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.common.errors import ConflictError
from apps.dossiers.models import Dossier
from apps.dossiers.selectors import moves
from apps.dossiers.services.decisions import DECIDERS, discard
from apps.dossiers.services.steps import advance, begin, check_day, forbid, written
from apps.formats.values.dates import format_date


def require_checker(actor: User, dossier: Dossier) -> None:
    """Refuse all but ARPA and the dossier's Comune."""
    if not (actor.is_arpa or moves.may_decide(actor, dossier)):
        raise PermissionDenied(_("Lo stato delle opere lo registrano il Comune o l'agenzia."))


def _checking(actor: User, dossier: Dossier) -> Dossier:
    dossier = begin(actor, dossier, DECIDERS)
    require_checker(actor, dossier)
    forbid(moves.why_no_works_check(dossier))
    return dossier


def flag_unbuilt() -> None:
    """Tell everyone, once, of each dossier whose twelve months have passed with no word of its works."""
    unflagged = Dossier.objects.unbuilt().filter(works_flagged_on=None)
    for seen in unflagged:
        with transaction.atomic():
            dossier = audit.locked(seen)
            if dossier.build_due and unflagged.filter(pk=dossier.pk).exists():
                dossier.works_flagged_on = timezone.localdate()
                note = _(
                    "Le opere andavano realizzate entro il %s, e non risulta l'attivazione. Finché il Comune o "
                    "l'agenzia non registrano la decadenza, l'impianto resta sommato nelle previsioni."
                )
                advance(None, dossier, _("Dodici mesi senza attivazione"), note % format_date(dossier.build_due))


@transaction.atomic
def record_built(actor: User, dossier: Dossier, day: date, note: str) -> Dossier:
    """Record that the works were finished on `day`, in time. The silent station stays in the forecasts."""
    dossier = _checking(actor, dossier)
    check_day(day, dossier.filed_on, _("La presentazione"))
    if dossier.build_due and day > dossier.build_due:
        message = _("Le opere andavano realizzate entro il %s: se sono successive, registra la decadenza.")
        raise ConflictError(message % format_date(dossier.build_due))
    note = written(note, "note", _("Indica da che cosa risulta che le opere sono realizzate."))
    dossier.built_on = day
    return advance(actor, dossier, _("Opere realizzate"), _("Ultimate il %s.") % format_date(day) + f"\n{note}")


@transaction.atomic
def record_lapse(actor: User, dossier: Dossier, note: str) -> Dossier:
    """Record that the works were not built in time. The configuration leaves the forecasts."""
    dossier = _checking(actor, dossier)
    assert dossier.build_due
    if timezone.localdate() <= dossier.build_due:
        raise ConflictError(_("Le opere si possono realizzare fino al %s.") % format_date(dossier.build_due))
    note = written(note, "note", _("Indica da che cosa risulta che le opere non sono state realizzate."))
    dossier.state, dossier.closed_on = Dossier.State.LAPSED, timezone.localdate()
    discard(actor, dossier)
    return advance(actor, dossier, _("Decadenza per opere non realizzate"), note)
