"""The outbox: what the agency sends, how far each message has come, and the receipts that prove it."""

from __future__ import annotations

from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Body, Comune, Gestore, User
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record, StoredFile
from apps.documents.models.documents import Copy, Document

Recipient = Gestore | Body | Comune

OVERDUE = timedelta(minutes=15)


class MessageQuerySet(VisibleQuerySet["Message"]):
    """Queries on the outbox, which is the agency's own: outsiders see none of it."""

    search_fields = ("subject", "recipient_name", "address", "protocol_number")

    def of(self, document: Document) -> Self:
        return self.filter(copy__document=document)

    def to(self, recipient: Recipient) -> Self:
        """The messages addressed to `recipient`.

        A comune and the body of kind Comune that governs it are one recipient.
        """
        if isinstance(recipient, Gestore):
            return self.filter(copy__gestore=recipient)
        if isinstance(recipient, Comune):
            governing = recipient.bodies.filter(kind=Body.Kind.COMUNE)
            return self.filter(models.Q(comune=recipient) | models.Q(body__in=governing))
        if recipient.kind == Body.Kind.COMUNE:
            return self.filter(models.Q(body=recipient) | models.Q(comune__in=recipient.comuni.all()))
        return self.filter(body=recipient)

    def sent(self) -> Self:
        """The messages that the mail server accepted and that did not come back, or that went by other means."""
        return self.filter(state__in=Message.SENT)

    def troubled(self) -> Self:
        """The messages that someone should look at: unsent, taken up by no sender, or with a receipt that warns."""
        overdue = models.Q(due_at__lt=timezone.now() - OVERDUE)
        failing = models.Q(state__in=Message.PENDING) & (overdue | ~models.Q(error=""))
        warned = models.Q(state__in=Message.SENT) & ~models.Q(error="")
        return self.filter(failing | warned | models.Q(state__in=(Message.State.FAILED, Message.State.RETURNED)))


class Message(Record):
    """One message to one address. With a `copy` it delivers a document; without, it is a notice."""

    class State(models.TextChoices):
        """How far a message has come."""

        QUEUED = "queued", _("In coda")
        SENDING = "sending", _("Invio in corso")
        ACCEPTED = "accepted", _("Inviato")
        NOTIFIED = "notified", _("Notificato")
        IN_FOLDER = "in-folder", _("Non inviato: salvato in una cartella")
        FAILED = "failed", _("Invio non riuscito")
        RETURNED = "returned", _("Non consegnato")
        CANCELLED = "cancelled", _("Annullato")

    PENDING = (State.QUEUED, State.SENDING)
    SENT = (State.ACCEPTED, State.NOTIFIED)
    UNSENT = (State.IN_FOLDER, State.FAILED, State.RETURNED)

    copy = models.ForeignKey(Copy, models.PROTECT, null=True, blank=True, related_name="messages")
    body = models.ForeignKey(Body, models.PROTECT, null=True, blank=True, related_name="+")
    comune = models.ForeignKey(Comune, models.PROTECT, null=True, blank=True, related_name="+")
    recipient_name = models.CharField(_("destinatario"), max_length=200, blank=True)
    address = models.CharField(_("indirizzo"), max_length=254, blank=True)
    subject = models.CharField(_("oggetto"), max_length=300)
    text = models.TextField(_("testo"), blank=True)
    created_at = models.DateTimeField(_("creato il"), default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveSmallIntegerField(_("tentativi"), default=0)
    due_at = models.DateTimeField(_("prossimo tentativo"), default=timezone.now)  # While sending, the claim's end.
    error = models.CharField(_("ultimo errore"), max_length=500, blank=True)
    internet_id = models.CharField("Message-ID", max_length=250, blank=True)
    accepted_at = models.DateTimeField(_("accettato dal server il"), null=True, blank=True)
    is_ordinary = models.BooleanField(_("l'indirizzo non è una casella PEC"), default=False)

    protocol_number = models.CharField(_("numero di protocollo"), max_length=50, blank=True)
    protocol_date = models.DateField(_("data del protocollo"), null=True, blank=True)
    notified_on = models.DateField(_("notificato il"), null=True, blank=True)
    means = models.CharField(_("mezzo"), max_length=200, blank=True)  # Only for one handed over by other means.

    objects = MessageQuerySet.as_manager()

    class Meta:
        verbose_name = _("messaggio")
        verbose_name_plural = _("posta in uscita")
        ordering = ("-pk",)
        indexes = [
            models.Index(fields=["state", "due_at"], name="messages_due"),
            models.Index(fields=["internet_id"], name="messages_internet_id"),
        ]

    def __str__(self) -> str:
        return f"{self.subject} → {self.recipient_name or self.address}"

    def get_absolute_url(self) -> str:
        return reverse("documents:message", args=[self.pk])

    @property
    def recipient(self) -> Recipient | None:
        return self.body or self.comune or (self.copy.gestore if self.copy else None)

    @property
    def badge(self) -> Badge:
        if self.state in self.PENDING and self.due_at < timezone.now() - OVERDUE:
            return Badge(_("Fermo in coda: avvisa l'amministratore"), "bad")
        if self.state in self.PENDING and self.error:
            return Badge(_("Non ancora inviato: si ritenta"), "warning")
        if self.state == self.State.IN_FOLDER:
            return Badge(_("Non inviato"), "warning")
        if self.state == self.State.ACCEPTED and self.is_ordinary:
            return Badge(_("Inviato a una casella non PEC"), "warning")
        if self.has_warning:
            return Badge(_("%s, con una ricevuta da controllare") % self.get_state_display(), "warning")
        tones = {"accepted": "ok", "notified": "ok", "failed": "bad", "returned": "bad"}
        return Badge(self.get_state_display(), tones.get(self.state, "neutral"))

    @property
    def can_retry(self) -> bool:
        """Whether the message can be tried again, or cancelled. One that has left, or is leaving, can be neither."""
        return self.state in (*self.UNSENT, self.State.QUEUED)

    @property
    def has_warning(self) -> bool:
        """Whether it has left, and a receipt says something that nobody has dealt with yet."""
        return self.state in self.SENT and bool(self.error)

    @property
    def takes_receipts(self) -> bool:
        never_left = self.state == self.State.CANCELLED and self.accepted_at is None
        return self.copy_id is not None and self.state not in self.PENDING and not never_left


class ReceiptQuerySet(VisibleQuerySet["Receipt"]):
    pass


class Receipt(AppendOnly, StoredFile):
    """What a PEC provider, the post or a messenger gave as proof."""

    class Kind(models.TextChoices):
        """What a receipt proves."""

        ACCEPTANCE = "acceptance", _("Ricevuta di accettazione")
        DELIVERY = "delivery", _("Ricevuta di avvenuta consegna")
        FAILURE = "failure", _("Avviso di mancata consegna o accettazione")
        OTHER = "other", _("Altro")

    message = models.ForeignKey(Message, models.PROTECT, related_name="receipts")
    kind = models.CharField(_("tipo"), max_length=10, choices=Kind)
    day = models.DateField(_("data"))
    detail = models.CharField(_("dettagli"), max_length=500, blank=True)
    uploaded_at = models.DateTimeField(_("caricata il"), default=timezone.now)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None: from the mailbox.

    objects = ReceiptQuerySet.as_manager()

    class Meta:
        verbose_name = _("ricevuta di invio")
        verbose_name_plural = _("ricevute di invio")
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=["message", "sha256"], name="one_receipt_per_file")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} ({self.filename})"
