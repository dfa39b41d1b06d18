"""Sites whose field can be worked out by hand, placed by metres east and north of the world's site."""

import math
from datetime import date

from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.catasto.models import (
    Antenna,
    AntennaPattern,
    Building,
    BuildingSet,
    Carrier,
    Configuration,
    Impianto,
    Receptor,
    Site,
)
from apps.compliance.forecast import Roof
from apps.compliance.patterns import Cut, Pattern
from apps.forecasts.models import Forecast, ShareIncrease, SpectrumShare
from apps.forecasts.services.assessments import request_assessment, request_site_forecast, request_with_rule
from apps.forecasts.services.batches import start_batch
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.services.variants import request_variant
from apps.forecasts.snapshots.question import Change, PlaceRule
from apps.formats.patterns import write_msi
from apps.jobs.runner import run_all
from tests.world import LATITUDE, LONGITUDE, at, once

# Metres in a degree at the world's latitude, from the radii of curvature of GRS80.
_W = math.sqrt(1 - 0.00669438002290 * math.sin(math.radians(LATITUDE)) ** 2)
NORTH_M = math.radians(6378137 * (1 - 0.00669438002290) / _W**3)
EAST_M = math.radians(6378137 / _W * math.cos(math.radians(LATITUDE)))


def degrees(east_m, north_m):
    return LATITUDE + north_m / NORTH_M, LONGITUDE + east_m / EAST_M


def stored_pattern(pattern, gestore=None):
    row = AntennaPattern(name=pattern.name, gestore=gestore, data=pattern.to_json(), gain_dbi=pattern.gain_dbi)
    row.store(write_msi(pattern), "diagramma.msi")
    row.save()
    return row


@once
def isotropic(world):
    """0 dBi everywhere: E = √(30·P) / d."""
    return stored_pattern(Pattern(Cut.flat(), Cut.flat(), 0.0, 900.0, "Isotropa"))


@once
def lopsided(world):
    """10 dBi ahead; 10 dB down on its right, 20 dB down on its left, 30 dB behind; the same at every elevation."""
    horizontal = Cut.from_points([0, 90, 180, 270], [0, 10, 30, 20])
    return stored_pattern(Pattern(horizontal, Cut.flat(), 10.0, 900.0, "Asimmetrica"))


def make_site(world, east_m=0, north_m=0, altitude_m=240, name=None, comune=None):
    name = name or f"Sito {east_m} {north_m}"
    position = at(*degrees(east_m, north_m))
    return Site.objects.create(name=name, comune=comune or world.comune, ground_altitude_m=altitude_m, **position)


def make_configuration(world, site=None, *, state="active", impianto=None, antenna=None, **options):
    """One antenna at 31.5 m, the height of a body on the tenth floor, with one carrier: isotropic unless told."""
    owner = {"gestore": options.pop("gestore", world.gestore), "service": options.pop("service", "mobile")}
    name = options.pop("name", f"Impianto {Impianto.objects.count() + 1}")
    impianto = impianto or Impianto.objects.create(site=site or world.site, name=name, **owner)
    active_from = date(2020, 1, 1) if state == "active" else None
    configuration = Configuration.objects.create(impianto=impianto, state=state, active_from=active_from)
    mast = {"label": "A", "size_m": 1.0, "height_m": 31.5, "azimuth_deg": 0, **(antenna or {})}
    carrier = {"frequency_mhz": 900, "power_w": 1000, "pattern": isotropic(world), **options}
    Carrier.objects.create(antenna=Antenna.objects.create(configuration=configuration, **mast), **carrier)
    return configuration


def make_receptor(world, east_m, north_m, floors=11, name=None, **fields):
    position = at(*degrees(east_m, north_m))
    name = name or f"Casa {east_m} {north_m}"
    return Receptor.objects.create(name=name, comune=world.comune, floors=floors, **position, **fields)


@once
def building_set(world):
    return BuildingSet.objects.create(name="Edifici", west=7, south=45, east=8, north=46)


def make_building(world, west_m, south_m, east_m, north_m, floors=11, **fields):
    (south, west), (north, east) = degrees(west_m, south_m), degrees(east_m, north_m)
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return Building.objects.create(
        building_set=building_set(world),
        footprint={"type": "Polygon", "coordinates": [ring]},
        latitude=(south + north) / 2,
        longitude=(west + east) / 2,
        **{"height_m": 3 * floors, "floors": floors, **fields},
        west=west,
        south=south,
        east=east,
        north=north,
    )


def result_of(job):
    run_all()
    job.refresh_from_db()
    assert job.failures == []
    return Forecast.objects.get(pk=job.result_id)


def assessed(world, configuration, **options):
    return result_of(request_assessment(world.tecnico, configuration, **options))


def site_forecast(world, site=None, *settings):
    return result_of(request_site_forecast(world.tecnico, site or world.site, *settings))


@once
def proposal(world):
    """The forecast of a new configuration of the world's impianto, with a building 20 m away."""
    make_building(world, 20, -5, 32, 5)
    return assessed(world, make_configuration(world, state="proposed", impianto=world.impianto))


@once
def variant(world):
    return result_of(request_variant(world.tecnico, proposal(world), Change(power_factor=0.5)))


@once
def held_rule(world):
    rule = PlaceRule(proposal(world).results.whole.places[0].key, roof=Roof.TERRACE)
    return result_of(request_with_rule(world.tecnico, proposal(world), rule)).held_rules.get()


@once
def batch(world):
    assert world.impianto
    started = start_batch(world.tecnico)
    run_all()
    return started


@once
def measured(world):
    """`proposal`, with its campaign evaluated."""
    campaign = make_campaign(world.tecnico, proposal(world))
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 2.0})
    evaluate(world.tecnico, campaign)
    return proposal(world)


@once
def share(world):
    """It begins in the future, so that it changes no forecast."""
    return SpectrumShare.objects.create(gestore=world.gestore, valid_from=date(2090, 1, 1), percent=25, source="Prova")


@once
def share_increase(world):
    days = {"starts_on": date(2090, 1, 1), "ends_on": date(2090, 6, 30)}
    return ShareIncrease.objects.create(gestore=world.gestore, site=world.site, percent=40, reason="Fiera", **days)
