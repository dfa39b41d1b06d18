"""An issued act inside a .p7m, in each shape that OpenSSL gives one."""

import base64
import random
import subprocess

import pytest
import trustme
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.documents.selectors.authenticity import check
from apps.formats.readers.attachments import inspect_attachment
from apps.formats.readers.envelopes import signed_content
from tests.documents import builders
from tests.submitting import submit


@pytest.fixture(scope="module")
def sign(tmp_path_factory):
    signer = tmp_path_factory.mktemp("signer") / "signer.pem"
    trustme.CA().issue_cert("firma.example.org").private_key_and_cert_chain_pem.write_to_path(signer)

    def signed(data, *options, form="DER"):
        command = ["openssl", "cms", "-sign", "-binary", "-signer", signer, "-outform", form, *options]
        return subprocess.run(command, input=data, capture_output=True, check=True).stdout

    return signed


SHAPES = {
    "binary": lambda sign, pdf: sign(pdf, "-nodetach"),
    "streamed": lambda sign, pdf: sign(pdf, "-nodetach", "-stream"),
    "armoured": lambda sign, pdf: sign(pdf, "-nodetach", form="PEM"),
    "base 64 in lines": lambda sign, pdf: base64.encodebytes(sign(pdf, "-nodetach")).replace(b"\n", b"\r\n"),
    "signed twice": lambda sign, pdf: sign(base64.b64encode(sign(pdf, "-nodetach")), "-nodetach"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_signed_act_is_recognised_and_can_be_attached(world, sign, shape):
    copy = builders.document(world).copies.get(gestore=None)
    envelope = SHAPES[shape](sign, copy.read())
    assert (check(envelope).outcome, check(envelope).document.sha256) == ("enveloped", copy.sha256)
    assert inspect_attachment(envelope).extension == ".p7m"


def test_a_signature_does_not_vouch_for_a_changed_act(world, sign):
    copy = builders.document(world).copies.get(gestore=None)
    pdf = copy.read()
    assert check(sign(pdf + b"aggiunta", "-nodetach")).outcome == "extended"
    assert check(sign(pdf[:9] + b" " + pdf[9:], "-nodetach"), copy.code).outcome == "different"
    assert check(sign(pdf)).outcome == "unknown-file"  # A detached signature holds no file.


def test_the_page_says_that_the_signature_is_not_checked(world, client, sign):
    envelope = sign(builders.document(world).copies.first().read(), "-nodetach")
    page = submit(client, "/verifica/", {"file": SimpleUploadedFile("atto.pdf.p7m", envelope)}).text
    assert "verdict-ok" in page and "La firma della busta non è verificata" in page


def test_a_large_envelope_is_opened_too(sign):
    content = random.Random(1).randbytes(2 * 10**6)
    assert signed_content(sign(content, "-nodetach", "-stream")) == content
