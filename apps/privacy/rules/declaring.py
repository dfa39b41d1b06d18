"""The words in which `declared` is written. Fields are named in one string, with spaces between them."""

from typing import NamedTuple

from apps.common.personal import FIELDS, TYPED_IN, DeclaredField, Readers, Treatment


class CopyScope(NamedTuple):
    """Where a model's copies come from: the site at the end of the path `site` or, if `near`, its surroundings too."""

    site: str
    near: bool


PARTS: dict[str, list[tuple[str, str]]] = {}
"""By model: the models that are erased with it, each with its foreign key."""

SCOPES: dict[str, CopyScope] = {}
"""By model that has copied fields. One with no entry can repeat a text from anywhere."""

REASONS: dict[str, tuple[list[str], str]] = {}
"""By model: the fields in which staff give reasons that gestori read, and the path to its site."""


def _declare(model: str, names: str, treatment: Treatment, readers: Readers = Readers.AGENCY) -> None:
    fields = FIELDS.setdefault(model.lower(), {})
    for name in names.split():
        if name in fields:
            raise ValueError(f"{model}.{name} is declared twice")
        fields[name] = DeclaredField(model.lower(), name, treatment, readers)


def erased(model: str, names: str, readers: Readers) -> None:
    """Declare fields that can hold personal data, and that an administrator can erase."""
    _declare(model, names, Treatment.ERASED, readers)


def kept(model: str, names: str, readers: Readers) -> None:
    """Declare fields that can hold personal data, but belong to an act, a filing or a measurement."""
    _declare(model, names, Treatment.KEPT, readers)


def copied(model: str, names: str, site: str = "", *, near: bool = False) -> None:
    """Declare fields that repeat other records' personal texts. `site` is the path from the model to its site."""
    _declare(model, names, Treatment.COPIED)
    if site:
        SCOPES[model.lower()] = CopyScope(site, near)


def reasons(model: str, names: str, site: str) -> None:
    """Declare fields that lose, word by word, what is erased from the campaigns of their site. So does their trail."""
    REASONS[model.lower()] = (names.split(), site)


def impersonal(model: str, names: str) -> None:
    """Declare fields that say nothing of a person: codes, hashes, radio data, the names of sites and bodies."""
    _declare(model, names, Treatment.IMPERSONAL)


def parts(model: str, **foreign_keys: str) -> None:
    """Declare the models that are erased with `model`, under the name of the foreign key that leads to it."""
    found = PARTS.setdefault(model.lower(), [])
    found += [(part.lower(), key) for key, labels in foreign_keys.items() for part in labels.split()]


def typed_in(form: str, model: str, **columns: str) -> None:
    """Declare which columns of `model` the fields of a plain form fill, so that it says who reads them."""
    TYPED_IN.update({(form, name): (model.lower(), column) for name, column in columns.items()})
