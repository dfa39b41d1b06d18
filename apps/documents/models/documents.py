"""Issued documents. A draft is never stored: it is rendered on request, with a watermark."""

from __future__ import annotations

import re
from typing import Any, Self

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore, User
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly, StoredFile


class Kind(models.TextChoices):
    """The kinds of document that the agency issues. Each kind has its own yearly series of numbers."""

    REPORT = "report", _("Relazione tecnica")
    ORDER = "order", _("Schema di ordinanza")
    MEASUREMENT_REPORT = "measurement-report", _("Rapporto di misura")
    PARERE = "parere", _("Parere")
    RECEIPT = "receipt", _("Ricevuta")
    REQUEST = "request", _("Richiesta di integrazioni")
    ORDER_NOTICE = "order-notice", _("Comunicazione sull'ordinanza")
    WITHDRAWAL = "withdrawal", _("Atto di ritiro")
    PROCEEDINGS = "proceedings", _("Schema di avvio del procedimento")
    CLOSING = "closing", _("Atto di chiusura")


def kind_choices() -> list[tuple[str, Any]]:
    """The kinds as a field's choices. Given as a function, a new kind needs no migration."""
    return Kind.choices


PREFIXES = {
    "report": "RT",
    "order": "SO",
    "measurement-report": "RM",
    "parere": "PA",
    "receipt": "RI",
    "request": "IN",
    "order-notice": "CO",
    "withdrawal": "AR",
    "proceedings": "AV",
    "closing": "AC",
}
AUTOMATIC_KINDS = (Kind.RECEIPT, Kind.REQUEST, Kind.ORDER_NOTICE)
"""They decide nothing, and need no responsabile. But for a request, one gestore's copy is the only one."""


class Counter(models.Model):
    """The last number of a series. It rises in the transaction that stores the document, so it leaves no gap."""

    kind = models.CharField(max_length=20, choices=kind_choices)
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "year"], name="one_counter_per_series")]

    def __str__(self) -> str:
        return f"{self.kind} {self.last}/{self.year}"


class DocumentQuerySet(VisibleQuerySet["Document"]):
    search_fields = ("subject", "number", "year")

    def search(self, text: str) -> Self:
        """The documents that match `text`, which may also be a reference, as in `RT 12/2026` or `12/2026`."""
        if match := re.fullmatch(r"([A-Z]{2})?\s*([0-9]{1,9})/([0-9]{4})", text.strip().upper()):
            kinds = [kind for kind, prefix in PREFIXES.items() if match[1] in (None, prefix)]
            return self.filter(kind__in=kinds, number=match[2], year=match[3])
        return super().search(text)

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(pk__in=Copy.objects.released().filter(gestore=gestore).values("document"))

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(pk__in=Document.comuni.through.objects.filter(comune__in=comuni).values("document"))


class Document(AppendOnly):
    """A numbered act. It is never changed or deleted, only replaced by another that names it."""

    kind = models.CharField(_("tipo"), max_length=20, choices=kind_choices)
    year = models.PositiveSmallIntegerField(_("anno"))
    number = models.PositiveIntegerField(_("numero"))
    subject = models.CharField(_("oggetto"), max_length=500)
    key = models.CharField(max_length=100)  # What it was issued from: the same key is never issued twice.
    issued_at = models.DateTimeField(_("emesso il"))
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("emesso da"))
    comuni = models.ManyToManyField(Comune, related_name="documents", verbose_name=_("comuni"))
    site_id = models.BigIntegerField(_("sito"), null=True, db_index=True)  # The catasto is a layer above this one.
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="replaced_by", verbose_name=_("sostituisce")
    )
    # False if it was issued before copies had neutral labels, and attachments only what is printed.
    is_guarded = models.BooleanField(_("emesso con la tutela dei dati personali"), default=False)

    objects = DocumentQuerySet.as_manager()

    class Meta:
        verbose_name = _("documento")
        verbose_name_plural = _("documenti")
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(fields=["kind", "year", "number"], name="one_document_per_number"),
            models.UniqueConstraint(fields=["kind", "key"], name="one_document_per_key"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}"

    def get_absolute_url(self) -> str:
        return reverse("documents:detail", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"{PREFIXES[self.kind]} {self.number}/{self.year}"

    def copy_for(self, user: Any) -> Copy | None:
        """The file that this user gets: a gestore's own copy, else the whole document."""
        return Copy.objects.visible_to(user).filter(document=self).order_by("pk").first()


class AdoptedOrder(AppendOnly):
    """The mark that an authority has adopted an order, whose copies may then reach the gestori."""

    order = models.OneToOneField(Document, models.PROTECT, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.order)


class CopyQuerySet(VisibleQuerySet["Copy"]):
    def for_gestore(self, gestore: Gestore) -> Self:
        latest = Disclosure.objects.filter(copy=models.OuterRef("pk")).order_by("-pk").values("extent")[:1]
        extent = Coalesce(models.Subquery(latest), models.Value(Disclosure.Extent.COPY))
        return self.released().filter(gestore=gestore).alias(extent=extent).exclude(extent=Disclosure.Extent.NOTHING)

    def released(self) -> Self:
        """The copies that may reach a gestore. Until an authority adopts it, an order is that authority's draft."""
        return self.filter(
            ~models.Q(document__kind=Kind.ORDER) | models.Q(document__in=AdoptedOrder.objects.values("order"))
        )

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        whole = models.Q(gestore=None) | models.Q(document__kind=Kind.RECEIPT)
        return self.filter(whole, document__in=Document.objects.for_territory(comuni))


class Copy(AppendOnly, StoredFile):
    """One PDF of a document: the whole of it, or what one gestore may see. A receipt has only its gestore's."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="copies")
    gestore = models.ForeignKey(Gestore, models.PROTECT, null=True, related_name="+")
    code = models.CharField(_("codice di verifica"), max_length=20, unique=True)

    objects = CopyQuerySet.as_manager()

    class Meta:
        verbose_name = _("copia")
        verbose_name_plural = _("copie di documenti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.filename


class Disclosure(AppendOnly):
    """The agency's decision on how much a gestore gets of a document. The latest holds; with none, it gets its copy."""

    class Extent(models.TextChoices):
        COPY = "copy", _("La sua copia")
        PLACES = "places", _("La sua copia, e indirizzi e coordinate dei luoghi")
        NOTHING = "nothing", _("Solo l'estratto: la copia non si scarica più")

    copy = models.ForeignKey(Copy, models.PROTECT, related_name="disclosures")
    extent = models.CharField(_("che cosa può avere il gestore"), max_length=10, choices=Extent)
    reason = models.TextField(_("motivo"), max_length=2000)
    decided_at = models.DateTimeField(_("deciso il"), default=timezone.now)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("deciso da"))

    class Meta:
        verbose_name = _("decisione sull'accesso")
        verbose_name_plural = _("decisioni sull'accesso")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.get_extent_display()
