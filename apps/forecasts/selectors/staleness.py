"""Whether the catasto still says what a forecast froze, and what has changed if not."""

from collections.abc import Iterator
from dataclasses import replace

from apps.catasto.display.place_facts import facts_text
from apps.compliance.comparison import says_the_same
from apps.compliance.errors import InputError
from apps.compliance.versions import current_versions
from apps.forecasts.models import Forecast
from apps.forecasts.rules.corrections import FORECAST_CORRECTIONS
from apps.forecasts.selectors.inputs import Question, gather_proposal, gather_site
from apps.forecasts.snapshots.inputs import Emitter, Inputs, Status


def changes_since(forecast: Forecast) -> list[str]:
    """What would now be computed differently, in Italian; empty if nothing. It names other gestori's impianti."""
    if forecast.engine_version not in current_versions(FORECAST_CORRECTIONS):
        return [
            "È cambiata la versione del motore di calcolo.",
            *(each.reason for each in forecast.later_corrections()),
        ]
    old = forecast.inputs
    question = Question.behind(old)
    try:
        if forecast.configuration_id:
            new = gather_proposal(forecast.configuration_id, question).inputs
        else:
            new = gather_site(forecast.site_id, question).inputs
    except InputError as error:
        return [str(error)]
    if says_the_same(old, new):
        return []
    changes = [*_emitters(old, new), *_facts(old, new), *_surroundings(old, new)]
    return changes or ["Sono cambiati alcuni dati descrittivi del catasto."]


def _emitters(old: Inputs, new: Inputs) -> Iterator[str]:
    before, after = ({each.configuration_id: each for each in inputs.emitters} for inputs in (old, new))
    for pk, now in after.items():
        was = before.get(pk)
        if was is None:
            what = "Nuova istanza" if now.status is Status.PENDING else "Nuovo impianto da considerare"
            yield f"{what}: {now.label}."
        elif was.status is not now.status:
            yield f"{now.label} ora risulta: {now.status.label.lower()}."
        elif was.later != now.later:
            yield f"È cambiato l'ordine di precedenza rispetto a {now.label}."
        elif (was.power_factor, was.ordered_factor) != (now.power_factor, now.ordered_factor):
            yield f"È cambiata la limitazione di potenza di {now.label}."
        elif _radio(was) != _radio(now) or _patterns(was, old) != _patterns(now, new):
            yield f"Sono cambiati i dati radio o la posizione di {now.label}."
    for pk in sorted(before.keys() - after.keys()):
        yield f"Non è più da considerare: {before[pk].label}, {before[pk].status.label.lower()}."


def _facts(old: Inputs, new: Inputs) -> Iterator[str]:
    """Places are told by name, since an import gives them new keys."""
    before, after = ([replace(each, key="") for each in inputs.facts] for inputs in (old, new))
    changed = [each for each in after if each not in before]
    for each in changed:
        yield f"È cambiato ciò che si sa di «{each.name}»: {facts_text(each.facts)} ({each.basis.label.lower()})."
    for each in before:
        if each not in after and all(each.name != other.name for other in changed):
            yield f"Di «{each.name}» non risulta più: {facts_text(each.facts)}."


def _radio(emitter: Emitter) -> Emitter:
    return replace(emitter, name="", gestore_name="")


def _patterns(emitter: Emitter, inputs: Inputs) -> dict[int, str | None]:
    return {pk: inputs.patterns.get(str(pk)) for pk in emitter.spec.pattern_ids}


def _surroundings(old: Inputs, new: Inputs) -> Iterator[str]:
    for names, text in (
        (("restrictions",), "Sono cambiate le limitazioni o le prescrizioni dell'impianto."),
        (("near_field_model",), "Ora i luoghi vicini alle antenne sono valutati anche in campo vicino."),
        (("site",), "Sono cambiati i dati del sito."),
        (("allotments",), "Sono cambiate le quote degli operatori mobili, o gli impianti che vi sono contati."),
        (("buildings",), "Sono cambiati gli edifici."),
        (("receptors",), "Sono cambiati i ricettori, i punti di misura o i luoghi dichiarati."),
        (("terrain", "datum", "ground_m"), "Sono cambiate le quote del suolo."),
        (("readings", "past", "unjudged"), "Sono cambiate le misure del campo di fondo."),
        (("options", "neighbour_radius_m"), "Sono cambiate le impostazioni dell'agenzia."),
    ):
        if any(getattr(old, name) != getattr(new, name) for name in names):
            yield text
