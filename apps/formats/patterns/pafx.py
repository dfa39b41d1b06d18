"""Planet's .pafx: a ZIP with an XML index (.paf) and one XML file of relative gains (.pap) for each pattern.

Angles run as in MSI, usually from -180°.
"""

import zipfile
from functools import partial
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from apps.formats.errors import FormatError
from apps.formats.limits import MEGABYTE, size_in_words
from apps.formats.patterns.lines import frequency_mhz, gain_dbi, number, optional_number
from apps.formats.patterns.raw import CutScale, Member, RawCut, RawPattern, check_count
from apps.formats.values.text import clean_text, quoted

MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_XML_BYTES = 5 * MEGABYTE
MAX_MEMBERS = 5_000


def recognises(archive: zipfile.ZipFile) -> bool:
    """Whether the archive holds a .paf or a .pap file."""
    return any(name.lower().endswith((".paf", ".pap")) for name in archive.namelist())


def read(archive: zipfile.ZipFile) -> list[Member]:
    """The co-polar patterns that the archive's index lists. Their cuts are read on demand."""
    indexes = [name for name in archive.namelist() if name.lower().endswith(".paf")]
    if len(indexes) != 1:
        raise FormatError("l'archivio deve contenere un solo indice dei diagrammi (antenna.paf).")
    folder = indexes[0][: indexes[0].rfind("/") + 1]
    index = _xml(archive, indexes[0])
    members = [
        Member(
            _text(entry, "Name"),
            optional_number(_text(entry, "MeasurementFrequencyMHz")) or None,
            optional_number(_text(entry, "ElectricalTiltDegrees")),
            partial(_load, archive, folder + _text(entry, "AntennaPatternsEntryName"), entry, _text(index, "Name")),
        )
        for entry in index.iterfind("{*}Patterns/{*}Pattern")
        if not _text(entry, "PolarizationType").lower().startswith(("cross", "x"))
    ]
    if not 0 < len(members) <= MAX_MEMBERS:
        raise FormatError(f"l'indice dell'archivio deve elencare da 1 a {MAX_MEMBERS} diagrammi co-polari.")
    return members


def _xml(archive: zipfile.ZipFile, name: str) -> Element:
    if name not in archive.namelist():
        raise FormatError(f"nell'archivio manca {quoted(name)}: scaricarlo di nuovo dal costruttore.")
    if archive.getinfo(name).file_size > MAX_XML_BYTES:
        raise FormatError(f"una volta decompresso {quoted(name)} supera il limite di {size_in_words(MAX_XML_BYTES)}.")
    try:
        return ElementTree.fromstring(archive.read(name), forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as fault:  # defusedxml's refusals are ValueErrors
        raise FormatError(
            f"{quoted(name)} non è un XML valido o contiene una DTD: scaricare di nuovo l'archivio dal costruttore."
        ) from fault


def _text(element: Element, tag: str) -> str:
    return clean_text(element.findtext(f"{{*}}{tag}") or "")


def _load(archive: zipfile.ZipFile, name: str, entry: Element, model: str) -> RawPattern:
    root = _xml(archive, name)
    warnings: list[str] = []
    gain = _text(entry, "BoresightGain")
    try:
        return RawPattern(
            _cut(root, "HorizontalPattern"),
            _cut(root, "VerticalPattern"),
            name=_text(entry, "Name"),
            gain_dbi=gain_dbi(f"{gain} {_text(entry, 'BoresightGainUnit')}", warnings) if gain else None,
            frequency_mhz=frequency_mhz(_text(entry, "MeasurementFrequencyMHz"), warnings),
            electrical_tilt_deg=optional_number(_text(entry, "ElectricalTiltDegrees")),
            horizontal_beamwidth_deg=optional_number(_text(entry, "HorizontalBeamwidthDegrees")),
            vertical_beamwidth_deg=optional_number(_text(entry, "VerticalBeamwidthDegrees")),
            warnings=tuple(warnings),
            model=model,
        )
    except FormatError as fault:
        raise FormatError(f"diagramma {quoted(name)}: {fault}") from fault


def _cut(root: Element, tag: str) -> RawCut:
    """Of several cuts in one plane, the one through the beam's peak."""
    cuts = []
    for element in root.iterfind(f".//{{*}}{tag}"):
        start, end, step = (number(_text(element, key)) for key in ("StartAngle", "EndAngle", "Step"))
        if step < 0.001 or end < start:
            raise FormatError(f"in {tag} il passo deve essere positivo e l'angolo finale deve seguire quello iniziale.")
        values = [number(value) for value in _text(element, "Gains").rstrip("; ").split(";")]
        check_count(tag, round((end - start) / step) + 1, len(values))
        cuts.append(RawCut([start + index * step for index in range(len(values))], values, CutScale.RELATIVE_DB))
    if not cuts:
        raise FormatError(f"manca {tag}: scaricare di nuovo l'archivio dal costruttore.")
    return max(cuts, key=lambda cut: max(cut.values))
