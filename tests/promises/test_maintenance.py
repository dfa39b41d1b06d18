"""What a maintainer does to the code must not disturb stored results, and what a forger does to them must show."""

import io
import json
from dataclasses import dataclass, field, replace

import pytest
from django.core.management import call_command

from apps.campaigns.models import Campaign
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.evaluations import evaluate
from apps.compliance.comparison import lasting_digest, says_the_same
from apps.compliance.errors import InputError
from apps.compliance.snapshot import Snapshot
from apps.compliance.versions import Correction
from apps.documents.rules.stored_results import compare_figures
from tests.campaigns import builders
from tests.promises.releases import RELEASES, read
from tests.promises.test_stored_data import frozen_evaluation


@dataclass(frozen=True)
class Line(Snapshot):
    source: str
    c: float
    title: str = ""
    margin: float | None = None


@dataclass(frozen=True)
class Result(Snapshot):
    lines: tuple[Line, ...]
    notes: tuple[str, ...] = ()
    totals: dict[str, float] = field(default_factory=dict)


STORED = {"lines": [{"source": "a", "c": 0.5, "title": "Prima"}, {"source": "b", "c": 0.25, "title": ""}], "notes": []}
FRESH = Result((Line("a", 0.5, "Dopo", 0.1), Line("b", 0.25, "", 0.2)), ("Una nota nuova.",), {"a": 0.75})


def compared(data, fresh=FRESH):
    return compare_figures(Result.from_json(data), data, fresh)


def test_new_fields_and_new_words_are_no_difference():
    assert compared(STORED) == []


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"c": 0.4}, "lines[0].c: archiviato 0,4, ricalcolato 0,5"),
        ({"source": "c"}, 'lines[0].source: archiviato "c", ricalcolato "a"'),
        ({"margin": 0.1}, "lines[1].margin: archiviato null, ricalcolato 0,2"),
    ],
)
def test_another_figure_another_owner_and_a_figure_struck_from_one_line_are(change, difference):
    assert compared(STORED | {"lines": [STORED["lines"][0] | change, STORED["lines"][1]]}) == [difference]


def test_a_digest_ignores_a_new_field_until_it_is_used():
    @dataclass(frozen=True)
    class Before(Snapshot):
        source: str
        c: float

    assert lasting_digest(Before("a", 0.5)) == lasting_digest(Line("a", 0.5)) != lasting_digest(Line("a", 0.5, "x"))


def test_inputs_differ_by_what_users_typed():
    assert not says_the_same(Line("a", 0.5, "Prima"), Line("a", 0.5, "Dopo"))
    assert not says_the_same(Result((Line("a", 0.5),)), Result(()))


def test_an_evaluation_older_than_a_field_of_its_inputs_is_current_in_the_list_and_for_issuing(world):
    evaluation = builders.evaluation(world)
    campaign = builders.campaign(world)
    assert evaluation.inputs_json.pop("technicians") and not is_stale(evaluation)
    assert not Campaign.objects.with_staleness().get().stale
    assert evaluate(world.tecnico, campaign) == evaluation


def exceeded():
    cases = read(RELEASES[0], "results")["evaluations"]
    case = next(each for each in cases if (each["findings"]["plan"] or {}).get("steps"))
    return frozen_evaluation(case, "1")


def test_a_new_citation_is_no_difference():
    evaluation = exceeded()
    evaluation.findings_json["plan"]["before"]["regime"]["acts"].pop()
    assert evaluation.recheck() == []


@pytest.fixture
def corrected(monkeypatch):
    """`corrected(concerns)` makes engine 1000 today's, with one correction. It finds 99 V/m at every point."""

    def correct(concerns, moves_figures=True):
        from apps.campaigns.rules.findings import judge

        def today(inputs):
            found = judge(inputs)
            return replace(found, points=tuple(replace(each, e_vm=99.0) for each in found.points))

        corrections = [Correction(1000, "Il campo era sottostimato.", concerns, moves_figures)]
        monkeypatch.setattr("apps.compliance.ENGINE_VERSION", "1000")
        monkeypatch.setattr("apps.campaigns.models.evaluations.judge", today)
        for module in ("evaluations", "campaigns"):
            monkeypatch.setattr(f"apps.campaigns.models.{module}.EVALUATION_CORRECTIONS", corrections)

    return correct


def test_a_result_that_a_later_engine_corrects_is_reported_with_the_reason_and_is_no_fault(world, corrected):
    evaluation = builders.evaluation(world)
    corrected(lambda inputs: True)
    out = io.StringIO()
    call_command("verify", "--only=results", "--json", stdout=out)
    report = json.loads(out.getvalue())
    assert (report["differences"], report["corrected"][0]["reasons"]) == ([], ["Il campo era sottostimato."])
    assert "ricalcolato 99" in report["corrected"][0]["figures"][0]
    call_command("verify", "--only=results", stdout=out)
    assert "CORRETTO IN SEGUITO" in out.getvalue() and "DIFFERENZA" not in out.getvalue()
    assert is_stale(evaluation) and Campaign.objects.with_staleness().get().stale


def test_a_correction_excuses_only_earlier_results_that_it_concerns(corrected):
    corrected(lambda inputs: False)
    assert exceeded().recheck()
    corrected(lambda inputs: True)
    newer = exceeded()
    newer.engine_version = "1000"
    assert newer.recheck() and not exceeded().recheck()


def test_no_correction_excuses_a_row_that_disagrees_with_itself(corrected):
    corrected(lambda inputs: True)
    forged = exceeded()
    forged.verdict = "compliant"
    assert forged.recheck() == ["L'esito negli elenchi non è quello dei risultati salvati."]


def test_inputs_that_a_later_engine_refuses_are_a_correction_too(corrected, monkeypatch):
    def refuse(inputs):
        raise InputError("Manca un fattore.")

    corrected(lambda inputs: True)
    monkeypatch.setattr("apps.campaigns.models.evaluations.judge", refuse)
    assert exceeded().verify() == ([], ("Il campo era sottostimato.",), ("Manca un fattore.",))


def test_a_correction_that_keeps_the_old_rule_excuses_nothing_and_says_why_the_result_is_stale(corrected):
    corrected(lambda inputs: True, moves_figures=False)
    assert exceeded().recheck() and "Il campo era sottostimato." in exceeded().why_stale


def test_a_forged_cut_shows_in_every_evaluation_of_the_first_release():
    cases = [each for each in read(RELEASES[0], "results")["evaluations"] if each["findings"]["plan"]]
    for case in cases:
        case["findings"]["plan"]["cuts"][0]["factor"] = 0.9995
    assert len(cases) > 20 and all(frozen_evaluation(case, "1").recheck() for case in cases)
