"""Filling the gaps of stored radio data in bulk, above all with patterns that arrived after the register."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import AuditEvent, User
from apps.accounts.roles import STAFF
from apps.catasto.models import AntennaPattern, Carrier, Configuration
from apps.catasto.rules.pattern_matches import group_of, joined_values
from apps.catasto.selectors.completeness import library_patterns, unjoined_carriers
from apps.catasto.services.guards import permit
from apps.compliance.errors import InputError


class GapFill(NamedTuple):
    """Values for empty fields of a configuration, or of one of its antennas or carriers."""

    configuration_id: int
    model: Any
    pk: int
    values: dict[str, Any]


def in_batches(rows: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """As many rows at a time as one query takes."""
    return (rows[start : start + audit.BATCH_ROWS] for start in range(0, len(rows), audit.BATCH_ROWS))


def fill_gaps(actor: User | None, fills: Iterable[GapFill], action: str) -> None:
    """Store the fills where the fields are still empty, with one audit event for each configuration."""
    alike: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    changes: dict[int, dict[str, Any]] = defaultdict(dict)
    for fill in fills:
        alike[fill.model, *fill.values.items()].append(fill.pk)
        changes[fill.configuration_id][f"{fill.model._meta.model_name} {fill.pk}"] = fill.values
    for batch in in_batches(sorted(changes)):
        rows = Configuration.objects.filter(pk__in=batch)
        rows.update(version=F("version") + 1)
        events = [audit.event(actor, row, action, filled=changes[row.pk]) for row in rows.select_related("impianto")]
        AuditEvent.objects.bulk_create(events)
    for (model, *values), pks in alike.items():
        empty = {name: "" if isinstance(value, str) else None for name, value in values}
        for batch in in_batches(pks):
            model.objects.filter(pk__in=batch, **empty).update(version=F("version") + 1, **dict(values))


@transaction.atomic
def join_patterns(actor: User | None, group: str = "", pattern: AntennaPattern | None = None) -> dict[str, int]:
    """Give each carrier that has none the one pattern that fits it. It returns how many carriers and impianti.

    With the key of a `group` of unmatched carriers, give those the `pattern` that the user chose instead.
    """
    permit(actor, pattern, *STAFF)
    if bool(group) != bool(pattern):
        raise InputError(_("Indica sia le portanti da abbinare sia il diagramma."))
    chosen = library_patterns(AntennaPattern.objects.filter(pk=pattern.pk))[0] if pattern else None
    if chosen and not chosen.is_ready:
        raise InputError(_("Per il diagramma «%(name)s» va prima scelta la lettura.") % {"name": chosen.name})
    fills, impianti = [], set()
    for carrier, match in unjoined_carriers():
        found = match.pattern
        if chosen:
            in_group = found is None and group_of(carrier.wanted, match).key == group
            found = chosen if in_group and chosen.gestore_id in (None, carrier.gestore_id) else None
        if found:
            values = joined_values(found, carrier.gain_dbi, carrier.power_w, carrier.erp_w)
            fills.append(GapFill(carrier.configuration_id, Carrier, carrier.pk, values))
            impianti.add(carrier.impianto_id)
    if chosen and not fills:
        raise InputError(_("Nulla da abbinare: le portanti hanno già un diagramma, o questo è di un altro gestore."))
    action = _("Scelta del diagramma «%s»") % chosen.name if chosen else _("Abbinamento dei diagrammi")
    fill_gaps(actor, fills, action)
    return {"carriers": len(fills), "impianti": len(impianti)}
