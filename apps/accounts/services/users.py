"""Accounts. Nobody sets another's password: a user chooses it through a link that works once."""

import logging

from axes.utils import reset as forget_failed_logins
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.login import may_log_in
from apps.accounts.models import Agency, User
from apps.accounts.roles import Role
from apps.accounts.tokens import revoke_tokens
from apps.common.errors import ConflictError

logger = logging.getLogger(__name__)


@transaction.atomic
def save_user(actor: User, user: User) -> User:
    """Create or change a user.

    Deactivating ends the user's sessions and tokens, so that none comes back to life with the account. A new role
    ends the sessions too, since it may require a second factor.
    """
    require(actor, Role.ADMINISTRATOR)
    if user.pk == actor.pk and not (user.is_active and user.role == Role.ADMINISTRATOR):
        raise ValidationError(_("Non puoi toglierti l'accesso o il ruolo: deve farlo un altro amministratore."))
    if user.pk is None:
        user.set_unusable_password()
    else:
        stored = audit.locked(user)
        user.session_epoch = stored.session_epoch + ((stored.is_active, stored.role) != (user.is_active, user.role))
    audit.save(actor, user)
    if not user.is_active:
        revoke_tokens(actor, user)
    return user


def create_administrator(username: str, name: str, email: str) -> User:
    """Create an administrator with no password yet, for whoever runs the server to get into a new installation."""
    user = User(username=username, name=name, email=email, role=Role.ADMINISTRATOR)
    user.set_unusable_password()
    return audit.save(None, user)


@transaction.atomic
def set_password(user: User, password: str, *, keep_tokens: bool = False) -> User:
    """Store the password that a user has chosen, and forget their failed logins.

    Their tokens are revoked, because whoever knew the old password could have made one.
    """
    user = audit.locked(user)
    if not keep_tokens:
        revoke_tokens(user, user)
    user.set_password(password)
    forget_failed_logins(username=user.username)
    return audit.save(user, user, _("Cambio della password"))


def password_link(user: User) -> str:
    """The link, good for one use, at which a user chooses a password. Refused for one who may not log in."""
    if not user.is_active:
        raise ConflictError(_("L'utenza è disattivata: riattivala prima di invitarla."))
    if not may_log_in(user):
        raise ConflictError(_("In produzione un'utenza dimostrativa non può accedere: creane una con un altro nome."))
    token = default_token_generator.make_token(user)
    return settings.BASE_URL + reverse(
        "accounts:password-set", args=[urlsafe_base64_encode(force_bytes(user.pk)), token]
    )


def send_password_link(user: User) -> bool:
    """E-mail a user their password link, and return whether a mail server accepted it.

    It bypasses the outbox, where others could read the link.
    """
    if not user.email:
        return False
    values = {
        "agency": Agency.current().name,
        "username": user.username,
        "link": password_link(user),
        "days": settings.PASSWORD_RESET_TIMEOUT // 86_400,
    }
    body = _(
        "In dm381, l'applicazione di %(agency)s, il tuo nome utente è «%(username)s».\n\n"
        "Scegli la tua password a questo indirizzo, che vale una sola volta e per %(days)s giorni:\n%(link)s\n\n"
        "Se non aspettavi questo messaggio, ignoralo."
    )
    try:
        send_mail(_("dm381: scegli la tua password"), body % values, None, [user.email])
    except OSError:
        logger.exception("The password link for user %s was not sent", user.pk)
        return False
    return bool(settings.EMAIL_URL)


def invite(actor: User, user: User) -> tuple[str, bool]:
    """Invite a user to choose a password. Returns the link, and whether it was e-mailed.

    If it was not, the administrator passes it on.
    """
    require(actor, Role.ADMINISTRATOR)
    link = password_link(user)
    audit.record(actor, user, _("Invito"))
    return link, send_password_link(user)
