"""The columns in which a narrowband table gives each carrier's extrapolation: its system, and that system's factors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from apps.compliance.errors import InputError
from apps.compliance.validation import whole_number
from apps.formats.errors import Problem
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.table import Row, Table
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import Dimension

MAX_ORIGIN_CHARS = 200


@dataclass(frozen=True)
class RowFactors:
    """What a row says of its extrapolation, under the names of a campaign's reading.

    `scaling` is "gsm", "umts", "lte" or "nr", or "none" for a value that is already at full power.
    """

    scaling: str
    gsm_carriers: int | None = None
    pilot_share: float | None = None
    bandwidth_mhz: float | None = None
    reference_signals: int | None = None
    boost: float | None = None
    subcarriers: int | None = None
    f_tdc: float | None = None
    f_beam: float | None = None
    factors_origin: str = ""

    @property
    def names_only_the_system(self) -> bool:
        """Whether it has no factor, as in an analyser's list that only describes each carrier and its width."""
        return self.scaling != "none" and all(getattr(self, name) is None for name in _FACTORS if name != _WIDTH)


def _count(name: str, *aliases: str) -> DeclaredColumn:
    return DeclaredColumn(name, aliases, "number", required=False, check=lambda n: whole_number(n, name, 1, 100_000))


def _ratio(name: str, *aliases: str) -> DeclaredColumn:
    return DeclaredColumn(name, aliases, "number", (Dimension.RATIO,), required=False)


def _check_origin(text: str) -> None:
    if len(text) > MAX_ORIGIN_CHARS:
        raise InputError(f"il testo supera il limite di {MAX_ORIGIN_CHARS} caratteri: accorciarlo.")


_WIDTH = "bandwidth_mhz"
_FACTORS = {
    "gsm_carriers": ("gsm", _count("portanti gsm", "numero di portanti", "n portanti", "trx", "n trx")),
    "pilot_share": ("umts", _ratio("rho", "ρ", "ro", "rho cpich", "quota pilota")),
    _WIDTH: (
        "lte",
        DeclaredColumn(
            "larghezza di banda", ("banda lte", "bandwidth", "bw"), "number", (Dimension.FREQUENCY,), required=False
        ),
    ),
    "reference_signals": ("lte", _count("n_rs")),
    "boost": ("lte", _ratio("bf", "boost", "fattore bf", "boosting factor")),
    "subcarriers": ("nr", _count("sottoportanti", "numero di sottoportanti", "n_sc", "subcarriers")),
    "f_tdc": ("nr", _ratio("f_tdc")),
    "f_beam": ("nr", _ratio("f_beam")),
}
_SYSTEM = DeclaredColumn("sistema", ("tecnologia", "system", "scaling"), required=False)
_ORIGIN = DeclaredColumn("provenienza", ("provenienza dei fattori",), required=False, check=_check_origin)
FACTOR_COLUMNS = (_SYSTEM, *(column for _, column in _FACTORS.values()), _ORIGIN)

_SYSTEMS = {
    "gsm": re.compile(r"gsm|dcs|2g"),
    "umts": re.compile(r"umts|w ?cdma|3g"),
    "lte": re.compile(r"lte|4g"),
    "nr": re.compile(r"nr(?![a-z])|5g"),
    "none": re.compile(r"nessuna$|none$"),
}
_COUNTS = {each.name for each in fields(RowFactors) if each.type == int | None}


def row_factors(row: Row) -> RowFactors | None:
    """A row's extrapolation. None where its system is empty, or is one such as FM that has no control channel."""
    system = _system(row)
    if system is None:
        return None
    given: dict[str, Any] = {
        name: int(value) if name in _COUNTS else value
        for name, (owner, column) in _FACTORS.items()
        if owner == system and (value := row[column.name]) is not None
    }
    return RowFactors(system, factors_origin=row[_ORIGIN.name] or "", **given)


def factor_problems(table: Table, row: Row) -> Iterator[Problem]:
    """The row's factors that its system would not use. A carrier's width may be given for any system."""
    for name, (owner, column) in _FACTORS.items():
        if name != _WIDTH and row[column.name] is not None and owner != _system(row):
            cause = f"il fattore vale solo per {owner.upper()}: indicare questo sistema, o togliere il fattore."
            yield table.problem(row, column.name, cause)


def unread_factors(table: Table) -> Iterator[Problem]:
    """The ignored headings that announce an extrapolation factor, without which the field would be understated."""
    for heading in table.ignored:
        if re.match(r"(fattor[ei]|coefficiente|k|f) (di )?(estrap|ext)|estrapolazione$", fold(heading)):
            known = ", ".join(quoted(column.name) for column in FACTOR_COLUMNS[:-1])
            cause = f"un fattore complessivo non si può leggere: indicare quelli del sistema, nelle colonne {known}."
            yield Problem(cause, table.header_row, heading)


def _system(row: Row) -> str | None:
    written = fold(row[_SYSTEM.name] or "")
    return next((system for system, spelling in _SYSTEMS.items() if spelling.match(written)), None)
