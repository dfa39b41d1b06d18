"""What the pages of a case share."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.common.forms import form_page
from apps.common.rows import visible
from apps.risanamenti.models import Round


def visible_round(request: UserRequest, pk: int) -> Round:
    """The round with this id, if the user may see it."""
    return visible(request, Round, pk, "case__site", "campaign")


def crumbs(round: Round | None = None) -> list[tuple[str, str]]:
    """The breadcrumbs to the list of cases and, if a round is given, to its case."""
    top = [(_("Risanamenti"), reverse("risanamenti:list"))]
    return [*top, (str(round.case), round.get_absolute_url())] if round else top


def step_page(
    request: UserRequest, round: Round, form: forms.BaseForm, step: Callable[[], Any], **context: Any
) -> HttpResponse:
    """A form for one step, which leads back to the round unless `step` gives a page of its own."""

    def submit() -> Any:
        result = step()
        return result if hasattr(result, "get_absolute_url") else round

    return form_page(request, form, submit, crumbs=crumbs(round), cancel=round.get_absolute_url(), **context)
