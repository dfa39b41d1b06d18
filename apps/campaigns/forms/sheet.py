"""A point's sheet: its broadband grid and its carriers, in one form.

A stored carrier's fields are named after its id and a new one's after its row, so that a draft kept in the browser
goes back to the right rows whatever was saved meanwhile.
"""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.accounts.models import Agency
from apps.campaigns.models import Instrument, NarrowbandReading, Point
from apps.campaigns.rules.reading_items import MEASURED_ITEMS
from apps.campaigns.rules.twins import suspected_twins
from apps.campaigns.selectors.inputs import narrowband_inputs, only_antenna, only_probe
from apps.campaigns.services.entry import PointSheet, readings_mark
from apps.campaigns.services.readings import MAX_CARRIERS_PER_POINT, check_narrowband
from apps.campaigns.services.remembering import settle_scaling
from apps.campaigns.snapshots.inputs import BroadbandInputs, PointInputs
from apps.common.fields import NumberField
from apps.common.forms import Form
from apps.compliance.errors import InputError
from apps.compliance.law.quantities import Quantity
from apps.compliance.measurement.heights import HEAD_M, MIDDLE_M, TRUNK_M
from apps.formats.values.numbers import format_number

HEIGHTS_IN_ORDER_M = (TRUNK_M, HEAD_M, MIDDLE_M)
CARRIER_COLUMNS = {item.name: item.column for item in MEASURED_ITEMS if item.column}
CARRIER_NUMBERS = tuple(CARRIER_COLUMNS)
BLANK_ROWS = 2
TEMPLATE_ROW = "nROW"
_NEW_ROW = re.compile(r"(n[0-9]{1,4})-frequency_mhz")


@dataclass(frozen=True)
class BroadbandRow:
    """One quantity's row in the broadband grid.

    `cells` pairs each height's field with whether the regime uses that height.
    """

    quantity: Quantity
    usual: bool
    cells: list[tuple[forms.BoundField, bool]]
    probe: forms.BoundField | None


@dataclass(frozen=True)
class CarrierRow:
    """One carrier's row on the sheet. `reading` is None for a new one."""

    reading: NarrowbandReading | None
    source: forms.BoundField
    numbers: list[tuple[forms.BoundField, bool]]
    delete: forms.BoundField | None
    another: forms.BoundField | None = None


class SheetForm(Form):
    """All the readings of one point, broadband and narrowband, as one form."""

    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, point: Point, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.point, campaign = point, point.campaign
        self.over_body = campaign.regime().averages_over_body
        self.instruments = list(campaign.instruments.all())
        self.probes = {str(each.pk): each for each in self.instruments if each.kind == Instrument.Kind.PROBE}
        self.sources = {str(each.pk): each for each in campaign.sources.select_related("impianto")}
        self.quantities = (Quantity.E, Quantity.H) if point.near_field else tuple(Quantity)
        self.stored = {(each.quantity, each.height_m): each for each in point.broadband.select_related("instrument")}
        self.initial["seen"] = readings_mark(point)
        for quantity in self.quantities:
            self._add_broadband(quantity)

        carriers = {f"r{each.pk}": each for each in point.narrowband.select_related("source")}
        new = [f"n{row}" for row in range(BLANK_ROWS)]
        if self.is_bound:
            # A carrier saved after the page was drawn is not in the form: it is left as it is.
            self.unlisted = [each for prefix, each in carriers.items() if f"{prefix}-frequency_mhz" not in self.data]
            carriers = {prefix: each for prefix, each in carriers.items() if each not in self.unlisted}
            new = [found[1] for name in self.data if (found := _NEW_ROW.fullmatch(name))][:MAX_CARRIERS_PER_POINT]
        self.carriers: dict[str, NarrowbandReading | None] = {**carriers, **dict.fromkeys(new)}
        for prefix, reading in [*self.carriers.items(), (TEMPLATE_ROW, None)]:
            self._add_carrier(prefix, reading)

    def _add_broadband(self, quantity: Quantity) -> None:
        for height_m in HEIGHTS_IN_ORDER_M:
            label = f"{quantity} a {format_number(height_m, 2)} m ({quantity.unit})"
            stored = self.stored.get((quantity, height_m))
            self.fields[_cell(quantity, height_m)] = NumberField(
                label=label, required=False, initial=stored and stored.value
            )
        if len(self.probes) > 1:
            probe = self._stored_probe(quantity)
            self.fields[f"{quantity}-probe"] = forms.ChoiceField(
                label=_("Sonda per %(quantity)s") % {"quantity": quantity},
                required=False,
                choices=[("", "–"), *((key, str(each)) for key, each in self.probes.items())],
                initial=probe.pk if probe else "",
            )

    def _add_carrier(self, prefix: str, reading: NarrowbandReading | None) -> None:
        self.fields[f"{prefix}-source"] = forms.ChoiceField(
            label=_("Sorgente"),
            required=False,
            choices=[("", _("Non attribuita")), *((key, str(each)) for key, each in self.sources.items())],
            initial=(reading and reading.source_id) or "",
        )
        for name, label in CARRIER_COLUMNS.items():
            self.fields[f"{prefix}-{name}"] = NumberField(
                label=label, required=False, initial=getattr(reading, name, None)
            )
        self.fields[f"{prefix}-another_carrier"] = forms.BooleanField(
            label=_("È un'altra portante"),
            required=False,
            initial=bool(reading and reading.another_carrier),
        )
        if reading:
            self.fields[f"{prefix}-delete"] = forms.BooleanField(label=_("Elimina"), required=False)

    def _stored_probe(self, quantity: Quantity) -> Instrument | None:
        return next((each.instrument for (of, _height_m), each in self.stored.items() if of == quantity), None)

    def _is_usual(self, quantity: Quantity) -> bool:
        return quantity is Quantity.E or self.point.near_field

    def broadband_rows(self) -> Iterator[BroadbandRow]:
        for quantity in self.quantities:
            cells = [(self[_cell(quantity, h)], self.over_body or h == MIDDLE_M) for h in HEIGHTS_IN_ORDER_M]
            probe = self[f"{quantity}-probe"] if f"{quantity}-probe" in self.fields else None
            yield BroadbandRow(quantity, self._is_usual(quantity), cells, probe)

    def carrier_rows(self) -> list[CarrierRow]:
        return [self._carrier_row(prefix, reading) for prefix, reading in self.carriers.items()]

    def template_row(self) -> CarrierRow:
        return self._carrier_row(TEMPLATE_ROW, None)

    def _carrier_row(self, prefix: str, reading: NarrowbandReading | None) -> CarrierRow:
        usual = {"h_am": self.point.near_field, "s_wm2": False, "alpha24": not self.over_body}
        names = [name for name in CARRIER_NUMBERS if name != "s_wm2" or not self.point.near_field]
        numbers = [(self[f"{prefix}-{name}"], usual.get(name, True)) for name in names]
        delete = self[f"{prefix}-delete"] if reading else None
        return CarrierRow(reading, self[f"{prefix}-source"], numbers, delete, self[f"{prefix}-another_carrier"])

    def shows_everything(self) -> bool:
        """Whether a field that is usually folded away holds something, or is needed to tell twins apart."""
        if suspected_twins(narrowband_inputs(each) for each in self.carriers.values() if each and not self.is_bound):
            return True
        cells = [(field, row.usual and used) for row in self.broadband_rows() for field, used in row.cells]
        cells += [cell for row in self.carrier_rows() for cell in row.numbers]
        return any(not usual and field.value() not in (None, "") for field, usual in cells)

    def clean(self) -> dict[str, Any]:
        """Check the rows, and build `sheet` from those that are sound."""
        self.sheet = PointSheet(self.cleaned_data.get("seen", ""))
        self.unchanged: list[NarrowbandReading] = list(self.unlisted)
        for quantity in self.quantities:
            self._clean_broadband(quantity)
        options = Agency.current().rule_options()
        for prefix, stored in self.carriers.items():
            names = [f"{prefix}-{name}" for name in ("source", "another_carrier", *CARRIER_NUMBERS)]
            if stored and self.cleaned_data.get(f"{prefix}-delete"):
                self.sheet.deleted.append(stored)
                for name in names:
                    self.errors.pop(name, None)
            elif any(name in self.errors for name in names):
                continue
            elif not any(self._edited(name) for name in names):
                self.unchanged += [stored] if stored else []
            else:
                self._clean_carrier(prefix, stored or NarrowbandReading(point=self.point), options)
        return self.cleaned_data

    def _edited(self, name: str) -> bool:
        """A stored number is shown with twelve figures: left as shown, it keeps all its own."""
        field = self[name]
        if isinstance(field.field, forms.BooleanField):
            return bool(field.data) != field.initial
        shown = field.field.prepare_value(field.initial)
        return str(field.data or "").strip() != ("" if shown is None else str(shown))

    def _clean_broadband(self, quantity: Quantity) -> None:
        names, values = {_cell(quantity, height_m): height_m for height_m in HEIGHTS_IN_ORDER_M}, {}
        for name, height_m in names.items():
            if (value := self.cleaned_data.get(name)) is not None:
                try:
                    values[height_m] = quantity.checked(value) if self._edited(name) else self[name].initial
                except InputError as error:
                    self.add_error(name, str(error))
        chooser = f"{quantity}-probe"
        if any(self._edited(name) for name in (*names, chooser) if name in self.fields):
            chosen = self.probes.get(self.cleaned_data.get(chooser, ""))
            self.sheet.broadband[quantity] = values, chosen if chooser in self.fields else self._stored_probe(quantity)

    def _clean_carrier(self, prefix: str, reading: NarrowbandReading, options: Any) -> None:
        reading.source = self.sources.get(self.cleaned_data[f"{prefix}-source"])
        for name in (*CARRIER_NUMBERS, "another_carrier"):
            if self._edited(f"{prefix}-{name}"):
                setattr(reading, name, self.cleaned_data[f"{prefix}-{name}"])
        try:
            reading.clean_fields(exclude=["point", "source", "instrument"])
            check_narrowband(reading, options, near_field=self.point.near_field)
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                if name == "frequency_mhz" and reading.frequency_mhz is None:
                    messages = [_("Manca la frequenza.")]
                self.add_error(f"{prefix}-{name if name in CARRIER_NUMBERS else 'e_vm'}", ValidationError(messages))
        except InputError as error:
            self.add_error(f"{prefix}-e_vm", str(error))
        else:
            self.sheet.carriers.append(reading)

    def accept_changes(self, mark: str) -> None:
        """Take `mark` as seen, so that the next save goes through.

        The user has been told what changed meanwhile, so saving again is a choice.
        """
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["seen"] = mark

    def typed_over(self, point: PointInputs) -> PointInputs:
        """The point as it would be if this valid form were saved."""
        broadband = [each for each in point.broadband if each.quantity not in self.sheet.broadband]
        for quantity, (values, probe) in self.sheet.broadband.items():
            probe_id = probe.pk if probe else only_probe(self.instruments, quantity)
            broadband += [BroadbandInputs(quantity, height_m, value, probe_id) for height_m, value in values.items()]
        antenna_id = only_antenna(self.instruments)
        edited = [copy(each) for each in self.sheet.carriers]
        for reading in edited:
            settle_scaling(self.point.campaign, reading, NarrowbandReading.objects.filter(pk=reading.pk).first())
        typed = map(narrowband_inputs, [*self.unchanged, *edited])
        narrowband = tuple(replace(each, instrument_id=each.instrument_id or antenna_id) for each in typed)
        return replace(point, broadband=tuple(broadband), narrowband=narrowband)


def _cell(quantity: Quantity, height_m: float) -> str:
    return f"{quantity}-{round(height_m * 100)}"
