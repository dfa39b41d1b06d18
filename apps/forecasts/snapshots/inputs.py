"""What a forecast freezes of the catasto. Positions are metres east and north of the site; levels share one datum."""

import math
from dataclasses import dataclass, replace
from datetime import date

from apps.catasto.snapshots.place_facts import Facts
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.forecast.places import FLOOR_HEIGHT_M
from apps.compliance.labels import Labelled
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import Place, Regime, regime_by_id, regime_for
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.forecasts.snapshots.allotments import Allotment
from apps.forecasts.snapshots.question import Change, DeclaredReceptor, Settings
from apps.formats.geo.coordinates import LocalFrame


class Status(Labelled):
    """The part that a configuration has in a forecast."""

    APPLICANT = "applicant", "Richiedente"
    ACTIVE = "active", "Attivo"
    AUTHORISED = "authorised", "Autorizzato, non ancora attivo"
    PENDING = "pending", "In attesa di decisione"
    PAST = "past", "Attivo alla data della misura"


class Datum(Labelled):
    """Where ground levels come from."""

    TERRAIN = "terrain", "Modello del terreno"
    DECLARED = "declared", "Quote dichiarate"
    RELATIVE = "relative", "Quota del sito non nota: suolo piano"


def source_key(impianto_id: int) -> str:
    """An impianto's key in the engine, the same as in a campaign."""
    return f"impianto-{impianto_id}"


@dataclass(frozen=True)
class Emitter(Snapshot):
    """One configuration of an impianto, with its gains and powers resolved. It may lack any radio data.

    `grounds_m` is the ground under each antenna. `north_deg` is how far the y axis lies clockwise of true north there.
    `power_factor` is what a risanamento leaves of its power; `ordered_factor` also counts cuts not yet made.
    `declared_power_w` is its total where the carriers do not give one. A pending one that is `later` was filed after
    the applicant, and is left out of the verdict. One that `yields_to` a factor relies on a temporary increase that
    the applicant's title ends: that factor is already in the other two.
    """

    key: str
    status: Status
    name: str
    spec: RadioSpec
    grounds_m: tuple[float, ...]
    x: float = 0.0
    y: float = 0.0
    north_deg: float = 0.0
    configuration_id: int = 0
    impianto_id: int = 0
    site_id: int = 0
    gestore_id: int = 0
    gestore_name: str = ""
    power_factor: float = 1.0
    ordered_factor: float = 1.0
    nplexed: bool = False
    declared_power_w: float | None = None
    later: bool = False
    yields_to: float = 1.0

    @property
    def power_w(self) -> float | None:
        """The watts into its antennas, after any cut."""
        total_w = self.spec.total_power_w or self.declared_power_w
        return None if total_w is None else total_w * self.power_factor

    @property
    def distance_m(self) -> float:
        return math.hypot(self.x, self.y)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.gestore_name})" if self.gestore_name else self.name


@dataclass(frozen=True)
class ReceptorInputs(Snapshot):
    """A receptor as a forecast freezes it, in local metres.

    With no `ground_m` it stands on the site's ground or terrain. A campaign's point has `floor_m`, the height of its
    lowest floor; it is `floor_unknown` if it is a dwelling that was put on the ground for want of that height.
    """

    key: str
    name: str
    x: float
    y: float
    floors: int
    place: Place
    sensitive: bool
    under_construction: bool
    ground_m: float | None
    floor_m: float | None = None
    storey_m: float = FLOOR_HEIGHT_M
    floor_unknown: bool = False

    @property
    def by_height(self) -> bool:
        """Whether it is one spot at a height, and not the floors of a building."""
        return self.floor_m is not None and self.floors == 1


class FactBasis(Labelled):
    """Why a forecast takes something for a fact."""

    RECORDED = "recorded", "Registrato nel catasto"
    DECLARED = "declared", "Dichiarato da un gestore, e accolto"
    CARRIED = "carried", "Registrato per un edificio sovrapposto"
    UNDECIDED = "undecided", "Indicazione ancora da decidere"


@dataclass(frozen=True)
class PlaceFact(Snapshot):
    """What the agency knew of one building or receptor. It holds no evidence, so the applicant may read it."""

    key: str
    name: str
    basis: FactBasis
    facts: Facts


@dataclass(frozen=True)
class MeasuredShare(Snapshot):
    """An impianto of the forecast that was on air during a reading. `past` is its key in `Inputs.past`, if it has one.

    `e_vm` is its narrowband field at full power; None if only broadband heard it. It was `running` at that share of its
    full power, which made `power_w`.
    """

    impianto_id: int
    past: str
    e_vm: float | None
    power_w: float | None
    running: float = 1.0


@dataclass(frozen=True)
class MeasuredPoint(Snapshot):
    """A campaign's point, taken as background. `on_air` names the `Inputs.past` emitters whose field it holds.

    `others_vm` is the part that narrowband readings attribute to sources which the forecast does not hold. With
    `shares`, each impianto's part follows its changes. A point that `is_far` lies outside the radius, and tells only of
    the field there. An imported measurement has an `imported_id`, and 0 for its campaign.
    """

    campaign_id: int
    name: str
    day: date
    x: float
    y: float
    z: float
    e_vm: float
    on_air: tuple[str, ...]
    others_vm: float = 0.0
    narrowband: bool = False
    shares: tuple[MeasuredShare, ...] = ()
    is_far: bool = False
    imported_id: int = 0


@dataclass(frozen=True)
class UnjudgedPoint(Snapshot):
    """A campaign's point whose readings give no field, so that the background lacks them."""

    campaign_id: int
    name: str
    day: date


@dataclass(frozen=True)
class SiteInputs(Snapshot):
    """The site at the centre of a forecast. A pre-check's has only a position and perhaps an altitude."""

    latitude: float
    longitude: float
    ground_altitude_m: float | None = None
    id: int = 0
    name: str = ""
    address: str = ""
    comune_name: str = ""


@dataclass(frozen=True)
class Inputs(Snapshot):
    """All that a forecast rests on, copied from the catasto so that it can be computed again whatever changes there.

    `day` selects the law. `emitters` may hold several configurations of one impianto, of which one is summed.

    Patterns (by their id in the library), buildings and terrain are named by their digest in `blobs`.
    `near_field_model` is false only in forecasts stored before there was one.
    """

    site: SiteInputs
    day: date
    settings: Settings
    options: RuleOptions
    radius_m: float
    neighbour_radius_m: float
    datum: Datum
    ground_m: float
    emitters: tuple[Emitter, ...]
    receptors: tuple[ReceptorInputs, ...]
    patterns: dict[str, str]
    buildings: str
    building_count: int
    terrain: str | None
    readings: tuple[MeasuredPoint, ...] = ()
    past: tuple[Emitter, ...] = ()
    declared: tuple[DeclaredReceptor, ...] = ()
    changes: tuple[Change, ...] = ()
    notes: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()
    facts: tuple[PlaceFact, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    waived: tuple[str, ...] = ()
    unjudged: tuple[UnjudgedPoint, ...] = ()
    allotments: tuple[Allotment, ...] = ()
    near_field_model: bool = False

    @property
    def binding(self) -> tuple[Restriction, ...]:
        """The `restrictions` that stand on the applicant, less those whose keys the parere has `waived`."""
        return tuple(each for each in self.restrictions if each.key not in self.waived)

    @property
    def applicant_readings(self) -> list[tuple[MeasuredPoint, MeasuredShare]]:
        """The readings that hold some of the applicant's own field, each with its share."""
        own = self.applicant.impianto_id if self.applicant else None
        return [(reading, share) for reading in self.readings for share in reading.shares if share.impianto_id == own]

    @property
    def yielding(self) -> list[Emitter]:
        """Those that are summed at their operator's ordinary share, below the power that they have today."""
        return [each for each in self.emitters if each.yields_to < 1 and not each.later]

    def unyielded(self) -> "Inputs":
        """These inputs with every temporary increase still in use."""
        emitters = (
            replace(e, power_factor=e.power_factor / by, ordered_factor=e.ordered_factor / by, yields_to=1.0)
            for e, by in ((each, each.yields_to) for each in self.emitters)
        )
        return replace(self, emitters=tuple(emitters))

    def applicant_alone(self) -> "Inputs":
        """These inputs with no other impianto: only the applicant, and what narrowband has measured of it."""
        assert self.applicant
        readings = tuple(
            replace(reading, name="", e_vm=share.e_vm, on_air=(), others_vm=0.0, shares=(share,))
            for reading, share in self.applicant_readings
            if share.e_vm is not None
        )
        past = tuple(each for each in self.past if any(each.key == reading.shares[0].past for reading in readings))
        cited = {str(pk) for each in (self.applicant, *past) for pk in each.spec.pattern_ids}
        patterns = {pk: digest for pk, digest in self.patterns.items() if pk in cited}
        alone = replace(self, emitters=(self.applicant,), patterns=patterns, readings=readings, past=past)
        own = tuple(
            replace(e, configurations=(self.applicant.configuration_id,)) for e in self.allotments if e.is_applicant
        )
        return replace(alone, warnings=(), unjudged=(), allotments=own)

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.site.latitude, self.site.longitude)

    @property
    def regime(self) -> Regime:
        chosen = self.settings.regime_id
        return regime_by_id(chosen) if chosen else regime_for(self.day, self.options)

    @property
    def is_comparison(self) -> bool:
        """Whether it is judged by another law than that of its day, so that no act can rest on it."""
        return self.regime != regime_for(self.day, self.options)

    @property
    def applicant(self) -> Emitter | None:
        return next((each for each in self.emitters if each.status is Status.APPLICANT), None)

    def is_own(self, emitter: Emitter) -> bool:
        """Whether the forecast is about this emitter: the applicant or, with none, any impianto of the site."""
        return emitter.status is Status.APPLICANT if self.applicant else emitter.site_id == self.site.id

    def known(self, key: str) -> Facts:
        """What is known of the place with this key, apart from assumptions. Of two statements, the stricter."""
        known = Facts(next((each.place for each in self.receptors if each.key == key), None))
        for each in self.facts:
            known = known.tightened(each.facts) if each.key == key else known
        return known

    @property
    def digests(self) -> set[str]:
        return {*self.patterns.values(), self.buildings, *([self.terrain] if self.terrain else [])}
