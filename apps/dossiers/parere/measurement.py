"""When a measurement prevails over a forecast that exceeds (linee guida, §7).

It does only if it measured the same thing: the impianti that the forecast sums, at their power, where it exceeds.
"""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.campaigns.models import Evaluation
from apps.campaigns.snapshot import Operation
from apps.compliance.forecast import Level, Outcome, Setting, Spot
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.regimes import CheckKind, Place
from apps.compliance.verdicts import Verdict
from apps.dossiers.models import Version
from apps.forecasts.inputs import Status
from apps.forecasts.models import Forecast
from apps.forecasts.wording import level_name, listed
from apps.formats.dates import local_time
from apps.formats.numbers import format_number

SAME_SPOT_M, SAME_FLOOR_M = 10.0, 1.5
SAME_POWER = 1e-3


def why_not_prevailing(evaluation: Evaluation | None, forecast: Forecast, filed: Version) -> list[str]:
    """What keeps `evaluation` from prevailing over `forecast`; empty if it does."""
    if evaluation is None or evaluation.is_stale():
        return [_("La campagna indicata non ha una valutazione aggiornata: valutala.")]
    found = []
    if evaluation.inputs.is_comparison or evaluation.regime_id != forecast.regime_id:
        found.append(_("Le misure sono valutate con un regime diverso da quello della previsione."))
    if evaluation.verdict not in (Verdict.COMPLIANT, Verdict.AT_LIMIT):
        found.append(_("Le misure non dimostrano il rispetto dei valori di legge."))
    if evaluation.campaign.day < local_time(filed.submitted_at).date():
        found.append(_("Le misure precedono la presentazione di questa configurazione."))
    found += _absent_sources(evaluation, forecast)
    if unmeasured := list(_unmeasured(evaluation, forecast)):
        message = _("Manca un punto di misura dello stesso tipo, entro %(m)s m e allo stesso piano, in: %(places)s.")
        found.append(message % {"m": format_number(SAME_SPOT_M), "places": listed(unmeasured)})
    return found


def _absent_sources(evaluation: Evaluation, forecast: Forecast) -> Iterator[str]:
    """An active impianto counts as measured unless the campaign says that it was off. Any other must be a source."""
    sources = {source.impianto_id: source for source in evaluation.inputs.sources}
    for emitter in forecast.summed:
        source, power_w = sources.get(emitter.impianto_id), emitter.spec.total_power_w or 0.0
        if source is not None and source.operation is Operation.OFF:
            yield _("Durante le misure «%s» era spento.") % emitter.name
        elif emitter.status is Status.ACTIVE:
            continue
        elif source is None:
            yield _("«%s» non è tra le sorgenti misurate: le misure non ne contengono il campo.") % emitter.name
        elif (source.full_power_w or 0.0) < power_w * (1 - SAME_POWER):
            message = _("Le misure non riportano «%(name)s» alla potenza valutata, %(power)s W.")
            yield message % {"name": emitter.name, "power": format_number(power_w, 1)}


def _unmeasured(evaluation: Evaluation, forecast: Forecast) -> Iterator[str]:
    found, frame = forecast.results.assessment, forecast.inputs.frame
    points = [
        (frame.to_local(each.latitude, each.longitude), each.floor_height_m or 0.0, each.place)
        for each in evaluation.inputs.points
        if each.latitude is not None and each.longitude is not None
    ]

    def measured(peak: Level | Spot, height_m: float) -> bool:
        indoors = peak.setting in (Setting.FLOOR, Setting.RECEPTOR) and found.worst.check.kind is not CheckKind.LIMIT
        return any(
            math.hypot(x - peak.x, y - peak.y) <= SAME_SPOT_M
            and abs(floor_m + BODY_HEIGHT_M - height_m) <= SAME_FLOOR_M
            and not (indoors and place is Place.ACCESSIBLE)
            for (x, y), floor_m, place in points
        )

    for row in forecast.results.whole.places:
        if row.worst.outcome is Outcome.OVER and not measured(row.worst, row.worst.z - row.ground_m):
            yield f"{row.name}, {level_name(row.worst)}"
    if found.ground and found.ground.outcome is Outcome.OVER and not measured(found.ground, found.ground.height_m):
        yield found.ground.setting.label
