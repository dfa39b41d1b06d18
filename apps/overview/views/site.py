"""A site's page: its impianti, history, campaigns and acts."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE
from apps.campaigns import panels as campaigns
from apps.catasto import panels as catasto
from apps.catasto.models import Site
from apps.documents import panels as documents
from apps.dossiers import panels as dossiers
from apps.forecasts import panels as forecasts
from apps.risanamenti import panels as risanamenti

APPS = (risanamenti, campaigns, dossiers, forecasts, documents, catasto)


@allow(*EVERYONE)
def site_page(request: UserRequest, pk: int) -> HttpResponse:
    site = get_object_or_404(Site.objects.visible_to(request.user).select_related("comune"), pk=pk)
    panels = [panel for app in APPS for panel in app.at_site(request.user, site.pk)]
    return render(request, "overview/site.html", {"site": site, "panels": panels})
