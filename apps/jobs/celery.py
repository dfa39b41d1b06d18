"""The Celery application. Its messages carry no work, only a call to look at the job table.

What this assumes of Celery and Kombu 5.7:
- A message is acknowledged just before its task runs, and is not redelivered if the worker dies. The job's lease
  recovers it.
- A fetched but unacknowledged message is redelivered after Redis's visibility timeout, an hour by default. Nothing
  waits for it, the late copy is harmless, and no task has an ETA.
- By default, publishing retries when the broker is down and waits for ever on a silent one. Here it times out, and the
  sweep calls the workers again.
- Beat's periodic tasks would queue behind other work, so beat runs the chores itself. Two beats are safe.
- Workers have been reported to stop consuming after Redis restarts (https://github.com/celery/celery/issues/8030),
  unless gossip, mingle and heartbeats are off. docker-compose.yml turns them off.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import Celery, beat, signals
from django.conf import settings

from apps.jobs import chores, limits

MAX_WAKE_UPS = 32

app = Celery("dm381")


def _configuration() -> dict[str, Any]:
    return {
        "beat_scheduler": f"{__name__}:ChoreScheduler",
        "broker_url": settings.REDIS_URL or "memory://",
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        # A request that starts a job must not wait for a broker that is down or silent.
        "broker_transport_options": {"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0},
        "task_ignore_result": True,
        "task_publish_retry": False,
        "task_time_limit": limits.longest_turn_seconds(),
        "timezone": settings.TIME_ZONE,
        "worker_cancel_long_running_tasks_on_connection_loss": False,
        "worker_prefetch_multiplier": 1,
    }


app.add_defaults(_configuration)


@signals.setup_logging.connect
def keep_djangos_logging(**kwargs: Any) -> None:
    """Keep Django's log handlers: Celery leaves them alone when this signal has a receiver."""


def wake(count: int) -> None:
    """Call `count` workers. Calls that nobody has taken yet count too, so they do not pile up in Redis."""
    with app.producer_or_acquire() as producer:
        unanswered = producer.channel.queue_declare(app.conf.task_default_queue).message_count
        for _ in range(min(count, MAX_WAKE_UPS - unanswered)):
            run_next_job.apply_async(producer=producer, time_limit=None)  # The worker's limit, not the sender's.


@app.task(name="dm381.run_next_job")
def run_next_job() -> None:
    """Take one turn at a job, then send a new message if more is waiting, so that a worker can stop between turns."""
    from apps.jobs import runner
    from apps.jobs.dispatch import wake_workers
    from apps.jobs.models import Job

    if runner.run_next() and Job.objects.waiting().exists():
        wake_workers()


class ChoreScheduler(beat.Scheduler):
    """The scheduler with which beat runs the chores itself.

    It touches its `--schedule` file while none is stuck, for a health check to read.
    """

    def __init__(self, *args: Any, schedule_filename: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sign_of_life = Path(schedule_filename)
        self.clock = chores.Clock()

    def tick(self, *args: Any, **kwargs: Any) -> float:
        self.clock.tick()
        if not self.clock.is_stuck():
            with suppress(OSError):  # The health check then fails, but the mail still goes.
                self.sign_of_life.touch()
        return chores.TICK_SECONDS
