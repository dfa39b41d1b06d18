"""The order's prose.

The findings, the acts cited, the addressees and the table of cuts are not prose, so no wording can leave them out.
"""

from apps.documents.rules.wording import Phrasebook, WordingSection

BLANK = "______________"

PLACEHOLDERS = {
    "agenzia": "la sigla dell'agenzia",
    "autorita": "l'ente che adotta l'ordinanza",
    "sito": "il nome del sito",
    "comune": "il comune del sito",
    "data_misure": "il giorno delle misure",
    "relazione": "numero e data della relazione tecnica",
    "protocollo": "il protocollo della relazione, o uno spazio da compilare",
    "metodo": "come sono state determinate le riduzioni",
    "avvio": "gli estremi della comunicazione di avvio del procedimento, o uno spazio da compilare",
    "urgenza": "i motivi dell'urgenza",
    "potere_urgenza": "la norma che dà all'autorità i poteri d'urgenza",
    "sanzioni": "le sanzioni, secondo la legge in vigore alla data delle misure",
    "termine": "i giorni concessi ai gestori",
    "giorni_tar": "i giorni per il ricorso al TAR",
    "giorni_capo_stato": "i giorni per il ricorso straordinario",
    "spazio": "una riga che l'autorità compila",
}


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
    WordingSection(
        "proceedings",
        "Avvio del procedimento",
        "Dato atto che l'avvio del procedimento è stato comunicato ai destinatari, ai sensi dell'art. 7 della legge "
        "241/1990, con {avvio}, e considerate le osservazioni pervenute: {spazio};",
        ("avvio",),
    ),
    WordingSection(
        "urgency",
        "Urgenza (solo nell'ordinanza urgente, al posto dell'avvio del procedimento)",
        "Ritenuto di dover provvedere in via d'urgenza, ai sensi {potere_urgenza}, per questi motivi: {urgenza};\n"
        "Dato atto che per le stesse esigenze di celerità si omette la comunicazione di avvio del procedimento, ai "
        "sensi dell'art. 7 della legge 241/1990;",
        ("urgenza",),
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
    WordingSection(
        "sanctions",
        "Conseguenze dell'inosservanza",
        "A chi non rispetta i limiti o i termini del presente atto si applicano {sanzioni}.",
        ("sanzioni",),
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
        "dalla notifica o, in alternativa, ricorso straordinario ai sensi del DPR 1199/1971 entro "
        "{giorni_capo_stato} giorni.",
        ("giorni_tar", "giorni_capo_stato"),
    ),
    WordingSection(
        "copies",
        "Notifica e copie (segue l'elenco)",
        "Il presente atto è notificato a ciascun destinatario, senza le potenze degli altri gestori, ed è trasmesso in "
        "copia a:",
    ),
    WordingSection(
        "notice",
        "Comunicazione di avvio del procedimento (precede l'ordinanza)",
        "ai sensi degli artt. 7 e 8 della legge 241/1990, che è avviato il procedimento per ordinare la riduzione a "
        "conformità degli impianti indicati, a spese dei titolari. Le riduzioni proposte sono nella relazione "
        "tecnica, con un termine di {termine} giorni dalla notifica dell'ordinanza.\n"
        "I destinatari possono presentare osservazioni e documenti, o una proposta di riduzione concordata tra loro, "
        "entro il {spazio}, al domicilio digitale {spazio}{spazio}, dove possono anche chiedere l'accesso agli atti.\n"
        "Il procedimento deve concludersi entro il {spazio}. In caso di inerzia dell'amministrazione sono esperibili "
        "questi rimedi: {spazio}{spazio}.",
    ),
)
PHRASEBOOK = Phrasebook(SECTIONS, PLACEHOLDERS)
DEFAULTS = PHRASEBOOK.defaults
checked = PHRASEBOOK.checked
