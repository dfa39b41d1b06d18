"""An impianto as a register describes it, and what makes two rows the same impianto."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import date

from apps.formats.errors import FormatError
from apps.formats.geo.coordinates import distance_m
from apps.formats.readers.register_columns import service_kind
from apps.formats.readers.register_positions import Filed
from apps.formats.tabular.table import Row
from apps.formats.values.dates import parse_date
from apps.formats.values.text import fold, has_damaged_accents, quoted

SAME_SPOT_M = 30.0  # the sectors of one impianto may be on different corners of a roof

_REFERENCE = re.compile(r"(.+?),? (?:del|in data) (.+)", re.IGNORECASE)


@dataclass(frozen=True)
class RadioData:
    """One row's antenna and carrier; what the row does not state is None. Tilts are as filed, positive downward.

    `total_tilt_deg` is a tilt that the register does not split into mechanical and electrical.
    """

    height_m: float | None = None
    azimuth_deg: float | None = None
    mechanical_tilt_deg: float | None = None
    electrical_tilt_deg: float | None = None
    total_tilt_deg: float | None = None
    gain_dbi: float | None = None
    frequency_mhz: float | None = None
    power_w: float | None = None
    erp_w: float | None = None
    technology: str = ""

    @property
    def complete(self) -> bool:
        """Whether it has height, frequency, and either ERP or power and gain."""
        radiated = self.erp_w is not None or None not in (self.power_w, self.gain_dbi)
        return radiated and None not in (self.height_m, self.frequency_mhz)


RADIO_FIELDS = tuple(field.name for field in fields(RadioData) if field.name != "technology")


@dataclass(frozen=True)
class Entry:
    """One impianto, from the file's `rows`. Text that is not stated is empty, and `service` None.

    `key` is the same whenever the impianto is imported: see `identity`. `north`, `east` and `epsg` are as filed;
    `latitude` and `longitude` are RDN2008.
    """

    key: str
    rows: tuple[int, ...]
    name: str
    code: str
    record_id: str
    gestore: str
    service: str | None
    comune: str
    province: str
    address: str
    north: str
    east: str
    epsg: int
    latitude: float
    longitude: float
    altitude_m: float | None
    authorisation: str
    authorisation_date: date | None
    technology: str
    radio: tuple[RadioData, ...]
    warnings: tuple[str, ...]

    @property
    def complete(self) -> bool:
        """Whether it has radio data, with no gap that rules out computing its field."""
        return bool(self.radio) and all(data.complete for data in self.radio)


def identity(record_id: str, gestore: str, code: str, name: str, filed_numbers: str) -> str:
    """An impianto's key: 32 hexadecimal digits, whatever the case, accents, punctuation, order of rows or file format.

    With the gestore, it rests on the register's own identifier; failing that on code and name, since real registers
    repeat codes; failing that on the name and the coordinates as filed.
    """
    described = ["code", code, name] if code else ["place", name, filed_numbers]
    parts = ["id", record_id] if record_id else described
    words = [fold(gestore).replace(" ", ""), *(fold(part) for part in parts)]
    return hashlib.sha256("|".join(words).encode()).hexdigest()[:32]


def entry_of(row: Row, filed: Filed, default_service: str | None) -> Entry:
    """The impianto of one row."""
    names = ("name", "code", "record_id", "gestore", "comune", "province", "address", "technology")
    text = {name: row[name] or "" for name in names}
    text["name"] = text["name"] or text["code"] or text["record_id"]
    if not text["name"]:
        raise FormatError("manca il nome o il codice dell'impianto.")
    warnings = []
    service = service_kind(row["service"]) if row["service"] else default_service
    if row["service"] and service is None:
        warnings.append(f"Il tipo di servizio {quoted(row['service'])} non è stato riconosciuto.")
    if not text["gestore"]:
        warnings.append("Manca il gestore.")
    if filed.coarse:
        warnings.append("Le coordinate hanno al più tre decimali: la posizione è incerta di 50 m o più.")
    if any(map(has_damaged_accents, text.values())):
        warnings.append("Alcune lettere accentate sono illeggibili già nel file.")
    reference, day = _authorisation(row["authorisation"] or "", row["authorisation_date"])
    radio = {name: row[name] for name in RADIO_FIELDS if row[name] is not None}
    if "azimuth_deg" in radio:
        radio["azimuth_deg"] %= 360
    return Entry(
        key=identity(text["record_id"], text["gestore"], text["code"], text["name"], filed.numbers),
        rows=(row.number,),
        service=service,
        north=filed.north,
        east=filed.east,
        epsg=filed.epsg,
        latitude=filed.position.latitude,
        longitude=filed.position.longitude,
        altitude_m=row["altitude_m"],
        authorisation=reference,
        authorisation_date=day,
        radio=(RadioData(**radio, technology=text["technology"]),) if radio else (),
        warnings=tuple(warnings),
        **text,
    )


def merged(first: Entry, other: Entry) -> Entry:
    """An impianto with one more of its rows. The latest authorisation prevails, and otherwise the first value."""
    apart_m = distance_m(first.latitude, first.longitude, other.latitude, other.longitude)
    if apart_m > SAME_SPOT_M:
        raise FormatError(
            f"è lo stesso impianto della riga {first.rows[0]}, ma a {apart_m:.0f} m di distanza: correggere le "
            "coordinate, o dargli un codice suo."
        )
    warnings = [*first.warnings, *other.warnings]
    if first.service and other.service and first.service != other.service:
        warnings.append(f"Le righe indicano servizi diversi: vale quello della riga {first.rows[0]}.")
    if other.radio and other.radio[0] in first.radio:
        warnings.append("Più righe hanno gli stessi dati radio: sono contate come portanti distinte.")
    if apart_m > 1:
        warnings.append(f"Le righe hanno coordinate un po' diverse: valgono quelle della riga {first.rows[0]}.")
    if bool(first.radio) != bool(other.radio):
        warnings.append("Alcune righe dell'impianto non hanno dati radio.")
    latest = max(first, other, key=lambda entry: (entry.authorisation_date or date.min, bool(entry.authorisation)))
    technologies = dict.fromkeys([*first.technology.split(", "), *other.technology.split(", ")])
    return replace(
        first,
        rows=first.rows + other.rows,
        service=first.service or other.service,
        comune=first.comune or other.comune,
        province=first.province or other.province,
        address=first.address or other.address,
        altitude_m=other.altitude_m if first.altitude_m is None else first.altitude_m,
        authorisation=latest.authorisation,
        authorisation_date=latest.authorisation_date,
        technology=", ".join(filter(None, technologies)),
        radio=first.radio + other.radio,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _authorisation(text: str, day: date | None) -> tuple[str, date | None]:
    """Split "7207 del 28/01/2025". Text whose date is unreadable, or not the stated one, is kept whole."""
    if found := _REFERENCE.fullmatch(text):
        with suppress(FormatError):
            written = parse_date(found[2])
            if day in (None, written):
                return found[1], written
    return text, day
