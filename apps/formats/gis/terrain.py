"""A terrain model: checked and stored as one GeoTIFF, then sampled around a site.

The stored file keeps the upload's own grid and reference system, so heights are interpolated once, when sampled.

Altitudes are taken as metres above sea level. No vertical datum is converted.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.formats.errors import FormatError
from apps.formats.geo.datums import ReferenceSystem, reference_system
from apps.formats.geo.geodesy import Bounds, Floats, LocalFrame, distance_m
from apps.formats.geo.italy import in_italy
from apps.formats.gis.archive import MAX_GIS_BYTES, Archive
from apps.formats.gis.crs import OUTSIDE_ITALY, choose_system
from apps.formats.gis.rasters import RasterFile, open_geotiff, read_raster, write_geotiff
from apps.formats.limits import check_size, is_zip
from apps.formats.values.numbers import format_number

ALTITUDE_RANGE_M = (-50.0, 4900.0)  # Italy's land lies between about −4 m and Monte Bianco
CELL_RANGE_M = (0.05, 1000.0)

_SYSTEM_TAG = "DM381_WKT"  # GeoTIFF's own keys cannot hold every system as it was declared
_ZERO_GAP_M = 50.0
_MAX_FILL_VALUES = 3


@dataclass(frozen=True)
class TerrainModel:
    """A terrain model that was read and checked, with its extent and its range of altitudes.

    `geotiff` is the file to store and to give to `sample_terrain`. `notes` are for the user.
    """

    geotiff: bytes = field(repr=False)
    bounds: Bounds
    crs_name: str
    columns: int
    rows: int
    cell_m: float
    min_m: float
    max_m: float
    missing_cells: int
    notes: tuple[str, ...]


def read_terrain(data: bytes, *, prj: bytes | None = None, epsg: int | None = None) -> TerrainModel:
    """Read a terrain model from a GeoTIFF or an ASCII grid, alone or zipped with its .prj.

    Raises `MissingCrsError` where `epsg` is needed.
    """
    check_size(data, MAX_GIS_BYTES)
    if is_zip(data):
        archive = Archive(data)
        names = archive.names(".tif", ".tiff", ".asc") or archive.names(".txt", ".grd")
        if len(names) != 1:
            raise FormatError("l'archivio deve contenere un solo GeoTIFF o una sola griglia ASCII, con il suo .prj.")
        data, prj = archive.read(names[0]), prj or archive.beside(names[0], ".prj")
    raster = read_raster(data)
    system, notes = choose_system(raster.wkt or (prj.decode("utf-8-sig", "replace") if prj else None), epsg)
    bounds, cell_m = _extent(raster, system)
    values = raster.values
    notes += _clear_fill_values(values)
    missing = int(np.isnan(values).sum())
    if missing == values.size:
        raise FormatError("il file non contiene quote: tutte le celle sono senza dato.")
    wkt = system.crs.to_wkt()
    stored = write_geotiff(values, raster.transform, wkt, description="Quota", unit="m", **{_SYSTEM_TAG: wkt})
    rows, columns = values.shape
    lowest_m, highest_m = float(np.nanmin(values)), float(np.nanmax(values))
    return TerrainModel(stored, bounds, system.name, columns, rows, cell_m, lowest_m, highest_m, missing, tuple(notes))


def sample_terrain(stored: bytes | Path, frame: LocalFrame, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
    """Altitudes on the grid of the axes `x_m` and `y_m`, as `[row of y, column of x]`. See `terrain_at`."""
    return terrain_at(stored, *frame.to_geographic(*np.meshgrid(x_m, y_m)))


def terrain_at(stored: bytes | Path, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Altitudes at RDN2008 points, bilinear between cell centres; NaN outside the model or next to a missing cell.

    `stored` is a `TerrainModel.geotiff` or its path. Only the window that holds the points is read.
    """
    from rasterio.windows import Window

    with open_geotiff(stored) as dataset:
        column, row = _cells(dataset, latitude, longitude)
        inside = (column >= 0) & (column <= dataset.width) & (row >= 0) & (row <= dataset.height)
        altitudes_m = np.full(inside.shape, np.nan)
        if inside.any():
            column = np.clip(column[inside] - 0.5, 0, dataset.width - 1)
            row = np.clip(row[inside] - 0.5, 0, dataset.height - 1)
            left, top = int(column.min()), int(row.min())
            window = Window(left, top, int(np.ceil(column.max())) - left + 1, int(np.ceil(row.max())) - top + 1)
            altitudes_m[inside] = _bilinear(dataset.read(1, window=window), row - top, column - left)
    return altitudes_m


def cell_lattice(stored: bytes | Path, frame: LocalFrame) -> tuple[Floats, Floats]:
    """Where the model's cells lie in `frame`, as (x_m, y_m).

    The centre of the cell at the frame's origin, and as two rows the steps to the next column and to the row above.
    """
    reach_m = 100.0
    probes = frame.to_geographic(reach_m * np.array([0, 1, 0, -1, 0]), reach_m * np.array([0, 0, 1, 0, -1]))
    with open_geotiff(stored) as dataset:
        cells = np.column_stack(_cells(dataset, *probes))
    steps_m = np.linalg.inv((cells[1:3] - cells[3:]) / (2 * reach_m))
    return (0.5 - cells[0] % 1) @ steps_m, steps_m * [[1], [-1]]


def _cells(dataset: Any, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    """Column and row, counted from the model's corner."""
    x, y = reference_system(dataset.tags()[_SYSTEM_TAG]).from_rdn2008(latitude, longitude)
    a, b, c, d, e, f = tuple(~dataset.transform)[:6]
    return np.asarray(a * x + b * y + c), np.asarray(d * x + e * y + f)


def _bilinear(values: NDArray[np.float32], row: Floats, column: Floats) -> Floats:
    top, bottom = np.floor(row).astype(int), np.ceil(row).astype(int)
    left, right = np.floor(column).astype(int), np.ceil(column).astype(int)
    down, across = row - top, column - left
    upper = values[top, left] * (1 - across) + values[top, right] * across
    lower = values[bottom, left] * (1 - across) + values[bottom, right] * across
    return upper * (1 - down) + lower * down


def _extent(raster: RasterFile, system: ReferenceSystem) -> tuple[Bounds, float]:
    """The box around the model, and the longer side of a cell."""
    rows, columns = raster.values.shape
    a, b, c, d, e, f = raster.transform
    column, row = np.meshgrid(np.linspace(0, columns, 11), np.linspace(0, rows, 11))
    with np.errstate(all="ignore"):
        latitude, longitude = system.to_rdn2008(a * column + b * row + c, d * column + e * row + f)
    if not (np.isfinite([latitude, longitude]).all() and any(map(in_italy, latitude.flat, longitude.flat))):
        raise FormatError(OUTSIDE_ITALY.format(name=system.name))
    sides_m = (
        distance_m(latitude[5, 0], longitude[5, 0], latitude[5, -1], longitude[5, -1]) / columns,
        distance_m(latitude[0, 5], longitude[0, 5], latitude[-1, 5], longitude[-1, 5]) / rows,
    )
    if min(sides_m) < CELL_RANGE_M[0] or max(sides_m) > CELL_RANGE_M[1] or a * e == b * d:
        raise FormatError(
            "le celle devono misurare tra 5 cm e 1 km: controllare il loro lato e il sistema di riferimento."
        )
    bounds = Bounds(float(longitude.min()), float(latitude.min()), float(longitude.max()), float(latitude.max()))
    return bounds, max(sides_m)


def _clear_fill_values(values: NDArray[np.float32]) -> list[str]:
    """Turn into NaN what stands for "no data" without being declared so, and say what it was."""
    notes = []
    values[np.isinf(values)] = np.nan
    impossible = (values < ALTITUDE_RANGE_M[0]) | (values > ALTITUDE_RANGE_M[1])
    if impossible.any():
        found = np.unique(values[impossible])
        if np.count_nonzero(found > 0) > _MAX_FILL_VALUES:
            raise FormatError("molte quote superano i 4900 m: controllare che siano metri e non centimetri o piedi.")
        shown = "; ".join(f"{value:g}".replace(".", ",") for value in found[:_MAX_FILL_VALUES])
        shown += "…" if found.size > _MAX_FILL_VALUES else ""
        notes.append(f"Celle con una quota impossibile ({shown}), considerate senza dato: {impossible.sum()}.")
        values[impossible] = np.nan
    zero = values == 0
    if zero.any():
        lowest_m = float(np.min(values, where=~zero & ~np.isnan(values), initial=np.inf))
        if _ZERO_GAP_M < lowest_m < np.inf:
            notes.append(
                f"Celle a quota 0, considerate senza dato perché le altre partono da {format_number(lowest_m, 0)} m: "
                f"{zero.sum()}."
            )
            values[zero] = np.nan
    return notes
