"""Impianti and their radio data. Each has one configuration on air."""

import random
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration, Impianto
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.patterns import Pattern
from apps.compliance.synthetic_patterns import omni, sector_panel
from apps.formats.patterns import write_msi
from benchmarks.region.generator.paper import stored_file
from benchmarks.region.generator.places import Place
from benchmarks.region.generator.rows import Row, Rows
from benchmarks.region.generator.territory import Territory

CARRIERS_PER_SITE = 10
BANDS = ((796.0, "lte"), (940.0, "gsm"), (1840.0, "lte"), (2140.0, "umts"), (2650.0, "lte"), (3680.0, "nr"))
TILTS_DEG = (2.0, 4.0, 6.0, 8.0)
BEAMWIDTHS_DEG = (60.0, 65.0, 85.0)
BROADCAST = {"radio": ("fm", 88.0, 108.0), "tv": ("dvb", 474.0, 690.0)}


@dataclass(frozen=True)
class Plant:
    impianto: Row
    place: Place
    gestore: Row
    spec: RadioSpec


def add_impianti(rows: Rows, rng: random.Random, territory: Territory, places: list[Place]) -> list[Plant]:
    """Hills carry several broadcasters, other sites one to three mobile gestori with three sectors each."""
    panels = {
        (gestore.id, mhz, tilt_deg, width_deg): _add_pattern(
            rows, sector_panel(frequency_mhz=mhz, tilt_deg=tilt_deg, horizontal_beamwidth_deg=width_deg), gestore.id
        )
        for gestore in territory.mobile
        for mhz, _technology in BANDS
        for tilt_deg in TILTS_DEG
        for width_deg in BEAMWIDTHS_DEG
    }
    stacks = {service: _add_pattern(rows, omni(frequency_mhz=band[1]), None) for service, band in BROADCAST.items()}
    plants: list[Plant] = []
    carriers = 0
    for number, place in enumerate(places, 1):
        if place.is_hill:
            gestori = rng.sample(territory.broadcasters, rng.randint(4, 14))
        else:
            gestori = rng.sample(territory.mobile, rng.choices((1, 2, 3), (70, 22, 8))[0])
        for gestore in gestori:
            if place.is_hill:
                service = rng.choice(("radio", "radio", "tv"))
                spec = _broadcast(rng, service, stacks[service])
            else:
                bands = rng.randint(2, 4) if carriers < CARRIERS_PER_SITE * number else rng.randint(1, 2)
                service, spec = "mobile", _sectors(rng, bands, gestore, panels)
            carriers += spec.carrier_count
            impianto = rows.add(
                Impianto,
                site_id=place.site.id,
                gestore_id=gestore.id,
                name=f"{place.site.name} {gestore.name}",
                code=f"{place.town.comune.province_code}{len(plants) + 1:05}",
                service=service,
            )
            plants.append(Plant(impianto, place, gestore, spec))
    return plants


def _add_pattern(rows: Rows, pattern: Pattern, gestore_id: int | None) -> Row:
    figures = {"gain_dbi": pattern.gain_dbi, "frequency_mhz": pattern.frequency_mhz}
    file = stored_file(write_msi(pattern), "diagramma.msi")
    return rows.add(AntennaPattern, name=pattern.name, gestore_id=gestore_id, data=pattern.to_json(), **figures, **file)


def _sectors(rng: random.Random, count: int, gestore: Row, panels: dict[Any, Row]) -> RadioSpec:
    bands, width_deg = sorted(rng.sample(BANDS, count)), rng.choice(BEAMWIDTHS_DEG)
    height_m, first_deg = float(rng.randint(24, 40)), float(rng.randrange(0, 120, 5))
    antennas = []
    for sector in range(3):
        tilt_deg = rng.choice(TILTS_DEG)
        carriers = tuple(
            CarrierSpec(
                frequency_mhz=mhz + 5 * (gestore.id % 4),
                technology=technology,
                power_w=float(rng.randrange(15, 65, 5)),
                gain_dbi=17.0,
                electrical_tilt_deg=tilt_deg,
                pattern_id=panels[gestore.id, mhz, tilt_deg, width_deg].id,
            )
            for mhz, technology in bands
        )
        azimuth_deg = first_deg + 120 * sector
        antennas.append(AntennaSpec(str(sector + 1), "Pannello", 1.4, height_m, azimuth_deg, carriers=carriers))
    return RadioSpec(tuple(antennas))


def _broadcast(rng: random.Random, service: str, pattern: Row) -> RadioSpec:
    technology, lowest_mhz, highest_mhz = BROADCAST[service]
    carrier = CarrierSpec(
        frequency_mhz=round(rng.uniform(lowest_mhz, highest_mhz), 1),
        technology=technology,
        power_w=float(rng.choice((100, 250, 500, 1000, 2000, 5000))),
        gain_dbi=pattern.gain_dbi,
        pattern_id=pattern.id,
    )
    antenna = AntennaSpec("1", "Cortina", 6.0, float(rng.randint(30, 80)), 0.0, carriers=(carrier,))
    return RadioSpec((replace(antenna, east_m=float(rng.randint(-40, 40)), north_m=float(rng.randint(-40, 40))),))


def add_configuration(rows: Rows, plant: Plant, state: str, **columns: date | bool | None) -> Row:
    configuration = rows.add(Configuration, impianto_id=plant.impianto.id, state=state, **columns)
    for antenna in plant.spec.antennas:
        figures = {name: value for name, value in vars(antenna).items() if name != "carriers"}
        antenna_id = rows.add(Antenna, configuration_id=configuration.id, **figures).id
        for carrier in antenna.carriers:
            rows.add(Carrier, antenna_id=antenna_id, **vars(carrier))
    return configuration
