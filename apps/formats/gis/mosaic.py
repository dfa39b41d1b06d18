"""Tiles of a terrain, joined into one grid. No altitude is interpolated, so they must share one lattice."""

from collections.abc import Mapping

import numpy as np

from apps.formats.errors import FormatError
from apps.formats.gis.point_grids import OFF_GRID_CELLS
from apps.formats.gis.rasters import RasterFile, check_cells
from apps.formats.values.numbers import format_number
from apps.formats.values.text import quoted

MAX_DISAGREEMENT_M = 1.0
"""Tiles that differ by more than this where they overlap are different models, such as the ground and the roofs."""

_APART = "caricarli uno alla volta; dove si sovrappongono vale il più fitto o, a parità, l'ultimo."


def join_tiles(tiles: Mapping[str, RasterFile]) -> tuple[RasterFile, list[str]]:
    """One grid, with no data where no tile has any, and notes for the user. An overlap keeps the higher altitude."""
    first_name, first = next(iter(tiles.items()))
    if len(tiles) == 1:
        return first, []
    corners = {}
    for name, tile in tiles.items():
        if (corner := _corner(tile, first)) is None:
            raise FormatError(
                f"{quoted(name)} e {quoted(first_name)} hanno celle di lato diverso o non allineate: {_APART}"
            )
        corners[name] = corner
    top, left = np.min(list(corners.values()), axis=0).tolist()
    bottom, right = np.max([np.add(corners[name], tile.values.shape) for name, tile in tiles.items()], axis=0).tolist()
    try:
        check_cells(right - left, bottom - top)
    except FormatError as error:
        raise FormatError(f"riuniti i riquadri, con gli spazi tra l'uno e l'altro, {error}") from None
    values, worst_m = np.full((bottom - top, right - left), np.nan, dtype=np.float32), 0.0
    for name, tile in tiles.items():
        (row, column), (rows, columns) = np.subtract(corners[name], (top, left)), tile.values.shape
        window = values[row : row + rows, column : column + columns]
        worst_m = max(worst_m, float(np.fmax.reduce(np.abs(window - tile.values), axis=None, initial=0.0)))
        if worst_m > MAX_DISAGREEMENT_M:
            raise FormatError(
                f"{quoted(name)} si sovrappone a un altro riquadro con quote diverse fino a "
                f"{format_number(worst_m, 1)} m. Se uno è delle superfici (DSM) toglierlo, altrimenti {_APART}"
            )
        np.fmax(window, tile.values, out=window)
    notes = [f"Riquadri riuniti: {len(tiles)}."]
    if worst_m >= 0.01:
        notes.append(
            f"Dove si sovrappongono differiscono fino a {format_number(worst_m, 2)} m: vale la quota più alta."
        )
    if missing := int(np.isnan(values).sum()):
        notes.append(f"Celle senza dato, nei riquadri o tra l'uno e l'altro: {missing} su {values.size}.")
    a, b, c, d, e, f = first.transform
    return RasterFile(values, (a, b, c + a * left + b * top, d, e, f + d * left + e * top)), notes


def _corner(tile: RasterFile, first: RasterFile) -> tuple[int, int] | None:
    """The row and column of a tile's corner among the cells of `first`; None if its cells are not those."""
    rows, columns = tile.values.shape
    own = np.array([[0, columns, 0], [0, 0, rows], [1, 1, 1]])
    square, base = (np.reshape([*each.transform, 0, 0, 1], (3, 3)) for each in (tile, first))
    shifts = (np.linalg.solve(base, square @ own) - own)[:2]
    column, row = np.round(shifts[:, 0])
    return (int(row), int(column)) if np.abs(shifts - [[column], [row]]).max() <= OFF_GRID_CELLS else None
