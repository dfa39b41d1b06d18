"""The ways in which one pattern of a file can be read, and the rule that a doubtful one is never read by default."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import plausibility_warnings
from apps.compliance.patterns import DIPOLE_GAIN_DBI, NORMALISATION_WARNING_DB, Cut, Pattern
from apps.compliance.validation import italian
from apps.formats.errors import FormatError
from apps.formats.patterns import cuts, doubts
from apps.formats.patterns.raw import MAX_NAME_CHARS, CutScale, RawPattern
from apps.formats.values.text import quoted

# Raised when the same file may give another pattern, so that the stored ones are read again and compared.
READER_VERSION = 2
AS_WRITTEN = "as-written"
BEAMWIDTH_MISMATCH_RATIO = 2.0


@dataclass(frozen=True)
class Reading:
    """One way to read a file's pattern, with the pattern that it gives.

    `id` is stable, so it can be stored beside the file. The pattern's warnings record the doubt and this choice.
    """

    id: str
    label: str
    explanation: str
    pattern: Pattern
    recommended: bool


class ChoiceRequiredError(FormatError):
    """A doubtful pattern was asked for without saying how to read it."""

    def __init__(self, inspection: "Inspection") -> None:
        self.inspection = inspection
        super().__init__(
            f"il diagramma è dubbio e non si può usare senza sceglierne la lettura. {' '.join(inspection.doubts)} "
            f"Letture possibili: {_listed(inspection.readings)}."
        )


@dataclass(frozen=True)
class Inspection:
    """What is suspect in a pattern, and its readings with the recommended one first. A sound one has just one.

    Where the numbers cannot decide, none is marked as recommended. `kinds` are keys of `doubts.DOUBT_KINDS`.
    `model` is the antenna's model, as far as the file tells.
    """

    doubts: tuple[str, ...]
    readings: tuple[Reading, ...]
    kinds: tuple[str, ...] = ()
    model: str = ""

    @property
    def needs_choice(self) -> bool:
        return bool(self.doubts)

    @property
    def is_undecided(self) -> bool:
        return len(self.readings) > 1 and not self.readings[0].recommended

    @property
    def recommended(self) -> Reading:
        """The recommended reading or, where there is none, the envelope of those that are in question."""
        envelopes = (reading for reading in self.readings if doubts.ENVELOPE in reading.id)
        return next(envelopes, self.readings[0]) if self.is_undecided else self.readings[0]

    @property
    def doubt_key(self) -> str:
        """What patterns have in common when they raise the same doubts and offer the same readings; else empty."""
        offered = sorted(f"{reading.id}{'*' * reading.recommended}" for reading in self.readings)
        return f"{'.'.join(self.kinds)}.{zlib.crc32(' '.join(offered).encode()):08x}" if self.doubts else ""

    def choose(self, reading: str | None = None) -> Reading:
        """The reading with this id. Only a sound pattern can be had without one."""
        if not reading:
            if self.needs_choice:
                raise ChoiceRequiredError(self)
            return self.readings[0]
        for candidate in self.readings:
            if candidate.id == reading:
                return candidate
        raise FormatError(
            f"la lettura {quoted(reading)} non vale per questo diagramma. Letture possibili: {_listed(self.readings)}."
        )


def _listed(readings: Sequence[Reading]) -> str:
    return "; ".join(
        f"«{reading.id}» ({reading.label}{', consigliata' if reading.recommended else ''})" for reading in readings
    )


def inspect(raw: RawPattern) -> Inspection:
    """Find a pattern's doubts and its possible readings.

    The readings are every combination of the answers about the values, the vertical angles and the horizontal ones.
    """
    cuts.check_rows(raw.horizontal, "orizzontale")
    if raw.vertical is not None:
        cuts.check_rows(raw.vertical, "verticale")
    readings: list[Reading] = []
    found: list[doubts.PatternQuestion[Any]] = []
    values = doubts.about_values(raw)
    for scales in values.answers:
        try:
            pattern = _pattern(raw, scales.value)
        except InputError as fault:
            if readings:
                continue  # an alternative that gives no possible antenna
            raise FormatError(str(fault)) from fault
        vertical = doubts.about_vertical(pattern, raw)
        for upright in vertical.answers:
            horizontal = doubts.about_horizontal(upright.value)
            questions: list[doubts.PatternQuestion[Any]] = [values, vertical, horizontal]
            raised = tuple(question.doubt for question in questions if question.doubt)
            found = found if readings else [question for question in questions if question.doubt]
            for facing in horizontal.answers:
                answers: list[doubts.Answer[Any]] = [scales, upright, facing]
                recommended = not readings and not vertical.undecided
                readings.append(_reading(raw, facing.value, answers, raised, recommended=recommended))
    model = model_name(raw.model or raw.name, raw.frequency_mhz)
    return Inspection(tuple(each.doubt for each in found), tuple(readings), tuple(each.kind for each in found), model)


def model_name(name: str, frequency_mhz: float | None) -> str:
    """The model in a pattern's name. Vendors follow it with the frequency, or with figures between bars or slashes."""
    frequency = rf"|[_ ]0?{int(frequency_mhz)}(?:[.,]\d+)?(?:MHz)?(?![^\W_])" if frequency_mhz else ""
    return (
        re.split(rf"(?i)\||/[XVH]/{frequency}", name[:MAX_NAME_CHARS], maxsplit=1)[0] or name[:MAX_NAME_CHARS]
    ).strip()


def _reading(
    raw: RawPattern, pattern: Pattern, answers: list[doubts.Answer[Any]], raised: tuple[str, ...], *, recommended: bool
) -> Reading:
    changes = [answer for answer in answers if answer.id]
    label = "; ".join(answer.label for answer in changes) or "Così com'è scritto"
    explanation = " ".join(answer.explanation for answer in changes) or "Angoli e valori seguono il formato del file."
    warnings = (
        *raised,
        *([f"I dati seguono la lettura «{label}». {explanation}"] if raised else []),
        *pattern.warnings,
        *plausibility_warnings(pattern),
        *_beamwidth_warnings(raw, pattern),
    )
    reading_id = "+".join(answer.id for answer in changes) or AS_WRITTEN
    return Reading(reading_id, label, explanation, replace(pattern, warnings=warnings), recommended)


def _pattern(raw: RawPattern, scales: doubts.Scales) -> Pattern:
    warnings = list(raw.warnings)
    horizontal = cuts.to_losses(raw.horizontal, scales[0])
    cuts.check_circle(horizontal, "orizzontale", warnings)
    if raw.vertical is None:
        vertical = Cut.flat()
        warnings.append("Il file non contiene il diagramma verticale: si assume attenuazione nulla a ogni elevazione.")
    else:
        vertical = cuts.whole_vertical(cuts.to_losses(raw.vertical, scales[1]), horizontal, warnings)
    gain_dbi = _gain_dbi(raw, scales, warnings)
    name = raw.name[:MAX_NAME_CHARS]
    return Pattern(horizontal, vertical, gain_dbi, raw.frequency_mhz, name, raw.electrical_tilt_deg, tuple(warnings))


def _gain_dbi(raw: RawPattern, scales: doubts.Scales, warnings: list[str]) -> float | None:
    """The stated gain, raised where the values go above it: normalising them must not lower the field."""
    stated = raw.gain_dbi
    pairs = [(cut, scale) for cut, scale in zip((raw.horizontal, raw.vertical), scales, strict=True) if cut]
    peak = max((max(cut.values) for cut, scale in pairs if scale is CutScale.ABSOLUTE_DBI), default=None)
    if stated is None:
        return peak
    if peak is None:
        peak = stated + max(doubts.excess_db(cut, scale) for cut, scale in pairs)
    elif abs(peak + DIPOLE_GAIN_DBI - stated) <= NORMALISATION_WARNING_DB:
        return stated  # the values are in dBd
    if abs(peak - stated) <= NORMALISATION_WARNING_DB:
        return stated
    warnings.append(
        f"Il file dichiara un guadagno di {italian(stated)} dBi, ma i suoi valori arrivano a {italian(peak)} dBi: si "
        "usa il maggiore dei due."
    )
    return max(stated, peak)


def _beamwidth_warnings(raw: RawPattern, pattern: Pattern) -> list[str]:
    planes = (
        ("orizzontale", raw.horizontal_beamwidth_deg, pattern.horizontal_beamwidth_deg),
        ("verticale", raw.vertical_beamwidth_deg, pattern.vertical_beamwidth_deg),
    )
    return [
        f"Il file dichiara un'apertura {plane} di {italian(stated)}°, ma dai suoi valori risulta di "
        f"{italian(round(found, 1))}°: confrontare il diagramma con la scheda tecnica."
        for plane, stated, found in planes
        # 0 and 360 are what programs write when they do not know.
        if stated and found and 0 < stated < 360 and max(stated / found, found / stated) > BEAMWIDTH_MISMATCH_RATIO
    ]
