"""Checking the whole archive: every file against its hash, every series of numbers, every stored result."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Model
from django.utils.translation import gettext as _

from apps.accounts.models import Agency, AuditEvent
from apps.common import store
from apps.common.models import StoredFile
from apps.documents.models import Counter, Document
from apps.documents.rules.stored_results import StoredResult, Verified


class Checked(NamedTuple):
    """One thing that was checked. It is sound if it has no `faults`."""

    what: str
    faults: list[str]


class CheckedResult(Checked):
    """A stored result that was checked. `verified` also tells whether a later engine has corrected it."""

    verified: Verified

    def __new__(cls, what: str, verified: Verified) -> "CheckedResult":
        checked = super().__new__(cls, what, verified.faults)
        checked.verified = verified
        return checked


def _name(row: Model) -> str:
    return f"{row._meta.verbose_name} n. {row.pk} ({row._meta.label})"


def _file_faults(sha256: str, size_bytes: int | None = None) -> list[str]:
    try:
        size = len(store.read(sha256))
    except store.DamagedFileError as error:
        return [str(error)]
    except OSError as error:
        return [_("Il file %(hash)s non si può leggere: %(error)s") % {"hash": sha256, "error": error.strerror}]
    return [] if size_bytes in (None, size) else [_("La dimensione registrata non è quella del file %s.") % sha256]


def files() -> Iterator[Checked]:
    """Check every stored file, and the agency's logo, against its hash."""
    for model in apps.get_models():
        if issubclass(model, StoredFile) and not model._meta.proxy:
            rows = model._base_manager.exclude(sha256="").order_by("pk").only("sha256", "size_bytes")
            for row in rows.iterator():
                yield Checked(_name(row), _file_faults(row.sha256, row.size_bytes))
    if logo := Agency.current().logo_sha256:
        yield Checked(_("logo dell'agenzia"), _file_faults(logo))


def series() -> Iterator[Checked]:
    """Check that each series holds every number from 1 to its counter.

    Documents issued during the check are not faults.
    """
    before = {(counter.kind, counter.year): counter.last for counter in Counter.objects.all()}
    numbers = defaultdict(set)
    for kind, year, number in Document.objects.values_list("kind", "year", "number").iterator():
        numbers[kind, year].add(number)
    after = {(counter.kind, counter.year): counter.last for counter in Counter.objects.all()}
    for key in sorted(before.keys() | numbers.keys()):
        highest = max(numbers[key], default=0)
        missing = sorted(set(range(1, max(before.get(key, 0), highest) + 1)) - numbers[key])
        faults = [_("Mancano i numeri: %s.") % ", ".join(map(str, missing))] if missing else []
        if highest > after.get(key, 0):
            faults.append(_("Il contatore è più basso dell'ultimo numero emesso, che è %s.") % highest)
        yield Checked(
            _("serie %(kind)s %(year)s") % {"kind": Document(kind=key[0]).get_kind_display(), "year": key[1]}, faults
        )


def documents() -> Iterator[Checked]:
    """Check that each document still has the copies and hashes that the audit trail recorded at its issue."""
    for document in Document.objects.order_by("pk").prefetch_related("copies", "publication").iterator(500):
        files = [*document.copies.all(), *filter(None, [getattr(document, "publication", None)])]
        issuing = AuditEvent.objects.about(document).order_by("pk").first()
        same = issuing and issuing.details.get("sha256") == {file.code: file.sha256 for file in files}
        yield Checked(
            str(document), [] if same else [_("Le copie non sono quelle annotate nel registro all'emissione.")]
        )


def results() -> Iterator[Checked]:
    """Recompute every row of every `StoredResult` model, one at a time: a result can be megabytes."""
    for model in apps.get_models():
        if issubclass(model, StoredResult) and not model._meta.proxy:
            for pk in list(model._base_manager.order_by("pk").values_list("pk", flat=True)):
                row: Any = model._base_manager.filter(pk=pk).first()
                if row is None:
                    continue
                try:
                    found = row.verify()
                except Exception as error:  # One result that cannot be recomputed must not hide the others.
                    found = Verified([_("Il ricalcolo non è riuscito: %s") % f"{type(error).__name__}: {error}"])
                yield CheckedResult(_name(row), found)
