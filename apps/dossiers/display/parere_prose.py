"""The parere's prose, drafted from the dossier and its forecast. All of it is fit for the applicant's copy."""

from collections.abc import Sequence
from datetime import date

from apps.campaigns.models import Evaluation
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.forecast import ForecastOutcome
from apps.dossiers.models import Dossier, ParereOutcome, Version
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.display.wording import field_text, index_text, threshold_text, where
from apps.forecasts.models import Forecast
from apps.formats.values.dates import format_date

CONCLUSIONS = {
    ParereOutcome.FAVOURABLE: (
        "Per quanto di competenza si esprime parere favorevole. Il parere vale per la configurazione dichiarata e per "
        "lo stato dei luoghi qui descritto: ogni modifica dell'impianto richiede una nuova istanza."
    ),
    ParereOutcome.PRESCRIPTIONS: (
        "Per quanto di competenza si esprime parere favorevole, a condizione che siano rispettate le prescrizioni. Il "
        "parere vale per lo stato dei luoghi qui descritto: ogni altra modifica richiede una nuova istanza."
    ),
    ParereOutcome.NEGATIVE: (
        "Per i motivi esposti, per quanto di competenza si esprime parere negativo. Il gestore può presentare una "
        "nuova istanza con una configurazione diversa."
    ),
}


def premise(dossier: Dossier, filed: Version) -> str:
    """The drafted premise: who asks for what and where, and any request for documents."""
    what = "installare l'impianto" if dossier.kind == Dossier.Kind.NEW else "modificare l'impianto"
    lines = [
        f"Con l'istanza n. {dossier.reference} del {format_date(dossier.submitted_on)}, {dossier.gestore} chiede di "
        f"{what} «{filed.name}» (servizio: {filed.get_service_display().lower()}) in {filed.address}, nel comune di "
        f"{dossier.comune}."
    ]
    if filed.shared_system:
        lines.append("Poiché usa antenne già in esercizio, è valutato tutto il sistema (linee guida, Allegato 1).")
    if dossier.requested_on:
        answer = f"sono pervenute il {format_date(day)}" if (day := dossier.resubmitted_on) else "non sono pervenute"
        lines.append(f"Le integrazioni chieste il {format_date(dossier.requested_on)} {answer}.")
    lines.append("La valutazione si basa sui dati dichiarati dal gestore e su quelli del catasto degli impianti.")
    return "\n\n".join(lines)


def _peak(forecast: Forecast) -> str:
    worst = verdict_of(forecast).worst
    return (
        f"il valore più alto rispetto a quello applicabile si trova in {where(worst)}: {field_text(worst.e_vm)} V/m "
        f"contro {threshold_text(worst.check)} V/m (indice {index_text(worst.index)})"
    )


def assessment(forecast: Forecast, measurement: Evaluation | None) -> str:
    """The drafted assessment: the forecast's peak, any variant's, and whether the law is met."""
    decisive = forecast.decisive
    lines = [f"Con la configurazione presentata, {_peak(forecast)}."]
    if decisive != forecast:
        why = "evitare il superamento" if forecast.outcome == ForecastOutcome.OVER else "minimizzare l'esposizione"
        if any(change.held_to for change in decisive.inputs.changes):
            why = "rispettare i vincoli in vigore sull'impianto"
        lines.append(f"Per {why} è stata valutata una configurazione modificata, con la quale {_peak(decisive)}.")
    if decisive.outcome != ForecastOutcome.OVER:
        lines.append("Nei luoghi valutati la previsione rispetta i valori di legge.")
    elif measurement is None:
        lines.append("La previsione supera i valori di legge.")
    else:
        lines.append("La previsione supera i valori di legge, ma le misure eseguite sul posto li rispettano.")
    return "\n\n".join(lines)


def cautions(forecast: Forecast, measurement: Evaluation | None) -> list[str]:
    """What a parere always says, whatever the technician writes, besides the verdict's own reservations."""
    inputs, found = forecast.inputs, []
    if measurement:
        found.append(
            f"Le misure del {format_date(measurement.campaign.day)}, eseguite con l'impianto in funzione nei punti in "
            "cui è previsto il superamento, rispettano i valori di legge e prevalgono sulla previsione."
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
