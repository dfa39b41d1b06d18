"""Patterns and technologies by the names that people type, in the grid and in spreadsheets."""

from collections import Counter, defaultdict
from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.catasto.models import AntennaPattern, Technology
from apps.compliance.errors import InputError
from apps.formats.values.text import clean_text, fold, quoted

_OTHER_NAMES = {
    Technology.GSM: ("2g", "dcs", "gsm r"),
    Technology.UMTS: ("3g", "wcdma", "hspa"),
    Technology.LTE: ("4g", "4g lte"),
    Technology.NR: ("5g",),
    Technology.DVB: ("dvb t2", "dvbt", "dvbt2", "dtt"),
    Technology.OTHER: ("altro",),
}


def technology_named(text: str) -> str:
    """The `Technology` value that a typed name means. An unknown name is refused."""
    for technology in Technology:
        if fold(text) in (technology.value, fold(str(technology.label)), *_OTHER_NAMES.get(technology, ())):
            return technology.value
    known = ", ".join(map(str, Technology.labels))
    raise InputError(_("la tecnologia %(text)s non è tra queste: %(known)s.") % {"text": quoted(text), "known": known})


def _key(name: str) -> str:
    return clean_text(name).casefold()


class PatternNames:
    """The patterns of one queryset, and no other, by name. Two of one name are told apart by their number."""

    def __init__(self, patterns: QuerySet[AntennaPattern]) -> None:
        self.rows: list[AntennaPattern] = list(patterns.without_data())  # type: ignore[attr-defined]
        counts = Counter(_key(row.name) for row in self.rows)
        self.labels = {row.pk: row.name if counts[_key(row.name)] == 1 else numbered(row) for row in self.rows}

    @cached_property
    def _tiers(self) -> list[dict[str, list[int]]]:
        tiers: list[dict[str, list[int]]] = [defaultdict(list) for _tier in range(3)]
        for row in self.rows:
            for tier, name in zip(tiers, (numbered(row), row.name, row.filename), strict=True):
                tier[_key(name)].append(row.pk)
        return tiers

    def find(self, text: str) -> int:
        """The id of the one pattern with this name, or else with this file name."""
        found = next((tier[_key(text)] for tier in self._tiers if _key(text) in tier), [])
        if len(found) == 1:
            return found[0]
        if found:
            message = _("più diagrammi rispondono a %(text)s: indicane uno, ad esempio «%(first)s».")
            raise InputError(message % {"text": quoted(text), "first": self.labels[found[0]]})
        raise InputError(
            _("il diagramma %s non è nella libreria: carica il suo file o scegline un altro.") % quoted(text)
        )


def numbered(pattern: AntennaPattern) -> str:
    """A pattern's name with its id, which tells it from its namesakes."""
    return f"{pattern.name} [n. {pattern.pk}]"
