"""PDFs are rendered with no transaction open, and used only if nothing that they print has changed meanwhile."""

import pytest
from django.db import connection

from apps.accounts.models import Agency
from apps.campaigns.services.reports import issue_report
from apps.common.errors import ConflictError
from apps.documents.models import Copy, Counter, Document, Kind
from apps.documents.services.issuing import MOST_RENDERS_UNLOCKED, issue
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.services.pareri import issue_parere
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from apps.risanamenti.services import issuing
from apps.risanamenti.services.cases import archive_case
from tests.campaigns.survey_builders import evaluated
from tests.documents.builders import stored_document
from tests.dossiers import builders as dossiers
from tests.pdfs import stand_in
from tests.risanamenti.builders import copy_of, fresh, opened
from tests.world import World


class Renderer:
    """Stands in for WeasyPrint. Each of `meanwhile` is another user's action, during one unlocked render."""

    def __init__(self):
        self.locked, self.meanwhile = [], []

    def __call__(self, page, images, data=None):
        self.locked.append(connection.in_atomic_block)
        if self.meanwhile and not connection.in_atomic_block:
            self.meanwhile.pop()()
        return stand_in(page, images, data)


@pytest.fixture
def world(transactional_db):
    return World()


@pytest.fixture
def renderer(monkeypatch):
    monkeypatch.setattr("apps.documents.services.issuing.render_pdf", renderer := Renderer())
    return renderer


@pytest.mark.parametrize("by_job", [False, True])
def test_each_copy_of_a_risanamento_is_rendered_once_and_unlocked(world, renderer, monkeypatch, by_job):
    round = opened(world)
    monkeypatch.setattr(issuing, "MOST_GESTORI_AT_ONCE", 0 if by_job else 4)
    assert isinstance(issuing.request_issue(world.responsabile, round, issuing.Request.of(round)), Job) == by_job
    run_all()
    assert renderer.locked == [False] * 9
    assert [(each.kind, each.number) for each in Document.objects.order_by("pk")] == [
        ("report", 1),
        ("order", 1),
        ("proceedings", 1),
    ]
    assert all(copy.code in copy_of(copy.document, copy.gestore)[0] for copy in Copy.objects.all())
    assert fresh(round).editions.count() == 1
    assert not Job.objects.exclude(state=Job.State.DONE).exists()


def test_a_parere_and_a_rapporto_are_rendered_once_and_unlocked(world, renderer):
    dossier = dossiers.make_dossier(world)
    working = working_parere(dossier)
    issue_parere(world.responsabile, dossier, working.draft.version, working.decisive.pk)
    issue_report(world.responsabile, evaluated(world).evaluation)
    assert renderer.locked == [False] * 5


def test_a_number_taken_meanwhile_is_not_printed(world, renderer, make_act):
    renderer.meanwhile = [lambda: stored_document(world)]
    document = issue(world.responsabile, make_act())
    assert (document.number, renderer.locked) == (2, [False, False])
    assert "N. RT 2/" in copy_of(document)[0]


def test_what_changed_meanwhile_is_printed_as_it_now_is(world, renderer, make_act):
    renderer.meanwhile = [Agency(pk=1, name="Nuovo nome").save]
    assert "Nuovo nome" in copy_of(issue(world.responsabile, make_act()))[0]


def test_a_step_that_is_no_longer_allowed_issues_nothing(world, renderer):
    round = opened(world)
    renderer.meanwhile = [lambda: archive_case(world.tecnico, round.case, "Aperto per errore.")]
    with pytest.raises(ConflictError, match="chiuso"):
        issuing.issue_round(world.responsabile, round, issuing.Request.of(round))
    assert not Document.objects.exists()
    assert not Counter.objects.filter(last__gt=0).exists()


def test_one_that_is_always_overtaken_ends_under_the_lock(world, renderer, make_act):
    renderer.meanwhile = [lambda: stored_document(world, Kind.REPORT)] * 10
    assert issue(world.responsabile, make_act()).number == MOST_RENDERS_UNLOCKED + 1
    assert renderer.locked == [False] * MOST_RENDERS_UNLOCKED + [True]
