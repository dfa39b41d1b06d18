"""Taking an erased person's name out of the reasons that staff typed, and that gestori read.

A gestore gets them masked against the campaigns' texts. So a word must leave the reasons when it leaves those texts.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps

from apps.accounts.models import AuditEvent
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.point_labels import TYPED_FIELDS, public_names
from apps.campaigns.selectors.personal_texts import TELLING_FIELDS
from apps.documents.rules.attachment import OMITTED
from apps.documents.rules.audiences import masked
from apps.documents.rules.private_words import NO_TEXTS, PersonalTexts, PrivateWords, telling_words
from apps.privacy.rules.declaring import REASONS
from apps.privacy.selectors.plans import ErasurePlan

Change = tuple[Any, dict[str, Any]]


class ReasonEraser:
    """Works out the new values. Make it before the records change."""

    def __init__(self, plan: ErasurePlan) -> None:
        self.site_ids = plan.site_ids
        self.texts = PersonalTexts.of(
            (field, text)
            for target in plan.targets
            for field in TELLING_FIELDS.get(target.holding.model, ())
            for text in target.texts.get(field, ())
        )
        self.is_needed = self.texts != NO_TEXTS
        evaluations = Evaluation.objects.filter(campaign__site__in=self.site_ids if self.is_needed else ())
        public = {name for each in evaluations.defer("findings_json").iterator(1) for name in public_names(each.inputs)}
        self.words = PrivateWords(self.texts, public)
        whole = (text for text in self.texts.names | self.texts.sentences if len(telling_words(text)) > 1)
        self.whole = dict.fromkeys(whole, OMITTED) | {name: name for name in public}

    def text(self, text: str) -> str:
        return self.words.masked(masked(text, self.whole))

    def within(self, value: Any, key: str = "") -> Any:
        """A stored result, with the reasons that it has frozen rewritten."""
        if isinstance(value, dict):
            return {name: self.within(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [self.within(item, key) for item in value]
        return self.text(value) if value and isinstance(value, str) and key in TYPED_FIELDS else value

    def changes(self) -> Iterator[Change]:
        """The rows that hold reasons at the plan's sites, and their events in the trail, each with its new values."""
        for label, (names, site) in REASONS.items() if self.is_needed else ():
            rows = apps.get_model(label)._base_manager.filter(**{f"{site}__in": self.site_ids})
            for row in rows.only(*names) if names else ():
                yield row, {name: self.text(getattr(row, name)) for name in names}
            for event in AuditEvent.objects.filter(subject_type=label, subject_id__in=rows.values("pk")):
                changes = {
                    name: [each and self.text(each) for each in change] if name in names else self.within(change)
                    for name, change in event.changes.items()
                }
                details = {
                    name: self.text(each) if name in ("reason", "evidence") and isinstance(each, str) else each
                    for name, each in event.details.items()
                }
                yield event, {"changes": changes, "details": details}
