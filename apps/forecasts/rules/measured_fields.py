"""What the measurements say of the configurations that a forecast sums.

An impianto's measured field follows its power and its antennas. The applicant's is its own, at the point where it was
measured. What the others give above their model, and what nobody is known to give, is background.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from apps.compliance.forecast import Antenna, Background, Field, MeasuredField, PatternMethod
from apps.compliance.forecast.antennas import Carrier
from apps.forecasts.rules.antennas import Radiation
from apps.forecasts.snapshots.alteration import NULL_DB, Alteration
from apps.forecasts.snapshots.inputs import Emitter, Inputs, MeasuredPoint, MeasuredShare, Status

# A measured field this many times the model's arrives by ways that the model does not know.
UNEXPLAINED = 2.0


@dataclass(frozen=True)
class _Part:
    """One impianto at one point, in (V/m)². `ratio` takes its power then to its power now, as felt at the point."""

    is_applicant: bool
    measured: float | None
    ratio: float
    modelled_then: float
    modelled_now: float


class MeasuredFields:
    """The readings of a forecast, brought to the configurations of one sum."""

    def __init__(self, inputs: Inputs, radiation: Callable[[Emitter], Radiation]) -> None:
        self.inputs, self.radiation = inputs, radiation
        self._past = {each.key: each for each in inputs.past}
        self._points = tuple((each.x, each.y, each.z) for each in inputs.readings)
        self._modelled: dict[tuple[str, int], list[float]] = {}
        self._ratios: dict[tuple[str, int], list[tuple[float, bool]]] = {}

    def of(self, emitters: Sequence[Emitter]) -> tuple[tuple[Background, ...], tuple[MeasuredField, ...]]:
        """The backgrounds, and the fields known where the applicant was measured."""
        backgrounds, fields = [], []
        for position, reading in enumerate(self.inputs.readings):
            at = (reading.x, reading.y, reading.z)
            if not reading.shares:  # The engine takes off the sources that were on air.
                backgrounds += [
                    Background(reading.e_vm, *at, reading.on_air, name=reading.name),
                    Background(reading.others_vm, *at, name=reading.name),
                ]
                continue
            parts = [self._part(share, position, emitters) for share in reading.shares]
            background = _background(reading, parts)
            if not reading.is_far:
                backgrounds.append(Background(math.sqrt(background), *at, name=reading.name))
            if any(part.is_applicant for part in parts):
                fields.append(self._field(reading, parts, background))
        return tuple(backgrounds), tuple(fields)

    def _field(self, reading: MeasuredPoint, parts: Sequence[_Part], background: float) -> MeasuredField:
        """Where broadband cannot tell whose the field is, it all follows the impianto that grows most, and no cut."""
        unsplit, rest = [part for part in parts if part.measured is None], _unattributed(reading, parts)
        growth = max([1.0, *(part.ratio for part in unsplit)])
        total = rest * growth + sum(part.measured * part.ratio for part in parts if part.measured is not None)
        own = [part for part in parts if part.is_applicant]
        applicant = sum(part.measured * part.ratio for part in own if part.measured is not None)
        daily_share = self._daily_share()
        if ratios := [part.ratio for part in own if part.measured is None]:
            theirs = sum(part.modelled_then for part in unsplit if not part.is_applicant)
            applicant, daily_share = applicant + max((rest - theirs) * max(ratios) - background, 0.0), 1.0
        others = max(total - max(applicant, own[0].modelled_now), 0.0)
        return MeasuredField(reading.x, reading.y, reading.z, math.sqrt(applicant), math.sqrt(others), daily_share)

    def _daily_share(self) -> float:
        assert self.inputs.applicant
        carriers = _carriers(self.radiation(self.inputs.applicant).antennas)
        return max(each.mean_eirp_w(daily=True) / each.mean_eirp_w() for each in carriers)

    def _part(self, share: MeasuredShare, position: int, emitters: Sequence[Emitter]) -> _Part:
        summed = next((each for each in emitters if each.impianto_id == share.impianto_id), None)
        uncomputed = [
            each
            for each in self.inputs.emitters
            if each.impianto_id == share.impianto_id and not each.later and not self.radiation(each).antennas
        ]
        past = self._past.get(share.past)
        ratios = [self._ratio(share, past, each, position) for each in ([summed] if summed else []) + uncomputed]
        return _Part(
            is_applicant=summed is not None and summed.status is Status.APPLICANT,
            measured=None if share.e_vm is None else share.e_vm**2,
            ratio=max(ratios, default=1.0) * (share.running if ratios and share.e_vm is not None else 1.0),
            modelled_then=self._model(past)[position] if past and summed else 0.0,
            modelled_now=self._model(summed)[position] if summed else 0.0,
        )

    def _ratio(self, share: MeasuredShare, past: Emitter | None, now: Emitter, position: int) -> float:
        """What multiplies the squared field that `past` gave at a point."""
        if past and (past.configuration_id, past.spec) == (now.configuration_id, now.spec):
            return now.power_factor / past.power_factor
        if past is None or self.radiation(past).missing or self.radiation(now).missing:
            if share.power_w and now.power_w:
                return now.power_w / share.power_w
            return 1 / past.power_factor if past else 1.0
        ratio, doubtful = self._by_antennas(past, now)[position]
        measured = (share.e_vm or self.inputs.readings[position].e_vm) ** 2 * share.running
        if doubtful or measured > UNEXPLAINED**2 * self._model(past)[position]:
            return max(ratio, _eirp_w(self.radiation(now).antennas) / _eirp_w(self.radiation(past).antennas))
        return ratio

    def _by_antennas(self, past: Emitter, now: Emitter) -> list[tuple[float, bool]]:
        """At each point, the ratio of the two models, and whether it is doubtful. There, nulls are taken as filled."""
        identity = (past.key, now.configuration_id)
        if identity not in self._ratios:
            before, after = (_over_six_minutes(self.radiation(each).antennas) for each in (past, now))
            found = Alteration(before, after, self._points, self.inputs.day, self.inputs.options).ratios()
            filled = PatternMethod(max_attenuation_db=NULL_DB)
            was_vm, now_vm = (Field(each, filled).e_vm(self._points) for each in (before, after))
            self._ratios[identity] = [
                ((float(other) if each.doubtful else each.ratio) ** 2, each.doubtful)
                for each, other in zip(found, now_vm / was_vm, strict=True)
            ]
        return self._ratios[identity]

    def _model(self, emitter: Emitter) -> list[float]:
        """Its squared field at each point, at the lower of its mean powers: taking off more would hide background."""
        identity = (emitter.key, emitter.configuration_id)
        if identity not in self._modelled:
            field = Field(self.radiation(emitter).antennas, self.inputs.settings.method)
            weights = field.weights([lambda _, each: min(each.mean_eirp_w(daily=True), each.mean_eirp_w())])
            x, y, z = zip(*self._points, strict=True)
            self._modelled[identity] = field.sums(x, y, z, weights)[0].tolist()
        return self._modelled[identity]


def _unattributed(reading: MeasuredPoint, parts: Sequence[_Part]) -> float:
    return max(reading.e_vm**2 - sum(part.measured or 0.0 for part in parts), 0.0)


def _background(reading: MeasuredPoint, parts: Sequence[_Part]) -> float:
    """The squared field that is neither the applicant's own nor in the model of the others."""
    unsplit = [part for part in parts if part.measured is None]
    growth = max([1.0, *(part.ratio for part in unsplit if not part.is_applicant)])
    unexplained = (_unattributed(reading, parts) - sum(part.modelled_then for part in unsplit)) * growth
    others = (part for part in parts if not part.is_applicant)
    excesses = [part.measured * part.ratio - part.modelled_now for part in others if part.measured is not None]
    return max(unexplained + sum(excesses), reading.others_vm**2 + sum(max(each, 0.0) for each in excesses))


def _carriers(antennas: Sequence[Antenna]) -> list[Carrier]:
    return [carrier for antenna in antennas for carrier in antenna.carriers]


def _eirp_w(antennas: Sequence[Antenna]) -> float:
    return sum(each.mean_eirp_w() for each in _carriers(antennas))


def _over_six_minutes(antennas: Sequence[Antenna]) -> tuple[Antenna, ...]:
    return tuple(
        replace(antenna, carriers=tuple(replace(each, alpha24=None, f_pr=1.0) for each in antenna.carriers))
        for antenna in antennas
    )
