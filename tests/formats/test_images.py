import io

import pytest
from PIL import Image

from apps.formats.readers.images import clean_image


@pytest.mark.parametrize("malformed", [False, True])
def test_a_photograph_is_turned_upright_whatever_its_other_tags_hold(malformed):
    exif, out = Image.Exif(), io.BytesIO()
    exif.update({0x0112: 6, 0x010F: "Prova"})  # to be turned by a right angle; the maker
    Image.new("RGB", (24, 16)).save(out, "JPEG", exif=exif)
    maker_as_text, width_as_text = b"\x01\x0f\x00\x02", b"\x01\x00\x00\x02"
    assert maker_as_text in out.getvalue()
    data = out.getvalue().replace(maker_as_text, width_as_text if malformed else maker_as_text)
    cleaned = Image.open(io.BytesIO(clean_image(data, max_side_px=100, output="JPEG")))
    assert (cleaned.size, dict(cleaned.getexif())) == ((16, 24), {})
