"""The readers of attachments and of tables of places."""

import io

import pytest
from asn1crypto import cms
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfWriter

from apps.compliance.errors import InputError
from apps.documents.pdf.rendering import render_pdf
from apps.formats.errors import FormatError
from apps.formats.readers.attachments import MAX_ATTACHMENT_BYTES, inspect_attachment
from apps.formats.readers.places import HEADER, TYPE_WORDS, read_places
from apps.formats.tabular.spreadsheet import write_csv

seeded = settings(derandomize=True, deadline=None, max_examples=60)
TABLE = "Nome;Nord;Est;Piani;Tipo;In costruzione\nAsilo;45°04'12\";7,68;1;Asilo;\nCasa;45.071;7.681;4;abitazione;sì\n"


def blank_pdf(width, height, password=""):
    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(width, height)
    if password:
        writer.encrypt(password)
    writer.write(file)
    return file.getvalue()


def picture(kind):
    file = io.BytesIO()
    Image.linear_gradient("L").save(file, kind)
    return file.getvalue()


def enveloped(data):
    content = {"content_type": "data", "content": data}
    signed = {"version": "v1", "digest_algorithms": [], "encap_content_info": content, "signer_infos": []}
    return cms.ContentInfo({"content_type": "signed_data", "content": signed}).dump()


A2 = blank_pdf(1684, 1191)
SOUND = {".pdf": A2, ".png": picture("PNG"), ".jpg": picture("JPEG"), ".p7m": enveloped(enveloped(A2))}


@pytest.mark.parametrize("extension", SOUND)
def test_a_file_is_named_for_its_content(extension):
    found = inspect_attachment(SOUND[extension])
    assert found.named("mappa.exe") == f"mappa.exe{extension}"
    assert found.named(f"mappa{extension.upper()}") == f"mappa{extension.upper()}"
    assert found.sheet_side_mm == (pytest.approx(420, abs=0.5) if extension in (".pdf", ".p7m") else None)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "vuoto"),
        (b"<svg onload='x'/>", "non è quello di un PDF"),
        (enveloped(b"MZ"), "non è quello di un PDF"),
        (blank_pdf(595, 842, "segreto"), "password"),
        (A2[:-30], "incompleto"),
        (SOUND[".png"][:-30], "incompleta"),
        (SOUND[".jpg"][:-200], "incompleta"),
        (A2 + bytes(MAX_ATTACHMENT_BYTES), "25 MB"),
    ],
    ids=range(8),
)
def test_a_refused_file_names_its_cause(data, cause):
    with pytest.raises(FormatError, match=cause):
        inspect_attachment(data)


def test_a_picture_cut_short_is_refused_also_once_a_pdf_has_been_printed():
    render_pdf("<html lang='it'><title>Prova</title><p>Prova</p></html>", {})
    with pytest.raises(FormatError, match="incompleta"):
        inspect_attachment(SOUND[".jpg"][:-200])


@seeded
@given(st.sampled_from([*SOUND.values(), TABLE.encode()]), st.integers(0, 600), st.binary(min_size=1, max_size=8))
def test_damage_gives_a_message_or_a_reading_never_a_crash(sound, at, noise):
    damaged = sound[:at] + noise + sound[at + len(noise) :]
    try:
        assert read_places(damaged, 6706)[0] if sound == TABLE.encode() else inspect_attachment(damaged).extension
    except InputError as error:
        assert len(str(error)) > 15


def test_places_as_people_type_them():
    (nursery, home), _notes = read_places(TABLE, 6706)
    assert (nursery.latitude, nursery.place, nursery.sensitive) == (pytest.approx(45.07), "dwelling", True)
    assert (home.longitude, home.floors, home.sensitive, home.under_construction) == (7.681, 4, False, True)


def test_every_faulty_row_is_named():
    rows = ("A;7,68;45,07;1;casa;", "B;45,07;7,68;2,5;scuola;", "C;7,68;45,07;1;scuola;", "D;45,07;7,68;1;scuola;forse")
    with pytest.raises(FormatError) as refusal:
        read_places(TABLE + "\n".join(rows), 6706)
    assert [(each.row, each.column) for each in refusal.value.problems] == [
        (4, "Tipo"),
        (5, "Piani"),
        (6, "Nord"),
        (7, "In costruzione"),
    ]


@seeded
@given(
    st.lists(
        st.tuples(
            st.text("abcè=;\"'", min_size=1, max_size=9).map("{}x".format),
            st.integers(44_900_000, 45_200_000).map(lambda n: n / 1e6),
            st.integers(7_600_000, 9_000_000).map(lambda n: n / 1e6),
            st.integers(1, 100),
            st.sampled_from(list(TYPE_WORDS)),
            st.booleans(),
            st.booleans(),
        ),
        min_size=1,
        max_size=5,
    )
)
def test_places_are_read_back_as_written(rows):
    written = b"".join(write_csv(HEADER, [(*row[:4], TYPE_WORDS[row[4]], *row[5:], "", None) for row in rows]))
    fields = ("name", "latitude", "longitude", "floors", "place", "sensitive", "under_construction")
    assert [tuple(getattr(each, name) for name in fields) for each in read_places(written, 6706)[0]] == rows
