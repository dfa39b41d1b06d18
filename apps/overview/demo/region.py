"""The demo's agency, comuni, gestori and logins."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from apps.accounts import audit
from apps.accounts.models import Agency, Body, Comune, Gestore, User
from apps.accounts.roles import Role
from apps.catasto.models import Configuration, Impianto, Site
from apps.formats.values.numbers import format_number

PASSWORD = "demo-dm381"
LATITUDE, LONGITUDE = 42.9, 12.1  # Open country: the demo's places stand around here, and none of them exists.
GESTORI = ("Radio Alfa", "Radio Beta", "Tele Gamma", "Mobile Delta", "Mobile Epsilon", "Ponti Zeta")


@dataclass
class Region:
    """The demo's logins, comuni and gestori, which every story starts from.

    `gestori` and `gestore_users` are keyed by the Greek letter in the name: "alfa", "beta" and so on.
    """

    tecnico: User
    responsabile: User
    administrator: User
    comune_user: User
    asl_user: User
    comune: Comune
    neighbour: Comune
    gestori: dict[str, Gestore]
    gestore_users: dict[str, User]

    def site(self, name: str, north_deg: float, east_deg: float, **fields: Any) -> Site:
        """Create a site this many degrees from the middle of the region."""
        filed = {
            "filed_north": format_number(LATITUDE + north_deg, 6),
            "filed_east": format_number(LONGITUDE + east_deg, 6),
        }
        site = Site(name=name, **{"comune": self.comune, **filed, **fields})
        site.locate()
        return audit.save(self.tecnico, site)

    def impianto(self, site: Site, gestore: str, name: str, service: str, **configuration: Any) -> Impianto:
        """Create an impianto that has been on air since the decree came into force."""
        impianto = audit.save(
            self.tecnico, Impianto(site=site, gestore=self.gestori[gestore], name=name, service=service)
        )
        fields = {"state": Configuration.State.ACTIVE, "active_from": date(1999, 1, 2), **configuration}
        audit.save(self.tecnico, Configuration(impianto=impianto, **fields))
        return impianto


def _comune(name: str, istat_code: str) -> Comune:
    place = {"province_code": "XX", "province_name": "Provincia di Esempio", "region_name": "Regione di Esempio"}
    return audit.save(None, Comune(name=name, istat_code=istat_code, pec=f"{name.lower()}@pec.example", **place))


def build_region() -> Region:
    """Create the demo's agency, comuni, bodies, gestori and logins."""
    agency = Agency.current()
    agency.name, agency.short_name = "ARPA Esempio (agenzia fittizia)", "ARPA Esempio"
    agency.department = "Dipartimento Agenti fisici, Campi elettromagnetici"
    agency.address, agency.city, agency.pec = "Via dell'Esempio 1", "Valfinta", "protocollo@pec.arpa.example"
    agency.public_map, agency.shares_bind = True, False
    audit.save(None, agency)

    hashed = User()
    hashed.set_password(PASSWORD)

    def user(username: str, name: str, role: Role, **links: Any) -> User:
        account = {"username": username, "email": f"{username}@demo.example", "password": hashed.password}
        return audit.save(None, User(name=name, role=role, is_demo=True, **account, **links))

    def body(kind: Body.Kind, name: str, *comuni: Comune) -> Body:
        return audit.save(None, Body(kind=kind, name=name), sets={"comuni": comuni})

    comune, neighbour = _comune("Valfinta", "999001"), _comune("Montesempio", "999002")
    gestori = {}
    for name in GESTORI:
        letter = name.split()[1].lower()
        gestori[letter] = audit.save(None, Gestore(name=f"{name} (fittizia)", pec=f"{letter}@pec.example"))
    town, next_town = (body(Body.Kind.COMUNE, f"Comune di {each.name}", each) for each in (comune, neighbour))
    region = Region(
        tecnico=user("tecnico", "Tecnico dimostrativo", Role.TECNICO),
        responsabile=user("responsabile", "Responsabile dimostrativo", Role.RESPONSABILE),
        comune_user=user("comune", "Ufficio ambiente di Valfinta", Role.AUTHORITY, body=town),
        asl_user=user("asl", "Igiene pubblica", Role.ASL, body=body(Body.Kind.ASL, "ASL Esempio", comune, neighbour)),
        administrator=user("amministratore", "Amministratore dimostrativo", Role.ADMINISTRATOR),
        comune=comune,
        neighbour=neighbour,
        gestori=gestori,
        gestore_users={
            letter: user(f"gestore-{letter}", f"Ufficio tecnico di {gestore.name}", Role.GESTORE, gestore=gestore)
            for letter, gestore in gestori.items()
        },
    )
    user("comune-vicino", "Ufficio ambiente di Montesempio", Role.AUTHORITY, body=next_town)
    return region
