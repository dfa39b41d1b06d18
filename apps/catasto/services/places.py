"""Sites and receptors."""

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import STAFF, Role
from apps.catasto.models import Receptor, Site
from apps.catasto.models.located import Located
from apps.catasto.models.sites import SiteQuerySet
from apps.catasto.rules.position import checked_position
from apps.catasto.selectors.twins import SAME_RECEPTOR_M, SAME_SPOT_M
from apps.catasto.services.guards import permit
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.numbers import format_number


def _locate(row: Located) -> None:
    row.latitude, row.longitude = checked_position(row.filed_north, row.filed_east, row.filed_epsg)


def save_site(actor: User | None, site: Site) -> Site:
    permit(actor, site, *STAFF)
    _locate(site)
    return audit.save(actor, site)


def delete_site(actor: User, site: Site) -> None:
    permit(actor, site, *STAFF)
    audit.delete(actor, site)


def site_on_spot(latitude: float, longitude: float, among: SiteQuerySet | None = None) -> Site | None:
    """The nearest site within `SAME_SPOT_M`, whoever may see it."""
    sites = Site.objects.all() if among is None else among
    return next((site for site, _distance_m in sites.nearest(latitude, longitude, SAME_SPOT_M)), None)


@transaction.atomic
def find_or_create_site(actor: User | None, site: Site) -> Site:
    """The stored site on the spot of the unsaved `site`; failing that `site` itself, saved.

    The one found may stand up to `SAME_SPOT_M` away: antennas are placed from its position, not from `site`'s.
    """
    permit(actor, None, *STAFF, Role.GESTORE, Role.AUTHORITY)
    _locate(site)
    audit.locked(site.comune)  # Two requests for one new spot wait for each other.
    return site_on_spot(site.latitude, site.longitude) or audit.save(actor, site)


def neutral_name(site: Site) -> str:
    """A name for a site, from its address or its position.

    Every gestore on a site sees its name, so a shared one must not carry the name of anyone's impianto.
    """
    position = f"{format_number(site.latitude, 4)} N {format_number(site.longitude, 4)} E"
    return site.address[:200] or f"{site.comune.name}, {position}"


def rename_if_shared(site: Site) -> None:
    """Give its neutral name to a site that several gestori now share, if it is named after one of their impianti."""
    if len(set(site.impianti.values_list("gestore", flat=True))) > 1:
        stored = audit.locked(site)
        if stored.impianti.filter(name=stored.name).exists() and stored.name != neutral_name(stored):
            stored.name = neutral_name(stored)
            audit.save(None, stored, _("Nome neutro di un sito condiviso"))
            site.name, site.version = stored.name, stored.version


def save_receptor(actor: User | None, receptor: Receptor) -> Receptor:
    permit(actor, receptor, *STAFF)
    _locate(receptor)
    return audit.save(actor, receptor)


def delete_receptor(actor: User, receptor: Receptor) -> None:
    permit(actor, receptor, *STAFF)
    audit.delete(actor, receptor)


@transaction.atomic
def find_or_create_receptor(actor: User | None, receptor: Receptor) -> Receptor:
    """The stored receptor of the same kind on the spot of the unsaved `receptor`; failing that `receptor`, saved.

    The one found keeps the more cautious of the two descriptions: the more floors, and sensitive if either is.
    """
    permit(actor, None, *STAFF)
    _locate(receptor)
    audit.locked(receptor.comune)
    spot = (receptor.latitude, receptor.longitude)
    for known in Receptor.objects.around(*spot, SAME_RECEPTOR_M).filter(place=receptor.place):
        if distance_m(*spot, known.latitude, known.longitude) <= SAME_RECEPTOR_M:
            if receptor.floors <= known.floors and receptor.sensitive <= known.sensitive:
                return known
            known.floors, known.sensitive = max(known.floors, receptor.floors), known.sensitive or receptor.sensitive
            return audit.save(actor, known, _("Aggiornamento da una nuova descrizione"))
    return audit.save(actor, receptor)
