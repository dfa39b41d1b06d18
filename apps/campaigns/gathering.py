"""From a campaign's rows to the inputs that an evaluation freezes, in a fixed number of queries."""

import dataclasses
from collections import defaultdict
from typing import Any

from apps.accounts.models import Agency, User
from apps.campaigns.gathering_evidence import gather_evidence
from apps.campaigns.models import BroadbandReading, Campaign, Instrument, NarrowbandReading, Point, Source
from apps.campaigns.snapshot import (
    BroadbandInputs,
    CampaignInputs,
    NarrowbandInputs,
    Operation,
    PointInputs,
    Scaling,
    SiteInputs,
    SourceInputs,
    digest,
)
from apps.compliance.quantities import Quantity
from apps.compliance.regimes import Place

_NARROWBAND_COLUMNS = [field.name for field in dataclasses.fields(NarrowbandInputs) if field.name != "source"]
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


def load(campaign_id: int) -> Campaign:
    """The campaign as it is now, with what `gather` needs of its site."""
    return Campaign.objects.select_related("site__comune").get(pk=campaign_id)


def gather(campaign: Campaign) -> CampaignInputs:
    site, comune = campaign.site, campaign.site.comune
    instruments = list(Instrument.objects.filter(campaigns=campaign.pk))
    sources = _sources(campaign)
    inputs = CampaignInputs(
        campaign_id=campaign.pk,
        title=str(campaign),
        day=campaign.day,
        site=SiteInputs(
            site.pk,
            site.name,
            site.address,
            comune.pk,
            comune.name,
            comune.province_code,
            site.latitude,
            site.longitude,
        ),
        options=Agency.current().rule_options(),
        regime_id=campaign.regime_id or None,
        purpose=str(Campaign.Purpose(campaign.purpose).label),
        requested_by=campaign.requested_by,
        request=campaign.request,
        notes=campaign.notes,
        technicians=tuple(User.objects.filter(campaigns=campaign.pk).values_list("name", flat=True)),
        sources=tuple(sources.values()),
        points=_points(campaign, sources, instruments),
    )
    return dataclasses.replace(inputs, evidence=gather_evidence(inputs, instruments))


def fingerprint(campaign_id: int) -> tuple[int, str]:
    """The revision and the digest of the inputs that an evaluation made now would have."""
    campaign = load(campaign_id)
    return campaign.revision, digest(gather(campaign).to_json())


def narrowband_inputs(reading: NarrowbandReading) -> NarrowbandInputs:
    values = {name: getattr(reading, name) for name in _NARROWBAND_COLUMNS}
    values["scaling"] = Scaling(reading.scaling)
    return NarrowbandInputs(reading.source.key if reading.source else None, **values)


def _sources(campaign: Campaign) -> dict[int, SourceInputs]:
    powers = ("power_w", "full_power_w", "authorised_power_w")
    names = ("name", "gestore_id", "gestore__name")
    rows = Source.objects.filter(campaign=campaign.pk).values(
        "pk", "impianto_id", "operation", "frequencies_mhz", *powers, *names, *(f"impianto__{name}" for name in names)
    )
    sources = {}
    for row in rows:
        name, gestore_id, gestore_name = (row[f"impianto__{name}" if row["impianto_id"] else name] for name in names)
        sources[row["pk"]] = SourceInputs(
            key=Source.key_of(row["pk"], row["impianto_id"]),
            name=name,
            impianto_id=row["impianto_id"],
            gestore_id=gestore_id,
            gestore_name=gestore_name or "",
            operation=Operation(row["operation"]),
            frequencies_mhz=tuple(map(float, row["frequencies_mhz"])),
            **{name: row[name] for name in powers},
        )
    return sources


def _points(
    campaign: Campaign, sources: dict[int, SourceInputs], instruments: list[Instrument]
) -> tuple[PointInputs, ...]:
    broadband, narrowband = defaultdict(list), defaultdict(list)
    readings = BroadbandReading.objects.filter(point__campaign=campaign.pk).order_by("quantity", "height_m")
    for point_id, quantity, height_m, value, instrument_id in readings.values_list(
        "point_id", "quantity", "height_m", "value", "instrument_id"
    ):
        probe_id = instrument_id or only_probe(instruments, quantity)
        broadband[point_id].append(BroadbandInputs(Quantity(quantity), height_m, value, probe_id))
    antenna = only_antenna(instruments)
    carriers = NarrowbandReading.objects.filter(point__campaign=campaign.pk)
    row: Any
    for row in carriers.values("point_id", "source_id", *_NARROWBAND_COLUMNS):
        point_id, source = row.pop("point_id"), sources.get(row.pop("source_id"))
        row |= {"scaling": Scaling(row["scaling"]), "instrument_id": row["instrument_id"] or antenna}
        narrowband[point_id].append(NarrowbandInputs(source.key if source else None, **row))
    comune = campaign.site.comune
    points = Point.objects.filter(campaign=campaign.pk)
    return tuple(
        PointInputs(
            key=str(row["pk"]),
            place=Place(row["place"]),
            comune_id=row["comune_id"] or comune.pk,
            comune_name=row["comune__name"] or comune.name,
            broadband=tuple(broadband[row["pk"]]),
            narrowband=tuple(narrowband[row["pk"]]),
            **{name: row[name] for name in _POINT_COLUMNS},
        )
        for row in points.values("pk", "place", "comune_id", "comune__name", *_POINT_COLUMNS)
    )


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
