"""Drafting and issuing."""

import secrets
from datetime import datetime
from typing import Any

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
from apps.documents import outbox, seal
from apps.documents.acts import Act, Content
from apps.documents.models import Copy, Counter, Document, Kind, Message
from apps.documents.pdf import render_pdf

PDF = "application/pdf"
CODE_ALPHABET = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"


def _render(act: Act, content: Content, agency: Agency, **issued: Any) -> bytes:
    images = {**content.images, **({"logo": store.read(agency.logo_sha256)} if agency.logo_sha256 else {})}
    frame = {"act": act, "agency": agency, "now": timezone.localtime(), "base_url": settings.BASE_URL}
    return render_pdf(render_to_string(act.template, {**content.context, **frame, **issued}), images, content.data)


def draft(act: Act, *, gestore: Gestore | None = None, agency: Agency | None = None) -> bytes:
    """The act, or a gestore's copy of it, watermarked and with no number. Given `agency`, it needs no database."""
    content = act.gestore_copies[gestore] if gestore else act.content
    return _render(act, content, agency or Agency.current(), copy_for=gestore)


def draft_response(act: Act, *, gestore: Gestore | None = None) -> FileResponse:
    return file_response(draft(act, gestore=gestore), f"bozza-{slugify(act.kind.label)}.pdf", PDF, inline=True)


def _locked_counter(kind: Kind) -> tuple[Counter, datetime]:
    """This year's counter and the time, read once the lock is ours: numbers follow dates, also across midnight."""
    while True:
        counter = audit.locked(Counter.objects.get_or_create(kind=kind, year=timezone.localdate().year)[0])
        now = timezone.now()
        if timezone.localdate(now).year == counter.year:
            return counter, now


@transaction.atomic
def issue(actor: User, act: Act) -> Document:
    """Give the act the next number of its series, and store it and each gestore's copy for good.

    A responsabile issues everything but receipts, which follow from a gestore's own filing.
    """
    if act.kind != Kind.RECEIPT:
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

    agency = Agency.current()
    hashes = {}
    for gestore, content in [(None, act.content), *act.gestore_copies.items()]:
        code = "-".join("".join(secrets.choice(CODE_ALPHABET) for _char in range(4)) for _group in range(4))
        pdf = _render(act, content, agency, document=document, code=code, copy_for=gestore)
        if sealer:
            pdf = seal.apply(pdf, sealer)
        name = slugify(f"{act.kind.label} {document.number} {year} {gestore or ''}")
        copy = Copy(document=document, gestore=gestore, code=code)
        copy.store(pdf, f"{name[:100]}.pdf", PDF)
        copy.save()
        hashes[code] = copy.sha256
    if act.replaces:
        outbox.drop_unsent(actor, Message.objects.of(act.replaces))
    audit.record(actor, document, _("Emissione"), sha256=hashes)
    return document
