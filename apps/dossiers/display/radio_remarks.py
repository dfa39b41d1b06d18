"""What a parere says of the applicant's radio data, with one line for each matter however many carriers share it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.utils.text import get_text_list

from apps.catasto.selectors.radio_checks import check
from apps.compliance import engine_notes
from apps.compliance.notes import Note, lower_first
from apps.compliance.validation import italian
from apps.dossiers.models import Version

_ADVICE = re.compile(r"(?:: (?:controlla|caricare)|\. Se è una copia).*")
_Carriers = dict[str, dict[str, list[float]]]
"""For each antenna, each text with the frequencies that it concerns."""

_TILT = (
    "Dove il tilt elettrico dichiarato è diverso da quello del diagramma, il diagramma verticale è traslato della "
    "differenza."
)
_SERIES: dict[str, tuple[str, Callable[[Mapping[str, Any]], str]]] = {
    engine_notes.TILTED_DOWN.code: (_TILT, lambda its: f"{italian(its['shift_deg'], 3)}° in basso"),
    engine_notes.TILTED_UP.code: (_TILT, lambda its: f"{italian(its['shift_deg'], 3)}° in alto"),
    engine_notes.TILT_RANGE.code: (
        "Dove il tilt elettrico è dichiarato come intervallo, in ogni direzione si usa la sua attenuazione minima.",
        lambda its: f"da {italian(its['min_deg'], 3)}° a {italian(its['max_deg'], 3)}°",
    ),
    engine_notes.GAIN_DIFFERS.code: (
        "Dove il guadagno dichiarato è diverso da quello del diagramma, si usa quello dichiarato.",
        lambda its: f"{italian(its['declared_dbi'], 4)} dBi anziché {italian(its['pattern_dbi'], 4)}",
    ),
}


def modelling_notes(notes: Iterable[Note]) -> list[str]:
    """How the antennas were modelled. The notes of one kind on many carriers become one line."""
    lines: dict[str, _Carriers] = {}
    for note in notes:
        about = note.params.get("note") if note.is_a(engine_notes.ABOUT_CARRIER) else None
        if not isinstance(about, Note):
            lines.setdefault(note.for_reader, {})
            continue
        lead, detail = _SERIES.get(about.code, (about.for_reader, lambda _params: ""))
        antenna = lines.setdefault(lead, {}).setdefault(note.params["antenna"], {})
        antenna.setdefault(detail(about.params), []).append(note.params["mhz"])
    return [" ".join([lead, *_by_antenna(carriers)]) for lead, carriers in lines.items()]


def declared_doubts(filed: Version) -> list[str]:
    """What is implausible in the radio data as filed, without the advice that its author was given.

    A gain or a tilt that differs from the pattern's is left to `modelling_notes`.
    """
    spec, lines = filed.spec, dict[str, _Carriers]()
    for found in check(spec, filed.service).warnings:
        text = _ADVICE.sub(".", found.message)
        if found.antenna is None:
            lines.setdefault(text, {})
        elif not (found.items in (("gain_dbi",), ("electrical_tilt_deg",)) and "del diagramma" in text):
            antenna = spec.antennas[found.antenna]
            doubt = text.replace(f"«{antenna.label}»", "", 1).partition(": ")[2]
            at_mhz = lines.setdefault(f"Dato da verificare: {lower_first(doubt)}", {}).setdefault(antenna.label, {})
            if found.carrier is not None:
                at_mhz.setdefault("", []).append(antenna.carriers[found.carrier].frequency_mhz or 0.0)
    return [" ".join([lead, *_by_antenna(carriers)]) for lead, carriers in lines.items()]


def _by_antenna(carriers: _Carriers) -> list[str]:
    """A sentence for each group of antennas of which the same is said."""
    alike: dict[str, list[str]] = {}
    for antenna, details in carriers.items():
        said = "; ".join(f"{detail} a {_frequencies(at_mhz)}".strip() for detail, at_mhz in details.items())
        alike.setdefault(said, []).append(f"«{antenna}»")
    return [
        f"{'Antenna' if len(names) == 1 else 'Antenne'} {get_text_list(list(names), 'e')}{said and ': '}{said}."
        for said, names in alike.items()
    ]


def _frequencies(at_mhz: Sequence[float]) -> str:
    return f"{get_text_list([italian(each, 9) for each in dict.fromkeys(at_mhz)], 'e')} MHz"
