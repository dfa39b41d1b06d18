"""When a point's logs forbid calling it compliant, whatever their worst windows say."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.evidence import Evidence, LogMeans, LogUsed
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs
from apps.campaigns.snapshots.log_summary import LogSummary
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Averaging, Check
from apps.compliance.law.verdicts import above
from apps.compliance.measurement.broadband import BroadbandResult
from apps.compliance.measurement.windows import DAY, MIN_COVERAGE
from apps.compliance.notes import Note


def threshold_vm(check: Check, result: BroadbandResult | None = None) -> float:
    """The field that the broadband was compared with; without a result, the lowest of the check's bands."""
    used = (each for each in (result.checks if result else ()) if each.quantity is Quantity.E)
    return next((each.threshold for each in used if each.kind is check.kind), min(band.e_vm for band in check.bands))


def log_gaps(
    inputs: CampaignInputs, point: PointInputs, logs: Sequence[LogMeans], result: BroadbandResult | None
) -> list[Note]:
    """The gaps that a point's logs leave.

    These are a saturated probe, fields above a threshold that fall in no window with enough data, and a day cut in two.
    """
    gaps = []
    has_day = any(log.max_24h_vm is not None for log in logs)
    for log in logs:
        if log.over_range:
            gaps.append(campaign_notes.LOG_OVER_RANGE(log=log.name))
        for check in inputs.regime.checks(point.place, inputs.options):
            unjudged = log.unjudged_6min_vm or 0.0
            if check.averaging is Averaging.DAY and has_day:
                # No day's mean can be above the worst of its 6 minutes.
                unjudged = min(log.unjudged_24h_vm or 0.0, max(unjudged, log.max_6min_vm or 0.0))
            threshold = threshold_vm(check, result)
            if check.orders_cut and above(unjudged, threshold):
                gaps.append(
                    campaign_notes.HIGH_FIELD_UNJUDGED(
                        log=log.name,
                        e_vm=unjudged,
                        threshold_vm=threshold,
                        check=check.label,
                        averaging=check.averaging,
                    )
                )
    for check in inputs.regime.checks(point.place, inputs.options) if has_day else ():
        if check.orders_cut and check.averaging is Averaging.DAY:
            gaps += _across_files(_separate(inputs.evidence, point.key), threshold_vm(check, result))
    return gaps


def _separate(evidence: Evidence, point: str) -> list[LogUsed]:
    """A point's logs, with each join in the place of its parts."""
    logs = {log.id: log for log in evidence.recordings if log.point == point}
    for means, joined in evidence.joins_at(point):
        first, *_others = [logs.pop(log_id) for log_id in joined.log_ids]
        logs[first.id] = replace(first, name=means.name, summary=joined.summary)
    return list(logs.values())


def _across_files(logs: list[LogUsed], limit_vm: float) -> Iterator[Note]:
    """These logs could not be joined. A day across several holds at most the energy of the worst day of each."""
    for first in logs:
        end = first.summary.result.start + first.summary.duration
        later = [log for log in logs if first.summary.result.end < log.summary.result.end]
        following = [log for log in later if log.summary.result.start < end + DAY]
        if not any(log.summary.result.start <= end + (1 - MIN_COVERAGE) * DAY for log in following):
            continue
        summaries = [log.summary for log in (first, *following)]
        by_energy = math.sqrt(sum(map(_most_in_a_day, summaries)) / MIN_COVERAGE)
        if above(min(by_energy, max(map(_worst_six_minutes, summaries))), limit_vm):
            yield (campaign_notes.DAY_ACROSS_FILES(log=first.name, threshold_vm=limit_vm))


def _worst_six_minutes(summary: LogSummary) -> float:
    return max(summary.result.six_minutes.e_vm or 0.0, summary.result.six_minutes.unjudged_max_vm or 0.0)


def _most_in_a_day(summary: LogSummary) -> float:
    """The squared field that a log can add to a 24-hour mean."""
    day, overall = summary.result.day, summary.result.overall
    if day.worst and day.unjudged_max_vm is None:
        return day.worst.e_vm**2
    whole = overall.e_vm**2 * overall.coverage * (summary.duration / DAY) if overall else 0.0
    return min(whole, _worst_six_minutes(summary) ** 2)
