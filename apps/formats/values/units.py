"""Units of measure, in a cell or a heading, and their conversion to the units that the engine uses."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

from apps.formats.errors import FormatError
from apps.formats.values.numbers import MAX_MAGNITUDE, format_number, parse_number
from apps.formats.values.text import clean_text, quoted


class Dimension(Enum):
    """What a unit measures. The value is the base unit, to which every reading is converted."""

    FREQUENCY = "MHz"
    E = "V/m"
    H = "A/m"
    S = "W/m²"
    POWER = "W"
    GAIN = "dBi"
    LENGTH = "m"
    ANGLE = "°"
    RATIO = ""


@dataclass(frozen=True)
class Measure:
    """A value in the base unit of its dimension."""

    value: float
    dimension: Dimension


@dataclass(frozen=True)
class Unit:
    """A unit of measure, and how it converts to the base unit of its dimension.

    `scale` is this unit (or its 0 dB) in base units; `db_per_decade` is 20 for a field's dB, 10 for a power's.
    """

    symbol: str
    dimension: Dimension
    scale: str = "1"
    db_per_decade: int = 0
    offset: str = "0"

    def to_base(self, number: float) -> float:
        """`number` of this unit, converted to the base unit.

        It is scaled in decimal, so that 0,003 GHz is exactly 3 MHz and stays in its band.
        """
        linear = 10 ** min(number / self.db_per_decade, 100) if self.db_per_decade else number
        value = linear
        if (self.scale, self.offset) != ("1", "0"):
            value = float(Decimal(str(linear)) * Decimal(self.scale) + Decimal(self.offset))
        if abs(value) > MAX_MAGNITUDE:
            raise FormatError(f"{format_number(number)} {self.symbol} è troppo grande: controllare valore e unità.")
        return value


_PREFIXES = {"n": "1e-9", "µ": "1e-6", "m": "1e-3", "": "1", "k": "1e3", "M": "1e6"}


def _family(dimension: Dimension, prefixes: Sequence[str], db_per_decade: int = 0) -> list[Unit]:
    lead = "dB" if db_per_decade else ""
    return [Unit(lead + prefix + dimension.value, dimension, _PREFIXES[prefix], db_per_decade) for prefix in prefixes]


UNITS = (
    Unit("MHz", Dimension.FREQUENCY),
    Unit("Hz", Dimension.FREQUENCY, "1e-6"),
    Unit("kHz", Dimension.FREQUENCY, "1e-3"),
    Unit("GHz", Dimension.FREQUENCY, "1e3"),
    *_family(Dimension.E, ("", "m", "µ", "k")),
    *_family(Dimension.E, ("µ", "m", ""), 20),
    *_family(Dimension.H, ("", "m", "µ")),
    *_family(Dimension.H, ("µ", "m", ""), 20),
    *_family(Dimension.S, ("", "m", "µ", "n")),
    Unit("mW/cm²", Dimension.S, "10"),
    Unit("µW/cm²", Dimension.S, "0.01"),
    Unit("dBW/m²", Dimension.S, "1", 10),
    Unit("dBm/m²", Dimension.S, "1e-3", 10),
    *_family(Dimension.POWER, ("", "m", "k", "M")),
    Unit("dBm", Dimension.POWER, "1e-3", 10),
    Unit("dBW", Dimension.POWER, "1", 10),
    Unit("dBkW", Dimension.POWER, "1e3", 10),
    Unit("dBi", Dimension.GAIN),
    Unit("dBd", Dimension.GAIN, offset="2.15"),
    Unit("m", Dimension.LENGTH),
    Unit("cm", Dimension.LENGTH, "0.01"),
    Unit("km", Dimension.LENGTH, "1e3"),
    Unit("°", Dimension.ANGLE),
    Unit("%", Dimension.RATIO, "0.01"),
)
# The words with which a heading says from where a height is counted.
ABOVE_SEA = "s l m slm sul livello mare asl a amsl above sea level"
ABOVE_GROUND = "dal da sul suolo terra terreno s l sls agl a g above ground level"
_BASE = {dimension: Unit(dimension.value, dimension) for dimension in Dimension}
_SYNONYMS = {"watt": "w", "metri": "m", "gradi": "°", "deg": "°", "volt/metro": "v/m", "volt/m": "v/m", "dbmw": "dbm"}
_VALUE = re.compile(r"([-+−–]?[\d.,][\d.,'’ ]*(?:[eE][-+−]?\d+)?) ?(.*)")
BRACKETS = re.compile(r"[\[({]((?:[^\[\](){}]|\([^()]*\))*)[\])}]")
_TAIL = re.compile(r"[\s_,/:-]+")
_REMARK = re.compile(r"\d|\*+|0 ?- ?1|-|[EHSf]i?|(?i:rms|efficace|misurat[oa]|facoltativ[oa]|opzionale)")
MAX_HEADING_CHARS = 300
_MAX_UNIT_WORDS = 4


def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("μ", "u").replace("−", "-")
    text = re.sub(r"[\s()\[\]^·*]", "", text).replace("mq", "m2")
    return re.sub(r"(c?m)-([12])$", lambda found: f"/{found[1]}{found[2].replace('1', '')}", text)


_BY_KEY = {_key(unit.symbol): unit for unit in UNITS if unit.symbol != "MW"}
_BY_KEY |= {word: _BY_KEY[key] for word, key in _SYNONYMS.items()}
# As column names spell them: campo_vm, e_dbuv_m.
_BY_SLUG = {key.replace("/", ""): unit for key, unit in _BY_KEY.items() if "/" in key}


def base_unit(dimension: Dimension) -> Unit:
    """The unit to which every value of this dimension is converted."""
    return _BASE[dimension]


def find_unit(text: str) -> Unit | None:
    """The unit written so, in any case but where case is the meaning: mHz is not MHz, nor "mw" either mW or MW."""
    key, written = _key(text), text.strip(" ()[]")
    if key == "mw":
        return next((unit for unit in UNITS if unit.symbol == written), None)
    if written == "mHz" or written.startswith(("MV/m", "MA/m", "MW/m")):
        return None
    return _BY_KEY.get(key) or _BY_SLUG.get(key.replace("_", ""))


def parse_unit(text: str, dimensions: Sequence[Dimension]) -> Unit:
    """The unit written so, which must measure one of `dimensions`."""
    unit = find_unit(text)
    if unit is not None and unit.dimension in dimensions:
        return unit
    accepted = ", ".join(known.symbol for known in UNITS if known.dimension in dimensions)
    fix = f"Unità ammesse: {accepted}." if accepted else "Scrivere soltanto il numero."
    if unit is not None:
        raise FormatError(f"l'unità {quoted(text)} misura un'altra grandezza. {fix}")
    hint = " («m» è milli, «M» è mega)" if _key(text) in _BY_KEY else ""
    raise FormatError(f"l'unità {quoted(text)} non è riconosciuta{hint}. {fix}")


def split_value(text: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "14 V/m"; the unit is empty if there is none."""
    text = clean_text(text)
    found = _VALUE.fullmatch(text)
    if found is None or not (found[2][:1].isalpha() or found[2][:1] in "%°[("):
        return text, ""
    return found[1].strip(), found[2].strip()


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading: "Campo [V/m]", "Campo (V/m)", "Campo in V/m", "campo_vm".

    Where brackets hold no known unit their text is returned as the unit, for `parse_unit` to refuse: a unit that was
    not understood must not be taken for the default one.
    """
    heading = clean_text(heading[:MAX_HEADING_CHARS])
    asides = [aside.strip().removeprefix("in ") for aside in BRACKETS.findall(heading) if aside.strip()]
    name = BRACKETS.sub(" ", heading).strip(" *:")
    known = [aside for aside in asides if find_unit(aside)]
    asides = [aside for aside in asides if not _REMARK.fullmatch(aside)]
    if known:
        in_db = name.endswith(" dB") or any(aside.lower() == "db" for aside in asides)
        return name.removesuffix(" dB").strip(), ("dB" if in_db else "") + " ".join(dict.fromkeys(known))
    for gap in list(_TAIL.finditer(name))[-_MAX_UNIT_WORDS:]:
        tail = name[gap.end() :]
        if gap.start() and (find_unit(tail) or _key(tail) in _BY_KEY):
            return re.sub(r"(?i)[ _]in$", "", name[: gap.start()]), tail
    return name, " ".join(asides)


def parse_measure(
    value: object, dimensions: Sequence[Dimension], *, unit: Unit | None = None, decimal: str | None = None
) -> Measure:
    """Read a value such as "120 dBµV/m".

    With no unit of its own it is in `unit`, or the first dimension's base unit.
    """
    if isinstance(value, str):
        value, written = split_value(value)
        if written:
            unit = parse_unit(written, dimensions)
    unit = unit or base_unit(dimensions[0])
    return Measure(unit.to_base(parse_number(value, decimal=decimal)), unit.dimension)
