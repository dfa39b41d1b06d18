"""The demo's town: buildings, a school, a slope, and the impianti already there. Other stories file dossiers in it."""

import math
import random
from datetime import date
from typing import Any

from apps.catasto.models import Configuration, Impianto, Receptor, Service, Site
from apps.catasto.selectors.buildings import record_of
from apps.catasto.services import geodata
from apps.catasto.services.buildings import save_building
from apps.catasto.services.places import save_receptor, save_site
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.forecast import Roof
from apps.compliance.synthetic_patterns import omni
from apps.formats.geo.coordinates import RDN2008, LocalFrame
from apps.formats.gis.writers import feature, write_geojson
from apps.overview.demo.radio import mobile_spec, synthetic_pattern
from apps.overview.demo.region import LATITUDE, LONGITUDE, Region

# Some 15 km from the other stories' sites. Positions below are metres east and north of the town's square.
FRAME = LocalFrame(LATITUDE - 0.14, LONGITUDE - 0.12)
PLOTS = (
    # By the school. With `mobile_spec` as it comes, at 30 m: compliant.
    ("Campo sportivo", "Via dello Stadio Finto", -150, -130),
    # 25 m west of a ten-floor tower. With `mobile_spec(azimuths_deg=(90, 210, 330))`: over; at half power: to measure.
    ("Parcheggio della Torre", "Via della Torre Finta", 163, 60),
    # Either side of a ten-floor block. With a sector towards it (90° from the first, 270° from the second) each
    # passes alone, and they fail together.
    ("Borgo Nuovo ovest", "Via del Borgo Nuovo Finto 1", 1055, -700),
    ("Borgo Nuovo est", "Via del Borgo Nuovo Finto 9", 1145, -700),
)
# West, south, width, depth, floors, name.
LANDMARKS = (
    (188, 48, 18, 24, 10, "Torre Finta"),
    (-110, -75, 46, 18, 2, "Scuola primaria dell'Esempio"),
    (-250, 60, 50, 22, 4, "Ospedale Immaginario"),
    (-18, 24, 36, 16, 3, "Municipio"),
    (1092, -712, 16, 24, 10, "Condominio di Borgo Nuovo"),
)
NEIGHBOURS = (("Campanile Finto", 40, 210), ("Poggio della Radio", 900, 700), ("Deposito Finto", 1330, -560))


def altitude_m(east_m: float, north_m: float) -> float:
    """The ground's altitude at a position in the town, which rises gently to the north-east, towards a hill."""
    hill = 110 * math.exp(-((east_m - 900) ** 2 + (north_m - 700) ** 2) / 450**2)
    knoll = 9 * math.exp(-((east_m + 60) ** 2 + (north_m - 200) ** 2) / 170**2)
    return 300 + 0.008 * east_m + 0.025 * north_m + hill + knoll


def _filed(east_m: float, north_m: float) -> dict[str, str]:
    latitude, longitude = FRAME.to_geographic(east_m, north_m)
    return {"filed_north": f"{latitude:.6f}", "filed_east": f"{longitude:.6f}"}


def _site(region: Region, name: str, east_m: float, north_m: float, address: str = "") -> Site:
    site = Site(name=name, address=address, comune=region.comune, **_filed(east_m, north_m))
    site.ground_altitude_m = round(altitude_m(east_m, north_m))
    site.locate()
    return site


def plot(region: Region, number: int) -> Site:
    """An unsaved site on one of `PLOTS`, which are free of buildings."""
    name, address, east_m, north_m = PLOTS[number]
    return _site(region, name, east_m, north_m, address)


def declared_at(region: Region, east_m: float, north_m: float, address: str) -> dict[str, Any]:
    """The fields of a draft that stands at a position in the town."""
    filed = {name: text.replace(".", ",") for name, text in _filed(east_m, north_m).items()}
    return {
        "comune": region.comune,
        "address": address,
        "ground_altitude_m": round(altitude_m(east_m, north_m)),
        **filed,
    }


def build(region: Region) -> None:
    """Create the town's buildings, terrain, receptors and existing impianti."""
    _buildings(region)
    _terrain(region)
    for name, place, floors, east_m, north_m in (
        ("Parco giochi dell'Esempio", "frequented", 1, -95, -110),
        ("Piazza Finta", "frequented", 1, 0, 0),
        ("Palazzina Ipotetica", "dwelling", 4, 95, 5),
    ):
        receptor = Receptor(name=name, comune=region.comune, place=place, floors=floors, **_filed(east_m, north_m))
        receptor.under_construction = place == "dwelling"
        save_receptor(region.tecnico, receptor)
    _neighbours(region)


def _buildings(region: Region) -> None:
    scatter = random.Random(381)
    free: list[tuple[float, float]] = [
        *((east, north) for *_names, east, north in (*PLOTS, *NEIGHBOURS)),
        (0, 0),
        (-95, -110),
        (95, 5),
    ]
    free += [(west + width / 2, south + depth / 2) for west, south, width, depth, *_rest in LANDMARKS]
    outlines: list[tuple[list[tuple[float, float]], int, str]] = [
        ([(west, south), (west + width, south), (west + width, south + depth), (west, south + depth)], floors, name)
        for west, south, width, depth, floors, name in LANDMARKS
    ]
    for middle, rows, turn_deg in ((0j, 9, 14), (1100 - 700j, 4, -8)):
        turn = complex(math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg)))
        for column, row in ((column, row) for column in range(-rows, rows + 1) for row in range(-rows, rows + 1)):
            at = complex(41 * column + 9 * (column // 2), 33 * row + 10 * (row // 2))
            half = complex(scatter.uniform(7, 15), scatter.uniform(5, 10))
            centre, density = middle + at * turn, 1.15 - abs(at) / (52 * rows)
            floors = 1 + round(scatter.uniform(0.3, 4.2) * max(density, 0.2))
            if scatter.random() < density + 0.15 and all(abs(centre - complex(*each)) > 42 for each in free):
                corners = (centre + each * turn for each in (-half, half.conjugate(), half, -half.conjugate()))
                outlines.append(([(each.real, each.imag) for each in corners], floors, ""))
    features = (
        feature(
            FRAME.geometry_to_geographic({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}),
            {"piani": floors, "nome": name},
        )
        for ring, floors, name in outlines
    )
    upload = geodata.upload_buildings(region.tecnico, "valfinta.geojson", write_geojson(features), name="Valfinta")
    geodata.request_buildings(region.tecnico, upload, floors_column="piani", name_column="nome")
    hospital = record_of(upload.buildings.get(name="Ospedale Immaginario"))
    hospital.roof, hospital.evidence = Roof.TERRACE.value, "Sopralluogo di esempio: solarium per i degenti."
    save_building(region.tecnico, hospital)


def _terrain(region: Region) -> None:
    cells, step_deg = 170, 0.0002
    south, west = map(float, FRAME.to_geographic(-700, -1500))
    lines = [f"ncols {cells}", f"nrows {cells}", f"xllcenter {west}", f"yllcenter {south}", f"cellsize {step_deg}"]
    longitudes = [west + step_deg * column for column in range(cells)]
    for row in reversed(range(cells)):
        points = zip(*FRAME.to_local([south + step_deg * row] * cells, longitudes), strict=True)
        lines.append(" ".join(f"{altitude_m(*point):.2f}" for point in points))
    grid = "\n".join(lines).encode()
    geodata.import_terrain(region.tecnico, "valfinta.asc", grid, name="Terreno di Valfinta", epsg=RDN2008)


def _neighbours(region: Region) -> None:
    """A mobile site, a radio on the hill that matters from a kilometre away, and a link with no radio data."""
    tower, hill, depot = (save_site(region.tecnico, _site(region, *each)) for each in NEIGHBOURS)

    def equip(impianto: Impianto, spec: RadioSpec) -> Configuration:
        return store_spec(region.tecnico, impianto.configurations.get(), spec)

    mobile = region.impianto(tower, "epsilon", "Epsilon Campanile", Service.MOBILE, active_from=date(2019, 4, 8))
    user = region.gestore_users["epsilon"]
    equip(mobile, mobile_spec(user, height_m=27, azimuths_deg=(60, 180, 300), power_factor=0.7))

    stack = synthetic_pattern(region.gestore_users["alfa"], omni(gain_dbi=9, frequency_mhz=98, tilt_deg=3))
    carrier = CarrierSpec(frequency_mhz=98.4, technology="fm", power_w=9000, pattern_id=stack.pk)
    antenna = AntennaSpec("Cortina FM", "Quattro dipoli", size_m=10, height_m=45, azimuth_deg=0, carriers=(carrier,))
    equip(region.impianto(hill, "alfa", "Alfa Poggio FM", Service.RADIO), RadioSpec((antenna,)))

    region.impianto(depot, "zeta", "Zeta Deposito", Service.LINK)
