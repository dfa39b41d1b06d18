"""Those who log in, and their API tokens."""

from __future__ import annotations

from typing import Any, ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models.organisations import Body, Gestore
from apps.accounts.roles import ARPA, STAFF, TERRITORIAL, Role
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record


class UserQuerySet(VisibleQuerySet["User"]):
    search_fields = ("username", "name", "email")

    def arpa(self) -> Self:
        return self.filter(role__in=ARPA, is_active=True)


class _UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> User:
        return self.get(username__iexact=username)


UserManager = _UserManager.from_queryset(UserQuerySet)


class User(Record, AbstractBaseUser):
    """A person who logs in, with exactly one role.

    A user who leaves is deactivated, never deleted: the audit trail names them.
    """

    username = models.CharField(_("nome utente"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("nome e cognome"), max_length=150, help_text=_("Come deve comparire nei documenti."))
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.CharField(_("ruolo"), max_length=15, choices=Role)
    gestore = models.ForeignKey(
        Gestore, models.PROTECT, null=True, blank=True, related_name="users", verbose_name=_("gestore")
    )
    body = models.ForeignKey(Body, models.PROTECT, null=True, blank=True, related_name="users", verbose_name=_("ente"))
    is_active = models.BooleanField(_("può accedere"), default=True)
    is_demo = models.BooleanField(_("utenza dimostrativa"), default=False, editable=False)
    external_id = models.CharField(
        _("identità digitale"),
        max_length=255,
        blank=True,
        help_text=_("Come la comunica il sistema di accesso. Per SPID e CIE è il codice fiscale."),
    )
    session_epoch = models.PositiveIntegerField(_("chiusure delle sessioni"), default=0, editable=False)

    objects: ClassVar[Any] = UserManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("utente")
        verbose_name_plural = _("utenti")
        ordering = ("name", "pk")
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="one_user_per_username",
                violation_error_message=_("Questo nome utente è già in uso."),
            ),
            models.CheckConstraint(
                condition=models.Q(role__in=STAFF, gestore=None, body=None)
                | models.Q(role=Role.GESTORE, gestore__isnull=False, body=None)
                | models.Q(role__in=TERRITORIAL, gestore=None, body__isnull=False),
                name="user_belongs_where_its_role_says",
                violation_error_message=_(
                    "Un gestore va collegato alla sua società, un'autorità o una ASL al suo ente, "
                    "il personale dell'agenzia a nessuno dei due."
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        if self.role == Role.GESTORE and self.gestore_id is None:
            raise ValidationError({"gestore": _("Scegli la società per cui l'utente lavora.")})
        if self.role in TERRITORIAL and self.body_id is None:
            raise ValidationError({"body": _("Scegli l'ente: l'utente ne vedrà solo il territorio.")})
        if self.body and (self.role == Role.ASL) != (self.body.kind == Body.Kind.ASL):
            raise ValidationError({"body": _("Il tipo di ente non corrisponde al ruolo.")})

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """What a session must hold to stay open. It changes with the password, and when `session_epoch` is raised."""
        of_password: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        return f"{of_password}:{self.session_epoch}" if self.session_epoch else of_password

    @property
    def is_arpa(self) -> bool:
        return self.role in ARPA

    @property
    def is_agency_staff(self) -> bool:
        return self.role in STAFF


class ApiTokenQuerySet(VisibleQuerySet["ApiToken"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(user=user) if user.is_authenticated else self.none()


class ApiToken(Record):
    """A secret with which a program acts as its user in the API.

    Only its hash is kept, so it is shown once, when it is made.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=_("utente"))
    name = models.CharField(_("a che cosa serve"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("creato il"), default=timezone.now, editable=False)
    last_used_at = models.DateTimeField(_("ultimo uso"), null=True, editable=False)
    revoked_at = models.DateTimeField(_("revocato il"), null=True, editable=False)
    expires_on = models.DateField(_("valido fino al"), null=True, blank=True, help_text=_("Se è vuoto, non scade."))
    read_only = models.BooleanField(_("può solo leggere"), default=False)

    objects = ApiTokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("token API")
        verbose_name_plural = _("token API")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.localdate()
