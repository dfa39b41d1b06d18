"""The audit trail."""

from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models.users import User
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly


class AuditEventQuerySet(VisibleQuerySet["AuditEvent"]):
    search_fields = ("action", "subject_label", "actor__name")

    def about(self, subject: models.Model) -> Self:
        return self.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)


class AuditEvent(AppendOnly):
    """Who did what to which record. `changes` maps each field to its value before and after."""

    at = models.DateTimeField(_("quando"), default=timezone.now, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("utente"))
    action = models.CharField(_("azione"), max_length=200)
    subject_type = models.CharField(_("tipo di oggetto"), max_length=100)
    subject_id = models.BigIntegerField(_("identificativo dell'oggetto"))
    subject_label = models.CharField(_("oggetto"), max_length=200)
    changes = models.JSONField(_("modifiche"), default=dict, encoder=DjangoJSONEncoder)
    details = models.JSONField(_("dettagli"), default=dict, encoder=DjangoJSONEncoder)

    objects = AuditEventQuerySet.as_manager()

    class Meta:
        verbose_name = _("evento")
        verbose_name_plural = _("registro delle modifiche")
        ordering = ("-pk",)
        indexes = [models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject")]

    def __str__(self) -> str:
        return f"{self.subject_label}: {self.action}"
