"""Short lists that an app lends to a page of `overview`: a role's home, or a site's page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.common.lists import Badge

SHOWN = 6


@dataclass(frozen=True)
class Line:
    label: str
    url: str
    note: str = ""
    badge: Badge | None = None


@dataclass(frozen=True)
class Panel:
    """One with no lines is shown only if `empty` has something to say. `actions` are (label, URL) pairs."""

    title: str
    lines: Sequence[Line]
    total: int
    more_url: str = ""
    empty: str = ""
    actions: Sequence[tuple[str, str]] = ()


def panel(title: str, rows: QuerySet[Any], line: Callable[[Any], Line], **options: Any) -> Panel:
    """The first few of `rows`, and how many there are. Most panels are empty, and a count is the cheaper query."""
    total = rows.count()
    return Panel(title, [line(row) for row in rows[:SHOWN]] if total else [], total, **options)
