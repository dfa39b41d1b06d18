"""DM381_EMAIL_URL and DM381_IMAP_URL as Django's settings.

django-environ's own parser is not used: it reads `smtps` as STARTTLS, leaves the port unset, lets a password travel
in clear, and accepts back ends that discard a message while reporting it sent.
"""

import re
from email.utils import parseaddr
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

PORTS = {"smtp+tls": 587, "smtp+ssl": 465, "smtp": 25}
IMAP_PORTS = {"imap+ssl": 993, "imap+tls": 143, "imap": 143}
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
        "EMAIL_BACKEND": "apps.documents.services.smtp.SmtpBackend",
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": user,
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtp+ssl",
        "DEFAULT_FROM_EMAIL": sender or user,
    }


class Mailbox(NamedTuple):
    """The IMAP account and folder in which PEC receipts arrive."""

    scheme: str
    host: str
    port: int
    user: str
    password: str
    folder: str

    def __repr__(self) -> str:
        """Without the password, since error reports print the settings."""
        return f"Mailbox({self.user} at {self.host})"


def imap_mailbox(url: str) -> Mailbox:
    """The mailbox that an IMAP URL names. The errors never repeat the URL."""
    try:
        parts = urlsplit(url)
        port = parts.port or IMAP_PORTS[parts.scheme]
        sound = parts.scheme in IMAP_PORTS and parts.username and parts.password and not (parts.query or parts.fragment)
    except (KeyError, ValueError):
        sound = False
    if not (sound and parts.hostname):
        raise ImproperlyConfigured(
            "DM381_IMAP_URL va scritto come imap+ssl://utente:password@server (TLS implicito) o come "
            "imap+tls://utente:password@server (STARTTLS), con i caratteri speciali codificati (/ è %2F, # è %23)."
        ) from None
    if parts.scheme == "imap" and parts.hostname not in LOOPBACK:
        raise ImproperlyConfigured("DM381_IMAP_URL: imap:// non cifra, e vale solo per un server su questa macchina.")
    folder = unquote(parts.path).strip("/") or "INBOX"
    if not re.fullmatch(r"[A-Za-z0-9 ._/-]+", folder):
        raise ImproperlyConfigured("DM381_IMAP_URL: il nome della cartella può avere solo lettere, cifre, spazi e ._/-")
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    return Mailbox(parts.scheme, parts.hostname, port, user, password, folder)
