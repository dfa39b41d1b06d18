"""Keeping a table until its columns are matched, and saving a matching for the next files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Campaign, PendingTable, SavedMatching
from apps.campaigns.selectors.matchings import COLUMNS_OF, OF_ONE_FILE
from apps.campaigns.services import steps
from apps.compliance.errors import InputError
from apps.formats.tabular.choices import TableChoices
from apps.formats.tabular.matching import SERIES, STATUS, chosen_columns
from apps.formats.tabular.raw_table import RawTable

MAX_PENDING = 200


@transaction.atomic
def keep_pending(
    actor: User, campaign: Campaign, kind: str, data: bytes | IO[bytes], filename: str, options: dict[str, Any]
) -> PendingTable:
    """Keep a file that waits for choices. The same file sent again replaces the one that was waiting."""
    steps.begin(actor, campaign, changes_data=False)
    pending = PendingTable(campaign=campaign, kind=kind, options=options)
    pending.store(data, filename)
    for twin in campaign.pending_tables.filter(kind=kind, sha256=pending.sha256):
        audit.delete(actor, twin)
    if campaign.pending_tables.count() >= MAX_PENDING:
        raise InputError(_("Troppi file attendono l'abbinamento delle colonne: importali o scartali."))
    return audit.save(actor, pending)


@transaction.atomic
def discard_pending(actor: User, pending: PendingTable) -> None:
    """Stop keeping a file that was waiting."""
    require(actor, *ARPA)
    audit.delete(actor, pending)


@transaction.atomic
def save_matching(actor: User, name: str, kind: str, header: Sequence[str], choices: TableChoices) -> SavedMatching:
    """Save choices under a name, in place of any that this header had.

    A column of stations, bands or states that was ignored is asked about again: the next file's may differ.
    """
    require(actor, *ARPA)
    if not any(header):
        raise InputError(_("Un file senza intestazione non si può riconoscere: l'abbinamento non si può salvare."))
    raw = RawTable(tuple(header), 1, [])
    chosen_columns(raw, COLUMNS_OF[kind], choices)
    headings = {each: header[raw.position(each)] for each in choices.ignored}
    lasting = [each for each, text in headings.items() if not (SERIES.covers(text) or STATUS.covers(text))]
    made = {key: value for key, value in replace(choices, ignored=lasting).to_json().items() if key not in OF_ONE_FILE}
    if not made:
        raise InputError(_("Non c'è nulla da salvare: la centralina, la banda e il giorno si scelgono per ogni file."))
    digest = SavedMatching.digest(header)
    matching = SavedMatching.objects.filter(kind=kind, header_sha256=digest).first() or SavedMatching(kind=kind)
    if SavedMatching.objects.filter(name=name).exclude(pk=matching.pk or 0).exists():
        raise ValidationError({"name": _("Un abbinamento per un'altra intestazione ha già questo nome.")})
    matching.name, matching.header, matching.header_sha256, matching.choices_json = name, list(header), digest, made
    return audit.save(actor, matching)


@transaction.atomic
def delete_matching(actor: User, matching: SavedMatching) -> None:
    """Delete a saved matching. What was imported with it keeps its own copy of the choices."""
    require(actor, *ARPA)
    audit.delete(actor, matching)
