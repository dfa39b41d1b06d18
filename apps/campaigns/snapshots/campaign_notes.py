"""The catalogue of a campaign's gaps, notes and flags. See `apps.compliance.notes`."""

from apps.campaigns.snapshots.inputs import Prevailing
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Averaging, Place
from apps.compliance.notes import (
    NoteKind,
    all_names,
    calendar_day,
    figures,
    frequencies,
    label,
    lower_first,
    lower_label,
)
from apps.formats.values.numbers import format_number, with_decimals


def _heights(heights_m: list[float]) -> str:
    return " e a ".join(f"{format_number(height_m, 2)} m" for height_m in heights_m)


# The campaign as a whole

CUTS_MAY_CHANGE = NoteKind(
    "campaign.cuts-may-change",
    "In alcuni punti le misure sono incomplete: una volta completate, le riduzioni potrebbero cambiare.",
)
SOURCE_WAS_OFF = NoteKind(
    "campaign.source-was-off", "«{source}» era spento durante le misure: il giudizio non tiene conto del suo campo."
)
SOURCE_NOT_IN_CATASTO = NoteKind("campaign.source-not-in-catasto", "«{source}» non risulta nel catasto.")
SOURCE_NOT_LISTED = NoteKind(
    "campaign.source-not-listed",
    "Secondo il catasto «{source}» era in onda, ma non è tra le sorgenti della campagna: va aggiunto, anche se era "
    "spento.",
    reader="Secondo il catasto «{source}» era in onda, ma non è stato registrato tra le sorgenti della campagna.",
)
COMPARISON = NoteKind(
    "campaign.comparison", "Valutazione di confronto secondo {regime}: non è il regime della data delle misure."
)
NO_READINGS = NoteKind("campaign.no-readings", "In questo punto non ci sono misure da valutare.")
STRICTER_PLACE_RECORDED = NoteKind(
    "campaign.stricter-place-recorded",
    "Nel catasto questo luogo risulta «{place}», e come tale non sarebbe conforme: correggi il tipo di luogo del "
    "punto, oppure la scheda dell'edificio o del ricettore.",
    reader="Nel catasto questo luogo risulta «{place}», e come tale non sarebbe conforme.",
    place=label(Place),
)

# A point's broadband readings

NARROWBAND_FOR_HIGH_FIELD = NoteKind(
    "campaign.narrowband-for-high-field",
    "Serve l'analisi in banda stretta: la banda larga supera il 75 % della soglia.",
    reader="Manca l'analisi in banda stretta, che è richiesta: la banda larga supera il 75 % della soglia.",
)
NARROWBAND_FOR_FULL_POWER = NoteKind(
    "campaign.narrowband-for-full-power",
    "Serve l'analisi in banda stretta: il campo va riportato alla massima potenza.",
    reader="Manca l'analisi in banda stretta, che è richiesta: il campo va riportato alla massima potenza.",
)
NARROWBAND_FOR_NORMAL_OPERATION = NoteKind(
    "campaign.narrowband-for-normal-operation",
    "Serve l'analisi in banda stretta con estrapolazione: in normale esercizio la banda larga basta solo fino al "
    "{percent} % della soglia.",
    reader="Manca l'analisi in banda stretta con estrapolazione: in normale esercizio la banda larga basta solo fino "
    "al {percent} % della soglia. Questo margine è un criterio del programma, impostato dall'Agenzia, non di legge.",
    percent=figures(4),
)
NARROWBAND_ADVISED = NoteKind(
    "campaign.narrowband-advised",
    "L'analisi in banda stretta è consigliata: la banda larga supera il 50 % della soglia.",
    reader="Non è stata fatta l'analisi in banda stretta, facoltativa: la banda larga supera il 50 % della soglia.",
)
EMISSIONS_NOT_MEASURED = NoteKind(
    "campaign.emissions-not-measured",
    "La sonda non copre le emissioni a {mhz} MHz: vanno misurate.",
    reader="La sonda non copre le emissioni a {mhz} MHz, che non sono state misurate.",
    mhz=frequencies,
)
SIX_MINUTES_NEEDED = NoteKind(
    "campaign.six-minutes-needed",
    "La media sulle 24 ore non basta a giudicare i limiti: serve anche una misura di 6 minuti.",
    reader="La media sulle 24 ore non basta a giudicare i limiti, e manca una misura di 6 minuti.",
)
THIRD_HEIGHT_NEEDED = NoteKind(
    "campaign.third-height-needed",
    "Serve la terza misura, a {heights_m}: i valori di {quantity} a 1,10 m e a 1,90 m differiscono di oltre il 25 % "
    "del maggiore.",
    reader="Manca la terza misura, a {heights_m}: i valori di {quantity} a 1,10 m e a 1,90 m differiscono di oltre il"
    " 25 % del maggiore.",
    heights_m=_heights,
    quantity=lower_label(Quantity),
)
HEIGHTS_MISSING = NoteKind(
    "campaign.heights-missing",
    "Manca la misura di {quantity} in banda larga a {heights_m}.",
    quantity=lower_label(Quantity),
    heights_m=_heights,
)
BROADBAND_FIELD_MISSING = NoteKind(
    "campaign.broadband-field-missing",
    "In campo vicino servono E e H: in banda larga manca il {quantity}.",
    quantity=lower_label(Quantity),
)
RAISED_TO_FULL_POWER = NoteKind(
    "campaign.raised-to-full-power",
    "La banda larga è riportata per eccesso alla massima potenza, con il maggiore dei rapporti P_max / P_mis tra le "
    "sorgenti ({ratio}).",
    ratio=figures(4),
)

# A point's logs

LOGS_TOO_SHORT = NoteKind(
    "campaign.logs-too-short", "Le registrazioni non coprono 6 minuti con dati sufficienti: non danno un giudizio."
)
LOG_OVER_RANGE = NoteKind(
    "campaign.log-over-range", "In «{log}» la sonda è andata oltre il fondo scala: il campo vero è più alto."
)
HIGH_FIELD_UNJUDGED = NoteKind(
    "campaign.high-field-unjudged",
    "In «{log}» il campo arriva a {e_vm} V/m, oltre i {threshold_vm} V/m ({check}), in un tratto con troppo pochi "
    "dati per una {averaging}: ripetere la registrazione.",
    reader="In «{log}» il campo arriva a {e_vm} V/m, oltre i {threshold_vm} V/m ({check}), in un tratto con troppo "
    "pochi dati per una {averaging}: su quel tratto non si dà un giudizio.",
    e_vm=with_decimals(2),
    threshold_vm=with_decimals(),
    check=str.lower,
    averaging=label(Averaging),
)
DAY_ACROSS_FILES = NoteKind(
    "campaign.day-across-files",
    "«{log}» prosegue in un altro file, e le 24 ore a cavallo dei due potrebbero superare i {threshold_vm} V/m. I "
    "file si uniscono solo se hanno la stessa sonda, lo stesso intervallo tra i campioni e, dove si sovrappongono, "
    "gli stessi valori.",
    threshold_vm=with_decimals(),
)

# A point's narrowband readings

FACTOR_FROM_OPERATION = NoteKind("campaign.factor-from-operation", "stato di esercizio registrato nella campagna")
FACTOR_FROM_DECLARATION = NoteKind(
    "campaign.factor-from-declaration", "dichiarazione del gestore sull'attuazione del {day}", day=calendar_day
)
CARRIER_FIELD_MISSING = NoteKind(
    "campaign.carrier-field-missing",
    "In campo vicino servono E e H: ne manca uno per le portanti a {mhz} MHz.",
    mhz=frequencies,
)
OFF_BUT_MEASURED = NoteKind(
    "campaign.off-but-measured",
    "«{source}» risulta spento, ma ha una portante: correggere uno dei due dati.",
    reader="«{source}» risulta spento, ma ha una portante: i due dati si contraddicono.",
)
SOURCE_NOT_MEASURED = NoteKind(
    "campaign.source-not-measured",
    "Manca il contributo di «{source}», che era in onda: le sue portanti vanno attribuite o misurate (0 se non sono "
    "rilevabili).",
    reader="Manca il contributo di «{source}», che era in onda.",
)
CARRIERS_NOT_MEASURED = NoteKind(
    "campaign.carriers-not-measured",
    "Di «{source}» mancano le portanti a {mhz} MHz, dichiarate nel catasto o già misurate: vanno misurate anche qui "
    "(0 se sono spente o non rilevabili).",
    reader="Di «{source}» mancano le portanti a {mhz} MHz, dichiarate nel catasto o già misurate.",
    mhz=frequencies,
)
UNATTRIBUTED_NOT_MEASURED = NoteKind(
    "campaign.unattributed-not-measured",
    "Mancano le portanti non attribuite a {mhz} MHz, trovate in un altro punto: vanno misurate anche qui (0 se non "
    "sono rilevabili).",
    reader="Mancano le portanti non attribuite a {mhz} MHz, trovate in un altro punto.",
    mhz=frequencies,
)
SOURCE_NOT_EXTRAPOLATED = NoteKind(
    "campaign.source-not-extrapolated",
    "«{source}» non era a potenza nota: le sue portanti vanno estrapolate.",
    reader="«{source}» non era a potenza nota, e le sue portanti non sono state riportate alla massima potenza.",
)
MOBILE_NOT_EXTRAPOLATED = NoteKind(
    "campaign.mobile-not-extrapolated",
    "Le portanti di telefonia mobile a {mhz} MHz vanno estrapolate. Se un valore è già alla massima potenza, "
    "indicarlo in «Estrapola» e scrivere come lo si sa.",
    reader="Le portanti di telefonia mobile a {mhz} MHz non sono state estrapolate: alla massima potenza il loro "
    "campo può essere molto più alto.",
    mhz=frequencies,
)
BEAM_FACTOR_BORROWED = NoteKind(
    "campaign.beam-factor-borrowed",
    "Per le portanti 5G a {mhz} MHz il fattore F_beam è ripreso da un altro luogo, ma cambia da un punto all'altro: "
    "aprire i loro fattori, controllarlo e salvare.",
    reader="Per le portanti 5G a {mhz} MHz il fattore F_beam è quello di un altro luogo, e non è stato confermato.",
    mhz=frequencies,
)
CONTROL_CHANNEL_KEPT = NoteKind(
    "campaign.control-channel-kept",
    "Secondo il tecnico la potenza ridotta di «{source}» non ne abbassava i canali di controllo, quindi a questi non "
    "si applica P_max / P_mis. Motivo: {reason}",
)
SOURCES_MISSING = NoteKind(
    "campaign.sources-missing",
    "Le portanti misurate danno {narrowband} {unit} contro {broadband} {unit} in banda larga: occorre cercare le "
    "sorgenti che mancano.",
    reader="Le portanti misurate danno {narrowband} {unit} contro {broadband} {unit} in banda larga: una parte del "
    "campo viene da sorgenti non individuate.",
    narrowband=figures(3),
    broadband=figures(3),
)
RESIDUAL_HARMLESS = NoteKind(
    "campaign.residual-harmless",
    "Le portanti misurate danno {narrowband} {unit} contro {broadband} {unit} in banda larga: il campo non spiegato "
    "non basta però a raggiungere la soglia.",
    narrowband=figures(3),
    broadband=figures(3),
)
ONLY_NARROWBAND_EXCEEDS = NoteKind(
    "campaign.only-narrowband-exceeds",
    "La media sulle 24 ore misurata in banda larga rispetta la soglia, ma non copre tutto il periodo o tutte le "
    "emissioni: il superamento risulta dalla banda stretta su 6 minuti.",
)
DAY_MEAN_DISPUTES = NoteKind(
    "campaign.day-mean-disputes",
    "La media misurata sulle 24 ore ({mean_vm} V/m) rispetta la soglia, ma la banda stretta su 6 minuti la supera "
    "(indice {index}): un tecnico deve indicare quale prevale, e perché. Fino ad allora questa verifica non impone "
    "riduzioni.",
    reader="La media misurata sulle 24 ore ({mean_vm} V/m) rispetta la soglia, ma la banda stretta su 6 minuti la "
    "supera (indice {index}). Finché non è stabilito quale prevale, questa verifica non impone riduzioni.",
    mean_vm=with_decimals(2),
    index=with_decimals(3),
)
RULING_LAPSED = NoteKind(
    "campaign.ruling-lapsed",
    "La decisione del {day} non vale più: da allora le misure sono cambiate.",
    day=calendar_day,
)
RULED = NoteKind(
    "campaign.ruled",
    "La media misurata sulle 24 ore ({mean_vm} V/m) rispetta la soglia, e la banda stretta su 6 minuti la supera "
    "(indice {index}). Per decisione di {by}, del {day}, prevale {prevails}. Motivo: {reason}",
    mean_vm=with_decimals(2),
    index=with_decimals(3),
    day=calendar_day,
    prevails=lower_label(Prevailing),
)
DAY_MEAN_ABOVE_CUTS = NoteKind(
    "campaign.day-mean-above-cuts",
    "La media misurata sulle 24 ore supera la soglia più di quanto risulti dalla banda stretta: le riduzioni "
    "calcolate potrebbero non bastare.",
)
ONLY_DAY_MEAN_EXCEEDS = NoteKind(
    "campaign.only-day-mean-exceeds",
    "La media sulle 24 ore misurata supera la soglia, mentre la banda stretta la "
    "rispetta: verificare le estrapolazioni e gli eventuali fattori α24, e ripetere l'analisi.",
    reader="La media sulle 24 ore misurata supera la soglia, mentre la banda stretta la "
    "rispetta: la discordanza non è stata chiarita.",
)
NARROWBAND_PREVAILS = NoteKind(
    "campaign.narrowband-prevails",
    "La banda larga supera la soglia, ma concorda entro l'incertezza con la banda stretta, che prevale.",
)
ONLY_BROADBAND_EXCEEDS = NoteKind(
    "campaign.only-broadband-exceeds",
    "{quantity}: la banda larga supera la soglia e la banda stretta no. Ripetere le due misure insieme.",
    reader="{quantity}: la banda larga supera la soglia e la banda stretta no. La discordanza non è stata chiarita.",
    quantity=label(Quantity),
)

# Flags on instruments and sweeps

INSTRUMENT_UNFIT = NoteKind("flag.instrument-unfit", "{instrument}: {fault}", fault=lower_first)
OUT_OF_RANGE = NoteKind("flag.out-of-range", "{instrument}: {fault}")
ENTERED_TWICE = NoteKind(
    "campaign.entered-twice",
    "A {mhz} MHz ci sono misure uguali o quasi, che si sommano come portanti distinte: elimina quella ripetuta, "
    "oppure indica che è un'altra portante.",
    reader="A {mhz} MHz ci sono misure uguali o quasi, sommate come portanti distinte senza che sia confermato.",
    mhz=frequencies,
)
DAY_MEAN_ELSEWHERE = NoteKind(
    "flag.day-mean-elsewhere",
    "La campagna n. {campaign} ha misurato nello stesso luogo e nello stesso giorno una media sulle 24 ore di "
    "{mean_vm} V/m, che contrasta con questo esito e non vi concorre.",
    campaign=str,
    mean_vm=with_decimals(2),
)
PROBE_NOT_NAMED = NoteKind(
    "flag.probe-not-named", "Non è indicata la sonda delle misure in banda larga: la sua taratura non è verificabile."
)
ANTENNA_NOT_NAMED = NoteKind(
    "flag.antenna-not-named",
    "Non è indicata l'antenna delle misure in banda stretta: la sua taratura non è verificabile.",
)
WRONG_PROBE = NoteKind(
    "flag.wrong-probe",
    "{instrument}: non misura il {quantity}, che in campo vicino non si può ricavare.",
    quantity=lower_label(Quantity),
)
SWEEP_NOT_FOLLOWED = NoteKind(
    "flag.sweep-not-followed",
    "La ricognizione «{area}» ha trovato {e_vm} V/m, ma nessun punto di misura è posto su quel massimo.",
    e_vm=with_decimals(2),
)

# Flags on a log. The first leads each of the others.

ABOUT_LOG = NoteKind("flag.about-log", "Registrazione «{log}»: {note}")
LOG_PROBE_NOT_NAMED = NoteKind(
    "flag.log-probe-not-named", "non è indicata la sonda, quindi la sua taratura non è verificabile."
)
LOG_OF_OTHER_DAY = NoteKind(
    "flag.log-of-other-day",
    "inizia il {first_day}, mentre la campagna è del {campaign_day}.",
    first_day=calendar_day,
    campaign_day=calendar_day,
)
LOG_ACROSS_REGIMES = NoteKind(
    "flag.log-across-regimes",
    "nel suo periodo è cambiata la normativa, ma è giudicata tutta con quella del giorno della campagna.",
)
LOG_FAR_FROM_SITE = NoteKind(
    "flag.log-far-from-site", "secondo il GPS è stata fatta a {km} km dal sito.", km=with_decimals(0)
)
LOG_UNUSED = NoteKind(
    "flag.log-unused", "non è legata a un punto né a una ricognizione, quindi non concorre al giudizio."
)
LOG_MOVES = NoteKind(
    "flag.log-moves",
    "il GPS si sposta di circa {spread_m} m; il tecnico dichiara lo strumento fermo.",
    spread_m=with_decimals(0),
)
LOG_FAR_FROM_POINT = NoteKind(
    "flag.log-far-from-point", "secondo il GPS è stata fatta a {away_m} m dal punto.", away_m=with_decimals(0)
)
LOG_FLOOR_UNKNOWN = NoteKind(
    "flag.log-floor-unknown", "la soglia della sonda non è nota, quindi i campioni sotto soglia ({count}) valgono zero."
)
LOG_FLOOR_TOO_LOW = NoteKind(
    "flag.log-floor-too-low",
    "i campioni sotto soglia valgono {floor_vm} V/m, meno della sensibilità della sonda.",
    floor_vm=with_decimals(),
)
LOG_COARSE = NoteKind(
    "flag.log-coarse", "i campioni distano più di 6 minuti, quindi un aumento più breve può essere sfuggito."
)

# A flag led by the points that it concerns

AT_POINT = NoteKind("flag.at-point", "Punto {points}. {flag}", points=all_names)
AT_POINTS = NoteKind("flag.at-points", "Punti {points}. {flag}", points=all_names)
