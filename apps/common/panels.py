"""Short lists that an app lends to a page of `overview`: a role's home, or a site's page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.common.lists import Badge

SHOWN = 6


@dataclass(frozen=True)
class Line:
    """One line of a panel: a link, with an optional note and badge."""

    label: str
    url: str
    note: str = ""
    badge: Badge | None = None


@dataclass(frozen=True)
class Panel:
    """A titled short list on an overview page, with the count of all its rows.

    One with no lines is shown only if `empty` has something to say. `actions` are (label, URL) pairs.
    """

    title: str
    lines: Sequence[Line]
    total: int
    more_url: str = ""
    empty: str = ""
    actions: Sequence[tuple[str, str]] = ()


def panel(title: str, rows: QuerySet[Any], line: Callable[[Any], Line], **options: Any) -> Panel:
    """A panel of the first few of `rows`, with how many there are.

    They are counted first: most panels are empty, and a count is the cheaper query.
    """
    total = rows.count()
    return Panel(title, [line(row) for row in rows[:SHOWN]] if total else [], total, **options)
