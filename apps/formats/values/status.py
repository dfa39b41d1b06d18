"""The words and the marks with which a file says that a value is good, or that there is none."""

import re

from apps.formats.values.text import fold

# No radio-frequency field in a place that people can reach comes near this, so 999 and 9999 V/m are marks.
IMPLAUSIBLE_VM = 999.0

_GOOD = re.compile(
    r"(?:dato |misura |data )?(?:ok|va|valid[oa]?|validat[oa]|validated|convalidat[oa]|verificat[oa]|verified|buon[oa]"
    r"|good|corrett[oa]|regolare|normale?|approvat[oa]|approved|accettat[oa]|accepted|confermat[oa]|pass(?:ed)?"
    r"|attiv[oa]|active|acces[oa]|in esercizio)"
)
_BAD = re.compile(
    r"(?:dato |misura |data )?(?:(?:non|not|no) ?(?:ok|valid[oa]?|disponibile|available|attendibile)|invalid[oa]?|ko"
    r"|invalidat[oa]|invalidated|nok|nv|n v|nd|n d|na|n a|err(?:or[ei]?|at[oa])?|guast[oa]|fault|fail(?:ed|ure)?|bad"
    r"|scartat[oa]|rejected|annullat[oa]|mancante|assente|missing|manutenzione|maintenance|taratura|calibrazione"
    r"|calibration|fuori servizio|no data)"
)
_YES = ("1", "si", "s", "yes", "y", "true", "vero", "x")
_NO = ("0", "no", "n", "false", "falso")
_MARK = re.compile(r"-?9{3,7}(?:\.(?:0|9+))?|-?3276[78]\.0|65535\.0")


def status_meaning(word: str) -> bool | None:
    """Whether a status word means a good value. None for a word that is not known, such as «da validare»."""
    folded = fold(word)
    if _GOOD.fullmatch(folded):
        return True
    return False if _BAD.fullmatch(folded) else None


def yes_or_no(word: str) -> bool | None:
    """Whether a word means yes. None if it means neither yes nor no."""
    word = word.strip().casefold().replace("ì", "i")
    return True if word in _YES else False if word in _NO else None


def is_missing_mark(number: float) -> bool:
    """Whether a number is one that programs write in place of a missing value: 9999, -999, 999,9, 65535."""
    return abs(number) >= 999 and _MARK.fullmatch(repr(float(number))) is not None
