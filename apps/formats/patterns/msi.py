"""MSI/Planet: header keys, then a HORIZONTAL and a VERTICAL block of angles and losses.

The format has no official specification. Its angles are the engine's own, and its gain is in dBd unless marked dBi.
"""

import re
from collections.abc import Sequence

from apps.compliance.patterns import Pattern
from apps.formats.errors import FormatError
from apps.formats.patterns.lines import TextLine, check_last_value, frequency_mhz, gain_dbi, number, optional_number
from apps.formats.patterns.raw import CutScale, Member, RawCut, RawPattern, check_count
from apps.formats.values.text import clean_text, quoted

_BLOCK = re.compile(r"(HORIZONTAL|VERTICAL)(?:[ ,;:=]+(\d[\d.]*))?", re.IGNORECASE | re.ASCII)
_KEY = re.compile(r"(\w*)[ ,;:=]*(.*)")
_SAYS_UNIT = re.compile(r"[(\[](\w+)[)\]][ ,;:=]*(.*)")
_SINGLE_KEYS = ("GAIN", "FREQUENCY")
_TILT_KEYS = ("ELECTRICAL_TILT", "ELTILT", "TILT")


def recognises(lines: Sequence[TextLine]) -> bool:
    """Whether a line opens a HORIZONTAL or a VERTICAL block."""
    return any(_BLOCK.fullmatch(line.text) for line in lines)


def read(lines: Sequence[TextLine]) -> list[Member]:
    """The one pattern of an MSI file."""
    header: dict[str, TextLine] = {}
    blocks: dict[str, list[TextLine]] = {}
    block: list[TextLine] | None = None
    for line in lines:
        if block is not None and line.is_numeric:
            block.append(line)
        elif found := _BLOCK.fullmatch(line.text):
            if found[1].upper() in blocks:
                raise FormatError(
                    f"il blocco {found[1].upper()} è ripetuto: un file MSI deve contenere un solo diagramma.",
                    row=line.row,
                )
            block = blocks[found[1].upper()] = [line]
        else:
            _add_key(header, line)
    horizontal, vertical = _cut("HORIZONTAL", blocks), _cut("VERTICAL", blocks)
    check_last_value((block or [])[1:])

    def value(key: str) -> str:
        return header[key].text if key in header else ""

    warnings: list[str] = []
    gain, frequency = (header.get(key, TextLine(0, "")) for key in _SINGLE_KEYS)
    tilts = (optional_number(re.sub(r"(?i)^electrical ?", "", value(key))) for key in _TILT_KEYS)
    raw = RawPattern(
        horizontal,
        vertical,
        name=value("NAME"),
        gain_dbi=gain_dbi(gain.text, warnings, gain.row),
        frequency_mhz=frequency_mhz(frequency.text, warnings, frequency.row),
        electrical_tilt_deg=next((tilt for tilt in tilts if tilt is not None), None),
        horizontal_beamwidth_deg=optional_number(value("H_WIDTH")),
        vertical_beamwidth_deg=optional_number(value("V_WIDTH")),
        warnings=tuple(warnings),
    )
    return [Member.of(raw)]


def _add_key(header: dict[str, TextLine], line: TextLine) -> None:
    key, value = _KEY.findall(line.text)[0]
    key = key.upper()
    if key in _SINGLE_KEYS:
        if found := _SAYS_UNIT.fullmatch(value):  # GAIN (dBi) 17.5
            value = f"{found[2]} {found[1]}"
        value = re.sub(r"[,;] ?(?=[A-Za-z])", " ", value)
        if key in header and header[key].text != value:
            raise FormatError(f"la voce {key} è ripetuta con un altro valore: lasciarne una sola.", row=line.row)
    header.setdefault(key, TextLine(line.row, value))


def _cut(name: str, blocks: dict[str, list[TextLine]]) -> RawCut:
    if name not in blocks:
        raise FormatError(f"manca il blocco {name}: il file è incompleto. Scaricarlo di nuovo dal costruttore.")
    title, *rows = blocks[name]
    points: dict[float, float] = {}
    for line in rows:
        angle, loss = line.pair()
        if angle in points:
            raise FormatError(f"l'angolo {quoted(line.fields[0])} è ripetuto nel blocco {name}.", row=line.row)
        points[angle] = loss
    declared = number(_BLOCK.findall(title.text)[0][1] or "360", title.row)
    repeats_first_row = len(points) == declared + 1 and {0, 360} <= points.keys()
    check_count(f"il blocco {name}", declared, len(points) - repeats_first_row, title.row)
    return RawCut(list(points), list(points.values()), CutScale.LOSS_DB)


def write_msi(pattern: Pattern) -> bytes:
    """The pattern as an MSI file in UTF-8, with the gain in dBi and every row of its cuts."""
    lines = [f"NAME {clean_text(pattern.name)}".strip()]
    if pattern.frequency_mhz is not None:
        lines.append(f"FREQUENCY {_plain(pattern.frequency_mhz)}")
    if pattern.gain_dbi is not None:
        lines.append(f"GAIN {_plain(pattern.gain_dbi)} dBi")
    lines.append("TILT ELECTRICAL")
    if pattern.electrical_tilt_deg is not None:
        lines.append(f"ELECTRICAL_TILT {_plain(pattern.electrical_tilt_deg)}")
    for name, cut in (("HORIZONTAL", pattern.horizontal), ("VERTICAL", pattern.vertical)):
        lines.append(f"{name} {len(cut.angles_deg)}")
        lines += [f"{_plain(angle)} {loss:.4f}" for angle, loss in zip(cut.angles_deg, cut.losses_db, strict=True)]
    return "".join(f"{line}\r\n" for line in lines).encode()


def _plain(value: float) -> str:
    return f"{value:.9f}".rstrip("0").removesuffix(".")
