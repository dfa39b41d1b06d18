"""A campaign's points under their neutral labels, for those who may not know who lives there."""

import operator
import re
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any, TypeVar

from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.exposure import Contribution, SourceField, Term
from apps.compliance.notes import Note
from apps.compliance.plan import AllowedField, StepLine
from apps.documents.rules.attachment import OMITTED
from apps.documents.rules.audiences import Audience, NamedPlace, NeutralPlace, masked, neutral_label, offset_m
from apps.documents.rules.private_words import NO_TEXTS, PersonalTexts, PrivateWords
from apps.formats.geo.geodesy import Position

T = TypeVar("T")

TYPED_FIELDS = frozenset(
    {"reason", "reasons", "correction", "raw_readings_reason", "urgency", "factors_origin"}
    | {"control_channel_kept_because"}
)
"""The fields of snapshots, and the parameters of notes, in which a person gives a reason."""

_FIGURES_ONLY = frozenset({Term, Contribution, SourceField, StepLine, AllowedField})
"""The snapshots that a plan has by the thousand. They hold keys and figures, and no name."""
_WORD = re.compile(r"[^\W\d]{4}")


def frozen_texts(inputs: CampaignInputs) -> PersonalTexts:
    """What an evaluation has frozen of the people behind its campaign."""
    records = (inputs, *inputs.points, *inputs.evidence.sweeps, *inputs.evidence.photos)
    names = ("title", "requested_by", "request", "name", "description", "notes", "area", "caption")
    return PersonalTexts.of((name, getattr(each, name, "")) for each in records for name in names)


def public_names(inputs: CampaignInputs) -> list[str]:
    """The names that every copy of an act prints."""
    site, instruments = inputs.site, (each.name for each in inputs.evidence.instruments)
    sources = (name for each in inputs.sources for name in (each.name, each.gestore_name))
    return [site.name, site.address, site.comune_name, *{e.comune_name for e in inputs.points}, *sources, *instruments]


@dataclass(frozen=True)
class PointLabels:
    """The letters of an evaluation's points, in their order. Every act on that evaluation uses the same ones.

    For the public, whatever a person typed is left out. For a gestore it stays, as the grounds of the act, without the
    words that tell who lives there: those that the evaluation froze, and those of `also`.
    """

    inputs: CampaignInputs
    audience: Audience = Audience.GESTORE
    also: PersonalTexts = NO_TEXTS

    @cached_property
    def places(self) -> dict[str, NeutralPlace]:
        """Each point by its key."""
        site = Position(self.inputs.site.latitude, self.inputs.site.longitude)
        return {
            point.key: NeutralPlace(
                neutral_label(position, noun=""),
                point.place.label.lower(),
                point.floor_height_m,
                offset_m(site, point.latitude, point.longitude),
            )
            for position, point in enumerate(self.inputs.points)
        }

    def label(self, key: str) -> str:
        return self.places[key].label

    def description(self, key: str) -> str:
        return self.places[key].description(self.audience)

    def legend(self) -> list[tuple[str, str]]:
        """Each label with what it stands for."""
        return [(self.label(key), self.description(key)) for key in self.places]

    def named_places(self) -> list[NamedPlace]:
        """What the agency may release of each point: where it is, but not its name."""
        return [
            NamedPlace(f"Punto {self.label(point.key)}", point.description, point.latitude, point.longitude)
            for point in self.inputs.points
        ]

    def text(self, text: str) -> str:
        """A sentence with a label for each point's name, and no word of a person's name, address or contacts."""
        return self._words.masked(self.relabelled(text)) if text else text

    def relabelled(self, text: str) -> str:
        """A sentence without the whole names of points, addresses, the requester and files."""
        return masked(text, self._replacements)

    def neutral(self, value: T) -> T:
        """A snapshot, note or sequence of them, with each point's label in place of its name."""
        return self._neutral(value, "")

    def _neutral(self, value: Any, field: str) -> Any:
        if value is None or type(value) in _FIGURES_ONLY:
            return value
        if isinstance(value, Note):
            return self._note(value)
        if isinstance(value, str) and not isinstance(value, Enum):
            return self._typed(value) if field in TYPED_FIELDS else value
        if isinstance(value, tuple | list):
            items = [self._neutral(item, field) for item in value]
            return value if all(map(operator.is_, items, value)) else type(value)(items)
        return self._snapshot(value) if is_dataclass(value) else value

    def _snapshot(self, value: Any) -> Any:
        old = {each.name: getattr(value, each.name) for each in fields(value)}
        new = {name: self._neutral(item, name) for name, item in old.items() if not isinstance(item, float)}
        if "point_name" in old:
            new["point_name"] = self.label(old["point"])
        elif "name" in old and (key := old.get("point", old.get("key"))) in self.places:
            new["name"] = self.label(key)
        changed = {name: item for name, item in new.items() if item is not old[name]}
        return replace(value, **changed) if changed else value

    def _note(self, note: Note) -> Note:
        if not note.code:
            return Note.from_stored(self.text(note))
        params = {name: self._neutral(value, name) for name, value in note.params.items()}
        if "point" in params:
            params["point"] = self._by_name.get(params["point"], OMITTED)
        if "points" in params:
            params["points"] = [self._by_name.get(name, OMITTED) for name in params["points"]]
        hidden = {"log", "by"} if self.audience is Audience.PUBLICATION else {"log"}
        return note.with_params(**params | dict.fromkeys(hidden & params.keys(), OMITTED))

    def _typed(self, text: str) -> str:
        return OMITTED if text and self.audience is Audience.PUBLICATION else self.text(text)

    @cached_property
    def _words(self) -> PrivateWords:
        return PrivateWords(frozen_texts(self.inputs) | self.also, public_names(self.inputs))

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return {point.name: self.label(point.key) for point in self.inputs.points}

    @cached_property
    def _replacements(self) -> dict[str, str]:
        """A name such as "1" or "P2" is replaced only where it is quoted. Names of impianti and of the site stay."""
        inputs, evidence = self.inputs, self.inputs.evidence
        private = [inputs.requested_by, *(point.description for point in inputs.points)]
        private += [*(log.name for log in evidence.recordings), *(log.name for log in evidence.logs)]
        found = {text: OMITTED for text in private if _WORD.search(text)}
        found |= {name: f"[punto {label}]" for name, label in self._by_name.items() if _WORD.search(name)}
        public = [inputs.site.name, inputs.site.comune_name, *(source.name for source in inputs.sources)]
        found |= {name: name for name in public}
        found |= {f"«{name}»": f"«{label}»" for name, label in self._by_name.items() if name not in public}
        return found | {f"punto «{name}»": f"punto «{label}»" for name, label in self._by_name.items()}
