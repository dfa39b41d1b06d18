"""The engine versions that changed what stored measurements give. docs/changing.md says when to add one."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation
from apps.campaigns.snapshots.log_summary import LogSummary
from apps.compliance.measurement.mobile_bands import any_within, mobile_bands_on
from apps.compliance.versions import Correction
from apps.formats.logs import LogFormat, log_notes
from apps.formats.values.status import IMPLAUSIBLE_VM


def _may_have_mobile_field(inputs: CampaignInputs) -> bool:
    declared = [mhz for source in inputs.sources for mhz in source.frequencies_mhz]
    measured = [each.frequency_mhz for point in inputs.points for each in point.narrowband]
    return any_within(declared + measured, mobile_bands_on(inputs.day))


def _has_reduced_control_channel(inputs: CampaignInputs) -> bool:
    reduced = {source.key for source in inputs.sources if source.operation is Operation.REDUCED}
    return any(each.source in reduced and each.scaling in FACTORS for one in inputs.points for each in one.narrowband)


def _has_day_mean_and_narrowband(inputs: CampaignInputs) -> bool:
    return any(log.max_24h_vm is not None and inputs.point(log.point).narrowband for log in inputs.evidence.logs)


def _may_lack_a_carrier(inputs: CampaignInputs) -> bool:
    """Whether a point's narrowband lacks a frequency that a source declares, or that another point has."""
    read = [{each.frequency_mhz for each in point.narrowband} for point in inputs.points if point.narrowband]
    known = {mhz for source in inputs.sources for mhz in source.frequencies_mhz}.union(*read)
    return any(known - at_point for at_point in read)


EVALUATION_CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        2,
        "Un impianto di telefonia mobile non si presume più alla massima potenza: le sue portanti vanno estrapolate.",
        _may_have_mobile_field,
    ),
    Correction(
        2,
        "Al canale di controllo di una sorgente a potenza ridotta si applica anche il rapporto tra le potenze.",
        _has_reduced_control_channel,
    ),
    Correction(
        2,
        "Una media sulle 24 ore in contrasto con la banda stretta richiede la decisione di un tecnico.",
        _has_day_mean_and_narrowband,
    ),
    Correction(2, "Un punto è conforme solo se ogni portante nota vi è stata misurata.", _may_lack_a_carrier),
)
"""Each looks at a `CampaignInputs`. They also hold for the plans that rest on an evaluation."""


@dataclass(frozen=True)
class LogReadAgain:
    """A log's stored summary, and a way to get today's from its original: None if today's reader refuses it."""

    stored: LogSummary
    today: Callable[[], LogSummary | None]


def _was_a_guessed_table(log: LogReadAgain) -> bool:
    """Whether today's reader asks about a table, or takes other columns, dates or rows from it."""
    if log.stored.format not in (LogFormat.TABLE.label, LogFormat.PMM_8055.label):
        return False
    if (today := log.today()) is None:
        return True
    said = any(note.is_a(kind) for note in today.warnings for kind in (log_notes.FIELD_COLUMN, log_notes.DATE_ORDER))
    rows = [(each.format, each.result.invalid, each.dropped_count) for each in (log.stored, today)]
    return said or rows[0] != rows[1]


def _counted_a_mark(log: LogReadAgain) -> bool:
    today = log.today() if log.stored.result.max_vm >= IMPLAUSIBLE_VM else None
    return today is not None and any(note.is_a(log_notes.MISSING_MARK) for note in today.warnings)


LOG_CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        2,
        "Colonne, stati e ordine delle date di una tabella non si presumono più: il file va caricato di nuovo.",
        _was_a_guessed_table,
        moves_figures=True,
    ),
    Correction(
        2, "Un segno di valore mancante, come 9999, non conta più come campione.", _counted_a_mark, moves_figures=True
    ),
)
"""Each looks at a `LogReadAgain`."""
