"""Each reader of a user's file, called as the pages call it, with what they then do to its result."""

import os
from contextlib import suppress
from functools import cache

from apps.compliance.errors import InputError
from apps.compliance.measurement.thinning import chart
from apps.compliance.measurement.windows import evaluate
from apps.formats import gis
from apps.formats.gis.buildings import inspect_buildings, read_buildings
from apps.formats.gis.terrain import read_terrain, terrain_at
from apps.formats.logs import dump_series, load_series, read_log
from apps.formats.patterns import inspect_patterns, write_msi
from apps.formats.readers import pec
from apps.formats.readers.attachments import inspect_attachment
from apps.formats.readers.comuni import read_comuni, read_pec
from apps.formats.readers.elements import read_elements
from apps.formats.readers.images import clean_image
from apps.formats.readers.narrowband import read_narrowband
from apps.formats.readers.past_measurements import read_past
from apps.formats.readers.pec import read_certification
from apps.formats.readers.places import read_places
from apps.formats.readers.register import preview_register, read_register
from apps.formats.readers.scenario import read_scenario
from tests.formats.gis_files import unisolated
from tests.formats.patterns import writers


def start_django():
    """Django on a database of the child's own, and the libraries that the readers import only when they need them."""
    import django

    os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", DATABASE_URL="", REDIS_URL="")
    django.setup()
    for name in ("PIL.Image", "pyogrio.raw", "pypdf", "rasterio", "shapely"):
        __import__(name)


def prepare():
    """With no further child around these readers, a native crash or a hang is seen instead of becoming a message."""
    start_django()
    for module in (pec, gis.buildings, gis.terrain):
        module.run_isolated = unisolated


def prepare_small_budgets():
    """The readers' own children stay, and run out sooner."""
    start_django()
    gis.buildings.BASE_SECONDS, gis.buildings.SECONDS_PER_MB = 3, 0
    gis.buildings.BASE_MEMORY_BYTES, gis.buildings.MEMORY_PER_BYTE = 400 * 2**20, 0
    pec.MESSAGE_BUDGET = pec.MESSAGE_BUDGET._replace(seconds=1)


def narrowband(data):
    return read_narrowband(data, headerless=True, sources_optional=True)


def register(data):
    return preview_register(data), read_register(data)


def comuni(data):
    return read_comuni(data, known_names={"040012": "Forlì"})


def pec_list(data):
    return read_pec(data, [("040012", "Forlì", "FC"), ("016065", "Castro", "BG"), ("075096", "Castro", "LE")])


def elements(data):
    return read_elements(data)


def places(data):
    return read_places(data, 6706)


def past_measurements(data):
    return read_past(data)


def radio_sheet(data):
    from apps.catasto.forms.radio_sheets import read_sheet
    from apps.catasto.models import AntennaPattern

    return read_sheet(data, AntennaPattern.objects.none())


def receipt(data):
    return read_certification(data)


def pattern(data):
    file, found = inspect_patterns(data), []
    for member in file.members[:3]:
        inspection = file.inspect(member.name)
        found += [(member.name, member.frequency_mhz), inspection.doubts]
        found += [(each.pattern.to_json(), write_msi(each.pattern)) for each in inspection.readings]
    return found


def log(data):
    read = read_log(data)
    series = load_series(dump_series(read.series))
    chart(series, 50)
    return read, evaluate(series)


def buildings(data):
    layers = inspect_buildings(data)
    for layer in layers:
        with suppress(InputError):  # the layers are stored and shown even so
            columns = {f"{role}_column": column for role, column in layer.suggested.items()}
            return layers, read_buildings(data, layer=layer.name, **columns)
    return layers


def heights(data):
    return read_buildings(data, height_column="altezza")


def terrain(data):
    model = read_terrain(data)
    terrain_at(model.geotiff, [model.bounds.south, model.bounds.north], [model.bounds.west, model.bounds.east])
    return model


@cache
def _panel():
    return writers.msi(*writers.panel())


def scenario(data):
    found = read_scenario(data, lambda _name: _panel())
    return found.warnings, found.grid, found.method


def picture(data):
    return clean_image(data, max_side_px=2000, output="JPEG")


def attachment(data):
    return inspect_attachment(data)
