"""The forms that bring in buildings or terrain, and that tidy up after a register."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.forms.register import NO_COLUMN
from apps.catasto.models import BuildingSet, Service
from apps.common.fields import LookupField, NumberField, UploadField
from apps.common.forms import Form
from apps.formats.gis.archive import MAX_GIS_BYTES
from apps.formats.gis.buildings import FLOOR_HEIGHT_M

MAX_PRJ_BYTES = 2**20


class ServiceForm(Form):
    service = forms.ChoiceField(label=_("Servizio"), choices=[("", _("Scegli")), *Service.choices])


class ComuneMatchForm(Form):
    comune = LookupField(Comune.objects.filter(active=True).exclude(istat_code=""), label=_("Comune dell'elenco ISTAT"))


class GestoreMergeForm(Form):
    kept = LookupField(Gestore.objects.all(), label=_("Gestore che resta"))


def _name() -> forms.CharField:
    return forms.CharField(label=_("Nome"), required=False, max_length=200, help_text=_("Vuoto: quello del file."))


def _epsg() -> forms.IntegerField:
    hint = _("Solo se il file non dichiara il sistema di riferimento, o lo sbaglia. Ad esempio 25832.")
    return forms.IntegerField(label=_("Codice EPSG"), required=False, min_value=1024, max_value=999_999, help_text=hint)


class BoundaryUploadForm(Form):
    file = UploadField(
        label=_("File dei confini"),
        max_bytes=MAX_GIS_BYTES,
        help_text=_("Lo ZIP dell'ISTAT (Limiti01012024_g.zip), o un GeoPackage o GeoJSON con PRO_COM_T."),
    )
    epsg = _epsg()


class BuildingUploadForm(Form):
    file = UploadField(
        label=_("File degli edifici"),
        max_bytes=MAX_GIS_BYTES,
        help_text=_("GeoJSON, GeoPackage, KML, KMZ, GML, DXF, o uno shapefile in uno ZIP con .shx, .dbf e .prj."),
    )
    name = _name()


class BuildingOptionsForm(Form):
    """The arguments of `read_buildings` for one layer."""

    height_column = forms.ChoiceField(label=_("Colonna dell'altezza (m dal suolo)"), required=False)
    floors_column = forms.ChoiceField(
        label=_("Colonna del numero di piani"), required=False, help_text=_("Dà l'altezza, dove questa manca.")
    )
    floor_height_m = NumberField(label=_("Altezza di un piano (m)"), initial=FLOOR_HEIGHT_M)
    name_column = forms.ChoiceField(label=_("Colonna del nome"), required=False)
    use_column = forms.ChoiceField(
        label=_("Colonna dell'uso"), required=False, help_text=_("Fa riconoscere scuole e ospedali.")
    )
    epsg = _epsg()

    def __init__(self, *args: Any, upload: BuildingSet, layer: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [NO_COLUMN, *((column["name"], column["name"]) for column in layer["columns"])]
        for kind in ("height", "floors", "name", "use"):
            self.fields[f"{kind}_column"].choices = choices  # type: ignore[attr-defined]
            self.initial[f"{kind}_column"] = layer["suggested"].get(kind)
        if upload.options.get("layer") == layer["name"]:
            self.initial |= upload.options
        self.fields["epsg"].required = layer["crs_name"] is None

    def options(self) -> dict[str, Any]:
        return {name: None if value == "" else value for name, value in self.cleaned_data.items()}


class TerrainUploadForm(Form):
    file = UploadField(
        label=_("File del terreno"),
        max_bytes=MAX_GIS_BYTES,
        help_text=_(
            "GeoTIFF, griglia ASCII o .xyz, con le quote in metri sul mare. Più riquadri, o un .flt con il suo .hdr, "
            "vanno in un archivio ZIP."
        ),
    )
    prj = UploadField(
        label=_("File .prj"), max_bytes=MAX_PRJ_BYTES, required=False, help_text=_("Di una griglia ASCII o di un .xyz.")
    )
    name = _name()
    epsg = _epsg()
    field_order = ["file", "prj", "name", "epsg"]
