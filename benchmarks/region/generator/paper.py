"""Documents, the outbox and the audit trail. Every copy of a document names the same blank PDF."""

import collections
import functools
from datetime import date
from typing import Any

from apps.accounts.models import AuditEvent
from apps.common import store
from apps.documents.models import Copy, Counter, Document, Message
from benchmarks.region.generator.rows import Row, Rows, morning_of


def stored_file(data: bytes, filename: str, content_type: str = "application/octet-stream") -> dict[str, Any]:
    return {"sha256": store.put(data), "size_bytes": len(data), "filename": filename, "content_type": content_type}


@functools.cache
def blank_pdf() -> dict[str, Any]:
    from weasyprint import HTML

    return stored_file(HTML(string="").write_pdf(), "documento.pdf", "application/pdf")


class Paper:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._last: collections.Counter[tuple[str, int]] = collections.Counter()

    def event(self, day: date, actor: Row, action: str, model: Any, subject_id: int, label: str) -> None:
        self.rows.add(
            AuditEvent,
            at=morning_of(day),
            actor_id=actor.id,
            action=action,
            subject_type=model._meta.label_lower,
            subject_id=subject_id,
            subject_label=label,
            changes={"version": [1, 2]},
        )

    def issue(self, day: date, actor: Row, kind: str, subject: str, site: Row, comune: Row, gestore: Row | None) -> Row:
        """A numbered document, delivered to the comune and, in a copy of its own, to the gestore."""
        self._last[kind, day.year] += 1
        number, at = self._last[kind, day.year], morning_of(day)
        series = {"kind": kind, "year": day.year, "number": number, "key": f"{number}/{day.year}"}
        document = self.rows.add(
            Document, subject=subject, issued_at=at, issued_by_id=actor.id, site_id=site.id, **series
        )
        self.rows.add(Document.comuni.through, document_id=document.id, comune_id=comune.id)
        self.event(day, actor, "Emissione", Document, document.id, subject)
        for recipient in filter(None, (comune, gestore)):
            gestore_id = None if recipient is comune else recipient.id
            code = f"PROV-{document.id // 10_000:04}-{document.id % 10_000:04}-{gestore_id or 0:04}"
            copy = self.rows.add(Copy, document_id=document.id, gestore_id=gestore_id, code=code, **blank_pdf())
            links = {"copy_id": copy.id, "comune_id": None if gestore_id else comune.id}
            self.message(day, recipient.name, recipient.pec, subject, state="notified", notified_on=day, **links)
        return document

    def message(self, day: date, name: str, address: str, subject: str, **columns: Any) -> None:
        times = dict.fromkeys(("created_at", "due_at", "accepted_at"), morning_of(day))
        text = f"Si trasmette quanto in oggetto: {subject}."
        values = {"state": "accepted", "attempts": 1, **times, **columns}
        self.rows.add(Message, recipient_name=name, address=address, subject=subject, text=text, **values)

    def close(self) -> None:
        for (kind, year), last in self._last.items():
            self.rows.add(Counter, kind=kind, year=year, last=last)
