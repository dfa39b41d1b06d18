"""Configurations of the catasto as emitters, read in a few queries however many they are."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from django.db.models import QuerySet

from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.forecasts.models.blobs import Shelf, encoded
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.snapshots.inputs import Emitter, Status, source_key

ANTENNA_FIELDS = [field.name for field in fields(AntennaSpec) if field.name != "carriers"]
CARRIER_FIELDS = [field.name for field in fields(CarrierSpec)]


def with_owners(configurations: Any) -> QuerySet[Configuration]:
    """The configurations with all the related rows that `emitter_of` reads."""
    rows: QuerySet[Configuration] = configurations.with_limits()
    return rows.select_related("impianto__site", "impianto__gestore")


def stored_specs(configuration_ids: Iterable[int]) -> dict[int, RadioSpec]:
    """The radio data of each configuration, with its gains and powers resolved."""
    antennas: dict[int, list[AntennaSpec]] = {pk: [] for pk in configuration_ids}
    carriers = defaultdict(list)
    rows = Carrier.objects.filter(antenna__configuration__in=antennas).values_list("antenna", *CARRIER_FIELDS)
    for antenna_id, *values in rows:
        carriers[antenna_id].append(CarrierSpec(*values))
    masts = Antenna.objects.filter(configuration__in=antennas).values_list("pk", "configuration", *ANTENNA_FIELDS)
    for pk, configuration_id, *values in masts:
        antennas[configuration_id].append(AntennaSpec(*values, carriers=tuple(carriers[pk])))  # type: ignore[misc]
    return {pk: RadioSpec(tuple(each)) for pk, each in antennas.items()}


def grounds_under(spec: RadioSpec, x: float, y: float, altitude_m: float | None, ground: Ground) -> tuple[float, ...]:
    """The level of the ground under each antenna of an impianto at (x, y)."""
    return ground.assumed_m([(x + antenna.east_m, y + antenna.north_m, altitude_m) for antenna in spec.antennas])


def emitter_of(
    configuration: Configuration,
    spec: RadioSpec,
    status: Status,
    ground: Ground,
    day: date,
    *,
    ordered_cuts: bool = False,
) -> Emitter:
    """A configuration as a forecast freezes it: placed around the site, with the power cuts that hold on `day`."""
    impianto, site = configuration.impianto, configuration.impianto.site
    x, y = ground.position_of(site)
    reserved = status is not Status.PAST
    return Emitter(
        key=source_key(impianto.pk),
        status=status,
        name=impianto.name,
        spec=spec,
        grounds_m=grounds_under(spec, x, y, site.ground_altitude_m, ground),
        x=x,
        y=y,
        north_deg=round(float(ground.frame.convergence_deg(site.latitude, site.longitude)), 6) + 0.0,
        configuration_id=configuration.pk,
        impianto_id=impianto.pk,
        site_id=site.pk,
        gestore_id=impianto.gestore_id,
        gestore_name=impianto.gestore.name,
        # A term that has run changes what is authorised, not what a defaulter transmits.
        power_factor=configuration.power_factor(day, applied=not ordered_cuts, reserved=reserved, presumed=False),
        ordered_factor=configuration.power_factor(day, reserved=reserved),
        declared_power_w=None if spec.total_power_w else configuration.declared_power_w,
    )


def shelve_patterns(specs: Sequence[RadioSpec], shelf: Shelf) -> dict[int, str]:
    """Shelve each pattern that these specs cite and whose reading is chosen, and return its digest by its id."""
    cited = {pk for spec in specs for pk in spec.pattern_ids}
    ready = AntennaPattern.objects.ready().filter(pk__in=cited)
    return {row[0]: shelf.put_encoded(_pattern_data(*row)) for row in ready.values_list("pk", "sha256", "version")}


@functools.lru_cache(maxsize=2048)
def _pattern_data(pk: int, sha256: str, version: int) -> bytes:
    """The file's hash and the row's version are in the key, so that an entry is never served for another pattern."""
    return encoded(AntennaPattern.objects.values_list("data", flat=True).get(pk=pk))
