"""The near-field model's result in words and rows, for a forecast's pages, the pre-check and the parere."""

from collections.abc import Iterator
from dataclasses import dataclass

from apps.compliance.forecast import ForecastOutcome, NearFieldResult, NearPoint
from apps.compliance.forecast.results import CarrierFit
from apps.forecasts.display.wording import field_text, index_text, where
from apps.forecasts.rules.place_names import listed
from apps.forecasts.snapshots.inputs import Inputs, Status
from apps.forecasts.snapshots.results import Results, View
from apps.formats.values.numbers import format_number

POINTS_LISTED = 5


@dataclass(frozen=True)
class FitRow:
    """The antennas of one impianto that are modelled in the same way on one frequency."""

    antennas: str
    text: str


@dataclass(frozen=True)
class NearSection:
    """What `forecasts/parts/near_field.html` prints: the highest points, and all that must be measured."""

    points: tuple[NearPoint, ...]
    place_count: int
    fits: tuple[FitRow, ...]


def near_section(inputs: Inputs, view: View, *, own_only: bool = False) -> NearSection | None:
    """A view's near-field result, or None if the model reaches no place. `own_only` leaves out the others' antennas."""
    near = view.assessment.near
    if near is None or not near.points:
        return None
    emitters = {each.key: each for each in reversed(inputs.emitters)}
    groups: dict[tuple[str, str], list[str]] = {}
    for fit in near.fits:
        if not own_only or inputs.is_own(emitters[fit.source]):
            groups.setdefault((fit.source, fit_text(fit)), []).append(fit.antenna)
    return NearSection(
        points=tuple(point for rank, point in enumerate(near.points) if rank < POINTS_LISTED or point.is_worse),
        place_count=near.place_count,
        fits=tuple(
            FitRow(f"{emitters[source].name}, {'antenne' if len(names) > 1 else 'antenna'} {', '.join(names)}", text)
            for (source, text), names in groups.items()
        ),
    )


def fit_text(fit: CarrierFit) -> str:
    """How a carrier is modelled, with what length, and how well that fits its pattern."""
    length = f"Lunghezza {format_number(fit.length_m, 2)} m"
    if fit.declared_m is None:
        length += ", stimata dal diagramma perché non è dichiarata"
    elif fit.length_m > 1.01 * fit.declared_m:
        length += f", anziché {format_number(fit.declared_m)} m dichiarati"
    else:
        length = f"Lunghezza {format_number(fit.declared_m)} m"
    error = "" if fit.error is None else f"; scarto dal diagramma {format_number(100 * fit.error, 1)} %"
    return f"{format_number(fit.frequency_mhz)} MHz. {fit.method.label}. {length}{error}."


def _both_values(point: NearPoint) -> str:
    spot = point.spot
    return (
        f"{where(spot)}: {field_text(spot.e_vm)} V/m (indice {index_text(spot.index)}), dove la formula di campo "
        f"lontano dà {field_text(point.far.e_vm)} V/m"
    )


def near_findings(near: NearFieldResult | None) -> Iterator[str]:
    """Where the model makes measurement compulsory, short of an exceedance. Fit for the applicant."""
    worse = [point for point in near.worse if point.spot.outcome is ForecastOutcome.MEASURE] if near else []
    if worse:
        others = {1: "Lì", 2: "Lì e in un altro punto"}.get(len(worse), f"Lì e in altri {len(worse) - 1} punti")
        yield (
            f"Il modello di campo vicino supera la metà del valore applicabile in {_both_values(worse[0])}. {others} "
            "il campo va misurato."
        )


def near_exceedance(near: NearFieldResult | None) -> str:
    """Where the model exceeds and the formula does not; empty if nowhere. Fit for the applicant."""
    over = [point for point in near.worse if point.spot.outcome is ForecastOutcome.OVER] if near else []
    if not over:
        return ""
    others = {1: "", 2: " Lo stesso vale in un altro luogo."}.get(
        len(over), f" Lo stesso vale in altri {len(over) - 1} luoghi."
    )
    quantities = ", sia elettrico sia magnetico" if over[0].spot.near_field else ""
    return (
        f"Il modello di campo vicino indica un superamento in {_both_values(over[0])}.{others} Decide la misura del "
        f"campo{quantities}, che è obbligatoria."
    )


def near_reservations(inputs: Inputs, results: Results, *, discreet: bool) -> Iterator[str]:
    """Why the near field leaves a favourable verdict in doubt. If `discreet`, it is fit for the applicant."""
    near = results.assessment.near
    if near is None:
        return
    if exceedance := near_exceedance(near):
        yield exceedance
    elif results.near_over_with_pending and not discreet:
        yield (
            "Sommando le altre istanze in attesa di decisione, che questo esito non comprende, il modello di campo "
            "vicino indica un superamento."
        )
    sources = {each.source for each in near.unsized}
    unsized = [each for each in inputs.emitters if each.key in sources]
    if unsized:
        named = [each for each in unsized if not discreet or each.status in (Status.APPLICANT, Status.ACTIVE)]
        names = [*dict.fromkeys(each.name for each in named), *["altre sorgenti"] * (len(named) < len(sources))]
        yield (
            f"Manca la lunghezza delle antenne di: {listed(names)}. Alcuni luoghi possono essere nel loro campo "
            "vicino, che è solo stimato: il campo reale può essere più alto."
        )
