"""The filings that took effect by themselves, and give no title: they reserve no room against a later applicant."""

from collections.abc import Collection

from apps.compliance.forecast import ForecastOutcome
from apps.dossiers.models import Dossier
from apps.dossiers.rules.procedures import Procedure
from apps.forecasts.models import Forecast
from apps.forecasts.snapshots.inputs import Status

STANDING = (Dossier.State.EFFECTIVE, Dossier.State.ACTIVE, Dossier.State.REFUSED)


def lacks_title(dossier: Dossier) -> bool:
    """Whether its parere is negative or, for a notice that has none, its forecast is over its share or a limit.

    An exceedance that needs another's plan does not count: each of the two would then give way to the other.
    """
    if dossier.state not in STANDING:
        return False
    if dossier.outcome or not dossier.route.is_notice:
        return dossier.is_opposed
    forecast = Forecast.objects.of(dossier.configuration).first()
    if forecast is None or not (forecast.over_share or forecast.outcome == ForecastOutcome.OVER):
        return False
    if forecast.inputs.is_comparison:
        return False
    own = forecast.results.own
    with_no_plan = all(each.status in (Status.APPLICANT, Status.ACTIVE) for each in forecast.summed)
    return forecast.over_share or with_no_plan or bool(own and own.assessment.outcome is ForecastOutcome.OVER)


def untitled(configuration_ids: Collection[int]) -> set[int]:
    """Of these configurations, those whose dossier `lacks_title`. Of one on air, only a parere can say so."""
    rows = Dossier.objects.filter(configuration__in=configuration_ids, state__in=STANDING)
    rows = rows.exclude(procedure=Procedure.ISTANZA).exclude(state=Dossier.State.ACTIVE, outcome="")
    return {each.configuration_id for each in rows.select_related("configuration") if lacks_title(each)}
