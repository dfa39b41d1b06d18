"""Small GIS files, written by GDAL and not by the code under test, and ways to damage them."""

import io
import json
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from hypothesis import strategies as st


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def vector_files(name, layers, epsg):
    """The files that GDAL writes for `layers`: {layer: (WKT geometries, {column: values})}."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for layer, (geometries, columns) in layers.items():
            arrays = [np.array(v, dtype=object if isinstance(v[0], str) else float) for v in columns.values()]
            pyogrio.raw.write(
                str(Path(folder) / name),
                shapely.to_wkb(shapely.from_wkt(geometries)),
                arrays,
                list(columns),
                layer=layer,
                driver="KML" if name.endswith(".kml") else None,
                geometry_type="Unknown",
                crs=epsg and f"EPSG:{epsg}",
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def vector(kind, geometries, columns, epsg):
    files = vector_files(f"edifici.{kind}", {"edifici": (geometries, columns)}, epsg)
    return zipped(files) if kind == "shp" else files[f"edifici.{kind}"]


def geojson(*features, **members):
    items = [{"type": "Feature", "geometry": geometry, "properties": properties} for geometry, properties in features]
    return json.dumps({"type": "FeatureCollection", "features": items, **members}).encode()


def geotiff(values, transform, epsg, scale=1.0, **profile):
    bands = values if values.ndim == 3 else values[None]
    size = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    place = {"crs": epsg and f"EPSG:{epsg}", "transform": transform and rasterio.Affine(*transform)}
    with warnings.catch_warnings(action="ignore"), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", dtype=values.dtype, **size, **place, **profile) as dataset:
            dataset.scales = [scale] * len(bands)
            dataset.write(bands)
        return memory.read()


def kml(*placemarks):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(placemarks)}</Document></kml>'.encode()


def placemark(inside="", mode="clampToGround", z=17):
    ring = " ".join(f"{x},{y},{z}" for x, y in shapely.box(9, 45, 9.0002, 45.0002).exterior.coords)
    outline = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>"
    return f"<Placemark>{inside}<Polygon><altitudeMode>{mode}</altitudeMode>{outline}</Polygon></Placemark>"


def gml(*features, root=""):
    members = "".join(f"<gml:featureMember><a:edifici>{each}</a:edifici></gml:featureMember>" for each in features)
    spaces = 'xmlns:a="urn:a" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"<a:FeatureCollection {spaces} {root}>{members}</a:FeatureCollection>".encode()


def gml_polygon(system, numbers="45 9 45 9.0002 45.0002 9.0002 45.0002 9 45 9", more=""):
    ring = f"<gml:LinearRing><gml:posList>{numbers}</gml:posList></gml:LinearRing>"
    return f'<gml:Polygon srsName="{system}" {more}><gml:exterior>{ring}</gml:exterior></gml:Polygon>'


def dxf(*entities, before=""):
    return f"{before}0\nSECTION\n2\nENTITIES\n{''.join(entities)}0\nENDSEC\n0\nEOF\n".encode()


def polyline(layer="EDIFICI", codes="", closed=True):
    """A rectangle of 20 by 10 m, in Gauss-Boaga West."""
    corners = shapely.box(1606300, 4820000, 1606320, 4820010).exterior.coords[:4]
    points = "".join(f"10\n{x}\n20\n{y}\n" for x, y in corners)
    return f"0\nLWPOLYLINE\n8\n{layer}\n{codes}90\n4\n70\n{int(closed)}\n{points}"


@st.composite
def damaged(draw, data):
    """`data` cut short, or with some bytes overwritten."""
    if draw(st.integers(0, 3)) == 3:
        return data[: draw(st.integers(0, len(data) - 1))]
    changed = bytearray(data)
    written = [index for index, byte in enumerate(data) if byte] or [0]
    for _ in range(draw(st.integers(1, 5))):
        changed[written[draw(st.integers(0, len(written) - 1))]] = draw(st.integers(0, 255))
    return bytes(changed)


def unisolated(budget, read, *args):
    """Stands for `run_isolated` where a child process for each of many small files would take too long."""
    return read(*args)
