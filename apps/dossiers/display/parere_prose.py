"""The parere's prose, drafted from the dossier and its forecast. All of it is fit for the applicant's copy."""

from collections.abc import Sequence
from datetime import date

from apps.campaigns.models import Evaluation
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.forecast import ForecastOutcome
from apps.dossiers.models import Dossier, ParereOutcome, Version
from apps.dossiers.rules.procedures import Move
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

CONCLUSIONS = {
    ParereOutcome.FAVOURABLE: (
        "Per quanto di competenza si esprime parere favorevole. Il parere vale per la configurazione dichiarata e per "
        "lo stato dei luoghi qui descritto."
    ),
    ParereOutcome.PRESCRIPTIONS: (
        "Per quanto di competenza si esprime parere favorevole, a condizione che siano rispettate le prescrizioni. Il "
        "parere vale per lo stato dei luoghi qui descritto."
    ),
    ParereOutcome.NEGATIVE: "Per i motivi esposti, per quanto di competenza si esprime parere negativo.",
}
ONLY_FAR = "solo secondo la formula di campo lontano: il modello di campo vicino indica un superamento"
QUALIFIED = " L'esito della previsione è con riserva: le prescrizioni indicano come scioglierla."
MEASURE_ELSEWHERE = (
    "Per sciogliere la riserva il gestore, su richiesta dell'agenzia, porta l'impianto alla massima potenza per le "
    "misure del campo negli altri luoghi."
)
AFTER_YIELDING = (
    "L'impianto si può attivare solo dopo che l'operatore che nel sito ha un incremento temporaneo è rientrato nella "
    "sua quota ordinaria, e il catasto lo registra. L'agenzia lo avvisa quando questo impianto ha il titolo."
)
_MEETS = {
    ForecastOutcome.COMPLIANT: "resta entro la metà dei valori di legge",
    ForecastOutcome.MEASURE: "rispetta i valori di legge, ma va confermata con misure",
    ForecastOutcome.OVER: "supera i valori di legge",
}


def premise(dossier: Dossier, filed: Version) -> str:
    """The drafted premise: who asks for what and where, and any request for documents."""
    route, is_new = dossier.route, dossier.kind == Dossier.Kind.NEW
    what = "l'installazione" if is_new else "la modifica"
    if route.has(Move.AUTHORISATION):
        what = "l'autorizzazione all'installazione" if is_new else "l'autorizzazione alla modifica"
    lines = [
        f"Con {route.the} n. {dossier.reference} del {format_date(dossier.submitted_on)}, {dossier.gestore} "
        f"{route.verb} {what} dell'impianto «{filed.name}» (servizio: {filed.get_service_display().lower()}) in "
        f"{filed.address}, nel comune di {dossier.comune}."
    ]
    if filed.shared_system:
        lines.append("Poiché usa antenne già in esercizio, è valutato tutto il sistema (linee guida, Allegato 1).")
    if dossier.requested_on:
        answer = f"sono pervenute il {format_date(day)}" if (day := dossier.resubmitted_on) else "non sono pervenute"
        lines.append(f"Le integrazioni chieste il {format_date(dossier.requested_on)} {answer}.")
    lines.append("La valutazione si basa sui dati dichiarati dal gestore e su quelli del catasto degli impianti.")
    return " ".join(lines)


def assessment(forecast: Forecast, measurement: Evaluation | None) -> str:
    """The drafted assessment: whether the law is met as filed, and with any variant.

    It gives no figure, since every copy has this text and each has figures of its own.
    """
    decisive = forecast.decisive
    lines = [f"Il campo è stato calcolato entro {format_number(forecast.inputs.radius_m)} m dall'impianto."]
    lines.append(f"Con la configurazione presentata la previsione {_meets(forecast)}.")
    if forecast.over_share:
        lines.append("Gli impianti del gestore superano il limite assentibile (D.Lgs. 259/2003, art. 44, comma 1-ter).")
    if decisive != forecast:
        exceeds = forecast.outcome == ForecastOutcome.OVER or forecast.over_share
        why = "evitare il superamento" if exceeds else "minimizzare l'esposizione"
        if any(change.held_to for change in decisive.inputs.changes):
            why = "rispettare i vincoli in vigore sull'impianto"
        meets = _meets(decisive)
        lines.append(f"Per {why} è stata valutata una configurazione modificata, con la quale la previsione {meets}.")
    if measurement:
        lines.append("Le misure eseguite sul posto rispettano invece i valori di legge, e prevalgono.")
    return " ".join(lines)


def _meets(forecast: Forecast) -> str:
    if exceeds_only_near(forecast):
        return f"rispetta i valori di legge {ONLY_FAR}"
    doubt = "; l'esito è però con riserva, e il campo reale può essere più alto"
    return _MEETS[ForecastOutcome(forecast.outcome)] + doubt * bool(verdict_of(forecast, discreet=True).reservations)


def exceeds_only_near(forecast: Forecast) -> bool:
    """Whether the near-field model finds an exceedance that the formula does not."""
    near = forecast.results.assessment.near
    return bool(near and near.exceeds) and forecast.outcome != ForecastOutcome.OVER


def cautions(forecast: Forecast, measurement: Evaluation | None) -> list[str]:
    """What a parere always says, whatever the technician writes, besides the verdict's own reservations."""
    inputs, found = forecast.inputs, []
    if measurement:
        found.append(
            f"Le misure del {format_date(measurement.campaign.day)}, eseguite con l'impianto in funzione nei punti in "
            "cui è previsto il superamento, rispettano i valori di legge e prevalgono sulla previsione."
        )
    if measurement and forecast.outcome == ForecastOutcome.OVER and forecast.results.beam_doubts:
        found.append(
            "L'esito resta con riserva: alcuni diagrammi non descrivono tutte le direzioni di irradiazione, e il campo "
            "può essere più alto in luoghi diversi da quelli misurati."
        )
    if measured := verdict_of(forecast).measured_text:
        found.append(measured)
    if imported := verdict_of(forecast).imported_text:
        found.append(imported)
    if not inputs.settings.background:
        found.append("Il campo di fondo misurato non è stato sommato alla previsione.")
    elif not inputs.readings:
        found.append("La previsione non somma misure del campo di fondo: comprende solo gli impianti noti.")
    if forecast.outcome == ForecastOutcome.OVER and (names := verdict_of(forecast, discreet=True).gap_names):
        found.append(f"Mancano, in tutto o in parte, i dati radio di: {names}.")
    return found


def until_lifted(order: Restriction) -> str:
    """The prescription of a parere that departs from an order's limit, which only the order's authority can lift."""
    return (
        f"La potenza valutata si può usare solo dopo che l'autorità competente ha revocato il limite imposto con "
        f"{order.reference}. Fino ad allora: {order.text[0].lower()}{order.text[1:]}"
    )


def waiver(restriction: Restriction, measured_on: Sequence[date], reason: str) -> str:
    """From what a parere departs, on what evidence, and why."""
    duty, days = f"«{restriction.text.rstrip('.')}» ({restriction.reference})", ", ".join(map(format_date, measured_on))
    evidence = f"della previsione e delle misure del {days}" if days else "della previsione"
    if restriction.is_order:
        return (
            f"Sulla base {evidence}, si propone all'autorità competente la revoca del limite {duty}. Motivo: {reason}"
        )
    return f"Sulla base {evidence}, per questa configurazione non vale più la prescrizione {duty}. Motivo: {reason}"
