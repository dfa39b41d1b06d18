"""The catalogue of the engine's notes. See `apps.compliance.notes`."""

from apps.compliance.law.quantities import Quantity
from apps.compliance.notes import (
    NoteKind,
    calendar_day,
    figures,
    frequencies,
    lower_first,
    lower_label,
    some_names,
)
from apps.compliance.validation import italian


def _rounded(value: float) -> str:
    return italian(round(value, 2) + 0.0)


# The exposure at measured points

OTHER_REGIME = NoteKind(
    "exposure.other-regime",
    "Valutazione di confronto secondo {regime}: il {day} si applicava {in_force}.",
    day=calendar_day,
)
ONLY_DAY_MEANS = NoteKind(
    "exposure.only-day-means",
    "Di alcune portanti è nota solo la media sulle 24 ore: può provare un superamento su 6 minuti, ma non escluderlo.",
)
FIRST_QUANTITY_USED = NoteKind(
    "exposure.first-quantity-used",
    "In campo lontano basta una grandezza: dove ne sono indicate più d'una si è usata la prima tra E, H e S. Se il "
    "punto è in campo vicino occorre dichiararlo, per verificare sia E sia H.",
    reader="In campo lontano basta una grandezza: dove ne sono indicate più d'una si è usata la prima tra E, H e S.",
)
ALPHA24_NOT_IN_REGIME = NoteKind(
    "exposure.alpha24-not-in-regime",
    "Il fattore α24 dichiarato non è applicato: questo regime non prevede medie sulle 24 ore.",
)
ALPHA24_NOT_NEEDED = NoteKind(
    "exposure.alpha24-not-needed", "Dove la media sulle 24 ore è misurata, il fattore α24 dichiarato non è applicato."
)
UNATTRIBUTED_FIELD = NoteKind(
    "exposure.unattributed-field",
    "Il campo non attribuito ad alcuna sorgente conta nell'indice, ma non può essere ridotto.",
)
EXCEEDED_WITHOUT_CUT = NoteKind(
    "exposure.exceeded-without-cut", "{check}: è superato, ma non comporta la riduzione a conformità."
)
CHECK_WITHIN_UNCERTAINTY = NoteKind(
    "exposure.check-within-uncertainty", "{check}: la soglia cade entro l'intervallo di incertezza della misura."
)

# The riduzione a conformità

CHECK_AT_POINT = NoteKind("reduction.check-at-point", "Punto «{point}», {check}", check=lower_first)
ABOVE_MARGIN = NoteKind(
    "reduction.above-margin", "{check}: l'indice resta {index}, mentre non deve superare 0,8.", index=figures(9)
)
NEW_EXCEEDANCE = NoteKind(
    "reduction.new-exceedance", "{check}: la proposta crea un nuovo superamento, con indice {index}.", index=figures()
)
NO_ALPHA = NoteKind(
    "reduction.no-alpha",
    "{check}: il coefficiente α non esiste. Le sorgenti con contributo inferiore a 1/100, che l'Allegato C non "
    "riduce, danno insieme un indice di {index} e non lasciano margine sotto 0,8. Occorre una riduzione concordata "
    "tra i gestori con un altro metodo.",
    index=figures(4),
)
NO_ALPHA_WITH_UNATTRIBUTED = NoteKind(
    "reduction.no-alpha-with-unattributed",
    "{check}: il coefficiente α non esiste. Le sorgenti con contributo inferiore a 1/100 e il campo non attribuito, "
    "che l'Allegato C non riduce, danno insieme un indice di {index} e non lasciano margine sotto 0,8. Occorre una "
    "riduzione concordata tra i gestori con un altro metodo.",
    index=figures(4),
)
UNATTRIBUTED_TOO_HIGH = NoteKind(
    "reduction.unattributed-too-high",
    "{check}: il campo non attribuito dà da solo un indice di {index}, quindi nessuna riduzione delle sorgenti note "
    "può portare l'indice a 0,8. Occorre individuare le sorgenti di quel campo.",
    index=figures(4),
)
ABOVE_AUTHORISED_POWER = NoteKind(
    "reduction.above-authorised-power",
    "«{source}» risulta a {power_w} W, oltre la potenza autorizzata di {authorised_w} W. La riduzione a conformità "
    "non autorizza l'eccedenza.",
    power_w=figures(9),
    authorised_w=figures(9),
)
OTHER_TRIGGER_DIFFERS = NoteKind(
    "reduction.other-trigger-differs",
    "Il calcolo usa la soglia di intervento {trigger}. Con l'altra lettura dell'Allegato C (soglia {other}) il "
    "risultato sarebbe diverso.",
    trigger=figures(),
    other=figures(),
)
CURED_BY_OTHER_CHECKS = NoteKind(
    "reduction.cured-by-other-checks",
    "{check}: il coefficiente α non esiste, ma le riduzioni richieste dalle altre verifiche bastano a eliminare il "
    "superamento.",
)
NOT_PROVEN_OPTIMAL = NoteKind(
    "reduction.not-proven-optimal",
    "Il piano rispetta il margine in ogni punto, ma la riduzione complessiva può superare quella minima fino a "
    "{gap_db} dB.",
    gap_db=figures(2),
)

# Broadband readings

ABOUT_CHECK = NoteKind("broadband.about-check", "{check}: {note}")
DAY_MEAN_NEEDED = NoteKind(
    "broadband.day-mean-needed",
    "una misura di 6 minuti sopra la soglia non prova il superamento; serve la media sulle 24 ore.",
)
BETWEEN_THRESHOLDS = NoteKind(
    "broadband.between-thresholds", "il valore supera la soglia più bassa tra le bande in onda, ma non la più alta."
)
DAY_MEAN_NOT_ENOUGH = NoteKind(
    "broadband.day-mean-not-enough", "una media sulle 24 ore non esclude un superamento su 6 minuti."
)
BELOW_FULL_POWER = NoteKind(
    "broadband.below-full-power", "non risulta che gli impianti fossero alla massima potenza: il valore va estrapolato."
)
SPOT_BOUNDS_DAY = NoteKind(
    "broadband.spot-bounds-day",
    "la misura di 6 minuti, se riferita alla massima potenza, vale per eccesso anche per le 24 ore.",
)
WITHIN_NORMAL_MARGIN = NoteKind(
    "broadband.within-normal-margin",
    "In normale esercizio la banda larga su 6 minuti non supera il {percent} % della soglia con cui è confrontata, "
    "che resterebbe rispettata anche con {db} dB di traffico in più. Questo margine è un criterio del programma, "
    "impostato dall'Agenzia, non di legge.",
    percent=figures(4),
    db=figures(3),
)
NARROWBAND_REQUIRED = NoteKind(
    "broadband.narrowband-required",
    "È necessaria l'analisi in banda stretta: la banda larga non distingue le sorgenti.",
)
ONE_QUANTITY_USED = NoteKind(
    "broadband.one-quantity-used",
    "In campo lontano basta una grandezza: si è usata la misura di {quantity}.",
    quantity=lower_label(Quantity),
)
EMISSIONS_NOT_COVERED = NoteKind(
    "broadband.emissions-not-covered",
    "La sonda non copre le emissioni a {mhz} MHz: il giudizio non tiene conto del loro campo.",
    mhz=frequencies,
)
WITHIN_UNCERTAINTY = NoteKind(
    "broadband.within-uncertainty", "La soglia cade entro l'intervallo di incertezza della misura."
)
PROBE_BAND_UNUSABLE = NoteKind(
    "broadband.probe-band-unusable", "La banda della sonda deve essere un intervallo che ricade tra 100 kHz e 300 GHz."
)
NOTHING_COVERED = NoteKind(
    "broadband.nothing-covered",
    "La sonda non copre nessuna delle frequenze in onda: ripetere la misura con un'altra sonda.",
    reader="La sonda non copre nessuna delle frequenze in onda.",
)
POWER_DENSITY_IN_NEAR_FIELD = NoteKind(
    "broadband.power-density-in-near-field",
    "In campo vicino la densità di potenza non ha significato: misurare E e H.",
    reader="In campo vicino la densità di potenza non ha significato.",
)
BOTH_FIELDS_NEEDED = NoteKind(
    "broadband.both-fields-needed", "In campo vicino servono sia il campo elettrico sia il campo magnetico."
)

# Narrowband readings

TOTAL_ABOVE_BROADBAND = NoteKind(
    "narrowband.total-above-broadband",
    "Il totale in banda stretta supera la banda larga oltre l'incertezza: controllare la banda della sonda, le "
    "portanti ripetute e lo stato degli impianti.",
    reader="Il totale in banda stretta supera la banda larga oltre l'incertezza.",
)
FACTOR_DECLARED = NoteKind("narrowband.factor-declared", "dato dichiarato")
FACTOR_FROM_TABLE = NoteKind(
    "narrowband.factor-from-table", "tabella, per una banda di {bandwidth_mhz} MHz", bandwidth_mhz=figures()
)
UNUSUAL_PILOT_SHARE = NoteKind(
    "narrowband.unusual-pilot-share",
    "ρ è fuori dai valori usuali (da {low} a {high}): verificarlo con il gestore.",
    reader="ρ è fuori dai valori usuali (da {low} a {high}).",
    low=figures(),
    high=figures(),
)

# Instruments

NOT_TRACEABLE = NoteKind("instrument.not-traceable", "La taratura non è riferibile ai campioni nazionali.")
NOT_CALIBRATED = NoteKind("instrument.not-calibrated", "Nessuna taratura valida il {day}.", day=calendar_day)
CALIBRATION_EXPIRED = NoteKind(
    "instrument.calibration-expired",
    "Nessuna taratura valida il {day}: l'ultima è scaduta il {expired}.",
    day=calendar_day,
    expired=calendar_day,
)
FIGURE_NOT_DECLARED = NoteKind(
    "instrument.figure-not-declared", "{what} non dichiarata: deve essere entro {most_db} dB.", most_db=figures()
)
FIGURE_TOO_HIGH = NoteKind(
    "instrument.figure-too-high",
    "{what} di {value_db} dB: deve essere entro {most_db} dB.",
    value_db=figures(),
    most_db=figures(),
)
BELOW_RANGE = NoteKind(
    "instrument.below-range",
    "{value} {unit} è sotto il minimo dello strumento ({end} {unit}).",
    value=figures(),
    end=figures(),
)
ABOVE_RANGE = NoteKind(
    "instrument.above-range",
    "{value} {unit} è oltre il massimo dello strumento ({end} {unit}).",
    value=figures(),
    end=figures(),
)

# A forecast's assumptions and doubtful inputs

NO_TERRAIN = NoteKind(
    "site.no-terrain", "Non è disponibile un modello del terreno: le quote del suolo sono quelle dichiarate."
)
ONLY_OPEN_GROUND = NoteKind(
    "site.only-open-ground", "Non sono disponibili edifici: la valutazione riguarda solo le aree aperte."
)
ONLY_RECEPTORS = NoteKind(
    "site.only-receptors", "Non sono disponibili edifici: la valutazione riguarda solo i ricettori e le aree aperte."
)
NO_BACKGROUND = NoteKind("site.no-background", "Alla previsione non è sommata alcuna misura del campo di fondo.")
BACKGROUND_ADDED = NoteKind(
    "site.background-added",
    "In ogni punto è sommato un fondo di {e_vm} V/m: il più alto valore misurato, al netto delle sorgenti già "
    "comprese nel calcolo.",
    e_vm=figures(3),
)
BACKGROUND_EXPLAINED = NoteKind(
    "site.background-explained",
    "Il fondo misurato è già spiegato dalle sorgenti comprese nel calcolo e non è sommato di nuovo.",
)
ATTENUATION_CAPPED = NoteKind(
    "site.attenuation-capped", "L'attenuazione dei diagrammi è limitata a {most_db} dB.", most_db=figures()
)
WALLS_APPLIED = NoteKind(
    "site.walls-applied", "È applicata l'attenuazione delle pareti (DM 5/10/2016) per: {places}.", places=some_names
)
WALLS_NOT_APPLIED = NoteKind(
    "site.walls-not-applied",
    "L'attenuazione delle pareti dichiarata non è applicata: le norme considerate non la prevedono.",
)
ANTENNA_UNDERGROUND = NoteKind(
    "site.antenna-underground",
    "L'antenna «{antenna}» risulta sotto il suolo: controllare la sua quota e quella del terreno.",
    reader="L'antenna «{antenna}» risulta sotto il suolo: la sua quota, o quella del terreno, è dubbia.",
)
ANTENNA_IN_BUILDING = NoteKind(
    "site.antenna-in-building",
    "L'antenna «{antenna}» risulta dentro l'edificio «{building}»: i valori nell'edificio non sono attendibili. "
    "Controllare la posizione dell'antenna e l'altezza dell'edificio.",
    reader="L'antenna «{antenna}» risulta dentro l'edificio «{building}»: i valori nell'edificio non sono attendibili.",
)
NEIGHBOUR_UNDERGROUND = NoteKind(
    "site.neighbour-underground",
    "Un'antenna di «{source}» risulta sotto il suolo: controllare la sua quota e quella del terreno.",
    reader="Un'antenna di «{source}» risulta sotto il suolo: la sua quota, o quella del terreno, è dubbia.",
)
NEIGHBOUR_IN_BUILDING = NoteKind(
    "site.neighbour-in-building",
    "Un'antenna di «{source}» risulta dentro l'edificio «{building}»: i valori nell'edificio non sono attendibili. "
    "Controllare la posizione dell'antenna e l'altezza dell'edificio.",
    reader="Un'antenna di «{source}» risulta dentro l'edificio «{building}»: i valori nell'edificio non sono "
    "attendibili.",
)
ODD_STOREYS = NoteKind(
    "site.odd-storeys",
    "Altezza e numero di piani danno piani più bassi di {low_m} m o più alti di {high_m} m per: {buildings}. "
    "Controllare i dati degli edifici.",
    reader="Altezza e numero di piani danno piani più bassi di {low_m} m o più alti di {high_m} m per: {buildings}.",
    low_m=figures(),
    high_m=figures(),
    buildings=some_names,
)
TERRAIN_INCOMPLETE = NoteKind(
    "site.terrain-incomplete",
    "Il modello del terreno non copre tutta l'area: dove manca si usa la quota nota più vicina.",
)
ABOUT_CARRIER = NoteKind("site.about-carrier", "Antenna «{antenna}», {mhz} MHz. {note}", mhz=figures())
ANTENNA_SIZE_UNKNOWN = NoteKind(
    "site.antenna-size-unknown",
    "Dove manca la dimensione dell'antenna, il campo vicino è segnalato solo entro una lunghezza d'onda.",
)
GAIN_DIFFERS = NoteKind(
    "site.gain-differs",
    "Si usa il guadagno dichiarato ({declared_dbi} dBi), diverso da quello del diagramma ({pattern_dbi} dBi).",
    declared_dbi=figures(4),
    pattern_dbi=figures(4),
)
DISH_ENVELOPE = NoteKind(
    "site.dish-envelope",
    "Parabola di {diameter_m} m: il diagramma è l'inviluppo di riferimento ITU-R F.699, calcolato a {mhz} MHz.",
    diameter_m=figures(),
    mhz=figures(),
)
SYSTEM_COMPUTED = NoteKind(
    "site.system-computed",
    "Il diagramma è calcolato a {mhz} MHz da posizione, potenza e fase degli elementi ({count}), senza il sostegno e "
    "con i nulli in parte riempiti.",
    mhz=figures(),
)
TILTED_DOWN = NoteKind(
    "site.tilted-down",
    "Il tilt elettrico valutato ({declared_deg}°) è diverso da quello del diagramma ({pattern_deg}°): il diagramma "
    "verticale è stato traslato di {shift_deg}° verso il basso.",
    declared_deg=_rounded,
    pattern_deg=_rounded,
    shift_deg=_rounded,
)
TILTED_UP = NoteKind(
    "site.tilted-up",
    "Il tilt elettrico valutato ({declared_deg}°) è diverso da quello del diagramma ({pattern_deg}°): il diagramma "
    "verticale è stato traslato di {shift_deg}° verso l’alto.",
    declared_deg=_rounded,
    pattern_deg=_rounded,
    shift_deg=_rounded,
)
BEAM_SET = NoteKind(
    "site.beam-set",
    "Insieme di fasci ({count}): la potenza è contata una volta, e in ogni direzione si usa il guadagno più alto.",
)
BEAM_STEERED = NoteKind(
    "site.beam-steered",
    "Il fascio si sposta da {left_deg}° a {right_deg}° in azimut e da {up_deg}° a {down_deg}° in tilt: in ogni "
    "direzione si usa l'attenuazione minima, senza perdite di scansione.",
    left_deg=_rounded,
    right_deg=_rounded,
    up_deg=_rounded,
    down_deg=_rounded,
)
BEAMS_DECLARED_ENVELOPE = NoteKind(
    "site.beams-declared-envelope",
    "Il diagramma è dichiarato come inviluppo di tutti i fasci, fornito dal costruttore.",
)
BEAM_DECLARED_FIXED = NoteKind("site.beam-declared-fixed", "L'antenna è dichiarata passiva, senza fasci mobili.")
BEAMS_HOLD_TILT = NoteKind(
    "site.beams-hold-tilt",
    "I fasci hanno già il loro tilt, da {min_deg}° a {max_deg}°: quello dichiarato non è applicato di nuovo.",
    min_deg=_rounded,
    max_deg=_rounded,
)
BEAMS_WIDENED = NoteKind(
    "site.beams-widened",
    "I fasci hanno tilt da {min_deg}° a {max_deg}°: per comprendere quello dichiarato sono estesi da {low_deg}° a "
    "{high_deg}°.",
    min_deg=_rounded,
    max_deg=_rounded,
    low_deg=_rounded,
    high_deg=_rounded,
)
TILT_FILES = NoteKind(
    "site.tilt-files", "In ogni direzione si usa il più alto dei file del costruttore per questi tilt: {tilts}."
)
TILT_FILES_MOVED = NoteKind(
    "site.tilt-files-moved",
    "In ogni direzione si usa il più alto dei file del costruttore per questi tilt: {tilts}. Per i tilt dichiarati che "
    "non hanno un file è traslato il più vicino.",
)
TILT_RANGE = NoteKind(
    "site.tilt-range",
    "Tilt elettrico variabile da {min_deg}° a {max_deg}°: in ogni direzione si usa l'attenuazione minima "
    "dell'intervallo.",
    min_deg=_rounded,
    max_deg=_rounded,
)
