"""A measured 24-hour mean that complies, against narrowband spot readings that say the same check is exceeded."""

import math
from dataclasses import dataclass

from apps.campaigns.rules.broadband import BroadbandFinding
from apps.campaigns.rules.logs import log_gaps
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs, Prevailing, Ruling, digest
from apps.compliance.exposure import PointResult, calls_for_cut, is_daily_on_e
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Averaging
from apps.compliance.measurement.broadband import BroadbandCheck
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import SpotStanding


@dataclass(frozen=True)
class DayConflict(Snapshot):
    """The two sides of a point's 24-hour check, and the technician's ruling if one holds for them.

    `evidence` is a mark that changes with any figure on either side.
    """

    mean: BroadbandCheck
    spot_index: float
    evidence: str
    ruling: Ruling | None

    @property
    def spot_standing(self) -> SpotStanding:
        if self.ruling is None:
            return SpotStanding.DISPUTED
        return SpotStanding.OVERRULED if self.ruling.prevails is Prevailing.MEAN else SpotStanding.DECIDES

    @property
    def note(self) -> Note:
        """The conflict in words, with its ruling."""
        sides = {"mean_vm": self.mean.value, "index": self.spot_index}
        if (ruling := self.ruling) is None:
            return campaign_notes.DAY_MEAN_DISPUTES(**sides)
        return campaign_notes.RULED(
            **sides, by=ruling.by, day=ruling.day, prevails=ruling.prevails, reason=ruling.reason
        )


def has_day_mean(inputs: CampaignInputs, point: PointInputs) -> bool:
    """Whether the point has a measured 24-hour mean to set against its narrowband."""
    means = (log.max_24h_vm for log in inputs.evidence.logs if log.point == point.key)
    return inputs.weighs_day_means and any(mean is not None for mean in means)


def day_conflict(
    inputs: CampaignInputs, point: PointInputs, broadband: BroadbandFinding | None, spot: PointResult
) -> DayConflict | None:
    """The conflict at a point, if there is one. `spot` is its narrowband, judged by itself.

    Only a complete mean contradicts the narrowband: its logs leave no gap, and it still complies with the carriers
    that its probe misses added.
    """
    exceeded = next((check for check in spot.checks if is_daily_on_e(check) and check.needs_reduction), None)
    if exceeded is None or broadband is None or broadband.result is None:
        return None
    means = (each for each in broadband.result.checks if each.value_averaging is Averaging.DAY)
    mean = next((each for each in means if each.kind is exceeded.kind and each.quantity is Quantity.E), None)
    logs = [log for log in inputs.evidence.logs if log.point == point.key]
    if mean is None or log_gaps(inputs, point, logs, broadband.result):
        return None
    probe = next(each for each in broadband.readings if each.quantity is Quantity.E)
    missed = math.fsum(term.c for term in exceeded.terms if not probe.covers(term.frequency_mhz))
    if calls_for_cut(mean.index + missed, inputs.options):
        return None
    carriers = sorted(f"{term.frequency_mhz:.9g} {term.value:.9g} {term.threshold:.9g}" for term in exceeded.terms)
    recorded = sorted(f"{log.max_24h_vm or 0:.9g} {log.max_6min_vm or 0:.9g}" for log in logs)
    evidence = digest([inputs.day.isoformat(), exceeded.kind.value, carriers, recorded])[:16]
    ruling = point.ruling if point.ruling and point.ruling.evidence == evidence else None
    return DayConflict(mean, exceeded.index, evidence, ruling)
