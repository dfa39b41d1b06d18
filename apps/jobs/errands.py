"""Slow work that a request needs for its own answer: a worker does it, while the request waits.

A client that knows nothing of jobs gets the answer, or the refusal, that the request itself would have given. A browser
gets the job's page after a few seconds, and an API client that sends `Prefer: respond-async` gets the job at once.
"""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, cast

from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, models
from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.functional import Promise
from rest_framework.request import Request

from apps.accounts.access import UserRequest
from apps.accounts.models import User
from apps.common.downloads import file_response
from apps.common.errors import ConflictError, StaleRecordError, message_of
from apps.compliance.errors import InputError
from apps.jobs import dispatch, limits, parcels, runner
from apps.jobs.api import accepted
from apps.jobs.models import Job
from apps.jobs.registry import handler
from apps.jobs.runner import Run
from apps.jobs.services import enqueue

T = TypeVar("T")
AnyRequest = UserRequest | Request

BROWSER_SECONDS = 15.0
UNCLAIMED_SECONDS = 20.0
"""After this long with no worker free, a request that cannot be told to come back does the job itself."""
POLL_SECONDS = 0.1
JOB_PARAMETER = "job"
REFUSALS: dict[str, type[Exception]] = {
    "denied": PermissionDenied,
    "absent": Http404,
    "conflict": ConflictError,
    "input": InputError,
}


class MadeFile(NamedTuple):
    """A file that is made on request and is not stored, such as a draft or an export."""

    data: bytes
    filename: str
    content_type: str
    inline: bool = False

    def response(self) -> FileResponse:
        return file_response(self.data, self.filename, self.content_type, inline=self.inline)


@dataclass(frozen=True)
class Errand(Generic[T]):
    """A function `(actor, subject, **params)` that a request has a worker call. The app's `tasks.py` registers it.

    `params` are JSON. With `atomic`, such as `transaction.atomic`, the function's writes commit with the job's end.
    """

    kind: str
    label: str | Promise
    function: Callable[..., T]
    atomic: Callable[[Callable[[], None]], Callable[[], None]] | None = None

    def register(self) -> None:
        handler(self.kind)(self._carry_out)

    def ask(self, request: AnyRequest, subject: models.Model, *, is_slow: bool = True, **params: Any) -> T | Job:
        """The function's result, or its job if the client need not wait for it. Quick work takes no job."""
        return self._outcome(request, subject, is_slow, _patience(request), params)

    def wait(self, request: AnyRequest, subject: models.Model, *, is_slow: bool = True, **params: Any) -> T:
        """The function's result, however long it takes."""
        return cast(T, self._outcome(request, subject, is_slow, None, params))

    def _outcome(
        self, request: AnyRequest, subject: models.Model, is_slow: bool, seconds: float | None, params: dict[str, Any]
    ) -> T | Job:
        actor = cast(User, request.user)
        if not (is_slow and can_hand_over()):
            return self.function(actor, subject, **params)
        back = "" if isinstance(request, Request) else request.path
        job = enqueue(actor, self.kind, subject, str(self.label), arguments=params, back=back, asker=actor.pk)
        job = _awaited(job, seconds)
        return job if job.is_pending else cast(T, _result_of(job))

    def _carry_out(self, run: Run) -> None:
        subject = apps.get_model(run.job.subject.split(":")[0])._default_manager.get(pk=run.item)

        def call() -> T:
            return self.function(run.actor, subject, **run.params["arguments"])

        def call_and_finish() -> None:
            with run.saving():
                _hand_back(run, call())

        run.progress(10)
        try:
            if self.atomic:
                self.atomic(call_and_finish)()
            else:
                _hand_back(run, call())
        except (InputError, ValidationError, PermissionDenied, Http404) as error:
            detail = message_of(error) if isinstance(error, InputError | ValidationError) else str(error)
            run.fail(detail or "Ciò che è stato chiesto non è disponibile.", refusal=_described(error))


def file_answer(
    request: AnyRequest, errand: Errand[MadeFile], subject: models.Model, *, is_slow: bool = True, **params: Any
) -> HttpResponseBase:
    """The download of an errand's file, or the way to its job. The same address with `?job=ID` collects the file.

    The view has already checked that the user may have it. Only whoever asked for a file can collect it.
    """
    outcome: MadeFile | Job
    if wanted := request.GET.get(JOB_PARAMETER):
        jobs = Job.objects.about(subject).filter(kind=errand.kind, created_by=request.user.pk)
        job = get_object_or_404(jobs, pk=wanted if re.fullmatch(r"[0-9]{1,18}", wanted) else 0)
        outcome = job if job.is_pending else _result_of(job)
    else:
        outcome = errand.ask(request, subject, is_slow=is_slow, **params)
    if not isinstance(outcome, Job):
        return outcome.response()
    if not isinstance(request, Request):
        return redirect(outcome)
    query = request.GET.copy()
    query[JOB_PARAMETER] = str(outcome.pk)
    response = accepted(outcome)
    response["Location"] = f"{request.path}?{query.urlencode()}"
    return response


def can_hand_over() -> bool:
    """Whether a worker could take a job made now. A script has none, and none sees into an open transaction."""
    return dispatch.has_workers() and not connection.in_atomic_block


def _patience(request: AnyRequest) -> float | None:
    """How many seconds the client waits before it is given the job. None if it would not know what to do with one."""
    if isinstance(request, Request):
        return 0 if "respond-async" in request.headers.get("Prefer", "").lower() else None
    return BROWSER_SECONDS if "text/html" in request.headers.get("Accept", "") else None


def _awaited(job: Job, seconds: float | None) -> Job:
    began = time.monotonic()
    while job.is_pending:
        waited = time.monotonic() - began
        if seconds is not None and waited >= seconds:
            break
        if waited > limits.longest_turn_seconds():
            raise TimeoutError(f"Job {job.pk} has not ended")
        is_unclaimed = seconds is None and job.state == Job.State.QUEUED and waited >= UNCLAIMED_SECONDS
        if not (is_unclaimed and runner.run_one(job)):
            time.sleep(POLL_SECONDS)
        job.refresh_from_db()
    return job


def _hand_back(run: Run, result: object) -> None:
    """A row is read again by whoever waits. Anything else travels as a parcel."""
    if isinstance(result, models.Model):
        run.produced(result)
        parcels.leave(run.job, (result._meta.label, result.pk), is_row=True)
        return
    parcels.leave(run.job, result)
    if isinstance(result, MadeFile) and run.params["back"]:
        run.leads_to(f"{run.params['back']}?{JOB_PARAMETER}={run.job.pk}")


def _result_of(job: Job) -> Any:
    if job.state == Job.State.CANCELLED:
        raise ConflictError("L'elaborazione è stata annullata.")
    if job.state == Job.State.FAILED:
        raise _refusal(job.failures[-1])
    return parcels.collect(job)


def _described(error: Exception) -> dict[str, Any]:
    if isinstance(error, ValidationError):
        return {"as": "invalid", "messages": error.message_dict if hasattr(error, "error_dict") else error.messages}
    if isinstance(error, StaleRecordError):
        return {"as": "stale", "version": error.version}
    return {"as": next(name for name, kind in REFUSALS.items() if isinstance(error, kind))}


def _refusal(failure: dict[str, Any]) -> Exception:
    """The error that `_described` wrote. A failure that is no refusal is the server's fault."""
    refusal, detail = failure.get("refusal", {}), failure["detail"]
    if refusal.get("as") == "invalid":
        return ValidationError(refusal["messages"])
    if refusal.get("as") == "stale":
        return StaleRecordError(detail, refusal["version"])
    return REFUSALS.get(refusal.get("as", ""), RuntimeError)(detail)
