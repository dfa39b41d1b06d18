"""A terrain model: checked and stored as one GeoTIFF, then sampled around a site.

The stored file keeps the upload's own grid and reference system, so heights are interpolated once, when sampled.

Altitudes are taken as metres above sea level. No vertical datum is converted.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.formats.errors import FormatError
from apps.formats.geo.datums import ReferenceSystem, reference_system
from apps.formats.geo.geodesy import Bounds, Floats, LocalFrame, distance_m
from apps.formats.geo.italy import in_italy
from apps.formats.gis.archive import MAX_GIS_BYTES, Archive
from apps.formats.gis.crs import (
    MAX_WKT_CHARS,
    OUTSIDE_ITALY,
    MissingCrsError,
    choose_system,
    declared_system,
    is_same_system,
)
from apps.formats.gis.mosaic import join_tiles
from apps.formats.gis.rasters import MAX_CELLS, RasterFile, open_geotiff, read_float_grid, read_raster, write_geotiff
from apps.formats.isolation import Budget, run_isolated
from apps.formats.limits import MEGABYTE, check_size, is_zip
from apps.formats.values.numbers import format_number
from apps.formats.values.text import listed, quoted

ALTITUDE_RANGE_M = (-50.0, 4900.0)  # Italy's land lies between about −4 m and Monte Bianco
CELL_RANGE_M = (0.05, 1000.0)

_SYSTEM_TAG = "DM381_WKT"  # GeoTIFF's own keys cannot hold every system as it was declared
_SCALE_TOLERANCE = 1.01  # a projection's metre is not quite one on the ground
_BUDGET = Budget(
    3072 * MEGABYTE,
    300,
    "il file è danneggiato o troppo grande per essere letto: dividerlo in più parti, o esportarlo come GeoTIFF.",
)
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
    """Read a terrain model, in a child process: a GeoTIFF, an ASCII grid, an .xyz file, or a ZIP of tiles.

    The tiles may also be ESRI .flt files. `prj` is the system of what declares none. Raises `MissingCrsError` where
    `epsg` is needed.
    """
    check_size(data, MAX_GIS_BYTES)
    return run_isolated(_BUDGET, _read, data, prj, epsg)


def _read(data: bytes, prj: bytes | None, epsg: int | None) -> TerrainModel:
    tiles, notes = _tiles(Archive(data), prj) if is_zip(data) else ({"": _described(read_raster(data), prj)}, [])
    system, system_notes = _common_system(tiles, epsg)
    for name, tile in tiles.items():
        try:
            _extent(tile, system)
        except FormatError as error:
            raise FormatError(f"{quoted(name)}: {error}") if name else error from None
    notes += system_notes + _clear_fill_values([tile.values for tile in tiles.values()])
    raster, joining_notes = join_tiles(tiles)
    notes += joining_notes
    bounds, cell_m = _extent(raster, system)
    values = raster.values
    missing = int(np.isnan(values).sum())
    if missing == values.size:
        raise FormatError("il file non contiene quote: tutte le celle sono senza dato.")
    wkt = system.crs.to_wkt()
    stored = write_geotiff(values, raster.transform, wkt, description="Quota", unit="m", **{_SYSTEM_TAG: wkt})
    rows, columns = values.shape
    lowest_m, highest_m = float(np.nanmin(values)), float(np.nanmax(values))
    return TerrainModel(stored, bounds, system.name, columns, rows, cell_m, lowest_m, highest_m, missing, tuple(notes))


def _tiles(archive: Archive, prj: bytes | None) -> tuple[dict[str, RasterFile], list[str]]:
    """The grids of an archive by name, and a note of the files that may be others and were not read."""
    names = sorted(archive.names(".tif", ".tiff", ".asc", ".xyz", ".flt") or archive.names(".txt", ".grd", ".csv"))
    if not names:
        raise FormatError(
            "l'archivio non contiene GeoTIFF, griglie ASCII, .xyz o .flt. Gli archivi al suo interno non sono aperti."
        )
    tiles, cells, projections = {}, 0, archive.names(".prj")
    if len(projections) == 1 and not any(archive.beside(name, ".prj") for name in names):
        prj = prj or archive.read(projections[0])  # It is no tile's own, so it is the set's.
    for name in names:
        try:
            if not name.lower().endswith(".flt"):
                tile = read_raster(archive.read(name))
            elif description := archive.beside(name, ".hdr"):
                tile = read_float_grid(archive.read(name), description)
            else:
                raise FormatError("nell'archivio manca il suo file .hdr: aggiungerlo.")
            own = archive.beside(name, ".prj")
            tiles[name] = _described(tile, (prj or own) if len(names) == 1 else (own or prj))
        except FormatError as error:
            raise FormatError(f"{quoted(name)}: {error}") from None
        if (cells := cells + tile.values.size) > 2 * MAX_CELLS:
            raise FormatError("i riquadri superano insieme il limite di celle: dividerli in più archivi.")
    others = archive.names(".zip", ".gz", ".7z", ".txt", ".grd", ".csv", ".img", ".bil", ".adf", ".hgt", ".dem")
    unread = [name for name in others if name not in tiles]
    return tiles, [f"File dell'archivio che non sono stati letti: {listed(unread, 10)}."] if unread else []


def _described(raster: RasterFile, prj: bytes | None) -> RasterFile:
    """The grid with the system of its .prj, if it has none of its own."""
    wkt = raster.wkt or (prj.decode("utf-8-sig", "replace") if prj else None)
    if wkt and re.search(r"(?is)(?:zunits\s+|VERT_?C.*UNIT\[\W*(?:US survey )?)f(?:ee|oo)t", wkt[:MAX_WKT_CHARS]):
        raise FormatError("le quote sono in piedi: convertirle in metri.")
    return replace(raster, wkt=wkt)


def _common_system(tiles: dict[str, RasterFile], epsg: int | None) -> tuple[ReferenceSystem, list[str]]:
    """The one system of all the tiles. What one of them declares says nothing of the others."""
    declared: dict[str, ReferenceSystem] = {}
    for name, tile in tiles.items():
        with suppress(MissingCrsError):
            declared[name] = declared_system(tile.wkt)
    first = next(iter(declared or tiles))
    for name in tiles if declared else ():
        if name not in declared and epsg is None:
            raise MissingCrsError(f"{quoted(name)} non dichiara un sistema di riferimento leggibile")
        if name in declared and not is_same_system(declared[name], declared[first]):
            raise FormatError(
                f"{quoted(first)} è in «{declared[first].name}» e {quoted(name)} in «{declared[name].name}»: "
                "caricare un archivio per ogni sistema di riferimento."
            )
    return choose_system(tiles[first].wkt, epsg)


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
    smallest_m, largest_m = CELL_RANGE_M[0] / _SCALE_TOLERANCE, CELL_RANGE_M[1] * _SCALE_TOLERANCE
    if min(sides_m) < smallest_m or max(sides_m) > largest_m or a * e == b * d:
        raise FormatError(
            "le celle devono misurare tra 5 cm e 1 km: controllare il loro lato e il sistema di riferimento."
        )
    bounds = Bounds(float(longitude.min()), float(latitude.min()), float(longitude.max()), float(latitude.max()))
    return bounds, max(sides_m)


def _clear_fill_values(tiles: Sequence[NDArray[np.float32]]) -> list[str]:
    """Turn into NaN what stands for "no data" without being declared so, and say what it was."""
    notes, fills = [], []
    for values in tiles:
        values[np.isinf(values)] = np.nan
        impossible = (values < ALTITUDE_RANGE_M[0]) | (values > ALTITUDE_RANGE_M[1])
        fills.append(values[impossible])
        values[impossible] = np.nan
    if (found := np.unique(np.concatenate(fills))).size:
        if np.count_nonzero(found > 0) > _MAX_FILL_VALUES:
            raise FormatError("molte quote superano i 4900 m: controllare che siano metri e non centimetri o piedi.")
        shown = "; ".join(f"{value:g}".replace(".", ",") for value in found[:_MAX_FILL_VALUES])
        shown += "…" if found.size > _MAX_FILL_VALUES else ""
        notes.append(f"Celle con una quota impossibile ({shown}), considerate senza dato: {sum(map(len, fills))}.")
    lowest = [float(np.min(values, where=(values != 0) & ~np.isnan(values), initial=np.inf)) for values in tiles]
    zeros, floor_m = 0, np.inf
    for values, own_m in zip(tiles, lowest, strict=True):
        lowest_m = own_m if own_m < np.inf else min(lowest)  # A tile of zeros alone is judged by the others.
        if _ZERO_GAP_M < lowest_m < np.inf and (zero := values == 0).any():
            zeros, floor_m = zeros + int(zero.sum()), min(floor_m, lowest_m)
            values[zero] = np.nan
    if zeros:
        notes.append(
            f"Celle a quota 0, considerate senza dato perché le altre partono da {format_number(floor_m, 0)} m: "
            f"{zeros}."
        )
    return notes
