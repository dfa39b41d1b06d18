from apps.documents.models.documents import Copy, Counter, Document, Kind
from apps.documents.models.messages import Message, Receipt, Recipient

__all__ = ["Copy", "Counter", "Document", "Kind", "Message", "Receipt", "Recipient"]
