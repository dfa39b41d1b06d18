"""Erasures, the review of issued files, and the chores that keep to the retention periods."""

from datetime import timedelta

from apps.documents.models import Copy
from apps.jobs.registry import handler, periodic
from apps.jobs.runner import Run
from apps.privacy.models import Erasure
from apps.privacy.services import erasing, housekeeping, reviewing


@handler(erasing.ERASE)
def erase(run: Run) -> None:
    erasure = Erasure.objects.get(pk=run.item)
    erasing.carry_out(erasure, run.progress)
    with run.saving():
        run.produced(erasure)


@handler(reviewing.REVIEW)
def review(run: Run) -> None:
    reviewing.review_all([Copy.objects.get(pk=run.item)], run.kept.setdefault("records", {}))


@periodic(timedelta(minutes=15))
def destroy_erased_files() -> None:
    housekeeping.destroy_erased_files()


@periodic(timedelta(days=1))
def keep_to_the_periods() -> None:
    housekeeping.forget_old_accesses()
    housekeeping.collect_orphans()
