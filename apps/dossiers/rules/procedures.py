"""The eight kinds of filing of D.Lgs. 259/2003, art. 44 to 47: what each is for, its steps, its terms and its words.

The workflow is one, and asks this table what a dossier's kind has. Every kind's noun is feminine, so a sentence written
for one agrees with all.
"""

from dataclasses import dataclass
from enum import Enum, auto

from django.db import models
from django.utils.translation import gettext_lazy as _

CODE = "D.Lgs. 259/2003"


class Procedure(models.TextChoices):
    """The kinds of filing."""

    ISTANZA = "istanza", _("Istanza di autorizzazione")
    SCIA_20W = "scia-20w", _("SCIA fino a 20 W")
    SCIA = "scia", _("SCIA su impianti esistenti")
    AUTOCERTIFICAZIONE = "autocertificazione", _("Autocertificazione di attivazione")
    VARIAZIONE = "variazione", _("Variazione non sostanziale")
    TEMPORANEO = "temporaneo", _("Impianto temporaneo fino a 120 giorni")
    TEMPORANEO_7_GIORNI = "temporaneo-7-giorni", _("Impianto temporaneo fino a 7 giorni")
    INCREMENTO = "incremento", _("Incremento di potenza entro la quota")


class ArpaPart(Enum):
    """What the agency does with a filing."""

    PARERE = auto()
    MAY_OBJECT = auto()
    CHECKS = auto()
    RECEIVES = auto()


class Effect(Enum):
    """When a filing lets its configuration go on air."""

    BY_CONSENT = auto()
    """Once the Comune has authorised it, or has let its term pass."""
    UNLESS_OPPOSED = auto()
    """With a favourable parere, or once the terms have passed with no negative one and no refusal."""
    ON_FILING = auto()
    """At once. The gestore then notifies the activation."""
    ALREADY_ON_AIR = auto()
    """It is sent as the work is done, so it is itself the notice of activation."""


class Move(Enum):
    """The steps that only some kinds have."""

    ARPA_REQUEST = auto()
    ARPA_PAUSE = auto()
    """ARPA's request can pause its own term."""
    COMUNE_REQUEST = auto()
    DISSENT = auto()
    AUTHORISATION = auto()
    REFUSAL = auto()
    """Within the Comune's term."""
    REFUSAL_NOTICE = auto()
    BAN = auto()
    """The Comune's act after a negative parere on what needs no authorisation."""
    LAPSE = auto()
    """The works must be built within twelve months."""


@dataclass(frozen=True)
class ProcedureRoute:
    """One kind of filing. Its texts are Italian, for pages and acts alike.

    `noun` opens a title («SCIA n. 4/2026») and `the` stands in a sentence («la SCIA»). `verb` is what the gestore does
    with it. `comune_days` is the Comune's term in law, `objection_days` a term of ARPA's that no setting changes,
    and `max_days_on_air` the life of a temporary impianto.
    `if_favourable` and `if_negative` say what follows a parere. `tariff` names the agency's fee, if one is owed.
    """

    procedure: Procedure
    noun: str
    the: str
    verb: str
    article: str
    when: str
    arpa: ArpaPart
    effect: Effect
    then: str
    if_favourable: str
    if_negative: str
    moves: frozenset[Move] = frozenset()
    comune_days: int | None = None
    objection_days: int | None = None
    max_days_on_air: int | None = None
    tariff: str = ""

    @property
    def label(self) -> str:
        return str(self.procedure.label)

    @property
    def citation(self) -> str:
        return f"{self.article} del {CODE}"

    @property
    def in_place_of_another(self) -> str:
        """That a filing of another kind should have been of this one."""
        return f"Serve un'altra pratica: {self.label} ({self.citation})."

    @property
    def has_parere_term(self) -> bool:
        return self.arpa in (ArpaPart.PARERE, ArpaPart.MAY_OBJECT)

    @property
    def is_notice(self) -> bool:
        """Whether it takes effect as it is filed, with no term for anybody."""
        return not self.has_parere_term

    @property
    def is_scia(self) -> bool:
        """Whether the filing is itself the title, though a parere follows it."""
        return self.effect is Effect.UNLESS_OPPOSED and self.arpa is ArpaPart.PARERE

    def has(self, move: Move) -> bool:
        return move in self.moves


_NO_AUTHORISATION = (
    "Non serve un'autorizzazione: il gestore può attivare l'impianto, e lo comunica entro 15 giorni al Comune e "
    "all'agenzia."
)
_NOTICE_HOLDS = "Non serve alcun provvedimento del Comune."
_NOTICE_FAILS = (
    "I valori di legge vanno rispettati comunque: l'impianto non può trasmettere nella configurazione comunicata. Il "
    "Comune ne vieta l'attivazione o, se è già in esercizio, la prosecuzione, e comunica il provvedimento all'agenzia."
)
_ARPA_ASKS = frozenset({Move.ARPA_REQUEST, Move.ARPA_PAUSE})

_ROUTES = (
    ProcedureRoute(
        Procedure.ISTANZA,
        "Istanza",
        "l'istanza",
        "chiede",
        "art. 44",
        "Una nuova infrastruttura, o la modifica delle caratteristiche di emissione.",
        ArpaPart.PARERE,
        Effect.BY_CONSENT,
        then="L'agenzia dà il parere. Il Comune autorizza o nega; se tace fino al termine, l'istanza è accolta.",
        if_favourable="Il Comune decide sull'istanza. Se il termine passa senza un diniego né un dissenso motivato, "
        "l'istanza si intende accolta (art. 44, comma 10).",
        if_negative="Il parere negativo impedisce il silenzio assenso (art. 44, comma 10): il Comune conclude il "
        "procedimento con un provvedimento espresso.",
        moves=frozenset(Move) - {Move.BAN},
        comune_days=60,
        tariff="istanza",
    ),
    ProcedureRoute(
        Procedure.SCIA_20W,
        "SCIA",
        "la SCIA",
        "segnala",
        "art. 44, comma 3",
        "Un impianto con non più di 20 W in ogni antenna.",
        ArpaPart.PARERE,
        Effect.UNLESS_OPPOSED,
        then="L'agenzia dà il parere. Non serve un'autorizzazione.",
        if_favourable=_NO_AUTHORISATION,
        if_negative="L'impianto non può essere attivato. Il Comune ne è informato per i provvedimenti di sua "
        "competenza.",
        moves=_ARPA_ASKS | {Move.BAN, Move.LAPSE},
    ),
    ProcedureRoute(
        Procedure.SCIA,
        "SCIA",
        "la SCIA",
        "segnala",
        "art. 45",
        "Nuovi apparati dove ci sono già impianti, o la modifica delle caratteristiche trasmissive, a ogni potenza.",
        ArpaPart.PARERE,
        Effect.UNLESS_OPPOSED,
        then="L'agenzia dà il parere. Non serve un'autorizzazione, ma un diniego del Comune entro 30 giorni rende la "
        "SCIA priva di effetti.",
        if_favourable=_NO_AUTHORISATION,
        if_negative="Il Comune adotta un provvedimento motivato di divieto di prosecuzione dell'attività e di "
        "rimozione degli eventuali effetti dannosi (art. 45, comma 3).",
        moves=_ARPA_ASKS | {Move.REFUSAL, Move.BAN, Move.LAPSE},
        comune_days=30,
        tariff="scia",
    ),
    ProcedureRoute(
        Procedure.AUTOCERTIFICAZIONE,
        "Autocertificazione",
        "l'autocertificazione",
        "comunica",
        "art. 45, comma 4-bis",
        "Ponti radio e accessi a reti pubbliche, fino a 10 W al connettore d'antenna e 0,5 m² di superficie radiante.",
        ArpaPart.RECEIVES,
        Effect.ALREADY_ON_AIR,
        then="Si invia mentre si esegue l'intervento, e vale come comunicazione dell'attivazione.",
        if_favourable=_NOTICE_HOLDS,
        if_negative=_NOTICE_FAILS,
        moves=frozenset({Move.BAN}),
    ),
    ProcedureRoute(
        Procedure.VARIAZIONE,
        "Comunicazione",
        "la comunicazione",
        "comunica",
        "art. 46",
        "Un impianto già autorizzato cresce al più di 1 m in altezza e di 1,5 m² di sagoma, anche con modifiche "
        "radioelettriche; oppure il DAB si aggiunge su una struttura FM.",
        ArpaPart.CHECKS,
        Effect.ON_FILING,
        then="Ha effetto da subito, senza termini. L'agenzia verifica quanto dichiarato.",
        if_favourable=_NOTICE_HOLDS,
        if_negative=_NOTICE_FAILS,
        moves=frozenset({Move.BAN, Move.LAPSE}),
    ),
    ProcedureRoute(
        Procedure.TEMPORANEO,
        "Comunicazione",
        "la comunicazione",
        "comunica",
        "art. 47, comma 1",
        "Un impianto di telefonia mobile per un'emergenza, una stagione o un evento, rimosso entro 120 giorni.",
        ArpaPart.MAY_OBJECT,
        Effect.UNLESS_OPPOSED,
        then="Si può attivare se entro il termine l'agenzia non si pronuncia negativamente.",
        if_favourable="L'impianto può essere attivato, e va rimosso entro 120 giorni dalla collocazione "
        "(art. 47, comma 1).",
        if_negative="L'impianto non può essere attivato (art. 47, comma 1).",
        moves=frozenset({Move.ARPA_REQUEST}),
        objection_days=30,
        max_days_on_air=120,
    ),
    ProcedureRoute(
        Procedure.TEMPORANEO_7_GIORNI,
        "Comunicazione",
        "la comunicazione",
        "comunica",
        "art. 47, comma 2",
        "Un impianto di telefonia mobile in esercizio per non più di 7 giorni.",
        ArpaPart.RECEIVES,
        Effect.ALREADY_ON_AIR,
        then="Si invia mentre si esegue l'intervento, e vale come comunicazione dell'attivazione.",
        if_favourable=_NOTICE_HOLDS,
        if_negative=_NOTICE_FAILS,
        moves=frozenset({Move.BAN}),
        max_days_on_air=7,
    ),
    ProcedureRoute(
        Procedure.INCREMENTO,
        "Comunicazione",
        "la comunicazione",
        "comunica",
        "art. 44, comma 1-quinquies",
        "Più potenza entro la quota del gestore, senza nuove installazioni né modifiche fisiche.",
        ArpaPart.RECEIVES,
        Effect.ON_FILING,
        then="Ha effetto da subito, senza termini.",
        if_favourable=_NOTICE_HOLDS,
        if_negative=_NOTICE_FAILS,
        moves=frozenset({Move.BAN}),
    ),
)
ROUTES: dict[str, ProcedureRoute] = {route.procedure.value: route for route in _ROUTES}
NOTICES = tuple(name for name, route in ROUTES.items() if route.is_notice)
SCIAS = tuple(name for name, route in ROUTES.items() if route.is_scia)
