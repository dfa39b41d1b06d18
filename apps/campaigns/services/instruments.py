"""The register of instruments. A change marks stale the evaluations that rest on it, and no others."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Calibration, Campaign, Instrument, Log, Station, Sweep
from apps.common.errors import ConflictError
from apps.common.fields import Upload
from apps.common.models import Record
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.logs import StatedInstrument
from apps.formats.readers.attachments import inspect_attachment
from apps.formats.readers.images import clean_image
from apps.formats.values.text import fold

MAX_CERTIFICATE_BYTES = 20 * 2**20
SCAN_SIDE_PX = 3500
UNCITED_FIELDS = ("id", "version", "notes", "in_service", "sha256", "size_bytes", "filename", "content_type")


@transaction.atomic
def save_instrument(actor: User, instrument: Instrument) -> Instrument:
    """Save an instrument. A duplicate is refused, and so is a new kind or quantity for one already used."""
    require(actor, *ARPA)
    others = Instrument.objects.exclude(pk=instrument.pk).values_list("name", "serial")
    if (_key(instrument.name), _key(instrument.serial)) in {(_key(name), _key(serial)) for name, serial in others}:
        raise ValidationError({"serial": _("Questo strumento è già nel registro.")})
    stored = audit.locked(instrument) if instrument.pk else None
    if stored and (stored.kind, stored.quantity) != (instrument.kind, instrument.quantity) and _is_used(stored):
        message = _("Tipo e grandezza di uno strumento già usato non si cambiano: inseriscine uno nuovo.")
        raise ValidationError({"kind": message})
    audit.save(actor, instrument)
    if stored and _differs(stored, instrument):
        _touch(instrument)
    return instrument


@transaction.atomic
def delete_instrument(actor: User, instrument: Instrument) -> None:
    """Delete an instrument that was never used."""
    require(actor, *ARPA)
    if _is_used(audit.locked(instrument)):
        raise ConflictError(_("Uno strumento già usato non si elimina: segnalo come non più in servizio."))
    audit.delete(actor, instrument)


@transaction.atomic
def save_calibration(actor: User, calibration: Calibration, file: Upload | None = None) -> Calibration:
    """Save a calibration, and mark stale the evaluations that it bears on.

    `file` is the certificate: a PDF, or a picture of it.
    """
    require(actor, *ARPA)
    instrument = audit.locked(calibration.instrument)
    stored = audit.locked(calibration) if calibration.pk else None
    if stored and stored.instrument_id != instrument.pk:
        raise InputError(_("Una taratura non si sposta su un altro strumento: eliminala e inseriscila di nuovo."))
    if file:
        calibration.full_clean(exclude=["sha256", "filename"])
        _attach(calibration, file)
    audit.save(actor, calibration)
    if stored is None or _differs(stored, calibration):
        _touch(instrument, min(each.valid_from for each in (stored, calibration) if each))
    return calibration


@transaction.atomic
def delete_calibration(actor: User, calibration: Calibration) -> None:
    """Delete a calibration, and mark stale the evaluations that it bears on."""
    require(actor, *ARPA)
    audit.delete(actor, calibration)
    _touch(calibration.instrument, calibration.valid_from)


def recognise(stated: StatedInstrument, campaign: Campaign) -> tuple[Instrument | None, Instrument | None]:
    """The meter and the probe of a log, by the serials that its file states. Of two that fit, neither is taken.

    Where the file gives no serial for the probe, it is the campaign's only one of the model that it names, if any.
    """
    register = list(Instrument.objects.all())
    probes = [each for each in register if each.kind == Instrument.Kind.PROBE and each.quantity == "E"]
    meters = [each for each in register if each.kind == Instrument.Kind.METER]

    def with_serial(candidates: list[Instrument], serial: str) -> Instrument | None:
        return _only([each for each in candidates if _key(serial) and _key(each.serial) == _key(serial)])

    probe = with_serial(probes, stated.probe_serial or stated.serial)
    meter = with_serial(meters, stated.serial)
    if probe is None and not stated.probe_serial and (stated.probe or meter or not stated.serial):
        listed = set(campaign.instruments.values_list("pk", flat=True))
        probe = _only([each for each in probes if each.pk in listed and _key(stated.probe) in _key(each.name)])
    return meter, probe


def _only(instruments: list[Instrument]) -> Instrument | None:
    return instruments[0] if len(instruments) == 1 else None


def _key(text: str) -> str:
    return fold(text).replace(" ", "")


def _attach(calibration: Calibration, file: Upload) -> None:
    try:
        if file.data.startswith(b"%PDF-"):
            calibration.store(file.data, file.name, inspect_attachment(file.data).content_type)
            return
        picture = clean_image(file.data, max_side_px=SCAN_SIDE_PX, output="JPEG")
    except FormatError as error:
        message = _("Il certificato deve essere un PDF o un'immagine PNG o JPEG: %s")
        raise ValidationError({"file": message % error}) from None
    calibration.store(picture, f"{file.name.rsplit('.', 1)[0]}.jpg", "image/jpeg")


def _differs(stored: Record, row: Record) -> bool:
    names = (field.attname for field in row._meta.fields if field.name not in UNCITED_FIELDS)
    return any(getattr(stored, name) != getattr(row, name) for name in names)


def campaigns_using(instrument: Instrument, since: date = date.min) -> Q:
    """A filter for the campaigns that used `instrument` on or after a day."""
    logs = Log.objects.filter(Q(meter=instrument) | Q(probe=instrument), last_day__gte=since)
    listed = Campaign.instruments.through.objects.filter(instrument=instrument)
    swept = Sweep.objects.filter(probe=instrument)
    on_the_day = Q(pk__in=listed.values("campaign")) | Q(pk__in=swept.values("campaign"))
    return (on_the_day & Q(day__gte=since)) | Q(pk__in=logs.values("campaign"))


def _touch(instrument: Instrument, since: date = date.min) -> None:
    Campaign.objects.filter(campaigns_using(instrument, since)).touch()


def _is_used(instrument: Instrument) -> bool:
    stations = Station.objects.filter(Q(meter=instrument) | Q(probe=instrument))
    return Campaign.objects.filter(campaigns_using(instrument)).exists() or stations.exists()
