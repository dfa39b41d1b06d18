"""All that campaigns say, or ever said, of the people behind them.

It reads the trail too, so no edit and no deletion takes a name out of it. Only an erasure does, and that also takes
the name out of the reasons that repeat it.
"""

from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts.models import AuditEvent
from apps.campaigns.models import Campaign, Photo, Point, Sweep
from apps.catasto.services.pattern_joins import in_batches
from apps.documents.rules.private_words import PersonalTexts

TELLING_FIELDS: dict[Any, tuple[str, ...]] = {
    Campaign: ("title", "requested_by", "request", "notes"),
    Point: ("name", "description", "notes"),
    Sweep: ("area", "notes"),
    Photo: ("caption",),
}


def texts_at(site_ids: Collection[int]) -> PersonalTexts:
    """The personal texts of every campaign of these sites."""
    campaigns = list(_ever(Campaign, "site", site_ids))
    campaign_ids = {pk for pk, _field, _text in campaigns}
    points = list(_ever(Point, "campaign", campaign_ids))
    others = [*_ever(Sweep, "campaign", campaign_ids), *_ever(Photo, "point", {pk for pk, _field, _text in points})]
    return PersonalTexts.of((field, text) for _pk, field, text in (*campaigns, *points, *others))


def _ever(model: Any, key: str, parents: Collection[int]) -> Iterator[tuple[int, str, Any]]:
    """Each value that the rows under `parents` have held, with its row and its field."""
    names, trail = TELLING_FIELDS[model], AuditEvent.objects.filter(subject_type=model._meta.label_lower)
    for some in in_batches(sorted(parents)):
        rows = model._base_manager.filter(**{f"{key}__in": some})
        for pk, *values in rows.values_list("pk", *names):
            yield from ((pk, name, value) for name, value in zip(names, values, strict=True))
        deleted = trail.filter(action=_("Eliminazione"), **{f"changes__{key}__0__in": some})
        events = trail.filter(Q(subject_id__in=rows.values("pk")) | Q(subject_id__in=deleted.values("subject_id")))
        for pk, changes in events.values_list("subject_id", "changes"):
            yield from ((pk, name, value) for name in names for value in changes.get(name, [None]))
