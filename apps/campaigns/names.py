"""When two names of points or sources are the same, and when they are too close to be told apart safely."""

from apps.formats.text import fold


def name_key(name: str) -> str:
    """Equal for names that differ only in case or in runs of spaces."""
    return " ".join(name.casefold().split())


def loose_key(name: str) -> str:
    """Also equal for names that differ in spaces or accents: "Radio1" beside "Radio 1" may be a slip."""
    return "".join(fold(letter) or letter for letter in name if not letter.isspace())
