"""A point's data, and the sheet on which its readings are typed."""

from itertools import count
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow, require
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.forms.records import PointForm, RulingForm
from apps.campaigns.forms.sheet import SheetForm
from apps.campaigns.models import Point
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.rules.known_carriers import unmeasured
from apps.campaigns.rules.narrowband_coverage import listed_mhz
from apps.campaigns.selectors.catasto_matches import Declared
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.services import points as services
from apps.campaigns.services.entry import SheetConflictError, readings_mark, save_sheet
from apps.campaigns.services.rulings import record_ruling
from apps.campaigns.views.common import campaign_of, crumbs, point_of
from apps.catasto.selectors.comune_check import comune_warning
from apps.common import svg
from apps.common.forms import Form, form_page, posted
from apps.compliance.law.regimes import APPURTENANCE_MIN_AREA_M2, APPURTENANCE_MIN_DEPTH_M, Place
from apps.compliance.measurement.heights import MIDDLE_M


def _landmarks(point: Point) -> dict[str, Any]:
    """The site and the campaign's other points, to place this one among them."""
    site, others = point.campaign.site, point.campaign.points.exclude(pk=point.pk).exclude(latitude=None)
    places: list[tuple[Any, str]] = [(site, svg.RED), *((other, svg.MUTED) for other in others)]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [place.longitude, place.latitude]},
            "properties": {"label": place.name, "colour": colour},
        }
        for place, colour in places
    ]
    return {"type": "FeatureCollection", "features": features}


def _edit(request: UserRequest, point: Point, **context: Any) -> HttpResponse:
    campaign = point.campaign
    regime = campaign.regime()
    tiny = regime.place_of_appurtenance(campaign.day, area_m2=0.1, depth_m=0.1)
    return form_page(
        request,
        PointForm(**posted(request), instance=point),
        lambda: services.save_point(request.user, point),
        success=_("Punto salvato."),
        template="campaigns/point_form.html",
        centre=campaign.site,
        features=_landmarks(point),
        regime=regime,
        roofs_excluded=regime.place_of_roof(only_covers=True) is Place.ACCESSIBLE,
        smallest_appurtenance=(APPURTENANCE_MIN_AREA_M2, APPURTENANCE_MIN_DEPTH_M)
        if tiny is Place.ACCESSIBLE
        else None,
        **context,
    )


@allow(*ARPA)
def point_create(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    names = {name.upper() for name in campaign.points.values_list("name", flat=True)}
    name = next(name for number in count(len(names) + 1) if (name := f"P{number}") not in names)
    return _edit(
        request,
        Point(campaign=campaign, name=name),
        title=_("Nuovo punto"),
        button=_("Salva e inserisci le misure"),
        crumbs=crumbs(campaign),
        cancel=campaign.get_absolute_url(),
    )


@allow(*ARPA)
def point_edit(request: UserRequest, pk: int) -> HttpResponse:
    point = point_of(request, pk)
    return _edit(
        request,
        point,
        title=_("Dati del punto"),
        crumbs=crumbs(point.campaign, point),
        cancel=point.get_absolute_url(),
        delete_url=reverse("campaigns:point-delete", args=[pk]),
    )


@allow(*ARPA)
def point_delete(request: UserRequest, pk: int) -> HttpResponse:
    point = point_of(request, pk)

    def submit() -> object:
        services.delete_point(request.user, point)
        return point.campaign

    return form_page(
        request,
        Form(**posted(request)),
        submit,
        success=_("Punto eliminato."),
        title=_("Eliminare il punto «%(name)s»?") % {"name": point},
        intro=_("Saranno eliminate anche le sue misure. Le valutazioni già fatte non cambiano."),
        button=_("Elimina il punto"),
        danger=True,
        crumbs=crumbs(point.campaign, point),
        cancel=point.get_absolute_url(),
    )


@allow(*ARPA)
def point_ruling(request: UserRequest, pk: int) -> HttpResponse:
    """The page on which a technician says whether the 24-hour mean or the spot reading prevails."""
    point = point_of(request, pk)
    inputs = gather(point.campaign)
    finding = judge_point(inputs, inputs.point(point.key))
    initial: dict[str, Any] = {}
    if conflict := finding.conflict:
        initial["evidence"] = conflict.evidence
        if conflict.ruling:
            initial |= {"prevails": conflict.ruling.prevails, "reason": conflict.ruling.reason}
    form = RulingForm(**posted(request), initial=initial)
    return form_page(
        request,
        form,
        lambda: record_ruling(request.user, point, **form.cleaned_data),
        success=_("Decisione registrata. Valuta di nuovo la campagna."),
        template="campaigns/ruling.html",
        title=_("Quale misura prevale nel punto «%(name)s»?") % {"name": point},
        button=_("Registra la decisione"),
        crumbs=crumbs(point.campaign, point),
        cancel=point.get_absolute_url(),
        finding=finding,
    )


@allow(*STAFF)
def point_sheet(request: UserRequest, pk: int) -> HttpResponse:
    point = point_of(request, pk)
    campaign = point.campaign
    if request.method == "POST":
        require(request.user, *ARPA)
    form = SheetForm(**posted(request), point=point)
    following = campaign.points.filter(pk__gt=point.pk).first()

    def submit() -> object:
        try:
            notes = save_sheet(request.user, point, form.sheet)
        except SheetConflictError:
            form.accept_changes(readings_mark(point))
            raise
        for note in notes:
            messages.warning(request, note)
        if "next" in request.POST:
            return following or reverse("campaigns:point-create", args=[campaign.pk])
        return point

    inputs = gather(campaign)
    stored = inputs.point(point.key)
    finding = judge_point(inputs, stored)
    near_field = None
    if point.latitude is not None and point.longitude is not None and not point.near_field:
        height_m = (point.floor_height_m or 0.0) + MIDDLE_M
        near_field = Declared(campaign).near_field_m(point.latitude, point.longitude, height_m)
    return form_page(
        request,
        form,
        submit,
        success=_("Misure del punto «%(name)s» salvate.") % {"name": point},
        template="campaigns/point.html",
        title=_("Punto «%(name)s»") % {"name": point},
        crumbs=crumbs(campaign),
        campaign=campaign,
        point=point,
        inputs=inputs,
        stored=stored,
        finding=finding,
        following=following,
        near_field=near_field,
        unmeasured=[(key and inputs.source(key), listed_mhz(mhz)) for key, mhz in unmeasured(inputs, stored).items()],
        comune_warning=comune_warning(point.comune or campaign.site.comune, point.latitude, point.longitude),
        flags=[flag for flag in inputs.evidence.flags if flag.point in (None, point.key)],
    )


@allow(*ARPA, post_only=True)
def point_advice(request: UserRequest, pk: int) -> HttpResponse:
    """What the engine makes of the sheet as it is being typed. Nothing is saved."""
    point = point_of(request, pk)
    form = SheetForm(**posted(request), point=point)
    if form.is_valid():
        inputs = gather(point.campaign)
        typed = form.typed_over(inputs.point(point.key))
        context: dict[str, Any] = {"finding": judge_point(inputs, typed), "unsaved": form.sheet.has_changes}
    else:
        context = {"problems": [(field.label, field.errors[0]) for field in form.visible_fields() if field.errors][:5]}
    return render(request, "campaigns/advice.html", context)
