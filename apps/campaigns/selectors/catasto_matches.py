"""Measured carriers beside what the catasto declared on the day. It only proposes: the technician confirms."""

from collections import defaultdict
from dataclasses import dataclass

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, NarrowbandReading, Source
from apps.catasto.models import Carrier, Configuration, Impianto, Site, Technology
from apps.compliance.labels import Labelled
from apps.compliance.law.quantities import far_field_distance_m, is_near_field
from apps.formats.geo.coordinates import distance_m
from apps.formats.readers.narrowband import loose_key

CHANNEL_MHZ = {
    Technology.AM: 0.009,
    Technology.FM: 0.1,
    Technology.GSM: 0.2,
    Technology.DAB: 1.5,
    Technology.UMTS: 5.0,
    Technology.LTE: 5.0,
    Technology.NR: 10.0,
    Technology.DVB: 8.0,
}
"""The width searched around a declared carrier that states no bandwidth."""

MAX_RADIUS_M = 20_000


class Standing(Labelled):
    """How a measured carrier stands against what the catasto declares."""

    DECLARED = "declared", "Dichiarata"
    PROPOSED = "proposed", "Da confermare"
    AMBIGUOUS = "ambiguous", "Più impianti possibili"
    UNVERIFIABLE = "unverifiable", "Frequenze assenti nel catasto"
    UNDECLARED = "undeclared", "Non dichiarata"


@dataclass(frozen=True)
class Candidate:
    """An impianto that a measured carrier may belong to.

    `frequency_mhz` is None for an impianto that matches by name alone. `distance_m` is from the campaign's site.
    """

    impianto: Impianto
    distance_m: float
    frequency_mhz: float | None
    alpha24: float | None


@dataclass(frozen=True)
class Match:
    """The readings of one source, or of none, at one frequency, over all the campaign's points."""

    source: Source | None
    frequency_mhz: float
    readings: list[NarrowbandReading]
    standing: Standing
    candidates: list[Candidate]

    @property
    def id(self) -> int:
        return self.readings[0].pk


class Declared:
    """The impianti on air on a campaign's day, within `radius_m` of its site or already among its sources."""

    def __init__(self, campaign: Campaign, radius_m: float | None = None) -> None:
        self.site = site = campaign.site
        self.radius_m = radius_m or Agency.current().neighbour_radius_m
        near = [each.pk for each, _ in Site.objects.nearest(site.latitude, site.longitude, self.radius_m)]
        measured = campaign.sources.order_by().values("impianto")
        wanted = Impianto.objects.filter(site__in=near).order_by().values("pk").union(measured)
        on_air = Configuration.objects.on_air(campaign.day).filter(impianto__in=wanted)
        self.impianti = {
            each.pk: each.impianto for each in on_air.select_related("impianto__site", "impianto__gestore")
        }
        self.carriers: dict[int, list[Carrier]] = defaultdict(list)
        for carrier in Carrier.objects.filter(antenna__configuration__in=self.impianti).select_related("antenna"):
            self.carriers[self.impianti[carrier.antenna.configuration_id].pk].append(carrier)

    def at_frequency(self, frequency_mhz: float) -> list[Candidate]:
        """The impianti that declare a carrier at this frequency, nearest first.

        Of an impianto's several sectors, the highest α24 counts, and none if one declares none.
        """
        found = []
        for impianto in self.impianti.values():
            if fitting := [each for each in self.carriers[impianto.pk] if _fits(each, frequency_mhz)]:
                alpha24 = max(each.alpha24 or 1.0 for each in fitting)
                declared_mhz = min((each.frequency_mhz for each in fitting), key=lambda mhz: abs(mhz - frequency_mhz))
                found.append(self._candidate(impianto, declared_mhz, alpha24 if alpha24 < 1 else None))
        return sorted(found, key=lambda each: (each.distance_m, each.impianto.name))

    def named(self, name: str) -> list[Candidate]:
        alike = (each for each in self.impianti.values() if loose_key(name) in map(loose_key, (each.name, each.code)))
        return [self._candidate(impianto, None, None) for impianto in alike]

    def near_field_m(self, latitude: float, longitude: float, height_m: float) -> tuple[Impianto, float] | None:
        """An impianto in whose near field the position seems to lie, and how far that reaches. The ground is level."""
        for impianto in self.impianti.values():
            level_m = distance_m(latitude, longitude, impianto.site.latitude, impianto.site.longitude)
            for carrier in self.carriers[impianto.pk]:
                antenna = carrier.antenna
                slant_m = (level_m**2 + ((antenna.height_m or height_m) - height_m) ** 2) ** 0.5
                if is_near_field(slant_m, carrier.frequency_mhz, antenna.size_m or 0.0):
                    return impianto, far_field_distance_m(carrier.frequency_mhz, antenna.size_m or 0.0)
        return None

    def _candidate(self, impianto: Impianto, frequency_mhz: float | None, alpha24: float | None) -> Candidate:
        there = impianto.site
        away_m = distance_m(self.site.latitude, self.site.longitude, there.latitude, there.longitude)
        return Candidate(impianto, away_m, frequency_mhz, alpha24)


def match_carriers(campaign: Campaign, declared: Declared | None = None) -> list[Match]:
    """Every measured carrier with its standing, by frequency."""
    declared = declared or Declared(campaign)
    groups: dict[tuple[float, int], list[NarrowbandReading]] = defaultdict(list)
    for reading in NarrowbandReading.objects.filter(point__campaign=campaign).select_related(
        "point", "source__impianto"
    ):
        groups[reading.frequency_mhz, reading.source_id or 0].append(reading)
    return [_match(groups[key], declared) for key in sorted(groups)]


def _match(readings: list[NarrowbandReading], declared: Declared) -> Match:
    source, frequency_mhz = readings[0].source, readings[0].frequency_mhz
    candidates = declared.at_frequency(frequency_mhz)
    if source and source.impianto_id:
        on_air = any(impianto.pk == source.impianto_id for impianto in declared.impianti.values())
        if any(each.impianto.pk == source.impianto_id for each in candidates):
            standing = Standing.DECLARED
        elif on_air and not declared.carriers[source.impianto_id]:
            standing = Standing.UNVERIFIABLE
        else:
            standing = Standing.UNDECLARED
        return Match(source, frequency_mhz, readings, standing, candidates)
    if source and not candidates:
        candidates = declared.named(source.name)
    standing = (Standing.UNDECLARED, Standing.PROPOSED, Standing.AMBIGUOUS)[min(len(candidates), 2)]
    return Match(source, frequency_mhz, readings, standing, candidates)


def _fits(carrier: Carrier, frequency_mhz: float) -> bool:
    usual_mhz = CHANNEL_MHZ[Technology.AM if carrier.frequency_mhz <= 30 else Technology.FM]
    width_mhz = carrier.bandwidth_mhz or (
        CHANNEL_MHZ.get(Technology(carrier.technology)) if carrier.technology else None
    )
    return abs(frequency_mhz - carrier.frequency_mhz) < (width_mhz or usual_mhz) / 2 - 1e-9
