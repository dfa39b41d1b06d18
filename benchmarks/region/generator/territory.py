"""Provinces, comuni, gestori and users. A larger region has more provinces, each as dense as the others."""

import math
import random
from dataclasses import dataclass

from apps.accounts.models import Agency, Body, Comune, Gestore, User
from apps.accounts.roles import Role
from benchmarks.region.generator.rows import Row, Rows

PROVINCES, COMUNI_PER_PROVINCE, PROVINCE_SIDE_M = 10, 120, 50_000
CAPITAL_SHARE, CAPITAL_SPREAD_M = 0.3, 2_500
REGION = "Regione di prova"
METRES_PER_DEGREE = 111_200
PREFIXES = ("Borgo", "Castel", "Villa", "Monte", "Val", "Rocca", "Campo", "Ponte", "Riva", "Torre", "Fonte", "Pian")
SUFFIXES = ("prova", "finto", "saggio", "modello", "esempio", "bozza", "schema", "ipotesi", "campione", "collaudo")
MOBILE_GESTORI = ("Alfa", "Beta", "Gamma", "Delta")

Position = tuple[float, float]


@dataclass(frozen=True)
class Town:
    """`weight` is its share of the sites, which lie around `centre` with a standard deviation of `spread_m`."""

    comune: Row
    centre: Position
    weight: float
    spread_m: float
    is_capital: bool


@dataclass(frozen=True)
class Territory:
    towns: list[Town]
    mobile: list[Row]
    broadcasters: list[Row]
    user_of: dict[int, Row]  # by gestore
    tecnici: list[Row]
    responsabile: Row


def moved(position: Position, east_m: float, north_m: float) -> Position:
    latitude, longitude = position
    east_deg = east_m / METRES_PER_DEGREE / math.cos(math.radians(latitude))
    return round(latitude + north_m / METRES_PER_DEGREE, 7), round(longitude + east_deg, 7)


def near(rng: random.Random, position: Position, spread_m: float) -> Position:
    return moved(position, rng.gauss(0, spread_m), rng.gauss(0, spread_m))


def located(position: Position) -> dict[str, object]:
    latitude, longitude = position
    filed = {"filed_north": f"{latitude:.7f}", "filed_east": f"{longitude:.7f}"}
    return {"latitude": latitude, "longitude": longitude, **filed}


def add_territory(rows: Rows, rng: random.Random, scale: float) -> Territory:
    def user(username: str, role: Role, **links: int) -> Row:
        names = {"username": username, "name": username.capitalize(), "email": f"{username}@example.org"}
        return rows.add(User, role=role.value, password="!", **names, **links)

    def gestore(name: str) -> Row:
        return rows.add(Gestore, name=name, pec=f"{name.lower().replace(' ', '.')}@pec.example.org")

    rows.add(Agency, name="Agenzia di prova", public_map=True)
    towns = []
    for number in range(math.ceil(PROVINCES * scale)):
        province = _add_province(rows, rng, number)
        towns += province
        code, comuni = province[0].comune.province_code, [town.comune for town in province]
        whole = rows.add(Body, kind="provincia", name=f"Provincia {code}", province_code=code)
        user(f"provincia-{number + 1}", Role.AUTHORITY, body_id=whole.id)
        for kind, role, covered in (("comune", Role.AUTHORITY, comuni[:1]), ("asl", Role.ASL, comuni)):
            body = rows.add(Body, kind=kind, name=f"{Body.Kind(kind).label} di {comuni[0].name}")
            user(f"{kind}-{number + 1}", role, body_id=body.id)
            for comune in covered:
                rows.add(Body.comuni.through, body_id=body.id, comune_id=comune.id)
    user("regione", Role.AUTHORITY, body_id=rows.add(Body, kind="regione", name=REGION, region_name=REGION).id)
    user("amministratore", Role.ADMINISTRATOR)
    mobile = [gestore(f"Mobile {name}") for name in MOBILE_GESTORI]
    broadcasters = [gestore(f"Emittente {number + 1}") for number in range(max(15, round(300 * scale)))]
    gestori = enumerate([*mobile, *broadcasters], 1)
    user_of = {each.id: user(f"gestore-{number}", Role.GESTORE, gestore_id=each.id) for number, each in gestori}
    tecnici = [user(f"tecnico-{number}", Role.TECNICO) for number in range(1, 13)]
    return Territory(towns, mobile, broadcasters, user_of, tecnici, user("responsabile", Role.RESPONSABILE))


def _add_province(rows: Rows, rng: random.Random, number: int) -> list[Town]:
    """A capital in the middle, and towns whose size falls with their rank."""
    code = "XYZ"[number // 26] + chr(ord("A") + number % 26)
    middle = moved((44.6, 8.0), number % 5 * PROVINCE_SIDE_M, number // 5 * PROVINCE_SIDE_M)
    sizes = [1 / (rank + 3) for rank in range(1, COMUNI_PER_PROVINCE)]
    weights = [CAPITAL_SHARE, *((1 - CAPITAL_SHARE) * size / sum(sizes) for size in sizes)]
    towns = []
    for rank, weight in enumerate(weights):
        istat_code = f"{900 + number}{rank + 1:03}"
        comune = rows.add(
            Comune,
            name=f"{PREFIXES[rank % len(PREFIXES)]}{SUFFIXES[rank // len(PREFIXES)]} {code}",
            istat_code=istat_code,
            province_code=code,
            province_name=f"Provincia {code}",
            region_name=REGION,
            pec=f"comune{istat_code}@pec.example.org",
        )
        centre = moved(middle, *(rng.uniform(-0.5, 0.5) * PROVINCE_SIDE_M for _axis in "xy")) if rank else middle
        spread_m = max(600, CAPITAL_SPREAD_M * math.sqrt(weight / CAPITAL_SHARE))
        towns.append(Town(comune, centre, weight, spread_m, is_capital=not rank))
    return towns
