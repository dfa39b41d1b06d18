"""What the campaign pages share."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.campaigns.models import Campaign, Point


def campaign_of(request: UserRequest, pk: int) -> Campaign:
    return get_object_or_404(Campaign.objects.visible_to(request.user).select_related("site__comune"), pk=pk)


def point_of(request: UserRequest, pk: int) -> Point:
    return get_object_or_404(Point.objects.visible_to(request.user).select_related("campaign__site__comune"), pk=pk)


def crumbs(*rows: Any) -> list[tuple[str, str]]:
    return [(_("Campagne"), reverse("campaigns:list")), *((str(row), row.get_absolute_url()) for row in rows)]


def chosen_id(request: UserRequest, name: str) -> int | None:
    """The id that the query string gives as `name`, if it is one."""
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 19 else None
