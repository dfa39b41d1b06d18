"""The rows of the tables that a forecast's pages, its API and the parere share."""

from dataclasses import dataclass

from apps.compliance.forecast import RespectVolume, Spot
from apps.forecasts.display.wording import percent_text
from apps.forecasts.models import Forecast
from apps.forecasts.snapshots.inputs import Emitter
from apps.forecasts.snapshots.results import View

FLAGS_LISTED = 5


@dataclass(frozen=True)
class SourceRow:
    """One configuration in the table of a forecast's sources.

    `use` says what the forecast did with the configuration. `power_w` is after any cut.
    """

    emitter: Emitter
    own: bool
    summed: bool
    missing: tuple[str, ...]
    power_w: float | None
    use: str
    notes: tuple[str, ...]


def sources_of(forecast: Forecast) -> list[SourceRow]:
    """A row for each configuration that the forecast gathered, summed or not."""
    inputs, results = forecast.inputs, forecast.results
    gaps = {gap.configuration_id: gap for gap in results.gaps}
    summed_keys = {each.key for each in forecast.summed}
    rows = []
    for each in inputs.emitters:
        gap, summed = gaps.get(each.configuration_id), each.configuration_id in results.summed
        missing = gap.missing if gap else ()
        if gap:
            use = f"{'Sommato solo in parte' if summed else 'Non sommato'}. Dati mancanti: {', '.join(missing)}"
        elif each.later:
            use = "Escluso dall'esito: presentato dopo"
        elif summed:
            use = "Sommato"
        else:
            use = "Ne è sommata un'altra configurazione" if each.key in summed_keys else "Escluso dall'esito"
        use += "; condivide le antenne del richiedente" if each.nplexed else ""
        if each.power_factor < 1:
            use += f"; potenza ridotta al {percent_text(each.power_factor)} per risanamento"
        total_w = each.spec.total_power_w
        power_w = None if total_w is None else total_w * each.power_factor
        notes = results.assessment.source_notes.get(each.key, ()) if summed else ()
        rows.append(SourceRow(each, inputs.is_own(each), summed, missing, power_w, use, notes))
    return rows


@dataclass(frozen=True)
class DoubtRow:
    """The first few points that share a reason for doubt, and how many places do."""

    title: str
    explanation: str
    spots: tuple[Spot, ...]
    count: int
    cautious: bool = False


def flags_of(view: View) -> list[DoubtRow]:
    """The reasons to doubt some points: they are in the near field, or the cautious model changes their outcome."""
    found = view.assessment
    near = DoubtRow(
        "Punti in campo vicino",
        "Qui il calcolo è solo indicativo, e una misura deve rilevare sia il campo elettrico sia quello magnetico.",
        found.near_field[:FLAGS_LISTED],
        max(len(found.near_field), sum(row.near_field for row in view.places)),
    )
    cautious = DoubtRow(
        "Punti in cui il modello cautelativo cambia l'esito",
        "Dietro e sotto un'antenna la somma dei due diagrammi può sottostimare il campo: qui conviene misurare.",
        found.cautious_changes[:FLAGS_LISTED],
        max(len(found.cautious_changes), sum(row.cautious_changes_outcome for row in view.places)),
        cautious=True,
    )
    return [flag for flag in (near, cautious) if flag.spots]


def alike_volumes(volumes: list[tuple[RespectVolume, ...]]) -> list[tuple[str, tuple[RespectVolume, ...]]]:
    """A row for each group of antennas whose volumes agree to the decimetre: their names, and the first's volumes."""
    groups: dict[tuple[float, ...], list[tuple[RespectVolume, ...]]] = {}
    for antenna in volumes:
        extents = ((e.front_m, e.back_m, e.left_m, e.right_m, e.above_m, e.below_m, len(e.sources)) for e in antenna)
        groups.setdefault(tuple(round(value, 1) for each in extents for value in each), []).append(antenna)
    return [(", ".join(antenna[0].name for antenna in alike), alike[0]) for alike in groups.values()]
