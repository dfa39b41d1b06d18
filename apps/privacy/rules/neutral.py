"""What takes the place of an erased text. It is never empty, since an empty reason would undo a decision."""

import re
from pathlib import PurePath

ERASED = "[cancellato]"

_LABELS = {
    ("accounts.user", "name"): "Utente anonimo n. {pk}",
    ("accounts.user", "username"): "utente-anonimo-{pk}",
    ("accounts.user", "email"): "",
    ("accounts.user", "external_id"): "",
    ("catasto.receptor", "name"): "Ricettore anonimo n. {pk}",
    ("catasto.buildingrecord", "name"): "Edificio anonimo n. {pk}",
    ("campaigns.campaign", "title"): "Campagna anonima n. {pk}",
    ("campaigns.point", "name"): "Punto anonimo n. {pk}",
    ("campaigns.pastmeasurement", "name"): "Misura anonima n. {pk}",
    ("campaigns.station", "name"): "Centralina anonima n. {pk}",
    ("campaigns.log", "filename"): "registrazione-anonima-{pk}{suffix}",
    ("campaigns.pastimport", "filename"): "tabella-anonima-{pk}{suffix}",
    ("dossiers.declaredplace", "name"): "Luogo anonimo n. {pk}",
}
_IS_LABEL = re.compile(r"[A-Za-z]+( anonim[oa] n\. \d+(/\d+)?\.*|-anonim[oa]-\d+(\.\w{1,4})?)")
_IS_NUMBERING = re.compile(r"(p|pt|punto)?[ .\-]*(n\.? ?)?\d{0,4}[a-z]?", re.IGNORECASE)


def replacement(model: str, field: str, pk: int, old: str) -> str:
    """The text that replaces `old` in this field of this row."""
    suffix = PurePath(old).suffix
    label = _LABELS.get((model, field), ERASED)
    return label.format(pk=pk, suffix=suffix if re.fullmatch(r"\.\w{1,4}", suffix) else "")


def says_nothing(field: str, text: str) -> bool:
    """Whether a text is empty or already erased, or is a name that only numbers a place, as `P1` does."""
    if text in ("", ERASED) or _IS_LABEL.fullmatch(text):
        return True
    return field == "name" and _IS_NUMBERING.fullmatch(text) is not None and not (text.isalpha() and len(text) > 1)
