import threading
from datetime import date, timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from apps.accounts.models import Gestore
from apps.compliance.errors import InputError
from apps.forecasts.services.batches import start_batch
from apps.jobs import chores, leases, limits, registry, runner
from apps.jobs.models import Job
from apps.jobs.registry import handler
from apps.jobs.services import cancel, enqueue, enqueue_batch, resume
from apps.jobs.tasks import remove_old_jobs, sweep
from tests.servers import wait_until


class Killed(BaseException):
    """Ends a worker the way a signal does: nothing gets to record it."""


@pytest.fixture
def hooks():
    """What happens while an item is being computed, by item. The handler stores one gestore for each."""
    during = {}

    @handler("test")
    def work(run):
        during.pop(run.item, lambda: None)()
        with run.saving():
            Gestore.objects.create(name=f"{run.params.get('prefix', '')}{run.item}")

    return during


def stored():
    return list(Gestore.objects.order_by("pk").values_list("name", flat=True))


def raising(error):
    def hook():
        raise error

    return hook


def starve_heartbeats():
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    sweep()


def expire_leases():
    """As the sweep of another process would."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(leases, "_held_here", set())
        starve_heartbeats()


def test_a_double_click_gives_one_job(world):
    first, second = (enqueue(world.tecnico, "test", world.site, "Prova") for _ in range(2))
    assert first == second != enqueue(world.tecnico, "test", world.site, "Prova", prefix="altro")


def test_a_batch_goes_on_past_a_bad_item_and_lists_it(world, hooks):
    hooks[2], hooks[3] = raising(InputError("manca la misura")), raising(ZeroDivisionError())
    batch = enqueue_batch(world.tecnico, "test", [1, 2, 3, 4], "Prova")
    runner.run_all()

    batch.refresh_from_db()
    assert (batch.state, batch.progress().percent, stored()) == ("done", 100, ["1", "4"])
    assert [(failure["item"], failure["detail"][:14]) for failure in batch.all_failures()] == [
        (2, "manca la misur"),
        (3, "Errore interno"),
    ]


def test_a_single_job_waits_for_one_item_of_a_batch_at_most(world, hooks):
    enqueue_batch(world.tecnico, "test", range(1, 601), "Prova")
    hooks[1] = lambda: enqueue(world.tecnico, "test", world.site, "Urgente", prefix="urgente ")
    for _ in range(3):
        runner.run_next()
    assert stored() == ["1", f"urgente {world.site.pk}", "2", "3"]


def test_a_cancelled_batch_resumes_where_it_stopped(world, hooks):
    batch = enqueue_batch(world.tecnico, "test", [1, 2, 3], "Prova")
    hooks[2] = lambda: cancel(world.tecnico, batch)
    runner.run_all()
    assert stored() == ["1"]

    resume(world.tecnico, batch)
    runner.run_all()
    assert (stored(), Job.objects.get(pk=batch.pk).state) == (["1", "2", "3"], "done")


def test_a_failed_job_can_run_again(world, hooks):
    job = enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = raising(InputError("manca la misura"))
    runner.run_all()
    assert Job.objects.get().state == "failed"

    resume(world.tecnico, job)
    runner.run_all()
    assert Job.objects.values_list("state", "failures").get() == ("done", [])


def test_a_worker_that_lost_its_lease_stores_nothing(world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = expire_leases
    runner.run_next()
    assert stored() == []

    runner.run_all()
    assert stored() == [str(world.site.pk)]


def test_an_item_that_kills_three_workers_fails_instead_of_looping(world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    for _ in range(3):
        hooks[world.site.pk] = raising(Killed())
        with pytest.raises(Killed):
            runner.run_next()
        expire_leases()
    runner.run_all()
    assert (Job.objects.get().state, stored()) == ("failed", [])


def test_a_double_click_is_recognised_in_parameters_that_json_rewrites(world):
    first, second = (enqueue(world.tecnico, "test", world.site, "Prova", days=(date(2020, 1, 1),)) for _ in range(2))
    assert first == second


def test_a_double_click_gives_one_batch(world, hooks):
    first, second = (enqueue_batch(world.tecnico, "test", [1, 2], "Prova") for _ in range(2))
    assert first == second != enqueue_batch(world.tecnico, "test", [3], "Prova")
    runner.run_all()
    assert stored() == ["1", "2", "3"]
    assert enqueue_batch(world.tecnico, "test", [1, 2], "Prova") != first


def test_a_part_gives_its_worker_back_when_its_turn_is_over(world, hooks, monkeypatch):
    monkeypatch.setattr(limits, "TURN_SECONDS", -1)
    enqueue_batch(world.tecnico, "test", range(1, 601), "Prova")
    runner.run_next()
    runner.run_next()
    assert stored() == ["1", "2"]
    assert Job.objects.waiting().values_list("done", "attempts").first() == (2, 0)


def test_cancel_and_resume_under_a_running_worker_store_the_item_once(world, hooks):
    job = enqueue(world.tecnico, "test", world.site, "Prova")

    def another_worker_overtakes():
        cancel(world.tecnico, job)
        resume(world.tecnico, job)
        runner.run_next()

    hooks[world.site.pk] = another_worker_overtakes
    runner.run_all()
    assert (stored(), Job.objects.get().state) == ([str(world.site.pk)], "done")


def test_a_starved_heartbeat_does_not_cost_this_process_its_job(world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = starve_heartbeats
    runner.run_next()
    assert stored() == [str(world.site.pk)]


def test_a_deadlock_is_tried_again_without_waiting_for_the_lease(transactional_db, world, hooks):
    enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = raising(OperationalError("deadlock detected"))
    runner.run_all()
    assert (stored(), Job.objects.get().state) == ([str(world.site.pk)], "done")


def test_an_item_that_hangs_fails_and_its_late_result_is_dropped(transactional_db, world, hooks, settings):
    settings.JOB_LEASE_SECONDS = settings.JOB_TIME_LIMIT_SECONDS = 0.3
    enqueue(world.tecnico, "test", world.site, "Prova")
    hooks[world.site.pk] = lambda: wait_until(Job.objects.waiting().exists, 20)
    runner.run_all()
    job = Job.objects.get()
    assert (job.state, stored()) == ("failed", [])
    assert "tempo massimo" in job.failures[0]["detail"]


def test_old_jobs_go_unless_a_page_or_a_result_needs_them(world, hooks):
    def finished(job):
        Job.objects.filter(pk=job.pk).update(state="done", finished_at=timezone.now() - timedelta(days=91))
        return job

    finished(enqueue(world.tecnico, "test", world.site, "Superata"))
    finished(enqueue_batch(world.tecnico, "test", [1, 2], "Vecchia"))
    last = finished(enqueue(world.tecnico, "test", world.site, "Ultima"))
    pending = enqueue_batch(world.tecnico, "test", [3], "In coda")
    assert world.impianto
    cited = start_batch(world.tecnico)
    assert start_batch(world.tecnico) == cited
    finished(cited.job)

    remove_old_jobs()
    assert set(Job.objects.filter(batch=None)) == {last, pending, cited.job}
    assert Job.objects.exclude(batch=None).count() == 2


def test_a_slow_chore_neither_runs_twice_at_once_nor_holds_up_the_others(monkeypatch):
    slow, quick, release = [], [], threading.Event()
    listed = {
        "slow": (timedelta(0), lambda: (slow.append(1), release.wait(30))),
        "quick": (timedelta(0), lambda: quick.append(1)),
    }
    monkeypatch.setattr(registry, "chores", lambda: listed)
    clock = chores.Clock()
    wait_until(lambda: clock.tick() or (len(quick) >= 3 and slow), 20)
    assert (slow, clock.is_stuck()) == ([1], False)
    monkeypatch.setattr(chores, "STUCK_SECONDS", 0)
    assert clock.is_stuck()
    release.set()
