"""What became of a document after its issue. Its file never changes, so this is said beside it."""

from collections.abc import Iterable

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.common.models import AppendOnly
from apps.documents.models.documents import Document
from apps.formats.values.dates import format_date


class Annotation(AppendOnly):
    """A later act that bears on a document. The public may read it, so it names no place and nobody.

    `reference` and `day` are that act's number and date.
    """

    class Fate(models.TextChoices):
        ADOPTED = "adopted", _("Ordinanza adottata")
        REVOCATION_PROPOSED = "revocation-proposed", _("Revoca proposta")
        WITHDRAWN = "withdrawn", _("Ritirato")
        REVOKED = "revoked", _("Ordinanza revocata")

    VOIDING = (Fate.WITHDRAWN, Fate.REVOKED)

    document = models.ForeignKey(Document, models.PROTECT, related_name="annotations")
    fate = models.CharField(_("esito"), max_length=20, choices=Fate)
    reference = models.CharField(_("numero dell'atto"), max_length=40)
    day = models.DateField(_("data dell'atto"))
    term_days = models.PositiveSmallIntegerField(_("termine adottato (giorni)"), null=True)

    class Meta:
        verbose_name = _("annotazione")
        verbose_name_plural = _("annotazioni")
        ordering = ("pk",)

    def __str__(self) -> str:
        texts: dict[str, str] = {
            self.Fate.ADOPTED: gettext(
                "L'autorità ha adottato l'ordinanza n. %(reference)s del %(day)s. Il termine che vale è il suo: "
                "%(term)s giorni dalla notifica."
            ),
            self.Fate.REVOCATION_PROPOSED: gettext(
                "Con l'atto %(reference)s del %(day)s l'agenzia ha proposto di revocare l'ordinanza, che resta in "
                "vigore finché l'autorità non la revoca."
            ),
            self.Fate.WITHDRAWN: gettext(
                "L'agenzia lo ha ritirato con l'atto %(reference)s del %(day)s: non ha più effetto."
            ),
            self.Fate.REVOKED: gettext(
                "L'autorità ha revocato l'ordinanza con l'atto n. %(reference)s del %(day)s: non ha più effetto."
            ),
        }
        return texts[self.fate] % {"reference": self.reference, "day": format_date(self.day), "term": self.term_days}

    @property
    def voids(self) -> bool:
        return self.fate in self.VOIDING


def still_true(annotations: Iterable[Annotation]) -> list[Annotation]:
    """Of one document's annotations, the one that voids it, or else the latest of each kind."""
    latest = list({each.fate: each for each in annotations}.values())
    return [each for each in latest if each.voids] or latest
