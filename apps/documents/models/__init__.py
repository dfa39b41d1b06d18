from apps.documents.models.annotations import Annotation
from apps.documents.models.documents import AdoptedOrder, Copy, CopyQuerySet, Counter, Document, Kind
from apps.documents.models.messages import Message, Receipt, Recipient

__all__ = [
    "AdoptedOrder",
    "Annotation",
    "Copy",
    "CopyQuerySet",
    "Counter",
    "Document",
    "Kind",
    "Message",
    "Receipt",
    "Recipient",
]
