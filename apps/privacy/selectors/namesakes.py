"""The other records of the same place.

A later measurement settles an earlier one of the same name, and a re-check copies its point's texts. So a place's name
is erased wherever that place has it, and names that were equal stay equal.
"""

from apps.campaigns.models import Campaign, PastMeasurement, Point
from apps.dossiers.models import DeclaredPlace, DraftPlace
from apps.formats.geo.coordinates import bounding_box, distance_m
from apps.formats.values.text import fold
from apps.privacy.selectors.holdings import Holding, load, parts_of
from apps.risanamenti.selectors.standing_orders import NAMESAKE_M

PLACES = ("campaigns.point", "campaigns.pastmeasurement", "dossiers.declaredplace")
SHARED_FIELDS = ("name", "description", "address")
SEARCH_M = 4 * NAMESAKE_M


class Namesakes:
    """Finds the records that share a text with a place. It reads each site's points once."""

    def __init__(self) -> None:
        self._of_campaign: dict[int, list[Holding]] = {}
        self._around: dict[str, list[Holding]] = {}

    def sharing(self, place: Holding, field: str, text: str) -> list[Holding]:
        """The records that have `text` in `field`, or had it, and that lead to `place` one near the other."""
        if place.label not in PLACES or field not in SHARED_FIELDS:
            return []
        if place.ref not in self._around:
            self._around[place.ref] = list({each.ref: each for each in self._pool(place)}.values())
        others = [each for each in self._around[place.ref] if each.ref != place.ref and alike(each, field, text)]
        linked = [place]
        for known in linked:
            near = [each for each in others if _may_be_one(known, each)]
            others = [each for each in others if each not in near]
            linked += near
        return linked[1:]

    def _pool(self, place: Holding) -> list[Holding]:
        if place.model is DeclaredPlace:
            filed = DeclaredPlace.objects.filter(filed_in__dossier__versions=place.last("filed_in"))
            drafted = DraftPlace.objects.filter(draft__dossier__versions=place.last("filed_in"))
            return [each for rows in (filed, drafted) for each in load(rows.model, rows.values_list("pk", flat=True))]
        found = list(self._at_site_of(place.last("campaign"))) if place.model is Point else []
        if place.position:
            box = bounding_box(*place.position, SEARCH_M)
            for model in (Point, PastMeasurement):
                near = model.objects.filter(latitude__range=(box.south, box.north))
                found += load(model, near.filter(longitude__range=(box.west, box.east)).values_list("pk", flat=True))
        return found

    def _at_site_of(self, campaign_id: int) -> list[Holding]:
        if campaign_id not in self._of_campaign:
            ids = [campaign_id, *Campaign.objects.filter(site__campaigns=campaign_id).values_list("pk", flat=True)]
            self._of_campaign |= dict.fromkeys(ids, parts_of(Point, "campaign", ids))
        return self._of_campaign[campaign_id]


def alike(holding: Holding, field: str, text: str) -> list[str]:
    """The texts that a record has had in `field` and that differ from `text` only in case, accents or punctuation."""
    if not any(each.name == field for each in holding.fields()):
        return []
    return [each for each in holding.texts(field) if fold(each) == fold(text)]


def _may_be_one(one: Holding, other: Holding) -> bool:
    if one.model is DeclaredPlace or one.position is None or other.position is None:
        return True
    if one.model is other.model is Point and (one.last("repeats") == other.pk or other.last("repeats") == one.pk):
        return True
    return distance_m(*one.position, *other.position) <= NAMESAKE_M
