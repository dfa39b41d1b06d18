"""The forms that upload a log, read it again and place it."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.fields import FilesField, field_of
from apps.campaigns.models import Campaign, Log, Point
from apps.common.fields import NumberField
from apps.common.forms import Form, RecordForm
from apps.compliance.law.regimes import Place
from apps.formats.logs import MAX_LOG_BYTES

ZONES = [
    ("Europe/Rome", _("Ora italiana, solare o legale")),
    ("UTC+01:00", _("Sempre ora solare (UTC+01:00)")),
    ("UTC+02:00", _("Sempre ora legale (UTC+02:00)")),
    ("UTC", "UTC"),
    *((name, name) for hours in range(-12, 15) if hours not in (0, 1, 2) and (name := f"UTC{hours:+03}:00")),
]
MAX_FILES = 50


class LogReadingForm(Form):
    """How a log's file is to be read: the instrument's clock and the probe's floor."""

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
            "Trascinali qui: Narda AMB-8059, Wavecontrol MonitEM, ExpoM, PMM 8055/8057, o una tabella con orari e "
            "valori: se una colonna non è chiara, ti viene chiesta. Al massimo %(limit)s MB per invio."
        )
        % {"limit": MAX_LOG_BYTES // 2**20},
    )
    point = forms.ModelChoiceField(
        Point.objects.all(), label=_("Punto di misura"), required=False, empty_label=_("Lo scelgo dopo")
    )
    preview = forms.BooleanField(label=_("Mostra prima l'anteprima, per scegliere le colonne"), required=False)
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
    """The point to create at a log's GPS position."""

    name = forms.CharField(label=_("Nome del punto"), max_length=200)
    place = forms.ChoiceField(label=_("Tipo di luogo"), choices=[("", "---------"), *Place.choices()])
    description = forms.CharField(label=_("Indirizzo, piano e descrizione"), max_length=300, required=False)
