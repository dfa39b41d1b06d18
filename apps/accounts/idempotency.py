"""The `Idempotency-Key` header: a POST that is sent again is answered again, and not carried out again.

A request is not wrapped in one transaction with its key, which would hold SQLite's only write lock while it reads a
file or renders a PDF. It claims the key first and stores its answer last. In between, the transaction of its first
change also marks the claim. So after a crash an unmarked claim proves that nothing was done, and a repeat may take it
over; a marked one is never carried out again. A request that has lost its claim can no longer write.
"""

import base64
import hashlib
import hmac
import json
import logging
import re
from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.core.files.uploadedfile import UploadedFile
from django.db import DatabaseError, connection, models, transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.login import client_address
from apps.accounts.models import KeyedRequest
from apps.common import confirmation
from apps.common.errors import ConflictError
from apps.common.problems import problem_response
from apps.common.schema import IDEMPOTENCY_KEY, KEY_PATTERN
from apps.compliance.errors import InputError

logger = logging.getLogger(__name__)

KEYS_KEPT = timedelta(hours=24)
ABANDONED_AFTER = timedelta(minutes=5)
RETRY_SECONDS = 2
_IMPERSONAL = "="
_WRITE = re.compile(r"\s*(INSERT|UPDATE|DELETE)\b", re.IGNORECASE)


class _AnsweredError(Exception):
    """Ends a request before its handler runs. Its argument is the response."""


class KeyClaim:
    """One request's hold on its caller's key."""

    def __init__(self, request: Request, *, impersonal: bool = False) -> None:
        self._prefix = _IMPERSONAL if impersonal else ""
        name = f"{_caller(request)} {_key(request)}".encode()
        self._digest = hashlib.sha256(name).hexdigest()
        self._fingerprint = hmac.new(name, _described(request).encode(), "sha256").hexdigest()
        # An answer can hold a secret. Reading it takes both the server's secret key and the caller's key.
        self._cipher = Fernet(base64.urlsafe_b64encode(salted_hmac(__name__, name, algorithm="sha256").digest()))
        self._mine = KeyedRequest.objects.none()
        self._marking = self._marked = False

    def take(self) -> HttpResponse | None:
        """Claim the key. If an earlier request holds it, return what to answer instead."""
        while True:
            row, is_new = KeyedRequest.objects.get_or_create(
                digest=self._digest, defaults={"fingerprint": self._fingerprint}
            )
            same = KeyedRequest.objects.filter(pk=row.pk)
            if is_new:
                self._mine = same
                return None
            is_running = not row.ended and timezone.now() - row.created_at < ABANDONED_AFTER
            if is_running or row.wrote or row.ended:
                return self._answer_to_repeat(row, is_running=is_running)
            same.filter(wrote=False, ended=False).delete()

    def _answer_to_repeat(self, first: KeyedRequest, *, is_running: bool) -> HttpResponse:
        if first.fingerprint != self._fingerprint:
            return problem_response(422, _("Questa Idempotency-Key è già servita per un'altra richiesta: cambiala."))
        if is_running:
            busy = problem_response(409, _("La richiesta con questa Idempotency-Key è ancora in corso: riprova."))
            busy["Retry-After"] = str(RETRY_SECONDS)
            return busy
        try:
            head, body = self._cipher.decrypt(first.answer.removeprefix(_IMPERSONAL)).split(b"\n", 1)
        except InvalidToken:
            message = _(
                "La richiesta con questa Idempotency-Key ha già modificato i dati, ma la sua risposta è andata persa. "
                "Non viene ripetuta: rileggi i dati per vederne l'esito."
            )
            return problem_response(410, message)
        status, headers = json.loads(head)
        return HttpResponse(body, status=status, headers=headers | {"Idempotent-Replayed": "true"})

    def mark_writes(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        """A database wrapper that marks the claim before a write, in the same transaction."""
        if _WRITE.match(sql) and not (self._marking or self._is_marked()):
            self._marking = True
            try:
                if not self._mine.update(wrote=True):
                    raise ConflictError(_("Un nuovo invio con la stessa Idempotency-Key ha preso il posto di questo."))
            finally:
                self._marking = False
            transaction.on_commit(self._note_commit)
        return execute(sql, *arguments)

    def _is_marked(self) -> bool:
        """A rollback, even to a savepoint, drops the mark and its commit hook together."""
        return self._marked or any(hook[1] == self._note_commit for hook in connection.run_on_commit)

    def _note_commit(self) -> None:
        self._marked = True

    def end(self, response: Any) -> None:
        """Keep the answer, which is None after a fault. A request that failed and changed nothing frees the key."""
        try:
            if response is None or response.status_code >= 400:
                self._mine.filter(wrote=False).delete()
            answer = "" if response is None else self._prefix + self._sealed(response)
            self._mine.update(ended=True, answer=answer)
        except DatabaseError:  # The caller still gets its answer, and a repeat is treated as after a crash.
            logger.exception("The answer to a request with a key could not be stored")

    def _sealed(self, response: Any) -> str:
        if isinstance(response, Response):
            response.render()
        body = response.getvalue()
        if response.streaming:
            response.streaming_content = [body]
        head = json.dumps([response.status_code, dict(response.headers)])
        return self._cipher.encrypt(head.encode() + b"\n" + body).decode()


class IdempotentView(APIView):
    """The base of every API view that takes a POST. It honours `Idempotency-Key`, once the caller is let in."""

    answers_are_impersonal = False
    """Whether its answers can hold no personal data, and so outlast an erasure."""

    _claim: KeyClaim | None = None

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = None
        try:
            with ExitStack() as self._while_handling:
                response = super().dispatch(request, *args, **kwargs)
                confirmation.add_notice(response)
        finally:
            if self._claim:
                self._claim.end(response)
        return response

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "POST" and IDEMPOTENCY_KEY in request.headers and hasattr(self, "post"):
            claim = KeyClaim(request, impersonal=self.answers_are_impersonal)
            if (answer := claim.take()) is not None:
                raise _AnsweredError(answer)
            self._claim = claim
            self._while_handling.enter_context(connection.execute_wrapper(claim.mark_writes))

    def handle_exception(self, exc: Exception) -> Any:
        return exc.args[0] if isinstance(exc, _AnsweredError) else super().handle_exception(exc)


def forget_old_keys() -> None:
    """Delete the keys, with their answers, that are older than `KEYS_KEPT`."""
    KeyedRequest.objects.filter(created_at__lt=timezone.now() - KEYS_KEPT).delete()


def forget_answers() -> None:
    """Drop the stored answers that can hold personal data. Only its caller's key opens one, so none can be searched.

    A repeat is still not carried out again: it is told that the answer is lost.
    """
    KeyedRequest.objects.exclude(answer="").exclude(answer__startswith=_IMPERSONAL).update(answer="")


def _key(request: Request) -> str:
    """The IETF draft puts the key in double quotes, and most clients do not."""
    key = request.headers[IDEMPOTENCY_KEY]
    if not re.fullmatch(KEY_PATTERN, key):
        raise InputError(_("Idempotency-Key deve avere da 1 a 255 caratteri ASCII senza spazi, come un UUID."))
    return key.strip('"')


def _caller(request: Request) -> str:
    """A user, whichever token it uses; else what its key opens, such as a station; else its address."""
    known = request.user if request.user.is_authenticated else request.auth
    return f"{known._meta.label}:{known.pk}" if isinstance(known, models.Model) else str(client_address(request))


def _described(request: Request) -> str:
    """All that makes a request the same one, whatever its multipart boundary or the order of its fields.

    It includes what the caller may see, so that an answer is not shown again to someone who has changed sides.
    """
    body = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    standing = [getattr(request.user, name, None) for name in ("role", "gestore_id", "body_id")]
    return json.dumps([request.get_full_path(), standing, body], sort_keys=True, default=_described_file)


def _described_file(file: "UploadedFile[bytes]") -> list[str | None]:
    content = hashlib.sha256()
    for chunk in file.chunks():
        content.update(chunk)
    file.seek(0)
    return [file.name, content.hexdigest()]
