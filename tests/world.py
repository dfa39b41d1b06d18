"""A small region for tests, built only as far as a test touches it.

Everything of `gestore` and of `comune` has SECRET in its name, so that a page which shows it to an outsider is caught.
An app's own builders take the world as their argument, and use `once` to give the same object each time.
"""

import functools
from datetime import date
from functools import cached_property

from apps.accounts.models import Body, Comune, Gestore, User
from apps.accounts.roles import Role
from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration, Impianto, Receptor, Site
from apps.compliance.synthetic_patterns import sector_panel
from apps.formats.patterns import write_msi

PASSWORD = "una-password-di-prova"
SECRET = "Riservat"
LATITUDE, LONGITUDE = 45.07, 7.68


def once(build):
    """Makes `build(world)` run once for each world."""

    @functools.wraps(build)
    def built(world):
        return world.built[build] if build in world.built else world.built.setdefault(build, build(world))

    return built


def make_user(username, role, **links):
    user = User(username=username, name=username.capitalize(), email=f"{username}@example.org", role=role, **links)
    user.set_password(PASSWORD)
    user.save()
    return user


def make_comune(name, istat_code, province_code="XA"):
    return Comune.objects.create(
        name=name,
        istat_code=istat_code,
        province_code=province_code,
        province_name=f"Provincia {province_code}",
        region_name="Regione di prova",
        pec=f"comune{istat_code}@pec.example.org",
    )


def make_body(kind, name, comuni=(), **fields):
    body = Body.objects.create(kind=kind, name=name, **fields)
    body.comuni.set(comuni)
    return body


def at(latitude=LATITUDE, longitude=LONGITUDE):
    """The fields of something that stands at this RDN2008 position."""
    filed = {"filed_north": f"{latitude:.7f}", "filed_east": f"{longitude:.7f}"}
    return {"latitude": latitude, "longitude": longitude, **filed}


def make_pattern(name, gestore=None, **shape):
    pattern = sector_panel(**{"gain_dbi": 17.0, "frequency_mhz": 1800.0, "tilt_deg": 4.0, **shape})
    row = AntennaPattern(
        name=name,
        gestore=gestore,
        data=pattern.to_json(),
        gain_dbi=pattern.gain_dbi,
        frequency_mhz=pattern.frequency_mhz,
    )
    row.store(write_msi(pattern), "pannello.msi")
    row.save()
    return row


def make_impianto(site, gestore, name, service="radio", **configuration):
    """An impianto on air since 1999, with no radio data beyond what `configuration` gives."""
    impianto = Impianto.objects.create(site=site, gestore=gestore, name=name, service=service)
    Configuration.objects.create(
        impianto=impianto, **{"state": "active", "active_from": date(1999, 1, 2), **configuration}
    )
    return impianto


class World:
    def __init__(self):
        self.built = {}

    comune = cached_property(lambda self: make_comune("Valprova", "900001"))
    other_comune = cached_property(lambda self: make_comune("Altrove", "901001", "XB"))
    gestore = cached_property(lambda self: Gestore.objects.create(name="Gestore Alfa", pec="alfa@pec.example.org"))
    other_gestore = cached_property(
        lambda self: Gestore.objects.create(name="Gestore Beta", pec="beta@pec.example.org")
    )

    tecnico = cached_property(lambda self: make_user("tecnico", Role.TECNICO))
    responsabile = cached_property(lambda self: make_user("responsabile", Role.RESPONSABILE))
    administrator = cached_property(lambda self: make_user("amministratore", Role.ADMINISTRATOR))
    gestore_user = cached_property(lambda self: make_user("alfa", Role.GESTORE, gestore=self.gestore))
    other_gestore_user = cached_property(lambda self: make_user("beta", Role.GESTORE, gestore=self.other_gestore))
    comune_user = cached_property(lambda self: self._territorial("comune", Role.AUTHORITY, "comune", self.comune))
    other_comune_user = cached_property(
        lambda self: self._territorial("altrove", Role.AUTHORITY, "comune", self.other_comune)
    )
    asl_user = cached_property(lambda self: self._territorial("asl", Role.ASL, "asl", self.comune))
    other_asl_user = cached_property(lambda self: self._territorial("asl-altrove", Role.ASL, "asl", self.other_comune))

    def _territorial(self, username, role, kind, comune):
        return make_user(username, role, body=make_body(kind, f"{Body.Kind(kind).label} di {comune.name}", [comune]))

    @cached_property
    def provincia_user(self):
        body = make_body("provincia", "Provincia XA", province_code="XA", pec="provincia@pec.example.org")
        return make_user("provincia", Role.AUTHORITY, body=body)

    @cached_property
    def site(self):
        return Site.objects.create(name=f"Colle {SECRET}o", comune=self.comune, ground_altitude_m=240, **at())

    @cached_property
    def pattern(self):
        return make_pattern(f"Pannello {SECRET}o", self.gestore)

    @cached_property
    def impianto(self):
        """One sector at 25 m, pointing east, with one 40 W carrier."""
        impianto = make_impianto(self.site, self.gestore, f"Impianto {SECRET}o", "mobile")
        antenna = Antenna.objects.create(
            configuration=impianto.configurations.get(),
            label="1",
            model="Pannello",
            size_m=1.4,
            height_m=25,
            azimuth_deg=90,
        )
        Carrier.objects.create(
            antenna=antenna, frequency_mhz=1800, technology="lte", power_w=40, gain_dbi=17, pattern=self.pattern
        )
        return impianto

    configuration = cached_property(lambda self: self.impianto.configurations.get(state="active"))

    @cached_property
    def receptor(self):
        """Five floors, about 80 m east of the site."""
        position = at(LATITUDE, LONGITUDE + 0.001)
        return Receptor.objects.create(name=f"Casa {SECRET}a", comune=self.comune, floors=5, **position)
