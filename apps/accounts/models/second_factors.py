"""A user's second factor: an authenticator app, and the codes that stand in for it."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models.users import User


class SecondFactor(models.Model):
    """The key that a user's authenticator app shares with the server (RFC 6238).

    It is no `Record`, so that nothing of it enters the trail.
    """

    user = models.OneToOneField(User, models.PROTECT, related_name="second_factor")
    key = models.CharField(max_length=32)  # In base 32.
    last_step = models.PositiveBigIntegerField(default=0)  # Of the last code accepted: a code works once.
    recovery_digests = models.JSONField(default=list)
    failures = models.PositiveSmallIntegerField(default=0)
    failed_at = models.DateTimeField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("secondo fattore")
        verbose_name_plural = _("secondi fattori")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)
