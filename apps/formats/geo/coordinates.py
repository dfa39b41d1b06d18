"""Coordinates as people file them, turned into RDN2008. The system is always stated: a datum is never guessed."""

from contextlib import suppress
from dataclasses import dataclass

from apps.compliance.errors import InputError
from apps.formats.geo.coordinate_text import parse_degrees, parse_metres
from apps.formats.geo.datums import RDN2008, reference_system
from apps.formats.geo.geodesy import Bounds, LocalFrame, Position, bounding_box, distance_m
from apps.formats.geo.italy import in_italy

__all__ = [
    "RDN2008",
    "SYSTEMS",
    "SYSTEM_CHOICES",
    "Bounds",
    "FilingSystem",
    "LocalFrame",
    "Position",
    "bounding_box",
    "distance_m",
    "format_dms",
    "get_system",
    "grid_convergence_deg",
    "in_italy",
    "parse_position",
    "project",
]


@dataclass(frozen=True)
class FilingSystem:
    """A system in which coordinates can be filed. `zone` names the grid of a projected one, whatever its datum."""

    epsg: int
    label: str
    zone: str = ""

    @property
    def projected(self) -> bool:
        return bool(self.zone)


def _utm(datum: str, first_epsg: int) -> list[FilingSystem]:
    return [FilingSystem(first_epsg + n, f"{datum} / UTM fuso {32 + n}", f"UTM fuso {32 + n}") for n in range(3)]


SYSTEMS: dict[int, FilingSystem] = {
    system.epsg: system
    for system in (
        FilingSystem(RDN2008, "RDN2008 geografiche"),
        FilingSystem(4326, "WGS84 geografiche (GPS)"),
        FilingSystem(4258, "ETRS89 geografiche"),
        *_utm("RDN2008", 7791),
        *_utm("WGS84", 32632),
        *_utm("ETRS89", 25832),
        FilingSystem(3003, "Gauss-Boaga fuso Ovest (Roma 40)", "Gauss-Boaga fuso Ovest"),
        FilingSystem(3004, "Gauss-Boaga fuso Est (Roma 40)", "Gauss-Boaga fuso Est"),
        FilingSystem(4265, "Roma 40 (Monte Mario) geografiche, longitudine da Greenwich"),
        FilingSystem(4806, "Roma 40 (Monte Mario) geografiche, longitudine da Monte Mario"),
        FilingSystem(4230, "ED50 geografiche"),
        *_utm("ED50", 23032),
    )
}
SYSTEM_CHOICES: list[tuple[int, str]] = [(epsg, f"{system.label} – EPSG:{epsg}") for epsg, system in SYSTEMS.items()]

# The same grids with north listed first, which makes no difference where each coordinate has its own field.
_ALIASES = {6707: 7791, 6708: 7792, 6709: 7793, 3044: 25832, 3045: 25833, 3046: 25834}
# One system for each grid: a datum moves a point too little to take it out of Italy.
_GRIDS = (3003, 3004, 7791, 7792, 7793)


def get_system(epsg: int) -> FilingSystem:
    """The entry of `SYSTEMS` for a code, or an error that lists the codes."""
    if system := SYSTEMS.get(_ALIASES.get(epsg, epsg)):
        return system
    codes = ", ".join(str(code) for code in sorted(SYSTEMS))
    raise InputError(f"Il sistema di riferimento EPSG:{epsg} non è tra quelli previsti ({codes}).")


def parse_position(north_text: str | float, east_text: str | float, epsg: int) -> Position:
    """The RDN2008 position of a latitude and longitude, or of north and east metres, in the system `epsg`.

    A position outside Italy raises `InputError` with the likely cause.
    """
    system = get_system(epsg)
    try:
        position = _convert(north_text, east_text, system)
    except InputError:
        if cause := _other_kind(north_text, east_text, system):
            raise InputError(cause) from None
        raise
    if in_italy(*position):
        return position
    cause = _likely_cause(north_text, east_text, system)
    raise InputError(f"La posizione ({north_text}; {east_text}) in «{system.label}» cade fuori dall'Italia. {cause}")


def project(latitude: float, longitude: float, epsg: int) -> tuple[float, float]:
    """The (north, east) of an RDN2008 position in the system `epsg`: the inverse of `parse_position`."""
    east, north = reference_system(get_system(epsg).epsg).from_rdn2008(latitude, longitude)
    return float(north), float(east)


def grid_convergence_deg(latitude: float, longitude: float, epsg: int) -> float:
    """How far the grid north of `epsg` lies clockwise of true north: true azimuth = grid azimuth + this."""
    system = get_system(epsg)
    return reference_system(system.epsg).convergence_deg(latitude, longitude) if system.projected else 0.0


def format_dms(latitude: float, longitude: float) -> tuple[str, str]:
    """Both angles in degrees, minutes and hundredths of a second: 45°27'51,12" N."""

    def written(angle_deg: float, letters: str) -> str:
        minutes, hundredths = divmod(round(abs(angle_deg) * 360_000), 6000)
        seconds = f"{hundredths // 100:02},{hundredths % 100:02}"
        return f"{minutes // 60}°{minutes % 60:02}'{seconds}\" {letters[int(angle_deg < 0)]}"

    return written(latitude, "NS"), written(longitude, "EO")


def _convert(north_text: str | float, east_text: str | float, system: FilingSystem) -> Position:
    parse = parse_metres if system.projected else parse_degrees
    north, east = parse(north_text, "north"), parse(east_text, "east")
    if system.epsg in (RDN2008, 4326, 4258):
        return Position(north, east)
    latitude, longitude = reference_system(system.epsg).to_rdn2008(east, north)
    return Position(float(latitude), float(longitude))


def _fits(north_text: str | float, east_text: str | float, epsg: int) -> bool:
    with suppress(InputError):
        return in_italy(*_convert(north_text, east_text, SYSTEMS[epsg]))
    return False


def _zones(north_text: str | float, east_text: str | float) -> str:
    return " o ".join(SYSTEMS[epsg].zone for epsg in _GRIDS if _fits(north_text, east_text, epsg))


def _other_kind(north_text: str | float, east_text: str | float, system: FilingSystem) -> str:
    """What to say when degrees were given for a projected system, or metres for a geographic one."""
    if system.projected and (_fits(north_text, east_text, RDN2008) or _fits(east_text, north_text, RDN2008)):
        return f"I valori sembrano gradi, ma «{system.label}» vuole metri: scegli un sistema di coordinate geografiche."
    if not system.projected and (zones := _zones(north_text, east_text) or _zones(east_text, north_text)):
        return f"I valori sembrano metri ({zones}), ma «{system.label}» vuole gradi: scegli il sistema giusto."
    return ""


def _likely_cause(north_text: str | float, east_text: str | float, system: FilingSystem) -> str:
    if _fits(east_text, north_text, system.epsg):
        return f"{'Nord ed Est' if system.projected else 'Latitudine e longitudine'} sembrano scambiate: invertile."
    if cause := _other_kind(north_text, east_text, system):
        return cause
    if system.projected:
        if zones := _zones(north_text, east_text):
            return f"Il fuso sembra sbagliato: con {zones} cadrebbe in Italia."
        if zones := _zones(east_text, north_text):
            return f"Nord ed Est sembrano scambiate, e il fuso sembra {zones}."
    elif parse_degrees(north_text, "north") == parse_degrees(east_text, "east") == 0:
        return "Le coordinate valgono zero: probabilmente non sono state compilate."
    elif system.epsg == 4806 and _fits(north_text, east_text, 4265):
        return "La longitudine sembra contata da Greenwich: scegli EPSG:4265."
    elif system.epsg == 4265 and _fits(north_text, east_text, 4806):
        return "La longitudine sembra contata da Monte Mario: scegli EPSG:4806."
    elif _fits(abs(parse_degrees(north_text, "north")), abs(parse_degrees(east_text, "east")), system.epsg):
        return "Il segno sembra sbagliato: in Italia la latitudine è Nord e la longitudine è Est."
    return "Controlla le cifre e il sistema di riferimento."
