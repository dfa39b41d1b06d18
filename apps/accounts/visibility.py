"""Who sees what: one rule per model, on its queryset, for pages, API, form choices and downloads alike."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Self

from apps.accounts.roles import STAFF, TERRITORIAL, Role
from apps.common.models import M, SearchQuerySet

if TYPE_CHECKING:
    from django.db.models import QuerySet

    from apps.accounts.models import Comune, Gestore


class VisibleQuerySet(SearchQuerySet[M]):
    """The agency's staff sees every row. Outsiders see none, unless the model's queryset says which."""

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

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.none()

    def for_territory(self, comuni: QuerySet[Comune]) -> Self:
        return self.none()


class ChildQuerySet(VisibleQuerySet[M]):
    """For a row that is seen by whoever sees the row that its foreign key `parent` names."""

    parent: ClassVar[str]

    def visible_to(self, user: Any) -> Self:
        if user.is_authenticated and user.is_active and user.role in STAFF:
            return self.all()
        parents: Any = self.model._meta.get_field(self.parent).related_model
        return self.filter(**{f"{self.parent}__in": parents.objects.visible_to(user)})
