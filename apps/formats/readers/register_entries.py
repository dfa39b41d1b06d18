"""An impianto as a register describes it, and what makes two rows the same impianto."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import reduce
from typing import Any

from apps.formats.errors import FormatError
from apps.formats.geo.coordinates import distance_m
from apps.formats.readers.register_columns import service_kind
from apps.formats.readers.register_positions import Filed
from apps.formats.readers.register_power import PowerClass, total_class
from apps.formats.readers.register_states import ListedState
from apps.formats.tabular.table import Row
from apps.formats.values.dates import parse_date, swap_day_and_month
from apps.formats.values.text import fold, has_damaged_accents, quoted

SAME_SPOT_M = 30.0  # the sectors of one impianto may be on different corners of a roof

MAX_HEIGHT_M = 400.0

REFERENCE = re.compile(r"(.+?),? (?:del|in data) (.+)", re.IGNORECASE)


@dataclass(frozen=True)
class RadioData:
    """One row's antenna and carrier; what the row does not state is None. Tilts are as filed, positive downward.

    `total_tilt_deg` is a tilt that the register does not split into mechanical and electrical. `height_m` is above the
    ground, and `antenna_altitude_m` above the sea. `east_m` and `north_m` are from the row's position.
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
    antenna_altitude_m: float | None = None
    east_m: float | None = None
    north_m: float | None = None
    antenna_model: str | None = None
    pattern_file: str | None = None
    sector: str = ""

    @property
    def complete(self) -> bool:
        """Whether it has height, frequency, and either ERP, or power with a gain or a pattern that may give one."""
        has_gain = self.gain_dbi is not None or bool(self.antenna_model or self.pattern_file)
        radiated = self.erp_w is not None or (self.power_w is not None and has_gain)
        return radiated and None not in (self.height_m, self.frequency_mhz)


RADIO_FIELDS = tuple(field.name for field in fields(RadioData) if field.name not in ("technology", "sector"))


@dataclass(frozen=True)
class Entry:
    """One impianto, from the file's `rows`. Text that is not stated is empty, and `service` None.

    `key` is the same whenever the impianto is imported: see `identity`. `north`, `east` and `epsg` are as filed;
    `latitude` and `longitude` are RDN2008. `state` is None where the register does not say. `planned` is what an
    impianto on air would become with its rows that are not on air yet.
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
    state: ListedState | None = None
    active_from: date | None = None
    active_until: date | None = None
    total_power_w: float | None = None
    power_class: PowerClass | None = None
    planned: "Entry | None" = None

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


def entry_of(row: Row, filed: Filed, default_service: str | None, month_first: bool = False) -> Entry:
    """The impianto of one row. `month_first` is the order of a date inside its authorisation."""
    names = ("name", "code", "record_id", "gestore", "comune", "province", "address", "technology")
    text: dict[str, Any] = {name: row[name] or "" for name in names}
    stated = row.values.get
    text["name"] = text["name"] or text["code"] or text["record_id"] or stated("broadcaster") or ""
    text["gestore"] = text["gestore"] or stated("broadcaster") or ""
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
    reference, day = _authorisation(row["authorisation"] or "", row["authorisation_date"], month_first)
    radio = {name: row[name] for name in RADIO_FIELDS if stated(name) is not None}
    if "antenna_altitude_m" in radio and "height_m" not in radio:
        radio["height_m"] = _height_m(radio["antenna_altitude_m"], row["altitude_m"])
        if radio["height_m"] is None:
            warnings.append("C'è la quota sul mare, ma non quella del suolo: l'altezza dell'antenna resta da indicare.")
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
        radio=(RadioData(**radio, technology=text["technology"], sector=stated("sector") or ""),) if radio else (),
        warnings=tuple(warnings),
        state=stated("state"),
        active_from=stated("active_from"),
        active_until=stated("active_until"),
        total_power_w=stated("total_power_w") or None,
        power_class=stated("power_class"),
        **text,
    )


def _height_m(antenna_altitude_m: float, ground_m: float | None) -> float | None:
    if ground_m is None:
        return None
    if not 0 < antenna_altitude_m - ground_m <= MAX_HEIGHT_M:
        raise FormatError("la quota dell'antenna sul mare non è compatibile con quella del suolo: controllarle.")
    return round(antenna_altitude_m - ground_m, 3)


def _apart_m(first: Entry, other: Entry) -> float:
    here, there = (first.latitude, first.longitude), (other.latitude, other.longitude)
    return 0.0 if here == there else distance_m(*here, *there)


def require_same_spot(first: Entry, other: Entry) -> None:
    """Refuse a row that is too far from its impianto's first one."""
    if (apart_m := _apart_m(first, other)) > SAME_SPOT_M:
        raise FormatError(
            f"è lo stesso impianto della riga {first.rows[0]}, ma a {apart_m:.0f} m di distanza: correggere le "
            "coordinate, o dargli un codice suo."
        )


def joined(rows: Sequence[Entry]) -> Entry:
    """The impianto that these rows describe. Where their states differ, it has the radio data of the liveliest."""
    if len(rows) == 1:
        return rows[0]
    by_state = {state: [row for row in rows if (row.state or ListedState.ACTIVE) is state] for state in ListedState}
    pending = by_state[ListedState.AUTHORISED] + by_state[ListedState.PLANNED]
    on_air = by_state[ListedState.ACTIVE]
    entry = _together(on_air or pending or by_state[ListedState.DISMANTLED] or rows)
    warnings = list(entry.warnings)
    if on_air and pending:
        replaced = {_place(data) for row in pending for data in row.radio}
        staying = [row for row in on_air if row.radio and _place(row.radio[0]) not in replaced]
        planned = replace(_together(pending + staying), active_from=None, active_until=None)
        title = _together(pending)
        planned = replace(planned, authorisation=title.authorisation, authorisation_date=title.authorisation_date)
        entry = replace(entry, planned=planned)
        warnings.append(
            "Le righe non ancora attive formano una seconda configurazione, insieme a quelle attive che hanno un "
            "altro azimut o un'altra frequenza."
        )
    if (on_air or pending) and len(on_air + pending) < len(rows):
        warnings.append("Le righe dismesse di un impianto che esiste ancora non sono tra i suoi dati radio.")
    return replace(entry, rows=tuple(row.rows[0] for row in rows), warnings=tuple(warnings))


def _place(data: RadioData) -> tuple[float | None, float | None]:
    return data.azimuth_deg, data.frequency_mhz


def _together(rows: Sequence[Entry]) -> Entry:
    entry = reduce(_merged, rows)
    if len(rows) == 1:
        return entry
    powers_w = [row.radio[0].power_w if row.radio else None for row in rows]
    warnings = entry.warnings
    if any(row.total_power_w for row in rows) and None in powers_w:
        warnings += ("La potenza totale è su più righe, e può essere dell'impianto o di ciascuna: non è stata letta.",)
    ends = [row.active_until for row in rows]
    return replace(
        entry,
        active_from=min(filter(None, (row.active_from for row in rows)), default=None),
        active_until=None if None in ends else max(filter(None, ends)),
        total_power_w=None,
        power_class=total_class([row.power_class for row in rows], powers_w),
        warnings=warnings,
    )


def merged(first: Entry, other: Entry) -> Entry:
    """An impianto with one more of its rows. The latest authorisation prevails, and otherwise the first value."""
    require_same_spot(first, other)
    return _merged(first, other)


def _merged(first: Entry, other: Entry) -> Entry:
    warnings = [*first.warnings, *other.warnings]
    if first.service and other.service and first.service != other.service:
        warnings.append(f"Le righe indicano servizi diversi: vale quello della riga {first.rows[0]}.")
    if other.radio and other.radio[0] in first.radio:
        warnings.append("Più righe hanno gli stessi dati radio: sono contate come portanti distinte.")
    if _apart_m(first, other) > 1:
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


def _authorisation(text: str, day: date | None, month_first: bool) -> tuple[str, date | None]:
    """Split "7207 del 28/01/2025". Text whose date is unreadable, or not the stated one, is kept whole."""
    if found := REFERENCE.fullmatch(text):
        with suppress(FormatError):
            written = parse_date(swap_day_and_month(found[2]) if month_first else found[2])
            if day in (None, written):
                return found[1], written
    return text, day
