"""The forms that bring in a register, buildings or terrain."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.models import BuildingSet, RegisterImport, Service
from apps.catasto.snapshots.import_options import Options
from apps.common.fields import LookupField, NumberField, UploadField
from apps.common.forms import Form
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.gis.archive import MAX_GIS_BYTES
from apps.formats.gis.buildings import FLOOR_HEIGHT_M
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.readers.register import LABELS
from apps.formats.readers.register_entries import RADIO_FIELDS

MAX_PRJ_BYTES = 2**20
MAX_NAMES_TO_MATCH = 40
NO_COLUMN = ("", _("— nessuna —"))


class RegisterUploadForm(Form):
    file = UploadField(label=_("File del catasto"), max_bytes=MAX_TABLE_BYTES, help_text=_("CSV, XLSX, XLS o ODS."))


class RegisterOptionsForm(Form):
    """The matching of columns and, once a preview has found them, of the names that are not stored."""

    epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento"),
        choices=[("", _("Come dice il file")), *SYSTEM_CHOICES],
        coerce=int,
        empty_value=None,
        required=False,
    )
    service = forms.ChoiceField(
        label=_("Servizio"), choices=[("", _("Non indicato")), *Service.choices], required=False
    )
    comune = LookupField(
        Comune.objects.filter(active=True), label=_("Comune"), required=False, empty_label=_("Non indicato")
    )
    gestore = LookupField(Gestore.objects.all(), label=_("Gestore"), required=False, empty_label=_("Non indicato"))

    def __init__(self, *args: Any, source: RegisterImport, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.saved = saved = Options(**source.options)
        self.initial = {name: getattr(saved, name) for name in ("epsg", "service", "comune", "gestore")}
        if source.needs_epsg:
            self.fields["epsg"].help_text = _("Il file non lo dice: senza, le coordinate non si possono leggere.")
        columns = [NO_COLUMN, *((index, name or f"n. {index + 1}") for index, name in enumerate(source.header))]
        for name, label in LABELS.items():
            self.fields[f"column_{name}"] = forms.TypedChoiceField(
                label=label, choices=columns, coerce=int, empty_value=None, required=False
            )
            self.initial[f"column_{name}"] = saved.mapping.get(name)
        report = source.report or {}
        official = Comune.objects.filter(active=True).exclude(istat_code="")
        self.names: dict[str, dict[str, str]] = {
            "comuni": self._offer("comuni", report.get("provisional_comuni", ()), official, _("Resta provvisorio")),
            "gestori": self._offer("gestori", report.get("new_gestori", ()), Gestore.objects.all(), _("È nuovo")),
        }

    def _offer(self, kind: str, unknown: Any, rows: Any, otherwise: Any) -> dict[str, str]:
        """A choice for each name, keyed by the name's own bytes so that a later preview cannot shift them."""
        chosen = getattr(self.saved, kind)
        names = [*chosen, *(each["name"] for each in unknown[:MAX_NAMES_TO_MATCH])] if rows.exists() else []
        keyed = {f"{kind}_{name.encode().hex()}": name for name in names}
        for key, name in keyed.items():
            self.fields[key] = LookupField(rows, label=name, required=False, empty_label=otherwise)
            self.initial[key] = chosen.get(name)
        return keyed

    def groups(self) -> list[tuple[Any, list[forms.BoundField], bool]]:
        """The groups of fields, each with its title and whether it starts open. A long list of names does not."""
        groups = [
            (_("Per le righe che non lo indicano"), ["epsg", "service", "comune", "gestore"]),
            (_("Colonne dell'impianto"), [f"column_{name}" for name in LABELS if name not in RADIO_FIELDS]),
            (_("Colonne dei dati radio"), [f"column_{name}" for name in LABELS if name in RADIO_FIELDS]),
            (_("Comuni non trovati: a quale corrispondono?"), list(self.names["comuni"])),
            (_("Gestori non trovati: sono già registrati con un altro nome?"), list(self.names["gestori"])),
        ]
        return [
            (title, [self[name] for name in names], len(names) <= len(LABELS) or bool(self.errors))
            for title, names in groups
            if names
        ]

    def options(self) -> Options:
        data = self.cleaned_data
        matched = {
            kind: {name: data[key].pk for key, name in keyed.items() if data[key]} for kind, keyed in self.names.items()
        }
        return Options(
            mapping={name: data[f"column_{name}"] for name in LABELS},
            epsg=data["epsg"],
            service=data["service"] or None,
            comune=data["comune"] and data["comune"].pk,
            gestore=data["gestore"] and data["gestore"].pk,
            comuni=matched["comuni"],
            gestori=matched["gestori"],
        )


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
