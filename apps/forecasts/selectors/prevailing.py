"""When a measurement prevails over a forecast (linee guida, §7). The comparison and the parere both ask here.

It does only if it measured the same thing: the impianti that the forecast sums, at their power. To clear an exceedance
it must also have been made where the forecast exceeds.
"""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.campaigns.models import Evaluation
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.snapshots.inputs import Operation
from apps.catasto.models import Configuration
from apps.compliance.forecast import ForecastOutcome, Level, Setting, Spot
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import Verdict
from apps.forecasts.models import Forecast
from apps.forecasts.rules.place_names import level_name, listed, place_name
from apps.formats.values.numbers import format_number

SAME_SPOT_M, SAME_FLOOR_M = 10.0, 1.5
SAME_POWER = 1e-3


def doubts(evaluation: Evaluation, forecast: Forecast) -> list[str]:
    """Why `evaluation` does not describe what `forecast` does; empty if it does."""
    found = list(_absent_sources(evaluation, forecast))
    if evaluation.inputs.is_comparison or evaluation.regime_id != forecast.regime_id:
        found.append(_("Le misure sono valutate con un regime diverso da quello della previsione."))
    if is_stale(evaluation):
        found.append(_("La campagna va valutata di nuovo. %s") % evaluation.why_stale)
    clears = evaluation.verdict in (Verdict.COMPLIANT, Verdict.AT_LIMIT)
    if clears and (unmeasured := list(unmeasured_places(evaluation, forecast))):
        message = _("Manca un punto di misura dello stesso tipo, entro %(m)s m e allo stesso piano, in: %(places)s.")
        found.append(message % {"m": format_number(SAME_SPOT_M), "places": listed(unmeasured)})
    return found


def _absent_sources(evaluation: Evaluation, forecast: Forecast) -> Iterator[str]:
    """A configuration on air that day was measured, unless the campaign says it was off. Any other must be a source."""
    sources = {source.impianto_id: source for source in evaluation.inputs.sources}
    summed = Configuration.objects.standing_for(each.configuration_id for each in forecast.summed)
    on_air = {pk for pair in summed.on_air(evaluation.inputs.day).values_list("pk", "filed_as") for pk in pair}
    for emitter in forecast.summed:
        source, power_w = sources.get(emitter.impianto_id), emitter.spec.total_power_w or 0.0
        if source is not None and source.operation is Operation.OFF:
            yield _("Durante le misure «%s» era spento.") % emitter.name
        elif emitter.configuration_id in on_air:
            continue
        elif source is None:
            yield _("«%s» non era in funzione, e non è tra le sorgenti misurate.") % emitter.name
        elif (source.full_power_w or 0.0) < power_w * (1 - SAME_POWER):
            message = _("Le misure non riportano «%(name)s» alla potenza valutata, %(power)s W.")
            yield message % {"name": emitter.name, "power": format_number(power_w, 1)}


def unmeasured_places(evaluation: Evaluation, forecast: Forecast) -> Iterator[str]:
    """The places where `forecast` exceeds, by either model, and `evaluation` has no point."""
    found, frame = forecast.results.assessment, forecast.inputs.frame
    points = [
        (frame.to_local(each.latitude, each.longitude), each.floor_height_m or 0.0, each.place)
        for each in evaluation.inputs.points
        if each.latitude is not None and each.longitude is not None
    ]

    def measured(peak: Level | Spot, height_m: float, *, lived_in: bool = False) -> bool:
        return any(
            math.hypot(x - peak.x, y - peak.y) <= SAME_SPOT_M
            and abs(floor_m + BODY_HEIGHT_M - height_m) <= SAME_FLOOR_M
            and not (lived_in and place is Place.ACCESSIBLE)
            for (x, y), floor_m, place in points
        )

    scene = forecast.scene
    uses = {each.key: each.place for each in scene.buildings} | {each.key: each.place for each in scene.receptors}
    for row in forecast.results.whole.places:
        # A roof within the exposure limit says nothing of the floor under it, which has a stricter value.
        for level in dict.fromkeys((row.worst, row.worst_floor)):
            height_m = BODY_HEIGHT_M if level.setting is Setting.COURTYARD else level.z - row.ground_m
            lived_in = level.floor is not None and uses[row.key] is not Place.ACCESSIBLE
            if level.outcome is ForecastOutcome.OVER and not measured(level, height_m, lived_in=lived_in):
                yield f"{row.name}, {level_name(level)}"
    if (
        found.ground
        and found.ground.outcome is ForecastOutcome.OVER
        and not measured(found.ground, found.ground.height_m)
    ):
        yield found.ground.setting.label
    for point in found.near.worse if found.near else ():
        spot = point.spot
        lived_in = spot.floor is not None and spot.place is not Place.ACCESSIBLE
        if spot.outcome is ForecastOutcome.OVER and not measured(spot, spot.height_m, lived_in=lived_in):
            yield _("%s (campo vicino)") % place_name(spot)
