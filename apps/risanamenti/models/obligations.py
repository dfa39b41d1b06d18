"""What an adopted order asks of one source, and by when."""

from __future__ import annotations

from datetime import date, timedelta
from decimal import Decimal
from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.catasto.models import Configuration, Impianto, PowerLimit
from apps.catasto.models.configurations import MAX_POWER_W
from apps.common.lists import Badge
from apps.common.models import Record
from apps.common.validators import between
from apps.common.working_days import off_holidays
from apps.compliance.law.rounding import printed_factor, printed_power_w
from apps.formats.values.numbers import format_number
from apps.risanamenti.models.editions import Edition

Figure = float | Decimal | None


class ObligationState(models.TextChoices):
    """How an obligation stands. A measurement prevails over the gestore's declaration."""

    TO_NOTIFY = "to-notify", _("Da notificare")
    TO_DO = "to-do", _("Da attuare")
    OVERDUE = "overdue", _("Inadempiente")
    DONE = "done", _("Attuato")
    DONE_LATE = "done-late", _("Attuato in ritardo")
    EXCEEDED = "exceeded", _("Oltre il valore ordinato")
    SETTLED = "settled", _("In vigore, attuazione non dichiarata")
    SUPERSEDED = "superseded", _("Sostituito")
    REVOKED = "revoked", _("Revocato")


STATE_TONES: dict[str, str] = {
    "to-notify": "warning",
    "to-do": "info",
    "overdue": "bad",
    "done": "ok",
    "done-late": "warning",
    "exceeded": "bad",
}


class ObligationQuerySet(VisibleQuerySet["Obligation"]):
    search_fields = ("name", "gestore__name", "edition__round__case__site__name")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(gestore=gestore)

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(edition__in=Edition.objects.for_territory(comuni))

    def standing(self) -> Self:
        """The obligations that no corrected order has replaced, and whose order is not revoked."""
        return self.filter(superseded_on=None, revoked_on=None)

    def pending(self) -> Self:
        """The obligations still to be carried out, in an open case."""
        return self.standing().filter(completed_on=None, edition__round__case__closed_on=None)


class Obligation(Record):
    """What an adopted order asks of one source, by when, and whether it was done.

    The figures are those printed in the order. `factor` multiplies the full power at which the source was measured.
    """

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="obligations", verbose_name=_("atti"))
    source = models.CharField(_("sorgente"), max_length=40)
    name = models.CharField(_("impianto"), max_length=200)
    impianto = models.ForeignKey(Impianto, models.PROTECT, null=True, blank=True, related_name="+")
    gestore = models.ForeignKey(
        Gestore, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("gestore")
    )
    factor = models.FloatField(_("fattore di potenza"), null=True, blank=True)
    reduction_db = models.FloatField(_("riduzione (dB)"), null=True, blank=True)
    allowed_power_w = models.FloatField(_("potenza consentita (W)"), null=True, blank=True)
    earlier_allowed_w = models.FloatField(_("potenza consentita da un atto precedente (W)"), null=True, blank=True)
    new_configuration = models.ForeignKey(
        Configuration, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("nuova configurazione")
    )
    power_limit = models.ForeignKey(
        PowerLimit, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("limitazione nel catasto")
    )
    term_days = models.PositiveSmallIntegerField(_("termine (giorni)"))
    notified_on = models.DateField(_("notificata il"), null=True, blank=True)
    due_on = models.DateField(_("scadenza"), null=True, blank=True, db_index=True)
    reminded_on = models.DateField(_("promemoria inviato il"), null=True, blank=True)
    defaulted_on = models.DateField(_("inadempiente dal"), null=True, blank=True)
    completed_on = models.DateField(_("attuato il"), null=True, blank=True)
    declared_power_w = models.FloatField(
        _("potenza dopo l'intervento (W)"), null=True, blank=True, validators=between(0, MAX_POWER_W)
    )
    declaration = models.TextField(_("intervento eseguito"), max_length=2000, blank=True)
    superseded_on = models.DateField(_("sostituito il"), null=True, blank=True)
    revoked_on = models.DateField(_("revocato il"), null=True, blank=True)

    objects = ObligationQuerySet.as_manager()

    exceeded_on: date | None = None
    """The day of a re-check that found the source over this order. `mark_breaches` sets it; it is not stored."""

    class Meta:
        verbose_name = _("obbligo di risanamento")
        verbose_name_plural = _("obblighi di risanamento")
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=["edition", "source"], name="one_obligation_per_source")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.edition.round.get_absolute_url()

    @property
    def is_pending(self) -> bool:
        return not (self.completed_on or self.superseded_on or self.revoked_on or self.edition.round.case.closed_on)

    @property
    def is_extended(self) -> bool:
        """Whether `due_on` comes from an extension, and not from counting the term."""
        counted = self.notified_on and self.notified_on + timedelta(days=self.term_days)
        return self.due_on not in (counted, counted and off_holidays(counted))  # Earlier releases did not move it.

    @property
    def binds_from(self) -> date | None:
        """The day from which the ordered power is the authorised one, declared or not.

        That is the day after the term or, if earlier, the day on which the case was closed. In an archived case it is
        the day of archiving only if no term ever started.
        """
        case, after_term = self.edition.round.case, self.due_on and self.due_on + timedelta(days=1)
        if case.closed_on and after_term and case.state == case.State.CLOSED:
            return min(after_term, case.closed_on)
        return after_term or case.closed_on

    def duty(self) -> str:
        # A float has lost the trailing zeros that the order printed. Rounding it again only gives them back.
        factor = None if self.factor is None else printed_factor(self.factor)
        powers_w = (self.allowed_power_w, self.earlier_allowed_w)
        allowed_w, earlier_w = (None if watts is None else printed_power_w(watts) for watts in powers_w)
        return duty_in_words(factor, self.reduction_db, allowed_w, earlier_w)

    @property
    def state(self) -> ObligationState:
        if self.revoked_on:
            return ObligationState.REVOKED
        if self.superseded_on:
            return ObligationState.SUPERSEDED
        if self.exceeded_on:
            return ObligationState.EXCEEDED
        if self.completed_on:
            late = self.due_on is not None and self.completed_on > self.due_on
            return ObligationState.DONE_LATE if late else ObligationState.DONE
        if self.edition.round.case.closed_on:
            return ObligationState.SETTLED
        if self.due_on is None:
            return ObligationState.TO_NOTIFY
        return ObligationState.OVERDUE if self.due_on < timezone.localdate() else ObligationState.TO_DO

    def badge(self) -> Badge:
        return Badge(self.state.label, STATE_TONES.get(self.state, "neutral"))


def duty_in_words(factor: Figure, reduction_db: Figure, allowed_power_w: Figure, earlier_allowed_w: Figure) -> str:
    """What a source must do, from its printed figures and from the limit that an earlier order gave it."""
    if factor and earlier_allowed_w and allowed_power_w is not None and earlier_allowed_w <= allowed_power_w:
        return gettext("rispettare il limite di %s W già imposto") % format_number(earlier_allowed_w)
    duty = _cut_in_words(factor, reduction_db, allowed_power_w)
    if factor and earlier_allowed_w and allowed_power_w is None:
        duty += gettext(", e comunque rispettare il limite di %s W già imposto") % format_number(earlier_allowed_w)
    return duty


def _cut_in_words(factor: Figure, reduction_db: Figure, allowed_power_w: Figure) -> str:
    if factor is None:
        return gettext("attivare la nuova configurazione concordata, una volta autorizzata")
    if factor == 0:
        return gettext("spegnere l'impianto")
    watts = "" if allowed_power_w is None else format_number(allowed_power_w)
    if factor == 1:
        return gettext("riportare la potenza entro quella autorizzata, di %(watts)s W") % {"watts": watts}
    figures = {"watts": watts, "factor": format_number(factor), "db": format_number(reduction_db or 0, 2)}
    if watts:
        return gettext("ridurre la potenza a non più di %(watts)s W (fattore %(factor)s, cioè %(db)s dB)") % figures
    duty = gettext("ridurre la potenza a non più di %(factor)s volte la massima del giorno delle misure (%(db)s dB)")
    return duty % figures
