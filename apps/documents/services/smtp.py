"""Django's SMTP backend, with logins in UTF-8. `smtplib` sends only ASCII, though RFC 4616 asks for UTF-8."""

import base64
import smtplib

from django.core.mail.backends import smtp


def _encoded(text: str) -> str:
    return base64.b64encode(text.encode()).decode()


class _Utf8Smtp(smtplib.SMTP):
    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        """Log in with one attempt. `smtplib` would repeat a wrong password for each mechanism on offer."""
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if "PLAIN" in offered:
            code, reply = self.docmd("AUTH", "PLAIN " + _encoded(f"\0{user}\0{password}"))
        elif "LOGIN" in offered:
            code, reply = self.docmd("AUTH", "LOGIN")
            for answer in (user, password):
                if code == 334:
                    code, reply = self.docmd(_encoded(answer))
        elif (user + password).isascii():
            return super().login(user, password, initial_response_ok=initial_response_ok)
        else:
            raise smtplib.SMTPNotSupportedError("AUTH PLAIN")
        if code not in (235, 503):  # 503: already logged in.
            raise smtplib.SMTPAuthenticationError(code, reply)
        return code, reply


class _Utf8SmtpOverTls(_Utf8Smtp, smtplib.SMTP_SSL):
    pass


class SmtpBackend(smtp.EmailBackend):
    """Sends through an SMTP server whose user name or password may have accents."""

    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _Utf8SmtpOverTls if self.use_ssl else _Utf8Smtp
