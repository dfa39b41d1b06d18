"""From a file's values to cuts of losses round the whole circle, saying what had to be filled in."""

import math

import numpy as np

from apps.compliance.patterns import HALF_POWER_DB, Cut, signed_deg, wrap_deg
from apps.compliance.validation import italian
from apps.formats.errors import FormatError
from apps.formats.patterns.raw import MAX_POINTS, CutScale, RawCut

MIN_POINTS = 3
MAX_GAP_DEG = 45.0
# A linear value rounded to zero is a deep null, not an infinite one.
NULL_LOSS_DB = 60.0
_EDGE_DEG = 0.01
_OUTSIDE_BEAM_DB = HALF_POWER_DB + 0.01


def check_rows(raw: RawCut, plane: str) -> None:
    """Refuse a cut with too few or too many rows, impossible angles, or values that its scale cannot have."""
    if len({wrap_deg(angle) for angle in raw.angles_deg}) < MIN_POINTS or len(raw.values) > MAX_POINTS:
        raise FormatError(f"il diagramma {plane} deve avere da {MIN_POINTS} a {MAX_POINTS} angoli.")
    first, last = min(raw.angles_deg), max(raw.angles_deg)
    if first < -360 or last > 360 or last - first > 360 + _EDGE_DEG:
        raise FormatError(
            f"gli angoli del diagramma {plane} superano il giro completo: devono andare da 0° a 360° o da -180° a 180°."
        )
    low, high = min(raw.values), max(raw.values)
    if raw.scale in (CutScale.FIELD, CutScale.POWER) and not (low >= 0 and 0 < high <= 1.05):
        raise FormatError(
            f"il diagramma {plane} è dichiarato in rapporti lineari (E/E0), che vanno da 0 a 1, ma i suoi valori "
            f"vanno da {italian(low)} a {italian(high)}: se sono in dB correggere l'unità indicata nel file."
        )


def to_losses(raw: RawCut, scale: CutScale) -> Cut:
    """The rows as losses, if their values are on `scale`. Absolute gains become losses below their own peak."""
    values = np.array(raw.values, dtype=np.float64)
    if scale in (CutScale.FIELD, CutScale.POWER):
        full_scale = 100.0 if values.max() > 50 else 1.0
        decibels = (20 if scale is CutScale.FIELD else 10) * np.log10(np.maximum(values / full_scale, 1e-30))
        losses = np.minimum(-decibels, NULL_LOSS_DB)
    elif scale is CutScale.ABSOLUTE_DBI:
        losses = values.max() - values
    else:
        losses = values if scale is CutScale.LOSS_DB else -values
    return Cut.from_points(raw.angles_deg, np.round(losses, 10))


def check_circle(cut: Cut, plane: str, warnings: list[str]) -> None:
    """Refuse a cut with a sector missing, and warn of one coarser than the degree that Allegato 1 asks for."""
    gaps = np.diff([*cut.angles_deg, cut.angles_deg[0] + 360])
    second, widest = np.sort(gaps)[-2:]
    if widest > max(MAX_GAP_DEG, 2 * second):
        raise FormatError(
            f"al diagramma {plane} mancano {italian(widest)}° di dati consecutivi: deve coprire il giro completo"
            + (" oppure il solo semipiano frontale, da -90° a 90°." if plane == "verticale" else ".")
        )
    _warn_if_coarse(cut, widest, plane, warnings)


def _warn_if_coarse(cut: Cut, step_deg: float, plane: str, warnings: list[str]) -> None:
    if step_deg > 1 + _EDGE_DEG and not cut.is_flat:
        warnings.append(
            f"Il diagramma {plane} ha passi fino a {italian(step_deg)}°, mentre l'Allegato 1 delle linee guida chiede "
            "un valore per ogni grado: i valori intermedi sono interpolati."
        )


def front_rows(cut: Cut) -> list[tuple[float, float]]:
    """The angles and losses of a vertical cut's front half, from the sky down."""
    rows = zip(map(signed_deg, cut.angles_deg), cut.losses_db, strict=True)
    return sorted((angle, loss) for angle, loss in rows if abs(angle) <= 90)


def _is_partial(cut: Cut) -> bool:
    """Whether a vertical cut lacks its rear half, or is the lower half alone, from its beam round to the rear."""
    if all(angle <= 90 or angle >= 270 for angle in cut.angles_deg):
        return True
    beam_in_front = cut.angles_deg[cut.losses_db.index(cut.min_loss_db)] < MAX_GAP_DEG
    return beam_in_front and cut.angles_deg[0] == 0 and 179 <= cut.angles_deg[-1] <= 180


def whole_vertical(cut: Cut, horizontal: Cut, warnings: list[str]) -> Cut:
    """The vertical cut round the whole circle, where a file gives only its front half, its lower half, or less.

    Missing front angles take the strongest side lobe, or the last value given if that is stronger. Where the rows stop
    inside the beam, its missing flank mirrors the given one down to that lobe: what is filled in is never a beam. The
    rear is the front less the front-to-back ratio, which fades towards the poles as in the cautious model.

    The missing front angles are only an estimate: a grating lobe can exceed it.
    """
    if not _is_partial(cut):
        check_circle(cut, "verticale", warnings)
        return cut
    given = front_rows(cut)
    angles = [angle for angle, _ in given]
    if len(angles) < 2 or not angles[0] <= 0 <= angles[-1]:
        raise FormatError("il diagramma verticale non comprende l'orizzonte (0°): controllare l'origine degli angoli.")
    step = float(np.diff(angles).max())
    _warn_if_coarse(cut, step, "verticale", warnings)
    upside_down = [(-angle, loss) for angle, loss in reversed(given)]
    points = [
        *given,
        *((-angle, loss) for angle, loss in _to_the_pole(upside_down, "sopra", warnings)),
        *_to_the_pole(given, "sotto", warnings),
    ]
    front = Cut.from_points(*zip(*points, strict=True))
    behind = (min(horizontal.peaks_deg, key=lambda angle: abs(signed_deg(angle)), default=0.0) + 180) % 360
    front_to_back = horizontal.at(behind) - horizontal.min_loss_db
    given_rear = [row for row in zip(cut.angles_deg, cut.losses_db, strict=True) if 90 < row[0] < 270]
    thetas = sorted(theta for theta in {*range(-89, 90), *angles} - {-90, 90} if theta < 0 or not given_rear)
    rear = [
        (180 - theta, round(loss + front_to_back * math.cos(math.radians(theta)), 10))
        for theta, loss in zip(thetas, front.loss_db(thetas).tolist(), strict=True)
    ]
    if not given_rear:
        warnings.append(
            "Il file non contiene la metà posteriore del diagramma verticale: è stata ricavata da quella frontale e "
            "dal rapporto avanti/indietro."
        )
    missing = [float(theta) for theta in range(-90, 91) if not angles[0] <= theta <= angles[-1]]
    filled = zip(missing, front.loss_db(missing).tolist(), strict=True)
    return Cut.from_points(*zip(*points, *filled, *rear, *given_rear, strict=True))


def _to_the_pole(given: list[tuple[float, float]], side: str, warnings: list[str]) -> list[tuple[float, float]]:
    """The rows that are missing between the last one given and 90°."""
    angles, losses = [angle for angle, _ in given], [loss for _, loss in given]
    edge, edge_loss, least = angles[-1], losses[-1], min(losses)
    if 90 - edge <= 1:
        return []
    lobe = max(_strongest_side_lobe_db(losses), least + _OUTSIDE_BEAM_DB)
    stop = f"Il diagramma verticale si ferma a {italian(abs(edge))}° {side} l'orizzonte"
    if edge_loss > least + HALF_POWER_DB:
        level = min(edge_loss, lobe)
        warnings.append(
            f"{stop}. Oltre si assume un'attenuazione costante di {italian(round(level - least, 1))} dB, la minore tra "
            "l'ultimo valore e i lobi secondari presenti: è una stima, richiedere il diagramma completo."
        )
        return [(edge + _EDGE_DEG, level), (90.0, level)]
    top = [angle for angle, loss in given if loss == least]
    peak = edge if top[-1] == edge else (top[0] + top[-1]) / 2
    rows, level = [], edge_loss
    for angle, loss in reversed(given):
        if edge < 2 * peak - angle < 90:
            level = max(level, min(loss, lobe))
            rows.append((2 * peak - angle, level))
    warnings.append(
        f"{stop}, dentro il fascio. Oltre, il fascio è stato completato per simmetria fino al livello dei lobi "
        "secondari presenti: è una stima, richiedere il diagramma completo."
    )
    return [*rows, (90.0, level)]


def _strongest_side_lobe_db(losses: list[float]) -> float:
    """The least loss beyond the nulls that bound the main lobe; infinite where there is only that lobe.

    A ripple within the beam's half-power width is no null.
    """
    first = last = losses.index(min(losses))
    in_beam = min(losses) + HALF_POWER_DB
    while first > 0 and (losses[first - 1] >= losses[first] or losses[first] <= in_beam):
        first -= 1
    while last < len(losses) - 1 and (losses[last + 1] >= losses[last] or losses[last] <= in_beam):
        last += 1
    return min(losses[:first] + losses[last + 1 :], default=math.inf)
