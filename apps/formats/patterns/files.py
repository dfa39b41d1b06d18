"""Recognising a pattern file by its content, and choosing among the patterns that it holds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from io import BytesIO
from itertools import chain
from zipfile import ZipFile

from apps.compliance.patterns import Pattern
from apps.formats.errors import FormatError, Problem
from apps.formats.limits import MEGABYTE, check_size, is_zip, open_zip
from apps.formats.patterns import adf, ant, atoll, edx, msi, pafx, table
from apps.formats.patterns.bundles import BundlePart, Unpacker, is_bundle
from apps.formats.patterns.lines import TextLine, check_last_value, content_lines
from apps.formats.patterns.raw import MAX_NAME_CHARS, Member, RawPattern
from apps.formats.patterns.readings import Inspection, inspect
from apps.formats.values.text import decode_text, quoted

MAX_PATTERN_BYTES = 10 * MEGABYTE
FORMATS = {
    "msi": "MSI/Planet",
    "adf": "TIA-804 (.adf)",
    "pafx": "Planet (.pafx)",
    "ant": "Radio Mobile (.ant)",
    "edx": "EDX (.pat)",
    "atoll": "tabella di antenne di Atoll",
    "bundle": "archivio ZIP di questi file",
    "table": "tabella di angoli e valori in dB o E/E0",
}
_TEXT_READERS = {"adf": adf, "msi": msi, "edx": edx, "ant": ant}
_NAMES_SHOWN = 12


@dataclass(frozen=True)
class PatternFile:
    """A recognised file. `format` is a key of `FORMATS`; the names of its `members` are all different.

    Of a bundle or an Atoll table, `sources` gives each member's own file and its name in that, which is empty where it
    is alone there; `refused` lists the parts that could not be read.
    """

    format: str
    members: tuple[Member, ...]
    sources: dict[str, tuple[BundlePart, str]] = field(default_factory=dict, repr=False, compare=False)
    refused: tuple[BundlePart, ...] = ()

    def key(self, member: Member) -> str:
        """What tells a member from the others of this file: nothing, where it is alone."""
        return member.name if len(self.members) > 1 else ""

    @property
    def format_label(self) -> str:
        return FORMATS[self.format]

    @property
    def member_names(self) -> str:
        """The first few names, for a message."""
        names = ", ".join(f"«{member.name}»" for member in self.members[:_NAMES_SHOWN])
        return names + (", …" if len(self.members) > _NAMES_SHOWN else "")

    def member(self, name: str | None = None) -> Member:
        """The member with this name. Only a file with one pattern needs none."""
        if not name and len(self.members) == 1:
            return self.members[0]
        for member in self.members:
            if name and member.name == name:
                return member
        if name:
            raise FormatError(f"il file non contiene il diagramma {quoted(name)}, ma: {self.member_names}.")
        raise FormatError(f"il file contiene {len(self.members)} diagrammi: sceglierne uno tra {self.member_names}.")

    def inspect(self, member: str | None = None) -> Inspection:
        """The doubts and the readings of one member."""
        return inspect(self.member(member).load())


def inspect_patterns(data: bytes) -> PatternFile:
    """Recognise a file, whatever its name, and list its patterns."""
    check_size(data, MAX_PATTERN_BYTES)
    parts = Unpacker(pafx.MAX_MEMBERS, pafx.MAX_UNPACKED_BYTES).parts(BytesIO(data))
    first = next(parts, None)
    if first is not None and not first.path:
        return inspect_part(first)
    is_table = not is_zip(data) or not is_bundle(ZipFile(BytesIO(data)))
    return _gathered("atoll" if is_table else "bundle", chain([first] if first else [], parts))


def inspect_part(part: BundlePart) -> PatternFile:
    """The patterns in one part of a bundle."""
    if part.error:
        raise FormatError(part.error)
    check_size(part.data, MAX_PATTERN_BYTES)
    format_id, members = _read(part.data)
    return PatternFile(format_id, _uniquely_named(members))


def _gathered(format_id: str, parts: Iterator[BundlePart]) -> PatternFile:
    """The patterns of all the parts. Their cuts are dropped, and read again on demand."""
    members, sources, refused = [], [], []
    for part in (part for part in parts if not part.skipped):
        try:
            file = inspect_part(part)
        except FormatError as fault:
            refused.append(replace(part, data=b"", error=str(fault)))
            continue
        for member in file.members:
            key = file.key(member)
            name = member.name if format_id == "atoll" else f"{part.path} {key}".strip()[-MAX_NAME_CHARS:]
            load = member.load if file.format == "pafx" else partial(_load, part, key)
            members.append(replace(member, name=name, load=load))
            sources.append((part, key))
        if len(members) > pafx.MAX_MEMBERS:
            raise FormatError(f"il file supera il limite di {pafx.MAX_MEMBERS} diagrammi: dividerlo in più parti.")
    if not members:
        causes = [Problem(f"«{part.path}»: {part.error}") for part in refused]
        raise FormatError(causes or "l'archivio non contiene alcun file di diagrammi.")
    named = _uniquely_named(members)
    by_name = {member.name: source for member, source in zip(named, sources, strict=True)}
    return PatternFile(format_id, named, by_name, tuple(refused))


def _load(part: BundlePart, key: str) -> RawPattern:
    return inspect_part(part).member(key).load()


def read_pattern(data: bytes, *, reading: str | None = None, member: str | None = None) -> Pattern:
    """The pattern in a file. A doubtful one needs `reading`, and a file with several needs `member`."""
    return inspect_patterns(data).inspect(member).choose(reading).pattern


def _read(data: bytes) -> tuple[str, list[Member]]:
    unreadable = ""
    lines: list[TextLine] = []
    if is_zip(data):
        archive = open_zip(data, max_unpacked_bytes=pafx.MAX_UNPACKED_BYTES, max_members=pafx.MAX_MEMBERS)
        if pafx.recognises(archive):
            return "pafx", pafx.read(archive)
    else:
        try:
            text = decode_text(data)
        except FormatError as fault:  # it may still be an old binary spreadsheet
            text, unreadable = "", f" Inoltre {fault.problems[0].cause}"
        if rows := text and atoll.rows(data):
            return "atoll", [Member.of(row.pattern()) for row in rows]
        if lines := content_lines(text):
            for format_id, reader in _TEXT_READERS.items():
                if reader.recognises(lines):
                    return format_id, reader.read(lines)
    if members := table.read(data):
        check_last_value([line for line in lines if line.text[-1].isdigit() and line.row > lines[0].row])
        return "table", members
    raise FormatError(
        f"il formato del diagramma non è riconosciuto, oppure il file è incompleto. Formati ammessi: "
        f"{', '.join(FORMATS.values())}, con le colonne «angolo», «orizzontale» e «verticale».{unreadable}"
    )


def _uniquely_named(members: list[Member]) -> tuple[Member, ...]:
    if len(members) == 1:
        return tuple(members)
    names = [member.name[:MAX_NAME_CHARS] for member in members]
    if not all(names) or Counter(names).most_common(1)[0][1] > 1:
        names = [f"{position}. {name}".strip() for position, name in enumerate(names, 1)]
    return tuple(replace(member, name=name) for member, name in zip(members, names, strict=True))
