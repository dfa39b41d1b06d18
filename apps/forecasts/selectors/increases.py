"""A temporary increase lasts only while the others leave their shares free, so it yields to an operator that asks."""

import math
from dataclasses import replace
from datetime import date

from django.db.models import Q

from apps.catasto.models import Configuration
from apps.compliance.forecast.allotment import operator_peak
from apps.forecasts.models import ShareIncrease
from apps.forecasts.rules.scene import Scene
from apps.forecasts.snapshots.allotments import Allotment
from apps.forecasts.snapshots.inputs import Emitter, Status


def with_increases_yielded(scene: Scene, today: date) -> Scene:
    """The scene as it will be once its applicant has a title, with the site's other operators back at their shares.

    Nothing yields where shares only inform, or to an applicant that has none.
    """
    inputs, applicant = scene.inputs, scene.inputs.applicant
    if not (applicant and any(each.is_applicant and each.binds and each.share for each in inputs.allotments)):
        return scene
    begun = ShareIncrease.objects.filter(site=inputs.site.id, starts_on__lte=today)
    increases = list(begun.exclude(gestore=applicant.gestore_id).order_by("percent"))
    factors: dict[int, float] = {}
    for increase in (each for each in increases if each.ends_on >= today):
        since = min(each.starts_on for each in increases if each.gestore_id == increase.gestore_id)
        own = Configuration.objects.filter(impianto__site=increase.site_id, impianto__gestore=increase.gestore_id)
        relying = own.filter(Q(authorised_on__gte=since) | Q(state=Configuration.State.PROPOSED))
        ids = set(relying.values_list("pk", flat=True))
        for each in (each for each in inputs.emitters if each.configuration_id in ids):
            its = next((one for one in inputs.allotments if each.configuration_id in one.configurations), None)
            if its and (factor := _back_to_share(scene, each, its, increase.percent / 100)) < 1:
                factors[each.configuration_id] = factor
    if not factors:
        return scene
    emitters = (
        replace(each, power_factor=each.power_factor * by, ordered_factor=each.ordered_factor * by, yields_to=by)
        for each, by in ((one, factors.get(one.configuration_id, 1.0)) for one in inputs.emitters)
    )
    allotments = (
        replace(each, raised_to=None, raised_until=None) if factors.keys() & set(each.configurations) else each
        for each in inputs.allotments
    )
    return Scene(replace(inputs, emitters=tuple(emitters), allotments=tuple(allotments)), scene.shelf)


def _back_to_share(scene: Scene, emitter: Emitter, allotment: Allotment, raised_to: float) -> float:
    """The factor that brings its operator within its share. It never takes off more than the increase gave."""
    if allotment.share is None or not scene.radiation(emitter).antennas:
        return 1.0
    its = (each for each in scene.inputs.emitters if each.configuration_id in allotment.configurations)
    beside = [each for each in its if each.status is Status.ACTIVE and each.key != emitter.key]
    peak = operator_peak(scene.site_of([emitter, *beside]), [allotment.share])
    if peak is None:
        return 1.0
    return math.floor(1000 * max(peak.factors[0], allotment.share / raised_to, 0.001)) / 1000
