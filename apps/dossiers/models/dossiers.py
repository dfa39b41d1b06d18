"""A filed dossier: its state, its terms, and what happened to it."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Body, Comune, Gestore, User
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.catasto.models import Configuration, Impianto
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record
from apps.documents.models import Document
from apps.dossiers.rules.deadlines import Deadlines
from apps.dossiers.rules.procedures import ROUTES, Procedure, Route

if TYPE_CHECKING:
    from apps.dossiers.models.versions import Version


class ParereOutcome(models.TextChoices):
    """How a parere concludes."""

    FAVOURABLE = "favourable", _("Favorevole")
    PRESCRIPTIONS = "prescriptions", _("Favorevole con prescrizioni")
    NEGATIVE = "negative", _("Negativo")


OUTCOME_TONES = {"favourable": "ok", "prescriptions": "warning", "negative": "bad"}


class DossierQuerySet(VisibleQuerySet["Dossier"]):
    search_fields = ("reference", "name", "impianto__code", "gestore__name", "comune__name")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(gestore=gestore)

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(comune__in=comuni)

    def by_urgency(self) -> Self:
        """The dossiers by urgency.

        First come those that wait for a parere, by its term and with the paused ones last; then all others, latest
        first.
        """
        waiting = models.Q(state__in=Dossier.AWAITING_PARERE)
        due = models.Case(models.When(waiting, then="parere_due"))
        rank = models.Case(models.When(waiting, then=0), default=1)
        age = models.Case(
            models.When(waiting, then="pk"), default=-models.F("pk"), output_field=models.BigIntegerField()
        )
        return self.order_by(rank, due.asc(nulls_last=True), age)


class Dossier(Record):
    """A gestore's filed request to install or change an impianto, followed from its filing to the impianto's end.

    It keeps the terms that the agency had on the day of filing. `configuration` is what the catasto holds for it.
    The Comune's terms run from `filed_on`, whose column is `submitted_on`, and ARPA's from `received_on`.
    """

    class Kind(models.TextChoices):
        NEW = "new", _("Nuovo impianto")
        CHANGE = "change", _("Modifica di un impianto")

    class State(models.TextChoices):
        SUBMITTED = "submitted", _("Presentata")
        UNDER_REVIEW = "under-review", _("In istruttoria")
        DOCUMENTS_REQUESTED = "documents-requested", _("Integrazioni richieste")
        RESUBMITTED = "resubmitted", _("Integrata")
        FAVOURABLE = "favourable", _("Parere favorevole")
        PRESCRIPTIONS = "prescriptions", _("Parere con prescrizioni")
        NEGATIVE = "negative", _("Parere negativo")
        AUTHORISED = "authorised", _("Autorizzata")
        TACIT_CONSENT = "tacit-consent", _("Silenzio assenso")
        EFFECTIVE = "effective", _("Efficace")
        REFUSED = "refused", _("Respinta dal Comune")
        ACTIVE = "active", _("Impianto attivato")
        SUPERSEDED = "superseded", _("Superata da una modifica")
        DECOMMISSIONED = "decommissioned", _("Impianto dismesso")
        WITHDRAWN = "withdrawn", _("Ritirata")
        LAPSED = "lapsed", _("Decaduta")

    WITH_ARPA = (State.SUBMITTED, State.UNDER_REVIEW, State.RESUBMITTED)
    AWAITING_PARERE = (*WITH_ARPA, State.DOCUMENTS_REQUESTED)
    APPROVED = (State.FAVOURABLE, State.PRESCRIPTIONS)
    WITH_COMUNE = (*APPROVED, State.NEGATIVE)
    UNDECIDED = (*AWAITING_PARERE, *WITH_COMUNE)
    GRANTED = (State.AUTHORISED, State.TACIT_CONSENT, State.EFFECTIVE)
    LIVE = (*AWAITING_PARERE, *APPROVED, *GRANTED)
    """Those that may still put a configuration on air. An impianto has one at most."""
    OPEN_TO_PARERE = (*UNDECIDED, *GRANTED, State.ACTIVE)

    TONES = {
        **dict.fromkeys(WITH_ARPA, "info"),
        **dict.fromkeys((State.DOCUMENTS_REQUESTED, State.PRESCRIPTIONS), "warning"),
        **dict.fromkeys((State.FAVOURABLE, *GRANTED, State.ACTIVE), "ok"),
        **dict.fromkeys((State.NEGATIVE, State.REFUSED), "bad"),
    }

    reference = models.CharField(_("numero"), max_length=30, blank=True)
    kind = models.CharField(_("tipo"), max_length=10, choices=Kind)
    procedure = models.CharField(_("procedimento"), max_length=20, choices=Procedure, default=Procedure.ISTANZA)
    name = models.CharField(_("impianto"), max_length=200)
    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="dossiers", verbose_name=_("gestore"))
    comune = models.ForeignKey(Comune, models.PROTECT, related_name="dossiers", verbose_name=_("comune"))
    impianto = models.ForeignKey(Impianto, models.PROTECT, related_name="dossiers", verbose_name=_("impianto"))
    configuration = models.OneToOneField(
        Configuration, models.PROTECT, related_name="dossier", verbose_name=_("configurazione")
    )
    state = models.CharField(_("stato"), max_length=20, choices=State, default=State.SUBMITTED, db_index=True)
    assignee = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("in carico a")
    )

    submitted_on = models.DateField(_("presentata il"))
    received_on = models.DateField(_("ricevuta dall'agenzia il"), blank=True)
    request_days = models.PositiveSmallIntegerField(_("giorni per chiedere integrazioni"))
    parere_days = models.PositiveSmallIntegerField(_("giorni per il parere"))
    tacit_consent_days = models.PositiveSmallIntegerField(_("giorni per il silenzio assenso"))
    request_pauses_term = models.BooleanField(_("la richiesta di integrazioni sospende i termini"))
    requested_on = models.DateField(_("integrazioni richieste il"), null=True, blank=True)
    request_text = models.TextField(_("integrazioni richieste"), max_length=5000, blank=True)
    resubmitted_on = models.DateField(_("integrata il"), null=True, blank=True)
    parere_due = models.DateField(_("termine per il parere"), null=True, blank=True)
    decision_due = models.DateField(_("termine per il diniego"), null=True, blank=True)

    outcome = models.CharField(_("parere"), max_length=15, choices=ParereOutcome, blank=True)  # of the latest
    parere_on = models.DateField(_("parere emesso il"), null=True, blank=True)  # of the first
    days_taken = models.PositiveIntegerField(_("giorni impiegati per il parere"), null=True, blank=True)
    had_negative_parere = models.BooleanField(_("ha avuto un parere negativo"), default=False)
    contradicted_on = models.DateField(_("parere contraddetto dai fatti dal"), null=True, blank=True)
    decided_on = models.DateField(_("decisa il"), null=True, blank=True)
    decision_reference = models.CharField(_("provvedimento"), max_length=200, blank=True)
    activated_on = models.DateField(_("attivato il"), null=True, blank=True)
    closed_on = models.DateField(_("chiusa il"), null=True, blank=True)

    objects = DossierQuerySet.as_manager()

    class Meta:
        verbose_name = _("istanza")
        verbose_name_plural = _("istanze")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"{self.route.noun} n. {self.reference}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.received_on = self.received_on or self.submitted_on
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("dossiers:detail", args=[self.pk])

    @property
    def route(self) -> Route:
        return ROUTES[self.procedure]

    @property
    def filed_on(self) -> date:
        """The day of filing with the Comune."""
        return self.submitted_on

    @filed_on.setter
    def filed_on(self, day: date) -> None:
        self.submitted_on = day

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), self.TONES.get(self.State(self.state), "neutral"))

    @property
    def terms(self) -> Deadlines:
        days = (self.request_days, self.parere_days, self.tacit_consent_days)
        return Deadlines(self.submitted_on, *days, self.request_pauses_term, self.requested_on, self.resubmitted_on)

    def latest_version(self) -> Version:
        return self.versions.latest("number")

    def consent_is_due(self, day: date) -> bool:
        """Whether by `day` the term has passed with no refusal and no negative parere."""
        return self.state in self.UNDECIDED and self.decision_due is not None and day > self.decision_due


class StepQuerySet(ChildQuerySet["Step"]):
    parent = "dossier"


class Step(AppendOnly):
    """A line of the timeline, which all who see the dossier read. `author` is the organisation that acted."""

    dossier = models.ForeignKey(Dossier, models.PROTECT, related_name="steps")
    at = models.DateTimeField(_("quando"), default=timezone.now)
    author = models.CharField(_("chi"), max_length=200, blank=True)
    title = models.CharField(_("passaggio"), max_length=200)
    note = models.TextField(_("nota"), blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    objects = StepQuerySet.as_manager()

    class Meta:
        verbose_name = _("passaggio di un'istanza")
        verbose_name_plural = _("passaggi di un'istanza")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.title


class OpinionQuerySet(ChildQuerySet["Opinion"]):
    parent = "dossier"


class Opinion(AppendOnly):
    """An ASL's advice on sensitive receptors (linee guida, §5). It binds nobody, and the parere quotes it."""

    class Stance(models.TextChoices):
        NO_REMARKS = "no-remarks", _("Nessuna osservazione")
        REMARKS = "remarks", _("Con osservazioni")
        CONTRARY = "contrary", _("Contraria")

    dossier = models.ForeignKey(Dossier, models.PROTECT, related_name="opinions")
    body = models.ForeignKey(Body, models.PROTECT, related_name="+", verbose_name=_("ASL"))
    at = models.DateTimeField(_("espressa il"), default=timezone.now)
    stance = models.CharField(_("valutazione"), max_length=12, choices=Stance)
    text = models.TextField(_("osservazioni"), max_length=5000, blank=True)

    objects = OpinionQuerySet.as_manager()

    class Meta:
        verbose_name = _("valutazione della ASL")
        verbose_name_plural = _("valutazioni della ASL")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.body}: {self.get_stance_display().lower()}"

    @property
    def badge(self) -> Badge:
        return Badge(self.get_stance_display(), {"no-remarks": "ok", "remarks": "warning"}.get(self.stance, "bad"))
