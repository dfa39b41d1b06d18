"""How a page learns of the jobs that change what it shows.

A page that read its rows first could miss a job that ends in between: it would show the old rows, and no progress bar
to reload it. `follows_jobs` reads the jobs before the view starts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from django.db.models import Model
from django.http import HttpResponseBase

from apps.accounts.access import UserRequest
from apps.jobs.models import Job


@dataclass(frozen=True)
class PageJobs:
    """The jobs about a page's subject as they stood before the page read anything else."""

    newest_first: list[Job]

    def latest(self, kind: str | None = None) -> Job | None:
        """The last job asked for, of this kind or of any."""
        return next((job for job in self.newest_first if kind in (None, job.kind)), None)


class FollowingRequest(UserRequest):
    """The request that a view behind `follows_jobs` receives."""

    jobs: PageJobs


def follows_jobs(
    subject_of: Callable[[int], Model | None],
) -> Callable[[Callable[[FollowingRequest, int], HttpResponseBase]], Callable[..., HttpResponseBase]]:
    """Give a view `request.jobs`, about the row that `subject_of` finds from the address's `pk`.

    The view still has to check that the user may see that row.
    """

    def decorate(view: Callable[[FollowingRequest, int], HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def following(request: FollowingRequest, pk: int) -> HttpResponseBase:
            subject = subject_of(pk)
            request.jobs = PageJobs(list(Job.objects.about(subject).defer("params", "items")) if subject else [])
            return view(request, pk)

        return following

    return decorate
