"""The agency's identity and settings."""

from django import forms
from django.http import Http404, HttpResponse, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Agency
from apps.accounts.roles import STAFF, Role
from apps.accounts.services.agency import MAX_LOGO_BYTES, save_agency
from apps.common import store
from apps.common.downloads import file_response
from apps.common.fields import UploadField
from apps.common.forms import RecordForm, form_page, posted
from apps.compliance.errors import InputError
from apps.formats.values.numbers import format_number, parse_number

SECTIONS = {
    _("Carta intestata"): "name short_name department address city phone pec logo remove_logo",
    _("Lettura delle norme"): "trigger several_points local_objective_vm dpcm_2003_from dl179_2012_from l214_2023_from "
    "lte_reference_signals normal_operation_percent cut_at_limit quality_orders_cut",
    _("Istanze e pareri"): "request_days parere_days tacit_consent_days neighbour_radius_m request_pauses_term "
    "warning_pauses_term order_of_filing shares_bind",
    _("Contributi per i pareri"): "istanza_fee_eur istanza_joint_fee_eur scia_fee_eur scia_joint_fee_eur",
    _("Risanamenti"): "ordering_authority risanamento_days tar_appeal_days head_of_state_appeal_days",
    _("Accesso"): "second_factor_roles",
    _("Pubblico"): "public_map",
}


class PairsField(forms.CharField):
    """Pairs of numbers, written `1,4 = 72; 3 = 180`."""

    def prepare_value(self, value: object) -> object:
        if isinstance(value, list):
            return "; ".join(" = ".join(map(format_number, pair)) for pair in value)
        return value

    def clean(self, value: object) -> list[list[float]]:
        pairs = [pair.split("=") for pair in super().clean(value).split(";") if pair.strip()]
        if any(len(pair) != 2 for pair in pairs):
            raise forms.ValidationError(_("Scrivi coppie come «1,4 = 72», separate da punto e virgola."))
        try:
            return [[parse_number(number, decimal=",") for number in pair] for pair in pairs]
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class AgencyForm(RecordForm):
    logo = UploadField(label=_("Logo"), required=False, max_bytes=MAX_LOGO_BYTES, help_text=_("PNG o JPEG."))
    remove_logo = forms.BooleanField(label=_("Togli il logo attuale"), required=False)
    lte_reference_signals = PairsField(label=_("n_RS per larghezza di banda LTE (MHz = n_RS)"))
    second_factor_roles = forms.MultipleChoiceField(
        label=_("Ruoli che devono usare la verifica in due passaggi"),
        choices=Role.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Chi non l'ha ancora, te compreso, dovrà accedere di nuovo e attivarla."),
    )

    class Meta:
        model = Agency
        fields = " ".join(SECTIONS.values()).split()

    def sections(self) -> list[tuple[object, list[forms.BoundField]]]:
        hidden = () if self.instance.logo_sha256 else ("remove_logo",)
        return [
            (title, [self[name] for name in names.split() if name not in hidden]) for title, names in SECTIONS.items()
        ]


@allow(Role.ADMINISTRATOR)
def agency_edit(request: UserRequest) -> HttpResponse:
    form = AgencyForm(**posted(request), instance=Agency.current())

    def submit() -> str:
        logo, remove = form.cleaned_data["logo"], form.cleaned_data["remove_logo"]
        save_agency(request.user, form.instance, logo=logo.data if logo else None, remove_logo=remove)
        return "accounts:agency"

    saved = str(_("Impostazioni salvate."))
    return form_page(request, form, submit, title=_("Agenzia"), success=saved, template="accounts/agency.html")


@allow(*STAFF)
def agency_logo(request: UserRequest) -> HttpResponseBase:
    if not (sha256 := Agency.current().logo_sha256):
        raise Http404
    return file_response(store.read(sha256), "logo.png", "image/png", inline=True)
