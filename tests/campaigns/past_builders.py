"""Past measurements for tests, made by the real services."""

from apps.campaigns.services import past
from apps.formats.tabular.choices import NO_CHOICES
from tests.world import LATITUDE, LONGITUDE, SECRET, once

HEADER = "Data;Latitudine;Longitudine;Campo (V/m);Punto;Tipo di luogo;Piano;Durata;Sito"


def past_row(day="14/06/2010", e_vm="2,5", name="Casa", place="", floor="", duration="", site="", at=None):
    north, east = at or (LATITUDE + 0.0004, LONGITUDE + 0.0001)
    return f"{day};{north:.7f};{east:.7f};{e_vm};{name};{place};{floor};{duration};{site}"


def past_table(*rows):
    return "\n".join([HEADER, *rows]).encode()


def previewed_past(world, *rows):
    source = past.upload_past(world.tecnico, "misure.csv", past_table(*rows))
    past.request_past_preview(world.tecnico, source, epsg=6706, choices=NO_CHOICES)
    source.refresh_from_db()
    return source


def import_past(world, *rows):
    source = previewed_past(world, *rows)
    past.request_past_import(world.tecnico, source, source.version)
    source.refresh_from_db()
    return source


@once
def past_import(world):
    return previewed_past(world, past_row(name=f"Casa {SECRET}p"))


@once
def past_measurement(world):
    """Far from the world's site, so that it is in none of its forecasts."""
    return import_past(world, past_row(name=f"Casa {SECRET}m", at=(LATITUDE + 0.2, LONGITUDE))).measurements.get()
