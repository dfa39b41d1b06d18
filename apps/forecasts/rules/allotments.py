"""Each mobile operator's use of its share, from a scene."""

from dataclasses import replace

from apps.compliance.forecast.allotment import operator_peak
from apps.forecasts.rules.scene import Scene
from apps.forecasts.snapshots.allotments import Allotment, AllotmentUse
from apps.forecasts.snapshots.inputs import Emitter, Status

AGE = (Status.APPLICANT, Status.ACTIVE, Status.AUTHORISED, Status.PENDING)


def allotment_uses(scene: Scene) -> tuple[AllotmentUse, ...]:
    """The use of each of the scene's shares, in their order."""
    return tuple(_use(scene, each) for each in scene.inputs.allotments)


def _use(scene: Scene, allotment: Allotment) -> AllotmentUse:
    """Whatever the forecast's scope, all that the operator has or has asked for earlier counts.

    Of an impianto with several configurations the oldest and the newest are tried, and the worse holds.
    """
    choices: dict[str, list[Emitter]] = {}
    for each in sorted(scene.inputs.emitters, key=lambda one: AGE.index(one.status)):
        if each.configuration_id in allotment.configurations and not each.later and scene.radiation(each).antennas:
            choices.setdefault(each.key, []).append(each)
    if allotment.share is None or not choices:
        return AllotmentUse(allotment)
    shares = (allotment.raised_to or allotment.share, allotment.share)
    measured = scene.own_site().measured if allotment.is_applicant else ()
    oldest, newest = ([group[end] for group in choices.values()] for end in (0, -1))
    sites = (replace(scene.site_of(each), measured=measured) for each in (oldest, newest)[: 1 + (oldest != newest)])
    peaks = [peak for site in sites if (peak := operator_peak(site, shares))]
    if not peaks:
        return AllotmentUse(allotment)
    factor, plain_factor = (min(peak.factors[position] for peak in peaks) for position in (0, 1))
    return AllotmentUse(allotment, max((peak.spot for peak in peaks), key=lambda at: at.index), factor, plain_factor)
