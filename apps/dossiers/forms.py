"""The forms of drafts, of a dossier's steps and of the parere."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.campaigns.models import Campaign
from apps.catasto.forms.positions import PositionFields
from apps.catasto.models import Antenna, AntennaPattern, Carrier, Impianto, Service
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.common.fields import DateField, LookupField, NumberField, UploadField, UploadsField
from apps.common.forms import Form, RecordForm, form_field
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.models import AttachmentKind, Draft, DraftPlace, LockedRoof, MapContent, Opinion, ParereDraft
from apps.dossiers.models.roofs import MAX_TEXT_CHARS
from apps.dossiers.rules.conditions import OWN_FIELDS, REQUIREMENTS
from apps.dossiers.rules.procedures import ROUTES, Procedure
from apps.dossiers.selectors.site_match import shareable_systems
from apps.dossiers.services.drafts import PEC_FIELDS, fixed_fields
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.patterns import MAX_PATTERN_BYTES
from apps.formats.readers.attachments import MAX_ATTACHMENT_BYTES
from apps.formats.readers.places import MAX_PLACES_BYTES

ATTACHMENT_TYPES = _("PDF (anche firmato, .p7m), PNG o JPEG.")
DECLARED = _("Dichiaro che i dati, comprese le potenze, sono completi e veritieri")
TRANSCRIBED = _("Ho trascritto i dati come risultano dalla PEC")


def _text(label: Any, *, required: bool = False, rows: int = 4, max_length: int = 5000) -> forms.CharField:
    return forms.CharField(label=label, required=required, max_length=max_length, widget=forms.Textarea({"rows": rows}))


def _hidden_number() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, min_value=1)


def _procedure(initial: str) -> forms.TypedChoiceField:
    choices = [(name, f"{route.label} ({route.article})") for name, route in ROUTES.items()]
    return forms.TypedChoiceField(
        label=_("Procedimento"),
        choices=choices,
        initial=initial,
        required=False,
        empty_value=None,
        help_text=_("Puoi cambiarlo fino all'invio: con i dati radioelettrici ti è proposto quello adatto."),
    )


def _pec_files() -> UploadsField:
    return UploadsField(
        label=_("Allegati della PEC"), max_bytes=MAX_ATTACHMENT_BYTES, required=False, help_text=ATTACHMENT_TYPES
    )


class ChooseImpiantoForm(Form):
    impianto = LookupField(Impianto.objects.select_related("site__comune"), label=_("Impianto"))
    procedure = _procedure(Procedure.SCIA)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["impianto"].label_from_instance = lambda row: f"{row}, {row.site.comune}"  # type: ignore[attr-defined]


class PecCoverForm(RecordForm):
    """The cover of a filing that came by PEC."""

    procedure = _procedure(Procedure.SCIA)
    changed = LookupField(
        Impianto.objects.select_related("site__comune", "gestore"),
        label=_("Impianto che viene modificato"),
        required=False,
        help_text=_("Lascia vuoto per un nuovo impianto."),
    )
    attachments = _pec_files()

    class Meta:
        model = Draft
        fields = ["gestore", "procedure", "changed", *PEC_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["procedure"] = Procedure.SCIA
        self.fields["changed"].label_from_instance = lambda row: f"{row}, {row.site.comune} ({row.gestore})"  # type: ignore[attr-defined]
        for name in ("procedure", *PEC_FIELDS):
            self.fields[name].required = True


class DraftForm(PositionFields, RecordForm):
    position_required = False

    procedure = _procedure(Procedure.ISTANZA)

    class Meta:
        model = Draft
        fields = [
            *("procedure", *OWN_FIELDS, "name", "code", "service", "comune", "address", "ground_altitude_m"),
            *("description", "engineer", "engineer_register", "joint_code"),
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        comuni: Any = self.fields["comune"]
        comuni.queryset = comuni.queryset.filter(active=True) | Comune.objects.filter(pk=self.instance.comune_id or 0)
        for name in fixed_fields(self.instance):
            del self.fields[name]
        for name in OWN_FIELDS:  # The page shows each while a kind that asks for it is chosen.
            kinds = [kind for kind, each in REQUIREMENTS.items() if name in each.asks]
            if "procedure" in self.fields:
                self.fields[name].widget.attrs["data-asked-by"] = " ".join(kinds)
            elif self.instance.procedure not in kinds:
                del self.fields[name]

    def clean_procedure(self) -> str:
        return str(self.cleaned_data["procedure"] or self.instance.procedure)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        asked = REQUIREMENTS[data.get("procedure", self.instance.procedure)].asks
        for name in set(OWN_FIELDS) - set(asked):
            self.errors.pop(name, None)
            data[name] = None
        return data


class LinkForm(PositionFields, RecordForm):
    """All of an autocertificazione for one antenna with one carrier. The staff's also has the cover of the PEC."""

    ANTENNA = ("model", "size_m", "height_m", "azimuth_deg", "mechanical_tilt_deg")
    CARRIER = ("frequency_mhz", "power_w")

    pattern = LookupField(AntennaPattern.objects.ready(), label=_("Diagramma dell'antenna"), required=False)
    pattern_file = UploadField(label=_("Oppure il file del diagramma"), max_bytes=MAX_PATTERN_BYTES, required=False)
    attachments = _pec_files()
    declared = forms.BooleanField(label=DECLARED)

    class Meta:
        model = Draft
        fields = [
            "gestore",
            *PEC_FIELDS,
            "name",
            "service",
            "comune",
            "address",
            "ground_altitude_m",
            "radiating_area_m2",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for model, names in ((Antenna, self.ANTENNA), (Carrier, self.CARRIER)):
            for name in names:
                column: Any = model._meta.get_field(name)
                self.fields[name] = field = form_field(column, required=True)
                field.validators += column.validators
        for name in ("name", "service", "comune", "address", "radiating_area_m2", *PEC_FIELDS):
            self.fields[name].required = True
        self.initial["service"] = Service.LINK
        self.fields["comune"].queryset = self.fields["comune"].queryset.filter(active=True)  # type: ignore[attr-defined]
        if self.user.is_arpa:
            self.fields["declared"].label = TRANSCRIBED
            return
        self.fields["attachments"].label = _("Dichiarazione firmata")
        for name in ("gestore", *PEC_FIELDS):
            del self.fields[name]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not (data.get("pattern") or data.get("pattern_file") or self.has_error("pattern_file")):
            self.add_error("pattern", _("Scegli il diagramma, oppure caricane il file: serve per calcolare il campo."))
        return data

    def parts(self) -> list[list[forms.BoundField]]:
        """The fields of the impianto, of its antenna, and of the filing."""
        radio, closing = (
            (*self.ANTENNA, *self.CARRIER, "radiating_area_m2", "pattern", "pattern_file"),
            ("attachments", "declared"),
        )
        opening = [each for each in self.other_fields() if each.name not in (*radio, *closing)]
        return [opening, [self[name] for name in radio], [self[name] for name in closing]]

    def spec(self, pattern: AntennaPattern) -> RadioSpec:
        given = self.cleaned_data
        carrier = CarrierSpec(technology="other", pattern_id=pattern.pk, **{name: given[name] for name in self.CARRIER})
        return RadioSpec((AntennaSpec("1", carriers=(carrier,), **{name: given[name] for name in self.ANTENNA}),))


class OwnMeasurementForm(Form):
    point = forms.CharField(label=_("Punto di misura"), max_length=200)
    day = DateField(label=_("Data"))
    e_vm = NumberField(label=_("Campo in banda larga (V/m)"), min_value=0, max_value=1000)
    height_m = NumberField(label=_("Altezza dal suolo (m)"), min_value=0, max_value=500, required=False)
    instrument = forms.CharField(label=_("Strumento"), max_length=200, required=False)


class ExaminationForm(Form):
    version = _hidden_number()
    remark = _text(_("Che cosa hai accertato, o che cosa seguirà"), required=True, max_length=2000)


class SharingForm(RecordForm):
    system = forms.TypedChoiceField(
        label=_("L'impianto usa un sistema di antenne già in esercizio?"),
        widget=forms.RadioSelect,
        coerce=int,
        empty_value=None,
        required=False,
    )

    class Meta:
        model = Draft
        fields: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.systems = shareable_systems(self.instance)
        choices = [(pk, _("Sì, quello di: %s") % label) for pk, label in self.systems.items()]
        self.fields["system"].choices = [("", _("No, ha antenne proprie")), *choices]  # type: ignore[attr-defined]
        self.initial["system"] = self.instance.shares_antennas_with_id or ""


class PlaceForm(PositionFields, RecordForm):
    class Meta:
        model = DraftPlace
        fields = ["name", "place", "floors", "address", "ground_altitude_m", "sensitive", "under_construction"]


class NoPlacesForm(RecordForm):
    class Meta:
        model = Draft
        fields = ["no_places"]


class PlacesUploadForm(Form):
    file = UploadField(label=_("Tabella dei luoghi"), max_bytes=MAX_PLACES_BYTES, help_text=_("XLSX, ODS o CSV."))
    epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento delle coordinate"),
        choices=[("", _("Scegli")), *SYSTEM_CHOICES],
        coerce=int,
        help_text=_("Le tabelle scaricate da qui sono in RDN2008, latitudine e longitudine."),
    )
    replace = forms.BooleanField(label=_("Sostituisci i luoghi già indicati"), required=False)


class MapForm(RecordForm):
    file = UploadField(
        label=_("File della mappa"), max_bytes=MAX_ATTACHMENT_BYTES, required=False, help_text=ATTACHMENT_TYPES
    )
    confirmed = forms.MultipleChoiceField(
        label=_("Confermo che la mappa"), choices=MapContent, widget=forms.CheckboxSelectMultiple, required=False
    )

    class Meta:
        model = Draft
        fields: list[str] = []


class AttachmentForm(Form):
    file = UploadField(label=_("File da allegare"), max_bytes=MAX_ATTACHMENT_BYTES, help_text=ATTACHMENT_TYPES)
    kind = forms.ChoiceField(
        label=_("Tipo"), choices=[choice for choice in AttachmentKind.choices if choice[0] != AttachmentKind.MAP]
    )
    description = forms.CharField(label=_("Descrizione"), max_length=200, required=False)


class SubmitForm(Form):
    version = _hidden_number()
    note = _text(_("Nota per l'agenzia"), rows=2)
    declared = forms.BooleanField(label=DECLARED)


class TranscriptionForm(SubmitForm):
    """The staff's `SubmitForm`, with the dates and the number of the PEC."""

    filed_on = DateField(label=_("Presentata al Comune il"))
    received_on = DateField(label=_("Ricevuta dall'agenzia il"))
    protocol = forms.CharField(label=_("Protocollo dell'agenzia"), max_length=60)
    note = _text(_("Nota, che leggono anche il gestore e il Comune"), rows=2)
    declared = forms.BooleanField(label=TRANSCRIBED)
    field_order = [*PEC_FIELDS, "note", "declared"]


class RequestForm(Form):
    text = _text(_("Che cosa deve integrare il gestore"), required=True, rows=6)


class DecisionForm(Form):
    reference = forms.CharField(label=_("Numero del provvedimento"), max_length=200)
    day = DateField(label=_("Data del provvedimento"), initial=timezone.localdate)
    note = _text(_("Motivi o note"))


class ComuneRequestForm(Form):
    day = DateField(label=_("Data della richiesta"), initial=timezone.localdate)
    text = _text(_("Che cosa ha chiesto il Comune"), required=True)


class ComuneAnswerForm(Form):
    day = DateField(label=_("Arrivate al Comune il"), initial=timezone.localdate)


class DissentForm(Form):
    authority = forms.CharField(label=_("Amministrazione che dissente"), max_length=200)
    day = DateField(label=_("Data del dissenso"), initial=timezone.localdate)
    text = _text(_("Estremi dell'atto e motivi"), required=True)


class RefusalNoticeForm(Form):
    day = DateField(label=_("Ricevuto dal gestore il"), initial=timezone.localdate)
    text = _text(_("Motivi che ostano all'accoglimento"), required=True)


class ReplyForm(Form):
    day = DateField(label=_("Presentate il"), initial=timezone.localdate)
    text = _text(_("Osservazioni"), required=True, rows=6)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user.gestore_id:
            del self.fields["day"]


class ActivationForm(Form):
    day = DateField(label=_("Data"), initial=timezone.localdate)
    notified_on = DateField(label=_("Comunicata dal gestore il"), initial=timezone.localdate)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user.gestore_id:
            del self.fields["notified_on"]


class BuiltForm(Form):
    day = DateField(label=_("Opere ultimate il"))
    note = _text(_("Da che cosa risulta"), required=True)


class LapseForm(Form):
    note = _text(_("Da che cosa risulta, e con quale atto del Comune"), required=True)


class FeeForm(Form):
    state = forms.ChoiceField(
        label=_("Il contributo è"),
        choices=[("paid", _("Pagato")), ("exempt", _("Esente")), ("due", _("Ancora da incassare"))],
        widget=forms.RadioSelect,
    )
    day = DateField(label=_("Pagato il"), required=False, initial=timezone.localdate)
    reference = forms.CharField(label=_("Estremi del pagamento, o motivo"), max_length=200, required=False)


class WithdrawalForm(Form):
    note = _text(_("Motivo"))


class OpinionForm(Form):
    stance = forms.ChoiceField(label=_("Valutazione"), choices=Opinion.Stance, widget=forms.RadioSelect)
    text = _text(_("Osservazioni"), rows=6)


class CorrectionForm(Form):
    reason = _text(_("Motivo della rettifica"), required=True, max_length=2000)


class OverrulingForm(Form):
    reason = _text(_("Motivazione"), required=True, max_length=2000)
    mark = forms.CharField(widget=forms.HiddenInput, max_length=64)


class ParereForm(RecordForm):
    forecast = _hidden_number()
    stance = forms.ChoiceField(label=_("Esito"), choices=ParereDraft.Stance, widget=forms.RadioSelect)
    waived = forms.MultipleChoiceField(
        label=_("Vincoli da superare"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "Gli altri sono prescritti di nuovo. Per il limite di un'ordinanza servono misure successive, e il parere "
            "può solo proporne la revoca."
        ),
    )

    class Meta:
        model = ParereDraft
        fields = [
            "stance",
            "campaign",
            "waived",
            "waiver_reason",
            "premise",
            "assessment",
            "further_prescriptions",
            "conclusion",
        ]
        widgets = {name: forms.Textarea({"rows": 7}) for name in ("premise", "assessment")}

    def __init__(self, *args: Any, working: WorkingParere, **kwargs: Any) -> None:
        initial = {**working.texts, "stance": working.draft.stance or working.suggested}
        super().__init__(*args, initial={**initial, "forecast": working.decisive.pk}, **kwargs)
        campaigns = Campaign.objects.filter(site=working.dossier.impianto.site_id).select_related("site")
        if working.exceeds and campaigns.exists():
            self.fields["campaign"].queryset = campaigns  # type: ignore[attr-defined]
        else:
            del self.fields["campaign"]
        if restrictions := working.forecast.inputs.restrictions:
            choices = [(each.key, f"{each.reference}. {each.text}") for each in restrictions]
            self.fields["waived"].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields["waived"], self.fields["waiver_reason"]


class IssueParereForm(Form):
    text_version = _hidden_number()
    forecast = _hidden_number()
    conflict_seen = forms.BooleanField(label=_("Ho esaminato il conflitto con le altre istanze"), required=False)


class LockedRoofForm(PositionFields, RecordForm):
    class Meta:
        model = LockedRoof
        fields = ["name", "measures"]


class RoofDecisionForm(Form):
    reason = forms.CharField(
        label=_("Motivo della decisione"),
        max_length=MAX_TEXT_CHARS,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_("Per esempio un sopralluogo, o i documenti esaminati. Lo legge anche il gestore."),
    )
