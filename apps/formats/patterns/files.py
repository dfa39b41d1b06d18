"""Recognising a pattern file by its content, and choosing among the patterns that it holds."""

from collections import Counter
from dataclasses import dataclass, replace

from apps.compliance.patterns import Pattern
from apps.formats.errors import FormatError
from apps.formats.limits import MEGABYTE, check_size, is_zip, open_zip
from apps.formats.patterns import adf, ant, edx, msi, pafx, table
from apps.formats.patterns.lines import TextLine, check_last_value, content_lines
from apps.formats.patterns.raw import MAX_NAME_CHARS, Member
from apps.formats.patterns.readings import Inspection, inspect
from apps.formats.values.text import decode_text, quoted

MAX_PATTERN_BYTES = 10 * MEGABYTE
FORMATS = {
    "msi": "MSI/Planet",
    "adf": "TIA-804 (.adf)",
    "pafx": "Planet (.pafx)",
    "ant": "Radio Mobile (.ant)",
    "edx": "EDX (.pat)",
    "table": "tabella di angoli e valori in dB o E/E0",
}
_TEXT_READERS = {"adf": adf, "msi": msi, "edx": edx, "ant": ant}
_NAMES_SHOWN = 12


@dataclass(frozen=True)
class PatternFile:
    """A recognised file. `format` is a key of `FORMATS`; the names of its `members` are all different."""

    format: str
    members: tuple[Member, ...]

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
    format_id, members = _read(data)
    return PatternFile(format_id, _uniquely_named(members))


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
