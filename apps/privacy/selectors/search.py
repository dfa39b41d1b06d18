"""Finding a person: in every personal field, and in what the trail remembers of changed and deleted records."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.accounts.models import AuditEvent, User
from apps.common.personal import Treatment
from apps.compliance.errors import InputError
from apps.formats.values.text import fold
from apps.privacy.rules.redaction import searchable
from apps.privacy.selectors.holdings import FILE, Holding, load, personal_models, visible_rows

MIN_CHARS, MAX_WORDS, MAX_HITS, EXCERPT_CHARS = 3, 8, 100, 200


@dataclass(frozen=True)
class Mention:
    """A field in which a word was found. It `is_former` if only the trail still has that value."""

    field: str
    text: str
    is_former: bool
    is_erasable: bool


@dataclass(frozen=True)
class Hit:
    """A record that has every word, in one field or across several."""

    holding: Holding
    mentions: list[Mention]

    @property
    def is_erasable(self) -> bool:
        return any(each.is_erasable for each in self.mentions)


def find(user: User, text: str) -> list[Hit]:
    """The records in which every word of `text` appears, whatever its case and accents: up to `MAX_HITS` + 1."""
    words = fold(text).split()[:MAX_WORDS]
    if sum(map(len, words)) < MIN_CHARS:
        raise InputError(_("Scrivi almeno %(least)s lettere o cifre.") % {"least": MIN_CHARS})
    hits = []
    for model in personal_models().values():
        for holding in load(model, _candidates(user, model, text)):
            if hit := _hit(holding, words):
                hits.append(hit)
            if len(hits) > MAX_HITS:
                return hits
    return hits


def _candidates(user: User, model: Any, text: str) -> Iterator[int]:
    """The database looks for what it finds reliably, less a last vowel, which may be stored with an accent."""
    part = searchable(text)
    part = part[:-1] if part[-1:].lower() in "aeiou" else part
    names = [each.name for each in Holding(model, 0).fields() if each.name != FILE]
    if not names:
        return
    rows = visible_rows(model, user).alias(**{f"text_of_{name}": Cast(name, TextField()) for name in names})
    anywhere = Q(*((f"text_of_{name}__icontains", part) for name in names), _connector=Q.OR)
    yield from rows.filter(anywhere).values_list("pk", flat=True)
    events = AuditEvent.objects.filter(subject_type=model._meta.label_lower).alias(text=Cast("changes", TextField()))
    hidden = model._base_manager.exclude(pk__in=visible_rows(model, user).values("pk")).values("pk")
    yield from events.filter(text__icontains=part).exclude(subject_id__in=hidden).values_list("subject_id", flat=True)


def _hit(holding: Holding, words: list[str]) -> Hit | None:
    mentions, seen = [], set()
    for declared in (each for each in holding.fields() if each.name != FILE):
        for value in holding.values(declared.name):
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            folded = fold(text)
            if present := [word for word in words if word in folded]:
                seen.update(present)
                mention = Mention(
                    field=holding.title_of(declared.name),
                    text=_excerpt(text, folded.index(present[0])),
                    is_former=value != holding.current(declared.name),
                    is_erasable=declared.treatment is Treatment.ERASED,
                )
                mentions.append(mention)
    return Hit(holding, mentions) if seen == set(words) else None


def _excerpt(text: str, near: int) -> str:
    start = max(0, near - EXCERPT_CHARS // 4) if len(text) > EXCERPT_CHARS else 0
    return "…" * bool(start) + Truncator(text[start:]).chars(EXCERPT_CHARS)
