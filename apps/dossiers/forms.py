"""The forms of drafts, of a dossier's steps and of the parere."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.campaigns.models import Campaign
from apps.catasto.forms.positions import PositionFields
from apps.catasto.models import Impianto
from apps.common.fields import DateField, LookupField, UploadField
from apps.common.forms import Form, RecordForm
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.models import AttachmentKind, Draft, DraftPlace, LockedRoof, MapContent, Opinion, ParereDraft
from apps.dossiers.models.roofs import MAX_TEXT_CHARS
from apps.dossiers.selectors.site_match import shareable_systems
from apps.dossiers.services.drafts import fixed_fields
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.readers.attachments import MAX_ATTACHMENT_BYTES
from apps.formats.readers.places import MAX_PLACES_BYTES

ATTACHMENT_TYPES = _("PDF (anche firmato, .p7m), PNG o JPEG.")


def _text(label: Any, *, required: bool = False, rows: int = 4, max_length: int = 5000) -> forms.CharField:
    return forms.CharField(label=label, required=required, max_length=max_length, widget=forms.Textarea({"rows": rows}))


def _hidden_number() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, min_value=1)


class ChooseImpiantoForm(Form):
    impianto = LookupField(Impianto.objects.select_related("site__comune"), label=_("Impianto"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["impianto"].label_from_instance = lambda row: f"{row}, {row.site.comune}"  # type: ignore[attr-defined]


class DraftForm(PositionFields, RecordForm):
    position_required = False

    class Meta:
        model = Draft
        fields = ["name", "code", "service", "comune", "address", "ground_altitude_m", "description"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        comuni: Any = self.fields["comune"]
        comuni.queryset = comuni.queryset.filter(active=True) | Comune.objects.filter(pk=self.instance.comune_id or 0)
        for name in fixed_fields(self.instance):
            del self.fields[name]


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
    declared = forms.BooleanField(label=_("Dichiaro che i dati, comprese le potenze, sono completi e veritieri"))


class RequestForm(Form):
    text = _text(_("Che cosa deve integrare il gestore"), required=True, rows=6)


class DecisionForm(Form):
    reference = forms.CharField(label=_("Numero del provvedimento"), max_length=200)
    day = DateField(label=_("Data del provvedimento"), initial=timezone.localdate)
    note = _text(_("Motivi o note"))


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
