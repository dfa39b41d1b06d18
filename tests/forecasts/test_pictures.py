"""The parere's map measured on the PDF itself, and the exports read back."""

import io
import json
import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor
from pypdf import PdfReader
from pytest import approx

from apps.catasto.models import Configuration
from apps.dossiers.pdf.parere_sections import sections
from apps.forecasts.display.layers import Export, exported
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.allegato import BUILDING, SCHOOL
from apps.forecasts.display.pictures.drawing import COLOURS, colour_of
from apps.formats.geo.coordinates import distance_m
from tests.forecasts.builders import assessed, degrees, lopsided, make_building, make_configuration, make_receptor
from tests.forecasts.pdf import pdf_of
from tests.forecasts.test_field_values import make_slope
from tests.pdfs import figures_of, pdf_data, pdf_text
from tests.world import LATITUDE, LONGITUDE

PIXELS_PER_MM = 4


def box_mm(pixels, colour):
    """Left, top, right and bottom of what has this colour, above the map's key."""
    matches = (pixels[: 430 * PIXELS_PER_MM] == ImageColor.getrgb(colour)).all(axis=2)
    rows, columns = (np.flatnonzero(matches.sum(axis=axis) > 5 * PIXELS_PER_MM) for axis in (1, 0))
    return np.array([columns[0], rows[0], columns[-1] + 1, rows[-1] + 1]) / PIXELS_PER_MM


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler's pdftoppm")
def test_the_allegato_map_is_a_true_1_to_1500_with_north_up(world):
    make_slope(world)
    make_building(world, -240, -150, -180, -120, floors=7)
    make_building(world, 150, 180, 195, 210, floors=2, name="Scuola <b>Verdi</b>")
    make_receptor(world, 60, -60, floors=4, name="Cantiere", under_construction=True)
    forecast = assessed(world, make_configuration(world, state="proposed"))
    pdf = pdf_of(sections(forecast))
    pages = PdfReader(io.BytesIO(pdf)).pages
    assert [float(each) * 25.4 / 72 for each in pages[-1].mediabox[2:]] == approx([420, 594], abs=0.1)

    last, dpi = str(len(pages)), str(25.4 * PIXELS_PER_MM)
    drawn = subprocess.run(["pdftoppm", "-f", last, "-r", dpi, "-"], input=pdf, capture_output=True, check=True)
    pixels = np.array(Image.open(io.BytesIO(drawn.stdout)))
    house, school = box_mm(pixels, BUILDING), box_mm(pixels, SCHOOL)
    # From the house's edges to the school's: 390 m and 375 m east, 330 m north.
    assert school - house == approx(np.array([390, -330, 375, -330]) / 1.5, abs=0.5)
    assert house[0] == approx(210 - 240 / 1.5, abs=0.5)

    words = " ".join(pages[-1].extract_text().split())
    for expected in ("Scala 1:1500", "Nord geografico", "Curve di livello ogni", "520", "(4 piani)", "7"):
        assert expected in words
    assert "Scuola <b>Verdi</b>" in pdf_text(pdf) and "sommata alcuna misura" in pdf_text(pdf)
    attached = pdf_data(pdf)["previsione"]
    unplaced = (
        re.sub(r'"[xy]": [^,}]+', "", json.dumps(figures_of(each), sort_keys=True))
        for each in (attached["results"], forecast.results.to_json())
    )
    assert len(set(unplaced)) == 1
    (site,) = (each for each in attached["inputs"]["receptors"] if each["under_construction"])
    assert (site["x"], site["y"]) == (56.57, -56.57)  # 85 m to the south-east, given as 80.


def test_colours_change_where_the_outcome_does():
    assert [COLOURS.index(colour_of(each)) for each in (0, 0.25, 0.2501, 1, 1.0001)] == [0, 1, 2, 3, 4]


@pytest.fixture
def sight(world):
    """1 kW of EIRP to the east, 10 dB less to the south, 20 dB less to the north."""
    make_building(world, 20, -5, 30, 5, name="Torre")
    beam = {"pattern": lopsided(world), "power_w": 100, "antenna": {"azimuth_deg": 90}}
    forecast = assessed(world, make_configuration(world, state="proposed", **beam))
    return Sight.whole(forecast.scene, forecast.results)


def test_the_geotiff_holds_the_field_at_its_place(sight):
    import rasterio
    from rasterio.warp import transform

    with rasterio.open(io.BytesIO(exported(sight, Export.GEOTIFF, 31.5, "")[0])) as grid:
        latitudes, longitudes = zip(degrees(100, 0), degrees(0, -100), degrees(0, 100), strict=True)
        places = zip(*transform("EPSG:4326", grid.crs, longitudes, latitudes), strict=True)
        assert [each[0] for each in grid.sample(places)] == approx([1.732, 0.5477, 0.1732], rel=2e-3)


def test_geojson_and_kml_hold_the_isolines_and_the_buildings(sight):
    features = json.loads(exported(sight, Export.GEOJSON, 31.5, "")[0])["features"]
    (isoline,) = (each for each in features if each["properties"]["nome"].startswith("1,5 V/m"))
    longitude, latitude = max(isoline["geometry"]["coordinates"][0])
    assert distance_m(LATITUDE, LONGITUDE, latitude, longitude) == approx(math.sqrt(30_000) / 1.5, abs=0.3)
    assert latitude == approx(LATITUDE, abs=2e-5)
    (tower,) = (each["properties"] for each in features if each["properties"]["livello"] == "Edifici")
    assert (tower["piano_peggiore"], tower["campo_vm"]) == ("10° piano", approx(math.sqrt(30_000) / 20, rel=2e-3))
    kml = ElementTree.fromstring(exported(sight, Export.KML, 31.5, "Prova")[0])
    assert len(kml.findall(".//{*}Placemark")) == len(features)


def test_the_section_and_the_volumes_follow_the_beam(sight):
    (section,) = sight.sections()
    (cut,) = section.buildings
    assert (section.azimuth_deg, cut.start_m, cut.end_m, cut.roof_m) == approx((90, 20, 30, 273), abs=0.02)
    ((limit, attention),) = sight.volumes()
    assert (limit.front_m, attention.front_m) == approx((math.sqrt(30_000) / 20, math.sqrt(30_000) / 15), rel=2e-3)


def test_a_shared_antenna_has_one_volume_but_not_in_the_applicants_copy(world):
    host = make_configuration(world, gestore=world.other_gestore, power_w=3000)
    guest = make_configuration(world, state="proposed")
    Configuration.objects.filter(pk=guest.pk).update(shares_antennas_with=host.impianto)
    forecast = assessed(world, guest)
    whole, own = (each(forecast.scene, forecast.results).volumes() for each in (Sight.whole, Sight.own))
    assert [each[0].front_m for each in (*whole, *own)] == approx([17.32, 8.66], rel=2e-3)
