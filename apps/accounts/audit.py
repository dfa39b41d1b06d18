"""Every change goes through here: validated, checked against a concurrent edit and recorded, in one transaction.

`actor` is None when the application itself acts, as a scheduled job or a command does.
"""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, models, transaction
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.accounts.models import AuditEvent, User
from apps.common.errors import ConflictError, StaleRecordError
from apps.common.models import Record
from apps.common.templatetags.ui import cell

R = TypeVar("R", bound=Record)
M = TypeVar("M", bound=models.Model)

SECRET_FIELDS = ("password", "digest")
UNTRACKED_FIELDS = ("id", "version", "last_login")
MAX_VALUE_CHARS = 5000
BATCH_ROWS = 1000

WATCHERS: dict[type[Record], Callable[[Record, set[str]], None]] = {}
"""By model: told of each saved row and of its changed fields, none if it is new, in the transaction that saves it."""


def event(actor: User | None, subject: models.Model, action: str, **details: Any) -> AuditEvent:
    """An unsaved event, for a bulk operation to create many at once."""
    return AuditEvent(
        actor=actor,
        action=Truncator(str(action)).chars(200),
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        subject_label=Truncator(str(subject)).chars(200),
        details=details,
    )


def record(actor: User | None, subject: models.Model, action: str, **details: Any) -> None:
    """Record something that `save` and `delete` do not cover. `action` is a short Italian noun phrase."""
    event(actor, subject, action, **details).save()


def locked(row: M) -> M:
    """The row as it is now, locked until the transaction ends. A change of state starts with this."""
    model = row._meta.model  # `type(row)` would be a lazy wrapper for `request.user`.
    try:
        return model._base_manager.select_for_update().get(pk=row.pk)
    except ObjectDoesNotExist:
        raise ConflictError(_("Nel frattempo «%(row)s» è stato eliminato.") % {"row": row}) from None


@transaction.atomic
def save(actor: User | None, row: R, action: str = "", *, sets: Mapping[str, Iterable[Any]] | None = None) -> R:
    """Save `row`, unless someone saved it since it was read. `sets` gives its many-to-many fields."""
    stored = None if row._state.adding else locked(row)
    if stored is not None and stored.version != row.version:
        raise StaleRecordError(_conflict_message(row, stored), stored.version)
    row.full_clean(exclude=[field.name for field in row._meta.fields if not field.editable])

    changes = _differences(stored, row)
    members = {name: sorted(member.pk for member in rows) for name, rows in (sets or {}).items()}
    for name, after in members.items():
        before = sorted(getattr(stored, name).values_list("pk", flat=True)) if stored else []
        if before != after:
            changes[name] = [before, after]
    if stored is not None and not changes and not action:
        return row

    row.version = stored.version + 1 if stored else 1
    try:
        row.save()
    except IntegrityError:  # Validation passed, so another transaction has just stored the same thing.
        raise ConflictError(_("Un altro utente ha appena salvato gli stessi dati. Ricarica la pagina.")) from None
    for name, after in members.items():
        getattr(row, name).set(after)
    _tell_watcher(row, changes if stored else ())
    if row.is_private:
        return row
    entry = event(actor, row, action or (_("Modifica") if stored else _("Creazione")))
    entry.changes = changes
    entry.save()
    return row


@transaction.atomic
def save_many(actor: User | None, changes: Iterable[tuple[R, Mapping[str, Any]]], action: str) -> None:
    """Give thousands of rows of one model their new values. Read the stored ones locked, in this transaction.

    Only the fields given are validated: `clean` does not run, and constraints are left to the database.
    """
    new: list[R] = []
    trail = []
    try:
        for row, values in changes:
            before = None if row._state.adding else copy(row)
            for name, value in values.items():
                setattr(row, name, value)
            row.clean_fields(exclude=[field.name for field in row._meta.fields if field.name not in values])
            trail.append((row, _differences(before, row)))
            if before is None:
                row.version = 1
                new.append(row)
            else:
                row.version += 1
                row.save(update_fields=[*values, "version"])
                _tell_watcher(row, trail[-1][1])
        if new:
            new[0]._meta.model._base_manager.bulk_create(new, BATCH_ROWS)
    except IntegrityError:
        raise ConflictError(_("Un altro utente ha appena salvato gli stessi dati. Ricarica la pagina.")) from None
    entries = []
    for row, differences in trail:
        entries.append(event(actor, row, action))
        entries[-1].changes = differences
    AuditEvent.objects.bulk_create(entries, BATCH_ROWS)


@transaction.atomic
def delete(actor: User | None, row: Record) -> None:
    """Delete `row`, keeping in the trail its last values and those of every row that goes with it."""
    stored = locked(row)
    collector = models.deletion.Collector(using=stored._state.db or "default")
    collector.can_fast_delete = lambda *args, **kwargs: False  # type: ignore[method-assign]
    try:
        collector.collect([stored])
    except models.ProtectedError as error:
        users = sorted({str(other._meta.verbose_name_plural) for other in error.protected_objects})
        message = _("«%(row)s» non si può eliminare, perché vi fanno riferimento: %(users)s.")
        raise ConflictError(message % {"row": row, "users": ", ".join(users)}) from None
    entries = []
    for gone in (each for rows in collector.data.values() for each in rows if isinstance(each, Record)):
        if gone.is_private:
            continue
        entry = event(actor, gone, _("Eliminazione"))
        entry.changes = {name: change[::-1] for name, change in _differences(None, gone).items()}
        entries.append(entry)
    AuditEvent.objects.bulk_create(entries)
    collector.delete()


def _tell_watcher(row: Record, changed: Iterable[str]) -> None:
    if watcher := WATCHERS.get(row._meta.model):
        watcher(row, set(changed))


def _differences(before: models.Model | None, after: models.Model) -> dict[str, list[Any]]:
    changes = {}
    for field in after._meta.fields:
        old, new = getattr(before, field.attname, None), getattr(after, field.attname)
        if field.name in UNTRACKED_FIELDS or old == new or (before is None and new == ""):
            continue
        changes[field.name] = [_kept(field, old), _kept(field, new)]
    return changes


def _kept(field: models.Field[Any, Any], value: Any) -> Any:
    """The value as the trail keeps it: secrets never, bulk data only as a mark."""
    if value is None:
        return None
    if field.name in SECRET_FIELDS:
        return "•••"
    bulky = isinstance(value, bytes | memoryview) or (
        isinstance(value, dict | list) and len(str(value)) > MAX_VALUE_CHARS
    )
    return "…" if bulky else value


def _conflict_message(mine: Record, stored: Record) -> str:
    theirs = [
        f"{field.verbose_name} «{cell(_shown(stored, field))}»"
        for field in stored._meta.fields
        if field.editable
        and field.name not in SECRET_FIELDS + UNTRACKED_FIELDS
        and not isinstance(field, models.JSONField)
        and getattr(stored, field.attname) != getattr(mine, field.attname)
    ]
    message = _(
        "Qualcun altro ha modificato questi dati mentre ci lavoravi, e le tue modifiche non sono state salvate."
    )
    if theirs:
        message += " " + _("Ora risulta: %(values)s.") % {"values": "; ".join(theirs)}
    return message + " " + _("Controlla, poi salva di nuovo.")


def _shown(row: Record, field: models.Field[Any, Any]) -> Any:
    return getattr(row, f"get_{field.name}_display")() if field.choices else getattr(row, field.name)
