from apps.documents.models.annotations import Annotation
from apps.documents.models.documents import AdoptedOrder, Copy, CopyQuerySet, Counter, Disclosure, Document, Kind
from apps.documents.models.mail_accounts import MailAccount
from apps.documents.models.messages import Message, Receipt, Recipient
from apps.documents.models.publications import Publication

__all__ = [
    "AdoptedOrder",
    "Annotation",
    "Copy",
    "CopyQuerySet",
    "Counter",
    "Disclosure",
    "Document",
    "Kind",
    "MailAccount",
    "Message",
    "Publication",
    "Receipt",
    "Recipient",
]
