"""An uploaded register, from the matching of its columns to the report of what went in."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import Record, StoredFile


class RegisterImportQuerySet(VisibleQuerySet["RegisterImport"]):
    search_fields = ("filename",)


class RegisterImport(Record, StoredFile):
    """An uploaded register, kept with how it was read and what it added to the catasto.

    `options` holds the fields of `snapshots.import_options.Options`. `report` is that of `ImportPlan.report`, and is a
    preview until `state` is DONE. `questions` are those that its columns raise, and `column_values` each column's
    distinct values, where they are few.
    """

    class State(models.TextChoices):
        UPLOADED = "uploaded", _("Colonne da abbinare")
        PREVIEWED = "previewed", _("Da confermare")
        DONE = "done", _("Importato")

    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.UPLOADED, editable=False)
    uploaded_at = models.DateTimeField(_("caricato il"), auto_now_add=True)
    row_count = models.PositiveIntegerField(_("righe"), default=0, editable=False)
    header = models.JSONField(default=list, editable=False)
    sample = models.JSONField(default=list, editable=False)
    questions = models.JSONField(default=list, editable=False)
    column_values = models.JSONField(default=list, editable=False)
    needs_epsg = models.BooleanField(default=False, editable=False)
    options = models.JSONField(default=dict, editable=False)
    report = models.JSONField(null=True, editable=False)

    objects = RegisterImportQuerySet.as_manager()

    class Meta:
        verbose_name = _("importazione di un catasto")
        verbose_name_plural = _("importazioni di un catasto")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("catasto:import-detail", args=[self.pk])

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), "ok" if self.state == self.State.DONE else "warning")
