"""How a changed configuration would scale the field that an impianto was measured to give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from apps.accounts.models import Agency
from apps.catasto.models import Configuration
from apps.catasto.radio.items import validate
from apps.catasto.radio.spec import RadioSpec, resolve
from apps.compliance.errors import InputError
from apps.compliance.forecast import Method, Model, Site, evaluate_points
from apps.compliance.snapshot import Snapshot
from apps.forecasts import register
from apps.forecasts.antennas import radiation_of
from apps.forecasts.blobs import Shelf
from apps.forecasts.ground import Ground
from apps.forecasts.inputs import Emitter, SiteInputs, Status
from apps.forecasts.settings import MIN_RADIUS_M

# A forecast this many decibels under the beam's own is in a null of the pattern, which a real antenna fills.
NULL_DB = 25.0


@dataclass(frozen=True)
class FieldRatio(Snapshot):
    """`ratio` multiplies the field, and its square the power. It is the highest over both models and every check.

    The two fields are the 6-minute ones of the usual model. A `doubtful` point is in the near field, or in a null of
    either configuration, so that only a measurement can tell.
    """

    ratio: float
    current_vm: float
    changed_vm: float
    doubtful: bool


def field_ratios(
    configuration: Configuration,
    spec: RadioSpec,
    points: Sequence[tuple[float, float, float]],
    day: date | None = None,
) -> list[FieldRatio]:
    """`spec` against `configuration` at each (latitude, longitude, metres above the ground).

    The configuration has the cuts already made on `day`, which also selects the law; `spec` is taken as it is.
    """
    day = day or timezone.localdate()
    validate(spec)
    row = register.configurations().get(pk=configuration.pk)
    site = row.impianto.site
    ground = Ground(SiteInputs(site.latitude, site.longitude, site.ground_altitude_m), MIN_RADIUS_M)
    current = register.emitter_of(row, register.stored_specs([row.pk])[row.pk], Status.ACTIVE, ground, day)
    changed = replace(register.emitter_of(row, resolve(spec), Status.ACTIVE, ground, day), power_factor=1.0)
    places = [(*map(float, ground.frame.to_local(latitude, longitude)), None) for latitude, longitude, _m in points]
    xyz = [
        (x, y, (ground.assumed_m(x, y) if level_m is None else level_m) + point[2])
        for (x, y, _none), level_m, point in zip(places, ground.levels_m(places), points, strict=True)
    ]
    sites = [_site(current, "attuale", day), _site(changed, "modificata", day)]
    before, after, cautious_before, cautious_after, capped_before, capped_after = (
        evaluate_points(replace(each, method=method), xyz)
        for method in (Method(), Method(Model.CAUTIOUS), Method(max_attenuation_db=0.0))
        for each in sites
    )
    ratios = []
    for i, (old, new) in enumerate(zip(before, after, strict=True)):
        pairs = zip((*old.checks, *cautious_before[i].checks), (*new.checks, *cautious_after[i].checks), strict=True)
        ratio = math.sqrt(max(now.index / max(was.index, 1e-30) for was, now in pairs))
        in_null = any(
            spot.checks[0].e_vm < beam.checks[0].e_vm * 10 ** (-NULL_DB / 20)
            for spot, beam in ((old, capped_before[i]), (new, capped_after[i]))
        )
        doubtful = in_null or old.near_field or new.near_field
        ratios.append(FieldRatio(ratio, old.checks[0].e_vm, new.checks[0].e_vm, doubtful))
    return ratios


def _site(emitter: Emitter, which: str, day: date) -> Site:
    shelf = Shelf()
    digests = register.shelve_patterns([emitter.spec], shelf)
    radiation = radiation_of(emitter, {pk: register.decoded_pattern(shelf.raw(each)) for pk, each in digests.items()})
    if radiation.missing:
        raise InputError(
            f"Il campo della configurazione {which} di «{emitter.name}» non si può calcolare. "
            f"Dati mancanti: {', '.join(radiation.missing)}."
        )
    return Site(radiation.antennas, day, options=Agency.current().rule_options())
