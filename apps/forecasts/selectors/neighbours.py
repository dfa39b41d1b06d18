"""The impianti around a site: all within a set radius, and those farther away whose power can still matter."""

import math
from dataclasses import replace
from datetime import date

from django.db.models import F, FloatField, QuerySet, Sum, Value
from django.db.models.functions import Coalesce, Greatest, Power

from apps.catasto.models import Configuration, Impianto, Service, Site
from apps.compliance.forecast import Antenna, Carrier, reach_m
from apps.compliance.law.regimes import Regime
from apps.compliance.patterns import Cut, Pattern, eirp_from_erp_w
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.rules.antennas import decoded_pattern, radiation_of
from apps.forecasts.rules.far_gaps import ASSUMED_GAIN_DBI
from apps.forecasts.selectors.emitters import emitter_of, shelve_patterns, stored_specs, with_owners
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.snapshots.inputs import Emitter, Status
from apps.formats.geo.coordinates import bounding_box, distance_m

State = Configuration.State
STATUSES = {State.ACTIVE: Status.ACTIVE, State.AUTHORISED: Status.AUTHORISED, State.PROPOSED: Status.PENDING}

# How far the catasto is searched. Under 6 V/m, 10 MW of EIRP stops mattering at 29 km, and 300 kW at 5 km.
SEARCH_M, MOBILE_SEARCH_M = 30_000.0, 5_000.0
FAR_SERVICES = ["", *(each for each in Service.values if each != Service.MOBILE)]
# This only decides whether a distant impianto with missing data is listed as a gap.
UNKNOWN_BROADCAST_M = 3_000.0


def find_neighbours(
    candidates: QuerySet[Configuration],
    ground: Ground,
    regime: Regime,
    shelf: Shelf,
    *,
    today: date,
    within_m: float,
    evaluated_m: float,
    ordered_cuts: bool,
) -> list[Emitter]:
    """The candidates within `within_m`, and those that can reach any place up to `evaluated_m` from the site."""
    within_m = max(within_m, evaluated_m)
    in_range = _in_range(candidates, ground, regime, within_m, evaluated_m)
    rows = list(with_owners(Configuration.objects.filter(pk__in=in_range)))
    specs = stored_specs(row.pk for row in rows)
    digests = shelve_patterns(list(specs.values()), shelf)
    patterns = {pk: decoded_pattern(shelf.raw(digest)) for pk, digest in digests.items()}
    masts = ((ground.position_of(row.impianto.site), antenna) for row in rows for antenna in specs[row.pk].antennas)
    ground.levels_m([(x + each.east_m, y + each.north_m, None) for (x, y), each in masts])  # One look-up for all.

    def matters(emitter: Emitter) -> bool:
        if emitter.distance_m <= within_m:
            return True
        radiation = radiation_of(emitter, patterns)
        if radiation.missing:
            return True
        nearest_m = min(math.hypot(antenna.x, antenna.y) for antenna in radiation.antennas)
        return nearest_m - evaluated_m <= reach_m(radiation.antennas, regime)

    emitters = (
        emitter_of(row, specs[row.pk], STATUSES[State(row.state)], ground, today, ordered_cuts=ordered_cuts)
        for row in rows
    )
    return sorted(
        filter(matters, emitters), key=lambda each: (each.distance_m, each.impianto_id, each.configuration_id)
    )


def _in_range(
    candidates: QuerySet[Configuration], ground: Ground, regime: Regime, within_m: float, evaluated_m: float
) -> list[int]:
    """A first sieve in the database, which takes each at its full EIRP, so that it lets through too many, never few."""
    latitude, longitude = ground.site.latitude, ground.site.longitude
    near = Impianto.objects.filter(site__in=Site.objects.around(latitude, longitude, MOBILE_SEARCH_M + evaluated_m))
    box = bounding_box(latitude, longitude, SEARCH_M)
    far = Impianto.objects.filter(
        service__in=FAR_SERVICES,
        site__latitude__range=(box.south, box.north),
        site__longitude__range=(box.west, box.east),
    )
    carrier = "antennas__carriers__"
    gain = Power(Value(10.0), Coalesce(f"{carrier}gain_dbi", Value(ASSUMED_GAIN_DBI)) / 10, output_field=FloatField())
    by_power = Coalesce(F(f"{carrier}power_w") * gain, Value(0.0))
    by_erp = Coalesce(F(f"{carrier}erp_w") * eirp_from_erp_w(1.0), Value(0.0))
    columns = ("pk", "impianto__site__latitude", "impianto__site__longitude", "impianto__service", "declared_power_w")
    one_watt_m = _reach_of_one_watt_m(regime)
    rows = candidates.filter(impianto__in=near.order_by().values("pk").union(far.order_by().values("pk"))).order_by()
    found = []
    # The bound of a register's class of power only ever widens the search.
    of_class = Coalesce("power_class_max_w", "power_class_min_w", Value(0.0))
    for pk, *position, service, declared_w, class_w, eirp_w in rows.values_list(*columns).annotate(
        class_w=of_class, eirp_w=Sum(Greatest(by_power, by_erp))
    ):
        eirp_w = max(eirp_w or 0.0, (declared_w or 0.0) * 10 ** (ASSUMED_GAIN_DBI / 10))
        most_w = max(eirp_w, class_w * 10 ** (ASSUMED_GAIN_DBI / 10))
        limit_m = max(within_m, evaluated_m + one_watt_m * math.sqrt(most_w))
        if not eirp_w and service in (Service.RADIO, Service.TV):
            limit_m = max(limit_m, UNKNOWN_BROADCAST_M)
        if distance_m(latitude, longitude, *position) <= limit_m:
            found.append(pk)
    return found


def _reach_of_one_watt_m(regime: Regime) -> float:
    """At 100 MHz, in the band with the lowest limits."""
    carrier = Carrier(100.0, Pattern(Cut.flat(), Cut.flat()), power_w=1.0, gain_dbi=0.0)
    return reach_m([Antenna("", 0.0, 0.0, 0.0, 0.0, (carrier,))], regime)


def mark_nplexed(emitters: list[Emitter], applicant: Configuration) -> list[Emitter]:
    """Flag those that share the applicant's antenna system: its host, the host's other guests, and its own guests."""
    system = {applicant.impianto_id, applicant.shares_antennas_with_id or applicant.impianto_id}
    guests = Configuration.objects.filter(shares_antennas_with__in=system, state__in=STATUSES)
    sharing = set(guests.values_list("pk", flat=True))
    return [replace(each, nplexed=each.impianto_id in system or each.configuration_id in sharing) for each in emitters]
