"""Who reads a copy of an act, and how it names a place where people live."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from string import ascii_uppercase

from apps.compliance.labels import Labelled
from apps.formats.geo.geodesy import LocalFrame, Position
from apps.formats.values.numbers import format_number

DISTANCE_STEP_M = 10
WINDS = ("nord", "nord-est", "est", "sud-est", "sud", "sud-ovest", "ovest", "nord-ovest")


class Audience(Labelled):
    """The readers of a copy. Templates get it as `audience`."""

    WHOLE = "whole", "Documento intero"
    """The agency, and the authorities and ASL of the territory."""
    GESTORE = "gestore", "Copia per un gestore"
    """Its own radio data, and nothing that identifies a resident."""
    PUBLICATION = "publication", "Versione per la pubblicazione"
    """Anybody: no person's name, nothing that locates a home, no gestore's radio data, and no attachment."""


def neutral_label(position: int, noun: str = "Punto") -> str:
    """The label of the place at `position`, from 0: "Punto A" to "Punto Z", then "Punto AA".

    Letters cannot be mistaken for the numbers that technicians give to their points.
    """
    letters, position = "", position + 1
    while position:
        position, letter = divmod(position - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return f"{noun} {letters}".strip()


def offset_m(site: Position, latitude: float | None, longitude: float | None) -> tuple[float, float] | None:
    """How far a place lies east and north of the site, or None if its position is not known."""
    if latitude is None or longitude is None:
        return None
    east_m, north_m = LocalFrame(*site).to_local(latitude, longitude)
    return float(east_m), float(north_m)


@dataclass(frozen=True)
class NeutralPlace:
    """A place as those outside the administration know it. The whole document shows the same label beside its name.

    `kind` is the kind of place in words, never a name. `offset_m` is (east, north) from the site.
    """

    label: str
    kind: str
    floor_height_m: float | None = None
    offset_m: tuple[float, float] | None = None

    @property
    def floor(self) -> str:
        if self.floor_height_m is None:
            return ""
        height_m = format_number(self.floor_height_m, 0)
        return "al livello del suolo" if height_m == "0" else f"piano a circa {height_m} m dal suolo"

    @property
    def bearing(self) -> str:
        """Distance and direction from the site, too coarse to single out a door."""
        if self.offset_m is None:
            return ""
        east_m, north_m = self.offset_m
        if (distance_m := math.hypot(east_m, north_m)) < DISTANCE_STEP_M:
            return f"a meno di {DISTANCE_STEP_M} m dal sito"
        wind = WINDS[round(math.degrees(math.atan2(east_m, north_m)) / 45) % len(WINDS)]
        return f"a circa {round(distance_m / DISTANCE_STEP_M) * DISTANCE_STEP_M} m dal sito, verso {wind}"

    def description(self, audience: Audience = Audience.GESTORE) -> str:
        """The kind of place and, but for the public, its floor, distance and bearing."""
        parts = [self.kind] if audience is Audience.PUBLICATION else [self.kind, self.floor, self.bearing]
        return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class NamedPlace:
    """Where the place behind a label is. The agency may release this to a gestore; it has no resident's name."""

    label: str
    address: str = ""
    latitude: float | None = None
    longitude: float | None = None


def masked(text: str, replacements: Mapping[str, str]) -> str:
    """`text` with each of the given names, as whole words and in any case, replaced in one pass."""
    by_name = {name.casefold(): label for name, label in replacements.items() if name.strip()}
    if not by_name:
        return text
    names = "|".join(map(re.escape, sorted(filter(str.strip, replacements), key=len, reverse=True)))
    pattern = re.compile(rf"(?<!\w)(?:{names})(?!\w)", re.IGNORECASE)
    return pattern.sub(lambda found: by_name.get(found[0].casefold(), "[…]"), text)
