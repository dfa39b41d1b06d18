"""The comuni's boundaries, from files laid out as ISTAT's are."""

import pytest
import shapely
from pyproj import Transformer

from apps.formats.errors import FormatError
from apps.formats.gis.boundaries import read_boundaries
from tests.formats.gis_files import geojson, unisolated, vector, vector_files, zipped

TURIN, LECCE = (7.68, 45.07), (18.17, 40.35)
SQUARE = shapely.geometry.mapping(shapely.box(7.6, 45.0, 7.7, 45.1))


def around(longitude, latitude):
    """A square of 4 km in UTM zone 32, in which ISTAT gives all of Italy."""
    x, y = Transformer.from_crs(4326, 32632, always_xy=True).transform(longitude, latitude)
    return shapely.box(x - 2000, y - 2000, x + 2000, y + 2000).wkt


def istat_archive():
    shapes = [around(*TURIN), around(*LECCE)]
    layers = {
        "Com": {"PRO_COM": [1272, 75035], "PRO_COM_T": ["001272", "075035"], "COMUNE": ["Agliè", "Lecce"]},
        "ProvCM": {"COD_PROV": [1, 75]},
        "Reg": {"COD_REG": [1, 16]},
    }
    files = {}
    for kind, columns in layers.items():
        stem = f"{kind}01012024_g"
        written = vector_files(f"{stem}_WGS84.shp", {stem: (shapes, columns)}, 32632)
        files |= {f"Limiti01012024_g/{stem}/{name}": data for name, data in written.items()}
    return zipped(files)


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr("apps.formats.gis.boundaries.run_isolated", unisolated)


def test_istats_archive_gives_its_comuni_and_not_its_provinces():
    found = read_boundaries(istat_archive())
    assert [(each.istat_code, each.name) for each in found.comuni] == [("001272", "Agliè"), ("075035", "Lecce")]
    centres = [shapely.from_wkb(each.wkb).centroid.coords[0] for each in found.comuni]
    assert centres == [pytest.approx(TURIN, abs=1e-4), pytest.approx(LECCE, abs=1e-4)]
    assert found.notes == ()


def test_a_numeric_code_gets_its_zeros_back_and_parts_are_joined(in_process):
    data = vector("gpkg", [around(*TURIN), around(7.8, 45.07)], {"PRO_COM": [1272, 1272]}, 32632)
    (comune,) = read_boundaries(data).comuni
    assert (comune.istat_code, len(shapely.from_wkb(comune.wkb).geoms)) == ("001272", 2)


def test_features_that_cannot_be_used_are_counted(in_process):
    good = {"com_istat_code": "001272"}
    found = read_boundaries(geojson((SQUARE, good), (SQUARE, {"com_istat_code": "Torino"}), (None, good)))
    assert len(found.comuni) == 1
    assert "(n. 2). Il codice ISTAT manca" in found.notes[0] and "(n. 3). La geometria manca" in found.notes[1]


@pytest.mark.parametrize(
    ("columns", "epsg", "cause"),
    [
        ({"COD_PROV": [1]}, 32632, "PRO_COM_T"),
        ({"PRO_COM": [1272]}, None, "EPSG"),
        ({"PRO_COM": [1272]}, 4326, "Italia"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(in_process, columns, epsg, cause):
    with pytest.raises(FormatError, match=cause):
        read_boundaries(vector("shp", [around(*TURIN)], columns, epsg))
