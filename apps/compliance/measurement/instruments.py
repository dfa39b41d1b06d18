"""Whether an instrument was fit for a reading (linee guida, §7)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.quantities import Quantity
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number

MAX_ISOTROPY_DB = 1.0
MAX_CALIBRATION_UNCERTAINTY_DB = 2.0


class Requirement(Labelled):
    """What an instrument must satisfy for its readings to count."""

    ISOTROPY = "isotropy", "Isotropia"
    UNCERTAINTY = "uncertainty", "Incertezza di taratura"
    CALIBRATION = "calibration", "Validità della taratura"
    TRACEABILITY = "traceability", "Riferibilità della taratura"
    FREQUENCY_RANGE = "frequency-range", "Banda di frequenza"
    VALUE_RANGE = "value-range", "Campo di misura"


@dataclass(frozen=True)
class CalibrationFacts(Snapshot):
    """A calibration certificate, valid from its first day to its last, both included."""

    valid_from: date
    valid_until: date
    uncertainty_db: float | None
    traceable: bool

    def __post_init__(self) -> None:
        if self.valid_until < self.valid_from:
            raise InputError("La scadenza della taratura precede la sua data: controllare il certificato.")
        _set_optional(self, "uncertainty_db", "Incertezza di taratura", 20)


@dataclass(frozen=True)
class InstrumentFacts(Snapshot):
    """A measuring chain. A range that is None is not checked; an isotropy that is None is a fault."""

    calibrations: tuple[CalibrationFacts, ...]
    isotropy_db: float | None = None
    needs_isotropy: bool = True
    """False for what has no isotropy of its own: a meter, or an antenna that is turned through three axes."""
    from_mhz: float | None = None
    to_mhz: float | None = None
    quantity: Quantity = Quantity.E
    min_value: float | None = None
    max_value: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "calibrations", tuple(self.calibrations))
        object.__setattr__(self, "quantity", Quantity(self.quantity))
        _set_optional(self, "isotropy_db", "Isotropia", 60)
        for low, high, what in (("from_mhz", "to_mhz", "Banda"), ("min_value", "max_value", "Campo di misura")):
            ends = _set_optional(self, low, what, 1e8), _set_optional(self, high, what, 1e8)
            if ends[0] is not None and ends[1] is not None and ends[0] > ends[1]:
                raise InputError(f"{what} dello strumento: il minimo supera il massimo.")


@dataclass(frozen=True)
class Fault(Snapshot):
    """A requirement that an instrument misses, with the reason in Italian."""

    requirement: Requirement
    message: Note


def instrument_faults(
    instrument: InstrumentFacts, day: date, *, frequencies_mhz: Iterable[float] = (), values: Iterable[float] = ()
) -> tuple[Fault, ...]:
    """Each requirement missed by readings of `values`, in the instrument's quantity, taken on `day`."""
    faults = []
    if instrument.needs_isotropy:
        faults += _at_most(Requirement.ISOTROPY, instrument.isotropy_db, MAX_ISOTROPY_DB)
    valid = [each for each in instrument.calibrations if each.valid_from <= day <= each.valid_until]
    if valid:
        calibration = max(valid, key=lambda each: each.valid_from)
        faults += _at_most(Requirement.UNCERTAINTY, calibration.uncertainty_db, MAX_CALIBRATION_UNCERTAINTY_DB)
        if not calibration.traceable:
            faults.append(Fault(Requirement.TRACEABILITY, engine_notes.NOT_TRACEABLE()))
    else:
        expired = [each.valid_until for each in instrument.calibrations if each.valid_until < day]
        message = (
            engine_notes.CALIBRATION_EXPIRED(day=day, expired=max(expired))
            if expired
            else engine_notes.NOT_CALIBRATED(day=day)
        )
        faults.append(Fault(Requirement.CALIBRATION, message))
    frequencies = [number(mhz, "Frequenza", 0, 1e6, "MHz") for mhz in frequencies_mhz]
    faults += _within(Requirement.FREQUENCY_RANGE, frequencies, instrument.from_mhz, instrument.to_mhz, "MHz")
    readings, unit = [instrument.quantity.checked(value) for value in values], instrument.quantity.unit
    faults += _within(Requirement.VALUE_RANGE, readings, instrument.min_value, instrument.max_value, unit)
    return tuple(faults)


def _at_most(requirement: Requirement, value_db: float | None, most_db: float) -> list[Fault]:
    if value_db is not None and value_db <= most_db:
        return []
    kind = engine_notes.FIGURE_NOT_DECLARED if value_db is None else engine_notes.FIGURE_TOO_HIGH
    return [Fault(requirement, kind(what=requirement.label, value_db=value_db, most_db=most_db))]


def _within(
    requirement: Requirement, values: list[float], low: float | None, high: float | None, unit: str
) -> list[Fault]:
    breaches = []
    if values and low is not None and min(values) < low:
        breaches.append(engine_notes.BELOW_RANGE(value=min(values), end=low, unit=unit))
    if values and high is not None and max(values) > high:
        breaches.append(engine_notes.ABOVE_RANGE(value=max(values), end=high, unit=unit))
    return [Fault(requirement, message) for message in breaches]


def _set_optional(holder: object, name: str, what: str, high: float) -> float | None:
    value = getattr(holder, name)
    if value is not None:
        value = number(value, what, 0, high)
        object.__setattr__(holder, name, value)
    return value
