"""What is really in the files."""

import io
import os
import socket
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import trustme
from asn1crypto import x509
from cryptography import x509 as certificates
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.checks import run_checks
from PIL import Image
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import KeyUsageConstraints, SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader

from apps.accounts.models import Agency
from apps.common import store
from apps.common.errors import ConflictError
from apps.documents.models import Document
from apps.documents.pdf.acts import Content
from apps.documents.pdf.rendering import ASSETS, load_resource
from apps.documents.selectors import authenticity
from apps.documents.services.issuing import draft, issue
from tests.pdfs import pdf_data, pdf_text

AWKWARD = "α ≤ β √2 Škofja \U00013000 \x01 \ue000 \u202e \ufeff 📡"


def png():
    file = io.BytesIO()
    Image.new("RGBA", (40, 20), (0, 90, 180, 128)).save(file, "PNG")
    return file.getvalue()


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture
def seal_with(settings, tmp_path):
    """`seal_with(**validity)` configures a new certificate, and gives its authority's."""

    def configure(**validity):
        authority = trustme.CA()
        leaf = authority.issue_cert("sigillo@example.org", common_name="Agenzia di prova", **validity)
        key = serialization.load_pem_private_key(leaf.private_key_pem.bytes(), None)
        own = certificates.load_pem_x509_certificate(leaf.cert_chain_pems[0].bytes())
        encryption = serialization.BestAvailableEncryption(b"segreta")
        (tmp_path / "seal.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"", key, own, None, encryption))
        settings.SEAL_FILE, settings.SEAL_PASSWORD = str(tmp_path / "seal.p12"), "segreta"
        root = certificates.load_pem_x509_certificate(authority.cert_pem.bytes())
        return x509.Certificate.load(root.public_bytes(serialization.Encoding.DER))

    return configure


def test_every_page_of_a_draft_is_watermarked_and_counted(make_act):
    texts = pages(draft(make_act(more_pages="ab"), agency=Agency()))
    assert [f"Pagina {number} di 3" in text for number, text in enumerate(texts, 1)] == [True] * 3
    assert all("BOZZA" in text and "Codice di verifica" not in text for text in texts)


def test_an_issued_file_is_tagged_pdf_a_3_with_its_data_its_fonts_and_the_logo(world, make_act):
    Agency(pk=1, logo_sha256=store.put(png())).save()
    own = Content({"text": "Solo i suoi dati"}, {"own": True})
    document = issue(world.responsabile, make_act(more_pages="a", gestore_copies={world.gestore: own}))
    whole, extract = document.copies.all()
    assert all(
        whole.code in text and document.reference in text and "BOZZA" not in text for text in pages(whole.read())
    )
    assert (pdf_data(whole.read()), pdf_data(extract.read())) == ({"e_vm": 6.5}, {"own": True})
    assert whole.code not in pdf_text(extract.read())

    reader = PdfReader(io.BytesIO(whole.read()))
    root = reader.root_object
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "A")
    assert (root["/Lang"], root["/MarkInfo"]["/Marked"].value, "/StructTreeRoot" in root) == ("it", True, True)
    (attached,) = (each.get_object() for each in root["/AF"])
    assert (attached["/AFRelationship"], attached["/EF"]["/F"]["/Subtype"]) == ("/Data", "/application/json")
    fonts = [font["/DescendantFonts"][0] for font in reader.pages[0]["/Resources"]["/Font"].values()]
    assert fonts
    assert all("Titillium" in font["/BaseFont"] and "/FontFile2" in font["/FontDescriptor"] for font in fonts)
    assert [image.image.size for image in reader.pages[0].images] == [(40, 20)]
    assert b"/Interpolate" not in whole.read()


def test_users_text_stays_text(make_act):
    text = '<img src="x"> </style> {{ code }} & <b>'
    agency = Agency(name=f"Agenzia {text}", short_name='"; }')
    shown = pdf_text(draft(make_act(text, subject=f"Sito {text}"), agency=agency))
    assert shown.count(text) == 3


def test_a_character_that_cannot_be_drawn_is_spelt_out(make_act):
    shown = pdf_text(draft(make_act(AWKWARD), agency=Agency())).replace(" ", "")
    assert "α≤β√2Škofja[U+13000][U+0001][U+E000][U+202E]" in shown


@pytest.mark.parametrize(
    "markup",
    [
        '<img src="URL" alt="x">',
        '<link rel="stylesheet" href="URL">',
        '<link rel="attachment" href="URL">',
        '<p style="background: url(URL)">x</p>',
        '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><image href="URL" width="9" height="9"/></svg>',
    ],
)
def test_the_renderer_loads_nothing_from_outside(make_act, tmp_path, markup):
    file = tmp_path / "riservato.png"
    file.write_bytes(png())
    with socket.create_server(("127.0.0.1", 0)) as server:
        for url in (f"http://127.0.0.1:{server.getsockname()[1]}/a.png", file.as_uri()):
            with pytest.raises(ValueError, match="may not"):
                draft(make_act(markup=markup.replace("URL", url)), agency=Agency())
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_an_asset_path_cannot_leave_the_assets(tmp_path, settings):
    (tmp_path / "riservato.png").write_bytes(png())
    outside = os.path.relpath(tmp_path / "riservato.png", settings.BASE_DIR / "static")
    assert load_resource(f"{ASSETS}css/pdf.css", {})[1] == "text/css"
    assert load_resource(ASSETS + outside, {}) is None
    assert load_resource(f"{ASSETS}{tmp_path}/riservato.png", {}) is None


def test_a_picture_that_cannot_be_decoded_stops_the_document(make_act):
    act = make_act(markup='<img src="image:foto" alt="x">', images={"foto": b"non una foto"})
    with pytest.raises(ValueError, match="image:foto"):
        draft(act, agency=Agency())


def test_the_seal_is_valid_pades_over_the_stored_bytes(world, make_act, seal_with):
    root = seal_with()
    sealed = issue(world.responsabile, make_act()).copies.get().read()

    def status(pdf):
        (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
        assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"
        usage = KeyUsageConstraints(key_usage={"digital_signature"})
        return validate_pdf_signature(signature, ValidationContext(trust_roots=[root]), key_usage_settings=usage)

    found = status(sealed)
    assert (found.intact, found.valid, found.trusted) == (True, True, True)
    assert found.coverage == SignatureCoverageLevel.ENTIRE_FILE
    assert not status(sealed.replace(b"%PDF-1.7", b"%PDF-1.6", 1)).intact
    assert authenticity.check(sealed).outcome == "authentic"
    assert authenticity.check(sealed + b"1 0 obj null endobj").outcome == "extended"
    assert pdf_data(sealed) == {"e_vm": 6.5}


@pytest.mark.parametrize("fault", ["password", "file", "expired"])
def test_nothing_is_issued_unsealed_when_the_seal_is_unusable(world, make_act, seal_with, settings, fault):
    seal_with(**({"not_after": datetime(2020, 1, 1, tzinfo=UTC)} if fault == "expired" else {}))
    if fault != "expired":
        setattr(settings, f"SEAL_{fault.upper()}", getattr(settings, f"SEAL_{fault.upper()}") + "x")
    with pytest.raises(ConflictError, match="non si può sigillare"):
        issue(world.responsabile, make_act())
    assert not Document.objects.exists()


@pytest.mark.parametrize(("days", "told"), [(31, ""), (29, "scade il"), (-1, "è scaduto")])
def test_the_administrator_and_the_deployment_check_hear_of_the_seals_end(world, login, seal_with, days, told):
    seal_with(not_after=datetime.now(UTC) + timedelta(days=days))
    warnings = [each.msg for each in run_checks(include_deployment_checks=True) if each.id == "documents.W001"]
    assert [told in warning for warning in warnings] == [True] * bool(told)
    assert ("nessun documento si" in login(world.administrator).get("/").text.lower()) == bool(told)


@pytest.mark.skipif(not os.environ.get("VERAPDF_CLASSPATH"), reason="VERAPDF_CLASSPATH does not name veraPDF's jars")
def test_verapdf_finds_them_conformant(world, make_act, seal_with, tmp_path):
    act = make_act(AWKWARD, '<img src="image:foto" alt="Foto">', "a", {"foto": png()})
    files = {"draft": draft(act), "issued": issue(world.responsabile, act).copies.get().read()}
    seal_with()
    files["sealed"] = issue(world.responsabile, act).copies.get().read()
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = ["java", "-cp", os.environ["VERAPDF_CLASSPATH"], Path(__file__).with_name("Validate.java"), "3a", *files]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert report.splitlines() == [f"PASS 3a {name}" for name in files]


def test_a_few_lines_are_not_left_alone_on_a_last_page(db, make_act):
    """At 6.8 mm each, these lines and the frame fill more than the page's 257 mm."""
    pdf = draft(make_act(markup="<p>Riga</p>" * 32))
    assert len(PdfReader(io.BytesIO(pdf)).pages) == 1 and pdf_text(pdf).count("Riga") == 32
