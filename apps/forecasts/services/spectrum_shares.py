"""Recording the operators' shares, and their temporary increases. Forecasts that they change become stale."""

import calendar
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import Configuration, Service
from apps.common.errors import ConflictError
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.models.spectrum_shares import titled_mobile
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

KEEPERS = (Role.RESPONSABILE, Role.ADMINISTRATOR)
WHOLE_PERCENT = 100.05
"""Shares that were rounded for publication may add up to a little over 100."""
MONTHS_BEFORE_AN_INCREASE = 6  # art. 44 c. 1-ter
State = Configuration.State


@transaction.atomic
def save_share(actor: User, share: SpectrumShare) -> SpectrumShare:
    """Save a share, unless on some day all operators' would add up to more than the whole."""
    require(actor, *KEEPERS)
    audit.save(actor, share)
    _require_within_whole()
    return share


@transaction.atomic
def delete_share(actor: User, share: SpectrumShare) -> None:
    """Delete a share that was entered by mistake. The operator's earlier one then goes on."""
    require(actor, *KEEPERS)
    audit.delete(actor, share)
    _require_within_whole()


def _require_within_whole() -> None:
    for day in sorted(set(SpectrumShare.objects.values_list("valid_from", flat=True))):
        total = sum(filter(None, SpectrumShare.objects.percents_on(day).values()))
        if total > WHOLE_PERCENT:
            message = _("Dal %(day)s le quote sommerebbero al %(total)s %%: registra prima quelle che diminuiscono.")
            raise ConflictError(message % {"day": format_date(day), "total": format_number(round(total, 2))})


@transaction.atomic
def save_increase(actor: User, increase: ShareIncrease) -> ShareIncrease:
    """Save a temporary increase, if the law's conditions hold. Bringing its end forward is always allowed."""
    require(actor, Role.RESPONSABILE)
    stored = ShareIncrease.objects.filter(pk=increase.pk).first()
    audit.save(actor, increase)
    audit.locked(increase.site)
    kept = ("gestore_id", "site_id", "percent", "starts_on")
    is_same = stored is not None and all(getattr(stored, name) == getattr(increase, name) for name in kept)
    if not (stored and is_same and increase.ends_on <= stored.ends_on):
        percents = SpectrumShare.objects.percents_on(increase.starts_on)
        _require_above_share(increase, percents.get(increase.gestore_id))
        _require_six_months(increase)
        _require_room(increase, percents)
    return increase


@transaction.atomic
def delete_increase(actor: User, increase: ShareIncrease) -> None:
    """Delete an increase that was entered by mistake."""
    require(actor, Role.RESPONSABILE)
    audit.delete(actor, increase)


def _require_above_share(increase: ShareIncrease, percent: float | None) -> None:
    if percent is None:
        raise ValidationError({"gestore": _("In quella data il gestore non ha una quota: registra prima quella.")})
    if increase.percent <= percent:
        message = _("Indica la quota complessiva, maggiore di quella ordinaria (%s %%).")
        raise ValidationError({"percent": message % format_number(percent)})


def _require_six_months(increase: ShareIncrease) -> None:
    own = titled_mobile().filter(impianto__site=increase.site_id, impianto__gestore=increase.gestore_id)
    days = [day for day in own.values_list("titled_on", flat=True) if day]  # type: ignore[misc]
    if not days:
        message = _("Nel sito il catasto non ha un impianto mobile del gestore con la data dell'autorizzazione.")
        raise ValidationError({"site": message})
    if increase.starts_on < (first := _months_after(min(days), MONTHS_BEFORE_AN_INCREASE)):
        message = _("Un incremento può iniziare sei mesi dopo l'autorizzazione, cioè dal %s.")
        raise ValidationError({"starts_on": message % format_date(first)})


def _months_after(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _require_room(increase: ShareIncrease, percents: dict[int, float | None]) -> None:
    """Each operator that is at the site, or has asked to be, keeps its share and its own increase."""
    here = Configuration.objects.filter(impianto__site=increase.site_id, impianto__service=Service.MOBILE)
    present = here.filter(state__in=(State.PROPOSED, State.AUTHORISED, State.ACTIVE))
    taken = {pk: percents.get(pk) or 0.0 for pk in present.values_list("impianto__gestore", flat=True)}
    begun = ShareIncrease.objects.with_ends().filter(site=increase.site_id, starts_on__lte=increase.ends_on)
    for other in (each for each in begun.exclude(pk=increase.pk) if each.last_day >= increase.starts_on):
        if other.gestore_id == increase.gestore_id:
            raise ValidationError({"starts_on": _("In quel periodo il gestore ha già un incremento in questo sito.")})
        taken[other.gestore_id] = max(taken.get(other.gestore_id, 0.0), other.percent)
    others = sum(percent for pk, percent in taken.items() if pk != increase.gestore_id)
    if increase.percent + others > WHOLE_PERCENT:
        message = _("Gli altri operatori del sito, con le loro domande, lasciano libero al più il %s %%.")
        raise ValidationError({"percent": message % format_number(round(max(100 - others, 0), 2))})
