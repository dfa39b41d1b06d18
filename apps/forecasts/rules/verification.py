"""Whether a fresh computation bears out a stored one.

The kernel works in single precision, and two processors may climb to different points of one flat peak. So figures
are compared within a tolerance, and positions are not.
"""

import math

from apps.forecasts.snapshots.results import Results, View
from apps.formats.values.numbers import format_number

TOLERANCE = 1e-3


def differences(stored: Results, fresh: Results) -> list[str]:
    """How fresh results differ from the stored ones, in Italian; empty if they agree within the tolerance."""
    found = []
    if _impianti(stored) != _impianti(fresh):
        found.append("Gli impianti sommati, o quelli senza dati, non sono gli stessi.")
    if stored.assessment.outcome is not fresh.assessment.outcome:
        found.append(f"Esito: salvato «{stored.assessment.outcome.label}», ora «{fresh.assessment.outcome.label}».")
    before, after = _figures(stored), _figures(fresh)
    for name in {**before, **after}:
        old, new = before.get(name), after.get(name)
        if old is None or new is None:
            found.append(f"{name}: {'ora manca' if new is None else 'prima mancava'}.")
        elif not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-6):
            found.append(f"{name}: salvato {format_number(old)}, ora {format_number(new)}.")
    return found


def _impianti(results: Results) -> object:
    return results.summed, results.near_over_with_pending, [(gap.configuration_id, gap.partly) for gap in results.gaps]


def _figures(results: Results) -> dict[str, float]:
    figures = _of_view(results.whole, "")
    if results.own:
        figures |= _of_view(results.own, "Solo richiedente, ")
    for name, spot in (("con", results.with_pending), ("senza", results.without_pending)):
        figures |= {f"Indice {name} le istanze pendenti": spot.index} if spot else {}
    if results.before_yielding:
        figures["Indice con gli incrementi temporanei"] = results.before_yielding.index
    for use in (each for each in results.allotments if each.peak):
        figures[f"Quota di {use.allotment.gestore_name}, indice"] = use.peak.index if use.peak else 0.0
        figures[f"Quota di {use.allotment.gestore_name}, fattore di potenza massimo"] = use.factor or 0.0
    return figures


def _of_view(view: View, prefix: str) -> dict[str, float]:
    found = view.assessment
    figures = {"Indice massimo": found.index, "Fondo": found.background_vm or 0.0}
    figures |= {f"{spot.check.kind.label}, indice": spot.index for spot in found.peaks}
    if found.power_limit and found.power_limit.factor is not None:
        figures["Fattore di potenza massimo"] = found.power_limit.factor
    if near := found.near:
        figures["Campo vicino, indice massimo"] = near.index
        figures["Campo vicino, antenne senza lunghezza"] = len(near.unsized)
        figures |= {f"Campo vicino, {spot.check.kind.label.lower()}": spot.index for spot in near.peaks}
        if near.power_limit and near.power_limit.factor is not None:
            figures["Campo vicino, fattore di potenza massimo"] = near.power_limit.factor
    for row in view.places:
        if level := row.near_worst:
            figures[f"«{row.name}» ({row.key}), campo vicino"] = level.near_index or 0.0
        figures[f"«{row.name}» ({row.key}), indice massimo"] = row.worst.index
        figures[f"«{row.name}» ({row.key}), piano più esposto"] = row.worst_floor.index
    return {prefix + name: value for name, value in figures.items()}
