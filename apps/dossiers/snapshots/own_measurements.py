"""The background field as the applicant measured it."""

from dataclasses import dataclass
from datetime import date

from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number

MAX_MEASUREMENTS = 50


@dataclass(frozen=True)
class OwnMeasurement(Snapshot):
    """A broadband reading that the applicant made before the works. `height_m` is above the ground.

    It is not the agency's evidence: it can stand in the way of a favourable parere, and never clears a place.
    """

    point: str
    day: date
    e_vm: float
    height_m: float | None = None
    instrument: str = ""

    def __post_init__(self) -> None:
        number(self.e_vm, "Campo misurato", 0, 1000, "V/m")
        if self.height_m is not None:
            number(self.height_m, "Altezza dal suolo", 0, 500, "m")
