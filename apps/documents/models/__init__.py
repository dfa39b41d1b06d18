from apps.documents.models.documents import Copy, CopyQuerySet, Counter, Document, Kind
from apps.documents.models.messages import Message, Receipt, Recipient

__all__ = ["Copy", "CopyQuerySet", "Counter", "Document", "Kind", "Message", "Receipt", "Recipient"]
