"""The engine's input: which source gives what field at which point. A stored `Survey` is enough to recompute."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.options import DEFAULT_OPTIONS, RuleOptions
from apps.compliance.law.quantities import Quantity, checked_frequency_mhz
from apps.compliance.law.regimes import Place, Regime, regime_by_id, regime_for
from apps.compliance.law.verdicts import above, checked_uncertainty_db
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, number, require_unique

_SIX_MINUTE_FIELDS = {Quantity.E: "e_vm", Quantity.H: "h_am", Quantity.S: "s_wm2"}
_DAY_FIELDS = {Quantity.E: "e_24h_vm", Quantity.H: "h_24h_am", Quantity.S: "s_24h_wm2"}


class SpotStanding(Labelled):
    """Whether a point's 6-minute values decide its 24-hour checks, which a measured mean may contradict."""

    DECIDES = "decides", "Decide la misura di 6 minuti"
    DISPUTED = "disputed", "In contrasto con la media misurata sulle 24 ore"
    OVERRULED = "overruled", "Prevale la media misurata sulle 24 ore"


@dataclass(frozen=True)
class Source(Snapshot):
    """What takes one factor, usually an impianto. `key` identifies it for good; `name` is only shown."""

    key: str
    name: str
    power_w: float | None = None
    """The power that gives its carriers' fields. The allowed power is this times the factor."""
    authorised_power_w: float | None = None

    def __post_init__(self) -> None:
        _require_key(self.key, "Sorgente")
        for name, what in (("power_w", "Potenza"), ("authorised_power_w", "Potenza autorizzata")):
            if (power := getattr(self, name)) is not None:
                object.__setattr__(self, name, number(power, f"{what} di «{self.name}»", 0, 1e8, "W", above_low=True))

    @property
    def above_authorised_power(self) -> bool:
        if self.power_w is None or self.authorised_power_w is None:
            return False
        return above(self.power_w, self.authorised_power_w)


@dataclass(frozen=True)
class Carrier(Snapshot):
    """One emission at one point. `source` is a source's key, or None for field that cannot be attributed.

    `e_vm`, `h_am` and `s_wm2` are the worst 6-minute values at full power. In the far field one is enough, and the
    first given is used. The `_24h_` values are measured 24-hour means, which replace `alpha24`; given alone, they
    can prove a 6-minute exceedance but not exclude one. So can a value that is `lower_bound`, because the field at
    full power may be higher.
    """

    source: str | None
    frequency_mhz: float
    e_vm: float | None = None
    h_am: float | None = None
    s_wm2: float | None = None
    alpha24: float = 1.0
    e_24h_vm: float | None = None
    h_24h_am: float | None = None
    s_24h_wm2: float | None = None
    near_field: bool = False
    lower_bound: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "frequency_mhz", checked_frequency_mhz(self.frequency_mhz))
        object.__setattr__(self, "alpha24", number(self.alpha24, "Fattore α24", 0, 1, above_low=True))
        for quantity, name in (*_SIX_MINUTE_FIELDS.items(), *_DAY_FIELDS.items()):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, quantity.checked(value))
        peaks, means = self.six_minute_values, self.day_means
        if not peaks and not means:
            raise self._error("manca il valore; indicare il campo elettrico, quello magnetico o la densità di potenza")
        if self.frequency_mhz <= 3 and Quantity.S in peaks | means:
            raise self._error("fino a 3 MHz la densità di potenza non si applica; indicare il campo elettrico")
        if any(above(means[quantity], peaks[quantity]) for quantity in peaks.keys() & means.keys()):
            raise self._error("la media sulle 24 ore supera il massimo su 6 minuti; controllare i due valori")
        if self.near_field:
            self.require_near_field_values()

    @cached_property
    def six_minute_values(self) -> dict[Quantity, float]:
        return self._values(_SIX_MINUTE_FIELDS)

    @cached_property
    def day_means(self) -> dict[Quantity, float]:
        return self._values(_DAY_FIELDS)

    def require_near_field_values(self) -> None:
        """In the near field both E and H are needed, and S has no meaning (linee guida, §3)."""
        for values in (self.six_minute_values, self.day_means):
            if Quantity.S in values:
                raise self._error("in campo vicino la densità di potenza non ha significato; indicare E e H")
            if len(values) == 1:
                raise self._error("in campo vicino servono sia il campo elettrico sia il campo magnetico")

    def _values(self, fields: dict[Quantity, str]) -> dict[Quantity, float]:
        return {quantity: value for quantity, name in fields.items() if (value := getattr(self, name)) is not None}

    def _error(self, cause: str) -> InputError:
        return InputError(f"Portante a {italian(self.frequency_mhz, 9)} MHz: {cause}.")


@dataclass(frozen=True)
class Point(Snapshot):
    """A place where the field is known. `near_field` puts all its carriers in the near field."""

    key: str
    name: str
    place: Place
    carriers: tuple[Carrier, ...]
    near_field: bool = False
    uncertainty_db: float | None = None
    """The expanded uncertainty of the point's values."""
    spot_standing: SpotStanding = SpotStanding.DECIDES
    """Unless they decide, the point's 24-hour checks order no cut. That of H in the near field always does."""

    def __post_init__(self) -> None:
        _require_key(self.key, "Punto")
        object.__setattr__(self, "carriers", tuple(self.carriers))
        try:
            object.__setattr__(self, "place", Place(self.place))
            object.__setattr__(self, "spot_standing", SpotStanding(self.spot_standing))
            object.__setattr__(self, "uncertainty_db", checked_uncertainty_db(self.uncertainty_db))
            if not self.carriers:
                raise InputError("Non ci sono valori in banda stretta: indicare almeno una portante.")
            if self.near_field:
                for carrier in self.carriers:
                    carrier.require_near_field_values()
        except InputError as error:
            raise InputError(f"Punto «{self.name}». {error}") from error


@dataclass(frozen=True)
class Survey(Snapshot):
    """Narrowband values, measured or forecast, on a `day` that selects the regime unless `regime_id` names one."""

    day: date
    sources: tuple[Source, ...]
    points: tuple[Point, ...]
    options: RuleOptions = DEFAULT_OPTIONS
    regime_id: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "sources", tuple(self.sources))
        object.__setattr__(self, "points", tuple(self.points))
        regime_for(self.day, self.options)
        if self.regime_id is not None:
            regime_by_id(self.regime_id)
        if not self.points:
            raise InputError("Non ci sono punti da valutare: indicare almeno un punto con valori in banda stretta.")
        require_unique((source.key for source in self.sources), "Sorgenti")
        require_unique((point.key for point in self.points), "Punti")
        known = {None, *(source.key for source in self.sources)}
        for point in self.points:
            for carrier in point.carriers:
                if carrier.source not in known:
                    raise InputError(f"Punto «{point.name}»: la sorgente «{carrier.source}» non è tra quelle elencate.")

    @property
    def regime(self) -> Regime:
        return regime_for(self.day, self.options) if self.regime_id is None else regime_by_id(self.regime_id)


def _require_key(key: object, what: str) -> None:
    if not isinstance(key, str) or not key.strip():
        raise InputError(f"{what} senza identificativo: serve un testo non vuoto.")
