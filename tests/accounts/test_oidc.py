"""Against a real OpenID provider on loopback."""

import pytest
import requests
from django.test import Client
from oidc_provider_mock import run_server_in_thread

from apps.accounts.models import Agency


@pytest.fixture(scope="module")
def provider():
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread() as server:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        yield f"http://localhost:{server.server_port}"


@pytest.fixture
def log_in(provider, settings):
    found = requests.get(f"{provider}/.well-known/openid-configuration", timeout=30).json()
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, "apps.accounts.oidc.OidcBackend"]
    settings.OIDC_ISSUER = found["issuer"]
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "dm381", "segreto"
    settings.OIDC_OP_AUTHORIZATION_ENDPOINT = found["authorization_endpoint"]
    settings.OIDC_OP_TOKEN_ENDPOINT = found["token_endpoint"]
    settings.OIDC_OP_USER_ENDPOINT = found["userinfo_endpoint"]
    settings.OIDC_OP_JWKS_ENDPOINT = found["jwks_uri"]

    def through_provider(**claims):
        requests.put(f"{provider}/users/qualcuno", json=claims, timeout=30).raise_for_status()
        client = Client(SERVER_NAME="localhost")
        authorise = client.get("/accedi/oidc/")["Location"]
        back = requests.post(authorise, data={"sub": "qualcuno"}, allow_redirects=False, timeout=30).headers["Location"]
        assert client.get(back).status_code == 302
        return client.get("/api/v1/users/me/").json().get("username")

    return through_provider


def test_staff_log_in_by_their_address(world, log_in):
    assert log_in(email=world.tecnico.email.upper()) == "tecnico"


def test_nobody_else_does(world, log_in):
    assert log_in(email="ignoto@example.org") is None
    assert log_in(email=world.tecnico.email, email_verified=False) is None
    assert log_in(email=world.tecnico.email, email_verified="false") is None


def test_gestori_and_comuni_log_in_too(world, log_in):
    for user in (world.gestore_user, world.comune_user):
        assert log_in(email=user.email) == user.username


def test_a_gateway_s_users_are_known_by_their_code_and_never_by_the_address_they_chose(world, log_in, settings):
    settings.OIDC_ID_CLAIM = "fiscal_number"
    world.gestore_user.external_id = "aaabbb00a00a000a"
    world.gestore_user.save()
    assert log_in(email=world.tecnico.email, fiscal_number="TINIT-AAABBB00A00A000A") == world.gestore_user.username
    assert log_in(email=world.tecnico.email, fiscal_number="TINIT-") is None
    assert log_in(email=world.tecnico.email) is None


def test_a_required_second_factor_is_asked_unless_the_provider_asks_it(world, log_in, settings):
    Agency(pk=1, second_factor_roles=["tecnico"]).save()
    assert log_in(email=world.tecnico.email) is None
    settings.OIDC_HAS_MFA = True
    assert log_in(email=world.tecnico.email) == "tecnico"


def test_refusals_are_logged_with_their_cause_and_lock_nobody(world, log_in, settings, caplog):
    settings.AXES_FAILURE_LIMIT = 1
    assert log_in(email="ignoto@example.org") is None
    assert "0 users have the email" in caplog.text and "ignoto" not in caplog.text


def test_a_token_of_another_issuer_is_refused(world, log_in, settings):
    settings.OIDC_ISSUER = "https://altro.example"
    assert log_in(email=world.tecnico.email) is None
