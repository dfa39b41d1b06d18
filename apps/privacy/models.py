"""The agency's policy, the record of each erasure, what issued files carry, and who logged in or downloaded."""

from __future__ import annotations

from typing import Any, Self

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import M, Record
from apps.common.validators import between
from apps.documents.models import Copy

MAX_TEXT_CHARS = 50_000


class AdministratorQuerySet(VisibleQuerySet[M]):
    """Rows that only an administrator sees."""

    def visible_to(self, user: Any) -> Self:
        return super().visible_to(user) if getattr(user, "role", "") == Role.ADMINISTRATOR else self.none()


def _years(label: Any, help_text: Any) -> models.PositiveSmallIntegerField[int | None, int | None]:
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=between(1, 100), help_text=help_text
    )


class PrivacyPolicyQuerySet(VisibleQuerySet["PrivacyPolicy"]):
    pass


class PrivacyPolicy(Record):
    """How long the agency keeps personal data, and the two texts that it owes the public. There is one row.

    An empty period means for good. Until the row is first saved, nothing is deleted by itself.
    """

    measurements_years = _years(
        _("campagne, misure storiche e centraline (anni)"), _("Dal giorno delle misure, o dall'ultimo campione.")
    )
    dossiers_years = _years(_("luoghi dichiarati nelle istanze (anni)"), _("Dalla presentazione dell'istanza."))
    users_years = _years(_("utenze disattivate (anni)"), _("Dall'ultimo accesso."))
    accesses_months = models.PositiveSmallIntegerField(
        _("accessi e scaricamenti (mesi)"),
        null=True,
        blank=True,
        validators=between(1, 600),
        help_text=_("Dopo si eliminano da soli."),
    )
    bin_days = models.PositiveSmallIntegerField(
        _("file nel cestino (giorni)"),
        default=30,
        validators=between(7, 3650),
        help_text=_("Fotografie e allegati eliminati, file rifiutati. Dopo si eliminano da soli."),
    )
    notice = models.TextField(
        _("informativa sul trattamento dei dati personali"),
        max_length=MAX_TEXT_CHARS,
        blank=True,
        help_text=_(
            "La legge chiunque. Indica titolare, responsabile della protezione dei dati, finalità, destinatari, "
            "tempi di conservazione e diritti. Basta anche l'indirizzo della pagina dell'agenzia."
        ),
    )
    accessibility_statement = models.TextField(
        _("dichiarazione di accessibilità"),
        max_length=MAX_TEXT_CHARS,
        blank=True,
        help_text=_(
            "La legge chiunque. Scrivi il testo, o l'indirizzo a cui è pubblicata, e come segnalare un difetto."
        ),
    )

    objects = PrivacyPolicyQuerySet.as_manager()

    class Meta:
        verbose_name = _("conservazione e informative")
        verbose_name_plural = _("conservazione e informative")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_privacy_policy")]

    def __str__(self) -> str:
        return str(_("Conservazione e informative"))

    @classmethod
    def current(cls) -> PrivacyPolicy:
        """The policy, with its defaults until an administrator first saves it."""
        return cls.objects.first() or cls(pk=1)


class ErasureQuerySet(AdministratorQuerySet["Erasure"]):
    search_fields = ("protocol_number",)


class Erasure(Record):
    """The record of an erasure. It names records by kind and number, and takes no free text, so it holds no data.

    `done` are the `records` erased so far. `documents` are the issued acts that still carry some of the data, and
    `files` the hashes that wait to leave the disk.
    """

    class Ground(models.TextChoices):
        REQUEST = "request", _("Richiesta dell'interessato")
        EXPIRED = "expired", _("Periodo di conservazione scaduto")
        UNNEEDED = "unneeded", _("Dati non necessari, o registrati per errore")

    requested_at = models.DateTimeField(_("chiesta il"), default=timezone.now, editable=False)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("chiesta da"))
    ground = models.CharField(_("motivo"), max_length=10, choices=Ground)
    protocol_number = models.CharField(
        _("numero di protocollo"),
        max_length=30,
        blank=True,
        validators=[RegexValidator(r"^[0-9/.\- ]+\Z", _("Scrivi solo il numero, come 1234/2026: qui non va un nome."))],
    )
    before_term = models.BooleanField(_("prima della scadenza"), default=False)
    records = models.JSONField(_("schede"))
    done = models.JSONField(default=list, editable=False)
    documents = models.JSONField(_("atti che restano"), default=list, editable=False)
    files = models.JSONField(default=list, editable=False)
    text_count = models.PositiveIntegerField(_("testi cancellati"), default=0, editable=False)
    file_count = models.PositiveIntegerField(_("file cancellati"), default=0, editable=False)
    copy_count = models.PositiveIntegerField(_("copie corrette"), default=0, editable=False)
    ended_at = models.DateTimeField(_("conclusa il"), null=True, editable=False)

    objects = ErasureQuerySet.as_manager()

    class Meta:
        verbose_name = _("cancellazione di dati personali")
        verbose_name_plural = _("cancellazioni di dati personali")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Cancellazione n. %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("privacy:erasure", args=[self.pk])

    @property
    def badge(self) -> Badge:
        if self.ended_at is None:
            return Badge(_("Non conclusa"), "warning")
        return Badge(_("Conclusa, con file nel cestino"), "info") if self.files else Badge(_("Conclusa"), "ok")


class FileReviewQuerySet(VisibleQuerySet["FileReview"]):
    search_fields = ("copy__document__subject", "copy__filename")


class FileReview(models.Model):
    """What one issued PDF was found to carry, as fields of records and never as their text.

    Each entry of `found` has a `record`, a `field`, and whether it is `printed` or only in the attachment. The file
    `carries` data if some concerns a private place or a complaint. It is `hidden` if its pages do not show it, and
    `overshared` if it is a gestore's copy and the field is not for gestori.
    """

    copy = models.OneToOneField(Copy, models.PROTECT, related_name="+", verbose_name=_("file"))
    found = models.JSONField(default=list)
    carries = models.BooleanField(_("contiene dati personali"), default=False)
    hidden = models.BooleanField(_("solo nell'allegato"), default=False)
    overshared = models.BooleanField(_("in mano a un gestore"), default=False)
    unreadable = models.BooleanField(_("non leggibile"), default=False)

    objects = FileReviewQuerySet.as_manager()

    class Meta:
        verbose_name = _("esame di un file emesso")
        verbose_name_plural = _("esami dei file emessi")
        ordering = ("-copy_id",)

    def __str__(self) -> str:
        return str(self.copy)


class AccessQuerySet(AdministratorQuerySet["Access"]):
    search_fields = ("user__name", "what", "address")


class Access(models.Model):
    """A login, a download, or a search for a person. It is kept apart from the trail, since it expires."""

    class Kind(models.TextChoices):
        LOGIN = "login", _("Accesso")
        FAILED_LOGIN = "failed-login", _("Accesso non riuscito")
        DOWNLOAD = "download", _("Scaricamento")
        SEARCH = "search", _("Ricerca di dati personali")

    at = models.DateTimeField(_("quando"), default=timezone.now, db_index=True)
    kind = models.CharField(_("tipo"), max_length=12, choices=Kind)
    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("utente"))
    address = models.CharField(_("indirizzo IP"), max_length=64, blank=True)
    what = models.CharField(_("che cosa"), max_length=200, blank=True)
    path = models.CharField(_("pagina"), max_length=200, blank=True)

    objects = AccessQuerySet.as_manager()

    class Meta:
        verbose_name = _("accesso")
        verbose_name_plural = _("accessi e scaricamenti")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.get_kind_display()
