"""Recording which issued files carry personal data. The files themselves are only read."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import STAFF
from apps.compliance.errors import InputError
from apps.documents.models import Copy
from apps.jobs.models import Job
from apps.jobs.services import enqueue_batch
from apps.privacy.models import FileReview
from apps.privacy.selectors import issued_files
from apps.privacy.selectors.holdings import Holding

REVIEW = "privacy.review"


def request_review(actor: User) -> Job:
    """Start the batch that reads every issued file that has not been read yet."""
    require(actor, *STAFF)
    ids = list(issued_files.unreviewed().order_by("document__site_id", "pk").values_list("pk", flat=True))
    if not ids:
        raise InputError(_("Tutti i file emessi sono già stati esaminati."))
    return enqueue_batch(actor, REVIEW, ids, _("Ricerca di dati personali in %s file emessi") % len(ids))


def review_all(copies: Iterable[Copy], read: dict[int | None, list[Holding]] | None = None) -> None:
    """Read these files and store what each carries. `read` keeps each site's records for another call."""
    read = {} if read is None else read
    for copy in copies:
        site_id = copy.document.site_id
        if site_id not in read:
            read[site_id] = issued_files.records_around(site_id)
        FileReview.objects.bulk_create([issued_files.review_of(copy, read[site_id])], ignore_conflicts=True)
