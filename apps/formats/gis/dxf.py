"""The closed outlines of a DXF drawing, a layer for each of the drawing's. It states no reference system.

Nor does it say what a Z is, so its Z values are columns that only the user can choose as heights. GDAL sees a copy
without comments or markup, which none of its other drivers can take for their own.
"""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from apps.formats.errors import FormatError
from apps.formats.gis.features import Layer, as_columns, gdal_faults
from apps.formats.values.text import quoted

THICKNESS_COLUMN, TOP_COLUMN, SPAN_COLUMN = "spessore (DXF)", "Z più alta (DXF)", "Z più alta meno Z più bassa (DXF)"

_START = re.compile(r"\s*(?:999[ \t]*\n[^\n]*\n\s*){0,100}0[ \t]*\n\s*SECTION\s")
_PADDING = "999\n" + "-" * 200 + "\n"
_NO_MARKUP = str.maketrans("<>{}\0", "()() ")
_NUMERIC_CODES = range(10, 60)
_THICKNESS, _SPARE_CODE = "39", "145"  # GDAL drops the thickness, but hands over a code that it does not know
_OPTIONS = {"DXF_MERGE_BLOCK_GEOMETRIES": False, "DXF_INCLUDE_RAW_CODE_VALUES": True, "DXF_ENCODING": "UTF-8"}
_POLYHEDRON_Z, _MULTIPOLYGON_Z = (b"\x01" + kind.to_bytes(4, "little") for kind in (1015, 1006))
_Z_NOTE = (
    "Un DXF non dice se la Z è un'altezza dal suolo o una quota sul mare: «Z più alta» va scelta solo se il disegno "
    "ha il suolo a zero."
)


def is_dxf(text: str) -> bool:
    """Whether a text starts as a DXF drawing does."""
    return _START.match(text) is not None


def dxf_layers(text: str, folder: Path) -> dict[str, Layer]:
    """The drawing's layers that have a closed outline. Their open lines are kept, to be rejected one by one."""
    import pyogrio.raw
    import shapely

    path = folder / "drawing.dxf"
    path.write_text(_PADDING * 50 + _checked(text), encoding="utf-8")
    pyogrio.set_gdal_config_options(_OPTIONS)
    with gdal_faults():
        meta, _, wkb, values = pyogrio.raw.read(path)
        # A polyface mesh is laid out as a multipolygon, which GEOS can read.
        meshes = [_MULTIPOLYGON_Z + each[5:] if each and each[:5] == _POLYHEDRON_Z else each for each in wkb]
        geometries = shapely.from_wkb(meshes, on_invalid="fix")
    entities = defaultdict(list)
    for geometry, *cells in zip(geometries, *values, strict=True):
        entity = dict(zip(meta["fields"], cells, strict=True))
        if geometry is not None and geometry.length and entity["PaperSpace"] != 1:
            entities[str(entity["Layer"] or "0")].append((geometry, entity))
    layers = {name: _layer(found) for name, found in entities.items()}
    return {name: layer for name, layer in layers.items() if any(each.area for each in layer.geometries)}


def _checked(text: str) -> str:
    """The drawing's pairs of lines. GDAL would read a cut file in part, and a damaged number as zero."""
    body = text.lstrip()
    skipped, lines = text.count("\n", 0, len(text) - len(body)), body.translate(_NO_MARKUP).split("\n")
    kept: list[str] = []
    in_entities = False  # A block is scaled where it is inserted, so a thickness in it is no height.
    for index in range(0, len(lines) - 1, 2):
        code, value, row = lines[index].strip(), lines[index + 1].strip(), skipped + index + 1
        if not re.fullmatch(r"-?[0-9]{1,4}", code):
            raise FormatError(f"{quoted(code)} non è un codice DXF: il file è danneggiato.", row=row)
        if int(code) in _NUMERIC_CODES and not _is_number(value):
            raise FormatError(f"{quoted(value)} non è un numero.", row=row + 1)
        if kept[-1:] == ["0\nSECTION\n"]:
            in_entities = value == "ENTITIES"
        if code not in ("999", _SPARE_CODE):
            kept.append(f"{_SPARE_CODE if in_entities and code == _THICKNESS else code}\n{value[:250]}\n")
        if (code, value) == ("0", "EOF"):
            return "".join(kept)
    raise FormatError("il DXF è incompleto, perché non termina con «EOF»: esportarlo di nuovo.")


def _is_number(text: str) -> bool:
    try:
        return text.isascii() and "_" not in text and math.isfinite(float(text))
    except ValueError:
        return False


def _layer(entities: list[tuple[Any, dict[str, Any]]]) -> Layer:
    import shapely

    lines = {geometry.bounds for geometry, _ in entities if geometry.geom_type == "LineString"}
    geometries, rows = [], []
    for geometry, entity in entities:
        if "Hatch" in (entity["SubClasses"] or "") and geometry.bounds in lines:  # It only fills an outline.
            continue
        points = shapely.get_coordinates(geometry, include_z=True)
        low, high = (float(points[:, 2].min()), float(points[:, 2].max())) if geometry.has_z else (0.0, 0.0)
        sizes = {THICKNESS_COLUMN: _thickness(entity), TOP_COLUMN: high, SPAN_COLUMN: high - low}
        rows.append({name: round(size, 3) for name, size in sizes.items() if size})
        is_outline = geometry.geom_type == "LineString" and len(points) > 3 and geometry.is_closed
        geometries.append(shapely.Polygon(points[:, :2]) if is_outline else shapely.force_2d(geometry))
    columns = as_columns(rows)
    return Layer(None, geometries, columns, (_Z_NOTE,) * (TOP_COLUMN in columns))


def _thickness(entity: dict[str, Any]) -> float:
    """How far the outline is extruded, up from the ground or down from the eaves."""
    codes = () if entity["RawCodeValues"] is None else entity["RawCodeValues"]
    return next((abs(float(each.split()[1])) for each in codes if each.startswith(f"{_SPARE_CODE} ")), 0.0)
