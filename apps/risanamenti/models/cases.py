"""A case follows a site from an exceedance to the re-check that clears it, in as many rounds as that takes."""

from __future__ import annotations

from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore, User
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.campaigns.models import Campaign, Evaluation
from apps.catasto.models import Site
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record


class CaseQuerySet(VisibleQuerySet["Case"]):
    search_fields = ("site__name", "site__comune__name")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(pk__in=Round.objects.for_gestore(gestore).values("case"))

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(pk__in=Round.objects.for_territory(comuni).values("case"))

    def open(self) -> Self:
        return self.filter(closed_on=None)


class Case(Record):
    """A risanamento: one site followed from an exceedance to the re-check that clears it, in one or more rounds.

    While it is open, `state` is that of its last round. A site has at most one open case.
    """

    class State(models.TextChoices):
        OPENED = "opened", _("Atti in preparazione")
        ISSUED = "issued", _("In attesa dell'ordinanza")
        ADOPTED = "adopted", _("Ordinanza adottata")
        COMPLETED = "completed", _("Attuato, da verificare")
        RECHECK = "recheck", _("Verifica in corso")
        CLOSED = "closed", _("Risanato")
        ARCHIVED = "archived", _("Archiviato")

    site = models.ForeignKey(Site, models.PROTECT, related_name="risanamenti", verbose_name=_("sito"))
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.OPENED, db_index=True)
    opened_on = models.DateField(_("aperto il"), default=timezone.localdate)
    closed_on = models.DateField(_("chiuso il"), null=True, blank=True)
    round_number = models.PositiveSmallIntegerField(_("fase"), default=1)

    objects = CaseQuerySet.as_manager()

    class Meta:
        verbose_name = _("risanamento")
        verbose_name_plural = _("risanamenti")
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["site"],
                condition=models.Q(closed_on=None),
                name="one_open_case_per_site",
                violation_error_message=_("Per questo sito c'è già un risanamento aperto."),
            )
        ]

    def __str__(self) -> str:
        return _("Risanamento n. %(number)s, %(site)s") % {"number": self.pk, "site": self.site}

    def get_absolute_url(self) -> str:
        return reverse("risanamenti:detail", args=[self.pk])

    def badge(self) -> Badge:
        tones = {"opened": "warning", "issued": "warning", "closed": "ok", "archived": "neutral"}
        return Badge(self.get_state_display(), tones.get(self.state, "info"))

    def last_round(self) -> Round:
        return self.rounds.select_related("campaign", "edition").get(number=self.round_number)


class RoundQuerySet(VisibleQuerySet["Round"]):
    """Queries on rounds. `gestori` and `comuni` are filled on issue, so outsiders never see a draft."""

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(pk__in=Round.gestori.through.objects.filter(gestore=gestore).values("round"))

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(pk__in=Round.comuni.through.objects.filter(comune__in=comuni).values("round"))

    def current(self) -> Self:
        """The last round of each open case."""
        return self.filter(case__closed_on=None, number=models.F("case__round_number"))


class Round(Record):
    """One campaign, the acts issued from it, and the campaign that checks their effect."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="rounds", verbose_name=_("risanamento"))
    number = models.PositiveSmallIntegerField(_("fase"))
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="+", verbose_name=_("campagna"))
    agreement = models.ForeignKey(
        "Proposal", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("proposta accolta")
    )
    edition = models.ForeignKey(
        "Edition", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("atti in vigore")
    )
    recheck_campaign = models.ForeignKey(
        Campaign, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("campagna di verifica")
    )
    outcome = models.ForeignKey(
        Evaluation, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("esito della verifica")
    )
    gestori = models.ManyToManyField(Gestore, related_name="+", editable=False, verbose_name=_("gestori"))
    comuni = models.ManyToManyField(Comune, related_name="+", editable=False, verbose_name=_("comuni"))

    objects = RoundQuerySet.as_manager()

    class Meta:
        verbose_name = _("fase di un risanamento")
        verbose_name_plural = _("fasi di risanamenti")
        ordering = ("case", "number")
        constraints = [models.UniqueConstraint(fields=["case", "number"], name="one_round_per_number")]

    def __str__(self) -> str:
        return _("%(case)s, fase %(number)s") % {"case": self.case, "number": self.number}

    def get_absolute_url(self) -> str:
        return f"{reverse('risanamenti:detail', args=[self.case_id])}?fase={self.number}"

    @property
    def is_current(self) -> bool:
        return self.case.closed_on is None and self.number == self.case.round_number

    @property
    def evaluation(self) -> Evaluation:
        """The evaluation on which the round's acts were issued or, while they are drafts, its campaign's latest."""
        return self.edition.evaluation if self.edition else self.latest_evaluation

    @property
    def latest_evaluation(self) -> Evaluation:
        assert self.campaign.evaluation is not None
        return self.campaign.evaluation

    def standing_order(self) -> Any:
        """The edition whose order now binds, or None. It is an earlier one until its correction is adopted."""
        binding = {"obligations__superseded_on": None, "obligations__revoked_on": None, "obligations__isnull": False}
        return self.editions.filter(**binding).last()

    @property
    def awaits_correction(self) -> bool:
        """Whether an agreement was accepted, or revoked, after the acts were issued."""
        return self.edition is not None and self.edition.proposal_id != self.agreement_id


class EventQuerySet(ChildQuerySet["Event"]):
    parent = "round"

    def visible_to(self, user: Any) -> Self:
        events = super().visible_to(user)
        if not user.is_authenticated or user.is_agency_staff:
            return events
        events = events.exclude(audience=Event.Audience.AGENCY)
        if user.gestore_id:
            return events.filter(models.Q(audience=Event.Audience.ALL) | models.Q(gestore=user.gestore_id))
        return events


class Event(AppendOnly):
    """A line of a case's timeline. Its `audience` says who may read it."""

    class Audience(models.TextChoices):
        ALL = "all", _("Tutte le parti")
        CONCERNED = "concerned", _("Gli enti e il gestore interessato")
        AGENCY = "agency", _("Solo l'agenzia")

    round = models.ForeignKey(Round, models.PROTECT, related_name="events", verbose_name=_("fase"))
    at = models.DateTimeField(_("quando"), default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("utente"))
    text = models.TextField(_("evento"))
    audience = models.CharField(max_length=10, choices=Audience, default=Audience.ALL)
    gestore = models.ForeignKey(Gestore, models.PROTECT, null=True, related_name="+")

    objects = EventQuerySet.as_manager()

    class Meta:
        verbose_name = _("evento di un risanamento")
        verbose_name_plural = _("eventi di risanamenti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.text
