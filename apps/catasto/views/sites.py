"""The list of sites and their forms. A site's own page is in `overview`."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE, STAFF, Role
from apps.catasto.display.list_columns import SITES, located_list
from apps.catasto.display.map_features import starting_point
from apps.catasto.filters import SiteFilters
from apps.catasto.forms.records import SiteForm
from apps.catasto.models import Site
from apps.catasto.selectors.summaries import with_counts
from apps.catasto.services.places import delete_site, save_site
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import visible


def empty_text(request: UserRequest) -> str:
    """What an empty list of sites or impianti says to this user's role."""
    if request.user.role in STAFF:
        return _("Il catasto è vuoto. Importa quello esistente, oppure registra il primo sito e il suo impianto.")
    if request.user.role == Role.GESTORE:
        return _("Non hai impianti nel catasto. Per registrarne uno presenta un'istanza.")
    return _("Nel tuo territorio non risultano impianti. Se ne conosci qualcuno, segnalalo all'agenzia.")


@allow(*EVERYONE)
def site_list(request: UserRequest) -> HttpResponseBase:
    return located_list(
        request,
        with_counts(Site.objects.visible_to(request.user).select_related("comune"), request.user),
        SITES,
        SiteFilters,
        title=_("Siti"),
        empty=empty_text(request),
        actions=[(_("Nuovo sito"), reverse("catasto:site-new")), (_("Importa un catasto"), reverse("catasto:import"))],
        on_map=True,
    )


@allow(*STAFF)
def site_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    site = Site() if pk is None else visible(request, Site, pk)
    crumbs = [(_("Siti"), reverse("catasto:site-list")), *([(site.name, site.get_absolute_url())] if pk else [])]
    return form_page(
        request,
        SiteForm(**posted(request), instance=site),
        lambda: save_site(request.user, site),
        template="maps/form_page.html",
        title=_("Modifica il sito") if pk else _("Nuovo sito"),
        intro=_("Spostando il sito si spostano le antenne di tutti i suoi impianti.") if pk else "",
        success=_("Sito salvato."),
        centre=site if pk else starting_point(),
        crumbs=crumbs,
        cancel=crumbs[-1][1],
    )


@allow(*STAFF)
def site_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _(
        "Si elimina solo un sito senza impianti, misure o pratiche. Ne resta traccia nel registro delle modifiche."
    )
    return delete_page(request, visible(request, Site, pk), delete_site, then=reverse("catasto:site-list"), intro=intro)
