"""The field as it was before a change, computed on the same places and sources as the forecast of the change."""

import json
import math
from dataclasses import replace

from apps.catasto.snapshots.radio_spec import AntennaSpec, RadioSpec
from apps.common.caching import remembered
from apps.compliance.forecast import assess
from apps.forecasts.models import Forecast
from apps.forecasts.models.blobs import Shelf, encoded
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.emitters import shelve_patterns
from apps.forecasts.selectors.inputs import spec_digest
from apps.forecasts.snapshots.results import View


def field_before(forecast: Forecast, before: RadioSpec, *, own: bool) -> View | None:
    """The forecast's sum with the applicant's antennas as they were; with `own`, their field alone.

    None if the catasto lacked some of their data.
    """
    kept = remembered(
        f"field-before:{forecast.inputs_digest}:{own}",
        lambda: (forecast.results_digest, spec_digest(before)),
        lambda: encoded(view.to_stored() if (view := _computed(forecast, before, own=own)) else None),
    )
    stored = json.loads(kept)
    return View.from_json(stored) if stored else None


def _computed(forecast: Forecast, before: RadioSpec, *, own: bool) -> View | None:
    inputs, applicant, shelf = forecast.inputs, forecast.inputs.applicant, Shelf()
    assert applicant
    grounds = list(zip(applicant.spec.antennas, applicant.grounds_m, strict=True))

    def ground_m(old: AntennaSpec) -> float:
        return min(grounds, key=lambda new: math.hypot(new[0].east_m - old.east_m, new[0].north_m - old.north_m))[1]

    grounds_m = tuple(map(ground_m, before.antennas))
    earlier = replace(applicant, spec=before, grounds_m=grounds_m, power_factor=1.0, ordered_factor=1.0)
    emitters = tuple(earlier if each is applicant else each for each in inputs.emitters)
    patterns = {str(pk): digest for pk, digest in shelve_patterns([before], shelf).items()} | inputs.patterns
    scene = Scene(replace(inputs, emitters=emitters, patterns=patterns), shelf)
    if scene.radiation(earlier).missing:
        return None
    summed = [each for each in emitters if each.configuration_id in forecast.results.summed]
    return View.of(assess(scene.own_site() if own else scene.site(summed), near_field=False), every_level=False)
