"""Compiled plane geometry for the peak search. Outlines are the `edges` and `first_edge` of `surfaces.Surfaces`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.compliance.forecast.compiled import kernel

Array = NDArray[Any]

SMALLEST_CELL_M = 0.02
# Around an antenna's axis all azimuths meet, and the field looks the same at every scale, so cells there stop shrinking
# at this share of the distance. Along an edge they go on: it may cut off all but the tip of the beam's wedge.
SMALLEST_CELL_RAD = 0.002
SMALLEST_EDGE_CELL_M = 0.001
KEEP, SPLIT_ON_EDGE, SPLIT = 0, 1, 2
HALF_DIAGONAL = 0.7072
# Seeds are this many cells apart.
SEED_SPACING = 2.5
MAX_SEEDS = 64


@kernel()
def _nearest(edges: Array, first: int, stop: int, x: float, y: float) -> tuple[float, float]:
    """The point itself if it is inside the outline, else the nearest point on its edges."""
    inside = False
    for e in range(first, stop):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    return (x, y) if inside else _on_edge(edges, first, stop, x, y)


@kernel()
def _on_edge(edges: Array, first: int, stop: int, x: float, y: float) -> tuple[float, float]:
    least, best_x, best_y = np.inf, x, y
    for e in range(first, stop):
        x0, y0 = edges[e, 0], edges[e, 1]
        dx, dy = edges[e, 2] - x0, edges[e, 3] - y0
        along = min(max(((x - x0) * dx + (y - y0) * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
        near_x, near_y = x0 + along * dx, y0 + along * dy
        squared = (near_x - x) ** 2 + (near_y - y) ** 2
        if squared < least:
            least, best_x, best_y = squared, near_x, near_y
    return best_x, best_y


@kernel()
def snap(edges: Array, first_edge: Array, outline: Array, x: Array, y: Array) -> None:
    """Move each point that is outside its outline onto it."""
    for i in range(len(x)):
        x[i], y[i] = _nearest(edges, first_edge[outline[i]], first_edge[outline[i] + 1], x[i], y[i])


@kernel()
def _judge(emitters: Array, x: float, y: float, low: float, high: float, size: float) -> int:
    """Whether a beam could slip through a cell. An emitter is x, y, z, its axis, and its two angular steps."""
    action = KEEP
    for e in range(len(emitters)):
        east, north = x - emitters[e, 0], y - emitters[e, 1]
        up = min(max(emitters[e, 2], low), high) - emitters[e, 2]
        squared = east * east + north * north + up * up
        distance = math.sqrt(squared)
        if size > max((distance - HALF_DIAGONAL * size) * emitters[e, 6], SMALLEST_CELL_M):
            return SPLIT
        along = east * emitters[e, 3] + north * emitters[e, 4] + up * emitters[e, 5]
        off_axis = math.sqrt(max(squared - along * along, 0.0))
        if size > max(off_axis * emitters[e, 7], SMALLEST_EDGE_CELL_M):
            if size > max(distance * SMALLEST_CELL_RAD, SMALLEST_CELL_M):
                return SPLIT
            action = SPLIT_ON_EDGE
    return action


@kernel()
def cover(
    edges: Array,
    first_edge: Array,
    bounds: Array,
    outline: Array,
    spans: Array,
    emitters: Array,
    first: int,
    out: Array,
) -> tuple[int, int]:
    """Sample surfaces from `first` on, by splitting cells until each is narrow as seen from every antenna.

    A cell that straddles an edge is sampled on the edge, which covers the façades. `spans[surface]` is its lowest z,
    its highest z and its largest cell. `out` gets rows x, y, cell size and surface. Returns the samples written and
    the first surface that did not fit.
    """
    stack = np.empty((256, 3))
    count = 0
    for surface in range(first, len(outline)):
        shape, done = outline[surface], count
        west, south, east, north = bounds[shape, 0], bounds[shape, 1], bounds[shape, 2], bounds[shape, 3]
        stack[0, 0], stack[0, 1], stack[0, 2] = (west + east) / 2, (south + north) / 2, max(east - west, north - south)
        depth = 1
        while depth:
            depth -= 1
            x, y, size = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            near_x, near_y = _nearest(edges, first_edge[shape], first_edge[shape + 1], x, y)
            if (near_x - x) ** 2 + (near_y - y) ** 2 > (HALF_DIAGONAL * size) ** 2:
                continue
            action = _judge(emitters, x, y, spans[surface, 0], spans[surface, 1], size)
            if action == SPLIT_ON_EDGE:
                edge_x, edge_y = _on_edge(edges, first_edge[shape], first_edge[shape + 1], x, y)
                action = SPLIT if math.hypot(edge_x - x, edge_y - y) <= HALF_DIAGONAL * size else KEEP
            if action == SPLIT or size > spans[surface, 2]:
                for corner in range(4):
                    stack[depth, 0] = x + size * (corner % 2 - 0.5) / 2
                    stack[depth, 1] = y + size * (corner // 2 - 0.5) / 2
                    stack[depth, 2] = size / 2
                    depth += 1
            elif count == out.shape[1]:
                return done, surface
            else:
                out[0, count], out[1, count], out[2, count], out[3, count] = near_x, near_y, size, surface
                count += 1
    return count, len(outline)


@kernel()
def pick_seeds(surface: Array, x: Array, y: Array, size: Array, values: Array, share: float, floor: float) -> Array:
    """On each surface, the best samples that stand apart, from `share` of its best and from `floor` up.

    Samples must be grouped by surface. Returns their positions.
    """
    picked, open_ = np.empty(len(x), np.intp), np.empty(len(x), np.intp)
    count = start = 0
    while start < len(x):
        stop, top = start, values[start]
        while stop < len(x) and surface[stop] == surface[start]:
            top = max(top, values[stop])
            stop += 1
        left = 0
        for i in range(start, stop):
            if values[i] >= share * top and values[i] >= floor:
                open_[left] = i
                left += 1
        for _ in range(min(MAX_SEEDS, 3 + left // 16)):
            if not left:
                break
            best = open_[0]
            for k in range(left):
                if values[open_[k]] > values[best]:
                    best = open_[k]
            picked[count] = best
            count += 1
            kept = 0
            for k in range(left):
                i = open_[k]
                if (x[i] - x[best]) ** 2 + (y[i] - y[best]) ** 2 > (SEED_SPACING * size[best]) ** 2:
                    open_[kept] = i
                    kept += 1
            left = kept
        start = stop
    return picked[:count]
