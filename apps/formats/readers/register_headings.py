"""What a register's headings say beyond a name: from where a height is counted, and which part of an angle is meant."""

import re
from collections.abc import Sequence

from apps.formats.geo.coordinate_text import COORDINATE_WORDS
from apps.formats.readers.register_angles import NOTATION_WORDS
from apps.formats.readers.register_columns import COLUMNS, LABELS
from apps.formats.tabular.columns import match_headings
from apps.formats.tabular.headings import read_heading
from apps.formats.values.text import fold

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
# A database's export puts the table before each name, as in "Sit_NomeImpianto". "Com_Nome" would not be the impianto's.
_TABLE_PREFIX = re.compile(
    r"(?i)[a-z]{2,4}_(?=(?:(?:id|codice|nome|tipo|stato)_?)+(?:impianto|sito|gestore|comune)$"
    r"|(?:gestore|comune|provincia|indirizzo)$)(?<!id_)(?<!cod_)(?<!nome_)(?<!tipo_)"
)

_SEA = re.compile(
    r"\b(?:s l m|slm|a s l|asl|a?msl|(?:(?:sul|dal) )?(?:livello (?:del )?)?mare|sea level|assolut[ao])\b"
)
_GROUND = re.compile(
    r"\b(?:s l [st]|sl[st]|a g l|agl|(?:dal?|sul) (?:livello del )?(?:suolo|terra|terreno|piano (?:di )?campagna)"
    r"|above ground(?: level)?|fuori terra)\b"
)
_ALTITUDES = {"quota", "altitudine", "altitude", "elevation"}
_LEVELS = _ALTITUDES | {"altezza", "height", "h", "hce"}
_FILLERS = {"m", "metri", "in", "di", "del", "dell", "della", "above"}
_OF_ANTENNA = {"antenna", "antenne", "centro", "elettrico", "ce", "c", "e", "sistema", "radiante", "hce"}
_OF_GROUND = {"suolo", "terreno", "sito", "postazione", "ground", "site"}

_SYMBOLS = (("''|[\"″”]", " secondi "), ("['′’]", " primi "), ("[°º]", " gradi "))
_AXES = {
    "latitude": ({"lat", "latitudine", "latitude"}, {"n", "nord", "y"}),
    "longitude": ({"lon", "long", "lng", "longitudine", "longitude"}, {"e", "est", "x"}),
}
_PARTS = {
    "": {"gradi", "g", "gg", "gr", "grad", "deg", "degrees", "d", "dd"},
    "_minutes": {"primi", "p", "pp", "pr", "minuti", "min", "minutes", "m", "mm"},
    "_seconds": {"secondi", "s", "ss", "sec", "seconds"},
}
_OTHER_MEANINGS = {"m", "s", "min", "pr"}  # metres, south, a minimum and a province, unless they follow the degrees
_HARMLESS = {*COORDINATE_WORDS.split(), "coord", "coordinata", "di", "della", "in", "formato"}


def register_headings(header: Sequence[str]) -> dict[str, list[int]]:
    """For each field that is there, the positions of the headings that name it; more than one is a duplicate."""
    plain: list[str] = []
    previous = ""
    for text in header:
        previous = _angle_field(text, previous)
        name = previous or level_field(text)
        bare = text[found.end() :] if (found := _TABLE_PREFIX.match(text)) else text
        plain.append(bare if name is None else LABELS.get(name, ""))
    return match_headings(plain, COLUMNS)


def is_above_sea(text: str) -> bool:
    """Whether a heading or a title counts heights from the sea."""
    return _SEA.search(fold(_HUMP.sub(" ", text))) is not None


def level_field(text: str) -> str | None:
    """The field of a heading that says from where it counts: empty if it is not understood, None if it does not say."""
    words = fold(_HUMP.sub(" ", text))
    rest, sea = _SEA.subn(" ", words)
    rest, ground = _GROUND.subn(" ", rest)
    subject = set(rest.split()) - _FILLERS - {fold(read_heading(text).unit)}
    if not (sea or ground) or not subject & _LEVELS:
        return None
    if sea and not ground and subject <= _LEVELS | _OF_GROUND and subject & (_ALTITUDES | _OF_GROUND):
        return "altitude_m"
    if (sea and ground) or not subject <= _LEVELS | _OF_ANTENNA:
        return ""
    return "antenna_altitude_m" if sea else "height_m"


def _angle_field(text: str, previous: str) -> str:
    """The field of a heading that names a part of an angle, or its notation. «Primi» alone continues `previous`."""
    text, notations = NOTATION_WORDS.subn(" ", text)
    text = _HUMP.sub(" ", text)
    for symbol, word in _SYMBOLS:
        text = re.sub(symbol, word, text)
    words = set(fold(text).split())
    parts = [part for part, names in _PARTS.items() if names & words]
    for axis, (names, letters) in _AXES.items():
        rest = words - names - letters - _HARMLESS
        if rest.difference(*_PARTS.values()):
            continue
        is_named = bool(words & names or (words & letters and (notations or words & {"gradi", "primi", "secondi"})))
        if is_named and (notations or parts == [""] or len(parts) > 1):
            return axis
        follows = {axis: ["_minutes"], f"{axis}_minutes": ["_seconds"]}.get(previous) == parts
        if (follows and words != {"pr"}) or (is_named and parts and not words & _OTHER_MEANINGS):
            return axis + parts[0]
        if words & names and not parts:
            return axis
    return ""
