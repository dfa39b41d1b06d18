"""The four regimes of Italian radio-frequency law, as data, and the checks that each asks of a place."""

from dataclasses import dataclass, field, replace
from datetime import date

from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law import law_notes
from apps.compliance.law.options import DEFAULT_OPTIONS, DM381_FROM, RuleOptions
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, Quantity, checked_frequency_mhz, convert
from apps.compliance.snapshot import NOT_COMPARED, Snapshot
from apps.compliance.validation import number

APPURTENANCE_RULE_FROM = date(2017, 1, 24)
APPURTENANCE_MIN_AREA_M2 = 2.0
APPURTENANCE_MIN_DEPTH_M = 1.4


class Place(Labelled):
    """The kind of place, which decides the checks that apply there."""

    ACCESSIBLE = "accessible", "Luogo accessibile alla popolazione"
    DWELLING = "dwelling", "Edificio o pertinenza con permanenza di almeno 4 ore"
    FREQUENTED = "frequented", "Area intensamente frequentata"


class Averaging(Labelled):
    """The time over which the field is averaged before it is compared with a threshold."""

    SIX_MINUTES = "6min", "media su 6 minuti"
    DAY = "24h", "media sulle 24 ore"

    @property
    def seconds(self) -> int:
        return 86_400 if self is Averaging.DAY else 360


class CheckKind(Labelled):
    """Which of the law's values a check compares with, or an agency's local objective."""

    LIMIT = "limit", "Limite di esposizione"
    ATTENTION = "attention", "Valore di attenzione"
    QUALITY = "quality", "Obiettivo di qualità"
    LOCAL = "local", "Obiettivo di qualità locale"


@dataclass(frozen=True)
class Band(Snapshot):
    """The thresholds of one frequency band: above the previous band and up to `up_to_mhz` included.

    They are not exact equivalents.
    """

    up_to_mhz: float
    e_vm: float
    h_am: float
    s_wm2: float | None

    def value(self, quantity: Quantity) -> float | None:
        return {"E": self.e_vm, "H": self.h_am, "S": self.s_wm2}[Quantity(quantity)]


@dataclass(frozen=True)
class Check(Snapshot):
    """One comparison that the law asks for at a place. `label` is its name under the regime."""

    kind: CheckKind
    label: str
    averaging: Averaging
    orders_cut: bool
    bands: tuple[Band, ...]

    def band(self, frequency_mhz: float) -> Band:
        frequency_mhz = checked_frequency_mhz(frequency_mhz)
        for band in self.bands[:-1]:
            if frequency_mhz <= band.up_to_mhz:
                return band
        return self.bands[-1]

    def threshold(self, frequency_mhz: float, quantity: Quantity = Quantity.E) -> float:
        """The value not to be exceeded, in V/m, A/m or W/m²."""
        value = self.band(frequency_mhz).value(quantity)
        if value is None:
            raise InputError(law_notes.NO_POWER_DENSITY())
        return value


@dataclass(frozen=True)
class CitedAct(Snapshot):
    """An act, which a report may cite for facts on or after `cited_from`.

    The linee guida are dated only "luglio/settembre 1999", so they are cited from the last day of September.
    """

    short: str
    citation: str
    subject: str
    cited_from: date


@dataclass(frozen=True)
class Regime(Snapshot):
    """The law of one period. `starts_on` is the default date; `regime_for` honours an agency's own."""

    id: str
    title: str
    starts_on: date
    acts: tuple[CitedAct, ...] = field(metadata=NOT_COMPARED)
    limits: tuple[Band, ...]
    attention: tuple[Band, ...]
    attention_label: str
    attention_averaging: Averaging
    """For the attention value and the quality objectives. Limits are always over any 6 minutes."""
    has_quality_objective: bool
    averages_over_body: bool
    """Whether broadband readings are taken at 1.10 m and 1.90 m, not at 1.50 m alone."""
    excludes_plain_roofs: bool

    def acts_on(self, day: date) -> tuple[CitedAct, ...]:
        """The acts that a report on facts of `day` may cite: none later than the facts."""
        return tuple(act for act in self.acts if act.cited_from <= day)

    def measurement_acts_on(self, day: date) -> tuple[CitedAct, ...]:
        """The acts of `acts_on` that bear on a measured field, which has already passed through any wall."""
        return tuple(act for act in self.acts_on(day) if act.short != _DM_WALLS.short)

    def checks(self, place: Place, options: RuleOptions = DEFAULT_OPTIONS) -> tuple[Check, ...]:
        """The checks at a kind of place, the exposure limit first.

        A local objective applies to dwellings and frequented places, where it is stricter than the national value.
        """
        place = Place(place)
        checks = [Check(CheckKind.LIMIT, CheckKind.LIMIT.label, Averaging.SIX_MINUTES, True, self.limits)]
        if place is Place.ACCESSIBLE:
            return tuple(checks)
        averaging = self.attention_averaging
        if place is Place.DWELLING:
            checks.append(Check(CheckKind.ATTENTION, self.attention_label, averaging, True, self.attention))
        elif self.has_quality_objective:
            kind = CheckKind.QUALITY
            checks.append(Check(kind, kind.label, averaging, options.quality_orders_cut, self.attention))
        local_vm = options.local_objective_vm
        if local_vm is not None and local_vm < min(band.e_vm for band in checks[-1].bands):
            h_am, s_wm2 = convert(local_vm, Quantity.E, Quantity.H), convert(local_vm, Quantity.E, Quantity.S)
            checks.append(Check(CheckKind.LOCAL, CheckKind.LOCAL.label, averaging, False, _flat(local_vm, h_am, s_wm2)))
        return tuple(checks)

    def place_of_roof(self, *, only_covers: bool) -> Place:
        """What the roof of an inhabited building is: from 2012, one that only covers is not a dwelling."""
        return Place.ACCESSIBLE if only_covers and self.excludes_plain_roofs else Place.DWELLING

    def place_of_appurtenance(self, day: date, *, area_m2: float, depth_m: float) -> Place:
        """What a balcony, terrace, garden or courtyard is: since DM 7/12/2016 it counts from 2 m² and 1.4 m deep."""
        area_m2 = number(area_m2, "Superficie della pertinenza", 0, 1e7, "m²", above_low=True)
        depth_m = number(depth_m, "Profondità della pertinenza", 0, 1e4, "m", above_low=True)
        too_small = area_m2 < APPURTENANCE_MIN_AREA_M2 or depth_m < APPURTENANCE_MIN_DEPTH_M
        return Place.ACCESSIBLE if too_small and _DM_APPURTENANCES in self.acts_on(day) else Place.DWELLING


def _flat(e_vm: float, h_am: float, s_wm2: float) -> tuple[Band, ...]:
    """One value at every frequency, except that no S applies at or below 3 MHz (linee guida, §4)."""
    return Band(3.0, e_vm, h_am, None), Band(MAX_FREQUENCY_MHZ, e_vm, h_am, s_wm2)


_DM_WALLS = CitedAct(
    "DM 5/10/2016", "Decreto ministeriale 5 ottobre 2016", "attenuazione degli edifici", date(2016, 10, 27)
)
_DM_APPURTENANCES = CitedAct(
    "DM 7/12/2016", "Decreto ministeriale 7 dicembre 2016", "pertinenze esterne abitabili", APPURTENANCE_RULE_FROM
)

DM381_1998 = Regime(
    id="dm381-1998",
    title="DM 10 settembre 1998, n. 381",
    starts_on=DM381_FROM,
    acts=(
        CitedAct(
            "DM 381/1998",
            "Decreto ministeriale 10 settembre 1998, n. 381",
            "tetti di radiofrequenza compatibili con la salute umana",
            DM381_FROM,
        ),
        CitedAct(
            "Linee guida 1999",
            "Linee guida applicative del DM 381/1998 (luglio/settembre 1999)",
            "misure, valutazioni e riduzione a conformità",
            date(1999, 9, 30),
        ),
    ),
    limits=(Band(3.0, 60.0, 0.2, None), Band(3000.0, 20.0, 0.05, 1.0), Band(MAX_FREQUENCY_MHZ, 40.0, 0.1, 4.0)),
    attention=_flat(6.0, 0.016, 0.1),
    attention_label="Valore di cautela",
    attention_averaging=Averaging.SIX_MINUTES,
    has_quality_objective=False,
    averages_over_body=True,
    excludes_plain_roofs=False,
)
DPCM_2003 = replace(
    DM381_1998,
    id="dpcm-2003",
    title="DPCM 8 luglio 2003",
    starts_on=DEFAULT_OPTIONS.dpcm_2003_from,
    acts=(
        *DM381_1998.acts,
        CitedAct(
            "L. 36/2001",
            "Legge 22 febbraio 2001, n. 36",
            "legge quadro sulla protezione dalle esposizioni ai campi elettromagnetici",
            date(2001, 2, 22),
        ),
        CitedAct(
            "DPCM 8/7/2003",
            "Decreto del Presidente del Consiglio dei ministri 8 luglio 2003",
            "limiti di esposizione, valori di attenzione e obiettivi di qualità tra 100 kHz e 300 GHz",
            date(2003, 7, 8),
        ),
    ),
    attention_label=CheckKind.ATTENTION.label,
    has_quality_objective=True,
)
DL179_2012 = replace(
    DPCM_2003,
    id="dl179-2012",
    title="DL 179/2012, art. 14",
    starts_on=DEFAULT_OPTIONS.dl179_2012_from,
    acts=(
        *DPCM_2003.acts,
        CitedAct(
            "DL 179/2012",
            "Decreto-legge 18 ottobre 2012, n. 179, art. 14",
            "misura a 1,50 m e media sulle 24 ore",
            date(2012, 10, 18),
        ),
        CitedAct("DM 2/12/2014", "Decreto ministeriale 2 dicembre 2014", "fattore di riduzione α24", date(2014, 12, 2)),
        _DM_WALLS,
        _DM_APPURTENANCES,
    ),
    attention_averaging=Averaging.DAY,
    averages_over_body=False,
    excludes_plain_roofs=True,
)
L214_2023 = replace(
    DL179_2012,
    id="l214-2023",
    title="L. 214/2023, art. 10",
    starts_on=DEFAULT_OPTIONS.l214_2023_from,
    acts=(
        *DL179_2012.acts,
        CitedAct(
            "L. 214/2023",
            "Legge 30 dicembre 2023, n. 214, art. 10",
            "valore di attenzione e obiettivo di qualità a 15 V/m",
            date(2023, 12, 30),
        ),
    ),
    attention=_flat(15.0, 0.039, 0.59),
)

REGIMES = (DM381_1998, DPCM_2003, DL179_2012, L214_2023)
"""Oldest first."""


def regime_for(day: date, options: RuleOptions = DEFAULT_OPTIONS) -> Regime:
    """The regime in force on `day`."""
    starts = (DM381_FROM, options.dpcm_2003_from, options.dl179_2012_from, options.l214_2023_from)
    in_force = [regime for regime, start in zip(REGIMES, starts, strict=True) if start <= day]
    if not in_force:
        raise InputError(
            f"La data {day:%d/%m/%Y} precede l'entrata in vigore del DM 381/1998 (02/01/1999): "
            "nessun regime è applicabile. Controllare la data."
        )
    return in_force[-1]


def regime_by_id(regime_id: str) -> Regime:
    """The regime with this id, for a user who picks one to compare."""
    for regime in REGIMES:
        if regime.id == regime_id:
            return regime
    raise InputError(f"Regime «{regime_id}» sconosciuto; scegliere tra: {', '.join(regime.id for regime in REGIMES)}.")
