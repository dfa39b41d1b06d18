"""Dovecot on loopback, with one mailbox."""

import grp
import imaplib
import os
import pwd
import shutil
import ssl
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.documents.mail_server import AUTHORITY, USER
from tests.servers import free_port, listening, wait_until

DOVECOT = shutil.which("dovecot", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
PASSWORD = "città+1"

CONFIGURATION = """
protocols = imap
listen = 127.0.0.1
base_dir = {folder}/run
state_dir = {folder}/state
log_path = {folder}/log
default_internal_user = {user}
default_internal_group = {group}
default_login_user = {user}
first_valid_uid = 1
mail_location = maildir:{folder}/mail
ssl_cert = <{folder}/server.pem
ssl_key = <{folder}/server.pem
auth_failure_delay = 0
passdb {{
  driver = passwd-file
  args = {folder}/users
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail
}}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
  inet_listener imaps {{
    port = {tls_port}
  }}
}}
"""


class Dovecot:
    def __init__(self, folder):
        self.folder, self.port, self.tls_port = folder, free_port(), free_port()

    def url(self, scheme="imap+ssl", password="citt%C3%A0+1", path=""):
        port = self.tls_port if scheme == "imap+ssl" else self.port
        return f"{scheme}://arpa%40pec.example.org:{password}@127.0.0.1:{port}{path}"

    @contextmanager
    def client(self):
        context = ssl.create_default_context()
        AUTHORITY.configure_trust(context)
        with imaplib.IMAP4_SSL("127.0.0.1", self.tls_port, ssl_context=context) as imap:
            imap.authenticate("PLAIN", lambda _: f"\0{USER}\0{PASSWORD}".encode())
            yield imap

    def receive(self, *messages):
        with self.client() as imap:
            for message in messages:
                assert imap.append("INBOX", None, None, message)[0] == "OK"

    def refused_logins(self):
        return (self.folder / "log").read_text().count("auth failed")


@contextmanager
def imap_server():
    owner = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())  # It refuses to be root.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        server, group = Dovecot(folder), grp.getgrgid(owner.pw_gid).gr_name
        os.chown(folder, owner.pw_uid, owner.pw_gid)
        AUTHORITY.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
        (folder / "users").write_text(f"{USER}:{{PLAIN}}{PASSWORD}\n", "utf-8")
        (folder / "dovecot.conf").write_text(CONFIGURATION.format(user=owner.pw_name, group=group, **vars(server)))
        with subprocess.Popen([DOVECOT, "-F", "-c", folder / "dovecot.conf"]) as child:
            try:
                wait_until(lambda: child.poll() is not None or listening(server.tls_port), what="Dovecot")
                assert child.poll() is None, "Dovecot did not start"
                yield server
            finally:
                child.terminate()
