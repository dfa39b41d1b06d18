"""The limite assentibile in words: each operator's share, its use of it, and the highest power within it."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal

from apps.common.lists import Badge
from apps.compliance.law.rounding import printed_factor, printed_field, printed_power_w
from apps.forecasts.display.wording import factor_text, field_text, percent_text, where
from apps.forecasts.snapshots.allotments import Allotment, AllotmentUse
from apps.forecasts.snapshots.inputs import Inputs
from apps.forecasts.snapshots.results import Results
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

AMPLE_FACTOR = 100
"""Beyond this a power is no longer what limits the site, and the figure would only mislead."""


@dataclass(frozen=True)
class AllotmentLine:
    """One operator's row. The applicant's own is fit for the applicant.

    `assessed_w` is the applicant's power, to which the factors apply. The use `is_partial` where buildings, or some
    of the operator's radio data, are not known.
    """

    use: AllotmentUse
    assessed_w: float | None
    is_partial: bool

    @property
    def allotment(self) -> Allotment:
        return self.use.allotment

    @property
    def is_breached(self) -> bool:
        """Whether it is over a share that binds."""
        return self.allotment.binds and self.use.is_over

    @property
    def used(self) -> float | None:
        """The part of the share that is used: above 1 where it is exceeded."""
        peak, share = self.use.peak, self.allotment.in_force
        return peak.index / share if peak and share else None

    @property
    def allowed_vm(self) -> Decimal | None:
        peak, share = self.use.peak, self.allotment.in_force
        return printed_field(peak.check.threshold_vm * math.sqrt(share)) if peak and share else None

    @property
    def max_factor(self) -> Decimal | None:
        """The highest factor within the share. Room is stated only where all is known; a cut always is."""
        factor = self.use.factor
        return None if factor is None or (self.is_partial and factor >= 1) else printed_factor(factor)

    @property
    def max_power_w(self) -> Decimal | None:
        return None if self.max_factor is None else self._watts(self.use.factor or 0.0)

    @property
    def badge(self) -> Badge:
        if self.used is None:
            return Badge("Quota non registrata" if self.allotment.share is None else "Non valutabile", "warning")
        if self.use.is_over:
            return Badge("Oltre la quota", "bad" if self.allotment.binds else "warning")
        return Badge("Entro la quota, con riserva", "warning") if self.is_partial else Badge("Entro la quota", "ok")

    @property
    def share_text(self) -> str:
        its = self.allotment
        if its.share is None:
            return "Non registrata"
        if its.raised_to is None or its.raised_until is None:
            return _share(its.share)
        return f"{_share(its.raised_to)} fino al {format_date(its.raised_until)}, poi {_share(its.share)}"

    @property
    def used_text(self) -> str:
        return "" if self.used is None else "almeno " * self.is_partial + percent_text(self.used, ROUND_CEILING)

    @property
    def power_text(self) -> str:
        if (factor := self.use.factor) is None:
            return "Non determinabile"
        return self._power(factor) + ", per i soli luoghi e dati noti: può essere più bassa" * (self.max_factor is None)

    @property
    def finding(self) -> str:
        """The applicant's use of its share, in a sentence or two."""
        its, peak = self.allotment, self.use.peak
        if its.in_force is None:
            return "Il limite assentibile non è verificato, perché l'agenzia non ha registrato la quota del gestore."
        if peak is None or self.allowed_vm is None:
            return "Il limite assentibile non è verificato, perché non sono noti luoghi di permanenza."
        text = (
            f"Limite assentibile: la quota del gestore è del {_share(its.in_force)} dell'indice, cioè "
            f"{format_number(self.allowed_vm)} V/m. I suoi impianti arrivano a {field_text(peak.e_vm)} V/m"
        )
        if not self.use.is_over:
            return f"{text}, e la rispettano."
        text += f" in {where(peak)}, e la superano."
        return text + ("" if its.binds else " La verifica è solo informativa, e non incide sull'esito.")

    @property
    def prescription(self) -> str:
        """What the applicant must do when the increase on which it relies ends; empty if it relies on none."""
        its, factor = self.allotment, self.use.plain_factor
        if not (its.binds and its.raised_until) or factor is None or factor >= 1:
            return ""
        then = f"la potenza di ogni portante è al più: {self._power(factor)}" if factor else "l'impianto va spento"
        return (
            f"L'incremento temporaneo della quota vale fino al {format_date(its.raised_until)}, e termina prima se "
            f"nel sito è autorizzato un altro operatore mobile. Dopo, {then}."
        )

    def _watts(self, factor: float) -> Decimal | None:
        return None if self.assessed_w is None else printed_power_w(self.assessed_w * factor)

    def _power(self, factor: float) -> str:
        if not factor:
            return "Nessuna: gli altri impianti del gestore occupano già la quota"
        if factor > AMPLE_FACTOR:
            return f"Oltre {AMPLE_FACTOR} volte la potenza valutata"
        watts = self._watts(factor)
        return factor_text(factor) + ("" if watts is None else f", cioè {format_number(watts)} W in tutto")


def allotment_lines(inputs: Inputs, results: Results) -> list[AllotmentLine]:
    """A row for each operator, the applicant's first."""
    lacking = {gap.configuration_id for gap in results.gaps}
    applicant_w = inputs.applicant.power_w if inputs.applicant else None
    return [
        AllotmentLine(
            use,
            applicant_w if use.allotment.is_applicant else None,
            is_partial=not inputs.building_count or not lacking.isdisjoint(use.allotment.configurations),
        )
        for use in results.allotments
    ]


def _share(share: float) -> str:
    return f"{format_number(round(100 * share, 2))} %"
