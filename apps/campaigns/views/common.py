"""What the campaign pages share."""

from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.campaigns.models import Campaign, Point
from apps.common.errors import ConflictError, message_of
from apps.common.rows import visible
from apps.compliance.errors import InputError


def campaign_of(request: UserRequest, pk: int) -> Campaign:
    """The campaign with this id, if the user may see it."""
    return visible(request, Campaign, pk, "site__comune")


def point_of(request: UserRequest, pk: int) -> Point:
    """The point with this id, if the user may see it."""
    return visible(request, Point, pk, "campaign__site__comune")


def crumbs(*rows: Any) -> list[tuple[str, str]]:
    """The breadcrumbs from the list of campaigns down through `rows`."""
    return [(_("Campagne"), reverse("campaigns:list")), *((str(row), row.get_absolute_url()) for row in rows)]


def take_each(request: UserRequest, files: Iterable[UploadedFile], take: Callable[[UploadedFile], object]) -> bool:
    """Call `take` on each file, and return whether all were taken. If none is, the form says why.

    A refused file does not stop the others. It is named at the top of the next page, which must then open there.
    """
    refused, taken = [], 0
    for file in files:
        try:
            take(file)
            taken += 1
        except (InputError, ValidationError) as error:
            refused.append(error)
    if not taken:
        raise InputError("\n".join(map(message_of, refused)))
    for each in refused:
        (messages.warning if isinstance(each, ConflictError) else messages.error)(request, message_of(each))
    return not refused
