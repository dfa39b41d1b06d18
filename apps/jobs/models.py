"""The job table is the queue. A broker's message only wakes a worker, so losing or repeating one is harmless."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore, User
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge


class JobQuerySet(VisibleQuerySet["Job"]):
    search_fields = ("label",)

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(gestore=gestore)

    def pending(self) -> Self:
        return self.filter(state__in=Job.PENDING)

    def waiting(self) -> Self:
        """The jobs that a worker may take, oldest first."""
        return self.filter(state=Job.State.QUEUED, is_batch=False).order_by("pk")

    def about(self, subject: models.Model) -> Self:
        """The jobs about `subject`. A page gets them through `apps.jobs.following`."""
        return self.filter(subject=Job.subject_of(subject))


@dataclass(frozen=True)
class Progress:
    """How far a job has come: the items done, out of how many, and a percentage."""

    done: int
    total: int
    percent: int


class Job(models.Model):
    """A piece of background work: one handler applied to `items` in turn.

    A batch is a row that no worker takes, whose `parts` hold the items.
    """

    class State(models.TextChoices):
        """Where a job stands, from queued to ended."""

        QUEUED = "queued", _("In coda")
        RUNNING = "running", _("In corso")
        DONE = "done", _("Concluso")
        FAILED = "failed", _("Non riuscito")
        CANCELLED = "cancelled", _("Annullato")

    PENDING = (State.QUEUED, State.RUNNING)
    TONES = {"queued": "info", "running": "info", "done": "ok", "failed": "bad", "cancelled": "neutral"}

    kind = models.CharField(_("tipo"), max_length=60)
    label = models.CharField(_("descrizione"), max_length=200)
    subject = models.CharField(max_length=100, blank=True, db_index=True)
    params = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    items = models.JSONField(default=list)
    is_batch = models.BooleanField(default=False)
    batch = models.ForeignKey("self", models.CASCADE, null=True, related_name="parts")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("avviato da"))
    gestore = models.ForeignKey(Gestore, models.PROTECT, null=True, related_name="+")  # who else may follow it
    created_at = models.DateTimeField(_("avviato il"), default=timezone.now)

    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.QUEUED)
    total = models.PositiveIntegerField(default=1)
    done = models.PositiveIntegerField(default=0)
    item_percent = models.PositiveSmallIntegerField(default=0)
    message = models.CharField(max_length=200, blank=True)
    failures = models.JSONField(default=list)  # {"item", "detail"} for each item that gave no result
    result_id = models.BigIntegerField(null=True)
    result_url = models.CharField(max_length=300, blank=True)
    finished_at = models.DateTimeField(_("concluso il"), null=True)

    lease = models.UUIDField(null=True)  # Only the worker that holds it may store a result.
    heartbeat_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)  # at the current item

    objects = JobQuerySet.as_manager()

    class Meta:
        verbose_name = _("elaborazione")
        verbose_name_plural = _("elaborazioni")
        ordering = ("-pk",)
        indexes = [models.Index(fields=["state", "id"], name="job_by_state")]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @staticmethod
    def subject_of(subject: models.Model) -> str:
        return f"{subject._meta.label_lower}:{subject.pk}"

    @property
    def is_pending(self) -> bool:
        return self.state in self.PENDING

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), self.TONES[self.state])

    def progress(self) -> Progress:
        done = (self.parts.aggregate(done=models.Sum("done"))["done"] or 0) if self.is_batch else self.done
        return Progress(done, self.total, min(100, (100 * done + self.item_percent) // max(self.total, 1)))

    def all_failures(self) -> list[dict[str, Any]]:
        lists = self.parts.order_by("pk").values_list("failures", flat=True) if self.is_batch else [self.failures]
        return [failure for failures in lists for failure in failures]
