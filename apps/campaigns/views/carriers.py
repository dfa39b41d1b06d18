"""Narrowband carriers: importing them, matching them to the catasto, extrapolating one."""

import io

from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA
from apps.campaigns.forms.records import CarrierForm
from apps.campaigns.forms.tables import AttributionForm, ImportForm
from apps.campaigns.models import Campaign, NarrowbandReading, Point, TableKind
from apps.campaigns.selectors.catasto_matches import MAX_RADIUS_M, Declared, match_carriers
from apps.campaigns.selectors.matchings import preview_of
from apps.campaigns.selectors.remembered import CarrierMemory
from apps.campaigns.services.attribution import attribute
from apps.campaigns.services.imports import Imported, import_narrowband
from apps.campaigns.services.matchings import keep_pending
from apps.campaigns.services.readings import extrapolate_everywhere, save_narrowband
from apps.campaigns.views.common import campaign_of, crumbs
from apps.common.forms import form_page, posted
from apps.common.rows import chosen_id, visible
from apps.formats.errors import FormatError
from apps.formats.tabular.choices import questions_in

NOTES_SHOWN = 12
WIDER_RADII_M = (2000, 5000, MAX_RADIUS_M)


def report_import(request: UserRequest, campaign: Campaign, imported: Imported) -> Campaign | Point:
    """Tell the user what an import did, and return the page that shows it."""
    summary = _("Portanti importate: %(added)s.") % {"added": imported.added}
    if imported.replaced:
        summary += " " + _("Sostituite: %(replaced)s.") % {"replaced": imported.replaced}
    messages.success(request, summary)
    if notes := imported.notes:
        more = [_("… e altre note (%s).") % (len(notes) - NOTES_SHOWN)] if len(notes) > NOTES_SHOWN else []
        messages.warning(request, "\n".join([*more, *notes[-NOTES_SHOWN:]]))
    return imported.points[0] if len(imported.points) == 1 else campaign


@allow(*ARPA)
def carriers_import(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    form = ImportForm(**posted(request), campaign=campaign, initial={"point": chosen_id(request, "punto")})

    def submit() -> object:
        data, upload = form.cleaned_data, form.cleaned_data["file"]
        table = upload.data if upload else data["text"].encode()
        options = {"place": data["place"] or None, "existing": data["existing"], "sheet": data["sheet"] or None}
        options["headerless"] = upload is None
        try:
            if not data["preview"]:
                imported = import_narrowband(request.user, campaign, table, point=data["point"], **options)
                return report_import(request, campaign, imported)
            preview_of(TableKind.NARROWBAND, io.BytesIO(table), options)
        except FormatError as error:
            if not questions_in(error):
                where = _("nel file «%(name)s»") % {"name": upload.name} if upload else _("nelle righe incollate")
                raise FormatError(_("Nulla è stato importato. Da correggere %s:") % where + f"\n{error}") from None
        name = upload.name if upload else _("Righe incollate")
        options["point"] = data["point"] and data["point"].pk
        return keep_pending(request.user, campaign, TableKind.NARROWBAND, table, name, options)

    return form_page(
        request,
        form,
        submit,
        template="campaigns/import.html",
        title=_("Incolla o carica la banda stretta"),
        button=_("Importa"),
        crumbs=crumbs(campaign),
        cancel=campaign.get_absolute_url(),
    )


@allow(*ARPA)
def carriers_match(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    declared = Declared(campaign, min(chosen_id(request, "raggio") or 0, MAX_RADIUS_M))
    form = AttributionForm(**posted(request), matches=match_carriers(campaign, declared), declared=declared)

    def submit() -> str:
        changed = attribute(request.user, campaign, form.choices())
        messages.success(request, _("Misure attribuite: %(count)s.") % {"count": changed})
        return campaign.get_absolute_url()

    return form_page(
        request,
        form,
        submit,
        template="campaigns/matching.html",
        title=_("Confronto con il catasto"),
        crumbs=crumbs(campaign),
        campaign=campaign,
        radius_m=declared.radius_m,
        wider_radii_m=[radius_m for radius_m in WIDER_RADII_M if radius_m > declared.radius_m],
    )


@allow(*ARPA)
def carrier_edit(request: UserRequest, pk: int) -> HttpResponse:
    reading = visible(request, NarrowbandReading, pk, "point__campaign__site")
    point, title = reading.point, _("Portante a %(carrier)s") % {"carrier": reading}
    if not reading.is_remembered:
        CarrierMemory(point.campaign, [reading.source]).propose(reading)
    form = CarrierForm(**posted(request), instance=reading)

    def submit() -> Point:
        save = extrapolate_everywhere if form.cleaned_data.get("everywhere") else save_narrowband
        return save(request.user, reading).point

    return form_page(
        request,
        form,
        submit,
        success=_("Portante salvata."),
        template="campaigns/carrier_form.html",
        title=title,
        crumbs=crumbs(point.campaign, point),
        cancel=reverse("campaigns:point", args=[point.pk]),
    )
