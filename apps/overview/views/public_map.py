"""The public map's page."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.accounts.access import public
from apps.overview.selectors.public_map import measurements_of, published_campaigns, require_public_map

PAGE_CAMPAIGNS = 20


@public
def public_map(request: HttpRequest) -> HttpResponse:
    require_public_map()
    page = Paginator(published_campaigns(), PAGE_CAMPAIGNS).get_page(request.GET.get("pagina"))
    context = {"title": _("Impianti e misure dei campi elettromagnetici"), "page": page, "rows": measurements_of(page)}
    return render(request, "overview/public_map.html", context)
