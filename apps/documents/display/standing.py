"""A document's state in a word, for lists: replaced or not and, for the agency's staff, how far it was delivered."""

from typing import Any

from django.db.models import Exists, OuterRef, Subquery
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.common.lists import Badge
from apps.documents.models import Annotation, Document, Kind, Message


def with_standing(documents: Any, user: User) -> Any:
    """Annotate a queryset of documents with what `standing` reads. Only the agency's staff get the delivery state."""
    latest = Annotation.objects.filter(document=OuterRef("pk")).order_by("-pk")
    documents = documents.annotate(
        is_replaced=Exists(Document.objects.filter(replaces=OuterRef("pk"))),
        setback=Subquery(latest.exclude(fate=Annotation.Fate.ADOPTED).values("fate")[:1]),
        adopted_term_days=Subquery(latest.filter(fate=Annotation.Fate.ADOPTED).values("term_days")[:1]),
    )
    if not user.is_agency_staff:
        return documents
    messages = Message.objects.filter(copy__document=OuterRef("pk"))
    return documents.annotate(
        any_troubled=Exists(messages.troubled()),
        any_in_folder=Exists(messages.filter(state=Message.State.IN_FOLDER)),
        any_pending=Exists(messages.filter(state__in=Message.PENDING)),
        any_sent=Exists(messages.sent()),
    )


def standing(document: Any) -> Badge:
    """The badge that tells the state of a row of `with_standing`. The message that has come least far decides."""
    if document.setback:
        return Badge(Annotation.Fate(document.setback).label, "warning")
    if document.is_replaced:
        return Badge(_("Sostituito"), "warning")
    if not hasattr(document, "any_sent"):
        if document.adopted_term_days:
            return Badge(_("Ordinanza adottata: %s giorni") % document.adopted_term_days, "info")
        return Badge(_("Emesso"), "ok")
    if document.any_troubled:
        return Badge(_("Invio non riuscito"), "bad")
    if document.any_in_folder:
        return Badge(_("Non inviato"), "warning")
    if document.any_pending:
        return Badge(_("In coda"))
    if document.any_sent:
        return Badge(_("Inviato"), "ok")
    return Badge(_("Emesso"), "ok") if document.kind == Kind.RECEIPT else Badge(_("Da inviare"), "info")
