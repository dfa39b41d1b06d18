"""A forecast beside the measurements made at its site. Where both exist, the measurement prevails (linee guida, §7)."""

import math
from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.rules.findings import PointFinding
from apps.campaigns.snapshots.inputs import PointInputs
from apps.compliance.forecast import Site, Spot, evaluate_points
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import Verdict
from apps.forecasts.models import Forecast
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.background import carrier_vm
from apps.forecasts.selectors.prevailing import doubts


@dataclass(frozen=True)
class Pair:
    """A forecast field beside the measured one. Both are 6-minute fields in the open air."""

    name: str
    forecast_vm: float
    measured_vm: float

    @property
    def difference_db(self) -> float | None:
        """The difference in dB, positive where more was measured than forecast. None if either field is 0."""
        return 20 * math.log10(self.measured_vm / self.forecast_vm) if self.measured_vm and self.forecast_vm else None

    @property
    def understated(self) -> bool:
        return self.measured_vm > self.forecast_vm


@dataclass(frozen=True)
class PointComparison:
    """Forecast and measurement at one point, in total and for each source that both have."""

    total: Pair
    verdict: Verdict
    sources: tuple[Pair, ...]


@dataclass(frozen=True)
class Comparison:
    """A forecast set against one evaluation, point by point.

    `doubts` say why the measurements do not describe what was forecast; with none, they prevail.
    """

    evaluation: Evaluation
    points: tuple[PointComparison, ...]
    unplaced: tuple[str, ...]
    doubts: tuple[str, ...]

    @property
    def prevails(self) -> bool:
        return bool(self.points) and not self.doubts and self.evaluation.verdict != Verdict.UNDETERMINED

    @property
    def understated(self) -> list[str]:
        return [each.total.name for each in self.points if each.total.understated]


def campaigns_of(forecast: Forecast) -> QuerySet[Campaign]:
    """The evaluated campaigns of its site, the latest first."""
    return Campaign.objects.filter(site=forecast.site_id, evaluation__isnull=False).select_related("evaluation", "site")


def own_campaign(forecast: Forecast) -> Campaign | None:
    """The latest campaign made from this forecast, or from another of its configuration."""
    made_from = Q(verification__forecast=forecast)
    if forecast.configuration_id:
        made_from |= Q(verification__forecast__configuration=forecast.configuration_id)
    return Campaign.objects.filter(made_from).select_related("evaluation", "site").first()


def compare(forecast: Forecast, evaluation: Evaluation) -> Comparison:
    """Set a forecast against an evaluation.

    The forecast is computed from its frozen inputs at each point where the probe really stood.
    """
    site = forecast.scene.site(forecast.summed)
    pairs = list(zip(evaluation.inputs.points, evaluation.findings.points, strict=True))
    measured = [(point, found) for point, found in pairs if found.e_vm is not None]
    placed = [(point, found) for point, found in measured if point.latitude is not None]
    positions = _positions(forecast.scene, site, [point for point, _found in placed])
    spots = evaluate_points(site, positions, Place.ACCESSIBLE)
    names = {each.key: each.name for each in forecast.summed}
    return Comparison(
        evaluation,
        tuple(_point(found, spot, names) for (_point_inputs, found), spot in zip(placed, spots, strict=True)),
        tuple(point.name for point, _found in measured if point.latitude is None),
        tuple(doubts(evaluation, forecast)),
    )


def _positions(scene: Scene, site: Site, points: list[PointInputs]) -> list[tuple[float, float, float]]:
    footing = Footing(scene.shelf.get(scene.inputs.buildings), scene.inputs.receptors, site.ground_at)
    positions = []
    for point in points:
        x, y = map(float, scene.inputs.frame.to_local(point.latitude or 0.0, point.longitude or 0.0))
        positions.append((x, y, footing.probe_z(point, x, y)))
    return positions


def _point(found: PointFinding, spot: Spot, names: dict[str, str]) -> PointComparison:
    by_source = defaultdict(list)
    for each in found.carriers:
        by_source[each.carrier.source].append(carrier_vm(each.carrier))
    sources = (
        Pair(names[share.source], share.e_vm, math.hypot(*by_source[share.source]))
        for share in spot.shares
        if share.source and share.source in by_source
    )
    return PointComparison(Pair(found.name, spot.e_vm, found.e_vm or 0.0), found.verdict, tuple(sources))
