"""What is known of the notes that release 1 stored as bare sentences. Only decoding reads these tables.

They quote that release's wording, so they are frozen: rewording a note, or adding one, never changes them.
"""

import re

RESTATED = {
    "Serve la terza misura,": "Manca la terza misura,",
    "Serve l'analisi in banda stretta:": "Manca l'analisi in banda stretta, che è richiesta:",
    "L'analisi in banda stretta è consigliata:": "Non è stata fatta l'analisi in banda stretta, facoltativa:",
    " MHz: vanno misurate.": " MHz, che non sono state misurate.",
    ": serve anche una misura di 6 minuti.": ", e manca una misura di 6 minuti.",
    ": correggere uno dei due dati.": ": i due dati si contraddicono.",
    ": le sue portanti vanno attribuite o misurate (0 se non sono rilevabili).": ".",
    ": le sue portanti vanno estrapolate.": ", e le sue portanti non sono state riportate alla massima potenza.",
    "occorre cercare le sorgenti che mancano.": "una parte del campo viene da sorgenti non individuate.",
    ": verificare i fattori e ripetere l'analisi.": ": la discordanza non è stata chiarita.",
    "Ripetere le due misure insieme.": "La discordanza non è stata chiarita.",
    ": ripetere la registrazione.": ": su quel tratto non si dà un giudizio.",
    ": controllare la banda della sonda, le portanti ripetute e lo stato degli impianti.": ".",
    ": verificarlo con il gestore.": ".",
    " Se invece è completa, andare a capo alla sua fine.": "",
    ": controllare che non sia troncato.": ": potrebbe essere troncato.",
    ": controllare che il fuso con cui è stato letto sia quello.": ", forse diverso dal fuso usato.",
    " Se lo strumento non cambia ora, indicare il suo fuso fisso: «solare» (+01:00) o «legale» (+02:00).": "",
    ": se è così, indicare quel fuso.": ".",
    " Se il punto è in campo vicino occorre dichiararlo, per verificare sia E sia H.": "",
    ": controlla che la potenza massima indicata nella campagna sia quella a cui trasmetteva.": ".",
    ": controlla che sia quella a cui trasmetteva.": ".",
}
"""Each instruction to a technician, and what a document says in its place."""

SAID_WITH_THE_CUTS = ("Il calcolo usa la soglia di intervento", "Il campo non attribuito")
"""How the two notes begin that a relazione explains beside its cuts."""

_PICKED = {
    "campaign.no-readings": r"In questo punto non ci sono misure da valutare\.",
    "exposure.unattributed-field": f"{SAID_WITH_THE_CUTS[1]} ad alcuna sorgente .*",
    "reduction.above-authorised-power": r"«.*» risulta a \S+ W, oltre la potenza autorizzata di \S+ W\. La riduz.*",
    "reduction.other-trigger-differs": f"{SAID_WITH_THE_CUTS[0]} .*",
    "site.no-background": r"Non sono disponibili misure del campo di fondo: .*",
    "site.neighbour-underground": r"Un'antenna di «(?P<source>[^»]*)» risulta sotto il suolo: .*",
    "site.neighbour-in-building": (
        r"Un'antenna di «(?P<source>[^»]*)» risulta dentro l'edificio «(?P<building>.*)»: i valori nell'edificio .*"
    ),
}
"""The sentences that some code picks out, by the code that their kind has today."""


def restated(sentence: str) -> str:
    """A sentence of release 1 as a document words it."""
    for instruction, fact in RESTATED.items():
        sentence = sentence.replace(instruction, fact)
    return sentence


def recognised(sentence: str) -> tuple[str, dict[str, str]]:
    """Today's code for a sentence of release 1, or "" if nothing picks it out, and the parameters that are needed."""
    for code, pattern in _PICKED.items():
        if match := re.fullmatch(pattern, sentence, re.DOTALL):
            return code, match.groupdict()
    return "", {}
