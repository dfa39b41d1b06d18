"""Campaigns for tests, made by the real services."""

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, NarrowbandReading, Point, Source
from apps.campaigns.models.campaigns import service_is_mobile
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import save_narrowband, set_broadband
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Site
from apps.compliance.measurement.mobile_bands import any_within, mobile_bands_on
from tests.cases import CASE_1, GUIDELINE_DAY
from tests.world import LATITUDE, LONGITUDE, SECRET, at, make_impianto, once


def make_site(world, name=f"Monte {SECRET}o"):
    """A site of the world's comune with no impianti, some 5 km north of `world.site`."""
    return Site.objects.create(name=name, comune=world.comune, **at(LATITUDE + 0.05, LONGITUDE))


def make_campaign(world, day=GUIDELINE_DAY, site=None, instruments=(), **fields):
    campaign = Campaign(site=site or make_site(world), day=day, **fields)
    return create_campaign(world.tecnico, campaign, instruments=instruments)


def add_point(world, campaign, name="P1", place="accessible", broadband=None, rows=(), **fields):
    """`broadband` is {height: V/m}; `rows` are (source name or None, MHz, V/m). An unknown name is a new source."""
    site = campaign.site
    point = point_at(site.latitude, site.longitude + 0.001, campaign=campaign, name=name, place=place, **fields)
    save_point(world.tecnico, point)
    if broadband:
        set_broadband(world.tecnico, point, broadband)
    for source, frequency_mhz, e_vm in rows:
        add_at_full_power(world, point, source, frequency_mhz, e_vm)
    return point


def add_at_full_power(world, point, source_name, frequency_mhz, e_vm):
    """A carrier as measured. A mobile one is put on record as already at full power, or it would clear nothing."""
    reading = add_carrier(world, point, source_name, frequency_mhz, e_vm=e_vm)
    impianto = reading.source and reading.source.impianto
    mobile = service_is_mobile(impianto.service if impianto else None)
    if mobile is None:
        mobile = any_within([frequency_mhz], mobile_bands_on(point.campaign.day))
    if mobile and not reading.is_remembered:
        reading.scaling, reading.factors_origin = "none", "Estrapolato dall'analizzatore"
        save_narrowband(world.tecnico, reading)
    return reading


def add_carrier(world, point, source_name, frequency_mhz, **fields):
    source = source_name and source_named(world, point.campaign, source_name)
    reading = NarrowbandReading(point=point, source=source, frequency_mhz=frequency_mhz, **fields)
    return save_narrowband(world.tecnico, reading)


def source_named(world, campaign, name):
    found = next((source for source in campaign.sources.all() if str(source) == name), None)
    return found or save_source(world.tecnico, Source(campaign=campaign, name=name))


def set_trigger(trigger):
    agency = Agency.current()
    agency.trigger = trigger
    agency.save()


def case_campaign(world, case=CASE_1, power_w=1000.0, **fields):
    """The case at a new site, not yet evaluated, with one point "P1" and one impianto of `power_w` for each source.

    The first impianto is `world.gestore`'s, the others are `world.other_gestore`'s.
    """
    if case.trigger != 1:
        set_trigger(case.trigger)
    site = make_site(world)
    for position, name in enumerate(case.names):
        make_impianto(site, world.other_gestore if position else world.gestore, name, declared_power_w=power_w)
    campaign = make_campaign(world, fields.pop("day", case.day), site, **fields)
    add_point(world, campaign, "P1", case.place, rows=case.rows)
    return campaign


def case_evaluation(world, case=CASE_1, **fields):
    return evaluate(world.tecnico, case_campaign(world, case, **fields))


@once
def evaluation(world):
    """The guideline's first case, exceeded, with a broadband reading that agrees."""
    campaign = case_campaign(world)
    set_broadband(world.tecnico, campaign.points.get(), {1.1: 27.0, 1.9: 28.0})
    return evaluate(world.tecnico, campaign)


def campaign(world):
    return Campaign.objects.get(pk=evaluation(world).campaign_id)


def point(world):
    return Point.objects.filter(campaign=evaluation(world).campaign_id).first()
