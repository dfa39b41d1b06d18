"""Everything that one forecast rests on, frozen so that it can be stored and recomputed."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.errors import InputError
from apps.compliance.forecast.antennas import DEFAULT_METHOD, Antenna, Carrier, PatternMethod
from apps.compliance.forecast.places import Building, Receptor
from apps.compliance.forecast.terrain import ALTITUDE_RANGE_M, Terrain
from apps.compliance.law.options import DEFAULT_OPTIONS, DM381_FROM, RuleOptions
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, MIN_FREQUENCY_MHZ, Quantity, checked_frequency_mhz
from apps.compliance.law.regimes import REGIMES, Place, Regime, regime_by_id, regime_for
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import require, require_position, require_unique

DEFAULT_RADIUS_M = 300.0
MAX_RADIUS_M = 20_000.0


@dataclass(frozen=True)
class Background(Snapshot):
    """A field measured at the site, over a band (linee guida, §5: the values already present).

    `on_air` lists the sources that the reading includes. Their forecast at the same point is taken off it, so that
    none counts twice. For a narrowband survey, give the total of the sources that are not modelled and no `on_air`.
    """

    e_vm: float
    x: float
    y: float
    z: float
    on_air: tuple[str, ...] = ()
    min_frequency_mhz: float = MIN_FREQUENCY_MHZ
    max_frequency_mhz: float = MAX_FREQUENCY_MHZ
    name: str = ""

    def __post_init__(self) -> None:
        Quantity.E.checked(self.e_vm)
        require_position("Misura di fondo", self.x, self.y, self.z)
        if checked_frequency_mhz(self.min_frequency_mhz) > checked_frequency_mhz(self.max_frequency_mhz):
            raise InputError("Misura di fondo: la frequenza minima supera la massima.")
        object.__setattr__(self, "on_air", tuple(self.on_air))


@dataclass(frozen=True)
class MeasuredField(Snapshot):
    """The least that the applicant, and all the rest, are known to give at one point, whatever the model says.

    `daily_share` is the part of the applicant's power that counts over 24 hours.
    """

    x: float
    y: float
    z: float
    applicant_vm: float
    others_vm: float = 0.0
    daily_share: float = 1.0

    def __post_init__(self) -> None:
        require_position("Punto di misura", self.x, self.y, self.z)


@dataclass(frozen=True)
class Site(Snapshot):
    """The antennas to sum and the places around the origin, with every z on one vertical datum.

    `antennas` holds the applicant's proposed configuration and its neighbours. `replaced` holds the antennas that were
    on air instead when the background was measured; they are only taken off the background. Open ground is searched
    within `radius_m`; every building and receptor is evaluated, however far. `ground_m` is the level of the ground
    where there is no `terrain`. `regime_id` overrides the regime of `day`, to compare.
    """

    antennas: tuple[Antenna, ...]
    day: date
    applicant: str | None = None
    buildings: tuple[Building, ...] = ()
    receptors: tuple[Receptor, ...] = ()
    terrain: Terrain | None = None
    ground_m: float = 0.0
    ground_place: Place = Place.ACCESSIBLE
    radius_m: float = DEFAULT_RADIUS_M
    backgrounds: tuple[Background, ...] = ()
    replaced: tuple[Antenna, ...] = ()
    method: PatternMethod = DEFAULT_METHOD
    regime_id: str | None = None
    options: RuleOptions = DEFAULT_OPTIONS
    measured: tuple[MeasuredField, ...] = ()

    def __post_init__(self) -> None:
        for name in ("antennas", "buildings", "receptors", "backgrounds", "replaced", "measured"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "ground_place", Place(self.ground_place))
        if not self.antennas:
            raise InputError("Il sito non ha antenne con dati radio: non c'è nulla da calcolare.")
        if self.applicant is not None and self.applicant not in self.sources:
            raise InputError(f"L'impianto richiedente «{self.applicant}» non ha antenne tra quelle del sito.")
        require("Raggio di valutazione (m)", self.radius_m, 1, MAX_RADIUS_M)
        require("Quota del suolo (m)", self.ground_m, *ALTITUDE_RANGE_M)
        require_unique((building.key for building in self.buildings), "Edifici")
        require_unique((receptor.key for receptor in self.receptors), "Ricettori")
        regime_for(self.rules_day, self.options)

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(antenna.source for antenna in self.antennas))

    @cached_property
    def own_antennas(self) -> tuple[Antenna, ...]:
        """The applicant's antennas; with no applicant, those within the radius."""
        if self.applicant is None:
            return tuple(antenna for antenna in self.antennas if np.hypot(antenna.x, antenna.y) <= self.radius_m)
        return tuple(antenna for antenna in self.antennas if antenna.source == self.applicant)

    @cached_property
    def regime(self) -> Regime:
        return regime_for(self.rules_day, self.options)

    @cached_property
    def rules_day(self) -> date:
        """The day whose rules apply: `day`, or the nearest day of the regime chosen instead."""
        if self.regime_id is None:
            return self.day
        options, position = self.options, REGIMES.index(regime_by_id(self.regime_id))
        starts = (DM381_FROM, options.dpcm_2003_from, options.dl179_2012_from, options.l214_2023_from, date.max)
        return min(max(self.day, starts[position]), starts[position + 1] - timedelta(days=1))

    def ground_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        return np.full(np.shape(x), float(self.ground_m)) if self.terrain is None else self.terrain.height_m(x, y)

    def with_power_factor(self, source: str, factor: float) -> "Site":
        """The same site with every power of one source multiplied by `factor`."""

        def scaled(carrier: Carrier) -> Carrier:
            if carrier.power_w is not None:
                return replace(carrier, power_w=carrier.power_w * factor)
            return replace(carrier, erp_w=(carrier.erp_w or 0.0) * factor)

        antennas = (
            replace(antenna, carriers=tuple(map(scaled, antenna.carriers))) if antenna.source == source else antenna
            for antenna in self.antennas
        )
        return replace(self, antennas=tuple(antennas))
