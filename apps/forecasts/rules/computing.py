"""From a scene to its results. The arithmetic is the engine's; this file chooses what is summed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from apps.compliance.errors import InputError
from apps.compliance.forecast import NearFieldResult, SiteAssessment, Spot, assess, evaluate_points
from apps.compliance.forecast.results import MaxPower, Reason, outcome_of
from apps.forecasts.rules.allotments import allotment_uses
from apps.forecasts.rules.antennas import pattern_doubts
from apps.forecasts.rules.far_gaps import most_index
from apps.forecasts.rules.scene import Scene
from apps.forecasts.rules.unknown_floors import over_if_higher
from apps.forecasts.snapshots.inputs import Emitter, Status
from apps.forecasts.snapshots.question import Scope
from apps.forecasts.snapshots.results import BeamDoubt, Gap, Results, View

IN_SCOPE = {
    Scope.ON_AIR: (Status.APPLICANT, Status.ACTIVE),
    Scope.AUTHORISED: (Status.APPLICANT, Status.ACTIVE, Status.AUTHORISED),
    Scope.PENDING: (Status.APPLICANT, Status.ACTIVE, Status.AUTHORISED, Status.PENDING),
}
PLACES_TRIED = 30

Selection = tuple[Emitter, ...]


def compute(scene: Scene) -> Results:
    """A scene's results: the worst sum in its scope, the gaps, and the applicant's field alone."""
    inputs, settings = scene.inputs, scene.inputs.settings
    require_computable(scene)
    sums = _Sums(scene)
    summed, found = sums.worst(settings.scope)
    in_scope = [each for each in inputs.emitters if each.status in IN_SCOPE[settings.scope] and not each.later]
    radiations = ((each, scene.radiation(each)) for each in in_scope)
    results = Results(
        whole=View.of(found, every_level=not settings.screening),
        summed=tuple(each.configuration_id for each in summed),
        gaps=tuple(
            Gap(each.configuration_id, its.missing, bool(its.antennas), most_index(inputs, each))
            for each, its in radiations
            if its.missing
        ),
        beam_doubts=tuple(
            BeamDoubt(each.configuration_id, *doubt)
            for each in in_scope
            for doubt in pattern_doubts(each, scene.patterns)
        ),
        over_if_higher=over_if_higher(scene, summed),
        allotments=allotment_uses(scene),
    )
    if applicant := inputs.applicant:
        alone = summed == (applicant,) and not inputs.readings
        own = results.whole if alone else View.of(assess(scene.own_site(), near_field=inputs.near_field_model))
        results = replace(results, own=own)
        if inputs.yielding:
            today = _Sums(Scene(inputs.unyielded(), scene.shelf)).worst(settings.scope)[1]
            results = replace(results, before_yielding=today.worst)
        if any(each.status is Status.PENDING for each in inputs.emitters):
            without = Scope.AUTHORISED if settings.scope is Scope.PENDING else settings.scope
            together, apart = sums.worst(Scope.PENDING, later=True)[1].worst, sums.worst(without)[1].worst
            results = replace(results, with_pending=together, without_pending=apart)
            if found.near and settings.scope is not Scope.PENDING:
                near = sums.worst(Scope.PENDING)[1].near
                results = replace(results, near_over_with_pending=bool(near and near.exceeds))
    return results


def require_computable(scene: Scene) -> None:
    """Refuse a scene that cannot be computed. An applicant needs all its radio data; a site needs some of its own."""
    inputs = scene.inputs
    if applicant := inputs.applicant:
        if missing := scene.radiation(applicant).missing:
            raise InputError(f"Il campo dell'impianto non si può calcolare. Dati mancanti: {', '.join(missing)}.")
        return
    own = [each for each in inputs.emitters if inputs.is_own(each)]
    if not own:
        raise InputError(f"Il sito «{inputs.site.name}» non ha impianti tra quelli considerati.")
    if not scene.antennas(own):
        raise InputError(f"Nessun impianto del sito «{inputs.site.name}» ha dati radio sufficienti per il calcolo.")


class _Sums:
    """An impianto with a new configuration authorised or pending will transmit either that or its present one.

    Neither may be assumed, since the new one can be weaker, or never built. So the worst choice is looked for: all the
    oldest, all the newest, and the mixture that is highest at any of the peaks that those two find. The near-field
    model may be highest with another choice than the formula, so its own is looked for in the same way.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._found: dict[tuple[int, ...], SiteAssessment] = {}

    def worst(self, scope: Scope, *, later: bool = False) -> tuple[Selection, SiteAssessment]:
        choices: dict[str, list[Emitter]] = {}
        for each in self.scene.inputs.emitters:
            if each.status in IN_SCOPE[scope] and (later or not each.later) and self.scene.radiation(each).antennas:
                choices.setdefault(each.key, []).append(each)
        groups = [sorted(each, key=lambda one: IN_SCOPE[scope].index(one.status)) for each in choices.values()]
        selections = [tuple(group[0] for group in groups), tuple(group[-1] for group in groups)]
        if sum(len(group) - 1 for group in groups) > 1:
            selections.append(self._mixture(groups, selections))
        tried = [(each, self._assess(each)) for each in selections]
        summed, found = max(tried, key=lambda pair: pair[1].index)
        found = replace(found, power_limit=_lowest(each.power_limit for _, each in tried) or found.power_limit)
        if found.near:
            if len(selections) > 2:
                selections.append(self._mixture(groups, selections[:2], near=True))
            found = _with_worst_near(found, [self._assess(each) for each in selections])
        return summed, found

    def _assess(self, selection: Selection) -> SiteAssessment:
        identity = tuple(each.configuration_id for each in selection)
        if identity not in self._found:
            site, inputs = self.scene.site(selection), self.scene.inputs
            self._found[identity] = assess(
                site, screening=inputs.settings.screening, near_field=inputs.near_field_model
            )
        return self._found[identity]

    def _mixture(
        self, groups: Sequence[Sequence[Emitter]], known: Sequence[Selection], *, near: bool = False
    ) -> Selection:
        best_index, best = -1.0, known[0]
        for selection in known:
            found = self._assess(selection)
            places = sorted((each.worst for each in (*found.buildings, *found.receptors)), key=lambda spot: -spot.index)
            spots = [*found.peaks, *places[:PLACES_TRIED]]
            if near and found.near:
                spots = [*found.near.peaks, *(point.spot for point in found.near.points[:PLACES_TRIED])]
            parts = [[self._indices(each, spots, near) for each in group] if len(group) > 1 else [] for group in groups]
            for position, spot in enumerate(spots):
                index, mixed = spot.index, list(selection)
                for number, (group, indices) in enumerate(zip(groups, parts, strict=True)):
                    if here := [each[position] for each in indices]:
                        index += max(here) - here[group.index(selection[number])]
                        mixed[number] = group[here.index(max(here))]
                if index > best_index:
                    best_index, best = index, tuple(mixed)
        return best

    def _indices(self, emitter: Emitter, spots: Sequence[Spot], near: bool) -> list[float]:
        """What the emitter alone adds to the check of each spot."""
        site, indices = self.scene.site_of([emitter]), [0.0] * len(spots)
        for place in {spot.place for spot in spots}:
            positions = [i for i, spot in enumerate(spots) if spot.place is place]
            alone = evaluate_points(site, [(spots[i].x, spots[i].y, spots[i].z) for i in positions], place, near=near)
            for i, own in zip(positions, alone, strict=True):
                indices[i] = next(check.index for check in own.checks if check.kind is spots[i].check.kind)
        return indices


def _lowest(limits: Iterable[MaxPower | None]) -> MaxPower | None:
    return min((each for each in limits if each and each.binding), key=lambda each: each.factor or 0.0, default=None)


def _with_worst_near(found: SiteAssessment, tried: Sequence[SiteAssessment]) -> SiteAssessment:
    """`found`, with the near-field result of the sum where that is worst, and the points that it says to measure."""

    def severity(near: NearFieldResult | None) -> tuple[int, float]:
        return (max((point.spot.outcome.rank for point in near.worse), default=0), near.index) if near else (0, 0.0)

    worst = max(tried, key=lambda each: severity(each.near))
    assert worst.near
    nears = [each.near for each in tried if each.near]
    near = replace(
        worst.near,
        power_limit=_lowest(each.power_limit for each in nears) or worst.near.power_limit,
        unsized=tuple(dict.fromkeys(antenna for each in nears for antenna in each.unsized)),
    )
    added = (each for each in worst.proposals if Reason.NEAR_WORSE in each.reasons and each not in found.proposals)
    return replace(found, near=near, outcome=outcome_of(found.worst, near), proposals=(*found.proposals, *added))
