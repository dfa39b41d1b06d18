"""The catalogue of the notes on a forecast's inputs. See `apps.compliance.notes`."""

from apps.compliance.notes import NoteKind, some_names
from apps.formats.values.numbers import with_decimals

# The ground

ALTITUDE_UNKNOWN = NoteKind(
    "forecast.altitude-unknown",
    "La quota del sito non è nota: il suolo è considerato piano, e le quote dichiarate per gli altri impianti e per i"
    " ricettori non sono usate.",
)
ALTITUDE_DECLARED = NoteKind(
    "forecast.altitude-declared",
    "Edifici e aree aperte sono posti alla quota dichiarata per il sito, {level_m} m s.l.m.",
    level_m=with_decimals(1),
)
ALTITUDE_FROM_TERRAIN = NoteKind(
    "forecast.altitude-from-terrain",
    "Le quote del suolo vengono dal modello del terreno, che al sito indica {level_m} m s.l.m.",
    level_m=with_decimals(1),
)
TERRAIN_COARSE = NoteKind(
    "forecast.terrain-coarse",
    "Sotto gli edifici e nelle aree aperte il terreno è letto ogni {step_m} m: dove è accidentato i valori sono "
    "indicativi, e serve il calcolo completo.",
    step_m=with_decimals(1),
)
TERRAIN_THINNED = NoteKind(
    "forecast.terrain-thinned",
    "Sotto gli edifici e nelle aree aperte il terreno è letto ogni {step_m} m: tra due letture si scosta dal modello "
    "anche di {departure_m} m.",
    step_m=with_decimals(1),
    departure_m=with_decimals(2),
)
ALTITUDES_DISAGREE = NoteKind(
    "forecast.altitudes-disagree",
    "La quota dichiarata per il sito ({declared_m} m) differisce da quella del modello del terreno ({terrain_m} m), "
    "che è stata usata: controllare posizione e quota.",
    reader="La quota dichiarata per il sito ({declared_m} m) differisce da quella del modello del terreno "
    "({terrain_m} m), che è stata usata.",
    declared_m=with_decimals(1),
    terrain_m=with_decimals(1),
)
NEIGHBOURS_ALTITUDE_UNKNOWN = NoteKind(
    "forecast.neighbours-altitude-unknown",
    "Manca la quota del suolo, e si usa quella dell'area valutata, per: {impianti}.",
    impianti=some_names,
)
GROUND_UNEVEN = NoteKind(
    "forecast.ground-uneven",
    "Il suolo è considerato piano, ma la quota dichiarata differisce di oltre {over_m} m da quella del sito per: "
    "{impianti}. Lì i valori sono incerti: serve un modello del terreno.",
    over_m=with_decimals(),
    impianti=some_names,
)

# The question

HOST_NOT_ACTIVE = NoteKind(
    "forecast.host-not-active", "L'impianto «{host}», di cui si dichiara di condividere le antenne, non risulta attivo."
)
ACTIVE_IS_LIMITED = NoteKind(
    "forecast.active-is-limited",
    "La configurazione attiva di questo impianto è soggetta a una riduzione di potenza per risanamento; quella "
    "proposta è valutata alla potenza dichiarata.",
)
UNTITLED_LEFT_OUT = NoteKind(
    "forecast.untitled-left-out",
    "Non è sommata la configurazione comunicata per {impianto}, che non risulta attiva e non ha titolo: supera la "
    "quota o i valori di legge, oppure ha un parere negativo. Il Comune ne impedisce l'attivazione.",
)
UNTITLED_ON_AIR = NoteKind(
    "forecast.untitled-on-air",
    "{impianto} ha un parere negativo, ma è sommato perché risulta in esercizio. Il Comune ne fa cessare "
    "l'esercizio in questa configurazione: dopo, la previsione va ripetuta.",
)
RULES_LOST = NoteKind(
    "forecast.rules-lost",
    "Ipotesi non applicate, perché l'edificio o il ricettore non è più tra quelli valutati: {count}.",
)

# The radio data that an impianto lacks

NO_ANTENNAS = NoteKind("radio.no-antennas", "antenne e portanti")
NO_CARRIERS = NoteKind("radio.no-carriers", "portanti")
NO_USABLE_TILT_OR_POWER = NoteKind("radio.no-usable-tilt-or-power", "tilt o potenza utilizzabili")
NO_HEIGHT = NoteKind("radio.no-height", "altezza")
NO_AZIMUTH = NoteKind("radio.no-azimuth", "azimut")
NO_FREQUENCY = NoteKind("radio.no-frequency", "frequenza")
NO_POWER = NoteKind("radio.no-power", "potenza")
NO_PATTERN = NoteKind("radio.no-pattern", "diagramma")
NO_GAIN = NoteKind("radio.no-gain", "guadagno")
