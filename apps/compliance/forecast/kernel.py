"""The compiled field kernel. `field.py` is its interface and `tables.py` lays out its inputs.

Points go through in blocks that stay in the L1 cache. Each step is a short branch-free loop over the block, which
LLVM vectorises; only the table look-ups are scalar, and they are bare 64-bit copies. Angles are found once per
antenna. Losses are interpolated in dB (scaled to powers of two), as the reference does, so steep nulls stay exact.

Numba's cache is keyed on this file alone, so everything that is compiled into the kernel is defined here.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy import float32 as f32
from numpy.typing import NDArray

from apps.compliance.forecast.compiled import kernel

Array = NDArray[Any]

BLOCK = 256
BEAM_SET = -1  # as in `tables.py`; any other negative start is a sphere
DEGREES = 180 / np.pi
# Least-squares fits at Chebyshev nodes: atan(t)/t in t² on [0, 1], and 2^f on [0, 1]. Both err by less than 1e-6.
ATAN = (0.999999437, -0.333301067, 0.199485090, -0.139158023, 0.096562565, -0.056063177, 0.021946611, -0.004073309)
EXP2 = (0.999999896, 0.693154620, 0.240140770, 0.055863283, 0.008946215, 0.001895107)


def _bitcast(typing_context: Any, bits: Any) -> Any:
    """The float32 whose bits are this uint32's."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(numba.float32))

    return numba.float32(numba.uint32), generate


_as_float: Any = intrinsic(_bitcast)


@numba.njit(inline="always")
def _atan2_deg(y: Any, x: Any) -> Any:
    across, along = abs(y), abs(x)
    t = min(across, along) / max(max(across, along), f32(1e-30))
    s = t * t
    series = f32(ATAN[4]) + s * (f32(ATAN[5]) + s * (f32(ATAN[6]) + s * f32(ATAN[7])))
    series = f32(ATAN[0]) + s * (f32(ATAN[1]) + s * (f32(ATAN[2]) + s * (f32(ATAN[3]) + s * series)))
    angle = t * series * f32(DEGREES)
    angle = f32(90) - angle if across > along else angle
    angle = f32(180) - angle if x < f32(0) else angle
    return -angle if y < f32(0) else angle


@numba.njit(inline="always")
def _exp2(power: Any) -> Any:
    """2^power, for powers from −126 up."""
    whole = np.floor(power)
    f = power - whole
    series = f32(EXP2[3]) + f * (f32(EXP2[4]) + f * f32(EXP2[5]))
    series = f32(EXP2[0]) + f * (f32(EXP2[1]) + f * (f32(EXP2[2]) + f * series))
    return series * _as_float(np.uint32(np.int32((whole + f32(127)) * f32(2**23))))


@numba.njit(inline="always")
def _interpolate(pairs: Array, fractions: Array, i: int) -> Any:
    """Entries are read back as float32 pairs, value and step: 64-bit reads would halve the vectors' width."""
    return pairs[2 * i] + fractions[i] * pairs[2 * i + 1]


@kernel(fastmath=True)
def accumulate(
    x: Array,
    y: Array,
    z: Array,
    walls: Array,
    frames: Array,
    rows_per_deg: Array,
    first_lobe: Array,
    lobes: Array,
    peaks_deg: Array,
    table: Array,
    weights: Array,
    cautious: bool,
    floor: float,
    min_distance_m: float,
    axis_tolerance: float,
    start: int,
    stop: int,
    out: Array,
    shapes: tuple[Array, Array] | None = None,
) -> None:
    """Add to out[channel, start:stop] the sum over lobes of weights[lobe, channel] · gain / d².

    `walls[band, point]` is the share of power let through, or has no columns in the open. `floor` is the least gain,
    as a power of two. The other arrays are those of `tables.Tables`.
    """
    forward, right, down = np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    azimuth, below = np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    spreading, cosine, gain = np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    h_row, v_row = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32)
    h_fraction, v_fraction = np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    h_entry, v_entry, r_entry = np.empty(BLOCK, np.uint64), np.empty(BLOCK, np.uint64), np.empty(BLOCK, np.uint64)
    h_pairs, v_pairs, r_pairs = h_entry.view(f32), v_entry.view(f32), r_entry.view(f32)
    least, nearest, on_axis = f32(floor), f32(min_distance_m**2), f32(axis_tolerance**2)

    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        xs, ys, zs = x[first : first + count], y[first : first + count], z[first : first + count]
        for antenna in range(len(frames)):
            # In float64: near the antenna's axis, the azimuth rests on small differences of large numbers.
            x0, y0, z0 = frames[antenna, 0, 0], frames[antenna, 0, 1], frames[antenna, 0, 2]
            fx, fy, fz = frames[antenna, 1, 0], frames[antenna, 1, 1], frames[antenna, 1, 2]
            rx, ry = frames[antenna, 2, 0], frames[antenna, 2, 1]
            dx, dy, dz = frames[antenna, 3, 0], frames[antenna, 3, 1], frames[antenna, 3, 2]
            for i in range(count):
                east, north, up = xs[i] - x0, ys[i] - y0, zs[i] - z0
                forward[i] = east * fx + north * fy + up * fz
                right[i] = east * rx + north * ry
                down[i] = east * dx + north * dy + up * dz
            for i in range(count):
                level = forward[i] * forward[i] + right[i] * right[i]
                squared = level + down[i] * down[i]
                across = _atan2_deg(right[i], forward[i])
                azimuth[i] = across if level > on_axis * squared else f32(0)
                below[i] = _atan2_deg(down[i], np.sqrt(level))
                spreading[i] = f32(1) / max(squared, nearest)
            if cautious:
                for i in range(count):
                    level = forward[i] * forward[i] + right[i] * right[i]
                    cosine[i] = np.sqrt(level / max(level + down[i] * down[i], f32(1e-30)))
            _locate(azimuth, f32(180), rows_per_deg[antenna, 0], count, h_row, h_fraction)
            _locate(below, f32(90), rows_per_deg[antenna, 1], count, v_row, v_fraction)

            for lobe in range(first_lobe[antenna], first_lobe[antenna + 1]):
                if lobes[lobe, 0] < 0:
                    if shapes is not None:
                        wholes, floats = shapes[0][lobes[lobe, 1] :], shapes[1][lobes[lobe, 2] :]
                        if lobes[lobe, 0] == BEAM_SET:
                            _best_beam(azimuth, below, cosine, cautious, wholes, floats, count, gain)
                        else:
                            _on_sphere(azimuth, below, wholes, floats, count, gain)
                    for i in range(count):
                        gain[i] = _exp2(max(gain[i], least)) * spreading[i]
                else:
                    horizontal, front = table[lobes[lobe, 0] :], table[lobes[lobe, 1] :]
                    for i in range(count):
                        h_entry[i] = horizontal[h_row[i]]
                        v_entry[i] = front[v_row[i]]
                    if cautious:
                        rear, peak = table[lobes[lobe, 2] :], peaks_deg[lobe]
                        for i in range(count):
                            r_entry[i] = rear[v_row[i]]
                        for i in range(count):
                            h, v = _interpolate(h_pairs, h_fraction, i), _interpolate(v_pairs, v_fraction, i)
                            away = abs(azimuth[i] - peak)
                            behind = min(away, f32(360) - away) * f32(1 / 180)
                            blended = (f32(1) - behind) * (v + h * cosine[i])
                            blended += behind * _interpolate(r_pairs, v_fraction, i)
                            gain[i] = _exp2(max(max(h + v, blended), least)) * spreading[i]
                    else:
                        for i in range(count):
                            h, v = _interpolate(h_pairs, h_fraction, i), _interpolate(v_pairs, v_fraction, i)
                            gain[i] = _exp2(max(h + v, least)) * spreading[i]
                if walls.shape[1]:
                    through = walls[lobes[lobe, 3], first : first + count]
                    for i in range(count):
                        gain[i] *= through[i]
                for channel in range(weights.shape[1]):
                    weight = weights[lobe, channel]
                    if weight > 0:
                        total = out[channel, first : first + count]
                        for i in range(count):
                            total[i] += weight * gain[i]


@numba.njit(inline="always")
def _locate(angles: Array, half_span: Any, rows_per_deg: Any, count: int, rows: Array, fractions: Array) -> None:
    """The table row of each angle. The clamp keeps every look-up inside its table."""
    last = f32(2) * half_span * rows_per_deg
    for i in range(count):
        position = min(max((angles[i] + half_span) * rows_per_deg, f32(0)), last)
        row = np.int32(position)
        rows[i] = row
        fractions[i] = position - f32(row)


@numba.njit(inline="always")
def _between(values: Array, start: Any, position: Any) -> Any:
    row = np.int32(position)
    at = np.uint32(start + row)
    return values[at] + (position - f32(row)) * (values[at + np.uint32(1)] - values[at])


@numba.njit(fastmath=True, error_model="numpy")
def _best_beam(
    azimuth: Array, below: Array, cosine: Array, cautious: bool, cells: Array, beams: Array, count: int, gain: Array
) -> None:
    """The highest gain of a set's beams, as a power of two, among those listed for each point's cell."""
    for i in range(count):
        x, y = min(max(azimuth[i] + f32(180), f32(0)), f32(360)), min(max(below[i] + f32(90), f32(0)), f32(180))
        cell = np.uint32(min(np.int32(y), 179) * 360 + min(np.int32(x), 359))
        best = f32(-1e4)
        for entry in range(cells[cell], cells[cell + 1]):
            at = np.uint32(cells[np.uint32(entry)])
            across, down = beams[at], beams[at + 1]
            front = at + 6 + 360 * np.int32(across)
            h, v = _between(beams, at + 4, x * across), _between(beams, front, y * down)
            own = h + v
            if cautious:
                away = abs(azimuth[i] - beams[at + 2])
                behind = min(away, f32(360) - away) * f32(1 / 180)
                rear = _between(beams, front + 2 + 180 * np.int32(down), y * down)
                own = max(own, (f32(1) - behind) * (v + h * cosine[i]) + behind * rear)
            best = max(best, own + beams[at + 3])
        gain[i] = best


@numba.njit(inline="always")
def _along(values: Array, start: Any, size: Any, angle: Any) -> Any:
    """The step of an uneven axis in which an angle lies, and how far along it."""
    low, high = 0, size - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if values[start + middle] <= angle:
            low = middle
        else:
            high = middle
    first = values[start + low]
    return low, min(max((angle - first) / max(values[start + low + 1] - first, f32(1e-9)), f32(0)), f32(1))


@numba.njit(fastmath=True, error_model="numpy")
def _on_sphere(azimuth: Array, below: Array, sizes: Array, values: Array, count: int, gain: Array) -> None:
    """The gain of a pattern that is tabulated in both angles, as a power of two."""
    columns, rows = sizes[0], sizes[1]
    for i in range(count):
        column, across = _along(values, 0, columns, azimuth[i])
        row, down = _along(values, columns, rows, below[i])
        at = columns + rows + row * columns + column
        upper = values[at] + across * (values[at + 1] - values[at])
        lower = values[at + columns] + across * (values[at + columns + 1] - values[at + columns])
        gain[i] = upper + down * (lower - upper)
