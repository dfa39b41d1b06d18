"""A document as other apps' pages show it."""

from typing import Any

from django import template

from apps.documents.display.standing import standing, with_standing
from apps.documents.models import Document, Message
from apps.documents.models.annotations import still_true

register = template.Library()


@register.inclusion_tag("documents/deliveries.html", takes_context=True)
def document_deliveries(context: template.Context, document: Document) -> dict[str, Any]:
    """Show each message that carries `document`, if the user may see the outbox."""
    messages = Message.objects.visible_to(context["request"].user).of(document).defer("text")
    return {"document": document, "deliveries": messages.exclude(state=Message.State.CANCELLED).order_by("pk")}


@register.inclusion_tag("documents/card.html", takes_context=True)
def document_card(context: template.Context, document: Document | None) -> dict[str, Any]:
    """Show a document's link, download and delivery state, with what became of it.

    It shows nothing to a user who may not see `document`.
    """
    request = context["request"]
    visible = with_standing(Document.objects.visible_to(request.user), request.user)
    shown = visible.filter(pk=document.pk).first() if document else None
    annotations = still_true(shown.annotations.all()) if shown and (shown.setback or shown.adopted_term_days) else []
    return {"request": request, "document": shown, "standing": shown and standing(shown), "annotations": annotations}
