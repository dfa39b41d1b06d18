"""A forecast's answer in words: the verdict, whose share, the power allowed, and what to be wary of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal

from django.utils.text import get_text_list

from apps.catasto.rules.restrictions import as_it_binds, held
from apps.catasto.snapshots.radio_spec import CarrierSpec, RadioSpec
from apps.compliance import engine_notes
from apps.compliance.forecast import CheckValue, ForecastOutcome, Share, Spot
from apps.compliance.forecast.exposure import lowest_threshold_vm
from apps.compliance.law.regimes import CheckKind, Place
from apps.compliance.law.rounding import printed_factor, printed_field, printed_power_w
from apps.compliance.notes import lower_first
from apps.compliance.power import assessed_power_w
from apps.forecasts.display.allotments import AMPLE_FACTOR, AllotmentLine, allotment_lines
from apps.forecasts.display.beam_text import beam_reservations, beam_warnings
from apps.forecasts.display.near_field import near_findings, near_reservations
from apps.forecasts.display.place_facts import contradictions, place_notes
from apps.forecasts.display.wording import factor_text, field_text, index_text, percent_text, spans_bands, where
from apps.forecasts.models import Forecast
from apps.forecasts.rules.computing import IN_SCOPE
from apps.forecasts.rules.place_names import listed
from apps.forecasts.selectors.precheck import Precheck
from apps.forecasts.snapshots.inputs import Emitter, Inputs, MeasuredPoint, Status, UnjudgedPoint
from apps.forecasts.snapshots.question import Scope
from apps.forecasts.snapshots.results import TONES, Gap, Results
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

BACKGROUND = "Fondo misurato"
OTHERS = "Altre sorgenti e fondo"
MAX_DAYS_LISTED = 10
MISPLACED = (
    engine_notes.ANTENNA_UNDERGROUND,
    engine_notes.ANTENNA_IN_BUILDING,
    engine_notes.NEIGHBOUR_UNDERGROUND,
    engine_notes.NEIGHBOUR_IN_BUILDING,
)


@dataclass(frozen=True)
class ShareLine:
    """One source's part of the field at a point. `percent` is its share of the index."""

    name: str
    e_vm: float
    index: float
    percent: float
    own: bool


@dataclass(frozen=True)
class AllowedPower:
    """The most that the applicant may transmit: the factor on all its powers, and their total, rounded down.

    It is `by_share` where the operator's share, and not the law's value, sets it.
    """

    factor: Decimal
    power_w: Decimal | None
    binding: Spot
    by_share: bool = False


@dataclass(frozen=True)
class VerdictText:
    """A forecast's verdict in Italian words.

    Only the members marked "fit for the applicant" may go in its copy: the others may tell of a competitor's radio
    data. For that copy it is also made `discreet`, and then tells of no project that is not on air.
    """

    inputs: Inputs
    results: Results
    discreet: bool = False

    @property
    def worst(self) -> Spot:
        return self.results.assessment.worst

    @property
    def outcome(self) -> ForecastOutcome:
        return self.results.assessment.outcome

    @property
    def allotments(self) -> list[AllotmentLine]:
        """The limite assentibile of each mobile operator or, if `discreet`, of the applicant alone."""
        lines = allotment_lines(self.inputs, self.results)
        return [each for each in lines if each.allotment.is_applicant or not self.discreet]

    @property
    def own_allotment(self) -> AllotmentLine | None:
        return next((each for each in self.allotments if each.allotment.is_applicant), None)

    @property
    def _binding_share(self) -> AllotmentLine | None:
        own = self.own_allotment
        return own if own and own.allotment.binds else None

    @property
    def is_over_share(self) -> bool:
        """Whether the applicant is over a share that binds."""
        return bool(self.own_allotment and self.own_allotment.is_breached)

    @property
    def gaps(self) -> list[tuple[Emitter, Gap]]:
        emitters = {each.configuration_id: each for each in self.inputs.emitters}
        return [(emitters[gap.configuration_id], gap) for gap in self.results.gaps]

    @property
    def gap_names(self) -> str:
        """The impianti that lack radio data, as a list in words. Fit for the applicant."""
        named = [each.name for each, _gap in self.gaps if not self.discreet or each.status is Status.ACTIVE]
        parts = (listed(named) if named else "", "altre sorgenti" if len(named) < len(self.gaps) else "")
        return " e ".join(filter(None, parts))

    @property
    def _conflict(self) -> bool:
        """Whether to say that it fails only together with other dossiers."""
        return self.results.fails_only_together and not self.discreet

    @property
    def pending(self) -> list[Emitter]:
        return [each for each in self.inputs.emitters if each.status is Status.PENDING]

    @property
    def _earlier(self) -> str:
        """The names of the pending ones that were not filed after the applicant."""
        return listed(each.name for each in self.pending if not each.later)

    @property
    def _only_later_conflict(self) -> bool:
        """Whether it passes with all that precedes it, and fails only with the dossiers filed after it."""
        summed = self.inputs.settings.scope is Scope.PENDING or all(each.later for each in self.pending)
        return self.results.fails_only_together and summed and self.outcome is not ForecastOutcome.OVER

    @property
    def _others_exceed(self) -> str:
        if any(share.e_vm is None for _reading, share in self.inputs.applicant_readings):
            return (
                "Le misure in banda larga comprendono l'impianto richiedente e non distinguono le sorgenti: senza "
                "misure in banda stretta non si può stabilire se basti ridurne la potenza."
            )
        return "Le altre sorgenti superano il valore anche senza l'impianto richiedente."

    @property
    def imported_text(self) -> str:
        """What the forecast owes to imported measurements; empty if nothing. Fit for the applicant."""
        if not (count := sum(bool(each.imported_id) for each in self.inputs.readings)):
            return ""
        text = (
            f"Misure del fondo importate da un archivio, senza dati su strumenti ed esercizio degli impianti: {count}."
        )
        return text + " La previsione non ne usa altre." * (count == len(self.inputs.readings))

    @property
    def measured_text(self) -> str:
        """How the applicant's own measured field was used; empty if it was never measured. Fit for the applicant."""
        readings = self.inputs.applicant_readings
        if not readings:
            return ""
        days = _days([reading for reading, _share in readings])
        text = (
            f"Nei punti misurati ({days}) il campo dell'impianto è riportato alla potenza e alle antenne valutate, e "
            "vale dove supera quello calcolato."
        )
        if any(share.e_vm is None for _reading, share in readings):
            text += " Dove la misura è solo in banda larga, il totale segue gli aumenti ma non le riduzioni."
        if any(share.power_w is None for _reading, share in readings):
            text += " La potenza dell'impianto durante le misure non è nota: il campo può essere più alto."
        return text

    @property
    def _national_peaks(self) -> list[CheckValue]:
        return self._national(self.results.assessment.peaks)

    def _national(self, spots: Sequence[Spot]) -> list[CheckValue]:
        """Each with its lowest threshold in any band: a source that is not known may transmit in any."""
        checks = {check.kind: check for place in Place for check in self.inputs.regime.checks(place)}
        peaks = (spot.check for spot in spots if spot.check.kind is not CheckKind.LOCAL)
        return [replace(each, threshold_vm=lowest_threshold_vm(checks[each.kind])) for each in peaks]

    @property
    def unsplit_vm(self) -> float:
        """The highest broadband reading from which known impianti were taken off, if above the background summed."""
        readings = (each for each in self.inputs.readings if each.on_air and not (each.narrowband or each.is_far))
        highest_vm = max((each.e_vm for each in readings), default=0.0)
        return highest_vm if highest_vm > (self.results.assessment.background_vm or 0.0) else 0.0

    @property
    def outcome_with_unsplit(self) -> ForecastOutcome:
        """The outcome if nothing were taken off: a bound, since it counts the known impianti twice."""
        return self.outcome_with_background(self.unsplit_vm)

    def outcome_with_background(self, background_vm: float) -> ForecastOutcome:
        """The outcome if the background were at least this high everywhere."""
        found = self.results.assessment
        added = max(background_vm**2 - (found.background_vm or 0.0) ** 2, 0.0)
        return ForecastOutcome.of(max(check.index + added / check.threshold_vm**2 for check in self._national_peaks))

    @property
    def _other_base(self) -> ForecastOutcome | None:
        spot = self.results.assessment.on_other_base
        return spot.outcome if spot else None

    @property
    def _other_base_text(self) -> str:
        spot = self.results.assessment.on_other_base
        assert spot
        base_m, assumed_m = spot.z - spot.height_m, self.results.whole.by_key[spot.key or ""].ground_m
        return (
            f"«{spot.name}» è su un pendio, e la sua altezza è contata da {format_number(assumed_m, 1)} m s.l.m. Se "
            f"partisse dal suolo più {'alto' if base_m > assumed_m else 'basso'} lungo i suoi muri, a "
            f"{format_number(base_m, 1)} m, l'esito sarebbe: {spot.outcome.label.lower()}. Vanno verificate le quote "
            "dei suoi piani."
        )

    @property
    def floorless_text(self) -> str:
        """Which dwellings would be over a threshold on an upper floor, if any. Fit for the applicant."""
        if not self.results.over_if_higher:
            return ""
        names = listed(self.results.whole.by_key[key].name for key in self.results.over_if_higher)
        return f"Non è noto a che piano sia {names}: è valutato a terra, ma più in alto ci sarebbe un superamento."

    @property
    def placeless_text(self) -> str:
        """That the homes around the site are not known, if they are not. Fit for the applicant."""
        opening = "Attorno al sito non risultano edifici né ricettori: sono valutate solo le aree aperte"
        if not self.results.whole.places:
            return f"{opening}, e non il valore che si applica nelle abitazioni."
        if not self.inputs.building_count and all(each.floor_m is not None for each in self.inputs.receptors):
            return f"{opening} e alcuni punti censiti, e non i piani delle abitazioni."
        return ""

    @property
    def beam_reservations(self) -> list[str]:
        """The carriers that their pattern does not describe, whatever the outcome. Fit for the applicant."""
        return beam_reservations(self.inputs, self.results, discreet=self.discreet)

    @property
    def reservations(self) -> list[str]:
        """Why a verdict short of an exceedance may not hold. Fit for the applicant."""
        if self.outcome is ForecastOutcome.OVER:
            return []
        found = contradictions(self.inputs, self.results.whole)
        if self.results.gaps_matter:
            found.append(
                f"Il calcolo non comprende, in tutto o in parte, gli impianti di cui mancano i dati radio: "
                f"{self.gap_names}. Il campo reale può essere più alto."
            )
        found += self.beam_reservations
        found += near_reservations(self.inputs, self.results, discreet=self.discreet)
        if placeless := self.placeless_text:
            found.append(placeless)
        if floorless := self.floorless_text:
            found.append(floorless)
        if unjudged := self.inputs.unjudged:
            found.append(
                f"Il calcolo non comprende alcune misure fatte nella zona ({_days(unjudged)}), che non si possono "
                "valutare così come sono registrate. Il campo reale può essere più alto."
            )
        if self.unsplit_vm and self.outcome_with_unsplit is ForecastOutcome.OVER:
            found.append(
                "Il fondo è stimato da misure in banda larga, togliendo il campo calcolato degli impianti noti. Se il "
                "valore misurato venisse invece da altre sorgenti, sarebbe previsto un superamento."
            )
        if self._other_base is ForecastOutcome.OVER:
            found.append(self._other_base_text)
        if self._conflict and not self._only_later_conflict:
            found.append(
                f"Sommando le altre istanze in attesa di decisione ({self._earlier}), che questo "
                "esito non comprende, è previsto un superamento."
            )
        return found

    @property
    def tone(self) -> str:
        if self.is_over_share:
            return "bad"
        return "warning" if self.reservations else TONES[self.outcome]

    @property
    def headline(self) -> str:
        """The verdict in a few words. Fit for the applicant."""
        if self.outcome is ForecastOutcome.OVER and self._conflict:
            return "Superamento previsto insieme ad altre istanze in attesa di decisione"
        if self.is_over_share and self.outcome is not ForecastOutcome.OVER:
            return "Oltre il limite assentibile"
        if not self.reservations:
            return self.outcome.label
        if self.outcome is ForecastOutcome.COMPLIANT:
            return "Conforme con riserva"
        return "Conforme con riserva, e con misure obbligatorie"

    @property
    def peak_text(self) -> str:
        """The field at the most exposed point, against the law's value. It does not say where."""
        check = self.worst.check
        value = f"{check.label.lower()}, {check.averaging.label}"
        against = f"contro {format_number(check.threshold_vm)} V/m ({value}): l'indice di esposizione è"
        if spans_bands(check):
            against = f"su bande che hanno limiti diversi ({value}): decide l'indice di esposizione, che è"
        field, index = field_text(check.e_vm), index_text(check.index)
        return f"Vi sono previsti {field} V/m, {against} {index}, e non deve superare 1."

    @property
    def sentences(self) -> list[str]:
        """The verdict explained, with its reservations. Fit for the applicant."""
        return self.findings + self.reservations

    @property
    def findings(self) -> list[str]:
        """The most exposed point, and what follows from it. Fit for the applicant."""
        lines = [f"Punto più esposto: {where(self.worst)}. {self.peak_text}"]
        if self.worst.outcome is ForecastOutcome.MEASURE:
            lines.append("La previsione supera la metà del valore applicabile: il campo va misurato (linee guida, §7).")
        elif self.outcome is ForecastOutcome.OVER:
            limit = self.results.assessment.power_limit
            others_exceed = limit is not None and limit.factor == 0
            if self._conflict and others_exceed:
                lines.append(
                    f"Le altre istanze ({self._earlier}) portano al superamento anche "
                    "senza l'impianto richiedente, e senza di esse non c'è superamento: vanno esaminate per prime."
                )
            elif self._conflict:
                lines.append(
                    f"Senza le altre istanze ({self._earlier}) non c'è superamento: non "
                    "possono essere accolte tutte così come sono."
                )
            elif others_exceed:
                lines.append(self._others_exceed)
            if self.gaps:
                lines.append("Gli impianti di cui mancano i dati radio non sono sommati: il campo può essere più alto.")
            lines += self.beam_reservations
        lines += near_findings(self.results.assessment.near)
        if self.own_allotment:
            lines.append(self.own_allotment.finding)
        return [*lines, *filter(None, [self.yielding_text])]

    @property
    def yielding_text(self) -> str:
        """That another operator is summed below today's power, if one is. Fit for the applicant."""
        if not self.inputs.yielding:
            return ""
        text = (
            "Un altro operatore del sito è sommato alla sua quota ordinaria, perché il suo incremento temporaneo "
            "termina con il titolo di questo impianto."
        )
        if (spot := self.results.before_yielding) is None:
            return text
        if self.discreet:
            return text + " Finché non vi rientra è previsto un superamento." * (spot.outcome is ForecastOutcome.OVER)
        return f"{text} Finché non vi rientra l'indice è {index_text(spot.index)}: {spot.outcome.label.lower()}."

    def shares(self, spot: Spot) -> list[ShareLine]:
        emitters = {each.key: each for each in self.inputs.emitters}

        def line(share: Share) -> ShareLine:
            emitter = emitters.get(share.source or "")
            own = emitter is not None and self.inputs.is_own(emitter)
            return ShareLine(
                emitter.label if emitter else BACKGROUND, share.e_vm, share.index, 100 * share.fraction, own
            )

        return [line(share) for share in spot.shares]

    def pooled_shares(self, spot: Spot) -> list[ShareLine]:
        """The shares at a point: the applicant's, and all the rest as one. Fit for the applicant."""
        lines = self.shares(spot)
        own, rest = [each for each in lines if each.own], [each for each in lines if not each.own]
        if not rest:
            return own
        e_vm = sum(each.e_vm**2 for each in rest) ** 0.5
        return [*own, ShareLine(OTHERS, e_vm, sum(e.index for e in rest), sum(e.percent for e in rest), own=False)]

    @property
    def own_share(self) -> float:
        return sum(line.percent for line in self.shares(self.worst) if line.own) / 100

    @property
    def unknowns(self) -> list[str]:
        """Why the room left is not known, though the verdict may be; empty if it is. Fit for the applicant.

        A pre-check never has the background: it answers for its gestore's impianti alone, and says so.
        """
        inputs, found = self.inputs, self.results.assessment
        deciding = (self.worst, found.power_limit.binding if found.power_limit else None)
        left_out = {each.status for each in inputs.emitters if not each.later} - {*IN_SCOPE[inputs.settings.scope]}
        misplaced = any(note.is_a(*MISPLACED) for note in found.warnings)
        over, near = ForecastOutcome.OVER, found.near
        unmodelled = near is None and any(spot and spot.near_field for spot in deciding)
        no_room_near = near and near.power_limit and near.power_limit.factor == 0
        reasons = (
            (not inputs.building_count, "non sono noti gli edifici attorno al sito"),
            (contradictions(inputs, self.results.whole), "un'ipotesi del calcolo contrasta con ciò che risulta"),
            (self.gaps, "mancano i dati radio di alcuni impianti vicini"),
            (self.results.beam_doubts, "alcuni diagrammi non descrivono tutte le direzioni di irradiazione"),
            (self.discreet and left_out, "non sono sommate tutte le altre sorgenti"),
            (not self.discreet and Status.AUTHORISED in left_out, "non sono sommati gli impianti già autorizzati"),
            (self.outcome is not over and self._conflict, "con le altre istanze c'è un superamento"),
            (inputs.site.id and not inputs.settings.background, "il fondo misurato non è stato sommato"),
            (self._binding_share and self._binding_share.used is None, "il limite assentibile non è verificato"),
            (inputs.unjudged, "alcune misure della zona non si possono valutare"),
            (self.unsplit_vm and self.outcome_with_unsplit is not self.outcome, "il fondo è noto solo in banda larga"),
            (any(each.floor_unknown for each in inputs.receptors), "di un'abitazione non è noto il piano"),
            (found.on_other_base, "è incerta la quota di un edificio su un pendio"),
            (misplaced, "un'antenna risulta in un edificio o sotto il suolo"),
            (unmodelled, "il punto determinante è in campo vicino"),
            (self.outcome is not over and near and near.exceeds, "il modello di campo vicino dà un superamento"),
            (self.outcome is over and no_room_near, "in campo vicino le altre sorgenti superano già il valore"),
            (near and near.unsized, "manca la lunghezza di alcune antenne"),
            (self.outcome is not over and found.cautious_outcome is over, "il modello cautelativo dà un superamento"),
        )
        return [text for holds, text in reasons if holds]

    @property
    def _not_stated(self) -> str:
        return f"Non determinabile, perché {get_text_list(list(self.unknowns), 'e')}."

    @property
    def _left_of_share(self) -> float:
        own = self._binding_share
        share, peak = (own.allotment.in_force, own.use.peak) if own else (None, None)
        return share - peak.index if share and peak else math.inf

    @property
    def free_share(self) -> float | None:
        """The part of the index still free, or None where it is not known. An exceedance is known, and negative.

        An applicant whose share binds has no more than what is left of that.
        """
        free, near = min(self.worst.check.headroom, self._left_of_share), self.results.assessment.near
        if free > 0 and near and not self.unknowns:
            return min(free, 1 - near.index)
        return None if free > 0 and self.unknowns else free

    @property
    def headroom(self) -> str:
        """How much room is left for another source, or why that is not known, in words.

        Fit for the applicant. The check with the highest index need not be the one with the fewest V/m to spare.
        """
        if (free := self.free_share) is None:
            return self._not_stated
        if free <= 0:
            return "Nessuno."
        if self._left_of_share < math.inf:
            return f"Entro il suo limite assentibile, al gestore resta il {percent_text(free)} dell'indice."
        alone = " Sono contati solo gli impianti attivi." if self.inputs.settings.scope is Scope.ON_AIR else ""
        near = self.results.assessment.near
        least_vm = min(check.headroom_vm for check in self._national_peaks + self._national(near.peaks if near else ()))
        return (
            f"Quota dell'indice ancora libera nel punto più esposto: {int(100 * free)} %. Un'altra sorgente potrebbe "
            f"portare fino a {format_number(printed_field(least_vm))} V/m in ognuno dei luoghi valutati.{alone}"
        )

    @property
    def allowed(self) -> AllowedPower | None:
        """The highest compliant power, or None where it is not known. That none is allowed is always known."""
        ceiling = self._ceiling
        return None if ceiling and ceiling.factor and self.unknowns else ceiling

    @property
    def _ceiling(self) -> AllowedPower | None:
        """What the places and the sources that are known allow. Those that are not can only lower it."""
        found, applicant = self.results.assessment, self.inputs.applicant
        limit = by_places = found.safest_power_limit
        if not (limit and applicant and limit.binding) or limit.factor is None:
            return None
        share = self._binding_share
        if share and share.use.peak and share.use.factor is not None and share.use.factor < limit.factor:
            limit = replace(limit, factor=share.use.factor, binding=share.use.peak)
        assert limit.binding and limit.factor is not None
        by_share = limit is not by_places
        total_w = applicant.spec.total_power_w
        power_w = None if total_w is None else printed_power_w(total_w * applicant.power_factor * limit.factor)
        return AllowedPower(printed_factor(limit.factor), power_w, limit.binding, by_share)

    @property
    def _near_binds(self) -> bool:
        return self.results.assessment.safest_power_limit is not self.results.assessment.power_limit

    @property
    def allowed_text(self) -> str:
        """The power allowed and the point that decides it, in words; empty if there is none to state.

        Fit for the applicant.
        """
        if (ceiling := self._ceiling) is None:
            return ""
        if not ceiling.factor and any(share.e_vm is None for _reading, share in self.inputs.applicant_readings):
            return "Non determinabile senza misure in banda stretta."
        if (allowed := self.allowed) is None:
            if ceiling.factor >= 1:
                return self._not_stated
            cause = "Il modello di campo vicino" if self._near_binds else "Il solo superamento previsto"
            cause = "Il limite assentibile" if ceiling.by_share else cause
            cut = percent_text(1 - ceiling.factor, ROUND_CEILING)
            return f"{self._not_stated} {cause} richiede già di ridurre la potenza del {cut}."
        if not allowed.factor and allowed.by_share:
            return "Nessuna: gli altri impianti del gestore occupano già la sua quota."
        if not allowed.factor:
            return f"Nessuna: le altre sorgenti superano già il valore in {where(allowed.binding)}."
        if allowed.factor > AMPLE_FACTOR:
            return f"Oltre {AMPLE_FACTOR} volte la potenza valutata.{self.lower_limits}"
        watts = "" if allowed.power_w is None else f", cioè {format_number(allowed.power_w)} W in tutto"
        binding = where(allowed.binding) + ", secondo il modello di campo vicino" * self._near_binds
        why = "È il limite assentibile." if allowed.by_share else f"Punto determinante: {binding}."
        return f"Su ogni portante, {factor_text(allowed.factor)}{watts}. {why}{self.lower_limits}"

    @property
    def lower_limits(self) -> str:
        """Sentences, each after a space, on the acts that hold the power below the highest compliant one.

        Fit for the applicant. An order stands even where the parere departs from it.
        """
        inputs, allowed = self.inputs, self.allowed
        if allowed is None or inputs.applicant is None:
            return ""
        at_most = [
            replace(antenna, carriers=tuple(_scaled(each, float(allowed.factor)) for each in antenna.carriers))
            for antenna in inputs.applicant.spec.antennas
        ]
        standing = [each for each in inputs.restrictions if each.is_order or each in inputs.binding]
        total_w = assessed_power_w(RadioSpec(tuple(at_most)).carriers())
        own = self.own_allotment
        is_advised = own and not own.allotment.binds and own.max_factor is not None and own.max_factor < allowed.factor
        advised = (
            f" Entro il limite assentibile, solo informativo: {lower_first(own.power_text)}."
            if own and is_advised
            else ""
        )
        return advised + "".join(
            f" Resta però in vigore un limite più basso ({each.reference}). {each.text}"
            for each in filter(None, (as_it_binds(one, inputs.applicant.spec) for one in standing))
            if assessed_power_w(held(RadioSpec(tuple(at_most)), [each]).carriers()) < total_w
        )

    @property
    def notes(self) -> list[str]:
        """The assumptions on which the forecast rests. Fit for the applicant."""
        inputs, found = self.inputs, self.results.assessment
        stored = (*found.notes, *inputs.notes)
        notes: list[str] = list(stored)
        if not inputs.settings.background:
            notes = [note for note in stored if not note.is_a(engine_notes.NO_BACKGROUND)]
            notes.append("Le misure del campo di fondo non sono state considerate.")
        elif inputs.readings:
            days = _days(inputs.readings)
            notes.append(f"Il fondo viene dalle misure del {days} (punti considerati: {len(inputs.readings)}).")
        if self.gaps and not self.results.gaps_matter:
            notes.append(
                f"Mancano i dati radio di: {self.gap_names}. A quella distanza nemmeno la massima potenza plausibile "
                "cambierebbe l'esito."
            )
        notes += filter(None, (self.imported_text, self.measured_text))
        if not self.discreet and len({each.key for each in inputs.emitters}) < len(inputs.emitters):
            notes.append(
                "Di un impianto che ha più configurazioni, tra attiva, autorizzata e richiesta, è sommata quella "
                "che porta al valore più alto."
            )
        return [*notes, *place_notes(inputs, self.results.whole)]

    @property
    def warnings(self) -> list[str]:
        names = {each.key: each.name for each in reversed(self.inputs.emitters)}
        found: list[str] = []
        for note in self.results.assessment.warnings:
            by_key = note.is_a(engine_notes.NEIGHBOUR_UNDERGROUND, engine_notes.NEIGHBOUR_IN_BUILDING)
            name = names.get(note.params["source"]) if by_key else None
            found.append(note.with_params(source=name) if name else note)
        if late := [each.name for each in self.inputs.emitters if each.ordered_factor < each.power_factor]:
            found.append(
                f"Una riduzione di potenza è stata ordinata ma non risulta attuata, e quindi non è conteggiata, per: "
                f"{listed(late)}."
            )
        if self._only_later_conflict:
            found.append(
                "Insieme alle istanze presentate dopo, che non pesano su questo esito, è previsto un superamento: "
                "sono i loro pareri a doverne tenere conto."
            )
        if self.unsplit_vm and (self.gaps or self.outcome_with_unsplit is not self.outcome):
            found.append(
                f"Dalle misure in banda larga (fino a {field_text(self.unsplit_vm)} V/m) è tolto il campo calcolato "
                "degli impianti noti. Se trasmettevano meno del dichiarato, il fondo è sottostimato; se il valore "
                f"misurato fosse tutto fondo, l'esito sarebbe: {self.outcome_with_unsplit.label.lower()}. Solo una "
                "misura in banda stretta distingue le sorgenti."
            )
        if self._other_base is ForecastOutcome.MEASURE:
            found.append(self._other_base_text)
        return [*self.inputs.warnings, *found, *([] if self.discreet else beam_warnings(self.inputs, self.results))]


def verdict_of(answer: Forecast | Precheck, *, discreet: bool = False) -> VerdictText:
    """The verdict of a stored forecast, or of a gestore's pre-check."""
    return VerdictText(answer.inputs, answer.results, discreet)


def _scaled(carrier: CarrierSpec, factor: float) -> CarrierSpec:
    return replace(
        carrier, power_w=carrier.power_w and carrier.power_w * factor, erp_w=carrier.erp_w and carrier.erp_w * factor
    )


def _days(readings: Sequence[MeasuredPoint | UnjudgedPoint]) -> str:
    """The days of some readings. An imported archive may have hundreds."""
    days = [format_date(day) for day in sorted({each.day for each in readings})]
    return ", ".join(days) if len(days) <= MAX_DAYS_LISTED else f"periodo dal {days[0]} al {days[-1]}"
