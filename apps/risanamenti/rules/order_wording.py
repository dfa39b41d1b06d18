"""The order's prose. A placeholder is a name in braces, replaced once by plain text: there is nothing to execute.

The findings, the acts cited, the addressees and the table of cuts are not prose, so no wording can leave them out.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from apps.compliance.errors import InputError

BLANK = "______________"
MAX_CHARS = 4000
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")

PLACEHOLDERS = {
    "agenzia": "la sigla dell'agenzia",
    "autorita": "l'ente che adotta l'ordinanza",
    "sito": "il nome del sito",
    "comune": "il comune del sito",
    "data_misure": "il giorno delle misure",
    "relazione": "numero e data della relazione tecnica",
    "protocollo": "il protocollo della relazione, o uno spazio da compilare",
    "metodo": "come sono state determinate le riduzioni",
    "termine": "i giorni concessi ai gestori",
    "giorni_tar": "i giorni per il ricorso al TAR",
    "giorni_capo_stato": "i giorni per il ricorso al Capo dello Stato",
    "spazio": "una riga che l'autorità compila",
}


@dataclass(frozen=True)
class WordingSection:
    """A part of the order's prose that the agency may reword.

    Each line of its text is a paragraph. `needs` are the placeholders that it cannot do without.
    """

    name: str
    label: str
    default: str
    needs: tuple[str, ...] = ()
    optional: bool = False


SECTIONS = (
    WordingSection(
        "subject",
        "Oggetto",
        "Riduzione a conformità degli impianti a radiofrequenza del sito «{sito}», nel comune di {comune}",
        ("sito",),
    ),
    WordingSection(
        "report",
        "Richiamo della relazione tecnica",
        "Vista la relazione tecnica di {agenzia} {relazione}, protocollo {protocollo}, sulle misure dei campi "
        "elettromagnetici a radiofrequenza eseguite il {data_misure} presso il sito «{sito}», che è parte integrante "
        "del presente atto;",
        ("relazione", "protocollo"),
    ),
    WordingSection(
        "finding",
        "Accertamento (segue l'elenco dei superamenti)",
        "Rilevato che l'indice di esposizione, che non deve superare 1, richiede la riduzione nei punti seguenti:",
    ),
    WordingSection(
        "law", "Base normativa (segue l'elenco delle norme)", "Viste le norme applicabili alla data delle misure:"
    ),
    WordingSection(
        "grounds",
        "Motivazione",
        "Vista la disciplina regionale che attribuisce la competenza all'adozione del presente atto: {spazio};\n"
        "Considerato che, ai sensi dell'art. 5 del DM 381/1998, le azioni di risanamento sono a carico dei titolari "
        "degli impianti;\n"
        "Considerato che le riduzioni sono state determinate {metodo};",
        ("metodo",),
    ),
    WordingSection("addressees", "Destinatari (segue l'elenco)", "ai titolari degli impianti seguenti:"),
    WordingSection(
        "command",
        "Riduzione e termine (segue la tabella)",
        "di ridurre le emissioni, a propria cura e spese, entro {termine} giorni dalla notifica del presente atto, "
        "nella misura indicata per ciascun impianto nella tabella, e di mantenere nel tempo la riduzione;",
        ("termine",),
    ),
    WordingSection(
        "completion",
        "Comunicazione dell'attuazione",
        "di comunicare entro lo stesso termine, a questa amministrazione e ad {agenzia}, la data dell'intervento e la "
        "potenza di esercizio che ne risulta.",
    ),
    WordingSection(
        "recheck",
        "Verifica dell'agenzia",
        "{agenzia} verifica con nuove misure l'esito del risanamento. Se un superamento permane, o ne emerge uno "
        "nuovo, sono disposte ulteriori riduzioni.",
    ),
    WordingSection("further", "Ulteriori disposizioni", "", optional=True),
    WordingSection(
        "officer",
        "Responsabile del procedimento",
        "Responsabile del procedimento è {spazio}{spazio}, dell'ufficio {spazio}{spazio}, presso cui si può prendere "
        "visione degli atti.",
    ),
    WordingSection(
        "appeal",
        "Ricorsi",
        "Contro il presente atto è ammesso ricorso al Tribunale amministrativo regionale entro {giorni_tar} giorni "
        "dalla notifica o, in alternativa, ricorso straordinario al Capo dello Stato entro {giorni_capo_stato} giorni.",
        ("giorni_tar", "giorni_capo_stato"),
    ),
    WordingSection(
        "copies",
        "Notifica e copie (segue l'elenco)",
        "Il presente atto è notificato a ciascun destinatario, senza le potenze degli altri gestori, ed è trasmesso in "
        "copia a:",
    ),
)
DEFAULTS = {section.name: section.default for section in SECTIONS}


def checked(section: WordingSection, text: str) -> str:
    """`text` with tidy lines, if every brace belongs to a known placeholder and none that is needed is missing."""
    text = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
    if not text and not section.optional:
        raise InputError("Questa parte dell'ordinanza non può restare vuota.")
    if len(text) > MAX_CHARS:
        raise InputError(f"Il testo supera il limite di {MAX_CHARS} caratteri.")
    if section.name == "subject" and "\n" in text:
        raise InputError("L'oggetto va scritto su una sola riga.")
    used = PLACEHOLDER.findall(text)
    if unknown := [name for name in used if name not in PLACEHOLDERS]:
        known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
        raise InputError(f"Il segnaposto {{{unknown[0][:40]}}} non esiste. Si possono usare: {known}.")
    if set("{}") & set(PLACEHOLDER.sub("", text)):
        raise InputError("C'è una parentesi graffa isolata: le graffe servono solo per i segnaposto, come {sito}.")
    if missing := [name for name in section.needs if name not in used]:
        raise InputError(f"Manca il segnaposto {{{missing[0]}}}: {PLACEHOLDERS[missing[0]]}.")
    return text


def filled(text: str, values: Mapping[str, str]) -> list[str]:
    """The paragraphs of a checked text. Braces within the values stay as they are."""
    return [PLACEHOLDER.sub(lambda found: values[found[1]], line) for line in text.splitlines()]
