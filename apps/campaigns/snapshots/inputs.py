"""What an evaluation freezes of a campaign. Plain values, with no look-up left to do."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from apps.campaigns.snapshots.evidence import Evidence
from apps.compliance.labels import Labelled
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Place, Regime, regime_by_id, regime_for
from apps.compliance.snapshot import NOT_COMPARED, Snapshot


class Operation(Labelled):
    """How a source was running while it was measured (linee guida, §7)."""

    FULL = "full", "Alla massima potenza"
    NORMAL = "normal", "Normale esercizio"
    REDUCED = "reduced", "A potenza ridotta"
    VARIABLE = "variable", "Potenza variabile o non accertata"
    OFF = "off", "Spento"


class Scaling(Labelled):
    """How a narrowband reading is brought to full power."""

    OPERATION = "operation", "Secondo lo stato di esercizio della sorgente"
    NONE = "none", "Nessuna: il valore è già alla massima potenza"
    GSM = "gsm", "GSM, dal canale BCCH"
    UMTS = "umts", "UMTS, dal canale pilota"
    LTE = "lte", "LTE, dal segnale di riferimento"
    NR = "nr", "5G NR, da un resource element"


class ScalingBasis(Labelled):
    """Who decided a reading's extrapolation. A reading of release 1 is `UNSTATED` whatever its scaling."""

    UNSTATED = "unstated", "Non indicata"
    CHOSEN = "chosen", "Scelta per questa misura"
    SAME_PLACE = "same-place", "Ripresa da una misura nello stesso luogo"
    OTHER_PLACE = "other-place", "Ripresa da una misura in un altro luogo"


class Prevailing(Labelled):
    """Which of two conflicting measurements decides a point's 24-hour check."""

    MEAN = "mean", "La media misurata sulle 24 ore"
    SPOT = "spot", "La misura di 6 minuti in banda stretta"


@dataclass(frozen=True)
class Ruling(Snapshot):
    """A technician's decision between a 24-hour mean and a spot reading. It holds for the `evidence` with this mark."""

    prevails: Prevailing
    reason: str
    by: str
    day: date
    evidence: str


@dataclass(frozen=True)
class SourceInputs(Snapshot):
    """A source and how it was running during the campaign.

    `impianto_id` is None for an emitter that the catasto lacks. `power_w` is given only below full power.
    `mobile` is None where the catasto gives no service, so that only a carrier's band can tell.
    """

    key: str
    name: str
    impianto_id: int | None = None
    gestore_id: int | None = None
    gestore_name: str = ""
    operation: Operation = Operation.FULL
    power_w: float | None = None
    full_power_w: float | None = None
    authorised_power_w: float | None = None
    frequencies_mhz: tuple[float, ...] = ()
    operation_stated: bool = False
    mobile: bool | None = None
    control_channel_lowered: bool = False
    """Whether running below full power lowers its control channels too."""
    control_channel_kept_because: str = ""
    power_declared_on: date | None = None
    """The day of the cut that the gestore declared, if `power_w` comes from that declaration."""
    listed: bool = True
    """False for an impianto that was on air at the site, and that the campaign leaves out."""

    @property
    def is_presumed(self) -> bool:
        """Whether `operation` is a default that nobody stated."""
        return not self.operation_stated and self.operation in (Operation.FULL, Operation.NORMAL)


@dataclass(frozen=True)
class KnownCarrier(Snapshot):
    """A carrier that every point must account for, by a reading within `reach_mhz`. It may have no `source`."""

    source: str | None
    frequency_mhz: float
    reach_mhz: float
    may_be_gsm_traffic: bool = False


@dataclass(frozen=True)
class BroadbandInputs(Snapshot):
    """A broadband reading at one height, in the unit of its `quantity`."""

    quantity: Quantity
    height_m: float
    value: float
    instrument_id: int | None = None


@dataclass(frozen=True)
class NarrowbandInputs(Snapshot):
    """A carrier as measured. `source` is a source's key, or None if it is unattributed."""

    source: str | None
    frequency_mhz: float
    e_vm: float | None = None
    h_am: float | None = None
    s_wm2: float | None = None
    alpha24: float | None = None
    instrument_id: int | None = None
    scaling: Scaling = Scaling.OPERATION
    gsm_carriers: int | None = None
    pilot_share: float | None = None
    bandwidth_mhz: float | None = None
    reference_signals: int | None = None
    boost: float | None = None
    subcarriers: int | None = None
    f_tdc: float | None = None
    f_beam: float | None = None
    factors_origin: str = ""
    another_carrier: bool = False
    scaling_basis: ScalingBasis = ScalingBasis.UNSTATED
    remembered_from: str = ""

    @property
    def values(self) -> dict[Quantity, float]:
        given = {Quantity.E: self.e_vm, Quantity.H: self.h_am, Quantity.S: self.s_wm2}
        return {quantity: value for quantity, value in given.items() if value is not None}


@dataclass(frozen=True)
class PointInputs(Snapshot):
    """A point with its readings, as an evaluation freezes it.

    `key` is the point's id as text. The uncertainties are those typed for the point, not the instruments'.
    """

    key: str
    name: str
    place: Place
    comune_id: int
    comune_name: str
    description: str = ""
    receptor_id: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    floor_height_m: float | None = None
    near_field: bool = False
    broadband_uncertainty_db: float | None = None
    narrowband_uncertainty_db: float | None = None
    notes: str = ""
    broadband: tuple[BroadbandInputs, ...] = ()
    narrowband: tuple[NarrowbandInputs, ...] = ()
    ruling: Ruling | None = None
    recorded_place: Place | None = None
    """The kind that the catasto gives to this spot, where it is stricter than `place`."""


@dataclass(frozen=True)
class CampaignSite(Snapshot):
    """The campaign's site, as the catasto had it at the evaluation."""

    id: int
    name: str
    address: str
    comune_id: int
    comune_name: str
    province_code: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class CampaignInputs(Snapshot):
    """All that an evaluation rests on, copied from the campaign so that it can be judged again without the database.

    `regime_id` is None unless another regime than the day's was chosen. `purpose` is the Italian label.
    """

    campaign_id: int
    title: str
    day: date
    site: CampaignSite
    options: RuleOptions
    regime_id: str | None = None
    purpose: str = field(default="", metadata=NOT_COMPARED)
    requested_by: str = ""
    request: str = ""
    notes: str = ""
    technicians: tuple[str, ...] = ()
    sources: tuple[SourceInputs, ...] = ()
    points: tuple[PointInputs, ...] = ()
    evidence: Evidence = field(default_factory=Evidence)
    mobile_bands_mhz: tuple[tuple[float, float], ...] = ()
    weighs_day_means: bool = False
    """Whether a measured 24-hour mean can contradict the narrowband. In release 1 it could not."""
    known_carriers: tuple[KnownCarrier, ...] = ()

    @property
    def regime(self) -> Regime:
        return regime_by_id(self.regime_id) if self.regime_id else regime_for(self.day, self.options)

    @property
    def is_comparison(self) -> bool:
        """Whether it is judged by another law than that of its day, so that no act can rest on it."""
        return self.regime != regime_for(self.day, self.options)

    def source(self, key: str) -> SourceInputs:
        return {source.key: source for source in self.sources}[key]

    def point(self, key: str) -> PointInputs:
        return {point.key: point for point in self.points}[key]


def digest(data: Any) -> str:
    """The SHA-256 of a JSON value, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
