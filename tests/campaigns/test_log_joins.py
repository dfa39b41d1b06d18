"""Several files of one point are judged as one series."""

import math
import random
import shutil
from datetime import timedelta

import pytest

from apps.campaigns.rules import log_joins
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import logs
from apps.campaigns.services.evaluations import evaluate
from tests.campaigns.builders import add_point
from tests.campaigns.survey_builders import fresh, make_instrument, school, table, timed_table, upload
from tests.formats.log_files import START

pytestmark = pytest.mark.django_db


def weighed(campaign):
    return gather(fresh(campaign)).evidence.logs


def test_the_worst_day_lies_across_two_files(world, login):
    campaign, point = school(world)
    halves = [1.0] * 120 + [16.0] * 120
    upload(world, campaign, table(halves[::-1], 360, START + timedelta(days=1)), "secondo.csv", point=point)
    first = upload(world, campaign, table(halves, 360), "primo.csv", point=point)
    evaluation = evaluate(world.tecnico, fresh(campaign))
    (means,) = evaluation.inputs.evidence.logs
    assert first.summary.result.day.e_vm == pytest.approx(math.sqrt((1 + 16**2) / 2))
    assert (means.name, means.max_24h_vm) == ("primo.csv e il file seguente", pytest.approx(16))
    assert evaluation.verdict == "exceeded" and evaluation.recheck() == []
    client = login(world.tecnico)
    assert "La serie intera, in 2 file" in client.get(first.get_absolute_url()).text
    assert "Uniti in una sola serie" in client.get(campaign.get_absolute_url()).text

    logs.delete_log(world.tecnico, first)
    assert [each.joined for each in weighed(campaign)] == [None]


def test_daily_files_raise_no_flag_for_being_days_after_the_campaign(world):
    campaign, point = school(world)
    for day in range(4):
        upload(world, campaign, table([2.0] * 240, 360, START + timedelta(days=day)), f"{day}.csv", point=point)
    assert gather(fresh(campaign)).evidence.flags == ()


@pytest.mark.parametrize("overlap", [0, 1, 25])
def test_files_cut_anywhere_give_what_the_whole_file_gives(world, overlap):
    """With gaps, repeated timestamps, and downloads that repeat the end of the one before."""
    chance, at, rows = random.Random(overlap), 0, []
    for index in range(900):
        at += chance.choice([0, 120, 120, 120, 120, 120, 240, 900 if index % 20 == 0 else 120])
        rows.append((at, 1 + index % 97 / 10))
    campaign, point = school(world)
    other = add_point(world, campaign, "Altro", "dwelling")
    whole = upload(world, campaign, timed_table(rows), "tutto.csv", point=other)
    inside_a_timestamp = next(index for index in range(500, 900) if rows[index][0] == rows[index - 1][0])
    for start, end in ((0, 300), (300 - overlap, inside_a_timestamp), (inside_a_timestamp - overlap, 900), (310, 350)):
        upload(world, campaign, timed_table(rows[start:end]), f"{start}.csv", point=point)
    (means,) = (each for each in weighed(campaign) if each.point == point.key)
    assert means.max_24h_vm is not None and means.joined.summary.result == whole.summary.result


@pytest.mark.parametrize(
    ("step_s", "after"),
    [(60, timedelta(minutes=10)), (60, timedelta(minutes=10, seconds=30)), (60, timedelta(hours=3)), (10, None)],
    ids=["other values at the same times", "samples in between", "a long pause", "another rate"],
)
def test_a_weak_file_that_is_no_continuation_never_dilutes_a_strong_one(world, step_s, after):
    campaign, point = school(world)
    upload(world, campaign, table([25.0] * 20), "forte.csv", point=point)
    upload(world, campaign, table([1.0] * 60, step_s, START + (after or timedelta(minutes=20))), "b.csv", point=point)
    assert [(each.max_6min_vm, each.joined) for each in weighed(campaign)] == [(25.0, None), (1.0, None)]


def test_two_probes_are_two_series(world):
    campaign, point = school(world)
    upload(world, campaign, table([2.0] * 20), "a.csv", point=point)
    second = upload(world, campaign, table([3.0] * 20, 60, START + timedelta(minutes=20)), "b.csv", point=point)
    assert len(weighed(campaign)) == 1
    second.probe = make_instrument(world, "S2")
    logs.save_log(world.tecnico, second)
    assert len(weighed(campaign)) == 2


def test_samples_are_read_once_and_the_cache_can_be_lost(world, settings, monkeypatch):
    campaign, point = school(world)
    upload(world, campaign, table([2.0] * 3), "a.csv", point=point)
    upload(world, campaign, table([4.0] * 3, 60, START + timedelta(minutes=3)), "b.csv", point=point)
    evaluation = evaluate(world.tecnico, fresh(campaign))
    assert evaluation.max_e_vm == pytest.approx(math.sqrt(10))
    with monkeypatch.context() as patch:
        patch.delattr(log_joins, "load_series")
        assert not is_stale(evaluation)
    shutil.rmtree(f"{settings.DATA_DIR}/cache")
    assert not is_stale(evaluation)
