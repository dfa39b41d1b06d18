"""What an agency has on record about one site, and what follows from it by plain arithmetic.

It imports nothing of the product. Every antenna is isotropic and 31.5 m up one mast, so E = √(30·P) / d, and fields add
as squares. Where the law leaves room for caution it takes the lower field: what it puts over a limit is surely over.
"""

import math
from dataclasses import dataclass, field
from datetime import date

LIMIT_VM = {"accessible": 20.0, "dwelling": 15.0}
SLACK = 1.005  # On an index: positions are rounded to the centimetre, and a building is searched on a grid.
PIRATE = "Abusiva"

# The house is 30 m tall with two floors, and its wall is 20 m west of the mast. A body on its roof is level with the
# antennas, as one at either point is.
WALL_M, UPPER_FLOOR_M = 20.0, 25.0
POINTS = {"Torre": (0.0, 40.0), "Tetto": (-24.0, 0.0)}


def field_vm(power_w, distance_m):
    return math.sqrt(30 * power_w) / distance_m


@dataclass
class Filing:
    """A dossier that is neither on air nor ended. From its parere on, `power_w` is what that allows."""

    id: int
    power_w: float
    state: str = "filed"
    prescribed_w: float = math.inf


@dataclass
class Limit:
    """The watts that an adopted order allows. The cut counts as made from `made_on`."""

    round: int
    obligation: int
    power_w: float
    made_on: date
    declared: bool = False


@dataclass
class Radio:
    """An impianto. `filed_w` is the power of its configuration on air, and 0 until it has one."""

    name: str
    mhz: float
    impianto: int | None = None
    filed_w: float = 0.0
    filing: Filing | None = None
    limits: list[Limit] = field(default_factory=list)
    prescribed_w: float = math.inf

    @property
    def ordered_w(self):
        return min((each.power_w for each in self.limits), default=math.inf)

    def on_air_w(self, day):
        return min([self.filed_w, *(each.power_w for each in self.limits if each.made_on <= day)])

    def room_w(self, day, applicant):
        """The most that it transmits, has been allowed, or has asked for before the `applicant` filing."""
        filing = self.filing
        counts = filing and (filing.state != "filed" or filing.id < applicant.id)
        return max(self.on_air_w(day), min(filing.power_w, self.ordered_w) if counts else 0.0)


@dataclass
class Reading:
    """One source at one point, and the watts at which it then ran; None for the one that the catasto lacks."""

    id: int
    e_vm: float
    power_w: float | None


@dataclass
class Spot:
    """A campaign's point, with its readings by source."""

    id: int
    name: str
    place: str
    readings: dict[str, Reading] = field(default_factory=dict)


@dataclass
class Survey:
    """A campaign. `evaluation` is its latest, and `edited` says that it has changed since."""

    id: int
    day: date
    spots: list[Spot]
    evaluation: int | None = None
    edited: bool = False


@dataclass
class Ledger:
    """The site's impianti, its campaigns from the earliest, and the kind of the house's roof."""

    radios: list[Radio]
    surveys: list[Survey] = field(default_factory=list)
    roof: str = "cover"

    def limit_vm(self, name, *places):
        terrace = ["dwelling"] if (name, self.roof) == ("Tetto", "terrace") else []
        return min(LIMIT_VM[each] for each in (*places, *terrace))

    def spots(self, name):
        return [spot for survey in self.surveys for spot in survey.spots if spot.name == name]

    def last_heard(self, name):
        """Each source's latest reading at a point. One that a later campaign did not measure has not gone away."""
        return {source: reading for spot in self.spots(name) for source, reading in spot.readings.items()}

    def index_of(self, spot):
        """What one campaign's readings give at a point."""
        return sum(each.e_vm**2 for each in spot.readings.values()) / self.limit_vm(spot.name, spot.place) ** 2

    def measured_over(self, survey):
        """The points of a campaign that are over their limit, each with its index."""
        return _over({spot.name: self.index_of(spot) for spot in survey.spots})

    def still_over(self, since):
        """The points whose last measurement, if made on the day `since` or later, is over their limit."""
        last = {spot.name: spot for survey in self.surveys if survey.day >= since for spot in survey.spots}
        return _over({name: self.index_of(spot) for name, spot in last.items()})

    def forecast_over(self, powers_w):
        """The places that are over their limit with each impianto at these watts, each with its index."""
        total_w = sum(powers_w.values())
        indices = {"upper floor": (field_vm(total_w, UPPER_FLOOR_M) / LIMIT_VM["dwelling"]) ** 2}
        if self.roof != "closed":
            indices["roof"] = (field_vm(total_w, WALL_M) / self.limit_vm("Tetto", "accessible")) ** 2
        for name, position in POINTS.items():
            if spots := self.spots(name):
                squares = {source: field_vm(watts, math.hypot(*position)) ** 2 for source, watts in powers_w.items()}
                for source, heard in self.last_heard(name).items():
                    squares[source] = heard.e_vm**2 * (powers_w[source] / heard.power_w if heard.power_w else 1)
                indices[name] = sum(squares.values()) / self.limit_vm(name, *(each.place for each in spots)) ** 2
        return _over(indices)


def _over(indices):
    return {name: index for name, index in indices.items() if index > SLACK}
