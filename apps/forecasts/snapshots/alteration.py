"""Two configurations of one impianto, frozen so that the ratio of their fields can be computed again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from apps.compliance.forecast import Antenna, Field, Model, PatternMethod, Site, Spot, evaluate_points
from apps.compliance.law.options import RuleOptions
from apps.compliance.snapshot import Snapshot

# A forecast this many decibels under the beam's own is in a null of the pattern, which a real antenna fills.
NULL_DB = 25.0


@dataclass(frozen=True)
class FrequencyField(Snapshot):
    """The 6-minute field on one frequency, summed over the antennas; 0 where a configuration does not use it."""

    frequency_mhz: float
    current_vm: float
    changed_vm: float


@dataclass(frozen=True)
class FieldRatio(Snapshot):
    """How a change scales an impianto's field at one point.

    `ratio` multiplies the field, and its square the power. It is the highest over both models and every check.

    A `doubtful` point is in the near field, or in a null of either configuration, so that only a measurement can tell.
    """

    ratio: float
    doubtful: bool
    frequencies: tuple[FrequencyField, ...]


@dataclass(frozen=True)
class Alteration(Snapshot):
    """Two configurations and some points, in local metres. It can be stored, and computes with no database."""

    current: tuple[Antenna, ...]
    changed: tuple[Antenna, ...]
    points: tuple[tuple[float, float, float], ...]
    day: date
    options: RuleOptions

    def ratios(self) -> list[FieldRatio]:
        """The ratio of the changed field to the current one at each point."""
        usual, cautious, beam = map(
            self._spots, (PatternMethod(), PatternMethod(Model.CAUTIOUS), PatternMethod(max_attenuation_db=0.0))
        )
        bands = sorted({each.frequency_mhz for antenna in (*self.current, *self.changed) for each in antenna.carriers})
        fields = [(mhz, self._field_vm(self.current, mhz), self._field_vm(self.changed, mhz)) for mhz in bands]
        ratios = []
        for i, pair in enumerate(usual):
            checks = (both for old, new in (pair, cautious[i]) for both in zip(old.checks, new.checks, strict=True))
            ratio = math.sqrt(max(now.index / max(was.index, 1e-30) for was, now in checks))
            doubtful = any(
                spot.near_field or spot.checks[0].e_vm < peak.checks[0].e_vm * 10 ** (-NULL_DB / 20)
                for spot, peak in zip(pair, beam[i], strict=True)
            )
            ratios.append(FieldRatio(ratio, doubtful, tuple(FrequencyField(mhz, a[i], b[i]) for mhz, a, b in fields)))
        return ratios

    def _spots(self, method: PatternMethod) -> list[tuple[Spot, Spot]]:
        sites = (Site(each, self.day, method=method, options=self.options) for each in (self.current, self.changed))
        before, after = (evaluate_points(site, self.points) for site in sites)
        return list(zip(before, after, strict=True))

    def _field_vm(self, antennas: Sequence[Antenna], frequency_mhz: float) -> list[float]:
        kept = ((each, tuple(c for c in each.carriers if c.frequency_mhz == frequency_mhz)) for each in antennas)
        return (
            Field([replace(each, carriers=carriers) for each, carriers in kept if carriers]).e_vm(self.points).tolist()
        )
