"""What reading an instrument's file gives."""

from dataclasses import dataclass
from datetime import tzinfo
from enum import StrEnum

from apps.compliance.measurement.series import Series
from apps.compliance.notes import Note
from apps.formats.errors import Problem


class LogFormat(StrEnum):
    """The formats of log that can be read. The values are stored."""

    NARDA_AMB_8059 = "narda-amb-8059"
    WAVECONTROL_MONITEM = "wavecontrol-monitem"
    EXPOM_RF4 = "expom-rf4"
    PMM_8055 = "pmm-8055"
    TABLE = "table"
    EXPOM_RF3 = "expom-rf3"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    LogFormat.NARDA_AMB_8059: "Narda AMB-8059",
    LogFormat.WAVECONTROL_MONITEM: "Wavecontrol MonitEM",
    LogFormat.EXPOM_RF4: "ExpoM-RF4",
    LogFormat.EXPOM_RF3: "ExpoM-RF3",
    LogFormat.PMM_8055: "PMM 8055/8057",
    LogFormat.TABLE: "Tabella con le colonne data, ora e campo",
}


@dataclass(frozen=True)
class StatedInstrument:
    """What the file states of its instrument; empty where it states nothing."""

    model: str = ""
    serial: str = ""
    probe: str = ""
    probe_serial: str = ""


@dataclass(frozen=True)
class ParsedLog:
    """A log that was read: its samples, its instrument, and what was left out.

    `zone` is that of the file's clock, in which to show its times.

    `dropped` gives row and reason for the first rows that yielded no sample, and `dropped_count` counts them all.
    They and the `warnings` are in Italian, and belong on every page and report that rests on the log. With
    `over_range` the probe was saturated at times, so the true field was higher than the series shows.
    """

    series: Series
    format: LogFormat
    instrument: StatedInstrument
    zone: tzinfo
    dropped: tuple[Problem, ...]
    dropped_count: int
    warnings: tuple[Note, ...]
    over_range: bool = False
