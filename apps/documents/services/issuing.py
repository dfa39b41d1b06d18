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
from django.http import FileResponse, HttpResponseBase
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Gestore, User
from apps.accounts.roles import Role
from apps.common import store
from apps.common.downloads import file_response, stored_file_response
from apps.common.errors import ConflictError
from apps.documents.models import Copy, Counter, Document, Kind, Message, Publication
from apps.documents.models.documents import AUTOMATIC_KINDS
from apps.documents.pdf import seal
from apps.documents.pdf.acts import Act, Content
from apps.documents.pdf.rendering import render_pdf
from apps.documents.rules.attachment import printed_only
from apps.documents.rules.audiences import Audience
from apps.documents.services import outbox
from apps.jobs.errands import MadeFile

PDF = "application/pdf"
CODE_ALPHABET = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"
MOST_RENDERS_UNLOCKED = 3

P = ParamSpec("P")
R = TypeVar("R")
_Slot = tuple[Kind, frozenset[Gestore]]
"""Tells apart the acts that one step issues: by kind, and by the gestori that get a copy."""
_Reader = Gestore | Audience


@dataclass(frozen=True)
class _Page:
    """All that a PDF is made from: equal pages give the same document."""

    html: str
    images: Mapping[str, bytes]
    data: Mapping[str, Any] | None

    def pdf(self, sealer: Any = None) -> bytes:
        pdf = render_pdf(self.html, self.images, self.data and printed_only(self.data, self.html))
        return seal.apply(pdf, sealer) if sealer else pdf


@dataclass
class _Press:
    """What outlives the attempts of one step: the copies' codes, and each act's pages with their PDFs."""

    now: datetime = field(default_factory=timezone.localtime)
    codes: dict[tuple[_Slot, _Reader], str] = field(default_factory=dict)
    rendered: dict[_Slot, tuple[list[_Page], list[bytes]]] = field(default_factory=dict)
    renders: Tally[_Slot] = field(default_factory=Tally)

    def code(self, slot: _Slot, reader: _Reader) -> str:
        new = "-".join("".join(secrets.choice(CODE_ALPHABET) for _char in range(4)) for _group in range(4))
        return self.codes.setdefault((slot, reader), new)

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


def _contents(act: Act) -> dict[_Reader, Content]:
    """What each reader gets. A content may be lazy, and none is looked into here."""
    contents: dict[_Reader, Content] = dict([(Audience.WHOLE, act.content), *act.gestore_copies.items()])
    if act.publication is not None:
        contents[Audience.PUBLICATION] = act.publication
    return contents


def _page(act: Act, reader: _Reader, agency: Agency, now: datetime, **issued: Any) -> _Page:
    content = _contents(act)[reader]
    gestore, audience = (reader, Audience.GESTORE) if isinstance(reader, Gestore) else (None, reader)
    images = {**content.images, **({"logo": store.read(agency.logo_sha256)} if agency.logo_sha256 else {})}
    frame = {"act": act, "agency": agency, "now": now, "base_url": settings.BASE_URL}
    context = {**content.context, **frame, "copy_for": gestore, "audience": audience, **issued}
    attached = None if audience is Audience.PUBLICATION else content.data
    return _Page(render_to_string(act.template, context), images, attached)


def draft(
    act: Act, *, gestore: Gestore | None = None, agency: Agency | None = None, for_publication: bool = False
) -> bytes:
    """The PDF of the act, of a gestore's copy or of the version for publication, watermarked and with no number.

    Given `agency`, it needs no database.
    """
    reader = Audience.PUBLICATION if for_publication else gestore or Audience.WHOLE
    return _page(act, reader, agency or Agency.current(), timezone.localtime()).pdf()


def draft_file(act: Act, *, gestore: Gestore | None = None, for_publication: bool = False) -> MadeFile:
    """The draft's PDF, named, to be shown in the browser."""
    pdf = draft(act, gestore=gestore, for_publication=for_publication)
    return MadeFile(pdf, f"bozza-{slugify(act.kind.label)}.pdf", PDF, inline=True)


def draft_response(act: Act, *, gestore: Gestore | None = None, for_publication: bool = False) -> FileResponse:
    """A response that shows the draft's PDF in the browser."""
    return draft_file(act, gestore=gestore, for_publication=for_publication).response()


def publication_response(document: Document) -> HttpResponseBase:
    """The version for publication. A document that was issued without one gives an extract: number, date, subject."""
    if stored := Publication.objects.filter(document=document).first():
        return stored_file_response(stored)
    extract = Content({})
    act = Act(Kind(document.kind), document.subject, "documents/pdf/extract.html", extract, publication=extract)
    page = _page(act, Audience.PUBLICATION, Agency.current(), timezone.localtime(), document=document)
    return file_response(page.pdf(), _filename(document, "estratto"), PDF)


def _filename(document: Document, whose: object) -> str:
    return slugify(f"{document.get_kind_display()} {document.number} {document.year} {whose}")[:100] + ".pdf"


def _locked_counter(kind: Kind) -> tuple[Counter, datetime]:
    """This year's counter and the time, read once the lock is ours: numbers follow dates, also across midnight."""
    while True:
        counter = audit.locked(Counter.objects.get_or_create(kind=kind, year=timezone.localdate().year)[0])
        now = timezone.now()
        if timezone.localdate(now).year == counter.year:
            return counter, now


@atomic_issuing
def issue(actor: User, act: Act) -> Document:
    """Give the act the next number of its series, and store each reader's PDF for good.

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
        is_guarded=True,
    )
    document.comuni.set(act.comuni)

    slot = (act.kind, frozenset(act.gestore_copies))
    agency, press = Agency.current(), _press.get() or _Press()
    readers = list(_contents(act))
    if act.kind in AUTOMATIC_KINDS and act.kind != Kind.REQUEST and act.gestore_copies:
        readers.remove(Audience.WHOLE)
    pages = [_page(act, each, agency, press.now, document=document, code=press.code(slot, each)) for each in readers]
    if not press.holds(slot, pages):
        if press is _press.get() and press.renders[slot] < MOST_RENDERS_UNLOCKED:
            raise _NotRenderedError(slot, pages, sealer)
        press.render(slot, pages, sealer)
    hashes = {}
    for reader, pdf in zip(readers, press.rendered[slot][1], strict=True):
        file: Copy | Publication
        if reader is Audience.PUBLICATION:
            file, whose = Publication(document=document), "pubblicazione"
        else:
            gestore = reader if isinstance(reader, Gestore) else None
            file, whose = Copy(document=document, gestore=gestore), str(gestore or "")
        file.code = press.code(slot, reader)
        file.store(pdf, _filename(document, whose), PDF)
        file.save()
        hashes[file.code] = file.sha256
    if act.replaces:
        outbox.drop_unsent(actor, Message.objects.of(act.replaces))
    audit.record(actor, document, _("Emissione"), sha256=hashes)
    return document
