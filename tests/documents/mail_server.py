"""A real SMTP server on loopback, which follows a script."""

import ssl
from contextlib import contextmanager

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.servers import free_port

USER, PASSWORD = "arpa@pec.example.org", "p@ss/word+1"
AUTHORITY = trustme.CA()


class Script:
    """Each message takes the next step: an answer to RCPT, "drop" (during DATA), "too big" or "rude goodbye"."""

    def __init__(self, steps):
        self.steps, self.step, self.accepted, self.logins = list(steps), None, [], []
        self.password, self.refusal = PASSWORD, None

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.step = self.steps.pop(0) if self.steps else None
        if self.step and self.step[0].isdigit():
            return self.step
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.step == "drop":
            server.transport.abort()
        elif self.step == "too big":
            return "552 5.3.4 Message too big"
        else:
            envelope.encrypted = server.transport.get_extra_info("ssl_object") is not None
            self.accepted.append(envelope)
        return "250 OK"

    async def handle_QUIT(self, server, session, envelope):
        return "554 No goodbye" if self.step == "rude goodbye" else "221 Bye"

    def authenticate(self, server, session, envelope, mechanism, given):
        self.logins.append(given.login.decode())
        right = (given.login.decode(), given.password.decode()) == (USER, self.password)
        return AuthResult(success=right and not self.refusal, handled=False, message=self.refusal)


@contextmanager
def smtp_server(*steps, scheme="smtp+tls", name="127.0.0.1", authority=AUTHORITY, offers_tls=True, **options):
    """Gives the script, with the server's `url` as DM381_EMAIL_URL would hold it."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(context)
    tls = {"ssl_context" if scheme == "smtp+ssl" else "tls_context": context} if offers_tls else {}
    options |= tls
    script, port = Script(steps), free_port()
    script.url = f"{scheme}://arpa%40pec.example.org:p%40ss%2Fword+1@127.0.0.1:{port}"
    server = Controller(
        script,
        "127.0.0.1",
        port,
        authenticator=script.authenticate,
        auth_require_tls=False,
        ready_timeout=30,
        **options,
    )
    server.start()
    try:
        yield script
    finally:
        server.stop()
