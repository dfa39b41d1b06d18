"""Recording what a later act did to a document."""

from collections.abc import Iterable
from datetime import date

from apps.accounts import audit
from apps.accounts.models import User
from apps.documents.models import Annotation, Document, Message
from apps.documents.services import outbox


def annotate(
    actor: User,
    documents: Iterable[Document],
    fate: Annotation.Fate,
    reference: str,
    day: date,
    term_days: int | None = None,
) -> None:
    """Annotate each document, in the caller's transaction. One that is voided is no longer sent to anybody."""
    for document in map(audit.locked, documents):
        annotation = Annotation(document=document, fate=fate, reference=reference, day=day, term_days=term_days)
        annotation.save()
        audit.record(actor, document, str(fate.label), annotation=str(annotation))
        if annotation.voids:
            outbox.drop_unsent(actor, Message.objects.of(document))
