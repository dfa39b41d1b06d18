"""What is remembered about the agency's mail accounts between one round and the next."""

from __future__ import annotations

from datetime import datetime

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet


class MailAccountQuerySet(VisibleQuerySet["MailAccount"]):
    def in_use(self, purpose: str) -> MailAccount:
        """The account as it is set now. Other settings start afresh, so a new password is tried."""
        key = settings_key(purpose)
        account, _created = self.get_or_create(purpose=purpose, defaults={"settings_key": key})
        if account.settings_key != key:
            account = MailAccount(pk=account.pk, purpose=purpose, settings_key=key)
            account.save()
        return account

    def faulty(self) -> list[MailAccount]:
        """The accounts that failed, with the settings that are still in force."""
        if not (settings.EMAIL_URL or settings.MAILBOX):
            return []
        return [each for each in self.exclude(fault="") if each.settings_key == settings_key(each.purpose)]


def settings_key(purpose: str) -> str:
    """A mark that changes with the account's settings, and from which its password cannot be guessed."""
    sending = (settings.EMAIL_URL, settings.DEFAULT_FROM_EMAIL)
    chosen = sending if purpose == MailAccount.Purpose.SENDING else settings.MAILBOX and tuple(settings.MAILBOX)
    return salted_hmac("mail account", repr(chosen), algorithm="sha256").hexdigest()


class MailAccount(models.Model):
    """The state of the account that sends mail, or of the one that receives the PEC receipts.

    A provider locks a mailbox after a few wrong passwords, so a refused login stops the account, and not one message.
    """

    class Purpose(models.TextChoices):
        """What an account is used for."""

        SENDING = "sending", _("Invio della posta")
        RECEIPTS = "receipts", _("Lettura delle ricevute PEC")

    purpose = models.CharField(_("uso"), max_length=10, choices=Purpose, unique=True)
    settings_key = models.CharField(max_length=64)
    fault = models.CharField(_("ultimo errore"), max_length=500, blank=True)
    stopped = models.BooleanField(_("sospeso"), default=False)
    resume_at = models.DateTimeField(_("riprende il"), null=True, blank=True)  # With none, it waits for a person.
    uid_validity = models.PositiveBigIntegerField(default=0)
    last_uid = models.PositiveBigIntegerField(default=0)

    objects = MailAccountQuerySet.as_manager()

    class Meta:
        verbose_name = _("casella di posta")
        verbose_name_plural = _("caselle di posta")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.get_purpose_display()

    @property
    def may_log_in(self) -> bool:
        return not self.stopped or (self.resume_at is not None and self.resume_at <= timezone.now())

    def note(self, fault: str = "", *, stopped: bool = False, resume_at: datetime | None = None) -> None:
        """Record how the last login went. With no arguments, that it went well."""
        if (self.fault, self.stopped, self.resume_at) != (fault, stopped, resume_at):
            self.fault, self.stopped, self.resume_at = fault, stopped, resume_at
            self.save(update_fields=["fault", "stopped", "resume_at"])
