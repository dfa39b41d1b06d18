"""Comparing a stored result with the same result computed again."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

MAX_DIFFERENCES = 20


def differences(stored: Any, fresh: Any, *, rel_tol: float = 1e-9, abs_tol: float = 1e-12) -> list[str]:
    """Where two JSON values differ, in Italian. Key order and the last bits of a float do not count.

    Figures come first: a later version's reworded notes or citations must not push one off the end of the list.
    """

    def walk(old: Any, new: Any, path: str) -> Iterator[tuple[bool, str]]:
        where = path or _("risultato")
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            old, new = ({str(key): value for key, value in each.items()} for each in (old, new))
            for key in sorted(old.keys() | new.keys()):
                inner = f"{path}.{key}" if path else key
                if key not in new:
                    yield False, _("%s: è archiviato, ma manca nel ricalcolo") % inner
                elif key not in old:
                    yield False, _("%s: compare solo nel ricalcolo") % inner
                else:
                    yield from walk(old[key], new[key], inner)
        elif isinstance(old, list | tuple) and isinstance(new, list | tuple):
            if len(old) != len(new):
                counts = {"path": where, "old": len(old), "new": len(new)}
                yield False, _("%(path)s: elementi archiviati %(old)s, ricalcolati %(new)s") % counts
            for index, pair in enumerate(zip(old, new, strict=False)):
                yield from walk(*pair, f"{path}[{index}]")
        elif not _same(old, new, rel_tol, abs_tol):
            values = {"path": where, "old": _shown(old), "new": _shown(new)}
            is_figure = isinstance(old, int | float) or isinstance(new, int | float)
            yield is_figure, _("%(path)s: archiviato %(old)s, ricalcolato %(new)s") % values

    found = [text for _is_figure, text in sorted(walk(stored, fresh, ""), key=lambda each: not each[0])]
    if len(found) > MAX_DIFFERENCES + 1:
        found[MAX_DIFFERENCES:] = [_("e altre %s differenze") % (len(found) - MAX_DIFFERENCES)]
    return found


def _same(old: Any, new: Any, rel_tol: float, abs_tol: float) -> bool:
    if isinstance(old, bool) != isinstance(new, bool):
        return False
    if isinstance(old, int | float) and isinstance(new, int | float) and not (type(old) is type(new) is int):
        return math.isclose(old, new, rel_tol=rel_tol, abs_tol=abs_tol)
    return bool(old == new)


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text.replace(".", ",") if isinstance(value, float) else Truncator(text).chars(80)
