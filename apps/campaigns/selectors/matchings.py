"""The saved matching that a file takes, and what reading it with some choices would give."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, Any

from apps.campaigns.models import SavedMatching, TableKind
from apps.compliance.errors import InputError
from apps.formats.logs import ParsedLog, header, parse_zone, preview_log, read_log
from apps.formats.readers import narrowband, past_measurements
from apps.formats.tabular.choices import TableChoices, TableQuestion, questions_in
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.preview import TablePreview
from apps.formats.values.dates import ROME

PAST = "past"
COLUMNS_OF: dict[str, tuple[DeclaredColumn, ...]] = {
    TableKind.LOG: header.COLUMNS,
    TableKind.NARROWBAND: narrowband.COLUMNS,
    PAST: past_measurements.COLUMNS,
}
OF_ONE_FILE = frozenset({"only", "day"})
"""The choices that no saved matching holds."""


def with_saved(kind: str, preview: TablePreview | None, choices: TableChoices) -> tuple[TableChoices, str]:
    """The choices, joined to the matching saved for this header, and its name. The user's own matching prevails."""
    made = choices.to_json()
    if preview is None or not preview.header or made.keys() - OF_ONE_FILE:
        return choices, ""
    saved = SavedMatching.objects.filter(kind=kind, header_sha256=SavedMatching.digest(preview.header)).first()
    return (TableChoices.from_json(saved.choices_json | made), saved.name) if saved else (choices, "")


@dataclass(frozen=True)
class Trial:
    """A file read with some choices, and not stored. It has a `result`, or `questions`, or other `problems`.

    `preview` is the table before any choice; None for an instrument's own format. `matching` names a saved one.
    """

    preview: TablePreview | None
    choices: TableChoices
    matching: str
    result: ParsedLog | narrowband.NarrowbandTable | None = None
    questions: tuple[TableQuestion, ...] = ()
    problems: tuple[str, ...] = ()

    @property
    def is_readable(self) -> bool:
        return not (self.questions or self.problems)


def preview_of(kind: str, file: IO[bytes], options: Mapping[str, Any]) -> TablePreview | None:
    """A file's headings and first rows. `options` are those of a `PendingTable`."""
    if kind == TableKind.LOG:
        return preview_log(file)
    file.seek(0)
    return narrowband.preview_narrowband(file.read(), **_layout(options))


def try_reading(
    kind: str, file: IO[bytes], options: Mapping[str, Any], preview: TablePreview | None, choices: TableChoices
) -> Trial:
    """Read a whole file as its import would, given its `preview_of`."""
    choices, matching = with_saved(kind, preview, choices)
    result: ParsedLog | narrowband.NarrowbandTable
    file.seek(0)
    try:
        if kind == TableKind.LOG:
            result = read_log(file, parse_zone(options.get("zone", str(ROME))), choices)
        else:
            result = narrowband.read_narrowband(file.read(), sources_optional=True, choices=choices, **_layout(options))
    except InputError as error:
        questions = questions_in(error)
        distinct = {(each.topic, each.column, each.cause): each for each in reversed(questions)}
        others = (line for line in str(error).split("\n") if line not in set(map(str, questions)))
        return Trial(preview, choices, matching, None, tuple(reversed(distinct.values())), tuple(others))
    return Trial(preview, choices, matching, result)


def _layout(options: Mapping[str, Any]) -> dict[str, Any]:
    return {"headerless": options.get("headerless", False), "sheet": options.get("sheet")}
