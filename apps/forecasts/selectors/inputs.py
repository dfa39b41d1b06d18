"""Reading the catasto into a forecast's frozen inputs. The same question on the same catasto gives the same inputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import QuerySet
from django.utils import timezone

from apps.accounts.models import Agency, Gestore
from apps.catasto.models import Configuration, Impianto, Site
from apps.catasto.selectors.radio import resolve
from apps.catasto.selectors.restrictions import inherited
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.comparison import lasting_digest
from apps.compliance.law.regimes import Regime, regime_by_id, regime_for
from apps.compliance.notes import Note
from apps.forecasts.models import Forecast
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.allotments import Drafter, find_allotments
from apps.forecasts.selectors.background import find_background
from apps.forecasts.selectors.emitters import (
    emitter_of,
    grounds_under,
    shelve_patterns,
    stored_specs,
    with_owners,
)
from apps.forecasts.selectors.ground import NOTABLE_M, Ground
from apps.forecasts.selectors.increases import with_increases_yielded
from apps.forecasts.selectors.neighbours import STATUSES, find_neighbours, mark_nplexed
from apps.forecasts.selectors.place_facts import KnownPlaces
from apps.forecasts.selectors.places import find_receptors
from apps.forecasts.selectors.precedence import mark_later, without_untitled
from apps.forecasts.selectors.variants import changed_spec
from apps.forecasts.snapshots import forecast_notes
from apps.forecasts.snapshots.allotments import Allotment
from apps.forecasts.snapshots.inputs import Datum, Emitter, Inputs, SiteInputs, Status, source_key
from apps.forecasts.snapshots.question import Change, DeclaredReceptor, Scope, Settings
from apps.forecasts.snapshots.terrain import packed_terrain
from apps.formats.geo.coordinates import LocalFrame

State = Configuration.State
# The terrain is sampled this far beyond the radius at most, under the buildings that straddle it.
MAX_OVERHANG_M = 150.0


@dataclass(frozen=True)
class Question:
    """What a forecast is asked. `day` selects the law; the catasto is always read as it is today."""

    day: date = field(default_factory=timezone.localdate)
    settings: Settings = field(default_factory=Settings)
    declared: tuple[DeclaredReceptor, ...] = ()
    changes: tuple[Change, ...] = ()
    waived: tuple[str, ...] = ()

    @classmethod
    def behind(cls, inputs: Inputs) -> "Question":
        return cls(inputs.day, inputs.settings, inputs.declared, inputs.changes, inputs.waived)


def gather_proposal(configuration_id: int, question: Question) -> Scene:
    """The scene of a configuration, in place of any other of its impianto, with everything around it.

    Pending dossiers are gathered whatever the scope, so that two which fail together are always caught. The
    applicant is the configuration as filed, in the state and under the limits of any that was prescribed in its place.
    """
    row = with_owners(Configuration.objects.standing_for([configuration_id])).get()
    spec = changed_spec(filed_spec(row.filed_id), question.changes)
    work = _Gathering(_site_inputs(row.impianto.site), question, spec)
    applicant = replace(emitter_of(row, spec, Status.APPLICANT, work.ground, work.today), configuration_id=row.filed_id)
    if row.state in (State.PROPOSED, State.DISCARDED):  # It is assessed as filed. A variant holds it to its limits.
        applicant = replace(applicant, power_factor=1.0, ordered_factor=1.0)
    others = mark_nplexed(work.neighbours(in_scope(Scope.PENDING).exclude(impianto=row.impianto)), row)
    others, untitled = without_untitled(others)
    work.warnings += untitled
    host = row.shares_antennas_with
    if host and not any(each.impianto_id == host.pk for each in others):
        work.warnings.append(forecast_notes.HOST_NOT_ACTIVE(host=str(host)))
    scene = work.scene([applicant, *mark_later(others, row.pk)], inherited(row, work.today))
    return scene if row.state in Configuration.AIRED else with_increases_yielded(scene, work.today)


def filed_spec(configuration_id: int) -> RadioSpec:
    """The radio data as the gestore filed it, also where an earlier release wrote a prescribed variant over it."""
    stored = stored_specs([configuration_id])[configuration_id]
    variants = Forecast.objects.filter(configuration=configuration_id, kind=Forecast.Kind.VARIANT)
    variant = variants.filter(spec_digest=spec_digest(stored)).select_related("base").first()
    filed = variant.base.inputs.applicant if variant and variant.base else None
    return filed.spec if filed else stored


def spec_digest(spec: RadioSpec) -> str:
    """A digest that is the same for a spec and for what the catasto makes of it.

    The round trip through JSON writes 100 as 100.0.
    """
    return lasting_digest(RadioSpec.from_json(resolve(spec).to_json()), compact=True)


def gather_site(site_id: int, question: Question) -> Scene:
    """The scene of a site as the catasto has it, with no applicant."""
    work = _Gathering(_site_inputs(Site.objects.select_related("comune").get(pk=site_id)), question)
    return work.scene(work.neighbours(in_scope(question.settings.scope)))


def gather_draft(
    site: SiteInputs,
    spec: RadioSpec,
    question: Question,
    gestore: Gestore,
    impianto: Impianto | None,
    service: str = "",
) -> Scene:
    """The scene of a gestore's draft among its own impianti.

    Nothing of another gestore's is read, so nothing can leak.
    """
    work = _Gathering(site, question, spec, shown_to=gestore)
    grounds_m = grounds_under(spec, 0.0, 0.0, site.ground_altitude_m, work.ground)
    applicant = Emitter(source_key(0), Status.APPLICANT, "Impianto in progetto", spec, grounds_m)
    own = in_scope(Scope.AUTHORISED).filter(impianto__gestore=gestore)
    drafter = Drafter(gestore.pk, gestore.name, service, impianto.site_id if impianto else 0)
    others = work.neighbours(own.exclude(impianto=impianto) if impianto else own)
    return work.scene([applicant, *others], drafter=drafter)


def in_scope(scope: Scope) -> QuerySet[Configuration]:
    """The configurations in the states that `scope` sums."""
    return Configuration.objects.filter(state__in=list(STATUSES)[: list(Scope).index(scope) + 1])


def _site_inputs(site: Site) -> SiteInputs:
    return SiteInputs(
        site.latitude, site.longitude, site.ground_altitude_m, site.pk, site.name, site.address, site.comune.name
    )


class _Gathering:
    def __init__(
        self, site: SiteInputs, question: Question, own: RadioSpec | None = None, *, shown_to: Gestore | None = None
    ) -> None:
        self.site, self.question, self.settings = site, question, question.settings
        self.today, self.agency, self.shelf = timezone.localdate(), Agency.current(), Shelf()
        self.options = self.agency.rule_options()
        offsets_m = [math.hypot(each.east_m, each.north_m) for each in own.antennas] if own else []
        self.radius_m = self.settings.radius_m + math.ceil(max(offsets_m, default=0))
        self.places = KnownPlaces(
            LocalFrame(site.latitude, site.longitude), self.radius_m, self.settings, named=not shown_to
        )
        self.buildings = self.places.buildings
        outlines = (polygon[0] for each in self.buildings for polygon in each["footprint"])
        corners = (abs(value) for outline in outlines for vertex in outline for value in vertex)
        extent_m = min(max(self.radius_m, max(corners, default=0)), self.radius_m + MAX_OVERHANG_M)
        self.ground = Ground(site, extent_m, screening=self.settings.screening)
        self.receptors = find_receptors(
            self.ground,
            self.radius_m,
            question.declared,
            named=own is None,
            buildings=self.buildings,
            shown_to=shown_to,
        )
        self.receptors = self.places.with_held_receptors(self.receptors, self.ground)
        self.warnings = self.ground.warnings()

    @property
    def regime(self) -> Regime:
        chosen = self.settings.regime_id
        return regime_by_id(chosen) if chosen else regime_for(self.question.day, self.options)

    def neighbours(self, candidates: QuerySet[Configuration]) -> list[Emitter]:
        return find_neighbours(
            candidates,
            self.ground,
            self.regime,
            self.shelf,
            today=self.today,
            within_m=self.agency.neighbour_radius_m,
            evaluated_m=max([self.radius_m, *(math.hypot(each.x, each.y) for each in self.receptors)]),
            ordered_cuts=self.settings.ordered_cuts,
        )

    def scene(
        self, emitters: Sequence[Emitter], restrictions: tuple[Restriction, ...] = (), drafter: Drafter | None = None
    ) -> Scene:
        ground, shelf, question = self.ground, self.shelf, self.question
        summed = {each.impianto_id for each in emitters}
        applicant_id = next((each.impianto_id for each in emitters if each.status is Status.APPLICANT), None)
        reach_m = max((math.hypot(each.x, each.y) + 1 for each in self.receptors if applicant_id), default=0.0)
        footing = Footing(self.buildings, self.receptors, ground.heights_m)
        readings, past, unjudged = (
            find_background(ground, footing, self.radius_m, summed, self.today, applicant_id, reach_m)
            if self.settings.background
            else ([], [], [])
        )
        patterns = shelve_patterns([each.spec for each in (*emitters, *past)], shelf)
        inputs = Inputs(
            site=self.site,
            day=question.day,
            settings=self.settings,
            options=self.options,
            radius_m=self.radius_m,
            neighbour_radius_m=float(max(self.agency.neighbour_radius_m, self.radius_m)),
            datum=ground.datum,
            ground_m=ground.level_m,
            emitters=tuple(emitters),
            receptors=tuple(self.receptors),
            patterns={str(pk): digest for pk, digest in patterns.items()},
            buildings=shelf.put(self.buildings),
            building_count=len(self.buildings),
            facts=self.places.facts(self.receptors),
            terrain=shelf.put(packed_terrain(ground.terrain)) if ground.terrain else None,
            readings=tuple(readings),
            past=tuple(past),
            unjudged=tuple(unjudged),
            near_field_model=True,
            declared=question.declared,
            changes=question.changes,
            restrictions=restrictions,
            waived=question.waived,
            allotments=self._allotments(emitters, drafter),
            notes=tuple(ground.notes()),
            warnings=(*self.warnings, *self._level_warnings(emitters), *self._lost_rules()),
        )
        return Scene(inputs, shelf)

    def _allotments(self, emitters: Sequence[Emitter], drafter: Drafter | None) -> tuple[Allotment, ...]:
        """The screening of a site has none. An applicant's share is never left out."""
        if self.settings.screening and all(each.status is not Status.APPLICANT for each in emitters):
            return ()
        day, site_id = self.question.day, self.site.id
        return find_allotments(emitters, self.regime, day, site_id=site_id, radius_m=self.radius_m, drafter=drafter)

    def _level_warnings(self, emitters: Sequence[Emitter]) -> list[Note]:
        ground = self.ground
        away = [each for each in emitters if each.distance_m and each.grounds_m]
        if ground.datum is Datum.RELATIVE or not away:
            return []
        altitudes = dict(Site.objects.filter(pk__in={e.site_id for e in away}).values_list("pk", "ground_altitude_m"))
        levels = list(zip(away, ground.levels_m([(e.x, e.y, altitudes[e.site_id]) for e in away]), strict=True))
        warnings = []
        if unknown := [each.name for each, level_m in levels if level_m is None]:
            warnings.append(forecast_notes.NEIGHBOURS_ALTITUDE_UNKNOWN(impianti=list(dict.fromkeys(unknown))))
        near = (e for e, level_m in levels if e.distance_m <= self.radius_m and level_m is not None)
        uneven = [each.name for each in near if abs(each.grounds_m[0] - ground.level_m) > NOTABLE_M]
        if uneven and ground.datum is Datum.DECLARED:
            warnings.append(forecast_notes.GROUND_UNEVEN(over_m=NOTABLE_M, impianti=list(dict.fromkeys(uneven))))
        return warnings

    def _lost_rules(self) -> list[Note]:
        keys = {each["key"] for each in self.buildings} | {each.key for each in self.receptors}
        if lost := sum(rule.key not in keys for rule in self.settings.rules):
            return [forecast_notes.RULES_LOST(count=lost)]
        return []
