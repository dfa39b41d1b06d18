"""What a building's walls and roof take off the field inside it (DM 5/10/2016)."""

from dataclasses import dataclass
from datetime import date

from apps.compliance.errors import InputError
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import require

WALL_ATTENUATION_FROM = date(2016, 10, 27)
WALL_BAND_EDGE_MHZ = 400.0
WINDOWLESS_DB = (3.0, 6.0)
MAX_DOCUMENTED_DB = 3.0


def is_high_band(frequency_mhz: float) -> bool:
    """Whether a frequency is above 400 MHz, where a windowless wall has its other attenuation (DM 5/10/2016)."""
    return frequency_mhz > WALL_BAND_EDGE_MHZ


@dataclass(frozen=True)
class Wall(Snapshot):
    """What stands between the antennas and the inside: no windows, or windows with what the gestore documents."""

    windowless: bool = False
    documented_db: float = 0.0

    def __post_init__(self) -> None:
        require("Attenuazione documentata di una parete con finestre (dB)", self.documented_db, 0, MAX_DOCUMENTED_DB)
        if self.windowless and self.documented_db:
            raise InputError("L'attenuazione di una parete senza finestre è fissata per legge: non va dichiarata.")

    def attenuation_db(self, on: date) -> tuple[float, float]:
        """The wall's attenuation in dB, up to 400 MHz and above. It is zero before DM 5/10/2016 applies."""
        if on < WALL_ATTENUATION_FROM:
            return (0.0, 0.0)
        return WINDOWLESS_DB if self.windowless else (self.documented_db, self.documented_db)

    def transmission(self, on: date) -> tuple[float, float]:
        """The share of power let through, up to 400 MHz and above."""
        low_db, high_db = self.attenuation_db(on)
        return 10 ** (-low_db / 10), 10 ** (-high_db / 10)


NO_WALL = Wall()
