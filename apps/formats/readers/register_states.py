"""Whether a register's impianto is on air, planned or dismantled."""

import re
from collections.abc import Mapping
from enum import StrEnum

from apps.formats.errors import FormatError
from apps.formats.tabular.choices import TableQuestion, Topic, same_text
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.status import yes_or_no
from apps.formats.values.text import fold, listed, quoted


class ListedState(StrEnum):
    """What a register says of an impianto. Of the states of its rows, the first here is its own."""

    ACTIVE = "active"
    AUTHORISED = "authorised"
    PLANNED = "planned"
    DISMANTLED = "dismantled"
    NEVER_BUILT = "never-built"

    @property
    def label(self) -> str:
        return ("attivo", "autorizzato", "previsto", "dismesso", "non realizzato")[list(ListedState).index(self)]

    @property
    def is_pending(self) -> bool:
        return self in (ListedState.AUTHORISED, ListedState.PLANNED)

    @property
    def is_over(self) -> bool:
        return self in (ListedState.DISMANTLED, ListedState.NEVER_BUILT)


# «Spento», «sospeso» and «non attivo» are not here: such an impianto may or may not come back.
_WORDS = {
    ListedState.ACTIVE: r"attiv[oa]|attivat[oa]|acces[oa]|in (?:esercizio|funzione|servizio|onda)|operativ[oa]"
    r"|funzionante|esistente|active|on air|in service|operational",
    ListedState.AUTHORISED: r"autorizzat[oa](?: non (?:ancora )?attiv[oa])?|da attivare|in attivazione|in costruzione"
    r"|in realizzazione|authori[sz]ed",
    ListedState.PLANNED: r"previst[oa]|pianificat[oa]|programmat[oa]|(?:in )?progetto|propost[oa]|richiest[oa]"
    r"|in istruttoria|da realizzare|planned|proposed",
    ListedState.DISMANTLED: r"dismess[oa]|smantellat[oa]|rimoss[oa]|cessat[oa]|demolit[oa]|disinstallat[oa]"
    r"|dismantled|decommissioned|removed",
    ListedState.NEVER_BUILT: r"(?:non|mai) realizzat[oa]|never built",
}


def state_meaning(word: str, heading: str = "") -> ListedState | None:
    """The state that a cell means, or None. Under a heading such as «Dismesso», a yes means that state."""
    folded = re.sub(r"^(?:impianto|stazione) ", "", fold(word))
    if named := next((state for state, words in _WORDS.items() if re.fullmatch(words, folded)), None):
        return named
    asked, answer = state_meaning(heading) if heading else None, yes_or_no(word)
    if asked and answer:
        return asked
    return ListedState.ACTIVE if asked is ListedState.DISMANTLED and answer is False else None


def states_in(raw: RawTable, index: int, said: Mapping[str, str]) -> dict[str, ListedState]:
    """The state that each value of a column means, with what the user `said`. Unknown words raise a question."""
    if wrong := next((state for state in said.values() if state not in list(ListedState)), None):
        raise FormatError(f"lo stato {quoted(wrong)} non esiste. Stati previsti: {', '.join(ListedState)}.")
    states, unknown = {}, []
    for word in filter(None, raw.values(index)):
        chosen = next((ListedState(state) for each, state in said.items() if same_text(each, word)), None)
        if state := chosen or state_meaning(word, raw.header[index]):
            states[word] = state
        else:
            unknown.append(word)
    if unknown:
        cause = (
            f"non si sa se un impianto con lo stato {listed(unknown, 8)} sia attivo, previsto o dismesso: indicarlo, "
            "oppure ignorare la colonna."
        )
        raise FormatError([TableQuestion(cause, None, raw.reference(index), Topic.WORD, tuple(unknown[:50]))])
    return states
