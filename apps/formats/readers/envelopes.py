"""CAdES envelopes (.p7m): the file that one holds. No signature is verified."""

import binascii
import re

from apps.formats.isolation import Budget, run_isolated
from apps.formats.limits import MEGABYTE

MAX_ENVELOPES = 4
"""Each further signer may wrap the file once more."""

# An envelope can hold its content in any number of pieces, and each costs time.
BUDGET = Budget(2048 * MEGABYTE, 20, "il file firmato è danneggiato: salvalo di nuovo.")
SMALL_BYTES = 200_000

_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")
_ARMOUR = re.compile(rb"-----(?:BEGIN|END) [A-Z0-9 #]{1,30}-----")
_BASE64_START = re.compile(rb"(?:\xef\xbb\xbf)?\s{0,20}(?=-----BEGIN |MI)")


def signed_content(data: bytes) -> bytes:
    """What the envelope `data` holds, whether it is binary or in base 64. Empty if `data` is no envelope."""
    if not (envelope := _binary(data)):
        return b""
    return _opened(envelope) if len(envelope) <= SMALL_BYTES else run_isolated(BUDGET, _opened, envelope)


def _binary(data: bytes) -> bytes:
    """The envelope's own bytes, or none if `data` does not begin as one."""
    if start := _BASE64_START.match(data):
        try:
            data = binascii.a2b_base64(_ARMOUR.sub(b"", data[start.end() :]))
        except binascii.Error:
            return b""
    return data if data[:1] == b"\x30" and _SIGNED_DATA in data[:32] else b""


def _opened(envelope: bytes) -> bytes:
    from asn1crypto.cms import ContentInfo

    for _ in range(MAX_ENVELOPES):
        try:
            inner = bytes(ContentInfo.load(envelope)["content"]["encap_content_info"]["content"].native)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            return b""
        if not (envelope := _binary(inner)):
            return inner
    return b""
