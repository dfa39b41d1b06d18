"""How the installation is doing, as figures for a monitoring system."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Count, Max, Min, QuerySet
from django.utils import timezone

from apps.documents.models import MailAccount, Message
from apps.jobs import life_signs
from apps.jobs.models import Job
from apps.overview.selectors.backups import last_backup_at


@dataclass(frozen=True)
class Gauge:
    """One measure, as one value or as a value for each state."""

    name: str
    meaning: str
    value: float = 0
    by_state: dict[str, int] = field(default_factory=dict)


def _age(since: datetime | None) -> float:
    return max((timezone.now() - since).total_seconds(), 0) if since else 0


def _counts(rows: QuerySet[Job] | QuerySet[Message], states: list[str]) -> dict[str, int]:
    return dict.fromkeys(states, 0) | dict(rows.order_by().values_list("state").annotate(Count("pk")))


def gauges() -> Iterator[Gauge]:
    """The queue, the workers, the outbox and the backup."""
    yield Gauge("jobs", "Jobs, by state", by_state=_counts(Job.objects.filter(is_batch=False), Job.State.values))
    waiting = Job.objects.waiting().filter(batch=None).aggregate(at=Min("created_at"))["at"]
    yield Gauge("queue_age_seconds", "Age of the oldest waiting job that is no part of a batch", _age(waiting))
    busy = Job.objects.filter(state=Job.State.RUNNING).aggregate(at=Max("heartbeat_at"))["at"]
    worker = max(life_signs.latest(life_signs.WORKER), busy.timestamp() if busy else 0)
    yield Gauge("worker_seen_timestamp_seconds", "The last sign of life of any worker", worker)
    yield Gauge("clock_seen_timestamp_seconds", "The last sign of life of beat", life_signs.latest(life_signs.CLOCK))
    yield Gauge("outbox_messages", "Messages, by state", by_state=_counts(Message.objects.all(), Message.State.values))
    unsent = Message.objects.filter(state__in=Message.PENDING).aggregate(at=Min("created_at"))["at"]
    yield Gauge("outbox_age_seconds", "Age of the oldest message in the queue", _age(unsent))
    yield Gauge("outbox_troubled", "Messages that someone should look at", Message.objects.troubled().count())
    yield Gauge("mail_accounts_faulty", "Mail accounts that cannot be used", len(MailAccount.objects.faulty()))
    backup = last_backup_at()
    yield Gauge("backup_timestamp_seconds", "The last whole scheduled backup", backup.timestamp() if backup else 0)
