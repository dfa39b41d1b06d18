"""How real providers differ, played by a small one on loopback whose certificate is from a private authority."""

import base64
import json
import os
import ssl
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote_plus, urlsplit

import jwt
import pytest
import trustme
from cryptography.hazmat.primitives.asymmetric import rsa
from django.test import Client

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
SECRET = "a+b/c=%41"


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        key = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
        self.answer({"keys": [key]} if self.path == "/keys" else {"sub": "1"})  # AD FS tells no more.

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        secret = base64.b64decode(self.headers["Authorization"].split()[1]).decode().partition(":")[2]
        if self.server.decode(secret) == SECRET:
            self.answer({"id_token": self.server.token, "access_token": "accesso"})
        else:
            self.answer({"error": "invalid_client"}, 401)

    def answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Length", str(len(json.dumps(body))))
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def provider(tmp_path_factory):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.bundle = tmp_path_factory.mktemp("authority") / "ca.pem"
        authority.cert_pem.write_to_path(server.bundle)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def log_in(provider, settings, world):
    url = settings.OIDC_ISSUER = f"https://127.0.0.1:{provider.server_port}"
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, "apps.accounts.oidc.OidcBackend"]
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "dm381", SECRET
    settings.OIDC_OP_AUTHORIZATION_ENDPOINT = settings.OIDC_OP_TOKEN_ENDPOINT = settings.OIDC_OP_USER_ENDPOINT = url
    settings.OIDC_OP_JWKS_ENDPOINT, settings.OIDC_VERIFY_SSL = f"{url}/keys", str(provider.bundle)

    def succeeds(ahead=0, key=KEY, headers=None, decode=unquote_plus, **changes):
        client = Client()
        asked = {name: value for name, (value,) in parse_qs(urlsplit(client.get("/accedi/oidc/").url).query).items()}
        now = int(time.time()) + ahead
        claims = {"iss": url, "aud": "dm381", "sub": "1", "iat": now, "nbf": now, "exp": now + 300}
        claims |= {"nonce": asked["nonce"], "email": world.tecnico.email, **changes}
        provider.token, provider.decode = jwt.encode(claims, key, "RS256", headers), decode
        client.get("/accedi/oidc/ritorno/", {"state": asked["state"], "code": "codice"})
        return client.get("/").status_code == 200

    return succeeds


@pytest.mark.parametrize("habit", [{}, {"ahead": 2}, {"ahead": 45}, {"headers": {"kid": "1"}}, {"decode": str}])
def test_a_sound_provider_is_accepted_whatever_its_habits(log_in, habit):
    assert log_in(**habit)


@pytest.mark.parametrize(
    "fault",
    [
        {"ahead": 600},
        {"ahead": -600},
        {"key": OTHER_KEY},
        {"aud": "altro"},
        {"nonce": "altro"},
        {"sub": "2"},
        {"email_verified": "false"},
        {"email_verified": None},
        {"email": ["a@example.org"]},
    ],
)
def test_an_unsound_token_is_refused(log_in, fault):
    assert not log_in(**fault)


def test_a_private_authority_is_trusted_only_if_it_is_named(log_in, settings):
    settings.OIDC_VERIFY_SSL = True
    assert not log_in()
    read = [sys.executable, "-c", "from dm381site.settings import OIDC_VERIFY_SSL as bundle; print(bundle)"]
    assert subprocess.check_output(read, env=os.environ | {"SSL_CERT_FILE": "/ca.pem"}, text=True) == "/ca.pem\n"
