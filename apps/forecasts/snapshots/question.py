"""What a forecast is asked: the technician's choices, the receptors that a dossier declares, a variant's changes."""

from dataclasses import dataclass

from apps.catasto.snapshots.place_facts import Facts
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.errors import InputError
from apps.compliance.forecast import Model, PatternMethod, Roof, Wall
from apps.compliance.labels import Labelled
from apps.compliance.law.regimes import Place, regime_by_id
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number, whole_number

MIN_RADIUS_M, MAX_RADIUS_M = 300.0, 1500.0
MAX_SHIFT_M = 500.0


class Scope(Labelled):
    """Which neighbours the verdict sums."""

    ON_AIR = "on-air", "Solo gli impianti attivi"
    AUTHORISED = "authorised", "Impianti attivi e autorizzati"
    PENDING = "pending", "Impianti attivi, autorizzati e in attesa di decisione"


@dataclass(frozen=True)
class PlaceRule(Snapshot):
    """One forecast's assumption on a building or receptor. What it leaves empty stays as the catasto has it.

    Unless it is marked as a `what_if` it may be true, and is held for promotion to a fact: see `HeldRule`.
    """

    key: str
    place: Place | None = None
    roof: Roof | None = None
    windowless: bool = False
    documented_db: float = 0.0
    what_if: bool = False

    def __post_init__(self) -> None:
        Wall(self.windowless, self.documented_db)

    @property
    def wall(self) -> Wall:
        return Wall(self.windowless, self.documented_db)

    @property
    def facts(self) -> Facts:
        return Facts(self.place, self.roof, self.wall if self.windowless or self.documented_db else None)


@dataclass(frozen=True)
class Settings(Snapshot):
    """The technician's choices for a forecast. `regime_id` replaces the law of the day, to compare.

    With `ordered_cuts`, a cut that was ordered counts as made before the gestore declares it so. `screening` is for
    batches: it refines only around the site's highest values. `roofs` is for buildings whose roof is not known.
    """

    scope: Scope = Scope.PENDING
    background: bool = True
    radius_m: float = MIN_RADIUS_M
    model: Model = Model.SUM
    max_attenuation_db: float | None = None
    regime_id: str | None = None
    ordered_cuts: bool = False
    roofs: Roof = Roof.COVER
    rules: tuple[PlaceRule, ...] = ()
    screening: bool = False

    def __post_init__(self) -> None:
        radius_m = number(self.radius_m, "Raggio di valutazione", MIN_RADIUS_M, MAX_RADIUS_M, "m")
        PatternMethod(self.model, self.max_attenuation_db)
        if self.regime_id is not None:
            regime_by_id(self.regime_id)
        cleaned = {"radius_m": radius_m, "scope": Scope(self.scope), "model": Model(self.model)}
        for name, value in {**cleaned, "roofs": Roof(self.roofs), "rules": tuple(self.rules)}.items():
            object.__setattr__(self, name, value)

    @property
    def method(self) -> PatternMethod:
        return PatternMethod(self.model, self.max_attenuation_db)

    def rule(self, key: str) -> PlaceRule:
        """The assumption on the place with this key, which is empty if there is none."""
        return next((each for each in reversed(self.rules) if each.key == key), _NO_RULE)


_NO_RULE = PlaceRule("")


@dataclass(frozen=True)
class DeclaredReceptor(Snapshot):
    """A home or public place that a dossier declares, and that the catasto may not hold yet."""

    name: str
    latitude: float
    longitude: float
    floors: int = 1
    place: Place = Place.DWELLING
    sensitive: bool = False
    ground_altitude_m: float | None = None
    under_construction: bool = False

    def __post_init__(self) -> None:
        what = f"Ricettore «{self.name}»"
        number(self.latitude, f"{what}, latitudine", -90, 90)
        number(self.longitude, f"{what}, longitudine", -180, 180)
        whole_number(self.floors, f"{what}, piani", 1, 100)
        object.__setattr__(self, "place", Place(self.place))


@dataclass(frozen=True)
class Change(Snapshot):
    """One step of a variant, on the antennas at these positions in the spec, or on all. All but the power are added.

    Power and electrical tilt may be changed on some carriers only: those in the band of `band_mhz`, or at the positions
    `carriers` in their antenna. `min_tilt_deg` and `max_tilt_deg` then bound the electrical tilt, and are not added.

    A step with `held_to` does nothing else than bring the antennas within those restrictions.
    """

    antennas: tuple[int, ...] = ()
    power_factor: float = 1.0
    mechanical_tilt_deg: float = 0.0
    electrical_tilt_deg: float = 0.0
    azimuth_deg: float = 0.0
    height_m: float = 0.0
    east_m: float = 0.0
    north_m: float = 0.0
    held_to: tuple[Restriction, ...] = ()
    band_mhz: float | None = None
    carriers: tuple[int, ...] = ()
    min_tilt_deg: float | None = None
    max_tilt_deg: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "antennas", tuple(sorted(set(self.antennas))))
        number(self.power_factor, "Fattore sulla potenza", 1e-4, 100)
        steps = (
            number(self.mechanical_tilt_deg, "Variazione del tilt meccanico", -90, 90, "°"),
            number(self.electrical_tilt_deg, "Variazione del tilt elettrico", -45, 45, "°"),
            number(self.azimuth_deg, "Rotazione", -180, 180, "°"),
            number(self.height_m, "Variazione dell'altezza", -500, 500, "m"),
            number(self.east_m, "Spostamento a Est", -MAX_SHIFT_M, MAX_SHIFT_M, "m"),
            number(self.north_m, "Spostamento a Nord", -MAX_SHIFT_M, MAX_SHIFT_M, "m"),
        )
        object.__setattr__(self, "carriers", tuple(sorted(set(self.carriers))))
        if self.band_mhz is not None:
            number(self.band_mhz, "Banda", 0.1, 300_000, "MHz")
        given = (("Tilt elettrico minimo", self.min_tilt_deg), ("Tilt elettrico massimo", self.max_tilt_deg))
        bounds = [number(value, name, -45, 45, "°") for name, value in given if value is not None]
        if bounds != sorted(bounds):
            raise InputError("Il tilt elettrico minimo non può superare quello massimo.")
        of_carriers = self.power_factor != 1 or self.electrical_tilt_deg or bounds
        if not (of_carriers or any(steps) or self.held_to):
            raise InputError("La variante non cambia nulla: indica almeno una modifica.")
        if (self.band_mhz or self.carriers) and not of_carriers:
            raise InputError(
                "Di una banda o di una portante si cambiano solo la potenza e il tilt elettrico: il resto vale per "
                "tutta l'antenna."
            )
