"""DM381_EMAIL_URL as Django's settings.

django-environ's own parser is not used: it reads `smtps` as STARTTLS, leaves the port unset, lets a password travel
in clear, and accepts back ends that discard a message while reporting it sent.
"""

from email.utils import parseaddr
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

PORTS = {"smtp+tls": 587, "smtp+ssl": 465, "smtp": 25}
LOOPBACK = ("localhost", "127.0.0.1", "::1")


def smtp_settings(url: str, sender: str) -> dict[str, Any]:
    """Django's mail settings for an SMTP URL. The errors never repeat the URL, which holds a password."""
    try:
        parts = urlsplit(url)
        port = parts.port or PORTS[parts.scheme]
        sound = (
            parts.scheme in PORTS and parts.hostname and not (parts.path.strip("/") or parts.query or parts.fragment)
        )
    except (KeyError, ValueError):
        sound = False
    if not sound:
        raise ImproperlyConfigured(
            "DM381_EMAIL_URL va scritto come smtp+ssl://utente:password@server:465 (TLS implicito) o come "
            "smtp+tls://utente:password@server:587 (STARTTLS), con i caratteri speciali codificati (/ è %2F, # è %23)."
        ) from None
    if parts.scheme == "smtp" and parts.hostname not in LOOPBACK:
        raise ImproperlyConfigured("DM381_EMAIL_URL: smtp:// non cifra, e vale solo per un server su questa macchina.")
    user = unquote(parts.username or "")
    if "@" not in parseaddr(sender or user)[1]:
        raise ImproperlyConfigured("Con DM381_EMAIL_URL serve DM381_EMAIL_FROM, l'indirizzo del mittente.")
    return {
        "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": user,
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtp+ssl",
        "DEFAULT_FROM_EMAIL": sender or user,
    }
