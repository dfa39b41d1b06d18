"""A terrain as an `.xyz` file has it: a line for the centre of each cell, with east, north and altitude.

It is parsed here, since GDAL reads a value that is not a number as zero, and takes columns by position under a header
that it does not know.
"""

import io
import re

import numpy as np
from numpy.typing import NDArray

from apps.formats.errors import FormatError
from apps.formats.values.text import fold, listed, quoted

MIN_FILLED_SHARE = 0.02
OFF_GRID_CELLS = 0.05

_HEADINGS = (
    r"(?:x|e|est|east|easting|lon|long|longitudine|longitude)(?: m)?",
    r"(?:y|n|nord|north|northing|lat|latitudine|latitude)(?: m)?",
    r"(?:z|q|quota|elev|elevation|elevazione|altitudine|altitude)(?: m)?(?: s ?l ?m)?",
)
_FIRST_LINE = re.compile(r"\s*([^\n]*)\n?")
_SCATTERED = (
    "i punti non formano una griglia regolare: interpolarli in un modello del terreno nel programma GIS, ed "
    "esportarlo come GeoTIFF."
)


def is_point_grid(text: str) -> bool:
    """Whether a text's second line is a few numbers, as in an `.xyz` file with or without a header."""
    lines = text[:2000].strip().split("\n")
    return len(lines) > 1 and re.fullmatch(r"\s*(?:[-+]?[0-9][0-9.eE+-]*(?:[\s,;]+|$)){3,9}", lines[1]) is not None


def read_points(text: str) -> NDArray[np.float64]:
    """The points, as rows of east, north and altitude. A header gives their order; with none it is that one."""
    first = _FIRST_LINE.match(text)
    assert first
    start, order = 0, [0, 1, 2]
    if re.match(r"[^\W\d]|[\"#/]", first[1]):
        start, order = first.end(), _order(first[1])
    body = text[start:]
    sample = body[:2000].strip().split("\n")[0]
    has_decimal_commas = ";" in sample or len(re.split(r"(?<!,)\s+(?!,)", sample.strip())) > 1
    body = body.replace(",", "." if has_decimal_commas else " ").replace(";", " ")
    try:
        points = np.loadtxt(io.StringIO(body), comments=None, ndmin=2)
        if points.shape[1] == 3 and np.isfinite(points[:, order[:2]]).all():
            return points[:, order]
    except ValueError:
        pass
    rows = enumerate(io.StringIO(body), text.count("\n", 0, start) + 1)
    row, line = next(((row, line) for row, line in rows if line.strip() and not _is_point(line)), (None, sample))
    raise FormatError(f"servono tre numeri per riga (Est, Nord e quota), ma si legge {quoted(line)}.", row=row)


def _order(line: str) -> list[int]:
    apart = r"[;,\t]" if re.search(r"[;,\t]", line) else r" +(?![(\[])"
    headings = [each for each in re.split(apart, line) if fold(each)]
    found = [[index for index, each in enumerate(headings) if re.fullmatch(words, fold(each))] for words in _HEADINGS]
    if len(headings) != 3 or any(len(positions) != 1 for positions in found):
        raise FormatError(
            f"nell'intestazione si legge {listed(headings)}: servono solo «x», «y» e «z», con le quote in metri.", row=1
        )
    return [positions[0] for positions in found]


def _is_point(line: str) -> bool:
    try:
        return len([float(word) for word in line.split()]) == 3
    except ValueError:
        return False


def grid_axis(coordinates: NDArray[np.float64]) -> tuple[NDArray[np.int64], float, float]:
    """The number of each point's cell along one axis, the centre of the first cell, and the side of a cell."""
    distinct, which = np.unique(coordinates, return_inverse=True)
    if len(distinct) < 2:
        raise FormatError("i punti sono tutti su una linea: serve una griglia di almeno due righe e due colonne.")
    with np.errstate(all="ignore"):
        gaps = np.diff(distinct)
        # Rounded coordinates make the smallest gap too small, so the step is measured on all those like it.
        steps = np.concatenate([[0], np.cumsum(np.round(gaps / gaps[gaps <= 1.5 * gaps.min()].mean()))])
        side = float((distinct[-1] - distinct[0]) / steps[-1])
        off_grid = np.abs(distinct - distinct[0] - steps * side).max()
    if not (off_grid <= OFF_GRID_CELLS * side and steps[-1] < len(coordinates) / MIN_FILLED_SHARE):
        raise FormatError(_SCATTERED)
    return steps.astype(np.int64)[which], float(distinct[0]), side


def fill_grid(rows: NDArray[np.int64], columns: NDArray[np.int64], points: NDArray[np.float64]) -> NDArray[np.float32]:
    """The altitudes by row, from the south, and column. A cell with no point is NaN."""
    shape = (int(rows.max()) + 1, int(columns.max()) + 1)
    if len(points) < MIN_FILLED_SHARE * shape[0] * shape[1]:
        raise FormatError(_SCATTERED)
    values = np.full(shape, np.nan, dtype=np.float32)
    with np.errstate(over="ignore"):
        values[rows, columns] = altitudes = points[:, 2].astype(np.float32)
    if (twice := (values[rows, columns] != altitudes) & ~np.isnan(altitudes)).any():
        east, north, _ = points[twice.argmax()]
        raise FormatError(f"il punto {east:.12g}; {north:.12g} compare più volte, con quote diverse: lasciarne una.")
    return values
