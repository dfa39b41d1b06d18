"""A heading taken apart into its name, its qualifier and its unit, with nothing thrown away."""

import re
from dataclasses import dataclass
from functools import lru_cache

from apps.formats.values.text import clean_text, fold
from apps.formats.values.units import BRACKETS, MAX_HEADING_CHARS, find_unit, split_heading

# What people write in brackets to help whoever fills in the table: a footnote, a symbol, the kind of answer.
_REMARK = re.compile(
    r"\d|\*+|0 ?- ?1|-|[Ef]i?|(?i:rms|efficace|misurat[oa]|facoltativ[oa]|opzionale|obbligatori[oa]|optional|required"
    r"|testo|numero|n[.°]|s[iì] ?/ ?no|s/n|yes ?/ ?no)"
)
_GAP = re.compile(r"[\s,;]+")


@dataclass(frozen=True)
class Heading:
    """The parts of a heading such as "Altezza antenna (m s.l.m.)".

    `name` is what stands outside the brackets, `qualifier` what stands in them beside the unit, and `whole` all of it.
    These are folded; `unit` is as written.
    """

    whole: str
    name: str
    qualifier: str
    unit: str

    @property
    def words(self) -> str:
        """All but the unit."""
        return f"{self.name} {self.qualifier}".strip()


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """Take a heading apart."""
    text = clean_text(text[:MAX_HEADING_CHARS])
    units, qualifiers = [], []
    for aside in BRACKETS.findall(text):
        aside = re.sub(r"^\((.*)\)$", r"\1", aside.strip()).removeprefix("in ")
        if aside and not _REMARK.fullmatch(aside):
            unit, rest = _unit_and_rest(aside)
            units += [f"({unit})"] if unit else []
            qualifiers.append(rest)
    if units and "db" in map(str.lower, qualifiers):  # "Campo (dB) [µV/m]"
        units.append("(dB)")
        qualifiers = [rest for rest in qualifiers if rest.lower() != "db"]
    outside = BRACKETS.sub(" ", text)
    name, unit = split_heading(" ".join([outside, *units]))
    if not unit and (found := re.fullmatch(r"(.+?) (?:in )?m ((?:s\.? ?l\.? ?[ms]|dal? |sul ).*)", name, re.I)):
        name, unit = f"{found[1]} {found[2]}", "m"
    return Heading(fold(text), fold(name), fold(" ".join(qualifiers)), unit)


def _unit_and_rest(aside: str) -> tuple[str, str]:
    """The unit that begins or ends a text in brackets, and its other words: "m s.l.m.", "max, V/m"."""
    if find_unit(aside):
        return aside, ""
    words = _GAP.split(aside)
    for unit, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        if find_unit(unit):
            return unit, " ".join(word for word in rest if not _REMARK.fullmatch(word))
    return "", aside
