"""What every change inside a campaign shares: one writer at a time, the evaluation marked stale, alike names."""

from typing import TypeVar

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Campaign, Log, NarrowbandReading, Point, Source
from apps.campaigns.selectors.resting_acts import acts_on
from apps.campaigns.services.staleness import follow_carriers, follow_site
from apps.common import confirmation
from apps.common.models import Record
from apps.compliance.errors import InputError

R = TypeVar("R", bound=Record)


def begin(actor: User, campaign: Campaign, *, changes_data: bool = True) -> Campaign:
    """Check the actor's role, and return the campaign as it is now, locked until the transaction ends."""
    require(actor, *ARPA)
    campaign = audit.locked(campaign)
    if changes_data:
        warn_of_acts(actor, campaign)
    return campaign


def warn_of_acts(actor: User, campaign: Campaign) -> None:
    """Warn whoever changes a campaign on which acts rest, naming them. A page asks for a confirmation first."""
    if campaign.evaluation_id and confirmation.is_due(campaign) and (acts := acts_on(campaign.pk)):
        message = _(
            "Su questa campagna poggiano atti già emessi: %(acts)s. La modifica non li cambia: se ne cambia l'esito, "
            "vanno rettificati o ritirati."
        )
        confirmation.require(message % {"acts": "; ".join(acts)})
        audit.record(actor, campaign, _("Modifica dopo l'emissione di atti"), acts=acts)


def save(actor: User, campaign: Campaign, row: R, parent: str) -> R:
    """Save a part of `campaign`. It cannot be moved to another `parent`."""
    version = None
    if not row._state.adding:
        stored = audit.locked(row)
        if getattr(stored, f"{parent}_id") != getattr(row, f"{parent}_id"):
            raise InputError(_("«%(row)s» non si può spostare: va eliminato e inserito di nuovo.") % {"row": stored})
        version = stored.version
    audit.save(actor, row)
    if row.version != version:
        _changed(campaign, row)
    return row


def delete(actor: User, campaign: Campaign, row: Record) -> None:
    """Delete a part of `campaign`, and mark its evaluation stale."""
    audit.delete(actor, row)
    _changed(campaign, row)


def _changed(campaign: Campaign, row: Record) -> None:
    """Mark stale the campaign's evaluation, and those of other campaigns that rest on the part that changed."""
    Campaign.objects.filter(pk=campaign.pk).touch()
    if isinstance(row, Log) or (isinstance(row, Point) and campaign.logs.exists()):
        follow_site(campaign)
    if isinstance(row, NarrowbandReading | Point | Source):
        follow_carriers(campaign)


def name_key(name: str) -> str:
    """A key that is equal for names that differ only in case or in runs of spaces."""
    return " ".join(name.casefold().split())
