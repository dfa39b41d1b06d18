"""The agency's policy, and what follows from it unasked: orphan files and old accesses go."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common import store
from apps.common.orphans import Narrowing, OrphanCollector
from apps.jobs.models import Job
from apps.privacy.models import Access, Erasure, PrivacyPolicy

FAILED_JOBS_KEEP_FILES = timedelta(days=7)
UPLOADS_END_WITHIN = timedelta(minutes=10)
DAYS_A_MONTH = 31

_NAME_NO_FILE = ("accounts.auditevent", "privacy.erasure", "catasto.building", "catasto.antennapattern")
"""The models whose JSON only tells of a file that once was, or is bulky geometry."""


def save_policy(actor: User, policy: PrivacyPolicy) -> PrivacyPolicy:
    """Save the retention periods and the public texts."""
    require(actor, Role.ADMINISTRATOR)
    return audit.save(actor, policy)


def _collector() -> OrphanCollector:
    recently = timezone.now() - FAILED_JOBS_KEEP_FILES
    resumable = Q(state__in=Job.PENDING) | (Q(finished_at__gte=recently) & ~Q(state=Job.State.DONE))
    narrowed: dict[str, Narrowing] = dict.fromkeys(_NAME_NO_FILE, lambda rows: rows.none())
    return OrphanCollector(narrowed | {"jobs.job": lambda jobs: jobs.filter(resumable)})


def collect_orphans() -> None:
    """Move the files that no row names to the bin. It is emptied only once the agency has saved its periods."""
    policy = PrivacyPolicy.objects.first()
    _collector().collect(timedelta(days=policy.bin_days) if policy else None)


def is_on_disk(sha256: str) -> bool:
    return store.path(sha256).exists() or (store.bin_folder() / sha256).exists()


def destroy_erased_files() -> None:
    """Delete the files of erased records. One that another record names is that record's too, and stays."""
    for erasure in Erasure.objects.exclude(files=[]):
        settled = set(erasure.files) - _collector().destroy(erasure.files, UPLOADS_END_WITHIN)
        with transaction.atomic():
            stored = audit.locked(erasure)
            stored.files = sorted(set(stored.files) - settled)
            stored.save(update_fields=["files"])


def forget_old_accesses() -> None:
    """Delete the logins and downloads that are older than the agency's period, if it has set one."""
    if months := PrivacyPolicy.current().accesses_months:
        Access.objects.filter(at__lt=timezone.now() - timedelta(days=months * DAYS_A_MONTH)).delete()
