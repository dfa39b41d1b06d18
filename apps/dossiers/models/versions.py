"""What a gestore filed, frozen."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.catasto.models import Configuration, Receptor
from apps.catasto.models.patterns import RadioSpecField
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record
from apps.documents.models import Document
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents
from apps.dossiers.models.dossiers import Dossier


class VersionQuerySet(ChildQuerySet["Version"]):
    parent = "dossier"


class Version(AppendOnly, Contents):
    """One submission of a dossier, frozen so that what was filed is never overwritten.

    `configuration` is the one that it proposed. `warnings` are those that its author was shown, and `unmet` the
    conditions of its kind that it fails. A change keeps in `before` the radio data that it replaces, at the power
    allowed that day. One that is `transcribed` came by PEC, and `submitted_by` is who typed it.
    """

    dossier = models.ForeignKey(Dossier, models.PROTECT, related_name="versions")
    number = models.PositiveSmallIntegerField(_("versione"))
    submitted_at = models.DateTimeField(_("presentata il"))
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    configuration = models.OneToOneField(Configuration, models.PROTECT, related_name="+")
    shared_system = models.CharField(_("n-plexing con"), max_length=450, blank=True)
    warnings = models.JSONField(_("avvertenze"), default=list)
    receipt = models.OneToOneField(Document, models.PROTECT, related_name="+", verbose_name=_("ricevuta"))
    transcribed = models.BooleanField(_("trascritta dall'agenzia"), default=False)
    unmet = models.JSONField(_("condizioni che non ricorrono"), default=list)
    before = RadioSpecField(_("dati radioelettrici precedenti"))

    objects = VersionQuerySet.as_manager()

    class Meta:
        verbose_name = _("versione di un'istanza")
        verbose_name_plural = _("versioni di un'istanza")
        ordering = ("dossier_id", "number")
        constraints = [models.UniqueConstraint(fields=["dossier", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return _("%(dossier)s, versione %(number)s") % {"dossier": self.dossier, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("dossiers:version", args=[self.dossier_id, self.number])

    @property
    def before_spec(self) -> RadioSpec | None:
        return RadioSpec.from_json(self.before) if self.before else None

    @property
    def lists_places(self) -> bool:
        """Whether it says where the homes are, or that there are none."""
        return self.no_places or self.places.exists()


class DeclaredPlaceQuerySet(ChildQuerySet["DeclaredPlace"]):
    parent = "filed_in"


class DeclaredPlace(Record, PlaceContents):
    """A home or a public place as a version filed it. Only ARPA's review of it ever changes."""

    class Review(models.TextChoices):
        PENDING = "pending", _("Da esaminare")
        ACCEPTED = "accepted", _("Accolto nel catasto")
        SET_ASIDE = "set-aside", _("Non accolto")

    filed_in = models.ForeignKey(Version, models.PROTECT, related_name="places")
    review = models.CharField(_("esame"), max_length=10, choices=Review, default=Review.PENDING)
    receptor = models.ForeignKey(
        Receptor, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("ricettore")
    )

    objects = DeclaredPlaceQuerySet.as_manager()

    class Meta:
        verbose_name = _("luogo dichiarato")
        verbose_name_plural = _("luoghi dichiarati")
        ordering = ("pk",)
        indexes = [models.Index(fields=["latitude", "longitude"], name="declared_place_by_position")]

    @property
    def badge(self) -> Badge:
        return Badge(self.get_review_display(), {"pending": "info", "accepted": "ok"}.get(self.review, "neutral"))


class AttachmentQuerySet(ChildQuerySet["Attachment"]):
    parent = "filed_in"


class Attachment(AppendOnly, AttachmentContents):
    """A file filed with a version of a dossier."""

    filed_in = models.ForeignKey(Version, models.PROTECT, related_name="attachments")

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("allegato")
        verbose_name_plural = _("allegati")
        ordering = ("pk",)

    def get_absolute_url(self) -> str:
        return reverse("dossiers:attachment", args=[self.pk])


class OverrulingQuerySet(VisibleQuerySet["Overruling"]):
    pass


class Overruling(Record):
    """ARPA's reason why a parere may be favourable though its records contradict these declarations of a version.

    It holds for the `contradictions` that it lists, and for no later one.
    """

    filed = models.ForeignKey(Version, models.PROTECT, related_name="overrulings", verbose_name=_("versione"))
    contradictions = models.JSONField(_("incongruenze"))
    reason = models.TextField(_("motivazione"), max_length=2000)
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("autore"))
    at = models.DateTimeField(_("registrata il"), default=timezone.now)

    objects = OverrulingQuerySet.as_manager()

    class Meta:
        verbose_name = _("motivazione sulle incongruenze")
        verbose_name_plural = _("motivazioni sulle incongruenze")
        ordering = ("pk",)

    def __str__(self) -> str:
        return _("Incongruenze di: %s") % self.filed
