"""What is known of a place in words, and the history of a record."""

from typing import Any

from django.db.models import Model

from apps.accounts.models import AuditEvent
from apps.catasto.snapshots.place_facts import Facts
from apps.formats.values.numbers import format_number

EVENTS_SHOWN = 50


def facts_text(facts: Facts) -> str:
    """What `facts` states, as the continuation of a sentence."""
    parts = [choice.label.lower() for choice in (facts.place, facts.roof) if choice]
    if facts.wall and facts.wall.documented_db:
        parts.append(f"attenuazione documentata di {format_number(facts.wall.documented_db)} dB")
    elif facts.wall:
        parts.append("pareti senza finestre" if facts.wall.windowless else "pareti con finestre")
    return "; ".join(parts)


def record_history(row: Model) -> list[tuple[AuditEvent, list[tuple[Any, Any, Any]]]]:
    """A record's latest events, each with the (label, before, after) of what staff can edit."""
    fields = {field.name: field for field in row._meta.fields if field.editable}

    def change(name: str, before: Any, after: Any) -> tuple[Any, Any, Any]:
        labels = dict(fields[name].flatchoices)
        return fields[name].verbose_name, labels.get(before, before), labels.get(after, after)

    def changes(event: AuditEvent) -> list[tuple[Any, Any, Any]]:
        found = event.changes.items()
        listed = [change(name, *pair) for name, pair in found if name in fields and pair != [None, False]]
        redrawn = event.changes.get("footprint", [None])[0] is not None
        return listed + [("sagoma", None, "modificata")] * redrawn

    return [(event, changes(event)) for event in AuditEvent.objects.about(row).select_related("actor")[:EVENTS_SHOWN]]
