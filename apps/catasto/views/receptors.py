"""The pages of receptors."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF, TERRITORIAL
from apps.catasto.display.list_columns import RECEPTORS, located_list
from apps.catasto.display.map_features import SURROUNDINGS_M, starting_point, surroundings
from apps.catasto.filters import ReceptorFilters
from apps.catasto.forms.records import ReceptorForm
from apps.catasto.models import Receptor, Site
from apps.catasto.selectors.comune_check import comune_warning
from apps.catasto.services.places import delete_receptor, save_receptor
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import chosen, visible


def _crumb() -> tuple[str, str]:
    return _("Ricettori"), reverse("catasto:receptor-list")


@allow(*STAFF, *TERRITORIAL)
def receptor_list(request: UserRequest) -> HttpResponseBase:
    return located_list(
        request,
        Receptor.objects.visible_to(request.user).select_related("comune"),
        RECEPTORS,
        ReceptorFilters,
        title=_("Ricettori"),
        empty=_(
            "Nessun ricettore. Case, scuole e luoghi frequentati arrivano con le istanze, o li aggiunge l'agenzia."
        ),
        actions=[(_("Nuovo ricettore"), reverse("catasto:receptor-new"))],
    )


@allow(*STAFF, *TERRITORIAL)
def receptor_page(request: UserRequest, pk: int) -> HttpResponse:
    receptor = visible(request, Receptor, pk)
    context = {
        "title": receptor.name,
        "receptor": receptor,
        "sites": Site.objects.visible_to(request.user).nearest(receptor.latitude, receptor.longitude, SURROUNDINGS_M),
        "comune_warning": comune_warning(receptor.comune, receptor.latitude, receptor.longitude),
        "radius_m": SURROUNDINGS_M,
        "features": surroundings(request.user, receptor),
        "staff": request.user.role in STAFF,
        "crumbs": [_crumb()],
    }
    return render(request, "catasto/receptor.html", context)


@allow(*STAFF)
def receptor_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    """The form page of a receptor. `?site=` starts a new one beside that site."""
    site = None if pk else chosen(request, Site, "site")
    receptor = visible(request, Receptor, pk) if pk else Receptor(comune_id=site.comune_id if site else None)
    near = receptor if pk else site
    crumbs = [_crumb(), *([(near.name, near.get_absolute_url())] if near else [])]
    return form_page(
        request,
        features=near and surroundings(request.user, near),
        centre=near or starting_point(),
        form=ReceptorForm(**posted(request), instance=receptor),
        submit=lambda: save_receptor(request.user, receptor),
        template="maps/form_page.html",
        title=_("Modifica il ricettore") if pk else _("Nuovo ricettore"),
        success=_("Ricettore salvato."),
        crumbs=crumbs,
        cancel=crumbs[-1][1],
    )


@allow(*STAFF)
def receptor_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Le prossime previsioni non lo valuteranno più. Quelle già calcolate non cambiano.")
    return delete_page(request, visible(request, Receptor, pk), delete_receptor, then=_crumb()[1], intro=intro)
