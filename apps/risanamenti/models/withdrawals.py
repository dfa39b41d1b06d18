"""How an edition's acts end: the agency withdraws its own, and only an authority revokes its order."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import ChildQuerySet
from apps.common.models import AppendOnly, StoredFile
from apps.documents.models import Document
from apps.formats.values.dates import format_date
from apps.risanamenti.models.editions import Adoption, Edition


class WithdrawalQuerySet(ChildQuerySet["Withdrawal"]):
    parent = "edition"


class Withdrawal(AppendOnly):
    """The agency's numbered act against an edition.

    It withdraws a report and a schema that nobody has adopted. Of an adopted order it can only propose the revocation.
    """

    edition = models.OneToOneField(Edition, models.PROTECT, related_name="withdrawal", verbose_name=_("atti"))
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", verbose_name=_("atto di ritiro"))
    reason = models.TextField(_("motivo"))

    objects = WithdrawalQuerySet.as_manager()

    class Meta:
        verbose_name = _("ritiro di atti")
        verbose_name_plural = _("ritiri di atti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return str(self.document)


class RevocationQuerySet(ChildQuerySet["Revocation"]):
    parent = "adoption"


class Revocation(AppendOnly, StoredFile):
    """The act with which an authority revoked the order that it had adopted. The stored file is its signed copy."""

    adoption = models.OneToOneField(Adoption, models.PROTECT, related_name="revocation", verbose_name=_("ordinanza"))
    number = models.CharField(_("numero"), max_length=40)
    day = models.DateField(_("data"))
    recorded_at = models.DateTimeField(_("registrata il"), default=timezone.now)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("registrata da"))

    objects = RevocationQuerySet.as_manager()

    class Meta:
        verbose_name = _("revoca di un'ordinanza")
        verbose_name_plural = _("revoche di ordinanze")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.adoption}: revocata con l'atto n. {self.number} del {format_date(self.day)}"
