"""A parere's forecast as one of its readers gets it, with its verdict in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from apps.common.contexts import TypedContext
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.display.band_table import BandTable, band_table
from apps.forecasts.display.outside_view import with_labels, without_plans
from apps.forecasts.display.verdict_text import VerdictText, verdict_of
from apps.forecasts.display.wording import factor_text
from apps.forecasts.models import Forecast
from apps.formats.values.numbers import format_number


@dataclass(frozen=True, kw_only=True, eq=False)
class PrintedVerdict(TypedContext):
    """What one copy prints of a forecast's verdict. Its figures are `is_partial` if they do not give that verdict."""

    tone: str
    headline: str
    findings: Sequence[str]
    reservations: Sequence[str]
    headroom: str
    allowed_text: str
    bands: BandTable | None
    is_partial: bool = False

    @property
    def sentences(self) -> list[str]:
        return [*self.findings, *self.reservations]


class ForecastAsRead:
    """The `real` forecast of the configuration as filed, and what is `shown` of it.

    The applicant is shown no competitor's plan. Its verdict is the real one all the same; and where the impianto cannot
    be had as filed, so is the power that it may have, though not the place that sets it.
    """

    def __init__(self, real: Forecast, for_applicant: bool) -> None:
        self.real, self.for_applicant = real, for_applicant
        self.shown = without_plans(real) if for_applicant else with_labels(real)

    @cached_property
    def verdict(self) -> PrintedVerdict:
        """That of the prescribed variant, if there is one."""
        return self._printed(self.real.decisive, self.shown.decisive)

    @cached_property
    def as_filed(self) -> PrintedVerdict | None:
        """Given only beside a prescribed variant."""
        return self._printed(self.real, self.shown) if self.real.prescribed else None

    def _printed(self, real: Forecast, shown: Forecast) -> PrintedVerdict:
        whole, told = (verdict_of(each, discreet=self.for_applicant) for each in (real, shown))
        differs = whole.headline != told.headline
        needs_real_power = self.for_applicant and (differs or self.real.outcome == ForecastOutcome.OVER)
        return PrintedVerdict(
            tone=whole.tone,
            headline=whole.headline,
            findings=_partial_findings(whole, told) if differs else told.findings,
            reservations=[] if whole.outcome is ForecastOutcome.OVER else told.reservations,
            is_partial=differs,
            headroom=(whole if needs_real_power else told).headroom,
            allowed_text=_without_place(whole) if needs_real_power else told.allowed_text,
            bands=band_table(shown),
        )


def _partial_findings(whole: VerdictText, told: VerdictText) -> list[str]:
    """The real outcome and its reason come first. The figures that the reader may have follow, called partial."""
    reason = (
        "Con gli altri progetti e luoghi di cui tenere conto, che questa copia non descrive, l'esito della "
        f"previsione è: {whole.headline.lower()}."
    )
    peak, *others = told.findings
    if whole.outcome is ForecastOutcome.OVER:
        others = [told.own_allotment.finding] if told.own_allotment else []
        if (limit := whole.results.assessment.power_limit) and limit.factor == 0:
            reason += " Le altre sorgenti, con quei progetti, superano il valore anche senza l'impianto richiedente."
    return [reason, f"Dato parziale, senza quei progetti e luoghi, che non decide l'esito. {peak}", *others]


def _without_place(verdict: VerdictText) -> str:
    if (allowed := verdict.allowed) is None:
        return verdict.allowed_text
    if not allowed.factor:
        return "Nessuna."
    watts = "" if allowed.power_w is None else f", cioè {format_number(allowed.power_w)} W in tutto"
    return f"Su ogni portante, {factor_text(allowed.factor)}{watts}.{verdict.lower_limits}"
