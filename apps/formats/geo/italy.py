"""A coarse outline of Italy, to catch coordinates that cannot be right. It is no border.

The outline is sketched with a vertex every 10 to 80 km, and whatever lies within `MARGIN_KM` of it counts as inside.
So San Marino, the Vatican, inshore waters and a strip of the neighbouring countries, up to about 25 km wide, pass too.

The outline was checked to hold all 11,854 Italian places of GeoNames' `cities500`.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

MARGIN_KM = 12.0
MAINLAND, SARDINIA, SICILY = "mainland", "sardinia", "sicily"

# Longitude and latitude, clockwise.
_MAINLAND = """
    7.50 43.78  7.50 43.88  7.70 44.06  7.67 44.17  7.35 44.12  7.00 44.24  6.85 44.53  7.03 44.72  6.75 44.90
    6.63 45.11  6.89 45.15  7.15 45.28  7.10 45.47  6.80 45.72  6.82 45.84  7.04 45.92  7.20 45.87  7.57 45.99
    7.87 45.93  8.15 46.15  8.08 46.26  8.44 46.46  8.44 46.25  8.70 46.10  8.85 46.07  8.79 45.99  8.93 45.85
    9.03 45.82  9.02 46.05  9.25 46.23  9.28 46.50  9.46 46.51  9.54 46.31  9.95 46.38  10.12 46.23  10.04 46.54
    10.23 46.63  10.47 46.54  10.39 46.68  10.47 46.86  11.02 46.77  11.16 46.97  11.75 46.97  12.19 47.09
    12.13 46.91  12.44 46.69  13.00 46.60  13.71 46.52  13.38 46.29  13.66 46.18  13.48 46.01  13.64 45.98
    13.59 45.81  13.92 45.63  13.72 45.59  13.38 45.67  13.10 45.63  12.43 45.42  12.30 45.22  12.55 44.96
    12.28 44.75  12.32 44.35  12.60 44.07  12.92 43.92  13.62 43.57  13.90 42.93  14.22 42.47  14.72 42.17
    15.13 41.93  16.05 41.95  16.20 41.80  15.92 41.58  16.28 41.33  16.88 41.14  18.00 40.66  18.42 40.29
    18.52 40.11  18.37 39.79  18.05 39.92  17.86 40.28  17.20 40.40  16.93 40.45  16.61 40.08  16.52 39.68
    16.77 39.62  17.16 39.40  17.21 39.03  17.10 38.89  16.60 38.78  16.57 38.42  16.17 38.14  16.06 37.92
    15.70 37.93  15.63 38.23  15.85 38.40  15.83 38.63  16.20 38.80  16.03 39.35  15.77 39.89  15.60 40.05
    15.27 40.02  14.90 40.25  14.98 40.42  14.77 40.66  14.32 40.57  14.04 40.78  13.75 41.22  13.04 41.22
    12.62 41.44  12.22 41.74  11.78 42.08  11.50 42.35  11.10 42.38  10.73 42.80  10.49 42.93  10.52 43.25
    10.29 43.55  10.20 43.92  9.83 44.04  9.21 44.30  8.75 44.42  8.45 44.29  8.17 43.95  7.78 43.81
"""
_SICILY = """
    12.42 37.80  12.50 38.02  12.73 38.19  12.95 38.05  13.08 38.19  13.32 38.22  13.75 37.99  14.35 38.02
    14.75 38.17  15.12 38.15  15.24 38.27  15.65 38.29  15.29 37.84  15.10 37.42  15.26 37.23  15.34 37.01
    15.12 36.86  15.14 36.66  14.49 36.78  14.24 37.06  13.90 37.09  13.27 37.39  12.93 37.57  12.65 37.56
"""
_SARDINIA = """
    8.20 40.98  8.31 41.12  8.55 40.85  9.15 41.25  9.38 41.31  9.57 41.13  9.74 40.91  9.83 40.52  9.63 40.27
    9.73 40.05  9.63 39.30  9.53 39.09  9.13 39.19  9.02 38.98  8.85 38.88  8.64 38.86  8.40 38.96  8.22 39.15
    8.38 39.45  8.45 39.76  8.38 40.04  8.47 40.29  8.15 40.57  8.13 40.73
"""
# Longitude, latitude and radius in km.
_SMALL_ISLANDS = {
    "Gorgona": (9.90, 43.43, 2),
    "Capraia": (9.82, 43.04, 4),
    "Elba": (10.28, 42.78, 15),
    "Pianosa": (10.08, 42.58, 3),
    "Montecristo": (10.31, 42.33, 3),
    "Giglio": (10.90, 42.35, 5),
    "Giannutri": (11.10, 42.25, 2),
    "Ponza": (12.96, 40.92, 10),
    "Ventotene": (13.43, 40.80, 3),
    "Ischia": (13.90, 40.73, 6),
    "Capri": (14.23, 40.55, 4),
    "Tremiti": (15.50, 42.12, 3),
    "Pianosa delle Tremiti": (15.75, 42.22, 1),
    "Stromboli": (15.21, 38.79, 3),
    "Panarea": (15.07, 38.64, 3),
    "Lipari, Salina, Vulcano": (14.92, 38.48, 15),
    "Filicudi, Alicudi": (14.46, 38.56, 12),
    "Ustica": (13.18, 38.71, 3),
    "Egadi": (12.22, 37.97, 17),
    "Pantelleria": (11.99, 36.79, 8),
    "Linosa": (12.87, 35.87, 2),
    "Lampedusa": (12.58, 35.51, 6),
    "Lampione": (12.32, 35.55, 1),
}
_RINGS = [np.array(text.split(), dtype=float).reshape(-1, 2) for text in (_MAINLAND, _SICILY, _SARDINIA)]
_EDGE_FROM = np.concatenate(_RINGS)
_EDGE_TO = np.concatenate([np.roll(ring, -1, axis=0) for ring in _RINGS])
_ISLANDS = np.array(list(_SMALL_ISLANDS.values()))
_KM_PER_DEGREE = 111.2

# The middle of the Strait of Messina, as longitude against latitude.
_STRAIT = ((38.20, 38.235, 38.25, 38.27, 38.50), (15.60, 15.615, 15.65, 15.69, 15.60))


def in_italy(latitude: float, longitude: float) -> bool:
    """Whether a point is inside the outline, or within `MARGIN_KM` of it."""
    if not (35 < latitude < 47.5 and 6 < longitude < 19):
        return False
    here = np.array([longitude, latitude])
    to_km = _KM_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1.0])
    start, end = (_EDGE_FROM - here) * to_km, (_EDGE_TO - here) * to_km
    edge = end - start
    crossing = (start[:, 1] > 0) != (end[:, 1] > 0)
    crossing_x = start[crossing, 0] - start[crossing, 1] * edge[crossing, 0] / edge[crossing, 1]
    if np.count_nonzero(crossing_x > 0) % 2:
        return True
    along = np.clip(-(start * edge).sum(axis=1) / (edge**2).sum(axis=1), 0, 1)
    to_outline_km = np.hypot(*(start + along[:, None] * edge).T).min()
    to_island_km = (np.hypot(*((_ISLANDS[:, :2] - here) * to_km).T) - _ISLANDS[:, 2]).min()
    return bool(min(to_outline_km, to_island_km) <= MARGIN_KM)


def landmass(latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.str_]:
    """`MAINLAND`, `SARDINIA` or `SICILY` for each point in Italy. Small islands go with their region."""
    north, east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
    sardinia = (east < 10.5) & (north < 41.5)
    sicily = (north < 39.2) & (east < np.interp(north, *_STRAIT))
    return np.where(sardinia, SARDINIA, np.where(sicily, SICILY, MAINLAND))
