"""Terrain from a set of tiles, and from .xyz and .flt files."""

import numpy as np
import pytest
import rasterio
from pyproj import CRS

from apps.formats.errors import FormatError
from apps.formats.gis import terrain
from apps.formats.gis.crs import MissingCrsError
from apps.formats.gis.terrain import read_terrain, terrain_at
from apps.formats.isolation import run_isolated
from tests.formats import plain_geodesy as plain
from tests.formats.gis_files import geotiff, zipped
from tests.formats.test_gis_terrain import GRID, HEADER, NORTH, TRANSFORM, VALUES, WEST, at, in_this_process  # noqa: F401

PRJ = CRS(25832).to_wkt("WKT1_ESRI")
POINTS = [(WEST + 10 * c + 5, NORTH - 10 * r - 5, VALUES[r, c]) for r, c in np.ndindex(VALUES.shape)]


def tile(values, column=0, row=0, side=10, epsg=25832):
    return geotiff(np.array(values, float), (side, 0, WEST + 10 * column, 0, -side, NORTH - 10 * row), epsg)


def cells(model):
    with rasterio.MemoryFile(model.geotiff) as memory, memory.open() as dataset:
        return np.nan_to_num(dataset.read(1), nan=-1).tolist(), tuple(dataset.transform)[:6]


def lines(form, points=POINTS, header=""):
    return (header + "".join(form.format(*each) + "\n" for each in points)).encode()


def square(west, side):
    return (
        f"ncols 3\nnrows 3\nxllcorner {west}\nyllcorner 5145000\ncellsize {side}\n101 102 103\n104 105 106\n107 108 109"
    )


def test_two_tiles_are_one_terrain(monkeypatch):
    monkeypatch.setattr(terrain, "run_isolated", run_isolated)
    prj = CRS(32632).to_wkt("WKT1_ESRI")
    model = read_terrain(zipped({"a.asc": square(598000, 1), "a.prj": prj, "b.asc": square(598003, 1), "b.prj": prj}))
    assert (model.columns, model.rows, model.min_m, model.max_m, model.missing_cells) == (6, 3, 101, 109, 0)
    assert terrain_at(model.geotiff, *plain.unproject(5145001.5, 598003, 9)) == pytest.approx(105, abs=0.05)


@pytest.mark.parametrize("side", [1000, 0.05])
def test_cells_at_the_limit(side):
    for west in (598000, 800000):  # The projection shrinks the ground at the first, and stretches it at the second.
        assert read_terrain(square(west, side).encode(), epsg=32632).cell_m == pytest.approx(side, rel=2e-3)
    with pytest.raises(FormatError, match="tra 5 cm e 1 km"):
        read_terrain(square(598000, 1100).encode(), epsg=32632)


def test_tiles_of_mixed_extents_and_formats_with_an_overlap_and_gaps():
    files = {"a.tif": tile([[220.25, 230], [-9999, 330]], 2, 1), "b/b.asc": GRID, "b/b.prj": PRJ, "altri.zip": "x"}
    files |= {"c.tif": tile([[90]], -2, -1), "d.tif": tile([[0, 111]], 0, 0), "e.tif": tile([[0]], 3, 0)}
    model = read_terrain(zipped(files))
    expected = [
        [90, -1, -1, -1, -1, -1],
        [-1, -1, 100, 111, 120, -1],
        [-1, -1, 200, 210, 220.25, 230],
        [-1] * 5 + [330],
    ]
    assert cells(model) == (expected, (10, 0, WEST - 20, 0, -10, NORTH + 10))
    assert np.isnan(at(model.geotiff, -1, 0))
    assert all(text in " ".join(model.notes) for text in ("«altri.zip»", "fino a 1,00 m", "15 su 24"))


def test_the_system_of_one_tile_says_nothing_of_another():
    files = {"a.asc": GRID, "b.asc": GRID.replace(str(WEST), str(WEST + 30))}
    with pytest.raises(MissingCrsError, match=r"«b\.asc»"):
        read_terrain(zipped(files | {"a.prj": PRJ}))
    assert read_terrain(zipped(files | {"a.prj": PRJ}), epsg=25832).columns == 6
    assert read_terrain(zipped(files | {"dtm.prj": PRJ})).columns == 6
    assert read_terrain(zipped(files), prj=PRJ.encode()).columns == 6


@pytest.mark.parametrize(
    "data",
    [
        lines("{} {} {}"),
        lines("  {:.2f}\t{:.2f}\t{:.2f}\r", POINTS[::-1]),
        lines("{},{},{}", sorted(POINTS), "X,Y,Z\n"),
        lines("{}, {}, {}", POINTS * 2),
        lines("{1:.1f};{0:.1f};{2}", header="Nord;Est;Quota (m s.l.m.)\n").replace(b".0", b",0"),
        zipped({"a.flt": VALUES.astype("<f4").tobytes(), "a.hdr": HEADER + "byteorder LSBFIRST"}),
        zipped({"A.FLT": VALUES.astype(">f4").tobytes(), "A.HDR": HEADER.upper() + "BYTEORDER MSBFIRST\r\n"}),
    ],
    ids=range(7),
)
def test_xyz_and_flt(data):
    assert cells(read_terrain(data, epsg=25832)) == (VALUES.tolist(), TRANSFORM)
    with pytest.raises(MissingCrsError):
        read_terrain(data)


@pytest.mark.parametrize(("driver", "name"), [("EHdr", "a.flt"), ("XYZ", "a.xyz")])
def test_what_gdal_writes(driver, name, tmp_path):
    place = {"crs": "EPSG:25832", "transform": rasterio.Affine(*TRANSFORM), "nodata": 210}
    with rasterio.open(tmp_path / name, "w", driver, 3, 2, 1, dtype="float32", **place) as dataset:
        dataset.write(VALUES.astype("float32"), 1)
    model = read_terrain(zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()}), epsg=25832)
    assert cells(model) == ([[100, 110, 120], [200, -1 if driver == "EHdr" else 210, 220]], TRANSFORM)


def test_an_xyz_in_rounded_degrees_with_holes():
    points = [(9 + c / 3600, 45 + r / 3600, 100 + c) for r in range(3) for c in range(2000) if c not in (5, 6)]
    model = read_terrain(lines("{:.6f} {:.6f} {}", points), epsg=4326)
    assert (model.columns, model.missing_cells) == (2000, 6)
    assert terrain_at(model.geotiff, 45 + 1 / 3600, 9.5) == pytest.approx(1900, abs=0.01)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"dtm.tif": tile([[100]]), "dsm.tif": tile([[112]])}), r"fino a 12,0 m.*DSM"),
        (zipped({"a.tif": tile([[100]]), "b.tif": tile([[100]], 1.5)}), "non allineate"),
        (zipped({"a.tif": tile([[100]]), "b.tif": tile([[100]], 1, side=5)}), "lato diverso"),
        (zipped({"a.tif": tile([[100]]), "b.tif": tile([[100]], 1, epsg=23032)}), "un archivio per ogni sistema"),
        (zipped({"a.tif": tile([[100]]), "b.tif": tile([[100]], -9000, 9000)}), "con gli spazi.*limite"),
        (zipped({"a.asc": GRID, "b.asc": GRID[:-5]}), r"«b\.asc».*ne ha 5"),
        (zipped({"a.asc": GRID, "a.prj": "Projection UTM\nZunits FEET"}), "piedi"),
        (lines("{} {} {}").replace(b"210.0", b"2l0"), "riga 5.*2l0"),
        (lines("1 {} {} {}"), "tre numeri"),
        (lines("{} {} {}", header="x y z_ft\n"), "«z_ft»"),
        (lines("{1} {0} {2}"), "ordine delle coordinate"),
        (lines("{} {} {}", [*POINTS, (*POINTS[0][:2], 5)]), "più volte"),
        (lines("{} {} {}", np.random.default_rng(1).uniform(0, 99, (50, 3)).round(2) + POINTS[0]), "griglia regolare"),
        (VALUES.astype("<f4").tobytes(), r"con il suo \.hdr"),
        (zipped({"a.flt": VALUES.astype("<f4").tobytes()}), r"manca il suo file \.hdr"),
        (zipped({"a.flt": VALUES.astype("<f4").tobytes(), "a.hdr": HEADER}), "ordine dei byte"),
        (zipped({"a.flt": VALUES.astype(">f4").tobytes(), "a.hdr": HEADER + "byteorder LSBFIRST"}), "non hanno senso"),
        (zipped({"a.flt": bytes(20), "a.hdr": HEADER + "byteorder LSBFIRST"}), "ne ha 5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_terrain(data, epsg=25832)
