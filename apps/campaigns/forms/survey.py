"""The forms of instruments, logs, sweeps, photographs, stations and the report."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.records import field_of
from apps.campaigns.models import Calibration, Campaign, Instrument, Log, Photo, Point, ReportDraft, Station, Sweep
from apps.campaigns.models.reports import TEXTS
from apps.campaigns.services.instruments import MAX_CERTIFICATE_BYTES
from apps.campaigns.services.sweeps import MAX_PHOTO_BYTES, MAX_PHOTOS_PER_POINT
from apps.common.fields import DateTimeField, LookupField, NumberField, UploadField
from apps.common.forms import Form, RecordForm
from apps.compliance.regimes import Place
from apps.formats.logs import MAX_LOG_BYTES

ZONES = [
    ("Europe/Rome", _("Ora italiana, solare o legale")),
    ("UTC+01:00", _("Sempre ora solare (UTC+01:00)")),
    ("UTC+02:00", _("Sempre ora legale (UTC+02:00)")),
    ("UTC", "UTC"),
    *((name, name) for hours in range(-12, 15) if hours not in (0, 1, 2) and (name := f"UTC{hours:+03}:00")),
]
MAX_FILES = 50


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """Several files, left open and unread. An empty or oversize one is the service's to refuse, not the others' end."""

    def __init__(self, *, max_bytes: int, most: int, accept: str | None = None, **kwargs: Any) -> None:
        attrs = {"data-max-bytes": max_bytes, "class": "drop", **({"accept": accept} if accept else {})}
        super().__init__(widget=FilesInput(attrs), **kwargs)
        self.most = most

    def validate(self, value: Any) -> None:
        super().validate(value)
        if len(value) > self.most:
            raise ValidationError(_("Si caricano al massimo %(most)s file per volta.") % {"most": self.most})


class InstrumentForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["kind", "name", "serial", "quantity", "from_mhz", "to_mhz", "min_value", "max_value"]
        fields += ["isotropy_db", "uncertainty_db", "in_service", "notes"]


class CalibrationForm(RecordForm):
    file = UploadField(
        label=_("Certificato"), max_bytes=MAX_CERTIFICATE_BYTES, required=False, help_text=_("PDF, PNG o JPEG.")
    )

    class Meta:
        model = Calibration
        fields = ["certificate", "laboratory", "valid_from", "valid_until", "uncertainty_db", "traceable"]


class LogReadingForm(Form):
    zone = forms.ChoiceField(label=_("Orologio dello strumento"), choices=ZONES, initial=ZONES[0][0])
    floor_vm = NumberField(
        label=_("Soglia della sonda (V/m)"),
        required=False,
        help_text=_("Per i campioni «LOW». Se manca, vale la sensibilità nel registro."),
    )


class LogUploadForm(LogReadingForm):
    uploads = FilesField(
        label=_("File degli strumenti"),
        max_bytes=MAX_LOG_BYTES,
        most=MAX_FILES,
        help_text=_(
            "Trascinali qui: Narda AMB-8059, Wavecontrol MonitEM, ExpoM-RF4, PMM 8055/8057, o una tabella con data, "
            "ora e campo. Al massimo %(limit)s MB per invio."
        )
        % {"limit": MAX_LOG_BYTES // 2**20},
    )
    point = forms.ModelChoiceField(
        Point.objects.all(), label=_("Punto di misura"), required=False, empty_label=_("Lo scelgo dopo")
    )
    field_order = ["uploads", "point"]

    def __init__(self, *args: Any, campaign: Campaign, **kwargs: Any) -> None:
        super().__init__(*args, auto_id="log_%s", **kwargs)
        field_of(self, "point").queryset = campaign.points.all()


class LogForm(RecordForm):
    class Meta:
        model = Log
        fields = ["point", "probe", "meter", "stationary"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field_of(self, "point").queryset = self.instance.campaign.points.all()
        if not self.instance.summary.moving:
            del self.fields["stationary"]


class LogPointForm(Form):
    name = forms.CharField(label=_("Nome del punto"), max_length=200)
    place = forms.ChoiceField(label=_("Tipo di luogo"), choices=[("", "---------"), *Place.choices()])
    description = forms.CharField(label=_("Indirizzo, piano e descrizione"), max_length=300, required=False)


class SweepForm(RecordForm):
    class Meta:
        model = Sweep
        fields = ["area", "point", "max_e_vm", "probe", "log", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field_of(self, "point").queryset = self.instance.campaign.points.all()
        field_of(self, "log").queryset = self.instance.campaign.logs.filter(point=None)


class PhotosForm(Form):
    uploads = FilesField(
        label=_("Nuove fotografie"),
        max_bytes=MAX_PHOTO_BYTES,
        most=MAX_PHOTOS_PER_POINT,
        accept="image/jpeg,image/png,image/webp",
        help_text=_("JPEG, PNG o WebP, fino a %(limit)s MB. Compaiono nel rapporto: non inquadrare persone.")
        % {"limit": MAX_PHOTO_BYTES // 2**20},
    )
    caption = forms.CharField(label=_("Didascalia"), max_length=200, required=False)


class PhotoForm(RecordForm):
    class Meta:
        model = Photo
        fields = ["caption"]


class StationForm(RecordForm):
    class Meta:
        model = Station
        fields = ["name", "location", "site", "place", "probe", "meter", "active"]


class PeriodForm(Form):
    start = DateTimeField(label=_("Dal"))
    end = DateTimeField(label=_("Al"))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in ("start", "end"):
            if name in data and not 1999 <= data[name].year <= 2099:
                self.add_error(name, _("L'anno deve essere tra il 1999 e il 2099."))
        if "start" in data and "end" in data and data["end"] <= data["start"]:
            self.add_error("end", _("La fine del periodo deve seguire l'inizio."))
        return data


class StationPeriodForm(PeriodForm):
    point = LookupField(Point.objects.all(), label=_("Campagna e punto in cui stava la centralina"))

    def __init__(self, *args: Any, station: Station, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point = field_of(self, "point")
        points = point.queryset.select_related("campaign__site").order_by("-campaign__day", "-campaign", "pk")
        point.queryset = points.filter(campaign__site=station.site_id) if station.site_id else points
        point.label_from_instance = lambda row: f"{row.campaign}: {row.name}"


class AlertForm(Form):
    note = forms.CharField(label=_("Nota"), max_length=500, required=False, help_text=_("Che cosa si farà."))


class ReportForm(RecordForm):
    """It carries the evaluation and the standing report that the page showed, so that nothing else is issued."""

    evaluation_id = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**62)
    replaces_id = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=1, max_value=2**62)

    class Meta:
        model = ReportDraft
        fields = ["justification", "correction", "remarks"]

    def __init__(self, *args: Any, flagged: bool, correcting: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, needed in (("justification", flagged), ("correction", correcting)):
            if not needed:
                del self.fields[name]

    def texts(self) -> dict[str, str]:
        return {name: self.cleaned_data.get(name, "") for name in TEXTS}
