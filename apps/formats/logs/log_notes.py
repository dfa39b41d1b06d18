"""The catalogue of what the readers of logs say about a file. See `apps.compliance.notes`."""

from apps.compliance.notes import NoteKind, calendar_day

# The clock

CLOCK_NEVER_CHANGES = NoteKind(
    "log.clock-never-changes",
    "Il {day} lo strumento ha registrato nell'ora che il passaggio all'ora legale salta, quindi non cambia ora: tutti"
    " gli orari sono stati letti come ora solare ({zone}).",
    day=calendar_day,
)
REPEATED_HOUR_UNORDERED = NoteKind(
    "log.repeated-hour-unordered",
    "Il {day} i campioni dell'ora ripetuta non sono in ordine: il loro orario è incerto.",
    day=calendar_day,
)
REPEATED_HOUR_PAIRED = NoteKind(
    "log.repeated-hour-paired",
    "Il {day} il file è ordinato per ora locale: di ogni coppia di campioni dell'ora ripetuta, il primo è stato "
    "attribuito all'ora legale e il secondo all'ora solare.",
    day=calendar_day,
)
REPEATED_HOUR_ONCE = NoteKind(
    "log.repeated-hour-once",
    "Il {day} l'ora che si ripete al ritorno dell'ora solare compare una volta sola: l'altra è trattata come una "
    "lacuna. Se lo strumento non cambia ora, indicare il suo fuso fisso: «solare» (+01:00) o «legale» (+02:00).",
    reader="Il {day} l'ora che si ripete al ritorno dell'ora solare compare una volta sola: l'altra è trattata come "
    "una lacuna.",
    day=calendar_day,
)
REPEATED_HOUR_AS_SUMMER = NoteKind(
    "log.repeated-hour-as-summer",
    "Il {day} quest'ora si ripete: è stata letta come ora legale. Se lo strumento non cambia ora, indicare il suo "
    "fuso fisso: «solare» (+01:00) o «legale» (+02:00).",
    reader="Il {day} quest'ora si ripete: è stata letta come ora legale.",
    day=calendar_day,
)
REORDERED = NoteKind("log.reordered", "Alla riga {row} l'orario torna indietro: i campioni sono stati riordinati.")
ZONE_ON_SOME_ROWS = NoteKind(
    "log.zone-on-some-rows", "Solo alcune righe indicano il fuso: le altre sono state lette come {zone}."
)
GPS_DISAGREES = NoteKind(
    "log.gps-disagrees",
    "Gli orari sono stati letti come {zone}, ma secondo il GPS l'orologio dello strumento è vicino a {likely}: se è "
    "così, indicare quel fuso.",
    reader="Gli orari sono stati letti come {zone}, ma secondo il GPS l'orologio dello strumento è vicino a {likely}.",
)
ZONE_IN_HEADER = NoteKind(
    "log.zone-in-header",
    "In testa al file si legge {quoted}: controllare che il fuso con cui è stato letto sia quello.",
    reader="In testa al file si legge {quoted}, forse diverso dal fuso usato.",
)
DATE_ORDER = NoteKind("log.date-order", "Le date sono state lette come {order}.")
DAY_FIRST_ASSUMED = NoteKind(
    "log.day-first-assumed", "Il file non mostra l'ordine delle date: {quoted} è stata letta come giorno/mese/anno."
)
ONLY_TIMES = NoteKind(
    "log.only-times", "Le righe hanno solo l'ora: la prima è stata attribuita al {day}.", day=calendar_day
)

# The columns

FIELD_COLUMN = NoteKind("log.field-column", "Il campo è stato letto dalla colonna {read}. Non sono lette: {unread}.")
ROWS_PICKED = NoteKind("log.rows-picked", "Sono state lette solo le righe con {value} nella colonna {column}.")
MATCHING_APPLIED = NoteKind("log.matching-applied", "Le colonne sono state lette con l'abbinamento salvato {name}.")

# The values

MISSING_MARK = NoteKind("log.missing-mark", "{quoted} indica un valore mancante: quei campioni non sono validi.")
UNIT_CHOSEN = NoteKind("log.unit-chosen", "I valori sono stati letti in {unit}, l'unità indicata al caricamento.")
UNIT_FROM_HEADER = NoteKind(
    "log.unit-from-header", "I valori sono stati letti in {unit}, l'unità citata in testa al file."
)
DECIMAL_MARK_ASSUMED = NoteKind(
    "log.decimal-mark-assumed", "In {quoted} e simili il separatore è stato letto come decimale."
)
OVER_RANGE = NoteKind(
    "log.over-range", "Alcuni campioni superano il fondo scala della sonda: il massimo e le medie sono sottostimati."
)
FLOOR_NOT_STATED = NoteKind(
    "log.floor-not-stated",
    "Campioni sotto la soglia della sonda, che il file non indica: {count}. Nelle medie valgono quanto la soglia, se "
    "è nota, altrimenti zero.",
)
NO_HEADER = NoteKind(
    "log.no-header", "Il file non ha intestazione: le colonne sono state lette come data, ora e campo in V/m."
)
MARKED_INVALID = NoteKind(
    "log.marked-invalid", "Alcuni campioni sono segnati come non validi nella loro colonna di stato, e non contano."
)
FIRST_VALUE_IN_VM = NoteKind(
    "log.first-value-in-vm", "Il file non indica l'unità di misura: il primo valore di ogni riga è stato letto in V/m."
)
UNIT_ASSUMED = NoteKind("log.unit-assumed", "Il file non indica l'unità di misura: i valori sono stati letti in V/m.")
GPS_NOT_READ = NoteKind(
    "log.gps-not-read",
    "Il file è stato salvato di nuovo con un altro separatore: le posizioni GPS non sono state lette.",
)
GPS_DAMAGED = NoteKind(
    "log.gps-damaged", "Alcune posizioni GPS sono danneggiate e sono state ignorate; i loro campioni restano validi."
)
CALIBRATION_NOT_APPLIED = NoteKind(
    "log.calibration-not-applied", "Il file dichiara che i dati di taratura non sono stati applicati ai valori."
)

# A file that is cut short

SAMPLE_COUNT_DIFFERS = NoteKind(
    "log.sample-count-differs",
    "Il file dichiara {declared} campioni ma ne contiene {found}: è troncato o è stato modificato.",
)
NO_CLOSING_ROW = NoteKind("log.no-closing-row", "Manca la riga di chiusura del file: potrebbe essere troncato.")
GPS_CUT_OFF = NoteKind(
    "log.gps-cut-off", "Il file è troncato alla riga {row}, dopo il valore: sono incompleti solo i suoi dati GPS."
)
NO_FINAL_LINE_END = NoteKind(
    "log.no-final-line-end",
    "Il file finisce con {quoted} senza andare a capo: controllare che non sia troncato.",
    reader="Il file finisce con {quoted} senza andare a capo: potrebbe essere troncato.",
)
LAST_ROW_CUT_OFF = NoteKind(
    "log.last-row-cut-off",
    "l'ultima riga è incompleta: il file è troncato. Se invece è completa, andare a capo alla sua fine.",
    reader="l'ultima riga è incompleta: il file è troncato.",
)
DROPPED_ROW = NoteKind("log.dropped-row", "riga {row}: {cause}")
