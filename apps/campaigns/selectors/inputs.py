"""From a campaign's rows to the inputs that an evaluation freezes, in a fixed number of queries."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable
from enum import EnumMeta
from typing import Any, get_type_hints

from django.db.models import F

from apps.accounts.models import Agency, User
from apps.campaigns.models import BroadbandReading, Campaign, Instrument, NarrowbandReading, Point, Source
from apps.campaigns.models.campaigns import service_is_mobile
from apps.campaigns.rules.mobile import presumed_operation
from apps.campaigns.selectors.evidence import EvidenceRows
from apps.campaigns.selectors.known_emissions import KnownEmissions
from apps.campaigns.selectors.other_day_means import OtherDayMeans
from apps.campaigns.selectors.recorded_places import RECEPTOR_COLUMNS, stricter_places
from apps.campaigns.snapshots.inputs import (
    BroadbandInputs,
    CampaignInputs,
    CampaignSite,
    NarrowbandInputs,
    Operation,
    PointInputs,
    Prevailing,
    Ruling,
    SourceInputs,
    digest,
)
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Place
from apps.compliance.measurement.mobile_bands import Bands, mobile_bands_on

Row = dict[str, Any]

_NAMES = ("name", "gestore_id", "gestore__name")
_POWERS = ("power_w", "full_power_w", "authorised_power_w")
_SOURCE_COLUMNS = (
    "pk",
    "impianto_id",
    "impianto__service",
    "operation",
    "operation_stated",
    "control_channel_kept_because",
    "power_declared_on",
    "frequencies_mhz",
    *_POWERS,
    *_NAMES,
    *(f"impianto__{name}" for name in _NAMES),
)
_NARROWBAND_COLUMNS = [field.name for field in dataclasses.fields(NarrowbandInputs) if field.name != "source"]
_NARROWBAND_CHOICES = {
    name: kind for name, kind in get_type_hints(NarrowbandInputs).items() if isinstance(kind, EnumMeta)
}
_RULING_COLUMNS = [f"ruling_{field.name}" for field in dataclasses.fields(Ruling)]
_POINT_COLUMNS = (
    "name",
    "description",
    "receptor_id",
    "latitude",
    "longitude",
    "floor_height_m",
    "near_field",
    "broadband_uncertainty_db",
    "narrowband_uncertainty_db",
    "notes",
)


class Rows:
    """The rows of many campaigns, read together: a batch spends most of its time building queries."""

    def __init__(self, campaigns: Iterable[Campaign]) -> None:
        self.campaigns = {campaign.pk: campaign for campaign in campaigns}
        ids = list(self.campaigns)
        self.options = Agency.current().rule_options()
        self.instruments: dict[int, list[Instrument]] = defaultdict(list)
        instrument: Any
        for instrument in Instrument.objects.filter(campaigns__in=ids).annotate(used_in=F("campaigns")):
            self.instruments[instrument.used_in].append(instrument)
        self.technicians = _by("campaigns", User.objects.filter(campaigns__in=ids), "name")
        self.sources = _by("campaign_id", Source.objects.filter(campaign__in=ids), *_SOURCE_COLUMNS)
        points = Point.objects.filter(campaign__in=ids)
        columns = ("pk", "place", "comune_id", "comune__name", "repeats", "gone_reason", *RECEPTOR_COLUMNS)
        self.points = _by("campaign_id", points, *columns, *_POINT_COLUMNS, *_RULING_COLUMNS)
        self.recorded_places = stricter_places(row for rows in self.points.values() for row in rows)
        broadband = BroadbandReading.objects.filter(point__campaign__in=ids).order_by("quantity", "height_m")
        self.broadband = _by("point_id", broadband, "quantity", "height_m", "value", "instrument_id")
        narrowband = NarrowbandReading.objects.filter(point__campaign__in=ids)
        self.narrowband = _by("point_id", narrowband, "source_id", *_NARROWBAND_COLUMNS)
        impianti = (row["impianto_id"] for rows in self.sources.values() for row in rows)
        self.emissions = KnownEmissions(self.campaigns.values(), impianti)
        self.other_means = OtherDayMeans(self.campaigns.values())
        self.evidence = EvidenceRows(ids, (each for listed in self.instruments.values() for each in listed))

    @classmethod
    def of(cls, campaign_ids: Iterable[int]) -> "Rows":
        """Read the rows of the campaigns with these ids.

        The campaigns, with their revisions, are read first, so whatever changes meanwhile leaves the result stale.
        """
        return cls(Campaign.objects.select_related("site__comune").filter(pk__in=campaign_ids))

    def inputs(self, campaign_id: int) -> CampaignInputs:
        campaign, instruments = self.campaigns[campaign_id], self.instruments[campaign_id]
        site, comune = campaign.site, campaign.site.comune
        bands, measured_mhz = mobile_bands_on(campaign.day), defaultdict(set)
        for point in self.points[campaign_id]:
            for reading in self.narrowband[point["pk"]]:
                measured_mhz[reading["source_id"]].add(reading["frequency_mhz"])
        sources = {row["pk"]: _source(row, measured_mhz[row["pk"]], bands) for row in self.sources[campaign_id]}
        inputs = CampaignInputs(
            campaign_id=campaign_id,
            title=str(campaign),
            day=campaign.day,
            site=CampaignSite(
                site.pk,
                site.name,
                site.address,
                comune.pk,
                comune.name,
                comune.province_code,
                site.latitude,
                site.longitude,
            ),
            options=self.options,
            regime_id=campaign.regime_id or None,
            purpose=str(Campaign.Purpose(campaign.purpose).label),
            requested_by=campaign.requested_by,
            request=campaign.request,
            notes=campaign.notes,
            technicians=tuple(row["name"] for row in self.technicians[campaign_id]),
            sources=(*sources.values(), *self.emissions.unlisted(campaign, sources.values(), bands)),
            points=tuple(
                PointInputs(
                    key=str(row["pk"]),
                    place=Place(row["place"]),
                    comune_id=row["comune_id"] or comune.pk,
                    comune_name=row["comune__name"] or comune.name,
                    broadband=tuple(_broadband(each, instruments) for each in self.broadband[row["pk"]]),
                    narrowband=tuple(_narrowband(each, sources, instruments) for each in self.narrowband[row["pk"]]),
                    ruling=_ruling(row),
                    recorded_place=self.recorded_places.get(row["pk"]),
                    **{name: row[name] for name in _POINT_COLUMNS},
                )
                for row in self.points[campaign_id]
            ),
            mobile_bands_mhz=bands,
            weighs_day_means=True,
        )
        inputs = dataclasses.replace(inputs, known_carriers=tuple(self.emissions.known_carriers(inputs)))
        evidence = self.evidence.evidence(inputs, instruments)
        repeated = {str(row["pk"]): row["repeats"] for row in self.points[campaign_id]}
        flags = (*evidence.flags, *self.other_means.flags(dataclasses.replace(inputs, evidence=evidence), repeated))
        return dataclasses.replace(inputs, evidence=dataclasses.replace(evidence, flags=flags))


def load(campaign_id: int) -> Campaign:
    """The campaign as it is now, with what `gather` needs of its site."""
    return Campaign.objects.select_related("site__comune").get(pk=campaign_id)


def gather(campaign: Campaign) -> CampaignInputs:
    """The inputs that an evaluation of the campaign would freeze now."""
    return Rows([campaign]).inputs(campaign.pk)


def fingerprint(campaign_id: int) -> tuple[int, str]:
    """The revision and the digest of the inputs that an evaluation made now would have."""
    campaign = load(campaign_id)
    return campaign.revision, digest(gather(campaign).to_json())


def narrowband_inputs(reading: NarrowbandReading) -> NarrowbandInputs:
    """A narrowband reading's row as the value that an evaluation freezes."""
    values = {name: getattr(reading, name) for name in _NARROWBAND_COLUMNS}
    return _frozen_reading(reading.source.key if reading.source else None, values)


def _frozen_reading(source: str | None, values: Row) -> NarrowbandInputs:
    chosen: Row = {name: kind(values[name]) for name, kind in _NARROWBAND_CHOICES.items()}
    return NarrowbandInputs(source, **(values | chosen))


def _by(parent: str, rows: Any, *columns: str) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in rows.values(parent, *columns):
        grouped[row[parent]].append(row)
    return grouped


def _source(row: Row, measured_mhz: set[float], bands: Bands) -> SourceInputs:
    name, gestore_id, gestore_name = (row[f"impianto__{name}" if row["impianto_id"] else name] for name in _NAMES)
    source = SourceInputs(
        key=Source.key_of(row["pk"], row["impianto_id"]),
        name=name,
        impianto_id=row["impianto_id"],
        gestore_id=gestore_id,
        gestore_name=gestore_name or "",
        operation=Operation(row["operation"]),
        frequencies_mhz=tuple(map(float, row["frequencies_mhz"])),
        operation_stated=row["operation_stated"],
        mobile=service_is_mobile(row["impianto__service"]),
        control_channel_lowered=not row["control_channel_kept_because"],
        control_channel_kept_because=row["control_channel_kept_because"],
        power_declared_on=row["power_declared_on"],
        **{name: row[name] for name in _POWERS},
    )
    if not source.is_presumed:
        return source
    operation = presumed_operation(source.mobile, {*source.frequencies_mhz, *measured_mhz}, bands)
    return dataclasses.replace(source, operation=operation)


def _ruling(row: Row) -> Ruling | None:
    prevails, *others = (row[name] for name in _RULING_COLUMNS)
    return Ruling(Prevailing(prevails), *others) if prevails else None


def _broadband(row: Row, instruments: list[Instrument]) -> BroadbandInputs:
    probe_id = row["instrument_id"] or only_probe(instruments, row["quantity"])
    return BroadbandInputs(Quantity(row["quantity"]), row["height_m"], row["value"], probe_id)


def _narrowband(row: Row, sources: dict[int, SourceInputs], instruments: list[Instrument]) -> NarrowbandInputs:
    values, source = {name: row[name] for name in _NARROWBAND_COLUMNS}, sources.get(row["source_id"])
    values["instrument_id"] = row["instrument_id"] or only_antenna(instruments)
    return _frozen_reading(source.key if source else None, values)


def only_probe(instruments: list[Instrument], quantity: str) -> int | None:
    """The probe that a reading of `quantity` with no instrument means. An E probe also shows S."""
    sensed = Quantity.H if quantity == Quantity.H else Quantity.E
    probes = [each for each in instruments if each.kind == Instrument.Kind.PROBE]
    return _only([each for each in probes if each.quantity in (sensed, quantity)])


def only_antenna(instruments: list[Instrument]) -> int | None:
    """The antenna that a narrowband reading with no instrument means."""
    return _only([each for each in instruments if each.kind == Instrument.Kind.ANTENNA])


def _only(instruments: list[Instrument]) -> int | None:
    return instruments[0].pk if len(instruments) == 1 else None
