import html
import io
import json
from datetime import date
from decimal import Decimal
from itertools import count, islice
from xml.etree import ElementTree

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from apps.formats.geo.coordinates import LocalFrame
from apps.formats.gis.writers import (
    feature,
    geojson_chunks,
    point_feature,
    write_geojson,
    write_geopackage,
    write_grid,
    write_kml,
)

HOSTILE = '=1+1 <img src="x"> ]]> & </script> perché'
COURTYARD = shapely.box(9, 45, 9.5, 45.5).difference(shapely.box(9.125, 45.125, 9.25, 45.25))


def read_back(tmp_path, name, data, **options):
    (path := tmp_path / name).write_bytes(data)
    meta, _, wkb, columns = pyogrio.raw.read(path, **options)
    return meta, list(shapely.from_wkb(wkb)), dict(zip(meta["fields"], columns, strict=True))


def test_geojson_is_strict_json_with_longitude_first():
    properties = {"nome": HOSTILE, "e": np.float32("nan"), "p": Decimal("1.5"), "giorno": date(2025, 1, 31)}
    data = write_geojson([point_feature(45.5, 9.25, properties), feature(None, {})])
    first, second = json.loads(data)["features"]
    assert first["geometry"]["coordinates"] == [9.25, 45.5] and second["geometry"] is None
    assert first["properties"] == {"nome": HOSTILE, "e": None, "p": 1.5, "giorno": "2025-01-31"}
    assert b"<" not in data
    assert json.loads(write_geojson([]))["features"] == []


def test_geojson_streams():
    endless = (point_feature(45, 9, {"n": number}) for number in count())
    assert b'"n":1' in list(islice(geojson_chunks(endless), 3))[2]


def geopackage(layers):
    write_geopackage(layers, out := io.BytesIO())
    return out.getvalue()


def test_a_long_geopackage_takes_its_types_from_every_feature(tmp_path):
    points = [point_feature(45, 9, {"n": number, "e": None}) for number in range(4500)]
    points.append(point_feature(46, 10, {"n": 0.5, "e": 2.5, "ultimo": "sì"}))
    _, geometries, columns = read_back(tmp_path, "a.gpkg", geopackage({"impianti": iter(points)}))
    assert columns["n"].tolist() == [*range(4500), 0.5] and geometries[-1].wkt == "POINT (10 46)"
    assert (columns["e"][-1], columns["ultimo"][-2:].tolist()) == (2.5, [None, "sì"])


def test_geopackage_keeps_layers_types_and_nulls(tmp_path):
    points = [
        point_feature(45.5, 9.25, {"nome": HOSTILE, "Nome": "007", "fid": 7, "e": 1.5, "giorno": date(2025, 1, 31)}),
        point_feature(46, 10, {"fid": 7}),
    ]
    data = geopackage({"impianti": points, "edifici": [feature(COURTYARD.__geo_interface__, {})], "vuoto": []})
    meta, geometries, columns = read_back(tmp_path, "a.gpkg", data, layer="impianti")
    assert (meta["crs"], meta["geometry_type"], geometries[0].wkt) == ("EPSG:6706", "Point", "POINT (9.25 45.5)")
    assert [columns[name].tolist() for name in ("nome", "Nome_", "fid_", "giorno")] == [
        [HOSTILE, None],
        ["007", None],
        [7, 7],
        [date(2025, 1, 31), None],
    ]
    assert columns["e"] == pytest.approx([1.5, np.nan], nan_ok=True)
    assert read_back(tmp_path, "a.gpkg", data, layer="edifici")[1][0].equals(COURTYARD)
    assert read_back(tmp_path, "a.gpkg", data, layer="vuoto")[1] == []


def test_kml_keeps_geometry_and_text(tmp_path):
    shapes = [COURTYARD, shapely.Point(9.25, 45.5), shapely.MultiLineString([[(9, 45), (10, 46)], [(9, 46), (10, 45)]])]
    features = [feature(each.__geo_interface__, {"nome": HOSTILE, "e": 1.5}) | {"colour": "#112233"} for each in shapes]
    data = write_kml({"campo": features}, title=HOSTILE + "\x00")
    _, geometries, columns = read_back(tmp_path, "a.kml", data)
    assert all(shapely.equals(geometries, shapes)) and columns["Name"][0] == HOSTILE
    root = ElementTree.fromstring(data)
    balloon = root.findtext(".//{*}description")
    assert "<img" not in balloon and HOSTILE in html.unescape(balloon) and "1,5" in balloon
    assert root.findtext(".//{*}LineStyle/{*}color") == "ff332211"


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.text(max_size=20))
def test_any_text_stays_text(text):
    features = [point_feature(45, 9, {"nome": text, f"k{text}": 1})]
    assert json.loads(write_geojson(features))["features"][0]["properties"]["nome"] == text
    assert len(ElementTree.fromstring(write_kml({text: features}, title=text)).findall(".//{*}Data")) == 2


def test_a_grid_peak_lands_where_the_geodesic_says():
    x, y = np.arange(-3000.0, 3001, 100), np.arange(-1000.0, 4001, 50)
    values = np.zeros((y.size, x.size))
    values[y == 4000, x == -3000], values[0, 0] = 6.5, np.nan
    data = write_grid(LocalFrame(45.07, 11.9), x, y, values, description="Campo elettrico", unit="V/m")
    with rasterio.MemoryFile(data) as memory, memory.open() as dataset:
        band = dataset.read(1, masked=True)
        peak = dataset.xy(*np.unravel_index(band.argmax(), band.shape))
        longitude, latitude = Transformer.from_crs(dataset.crs, 4326, always_xy=True).transform(*peak)
        assert (band.max(), band.mask.sum(), dataset.units) == (6.5, 1, ("V/m",))
    azimuth, _, metres = Geod(ellps="GRS80").inv(11.9, 45.07, longitude, latitude)
    assert (azimuth, metres) == pytest.approx((-36.8699, 5000), abs=0.002)


def test_an_uneven_grid_is_refused():
    with pytest.raises(ValueError, match="evenly"):
        write_grid(LocalFrame(45, 9), [0, 1, 3], [0, 1], np.zeros((2, 3)))
