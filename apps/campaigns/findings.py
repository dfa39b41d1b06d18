"""From a campaign's frozen inputs to its verdicts. The arithmetic is the engine's; this file weighs the evidence.

An exceedance stands on whatever proves it. Compliance needs complete evidence: any gap leaves a point undetermined.
"""

from dataclasses import dataclass

from apps.campaigns.broadband_findings import BroadbandFinding, judge_broadband, largest_uncertainty_db
from apps.campaigns.full_power import FACTORS, FullPower, at_full_power
from apps.campaigns.snapshot import CampaignInputs, Operation, PointInputs, Scaling
from apps.compliance import survey as engine
from apps.compliance.broadband import NARROWBAND_REQUIRED_ABOVE, BroadbandCheck, Narrowband
from apps.compliance.cross_check import Agreement, CrossCheck, compare_with_broadband
from apps.compliance.exposure import PointResult, assess
from apps.compliance.plan import Plan
from apps.compliance.quantities import convert
from apps.compliance.reduction import plan_reduction
from apps.compliance.regimes import Averaging
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian
from apps.compliance.verdicts import Interval, Verdict, above, worst


@dataclass(frozen=True)
class PointFinding(Snapshot):
    """A point's verdict on all its evidence. Its narrowband checks are `plan.before.point(key)`.

    `index`, `check` and `interval` belong to the comparison that decides. `e_vm` is the total at full power in
    narrowband, else the broadband value. `gaps` say what is missing; `carriers` follow the narrowband inputs' order.
    """

    key: str
    name: str
    verdict: Verdict
    index: float | None
    check: str
    interval: Interval | None
    e_vm: float | None
    broadband: BroadbandFinding | None
    carriers: tuple[FullPower, ...]
    cross_check: CrossCheck | None
    gaps: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def straddles(self) -> bool:
        """Whether the threshold lies within the measurement's uncertainty."""
        return self.interval is not None and self.interval.straddles


@dataclass(frozen=True)
class Findings(Snapshot):
    """`verdict` is the worst of the points'. Only it, never the plan's own, says whether the site complies."""

    verdict: Verdict
    points: tuple[PointFinding, ...]
    plan: Plan | None
    notes: tuple[str, ...]

    @property
    def index(self) -> float | None:
        return max((point.index for point in self.points if point.index is not None), default=None)

    @property
    def max_e_vm(self) -> float | None:
        return max((point.e_vm for point in self.points if point.e_vm is not None), default=None)

    @property
    def needs_reduction(self) -> bool:
        return self.plan is not None and self.plan.before.needs_reduction

    def point(self, key: str) -> PointFinding:
        return {point.key: point for point in self.points}[key]


def judge(inputs: CampaignInputs) -> Findings:
    """The verdict at every point, and Allegato C over those that have narrowband readings."""
    carriers = {point.key: _carriers(inputs, point) for point in inputs.points}
    survey = _survey(inputs, carriers)
    plan = plan_reduction(survey) if survey else None
    results = {result.key: result for result in plan.before.points} if plan else {}
    points = tuple(_weigh(inputs, point, carriers[point.key], results.get(point.key)) for point in inputs.points)
    verdict = worst(point.verdict for point in points) if points else Verdict.UNDETERMINED
    return Findings(verdict, points, plan, _notes(inputs))


def judge_point(inputs: CampaignInputs, point: PointInputs) -> PointFinding:
    """One point alone, with no reduction: what the entry page shows while it is typed."""
    carriers = _carriers(inputs, point)
    result = None
    if carriers:
        survey = engine.Survey(
            inputs.day, _sources(inputs), (_point(inputs, point, carriers),), inputs.options, inputs.regime_id
        )
        result = assess(survey).points[0]
    return _weigh(inputs, point, carriers, result)


def survey_of(inputs: CampaignInputs) -> engine.Survey | None:
    """The engine's input: the points that have narrowband readings, at full power, and the sources found there."""
    return _survey(inputs, {point.key: _carriers(inputs, point) for point in inputs.points})


def _carriers(inputs: CampaignInputs, point: PointInputs) -> tuple[FullPower, ...]:
    sources = {source.key: source for source in inputs.sources}
    return tuple(at_full_power(each, sources.get(each.source or ""), inputs.options) for each in point.narrowband)


def _sources(inputs: CampaignInputs) -> tuple[engine.Source, ...]:
    return tuple(
        engine.Source(each.key, each.name, each.full_power_w, each.authorised_power_w) for each in inputs.sources
    )


def _survey(inputs: CampaignInputs, carriers: dict[str, tuple[FullPower, ...]]) -> engine.Survey | None:
    points = tuple(_point(inputs, point, carriers[point.key]) for point in inputs.points if carriers[point.key])
    if not points:
        return None
    found = {carrier.source for point in points for carrier in point.carriers}
    sources = tuple(source for source in _sources(inputs) if source.key in found)
    return engine.Survey(inputs.day, sources, points, inputs.options, inputs.regime_id)


def _point(inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...]) -> engine.Point:
    return engine.Point(
        point.key,
        point.name,
        point.place,
        tuple(each.carrier for each in carriers),
        uncertainty_db=_narrowband_uncertainty_db(inputs, point),
    )


def _narrowband_uncertainty_db(inputs: CampaignInputs, point: PointInputs) -> float | None:
    if point.narrowband_uncertainty_db is not None:
        return point.narrowband_uncertainty_db
    used = {each.instrument_id for each in point.narrowband}
    return largest_uncertainty_db([each for each in inputs.evidence.instruments if each.id in used])


def _weigh(
    inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...], narrow: PointResult | None
) -> PointFinding:
    broadband = judge_broadband(inputs, point)
    broad = broadband.result if broadband else None
    gaps, notes = list(broadband.gaps if broadband else ()), list(broadband.notes if broadband else ())
    deciding: BroadbandCheck | None = None
    cross_check = None
    if narrow is None:
        verdict = Verdict.UNDETERMINED
        if broad:
            verdict, deciding = broad.verdict, _worst_check(broad.checks)
            _broadband_alone(broadband, gaps, notes)
        elif not gaps:
            gaps.append("In questo punto non ci sono misure da valutare.")
    else:
        verdict = narrow.verdict
        notes += narrow.notes
        notes += [note for each in carriers if each.extrapolation for note in each.extrapolation.notes]
        cross_check = _cross_check(inputs, point, carriers, broadband)
        gaps += _narrowband_gaps(inputs, point, carriers, broadband, cross_check)
        standing = _against_broadband(point, narrow, broadband, cross_check, gaps, notes)
        if standing and verdict is not Verdict.EXCEEDED:
            verdict, deciding = Verdict.EXCEEDED, standing
    if gaps:
        verdict = worst((verdict, Verdict.UNDETERMINED))

    index, check, interval, e_vm = None, "", None, broadband.e_vm if broadband else None
    if deciding:
        index, interval = deciding.index, deciding.interval
        check = f"{deciding.label} ({deciding.averaging.label}), in banda larga"
    elif narrow:
        governing = narrow.governing_check
        index, check, interval, e_vm = narrow.index, governing.title, governing.interval, narrow.total_e_vm
    gaps, notes = list(dict.fromkeys(gaps)), list(dict.fromkeys(notes))
    return PointFinding(
        point.key,
        point.name,
        verdict,
        index,
        check,
        interval,
        e_vm,
        broadband,
        carriers,
        cross_check,
        (*gaps,),
        (*notes,),
    )


def _worst_check(checks: tuple[BroadbandCheck, ...]) -> BroadbandCheck:
    binding = (check for check in checks if check.orders_cut)
    return max(binding, key=lambda check: (list(Verdict).index(check.verdict), check.index))


def _broadband_alone(broadband: BroadbandFinding | None, gaps: list[str], notes: list[str]) -> None:
    assert broadband and broadband.result
    result = broadband.result
    notes += [note for note in result.notes if "analisi in banda stretta" not in note and "non copre" not in note]
    if result.narrowband is Narrowband.REQUIRED:
        high = any(above(check.field_ratio, NARROWBAND_REQUIRED_ABOVE) for check in result.checks if check.orders_cut)
        why = "la banda larga supera il 75 % della soglia" if high else "il campo va riportato alla massima potenza"
        gaps.append(f"Serve l'analisi in banda stretta: {why}.")
    elif result.narrowband is Narrowband.ADVISED:
        notes.append("L'analisi in banda stretta è consigliata: la banda larga supera il 50 % della soglia.")
    if result.uncovered_mhz:
        gaps.append(f"La sonda non copre le emissioni a {_listed_mhz(result.uncovered_mhz)} MHz: vanno misurate.")
    if result.verdict is Verdict.UNDETERMINED and not gaps:
        gaps.append("La media sulle 24 ore non basta a giudicare i limiti: serve anche una misura di 6 minuti.")


def _listed_mhz(frequencies: tuple[float, ...]) -> str:
    return "; ".join(italian(mhz, 9) for mhz in frequencies)


def _cross_check(
    inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...], broadband: BroadbandFinding | None
) -> CrossCheck | None:
    """The carriers within the probe's band, as measured; a control channel stands for its cell at full power."""
    reading = next((each for each in (broadband.readings if broadband else ()) if each.value is not None), None)
    if reading is None or reading.value is None:
        return None
    values = []
    for measured, full in zip(point.narrowband, carriers, strict=True):
        if reading.covers(measured.frequency_mhz):
            given = full.carrier.six_minute_values if measured.scaling in FACTORS else measured.values
            quantity = reading.quantity if reading.quantity in given else next(iter(given))
            values.append(convert(given[quantity], quantity, reading.quantity))
    return compare_with_broadband(
        values or [0.0],
        reading.value,
        reading.quantity,
        narrowband_uncertainty_db=_narrowband_uncertainty_db(inputs, point),
        broadband_uncertainty_db=reading.uncertainty_db,
    )


def _narrowband_gaps(
    inputs: CampaignInputs,
    point: PointInputs,
    carriers: tuple[FullPower, ...],
    broadband: BroadbandFinding | None,
    cross_check: CrossCheck | None,
) -> list[str]:
    gaps = []
    if point.near_field and (partial := [each.carrier for each in carriers if not each.carrier.near_field]):
        listed = _listed_mhz(tuple(carrier.frequency_mhz for carrier in partial))
        gaps.append(f"In campo vicino servono E e H: ne manca uno per le portanti a {listed} MHz.")
    for source in inputs.sources:
        readings = [each for each in point.narrowband if each.source == source.key]
        if source.operation is Operation.OFF:
            if any(any(each.values.values()) for each in readings):
                gaps.append(
                    f"«{source.name}» risulta spento, ma gli è attribuita una portante: correggere uno dei due."
                )
        elif not readings:
            probes = broadband.readings if broadband and cross_check else ()
            seen = probes and all(probes[0].covers(mhz) for mhz in source.frequencies_mhz)
            if not seen or source.operation is not Operation.FULL:
                gaps.append(
                    f"Manca il contributo di «{source.name}», che era in onda: misurarlo in banda stretta "
                    "(0 se non è rilevabile), o coprirlo con una misura in banda larga alla massima potenza."
                )
        elif source.operation is Operation.VARIABLE and any(each.scaling is Scaling.OPERATION for each in readings):
            gaps.append(
                f"«{source.name}» non era a potenza nota: le sue portanti vanno estrapolate alla massima potenza."
            )
    return gaps


def _against_broadband(
    point: PointInputs,
    narrow: PointResult,
    broadband: BroadbandFinding | None,
    cross_check: CrossCheck | None,
    gaps: list[str],
    notes: list[str],
) -> BroadbandCheck | None:
    """Narrowband prevails where it accounts for the broadband. Returns a broadband exceedance that it does not."""
    broad = broadband.result if broadband else None
    if broad is None:
        return None
    binding = [check for check in broad.checks if check.orders_cut]
    exceeded = [check for check in binding if check.verdict is Verdict.EXCEEDED]
    daily = [check for check in binding if check.value_averaging is check.averaging is Averaging.DAY]
    from_pilots = any(each.scaling in FACTORS for each in point.narrowband)
    standing = []
    if cross_check and cross_check.agreement is Agreement.BROADBAND_HIGHER:
        quantity = cross_check.quantity
        lowest = min(check.threshold for check in binding if check.quantity is quantity)
        unexplained = (cross_check.residual / lowest) ** quantity.power_exponent
        message = (
            f"Le portanti misurate danno {italian(cross_check.narrowband_total, 3)} {quantity.unit} contro "
            f"{italian(cross_check.broadband, 3)} {quantity.unit} in banda larga, oltre l'incertezza: "
        )
        if any(above(check.field_ratio, NARROWBAND_REQUIRED_ABOVE) for check in binding) or above(
            narrow.index + unexplained, 1
        ):
            gaps.append(message + "occorre cercare le sorgenti che mancano.")
            standing = exceeded
        else:
            notes.append(message + "il campo non spiegato non basta però a raggiungere la soglia.")
    elif cross_check and cross_check.agreement is Agreement.NARROWBAND_HIGHER and not from_pilots:
        notes.append(cross_check.agreement.label)
    if narrow.verdict is Verdict.EXCEEDED:
        if narrow.governing_check.averaging is Averaging.DAY and daily and not any(each in exceeded for each in daily):
            notes.append(
                "La media sulle 24 ore misurata in banda larga rispetta la soglia: il superamento risulta dalla banda "
                "stretta alla massima potenza, con i fattori α24 dichiarati."
            )
        return None
    if measured_days := [check for check in daily if check in exceeded]:
        gaps.append(
            "La media sulle 24 ore misurata supera la soglia, mentre la banda stretta con i fattori α24 dichiarati "
            "la rispetta: verificare i fattori e ripetere l'analisi."
        )
        standing = measured_days
    if broadband and cross_check:
        # Only one quantity is compared with the carriers; in the near field the other may exceed by itself.
        others = [check for check in exceeded if check.quantity is not cross_check.quantity]
        if others and not standing:
            gaps.append(
                "Il campo magnetico in banda larga supera la soglia, quello delle portanti no: ripetere l'analisi."
            )
            standing = others
    elif exceeded and not standing:
        gaps.append("La banda larga supera la soglia e la banda stretta no: ripetere le due misure insieme.")
        standing = exceeded
    if exceeded and not standing:
        notes.append(
            "La banda larga supera la soglia, ma concorda entro l'incertezza con la banda stretta, che prevale."
        )
    return max(standing, key=lambda check: check.index, default=None)


def _notes(inputs: CampaignInputs) -> tuple[str, ...]:
    notes = [
        f"«{source.name}» era spento durante le misure: il giudizio non tiene conto del suo campo."
        for source in inputs.sources
        if source.operation is Operation.OFF
    ]
    notes += [f"«{source.name}» non risulta nel catasto." for source in inputs.sources if source.impianto_id is None]
    if inputs.is_comparison:
        notes.insert(
            0, f"Valutazione di confronto secondo {inputs.regime.title}: non è il regime della data delle misure."
        )
    return tuple(notes)
