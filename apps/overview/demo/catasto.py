"""The demo's register: an imported list of sites, receptors, a village on its slope, and one site with a past."""

import math
import random
from dataclasses import replace
from datetime import date

from apps.catasto.models import Configuration, Impianto, Receptor, RegisterImport, Service
from apps.catasto.services import configurations, geodata, imports, limits
from apps.catasto.services.impianti import register_impianto
from apps.catasto.services.places import save_receptor
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.import_options import Options
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.formats.geo.coordinates import RDN2008, LocalFrame, project
from apps.formats.gis.writers import feature, write_geojson
from apps.overview.demo.radio import mobile_spec
from apps.overview.demo.region import LATITUDE, LONGITUDE, Region

# Some 15 km from the other stories' sites, so that these impianti are no neighbours of theirs.
NORTH_DEG, EAST_DEG = 0.14, 0.14
PLACES = ("Colle", "Poggio", "Piano", "Borgo", "Prato", "Ponte")
KINDS = ("Finto", "Immaginario", "Inventato", "Fittizio", "Ipotetico", "Supposto")
OPERATORS = (
    ("delta", "Telefonia mobile", "4G 5G"),
    ("epsilon", "Telefonia mobile", "2G 4G"),
    ("alfa", "Radio", "FM"),
    ("zeta", "Ponte radio", ""),
    ("gamma", "Televisione", "DVB-T"),
)
HEIGHTS_M = (24.0, 30.0, 18.0, 21.0, 15.0)
HEADER = "Nome;Codice;Gestore;Servizio;Tecnologia;Comune;Provincia;Indirizzo;Est;Nord;Riferimento"
RECEPTORS = (
    ("Scuola dell'Esempio", "dwelling", 2, True),
    ("Condominio Finto", "dwelling", 5, False),
    ("Parco giochi Inventato", "frequented", 1, False),
    ("Casa Immaginaria", "dwelling", 2, False),
)


def build(region: Region) -> None:
    """Create the imported sites, the site with a past, the village and the receptors."""
    spots = _spots()
    _import_register(region, spots)
    _equip_mobile_sites(region)
    _site_with_a_past(region)
    _village(region)
    for number, (latitude, longitude) in enumerate([(LATITUDE + NORTH_DEG, LONGITUDE + EAST_DEG), *spots[:7]]):
        frame = LocalFrame(latitude, longitude)
        for index, (name, place, floors, sensitive) in enumerate(RECEPTORS):
            bearing, range_m = 1.7 * index + number, 90 + 45 * index
            north, east = frame.to_geographic(range_m * math.sin(bearing), range_m * math.cos(bearing))
            receptor = Receptor(name=f"{name} {number + 1}", comune=region.comune, place=place, floors=floors)
            receptor.sensitive, receptor.filed_north, receptor.filed_east = sensitive, f"{north:.6f}", f"{east:.6f}"
            save_receptor(region.tecnico, receptor)


def _spots() -> list[tuple[float, float]]:
    scatter = random.Random(381)
    return [
        (
            LATITUDE + NORTH_DEG + 0.018 * (row + 1) + scatter.uniform(-0.007, 0.007),
            LONGITUDE + EAST_DEG + 0.025 * (column - 2) + scatter.uniform(-0.01, 0.01),
        )
        for row in range(len(PLACES))
        for column in range(len(KINDS))
    ]


def _import_register(region: Region, spots: list[tuple[float, float]]) -> None:
    """A register in Gauss-Boaga, with no radio data, and one row with swapped coordinates, whose fix awaits import."""
    lines = [HEADER]
    for number, spot in enumerate(spots):
        name = f"{PLACES[number % 6]} {KINDS[number // 6]}"
        comune = region.comune if number < 24 else region.neighbour
        north, east = project(*spot, 3004)
        for gestore, service, technology in (OPERATORS[number % 5], *OPERATORS[1:2] * (number % 5 == 0)):
            cells = [f"{name} {gestore.capitalize()}", f"{gestore[:2].upper()}{number + 1:03}"]
            cells += [region.gestori[gestore].name, service, technology, comune.name, "XX", f"Località {name}"]
            cells += [f"{east:.0f}", f"{north:.0f}", f"{100 + number} del {number % 27 + 1}/03/{2005 + number % 18}"]
            lines.append(";".join(cells))
    last = f"Cima Finta Beta;BE001;{region.gestori['beta'].name};Radio;FM;{region.neighbour.name};XX;"
    imports.request_import(region.tecnico, _preview(region, "catasto.csv", [*lines, f"{last};4785000;2292000;"]))
    _preview(region, "righe-corrette.csv", [HEADER, f"{last};2292000;4785000;"])


def _preview(region: Region, filename: str, lines: list[str]) -> RegisterImport:
    source = imports.upload_register(region.tecnico, filename, "\n".join(lines).encode())
    imports.request_preview(region.tecnico, source, Options(mapping=source.options["mapping"], epsg=3004))
    source.refresh_from_db()
    return source


def _equip_mobile_sites(region: Region) -> None:
    """Radio data for the comune's imported mobile impianti, so that a re-evaluation has sites to rank."""
    specs = {region.gestori[name].pk: mobile_spec(region.gestore_users[name]) for name in ("delta", "epsilon")}
    bare = Configuration.objects.filter(impianto__service=Service.MOBILE, impianto__site__comune=region.comune)
    for number, configuration in enumerate(bare.order_by("pk")):
        antennas = specs[configuration.impianto.gestore_id].antennas
        height_m, turn_deg = HEIGHTS_M[number % len(HEIGHTS_M)], 35 * number % 120
        sectors = (
            replace(each, height_m=height_m, azimuth_deg=120.0 * rank + turn_deg, carriers=each.carriers[1::2])
            for rank, each in enumerate(antennas)
        )
        store_spec(region.tecnico, configuration, RadioSpec(tuple(sectors)))


def _site_with_a_past(region: Region) -> None:
    actor = region.tecnico
    site = region.site(
        "Torre del Borgo Finto",
        NORTH_DEG,
        EAST_DEG,
        address="Piazza dell'Esempio",
        ground_altitude_m=420,
        notes="Le chiavi della torre sono in municipio.",
    )

    def register(gestore: str, name: str, service: str, power_w: float, since: date) -> Configuration:
        impianto = Impianto(site=site, gestore=region.gestori[gestore], name=name, service=service)
        return register_impianto(actor, impianto, declared_power_w=power_w, active_from=since).configurations.get()

    first = register("delta", "Delta Torre", Service.MOBILE, 120, date(2004, 5, 17))
    second = configurations.propose_configuration(actor, first.impianto)
    store_spec(actor, second, mobile_spec(region.gestore_users["delta"], height_m=34, power_factor=0.5))
    configurations.authorise_configuration(region.comune_user, second, date(2021, 3, 8), "Autorizzazione n. 12/2021")
    configurations.activate_configuration(actor, second, date(2021, 6, 1))

    radio = register("beta", "Beta Torre FM", Service.RADIO, 500, date(1999, 1, 2))
    limit = limits.impose_power_limit(
        region.comune_user,
        radio,
        factor=0.4,
        allowed_power_w=200,
        reference="Ordinanza n. 7/2001",
        day=date(2001, 4, 2),
    )
    limits.apply_power_limit(actor, limit, date(2001, 5, 14))
    television = register("gamma", "Gamma Torre analogico", Service.TV, 50, date(1999, 1, 2))
    configurations.decommission_configuration(actor, television, date(2011, 11, 7))


def _village(region: Region) -> None:
    frame = LocalFrame(LATITUDE + NORTH_DEG, LONGITUDE + EAST_DEG)
    scatter = random.Random(1998)
    houses = []
    for x in range(-210, 211, 60):
        for y in range(-175, 176, 50):
            right, top = x + scatter.randint(14, 30), y + scatter.randint(10, 20)
            ring = [[x, y], [right, y], [right, top], [x, top], [x, y]]
            outline = frame.geometry_to_geographic({"type": "Polygon", "coordinates": [ring]})
            houses.append(feature(outline, {"piani": scatter.randint(1, 4)}))
    upload = geodata.upload_buildings(region.tecnico, "borgo.geojson", write_geojson(houses), name="Borgo Finto")
    geodata.request_buildings(region.tecnico, upload, floors_column="piani")

    cells, step_deg = 41, 0.0004
    west, south = (middle - cells * step_deg / 2 for middle in (frame.longitude, frame.latitude))
    lines = [f"ncols {cells}", f"nrows {cells}", f"xllcorner {west}", f"yllcorner {south}", f"cellsize {step_deg}"]
    for row in range(-20, 21):
        lines.append(" ".join(f"{360 + 60 * math.exp(-(row**2 + column**2) / 150):.1f}" for column in range(-20, 21)))
    geodata.import_terrain(region.tecnico, "colle.asc", "\n".join(lines).encode(), name="Colle Finto", epsg=RDN2008)
