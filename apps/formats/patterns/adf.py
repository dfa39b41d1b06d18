"""TIA/EIA-804 and NSMA WG16.99.050 (.adf): `KEY:,value` records, then cuts by frequency and polarisation.

Elevation is positive up. Azimuth is taken as clockwise, which is how converters from MSI write it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from apps.compliance.patterns import DIPOLE_GAIN_DBI
from apps.formats.errors import FormatError
from apps.formats.patterns.lines import TextLine, frequency_mhz, gain_dbi, number, optional_number
from apps.formats.patterns.raw import CutScale, Member, RawCut, RawPattern, check_count
from apps.formats.values.numbers import format_number
from apps.formats.values.text import quoted

_RECORD = re.compile(r"([A-Za-z][A-Za-z0-9]{5}) ?(?::[ ,;]*|,|$)(.*)")
_SCALES = {
    "DBR": CutScale.RELATIVE_DB,
    "DBI": CutScale.ABSOLUTE_DBI,
    "DBD": CutScale.ABSOLUTE_DBI,
    "LIN": CutScale.FIELD,
}
_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}
_ABSENT = TextLine(0, "")
ASYMMETRY_WARNING_DB = 3.0
_STRONG_DB = 10.0


@dataclass
class _Block:
    title: TextLine
    frequency: TextLine
    records: dict[str, TextLine] = field(default_factory=dict)
    points: list[tuple[float, float]] = field(default_factory=list)


def recognises(lines: Sequence[TextLine]) -> bool:
    """Whether the lines hold the records of an ADF file."""
    return any(line.text[:7].upper() in ("REVNUM:", "GUNITS:", "PATCUT:") for line in lines)


def read(lines: Sequence[TextLine]) -> list[Member]:
    """The patterns of an ADF file, one for each frequency and polarisation. Cross-polar cuts are left out."""
    header, blocks = _records(lines)
    groups: dict[tuple[str, str], dict[str, _Block]] = {}
    for block in blocks:
        if "NUPOIN" not in block.records:
            raise FormatError("al taglio manca la voce NUPOIN con il numero dei valori.", row=block.title.row)
        count = block.records["NUPOIN"]
        check_count("il taglio", number(count.text, count.row), len(block.points), count.row)
        polarisation = block.records.get("POLARI", _ABSENT).text.upper()
        if len(set(polarisation.replace(" ", "").split("/"))) > 1:
            continue  # cross-polar
        plane = _PLANES.get(block.title.text.upper())
        if plane is None:
            raise FormatError(
                f"il taglio {quoted(block.title.text)} non è previsto: servono i tagli H e V, oppure AZ ed EL.",
                row=block.title.row,
            )
        if groups.setdefault((block.frequency.text, polarisation), {}).setdefault(plane, block) is not block:
            raise FormatError("il taglio è ripetuto per la stessa frequenza e polarizzazione.", row=block.title.row)
    if not groups:
        raise FormatError("il file non contiene alcun taglio co-polare (PATCUT).")
    return [Member.of(_pattern(header, cuts, several=len(groups) > 1)) for cuts in groups.values()]


def _records(lines: Sequence[TextLine]) -> tuple[dict[str, TextLine], list[_Block]]:
    header: dict[str, TextLine] = {}
    blocks: list[_Block] = []
    cut_counts: list[tuple[TextLine, int]] = []
    for written in lines:
        line = TextLine(written.row, written.text.partition("!")[0].rstrip(", "))
        found = _RECORD.fullmatch(line.text)
        if "ENDFIL" in header:
            if found or line.is_numeric:
                raise FormatError("ci sono altri dati dopo ENDFIL: salvarli in un file a parte.", row=line.row)
        elif found:
            key, value = found[1].upper(), TextLine(line.row, found[2])
            if key == "PATCUT":
                blocks.append(_Block(value, header.get("PATFRE", _ABSENT)))
            elif key in ("POLARI", "NUPOIN") and blocks:
                blocks[-1].records[key] = value
            elif key == "NUMCUT":
                cut_counts.append((value, len(blocks)))
            else:
                header[key] = value
        elif blocks:
            blocks[-1].points.append(line.pair())
    if "ENDFIL" not in header:
        raise FormatError("manca la riga finale ENDFIL: il file è troncato. Scaricarlo di nuovo dal costruttore.")
    ends = [*(start for _, start in cut_counts[1:]), len(blocks)]
    for (count, start), end in zip(cut_counts, ends, strict=False):
        if number(count.text, count.row) != end - start:
            raise FormatError(
                f"NUMCUT dichiara {quoted(count.text)} tagli ma ne seguono {end - start}: il file è incompleto.",
                row=count.row,
            )
    return header, blocks


def _pattern(header: dict[str, TextLine], cuts: dict[str, _Block], *, several: bool) -> RawPattern:
    if "horizontal" not in cuts:
        raise FormatError("al taglio verticale non corrisponde un taglio orizzontale.", row=cuts["vertical"].title.row)
    units = header.get("GUNITS", _ABSENT)
    gain_unit, _, data_unit = units.text.upper().replace(" ", "").partition("/")
    data_unit = data_unit or gain_unit
    if gain_unit not in ("DBI", "DBD") or data_unit not in _SCALES:
        raise FormatError(
            "la voce GUNITS deve indicare l'unità del guadagno (DBI o DBD) e quella dei valori (DBR, DBI, DBD o LIN), "
            "ad esempio DBI/DBR.",
            row=units.row or None,
        )
    offset = DIPOLE_GAIN_DBI if data_unit == "DBD" else 0.0

    def cut(block: _Block, sense: int) -> RawCut:
        angles = [sense * angle for angle, _ in block.points]
        return RawCut(angles, [value + offset for _, value in block.points], _SCALES[data_unit])

    def first(key: str) -> float | None:  # a nominal value may be followed by its tolerance
        return optional_number(header.get(key, _ABSENT).text.partition(",")[0])

    warnings: list[str] = []
    block = cuts["horizontal"]
    frequency = frequency_mhz(block.frequency.text, warnings, block.frequency.row)
    gain = _gain_record(header, frequency)
    name = [header.get(key, _ABSENT).text for key in ("ANTMAN", "MODNUM")]
    if several:
        name += [f"{format_number(frequency)} MHz" if frequency else "", block.records.get("POLARI", _ABSENT).text]
    horizontal = cut(block, 1)
    if _is_lopsided(horizontal):
        warnings.append(
            "Il diagramma orizzontale è asimmetrico e i programmi che scrivono questo formato non concordano sul verso "
            "degli angoli. È stato letto in senso orario, visto dall'alto: confrontarlo con la scheda tecnica."
        )
    return RawPattern(
        horizontal,
        cut(cuts["vertical"], -1) if "vertical" in cuts else None,
        name=" ".join(filter(None, name)),
        gain_dbi=gain_dbi(f"{gain.text} {gain_unit}", warnings, gain.row) if gain.text else None,
        frequency_mhz=frequency,
        electrical_tilt_deg=first("ELTILT"),
        horizontal_beamwidth_deg=first("AZWIDT"),
        vertical_beamwidth_deg=first("ELWIDT"),
        warnings=tuple(warnings),
        model=header.get("MODNUM", _ABSENT).text,
    )


def _gain_record(header: dict[str, TextLine], frequency: float | None) -> TextLine:
    """The low-, mid- or high-band gain, whichever is stated nearest to the pattern's frequency."""
    low, high = (optional_number(header.get(key, _ABSENT).text) for key in ("LOWFRQ", "HGHFRQ"))
    if frequency is None or low is None or high is None:
        return header.get("MDGAIN", _ABSENT)
    stated_at = {"MDGAIN": (low + high) / 2, "LWGAIN": low, "HGGAIN": high}
    keys = [key for key in stated_at if header.get(key, _ABSENT).text]
    return header[min(keys, key=lambda key: abs(stated_at[key] - frequency))] if keys else _ABSENT


def _is_lopsided(cut: RawCut) -> bool:
    """Whether running the angles the other way would change the strong part of the cut."""
    if not cut.values:
        return False
    angles, levels = np.array(cut.angles_deg), np.array(cut.values)
    if cut.scale is CutScale.FIELD:
        levels = 20 * np.log10(np.maximum(levels, 1e-3))
    opposite = np.interp(-angles, angles, levels, period=360)
    return bool(np.any((levels >= levels.max() - _STRONG_DB) & (levels - opposite > ASYMMETRY_WARNING_DB)))
