"""The patterns that wait for a decision, grouped by their doubt."""

from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import MISREAD
from apps.formats.patterns.doubts import DOUBT_KINDS


@dataclass(frozen=True)
class DoubtGroup:
    """The ids of waiting patterns with the same doubts and the same readings."""

    title: str
    patterns: list[int]


def doubt_title(key: str) -> str:
    """The doubts in an `AntennaPattern.doubt`, in words."""
    titles = {MISREAD: _("Letti diversamente da una versione precedente"), **DOUBT_KINDS}
    return "; ".join(titles[kind] for kind in key.split(".") if kind in titles) or _("Altri dubbi")


def waiting_patterns(user: User) -> QuerySet[AntennaPattern]:
    """The waiting patterns that concern `user`: a gestore's own, or all of them."""
    rows = AntennaPattern.objects.visible_to(user).waiting()
    return rows.filter(gestore=user.gestore_id) if user.role == Role.GESTORE else rows


def doubt_groups(user: User) -> list[DoubtGroup]:
    """The groups of `waiting_patterns`: the misread ones first, then the largest."""
    ids: dict[str, list[int]] = {}
    for doubt, pk in waiting_patterns(user).values_list("doubt", "pk"):
        ids.setdefault(doubt, []).append(pk)
    keys = sorted(ids, key=lambda key: (not key.startswith(MISREAD), -len(ids[key]), key))
    return [DoubtGroup(doubt_title(key), ids[key]) for key in keys]
