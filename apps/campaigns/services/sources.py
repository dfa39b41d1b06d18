"""A campaign's sources and their operating state."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import Campaign, Source
from apps.campaigns.models.campaigns import service_is_mobile
from apps.campaigns.services import steps
from apps.campaigns.services.remembering import pass_on
from apps.campaigns.services.steps import name_key
from apps.campaigns.snapshots.inputs import Operation
from apps.catasto.models import Configuration, Impianto
from apps.common.errors import ConflictError

MAX_SOURCES = 300
NOT_DECLARED: dict[str, Any] = {"full_power_w": None, "authorised_power_w": None, "frequencies_mhz": []}


def declared_on(day: date, **which: Any) -> dict[int, dict[str, Any]]:
    """What the catasto says of the impianti on air on `day`, as a source's fields, by impianto.

    A risanamento's limit counts from the day on which it was carried out or, if none was declared, its term ran out.
    """
    configurations = Configuration.objects.on_air(day).filter(**which).order_by("impianto__name", "pk")
    declared = {}
    for configuration in configurations.with_limits().prefetch_related("antennas__carriers"):
        filed_w = configuration.total_power_w()
        power_w = filed_w * configuration.power_factor(day, applied=True) if filed_w else None
        carriers = [carrier for antenna in configuration.antennas.all() for carrier in antenna.carriers.all()]
        declared[configuration.impianto_id] = {
            "full_power_w": power_w,
            "authorised_power_w": power_w,
            "frequencies_mhz": sorted({carrier.frequency_mhz for carrier in carriers}),
        }
    return declared


@transaction.atomic
def save_source(actor: User, source: Source) -> Source:
    """Save a source. Naming an impianto brings its declared frequencies, and the powers that were left empty."""
    campaign = steps.begin(actor, source.campaign)
    others = list(campaign.sources.exclude(pk=source.pk).select_related("impianto"))
    if len(others) >= MAX_SOURCES:
        raise ValidationError(_("Una campagna può avere al massimo %(most)s sorgenti.") % {"most": MAX_SOURCES})
    stored = Source.objects.filter(pk=source.pk).first() if source.pk else None
    before = stored.impianto_id if stored else None
    if source.impianto_id is None:
        source.frequencies_mhz = []
        if source.name and name_key(source.name) in (name_key(str(other)) for other in others):
            raise ValidationError({"name": _("La campagna ha già una sorgente con questo nome.")})
    else:
        source.name, source.gestore = "", None
        if source.impianto_id != before:
            declared = declared_on(campaign.day, impianto=source.impianto_id).get(source.impianto_id, NOT_DECLARED)
            source.frequencies_mhz = declared["frequencies_mhz"]
            source.full_power_w = source.full_power_w or declared["full_power_w"]
            source.authorised_power_w = source.authorised_power_w or declared["authorised_power_w"]
    if stored and stored.power_declared_on and (source.operation, source.power_w) != (stored.operation, stored.power_w):
        source.power_declared_on = None  # The statement is now the technician's.
    _settle_operation(source, stored or Source())
    steps.save(actor, campaign, source, "campaign")
    if stored and (stored.impianto_id, stored.name) != (source.impianto_id, source.name):
        pass_on(actor, campaign, [source])
    return source


def _settle_operation(source: Source, stored: Source) -> None:
    """A state that the caller changed, or gave the power for, is stated. Any other is presumed."""
    if not source.operation:
        source.operation_stated = False
    elif source.operation != stored.operation or source.power_w is not None:
        source.operation_stated = True
    if source.is_presumed:
        _presume_operation(source)


def _presume_operation(source: Source) -> None:
    """Only a mobile service is stored as normal operation: for any other source the readings may yet tell."""
    mobile = source.impianto is not None and service_is_mobile(source.impianto.service)
    source.operation = (Operation.NORMAL if mobile else Operation.FULL).value


@transaction.atomic
def delete_source(actor: User, source: Source) -> None:
    """Delete a source that has no measured carriers."""
    campaign = steps.begin(actor, source.campaign)
    if source.readings.exists():
        message = _("«%(name)s» ha delle portanti misurate: prima attribuiscile a un'altra sorgente, o eliminale.")
        raise ConflictError(message % {"name": source})
    steps.delete(actor, campaign, source)


def source_for(actor: User, campaign: Campaign, impianto: Impianto) -> Source:
    """The campaign's source for `impianto`, added if it is not there yet."""
    found = campaign.sources.filter(impianto=impianto).first()
    return found or save_source(actor, Source(campaign=campaign, impianto=impianto))


def list_undeclared(actor: User, campaign: Campaign) -> None:
    """Add to a new campaign the emitters that the catasto lacks, and that the site's last evaluated one listed.

    One whose latest readings are all 0 was looked for and not found, and is left out.
    """
    earlier = Campaign.objects.filter(site=campaign.site_id, day__lte=campaign.day).exclude(evaluation=None)
    listed = list(Source.objects.filter(campaign__in=earlier.values("pk")[:1], impianto=None))
    if not listed:
        return
    measured = Source.objects.filter(campaign__in=earlier, impianto=None).exclude(readings=None)
    latest = {name_key(e.name): e for e in measured.order_by("campaign__day", "pk").prefetch_related("readings")}
    for old in listed:
        heard = latest.get(name_key(old.name))
        if heard and any(each.e_vm or each.h_am or each.s_wm2 for each in heard.readings.all()):
            save_source(actor, Source(campaign=campaign, name=old.name, gestore_id=old.gestore_id))


@transaction.atomic
def align_with_catasto(actor: User, campaign: Campaign, *, previous_day: date | None = None) -> None:
    """Add the site's impianti that were on air on the campaign's day, and read the declared figures again.

    A typed full power is kept: it is replaced only while it still equals the authorised one. With `previous_day`, an
    impianto that was listed only because it was on air then is dropped.
    """
    campaign = steps.begin(actor, campaign)
    sources = {source.impianto_id: source for source in campaign.sources.exclude(impianto=None)}
    declared = declared_on(campaign.day, impianto__site=campaign.site_id)
    if elsewhere := sources.keys() - declared.keys():
        declared |= declared_on(campaign.day, impianto__in=elsewhere)
    for impianto_id, figures in declared.items():
        source = sources.get(impianto_id) or Source(campaign=campaign, impianto_id=impianto_id)
        if source.operation != Operation.REDUCED and source.full_power_w == source.authorised_power_w:
            source.full_power_w = figures["full_power_w"] or source.full_power_w
        source.authorised_power_w = figures["authorised_power_w"] or source.authorised_power_w
        source.frequencies_mhz = figures["frequencies_mhz"]
        if source.is_presumed:
            _presume_operation(source)
        steps.save(actor, campaign, source, "campaign")
    if previous_day:
        for impianto_id in declared_on(previous_day, impianto__in=sources.keys() - declared.keys()):
            if not sources[impianto_id].readings.exists():
                steps.delete(actor, campaign, sources[impianto_id])
