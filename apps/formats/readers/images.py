"""Photographs and logos. They are decoded and written again, so what is stored is a picture and nothing else."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from apps.formats.errors import FormatError

if TYPE_CHECKING:
    from PIL.ImageFile import ImageFile

MAX_PIXELS = 110_000_000
MAX_UNSCALED_PIXELS = 50_000_000  # Only a JPEG can be decoded at a fraction of its size.
MAX_SIDE_PX = 65_535
MAX_JPEG_SCANS = 100  # A progressive JPEG has about ten, and each is a pass over all its pixels.

_JPEG_SCAN = re.compile(rb"\xff\xda\x00(?:\x08\x01|\x0a\x02|\x0c\x03|\x0e\x04)")
_ORIENTATION = 0x0112


@contextmanager
def open_image(data: bytes, formats: tuple[str, ...], damaged: str) -> Iterator["ImageFile"]:
    """A picture within the limits, not decoded yet. A fault in decoding it is told as `damaged`."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=formats) as image:
            _check_pixels(image, MAX_PIXELS)
            if max(image.size) > MAX_SIDE_PX:
                raise FormatError(f"un lato dell'immagine supera il limite di {MAX_SIDE_PX} pixel: ridurla.")
            if _is_jpeg(image) and len(_JPEG_SCAN.findall(data)) > MAX_JPEG_SCANS:
                raise FormatError(f"il JPEG supera il limite di {MAX_JPEG_SCANS} passate: salvarlo di nuovo.")
            yield image
    except FormatError:
        raise
    except Image.DecompressionBombError:
        raise _too_many_pixels(MAX_PIXELS) from None
    except Exception:  # Pillow raises errors of every class on a damaged file.
        raise FormatError(damaged) from None


def _is_jpeg(image: "ImageFile") -> bool:
    return image.format in ("JPEG", "MPO")


def _check_pixels(image: "ImageFile", most: int) -> None:
    if image.width * image.height > most:
        raise _too_many_pixels(most)


def _too_many_pixels(most: int) -> FormatError:
    return FormatError(f"l'immagine supera il limite di {most // 10**6} milioni di pixel: ridurla.")


def clean_image(data: bytes, *, max_side_px: int, output: Literal["PNG", "JPEG"]) -> bytes:
    """A PNG, JPEG or WebP as `output`: upright, on white, at most `max_side_px` a side, with no metadata."""
    from PIL import Image, ImageOps

    damaged = "il file non è un'immagine PNG, JPEG o WebP, oppure è danneggiato."
    with open_image(data, ("PNG", "JPEG", "WEBP"), damaged) as source:
        if not _is_jpeg(source):
            _check_pixels(source, MAX_UNSCALED_PIXELS)
        source.thumbnail((max_side_px, max_side_px))
        exif = source.getexif()
        for tag in set(exif) - {_ORIENTATION}:  # Turning the picture writes them again, and fails on a malformed one.
            del exif[tag]
        ImageOps.exif_transpose(source, in_place=True)
        picture = source.convert("RGBA")
    flat = Image.new("RGB", picture.size, "white")
    flat.paste(picture, mask=picture)
    written = io.BytesIO()
    flat.save(written, output, quality=85)
    return written.getvalue()
