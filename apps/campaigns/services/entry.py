"""A point's whole sheet of readings, saved at once."""

from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import Campaign, Instrument, NarrowbandReading, Point
from apps.campaigns.services import steps
from apps.campaigns.services.readings import delete_reading, save_narrowband, set_broadband
from apps.campaigns.services.repeats import repeat_warnings
from apps.campaigns.snapshots.inputs import digest
from apps.common.errors import ConflictError
from apps.compliance.law.quantities import Quantity
from apps.formats.values.numbers import format_number


@dataclass
class PointSheet:
    """The readings typed on a point's sheet.

    `seen` is the `readings_mark` of the readings that the technician was looking at.
    """

    seen: str
    broadband: dict[Quantity, tuple[dict[float, float], Instrument | None]] = field(default_factory=dict)
    carriers: list[NarrowbandReading] = field(default_factory=list)
    deleted: list[NarrowbandReading] = field(default_factory=list)

    @property
    def has_changes(self) -> bool:
        return bool(self.broadband or self.carriers or self.deleted)


class SheetConflictError(ConflictError):
    """Raised when someone else changed the point's readings while its sheet was being typed."""


def readings_mark(point: Point) -> str:
    """A short digest that changes whenever any of the point's readings does."""
    return digest([list(rows.values_list("pk", "version")) for rows in (point.broadband, point.narrowband)])[:16]


@transaction.atomic
def save_sheet(actor: User, point: Point, sheet: PointSheet) -> list[str]:
    """Save a point's sheet, and return notes for the user.

    Sending the same sheet twice, as a dropped connection invites, stores it once.
    """
    campaign = steps.begin(actor, point.campaign)
    outdated, meanwhile = sheet.seen != readings_mark(point), _described(point)
    notes: list[str] = []
    for quantity, (by_height_m, probe) in sheet.broadband.items():
        set_broadband(actor, point, by_height_m, quantity, probe)
    for reading in sheet.deleted:
        delete_reading(actor, reading)
    for reading in sheet.carriers:
        was = reading.remembered_from
        notes += [text for _twin, text in repeat_warnings(reading, save_narrowband(actor, reading))]
        if reading.remembered_from not in ("", was):
            message = _("La portante a %(carrier)s è estrapolata con i fattori della %(origin)s: controllali.")
            notes.append(message % {"carrier": reading, "origin": reading.remembered_from})
    if outdated and Campaign.objects.get(pk=campaign.pk).revision != campaign.revision:
        message = _(
            "Le misure di questo punto sono cambiate mentre ci lavoravi, e le tue modifiche non sono state salvate. "
            "Ora risulta: %(values)s. Controlla, poi salva di nuovo."
        )
        raise SheetConflictError(message % {"values": meanwhile})
    return notes


def _described(point: Point) -> str:
    parts = [f"{each}: {format_number(each.value)} {Quantity(each.quantity).unit}" for each in point.broadband.all()]
    for each in point.narrowband.all()[:30]:
        values = zip((each.e_vm, each.h_am, each.s_wm2), Quantity, strict=True)
        shown = (f"{format_number(value)} {quantity.unit}" for value, quantity in values if value is not None)
        parts.append(f"{each}: {', '.join(shown)}")
    return "; ".join(parts) or _("nessuna misura")
