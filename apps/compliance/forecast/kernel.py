"""The compiled field kernel. `field.py` is its interface and `tables.py` lays out its inputs.

Points go through in blocks that stay in the L1 cache. Each step is a short branch-free loop over the block, which
LLVM vectorises; only the table look-ups are scalar, and they are bare 64-bit copies. Angles are found once per
antenna. Losses are interpolated in dB (scaled to powers of two), as the reference does, so steep nulls stay exact.

Numba's cache is keyed on this file alone, so everything that is compiled into the kernel is defined here.
"""

from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros
from numba.extending import intrinsic
from numpy import float32 as f32
from numpy.typing import NDArray

from apps.compliance.forecast.compiled import kernel

Array = NDArray[Any]

BLOCK = 256
BEAM_SET = -1  # as in `tables.py`; any other negative start is a sphere
LINE, SPHERE_BOUND, ELLIPSES, CELLS_PER_DEG = 0, 2, 48, 10  # as in `near_tables.py`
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
_leading_zeros: Any = leading_zeros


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
    near: Any = None,
) -> None:
    """Add to out[channel, start:stop] the sum over lobes of weights[lobe, channel] · gain / d².

    `walls[band, point]` is the share of power let through, or has no columns in the open. `floor` is the least gain,
    as a power of two. The other arrays are those of `tables.Tables`.

    `near` is a `near_tables.NearTables`. Where it is None, numba compiles a version with no trace of that model.
    """
    forward, right, down = np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    azimuth, below = np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    spreading, cosine, gain = np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    h_row, v_row = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32)
    h_fraction, v_fraction = np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    h_entry, v_entry, r_entry = np.empty(BLOCK, np.uint64), np.empty(BLOCK, np.uint64), np.empty(BLOCK, np.uint64)
    h_pairs, v_pairs, r_pairs = h_entry.view(f32), v_entry.view(f32), r_entry.view(f32)
    least, nearest, on_axis = f32(floor), f32(min_distance_m**2), f32(axis_tolerance**2)
    if near is not None:
        scratch, cells = np.empty((6, BLOCK), f32), np.empty((4, BLOCK), np.uint32)
        geometry = (forward, right, down, azimuth, spreading)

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
                if near is not None:
                    _bring_near(near[0][lobe], near[1][lobe], near[2], geometry, least, count, scratch, cells, gain)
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
        cell = np.uint32(min(int(y), 179) * 360 + min(int(x), 359))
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


@numba.njit(fastmath=True, error_model="numpy")
def _bring_near(
    starts: Array,
    sizes: Array,
    values: Array,
    geometry: Any,
    least: Any,
    count: int,
    scratch: Array,
    cells: Array,
    gain: Array,
) -> None:
    """Turn one lobe's far-field `gain` over d² into the near-field model's, at the points within its reach."""
    forward, right, down, azimuth, spreading = geometry
    inner, outer = f32(1) / sizes[2], f32(1) / sizes[3]
    reached = 0
    for i in range(count):
        reached += spreading[i] > outer * outer
    if not reached:
        return
    level, own = scratch[0], scratch[1]
    for i in range(count):
        level[i] = forward[i] * forward[i] + right[i] * right[i]
    if starts[0] == LINE:
        _line(starts, sizes[0], values, level, down, azimuth, count, scratch, cells, own)
    else:
        _bound(starts, sizes, values, level, down, azimuth, spreading, gain, count, scratch, cells, own)
    floor, per_span = _exp2(least), f32(1) / (inner - outer)
    for i in range(count):
        share = min(max((np.sqrt(spreading[i]) - outer) * per_span, f32(0)), f32(1))
        share = share * share * (f32(3) - f32(2) * share)
        capped = max(own[i], floor * min(spreading[i], f32(1) / (sizes[0] * sizes[0])))
        gain[i] = share * capped + (f32(1) - share) * gain[i]


@numba.njit(inline="always")
def _cell(angle: Any, cells: int) -> Any:
    return np.int32(min(max(angle * f32(CELLS_PER_DEG), f32(0)), f32(cells - 1)))


@numba.njit(fastmath=True, error_model="numpy")
def _line(
    starts: Array,
    half: Any,
    values: Array,
    level: Array,
    down: Array,
    azimuth: Array,
    count: int,
    scratch: Array,
    cells: Array,
    own: Array,
) -> None:
    """A line's gain over d². Its horizontal loss fades with the cosine of the elevation, as in the cautious model."""
    horizontal, table, columns = values[starts[1] :], values[starts[2] :], np.int32(starts[3])
    along, outward, cosine, across = scratch[2], scratch[3], scratch[4], scratch[5]
    at, turn, last = cells[0], cells[1], f32(columns - 1)
    for i in range(count):
        above, under = down[i] + half, down[i] - half
        major = (np.sqrt(level[i] + above * above) + np.sqrt(level[i] + under * under)) * f32(0.5)
        minor = np.sqrt(max(major * major - half * half, f32(0)))
        per_major = f32(1) / major
        sine = min(max(down[i] * per_major, f32(-1)), f32(1))
        x = min((sine + f32(1)) * f32(0.5) * last, last - f32(0.001))
        y = min(np.sqrt(half / (minor + half)) * f32(ELLIPSES - 1), f32(ELLIPSES - 1.001))
        column, row = np.int32(x), np.int32(y)
        at[i], along[i], outward[i] = row * columns + column, x - f32(column), y - f32(row)
        turn[i] = _cell(azimuth[i] + f32(180), 360 * CELLS_PER_DEG)
        cosine[i], own[i] = np.sqrt(max(f32(1) - sine * sine, f32(0))), per_major * per_major
    one, next_row = np.uint32(1), np.uint32(columns)
    for i in range(count):
        here, there = at[i], at[i] + next_row
        farther = table[here] + along[i] * (table[here + one] - table[here])
        nearer = table[there] + along[i] * (table[there + one] - table[there])
        own[i] *= farther + outward[i] * (nearer - farther)
        across[i] = horizontal[turn[i]]
    for i in range(count):
        own[i] *= _exp2(max(across[i] * cosine[i], f32(-60)))


@numba.njit(inline="always")
def _climb(ladder: Array, width: int, first: Array, last: Array, count: int, highest: Array) -> None:
    """The highest value of the cells from `first` to `last`, on the rung whose span covers half of them or more."""
    for i in range(count):
        rung = 63 - _leading_zeros(np.int64(last[i]) - np.int64(first[i]) + 1)
        row = rung * width
        highest[i] = max(ladder[np.uint64(row + first[i])], ladder[np.uint64(row + last[i] + 1 - (1 << rung))])


@numba.njit(fastmath=True, error_model="numpy")
def _bound(
    starts: Array,
    sizes: Array,
    values: Array,
    level: Array,
    down: Array,
    azimuth: Array,
    spreading: Array,
    far: Array,
    count: int,
    scratch: Array,
    cells: Array,
    own: Array,
) -> None:
    """The bound of `near_models.py`, as a gain over d²."""
    half, half_width, radian_m, ceiling = sizes[0], sizes[1], sizes[4], sizes[5]
    across, below, rows, columns = scratch[2], scratch[3], 180 * CELLS_PER_DEG, 720 * CELLS_PER_DEG
    top, bottom, left, right = cells[0], cells[1], cells[2], cells[3]
    fringe = scratch[4]
    for i in range(count):
        fringe[i] = np.sqrt(f32(np.pi / 2) * radian_m / np.sqrt(spreading[i]))
        off_axis, seen = np.sqrt(level[i]), half + fringe[i]
        first = _cell(_atan2_deg(down[i] - seen, off_axis) + f32(90), rows)
        top[i], bottom[i] = first, max(_cell(_atan2_deg(down[i] + seen, off_axis) + f32(90), rows), first)
    for i in range(count):
        seen = half_width + fringe[i]
        spread = _atan2_deg(seen, np.sqrt(max(level[i] - seen * seen, f32(0))))
        spread = spread if level[i] > half_width * half_width else f32(180)
        start = azimuth[i] + f32(180) - spread
        start = start + f32(360) if start < f32(0) else start
        first = _cell(start, columns)
        left[i], right[i] = first, max(_cell(start + f32(2) * spread, columns), first)
    _climb(values[starts[1] :], columns, left, right, count, across)
    _climb(values[starts[2] :], rows, top, bottom, count, below)
    by_least, stored = starts[0] == SPHERE_BOUND, min((f32(np.pi) * radian_m / half) ** 2, f32(1))
    for i in range(count):
        beyond = max(abs(down[i]) - half, f32(0))
        squared = max(level[i] + beyond * beyond, f32(1e-4))
        summed = across[i] * np.sqrt(level[i] / max(level[i] + down[i] * down[i], f32(1e-12))) + below[i]
        best = _exp2(max(min(across[i], below[i]) if by_least else summed, f32(-60)))
        reactive = radian_m * radian_m / (squared + half * half)
        best += stored * f32(4) * reactive * (f32(1) + reactive) * min(squared * spreading[i], f32(1))
        own[i] = min(max(best / squared, far[i]), ceiling)
