"""Buildings from KML, GML and DXF."""

import pytest
import shapely
from pyproj import CRS

from apps.formats.errors import FormatError
from apps.formats.gis.buildings import inspect_buildings, read_buildings
from apps.formats.gis.crs import MissingCrsError
from apps.formats.gis.dxf import SPAN_COLUMN, THICKNESS_COLUMN, TOP_COLUMN
from apps.formats.gis.kml import HEIGHT_COLUMN
from tests.formats import plain_geodesy as plain
from tests.formats.gis_files import dxf, gml, gml_polygon, kml, placemark, polyline, vector, vector_files, zipped
from tests.formats.test_gis_buildings import BOX, area_m2, in_this_process  # noqa: F401

SQUARE = (9, 45, 9.0002, 45.0002)
CENTRE = plain.gauss_boaga_west(4820005, 1606310)
URN = "urn:ogc:def:crs:EPSG::6706"


def only(data, **options):
    (building,) = read_buildings(data, **options).buildings
    return building


@pytest.mark.parametrize(("kind", "epsg"), [("kml", 4326), ("kmz", 4326), ("gml", 4326), ("gml", 6706), ("gml", 4258)])
def test_what_gdal_writes_in_degrees(kind, epsg):
    data = vector(kind.replace("z", "l"), [shapely.box(*SQUARE).wkt], {"altezza": [12.5], "uso": ["Università"]}, epsg)
    building = only(zipped({"doc.kml": data}) if kind == "kmz" else data, height_column="altezza", use_column="uso")
    assert (building.height_m, building.use, building.bounds) == (12.5, "Università", pytest.approx(SQUARE))


def test_a_gml_in_metres_with_a_courtyard_and_its_side_files():
    court = shapely.from_wkt(BOX).difference(shapely.box(1606302, 4820002, 1606307, 4820006))
    building = only(zipped(vector_files("a.gml", {"a": ([court.wkt], {"h": [9]})}, 3003)), height_column="h")
    assert area_m2(building) == pytest.approx(180, rel=2e-3)
    assert (building.latitude, building.longitude) == pytest.approx(CENTRE, abs=1e-4)


def test_the_z_of_a_kml_is_a_height_only_if_it_is_relative_to_the_ground():
    data = kml(*(placemark(mode=mode) for mode in ("absolute", "relativeToGround", "clampToGround", "")))
    assert inspect_buildings(data)[0].suggested == {"height": HEIGHT_COLUMN}
    result = read_buildings(data, height_column=HEIGHT_COLUMN)
    assert [(each.number, each.height_m) for each in result.buildings] == [(2, 17)]
    assert "quota sul mare" in result.notes[0]
    assert inspect_buildings(kml(placemark(mode="absolute")))[0].columns == ()


def test_the_attributes_of_a_kml_in_the_table_of_its_description():
    table = "<![CDATA[<table><tr bgcolor='#fff'>\n<td>PIANI</td>\n<td>3</td></tr></table>]]>"
    data = kml(placemark(f"<name>Città</name><description>{table}</description><gx:x xsi:y='1'/>"))
    building = only(b"\n" + data.decode().encode("cp1252"), floors_column="PIANI", name_column="name")
    assert (building.floors, building.name) == (3, "Città")


@pytest.mark.parametrize(
    ("system", "north_first"),
    [
        (URN, True),
        ("urn:x-ogc:def:crs:EPSG:6.6:4326", True),
        ("http://www.opengis.net/def/crs/EPSG/0/4258", True),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", False),
        ("EPSG:4326", False),
        ("http://www.opengis.net/gml/srs/epsg.xml#4326", False),
    ],
)
def test_the_axes_of_a_gml_are_in_the_order_that_it_states(system, north_first):
    north, east = (
        gml(f"<a:g>{gml_polygon(system, *numbers)}</a:g><a:h>9</a:h>")
        for numbers in ((), ("9 45 9.0002 45 9.0002 45.0002 9 45.0002 9 45",))
    )
    right, wrong = (north, east) if north_first else (east, north)
    assert only(right, height_column="h").bounds == pytest.approx(SQUARE)
    with pytest.raises(FormatError, match="ordine delle coordinate"):
        read_buildings(wrong, height_column="h")


def test_a_solid_is_seen_from_above_and_a_unit_is_never_dropped():
    roof = "45 9 130 45 9.0002 130 45.0002 9.0002 130 45.0002 9 130 45 9 130"
    wall = "45 9 118 45 9.0002 118 45 9.0002 130 45 9 130 45 9 118"
    faces = "".join(f"<gml:surfaceMember>{gml_polygon(URN, each)}</gml:surfaceMember>" for each in (roof, wall))
    solid = f'<a:g><gml:Solid srsDimension="3"><gml:exterior>{faces}</gml:exterior></gml:Solid></a:g>'
    height = "<a:heightAboveGround><a:HeightAboveGround><a:value uom='{}'>12</a:value></a:HeightAboveGround>"
    data = gml(*(f"{solid}{height.format(unit)}</a:heightAboveGround>" for unit in ("m", "[ft_i]")))
    building = only(data, height_column=inspect_buildings(data)[0].suggested["height"])
    assert (building.number, building.height_m, building.bounds) == (1, 12, pytest.approx(SQUARE))


def test_a_damaged_polygon_of_a_gml_is_rejected_and_shifts_no_other():
    rings = ("45 9 45 9.OOO2 45.0002 9.0002 45 9", "45 9 45", "45 9 45 9.0002 45.0002 9.0002 45 9")
    data = gml(*(f"<a:g>{gml_polygon(URN, ring)}</a:g><a:h>{n}</a:h>" for n, ring in enumerate(rings, 5)))
    assert only(data, height_column="h").height_m == 7


def test_a_dxf_needs_its_system_and_the_user_s_choice_of_height():
    data = dxf(polyline(codes="38\n118\n39\n12.5\n"), polyline("PARTICELLE"), polyline("STRADE", closed=False))
    buildings, parcels = inspect_buildings(data)
    assert (buildings.name, parcels.name, buildings.crs_name, buildings.suggested) == (
        "EDIFICI",
        "PARTICELLE",
        None,
        {},
    )
    assert {each.name: each.samples for each in buildings.columns} == {
        THICKNESS_COLUMN: ("12,5",),
        TOP_COLUMN: ("118",),
    }
    options = {"layer": "EDIFICI", "height_column": THICKNESS_COLUMN}
    with pytest.raises(MissingCrsError):
        read_buildings(data, **options)
    building = only(data, epsg=3003, **options)
    assert (building.height_m, area_m2(building)) == (12.5, pytest.approx(200, rel=2e-3))
    assert (building.latitude, building.longitude) == pytest.approx(CENTRE, abs=1e-6)
    assert only(zipped({"a.dxf": data, "a.prj": CRS(3003).to_wkt("WKT1_ESRI")}), **options) == building


def test_a_dxf_that_gdal_writes():
    raised = shapely.force_3d(shapely.from_wkt(BOX), 9)
    for shape in (raised, raised.exterior):
        data = vector("dxf", [shape.wkt], {}, None)
        assert only(data, height_column=TOP_COLUMN, epsg=3003).height_m == 9


def test_a_mesh_of_a_dxf_is_as_high_as_it_spans():
    corners = [(x, y, z) for z in (118, 130) for x, y in shapely.from_wkt(BOX).exterior.coords[:4]]
    vertices = "".join(f"0\nVERTEX\n8\nE\n10\n{x}\n20\n{y}\n30\n{z}\n70\n192\n" for x, y, z in corners)
    face = "0\nVERTEX\n8\nE\n10\n0\n20\n0\n30\n0\n70\n128\n71\n{}\n72\n{}\n73\n{}\n74\n{}\n"
    faces = face.format(5, 6, 7, 8) + face.format(1, 2, 6, 5)
    data = dxf(f"0\nPOLYLINE\n8\nE\n66\n1\n70\n64\n71\n8\n72\n2\n{vertices}{faces}0\nSEQEND\n")
    building = only(data, height_column=SPAN_COLUMN, epsg=3003)
    assert (building.height_m, area_m2(building)) == (12, pytest.approx(200, rel=2e-3))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (kml(placemark())[:-9], "riga 1: il file XML è incompleto"),
        (b"<html><body/></html>", "«html»"),
        (zipped({"doc.kml": kml("<NetworkLink/>")}), "NetworkLink"),
        (gml(*(f"<a:g>{gml_polygon(each)}</a:g>" for each in (URN, "EPSG:3003"))), "più sistemi"),
        (gml(f"<a:g>{gml_polygon('')}</a:g><a:h>9</a:h>"), "codice EPSG"),
        (dxf(polyline())[:-12], "incompleto"),
        (dxf(polyline(codes="39\n12,5\n")), "riga 10: «12,5» non è un numero"),
        (dxf(polyline(closed=False)), "sagome chiuse"),
        (b"AC1027\0\0\0", "DWG"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_buildings(data, height_column="h")
