"""Setting up, checking and removing a second factor."""

import base64
import hashlib
import hmac
import re
import secrets
import time
from datetime import timedelta

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, SecondFactor, User
from apps.accounts.roles import Role
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError

STEP_SECONDS = 30
DIGITS = 6
RECOVERY_CODES = 10
MAX_FAILURES = 5
LOCK = timedelta(minutes=15)


def new_key() -> str:
    """A key of 160 random bits, in base 32."""
    return base64.b32encode(secrets.token_bytes(20)).decode()


def _generator(key: str) -> TOTP:
    return TOTP(base64.b32decode(key), DIGITS, SHA1(), STEP_SECONDS)


def app_link(user: User, key: str) -> str:
    """The `otpauth://` address that an authenticator app reads from a QR code."""
    return _generator(key).get_provisioning_uri(user.username, "dm381")


def _step_of(key: str, code: str) -> int:
    """The time step that gives `code`, or 0. The phone's clock may be one step off."""
    now, generator = int(time.time()) // STEP_SECONDS, _generator(key)
    steps = (now - 1, now, now + 1)
    return max(step * hmac.compare_digest(generator.generate(step * STEP_SECONDS), _plain(code)) for step in steps)


def _plain(code: str) -> bytes:
    return re.sub(r"[\s-]", "", code).upper().encode()


def _digest(code: str) -> str:
    """A plain hash is enough: a recovery code is 80 random bits."""
    return hashlib.sha256(_plain(code)).hexdigest()


def has_factor(user: User) -> bool:
    """Whether the user has set up a second factor."""
    return SecondFactor.objects.filter(user=user).exists()


def is_required(user: User) -> bool:
    """Whether the agency requires a second factor of the user's role."""
    return user.role in Agency.current().second_factor_roles


@transaction.atomic
def set_up(user: User, key: str, code: str) -> list[str]:
    """Keep `key`, once `code` proves that the app has it, and return the recovery codes. Open sessions end."""
    stored = audit.locked(user)
    if has_factor(user):
        raise ConflictError(_("La verifica in due passaggi è già attiva."))
    if not (step := _step_of(key, code)):
        raise InputError(_("Il codice non corrisponde. Controlla che l'ora del telefono sia giusta, e riprova."))
    factor = SecondFactor(user=stored, key=key, last_step=step)
    codes = _renew_codes(factor)
    user.session_epoch = stored.session_epoch = stored.session_epoch + 1
    audit.save(user, stored, _("Attivazione del secondo fattore"))
    return codes


def _renew_codes(factor: SecondFactor) -> list[str]:
    codes = ["-".join(re.findall("....", new_key()[:16])) for _each in range(RECOVERY_CODES)]
    factor.recovery_digests = [_digest(code) for code in codes]
    factor.save()
    return codes


def check_code(user: User, code: str) -> None:
    """Use up an app's code or a recovery code, or refuse it. Call it outside a transaction, so that failures count."""
    with transaction.atomic():
        factor = SecondFactor.objects.select_for_update().filter(user=user).first()
        if factor is None:
            raise ConflictError(_("La verifica in due passaggi non è attiva."))
        if factor.failures >= MAX_FAILURES and factor.failed_at and timezone.now() < factor.failed_at + LOCK:
            raise InputError(_("Troppi codici sbagliati. Riprova tra %s minuti.") % (LOCK.seconds // 60))
        if (step := _step_of(factor.key, code)) > factor.last_step:
            factor.last_step, factor.failures = step, 0
        elif _digest(code) in factor.recovery_digests:
            factor.recovery_digests.remove(_digest(code))
            factor.failures = 0
            audit.record(user, user, _("Uso di un codice di recupero"), left=len(factor.recovery_digests))
        else:
            factor.failures, factor.failed_at = min(factor.failures + 1, MAX_FAILURES), timezone.now()
        factor.save()
    if factor.failures:
        raise InputError(_("Il codice è sbagliato, scaduto o già usato."))


def renew_recovery_codes(user: User, code: str) -> list[str]:
    """Give the user new recovery codes, in place of all the old ones."""
    check_code(user, code)
    with transaction.atomic():
        audit.record(user, user, _("Nuovi codici di recupero"))
        return _renew_codes(SecondFactor.objects.select_for_update().get(user=user))


def turn_off(user: User, code: str) -> None:
    """Remove the user's own factor. If the role requires one, the user sets it up again at the next login."""
    check_code(user, code)
    _remove(user, user, ends_sessions=is_required(user))


def reset(actor: User | None, user: User) -> None:
    """Remove the factor of a user who has lost it. With no actor, it is done by whoever runs the server."""
    if actor:
        require(actor, Role.ADMINISTRATOR)
        if actor.pk == user.pk:
            raise ConflictError(_("Il tuo secondo fattore si toglie con un codice, o da un altro amministratore."))
    _remove(actor, user, ends_sessions=True)


@transaction.atomic
def _remove(actor: User | None, user: User, *, ends_sessions: bool) -> None:
    user = audit.locked(user)
    if not SecondFactor.objects.filter(user=user).delete()[0]:
        raise ConflictError(_("La verifica in due passaggi non è attiva."))
    user.session_epoch += ends_sessions
    audit.save(actor, user, _("Rimozione del secondo fattore"))
