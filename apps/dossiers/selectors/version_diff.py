"""How a version of a dossier, or the draft of one, differs from the version before it."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from apps.catasto.display.radio_differences import differences
from apps.common.templatetags.ui import cell
from apps.dossiers.models import Draft, Version
from apps.dossiers.models.contents import PlaceContents
from apps.dossiers.rules.conditions import REQUIREMENTS
from apps.dossiers.selectors.site_match import shareable_systems
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.numbers import format_number

Filing = Draft | Version


def changes(old: Version, new: Filing) -> list[str]:
    """What differs between two filings, as Italian sentences."""
    names: tuple[str, ...] = ("name", "code", "service", "address", "ground_altitude_m", "description", "no_places")
    names += (*REQUIREMENTS[old.dossier.procedure].asks, "engineer", "engineer_register")
    found = [text[0].upper() + text[1:] + "." for text in _fields(old, new, names)]
    if old.shared_system != (shared := shared_system(new)):
        found.append(_("N-plexing: da «%(old)s» a «%(new)s».") % {"old": cell(old.shared_system), "new": cell(shared)})
    if old.measurements != new.measurements:
        found.append(_("Sono cambiate le misure di fondo del richiedente."))
    return [*found, *differences(old.spec, new.spec), *_places(old, new), *_attachments(old, new)]


def shared_system(filing: Filing) -> str:
    """The label of the antenna system that a draft or a version shares; empty if it shares none."""
    if isinstance(filing, Version):
        return filing.shared_system
    return shareable_systems(filing).get(filing.shares_antennas_with_id, "") if filing.shares_antennas_with_id else ""


def _fields(old: Any, new: Any, names: tuple[str, ...]) -> Iterator[str]:
    for name in names:
        if getattr(old, name) != getattr(new, name):
            field = old._meta.get_field(name)
            was, now = (cell(dict(field.flatchoices).get(getattr(row, name), getattr(row, name))) for row in (old, new))
            yield _("%(field)s: da «%(old)s» a «%(new)s»") % {"field": field.verbose_name, "old": was, "new": now}
    if old.position and new.position and (metres := distance_m(*old.position, *new.position)) >= 0.05:
        yield _("posizione spostata di %s m") % format_number(metres, 1)


def _places(old: Version, new: Filing) -> Iterator[str]:
    """Places are paired by name and position, then by either."""
    before: list[PlaceContents] = list(old.places.all())
    after: list[PlaceContents] = list(new.places.all())
    names = ("name", "address", "place", "floors", "sensitive", "under_construction", "ground_altitude_m")
    for keys in (("name", "position"), ("position",), ("name",)):
        unpaired: dict[tuple[Any, ...], list[PlaceContents]] = {}
        for place in before:
            unpaired.setdefault(tuple(getattr(place, key) for key in keys), []).append(place)
        left = []
        for place in after:
            if not (twins := unpaired.get(tuple(getattr(place, key) for key in keys))):
                left.append(place)
            elif changed := list(_fields(twins.pop(0), place, names)):
                yield _("Luogo «%(name)s», %(changes)s.") % {"name": place, "changes": "; ".join(changed)}
        before, after = [place for twins in unpaired.values() for place in twins], left
    yield from (_("Tolto il luogo «%s».") % place for place in before)
    yield from (_("Aggiunto il luogo «%(name)s» (piani: %(n)s).") % {"name": each, "n": each.floors} for each in after)


def _attachments(old: Version, new: Filing) -> Iterator[str]:
    before, after = ({(each.kind, each.sha256): each for each in row.attachments.all()} for row in (old, new))
    for these, others, message in (
        (before, after, _("Tolto l'allegato «%(name)s» (%(kind)s).")),
        (after, before, _("Aggiunto l'allegato «%(name)s» (%(kind)s).")),
    ):
        for key, each in these.items():
            if key not in others:
                yield message % {"name": each.filename, "kind": each.get_kind_display().lower()}
