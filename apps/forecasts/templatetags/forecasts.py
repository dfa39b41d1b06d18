"""Forecasts in templates. The caller has checked who may see what it passes."""

from typing import Any

from django import template

from apps.common.lists import Badge
from apps.compliance.forecast import ForecastOutcome, Level
from apps.forecasts.display import wording
from apps.forecasts.display.band_table import band_table
from apps.forecasts.display.near_field import near_section
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.plans import buildings_plan
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.rows import flags_of
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.forecasts.rules.place_names import level_name
from apps.forecasts.selectors.precheck import Precheck
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.snapshots.results import SHORT_OUTCOMES, TONES, PlaceRow

register = template.Library()

register.filter("field_vm", wording.field_text)
register.filter("field_index", wording.index_text)
register.filter("threshold_vm", wording.threshold_text)
register.filter("band_table", band_table)
register.filter("where", wording.where)
register.filter("level_name", level_name)
register.filter("verdict", verdict_of)
register.filter("rule_text", wording.rule_text)


@register.filter
def bearing(point: Any) -> str:
    return wording.bearing(point.x, point.y)


@register.filter
def outcome_badge(index: float) -> Badge:
    outcome = ForecastOutcome.of(index)
    return Badge(SHORT_OUTCOMES[outcome], TONES[outcome])


@register.filter
def level_badge(level: Level) -> Badge:
    """A level's outcome. Where the near-field model's is worse it is to be measured, and in doubt if that exceeds."""
    if not level.near_is_worse:
        return outcome_badge(level.index)
    exceeds = ForecastOutcome.of(level.near_index or 0.0) is ForecastOutcome.OVER
    return Badge(SHORT_OUTCOMES[ForecastOutcome.MEASURE] + ", con riserva" * exceeds, "warning")


@register.filter
def place_badge(row: PlaceRow) -> Badge:
    return level_badge(row.worst if row.worst.outcome is ForecastOutcome.OVER else row.near_worst or row.worst)


@register.inclusion_tag("forecasts/summary.html")
def forecast_summary(forecast: Forecast) -> dict[str, Any]:
    """A forecast's verdict, whether it is still current, its prescriptions and a plan, for the agency's staff."""
    decisive = forecast.decisive
    return {
        "forecast": forecast,
        "verdict": verdict_of(decisive),
        "changes": changes_since(forecast),
        "prescriptions": prescriptions(forecast),
        "plan": buildings_plan(Sight.whole(decisive.scene, decisive.results)),
    }


@register.inclusion_tag("forecasts/precheck.html")
def precheck_result(check: Precheck) -> dict[str, Any]:
    """A pre-check's verdict, most exposed places and plan, for the gestore that asked."""
    return {
        "check": check,
        "verdict": verdict_of(check),
        "places": [(row, None) for row in check.most_exposed],
        "flags": flags_of(check.results.whole),
        "near": near_section(check.inputs, check.results.whole),
        "plan": buildings_plan(Sight.whole(check.scene, check.results).for_gestore()),
    }
