"""The bands in which a carrier of unknown service is taken to be a mobile network's.

They are drawn wide, uplink included, because users often type a band's name, such as 900 or 1800, as the frequency.
docs/rules.md lists them among the points to confirm.
"""

from collections.abc import Iterable
from datetime import date

Bands = tuple[tuple[float, float], ...]

_BANDS_MHZ = (
    (694.0, 790.0, date(2022, 7, 1)),  # Television until then.
    (790.0, 862.0, date(2013, 1, 1)),  # Likewise.
    (872.0, 960.0, date.min),
    (1427.0, 1518.0, date(2016, 1, 1)),
    (1710.0, 2170.0, date.min),
    (2500.0, 2690.0, date.min),
    (3400.0, 3800.0, date.min),
    (26_000.0, 27_500.0, date(2019, 1, 1)),
)


def mobile_bands_on(day: date) -> Bands:
    """The mobile bands of a day, each as its lowest and highest frequency in MHz."""
    return tuple((low, high) for low, high, since in _BANDS_MHZ if since <= day)


def any_within(frequencies_mhz: Iterable[float], bands: Bands) -> bool:
    """Whether any of the frequencies lies in one of the bands."""
    return any(low <= mhz <= high for mhz in frequencies_mhz for low, high in bands)
