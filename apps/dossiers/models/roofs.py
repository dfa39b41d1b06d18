"""A gestore's statement that a roof is locked."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import ChildQuerySet
from apps.catasto.models.located import Located
from apps.common.lists import Badge
from apps.dossiers.models.dossiers import Dossier

MAX_TEXT_CHARS = 800


class LockedRoofQuerySet(ChildQuerySet["LockedRoof"]):
    parent = "dossier"


class LockedRoof(Located):
    """A gestore's declaration that the public cannot reach the roof at a position.

    It counts for nothing until ARPA accepts it, which writes it in the building's record.
    """

    class State(models.TextChoices):
        PENDING = "pending", _("Da esaminare")
        ACCEPTED = "accepted", _("Accolta")
        REJECTED = "rejected", _("Non accolta")

    ground_altitude_m = None
    dossier = models.ForeignKey(Dossier, models.PROTECT, editable=False, related_name="locked_roofs")
    name = models.CharField(_("edificio"), max_length=120, help_text=_("L'indirizzo, o una breve descrizione."))
    measures = models.TextField(
        _("come è impedito l'accesso"),
        max_length=MAX_TEXT_CHARS,
        help_text=_("Per esempio: porta chiusa a chiave, chi ha le chiavi, cartelli, accordo con la proprietà."),
    )
    declared_at = models.DateTimeField(_("dichiarata il"), default=timezone.now, editable=False)
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.PENDING, editable=False)
    reason = models.TextField(_("motivo della decisione"), max_length=MAX_TEXT_CHARS, blank=True)
    decided_at = models.DateTimeField(_("decisa il"), null=True, editable=False)

    objects = LockedRoofQuerySet.as_manager()

    class Meta:
        verbose_name = _("dichiarazione di copertura chiusa")
        verbose_name_plural = _("dichiarazioni di copertura chiusa")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), {"pending": "warning", "accepted": "ok"}.get(self.state, "neutral"))
