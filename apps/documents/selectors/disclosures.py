"""The places behind a document's neutral labels, and who may know them."""

from collections.abc import Callable, Sequence

from apps.accounts.models import User
from apps.documents.models import Disclosure, Document
from apps.documents.rules.audiences import NamedPlace

PLACES_OF: dict[str, Callable[[Document], Sequence[NamedPlace]]] = {}
"""By kind of document. An app whose acts label their places adds its function when it is ready.

It reads the act's frozen inputs, so that no address is stored twice.
"""


def released_places(document: Document, user: User) -> Sequence[NamedPlace]:
    """The places behind the labels, if the agency has released them to this user's gestore."""
    if user.gestore_id is None or document.kind not in PLACES_OF:
        return ()
    latest = Disclosure.objects.filter(copy__document=document, copy__gestore=user.gestore_id).last()
    return PLACES_OF[document.kind](document) if latest and latest.extent == Disclosure.Extent.PLACES else ()


def possible_extents(document: Document) -> list[Disclosure.Extent]:
    """A guarded copy is the gestore's by right. An earlier one already names its places, and may be withheld."""
    if not document.is_guarded:
        return [Disclosure.Extent.COPY, Disclosure.Extent.NOTHING]
    return [Disclosure.Extent.COPY, *([Disclosure.Extent.PLACES] if document.kind in PLACES_OF else [])]
