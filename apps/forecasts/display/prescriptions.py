"""What a parere must impose, as a forecast's pages show it and the parere prints it."""

from django.utils.text import get_text_list

from apps.compliance.forecast import ForecastOutcome, Roof
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.display.wording import bearing
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.variants import obligations


def prescriptions(forecast: Forecast) -> list[str]:
    """What a favourable parere must impose for its forecast to hold. All of it is fit for the applicant."""
    decisive = forecast.decisive
    if decisive.outcome == ForecastOutcome.OVER or forecast.spec is None or decisive.spec is None:
        return []
    found = obligations(forecast.spec, decisive.spec)
    if decisive.inputs.settings.roofs is Roof.CLOSED:
        found.append("Le coperture degli edifici, non valutate, devono restare inaccessibili alla popolazione.")
    elif closed := _closed_roofs(decisive):
        found += [f"La copertura di {name} deve restare inaccessibile alla popolazione." for name in closed]
    assessment = decisive.results.assessment
    near = any(spot.cautious_outcome is not ForecastOutcome.COMPLIANT for spot in assessment.near_field)
    reasons = (
        (assessment.worst.outcome is ForecastOutcome.MEASURE, "la previsione supera la metà del valore applicabile"),
        (assessment.near and assessment.near.worse, "il modello di campo vicino dà un esito peggiore"),
        (assessment.near and assessment.near.unsized, "manca la lunghezza di alcune antenne"),
        (decisive.gap_count, "mancano i dati radio di alcuni impianti vicini"),
        (verdict_of(decisive).outcome_with_unsplit is ForecastOutcome.OVER, "il fondo è noto solo in banda larga"),
        (near, "alcuni dei punti più esposti sono in campo vicino"),
        (assessment.cautious_outcome is ForecastOutcome.OVER, "il modello cautelativo indica un superamento"),
    )
    if said := [text for holds, text in reasons if holds]:
        found.append(
            "Il gestore comunica all'agenzia la data di attivazione e, su richiesta, porta l'impianto alla massima "
            f"potenza per le misure del campo, necessarie perché {get_text_list(said, 'e')}."
        )
    return found


def _closed_roofs(forecast: Forecast) -> list[str]:
    rows = (row for row in forecast.results.whole.places if forecast.scene.taken_for(row.key).roof is Roof.CLOSED)
    return [f"«{row.name}» ({bearing(row.worst_floor.x, row.worst_floor.y)})" for row in rows]
