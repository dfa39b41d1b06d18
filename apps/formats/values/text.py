"""Bytes to text, in the encodings and line endings that people's programs save."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from apps.formats.errors import FormatError
from apps.formats.values.code_pages import CODE_PAGES, guess_code_page

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16 LE, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SNIFF_BYTES = 4096
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1b-\x1f]")
_LATIN_ACCENT = re.compile("[\u00a0-\u00ff]")
_LINE_END = re.compile("\r\r\n|\r\n|\r")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff"))
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f]+")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_WORD = re.compile(r"[\W_]+")
# U+FFFD, or UTF-8 read as Windows-1252 and saved again ("Ã¨" for "è", "ï¿½" for U+FFFD).
_DAMAGED = re.compile("\ufffd|ï¿½|[ÃÂ][\u0080-\u00bfˆ€™’Œ]")


def detect_encoding(data: bytes) -> tuple[str, int]:
    """The codec of a file and the length of its byte-order mark. What is not Unicode is in one of `CODE_PAGES`."""
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding, len(mark)
    head = data[:_SNIFF_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * 0.3 and min(even, odd) < len(head) * 0.05:
        return ("utf-16-le" if odd > even else "utf-16-be"), 0
    if not data.isascii():
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            # UTF-8 with a stray byte must fail at that byte, not have all its accents read as pairs of letters.
            lenient = data.decode("utf-8", "replace")
            if len(_LATIN_ACCENT.findall(lenient)) < lenient.count("\ufffd"):
                return guess_code_page(data).encoding, 0
    return "utf-8", 0


def decode_text(data: bytes | str) -> str:
    """The text of a file or paste, with LF line ends and no byte-order mark. Binary data is refused.

    NUL characters stay, since some instruments pad their logs with them.
    """
    text = data if isinstance(data, str) else _decode(data)
    head = text[:_SNIFF_BYTES]
    if len(_CONTROL.findall(head)) > max(2, len(head) // 100):
        raise FormatError("il contenuto non è testo leggibile: il file è di un altro tipo o è danneggiato.")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return _LINE_END.sub("\n", text) if "\r" in text else text


def _decode(data: bytes) -> str:
    encoding, start = detect_encoding(data)
    try:
        return data[start:].decode(encoding)
    except UnicodeDecodeError as fault:
        row = len(data[start : start + fault.start + 1].splitlines()) if encoding in ("utf-8", *CODE_PAGES) else None
        raise FormatError(
            "il contenuto non è testo leggibile: il file è danneggiato, troncato o ha una codifica diversa da UTF-8, "
            "UTF-16, Windows-1252, MS-DOS e Macintosh. Salvarlo di nuovo come UTF-8.",
            row=row,
        ) from fault


def encoding_notes(data: bytes | str) -> tuple[str, ...]:
    """What to tell the user about a file whose code page was a guess other than the usual one, or reads badly."""
    if isinstance(data, str) or detect_encoding(data)[0] not in CODE_PAGES or not (guess := guess_code_page(data)).word:
        return ()
    read = f"Il file non è in UTF-8 ed è stato letto come {CODE_PAGES[guess.encoding]}"
    seen = f"alla riga {guess.row} risulta {quoted(guess.word)}"
    if guess.doubtful:
        return (f"{read}, ma {seen}: se le lettere sono sbagliate, salvarlo come «CSV UTF-8» e caricarlo di nuovo.",)
    return (f"{read}: {seen}. Se gli accenti sono sbagliati, salvarlo come «CSV UTF-8» e caricarlo di nuovo.",)


def text_lines(data: bytes | str) -> list[str]:
    """The lines as an editor numbers them: line n is item n − 1."""
    return decode_text(data).removesuffix("\n").split("\n")


def clean_text(text: str) -> str:
    """One line of text with composed accents, single spaces and no invisible or control characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.encode("utf-8", "replace").decode().translate(_INVISIBLE))
    return _BLANKS.sub(" ", text).strip()


def fold(text: str) -> str:
    """The words of a text without case, accents or punctuation, for comparing: "Località (1)" gives "localita 1"."""
    letters = unicodedata.normalize("NFKD", text.translate(_INVISIBLE)).casefold().replace("α", "alfa")
    return _NOT_WORD.sub(" ", "".join(letter for letter in letters if not unicodedata.combining(letter))).strip()


def has_damaged_accents(text: str) -> bool:
    """Whether an earlier save in the wrong encoding has spoilt some letters."""
    return _DAMAGED.search(text) is not None


def quoted(value: object) -> str:
    """A user's value as a message cites it, cut short if long."""
    text = clean_text(str(value)[:200])
    return f"«{text[:59]}…»" if len(text) > 60 else f"«{text}»"


def listed(values: Iterable[str], most: int = 25) -> str:
    """The first of some headings or values, as a message cites them. Empty ones are left out."""
    filled = [value for value in values if value]
    return ", ".join(map(quoted, filled[:most])) + ("…" if len(filled) > most else "")


def xml_text(text: str) -> str:
    """`text` with a space for each character that XML cannot hold, even escaped."""
    return _NOT_XML.sub(" ", text)
