"""Carrying an erasure into the rows that repeat its texts: stored results, the trail, jobs and the outbox.

Call it inside the erasure's transaction, with the append-only guards lifted.
"""

import email
import email.policy
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db.models import CharField, Q, TextField, Value
from django.db.models.functions import Cast, Concat
from django.utils.translation import gettext as _

from apps.accounts.idempotency import forget_answers
from apps.accounts.models import AuditEvent
from apps.campaigns.models import Evaluation
from apps.campaigns.snapshots.inputs import digest
from apps.common.errors import ConflictError
from apps.common.personal import FIELDS, Treatment
from apps.documents.models import Message
from apps.documents.rules.stored_results import StoredResult
from apps.forecasts.models import Forecast
from apps.forecasts.models.blobs import Blob, Shelf, encoded
from apps.jobs.models import Job
from apps.privacy.rules.declaring import SCOPES
from apps.privacy.rules.neutral import ERASED
from apps.privacy.rules.redaction import MIN_LOOSE_CHARS, ErasedText, loosely_redacted, redacted, searchable
from apps.privacy.selectors.holdings import FILE
from apps.privacy.selectors.plans import ErasurePlan, Target
from apps.privacy.services.reasons import ReasonEraser

MAX_SEARCHED = 100
JOB_SUBJECTS = {
    "catasto.site": "pk",
    "catasto.configuration": "impianto__site",
    "campaigns.campaign": "site",
    "forecasts.forecast": "site",
    "dossiers.dossier": "impianto__site",
    "risanamenti.round": "case__site",
}
"""The models whose jobs can repeat a place's name, each with the path to its site."""


def _copied(model: Any) -> list[str]:
    return [name for name, each in FIELDS[model._meta.label_lower].items() if each.treatment is Treatment.COPIED]


class CopyEraser:
    """Rewrites the copies of one plan's texts. `count` is how many rows it has changed."""

    def __init__(self, plan: ErasurePlan) -> None:
        self.plan, self.count = plan, 0
        self.texts, self.place_names = plan.erased_texts(), plan.erased_texts(in_forecasts=True)
        self.reasons = ReasonEraser(plan)

    def erase(self) -> None:
        self._in_stored_rows()
        self._in_forecasts()
        for target in self.plan.targets:
            self._in_own_trail(target)
        self._in_jobs()
        self._in_messages()
        forget_answers()

    def erase_reasons(self) -> None:
        """Call it once the records themselves are erased: an erased point's own reason goes whole."""
        for row, values in self.reasons.changes():
            self._update(row, values)

    def _holding_any(self, rows: Any, columns: Sequence[str]) -> Iterator[Any]:
        """The rows that may hold a text, one at a time: a result can be megabytes."""
        parts = {searchable(each.old) for each in self.texts} | self.plan.files
        if not parts:
            return
        if len(parts) <= MAX_SEARCHED:
            rows = rows.alias(**{f"text_of_{name}": Cast(name, TextField()) for name in columns})
            found = ((f"text_of_{name}__contains", part) for name in columns for part in parts)
            rows = rows.filter(Q(*found, _connector=Q.OR))
        for pk in list(rows.order_by("pk").values_list("pk", flat=True)):
            yield rows.model._base_manager.get(pk=pk)

    def _update(self, row: Any, values: dict[str, Any]) -> bool:
        changed = {name: value for name, value in values.items() if value != getattr(row, name)}
        for name, value in changed.items():
            if isinstance(value, str):
                changed[name] = value[: row._meta.get_field(name).max_length]
        if changed:
            row._meta.model._base_manager.filter(pk=row.pk).update(**changed)
            self.count += 1
        return bool(changed)

    def _in_stored_rows(self) -> None:
        """Results rest on each other, so all are verified before the first changes and after the last."""
        changes = []
        for label, scope in SCOPES.items():
            model = apps.get_model(label)
            if model is Forecast:
                continue
            sites = self.plan.near_site_ids if scope.near else self.plan.site_ids
            rows = model._base_manager.filter(Q() if self.plan.is_everywhere else Q(**{f"{scope.site}__in": sites}))
            columns = _copied(model)
            has_reasons = self.reasons.is_needed and not scope.near
            for row in rows.iterator(1) if has_reasons else self._holding_any(rows, columns):
                texts = [each for each in self.texts if each.reaches(row)]
                old = {name: getattr(row, name) for name in columns}
                files = self.plan.files if getattr(row, "campaign_id", None) in self.plan.campaign_ids else ()
                new = redacted(old, texts, files)
                if (new := self.reasons.within(new) if has_reasons else new) != old:
                    changes.append((row, new, not _faults(row)))
            for event in self._holding_any(_events_about(label, rows), ["changes", "subject_label"]):
                self._in_event_of_copy(event, columns)
        for row, new, _was_sound in changes:
            self._update(row, new)
        for row, _new, was_sound in changes:
            fresh = row._meta.model._base_manager.get(pk=row.pk)
            if isinstance(fresh, Evaluation):
                Evaluation.objects.filter(pk=row.pk).update(inputs_digest=digest(fresh.inputs.to_json()))
            if was_sound and _faults(fresh):
                message = _("Cancellando, «%(kind)s» n. %(number)s non si verificherebbe più: nulla è stato toccato.")
                raise ConflictError(message % {"kind": row._meta.verbose_name, "number": row.pk})

    def _in_event_of_copy(self, event: AuditEvent, columns: Sequence[str]) -> None:
        changes = {
            name: [redacted({name: value}, self.texts)[name] for value in change] if name in columns else change
            for name, change in event.changes.items()
        }
        label = {"subject_label": event.subject_label} if "name" in columns else {}
        self._update(event, {"changes": changes} | redacted(label, self.texts))

    def _in_forecasts(self) -> None:
        """A forecast's values are kept under their hashes, so a changed one is stored anew and the old one deleted."""
        if not self.place_names:
            return
        replaced: set[str] = set()
        still_used: set[str] = set()
        for pk in list(Forecast.objects.filter(site__in=self.plan.near_site_ids).values_list("pk", flat=True)):
            forecast, shelf = Forecast.objects.get(pk=pk), Shelf()
            digests = {"inputs": forecast.inputs_digest, "results": forecast.results_digest}
            digests["buildings"] = shelf.get(forecast.inputs_digest)["buildings"]
            shelf.fetch(digests.values())
            raw = b" ".join(map(shelf.raw, digests.values()))
            texts = [each for each in self.place_names if each.reaches(forecast) and encoded(each.old)[1:-1] in raw]
            fresh = dict(digests)
            if texts:
                new = redacted({"place": forecast.place} | {k: shelf.get(v) for k, v in digests.items()}, texts)
                fresh["buildings"] = new["inputs"]["buildings"] = shelf.put(new["buildings"])
                fresh |= {name: shelf.put(new[name]) for name in ("inputs", "results")}
                shelf.save(fresh.values())
                columns = {"inputs_digest": fresh["inputs"], "results_digest": fresh["results"], "place": new["place"]}
                self._update(forecast, columns)
            replaced.update(digests.values())
            still_used.update(fresh.values())
        for gone in replaced - still_used:
            if not Forecast.objects.filter(Q(inputs_digest=gone) | Q(results_digest=gone)).exists():
                Blob.objects.filter(digest=gone).delete()

    def _in_own_trail(self, target: Target) -> None:
        holding = target.holding
        erasable = {each.name for each in holding.fields(Treatment.ERASED)} - {FILE} | set(target.texts)
        own = [ErasedText(old, new, (name,)) for name, texts in target.texts.items() for old, new in texts.items()]
        texts = [*own, *self.texts] if target.whole else own

        def replaced(name: str, value: Any) -> Any:
            if isinstance(value, str):
                return target.texts.get(name, {}).get(value, value)
            return ERASED if value and target.whole else value

        for event in AuditEvent.objects.filter(subject_type=holding.label, subject_id=holding.pk):
            changes = {
                name: [replaced(name, value) for value in change] if name in erasable else change
                for name, change in event.changes.items()
            }
            label, details = loosely_redacted(event.subject_label, texts), loosely_redacted(event.details, texts)
            self._update(event, {"changes": changes, "subject_label": label, "details": details})

    def _in_jobs(self) -> None:
        """An erased record's ended jobs are deleted: a refused upload's may hold a name that no record does."""
        columns = _copied(Job)
        own = {f"{each.holding.label}:{each.holding.pk}" for each in self.plan.targets if each.whole}
        related = own | {f"campaigns.campaign:{pk}" for pk in self.plan.campaign_ids}
        for job in Job.objects.filter(subject__in=related):
            is_over = job.subject in own and not job.is_pending
            for event in AuditEvent.objects.about(job):
                label = ERASED if is_over else loosely_redacted(event.subject_label, self.texts)
                self._update(event, {"subject_label": label})
            if is_over:
                job.delete()
                self.count += 1
            else:
                self._update(job, {name: loosely_redacted(getattr(job, name), self.texts) for name in columns})
        near = Q(subject="")  # A batch.
        for label, path in JOB_SUBJECTS.items():
            rows = apps.get_model(label)._base_manager.filter(**{f"{path}__in": self.plan.near_site_ids})
            subjects = rows.annotate(named=Concat(Value(f"{label}:"), Cast("pk", CharField()))).values("named")
            near |= Q(subject__in=subjects)
        for job in self._holding_any(Job.objects.filter(near).exclude(subject__in=related), columns):
            self._update(job, redacted({name: getattr(job, name) for name in columns}, self.texts))

    def _in_messages(self) -> None:
        """A notice links to the record that it is about, or names a user. A message that delivered an act is proof."""
        columns = _copied(Message)
        signs = [each.url for each in self.plan.holdings if each.url]
        signs += [each.old for each in self.texts if each.marks is None and len(each.old) >= MIN_LOOSE_CHARS]
        for message in self._holding_any(Message.objects.filter(copy=None), columns):
            old = {name: getattr(message, name) for name in columns}
            if not any(sign in text for sign in signs for text in old.values()):
                self._update(message, redacted(old, self.texts))
                continue
            self._update(message, {name: loosely_redacted(text, self.texts) for name, text in old.items()})
            for event in AuditEvent.objects.about(message):
                values = {name: loosely_redacted(getattr(event, name), self.texts) for name in _copied(AuditEvent)}
                self._update(event, values)


def _events_about(label: str, rows: Any) -> Any:
    return AuditEvent.objects.filter(subject_type=label, subject_id__in=rows.values("pk"))


def _faults(row: Any) -> list[str]:
    return row.recheck() if isinstance(row, StoredResult) else []


def erase_from_mail_folder(texts: Iterable[ErasedText]) -> None:
    """Delete the unsent notices that hold a text, where no mail server is set. Those with an act attached stay."""
    unique = [each for each in texts if each.is_unique]
    for path in Path(settings.EMAIL_FILE_PATH).glob("*.eml") if unique else ():
        message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
        if not message.is_multipart():
            words = [str(message["To"]), str(message["Subject"]), message.get_content()]
            if loosely_redacted(words, unique) != words:
                path.unlink(missing_ok=True)
