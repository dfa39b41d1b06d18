"""What the catasto and earlier campaigns say was on air on a campaign's day, for many campaigns at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q

from apps.campaigns.models import Campaign, NarrowbandReading, Source
from apps.campaigns.models.campaigns import service_is_mobile
from apps.campaigns.rules.known_carriers import known_carrier, with_measured
from apps.campaigns.rules.mobile import presumed_operation
from apps.campaigns.snapshots.inputs import CampaignInputs, KnownCarrier, SourceInputs
from apps.catasto.models import Carrier, Configuration, Technology
from apps.compliance.measurement.mobile_bands import Bands
from apps.formats.readers.narrowband import loose_key


class _Heard(NamedTuple):
    """A source at a point of a campaign."""

    day: date
    campaign_id: int
    point_id: int
    impianto_id: int | None


class KnownEmissions:
    """The configurations and the readings at some campaigns' sites, and those of the `impianti` that they list."""

    def __init__(self, campaigns: Collection[Campaign], impianti: Iterable[int | None]) -> None:
        sites, listed = {each.site_id for each in campaigns}, set(filter(None, impianti))
        aired = Configuration.objects.filter(
            Q(impianto__site__in=sites) | Q(impianto__in=listed), state__in=Configuration.AIRED
        )
        self.configurations: dict[int, list[Configuration]] = defaultdict(list)
        self.at_site: dict[int, set[int]] = defaultdict(set)
        for each in aired.select_related("impianto__gestore"):
            self.configurations[each.impianto_id].append(each)
            self.at_site[each.impianto.site_id].add(each.impianto_id)
        self.carriers: dict[int, list[tuple[Any, ...]]] = defaultdict(list)
        columns = ("antenna__configuration", "frequency_mhz", "bandwidth_mhz", "technology")
        for pk, *carrier in Carrier.objects.filter(antenna__configuration__in=aired).values_list(*columns):
            self.carriers[pk].append(tuple(carrier))
        self.heard: dict[object, dict[_Heard, set[float]]] = defaultdict(lambda: defaultdict(set))
        self._read_heard(sites, listed | self.configurations.keys(), max((e.day for e in campaigns), default=date.min))

    def _read_heard(self, sites: set[int], impianti: set[int], until: date) -> None:
        """File each reading under its impianto, and under its source's name at its site."""
        sources = Source.objects.filter(
            Q(campaign__site__in=sites) | Q(impianto__in=impianti), campaign__day__lte=until
        )
        readings = NarrowbandReading.objects.filter(Q(e_vm__gt=0) | Q(h_am__gt=0) | Q(s_wm2__gt=0), source__in=sources)
        where = ("source__campaign__day", "source__campaign", "point", "source__impianto")
        whose = ("source__campaign__site", "source__name", "source__impianto__name")
        grouped: dict[tuple[Any, ...], set[float]] = defaultdict(set)
        for row in readings.order_by().values_list("frequency_mhz", *whose, *where):
            grouped[row[1:]].add(row[0])
        for (site_id, name, impianto_name, *place), heard_mhz in grouped.items():
            heard = _Heard(*place)
            for key in filter(None, (heard.impianto_id, (site_id, loose_key(impianto_name or name)))):
                self.heard[key][heard] |= heard_mhz

    def _on_air(self, impianto_id: int | None, day: date) -> Configuration | None:
        aired = self.configurations.get(impianto_id or 0, ())
        return next((e for e in aired if (e.active_from or date.min) <= day < (e.active_until or date.max)), None)

    def unlisted(self, campaign: Campaign, listed: Iterable[SourceInputs], bands: Bands) -> Iterator[SourceInputs]:
        """The site's impianti that were on air and are not among the campaign's sources, each in its presumed state."""
        for impianto_id in sorted(self.at_site[campaign.site_id] - {each.impianto_id for each in listed}):
            if configuration := self._on_air(impianto_id, campaign.day):
                impianto = configuration.impianto
                mobile = service_is_mobile(impianto.service)
                frequencies_mhz = tuple(sorted({each[0] for each in self.carriers[configuration.pk]}))
                yield SourceInputs(
                    key=Source.key_of(0, impianto_id),
                    name=impianto.name,
                    impianto_id=impianto_id,
                    gestore_id=impianto.gestore_id,
                    gestore_name=impianto.gestore.name,
                    operation=presumed_operation(mobile, frequencies_mhz, bands),
                    frequencies_mhz=frequencies_mhz,
                    mobile=mobile,
                    listed=False,
                )

    def known_carriers(self, inputs: CampaignInputs) -> Iterator[KnownCarrier]:
        """Each source's carriers: declared, heard in the campaign, or heard before in the same configuration."""
        bands = inputs.mobile_bands_mhz
        here: dict[str | None, dict[str, set[float]]] = defaultdict(lambda: defaultdict(set))
        for point in inputs.points:
            for reading in point.narrowband:
                if any(reading.values.values()):
                    here[reading.source][point.key].add(reading.frequency_mhz)
        for source in inputs.sources:
            configuration = self._on_air(source.impianto_id, inputs.day)
            declared = [
                known_carrier(source.key, mhz, bands, bandwidth_mhz, gsm=technology == Technology.GSM)
                for mhz, bandwidth_mhz, technology in (self.carriers[configuration.pk] if configuration else ())
            ]
            declared.sort(key=lambda each: (each.reach_mhz, not each.may_be_gsm_traffic))
            earlier = self._heard_before(inputs, source, (configuration and configuration.active_from) or date.min)
            yield from with_measured(source.key, declared, [*here[source.key].values(), *earlier], bands)
        yield from with_measured(None, (), here[None].values(), bands)

    def _heard_before(self, inputs: CampaignInputs, source: SourceInputs, since: date) -> list[tuple[float, ...]]:
        """Where either source is outside the catasto, the same name makes them one."""
        named = self.heard.get((inputs.site.id, loose_key(source.name)), {})
        found = [(each, mhz) for each, mhz in named.items() if not (each.impianto_id and source.impianto_id)]
        found += self.heard.get(source.impianto_id, {}).items()
        now = (inputs.day, inputs.campaign_id)
        return sorted({tuple(sorted(mhz)) for e, mhz in found if since <= e.day and (e.day, e.campaign_id) < now})
