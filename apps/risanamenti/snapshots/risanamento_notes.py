"""The catalogue of the notes on agreements and editions. See `apps.compliance.notes`."""

from apps.compliance.notes import NoteKind, all_names

# An agreed plan

FORECAST_UNRELIABLE = NoteKind(
    "agreement.forecast-unreliable",
    "Punto «{point}»: per «{source}» la previsione non è affidabile (campo vicino o minimo del diagramma), quindi "
    "alla modifica non è riconosciuta alcuna riduzione.",
)

# An edition's flags and doubts

POINT_INCOMPLETE = NoteKind(
    "edition.point-incomplete",
    "Nel punto {points} le misure sono incomplete: le riduzioni potrebbero non bastare.",
    points=all_names,
)
POINTS_INCOMPLETE = NoteKind(
    "edition.points-incomplete",
    "Nei punti {points} le misure sono incomplete: le riduzioni potrebbero non bastare.",
    points=all_names,
)
CUT_NOT_DECLARED = NoteKind(
    "edition.cut-not-declared",
    "Alla data delle misure «{source}» non aveva dichiarato attuata la riduzione già ordinata: controlla che la "
    "potenza massima indicata nella campagna sia quella a cui trasmetteva.",
    reader="Alla data delle misure «{source}» non aveva dichiarato attuata la riduzione già ordinata: i watt "
    "consentiti sono calcolati sulla potenza massima indicata in questa relazione.",
)
POWER_ABOVE_ALLOWED = NoteKind(
    "edition.power-above-allowed",
    "«{source}» ha dichiarato attuata la riduzione, ma nella campagna ha una potenza massima superiore a quella "
    "consentita: controlla che sia quella a cui trasmetteva.",
    reader="«{source}» ha dichiarato attuata la riduzione, ma la sua potenza massima indicata in questa relazione è "
    "superiore a quella consentita.",
)
