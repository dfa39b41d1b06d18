"""The order of filing: a dossier is judged with those that were complete before it, and with any already approved."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, datetime

from django.db.models import Max

from apps.accounts.models import Agency
from apps.catasto.models import Configuration
from apps.compliance.errors import InputError
from apps.compliance.forecast import ForecastOutcome
from apps.dossiers.models import Dossier
from apps.dossiers.selectors.joint_filings import partners_of
from apps.forecasts.models import Forecast
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.inputs import Question, gather_proposal
from apps.forecasts.snapshots.inputs import Status
from apps.forecasts.snapshots.question import Scope
from apps.formats.values.dates import local_time

State = Dossier.State


def filed_later(configuration_id: int, others: Collection[int]) -> set[int]:
    """Of the `others`, the configurations whose dossiers yield to that of `configuration_id`.

    A dossier is complete from the day of its last filing, whenever that was typed. While documents are awaited it is
    not, and follows all that are. Joint filings come first (art. 44 c. 3), and none of their parts yields to another.
    A favourable parere holds its room whatever its turn.
    """
    if not Agency.current().order_of_filing:
        return set()
    rows = Dossier.objects.filter(configuration__in=[configuration_id, *others]).order_by()
    found = rows.values_list("pk", "configuration", "state").annotate(
        day=Max("versions__filed_on"), at=Max("versions__submitted_at"), last=Max("versions")
    )
    configurations = {pk: configuration for pk, configuration, *_rest in found}
    joint = partners_of(configurations)
    turns: dict[int, tuple[bool, bool, date, datetime, int]] = {}
    exempt = set()
    for pk, configuration, state, day, at, version in found:
        is_waiting = state == State.DOCUMENTS_REQUESTED
        turns[configuration] = (is_waiting, pk not in joint, day or local_time(at).date(), at, version)
        is_partner = any(configurations.get(each) == configuration_id for each in joint.get(pk, ()))
        exempt |= {configuration} if state in Dossier.APPROVED or is_partner else set()
    own = turns.get(configuration_id)
    return {pk for pk, turn in turns.items() if own and turn > own} - exempt


def crowded_out(forecast: Forecast) -> Iterator[Dossier]:
    """The earlier dossiers at other sites that pass without this forecast's applicant, and would fail with it.

    Their places are not all among its own, so its verdict does not tell. Approving it first would take their room.
    """
    inputs, applicant = forecast.inputs, forecast.inputs.applicant
    assert applicant
    pending = (each for each in inputs.emitters if each.status is Status.PENDING)
    earlier = [each.configuration_id for each in pending if not each.later and each.site_id != applicant.site_id]
    if not earlier or not Agency.current().order_of_filing:
        return
    standing_id = Configuration.objects.standing_for([applicant.configuration_id]).get().pk
    for dossier in Dossier.objects.filter(configuration__in=earlier, state__in=(*Dossier.WITH_ARPA, *Dossier.APPROVED)):
        if (latest := Forecast.objects.of(dossier.configuration).first()) is None:
            continue
        question = Question.behind(latest.decisive.inputs)
        question = replace(question, settings=replace(question.settings, scope=Scope.PENDING, screening=True))
        try:
            scene = gather_proposal(dossier.configuration_id, question)
            emitters = tuple(
                replace(each, spec=applicant.spec, later=True) if is_own else each
                for each in scene.inputs.emitters
                if (is_own := each.configuration_id == standing_id) or not each.later
            )
            results = compute(Scene(replace(scene.inputs, emitters=emitters), scene.shelf))
        except InputError:
            continue
        if results.fails_only_together and results.assessment.outcome is not ForecastOutcome.OVER:
            yield dossier
