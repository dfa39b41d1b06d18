"""What erasing some records would change, and where their texts have been copied to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db.models import Q

from apps.accounts.models import AuditEvent, User
from apps.campaigns.models import Campaign, PastImport, PastMeasurement, Photo, Point
from apps.catasto.models import Site
from apps.common.personal import Treatment
from apps.dossiers.models import ParereDraft, Version
from apps.forecasts.snapshots.question import MAX_RADIUS_M
from apps.formats.geo.coordinates import bounding_box
from apps.formats.values.text import fold
from apps.privacy.rules.neutral import replacement
from apps.privacy.rules.redaction import ErasedText
from apps.privacy.selectors.holdings import FILE, Holding, load, with_parts
from apps.privacy.selectors.namesakes import PLACES, Namesakes, alike

REACH_M = MAX_RADIUS_M + 500
"""How far from a site its forecasts can name a place, with room for a large building."""

IN_FORECASTS = (*PLACES, "catasto.receptor", "catasto.buildingrecord")
COPIED_AS = {
    ("accounts.user", "name"): ("technicians", "by"),
    ("campaigns.point", "name"): ("name", "point_name"),
    ("campaigns.point", "ruling_reason"): ("reason",),
    ("campaigns.log", "filename"): ("name", "filename"),
    ("campaigns.pastmeasurement", "address"): ("name",),
}
"""The JSON keys under which a field is frozen, where they are not its own name."""


@dataclass
class Target:
    """A record that an erasure changes: the `whole` of it, or only the texts that it shares with an erased place."""

    holding: Holding
    whole: bool
    texts: dict[str, dict[str, str]] = field(default_factory=dict)
    """By field: each text that it has held, and what replaces it."""

    @property
    def files(self) -> list[str]:
        erasable = any(each.name == FILE for each in self.holding.fields(Treatment.ERASED))
        return self.holding.values(FILE) if self.whole and erasable else []

    @property
    def campaign_id(self) -> int | None:
        holding = self.holding
        if holding.model is Photo:
            return next((each.last("campaign") for each in load(Point, [holding.last("point")])), None)
        return holding.pk if holding.model is Campaign else holding.last("campaign")


class ErasurePlan:
    """All that erasing `chosen` changes. It writes nothing."""

    def __init__(self, chosen: Iterable[Holding]) -> None:
        self.chosen = list(chosen)
        self.holdings = with_parts(self.chosen)
        self._targets = {each.ref: Target(each, whole=True) for each in self.holdings}
        sources = (each.last("source") for each in self.holdings if each.model is PastMeasurement)
        for source in load(PastImport, sources):  # The imported table holds the same row.
            self._targets.setdefault(source.ref, Target(source, whole=True))
        namesakes = Namesakes()
        for target in list(self._targets.values()):
            for declared in target.holding.fields(Treatment.ERASED):
                if declared.name != FILE:
                    self._replace(target, declared.name, namesakes)

    @property
    def targets(self) -> list[Target]:
        return list(self._targets.values())

    def _replace(self, target: Target, name: str, namesakes: Namesakes) -> None:
        """Give each text of a field its replacement. Names that differed get different ones."""
        holding, taken = target.holding, 0
        for text in holding.texts(name):
            if text in target.texts.get(name, {}):
                continue
            new = replacement(holding.label, name, holding.pk, text)
            is_matched = name == "name" and holding.label in PLACES
            taken += 1
            new += f"/{taken}" if is_matched and taken > 1 else ""
            spellings: dict[str, str] = {}
            for each in (holding, *namesakes.sharing(holding, name, text)):
                sharer = self._targets.setdefault(each.ref, Target(each, whole=False))
                for old in alike(each, name, text):
                    spelled = spellings.setdefault(old, new + "." * len(spellings) * is_matched)
                    sharer.texts.setdefault(name, {}).setdefault(old, spelled)

    @cached_property
    def files(self) -> set[str]:
        return {sha256 for target in self.targets for sha256 in target.files}

    @cached_property
    def campaign_ids(self) -> set[int]:
        return {pk for target in self.targets if (pk := target.campaign_id)}

    @property
    def is_everywhere(self) -> bool:
        """Whether a user is erased, whose name can be at any site."""
        return any(each.model is User for each in self.holdings)

    @cached_property
    def site_ids(self) -> set[int]:
        """The sites at which the records were made."""
        found = set(Campaign.objects.filter(pk__in=self.campaign_ids).values_list("site", flat=True))
        versions = Version.objects.filter(pk__in=[each.holding.last("filed_in") for each in self.targets])
        found.update(versions.values_list("dossier__impianto__site", flat=True))
        drafts = ParereDraft.objects.filter(pk__in=[each.pk for each in self.holdings if each.model is ParereDraft])
        found.update(drafts.values_list("dossier__impianto__site", flat=True))
        return found | {pk for each in self.holdings for pk in (each.values("site") if each.last("site") else ())}

    @cached_property
    def near_site_ids(self) -> set[int]:
        """Those, and the sites whose forecasts can name the places, wherever either has stood."""
        positions = set(Site.objects.filter(pk__in=self.site_ids).values_list("latitude", "longitude"))
        for holding in (each.holding for each in self.targets if each.holding.position):
            positions |= {(y, x) for y in holding.values("latitude") for x in holding.values("longitude")}
        found = set(self.site_ids)
        for position in {(round(y, 3), round(x, 3)) for y, x in positions}:
            found.update(Site.objects.within(bounding_box(*position, REACH_M)).values_list("pk", flat=True))
        moved = Q(changes__latitude__0__gt=0) | Q(changes__longitude__0__gt=0)
        events = AuditEvent.objects.filter(moved, subject_type="catasto.site").values_list("subject_id", flat=True)
        for site in load(Site, events) if positions else ():
            for y, x in ((y, x) for y in site.values("latitude") for x in site.values("longitude")):
                box = bounding_box(y, x, REACH_M)
                if any(box.south <= north <= box.north and box.west <= east <= box.east for north, east in positions):
                    found.add(site.pk)
        return found

    def erased_texts(self, *, in_forecasts: bool = False) -> list[ErasedText]:
        """Every text, with how to recognise its copies. Ask before the records change."""
        return [
            text
            for target in self.targets
            if not in_forecasts or target.holding.label in IN_FORECASTS
            for text in self._texts_of(target)
            if not in_forecasts or "name" in text.keys
        ]

    def _texts_of(self, target: Target) -> Iterator[ErasedText]:
        holding, rows = target.holding, _rows(target)
        erased = [each.holding.pk for each in self.targets if each.holding.model is holding.model]
        others = holding.model._base_manager.exclude(pk__in=erased)
        for name, texts in target.texts.items():
            shared = set(others.filter(**{f"{name}__in": texts}).values_list(name, flat=True))
            keys = COPIED_AS.get((holding.label, name), (name,))
            for old, new in texts.items():
                is_unique = old not in shared and len(fold(old)) > 1
                if is_unique or holding.model is not User:  # A colleague of the same name keeps it.
                    yield ErasedText(old, new, keys, _marks(target, name), rows, is_unique)
                if name == "further_prescriptions":  # A notice quotes them one by one.
                    lines = filter(None, map(str.strip, old.splitlines()))
                    yield from (ErasedText(line, new, (), {}, rows, is_unique=False) for line in lines)


def _rows(target: Target) -> dict[str, Any]:
    if version_id := target.holding.last("filed_in"):
        versions = Version.objects.filter(dossier__versions=version_id)
        pairs = versions.values_list("configuration", "dossier__configuration")
        return {"configuration_id": {pk for pair in pairs for pk in pair}}
    return {"campaign_id": {campaign_id}} if (campaign_id := target.campaign_id) else {}


def _marks(target: Target, name: str) -> dict[str, str] | None:
    pk, anything = str(target.holding.pk), ".*"
    match target.holding.model._meta.model_name:
        case "user":
            return None
        case "campaign":
            return {"campaign_id": pk}
        case "point" if name == "name":
            return {"key": pk, "point": pk, "campaign_id": str(target.campaign_id)}
        case "point":
            return {"key": pk}
        case "log":
            return {"id": pk, "point": anything}
        case "sweep" | "photo":
            return {"point": anything}
        case "pastmeasurement":
            return {"imported_id": pk}
        case "receptor":
            return {"key": f"ricettore-{pk}"}
        case "buildingrecord":
            return {"key": rf"scheda-{pk}|edificio-\d+"}
        case "declaredplace":
            return {"key": r"dichiarato-\d+"}
    return {}
