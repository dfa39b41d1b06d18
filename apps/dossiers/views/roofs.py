"""The pages on which a gestore declares a locked roof, and ARPA decides on it."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, Role
from apps.catasto.display.map_features import building_map
from apps.catasto.selectors.buildings import record_at
from apps.common import svg
from apps.common.forms import form_page, posted
from apps.common.rows import visible
from apps.dossiers.forms import LockedRoofForm, RoofDecisionForm
from apps.dossiers.models import LockedRoof
from apps.dossiers.services.roofs import decide_roof, declare_roof
from apps.dossiers.views.dossiers import crumbs, dossier_of
from apps.formats.gis.writers import point_feature


@allow(Role.GESTORE)
def roof_declare(request: UserRequest, pk: int) -> HttpResponse:
    """The form starts on the impianto's own position: the roof is most often the one that it stands on."""
    dossier = dossier_of(request, pk)
    filed = dossier.latest_version()
    roof = LockedRoof(filed_north=filed.filed_north, filed_east=filed.filed_east, filed_epsg=filed.filed_epsg)
    return form_page(
        request,
        LockedRoofForm(**posted(request), instance=roof),
        lambda: declare_roof(request.user, dossier, roof).dossier,
        template="maps/form_page.html",
        centre=filed,
        title=_("Dichiara una copertura non accessibile"),
        intro=_("Indica un punto sulla copertura. La dichiarazione conta solo se l'agenzia la accoglie."),
        button=_("Invia la dichiarazione"),
        success=_("Dichiarazione inviata all'agenzia."),
        cancel=dossier.get_absolute_url(),
        crumbs=crumbs(dossier),
    )


@allow(*ARPA)
def roof_decide(request: UserRequest, pk: int) -> HttpResponse:
    roof = visible(request, LockedRoof, pk, "dossier")
    form, record = RoofDecisionForm(**posted(request)), record_at(roof.latitude, roof.longitude)
    accept = request.POST.get("do") == "accept"
    features = building_map(request.user, roof, record.footprint if record else None)
    features["features"].append(
        point_feature(roof.latitude, roof.longitude, {"title": _("Punto dichiarato"), "size": 4, "colour": svg.RED})
    )
    return form_page(
        request,
        form,
        lambda: decide_roof(request.user, roof, accept=accept, reason=form.cleaned_data["reason"]).dossier,
        template="dossiers/roof_decision.html",
        title=_("Copertura dichiarata non accessibile: %s") % roof,
        roof=roof,
        record=record,
        features=features,
        success=_("Decisione registrata: il gestore la legge nella pagina dell'istanza."),
        crumbs=crumbs(roof.dossier),
    )
