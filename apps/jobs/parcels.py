"""What a worker hands back to a waiting request. It lies outside the file store and the backups, for a short while.

Parcels are pickled, so each is signed with the server's secret key, and is opened only if the signature holds.
"""

import hmac
import pickle
import time
import uuid
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from apps.common.errors import ConflictError
from apps.jobs.models import Job

KEPT = timedelta(minutes=15)
SIGNATURE_BYTES = 32


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "parcels"


def _signature(job: Job, content: bytes) -> bytes:
    return salted_hmac(f"{__name__}:{job.pk}", content, algorithm="sha256").digest()


def leave(job: Job, value: Any, *, is_row: bool = False) -> None:
    """Keep a job's result. With `is_row`, `value` is a model's label and a primary key."""
    content = pickle.dumps((value, is_row))
    _folder().mkdir(mode=0o700, exist_ok=True)
    draft = _folder() / f".{uuid.uuid4().hex}"
    draft.write_bytes(_signature(job, content) + content)
    draft.replace(_folder() / str(job.pk))


def collect(job: Job) -> Any:
    """The result that the job left, which stays there for a second download."""
    stored = b""
    with suppress(FileNotFoundError):
        stored = (_folder() / str(job.pk)).read_bytes()
    signature, content = stored[:SIGNATURE_BYTES], stored[SIGNATURE_BYTES:]
    if not hmac.compare_digest(signature, _signature(job, content)):
        raise ConflictError(_("Il file preparato non è più disponibile: richiedilo di nuovo dalla sua pagina."))
    value, is_row = pickle.loads(content)
    return apps.get_model(value[0])._default_manager.get(pk=value[1]) if is_row else value


def discard(older_than: timedelta = KEPT) -> None:
    """Delete the parcels of at least this age. A draft may hold personal data."""
    for path in _folder().glob("*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime >= older_than.total_seconds():
                path.unlink()
