"""What an evaluation freezes of other apps' rows. A change to any of it makes the evaluation stale."""

from collections.abc import Collection

from django.db.models import F, Q

from apps.accounts import audit
from apps.accounts.models import Comune, Gestore, User
from apps.campaigns.models import Campaign, Point, Source
from apps.campaigns.selectors.inputs import Rows
from apps.catasto.models import BuildingRecord, Impianto, Receptor, Site
from apps.catasto.services.emissions import EMISSION_WATCHERS
from apps.catasto.services.pattern_joins import in_batches
from apps.common.models import Record
from apps.compliance.law.regimes import Place

# The fields that `selectors.inputs` reads, and the ways in which a campaign reaches the row.
FROZEN: dict[type[Record], tuple[set[str], list[str]]] = {
    Impianto: ({"name", "gestore", "service"}, ["sources__impianto"]),
    Gestore: ({"name"}, ["sources__gestore", "sources__impianto__gestore"]),
    Site: ({"name", "address", "comune", "latitude", "longitude"}, ["site"]),
    Comune: ({"name", "province_code"}, ["site__comune", "points__comune"]),
    User: ({"name"}, ["technicians"]),
}


def mark_stale(row: Record, changed: set[str]) -> None:
    """Mark stale the evaluations that froze any of the `changed` fields of `row`."""
    fields, paths = FROZEN[row._meta.model]
    if fields & changed:
        reached = (Q(pk__in=Campaign.objects.filter(**{path: row}).values("pk")) for path in paths)
        Campaign.objects.filter(Q(*reached, _connector=Q.OR)).touch()
    if isinstance(row, Impianto) and changed & {"site", *fields}:
        # A campaign also freezes the impianti of its site that it does not list, and this one may have left a site.
        moved = Q(evaluation__inputs_json__icontains=f'"{Source.key_of(0, row.pk)}"') if "site" in changed else Q()
        review(Q(site=row.site_id) | moved)


def review(which: Q) -> None:
    """Mark stale those of the campaigns whose evaluation no longer rests on what the agency's records say."""
    evaluated = Campaign.objects.filter(which, revision=F("evaluation__revision"))
    for ids in in_batches(sorted(set(evaluated.values_list("pk", flat=True)))):
        rows = Rows(Campaign.objects.filter(pk__in=ids).select_related("site__comune", "evaluation"))
        stale = [pk for pk, e in rows.campaigns.items() if e.evaluation and not e.evaluation.rests_on(rows.inputs(pk))]
        Campaign.objects.filter(pk__in=stale).touch()


def follow_emissions(impianti: Collection[Impianto]) -> None:
    """Review the campaigns that list these impianti, or were made at their sites."""
    for some in in_batches(list(impianti)):
        review(Q(site__in={each.site_id for each in some}) | Q(sources__impianto__in=some))


def follow_carriers(campaign: Campaign) -> None:
    """Review the later campaigns, which must account for the carriers that this one has heard."""
    related = Q(site=campaign.site_id) | Q(sources__impianto__in=campaign.sources.values("impianto"))
    review(related & (Q(day__gt=campaign.day) | Q(day=campaign.day, pk__gt=campaign.pk)))


def follow_site(campaign: Campaign) -> None:
    """Review the site's other campaigns, earlier ones too."""
    review(Q(site=campaign.site_id) & ~Q(pk=campaign.pk))


def follow_place(row: Record, _changed: set[str]) -> None:
    """Mark stale the evaluations of the points to which a building's record or a receptor now gives another kind."""
    there = Q(receptor=row.pk)
    if isinstance(row, BuildingRecord):
        there = Q(latitude__range=(row.south, row.north), longitude__range=(row.west, row.east))
    points = Point.objects.filter(there, place=Place.ACCESSIBLE.value)
    review(Q(pk__in=points.values("campaign")))


def watch() -> None:
    """Have each audited change to a row that evaluations freeze call its watcher here."""
    audit.WATCHERS.update(dict.fromkeys(FROZEN, mark_stale))
    audit.WATCHERS.update(dict.fromkeys((BuildingRecord, Receptor), follow_place))
    EMISSION_WATCHERS[:] = [follow_emissions]
