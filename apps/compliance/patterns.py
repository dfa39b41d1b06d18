"""Antenna radiation patterns: two cuts and a gain (linee guida, Allegato 1).

Both cuts follow the MSI convention. Values are losses in dB below the antenna's gain. Horizontal angles run clockwise
from boresight, seen from above. Vertical angles: 0 front horizon, 90 ground, 180 rear horizon, 270 sky.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.pattern_designs import Dish, RadiatingSystem
from apps.compliance.pattern_spheres import Sphere
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, require

DIPOLE_GAIN_DBI = 2.15
NORMALISATION_WARNING_DB = 0.5
HALF_POWER_DB = 3.0
MAX_LOSS_DB = 1000.0
GAIN_RANGE_DBI = (-40.0, 70.0)
# A tilt stated in a header is believed only when the cut's own peak is this near to it.
STATED_TILT_TOLERANCE_DEG = 1.0
ENVELOPE_STEP_DEG = 0.1
_SAME_DB = 1e-9
_ANGLE_DECIMALS = 9

Floats = NDArray[np.float64]


def dbd_to_dbi(gain_dbd: float) -> float:
    """A gain over the half-wave dipole, as a gain over the isotropic antenna."""
    return gain_dbd + DIPOLE_GAIN_DBI


def dbi_to_dbd(gain_dbi: float) -> float:
    """A gain over the isotropic antenna, as a gain over the half-wave dipole."""
    return gain_dbi - DIPOLE_GAIN_DBI


def erp_from_power_w(power_w: float, gain_dbi: float) -> float:
    """The ERP, referred to the half-wave dipole, of `power_w` into the antenna."""
    return power_w * 10 ** (dbi_to_dbd(gain_dbi) / 10)


def power_from_erp_w(erp_w: float, gain_dbi: float) -> float:
    """The watts into the antenna that give `erp_w`."""
    return erp_w / 10 ** (dbi_to_dbd(gain_dbi) / 10)


def eirp_from_erp_w(erp_w: float) -> float:
    """The EIRP (P·G over isotropic) in watts of a known ERP. It needs no antenna gain."""
    return erp_w * 10 ** (DIPOLE_GAIN_DBI / 10)


def wrap_deg(angle_deg: float) -> float:
    """The same direction in [0, 360), without floating-point dust."""
    angle = float(angle_deg) % 360
    return (angle if angle.is_integer() else round(angle, _ANGLE_DECIMALS)) % 360


def signed_deg(angle_deg: float) -> float:
    """The same direction in (-180, 180]."""
    angle = wrap_deg(angle_deg)
    return round(angle - 360, _ANGLE_DECIMALS) if angle > 180 else angle


def tilt_of_row_deg(angle_deg: float) -> float:
    """The angle below the horizon of a row of the vertical cut, in front of the antenna or behind it."""
    angle = signed_deg(angle_deg)
    return angle if abs(angle) <= 90 else signed_deg(180 - angle)


def rounded(value: float, decimals: int = 2) -> str:
    """An angle or a level as text for a message, rounded and with a decimal comma."""
    return italian(round(value, decimals) + 0.0)


@dataclass(frozen=True)
class Cut:
    """One plane of a pattern: the losses in dB round a full circle.

    Angles increase within [0, 360) and may be unevenly spaced.
    """

    angles_deg: tuple[float, ...]
    losses_db: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "angles_deg", tuple(map(float, self.angles_deg)))
        object.__setattr__(self, "losses_db", tuple(float(loss) + 0.0 for loss in self.losses_db))
        if not self.angles_deg or len(self.angles_deg) != len(self.losses_db):
            raise InputError("Un diagramma deve avere almeno un angolo e un'attenuazione per ogni angolo.")
        angles, losses = self._arrays
        if not (np.all((angles >= 0) & (angles < 360)) and np.all(np.diff(angles) > 0)):
            raise InputError("Gli angoli di un diagramma devono essere crescenti, da 0° incluso a 360° escluso.")
        if not np.all(np.abs(losses) <= MAX_LOSS_DB):
            raise InputError(f"Le attenuazioni di un diagramma devono essere numeri entro {MAX_LOSS_DB:g} dB.")

    @classmethod
    def from_points(cls, angles_deg: Iterable[float], losses_db: Iterable[float]) -> "Cut":
        """A cut from angles in any order and range. A direction given twice, as 0° and 360°, keeps its lower loss."""
        points: dict[float, float] = {}
        for angle, loss in zip(angles_deg, losses_db, strict=True):
            if not (math.isfinite(angle) and math.isfinite(loss)):
                raise InputError("Angoli e attenuazioni di un diagramma devono essere numeri finiti.")
            direction = wrap_deg(angle)
            points[direction] = min(loss, points.get(direction, loss))
        angles = sorted(points)
        return cls(tuple(angles), tuple(points[angle] for angle in angles))

    @classmethod
    def flat(cls) -> "Cut":
        """A cut with no loss in any direction."""
        return cls((0.0, 90.0, 180.0, 270.0), (0.0, 0.0, 0.0, 0.0))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since the forecast's caches look a cut up many times."""
        return hash((self.angles_deg, self.losses_db))

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        return np.array(self.angles_deg), np.array(self.losses_db)

    def loss_db(self, angles_deg: ArrayLike) -> Floats:
        """The losses at any angles, interpolated linearly in dB, also across 0°/360°."""
        return np.interp(np.asarray(angles_deg, dtype=np.float64), *self._arrays, period=360)

    def at(self, angle_deg: float) -> float:
        """`loss_db` for one angle."""
        return float(self.loss_db(angle_deg))

    @property
    def min_loss_db(self) -> float:
        return min(self.losses_db)

    @property
    def depth_db(self) -> float:
        """The difference in dB between the peak and the deepest null."""
        return max(self.losses_db) - self.min_loss_db

    @property
    def is_flat(self) -> bool:
        return self.depth_db <= _SAME_DB

    def normalised(self) -> "Cut":
        """The same shape, with its peak at 0 dB."""
        least = self.min_loss_db
        return Cut(self.angles_deg, tuple(round(loss - least, 10) for loss in self.losses_db)) if least else self

    def rotated(self, by_deg: float) -> "Cut":
        """The same cut turned, so that what was at angle a is at a + `by_deg`."""
        return Cut.from_points((angle + by_deg for angle in self.angles_deg), self.losses_db)

    def mirrored(self) -> "Cut":
        """The same cut with its angles run the other way."""
        return Cut.from_points((-angle for angle in self.angles_deg), self.losses_db)

    def swept(self, low_deg: float, high_deg: float) -> "Cut":
        """The least loss over every turn from `low_deg` to `high_deg`."""
        if low_deg == high_deg or self.is_flat:
            return self.rotated(low_deg)
        rows = self._arrays[0]
        every = np.r_[rows + low_deg, rows + high_deg, np.arange(0, 360, ENVELOPE_STEP_DEG)]
        angles = np.unique(np.round(every % 360, _ANGLE_DECIMALS) % 360)
        return Cut(tuple(angles), tuple(_least_db(self, angles, low_deg, high_deg)))

    def lowered(self, low_deg: float, high_deg: float) -> "Cut":
        """The least loss of a vertical cut over every downward shift from `low_deg` to `high_deg`, front and rear."""
        return _swept(self, low_deg, high_deg) if low_deg or high_deg else self

    def envelope(self, other: "Cut") -> "Cut":
        """The lesser loss of two cuts, at the angles of both. Between those it never overstates a loss."""
        angles = np.union1d(self.angles_deg, other.angles_deg)
        return Cut(tuple(angles), tuple(np.round(np.minimum(self.loss_db(angles), other.loss_db(angles)), 10)))

    @cached_property
    def peaks_deg(self) -> tuple[float, ...]:
        """The middle of each run of rows at the least loss. Empty for a flat cut."""
        if self.is_flat:
            return ()
        least, count = self.min_loss_db, len(self.angles_deg)
        top = [loss <= least + _SAME_DB for loss in self.losses_db]
        peaks = []
        for first in (index for index in range(count) if top[index] and not top[index - 1]):
            last = first
            while top[(last + 1) % count]:
                last += 1
            span = (self.angles_deg[last % count] - self.angles_deg[first]) % 360
            peaks.append(wrap_deg(self.angles_deg[first] + span / 2))
        return tuple(sorted(peaks))

    def beamwidth_deg(self, around_deg: float) -> float | None:
        """The width of the lobe at `around_deg`, 3 dB under the cut's peak. None if the cut never falls that far."""
        angles, losses = self._arrays
        edge_db = self.min_loss_db + HALF_POWER_DB
        if losses.max() <= edge_db:
            return None
        if self.at(around_deg) > edge_db:
            return 0.0
        width = 0.0
        for side in (1, -1):
            offsets = (side * (angles - around_deg)) % 360
            order = np.argsort(offsets)
            away, loss = np.r_[0.0, offsets[order]], np.r_[self.at(around_deg), losses[order]]
            outside = int(np.argmax(loss > edge_db))
            width += float(np.interp(edge_db, loss[outside - 1 : outside + 1], away[outside - 1 : outside + 1]))
        return width


class PatternKind(Labelled):
    """What a pattern stands for. `ENVELOPE` and `FIXED` are one file, of which somebody has declared that."""

    FILE = "file", "Un file"
    BEAMS = "beams", "Insieme di fasci"
    STEERED = "steered", "Fascio con puntamento variabile"
    ENVELOPE = "envelope", "Inviluppo dei fasci, del costruttore"
    FIXED = "fixed", "Antenna passiva, senza fasci mobili"
    TILTS = "tilts", "File del costruttore per ogni tilt"
    COMPUTED = "computed", "Diagramma calcolato"


@dataclass(frozen=True)
class Steering(Snapshot):
    """How far a beam moves from where its file has it, from and to: clockwise, and downward."""

    azimuth_deg: tuple[float, float] = (0.0, 0.0)
    tilt_deg: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        for name, label, limit in (("azimuth_deg", "azimut", 180), ("tilt_deg", "tilt", 90)):
            first, last = map(float, getattr(self, name))
            for value in (first, last):
                require(f"Puntamento in {label} (°)", value, -limit, limit)
            if first > last:
                raise InputError(f"Nel puntamento in {label} il primo valore non può superare il secondo.")
            object.__setattr__(self, name, (first, last))


@dataclass(frozen=True)
class Pattern:
    """An antenna's radiation pattern at one frequency: two cuts and a gain. What its file does not state is None.

    Both cuts always reach 0 dB: one that does not is shifted on construction, and above 0.5 dB `warnings` says so.
    `electrical_tilt_deg` is the tilt that the file states, positive downward. It is already in the vertical cut.

    `pattern_sets` builds those that are more than one file. A set radiates as the best of its `parts`: its own cuts are
    only an outline, whose sum is never weaker. A steered beam's cuts are already swept, and `beams` is the beam at
    rest. A computed pattern radiates as its `sphere`, and its cuts pass through the peak; `dish` or `system`
    is what it was computed from.
    """

    horizontal: Cut
    vertical: Cut
    gain_dbi: float | None = None
    frequency_mhz: float | None = None
    name: str = ""
    electrical_tilt_deg: float | None = None
    warnings: tuple[str, ...] = ()
    kind: PatternKind = PatternKind.FILE
    beams: tuple["Pattern", ...] = ()
    steering: Steering | None = None
    sphere: Sphere | None = None
    dish: Dish | None = None
    system: RadiatingSystem | None = None

    def __post_init__(self) -> None:
        low, high = GAIN_RANGE_DBI
        if self.gain_dbi is not None and not low <= self.gain_dbi <= high:
            raise InputError(f"Il guadagno ({rounded(self.gain_dbi)} dBi) deve essere tra {low:g} e {high:g} dBi.")
        if self.frequency_mhz is not None and not 0 < self.frequency_mhz <= 300_000:
            raise InputError(
                f"La frequenza del diagramma ({rounded(self.frequency_mhz)} MHz) deve essere positiva e non oltre "
                "300 GHz: controllare l'unità di misura."
            )
        if self.electrical_tilt_deg is not None:
            _check_tilt(self.electrical_tilt_deg)
        warnings = list(self.warnings)
        for field, plane in (("horizontal", "orizzontale"), ("vertical", "verticale")):
            cut: Cut = getattr(self, field)
            if abs(cut.min_loss_db) > NORMALISATION_WARNING_DB:
                warnings.append(
                    f"Il diagramma {plane} non è normalizzato: la sua attenuazione minima è "
                    f"{rounded(cut.min_loss_db)} dB anziché 0 dB. È stato traslato fino a 0 dB."
                )
            object.__setattr__(self, field, cut.normalised())
        object.__setattr__(self, "warnings", tuple(warnings))

    @property
    def is_set(self) -> bool:
        return self.kind in (PatternKind.BEAMS, PatternKind.TILTS)

    @property
    def parts(self) -> tuple[tuple["Pattern", float], ...]:
        """The patterns of which the strongest counts in each direction, each with its dB below the highest gain.

        They are the members of a set, and else the pattern alone.
        """
        if not self.is_set:
            return ((self, 0.0),)
        return tuple((beam, (self.gain_dbi or 0.0) - (beam.gain_dbi or 0.0)) for beam in self.beams)

    def loss_db(self, azimuth_deg: ArrayLike, below_deg: ArrayLike) -> Floats:
        """The loss in any directions of the antenna's frame, by the sum of the cuts where that is all there is."""
        if self.sphere:
            return self.sphere.loss_db(azimuth_deg, below_deg)
        each = (one.horizontal.loss_db(azimuth_deg) + one.vertical.loss_db(below_deg) + db for one, db in self.parts)
        return reduce(np.minimum, each)

    def cautious_loss_db(self, azimuth_deg: Floats, below_deg: Floats) -> Floats:
        """The loss of the two cuts by the cautious model, which also heeds the rear half of the vertical one."""
        horizontal, front = self.horizontal.loss_db(azimuth_deg), self.vertical.loss_db(below_deg)
        behind = np.abs((azimuth_deg - (self.peak_azimuth_deg or 0.0) + 180) % 360 - 180) / 180
        ahead = front + horizontal * np.cos(np.radians(below_deg))
        return np.minimum(horizontal + front, (1 - behind) * ahead + behind * self.vertical.loss_db(180 - below_deg))

    @property
    def peak_azimuth_deg(self) -> float | None:
        """The direction of the horizontal peak, in [0, 360) clockwise from boresight.

        Of equal lobes it is the nearest to boresight. None for a perfect omni.
        """
        return min(self.horizontal.peaks_deg, key=lambda angle: abs(signed_deg(angle)), default=None)

    @property
    def _peak_row_deg(self) -> float | None:
        return min(
            self.vertical.peaks_deg,
            key=lambda angle: (abs(signed_deg(angle)) > 90, abs(tilt_of_row_deg(angle))),
            default=None,
        )

    @property
    def peak_tilt_deg(self) -> float | None:
        """The beam's angle below the horizon, also where it peaks in the rear half. None for a flat vertical cut."""
        row = self._peak_row_deg
        return None if row is None else tilt_of_row_deg(row)

    @property
    def horizontal_beamwidth_deg(self) -> float | None:
        """The horizontal beam's width at half power. None for an antenna that is omnidirectional within 3 dB.

        Of a set of beams it is all the azimuths, added up, at which their envelope is that strong.
        """
        if self.kind is PatternKind.BEAMS:
            strong = self.horizontal.loss_db(np.arange(0.005, 360, 0.01)) <= HALF_POWER_DB
            return None if strong.all() else round(360 * float(strong.mean()), 2)
        peak = self.peak_azimuth_deg
        return None if peak is None else self.horizontal.beamwidth_deg(peak)

    @property
    def vertical_beamwidth_deg(self) -> float | None:
        row = self._peak_row_deg
        return None if row is None else self.vertical.beamwidth_deg(row)

    @property
    def built_in_tilt_deg(self) -> float | None:
        """The tilt already in the vertical cut: the stated one where the cut bears it out, else the peak's.

        A set has no one tilt. A steered beam has that of the beam at rest.
        """
        if self.beams:
            return None if self.is_set else self.beams[0].built_in_tilt_deg
        peak, stated = self.peak_tilt_deg, self.electrical_tilt_deg
        if peak is not None and stated is not None and abs(stated - peak) <= STATED_TILT_TOLERANCE_DEG:
            return stated
        return peak

    def tilt_shift_deg(self, tilt_deg: float) -> float:
        """How far down `with_tilt` moves the vertical cut. Zero where the cut already peaks at `tilt_deg`."""
        _check_tilt(tilt_deg)
        built_in = self.built_in_tilt_deg
        if built_in is None or self.vertical.at(tilt_deg) <= _SAME_DB:
            return 0.0
        return round(tilt_deg - built_in, _ANGLE_DECIMALS)

    def _require_cuts_alone(self) -> None:
        if self.beams or self.sphere:
            raise ValueError("a pattern that is more than two cuts is tilted with pattern_sets.at_tilts")

    def with_tilt(self, tilt_deg: float) -> "Pattern":
        """The pattern at another electrical tilt, shifted only by the difference; `warnings` says by how much.

        Electrical tilt lowers the beam all round, so the rear half of the cut moves down too.
        """
        self._require_cuts_alone()
        shift = self.tilt_shift_deg(tilt_deg)
        if not shift:
            return self
        kind = engine_notes.TILTED_DOWN if shift > 0 else engine_notes.TILTED_UP
        note = kind(declared_deg=tilt_deg, pattern_deg=tilt_deg - shift, shift_deg=abs(shift))
        vertical = _swept(self.vertical, shift, shift)
        return replace(self, vertical=vertical, electrical_tilt_deg=tilt_deg, warnings=(*self.warnings, note))

    def with_tilt_range(self, min_tilt_deg: float, max_tilt_deg: float) -> "Pattern":
        """The worst case over a range of electrical tilts: in each direction, the least loss of any tilt in it."""
        low, high = self.tilt_shift_deg(min_tilt_deg), self.tilt_shift_deg(max_tilt_deg)
        if min_tilt_deg > max_tilt_deg:
            raise InputError("Il tilt elettrico minimo non può superare quello massimo.")
        self._require_cuts_alone()
        if min_tilt_deg == max_tilt_deg:
            return self.with_tilt(min_tilt_deg)
        if self.vertical.is_flat:
            return self
        note = engine_notes.TILT_RANGE(min_deg=min_tilt_deg, max_deg=max_tilt_deg)
        vertical = _swept(self.vertical, min(low, high), max(low, high))
        return replace(self, vertical=vertical, electrical_tilt_deg=None, warnings=(*self.warnings, note))

    def to_json(self) -> dict[str, Any]:
        """Plain values for a JSON column. `from_json` gives back an equal pattern.

        A file has only the keys that it always had, since forecasts know it by the digest of this.
        """
        beyond_a_file = {
            "kind": self.kind is not PatternKind.FILE and self.kind.value,
            "beams": [beam.to_json() for beam in self.beams],
            "steering": self.steering and self.steering.to_json(),
            "sphere": self.sphere and self.sphere.to_json(),
            "dish": self.dish and self.dish.to_json(),
            "system": self.system and self.system.to_json(),
        }
        return {
            "name": self.name,
            "gain_dbi": self.gain_dbi,
            "frequency_mhz": self.frequency_mhz,
            "electrical_tilt_deg": self.electrical_tilt_deg,
            "warnings": list(self.warnings),
            **{
                plane: {"angles_deg": list(cut.angles_deg), "losses_db": list(cut.losses_db)}
                for plane, cut in (("horizontal", self.horizontal), ("vertical", self.vertical))
            },
            **{key: value for key, value in beyond_a_file.items() if value},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Pattern":
        try:
            return cls(
                horizontal=Cut(data["horizontal"]["angles_deg"], data["horizontal"]["losses_db"]),
                vertical=Cut(data["vertical"]["angles_deg"], data["vertical"]["losses_db"]),
                gain_dbi=data.get("gain_dbi"),
                frequency_mhz=data.get("frequency_mhz"),
                name=data.get("name", ""),
                electrical_tilt_deg=data.get("electrical_tilt_deg"),
                warnings=tuple(data.get("warnings", ())),
                kind=PatternKind(data.get("kind", "file")),
                beams=tuple(map(cls.from_json, data.get("beams", ()))),
                steering=Steering.from_json(data["steering"]) if data.get("steering") else None,
                sphere=Sphere(**data["sphere"]) if data.get("sphere") else None,
                dish=Dish.from_json(data["dish"]) if data.get("dish") else None,
                system=RadiatingSystem.from_json(data["system"]) if data.get("system") else None,
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError("I dati del diagramma sono incompleti o danneggiati: ricaricare il file.") from error


def _check_tilt(tilt_deg: float) -> None:
    if not -90 <= tilt_deg <= 90:
        raise InputError(f"Il tilt elettrico ({rounded(tilt_deg)}°) deve essere tra -90° e 90°.")


def _swept(cut: Cut, low_deg: float, high_deg: float) -> Cut:
    """The least loss of a vertical cut over every downward shift from `low_deg` to `high_deg`.

    Between the rows returned the exact envelope is concave, so interpolating never overstates a loss.
    """
    angles, losses = [], []
    for rear, half in ((False, cut), (True, cut.mirrored().rotated(180))):
        rows = half._arrays[0]
        below = [rows + low_deg, rows + high_deg, np.array([-90.0, 90.0])]
        if high_deg > low_deg:
            below.append(np.arange(-90, 90, ENVELOPE_STEP_DEG))
        theta = np.unique(np.round((np.concatenate(below) + 180) % 360 - 180, _ANGLE_DECIMALS))
        theta = theta[np.abs(theta) < 90] if rear else theta[np.abs(theta) <= 90]
        angles.append(180 - theta if rear else theta)
        losses.append(_least_db(half, theta, low_deg, high_deg))
    return Cut.from_points(np.concatenate(angles), np.concatenate(losses))


def _least_db(cut: Cut, angles_deg: Floats, low_deg: float, high_deg: float) -> Floats:
    """At each angle, the least loss of the cut turned by anything from `low_deg` to `high_deg`."""
    rows, losses = cut._arrays
    rows, losses = np.r_[rows, rows + 360, rows + 720], np.tile(losses, 3)
    start = (angles_deg - high_deg - _SAME_DB) % 360
    first, past = (
        np.searchsorted(rows, start),
        np.searchsorted(rows, start + high_deg - low_deg + 2 * _SAME_DB, "right"),
    )
    within = np.where(past > first, np.minimum.reduceat(losses, np.column_stack([first, past]).ravel())[::2], np.inf)
    ends = np.minimum(cut.loss_db(angles_deg - low_deg), cut.loss_db(angles_deg - high_deg))
    return np.asarray(np.minimum(ends, within), np.float64).round(10)
