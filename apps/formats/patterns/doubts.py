"""Files that parse cleanly and may mean something else: each kind of doubt, told from the numbers alone.

Each function returns a `PatternQuestion`. A sound file has no doubt and the one answer "as written".
"""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from apps.compliance.patterns import (
    DIPOLE_GAIN_DBI,
    HALF_POWER_DB,
    NORMALISATION_WARNING_DB,
    STATED_TILT_TOLERANCE_DEG,
    Cut,
    Pattern,
    rounded,
    signed_deg,
)
from apps.formats.patterns.cuts import front_rows, whole_vertical
from apps.formats.patterns.raw import CutScale, RawCut, RawPattern

T = TypeVar("T")

POLAR_BEAM_DEG = 45.0
MIN_UPTILT_DEG = 1.0
BORESIGHT_LOSS_DB = 10.0
GAIN_MATCH_DB = 1.0
# Values further than this above the stated gain cannot be meant as written.
MAX_EXCESS_DB = 20.0
_ZERO_DB = NORMALISATION_WARNING_DB
_DECIBELS = (CutScale.LOSS_DB, CutScale.RELATIVE_DB)
ENVELOPE = "envelope"  # how the id of an envelope ends
DOUBT_KINDS = {
    "linear": "Valori lineari dichiarati in dB",
    "reference": "Valori oltre il guadagno massimo",
    "padded": "Metà superiore riempita di zeri",
    "polar": "Fascio verso il suolo o il cielo",
    "behind": "Fascio verticale alle spalle",
    "uptilt": "Fascio sopra l'orizzonte",
    "sense": "Verso degli angoli verticali non indicato",
    "sideways": "Fascio orizzontale fuori dal puntamento",
}


@dataclass(frozen=True)
class Answer(Generic[T]):
    """One way to take the file. The id of "as written" is empty."""

    value: T
    id: str = ""
    label: str = ""
    explanation: str = ""


@dataclass(frozen=True)
class PatternQuestion(Generic[T]):
    """A doubt about a file, and the ways to take it. The first answer is recommended, unless it is `undecided`.

    `kind` is a key of `DOUBT_KINDS`.
    """

    answers: tuple[Answer[T], ...]
    doubt: str = ""
    kind: str = ""
    undecided: bool = False


Scales = tuple[CutScale, CutScale]


def excess_db(cut: RawCut, scale: CutScale) -> float:
    """How far above the stated gain the cut goes, if its values are on `scale`."""
    if scale not in _DECIBELS:
        return 0.0
    return max(0.0, -min(cut.values) if scale is CutScale.LOSS_DB else max(cut.values))


def about_values(raw: RawPattern) -> PatternQuestion[Scales]:
    """Ask whether the values of the two cuts are on the scale that the file declares."""
    cuts = (raw.horizontal, raw.vertical or raw.horizontal)
    written: Answer[Scales] = Answer((cuts[0].scale, cuts[1].scale))

    def scales(scale: CutScale, where: list[bool]) -> Scales:
        return (scale if where[0] else cuts[0].scale, scale if where[1] else cuts[1].scale)

    if any(linear := _linear_cuts(*cuts)):
        top = "100" if max(cuts[linear.index(True)].values) > 50 else "1"
        field = "Ogni valore è il rapporto tra il campo e il suo massimo: la metà vale 6 dB di attenuazione."
        power = (
            "Ogni valore è il rapporto tra la potenza e il suo massimo: la metà vale 3 dB di attenuazione. È raro, ma "
            "è l'inviluppo delle due letture lineari: in ogni direzione dà il campo più alto."
        )
        return PatternQuestion(
            (
                Answer(scales(CutScale.FIELD, linear), "linear-field", "Valori in campo relativo (E/E0)", field),
                Answer(scales(CutScale.POWER, linear), "linear-power", "Valori in potenza relativa (P/P0)", power),
                written,
            ),
            f"I valori dovrebbero essere in dB, ma vanno da 0 a {top} come rapporti lineari: letti in dB scambiano i "
            "massimi con i nulli.",
            "linear",
        )

    excess = [excess_db(cut, cut.scale) for cut in cuts]
    over = [amount > _ZERO_DB for amount in excess]
    in_decibels = all(cut.scale in _DECIBELS for cut in cuts)
    peak = max(max(cut.values) for cut in cuts)
    peaks_at_gain = all(_is_gain(max(cut.values), raw.gain_dbi) for cut in cuts)
    never_zero = all(min(cut.values) > _ZERO_DB for cut in cuts)
    if not (any(over) or (in_decibels and peaks_at_gain and never_zero)):
        return PatternQuestion((written,))

    answers: list[Answer[Scales]] = []
    suspect = [cut for cut, is_over in zip(cuts, over, strict=True) if is_over]
    one_sign = bool(suspect) and all(min(cut.values) >= -_ZERO_DB or max(cut.values) <= _ZERO_DB for cut in suspect)
    reaches_zero = all(min(map(abs, cut.values)) <= BORESIGHT_LOSS_DB for cut in suspect)
    if one_sign and reaches_zero:
        other = CutScale.RELATIVE_DB if suspect[0].scale is CutScale.LOSS_DB else CutScale.LOSS_DB
        explanation = "I valori sono attenuazioni rispetto al massimo, scritte con il segno opposto a quello previsto."
        answers.append(Answer(scales(other, over), "opposite-sign", "Valori con il segno invertito", explanation))
    if in_decibels and peak > _ZERO_DB:
        absolute: Answer[Scales] = Answer(
            (CutScale.ABSOLUTE_DBI, CutScale.ABSOLUTE_DBI),
            "absolute",
            "Valori di guadagno assoluto",
            f"Ogni valore è il guadagno in quella direzione; il più alto ({rounded(peak)}) è il guadagno dell'antenna.",
        )
        if peaks_at_gain:
            answers.insert(0, absolute)
        elif not answers and peak < 60:
            answers.append(absolute)
    if max(excess) <= MAX_EXCESS_DB or not answers:
        slight = max(excess) <= HALF_POWER_DB and not peaks_at_gain and not one_sign
        answers.insert(0 if slight else len(answers), written)
    if peaks_at_gain:
        doubt = (
            f"I valori sono dichiarati relativi al massimo, ma arrivano a {rounded(peak)}, quanto il guadagno "
            "dell'antenna: sembrano guadagni assoluti."
        )
    else:
        doubt = (
            f"Presi come sono scritti, i valori superano di {rounded(max(excess))} dB il guadagno massimo: il segno o "
            "il riferimento non è quello previsto dal formato."
        )
    return PatternQuestion(tuple(answers), doubt, "reference")


def _is_gain(value: float, gain_dbi: float | None) -> bool:
    """Whether a value is the stated gain, in dBi or in dBd."""
    if gain_dbi is None or value <= _ZERO_DB:
        return False
    return min(abs(value - gain_dbi), abs(value + DIPOLE_GAIN_DBI - gain_dbi)) <= GAIN_MATCH_DB


def _linear_cuts(horizontal: RawCut, vertical: RawCut) -> list[bool]:
    """Which cuts hold ratios where the file declares decibels.

    No real vertical cut stays within 1 dB. A horizontal one can, on an omni, but then it touches 0 dB.
    """

    def spans(cut: RawCut, least_top: float, top: float) -> bool:
        return cut.scale in _DECIBELS and min(cut.values) >= 0 and least_top <= max(cut.values) <= top * 1.005

    if spans(horizontal, 90, 100) and spans(vertical, 99, 100):
        # Losses clipped at 100 dB also end there, but on many rows; percentages only at the beam's peak.
        full = [angle for angle, value in zip(vertical.angles_deg, vertical.values, strict=True) if value >= 99]
        if len(full) < len(vertical.values) / 4 and any(abs(signed_deg(angle)) < 20 for angle in full):
            return [True, True]
    if spans(vertical, 0.9, 1):
        return [spans(horizontal, 0.1, 1), True]
    return [spans(horizontal, 0.99, 1) and min(horizontal.values) > 0, False]


def _least_loss_db(cut: Cut, centre_deg: float, reach_deg: float) -> float:
    angles = np.array(cut.angles_deg)
    near = angles[np.abs((angles - centre_deg + 180) % 360 - 180) <= reach_deg]
    return float(cut.loss_db(np.append(near, [centre_deg - reach_deg, centre_deg + reach_deg])).min())


def _power_below(cut: Cut) -> float:
    return float(np.sum(10 ** (-cut.loss_db(np.arange(0.1, 90, 0.1)) / 10)))


def about_vertical(pattern: Pattern, raw: RawPattern) -> PatternQuestion[Pattern]:
    """Ask whether the vertical angles start at the front horizon and run downward."""
    cut, tilt, written = pattern.vertical, pattern.peak_tilt_deg, Answer(pattern)
    if tilt is None:
        return PatternQuestion((written,))
    if padded := _about_padding(pattern, raw):
        return padded
    at_horizon = _least_loss_db(cut, 0, 10)
    if abs(tilt) > POLAR_BEAM_DEG and at_horizon > HALF_POWER_DB:
        horizon = 90 if _least_loss_db(cut, 90, POLAR_BEAM_DEG) <= _ZERO_DB else 270
        doubt = (
            f"Il fascio principale punta verso {'il suolo' if tilt > 0 else 'il cielo'} ({rounded(abs(tilt))}° "
            f"dall'orizzonte) e all'orizzonte l'attenuazione è di {rounded(cut.at(0))} dB: gli angoli verticali "
            "sembrano contati da un'altra origine, e il campo sarebbe fortemente sottostimato."
        )
        return _followed_by(_turned(pattern, horizon), [written], doubt, "polar")
    if (in_front := _least_loss_db(cut, 0, 90)) > HALF_POWER_DB:
        doubt = (
            f"Il fascio principale del diagramma verticale è alle spalle dell'antenna e davanti l'attenuazione è di "
            f"almeno {rounded(in_front)} dB: gli angoli sembrano spostati di 180°, e il campo sarebbe sottostimato."
        )
        turned = _turned(pattern, 180)
        if halved := _halved(pattern, raw.vertical_beamwidth_deg):
            return _followed_by(halved, [*turned.answers, written], doubt, "behind")
        return _followed_by(turned, [written], doubt, "behind")

    if tilt >= -MIN_UPTILT_DEG and raw.vertical_sense_known:
        return PatternQuestion((written,))
    flipped = Answer(
        replace(pattern, vertical=cut.mirrored()),
        "vertical-flipped",
        "Angoli verticali nel verso opposto",
        "L'alto e il basso del diagramma verticale sono scambiati.",
    )
    stated = pattern.electrical_tilt_deg
    uptilt_is_stated = stated is not None and stated < 0 and abs(stated - tilt) <= STATED_TILT_TOLERANCE_DEG
    # A flipped beam matters unless the file's own rows, not those filled in, show that it is broad enough to cover it.
    upward = tilt < -MIN_UPTILT_DEG and not uptilt_is_stated
    if upward and (_states_its_tilt(flipped.value) or cut.at(-tilt) > HALF_POWER_DB or not _is_given(raw, -tilt)):
        doubt = (
            f"Il fascio principale punta {rounded(-tilt)}° sopra l'orizzonte. Un fascio 5G può farlo, ma se gli angoli "
            "verticali sono contati nel verso opposto il campo verso il suolo sarebbe sottostimato."
        )
        return _followed_by(_either_way(written, flipped), [], doubt, "uptilt")
    if not raw.vertical_sense_known and not _is_symmetric(cut):
        doubt = (
            "La tabella non dice se gli angoli verticali positivi sono sotto o sopra l'orizzonte, e il diagramma non "
            "è simmetrico. Così com'è scritta, i positivi sono intesi verso il basso."
        )
        return _followed_by(_either_way(written, flipped), [], doubt, "sense")
    return PatternQuestion((written,))


def _is_given(raw: RawPattern, angle_deg: float) -> bool:
    """Whether the file's own rows reach this angle of the front vertical half."""
    front = [angle for angle in map(signed_deg, raw.vertical.angles_deg if raw.vertical else ()) if abs(angle) <= 135]
    return bool(front) and min(front) <= angle_deg <= max(front)


def _is_symmetric(cut: Cut) -> bool:
    below = np.arange(0.0, 90.5, 0.5)
    return bool(np.abs(cut.loss_db(below) - cut.loss_db(-below)).max() <= _ZERO_DB)


def _states_its_tilt(pattern: Pattern) -> bool:
    """Whether the header states a downtilt, and the beam is there."""
    stated, tilt = pattern.electrical_tilt_deg, pattern.peak_tilt_deg
    return stated is not None and tilt is not None and stated > MIN_UPTILT_DEG and abs(stated - tilt) <= MIN_UPTILT_DEG


def _about_padding(pattern: Pattern, raw: RawPattern) -> PatternQuestion[Pattern] | None:
    """Ask whether a sky that is at 0 dB throughout, over a beam with one flank, only stands for missing rows."""
    cut = pattern.vertical
    if cut.loss_db(np.arange(-89, 0)).max() > 0 or not _is_given(raw, -89):
        return None
    lower = Cut.from_points(*zip(*[(0.0, cut.at(0)), *(row for row in front_rows(cut) if row[0] > 0)], strict=True))
    if len(lower.angles_deg) < 3 or lower.depth_db < BORESIGHT_LOSS_DB or lower.min_loss_db > _ZERO_DB:
        return None
    warnings = list(pattern.warnings)
    vertical = whole_vertical(lower, pattern.horizontal, warnings)
    half = Answer(
        replace(pattern, vertical=vertical, warnings=tuple(warnings)),
        "lower-half",
        "Solo la metà inferiore",
        "I valori sopra l'orizzonte sono riempitivi: quella metà è stimata da quella inferiore.",
    )
    doubt = "Sopra l'orizzonte l'attenuazione è sempre 0 dB, cosa impossibile: quella metà sembra mancare."
    return PatternQuestion((half, Answer(pattern)), doubt, "padded")


def _followed_by(
    question: PatternQuestion[Pattern], others: list[Answer[Pattern]], doubt: str, kind: str
) -> PatternQuestion[Pattern]:
    return replace(question, answers=(*question.answers, *others), doubt=doubt, kind=kind)


def _either_way(one: Answer[Pattern], other: Answer[Pattern]) -> PatternQuestion[Pattern]:
    """Two answers that differ in which way is up, and their envelope.

    Only a tilt stated in the header tells them apart. Where they agree on the beam the envelope is recommended, since
    it costs little. Otherwise none is, and the file's own sense or else the lower beam comes first.
    """
    cut = one.value.vertical
    pair = [one, other]
    if one.id:
        pair.sort(key=lambda answer: -round(_power_below(answer.value.vertical), 6))
    if _is_symmetric(cut):
        return PatternQuestion(tuple(pair))
    envelope = Answer(
        replace(one.value, vertical=cut.envelope(other.value.vertical)),
        f"{one.id or 'vertical'}-{ENVELOPE}",
        f"{one.label}, inviluppo dei due versi" if one.id else "Inviluppo dei due versi",
        "In ogni direzione vale il più alto tra i campi dei due versi degli angoli verticali: non sottostima, "
        "qualunque sia quello giusto.",
    )
    if any(_states_its_tilt(answer.value) for answer in pair):
        return PatternQuestion((*sorted(pair, key=lambda answer: not _states_its_tilt(answer.value)), envelope))
    if abs(one.value.peak_tilt_deg or 0) <= MIN_UPTILT_DEG:
        return PatternQuestion((envelope, *pair))
    return PatternQuestion((*pair, envelope), undecided=True)


def _turned(pattern: Pattern, horizon_deg: float) -> PatternQuestion[Pattern]:
    cut = pattern.vertical.rotated(-horizon_deg)
    turn = "180°" if horizon_deg == 180 else "90°"
    explanation = f"Il diagramma verticale è ruotato di {turn}, per riportare il fascio sull'orizzonte frontale"
    return _either_way(
        Answer(replace(pattern, vertical=cut), "vertical-turned", f"Verticale ruotato di {turn}", f"{explanation}."),
        Answer(
            replace(pattern, vertical=cut.mirrored()),
            "vertical-turned-flipped",
            f"Verticale ruotato di {turn} e capovolto",
            f"{explanation}, e l'alto è scambiato con il basso.",
        ),
    )


def _halved(pattern: Pattern, stated_beamwidth_deg: float | None) -> PatternQuestion[Pattern] | None:
    """Some programs spread the front half over all 360 rows, which makes the beam twice as wide as the file states."""
    found = pattern.vertical_beamwidth_deg
    if not (found and stated_beamwidth_deg and 1.7 < found / stated_beamwidth_deg < 2.3):
        return None
    warnings = list(pattern.warnings)
    front = Cut.from_points((angle / 2 - 90 for angle in pattern.vertical.angles_deg), pattern.vertical.losses_db)
    cut = whole_vertical(front, pattern.horizontal, warnings)
    halved = replace(pattern, vertical=cut, warnings=tuple(warnings))
    label = "Verticale a mezzo grado per riga"
    explanation = (
        "Le righe del diagramma verticale coprono il solo semipiano frontale: così l'apertura del fascio è quella che "
        f"il file dichiara ({rounded(stated_beamwidth_deg)}°). Si va"
    )
    return _either_way(
        Answer(halved, "vertical-halved", label, f"{explanation} dal cielo al suolo."),
        Answer(
            replace(halved, vertical=cut.mirrored()),
            "vertical-halved-flipped",
            f"{label}, capovolto",
            f"{explanation} dal suolo al cielo.",
        ),
    )


def about_horizontal(pattern: Pattern) -> PatternQuestion[Pattern]:
    """Ask whether the horizontal angles start at boresight, and not a quarter or half turn from it."""
    peak, written = pattern.peak_azimuth_deg, Answer(pattern)
    if peak is None or _least_loss_db(pattern.horizontal, 0, 10) <= BORESIGHT_LOSS_DB:
        return PatternQuestion((written,))
    quarter = round(peak / 90) * 90 % 360
    if not quarter or abs(signed_deg(peak - quarter)) > 10:
        return PatternQuestion((written,))
    turned = Answer(
        replace(pattern, horizontal=pattern.horizontal.rotated(-quarter)),
        "horizontal-turned",
        f"Orizzontale ruotato di {quarter}°",
        f"La direzione di puntamento dell'antenna è quella che il file indica con {quarter}°.",
    )
    doubt = (
        f"Il fascio orizzontale punta a {rounded(peak)}° e a 0° l'attenuazione è di "
        f"{rounded(pattern.horizontal.at(0))} dB: se il file non è riferito al nord, il campo davanti all'antenna "
        "sarebbe sottostimato."
    )
    return PatternQuestion((turned, written), doubt, "sideways")
