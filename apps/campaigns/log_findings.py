"""When a point's logs forbid calling it compliant, whatever their worst windows say."""

from collections.abc import Sequence

from apps.campaigns.evidence import LogMeans
from apps.campaigns.snapshot import CampaignInputs, PointInputs
from apps.compliance.broadband import BroadbandResult
from apps.compliance.quantities import Quantity
from apps.compliance.regimes import Averaging, Check
from apps.compliance.verdicts import above
from apps.formats.numbers import format_number


def threshold_vm(check: Check, result: BroadbandResult | None = None) -> float:
    """The field that the broadband was compared with; without a result, the lowest of the check's bands."""
    used = (each for each in (result.checks if result else ()) if each.quantity is Quantity.E)
    return next((each.threshold for each in used if each.kind is check.kind), min(band.e_vm for band in check.bands))


def log_gaps(
    inputs: CampaignInputs, point: PointInputs, logs: Sequence[LogMeans], result: BroadbandResult | None
) -> list[str]:
    """A saturated probe, and fields above a threshold that fall in no window with enough data."""
    gaps = []
    has_day = any(log.max_24h_vm is not None for log in logs)
    for log in logs:
        if log.over_range:
            gaps.append(f"In «{log.name}» la sonda è andata oltre il fondo scala: il campo vero è più alto.")
        for check in inputs.regime.checks(point.place, inputs.options):
            unjudged = log.unjudged_6min_vm or 0.0
            if check.averaging is Averaging.DAY and has_day:
                # No day's mean can be above the worst of its 6 minutes.
                unjudged = min(log.unjudged_24h_vm or 0.0, max(unjudged, log.max_6min_vm or 0.0))
            threshold = threshold_vm(check, result)
            if check.orders_cut and above(unjudged, threshold):
                gaps.append(
                    f"In «{log.name}» il campo arriva a {format_number(unjudged, 2)} V/m, oltre i "
                    f"{format_number(threshold)} V/m ({check.label.lower()}), in un tratto con troppo pochi dati per "
                    f"una {check.averaging.label}: ripetere la registrazione."
                )
    return gaps
