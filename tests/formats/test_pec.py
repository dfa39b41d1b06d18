from datetime import UTC, datetime
from email.message import EmailMessage
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.formats.errors import FormatError
from apps.formats.readers.pec import Certification, read_certification
from tests.documents.builders import daticert
from tests.formats.gis_files import unisolated

MESSAGE = SimpleNamespace(internet_id="<uno@example.org>", address="Comune@PEC.example.org")
XML = daticert(MESSAGE, day="04/07/2025", time="10:15:32", zone="+0200")
AT = datetime(2025, 7, 4, 8, 15, 32, tzinfo=UTC)
READ = Certification("avvenuta-consegna", AT, ("comune@pec.example.org",), "uno@example.org", "Società di prova", "")


def envelope(xml, enclosing=None):
    message = EmailMessage()
    message["From"] = "posta-certificata@pec.example.org"
    message.set_content("Ricevuta")
    if enclosing:
        message.add_attachment(enclosing, filename="postacert.eml")
    if xml:
        message.add_attachment(xml, "application", "xml", filename="daticert.xml")
    return message


@pytest.mark.parametrize(
    "data",
    [
        XML,
        b"\xef\xbb\xbf\r\n" + XML,
        XML.decode().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        XML.decode().encode("utf-16"),
        envelope(XML).as_bytes(),
        envelope(XML, enclosing=envelope(XML.replace(b"04/07", b"01/01"))).as_bytes(),
    ],
    ids=["plain", "bom", "latin-1", "utf-16", "eml", "eml around another receipt"],
)
def test_reads(data):
    assert read_certification(data) == READ


@pytest.mark.parametrize("data", [b"", b"%PDF-1.7", b"<html/>", envelope(None, enclosing=envelope(XML)).as_bytes()])
def test_other_files_certify_nothing(data):
    assert read_certification(data) is None


@pytest.mark.parametrize(
    "data",
    [
        XML[:-30],
        XML.replace(b"04/07", b"31/02"),
        XML.replace(b' zona="+0200"', b""),
        b'<!DOCTYPE postacert [<!ENTITY a "b">]><postacert>&a;</postacert>',
    ],
    ids=["cut", "no such day", "no zone", "entity"],
)
def test_a_damaged_receipt_is_refused(data):
    with pytest.raises(FormatError, match=r"daticert\.xml"):
        read_certification(data)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from([XML, envelope(XML).as_bytes()]), st.integers(0, 1200), st.integers(0, 9), st.binary(max_size=9))
def test_damage_gives_a_message_never_a_crash(data, start, length, noise):
    try:
        with mock.patch("apps.formats.readers.pec.run_isolated", unisolated):
            found = read_certification(data[:start] + noise + data[start + length :])
    except FormatError as error:
        assert str(error)
    else:
        assert found is None or found.at.tzinfo
