"""Drafting and issuing."""

import functools
import secrets
from collections import Counter as Tally
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ParamSpec, TypeVar

from django.conf import settings
from django.db import transaction
from django.http import FileResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Gestore, User
from apps.accounts.roles import Role
from apps.common import store
from apps.common.downloads import file_response
from apps.common.errors import ConflictError
from apps.documents.models import Copy, Counter, Document, Kind, Message
from apps.documents.models.documents import AUTOMATIC_KINDS
from apps.documents.pdf import seal
from apps.documents.pdf.acts import Act, Content
from apps.documents.pdf.rendering import render_pdf
from apps.documents.services import outbox

PDF = "application/pdf"
CODE_ALPHABET = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"
MOST_RENDERS_UNLOCKED = 3

P = ParamSpec("P")
R = TypeVar("R")
_Slot = tuple[Kind, frozenset[Gestore]]
"""Tells apart the acts that one step issues: by kind, and by the gestori that get a copy."""


@dataclass(frozen=True)
class _Page:
    """All that a PDF is made from: equal pages give the same document."""

    html: str
    images: Mapping[str, bytes]
    data: Mapping[str, Any] | None

    def pdf(self, sealer: Any = None) -> bytes:
        pdf = render_pdf(self.html, self.images, self.data)
        return seal.apply(pdf, sealer) if sealer else pdf


@dataclass
class _Press:
    """What outlives the attempts of one step: the copies' codes, and each act's pages with their PDFs."""

    now: datetime = field(default_factory=timezone.localtime)
    codes: dict[tuple[_Slot, Gestore | None], str] = field(default_factory=dict)
    rendered: dict[_Slot, tuple[list[_Page], list[bytes]]] = field(default_factory=dict)
    renders: Tally[_Slot] = field(default_factory=Tally)

    def code(self, slot: _Slot, gestore: Gestore | None) -> str:
        new = "-".join("".join(secrets.choice(CODE_ALPHABET) for _char in range(4)) for _group in range(4))
        return self.codes.setdefault((slot, gestore), new)

    def holds(self, slot: _Slot, pages: list[_Page]) -> bool:
        return slot in self.rendered and self.rendered[slot][0] == pages

    def render(self, slot: _Slot, pages: list[_Page], sealer: Any) -> None:
        self.renders[slot] += 1
        self.rendered[slot] = pages, [page.pdf(sealer) for page in pages]


class _NotRenderedError(Exception):
    """Rolls an attempt back. Its arguments are those of `_Press.render`."""


_press: ContextVar[_Press | None] = ContextVar("press", default=None)


def atomic_issuing(step: Callable[P, R]) -> Callable[P, R]:
    """`transaction.atomic` for a step that calls `issue`, with no lock held while the PDFs are rendered.

    When `issue` has pages to render, the step is rolled back, they are rendered, and the step runs again from its
    start, with all its checks. The PDFs are used only if it arrives at the very same pages, number and date included.
    So the step must read its rows afresh, do nothing outside the database before `issue`, and issue no two acts of one
    kind to the same gestori. One that is overtaken again and again, or that runs within another transaction, renders
    under its locks.
    """
    attempt = transaction.atomic(step)

    @functools.wraps(step)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        if transaction.get_connection().in_atomic_block:
            return attempt(*args, **kwargs)
        press = _Press()
        token = _press.set(press)
        try:
            while True:
                try:
                    return attempt(*args, **kwargs)
                except _NotRenderedError as wanted:
                    press.render(*wanted.args)
        finally:
            _press.reset(token)

    return run


def _page(act: Act, content: Content, agency: Agency, now: datetime, **issued: Any) -> _Page:
    images = {**content.images, **({"logo": store.read(agency.logo_sha256)} if agency.logo_sha256 else {})}
    frame = {"act": act, "agency": agency, "now": now, "base_url": settings.BASE_URL}
    return _Page(render_to_string(act.template, {**content.context, **frame, **issued}), images, content.data)


def draft(act: Act, *, gestore: Gestore | None = None, agency: Agency | None = None) -> bytes:
    """The PDF of the act, or of a gestore's copy, watermarked and with no number.

    Given `agency`, it needs no database.
    """
    content = act.gestore_copies[gestore] if gestore else act.content
    return _page(act, content, agency or Agency.current(), timezone.localtime(), copy_for=gestore).pdf()


def draft_response(act: Act, *, gestore: Gestore | None = None) -> FileResponse:
    """A response that shows the draft's PDF in the browser."""
    return file_response(draft(act, gestore=gestore), f"bozza-{slugify(act.kind.label)}.pdf", PDF, inline=True)


def _locked_counter(kind: Kind) -> tuple[Counter, datetime]:
    """This year's counter and the time, read once the lock is ours: numbers follow dates, also across midnight."""
    while True:
        counter = audit.locked(Counter.objects.get_or_create(kind=kind, year=timezone.localdate().year)[0])
        now = timezone.now()
        if timezone.localdate(now).year == counter.year:
            return counter, now


@atomic_issuing
def issue(actor: User, act: Act) -> Document:
    """Give the act the next number of its series, and store it and each gestore's copy for good.

    A responsabile issues everything but the `AUTOMATIC_KINDS`.
    """
    if act.kind not in AUTOMATIC_KINDS:
        require(actor, Role.RESPONSABILE)
    sealer = seal.configured()
    counter, now = _locked_counter(act.kind)
    year = counter.year
    if issued := Document.objects.filter(kind=act.kind, key=act.key).first():
        raise ConflictError(_("Il documento è già stato emesso: %(document)s.") % {"document": issued})
    if act.replaces and (issued := Document.objects.filter(replaces=audit.locked(act.replaces)).first()):
        raise ConflictError(_("Il documento è già stato sostituito da: %(document)s.") % {"document": issued})
    counter.last += 1
    counter.save()
    document = Document.objects.create(
        kind=act.kind,
        year=year,
        number=counter.last,
        subject=act.subject[:500],
        key=act.key or secrets.token_hex(16),
        issued_at=now,
        issued_by=actor,
        site_id=act.site_id,
        replaces=act.replaces,
    )
    document.comuni.set(act.comuni)

    slot = (act.kind, frozenset(act.gestore_copies))
    agency, press = Agency.current(), _press.get() or _Press()
    contents: dict[Gestore | None, Content] = dict([(None, act.content), *act.gestore_copies.items()])
    if act.kind in AUTOMATIC_KINDS and act.gestore_copies:
        del contents[None]
    pages = [
        _page(act, content, agency, press.now, document=document, code=press.code(slot, gestore), copy_for=gestore)
        for gestore, content in contents.items()
    ]
    if not press.holds(slot, pages):
        if press is _press.get() and press.renders[slot] < MOST_RENDERS_UNLOCKED:
            raise _NotRenderedError(slot, pages, sealer)
        press.render(slot, pages, sealer)
    hashes = {}
    for gestore, pdf in zip(contents, press.rendered[slot][1], strict=True):
        code = press.code(slot, gestore)
        name = slugify(f"{act.kind.label} {document.number} {year} {gestore or ''}")
        copy = Copy(document=document, gestore=gestore, code=code)
        copy.store(pdf, f"{name[:100]}.pdf", PDF)
        copy.save()
        hashes[code] = copy.sha256
    if act.replaces:
        outbox.drop_unsent(actor, Message.objects.of(act.replaces))
    audit.record(actor, document, _("Emissione"), sha256=hashes)
    return document
