"""The parere's legal preamble. The acts cited follow from the regime, so no wording can leave them out."""

from apps.documents.rules.wording import Phrasebook, WordingSection

PHRASEBOOK = Phrasebook(
    sections=(
        WordingSection(
            "competence",
            "Competenza dell'agenzia",
            "{agenzia} si pronuncia ai sensi dell'{norma}, quale organismo competente ad effettuare i controlli "
            "(art. 14 della legge 22 febbraio 2001, n. 36). Accerta la compatibilità del progetto con i limiti di "
            "esposizione, i valori di attenzione e gli obiettivi di qualità.",
            ("norma",),
        ),
        WordingSection(
            "law",
            "Base normativa (segue l'elenco delle norme)",
            "Secondo il regime in vigore il {data}, si fa riferimento a:",
        ),
        WordingSection("regional", "Disciplina regionale", "", optional=True),
        WordingSection(
            "scope",
            "Ambito del parere (segue le conclusioni)",
            "Il parere riguarda solo l'esposizione della popolazione ai campi elettromagnetici a radiofrequenza, e "
            "non è un'autorizzazione.",
        ),
        WordingSection(
            "changes",
            "Modifiche successive (nei pareri favorevoli)",
            "Una modifica successiva va presentata al Comune, e in copia all'agenzia, nella forma che il D.Lgs. "
            "259/2003 prevede per essa: di norma una SCIA (art. 45); una comunicazione per le variazioni non "
            "sostanziali (art. 46) e per gli aumenti di potenza entro il limite assentibile (art. 44, comma "
            "1-quinquies).",
        ),
    ),
    placeholders={
        "agenzia": "la sigla dell'agenzia",
        "norma": "l'articolo che regola la pratica, come «art. 45 del D.Lgs. 259/2003»",
        "data": "il giorno della presentazione",
        "gestore": "il gestore",
        "sito": "il nome dell'impianto",
        "comune": "il comune",
    },
)
