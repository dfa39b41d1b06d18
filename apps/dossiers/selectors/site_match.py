"""Where a draft stands in the catasto, and which antenna systems are in service there."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from apps.catasto.models import Configuration, Impianto, Site
from apps.catasto.services.places import site_on_spot
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance.law.regimes import Place
from apps.dossiers.models import Draft
from apps.dossiers.models.contents import PlaceContents
from apps.forecasts.snapshots.question import DeclaredReceptor
from apps.formats.geo.coordinates import LocalFrame

BUILT = (Configuration.State.AUTHORISED, *Configuration.AIRED)


def is_built(impianto: Impianto | None) -> bool:
    """Whether the impianto was ever authorised. A dossier can then no longer move it, nor change its service."""
    return impianto is not None and impianto.configurations.filter(state__in=BUILT).exists()


class SiteMatch:
    """A draft set against the impianti that it may show to exist.

    Those are the gestore's own, and those that anyone has seen on a mast. A competitor's plan is secret, and a draft
    can be moved at will to look for one. Only `filing` meets it.
    """

    def __init__(self, draft: Draft, *, filing: bool = False) -> None:
        aired = Configuration.objects.filter(impianto=OuterRef("pk"), state__in=Configuration.AIRED)
        self.draft, self.filing = draft, filing
        self.known = Impianto.objects.filter(Q(gestore=draft.gestore_id) | Exists(aired))

    def site(self) -> Site | None:
        """The site that the catasto already has where the draft stands."""
        own, position = self.draft.impianto, self.draft.position
        if own and is_built(own):
            return own.site
        if not position:
            return None
        known = Site.objects.filter(Exists(self.known.filter(site=OuterRef("pk"))))
        return site_on_spot(*position, known) or (site_on_spot(*position) if self.filing else None)

    def follows_draft(self, site: Site) -> bool:
        """Whether the site exists only for this draft's unbuilt impianto, so that a new version may correct it."""
        own, impianti = self.draft.impianto, Impianto.objects.all() if self.filing else self.known
        return own is not None and not is_built(own) and list(impianti.filter(site=site)) == [own]


def site_of(draft: Draft, *, filing: bool = False) -> Site | None:
    """The site where the draft stands, for a caller with no other question: see `SiteMatch`."""
    return SiteMatch(draft, filing=filing).site()


def follows_draft(site: Site, draft: Draft, *, filing: bool = False) -> bool:
    """Whether the draft may correct the site, for a caller with no other question: see `SiteMatch`."""
    return SiteMatch(draft, filing=filing).follows_draft(site)


def assessed_altitude_m(draft: Draft) -> float | None:
    """The ground that a forecast will stand the draft on: the catasto's, where the draft cannot correct it."""
    match = SiteMatch(draft)
    site = match.site()
    if site is None or site.ground_altitude_m is None or match.follows_draft(site):
        return draft.ground_altitude_m
    return site.ground_altitude_m


def shareable_systems(draft: Draft) -> dict[int, str]:
    """A label for each other impianto on air at the draft's site, by id.

    Of a competitor's it tells only the gestore and the service, which anyone can learn at the foot of the mast.
    """
    if (site := site_of(draft)) is None:
        return {}
    on_air = site.impianti.filter(configurations__state=Configuration.State.ACTIVE).exclude(pk=draft.impianto_id or 0)
    labels: dict[int, str] = {}
    seen: Counter[str] = Counter()
    for impianto in on_air.select_related("gestore").order_by("pk"):
        owner = impianto.name if impianto.gestore_id == draft.gestore_id else impianto.gestore.name
        label = f"{owner}, {impianto.get_service_display().lower() or _('servizio non indicato')}"
        seen[label] += 1
        labels[impianto.pk] = label if seen[label] == 1 else f"{label} ({seen[label]}° impianto)"
    return labels


def spec_at(site: Site, draft: Draft) -> RadioSpec:
    """The draft's antennas, placed from `site`, which may stand some metres from the declared position."""
    assert draft.position
    east_m, north_m = map(float, LocalFrame(site.latitude, site.longitude).to_local(*draft.position))
    if not (round(east_m, 2) or round(north_m, 2)):
        return draft.spec
    return RadioSpec(
        tuple(
            replace(each, east_m=round(each.east_m + east_m, 2), north_m=round(each.north_m + north_m, 2))
            for each in draft.spec.antennas
        )
    )


def as_receptors(places: Iterable[PlaceContents]) -> list[DeclaredReceptor]:
    """The places that have a position, as the receptors that a forecast takes."""
    return [
        DeclaredReceptor(
            each.name,
            *each.position,
            floors=each.floors,
            place=Place(each.place),
            sensitive=each.sensitive,
            ground_altitude_m=each.ground_altitude_m,
            under_construction=each.under_construction,
        )
        for each in places
        if each.position
    ]
