"""The engine versions that changed what stored measurements give. docs/changing.md says when to add one."""

from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation
from apps.compliance.measurement.mobile_bands import any_within, mobile_bands_on
from apps.compliance.versions import Correction


def _may_have_mobile_field(inputs: CampaignInputs) -> bool:
    declared = [mhz for source in inputs.sources for mhz in source.frequencies_mhz]
    measured = [each.frequency_mhz for point in inputs.points for each in point.narrowband]
    return any_within(declared + measured, mobile_bands_on(inputs.day))


def _has_reduced_control_channel(inputs: CampaignInputs) -> bool:
    reduced = {source.key for source in inputs.sources if source.operation is Operation.REDUCED}
    return any(each.source in reduced and each.scaling in FACTORS for one in inputs.points for each in one.narrowband)


def _has_day_mean_and_narrowband(inputs: CampaignInputs) -> bool:
    return any(log.max_24h_vm is not None and inputs.point(log.point).narrowband for log in inputs.evidence.logs)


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
)
"""Each looks at a `CampaignInputs`. They also hold for the plans that rest on an evaluation."""

LOG_CORRECTIONS: tuple[Correction, ...] = ()
"""Each looks at a `LogSummary`."""
