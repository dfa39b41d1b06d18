"""The receipts of Italy's certified e-mail (PEC): daticert.xml, alone or in the message that carries it (RFC 6109).

The provider's signature is not checked.
"""

import email
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from email.message import Message
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from apps.formats.errors import FormatError
from apps.formats.isolation import Budget, run_isolated
from apps.formats.limits import MEGABYTE
from apps.formats.values.text import decode_text, quoted

MAX_XML_BYTES = 2**20
_DAMAGED_MESSAGE = "il messaggio è danneggiato: salvalo di nuovo dalla casella PEC."
# Python's parser takes a time that grows with the square of a header's length.
MESSAGE_BUDGET = Budget(2048 * MEGABYTE, 30, _DAMAGED_MESSAGE)
_HEADER_LINE = re.compile(rb"(\xef\xbb\xbf)?\s*(From |[!-9;=?-~]+:)")


@dataclass(frozen=True)
class Certification:
    """What a PEC receipt certifies: what happened to which message, when, and for which recipients."""

    kind: str
    """As the file names it: accettazione, avvenuta-consegna, errore-consegna…"""
    at: datetime
    recipients: tuple[str, ...]
    """In lower case. A delivery, or its failure, names only the one that it is about."""
    message_id: str
    """The sender's own Message-ID without its brackets, or nothing."""
    provider: str
    error: str
    ordinary: tuple[str, ...] = ()
    """The recipients marked `esterno`: they are no PEC mailboxes, so no delivery receipt will come."""


def read_certification(data: bytes) -> Certification | None:
    """Read a PEC receipt, as a whole message or as its daticert.xml. None for any other file, such as a scan."""
    if _HEADER_LINE.match(data):
        content = run_isolated(MESSAGE_BUDGET, _enclosed_xml, data)
        return None if content is None else _read_xml(content)
    return _read_xml(data) if b"<postacert" in data[:2000].replace(b"\0", b"") else None


def _enclosed_xml(data: bytes) -> bytes | None:
    try:
        parts = list(_own_parts(email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip())))
        found = next((part for part in parts if (part.get_filename() or "").lower() == "daticert.xml"), None)
        content = found.get_payload(decode=True) if found else None
    except (RecursionError, ValueError, LookupError, TypeError, AttributeError):
        raise FormatError(_DAMAGED_MESSAGE) from None
    return content if isinstance(content, bytes) else None


def _own_parts(message: Message) -> Iterator[Message]:
    """Not those of an enclosed message, whose daticert.xml would be about something else."""
    if message.get_content_maintype() == "multipart" and message.is_multipart():
        for part in message.get_payload():
            assert isinstance(part, Message)
            yield from _own_parts(part)
    else:
        yield message


def _read_xml(data: bytes) -> Certification:
    if len(data) > MAX_XML_BYTES:
        raise FormatError("daticert.xml supera il limite di 1 MB.")
    try:
        root = ElementTree.fromstring(decode_text(data).lstrip())
    except (ParseError, ValueError, LookupError):
        raise FormatError("daticert.xml è danneggiato: salvalo di nuovo dalla casella PEC.") from None

    def text(path: str) -> str:
        return " ".join((root.findtext(path) or "").split())

    stamp = root.find("dati/data")
    when = f"{text('dati/data/giorno')} {text('dati/data/ora')} {'' if stamp is None else stamp.get('zona', '')}"
    try:
        at = datetime.strptime(when.strip(), "%d/%m/%Y %H:%M:%S %z")
    except ValueError:
        at = None
    if at is None or not 2000 <= at.year < 3000:
        raise FormatError(f"daticert.xml non ha una data valida: {quoted(when.strip())}.")
    named = root.findall("dati/consegna") or root.findall("intestazione/destinatari")
    brief = root.get("errore", "nessuno")
    return Certification(
        kind=root.get("tipo", "").strip(),
        at=at,
        recipients=tuple(map(_address, named)),
        message_id=text("dati/msgid").strip("<>"),
        provider=text("dati/gestore-emittente"),
        error=text("dati/errore-esteso") or ("" if brief == "nessuno" else brief),
        ordinary=tuple(_address(each) for each in root.findall("intestazione/destinatari[@tipo='esterno']")),
    )


def _address(element: Element) -> str:
    return (element.text or "").strip().lower()
