"""The stored rows that a site, an impianto or a receptor may repeat. Pages ask to confirm, and the API reports."""

from django.utils.translation import gettext as _

from apps.catasto.models import Impianto, Receptor, Site
from apps.formats.values.text import fold

SAME_SPOT_M = 10.0
"""Positions this close are one site: registers round the coordinates of one mast differently."""
SAME_RECEPTOR_M = 3.0


def twin_sites(site: Site) -> list[tuple[Site, str]]:
    """The other sites on its spot, nearest first, each with a warning. Split in two, impianti are not seen together."""
    message = _("In questo punto c'è già «%(site)s»: aggiungi lì l'impianto, o conferma che è un altro sito.")
    near = Site.objects.exclude(pk=site.pk).nearest(site.latitude, site.longitude, SAME_SPOT_M)
    return [(other, message % {"site": other}) for other, _distance_m in near]


def twin_impianti(impianto: Impianto) -> list[tuple[Impianto, str]]:
    """Its gestore's other impianti on its spot with its name or its code, each with a warning. Their fields add up."""
    message = _(
        "In questo punto il gestore ha già «%(name)s», con lo stesso nome o codice, e i due impianti si sommerebbero: "
        "modifica quello, o conferma che è un altro impianto."
    )
    sites = [impianto.site, *(site for site, _warning in twin_sites(impianto.site))]
    return [
        (other, message % {"name": other})
        for other in Impianto.objects.filter(site__in=sites, gestore=impianto.gestore_id).exclude(pk=impianto.pk)
        if fold(other.name) == fold(impianto.name) or (fold(other.code) and fold(other.code) == fold(impianto.code))
    ]


def twin_receptors(receptor: Receptor) -> list[tuple[Receptor, str]]:
    """The other receptors of its kind on its spot, each with a warning."""
    message = _("In questo punto c'è già «%(name)s»: modifica quello, o conferma che è un altro ricettore.")
    others = Receptor.objects.filter(place=receptor.place).exclude(pk=receptor.pk)
    near = others.nearest(receptor.latitude, receptor.longitude, SAME_RECEPTOR_M)
    return [(other, message % {"name": other}) for other, _distance_m in near]
