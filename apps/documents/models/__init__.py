from apps.documents.models.documents import AdoptedOrder, Copy, CopyQuerySet, Counter, Document, Kind
from apps.documents.models.messages import Message, Receipt, Recipient

__all__ = ["AdoptedOrder", "Copy", "CopyQuerySet", "Counter", "Document", "Kind", "Message", "Receipt", "Recipient"]
