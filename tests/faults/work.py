"""The product's real work, for a fault to interrupt, and what must be true of it afterwards."""

import io
from collections import Counter

from django.core.management import call_command

from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.services.evaluations import evaluate, request_evaluations
from apps.documents.models import Document
from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.risanamenti.models import Edition
from apps.risanamenti.services import issuing
from apps.risanamenti.services.cases import open_case
from tests.campaigns.builders import add_point, make_campaign
from tests.cases import CASE_1


def campaigns(world, count):
    """Measured and not yet evaluated."""
    made = [make_campaign(world, site=world.site) for _ in range(count)]
    for campaign in made:
        add_point(world, campaign, broadband={1.1: 2.0, 1.9: 2.1})
    return made


def start_batch(world, made):
    """No message is sent for a job that this process queues: the sweep finds it."""
    return request_evaluations(world.tecnico, Campaign.objects.filter(pk__in=[each.pk for each in made]))


def round_to_issue(world):
    """The guideline's first case, ready for its report and its order."""
    campaign = make_campaign(world)
    add_point(world, campaign, place=CASE_1.place, rows=CASE_1.rows)
    return open_case(world.tecnico, evaluate(world.tecnico, campaign)).last_round()


def issue_request(round):
    seen = issuing.Request.of(round, reason="Strumenti controllati")
    body = {"evaluation": seen.evaluation_id, "version": seen.round_version, "reason": seen.reason}
    return f"risanamento-rounds/{round.pk}/issue", body


def start_issuing(world, round):
    """The job that issues a crowded site's acts."""
    request = issuing.Request.of(round, reason="Strumenti controllati")
    return enqueue(world.responsabile, issuing.ISSUE, round, "Emissione", **vars(request))


def assert_sound(installation, *, evaluated=(), issued=()):
    """No job lost or stuck, no result or document twice, no gap in the numbers, no row without its file."""
    installation.settle()
    assert list(Job.objects.exclude(state="done", failures=[]).values_list("label", "state", "failures")) == []
    assert all(job.progress().done == job.total for job in Job.objects.filter(batch=None))
    stored = Evaluation.objects.filter(campaign__in=evaluated).values_list("campaign", flat=True)
    assert sorted(stored) == sorted(campaign.pk for campaign in evaluated)
    assert [round.editions.count() for round in issued] == [1] * len(issued)

    editions = Edition.objects.count()
    assert Counter(Document.objects.values_list("kind", flat=True)) == Counter(
        report=editions, order=editions, proceedings=editions
    )
    for kind, year in set(Document.objects.values_list("kind", "year")):
        numbers = sorted(Document.objects.filter(kind=kind, year=year).values_list("number", flat=True))
        assert numbers == list(range(1, len(numbers) + 1))
    call_command("verify", stdout=io.StringIO())
