"""What standing orders allow each source, set against what a later campaign measured."""

from dataclasses import dataclass
from decimal import Decimal

from apps.compliance.law.rounding import printed_field
from apps.compliance.law.verdicts import above
from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class OrderedField(Snapshot):
    """The lowest field that a standing order allows a source at a point, and the field measured there later.

    `point` is the later campaign's key. `measured_e_vm` is at full power, and None if the source was not read there.
    """

    point: str
    point_name: str
    order: str
    obligation_id: int
    ordered_e_vm: float
    measured_e_vm: float | None
    uncertainty_db: float | None
    after_order: bool = True
    """False for a measurement older than the order, which cannot have broken it."""
    is_forecast: bool = False
    """Whether the order allows the field of a new configuration, which only its own gestore may know."""
    is_lower_bound: bool = False
    """Whether the field at full power may be higher than measured, which can prove a breach but not exclude one."""

    @property
    def allowed_e_vm(self) -> Decimal:
        """The ordered field as the order printed it."""
        return printed_field(self.ordered_e_vm)

    @property
    def tolerated_e_vm(self) -> float:
        """The highest reading that the uncertainty can explain. An unknown uncertainty explains nothing."""
        return float(self.ordered_e_vm * 10 ** ((self.uncertainty_db or 0.0) / 20))

    @property
    def is_over(self) -> bool:
        return above(self.measured_e_vm or 0.0, self.tolerated_e_vm)

    @property
    def is_breach(self) -> bool:
        return self.is_over and self.after_order

    @property
    def factor(self) -> float:
        """The power factor, at most 1, that brings the measured field back to the ordered one."""
        if self.measured_e_vm is None or not above(self.measured_e_vm, self.ordered_e_vm):
            return 1.0
        return (self.ordered_e_vm / self.measured_e_vm) ** 2

    @property
    def outcome(self) -> str:
        """One of the keys of `OUTCOMES`."""
        if self.measured_e_vm is None:
            return "not-measured"
        if self.is_over:
            return "over" if self.after_order else "before-order"
        if self.is_lower_bound:
            return "undetermined"
        return "within" if self.factor == 1 else "within-uncertainty"


OUTCOMES = {
    "within": "Entro il valore ordinato",
    "within-uncertainty": "Entro l'incertezza",
    "over": "Oltre il valore ordinato",
    "before-order": "Misura precedente all'ordinanza",
    "undetermined": "Da estrapolare",
    "not-measured": "Non misurata",
}


@dataclass(frozen=True)
class Allowance(Snapshot):
    """What standing orders allow one source of a campaign: its watts, and its field at each point measured again."""

    source: str
    name: str
    power_w: float | None
    fields: tuple[OrderedField, ...] = ()

    @property
    def is_over(self) -> bool:
        return any(field.is_over for field in self.fields)

    @property
    def is_breach(self) -> bool:
        return any(field.is_breach for field in self.fields)

    def seen_by(self, own: frozenset[str]) -> "Allowance":
        """The allowance as the gestore of the sources `own` may see it: another's has no watts and no forecast."""
        if self.source in own:
            return self
        return Allowance(self.source, self.name, None, tuple(each for each in self.fields if not each.is_forecast))
