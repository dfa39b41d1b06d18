"""What a gestore owes the agency for a parere (D.Lgs. 259/2003, art. 54)."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import Record
from apps.dossiers.models.dossiers import Dossier


class FeeQuerySet(VisibleQuerySet["Fee"]):
    search_fields = ("dossier__reference", "dossier__name", "dossier__gestore__name", "reference")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(dossier__gestore=gestore)


class Fee(Record):
    """The fee for a dossier's first parere, at the tariff of that day. A late parere earns none."""

    class State(models.TextChoices):
        DUE = "due", _("Da incassare")
        PAID = "paid", _("Pagato")
        EXEMPT = "exempt", _("Esente")
        LATE = "late", _("Non dovuto: parere oltre il termine")

    dossier = models.OneToOneField(Dossier, models.PROTECT, related_name="fee", verbose_name=_("istanza"))
    tariff_eur = models.DecimalField(_("tariffa (€)"), max_digits=8, decimal_places=2)
    joint = models.BooleanField(_("presentazione congiunta"), default=False)
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.DUE)
    paid_on = models.DateField(_("pagato il"), null=True, blank=True)
    reference = models.CharField(_("estremi del pagamento, o motivo"), max_length=200, blank=True)

    objects = FeeQuerySet.as_manager()

    class Meta:
        verbose_name = _("contributo")
        verbose_name_plural = _("contributi")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Contributo per: %s") % self.dossier

    def get_absolute_url(self) -> str:
        return reverse("dossiers:detail", args=[self.dossier_id])

    @property
    def amount_eur(self) -> float:
        """What is owed, or was paid."""
        return float(self.tariff_eur) if self.state in (self.State.DUE, self.State.PAID) else 0.0

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), {"due": "warning", "paid": "ok"}.get(self.state, "neutral"))
