"""What every pattern reader returns: a file's numbers as written, with only their angles converted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from apps.formats.errors import FormatError

MAX_POINTS = 7_201  # every 0.05°, both ends included
MAX_NAME_CHARS = 200


class CutScale(Enum):
    """What the values of a cut are."""

    LOSS_DB = "loss"
    RELATIVE_DB = "relative"
    ABSOLUTE_DBI = "absolute"
    FIELD = "field"
    POWER = "power"


@dataclass(frozen=True)
class RawCut:
    """One cut as its file has it.

    Angles run as in the MSI convention, in any order and range. `scale` is what the file says its values are.
    """

    angles_deg: Sequence[float]
    values: Sequence[float]
    scale: CutScale


@dataclass(frozen=True)
class RawPattern:
    """One pattern as its file has it, before any doubt is settled.

    `vertical` is None where the format allows a file without it. What the file does not state is None.
    """

    horizontal: RawCut
    vertical: RawCut | None
    name: str = ""
    gain_dbi: float | None = None
    frequency_mhz: float | None = None
    electrical_tilt_deg: float | None = None
    horizontal_beamwidth_deg: float | None = None
    vertical_beamwidth_deg: float | None = None
    vertical_sense_known: bool = True
    warnings: tuple[str, ...] = ()
    model: str = ""  # where the file gives it apart from the pattern's name


@dataclass(frozen=True)
class Member:
    """One of the patterns in a file. Its cuts are read only on demand: an archive can hold a thousand."""

    name: str
    frequency_mhz: float | None
    electrical_tilt_deg: float | None
    load: Callable[[], RawPattern] = field(repr=False, compare=False)

    @classmethod
    def of(cls, raw: RawPattern) -> "Member":
        return cls(raw.name, raw.frequency_mhz, raw.electrical_tilt_deg, lambda: raw)


def check_count(what: str, declared: float, found: int, row: int | None = None) -> None:
    """Refuse a block that has not the number of rows that it declares."""
    if declared != found:
        raise FormatError(
            f"{what} dichiara {declared:g} valori ma ne contiene {found}: il file è troncato o è stato modificato. "
            "Scaricarlo di nuovo dal costruttore.",
            row=row,
        )
