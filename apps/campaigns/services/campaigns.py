"""Creating, editing, publishing and deleting a campaign."""

from collections.abc import Iterable
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, User
from apps.accounts.roles import ARPA
from apps.campaigns.models import BroadbandReading, Campaign, Instrument, NarrowbandReading, Point
from apps.campaigns.rules.twins import twin_obstacle
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.points import save_point
from apps.campaigns.services.sources import align_with_catasto, list_undeclared
from apps.campaigns.services.staleness import review
from apps.campaigns.services.steps import warn_of_acts
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import regime_for

MAX_DAYS_AHEAD = 366


@transaction.atomic
def create_campaign(
    actor: User,
    campaign: Campaign,
    *,
    technicians: Iterable[User] | None = None,
    instruments: Iterable[Instrument] = (),
    points: Iterable[Point] = (),
) -> Campaign:
    """Store a new campaign with its unsaved `points`.

    Its sources are the site's impianti on air that day, and the undeclared emitters last heard there.
    """
    require(actor, *ARPA)
    _check_day(campaign)
    people = _technicians([actor] if technicians is None else technicians)
    audit.save(actor, campaign, sets={"technicians": people, "instruments": list(instruments)})
    align_with_catasto(actor, campaign)
    list_undeclared(actor, campaign)
    for point in points:
        point.campaign = campaign
        save_point(actor, point)
    campaign.refresh_from_db(fields=["revision"])
    return campaign


@transaction.atomic
def update_campaign(
    actor: User,
    campaign: Campaign,
    *,
    technicians: Iterable[User] | None = None,
    instruments: Iterable[Instrument] | None = None,
) -> Campaign:
    """Save an edited campaign. A new day adds the impianti that were then on air; typed states are kept."""
    require(actor, *ARPA)
    stored = _with_current_state(campaign)
    warn_of_acts(actor, stored)
    if campaign.site_id != stored.site_id:
        raise ValidationError({"site": _("Il sito di una campagna non si cambia: creane una nuova.")})
    _check_day(campaign)
    sets: dict[str, list[User] | list[Instrument]] = {}
    if technicians is not None:
        sets["technicians"] = _technicians(technicians, already=campaign.technicians.all())
    if instruments is not None:
        sets["instruments"] = kept = list(instruments)
        _require_unused(campaign, campaign.instruments.exclude(pk__in=[each.pk for each in kept]))
    audit.save(actor, campaign, sets=sets)
    if campaign.version != stored.version:
        Campaign.objects.filter(pk=campaign.pk).touch()
    if campaign.day != stored.day:
        align_with_catasto(actor, campaign, previous_day=stored.day)
        review(_sharing_sources(campaign))
    return campaign


@transaction.atomic
def set_published(actor: User, campaign: Campaign, published: bool) -> Campaign:
    """Show the campaign's latest evaluation on the public map, or withdraw it."""
    require(actor, *ARPA)
    campaign = audit.locked(campaign)
    if published:
        if campaign.evaluation is None or is_stale(campaign.evaluation):
            raise ConflictError(_("Si pubblica solo una campagna con una valutazione aggiornata: valutala prima."))
        if campaign.evaluation.inputs.is_comparison:
            raise ConflictError(_("Una valutazione di confronto con un altro regime non si pubblica."))
        if twins := twin_obstacle(campaign.evaluation.inputs):
            raise ConflictError(twins)
    if campaign.published == published:
        return campaign
    campaign.published = published
    return audit.save(actor, campaign, _("Pubblicazione") if published else _("Ritiro della pubblicazione"))


@transaction.atomic
def delete_campaign(actor: User, campaign: Campaign) -> None:
    """Delete a campaign. Only one that was never evaluated can go."""
    require(actor, *ARPA)
    others = _sharing_sources(campaign)
    audit.delete(actor, campaign)
    review(others)


def _sharing_sources(campaign: Campaign) -> Q:
    impianti = list(campaign.sources.exclude(impianto=None).values_list("impianto", flat=True))
    return Q(site=campaign.site_id) | Q(sources__impianto__in=impianti)


def _with_current_state(campaign: Campaign) -> Campaign:
    """Lock the campaign, and bring the columns that change outside its version up to date."""
    stored = audit.locked(campaign)
    campaign.revision, campaign.evaluation_id = stored.revision, stored.evaluation_id
    return stored


def _check_day(campaign: Campaign) -> None:
    if campaign.day is None:
        return
    try:
        regime_for(campaign.day, Agency.current().rule_options())
    except InputError as error:
        raise ValidationError({"day": str(error)}) from None
    if campaign.day > timezone.localdate() + timedelta(days=MAX_DAYS_AHEAD):
        raise ValidationError({"day": _("La data è tra più di un anno: controllala.")})


def _technicians(people: Iterable[User], already: Iterable[User] = ()) -> list[User]:
    people = list(people)
    for person in people:
        if not person.is_arpa and person not in already:
            raise ValidationError({"technicians": _("«%(name)s» non è un tecnico dell'agenzia.") % {"name": person}})
    return people


def _require_unused(campaign: Campaign, instruments: Iterable[Instrument]) -> None:
    for instrument in instruments:
        for model in (BroadbandReading, NarrowbandReading):
            if model.objects.filter(point__campaign=campaign, instrument=instrument).exists():
                message = _("«%(name)s» non si può togliere: alcune misure sono state fatte con questo strumento.")
                raise ValidationError({"instruments": message % {"name": instrument}})
