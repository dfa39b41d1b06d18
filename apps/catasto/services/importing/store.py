"""Storing a plan, a table at a time. The plan has validated every row."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import AuditEvent, Comune, Gestore, User
from apps.catasto.models import Antenna, Carrier, Configuration, Impianto, RegisterImport, Site
from apps.catasto.selectors.restrictions import restricted_sites
from apps.catasto.services.importing.plan import ImportPlan
from apps.catasto.services.places import rename_if_shared
from apps.catasto.services.prescriptions import predecessor_of

BATCH_ROWS = 1000


def _unsaved(rows: Iterable[Any]) -> list[Any]:
    return list({id(row): row for row in rows if row.pk is None}.values())


def store_plan(actor: User | None, plan: ImportPlan, source: RegisterImport) -> None:
    """Store a plan's rows, with their audit events. Call it in the transaction that made the plan."""
    sites, joined, impianti = plan.new_sites(), plan.joined_sites(), plan.impianti()
    restricted = restricted_sites()
    for impianto in impianti:
        if impianto.site.pk in restricted and impianto.gestore.pk:
            impianto.replaces = predecessor_of(impianto)
    tables: list[tuple[Any, list[Any]]] = [
        (Comune, _unsaved(site.comune for site in sites)),
        (Gestore, _unsaved(impianto.gestore for impianto in impianti)),
        (Site, sites),
        (Impianto, impianti),
        (Configuration, [addition.configuration for addition in plan.new]),
    ]
    details = {"importazione": source.pk, "file": source.filename}
    for model, rows in tables:
        model.objects.bulk_create(rows, BATCH_ROWS)
        events = [audit.event(actor, row, _("Importazione da un catasto"), **details) for row in rows]
        AuditEvent.objects.bulk_create(events, BATCH_ROWS)
    for site in joined:
        rename_if_shared(site)

    for addition in plan.completed:
        configuration = addition.configuration
        configuration.declared_power_w = configuration.declared_power_w or addition.radio.declared_power_w
        audit.save(actor, configuration, _("Dati radioelettrici importati da «%(file)s»") % details)
    additions = plan.new + plan.completed
    for addition in additions:
        for antenna in addition.radio.antennas:
            antenna.configuration = addition.configuration
    Antenna.objects.bulk_create([row for each in additions for row in each.radio.antennas], BATCH_ROWS)
    Carrier.objects.bulk_create([row for each in additions for row in each.radio.carriers], BATCH_ROWS)
