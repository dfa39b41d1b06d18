"""The prose of an act that the agency may reword.

A placeholder is a name in braces, replaced once by plain text: there is nothing to execute.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from apps.compliance.errors import InputError

MAX_CHARS = 4000
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class WordingSection:
    """A part of an act's prose that the agency may reword.

    Each line of its text is a paragraph. `needs` are the placeholders that it cannot do without.
    """

    name: str
    label: str
    default: str
    needs: tuple[str, ...] = ()
    optional: bool = False


@dataclass(frozen=True)
class Phrasebook:
    """The sections of one kind of act, and the placeholders that they may use, each with its meaning."""

    sections: Sequence[WordingSection]
    placeholders: Mapping[str, str]

    @property
    def defaults(self) -> dict[str, str]:
        return {section.name: section.default for section in self.sections}

    def checked(self, section: WordingSection, text: str) -> str:
        """`text` with tidy lines, if every brace belongs to a known placeholder and none that is needed is missing."""
        text = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
        if not text and not section.optional:
            raise InputError("Questa parte dell'atto non può restare vuota.")
        if len(text) > MAX_CHARS:
            raise InputError(f"Il testo supera il limite di {MAX_CHARS} caratteri.")
        if section.name.endswith("subject") and "\n" in text:
            raise InputError("L'oggetto va scritto su una sola riga.")
        used = PLACEHOLDER.findall(text)
        if unknown := [name for name in used if name not in self.placeholders]:
            known = ", ".join(f"{{{name}}}" for name in self.placeholders)
            raise InputError(f"Il segnaposto {{{unknown[0][:40]}}} non esiste. Si possono usare: {known}.")
        if set("{}") & set(PLACEHOLDER.sub("", text)):
            raise InputError("C'è una parentesi graffa isolata: le graffe servono solo per i segnaposto, come {sito}.")
        if missing := [name for name in section.needs if name not in used]:
            raise InputError(f"Manca il segnaposto {{{missing[0]}}}: {self.placeholders[missing[0]]}.")
        return text


def filled(text: str, values: Mapping[str, str]) -> list[str]:
    """The paragraphs of a checked text. Braces within the values stay as they are."""
    return [PLACEHOLDER.sub(lambda found: values[found[1]], line) for line in text.splitlines()]
