"""The users' guide: for each role, the sections in templates/guide/ that are written for it."""

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE, Role

PARTS = (
    "accounts",
    "campaigns",
    "survey",
    "risanamenti",
    "dossiers",
    "radio",
    "forecasts",
    "catasto",
    "documents",
    "privacy",
)


@allow(*EVERYONE)
def guide(request: UserRequest) -> HttpResponse:
    role = request.GET.get("ruolo", request.user.role)
    if role not in Role.values:
        raise Http404
    names = (f"guide/{part}-{role}.html" for part in PARTS)
    sections = [name for name in names if (settings.BASE_DIR / "templates" / name).exists()]
    return render(request, "overview/guide.html", {"role": role, "roles": Role.choices, "sections": sections})
