"""The records that hold personal data, each with all that it has ever held. A deleted one lives on in the trail."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps
from django.db.models import Q
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.accounts.models import AuditEvent, User
from apps.catasto.services.pattern_joins import in_batches
from apps.common.personal import FIELDS, DeclaredField, Treatment
from apps.compliance.errors import InputError
from apps.privacy.rules.declaring import PARTS
from apps.privacy.rules.neutral import says_nothing

FILE = "sha256"
MAX_RECORDS = 200


@dataclass(eq=False)
class Holding:
    """One record. `row` is None once it is deleted; `history` has each column's values in the trail, in order."""

    model: Any
    pk: int
    row: Any = None
    history: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def __str__(self) -> str:
        """Its kind and number, which say nothing of anybody."""
        return _("%(kind)s n. %(number)s") % {"kind": capfirst(self.model._meta.verbose_name), "number": self.pk}

    @property
    def label(self) -> str:
        return str(self.model._meta.label_lower)

    @property
    def ref(self) -> str:
        """How pages and the API name it, as in `point-12`."""
        return f"{self.model._meta.model_name}-{self.pk}"

    @property
    def url(self) -> str:
        return self.row.get_absolute_url() if hasattr(self.row, "get_absolute_url") else ""

    def fields(self, *treatments: Treatment) -> list[DeclaredField]:
        wanted = treatments or (Treatment.ERASED, Treatment.KEPT)
        return [each for each in FIELDS.get(self.label, {}).values() if each.treatment in wanted]

    def title_of(self, name: str) -> str:
        return field_title(self.model, name)

    def current(self, name: str) -> Any:
        return None if self.row is None else getattr(self.row, self.model._meta.get_field(name).attname)

    def values(self, name: str) -> list[Any]:
        """All that a column holds or has held, the latest first."""
        found: list[Any] = []
        for value in (self.current(name), *reversed(self.history.get(name, ()))):
            if value not in (None, "", *found):
                found.append(value)
        return found

    def texts(self, name: str) -> list[str]:
        """Those of its `values` that can say something of a person."""
        return [each for each in self.values(name) if isinstance(each, str) and not says_nothing(name, each)]

    def last(self, name: str) -> Any:
        """A column's value now or, for a deleted record, its last. None if the model has no such column."""
        if not any(each.name == name for each in self.model._meta.fields):
            return None
        return self.current(name) if self.row is not None else next(iter(self.values(name)), None)

    @property
    def position(self) -> tuple[float, float] | None:
        latitude, longitude = self.last("latitude"), self.last("longitude")
        return None if latitude is None or longitude is None else (latitude, longitude)


def field_title(model: Any, name: str) -> str:
    """A field's name for the reader."""
    return _("file") if name == FILE else str(model._meta.get_field(name).verbose_name)


def personal_models() -> dict[str, Any]:
    """The models that have a personal field, by the name that a `ref` gives them."""
    labels = (label for label, fields in FIELDS.items() if any(each.is_personal for each in fields.values()))
    return {label.partition(".")[2]: apps.get_model(label) for label in labels}


def visible_rows(model: Any, user: User) -> Any:
    """The rows that an administrator may search: all, unless the model's own rule hides some, as with drafts."""
    rows = model._default_manager.all()
    return rows.visible_to(user) if hasattr(rows, "visible_to") else rows


def load(model: Any, pks: Iterable[int]) -> list[Holding]:
    """The records with these ids that exist, or once did."""
    found: dict[int, Holding] = {}
    for some in in_batches(sorted(set(pks))):
        found |= {row.pk: Holding(model, row.pk, row) for row in model._base_manager.filter(pk__in=some)}
        events = AuditEvent.objects.filter(subject_type=model._meta.label_lower, subject_id__in=some)
        for pk, changes in events.order_by("pk").values_list("subject_id", "changes"):
            history = found.setdefault(pk, Holding(model, pk)).history
            for name, change in changes.items():
                history[name] += change
    return [found[pk] for pk in sorted(found)]


def by_refs(refs: Iterable[str], user: User | None = None) -> list[Holding]:
    """The records that `refs` name. One that is unknown, or that `user` may not see, is refused."""
    models, wanted = personal_models(), defaultdict(set)
    for ref in refs:
        match = re.fullmatch(r"([a-z]+)-([0-9]{1,18})", ref)
        if not match or match[1] not in models:
            raise InputError(_("«%(ref)s» non indica una scheda con dati personali.") % {"ref": ref[:40]})
        wanted[models[match[1]]].add(int(match[2]))
    if not 0 < sum(map(len, wanted.values())) <= MAX_RECORDS:
        raise InputError(_("Scegli da 1 a %(most)s schede.") % {"most": MAX_RECORDS})
    found = []
    for model, pks in wanted.items():
        loaded = load(model, pks)
        if user is not None:
            seen = set(visible_rows(model, user).filter(pk__in=pks).values_list("pk", flat=True))
            loaded = [each for each in loaded if each.row is None or each.pk in seen]
        if missing := pks - {each.pk for each in loaded}:
            raise InputError(_("La scheda «%(record)s» non esiste.") % {"record": Holding(model, min(missing))})
        found += loaded
    return found


def parts_of(model: Any, key: str, parents: Iterable[int]) -> list[Holding]:
    """The records of `model` whose foreign key `key` is one of `parents`, or was when they were deleted."""
    pks, wanted = set(), set(parents)
    for some in in_batches(sorted(wanted)):
        pks.update(model._base_manager.filter(**{f"{key}__in": some}).values_list("pk", flat=True))
        ever = Q(**{f"changes__{key}__0__in": some}) | Q(**{f"changes__{key}__1__in": some})
        events = AuditEvent.objects.filter(ever, subject_type=model._meta.label_lower)
        pks.update(events.values_list("subject_id", flat=True))
    return [each for each in load(model, pks) if each.last(key) in wanted]


def with_parts(roots: Iterable[Holding]) -> list[Holding]:
    """The records, followed by all their parts, each once."""
    found = {each.ref: each for each in roots}
    latest = list(found.values())
    while latest:
        latest = [found.setdefault(each.ref, each) for each in _parts(latest) if each.ref not in found]
    return list(found.values())


def _parts(parents: list[Holding]) -> Iterator[Holding]:
    for label in dict.fromkeys(each.label for each in parents):
        for part, key in PARTS.get(label, ()):
            yield from parts_of(apps.get_model(part), key, (each.pk for each in parents if each.label == label))
