"""Every place that stores a result stores its notes as codes."""

import dataclasses
from collections.abc import Mapping

from apps.campaigns.models import Evaluation, Log
from apps.compliance import engine_notes
from apps.compliance.notes import Note
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.risanamenti.models import Edition, Proposal
from tests.campaigns import builders as campaigns
from tests.campaigns import survey_builders as surveys
from tests.forecasts import builders as forecasts
from tests.risanamenti import builders as risanamenti


def notes_in(value):
    if isinstance(value, Note):
        return [value] if value else []
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        value = list(value.values())
    return [note for item in value for note in notes_in(item)] if isinstance(value, tuple | list) else []


def assert_all_coded(*results):
    for result in results:
        notes = notes_in(result)
        assert notes and [note for note in notes if not note.code] == [], type(result)


def test_an_evaluation_a_proposal_and_an_edition(world):
    powers_w = {"Radio A": 1000.0}
    rows = (("Radio A", 89, 25.0), (None, 100, 1.0))
    campaign = risanamenti.measured(world, rows=rows, powers_w=powers_w, instruments=())
    campaigns.add_point(world, campaign, "Vuoto")
    round = risanamenti.opened(world, campaign)
    risanamenti.issue(world, round, reason="Le misure valgono ugualmente.")
    risanamenti.agreed(world, risanamenti.adopt(world, round))
    evaluation, edition = Evaluation.objects.get(), Edition.objects.get()
    assert_all_coded(evaluation.inputs, evaluation.findings, Proposal.objects.get().plan, edition.plan, edition.basis)
    assert evaluation.findings.points[1].is_empty


def test_a_log(world):
    surveys.upload(world, campaigns.make_campaign(world), surveys.table([1.0] * 8).split(b"\n", 1)[1])
    assert_all_coded(Log.objects.get().summary)


def test_a_forecast_which_then_shows_a_new_wording(world, monkeypatch):
    forecasts.make_configuration(world, pattern=None)
    pk = forecasts.proposal(world).pk
    forecast = Forecast.objects.get(pk=pk)
    assert_all_coded(forecast.inputs, forecast.results.assessment, forecast.results.gaps)
    monkeypatch.setattr(engine_notes.NO_TERRAIN, "wording", "Terreno ignoto.")
    assert "Terreno ignoto." in verdict_of(Forecast.objects.get(pk=pk)).notes
