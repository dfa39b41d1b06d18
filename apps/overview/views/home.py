"""Each role's home page: what waits for it."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts import panels as accounts
from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE
from apps.campaigns import panels as campaigns
from apps.catasto import panels as catasto
from apps.documents import panels as documents
from apps.dossiers import panels as dossiers
from apps.forecasts import panels as forecasts
from apps.overview import panels as overview
from apps.privacy import panels as privacy
from apps.risanamenti import panels as risanamenti

APPS = (overview, accounts, privacy, dossiers, risanamenti, campaigns, forecasts, documents, catasto)


@allow(*EVERYONE)
def home(request: UserRequest) -> HttpResponse:
    panels = [panel for app in APPS for panel in app.waiting_for(request.user) if panel.lines or panel.empty]
    return render(request, "overview/home.html", {"panels": sorted(panels, key=lambda panel: not panel.lines)})
