"""Describing a dish, or an FM or TV system, whose pattern is then computed."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.roles import Role
from apps.catasto.models import AntennaPattern
from apps.common.fields import LookupField, NumberField, SignedNumberField
from apps.common.forms import Form
from apps.compliance.errors import InputError
from apps.compliance.pattern_designs import MAX_ELEMENTS, Dish, Element, regular_elements
from apps.formats.readers.elements import MAX_ELEMENTS_BYTES, read_elements
from apps.formats.values.numbers import parse_number

PANELS, UPRIGHT, HORIZONTAL = "panels", "upright", "horizontal"


class _DesignForm(Form):
    name = forms.CharField(
        label=_("Nome"), max_length=180, required=False, help_text=_("Con questo nome lo scegli nei dati radio.")
    )
    frequency_mhz = NumberField(label=_("Frequenza (MHz)"))
    gestore = LookupField(Gestore.objects.all(), label=_("Libreria"), required=False, empty_label=_("Agenzia"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user.role == Role.GESTORE:
            del self.fields["gestore"]

    def filing(self) -> dict[str, Any]:
        """The name and the owner of the library's new row."""
        return {"name": self.cleaned_data["name"], "gestore": self.cleaned_data.get("gestore")}


class DishForm(_DesignForm):
    diameter_m = NumberField(label=_("Diametro (m)"))
    gain_dbi = NumberField(label=_("Guadagno (dBi)"))
    field_order = ["frequency_mhz", "diameter_m", "gain_dbi"]

    def dish(self) -> Dish:
        return Dish(*(self.cleaned_data[name] for name in self.field_order))


class SystemForm(_DesignForm):
    """A regular system is given by its faces and bays; any other by the table of its elements."""

    REGULAR = ("faces", "bays", "spacing_m", "radius_m", "phase_step_deg")

    kind = forms.ChoiceField(
        label=_("Elementi"),
        choices=[(PANELS, _("Pannelli")), (UPRIGHT, _("Dipoli verticali")), (HORIZONTAL, _("Dipoli orizzontali"))],
        help_text=_("I dipoli sono a mezz'onda, senza il palo. Se ne hai il diagramma sul palo, usalo come pannello."),
    )
    panel = LookupField(
        AntennaPattern.objects.ready().without_data(), label=_("Diagramma di un pannello"), required=False
    )
    faces = forms.CharField(
        label=_("Azimut delle facce (°)"), required=False, max_length=200, help_text=_("Per esempio: 0 90 180 270.")
    )
    bays = forms.IntegerField(label=_("Piani"), required=False, min_value=1, max_value=MAX_ELEMENTS)
    spacing_m = NumberField(label=_("Distanza tra i piani (m)"), required=False, min_value=0)
    radius_m = NumberField(label=_("Distanza delle facce dall'asse (m)"), required=False, min_value=0)
    phase_step_deg = SignedNumberField(
        label=_("Ritardo di fase di ogni piano su quello sopra (°)"),
        required=False,
        help_text=_("Un ritardo abbassa il fascio."),
    )
    table = forms.CharField(
        label=_("Tabella degli elementi"),
        required=False,
        max_length=MAX_ELEMENTS_BYTES,
        widget=forms.Textarea(attrs={"rows": 8, "spellcheck": "false"}),
        help_text=_(
            "Una riga per elemento, incollata da un foglio di calcolo o con i valori separati da «;»: Est, Nord e "
            "Quota in metri dal centro del sistema, Azimut, Potenza relativa, Fase (positiva in anticipo) e, se c'è, "
            "Tilt meccanico."
        ),
    )
    field_order = ["frequency_mhz", "kind", "panel"]

    def regular_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.REGULAR]

    def common_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in (*self.REGULAR, "table")]

    def clean_faces(self) -> tuple[float, ...]:
        try:
            return tuple(parse_number(each) for each in re.split(r"[;\s]+|,\s", self.cleaned_data["faces"]) if each)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def clean_table(self) -> tuple[Element, ...]:
        try:
            return read_elements(text) if (text := self.cleaned_data["table"]) else ()
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        if (data["kind"] == PANELS) != bool(data["panel"]):
            self.add_error("panel", _("Il diagramma serve per i pannelli, e va lasciato vuoto per i dipoli."))
        if data["table"]:
            if any(data[name] for name in self.REGULAR):
                self.add_error("table", _("Descrivi il sistema con facce e piani oppure con la tabella: uno solo."))
            return
        needed = {"faces": True, "bays": True, "spacing_m": (data["bays"] or 0) > 1}
        for name in (name for name, is_needed in needed.items() if is_needed and not data[name]):
            self.add_error(name, _("Serve, se non compili la tabella degli elementi."))
        if len(data.get("faces", ())) > 1 and data["radius_m"] is None:
            self.add_error("radius_m", _("Serve, se le facce sono più di una."))

    def elements(self) -> tuple[Element, ...]:
        data = self.cleaned_data
        layout = (data[name] or 0.0 for name in ("spacing_m", "radius_m", "phase_step_deg"))
        elements: tuple[Element, ...] = data["table"] or regular_elements(data["faces"], data["bays"], *layout)
        return elements
