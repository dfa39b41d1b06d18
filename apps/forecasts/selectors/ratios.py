"""How a changed configuration would scale the field that an impianto was measured to give."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils import timezone

from apps.accounts.models import Agency
from apps.catasto.models import Configuration
from apps.catasto.models.radio_items import validate
from apps.catasto.selectors.radio import resolve
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.rules.antennas import decoded_pattern, radiation_of
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.selectors import emitters
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.selectors.places import find_buildings, find_receptors
from apps.forecasts.snapshots.alteration import Alteration
from apps.forecasts.snapshots.inputs import Emitter, SiteInputs, Status
from apps.forecasts.snapshots.question import MIN_RADIUS_M


def alteration(
    configuration: Configuration, spec: RadioSpec, points: Sequence[tuple[float, float, float]], day: date | None = None
) -> Alteration:
    """Freeze `spec` and `configuration`, to compare their fields at `points`.

    Each point is (latitude, longitude, metres of the probe above the ground).

    The configuration has the cuts already made on `day`, which also selects the law; `spec` is taken as it is.
    """
    day = day or timezone.localdate()
    validate(spec)
    row = emitters.with_owners(Configuration.objects.all()).get(pk=configuration.pk)
    site = row.impianto.site
    ground = Ground(SiteInputs(site.latitude, site.longitude, site.ground_altitude_m), MIN_RADIUS_M)
    current = emitters.emitter_of(row, emitters.stored_specs([row.pk])[row.pk], Status.ACTIVE, ground, day)
    changed = replace(emitters.emitter_of(row, resolve(spec), Status.ACTIVE, ground, day), power_factor=1.0)
    around = find_buildings(ground.frame, MIN_RADIUS_M), find_receptors(ground, MIN_RADIUS_M, ())
    footing, local = Footing(*around, ground.heights_m), []
    for latitude, longitude, height_m in points:
        x, y = map(float, ground.frame.to_local(latitude, longitude))
        base_m = footing.base_m(x, y)
        local.append((x, y, (ground.assumed_m([(x, y, None)])[0] if base_m is None else base_m) + height_m))
    antennas = _antennas(current, "attuale"), _antennas(changed, "modificata")
    return Alteration(*antennas, tuple(local), day, Agency.current().rule_options())


def _antennas(emitter: Emitter, which: str) -> tuple[Antenna, ...]:
    shelf = Shelf()
    digests = emitters.shelve_patterns([emitter.spec], shelf)
    radiation = radiation_of(emitter, {pk: decoded_pattern(shelf.raw(each)) for pk, each in digests.items()})
    if radiation.missing:
        raise InputError(
            f"Il campo della configurazione {which} di «{emitter.name}» non si può calcolare. "
            f"Dati mancanti: {', '.join(radiation.missing)}."
        )
    return radiation.antennas
