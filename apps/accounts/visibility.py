"""Who sees what: one rule per model, on its queryset, for pages, API, form choices and downloads alike."""

from __future__ import annotations

from typing import Any, ClassVar, Self

from django.db.models import QuerySet

from apps.accounts.roles import STAFF, TERRITORIAL, Role
from apps.common.models import M, SearchQuerySet


class VisibleQuerySet(SearchQuerySet[M]):
    """A queryset whose `visible_to` gives the rows that a user may see.

    The agency's staff sees every row. Outsiders see none, unless the model's queryset says which.
    """

    def visible_to(self, user: Any) -> Self:
        if not (user.is_authenticated and user.is_active):
            return self.none()
        if user.role in STAFF:
            return self.all()
        if user.role == Role.GESTORE:
            return self.for_gestore(user.gestore)
        if user.role in TERRITORIAL:
            return self.for_territory(user.body.territory())
        return self.none()

    def for_gestore(self, gestore: Any) -> Self:
        """The rows that the users of this `Gestore` see."""
        return self.none()

    def for_territory(self, comuni: QuerySet[Any]) -> Self:
        """The rows that an authority or an ASL sees, given the queryset of its comuni."""
        return self.none()


class ChildQuerySet(VisibleQuerySet[M]):
    """The queryset of rows that are seen by whoever sees the row that their foreign key `parent` names."""

    parent: ClassVar[str]

    def visible_to(self, user: Any) -> Self:
        if user.is_authenticated and user.is_active and user.role in STAFF:
            return self.all()
        parents: Any = self.model._meta.get_field(self.parent).related_model
        return self.filter(**{f"{self.parent}__in": parents.objects.visible_to(user)})
