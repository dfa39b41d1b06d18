"""Whom a parere addresses, and the law on which it rests."""

from dataclasses import dataclass
from datetime import date

from apps.accounts.models import Agency, Body
from apps.compliance.law.regimes import DM381_1998, CitedAct, Regime
from apps.documents.rules.wording import filled
from apps.documents.selectors import addresses
from apps.dossiers.models import Dossier, ParereWording
from apps.dossiers.rules.procedures import CODE
from apps.formats.values.dates import format_date

CODE_PUBLISHED_ON = date(2003, 9, 15)
_, GUIDELINE = DM381_1998.acts
GUIDELINE_AUTHOR = (
    "del Gruppo di lavoro interministeriale di cui al decreto del Ministero dell'ambiente 2 giugno 1997, nel seguito "
    "«linee guida»"
)


@dataclass(frozen=True)
class ParereAddressee:
    """A name at the head of the parere, with the PEC to which it goes."""

    name: str
    pec: str


def addressees(dossier: Dossier) -> list[ParereAddressee]:
    """The Comune, as the outbox will write to it."""
    bodies = addresses.covering(dossier.comune, Body.Kind.COMUNE)
    return [ParereAddressee(addresses.name_of(each), addresses.official(each)) for each in bodies]


def preamble(dossier: Dossier) -> dict[str, list[str]]:
    """The paragraphs of each section of the agency's wording."""
    values = {
        "agenzia": Agency.current().short_name,
        "norma": dossier.route.citation,
        "data": format_date(dossier.submitted_on),
        "gestore": str(dossier.gestore),
        "sito": dossier.name,
        "comune": dossier.comune.name,
    }
    return {name: filled(text, values) for name, text in ParereWording.current().texts.items()}


def legal_basis(dossier: Dossier, regime: Regime) -> list[str]:
    """The acts that govern the filing: the Code's article for its kind, then the regime's. None is later than it."""
    day, route = dossier.submitted_on, dossier.route
    code = f"Decreto legislativo 1° agosto 2003, n. 259 ({CODE}), {route.article}: {_in_sentence(route.label)}"
    return [*([code] if day >= CODE_PUBLISHED_ON else []), *map(_cited, regime.acts_on(day))]


def _cited(act: CitedAct) -> str:
    return f"{act.citation}, {GUIDELINE_AUTHOR}" if act.short == GUIDELINE.short else f"{act.citation}: {act.subject}"


def _in_sentence(label: str) -> str:
    return label if label[:2].isupper() else label[0].lower() + label[1:]
