"""Whether a notice, which needs no parere, needs a technician."""

from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import Record
from apps.dossiers.models.dossiers import Dossier


class TriageQuerySet(VisibleQuerySet["Triage"]):
    search_fields = ("dossier__reference", "dossier__name", "dossier__gestore__name", "dossier__comune__name")

    def waiting(self) -> Self:
        """The technicians' queue. A parere answers a notice too."""
        return self.filter(state__in=Triage.OPEN, dossier__outcome="").exclude(dossier__state=Dossier.State.WITHDRAWN)


class Triage(Record):
    """What the forecast and the records say of a notice, and what a technician made of it.

    It waits in the queue from the filing on, and only a forecast or a technician takes it out: so a forecast that fails
    clears nothing. The `reasons` may tell of other gestori, and are the agency's alone.
    """

    class State(models.TextChoices):
        PENDING = "pending", _("Senza previsione")
        FLAGGED = "flagged", _("Da esaminare")
        CLEAR = "clear", _("Nessun rilievo")
        EXAMINED = "examined", _("Esaminata")

    OPEN = (State.PENDING, State.FLAGGED)

    dossier = models.OneToOneField(Dossier, models.PROTECT, related_name="triage", verbose_name=_("comunicazione"))
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.PENDING, db_index=True)
    reasons = models.JSONField(_("rilievi"), default=list, blank=True)
    remark = models.TextField(_("esito dell'esame"), max_length=2000, blank=True)
    examined_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("esaminata da")
    )
    examined_on = models.DateField(_("esaminata il"), null=True, blank=True)

    objects = TriageQuerySet.as_manager()

    class Meta:
        verbose_name = _("esame di una comunicazione")
        verbose_name_plural = _("esami delle comunicazioni")
        ordering = ("pk",)

    def __str__(self) -> str:
        return _("Esame di: %s") % self.dossier

    def get_absolute_url(self) -> str:
        return self.dossier.get_absolute_url()

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), "warning" if self.state in self.OPEN else "ok")
