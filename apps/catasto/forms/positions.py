"""Coordinates as people type them, with their system, for any form or serializer."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from apps.catasto.rules.position import checked_position
from apps.formats.geo.coordinates import RDN2008, SYSTEM_CHOICES, Position

POSITION_FIELDS = ("filed_north", "filed_east", "filed_epsg")
MAX_CHARS = 40


def _coordinate(label: Any, example: Any) -> forms.CharField:
    widget = forms.TextInput(attrs={"autocomplete": "off"})
    return forms.CharField(label=label, max_length=MAX_CHARS, help_text=example, widget=widget)


class PositionFields(forms.Form):
    """A form mixin with two coordinates and their reference system.

    List it before `Form` or `RecordForm` among a form's bases, and draw it with maps/position.html.

    Once valid, `position` is the RDN2008 position, and an `instance` has all five of its fields set.
    """

    position_required = True
    position: Position | None = None

    filed_north = _coordinate(_("Latitudine o Nord"), _("Es. 45,4642 · 45°27'51\" · 5034600"))
    filed_east = _coordinate(_("Longitudine o Est"), _("Es. 9,19 · 9°11'24\" · 1514880"))
    filed_epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento"),
        choices=SYSTEM_CHOICES,
        coerce=int,
        initial=RDN2008,
        empty_value=None,
        help_text=_("Un sistema sbagliato sposta il punto anche di 200 m."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in POSITION_FIELDS:
            self.fields[name].required = self.position_required
            if hasattr(self, "instance") and hasattr(self.instance, name):
                self.initial.setdefault(name, getattr(self.instance, name))

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in POSITION_FIELDS]

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        if any(name not in data for name in POSITION_FIELDS):
            return data
        north, east, epsg = (data[name] for name in POSITION_FIELDS)
        if (north or east) and epsg is None:
            self.add_error("filed_epsg", _("Indica il sistema di riferimento delle coordinate."))
            return data
        try:
            self.position = checked_position(north, east, epsg) if north or east else None
        except ValidationError as error:
            self.add_error(None, error)
            return data
        data["filed_epsg"] = epsg or RDN2008
        if hasattr(self, "instance"):
            self.instance.latitude, self.instance.longitude = self.position or (None, None)
            for name in POSITION_FIELDS:
                setattr(self.instance, name, data[name])
        return data


class PositionSerializerFields(serializers.Serializer[Any]):
    """List it first among a serializer's bases. The validated data gains `latitude` and `longitude`.

    The three fields go together, also in a PATCH: the system is never assumed.
    """

    position_required = True

    filed_north = serializers.CharField(max_length=MAX_CHARS, help_text="Latitudine o Nord, come la si scrive.")
    filed_east = serializers.CharField(max_length=MAX_CHARS, help_text="Longitudine o Est, come la si scrive.")
    filed_epsg = serializers.ChoiceField(SYSTEM_CHOICES, help_text="Codice EPSG del sistema di riferimento.")

    def get_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = super().get_fields()
        if not self.position_required:
            for name in POSITION_FIELDS:
                fields[name].required, fields[name].allow_blank = False, name != "filed_epsg"
        return fields

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = super().validate(attrs)
        if attrs.get("filed_north") == attrs.get("filed_east") == "":
            return attrs | {"latitude": None, "longitude": None}
        missing = [name for name in POSITION_FIELDS if name not in attrs]
        if len(missing) == len(POSITION_FIELDS):
            return attrs
        if missing:
            message = _("Le due coordinate e il loro sistema di riferimento vanno indicati insieme.")
            raise ValidationError(dict.fromkeys(missing, message))
        return attrs | checked_position(*(attrs[name] for name in POSITION_FIELDS))._asdict()
