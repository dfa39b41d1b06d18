"""A job that ends while its page is being built: the page shows the result, and not the state before it."""

import io
import re
from pathlib import Path

from django.db import connection

import apps
from apps.campaigns.models import Evaluation
from apps.campaigns.services import logs
from apps.campaigns.services.evaluations import request_evaluation
from apps.jobs.runner import run_all
from tests.campaigns.builders import add_point, make_campaign
from tests.campaigns.survey_builders import school, table


def opened_as_the_job_ends(client, row):
    """The waiting jobs are carried out just before the page first asks about them."""
    waiting = [run_all]

    def overtaken(execute, sql, *arguments):
        if "jobs_job" in sql and waiting:
            waiting.pop()()
        return execute(sql, *arguments)

    with connection.execute_wrapper(overtaken):
        page = client.get(row.get_absolute_url())
    assert not waiting
    return page


def test_an_imported_log(world, login):
    campaign, point = school(world)
    logs.request_import(world.tecnico, campaign, io.BytesIO(table([2.0] * 20)), "aula.csv", point=point)
    assert "aula.csv" in opened_as_the_job_ends(login(world.tecnico), campaign).text


def test_an_evaluation(world, login):
    campaign = make_campaign(world)
    add_point(world, campaign, "Casa", "dwelling", {1.1: 1.5, 1.9: 1.5})
    request_evaluation(world.tecnico, campaign)
    assert opened_as_the_job_ends(login(world.tecnico), campaign).context["evaluation"] == Evaluation.objects.get()


def test_no_page_looks_up_a_row_s_jobs_by_itself():
    """`follows_jobs` reads them before the view starts; a query inside the view may come too late."""
    views = list(Path(apps.__path__[0]).glob("*/views/*.py"))
    assert views
    assert [path for path in views if re.search(r"\.about\(|latest_job\(", path.read_text())] == []
