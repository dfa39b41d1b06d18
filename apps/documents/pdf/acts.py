"""What an app hands over to have a document drafted or issued."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from apps.accounts.models import Comune, Gestore
from apps.documents.models import Document, Kind


@dataclass(frozen=True)
class Content:
    """What one copy says. For a gestore's copy, build both parts from what it may see: hide nothing in the template."""

    context: Mapping[str, Any]
    data: Mapping[str, Any] | None = None
    """Inputs and results as JSON, attached to the PDF without the free text that its pages do not print."""
    images: Mapping[str, bytes] = field(default_factory=dict)
    """PNG or JPEG files, which the template shows with `src="image:NAME"`."""


@dataclass(frozen=True)
class Act:
    """A document to be drafted or issued: its kind, its template, and what each copy says.

    `template` extends documents/pdf/base.html. `subject` is shown to all who get any copy.
    """

    kind: Kind
    subject: str
    template: str
    content: Content
    key: str = ""
    """Names what is being issued, such as `evaluation:12`; issuing the same kind and key again is refused."""
    comuni: Sequence[Comune] = ()
    site_id: int | None = None
    gestore_copies: Mapping[Gestore, Content] = field(default_factory=dict)
    replaces: Document | None = None
    publication: Content | None = None
    """What anybody may read: see `Audience.PUBLICATION`. Without it, only an extract with the subject is published."""
