"""The readings of the law that an agency may change. docs/rules.md lists them as points to confirm."""

from dataclasses import dataclass
from datetime import date

from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number, require_unique, whole_number

DM381_FROM = date(1999, 1, 2)
TRIGGERS = (1.0, 0.8)


class SeveralPoints(Labelled):
    """How Allegato C, written for one point, is applied to many."""

    SMALLEST_FACTOR = "smallest-factor", "Ogni sorgente prende il fattore minore tra quelli dei singoli punti"
    WORST_FIRST = "worst-first", "Si riduce nel punto peggiore, poi negli altri solo se ancora superati"


@dataclass(frozen=True)
class RuleOptions(Snapshot):
    """An agency's choices where the law can be read in more than one way. Every stored result keeps a copy."""

    dpcm_2003_from: date = date(2003, 9, 12)
    dl179_2012_from: date = date(2012, 10, 20)
    l214_2023_from: date = date(2024, 4, 29)
    trigger: float = 1.0
    """Above this, a source gets β, and the index after β calls for α: 1 (linee guida) or 0.8 (the decree's annex)."""
    cut_at_limit: bool = False
    """Whether an index of exactly 1 is reduced."""
    quality_orders_cut: bool = True
    """Whether the national quality objective of a frequented place orders a cut."""
    several_points: SeveralPoints = SeveralPoints.SMALLEST_FACTOR
    local_objective_vm: float | None = None
    """A stricter local quality objective. It is reported and never orders a cut."""
    lte_reference_signals: tuple[tuple[float, int], ...] = (
        (1.4, 72),
        (3.0, 180),
        (5.0, 300),
        (10.0, 600),
        (15.0, 900),
        (20.0, 1200),
    )
    """n_RS for each LTE bandwidth in MHz."""
    normal_operation_share: float = 0.25
    """The share of a threshold, in field, up to which broadband clears a point whose sources are in normal operation.

    It is the product's own margin, not the law's: 0.25 leaves room for 12 dB more traffic.
    """

    def __post_init__(self) -> None:
        if not DM381_FROM < self.dpcm_2003_from < self.dl179_2012_from < self.l214_2023_from:
            raise InputError(
                "Le date di inizio dei regimi devono essere successive al 02/01/1999 e in ordine: "
                "DPCM 8/7/2003, DL 179/2012, L. 214/2023."
            )
        object.__setattr__(self, "trigger", number(self.trigger, "Soglia di intervento", 0, 1))
        if self.trigger not in TRIGGERS:
            raise InputError("La soglia di intervento della riduzione a conformità può essere solo 1 oppure 0,8.")
        object.__setattr__(self, "several_points", SeveralPoints(self.several_points))
        if self.local_objective_vm is not None:
            objective_vm = number(self.local_objective_vm, "Obiettivo di qualità locale", 0.01, 15, "V/m")
            object.__setattr__(self, "local_objective_vm", objective_vm)
        share = number(self.normal_operation_share, "Quota della soglia in normale esercizio", 0.01, 0.75)
        object.__setattr__(self, "normal_operation_share", share)
        table = tuple(
            (number(mhz, "Banda LTE", 0.1, 100, "MHz"), whole_number(count, "n_RS", 1, 10_000))
            for mhz, count in self.lte_reference_signals
        )
        require_unique((f"{mhz:g}" for mhz, _ in table), "Bande LTE")
        object.__setattr__(self, "lte_reference_signals", table)


DEFAULT_OPTIONS = RuleOptions()
