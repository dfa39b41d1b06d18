"""One form for each kind of record: campaign, source, point, carrier."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.campaigns.forms.fields import field_of
from apps.campaigns.models import Campaign, Instrument, NarrowbandReading, Point, Source
from apps.campaigns.rules.reading_items import FACTORS, MEASURED_ITEMS, READING_FIELDS, READING_ITEMS, SCALING_ITEMS
from apps.campaigns.services.rulings import MAX_REASON_CHARS
from apps.campaigns.snapshots.inputs import Operation, Prevailing, Scaling, ScalingBasis
from apps.catasto.forms.positions import PositionFields
from apps.common.forms import Form, RecordForm


class CampaignForm(RecordForm):
    class Meta:
        model = Campaign
        fields = ["site", "day", "purpose", "title", "requested_by", "regime_id", "request"]
        fields += ["technicians", "instruments", "notes"]
        widgets = {"technicians": forms.CheckboxSelectMultiple, "instruments": forms.CheckboxSelectMultiple}
        field_classes = {"technicians": forms.ModelMultipleChoiceField, "instruments": forms.ModelMultipleChoiceField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        site, regime = field_of(self, "site"), field_of(self, "regime_id")
        site.queryset = site.queryset.select_related("comune")
        site.label_from_instance = lambda row: f"{row.name} ({row.comune.name})"
        site.help_text = _("Se non è nell'elenco, crealo prima in Catasto → Siti.")
        regime.choices = [("", _("Quello in vigore alla data delle misure")), *regime.choices[1:]]
        regime.help_text = _("Un altro regime serve solo per un confronto.")
        technicians = User.objects.arpa().values("pk")
        already = self.instance.technicians.values("pk") if self.instance.pk else []
        field_of(self, "technicians").queryset = User.objects.filter(Q(pk__in=technicians) | Q(pk__in=already))
        instruments = field_of(self, "instruments")
        instruments.queryset = instruments.queryset.order_by("-in_service", "name", "pk")
        instruments.label_from_instance = lambda row: str(row) if row.in_service else _("%s, fuori servizio") % row
        if not instruments.queryset.exists():
            instruments.help_text = _("Il registro degli strumenti è vuoto: si compila in Misure → Strumenti.")
        if self.instance.pk:
            del self.fields["site"]


class SourceForm(RecordForm):
    class Meta:
        model = Source
        fields = ["impianto", "name", "gestore", "operation", "power_w", "control_channel_kept_because"]
        fields += ["full_power_w", "authorised_power_w"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        impianto = field_of(self, "impianto")
        impianto.queryset = impianto.queryset.select_related("site", "gestore")
        impianto.label_from_instance = lambda row: f"{row.name} ({row.gestore.name}, {row.site.name})"
        impianto.help_text = _("Anche di un altro sito. Le potenze lasciate vuote si prendono dal catasto.")
        if self.instance.impianto_id:
            for name in ("impianto", "name", "gestore"):
                del self.fields[name]
        field_of(self, "operation").choices = [("", _("Non indicato")), *Operation.choices()]
        self.fields["operation"].help_text = _(
            "Se non lo indichi si presume il normale esercizio per la telefonia mobile, la massima potenza per gli "
            "altri impianti, e il rapporto lo dice."
        )
        if self.instance.is_presumed:
            self.initial["operation"] = ""

    def clean_operation(self) -> str:
        self.instance.operation_stated = bool(self.cleaned_data["operation"])
        return str(self.cleaned_data["operation"])


class RulingForm(Form):
    """Which of a point's conflicting measurements prevails, and why."""

    prevails = forms.ChoiceField(label=_("Prevale"), choices=Prevailing.choices(), widget=forms.RadioSelect)
    reason = forms.CharField(
        label=_("Motivo"),
        max_length=MAX_REASON_CHARS,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_(
            "È stampato con il tuo nome nel rapporto e nella relazione tecnica, e lo leggeranno anche i gestori: non "
            "scrivere potenze né dati dei residenti. La decisione decade se le misure cambiano."
        ),
    )
    evidence = forms.CharField(widget=forms.HiddenInput, required=False)


class PointForm(PositionFields, RecordForm):
    position_required = False

    class Meta:
        model = Point
        fields = ["name", "place", "description", "receptor", "comune", "floor_height_m"]
        fields += ["broadband_uncertainty_db", "narrowband_uncertainty_db", "near_field", "notes", "gone_reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            del self.fields["gone_reason"]
        receptor = field_of(self, "receptor")
        receptor.queryset = receptor.queryset.select_related("comune")
        receptor.label_from_instance = lambda row: f"{row.name} ({row.comune.name})"
        receptor.help_text = _("Se non indichi una posizione, vale quella del ricettore.")

    def further_fields(self) -> list[forms.BoundField]:
        """The fields that come after the position, because they are seldom needed on site."""
        return [field for field in self.other_fields() if field.name not in ("name", "place", "description")]


class CarrierForm(RecordForm):
    """The form of one carrier. It drops the factors of the systems that were not chosen, since the page hides them."""

    everywhere = forms.BooleanField(label=_("Estrapola così questa portante anche negli altri punti"), required=False)

    class Meta:
        model = NarrowbandReading
        fields = READING_FIELDS
        help_texts = {item.name: item.hint for item in READING_ITEMS if item.hint}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        campaign = self.instance.point.campaign
        field_of(self, "source").queryset = campaign.sources.select_related("impianto")
        field_of(self, "source").empty_label = _("Non attribuita")
        antennas = Q(kind=Instrument.Kind.ANTENNA) | Q(pk=self.instance.instrument_id)
        field_of(self, "instrument").queryset = campaign.instruments.filter(antennas)
        if names := [reading.point.name for reading in self.instance.elsewhere().select_related("point")]:
            self.fields["everywhere"].help_text = _(
                "Stessa sorgente e stessa frequenza in: %s. Dove non è stato scelto nulla, i fattori passano comunque."
            ) % ", ".join(names)
        else:
            del self.fields["everywhere"]

    def measured_fields(self) -> list[forms.BoundField]:
        return [self[item.name] for item in MEASURED_ITEMS]

    def factor_groups(self) -> list[tuple[Scaling, list[forms.BoundField]]]:
        return [(system, [self[name] for name in names]) for system, names in FACTORS.items()]

    def any_system_fields(self) -> list[forms.BoundField]:
        """The fields shown whichever system is chosen."""
        return [self[item.name] for item in SCALING_ITEMS if item.system is None and item.name != "scaling"]

    def clean(self) -> dict[str, Any]:
        super().clean()
        for system, names in FACTORS.items():
            if system != self.cleaned_data.get("scaling"):
                for name in names:
                    self.errors.pop(name, None)
                    self.cleaned_data[name] = None
        # Saving the page confirms the factors that it shows, unless they were proposed for another carrier.
        moved = {"source", "frequency_mhz"} & set(self.changed_data)
        if "scaling" in self.changed_data or (self.instance.is_remembered and not moved):
            self.instance.scaling_basis = ScalingBasis.CHOSEN.value
        return self.cleaned_data
