"""The form of a building's record. Its outline is a list of vertices, which the map fills and the keyboard can too."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.catasto.models import Building, BuildingRecord
from apps.catasto.rules.outlines import MAX_VERTICES
from apps.catasto.selectors.buildings import LayerMatch
from apps.catasto.services.buildings import link_to_layer
from apps.common.forms import RecordForm
from apps.compliance.errors import InputError
from apps.formats.geo.coordinates import RDN2008, SYSTEM_CHOICES, parse_position
from apps.formats.values.numbers import format_number

OUTLINE_FIELDS = ("footprint", "epsg")
ALONE = "nessuno"


def _vertices_text(footprint: dict[str, Any] | None) -> str:
    """One vertex a line; nothing for a footprint with courtyards or several parts, which lines cannot hold."""
    if not footprint:
        return ""
    polygons = [footprint["coordinates"]] if footprint["type"] == "Polygon" else footprint["coordinates"]
    if len(polygons) > 1 or len(polygons[0]) > 1:
        return ""
    return "\n".join(f"{north:.7f}; {east:.7f}".replace(".", ",") for east, north, *_z in polygons[0][0][:-1])


class BuildingRecordForm(RecordForm):
    """A building's facts and outline. A record that the layers do not match is also asked which building it is."""

    footprint = forms.CharField(
        label=_("Vertici"),
        required=False,
        max_length=60 * MAX_VERTICES,
        widget=forms.Textarea(attrs={"rows": 6, "spellcheck": "false"}),
        help_text=_("Uno per riga, lungo il perimetro: latitudine o Nord; longitudine o Est. Es. 45,46421; 9,19003"),
    )
    epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento"), choices=SYSTEM_CHOICES, coerce=int, initial=RDN2008
    )

    class Meta:
        model = BuildingRecord
        fields = [
            *("name", "address", "height_m", "floors", "place", "roof"),
            *("windowless", "documented_db", "sensitive", "evidence"),
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        record = self.instance
        self.initial["footprint"] = _vertices_text(record.footprint)
        if record.footprint and not self.initial["footprint"]:
            self.fields["footprint"].help_text = _("La sagoma ha cortili o più parti: lascia vuoto per conservarla.")
        for name, unknown in (("place", _("Non noto: vale come abitazione")), ("roof", _("Non nota"))):
            field: Any = self.fields[name]
            field.choices = [("", unknown), *list(field.choices)[1:]]
        self._candidates: dict[str, Building] = {}
        if record.mismatch:
            match = LayerMatch(record)
            self._candidates = {str(row.pk): row for row in (*match.same, *match.overlaps)}
            choices = [
                ("", _("Decido più tardi")),
                *((pk, f"{row}, {format_number(row.height_m, 1)} m") for pk, row in self._candidates.items()),
                (ALONE, _("Nessuno: vale la sagoma della scheda")),
            ]
            label = _("A quale edificio della cartografia si riferisce")
            self.fields["building"] = forms.ChoiceField(label=label, choices=choices, required=False)

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in OUTLINE_FIELDS]

    def record(self) -> BuildingRecord:
        """The record as it was filled in, for the service to save."""
        record, data = self.instance, self.cleaned_data
        lines = [line.strip() for line in data["footprint"].splitlines() if line.strip()]
        if lines and (lines != self.initial["footprint"].splitlines() or data["epsg"] != RDN2008):
            ring = [_vertex(number, line, data["epsg"]) for number, line in enumerate(lines, 1)]
            record.footprint = {"type": "Polygon", "coordinates": [ring]}
        if chosen := data.get("building"):
            link_to_layer(record, self._candidates.get(chosen))
        return record


def _vertex(number: int, line: str, epsg: int) -> list[float]:
    north, _mark, east = line.replace("\t", ";").partition(";")
    try:
        if not east.strip():
            raise InputError(str(_("servono due coordinate, separate da un punto e virgola.")))
        position = parse_position(north.strip(), east.strip(), epsg)
    except InputError as error:
        message = _("Vertice %(number)s: %(cause)s") % {"number": number, "cause": error}
        raise forms.ValidationError({"footprint": message}) from None
    return [position.longitude, position.latitude]
