"""Trying and importing a table that was waiting for the user's choices."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.models import User
from apps.campaigns.display.table_trial import trial_context
from apps.campaigns.models import PendingTable, TableKind
from apps.campaigns.selectors.matchings import Trial, preview_of, try_reading
from apps.campaigns.services.imports import Imported, import_narrowband
from apps.campaigns.services.logs import request_import
from apps.campaigns.services.matchings import discard_pending, save_matching
from apps.common import store
from apps.compliance.errors import InputError
from apps.formats.tabular.choices import TableChoices
from apps.jobs.errands import AnyRequest, Errand
from apps.jobs.models import Job

MAX_BYTES_WITHOUT_JOB = 1_000_000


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


def _tried(
    actor: User, subject: Model, table_kind: str, sha256: str, options: dict[str, Any], choices: dict[str, Any]
) -> tuple[Trial, dict[str, Any]]:
    """A stored file's trial without its rows, and what the page shows of them. That is empty if it cannot be read."""
    with store.opened(sha256) as file:
        preview = preview_of(table_kind, file, options)
        trial = try_reading(table_kind, file, options, preview, TableChoices.from_json(choices))
    return replace(trial, result=None), trial_context(trial, options.get("floor_vm"))


TRYING = Errand("campaigns.try-table", gettext_lazy("Anteprima di un file di misure"), _tried)


def try_stored(
    request: AnyRequest, subject: Model, kind: str, sha256: str, options: dict[str, Any], choices: TableChoices
) -> tuple[Trial, dict[str, Any]]:
    """Read a whole stored file as its import would, in a worker if it is large."""
    is_slow = store.path(sha256).stat().st_size > MAX_BYTES_WITHOUT_JOB
    given = {"table_kind": kind, "sha256": sha256, "options": options, "choices": choices.to_json()}
    return TRYING.wait(request, subject, is_slow=is_slow, **given)
