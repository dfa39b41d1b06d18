"""The demo's instruments: a kit of the year 2000, today's, and a logger whose calibration is about to expire."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from apps.campaigns.models import Calibration, Instrument
from apps.campaigns.services.instruments import save_calibration, save_instrument
from apps.overview.demo.region import Region

LOGGER_SERIAL = "ES-2001"
STATION_SERIAL = "ES-2002"
TWO_YEARS = timedelta(days=730)
PROBE = {"kind": "probe", "min_value": 0.3, "max_value": 200, "isotropy_db": 0.8, "uncertainty_db": 2}
ANTENNA = {"kind": "antenna", "min_value": 0.001, "max_value": 200, "uncertainty_db": 2}


def kit_of(day: date) -> list[Instrument]:
    """The meter, the probe and the antenna that are calibrated on `day`."""
    calibrated = Instrument.objects.filter(calibrations__valid_from__lte=day, calibrations__valid_until__gte=day)
    return list(calibrated.exclude(serial__in=(LOGGER_SERIAL, STATION_SERIAL)))


def build(region: Region) -> None:
    """Register the instruments, each with one calibration."""

    def add(name: str, serial: str, tested: date, **fields: Any) -> None:
        instrument = save_instrument(region.tecnico, Instrument(name=f"{name} (fittizio)", serial=serial, **fields))
        calibration = Calibration(
            instrument=instrument,
            certificate=f"{serial[3:]}/{tested.year}",
            laboratory="Centro di taratura Esempio",
            valid_from=tested,
            valid_until=tested + TWO_YEARS,
            uncertainty_db=1.2,
        )
        save_calibration(region.tecnico, calibration)

    then, old = date(1999, 11, 8), {"from_mhz": 0.1, "to_mhz": 18_000, "in_service": False}
    add("Misuratore con sonda Modello 99", "ES-0991", then, **PROBE, **old)
    add("Corredo di antenne Modello 99", "ES-0992", then, **ANTENNA, **old)

    today, band = timezone.localdate(), {"from_mhz": 0.1, "to_mhz": 8000}
    tested = today - timedelta(days=400)
    add("Analizzatore Modello A", "ES-1001", tested, kind="meter", from_mhz=0.009, to_mhz=18_000)
    add("Misuratore con sonda Modello S", "ES-1002", tested, **PROBE, **band)
    add("Corredo di antenne Modello T", "ES-1003", tested, **ANTENNA, from_mhz=27, to_mhz=18_000)
    add("Registratore Modello R", LOGGER_SERIAL, today + timedelta(days=25) - TWO_YEARS, **PROBE, **band)
    add("Monitor fisso Modello C", STATION_SERIAL, tested, **PROBE, **band)
