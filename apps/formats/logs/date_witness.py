"""What all the dates of a log, taken together, show about their order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from apps.compliance.measurement.series import Floats
from apps.formats.errors import FormatError
from apps.formats.logs.cells import DAY_PARSERS, Memo
from apps.formats.logs.clock import DAY_MS
from apps.formats.tabular.date_column import order_question
from apps.formats.values.dates import DateOrder, has_am_pm, possible_orders
from apps.formats.values.text import quoted

_MAX_DAYS = 20_000
_SEAM_STEPS = 2.5  # Two days join if no more than this many usual intervals lie between them.
_MUCH_SHORTER = 4


@dataclass
class _Day:
    first_ms: float
    last_ms: float


class DateWitness:
    """Gathers the dates of a log that is being read in the `usual` order, and says whether that was right.

    `doubt` is a reason, in Italian, not to fall back on the usual order where the dates themselves show nothing.
    """

    def __init__(self, usual: DateOrder) -> None:
        self.usual = usual
        (self.other,) = set(DateOrder) - {usual}
        self.doubt = ""
        self.ambiguous = ""
        self._proofs: Counter[DateOrder] = Counter()
        self._days: dict[str, _Day] = {}
        self._step_ms = 0.0

    def add(self, dates: Sequence[Any], times: Sequence[Any], clocks_ms: Floats) -> None:
        if self._proofs[self.usual] > 1:
            return
        if self.usual is DateOrder.DAY_FIRST and has_am_pm(times[:3]):
            self.doubt = "gli orari con AM e PM fanno pensare che il mese preceda il giorno"
        start = 0
        for cell, run in groupby(dates):
            end = start + len(list(run))
            if isinstance(cell, str) and len(self._days) < _MAX_DAYS:
                self._add_day(cell, clocks_ms[start:end])
            start = end

    def _add_day(self, cell: str, clocks_ms: Floats) -> None:
        if not len(clocks_ms := clocks_ms[~np.isnan(clocks_ms)]):
            return
        orders = possible_orders(cell)
        if len(orders) == 1:
            self._proofs[min(orders)] += len(clocks_ms)
        elif orders:
            self.ambiguous = self.ambiguous or cell
        day = self._days.setdefault(cell, _Day(np.inf, -np.inf))
        day.first_ms, day.last_ms = min(day.first_ms, clocks_ms.min()), max(day.last_ms, clocks_ms.max())
        if not self._step_ms and len(steps := np.diff(np.unique(clocks_ms))):
            self._step_ms = float(np.median(steps))

    @property
    def proves_other(self) -> bool:
        """Whether several rows can only be in the other order. One alone may be damaged."""
        return self._proofs[self.other] > 1 >= self._proofs[self.usual]

    def verdict(self) -> DateOrder | None:
        """The order that the dates show, or None if they show none. Raises a question where they cast doubt."""
        usual, other = self._proofs[self.usual], self._proofs[self.other]
        if usual > other:
            return self.usual
        if not self.ambiguous:
            return self.other if other > usual else self.usual
        (seams, span), (other_seams, other_span) = self._shape(self.usual), self._shape(self.other)
        if seams != other_seams:
            return self.usual if seams > other_seams else self.other
        why = self.doubt
        if other:
            why = f"una riga si legge solo come {self.other.label}"
        elif other_span * _MUCH_SHORTER < span:
            why = f"come {self.usual.label} i campioni distano mesi, come {self.other.label} pochi giorni"
        elif span * _MUCH_SHORTER < other_span and not why:
            return self.usual
        if why:
            raise FormatError([order_question(f"{quoted(self.ambiguous)} si legge in due modi, e {why}")])
        return None

    def _shape(self, order: DateOrder) -> tuple[int, float]:
        """In this order, how often the samples run on from one day into the next, and how long they last."""
        starts = Memo(DAY_PARSERS[order])
        days = {starts[cell].real: day for cell, day in self._days.items() if not np.isnan(starts[cell])}
        seams = sum(
            later - earlier == DAY_MS
            and DAY_MS + days[later].first_ms - days[earlier].last_ms <= _SEAM_STEPS * self._step_ms
            for earlier, later in pairwise(sorted(days))
        )
        return seams, max(days, default=0) - min(days, default=0)
