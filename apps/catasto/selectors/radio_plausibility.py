"""Values that are possible but look like a slip. Every range here is the product's own heuristic, not the law's."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.catasto.models import Service, Technology
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec
from apps.compliance.patterns import DIPOLE_GAIN_DBI, erp_from_power_w
from apps.compliance.power import carrier_power_w
from apps.compliance.validation import italian
from apps.formats.values.numbers import format_readable

Bands = tuple[tuple[float, float], ...]
Doubt = tuple[str, str]  # the item's name, and the message

_CELLULAR_MHZ: Bands = ((694, 960), (1427, 1518), (1710, 2200), (2300, 2690), (3400, 3800))
_MILLIMETRE_MHZ = (24_250, 27_500)
TECHNOLOGY_BANDS_MHZ: dict[str, Bands] = {
    Technology.GSM: ((876, 960), (1710, 1880)),
    Technology.UMTS: ((880, 960), (1900, 2200)),
    Technology.LTE: _CELLULAR_MHZ,
    Technology.NR: (*_CELLULAR_MHZ, _MILLIMETRE_MHZ),
    Technology.FM: ((87.5, 108),),
    Technology.AM: ((0.148, 30),),
    Technology.DAB: ((174, 240), (1452, 1492)),
    Technology.DVB: ((174, 230), (470, 862)),
}
SERVICE_BANDS_MHZ: dict[str, Bands] = {
    Service.MOBILE: (*_CELLULAR_MHZ, _MILLIMETRE_MHZ),
    Service.RADIO: ((0.148, 30), (87.5, 108), (174, 240), (1452, 1492)),
    Service.TV: ((47, 230), (470, 862)),
    Service.LINK: ((47, 100_000),),
    Service.SATELLITE: ((137, 52_000),),
}
SERVICE_TECHNOLOGIES: dict[str, tuple[str, ...]] = {
    Service.MOBILE: (Technology.GSM, Technology.UMTS, Technology.LTE, Technology.NR),
    Service.RADIO: (Technology.FM, Technology.AM, Technology.DAB),
    Service.TV: (Technology.DVB,),
}
CARRIER_POWER_W: dict[str, tuple[float, float]] = {
    Service.MOBILE: (0.1, 400),
    Service.RADIO: (5, 50_000),
    Service.TV: (0.1, 50_000),
    Service.LINK: (0.0001, 20),
    Service.SATELLITE: (0.1, 5_000),
    Service.AMATEUR: (0.1, 1_000),
}
ANY_POWER_W = (0.0001, 50_000)
USUAL_DBM = (43, 46, 49, 52, 53)  # 20, 40, 80, 160 and 200 W
ERP_TOLERANCE_DB = 0.5
MIN_HEIGHT_M, MAX_HEIGHT_M, MAX_MOBILE_HEIGHT_M = 2, 250, 100
MIN_SIZE_M, MAX_SIZE_M, MAX_MOBILE_SIZE_M = 0.05, 50, 4
MAX_TILT_DEG = 20
MAX_OFFSET_M = 100
MIN_FACTOR = 0.1
MAX_BROAD_GAIN_DBI = 30  # beyond it only a dish
DISH_FROM_MHZ = 5_000


def antenna_doubts(antenna: AntennaSpec, service: str) -> Iterator[Doubt]:
    """The antenna's values that look like a slip, as (item name, message) pairs."""
    mobile, height, size = service == Service.MOBILE, antenna.height_m, antenna.size_m
    if height is not None and height > (MAX_MOBILE_HEIGHT_M if mobile else MAX_HEIGHT_M):
        message = _("l'altezza di %s m è insolita: va misurata dal suolo, non dal livello del mare.")
        yield "height_m", message % italian(height)
    if height is not None and height < MIN_HEIGHT_M:
        yield "height_m", _("l'altezza di %s m è insolita: va misurata dal suolo, non dal tetto.") % italian(height)
    if size is not None and not MIN_SIZE_M <= size <= (MAX_MOBILE_SIZE_M if mobile else MAX_SIZE_M):
        yield "size_m", _("la dimensione di %s m è insolita: va scritta in metri.") % italian(size)
    elif size is not None and height is not None and size > 2 * height:
        yield "size_m", _("con questa dimensione e questa altezza l'antenna finirebbe sotto il suolo.")
    if service not in (Service.SATELLITE, Service.LINK, Service.AMATEUR):
        yield from _tilt_doubts("mechanical_tilt_deg", _("meccanico"), antenna.mechanical_tilt_deg)
    if (offset_m := math.hypot(antenna.east_m, antenna.north_m)) > MAX_OFFSET_M:
        message = _("è a %s m dal sito: gli spostamenti sono in metri dalla posizione del sito.")
        yield "east_m", message % italian(offset_m, 3)


def _tilt_doubts(name: str, kind: str, tilt_deg: float | None) -> Iterator[Doubt]:
    values = {"kind": kind, "tilt": italian(tilt_deg or 0)}
    if tilt_deg is not None and tilt_deg < 0:
        message = _("il tilt %(kind)s di %(tilt)s° punta verso l'alto: un tilt verso il basso va scritto positivo.")
        yield name, message % values
    elif tilt_deg is not None and tilt_deg > MAX_TILT_DEG:
        yield name, _("il tilt %(kind)s di %(tilt)s° è insolitamente forte.") % values


def carrier_doubts(declared: CarrierSpec, resolved: CarrierSpec, service: str) -> Iterator[Doubt]:
    """The carrier's values that look like a slip, as (item name, message) pairs."""
    # A site of any service may have a dish for its own link.
    is_dish = declared.technology == Technology.OTHER and (declared.frequency_mhz or 0) >= DISH_FROM_MHZ
    if is_dish and service in SERVICE_TECHNOLOGIES:
        service = Service.LINK
    yield from _frequency_doubts(declared, service)
    yield from _power_doubts(declared, resolved, service)
    yield from _factor_doubts(declared)
    yield from _tilt_doubts("electrical_tilt_deg", _("elettrico"), declared.electrical_tilt_deg)
    gain = declared.gain_dbi
    if gain is not None and service in SERVICE_TECHNOLOGIES and not -3 <= gain <= MAX_BROAD_GAIN_DBI:
        yield "gain_dbi", _("il guadagno di %s dBi è insolito: va scritto in dBi, non come rapporto.") % italian(gain)


def _within(mhz: float, bands: Bands) -> bool:
    return any(low <= mhz <= high for low, high in bands)


def _frequency_doubts(carrier: CarrierSpec, service: str) -> Iterator[Doubt]:
    mhz, technology = carrier.frequency_mhz, carrier.technology
    usual = SERVICE_TECHNOLOGIES.get(service)
    if usual and technology in TECHNOLOGY_BANDS_MHZ and technology not in usual:
        message = _("la tecnologia %(technology)s è insolita per il servizio «%(service)s».")
        yield "technology", message % {"technology": Technology(technology).label, "service": Service(service).label}
    if mhz is None:
        return
    # Links and amateurs use FM, AM and DVB as modulations, on their own frequencies.
    if technology in TECHNOLOGY_BANDS_MHZ and service not in (Service.LINK, Service.AMATEUR):
        bands, of = TECHNOLOGY_BANDS_MHZ[technology], _("della tecnologia %s") % Technology(technology).label
    elif service in SERVICE_BANDS_MHZ:
        bands, of = SERVICE_BANDS_MHZ[service], _("del servizio «%s»") % Service(service).label
    else:
        bands, of = (), ""
    if bands and not _within(mhz, bands):
        listed = ", ".join(f"{italian(low)}–{italian(high)}" for low, high in bands)
        message = _("la frequenza è fuori dalle bande usuali %(of)s (%(bands)s MHz).") % {"of": of, "bands": listed}
        slips = [unit for unit, factor in (("GHz", 1000), ("kHz", 0.001)) if _within(mhz * factor, bands)]
        yield "frequency_mhz", message + (" " + _("Sembra scritta in %s.") % slips[0] if slips else "")
    if carrier.bandwidth_mhz is not None and carrier.bandwidth_mhz > mhz / 4:
        message = _("la banda di %s MHz è troppo larga per questa frequenza: va scritta in MHz.")
        yield "bandwidth_mhz", message % italian(carrier.bandwidth_mhz)


def _power_doubts(declared: CarrierSpec, resolved: CarrierSpec, service: str) -> Iterator[Doubt]:
    power_w, name = carrier_power_w(resolved), "erp_w" if declared.power_w is None else "power_w"
    if power_w is None:
        return
    low, high = CARRIER_POWER_W.get(service, ANY_POWER_W)
    if power_w > high:
        message = _("la potenza in antenna di %s W è insolitamente alta: controlla che non sia l'ERP, o in mW o dBm.")
        yield name, message % italian(power_w, 4)
    elif power_w < low:
        message = _("la potenza in antenna di %s W è insolitamente bassa: controlla che il valore non sia in kW.")
        yield name, message % italian(power_w, 4)
    elif service == Service.MOBILE and declared.power_w is not None and declared.power_w in USUAL_DBM:
        message = _("%(value)s è un valore tipico in dBm (%(watts)s W): la potenza va scritta in watt.")
        yield (
            name,
            message % {"value": italian(declared.power_w), "watts": italian(10 ** (declared.power_w / 10 - 3), 2)},
        )
    if declared.power_w is not None and declared.erp_w is not None and resolved.gain_dbi is not None:
        expected_w = erp_from_power_w(declared.power_w, resolved.gain_dbi)
        apart_db = 10 * (math.log10(declared.erp_w) - math.log10(expected_w))
        if abs(apart_db) > ERP_TOLERANCE_DB:
            message = _(
                "potenza ed ERP non concordano: %(power)s W con %(gain)s dBi danno un'ERP di %(expected)s W, non "
                "%(erp)s W. Vale il dato che dà il campo più alto: la potenza valutata è %(assessed)s W."
            ) % {
                "power": italian(declared.power_w),
                "gain": italian(resolved.gain_dbi),
                "expected": italian(expected_w, 4),
                "erp": italian(declared.erp_w),
                "assessed": format_readable(power_w),
            }
            if abs(apart_db - DIPOLE_GAIN_DBI) <= 0.2:
                message += " " + _("Il valore sembra un'EIRP: l'ERP è riferita al dipolo.")
            yield "erp_w", message


def _factor_doubts(carrier: CarrierSpec) -> Iterator[Doubt]:
    for name, label in (("alpha24", "α24"), ("f_tdc", "F_TDC"), ("f_pr", "F_PR")):
        value = getattr(carrier, name)
        if value is not None and value < MIN_FACTOR:
            message = _("%(label)s = %(value)s toglie oltre il 90 %% della potenza: va documentato.")
            yield name, message % {"label": label, "value": italian(value)}
    if min(carrier.f_tdc, carrier.f_pr) < 1 and carrier.technology not in ("", Technology.LTE, Technology.NR):
        name = "f_tdc" if carrier.f_tdc < 1 else "f_pr"
        yield name, _("F_TDC e F_PR minori di 1 sono insoliti fuori dai sistemi LTE e 5G NR.")
