"""A filed dossier: its state, its terms, and what happened to it."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce, Least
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
from apps.dossiers.rules.procedures import ROUTES, SCIAS, Effect, Procedure, ProcedureRoute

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

        First come those that wait for a parere, by its term or by an earlier tacit consent, and with the paused ones
        last; then all others, latest first.
        """
        waiting = models.Q(state__in=Dossier.AWAITING_PARERE)
        sooner = Least(Coalesce("parere_due", "decision_due"), Coalesce("decision_due", "parere_due"))
        due = models.Case(
            models.When(waiting & Q(procedure=Procedure.ISTANZA), then=sooner), models.When(waiting, then="parere_due")
        )
        rank = models.Case(models.When(waiting, then=0), default=1)
        age = models.Case(
            models.When(waiting, then="pk"), default=-models.F("pk"), output_field=models.BigIntegerField()
        )
        return self.order_by(rank, due.asc(nulls_last=True), age)

    def waiting_for(self, party: str) -> Self:
        """Those in which it is the turn of `arpa`, the `gestore` or the `comune`. It can be that of two."""
        state, istanza = Dossier.State, Q(procedure=Procedure.ISTANZA)
        owes_comune = Q(state__in=Dossier.UNDECIDED, comune_requested_on__isnull=False, comune_answered_on=None)
        may_reply = Q(state__in=Dossier.UNDECIDED, warned_on__isnull=False, replied_on=None)
        may_activate = Q(state__in=Dossier.GRANTED) | (Q(state__in=Dossier.APPROVED) & ~istanza)
        opposed = Q(state__in=(state.EFFECTIVE, state.ACTIVE), outcome=ParereOutcome.NEGATIVE) & ~istanza
        to_ban = Q(state=state.NEGATIVE, procedure__in=SCIAS) | (opposed & ~Q(procedure=Procedure.TEMPORANEO))
        turns = {
            "arpa": Q(state__in=Dossier.WITH_ARPA),
            "gestore": Q(state=state.DOCUMENTS_REQUESTED) | owes_comune | may_reply | (may_activate & ~opposed),
            "comune": (Q(state__in=Dossier.WITH_COMUNE) & istanza) | to_ban,
        }
        return self.filter(turns[party])

    def unbuilt(self) -> Self:
        """Those whose twelve months have passed with no activation and no word of the works."""
        return self.filter(state__in=Dossier.GRANTED, build_due__lt=timezone.localdate(), built_on=None)


class Dossier(Record):
    """A gestore's filed request to install or change an impianto, followed from its filing to the impianto's end.

    It keeps the terms that the agency had on the day of filing. `configuration` is what the catasto holds for it.
    One that fails a condition of its kind has in `needed_procedure` the kind that its data call for.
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
    needed_procedure = models.CharField(_("procedimento dovuto"), max_length=20, choices=Procedure, blank=True)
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
    request_document = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("richiesta di integrazioni")
    )
    earlier_rules = models.BooleanField(_("termini senza proroga festiva e con una sola sospensione"), default=True)
    local_holiday = models.CharField(_("festa patronale"), max_length=5, blank=True)
    comune_requested_on = models.DateField(_("integrazioni chieste dal Comune il"), null=True, blank=True)
    comune_answered_on = models.DateField(_("integrazioni arrivate al Comune il"), null=True, blank=True)
    dissent_on = models.DateField(_("dissenso espresso il"), null=True, blank=True)
    dissent_by = models.CharField(_("dissenso espresso da"), max_length=200, blank=True)
    warning_pauses_term = models.BooleanField(_("il preavviso di diniego sospende il termine"), default=False)
    warned_on = models.DateField(_("preavviso di diniego del"), null=True, blank=True)
    replied_on = models.DateField(_("osservazioni presentate il"), null=True, blank=True)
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
    activation_notified_on = models.DateField(_("attivazione comunicata il"), null=True, blank=True)
    build_due = models.DateField(_("termine per le opere"), null=True, blank=True)
    works_flagged_on = models.DateField(_("dodici mesi segnalati il"), null=True, blank=True)
    built_on = models.DateField(_("opere realizzate il"), null=True, blank=True)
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
    def route(self) -> ProcedureRoute:
        return ROUTES[self.procedure]

    @property
    def needed_route(self) -> ProcedureRoute | None:
        return ROUTES.get(self.needed_procedure)

    @property
    def is_opposed(self) -> bool:
        """Whether a negative parere stands against a filing that needs no authorisation."""
        return self.outcome == ParereOutcome.NEGATIVE and self.route.effect is not Effect.BY_CONSENT

    @property
    def filed_on(self) -> date:
        """The day of filing with the Comune."""
        return self.submitted_on

    @filed_on.setter
    def filed_on(self, day: date) -> None:
        self.submitted_on = day

    @property
    def badge(self) -> Badge:
        if self.is_opposed and self.state == self.State.EFFECTIVE:
            return Badge(self.State.NEGATIVE.label, "bad")
        return Badge(self.get_state_display(), self.TONES.get(self.State(self.state), "neutral"))

    @property
    def terms(self) -> Deadlines:
        return Deadlines(
            self.submitted_on,
            self.request_days,
            self.parere_days,
            self.tacit_consent_days,
            self.request_pauses_term,
            self.requested_on,
            self.resubmitted_on,
            earlier_rules=self.earlier_rules,
            received_on=self.received_on,
            local_holiday=self.local_holiday,
            comune_requested_on=self.comune_requested_on,
            comune_answered_on=self.comune_answered_on,
            warned_on=self.warned_on,
            replied_on=self.replied_on,
            warning_pauses=self.warning_pauses_term,
        )

    @property
    def request_due(self) -> date | None:
        """The last day for ARPA's request for documents, in a kind that has one."""
        return self.terms.request_due if self.request_days else None

    @property
    def awaits_comune_documents(self) -> bool:
        return self.state in self.UNDECIDED and bool(self.comune_requested_on) and not self.comune_answered_on

    @property
    def parere_is_late(self) -> bool:
        """Whether the first parere came after its term."""
        return bool(self.parere_on and self.parere_due and self.parere_on > self.parere_due)

    @property
    def silence_due(self) -> date | None:
        """The day after which silence lets the configuration go on air; None during a pause, or if it never will."""
        if self.route.effect is Effect.BY_CONSENT:
            return self.decision_due
        if self.needed_procedure and self.state not in self.APPROVED:
            return None
        arpa_due = self.parere_due or (self.parere_on if self.state in self.APPROVED else None)
        if arpa_due is None or self.state == self.State.NEGATIVE:
            return None
        return max(arpa_due, self.decision_due or arpa_due)

    def latest_version(self) -> Version:
        return self.versions.latest("number")

    def consent_is_due(self, day: date) -> bool:
        """Whether by `day` the terms have passed with no refusal and no negative parere. A notice has none."""
        if self.state not in self.UNDECIDED:
            return False
        return self.route.is_notice or (self.silence_due is not None and day > self.silence_due)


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
    text_for_gestore = models.TextField(_("osservazioni, come le legge il gestore"), blank=True, editable=False)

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
