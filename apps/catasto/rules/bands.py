"""The band of a frequency, so that what is prescribed for a band also binds a carrier that moves within it.

The bands are the product's own grouping. They are drawn wide, since a band's name, such as 1800, is often typed as the
frequency.
"""

from apps.formats.values.numbers import format_number

Band = tuple[float, float]
"""Above its first frequency in MHz, and up to its second."""

_BANDS_MHZ: tuple[Band, ...] = (
    (87.0, 108.0),
    (174.0, 240.0),
    (470.0, 694.0),
    (694.0, 790.0),
    (790.0, 872.0),
    (872.0, 960.0),
    (1400.0, 1520.0),
    (1700.0, 1900.0),
    (1900.0, 2200.0),
    (2300.0, 2500.0),
    (2500.0, 2700.0),
    (3400.0, 3800.0),
    (24_250.0, 27_500.0),
)
ELSEWHERE_SHARE = 0.05


def band_of(frequency_mhz: float) -> Band:
    """The band that holds a frequency; outside the listed ones, 5 % to each side of it."""
    around = (round(frequency_mhz * (1 - ELSEWHERE_SHARE), 3), round(frequency_mhz * (1 + ELSEWHERE_SHARE), 3))
    return next((band for band in _BANDS_MHZ if in_band(frequency_mhz, band)), around)


def in_band(frequency_mhz: float | None, band: Band | None) -> bool:
    """Whether a frequency is in `band`. With no band, every one is."""
    return band is None or (frequency_mhz is not None and band[0] < frequency_mhz <= band[1])


def band_text(band: Band) -> str:
    return f"{format_number(band[0])}–{format_number(band[1])} MHz"
