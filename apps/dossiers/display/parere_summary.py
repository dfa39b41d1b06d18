"""Page 1 of a parere: why it concludes as it does, and what the Comune and the gestore must do.

The grounds and the duties name no place and give no radio data, so every reader may have them.
"""

from collections.abc import Iterator

from django.utils.text import capfirst

from apps.compliance.forecast import ForecastOutcome
from apps.dossiers.display.parere_prose import ONLY_FAR, exceeds_only_near
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.rules.procedures import ROUTES, Effect, Move, Procedure
from apps.formats.values.dates import format_date


def grounds(working: WorkingParere) -> str:
    """The reason for the outcome, in a sentence or two."""
    if not working.filed.unmet:
        return _on_exposure(working)
    route = working.dossier.route
    unmet = f"{capfirst(route.the)} non ha le condizioni dell'{route.article}"
    if not working.is_misfiled:
        return f"{_on_exposure(working)} {unmet}, ma l'agenzia ha motivato perché si pronuncia ugualmente."
    exceeds = working.decisive.over_share or (working.exceeds and not working.measurement)
    return f"{unmet}, e non dà titolo. {_needed(working)}" + f" {_on_exposure(working)}" * exceeds


def _needed(working: WorkingParere) -> str:
    return (working.dossier.needed_route or ROUTES[Procedure.ISTANZA]).in_place_of_another


def unmet_conditions(working: WorkingParere) -> list[str]:
    """The conditions that the filing fails, and any reason for going on. They hold radio data, so are not public."""
    if not (unmet := working.doubts.unmet):
        return []
    reasons = (each.reason for each in working.doubts.overrulings if set(each.contradictions) & set(unmet))
    return [*unmet, *(f"Motivazione dell'agenzia: {reason}" for reason in reasons)]


def _on_exposure(working: WorkingParere) -> str:
    if working.is_negative:
        if working.exceeds and not working.measurement:
            return "Con l'impianto, così come è presentato, il campo previsto supera i valori di legge."
        if working.decisive.over_share:
            return "L'impianto, così come è presentato, supera il limite assentibile, cioè la quota del suo gestore."
        return "Il parere negativo non dipende da un superamento: i motivi sono nella valutazione e nelle conclusioni."
    if working.measurement:
        return "La previsione supera i valori di legge, ma le misure eseguite sul posto li rispettano, e prevalgono."
    as_filed = "Così come è presentato l'impianto supererebbe"
    if exceeds_only_near(working.decisive):
        meets = "Con le prescrizioni" if working.decisive != working.forecast else "Nei luoghi valutati"
        return f"{meets} il campo previsto rispetta i valori di legge {ONLY_FAR}, e decide la misura."
    end = ", ma con riserva." if working.is_qualified else "."
    if working.forecast.outcome == ForecastOutcome.OVER:
        return f"{as_filed} i valori di legge; con le prescrizioni li rispetta{end}"
    if working.forecast.over_share:
        return f"{as_filed} la quota del suo gestore; con le prescrizioni la rispetta{end}"
    return f"Nei luoghi valutati il campo previsto rispetta i valori di legge{end}"


def duties(working: WorkingParere) -> dict[str, str]:
    """What follows from the parere, for each of its two readers."""
    return {"Comune": " ".join(_of_comune(working)), "Gestore": " ".join(_of_gestore(working))}


def _of_comune(working: WorkingParere) -> Iterator[str]:
    dossier, route = working.dossier, working.dossier.route
    if not working.binds and not route.is_notice:
        settled = "risulta già accolta" if route.effect is Effect.BY_CONSENT else "ha già effetto"
        yield f"{capfirst(route.the)} {settled}: il parere è trasmesso al Comune per quanto di sua competenza."
        if working.is_negative and route.effect is not Effect.BY_CONSENT:
            yield route.if_negative
    elif working.is_negative:
        yield route.if_negative
    elif route.effect is Effect.BY_CONSENT:
        yield route.if_favourable
        if dossier.decision_due:
            yield f"Il termine scade il {format_date(dossier.decision_due)}."
        if working.prescriptions:
            yield "Le prescrizioni vanno richiamate nell'autorizzazione."
    else:
        yield "Non deve rilasciare un'autorizzazione."
        if route.has(Move.REFUSAL) and dossier.decision_due:
            yield f"Un suo eventuale diniego va comunicato entro il {format_date(dossier.decision_due)}."


def _of_gestore(working: WorkingParere) -> Iterator[str]:
    route = working.dossier.route
    if working.is_negative:
        if working.binds:
            yield "Non può attivare l'impianto nella configurazione presentata."
        elif route.effect is not Effect.BY_CONSENT:
            yield "Non può trasmettere nella configurazione comunicata."
        else:
            yield "Deve comunque rispettare i valori di legge."
        yield _needed(working) if working.is_misfiled else "Può presentare un progetto con una configurazione diversa."
        return
    terms = "alle prescrizioni" if working.prescriptions else "alla configurazione dichiarata"
    yield f"Si attiene {terms}."
    if working.is_qualified:
        steps = ["completa i dati delle antenne prima di trasmettere"] if working.data_to_declare else []
        if not working.measurement:
            steps.append("consente le misure del campo all'attivazione")
        yield f"Per sciogliere la riserva {' e '.join(steps) or 'consente altre misure del campo'}."
    if not working.binds or route.is_notice:
        return
    if route.effect is Effect.BY_CONSENT:
        yield (
            "Realizza l'impianto dopo l'autorizzazione o il silenzio assenso, entro dodici mesi, e ne comunica "
            "l'attivazione al Comune e all'agenzia entro 15 giorni (art. 44, comma 11)."
        )
    else:
        yield route.if_favourable
