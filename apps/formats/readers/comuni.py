"""ISTAT's list of comuni, in its 2019 and 2024 layouts, and tables of their PEC addresses."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from apps.formats.errors import FormatError, Problem
from apps.formats.tabular.table import DeclaredColumn, Row, Table, read_table
from apps.formats.values.text import fold, has_damaged_accents, quoted

MAX_NAME_CHARS = 100

# The only names of regions and provinces with an accent.
_ACCENTED_AREAS = ("Valle d'Aosta/Vallée d'Aoste", "Trentino-Alto Adige/Südtirol", "Forlì-Cesena")
_LOST_LETTER = re.compile("\ufffd|ï¿½|[ÃÂ].|\\?")
_EMAIL = re.compile(r"[\w'+-]+(?:\.[\w'+-]+)*@(?:[a-z0-9](?:[a-z0-9-]*[a-z0-9])?\.)+[a-z]{2,}", re.ASCII | re.I)
_MAX_EMAIL_CHARS = 254
_MAX_REGIONS_SHOWN = 20


@dataclass(frozen=True)
class ComuneRow:
    """One comune of ISTAT's list.

    `code` is the six-digit ISTAT code, `name` the Italian name and `other_name` that in a second language.
    """

    number: int
    code: str
    name: str
    province: str
    sigla: str
    region: str
    other_name: str = ""
    cadastral_code: str = ""


@dataclass(frozen=True)
class ComuniList:
    """The result of reading ISTAT's list of comuni.

    `rows` can be stored as they are. Show the user `problems`, the rows left out, and `notes`.
    """

    rows: tuple[ComuneRow, ...]
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class PecRow:
    """The PEC address of the comune with this ISTAT code, and the number of its row."""

    number: int
    code: str
    pec: str


@dataclass(frozen=True)
class PecList:
    """The result of reading a table of PEC addresses: the usable rows, and the problems of the others."""

    rows: tuple[PecRow, ...]
    problems: tuple[Problem, ...]


def _matching(pattern: str, what: str) -> Callable[[str], None]:
    def check(text: str) -> None:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise FormatError(f"{quoted(text)} non è {what}.")

    return check


def _check_pec(text: str) -> None:
    if len(text) > _MAX_EMAIL_CHARS or not _EMAIL.fullmatch(text):
        raise FormatError(f"{quoted(text)} non è un indirizzo PEC: scriverne uno solo, nella forma nome@dominio.it.")


# A spreadsheet drops the leading zeros of 001001.
_check_code = _matching(r"(?!0{3})\d{6}|(?!00)\d{5}|[1-9]\d{3}", "un codice ISTAT di sei cifre")
_check_sigla = _matching("[A-Za-z]{2}", "una sigla di provincia di due lettere")
_check_name = _matching(f".{{1,{MAX_NAME_CHARS}}}", f"un nome entro i {MAX_NAME_CHARS} caratteri")
_CODE_HEADINGS = ("codice comune formato alfanumerico", "codice comune", "istat", "cod istat", "codice comune istat")
_NAME_HEADINGS = ("denominazione in italiano", "nome comune", "denominazione comune")
_SIGLA_HEADINGS = ("sigla automobilistica", "sigla provincia")

_COMUNI_COLUMNS = (
    DeclaredColumn("codice ISTAT", _CODE_HEADINGS, check=_check_code),
    DeclaredColumn("comune", _NAME_HEADINGS, check=_check_name),
    DeclaredColumn(
        "provincia",
        ("denominazione dell'unità territoriale*", "denominazione dell'unit territoriale*", "denominazione provincia"),
        check=_check_name,
        qualifiers="sovracomunale valida a fini statistici",
    ),
    DeclaredColumn("sigla", _SIGLA_HEADINGS, check=_check_sigla),
    DeclaredColumn("regione", ("denominazione regione",), check=_check_name),
    DeclaredColumn("denominazione altra lingua", required=False, check=_check_name),
    DeclaredColumn(
        "codice catastale",
        ("codice catastale del comune",),
        required=False,
        check=_matching(r"[A-Za-z]\d{3}|(?i:n\.?d\.?)", "un codice catastale, come F839"),
    ),
)
_PEC_COLUMNS = (
    DeclaredColumn(
        "PEC", ("indirizzo pec", "pec comune", "email pec", "posta elettronica certificata"), check=_check_pec
    ),
    DeclaredColumn("codice ISTAT", (*_CODE_HEADINGS, "codice"), required=False, check=_check_code),
    DeclaredColumn(
        "comune", (*_NAME_HEADINGS, "denominazione*", "nome"), required=False, qualifiers="ente italiana e straniera"
    ),
    DeclaredColumn("sigla", (*_SIGLA_HEADINGS, "prov"), required=False, check=_check_sigla),
)


def read_comuni(data: bytes | str, *, known_names: Mapping[str, str] | None = None, region: str = "") -> ComuniList:
    """Read ISTAT's list, or only the rows of `region`. A name whose accents are damaged is never returned.

    It is restored, with a note, where the letters that remain are those of the name that `known_names` holds for that
    code; otherwise its row is left out and listed in `problems`.
    """
    table = read_table(data, _COMUNI_COLUMNS, strict=False)
    rows, problems, notes = [], list(table.problems), list(table.file_notes)
    restored: Counter[str] = Counter()
    repeated = Counter(row["codice ISTAT"].zfill(6) for row in table.rows)
    for row in _of_region(table.rows, region) if region else table.rows:
        code = row["codice ISTAT"].zfill(6)
        if repeated[code] > 1:
            problems.append(table.problem(row, "codice ISTAT", f"il codice {code} compare più volte: lasciarne uno."))
            continue
        known = {
            "comune": [(known_names or {}).get(code, "")],
            "provincia": _ACCENTED_AREAS,
            "regione": _ACCENTED_AREAS,
        }
        names = {column: _whole_name(row[column], candidates) for column, candidates in known.items()}
        if lost := next((column for column, name in names.items() if not name), None):
            cause = f"in {quoted(row[lost])} gli accenti sono danneggiati: usare il file originale dell'ISTAT."
            problems.append(table.problem(row, lost, cause))
            continue
        restored.update({name for column, name in names.items() if name != row[column]})
        other_name = _whole_name(row["denominazione altra lingua"] or "", ())
        if row["denominazione altra lingua"] and not other_name:
            damaged = quoted(row["denominazione altra lingua"])
            notes.append(f"Riga {row.number}: il nome in altra lingua {damaged} è danneggiato ed è stato tralasciato.")
        cadastral = (row["codice catastale"] or "").upper()
        rows.append(
            ComuneRow(
                row.number,
                code,
                names["comune"],
                names["provincia"],
                row["sigla"].upper(),
                names["regione"],
                other_name,
                cadastral if cadastral[1:].isdigit() else "",
            )
        )
    if restored:
        notes.insert(0, f"Accenti danneggiati ripristinati in: {', '.join(map(quoted, sorted(restored)))}.")
    return ComuniList(tuple(rows), _in_order(problems), tuple(notes))


def _of_region(rows: list[Row], region: str) -> list[Row]:
    """A bilingual region answers to either of its names."""
    names = {text: _whole_name(text, _ACCENTED_AREAS) or text for text in {row["regione"] for row in rows}}
    fitting = {text for text, name in names.items() if fold(region) in map(fold, (name, *name.split("/")))}
    if rows and not fitting:  # With no sound row, the rows' own faults are the cause to report.
        present = ", ".join(sorted(names.values())[:_MAX_REGIONS_SHOWN])
        raise FormatError(f"Nel file non c'è la regione {quoted(region)}. Ci sono: {present}.")
    return [row for row in rows if row["regione"] in fitting]


def _whole_name(text: str, candidates: Iterable[str]) -> str:
    """The text if it is sound, else the candidate that differs from it only in the lost letters, else nothing."""
    if not has_damaged_accents(text) and "?" not in text:
        return text
    pattern = "[^\x00-\x7f\ufffd]".join(map(re.escape, _LOST_LETTER.split(text)))
    return next((name for name in candidates if re.fullmatch(pattern, name)), "")


def _in_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    return tuple(sorted(problems, key=lambda problem: problem.row or 0))


def read_pec(data: bytes | str, comuni: Iterable[tuple[str, str, str]]) -> PecList:
    """Read a table of PEC addresses, and tie each to one of `comuni`, given as (code, name, sigla).

    A row names its comune by ISTAT code, by name, or by name and sigla. Legal acts go to these addresses, so a row
    whose code, name and sigla disagree, or fit two comuni, is left out.
    """
    table = read_table(data, _PEC_COLUMNS, strict=False)
    if not {"codice ISTAT", "comune"} & table.headings.keys():
        raise FormatError("manca la colonna «codice ISTAT» o «comune»: aggiungerne una.", row=table.header_row)
    index: dict[tuple[str, str], set[str]] = defaultdict(set)
    for code, name, sigla in comuni:
        for key in (("codice ISTAT", code), ("comune", _name_key(name)), ("sigla", sigla.upper())):
            index[key].add(code)
    problems = list(table.problems)
    by_code: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        found = _find_comune(table, row, index)
        if isinstance(found, Problem):
            problems.append(found)
        else:
            by_code[found].append(row)
    rows = []
    for code, group in by_code.items():
        if len({row["PEC"].lower() for row in group}) == 1:
            rows.append(PecRow(group[0].number, code, group[0]["PEC"].lower()))
        else:
            cause = f"il comune {code} ha più indirizzi diversi: lasciarne uno."
            problems += [table.problem(row, "PEC", cause) for row in group]
    return PecList(tuple(rows), _in_order(problems))


def _name_key(name: str) -> str:
    return fold(name).removeprefix("comune di ")


def _find_comune(table: Table, row: Row, index: Mapping[tuple[str, str], set[str]]) -> str | Problem:
    spell: dict[str, Callable[[str], str]] = {
        "codice ISTAT": lambda code: code.zfill(6),
        "comune": _name_key,
        "sigla": str.upper,
    }
    stated = [column for column in spell if row[column]]
    if stated in ([], ["sigla"]):
        return Problem("manca il comune: indicarne il codice ISTAT o il nome.", row.number)
    codes = set.intersection(*(index.get((column, spell[column](row[column])), set()) for column in stated))
    if len(codes) == 1:
        return codes.pop()
    what = ", ".join(quoted(row[column]) for column in stated)
    if codes:
        return table.problem(row, stated[0], f"più comuni si chiamano {what}: aggiungere la sigla o il codice ISTAT.")
    return table.problem(row, stated[0], f"nessun comune in elenco corrisponde a {what}: correggere la riga.")
