"""The fields of a register of impianti, the headings under which agencies keep them, and their spoilt text."""

import html
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from apps.formats.errors import FormatError
from apps.formats.geo.coordinate_text import COORDINATE_WORDS
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.values.numbers import format_number
from apps.formats.values.text import clean_text, fold
from apps.formats.values.units import ABOVE_GROUND, ABOVE_SEA, Dimension

MAX_TEXT_CHARS = 255

LABELS: dict[str, str] = {}
COORDINATES = ("latitude", "longitude", "north", "east")
_QUALIFIERS = {
    **dict.fromkeys(("latitude", "north"), f"n nord y {COORDINATE_WORDS}"),
    **dict.fromkeys(("longitude", "east"), f"e est x {COORDINATE_WORDS}"),
    "altitude_m": ABOVE_SEA,
    "antenna_altitude_m": ABOVE_SEA,
    "height_m": f"{ABOVE_GROUND} t slt",
    "azimuth_deg": "n nord north geografico da dal rispetto al a gradi antenna",
    "gain_dbi": "db max massimo",
    "frequency_mhz": "centrale centro banda tx trasmissione downlink dl",
}


def _short(text: str) -> None:
    if len(text) > MAX_TEXT_CHARS:
        raise FormatError(f"il testo supera i {MAX_TEXT_CHARS} caratteri: accorciarlo.")


def _between(low: float, high: float, unit: str) -> Callable[[float], None]:
    def check(value: float) -> None:
        if not low <= value <= high:
            raise FormatError(
                f"{format_number(value)} {unit} non è tra {format_number(low)} e {format_number(high)} {unit}: "
                "controllare il valore e l'unità."
            )

    return check


def _aliases(name: str, label: str, others: str) -> list[str]:
    LABELS[name] = label
    return [label, *others.split(", ")]


def _text(name: str, label: str, others: str) -> DeclaredColumn:
    return DeclaredColumn(name, _aliases(name, label, others), required=False, check=_short)


def _cell(name: str, label: str, others: str) -> DeclaredColumn:
    return DeclaredColumn(
        name, _aliases(name, label, others), "cell", required=False, qualifiers=_QUALIFIERS.get(name, "")
    )


def _date(name: str, label: str, others: str) -> DeclaredColumn:
    return DeclaredColumn(name, _aliases(name, label, others), "date", required=False)


def _number(name: str, label: str, others: str, dimension: Dimension, low: float, high: float) -> DeclaredColumn:
    check = _between(low, high, dimension.value)
    return DeclaredColumn(
        name,
        _aliases(name, label, others),
        "number",
        (dimension,),
        required=False,
        check=check,
        qualifiers=_QUALIFIERS.get(name, ""),
    )


_LENGTH, _ANGLE, _POWER = Dimension.LENGTH, Dimension.ANGLE, Dimension.POWER
COLUMNS = (
    _text("name", "Nome", "nome impianto, denominazione, denominazione impianto, impianto, nome sito, nome stazione"),
    _text(
        "code",
        "Codice",
        "codice impianto, cod impianto, codice sito, cod sito, codice stazione, codice gestore, id codice impianto",
    ),
    _text("record_id", "Identificativo nel catasto", "id impianto, identificativo impianto, id catasto"),
    _text(
        "gestore",
        "Gestore",
        "operatore, titolare, ragione sociale, società, nome gestore, operator, concessionario, operatore di rete",
    ),
    _text("broadcaster", "Emittente", "nome emittente, denominazione emittente, emittenti, broadcaster"),
    _text(
        "state",
        "Stato",
        "stato impianto, status, stato attivazione, stato esercizio, stato operativo, situazione, attivo, acceso, "
        "in esercizio, dismesso, cessato",
    ),
    _text("service", "Servizio", "tipologia, tipo, tipo impianto, tipologia impianto, tipo servizio, tipo di servizio"),
    _text("comune", "Comune", "nome comune, città, municipality"),
    _text("province", "Provincia", "prov, sigla provincia, pr"),
    _text("address", "Indirizzo", "ubicazione, via, indirizzo impianto, indirizzo sito"),
    _cell("latitude", "Latitudine", "lat, latitudine*, lat*, latitude*"),
    _cell("longitude", "Longitudine", "lon, long, lng, longitudine*, lon*, long*, longitude*"),
    _cell("latitude_minutes", "Primi della latitudine", "primi latitudine"),
    _cell("latitude_seconds", "Secondi della latitudine", "secondi latitudine"),
    _cell("longitude_minutes", "Primi della longitudine", "primi longitudine"),
    _cell("longitude_seconds", "Secondi della longitudine", "secondi longitudine"),
    _cell("north", "Nord", "y, northing, nord*, y*, coord y*, coordinata y*, coord nord*, coordinata nord*, utm y"),
    _cell("east", "Est", "x, easting, est*, x*, coord x*, coordinata x*, coord est*, coordinata est*, utm x"),
    _text("epsg", "EPSG", "codice epsg, srid, datum, sistema di riferimento, sistema di coordinate, crs"),
    _number(
        "altitude_m", "Quota s.l.m.", "quota, altitudine, quota suolo, quota terreno, altitude", _LENGTH, -50, 4900
    ),
    _text("authorisation", "Autorizzazione", "riferimento, protocollo, n protocollo, atto, parere, n autorizzazione"),
    _date("authorisation_date", "Data dell'autorizzazione", "data autorizzazione, data parere, data atto"),
    _date("active_from", "Data di attivazione", "data attivazione, attivo dal, attivato il, data accensione"),
    _date(
        "active_until",
        "Data di dismissione",
        "data dismissione, dismesso il, data cessazione, data di cessazione, cessato il, data disattivazione",
    ),
    _text("technology", "Tecnologia", "tecnologie, sistema, sistemi, standard"),
    _number(
        "height_m",
        "Altezza del centro elettrico",
        "altezza, altezza antenna, altezza centro elettrico, centro elettrico, hce, h ce, h antenna",
        _LENGTH,
        0,
        400,
    ),
    _number("antenna_altitude_m", "Quota del centro elettrico s.l.m.", "quota antenna s.l.m.", _LENGTH, -50, 5300),
    _number("east_m", "Spostamento verso Est", "spostamento a est", _LENGTH, -500, 500),
    _number("north_m", "Spostamento verso Nord", "spostamento a nord", _LENGTH, -500, 500),
    _number("azimuth_deg", "Azimut", "azimuth, direzione, orientamento, puntamento", _ANGLE, 0, 360),
    _number("mechanical_tilt_deg", "Tilt meccanico", "tilt mecc, tilt m, mechanical tilt", _ANGLE, -90, 90),
    _number("electrical_tilt_deg", "Tilt elettrico", "tilt elett, tilt el, tilt e, electrical tilt", _ANGLE, -90, 90),
    _number("total_tilt_deg", "Tilt complessivo", "tilt, tilt totale, downtilt", _ANGLE, -90, 90),
    _number("gain_dbi", "Guadagno", "guadagno antenna, gain", Dimension.GAIN, -20, 70),
    _number("frequency_mhz", "Frequenza", "freq, frequency", Dimension.FREQUENCY, 0.1, 300_000),
    _number("power_w", "Potenza in antenna", "potenza, potenza al connettore, potenza tx, power", _POWER, 0, 2e6),
    _number("erp_w", "ERP", "potenza erp", _POWER, 0, 1e7),
    _number("total_power_w", "Potenza totale", "potenza complessiva, potenza totale in antenna", _POWER, 0, 1e7),
    replace(
        _text("power_class", "Classe di potenza", "classe potenza, fascia di potenza, fascia potenza, power class"),
        units=(_POWER,),
    ),
    _text("sector", "Settore", "sector, cella"),
    _text(
        "antenna_model",
        "Modello dell'antenna",
        "modello antenna, modello di antenna, modello, tipo antenna, tipo di antenna, antenna, antenna model",
    ),
    _text(
        "pattern_file",
        "File del diagramma",
        "file diagramma, diagramma, nome diagramma, diagramma antenna, diagramma di irradiazione, file msi, msi, "
        "file antenna, nome file, pattern, pattern file, file pattern",
    ),
)

# Comparing folded text also catches "-", "--", "n.d." and "N/A". "NA" is not among them: it is Napoli.
_NO_VALUE = frozenset(("", "no data", "nodata", "n d", "nd", "n a", "null", "non disponibile", "non noto"))
_ENTITY = re.compile(r"&(?:[a-zA-Z]{2,8}|#[0-9]{2,5});")
_MISREAD_UTF8 = re.compile("[├┬ÃÂ][^\x00-\x7f]")
_SERVICES = {
    "link": r"pont[ei](?: radio)?|punto (multi)?punto|link",
    "amateur": r"radio ?amat\w+|amatoriale|amateur",
    "satellite": r"satellit\w+|vsat",
    "mobile": r"telefonia|mobile|radiomobile|cellulare|(?:micro|macro|pico|femto) ?cell[ae]|small cell"
    r"|srb|radio ?base|gsm|umts|lte|[2-5]g",
    "tv": r"tv|televis\w+|dvb\w*|dtt",
    "radio": r"radio|radiofon\w+|radiodiffusione( sonora)?|fm|dab",
    "other": r"altro|altri|other",
}
SERVICES = tuple(_SERVICES)


def is_placeholder(text: str) -> bool:
    """Whether a cell only says that there is no value."""
    return len(text) < 20 and fold(text) in _NO_VALUE


def mend_text(text: str) -> str:
    """Undo HTML entities, and UTF-8 that was once read as a DOS or Windows code page. A "?" stays as it is."""
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), _MISREAD_UTF8.sub(_reread, text))
    return clean_text(re.sub(r"(?<=[a-z])Ã(?= |$)", "à", text))  # its second byte was a blank, and has been trimmed


def _reread(pair: re.Match[str]) -> str:
    for code_page in ("cp437", "cp850") if pair[0][0] in "├┬" else ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            return pair[0].encode(code_page).decode("utf-8")
    return pair[0]


def service_kind(text: str) -> str | None:
    """One of `SERVICES`, or None where the text names none, or several ("Radio/TV")."""
    words, found = fold(text).replace("radiodiffusione televisiva", "tv"), []
    for kind, pattern in _SERVICES.items():
        words, count = re.subn(rf"\b(?:{pattern})\b", "|", words)
        found += [kind] if count else []
    if len(found) > 1 and found[0] == "link":  # a link beside the service that it feeds
        del found[0]
    return found[0] if len(found) == 1 else None
