"""A site's field judged by its regime: the index of each check, and each source's share (linee guida, §3 and §8).

Only E is judged. The thresholds for H and S are not exact equivalents (20 V/m is 0.053 A/m, against a limit of 0.05),
but that matters only where measurement is compulsory anyway.
"""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.forecast.antennas import FREE_SPACE_OHM, Antenna, Carrier, Model, in_near_field
from apps.compliance.forecast.field import Channel, Field, Singles, as_points
from apps.compliance.forecast.near_models import length_m
from apps.compliance.forecast.results import CheckValue, Setting, Share, Spot
from apps.compliance.forecast.site import Background, Site
from apps.compliance.forecast.walls import NO_WALL, Wall
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, MIN_FREQUENCY_MHZ, far_field_distance_m
from apps.compliance.law.regimes import Averaging, Check, CheckKind, Place, Regime
from apps.compliance.patterns import Floats
from apps.compliance.validation import require

PLACES = tuple(Place)
# The share of the index under which Allegato C leaves a source alone.
NEGLIGIBLE_INDEX = 0.01
# A measured field holds this far from the probe: across, and up or down.
MEASURED_ACROSS_M, MEASURED_UP_M = 2.0, 1.5


def eirp_w(carrier: Carrier, check: Check) -> float:
    """A carrier's EIRP (P·G) in watts, averaged over the time that the check asks."""
    return carrier.mean_eirp_w(daily=check.averaging is Averaging.DAY)


def index_weight(carrier: Carrier, check: Check) -> float:
    """A carrier's weight in a check's index: P·G / L², with L the threshold of its own band in V/m."""
    return eirp_w(carrier, check) / check.threshold(carrier.frequency_mhz) ** 2


def reach_m(antennas: Sequence[Antenna], regime: Regime, negligible_index: float = NEGLIGIBLE_INDEX) -> float:
    """How far these antennas can still matter: beyond it they add under `negligible_index` to any national check.

    It takes every main beam as pointing at the observer. Compare it with the distance to the nearest place evaluated.
    """
    require("Contributo trascurabile", negligible_index, 0, 1, above_low=True)
    carriers = [carrier for antenna in antennas for carrier in antenna.carriers]
    weight = max(sum(index_weight(carrier, check) for carrier in carriers) for check in regime.checks(Place.DWELLING))
    return math.sqrt(FREE_SPACE_OHM * weight / negligible_index)


def fitted_zone_m(antenna: Antenna) -> float:
    """Where the near field ends, by the model's length wherever the declared one is missing or too short."""
    declared_m = 1.01 * (antenna.size_m or 0.0)  # The model rounds it to three figures.
    lengths_m = ((each.frequency_mhz, min(length_m(antenna, each), 1000.0)) for each in antenna.carriers)
    return max([antenna.near_field_m, *(far_field_distance_m(mhz, m) for mhz, m in lengths_m if m > declared_m)])


def residual_vm(site: Site, background: Background) -> float:
    """The part of a reading that the forecast does not already hold.

    The sources on air are taken off at their 24-hour powers, the lower ones, and only within the probe's band. The
    applicant's proposed antennas were not on air, so they never are.
    """
    changed = {antenna.source for antenna in site.replaced} | {site.applicant}
    present = (*site.replaced, *(antenna for antenna in site.antennas if antenna.source not in changed))
    field = Field([antenna for antenna in present if antenna.source in background.on_air], site.method)

    def heard(_: Antenna, carrier: Carrier) -> float:
        in_band = background.min_frequency_mhz <= carrier.frequency_mhz <= background.max_frequency_mhz
        return min(carrier.mean_eirp_w(daily=True), carrier.mean_eirp_w()) if in_band else 0.0

    modelled = float(field.sums([background.x], [background.y], [background.z], field.weights([heard]))[0, 0])
    return math.sqrt(max(background.e_vm**2 - modelled, 0.0))


def lowest_threshold_vm(check: Check, low_mhz: float = MIN_FREQUENCY_MHZ, high_mhz: float = MAX_FREQUENCY_MHZ) -> float:
    """What a field of unknown frequency within this band must be set against."""
    inside = (band.up_to_mhz for band in check.bands if low_mhz <= band.up_to_mhz <= high_mhz)
    return min(check.threshold(frequency_mhz) for frequency_mhz in (low_mhz, high_mhz, *inside))


@dataclass(frozen=True)
class Where:
    """What a point belongs to. `transmission` is the power that its walls let through, up to 400 MHz and above."""

    setting: Setting
    place: Place
    ground_m: float | None = None
    transmission: tuple[float, float] = (1.0, 1.0)
    key: str | None = None
    name: str = ""
    floor: int | None = None
    sensitive: bool = False


@dataclass(frozen=True)
class Indices:
    """The applicant's part of the index at some points, and that of the others.

    Each is indexed [check, point], and is zero where a check does not apply. `others` includes the background.
    """

    applicant: Singles
    others: Singles


class Exposure:
    """Evaluates a site's checks at any points. `checks` holds every check of the regime, the national ones first.

    With `near` it uses the near-field model. With that or with `fitted`, an antenna's near field ends at `zone_m` by
    the length that the model uses, and else by the declared one.
    """

    def __init__(self, site: Site, *, near: bool = False, fitted: bool = False) -> None:
        self.site = site
        zones_m = {id(each): fitted_zone_m(each) if near or fitted else each.near_field_m for each in site.antennas}
        self.zone_m: Callable[[Antenna], float] = lambda antenna: zones_m[id(antenna)]
        self.field = Field(site.antennas, site.method, near=near)
        self.cautious_field = self.field.with_model(Model.CAUTIOUS)
        by_place = [site.regime.checks(place, site.options) for place in PLACES]
        found = dict.fromkeys(check for checks in by_place for check in checks)
        self.checks = sorted(found, key=lambda check: check.kind is CheckKind.LOCAL)
        self.national = sum(check.kind is not CheckKind.LOCAL for check in self.checks)
        self.applies = np.array([[check in checks for checks in by_place] for check in self.checks])

        # Of several readings, each check takes the one that weighs most on it, at every point of the site.
        residuals = [(residual_vm(site, each), each) for each in site.backgrounds]
        self.background_vm = max((e_vm for e_vm, _ in residuals), default=None)
        self._background = [
            max(
                (
                    ((e_vm / lowest_threshold_vm(check, each.min_frequency_mhz, each.max_frequency_mhz)) ** 2, e_vm)
                    for e_vm, each in residuals
                ),
                default=(0.0, 0.0),
            )
            for check in self.checks
        ]
        frequencies = {carrier.frequency_mhz for antenna in site.antennas for carrier in antenna.carriers}
        self._thresholds_vm = [min(map(check.threshold, frequencies)) for check in self.checks]

        # The attention value and the quality objective are the same sum, which is computed once.
        sums = {(check.averaging, check.bands): check for check in self.checks}
        self._sum_of_check = np.array([list(sums).index((check.averaging, check.bands)) for check in self.checks])
        applicant = {source for source in site.sources if source == site.applicant}
        sides = (applicant, set(site.sources) - applicant)
        self._weights = self.field.weights([index_of(side, check) for side in sides for check in sums.values()])

    def indices(
        self,
        x: Floats,
        y: Floats,
        z: Floats,
        places: NDArray[np.intp],
        walls: Singles | None,
        *,
        cautious: bool = False,
    ) -> Indices:
        """The index of every check at each point, split between the applicant and the others.

        `places` are positions in `PLACES`, and `walls` is as in `Field.sums`.
        """
        field = self.cautious_field if cautious else self.field
        applicant, others = np.split(field.sums(x, y, z, self._weights, walls=walls), 2)
        applies = self.applies.take(places, axis=1)
        background = np.array([[index] for index, _ in self._background], np.float32)
        applicant, others = applicant[self._sum_of_check], others[self._sum_of_check] + background
        if self.site.measured:
            near, _squared, (own, rest) = self._shortfalls(field, x, y, z, walls)
            applicant[:, near] += own
            others[:, near] += rest
        return Indices(applicant * applies, others * applies)

    def _shortfalls(
        self, field: Field, x: Floats, y: Floats, z: Floats, walls: Singles | None
    ) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The points at a measured field, and how far the model falls short of it there: in (V/m)², and in index.

        Both are indexed [the applicant or the others, check, point].
        """
        site, (x, y, z) = self.site, (np.ravel(each) for each in (x, y, z))
        zones = [
            np.flatnonzero((np.hypot(x - at.x, y - at.y) <= MEASURED_ACROSS_M) & (np.abs(z - at.z) < MEASURED_UP_M))
            for at in site.measured
        ]
        near = np.unique(np.concatenate(zones))
        least = np.zeros((2, len(self.checks), len(near)))
        if not len(near):
            return near, least, least
        for at, zone in zip(site.measured, zones, strict=True):
            shares = [at.daily_share if check.averaging is Averaging.DAY else 1.0 for check in self.checks]
            known = np.array([[at.applicant_vm**2 * share for share in shares], [at.others_vm**2] * len(shares)])
            inside = np.searchsorted(near, zone)
            least[:, :, inside] = np.maximum(least[:, :, inside], known[:, :, None])
        through = None if walls is None else walls[:, near]
        modelled = field.sums(x[near], y[near], z[near], self._squared_by_side, walls=through).reshape(least.shape)
        modelled[1] += [[e_vm**2] for _, e_vm in self._background]
        squared = np.maximum(least - modelled, 0.0)
        own_mhz = [carrier.frequency_mhz for antenna in site.own_antennas for carrier in antenna.carriers]
        thresholds_vm = [
            [min(map(check.threshold, own_mhz)) for check in self.checks],
            [lowest_threshold_vm(check) for check in self.checks],
        ]
        return near, squared, squared / np.square(thresholds_vm)[:, :, None]

    @cached_property
    def _squared_by_side(self) -> Singles:
        own = {source for source in self.site.sources if source == self.site.applicant}
        sides = (own, set(self.site.sources) - own)
        return self.field.weights([_squared_field_of(side, check) for side in sides for check in self.checks])

    def highest(self, indices: Indices) -> Singles:
        """At each point, the highest index of the national checks."""
        return (indices.applicant[: self.national] + indices.others[: self.national]).max(axis=0)

    def governing_e_vm(
        self, x: Floats, y: Floats, z: Floats, places: NDArray[np.intp], walls: Singles | None
    ) -> Floats:
        """At each point, the field at the powers of the national check with the highest index."""
        indices = self.indices(x, y, z, places, walls)
        governing = (indices.applicant + indices.others)[: self.national].argmax(axis=0)
        weights = self.field.weights([_squared_field_of(set(self.site.sources), check) for check in self.checks])
        squared = self.field.sums(x, y, z, weights, walls=walls) + [[e_vm**2] for _, e_vm in self._background]
        if self.site.measured:
            near, lacking, _index = self._shortfalls(self.field, x, y, z, walls)
            squared[:, near] += lacking.sum(axis=0)
        return np.sqrt(squared[governing, np.arange(len(x))])

    @cached_property
    def _weights_by_source(self) -> Singles:
        """A channel for each check and source in turn: first of the index, then of the squared field."""
        sources = self.site.sources
        totals = [channel(set(sources), check) for channel in (index_of, _squared_field_of) for check in self.checks]
        owners = np.repeat([antenna.source for antenna in self.site.antennas], np.diff(self.field.tables.first_lobe))
        owned = owners[:, None] == np.array(sources)
        return (self.field.weights(totals)[:, :, None] * owned[:, None, :]).reshape(len(owners), -1)

    def spots(self, points: Floats, wheres: Sequence[Where], chosen: Sequence[int | None] = ()) -> list[Spot]:
        """Work out each point in full.

        `chosen` names, by position in `checks`, the check to report instead of the highest.
        """
        if not len(points):
            return []
        site, sources, (x, y, z) = self.site, self.site.sources, points.T
        places = np.array([PLACES.index(where.place) for where in wheres])
        walls = np.array([where.transmission for where in wheres], np.float32).T
        sums = self.field.sums(x, y, z, self._weights_by_source, walls=walls).astype(np.float64)
        by_source, squared = sums.reshape(2, len(self.checks), len(sources), -1).transpose(0, 3, 1, 2)
        background_index, background_vm = np.tile(np.array(self._background).T[:, None, :], (1, len(points), 1))
        if site.measured and site.applicant is not None:
            at, lacking, index = self._shortfalls(self.field, x, y, z, walls)
            by_source[at, :, sources.index(site.applicant)] += index[0].T
            squared[at, :, sources.index(site.applicant)] += lacking[0].T
            background_index[at] += index[1].T
            background_vm[at] = np.sqrt(background_vm[at] ** 2 + lacking[1].T)
        totals = (by_source.sum(axis=2) + background_index).tolist()
        fields_vm = np.sqrt(squared.sum(axis=2) + background_vm**2).tolist()
        cautious = self.highest(self.indices(x, y, z, places, walls, cautious=True)).tolist()
        near = in_near_field(site.antennas, points, self.zone_m)
        ground_m = site.ground_at(x, y).tolist()

        spots = []
        for i, where in enumerate(wheres):
            values = {
                c: CheckValue(check.kind, check.label, check.averaging, self._thresholds_vm[c], e_vm, index)
                for c, (check, e_vm, index) in enumerate(zip(self.checks, fields_vm[i], totals[i], strict=True))
                if self.applies[c, places[i]]
            }
            highest, governing = max((value.index, c) for c, value in values.items() if c < self.national)
            shown = chosen[i] if chosen else None
            shown = governing if shown is None else shown
            parts: list[tuple[str | None, float, float]] = list(
                zip(sources, np.sqrt(squared[i, shown]).tolist(), by_source[i, shown].tolist(), strict=True)
            )
            if self.background_vm is not None or background_vm[i, shown]:
                parts.append((None, float(background_vm[i, shown]), float(background_index[i, shown])))
            parts.sort(key=lambda part: -part[2])
            total = values[shown].index or 1.0
            spots.append(
                Spot(
                    x=float(x[i]),
                    y=float(y[i]),
                    z=float(z[i]),
                    height_m=float(z[i]) - (ground_m[i] if where.ground_m is None else where.ground_m),
                    setting=where.setting,
                    place=where.place,
                    key=where.key,
                    name=where.name,
                    floor=where.floor,
                    sensitive=where.sensitive,
                    check=values[shown],
                    checks=tuple(values.values()),
                    shares=tuple(Share(source, e_vm, index, index / total) for source, e_vm, index in parts),
                    near_field=bool(near[i]),
                    cautious_index=max(cautious[i], highest),
                )
            )
        return spots


def index_of(sources: Container[str], check: Check) -> Channel:
    """The channel that sums these sources' contributions to a check."""
    return lambda antenna, carrier: index_weight(carrier, check) if antenna.source in sources else 0.0


def _squared_field_of(sources: Container[str], check: Check) -> Channel:
    return lambda antenna, carrier: eirp_w(carrier, check) if antenna.source in sources else 0.0


def evaluate_points(
    site: Site, points: ArrayLike, place: Place = Place.DWELLING, wall: Wall = NO_WALL, *, near: bool = False
) -> tuple[Spot, ...]:
    """Every check and every source's share at each [x, y, z], for instance to compare with a measurement.

    With `near` they are by the near-field model.
    """
    array = as_points(points)
    where = Where(Setting.POINT, Place(place), transmission=wall.transmission(site.rules_day))
    return tuple(Exposure(site, near=near).spots(array, [where] * len(array)))
