"""The register of instruments and their calibrations."""

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.filters import InstrumentFilters
from apps.campaigns.forms.instruments import CalibrationForm, InstrumentForm
from apps.campaigns.models import Calibration, Campaign, Instrument
from apps.campaigns.panels import calibration_badge
from apps.campaigns.services import instruments as services
from apps.common.downloads import stored_file_response
from apps.common.forms import delete_page, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible

CAMPAIGNS_SHOWN = 10


def _crumbs(*instruments: Instrument) -> list[tuple[str, str]]:
    own = [(str(each), each.get_absolute_url()) for each in instruments]
    return [(_("Strumenti"), reverse("campaigns:instrument-list")), *own]


@allow(*STAFF)
def instrument_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Marca e modello"), "name", link=True, sort="name"),
        Column(_("Matricola"), "serial", sort="serial"),
        Column(_("Tipo"), "get_kind_display", sort="kind"),
        Column(_("Da (MHz)"), "from_mhz", numeric=True),
        Column(_("A (MHz)"), "to_mhz", numeric=True),
        Column(_("Unità"), "unit", export_only=True),
        Column(_("Sensibilità"), "min_value", export_only=True),
        Column(_("Fondo scala"), "max_value", export_only=True),
        Column(_("Isotropia (dB)"), "isotropy_db", export_only=True),
        Column(_("Incertezza estesa (dB)"), "uncertainty_db", export_only=True),
        Column(_("Scadenza della taratura"), "calibrated_until", sort="calibrated_until"),
        Column(_("Stato"), calibration_badge),
    ]
    actions = [
        (_("Nuovo strumento"), reverse("campaigns:instrument-create")),
        (_("Abbinamenti di colonne"), reverse("campaigns:matching-list")),
    ]
    return list_page(
        request,
        Instrument.objects.visible_to(request.user).with_expiry(),
        columns,
        title=_("Strumenti"),
        empty=_("Il registro è vuoto. Un tecnico inserisce misuratori, sonde e antenne con «Nuovo strumento»."),
        filters=InstrumentFilters,
        actions=actions if request.user.is_arpa else [],
    )


@allow(*STAFF)
def instrument_detail(request: UserRequest, pk: int) -> HttpResponse:
    instruments = Instrument.objects.visible_to(request.user).with_expiry().prefetch_related("calibrations")
    instrument = get_object_or_404(instruments, pk=pk)
    campaigns = Campaign.objects.visible_to(request.user).filter(services.campaigns_using(instrument))
    context = {
        "title": str(instrument),
        "crumbs": _crumbs(),
        "instrument": instrument,
        "state": calibration_badge(instrument),
        "faults": instrument.faults_on(timezone.localdate()),
        "campaigns": campaigns.select_related("site")[:CAMPAIGNS_SHOWN],
    }
    return render(request, "campaigns/survey/instrument.html", context)


@allow(*ARPA)
def instrument_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    instrument = visible(request, Instrument, pk) if pk else Instrument()
    trail = _crumbs(instrument) if pk else _crumbs()
    return form_page(
        request,
        InstrumentForm(**posted(request), instance=instrument),
        lambda: services.save_instrument(request.user, instrument),
        success=_("Strumento salvato.") if pk else _("Strumento salvato. Ora aggiungi la sua taratura."),
        template="campaigns/form.html",
        title=_("Dati dello strumento") if pk else _("Nuovo strumento"),
        crumbs=trail,
        cancel=trail[-1][1],
        delete_url=pk and reverse("campaigns:instrument-delete", args=[pk]),
    )


@allow(*ARPA)
def instrument_delete(request: UserRequest, pk: int) -> HttpResponse:
    instrument = visible(request, Instrument, pk)
    intro, back = _("Saranno eliminate anche le sue tarature."), reverse("campaigns:instrument-list")
    return delete_page(request, instrument, services.delete_instrument, then=back, intro=intro, crumbs=_crumbs())


def _calibration_page(request: UserRequest, calibration: Calibration) -> HttpResponse:
    instrument = calibration.instrument
    form = CalibrationForm(**posted(request), instance=calibration)
    return form_page(
        request,
        form,
        lambda: services.save_calibration(request.user, calibration, form.cleaned_data["file"]).instrument,
        success=_("Taratura salvata."),
        template="campaigns/form.html",
        title=_("Dati della taratura") if calibration.pk else _("Nuova taratura"),
        intro=_("Un nuovo file sostituisce «%(name)s».") % {"name": calibration.filename} if calibration.sha256 else "",
        crumbs=_crumbs(instrument),
        cancel=instrument.get_absolute_url(),
        delete_url=calibration.pk and reverse("campaigns:calibration-delete", args=[calibration.pk]),
    )


@allow(*ARPA)
def calibration_create(request: UserRequest, pk: int) -> HttpResponse:
    return _calibration_page(request, Calibration(instrument=visible(request, Instrument, pk)))


@allow(*ARPA)
def calibration_edit(request: UserRequest, pk: int) -> HttpResponse:
    return _calibration_page(request, visible(request, Calibration, pk, "instrument"))


@allow(*ARPA)
def calibration_delete(request: UserRequest, pk: int) -> HttpResponse:
    calibration = visible(request, Calibration, pk, "instrument")
    return delete_page(
        request,
        calibration,
        services.delete_calibration,
        then=calibration.instrument.get_absolute_url(),
        intro=_("Le campagne che si basano su questa taratura saranno da rivalutare."),
        crumbs=_crumbs(calibration.instrument),
    )


def certificate_response(calibration: Calibration) -> HttpResponseBase:
    """A download of the calibration's certificate, or a 404 if none is attached."""
    if not calibration.sha256:
        raise Http404
    return stored_file_response(calibration)


@allow(*STAFF)
def calibration_file(request: UserRequest, pk: int) -> HttpResponseBase:
    return certificate_response(visible(request, Calibration, pk))
