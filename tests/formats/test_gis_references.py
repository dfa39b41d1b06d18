"""A GIS file may name other files in many places. The kernel tells whether a reader opens one."""

import ctypes
import os
import socket
import sys
from contextlib import suppress

import pytest
import rasterio
from pyproj import CRS

from apps.formats.errors import FormatError
from apps.formats.gis.buildings import read_buildings
from apps.formats.gis.crs import declared_system
from apps.formats.gis.terrain import read_terrain
from tests.formats.gis_files import (
    dxf,
    geojson,
    geotiff,
    gml,
    gml_polygon,
    kml,
    placemark,
    polyline,
    unisolated,
    zipped,
)
from tests.formats.test_gis_buildings import SHAPEFILE, SQUARE
from tests.formats.test_gis_terrain import GRID, TRANSFORM, VALUES
from tests.fuzz.outsized import geopackage

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="inotify is Linux's")

IN_OPEN = 0x20


@pytest.fixture
def other(tmp_path, monkeypatch):
    """The path of a file, and a function that says whether anything has opened it since it last was asked."""
    monkeypatch.setattr("apps.formats.gis.buildings.run_isolated", unisolated)
    monkeypatch.setattr("apps.formats.gis.terrain.run_isolated", unisolated)
    (path := tmp_path / "altro").write_bytes(geotiff(VALUES, TRANSFORM, 25832))
    libc = ctypes.CDLL(None)
    events = libc.inotify_init1(os.O_NONBLOCK)
    assert libc.inotify_add_watch(events, bytes(path), IN_OPEN) >= 0

    def opened():
        with suppress(BlockingIOError):
            return bool(os.read(events, 65536))
        return False

    path.read_bytes()
    assert opened() and not opened()
    yield path, opened
    os.close(events)


def systems(path):
    """Definitions of UTM 32 that name `path`."""
    wkt, utm = CRS(25832).to_wkt("WKT1_GDAL").rpartition(",AUTHORITY")[0], "+proj=utm +zone=32 +ellps=GRS80"
    datum = 'AUTHORITY["EPSG","6258"]'
    method = CRS(25832).to_wkt().replace('"Transverse Mercator",ID["EPSG",9807]', f'"PROJ utm zone=32 nadgrids={path}"')
    return {
        "path": str(path),
        "init": f"+init={path}:a",
        "init extension": f'{wkt},EXTENSION["PROJ4","+init={path}:a +wktext"]]',
        "grid extension": f'{wkt},EXTENSION["PROJ4","{utm} +nadgrids={path} +wktext"]]',
        "datum grid": wkt.replace(datum, f'EXTENSION["PROJ4_GRIDS","{path}"],{datum}') + "]",
        "method": method,
        "remark": CRS(25832).to_wkt().replace(',ID["EPSG",25832]]', f',REMARK["PROJ CRS string: +init={path}:a"]]'),
        "projection": wkt.replace("Transverse_Mercator", f"PROJ tinshift file={path}") + "]",
    }


def tagged(path):
    with rasterio.MemoryFile(geotiff(VALUES, TRANSFORM, 25832)) as source, rasterio.MemoryFile() as copy:
        with source.open() as old, copy.open(**old.profile) as new:
            new.write(old.read())
            new.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(path))
            new.update_tags(ns="GEOLOCATION", X_DATASET=str(path), Y_DATASET=str(path))
        return copy.read()


def cited(wkt):
    """A GeoTIFF with the system as ESRI writes it, in a citation."""
    placeholder = f'LOCAL_CS["{"x" * (len(wkt) + 17)}",UNIT["metre",1]]'
    with rasterio.MemoryFile() as memory:
        place = {"crs": placeholder, "transform": rasterio.Affine(*TRANSFORM)}
        with memory.open(driver="GTiff", width=3, height=2, count=1, dtype="float64", **place) as dataset:
            dataset.write(VALUES, 1)
        data = memory.read()
    assert b"x" * (len(wkt) + 17) in data
    return data.replace(b"x" * (len(wkt) + 17), f"ESRI PE String = {wkt}".encode())


def terrains(path):
    yield "overview", tagged(path)
    source = f"<SimpleSource><SourceFilename>{path}</SourceFilename></SimpleSource>"
    vrt = f'<VRTDataset rasterXSize="3" rasterYSize="2"><VRTRasterBand band="1">{source}</VRTRasterBand></VRTDataset>'
    yield "side files", zipped({"a.tif": geotiff(VALUES, TRANSFORM, 25832), "a.tif.ovr": vrt, "a.tif.msk": vrt})
    for extension in ("tif", "asc", "xyz", "flt"):
        yield f"vrt as {extension}", zipped({f"a.{extension}": vrt, "a.hdr": vrt})
    for name, wkt in systems(path).items():
        yield f"prj {name}", zipped({"a.asc": GRID, "a.prj": wkt})
        yield f"citation {name}", cited(wkt)


def linking_files(target):
    """Files of buildings that name `target`, a path or an address. Those called "read" hold a building of their own."""
    link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
    own = placemark(
        f'<styleUrl>{target}#a</styleUrl><ExtendedData><Data name="h"><value>9</value></Data></ExtendedData>'
    )
    yield "read kml", kml(link, own)
    yield "read kmz", zipped({"doc.kml": kml(link), "a.kml": kml(own)})
    yield "links alone", kml(link)
    polygon = gml_polygon("urn:ogc:def:crs:EPSG::4326")
    feature = f'<a:g>{polygon}</a:g><a:h>9</a:h><a:uso xlink:href="{target}#a"/>'
    schema = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:a {target}"'
    yield "read gml", gml(feature, root=schema)
    yield "read gml with side files", zipped({"a.gml": gml(feature), "a.xsd": f'<include schemaLocation="{target}"/>'})
    yield "linked surface", gml(f'<a:g>{polygon}<gml:surfaceMember xlink:href="{target}#a"/></a:g><a:h>9</a:h>')
    yield "linked system", gml(f"<a:g>{gml_polygon(target)}</a:g><a:h>9</a:h>")
    for name, body in (("kml", kml(own.replace(">9<", ">&e;<"))), ("gml", gml(feature.replace(">9<", ">&e;<")))):
        yield f"entity in {name}", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{target}">]>'.encode() + body
        yield f"dtd of {name}", f'<!DOCTYPE a SYSTEM "{target}">'.encode() + body
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    vrt += "</OGRVRTDataSource>"
    for extension in ("kml", "gml", "dxf", "xml"):
        yield f"vrt as {extension}", zipped({f"a.{extension}": vrt})
    yield "vrt in a dxf", dxf(polyline(vrt), before=f"999\n{vrt}\n")
    block = f"0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nX\n70\n4\n1\n{target}\n0\nENDBLK\n0\nENDSEC\n"
    yield "xref", dxf(polyline(), "0\nINSERT\n2\nX\n10\n0\n20\n0\n", before=block)


def test_no_address_is_followed():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("apps.formats.gis.buildings.run_isolated", unisolated)
            patch.setenv("GDAL_HTTP_TIMEOUT", "1")
            patch.setenv("no_proxy", "127.0.0.1")
            for name, data in linking_files(f"http://127.0.0.1:{server.getsockname()[1]}/a"):
                try:
                    heights = [each.height_m for each in read_buildings(data, height_column="h").buildings]
                except FormatError:
                    heights = []
                assert heights == [9] * name.startswith("read"), name
        with pytest.raises(BlockingIOError):
            server.accept()
        with socket.create_connection(server.getsockname()):  # A call would have been seen.
            server.settimeout(10)
            server.accept()[0].close()


def building_files(path):
    yield from linking_files(path)
    yield "link", geojson((SQUARE, {"h": 9}), crs={"type": "link", "properties": {"href": str(path)}})
    module = f"CREATE VIRTUAL TABLE edifici USING VirtualOGR(''{path}'')"
    yield (
        "virtual",
        geopackage(
            "PRAGMA writable_schema = ON",
            f"UPDATE sqlite_master SET rootpage = 0, sql = '{module}' WHERE name = 'edifici'",
        ),
    )
    for name, wkt in systems(path).items():
        yield f"prj {name}", zipped(SHAPEFILE | {"a.prj": wkt})
        update = "UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = ? WHERE srs_id = 3003"
        yield f"geopackage {name}", geopackage((update, [wkt]))


def test_no_other_file_is_opened(other):
    path, opened = other
    followed = []
    for read, files in (
        (read_terrain, terrains),
        (lambda data: read_buildings(data, height_column="h" if data[0] != ord("S") else "altezza"), building_files),
    ):
        for name, data in files(path):
            opened()
            with suppress(FormatError):
                read(data)
            if opened():
                followed.append(f"{files.__name__}: {name}")
    assert not followed, ", ".join(followed)


def test_web_mercator_names_no_file():
    wkt = CRS(3857).to_wkt("WKT1_GDAL")
    assert "nadgrids=@null" in wkt
    # The sphere's radius times 9° in radians, and times ln tan(45° + 45°/2).
    assert declared_system(wkt).to_rdn2008(1001875.417, 5621521.486) == pytest.approx((45, 9), abs=1e-7)
