"""The catalogue of the law's refusals that a result may hold as a gap. See `apps.compliance.notes`."""

from apps.compliance.notes import NoteKind

NO_POWER_DENSITY = NoteKind(
    "law.no-power-density",
    "Fino a 3 MHz la norma non fissa valori di densità di potenza: indicare il campo elettrico o il campo magnetico.",
    reader="Fino a 3 MHz la norma non fissa valori di densità di potenza.",
)
