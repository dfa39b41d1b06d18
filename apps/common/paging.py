"""Cutting a page out of many rows, for lists and for the API."""

from typing import Any

from django.core import paginator
from django.db.models import Count, QuerySet, Window

MAX_PAGE_DIGITS = 7


class Paginator(paginator.Paginator):
    """A paginator that finds the ids of a page first, and works out joins and computed columns for those rows only.

    Filtered rows are counted by the query that finds the ids, since a search costs as much to count as to run.
    """

    _found: tuple[int, list[int]] | None = None

    @property
    def _rows(self) -> Any:
        """The queryset, if a row of it is a row of its table."""
        rows = self.object_list
        if not isinstance(rows, QuerySet):
            return None
        query = rows.query
        return None if query.distinct or query.combinator or query.is_sliced or not query.standard_ordering else rows

    def validate_number(self, number: Any) -> int:
        text, rows = str(number), self._rows
        sound = text.isascii() and text.isdecimal() and len(text) <= MAX_PAGE_DIGITS and int(text) > 0
        if sound and rows is not None and rows.query.where and "count" not in vars(self):
            self._find(int(text))
        return super().validate_number(number)

    def _find(self, number: int) -> None:
        rows, start = self._rows, (number - 1) * self.per_page
        # Sorting first by the count changes no order. It tells PostgreSQL that no plan can stop at the page's end.
        ordering = rows.query.order_by or rows.model._meta.ordering
        counted = rows.annotate(rows_found=Window(Count("*"))).order_by("rows_found", *ordering)
        found = list(counted.values_list("pk", "rows_found")[start : start + self.per_page])
        if found or number == 1:
            vars(self)["count"] = found[0][1] if found else 0
            self._found = number, [pk for pk, _count in found]

    def page(self, number: Any) -> Any:
        page: Any = super().page(number)
        if self._rows is not None:
            ids = self._found[1] if self._found and self._found[0] == page.number else page.object_list.values("pk")
            page.object_list = self._rows.filter(pk__in=ids)
        return page
