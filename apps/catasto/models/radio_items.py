"""The items of a spec, described once for the editor, the spreadsheet, the API and the messages."""

import math
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.catasto.models import Antenna, Carrier, Technology
from apps.catasto.snapshots.radio_spec import (
    MAX_ANTENNAS,
    MAX_CARRIERS,
    AntennaSpec,
    CarrierSpec,
    RadioSpec,
    antenna_name,
)
from apps.compliance.errors import InputError
from apps.formats.values.numbers import SIGNIFICANT_DIGITS, format_number, format_readable
from apps.formats.values.text import clean_text
from apps.formats.values.units import Dimension


@dataclass(frozen=True)
class Item:
    """One field of an antenna or a carrier. Its range is that of the model's field."""

    model: type[models.Model]
    name: str
    label: Any
    unit: str = ""

    @property
    def field(self) -> Any:
        return self.model._meta.get_field(self.name)

    @property
    def is_number(self) -> bool:
        return isinstance(self.field, models.FloatField)

    @property
    def is_signed(self) -> bool:
        return self.is_number and any(validator.limit_value < 0 for validator in self.field.validators)

    @property
    def default(self) -> Any:
        """What an empty cell means."""
        return getattr(AntennaSpec if self.model is Antenna else CarrierSpec, self.name)

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else str(self.label)

    @property
    def dimension(self) -> Dimension:
        return Dimension(self.unit)

    def validate(self, value: Any) -> None:
        if value is None or value == "" or self.name == "pattern_id":
            return
        if self.is_number and not math.isfinite(value):
            raise InputError(_("Serve un numero finito."))
        if self.name == "technology" and value not in Technology.values:
            raise InputError(_("La tecnologia non è tra quelle previste."))
        try:
            self.field.run_validators(value)
        except ValidationError as error:
            raise InputError(" ".join(error.messages)) from None

    def cleaned(self, value: Any) -> Any:
        """A valid value as it is kept. Numbers keep the digits that a page or a spreadsheet gives back unchanged."""
        if value is None or value == "":
            return self.default
        if isinstance(value, str):
            value = clean_text(value)
        elif self.is_number:
            value = float(f"{value:.{SIGNIFICANT_DIGITS}g}") + 0.0
        self.validate(value)
        return value

    def shown(self, value: Any) -> str:
        """A number or a text as a sentence gives it."""
        if self.is_number:
            figure = format_readable(value) if self.unit in ("W", "dBi") else format_number(value)
            return figure + (self.unit if self.unit in ("", "°") else f" {self.unit}")
        return str(Technology(value).label) if self.name == "technology" else f"«{value}»"


ANTENNA_ITEMS = (
    Item(Antenna, "label", gettext_lazy("Settore o nome")),
    Item(Antenna, "model", gettext_lazy("Tipo di antenna")),
    Item(Antenna, "size_m", gettext_lazy("Dimensione massima"), "m"),
    Item(Antenna, "height_m", gettext_lazy("Altezza del centro elettrico"), "m"),
    Item(Antenna, "azimuth_deg", gettext_lazy("Azimut"), "°"),
    Item(Antenna, "mechanical_tilt_deg", gettext_lazy("Tilt meccanico"), "°"),
    Item(Antenna, "east_m", gettext_lazy("Spostamento a Est"), "m"),
    Item(Antenna, "north_m", gettext_lazy("Spostamento a Nord"), "m"),
)
CARRIER_ITEMS = (
    Item(Carrier, "frequency_mhz", gettext_lazy("Frequenza"), "MHz"),
    Item(Carrier, "technology", gettext_lazy("Tecnologia")),
    Item(Carrier, "power_w", gettext_lazy("Potenza in antenna"), "W"),
    Item(Carrier, "erp_w", "ERP", "W"),
    Item(Carrier, "pattern_id", gettext_lazy("Diagramma")),
    Item(Carrier, "gain_dbi", gettext_lazy("Guadagno"), "dBi"),
    Item(Carrier, "electrical_tilt_deg", gettext_lazy("Tilt elettrico"), "°"),
    Item(Carrier, "electrical_tilt_max_deg", gettext_lazy("Tilt elettrico massimo"), "°"),
    Item(Carrier, "bandwidth_mhz", gettext_lazy("Banda"), "MHz"),
    Item(Carrier, "alpha24", "α24"),
    Item(Carrier, "f_tdc", "F_TDC"),
    Item(Carrier, "f_pr", "F_PR"),
)
ITEMS = {item.name: item for item in (*ANTENNA_ITEMS, *CARRIER_ITEMS)}


def require_size(antennas: int, carriers: int) -> None:
    """Refuse more antennas or carriers than one impianto may have."""
    if antennas > MAX_ANTENNAS or carriers > MAX_CARRIERS:
        raise InputError(
            _("Un impianto può avere al massimo %(antennas)s antenne e %(carriers)s portanti in tutto.")
            % {"antennas": MAX_ANTENNAS, "carriers": MAX_CARRIERS}
        )


def validate(spec: RadioSpec) -> None:
    """Refuse a spec that is too large or holds an impossible value. One that is merely incomplete passes."""
    require_size(len(spec.antennas), spec.carrier_count)
    for index, antenna in enumerate(spec.antennas):
        name = antenna_name(antenna, index)
        _validate_row(antenna, ANTENNA_ITEMS, name)
        for position, carrier in enumerate(antenna.carriers, 1):
            _validate_row(carrier, CARRIER_ITEMS, f"{name}, portante {position}")


def _validate_row(row: AntennaSpec | CarrierSpec, items: tuple[Item, ...], name: str) -> None:
    for item in items:
        try:
            item.validate(getattr(row, item.name))
        except InputError as error:
            raise InputError(f"{name}, «{item.heading}»: {error}") from None


def item_values(row: Any, items: tuple[Item, ...]) -> dict[str, Any]:
    """The value of each item in a row or a spec, by name."""
    return {item.name: getattr(row, item.name) for item in items}
