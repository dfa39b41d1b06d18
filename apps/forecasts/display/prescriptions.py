"""What a parere must impose, as a forecast's pages show it and the parere prints it."""

from django.utils.text import get_text_list

from apps.compliance.forecast import ForecastOutcome, Roof
from apps.forecasts.display.beam_text import beam_prescriptions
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
    return [*found, *beam_prescriptions(decisive.inputs, decisive.results), *_measurements(decisive)]


def _measurements(forecast: Forecast) -> list[str]:
    """Every reservation leads here, since a measurement is what can lift any of them."""
    results, verdict = forecast.results, verdict_of(forecast)
    assessment = results.assessment
    near = any(spot.cautious_outcome is not ForecastOutcome.COMPLIANT for spot in assessment.near_field)
    reasons = (
        (assessment.worst.outcome is ForecastOutcome.MEASURE, "la previsione supera la metà del valore applicabile"),
        (assessment.near and assessment.near.worse, "il modello di campo vicino dà un esito peggiore"),
        (assessment.near and assessment.near.unsized, "manca la lunghezza di alcune antenne"),
        (results.gaps_matter, "mancano i dati radio di alcuni impianti vicini"),
        (results.beam_doubts, "alcuni diagrammi non descrivono tutte le direzioni di irradiazione"),
        (verdict.placeless_text or verdict.floorless_text, "non sono noti tutti i piani delle abitazioni"),
        (verdict.outcome_with_unsplit is ForecastOutcome.OVER, "il fondo è noto solo in banda larga"),
        (near, "alcuni dei punti più esposti sono in campo vicino"),
        (assessment.cautious_outcome is ForecastOutcome.OVER, "il modello cautelativo indica un superamento"),
    )
    said = [text for holds, text in reasons if holds]
    if not (said or verdict.reservations):
        return []
    why = get_text_list(said, "e") or "il campo reale può essere più alto di quello previsto"
    duty = (
        "Il gestore comunica all'agenzia la data di attivazione e, su richiesta, porta l'impianto alla massima "
        f"potenza per le misure del campo, necessarie perché {why}."
    )
    if verdict_of(forecast, discreet=True).reservations:
        duty += (
            " Per sciogliere la riserva le misure si fanno all'attivazione, prima dell'esercizio ordinario; se "
            "mostrano un superamento, il gestore riduce subito la potenza."
        )
    return [duty]


def _closed_roofs(forecast: Forecast) -> list[str]:
    rows = (row for row in forecast.results.whole.places if forecast.scene.taken_for(row.key).roof is Roof.CLOSED)
    return [f"«{row.name}» ({bearing(row.worst_floor.x, row.worst_floor.y)})" for row in rows]
