"""Whether typed coordinates give a position in Italy."""

from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from apps.compliance.errors import InputError
from apps.formats.geo.coordinate_text import Axis, parse_degrees, parse_metres
from apps.formats.geo.coordinates import Position, get_system, parse_position


def checked_position(north: str, east: str, epsg: int) -> Position:
    """The RDN2008 position, or a ValidationError on the one of `POSITION_FIELDS` that is at fault."""
    try:
        return parse_position(north, east, epsg)
    except InputError as error:
        cause = str(error)
    try:
        system = get_system(epsg)
    except InputError:
        raise ValidationError({"filed_epsg": cause}) from None
    parse: Callable[[str, Axis], float] = parse_metres if system.projected else parse_degrees
    typed: tuple[tuple[str, Axis], ...] = ((north, "north"), (east, "east"))
    unreadable = {}
    for text, axis in typed:
        try:
            parse(text, axis)
        except InputError as error:
            unreadable[f"filed_{axis}"] = str(error) if text.strip() else _("Servono entrambe le coordinate.")
    if unreadable and (cause in unreadable.values() or not (north.strip() and east.strip())):
        raise ValidationError(unreadable)
    blames_system = any(hint in cause for hint in ("scegli", "fuso sembra"))
    raise ValidationError({"filed_epsg" if blames_system else "filed_north": cause})
