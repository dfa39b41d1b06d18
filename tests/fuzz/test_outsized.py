"""Files over a stated limit, or built to be costly: a message that names the cause, in little time and memory."""

import re
from functools import partial

import pytest

from tests.formats import gis_files
from tests.formats.containers import as_xlsx
from tests.formats.patterns import writers
from tests.fuzz import outsized, readers, seeds
from tests.fuzz.mutations import packed
from tests.fuzz.sandbox import Caps, Sandbox

pytestmark = pytest.mark.fuzz


def table(header, row, count):
    return f"{header}\n".encode() + f"{row}\n".encode() * count


def scenario(old, new):
    (data,) = seeds.scenarios()
    assert old in data
    return data.replace(old, new)


def long_cut():
    rows = [f"{step / 25} 0" for step in range(9000)]
    return writers.text(["NAME a", "HORIZONTAL 9000", *rows, "VERTICAL 9000", *rows])


NARROWBAND = "sorgente;frequenza;campo"
CASES = {
    "rows": (readers.register, partial(table, "nome;lat;lon", "a;45;9", 200_001), "200000 righe"),
    "readings": (readers.narrowband, partial(table, NARROWBAND, "a;100;1", 20_001), "20000 righe"),
    "places": (readers.places, partial(table, "nome;nord;est;piani;tipo", "a;45;9;1;asilo", 1001), "1000 righe"),
    "cells": (readers.register, partial(table, "nome;lat;lon", "a" + ";" * 255, 24_000), "6000000 celle"),
    "long cell": (readers.narrowband, outsized.xlsx_long_cell, "32767 caratteri"),
    "wide sheet": (readers.narrowband, lambda: as_xlsx([["a"] * 257]), "256 colonne"),
    "repeated cells": (readers.narrowband, outsized.ods_repeated, "foglio di calcolo"),
    "members": (readers.narrowband, lambda: packed({str(n): b"" for n in range(2001)}), "2000 file"),
    "unpacked sheet": (readers.narrowband, partial(outsized.zip_declaring, 200), "limite di 200 MB"),
    "unpacked pattern": (readers.pattern, partial(outsized.zip_declaring, 100), "limite di 100 MB"),
    "unpacked buildings": (readers.buildings, partial(outsized.zip_declaring, 500), "limite di 500 MB"),
    "unpacked terrain": (readers.terrain, partial(outsized.zip_declaring, 500), "limite di 500 MB"),
    "nested buildings": (readers.buildings, outsized.nested_archives, "non è un GeoJSON"),
    "nested terrain": (readers.terrain, outsized.nested_archives, "non è un GeoTIFF"),
    "nested pattern": (readers.pattern, outsized.nested_archives, "non è un XML"),
    "cut": (readers.pattern, long_cut, "7201"),
    "layers": (readers.buildings, lambda: packed({f"{n}.shp": b"" for n in range(201)}), "200 livelli"),
    "features": (readers.buildings, lambda: gis_files.geojson(features=[0] * 500_001), "500000 elementi"),
    "long default": (readers.buildings, outsized.geopackage_long_default, "troppo complesso|danneggiato"),
    "one shape": (readers.buildings, outsized.shapefile_one_shape_many_times, "troppo complesso"),
    "tangle": (readers.heights, outsized.tangled_polygon, "troppo complesso"),
    "empty lists": (readers.buildings, outsized.geojson_of_empty_lists, "troppo complesso"),
    "raster": (readers.terrain, partial(outsized.geotiff_declaring, width=6001, height=6000), "36 milioni"),
    "strip": (readers.terrain, partial(outsized.geotiff_declaring, width=3, height=100_001), "100000 celle"),
    "tiles": (readers.terrain, partial(outsized.geotiff_declaring, tile_width=2**14, tile_height=2**14), "36 milioni"),
    "bands": (readers.terrain, partial(outsized.geotiff_declaring, bands=65_535), "una sola banda"),
    "one line": (readers.terrain, outsized.ascii_grid_on_one_line, "annuncia 4 quote"),
    "grid": (readers.scenario, partial(scenario, b"[-10, 10, 1]", b"[0, 3e4, 1]"), "2.?000.?000.?000|2 miliardi"),
    "antennas": (readers.scenario, partial(scenario, b'"antennas": [', b'"antennas": [' + b"0," * 1000), "a 1000,"),
    "carriers": (readers.scenario, partial(scenario, b'"carriers": [', b'"carriers": [' + b"0," * 199), "a 200,"),
    "points": (readers.scenario, partial(scenario, b'"points": [', b'"points": [' + b"0," * 10**6), "a 1000000,"),
    "pixels": (readers.attachment, partial(outsized.png_declaring, 11_000, 10_001), "110 milioni"),
    "decoded pixels": (readers.picture, partial(outsized.png_declaring, 10_000, 5001), "50 milioni"),
    "side": (readers.picture, partial(outsized.png_declaring, 65_536, 1), "65535 pixel"),
    "scans": (readers.picture, outsized.jpeg_of_many_scans, "100 passate"),
    "attached scans": (readers.attachment, outsized.jpeg_of_many_scans, "100 passate"),
    "pages": (readers.attachment, outsized.pdf_of_a_billion_pages, "danneggiato"),
    "long list": (readers.attachment, outsized.pdf_of_a_long_list, "danneggiato"),
    "parts": (readers.receipt, outsized.message_of_many_parts, "danneggiato"),
    "header": (readers.receipt, outsized.message_of_a_long_header, "danneggiato"),
}


@pytest.fixture(scope="module")
def sandbox(tmp_path_factory):
    with Sandbox(tmp_path_factory.mktemp("outsized"), Caps(memory_mb=400), readers.prepare_small_budgets) as started:
        yield started


@pytest.mark.parametrize("name", CASES)
def test_it_is_refused(sandbox, name):
    read, build, cause = CASES[name]
    kind, message = sandbox.run(read, build())
    assert kind == "refused", message
    assert re.search(cause, message), message


@pytest.mark.parametrize(
    "data",
    [
        b"PMM 8055" + b"\n" * 64_000 + b"a\n14/06/2025;10:00:00;;1,25;2,25\n",
        (b"a;b;" + b"1" * 30_000 + b"x\n") * 2 + b"data;ora;campo\n14/06/2025;10:00:00;1,25\n",
    ],
    ids=["blank lines", "digits"],
)
def test_a_long_run_above_a_log_takes_no_quadratic_time(sandbox, data):
    assert sandbox.run(readers.log, data) == ("read", "")
