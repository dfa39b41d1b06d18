"""Importing a table that was waiting for the user's choices."""

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import PendingTable, TableKind
from apps.campaigns.selectors.matchings import Trial
from apps.campaigns.services.imports import Imported, import_narrowband
from apps.campaigns.services.logs import request_import
from apps.campaigns.services.matchings import discard_pending, save_matching
from apps.common import store
from apps.compliance.errors import InputError
from apps.jobs.models import Job


@transaction.atomic
def import_pending(
    actor: User, pending: PendingTable, trial: Trial, *, save_as: str = "", keep: bool = False
) -> Job | Imported:
    """Import a file with the choices of `trial`, and save them if `save_as` names them.

    With `keep` the file goes on waiting, for another of its stations or bands to be picked.
    """
    campaign, options = pending.campaign, dict(pending.options)
    point_id = options.pop("point")
    point = campaign.points.filter(pk=point_id or 0).first()
    if point_id and point is None:
        raise InputError(_("Il punto scelto per questo file è stato eliminato: carica il file di nuovo."))
    outcome: Job | Imported
    if pending.kind == TableKind.LOG:
        with store.opened(pending.sha256) as file:
            outcome = request_import(
                actor, campaign, file, pending.filename, point=point, choices=trial.choices, **options
            )
    else:
        outcome = import_narrowband(actor, campaign, pending.read(), point=point, choices=trial.choices, **options)
    if save_as:
        save_matching(actor, save_as, pending.kind, trial.preview.header if trial.preview else (), trial.choices)
    if not keep:
        discard_pending(actor, pending)
    return outcome
