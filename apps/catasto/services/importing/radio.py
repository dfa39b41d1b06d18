"""A register's rows of radio data, as antennas and carriers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, count

from django.utils.translation import gettext as _

from apps.catasto.models import Antenna, Carrier, Site, Technology
from apps.catasto.models.radio_items import require_size
from apps.compliance.patterns import power_from_erp_w
from apps.compliance.power import carrier_power_w
from apps.formats.geo.coordinates import LocalFrame
from apps.formats.readers.register import Entry, RadioData
from apps.formats.values.text import fold

_TECHNOLOGIES = {
    Technology.GSM: {"gsm", "dcs", "2g"},
    Technology.UMTS: {"umts", "3g"},
    Technology.LTE: {"lte", "4g"},
    Technology.NR: {"nr", "5g"},
    Technology.FM: {"fm"},
    Technology.AM: {"am"},
    Technology.DAB: {"dab"},
    Technology.DVB: {"dvb", "dtt"},
}


@dataclass
class Radio:
    """One impianto's antennas and carriers from a register, as unsaved rows.

    `declared_power_w` is the register's total, where the carriers cannot give it.
    """

    antennas: list[Antenna] = field(default_factory=list)
    carriers: list[Carrier] = field(default_factory=list)
    declared_power_w: float | None = None
    total_power_w: float | None = None
    warnings: list[str] = field(default_factory=list)


def radio_of(entry: Entry, site: Site) -> Radio:
    """The antennas and carriers of a register's entry.

    Rows with one model, height, azimuth and mechanical tilt are one antenna, placed where the register puts it.

    A row with no frequency gives an antenna with no carrier, which marks the impianto as incomplete.
    """
    radio = Radio(declared_power_w=entry.total_power_w, total_power_w=entry.total_power_w)
    if not entry.radio:
        return radio
    east_m = north_m = 0.0
    if (site.latitude, site.longitude) != (entry.latitude, entry.longitude):
        offset = LocalFrame(site.latitude, site.longitude).to_local(entry.latitude, entry.longitude)
        east_m, north_m = (round(float(metres), 2) for metres in offset)
    antennas: dict[tuple[object, ...], Antenna] = {}
    for data in entry.radio:
        mechanical_deg, electrical_deg = _tilts(data, radio.warnings)
        values = {
            "model": data.antenna_model or "",
            "height_m": data.height_m or None,
            "altitude_m": data.antenna_altitude_m,
            "azimuth_deg": data.azimuth_deg,
            "mechanical_tilt_deg": mechanical_deg,
            "east_m": east_m + (data.east_m or 0.0),
            "north_m": north_m + (data.north_m or 0.0),
        }
        key = (*values.values(), data.frequency_mhz is None)
        if key not in antennas:
            antennas[key] = Antenna(label=_label(data.sector, antennas.values()), **values)
        antenna = antennas[key]
        if 0 in (data.power_w, data.erp_w, data.height_m):
            radio.warnings.append(_("Una potenza o un'altezza pari a zero è stata considerata non nota."))
        if data.frequency_mhz is None:
            radio.warnings.append(_("Senza frequenza non c'è una portante: restano l'antenna e la potenza totale."))
            continue
        carrier = Carrier(antenna=antenna, frequency_mhz=data.frequency_mhz, technology=_technology(data.technology))
        carrier.power_w, carrier.erp_w, carrier.gain_dbi = _power_w(data), data.erp_w or None, data.gain_dbi
        carrier.electrical_tilt_deg, carrier.pattern_file = electrical_deg, data.pattern_file or ""
        radio.carriers.append(carrier)
    radio.antennas = list(antennas.values())
    require_size(len(radio.antennas), len(radio.carriers))
    powers = [carrier_power_w(data) or None for data in entry.radio]
    if None not in powers:
        radio.total_power_w = sum(power or 0.0 for power in powers)
        radio.declared_power_w = radio.total_power_w if len(radio.carriers) < len(entry.radio) else None
    return radio


def _label(sector: str, earlier: Iterable[Antenna]) -> str:
    """The register's name for a sector or, where it has none of its own, a number."""
    taken = {antenna.label for antenna in earlier}
    return next(
        label for label in chain([sector[:60]], map(str, count(len(taken) + 1))) if label and label not in taken
    )


def _power_w(data: RadioData) -> float | None:
    if not data.power_w and data.erp_w and data.gain_dbi is not None:
        return power_from_erp_w(data.erp_w, data.gain_dbi)
    return data.power_w or None


def _tilts(data: RadioData, warnings: list[str]) -> tuple[float, float | None]:
    """(mechanical, electrical). A total that is not split counts as electrical, which tilts every azimuth alike."""
    mechanical, electrical, total = data.mechanical_tilt_deg, data.electrical_tilt_deg, data.total_tilt_deg
    if total is None:
        return mechanical or 0.0, electrical
    if electrical is None:
        if mechanical is None and total:
            warnings.append(_("Il tilt complessivo è stato registrato come tilt elettrico."))
        return mechanical or 0.0, total - (mechanical or 0.0)
    if mechanical is None:
        return total - electrical, electrical
    if abs(mechanical + electrical - total) > 0.05:
        warnings.append(_("Il tilt complessivo non è la somma di meccanico ed elettrico: valgono questi due."))
    return mechanical, electrical


@lru_cache(maxsize=256)
def _technology(text: str) -> str:
    words = set(fold(text).split())
    found = [technology for technology, names in _TECHNOLOGIES.items() if names & words]
    return found[0].value if len(found) == 1 else ""
