import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS, Geod
from shapely.geometry import shape

from apps.formats.errors import FormatError
from apps.formats.gis import layers
from apps.formats.gis.buildings import inspect_buildings, read_buildings
from apps.formats.gis.crs import MissingCrsError
from tests.formats import plain_geodesy as plain
from tests.formats.gis_files import geojson, unisolated, vector, vector_files, zipped
from tests.fuzz.outsized import geopackage
from tests.samples import SAMPLES, needs_samples

KINDS = ("geojson", "gpkg", "shp")
BOX = shapely.box(1606300, 4820000, 1606320, 4820010).wkt
SQUARE = {"type": "Polygon", "coordinates": [[[9, 45], [9.0002, 45], [9.0002, 45.0002], [9, 45.0002], [9, 45]]]}
SHAPEFILE = vector_files("a.shp", {"a": ([BOX, BOX], {"h": [10, 20]})}, 3003)
GEOPACKAGE = vector("gpkg", [BOX], {"h": [10]}, 3003)
seeded = settings(derandomize=True, deadline=None, max_examples=25)


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr("apps.formats.gis.buildings.run_isolated", unisolated)


def area_m2(building):
    return Geod(ellps="GRS80").geometry_area_perimeter(shape(building.footprint))[0]


@pytest.mark.parametrize("kind", KINDS)
def test_gauss_boaga_footprints_arrive_in_rdn2008(kind):
    raised = shapely.force_3d(shapely.from_wkt(BOX), 99).wkt
    data = vector(kind, [raised], {"ALTEZZA": ["12,5"], "nome": ["Università"]}, 3003)
    (info,) = inspect_buildings(data)
    assert (info.features, info.polygons, info.suggested) == (1, 1, {"height": "ALTEZZA", "name": "nome"})
    assert [(column.samples, column.numeric) for column in info.columns] == [(("12,5",), 1), (("Università",), 0)]
    (building,) = read_buildings(data, height_column="ALTEZZA", name_column="nome").buildings
    assert (building.height_m, building.floors, building.name) == (12.5, None, "Università")
    corners = np.array(building.footprint["coordinates"][0])
    assert np.abs(corners - plain.gauss_boaga_west(4820000, 1606300)[::-1]).max(axis=1).min() < 1e-7
    assert area_m2(building) == pytest.approx(200, rel=2e-3)


@pytest.mark.parametrize("epsg", [3003, 23032, 25832, 32632, 7791, 6707])
def test_esri_projection_files_keep_their_datum(epsg):
    east = 1606300 if epsg == 3003 else 606300
    files = vector_files("a.shp", {"a": ([shapely.box(east, 4820000, east + 9, 4820009).wkt], {"h": [9]})}, None)
    declared = read_buildings(zipped(files | {"a.PRJ": CRS(epsg).to_wkt("WKT1_ESRI")}), height_column="h")
    assert declared.bounds == pytest.approx(
        read_buildings(zipped(files), height_column="h", epsg=epsg).bounds, abs=1e-9
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_system_is_asked_for(kind):
    data = vector(kind, [BOX], {"h": [10]}, None)
    assert inspect_buildings(data)[0].crs_name is None
    with pytest.raises(MissingCrsError):
        read_buildings(data, height_column="h")
    assert read_buildings(data, height_column="h", epsg=3003).buildings[0].height_m == 10
    with pytest.raises(FormatError, match="fuori dall'Italia"):
        read_buildings(data, height_column="h", epsg=3004)


def test_overriding_the_declared_system_is_noted():
    data = vector("gpkg", [shapely.box(606300, 4820000, 606320, 4820010).wkt], {"h": [10]}, 32632)
    assert "come richiesto" in read_buildings(data, height_column="h", epsg=23032).notes[0]


def test_unusable_heights_are_reported_never_zero():
    values = [
        ("12.500", None),
        ("9 m", "3"),
        (None, "4"),
        (0, None),
        (-9999, 0),
        ("alto", 250),
        (None, None),
        (True, []),
    ]
    data = geojson(*[(SQUARE, {"h": height, "p": floors}) for height, floors in values])
    result = read_buildings(data, height_column="h", floors_column="p")
    sizes = [(each.height_m, each.floors, each.height_from_floors) for each in result.buildings]
    assert sizes == [(12.5, None, False), (9, 3, False), (12, 4, True)]
    assert [each.number for each in result.rejected] == [4, 5, 6, 7, 8]
    assert "«alto»" in result.rejected[2].reason


def test_floors_as_openstreetmap_has_them():
    read = {"4": 4, "2;3": 3, "2.5": 3, "3-4": 4, "5; 2": 5, "3 – 6": 6, "1,2,7": 7, "2, 8": 8, "2,5": 3, "2,3": 3}
    values = [*read, 2.2, 3.0000001, [2, 5], "2,8", "-1", "3/4", "2;molti", "4+1", "0"]
    result = read_buildings(geojson(*[(SQUARE, {"p": each}) for each in values]), floors_column="p")
    assert [each.floors for each in result.buildings] == [*read.values(), 3, 3, 5]
    assert [each.height_m for each in result.buildings[:4]] == [12, 9, 9, 12]
    assert len(result.rejected) == 6
    assert any("per eccesso" in note for note in result.notes)


@pytest.mark.parametrize("declared", [None, "UTF-8"])
@pytest.mark.parametrize(
    ("stored", "name"),
    [
        (b"PROPRIET\xc0", "PROPRIETÀ"),
        (b"localit\xe0", "località"),
        (b"localit\x85", "località"),
        ("città".encode(), "città"),
    ],
)
def test_an_accent_in_the_name_of_a_field(stored, name, declared):
    files = vector_files("a.shp", {"a": ([BOX], {"ALTEZZA": [12], "XXXXXXXXXX": ["privata"]})}, 3003)
    del files["a.cpg"]
    files["a.dbf"] = files["a.dbf"].replace(b"XXXXXXXXXX", stored.ljust(10, b"\0"))
    data = zipped(files | ({"a.cpg": declared} if declared else {}))
    (building,) = read_buildings(data, height_column="ALTEZZA", use_column=name).buildings
    assert (building.height_m, building.use) == (12, "privata")


def test_a_name_of_a_field_cut_inside_a_letter():
    files = vector_files("a.shp", {"a": ([BOX], {"h": [12], "XXXXXXXXXX": ["Università"]})}, 3003)
    files["a.dbf"] = files["a.dbf"].replace(b"XXXXXXXXXX", "abitabilità".encode()[1:11])
    assert inspect_buildings(zipped(files))[0].columns[1].samples == ("Università",)


def test_altitudes_posing_as_heights_are_noted():
    assert "livello del mare" in read_buildings(geojson((SQUARE, {"h": 245})), height_column="h").notes[-1]


def test_geometries_are_repaired_or_reported():
    geometries = [
        "POLYGON ((0 0, 20 20, 20 0, 0 20, 0 0))",
        "POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0), (5 5, 15 5, 15 15, 5 15, 5 5))",
        "MULTIPOLYGON (((0 0, 10 0, 10 10, 0 10, 0 0)), ((5 0, 15 0, 15 10, 5 10, 5 0)))",
        "POINT (1 1)",
        "POLYGON ((0 0, 0 0, 0 0, 0 0))",
        "POLYGON ((0 0, 9000 0, 0 9000, 0 0))",
    ]
    placed = shapely.transform(shapely.from_wkt(geometries), lambda points: points + np.array([514000, 5034000]))
    data = vector("gpkg", [*shapely.to_wkt(placed), None], {"h": [9] * 7}, 25832)
    result = read_buildings(data, height_column="h")
    assert [area_m2(building) for building in result.buildings] == pytest.approx([200, 300, 150], rel=2e-3)
    assert all(shape(building.footprint).is_valid for building in result.buildings)
    assert [each.number for each in result.rejected] == [4, 5, 6, 7]
    assert "corrette: 2" in result.notes[0]


def test_an_open_ring_is_closed():
    open_ring = {"type": "Polygon", "coordinates": [SQUARE["coordinates"][0][:-1]]}
    (building,) = read_buildings(geojson((open_ring, {"h": 9})), height_column="h").buildings
    assert shape(building.footprint).equals(shape(SQUARE))


def test_the_user_chooses_among_layers_and_columns():
    content = {"case": ([BOX], {"h": [10]}), "scuole": ([BOX], {"h": [7]})}
    data = vector_files("a.gpkg", content, 3003)["a.gpkg"]
    assert [info.name for info in inspect_buildings(data)] == ["case", "scuole"]
    assert read_buildings(data, layer="scuole", height_column="h").buildings[0].height_m == 7
    with pytest.raises(FormatError, match="«case», «scuole»"):
        read_buildings(data, height_column="h")
    with pytest.raises(FormatError, match="Colonne presenti: «h»"):
        read_buildings(data, layer="case", height_column="altezza")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "vuoto"),
        (b"a;b\n1;2", "non è un GeoJSON"),
        (b'{"type": "Topology"}', "FeatureCollection"),
        (b'{"type":\n"FeatureCollection",', "riga 2"),
        (SHAPEFILE["a.shp"], "non basta"),
        (zipped({name: part for name, part in SHAPEFILE.items() if name != "a.dbf"}), "manca il file .dbf"),
        (zipped(SHAPEFILE | {"a.shp": SHAPEFILE["a.shp"][:-20]}), "incompleto"),
        (zipped(SHAPEFILE | {"a.dbf": SHAPEFILE["a.dbf"][:-20]}), "incompleto"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_buildings(data, height_column="h")


def test_the_limit_on_features(monkeypatch):
    monkeypatch.setattr(layers, "MAX_FEATURES", 1)
    for data in (zipped(SHAPEFILE), geojson((SQUARE, {}), (SQUARE, {}))):
        with pytest.raises(FormatError, match="limite"):
            inspect_buildings(data)


def test_an_upload_cannot_stand_for_another_file(tmp_path):
    other = tmp_path / "other.gpkg"
    other.write_bytes(GEOPACKAGE)
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="edifici"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    vrt = (vrt + "</OGRVRTDataSource>").encode()
    for data in (vrt, str(other).encode(), zipped(SHAPEFILE | {"a.shp": vrt}), zipped({"a.gpkg": vrt})):
        with pytest.raises(FormatError):
            inspect_buildings(data)
    (tmp_path / "crs.wkt").write_text(CRS(4326).to_wkt())
    link = {"type": "link", "properties": {"href": str(tmp_path / "crs.wkt")}}
    assert inspect_buildings(geojson((SQUARE, {}), crs=link))[0].crs_name is None


def test_the_views_of_a_geopackage_are_not_run(tmp_path):
    path = tmp_path / "a.gpkg"
    path.write_bytes(GEOPACKAGE)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW vista AS SELECT * FROM edifici;"
            "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('vista', 'features', 3003);"
            "INSERT INTO gpkg_geometry_columns VALUES ('vista', 'geom', 'POLYGON', 3003, 0, 0);"
        )
    assert [info.name for info in inspect_buildings(path.read_bytes())] == ["edifici"]


@seeded
@given(
    st.sampled_from(KINDS),
    st.lists(st.tuples(st.integers(0, 5000), st.integers(3, 80), st.integers(10, 3000)), min_size=1, max_size=5),
)
def test_written_buildings_read_back(kind, rows):
    boxes = [shapely.box(514000 + x, 5034000, 514000 + x + side, 5034000 + side).wkt for x, side, _ in rows]
    heights = [decimetres / 10 for _, _, decimetres in rows]
    buildings = read_buildings(vector(kind, boxes, {"h": heights}, 25832), height_column="h").buildings
    assert [building.height_m for building in buildings] == pytest.approx(heights)
    for building, (x, side, _) in zip(buildings, rows, strict=True):
        centre = plain.unproject(5034000 + side / 2, 514000 + x + side / 2, 9)
        assert (building.latitude, building.longitude) == pytest.approx(centre, abs=1e-7)


def test_a_column_with_an_unstorable_name_can_be_shown_and_chosen():
    data = geojson((SQUARE, {"h\0": 9, "n\ud800": "Scuola"}))
    assert [column.name for column in inspect_buildings(data)[0].columns] == ["h\ufffd", "n\ufffd"]
    assert read_buildings(data, height_column="h\ufffd").buildings[0].height_m == 9


def test_a_stale_count_in_a_geopackage_hides_no_building():
    doubled = geopackage("INSERT INTO edifici (geom, altezza) SELECT geom, altezza FROM edifici")
    assert [each.height_m for each in read_buildings(doubled, height_column="altezza").buildings] == [10, 12.5] * 2


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850"])
def test_the_names_in_a_shapefile_that_declares_no_code_page(encoding):
    files = vector_files("a.shp", {"a": ([BOX], {"h": [10], "nome": ["Università"]})}, 3003)
    del files["a.cpg"]
    files["a.dbf"] = files["a.dbf"].replace("Università".encode(), "Università".encode(encoding).ljust(11))
    assert read_buildings(zipped(files), height_column="h", name_column="nome").buildings[0].name == "Università"


@needs_samples
def test_the_turin_shapefile():
    data = zipped({f"torino/{path.name}": path.read_bytes() for path in (SAMPLES / "geo" / "torino_centro").iterdir()})
    result = read_buildings(data, height_column="height", floors_column="building_l", use_column="building_u")
    heights = [building.height_m for building in result.buildings]
    assert (len(heights), result.rejected, min(heights), max(heights)) == (1532, (), 9, pytest.approx(74.6))
    assert (result.buildings[0].floors, result.buildings[0].use) == (9, "residential")
