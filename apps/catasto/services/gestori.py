"""Merging a gestore into the one that it duplicates, as when a register spelt its name in another way."""

from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Gestore, User
from apps.accounts.roles import Role
from apps.catasto.models import AntennaPattern, Impianto, PatternImport
from apps.catasto.services.importing.names import NO_GESTORE
from apps.common.errors import ConflictError
from apps.jobs.models import Job

MOVED = (Impianto, AntennaPattern, PatternImport, User, Gestore)


def _records_naming(gestore: Gestore) -> list[str]:
    """The kinds of row, in any app, that cannot pass to another gestore."""
    kinds = set()
    for relation in Gestore._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.related_model not in (*MOVED, Job):
            model = relation.field.model
            if model._base_manager.filter(**{relation.field.name: gestore}).exists():
                owner: Any = model._meta.auto_created or model
                kinds.add(str(owner._meta.verbose_name_plural))
    return sorted(kinds)


@transaction.atomic
def merge_gestore(actor: User, twin: Gestore, kept: Gestore) -> None:
    """Give `kept` the impianti, patterns and users of `twin`. A party to a procedure or to an act is never changed."""
    require(actor, Role.ADMINISTRATOR)
    locked = Gestore.objects.select_for_update().order_by("pk").in_bulk([twin.pk, kept.pk])
    twin, kept = locked[twin.pk], locked[kept.pk]
    if twin == kept or twin.merged_into_id or kept.merged_into_id:
        raise ConflictError(_("Scegli due gestori diversi, che non siano già stati uniti a un altro."))
    if NO_GESTORE in (twin.name, kept.name):
        raise ConflictError(_("«%s» non è una società: cambia il gestore nella scheda di ogni impianto.") % NO_GESTORE)
    if kinds := _records_naming(twin):
        message = _("«%(twin)s» compare in: %(kinds)s. Deve restare: unisci invece l'altro gestore a questo.")
        raise ConflictError(message % {"twin": twin, "kinds": ", ".join(kinds)})
    action = _("Unione di due gestori")
    for rows in (twin.impianti, twin.patterns, PatternImport.objects.filter(gestore=twin), twin.users):
        audit.save_many(actor, [(row, {"gestore": kept}) for row in rows.select_for_update()], action)
    audit.save_many(actor, [(row, {"merged_into": kept}) for row in (twin, *twin.twins.select_for_update())], action)
    if lacking := [name for name in ("tax_code", "address", "pec") if getattr(twin, name) and not getattr(kept, name)]:
        audit.save_many(actor, [(kept, {name: getattr(twin, name) for name in lacking})], action)
