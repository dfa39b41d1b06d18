"""A forecast as a parere's readers get it. Each function gives a copy, to be read like the forecast and never saved."""

import copy
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from apps.common.caching import remembered
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.models import Forecast, Prescription
from apps.forecasts.models.blobs import encoded
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.neutral_places import Relabelling, kind_of_place, plain_labels
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.places import FILED_KEY, kind_of
from apps.forecasts.snapshots.inputs import Emitter, Inputs, Status
from apps.forecasts.snapshots.results import Results


def with_labels(forecast: Forecast) -> Forecast:
    """The forecast for the authorities: a place that staff named has its neutral label beside the name."""
    return _with_variant(forecast, lambda each: _relabelled(each, keep_names=True))


def labels_only(forecast: Forecast) -> Forecast:
    """The forecast with a neutral label for each place that the applicant did not declare, and coarse receptors."""
    return _with_variant(forecast, _relabelled)


def without_plans(forecast: Forecast) -> Forecast:
    """`labels_only`, computed as if no competitor had any plan: no figure or position can then give one away.

    Its outcome may be milder than the real one.
    """
    return _with_variant(forecast, _without_plans)


def plans_of_others(inputs: Inputs) -> list[Emitter]:
    """The configurations of other gestori that are not on air."""
    own = inputs.applicant.gestore_id if inputs.applicant else None
    return [e for e in inputs.emitters if e.status in (Status.AUTHORISED, Status.PENDING) and e.gestore_id != own]


def withheld_names(forecast: Forecast) -> dict[str, str]:
    """Each name that the applicant may not read, with the label to use in its place, if there is one."""
    inputs, buildings = forecast.inputs, _buildings(forecast)
    labels, names = plain_labels(inputs, buildings), _names(inputs, buildings)
    found = {each.name: "" for each in inputs.readings} | {each.name: "" for each in plans_of_others(inputs)}
    found |= {names[key]: label for key, label in labels.items() if names[key] != label}
    known = [each.label for each in inputs.emitters if each not in plans_of_others(inputs)]
    known += [inputs.site.name, inputs.site.address, *(each.name for each in inputs.declared), *labels.values()]
    return {name: label for name, label in found.items() if not any(name in each for each in known)}


def withheld_places(forecast: Forecast) -> set[str]:
    """The names that staff or other applicants gave to the forecast's buildings, receptors and measured points."""
    inputs, buildings = forecast.inputs, _buildings(forecast)
    labels, names = plain_labels(inputs, buildings), _names(inputs, buildings)
    named = {names[key] for key, label in labels.items() if names[key] != label}
    return named | {each.name for each in inputs.readings} | {each.name for each in inputs.unjudged}


def without_positions(forecast: Forecast) -> Forecast:
    """The forecast with every receptor and measured point as coarsely placed as a parere's pages tell it."""
    rewrite = Relabelling(forecast.inputs, {}, {}, moves_all=True)
    return _copy(forecast, rewrite(forecast.inputs), rewrite(forecast.results))


def _with_variant(forecast: Forecast, shown: Callable[[Forecast], Forecast]) -> Forecast:
    copied = shown(forecast)
    copied.prescribed = Prescription(variant=shown(forecast.decisive)) if forecast.prescribed else None
    return copied


def _buildings(forecast: Forecast) -> list[dict[str, Any]]:
    return list(forecast.shelf.get(forecast.inputs.buildings))


def _names(inputs: Inputs, buildings: list[dict[str, Any]]) -> dict[str, str]:
    return {each["key"]: each["name"] for each in buildings} | {each.key: each.name for each in inputs.receptors}


def _relabelled(forecast: Forecast, *, keep_names: bool = False) -> Forecast:
    inputs, buildings = forecast.inputs, _buildings(forecast)
    labels, names = plain_labels(inputs, buildings), _names(inputs, buildings)
    if keep_names:
        labels = {key: label if names[key] == label else f"{label} ({names[key]})" for key, label in labels.items()}
    else:
        labels |= {e.key: f"{labels[e.key]}, {kind_of_place(e)}" for e in inputs.receptors if e.key in labels}
    rewrite = Relabelling(inputs, labels, names, is_exact=keep_names)
    digest = forecast.shelf.put([{**each, "name": labels[each["key"]]} for each in buildings])
    return _copy(forecast, replace(rewrite(inputs), buildings=digest), rewrite(forecast.results))


def _without_plans(forecast: Forecast) -> Forecast:
    """A place that another dossier declared tells of that dossier. It stays only if the applicant's field matters."""
    inputs, results, plans = forecast.inputs, forecast.results, plans_of_others(forecast.inputs)
    assert results.own
    own_share = tuple(each for each in results.allotments if each.allotment.is_applicant)
    matter = {row.key for row in results.own.places if row.worst.outcome is not ForecastOutcome.COMPLIANT}
    matter |= {row.key for row in results.own.places if row.near_worst}
    matter |= {each.peak.key or "" for each in own_share if each.peak}
    filed = {each.key for each in inputs.receptors if kind_of(each.key) == FILED_KEY} - matter
    known = replace(
        inputs,
        emitters=tuple(each for each in inputs.emitters if each not in plans),
        receptors=tuple(each for each in inputs.receptors if each.key not in filed),
        facts=tuple(each for each in inputs.facts if each.key not in filed),
        allotments=(),
    )
    if filed or any(not each.later for each in plans):
        kept = remembered(
            f"without-plans:{forecast.inputs_digest}",
            lambda: forecast.results_digest,
            lambda: encoded(compute(Scene(known, forecast.shelf)).to_stored()),
        )
        results = Results.from_json(json.loads(kept))
    known = replace(known, allotments=tuple(each.allotment for each in own_share))
    results = replace(results, with_pending=None, without_pending=None, allotments=own_share)
    return _relabelled(_copy(forecast, known, results))


def _copy(forecast: Forecast, inputs: Inputs, results: Results) -> Forecast:
    copied = copy.copy(forecast)
    copied.inputs, copied.results, copied.scene = inputs, results, Scene(inputs, forecast.shelf)
    copied.outcome, copied.gap_count = results.assessment.outcome.value, len(results.gaps)
    return copied
