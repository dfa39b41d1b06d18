"""What pages and reports show of a log, or of a period of a station."""

from collections.abc import Sequence
from typing import Any

from apps.campaigns.display.log_chart import Threshold, log_chart
from apps.campaigns.rules.findings import PointFinding
from apps.campaigns.rules.logs import threshold_vm
from apps.campaigns.snapshots.evidence import Joined, LogUsed
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.campaigns.snapshots.log_summary import LogPictures, LogSummary
from apps.common import store
from apps.compliance.law.regimes import Check, Place
from apps.compliance.measurement.thinning import TrackPoint
from apps.compliance.measurement.windows import DAY, SIX_MINUTES


def pictures_of(log: LogUsed | Joined) -> LogPictures:
    """The chart and the track of a log or of a join, read from the store."""
    return LogPictures.from_bytes(store.read(log.pictures_sha256))


def tracks_of(inputs: CampaignInputs) -> dict[str, list[TrackPoint]]:
    """The track of each log that has GPS and stands at no point, under a name of its own."""
    walks = [log for log in inputs.evidence.recordings if log.summary.route and not log.point]
    names = [log.name for log in walks]
    return {
        log.name if names.count(log.name) == 1 else f"{log.name} ({log.id})": pictures_of(log).track for log in walks
    }


def threshold_line(check: Check, e_vm: float) -> Threshold:
    """The label and the level of a check's line on a chart."""
    return f"{check.label} ({check.averaging.label})", e_vm


def thresholds_at(inputs: CampaignInputs, finding: PointFinding | None) -> list[Threshold]:
    """The thresholds that a point's broadband is compared with. Away from any point, they are a dwelling's."""
    place = inputs.point(finding.key).place if finding else Place.DWELLING
    result = finding.broadband.result if finding and finding.broadband else None
    return [threshold_line(check, threshold_vm(check, result)) for check in inputs.regime.checks(place, inputs.options)]


def series_context(summary: LogSummary, pictures: LogPictures, thresholds: Sequence[Threshold]) -> dict[str, Any]:
    """The context of campaigns/survey/series.html: a series' period, worst windows and chart."""
    result = summary.result
    windows = []
    for label, sliding, length in (("6 minuti", result.six_minutes, SIX_MINUTES), ("24 ore", result.day, DAY)):
        row: dict[str, Any] = {"label": label, "worst": sliding.worst}
        if worst := sliding.worst:
            row |= {"start": summary.local(worst.start), "end": summary.local(worst.end), "share": 100 * worst.coverage}
            row["unjudged_vm"] = sliding.unjudged_max_vm if (sliding.unjudged_max_vm or 0) > worst.e_vm else None
        else:
            row["why"] = summary.why_no_verdict(sliding, length)
        windows.append(row)
    return {
        "summary": summary,
        "result": result,
        "start": summary.local(result.start),
        "end": summary.local(result.end),
        "max_at": summary.local(result.max_at),
        "windows": windows,
        "chart": log_chart(pictures.chart, result, summary.clock, thresholds),
    }


def joins_context(inputs: CampaignInputs, finding: PointFinding) -> list[dict[str, Any]]:
    """Each join of a point's logs, with its `logs` in order of time and its `series`."""
    logs, thresholds = {log.id: log for log in inputs.evidence.recordings}, thresholds_at(inputs, finding)
    return [
        {
            "logs": [logs[log_id] for log_id in joined.log_ids],
            "series": series_context(joined.summary, pictures_of(joined), thresholds),
        }
        for _means, joined in inputs.evidence.joins_at(finding.key)
    ]
