"""ARPA's parere: the technician's working text, and each one that was issued."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.campaigns.models import Campaign, Evaluation
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record
from apps.documents.models import Document
from apps.documents.models.wording import AgencyWording
from apps.dossiers.models.dossiers import OUTCOME_TONES, Dossier, ParereOutcome
from apps.dossiers.models.versions import Version
from apps.dossiers.rules.parere_wording import PHRASEBOOK
from apps.forecasts.models import Forecast

MAX_PROSE_CHARS = 10_000
PROSE = ("premise", "assessment", "conclusion")


class ParereDraftQuerySet(VisibleQuerySet["ParereDraft"]):
    pass


class ParereDraft(Record):
    """The working text of a dossier's parere.

    It holds only what the technician changed: a part left empty is drafted from the forecast, and follows it.

    `basis` is the forecast, or the prescribed variant, that the technician had in view when last saving. `passed`
    is what it decided when it went to the responsabile, and `returned` what has changed since, if that sent it back.
    `waived` holds the keys of the impianto's restrictions from which the parere departs.
    """

    class Stance(models.TextChoices):
        FAVOURABLE = "favourable", _("Favorevole, con le eventuali prescrizioni")
        NEGATIVE = "negative", _("Negativo")

    dossier = models.OneToOneField(Dossier, models.PROTECT, editable=False, related_name="parere_draft")
    basis = models.ForeignKey(Forecast, models.PROTECT, null=True, editable=False, related_name="+")
    stance = models.CharField(_("esito"), max_length=10, choices=Stance, blank=True)
    premise = models.TextField(_("premessa"), max_length=MAX_PROSE_CHARS, blank=True)
    assessment = models.TextField(_("valutazione"), max_length=MAX_PROSE_CHARS, blank=True)
    conclusion = models.TextField(_("conclusioni"), max_length=MAX_PROSE_CHARS, blank=True)
    further_prescriptions = models.TextField(
        _("altre prescrizioni"),
        max_length=MAX_PROSE_CHARS,
        blank=True,
        help_text=_(
            "Una per riga. Potenze, tilt, azimut e posizioni si prescrivono con una variante della previsione."
        ),
    )
    campaign = models.ForeignKey(
        Campaign,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("misure che prevalgono sulla previsione"),
    )
    correction_reason = models.TextField(_("motivo della rettifica"), max_length=2000, blank=True)
    ready = models.BooleanField(_("pronto per l'emissione"), default=False)
    passed = models.JSONField(_("esito e prescrizioni al passaggio"), default=dict, blank=True, editable=False)
    returned = models.JSONField(_("perché è tornato al tecnico"), default=list, blank=True, editable=False)
    waived = models.JSONField(_("vincoli da superare"), default=list, blank=True)
    waiver_reason = models.TextField(
        _("motivo per superare i vincoli"), max_length=2000, blank=True, help_text=_("È riportato nel parere.")
    )

    objects = ParereDraftQuerySet.as_manager()

    class Meta:
        verbose_name = _("bozza di parere")
        verbose_name_plural = _("bozze di parere")

    def __str__(self) -> str:
        return _("Bozza del parere sull'istanza n. %s") % self.dossier.reference

    def get_absolute_url(self) -> str:
        return reverse("dossiers:parere", args=[self.dossier_id])

    @property
    def is_open(self) -> bool:
        """Whether a parere, or the correction of one, is being written."""
        wanted = not self.dossier.outcome or bool(self.correction_reason)
        return wanted and self.dossier.state in Dossier.OPEN_TO_PARERE

    @property
    def is_edited(self) -> bool:
        return any(getattr(self, name) for name in (*PROSE, "stance", "further_prescriptions"))


class ParereQuerySet(ChildQuerySet["Parere"]):
    parent = "dossier"
    search_fields = ("dossier__reference", "dossier__name", "dossier__gestore__name", "dossier__comune__name")


class Parere(AppendOnly):
    """An issued parere, tied to the version and the forecast on which it rests.

    It is never changed: a correction is another one. `forecast` is of the configuration as filed, and `variant` the one
    prescribed in its place.
    """

    dossier = models.ForeignKey(Dossier, models.PROTECT, related_name="pareri", verbose_name=_("istanza"))
    filed = models.ForeignKey(Version, models.PROTECT, related_name="+")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+", verbose_name=_("documento"))
    outcome = models.CharField(_("esito"), max_length=15, choices=ParereOutcome)
    prescriptions = models.JSONField(_("prescrizioni"), default=list)
    forecast = models.ForeignKey(Forecast, models.PROTECT, related_name="+")
    variant = models.ForeignKey(Forecast, models.PROTECT, null=True, related_name="+")
    measurement = models.ForeignKey(Evaluation, models.PROTECT, null=True, related_name="+")

    objects = ParereQuerySet.as_manager()

    class Meta:
        verbose_name = _("parere")
        verbose_name_plural = _("pareri")
        ordering = ("pk",)

    def __str__(self) -> str:
        return str(self.document)

    def get_absolute_url(self) -> str:
        return self.dossier.get_absolute_url()

    @property
    def badge(self) -> Badge:
        return Badge(self.get_outcome_display(), OUTCOME_TONES[self.outcome])


class ParereWordingQuerySet(VisibleQuerySet["ParereWording"]):
    pass


class ParereWording(AgencyWording):
    """The agency's own legal preamble for the parere."""

    phrasebook = PHRASEBOOK

    objects = ParereWordingQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = _("testi del parere")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_parere_wording")]

    def __str__(self) -> str:
        return str(_("Testi del parere"))
