"""Storing a plan, a table at a time. The plan has validated every row."""

from collections.abc import Callable, Iterable
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import AuditEvent, Comune, Gestore, User
from apps.catasto.models import Antenna, Carrier, Configuration, Impianto, RegisterImport, Site
from apps.catasto.selectors.restrictions import restricted_sites
from apps.catasto.services.emissions import emissions_changed
from apps.catasto.services.importing.configurations import Addition
from apps.catasto.services.importing.differences import accept, digest_of
from apps.catasto.services.importing.plan import ImportPlan
from apps.catasto.services.pattern_joins import fill_gaps, in_batches
from apps.catasto.services.places import rename_if_shared
from apps.catasto.services.prescriptions import predecessor_of

BATCH_ROWS = audit.BATCH_ROWS


def _unsaved(rows: Iterable[Any]) -> list[Any]:
    return list({id(row): row for row in rows if row.pk is None}.values())


def store_plan(
    actor: User | None, plan: ImportPlan, source: RegisterImport, progress: Callable[[float], None] = lambda share: None
) -> None:
    """Store a plan's rows and its accepted differences, with their audit events.

    Call it in the transaction that made the plan. `progress` is told the share done.
    """
    details = {"importazione": source.pk, "file": source.filename}
    register_id = plan.edition_of or source.pk
    added, updated = _store_differences(actor, plan, source, register_id)
    sites, joined, impianti = plan.new_sites(), plan.joined_sites(), plan.impianti()
    restricted = restricted_sites()
    for impianto in impianti:
        impianto.register_id = register_id
        if impianto.site.pk in restricted and impianto.gestore.pk:
            impianto.replaces = predecessor_of(impianto)
    tables: list[tuple[Any, list[Any]]] = [
        (Comune, _unsaved(site.comune for site in sites)),
        (Gestore, _unsaved(impianto.gestore for impianto in impianti)),
        (Site, sites),
        (Impianto, impianti),
        (Configuration, [addition.configuration for addition in plan.new + plan.planned + added]),
    ]
    for count, (model, rows) in enumerate(tables):
        progress(0.4 * count / len(tables))
        for batch in in_batches(rows):
            model.objects.bulk_create(batch)
            events = [audit.event(actor, row, _("Importazione da un catasto"), **details) for row in batch]
            AuditEvent.objects.bulk_create(events)
    for site in joined:
        rename_if_shared(site)

    completion = _("Dati radioelettrici importati da «%(file)s»") % details
    for addition in plan.completed:
        audit.save(actor, addition.configuration, completion)
    fill_gaps(actor, plan.fills, completion)
    additions = plan.new + plan.planned + plan.completed + added
    for count, batch in enumerate(in_batches(additions)):
        progress(0.4 + 0.6 * count * BATCH_ROWS / len(additions))
        for addition in batch:
            for antenna in addition.radio.antennas:
                antenna.configuration = addition.configuration
        Antenna.objects.bulk_create([row for each in batch for row in each.radio.antennas], BATCH_ROWS)
        Carrier.objects.bulk_create([row for each in batch for row in each.radio.carriers], BATCH_ROWS)
    emissions_changed(*updated, *(addition.configuration.impianto for addition in additions))


def _store_differences(
    actor: User | None, plan: ImportPlan, source: RegisterImport, register_id: int
) -> tuple[list[Addition], list[Impianto]]:
    """Store what was accepted, and note what the register has said.

    It returns the configurations still to add, and the impianti that it updated.
    """
    accepted = plan.accepted(source.options.get("accepted", ()))
    action = _("Aggiornamento da «%s»") % source.filename
    for found in accepted:
        accept(actor, found, timezone.localdate(), action)
    digests = [(found.impianto, digest_of(found.entry) if found.entry else "") for found in accepted]
    for impianto, digest in plan.listed + digests:
        values: dict[str, Any] = {"register_id": impianto.register_id or register_id}
        values |= {} if digest is None else {"register_digest": digest}
        if any(getattr(impianto, name) != value for name, value in values.items()):
            Impianto.objects.filter(pk=impianto.pk).update(**values)
    return [addition for found in accepted for addition in found.added], [found.impianto for found in accepted]
