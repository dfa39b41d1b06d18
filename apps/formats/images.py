"""Photographs and logos. They are decoded and written again, so what is stored is a picture and nothing else."""

import io
from typing import Literal

from apps.formats.errors import FormatError

MAX_PIXELS = 110_000_000


def clean_image(data: bytes, *, max_side_px: int, output: Literal["PNG", "JPEG"]) -> bytes:
    """A PNG, JPEG or WebP as `output`: upright, on white, at most `max_side_px` a side, with no metadata."""
    from PIL import Image, ImageOps

    too_large = FormatError(f"l'immagine supera il limite di {MAX_PIXELS // 10**6} milioni di pixel: ridurla.")
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "WEBP")) as source:
            if source.width * source.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            source.thumbnail((max_side_px, max_side_px))
            picture = ImageOps.exif_transpose(source).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise FormatError("il file non è un'immagine PNG, JPEG o WebP, oppure è danneggiato.") from None
    flat = Image.new("RGB", picture.size, "white")
    flat.paste(picture, mask=picture)
    written = io.BytesIO()
    flat.save(written, output, quality=85)
    return written.getvalue()
