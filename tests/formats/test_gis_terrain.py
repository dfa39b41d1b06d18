import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pyproj import CRS

from apps.formats.errors import FormatError
from apps.formats.geo.coordinates import LocalFrame
from apps.formats.gis import rasters
from apps.formats.gis.contours import contour_levels, contour_lines
from apps.formats.gis.crs import MissingCrsError
from apps.formats.gis.terrain import read_terrain, sample_terrain, terrain_at
from tests.formats import plain_geodesy as plain
from tests.formats.gis_files import damaged, geotiff, unisolated, zipped
from tests.samples import SAMPLES, needs_samples

WEST, NORTH = 700_000, 5_040_020
TRANSFORM = (10, 0, WEST, 0, -10, NORTH)
VALUES = np.array([[100.0, 110, 120], [200, 210, 220]])
HEADER = f"ncols 3\nnrows 2\nxllcorner {WEST}\nyllcorner {NORTH - 20}\ncellsize 10\n"
GRID = HEADER + "100 110 120\n200 210 220\n"
seeded = settings(derandomize=True, deadline=None, max_examples=20)


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr("apps.formats.gis.terrain.run_isolated", unisolated)


def at(stored, column, row):
    """The altitude at a position counted in cells from the centre of the north-west one."""
    return float(terrain_at(stored, *plain.unproject(NORTH - 10 * row - 5, WEST + 10 * column + 5, 9)))


@pytest.mark.parametrize(
    "data",
    [
        geotiff(VALUES, TRANSFORM, 25832),
        geotiff((VALUES * 10).astype("int16"), TRANSFORM, 25832, scale=0.1),
        geotiff(VALUES[::-1], (10, 0, WEST, 0, 10, NORTH - 20), 25832),
        geotiff(VALUES.T, (0, 10, WEST, -10, 0, NORTH), 25832),
        zipped({"dtm/A.ASC": GRID, "dtm/A.prj": CRS(25832).to_wkt("WKT1_ESRI"), "__MACOSX/._A.ASC": "x"}),
    ],
    ids=["plain", "scaled", "south-up", "turned", "zipped"],
)
def test_cells_are_placed_and_interpolated(data, tmp_path):
    model = read_terrain(data)
    assert (model.min_m, model.max_m, model.cell_m) == pytest.approx((100, 220, 10), abs=0.01)
    (path := tmp_path / "stored").write_bytes(model.geotiff)
    for stored in (model.geotiff, path):
        found = [at(stored, *cell) for cell in ((0, 0), (2, 1), (0.5, 0.25), (-0.4, 0), (-0.6, 0), (1, 1.6))]
        assert found == pytest.approx([100, 220, 130, 100, np.nan, np.nan], abs=0.02, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        GRID.upper().replace("\n", "\r\n"),
        HEADER + "100,0 110,0\n120,0 200,0\n210,0\t220,0",
        GRID.replace(f"xllcorner {WEST}", f"xllcenter {WEST + 5}").replace("yllcorner 5040000", "yllcenter 5040005"),
        GRID.replace("cellsize 10", "dx 10\ndy 10"),
    ],
)
def test_spellings_of_an_ascii_grid(text):
    assert at(read_terrain(text.encode(), epsg=25832).geotiff, 0.5, 0.25) == pytest.approx(130, abs=0.02)


def test_a_slope_to_grid_east_is_turned_by_the_convergence():
    ramp = np.tile(500 + 0.5 * (np.arange(100) * 10.0 - 495), (100, 1))
    stored = read_terrain(geotiff(ramp, TRANSFORM, 25832)).geotiff
    centre = plain.unproject(NORTH - 500, WEST + 500, 9)
    x, y = np.array([-300.0, 0, 100]), np.array([-200.0, 400])
    angle = np.radians(plain.convergence_deg(*centre, 9))
    expected = 500 + 0.5 * (x[None, :] * np.cos(angle) - y[:, None] * np.sin(angle))
    assert sample_terrain(stored, LocalFrame(*centre), x, y) == pytest.approx(expected, abs=0.03)


def test_terrain_in_gauss_boaga_is_shifted():
    stored = read_terrain(geotiff(VALUES, (10, 0, 1606300, 0, -10, 4820020), 3003)).geotiff
    assert terrain_at(stored, *plain.gauss_boaga_west(4820012.5, 1606310)) == pytest.approx(130, abs=0.05)


@pytest.mark.parametrize(("fill", "declared"), [(-9999, True), (7, True), (-9999, False), (-3.4e38, False), (0, False)])
def test_missing_cells_never_become_altitudes(fill, declared):
    values = np.where(VALUES == 220, fill, VALUES)
    text = HEADER + f"NODATA_value {fill}\n" * declared + " ".join(map(str, values.flat))
    for data in (geotiff(values, TRANSFORM, 25832, nodata=fill if declared else None), text.encode()):
        model = read_terrain(data, epsg=25832)
        assert (model.missing_cells, model.min_m, model.max_m, bool(model.notes)) == (1, 100, 210, not declared)
        assert np.isnan(at(model.geotiff, 1.5, 0.5))


def test_sea_level_and_land_below_it_are_altitudes():
    model = read_terrain((HEADER + "0 0 -3 1 2 5").encode(), epsg=25832)
    assert (model.missing_cells, model.min_m) == (0, -3)


def test_a_missing_system_is_asked_for():
    for data, prj in ((GRID.encode(), None), (GRID.encode(), b"UTM 32"), (geotiff(VALUES, TRANSFORM, None), None)):
        with pytest.raises(MissingCrsError):
            read_terrain(data, prj=prj)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (GRID.replace("210", "2l0").encode(), "riga 7.*«2l0»"),
        (GRID[:-5].encode(), "ne ha 5"),
        (GRID.replace("cellsize 10\n", "").encode(), "cellsize"),
        (GRID.replace("ncols 3", "ncols 1e9").encode(), "limite"),
        (GRID.replace("700000", "1700000").encode(), "fuori dall'Italia"),
        (geotiff(VALUES * 100, TRANSFORM, 25832), "centimetri"),
        (geotiff(VALUES * np.nan, TRANSFORM, 25832), "non contiene quote"),
        (geotiff(np.zeros((3, 2, 2), "uint8"), TRANSFORM, 25832), "immagine"),
        (geotiff(VALUES, None, None), "georeferenziato"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_terrain(data, epsg=25832)


def test_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr(rasters, "MAX_CELLS", 5)
    with pytest.raises(FormatError, match="limite"):
        read_terrain(geotiff(VALUES, TRANSFORM, 25832))


def test_an_upload_cannot_stand_for_another_file(tmp_path):
    (other := tmp_path / "other.tif").write_bytes(geotiff(VALUES, TRANSFORM, 25832))
    vrt = (
        f'<VRTDataset rasterXSize="3" rasterYSize="2"><GeoTransform>{WEST},10,0,{NORTH},0,-10</GeoTransform>'
        f'<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename>{other}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    ).encode()
    for data in (vrt, b"II*\x00" + vrt, zipped({"a.tif": vrt}), str(other).encode()):
        with pytest.raises(FormatError):
            read_terrain(data, epsg=25832)


@seeded
@given(arrays("float32", st.tuples(st.integers(1, 3), st.integers(1, 3)), elements=st.floats(1, 400, width=32)))
def test_written_terrain_reads_back(values):
    rows, columns = values.shape
    text = f"ncols {columns}\nnrows {rows}\nxllcorner {WEST}\nyllcorner {NORTH - 10 * rows}\ncellsize 10\n"
    for data in (geotiff(values, TRANSFORM, 25832), (text + " ".join(map(str, values.flat))).encode()):
        stored = read_terrain(data, epsg=25832).geotiff
        assert [at(stored, column, row) for row, column in np.ndindex(values.shape)] == pytest.approx(
            values.ravel(), abs=0.1
        )


@settings(seeded, max_examples=150)
@given(damaged(GRID.encode()) | damaged(geotiff(VALUES, TRANSFORM, 25832)))
def test_a_damaged_file_gives_terrain_or_a_message(data):
    try:
        model = read_terrain(data, epsg=25832)
    except FormatError as error:
        assert str(error)
    else:
        assert -50 <= model.min_m <= model.max_m <= 4900


def test_the_contours_of_a_cone_are_circles():
    x, y = np.arange(-60.0, 61), np.arange(-50.0, 71)
    cone = 100 - np.hypot(x[None, :] - 5, y[:, None] - 10)
    (contour,) = contour_lines(x, y, cone, [70, 500])
    assert np.hypot(*(contour.lines[0] - [5, 10]).T) == pytest.approx(30, abs=0.01)
    assert contour.geometry(LocalFrame(45, 9))["coordinates"][0][0] == pytest.approx([9, 45], abs=1e-3)
    cone[:, x > 0] = np.nan
    assert max(line[:, 0].max() for line in contour_lines(x, y, cone, [70])[0].lines) <= 0


def test_contour_levels_are_round():
    assert contour_levels([326, np.nan, 469]) == list(range(330, 461, 10))
    assert contour_levels([0.05, 0.35], min_interval=0.1) == [0.1, 0.2, 0.3]
    assert contour_levels([np.nan]) == []


@needs_samples
def test_both_povo_files_give_the_same_terrain():
    folder = SAMPLES / "geo" / "trento_povo"
    text = (folder / "dtm.asc").read_bytes()
    expected = np.loadtxt(folder / "dtm.asc", skiprows=5)[300, 120]
    place = plain.unproject(5103603.2358 + 410 - 300.5, 666100.6735 + 120.5, 9)
    for model in (
        read_terrain(text, prj=(folder / "dtm.prj").read_bytes()),
        read_terrain((folder / "dtm.tif").read_bytes()),
    ):
        assert (model.columns, model.rows, model.min_m, model.max_m, model.missing_cells) == (500, 410, 326, 469, 0)
        assert terrain_at(model.geotiff, *place) == pytest.approx(expected, abs=0.01)
        assert model.bounds.contains(*place) and len(model.geotiff) < len(text) / 10
