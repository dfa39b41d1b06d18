"""How complete the catasto is, and the joining of its carriers to patterns."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.catasto.forms.register import PatternChoiceForm
from apps.catasto.selectors.completeness import completeness, waiting_under
from apps.catasto.services.pattern_joins import join_patterns
from apps.common.forms import form_page, lookup_response, posted

MOST_UNMATCHED = 50


def _crumb() -> tuple[str, str]:
    return _("Completezza del catasto"), reverse("catasto:completeness")


def _say_joined(request: UserRequest, joined: dict[str, int]) -> str:
    messages.success(request, _("Portanti abbinate: %(carriers)d. Impianti interessati: %(impianti)d.") % joined)
    return _crumb()[1]


@allow(*STAFF)
def completeness_page(request: UserRequest) -> HttpResponse:
    found = completeness()
    context = {"title": _crumb()[0], "found": found, "unmatched": found["unmatched"][:MOST_UNMATCHED]}
    return render(request, "catasto/completeness.html", context)


@allow(*STAFF, post_only=True)
def patterns_join(request: UserRequest) -> HttpResponse:
    return redirect(_say_joined(request, join_patterns(request.user)))


@allow(*STAFF)
def pattern_choose(request: UserRequest, group: str) -> HttpResponse:
    form = PatternChoiceForm(**posted(request))
    if found := lookup_response(request, form):
        return found
    if (waiting := waiting_under(group)) is None:
        raise Http404
    intro = (
        _("Vale per tutte le portanti così descritte che non hanno un diagramma. Impianti: %d.") % waiting["impianti"]
    )
    if waiting["candidates"]:
        intro += " " + _("I più vicini: %s.") % "; ".join(each["name"] for each in waiting["candidates"])
    return form_page(
        request,
        form,
        lambda: _say_joined(request, join_patterns(request.user, group, form.cleaned_data["pattern"])),
        title=_("Diagramma per «%s»") % waiting["text"],
        intro=intro,
        button=_("Abbina"),
        crumbs=[_crumb()],
        cancel=_crumb()[1],
    )
