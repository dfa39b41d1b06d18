"""A finding's gaps and notes, which tell the technician what to do, restated to tell a reader how things stand.

The stored texts are part of a result, which `dm381 verify` compares, so they are restated only when printed.
"""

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
}


def for_reader(remark: str) -> str:
    """The remark with each instruction to the technician restated as a fact."""
    for instruction, fact in RESTATED.items():
        remark = remark.replace(instruction, fact)
    return remark
