"""Which beams of a set can be the strongest in each cell of one degree by one.

The envelope of a set is not the sum of two cuts. The kernel computes it exactly, but tries only these few beams.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from apps.compliance.patterns import Cut, Pattern

Singles = NDArray[np.float32]
# A beam's loss at some nodes, from: its horizontal, front and rear losses, the share `behind`, and the cosine.
Formula = Callable[[Singles, Singles, Singles, Singles, Singles], Singles]

COLUMNS, ROWS = 360, 180
_AZIMUTHS, _BELOW = np.arange(-180.0, 181), np.arange(-90.0, 91)
_COSINES = np.cos(np.radians(_BELOW)).astype(np.float32)
_CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))
_SAME_DB = 1e-4
# The cautious model takes the lesser of these two, so its best beam is the best by one of them.
_FORMULAS: tuple[Formula, ...] = (
    lambda across, front, rear, behind, cosine: across + front,
    lambda across, front, rear, behind, cosine: (1 - behind) * (front + across * cosine) + behind * rear,
)


def contenders(pattern: Pattern) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each cell's list starts, with one past the end, and the lists: positions in `pattern.parts`.

    Cells run row by row, from the sky and from azimuth −180°. A beam is left out of a cell where the best at the
    centre is at least as strong at all four corners.
    """
    parts = pattern.parts
    shortfalls = np.array([shortfall_db for _beam, shortfall_db in parts], np.float32)[:, None]
    across = np.stack([_bounds(beam.horizontal, _AZIMUTHS) for beam, _shortfall in parts], axis=1)
    front = np.stack([_bounds(beam.vertical, _BELOW) for beam, _shortfall in parts], axis=1) + shortfalls
    rear = np.stack([_bounds(beam.vertical, 180 - _BELOW) for beam, _shortfall in parts], axis=1) + shortfalls
    peaks = np.array([beam.peak_azimuth_deg or 0.0 for beam, _shortfall in parts])[:, None]
    behind = (np.abs((_AZIMUTHS - peaks + 180) % 360 - 180) / 180).astype(np.float32)
    rows, columns = np.ogrid[:ROWS, :COLUMNS]
    found = np.zeros((len(parts), ROWS, COLUMNS), bool)

    for formula in _FORMULAS:

        def least(beam: int, formula: Formula = formula) -> Singles:
            vertical = front[0, beam, :, None], rear[0, beam, :, None]
            return formula(across[0, beam], *vertical, behind[beam], _COSINES[:, None])

        best, lowest = np.zeros((ROWS, COLUMNS), np.intp), np.full((ROWS, COLUMNS), np.inf, np.float32)
        for beam in range(len(parts)):
            losses = least(beam)
            centre = losses[:-1, :-1] + losses[1:, 1:]
            best[centre < lowest] = beam
            np.minimum(lowest, centre, out=lowest)
        found[best, rows, columns] = True
        to_beat = []
        for down, right in _CORNERS:
            row, column = rows + down, columns + right
            vertical = front[1][best, row], rear[1][best, row]
            to_beat.append(formula(across[1][best, column], *vertical, behind[best, column], _COSINES[row]) - _SAME_DB)
        for beam in range(len(parts)):
            losses = least(beam)
            for (down, right), limit in zip(_CORNERS, to_beat, strict=True):
                found[beam] |= losses[down : down + ROWS, right : right + COLUMNS] < limit

    beams, cells = np.divmod(np.flatnonzero(found), ROWS * COLUMNS)
    starts = np.r_[0, np.cumsum(np.bincount(cells, minlength=ROWS * COLUMNS))]
    return starts.astype(np.int64), beams[np.argsort(cells, kind="stable")].astype(np.int64)


def _bounds(cut: Cut, nodes_deg: NDArray[np.float64]) -> Singles:
    """Two lines through whole degrees, one never above the cut and one never below it, at these nodes."""
    angles, whole = np.array(cut.angles_deg), cut.loss_db(np.arange(361.0))
    off = np.zeros(360)
    np.maximum.at(off, angles.astype(np.intp), np.abs(np.interp(angles, np.arange(361.0), whole) - cut.losses_db))
    nodes = nodes_deg.astype(np.intp) % 360
    margin = np.maximum(off[nodes], off[nodes - 1])
    return np.array([whole[nodes] - margin, whole[nodes] + margin], np.float32)
