"""The Celery application. Its messages carry no work, only a call to look at the job table."""

from typing import Any

from celery import Celery
from celery.signals import beat_init
from django.conf import settings

app = Celery("dm381")
app.add_defaults(
    lambda: {
        "broker_url": settings.REDIS_URL or "memory://",
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_transport_options": {"socket_connect_timeout": 2, "max_retries": 1},
        "task_ignore_result": True,
        "timezone": settings.TIME_ZONE,
        "worker_hijack_root_logger": False,
        "worker_prefetch_multiplier": 1,
    }
)


@app.task(name="dm381.run_next_job")
def run_next_job() -> None:
    """One job, then a new message if more are waiting, so that a worker can stop between two jobs."""
    from apps.jobs import runner

    if runner.run_next() and runner.waiting().exists():
        run_next_job.delay()


@app.task(name="dm381.run_chore")
def run_chore(name: str) -> None:
    from apps.jobs import registry

    registry.chores()[name][1]()


@beat_init.connect
def schedule_chores(sender: Any, **kwargs: Any) -> None:
    from apps.jobs import registry

    for name, (every, _chore) in registry.chores().items():
        options = {"expires": max(every.total_seconds(), 600)}  # It may have to wait behind the parts of a batch.
        sender.scheduler.add(name=name, task=run_chore.name, schedule=every, args=[name], options=options)
        run_chore.apply_async([name], **options)
