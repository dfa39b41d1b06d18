"""A site's page: its map, impianti, history and receptors, and what the other apps have there."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE, STAFF
from apps.campaigns import panels as campaigns
from apps.catasto import panels as catasto
from apps.catasto.display.map_features import surroundings
from apps.catasto.forms.records import OnAirForm
from apps.catasto.models import Configuration, Impianto, Site
from apps.catasto.selectors.comune_check import comune_warning
from apps.catasto.selectors.history import history, on_air
from apps.catasto.selectors.summaries import Summary, summarised
from apps.common.rows import visible
from apps.documents import panels as documents
from apps.dossiers import panels as dossiers
from apps.forecasts import panels as forecasts
from apps.risanamenti import panels as risanamenti

APPS = (risanamenti, campaigns, dossiers, forecasts, documents, catasto)


@allow(*EVERYONE)
def site_page(request: UserRequest, pk: int) -> HttpResponse:
    """A site's page. `?giorno=` also lists what was on air on that day."""
    user, today = request.user, timezone.localdate()
    site = visible(request, Site, pk, "comune")
    form = OnAirForm(request.GET, label_suffix="")
    day = form.cleaned_data["giorno"] if form.is_valid() else None
    context = {
        "title": site.name,
        "site": site,
        "staff": user.role in STAFF,
        "features": surroundings(user, site),
        "impianti": [Summary(row) for row in summarised(Impianto.objects.visible_to(user).filter(site=site))],
        "comune_warning": user.role in STAFF and comune_warning(site.comune, site.latitude, site.longitude),
        "day_form": form,
        "day": day,
        "future": day and day > today,
        "on_air": on_air(user, site, day) if day else (),
        "events": history(Configuration.objects.visible_to(user).filter(impianto__site=site)),
        "panels": [panel for app in APPS for panel in app.at_site(user, site.pk)],
        "crumbs": [(_("Siti"), reverse("catasto:site-list"))],
    }
    return render(request, "overview/site.html", context)
