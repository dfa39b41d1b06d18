"""The second factor. Codes are worked out here from RFC 6238, apart from the library that the product uses."""

import base64
import hmac
import io
import re
import time
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from apps.accounts.models import AuditEvent, SecondFactor, User
from apps.accounts.services.users import save_user
from apps.privacy.models import Access
from tests.submitting import address, submit
from tests.world import PASSWORD

STEP, OWN = "/accedi/codice/", "/due-passaggi/"


def code_of(key, ahead=0, at=None):
    mac = hmac.digest(base64.b32decode(key), (int(at or time.time()) // 30 + ahead).to_bytes(8), "sha1")
    return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def test_the_tests_own_codes_are_those_of_the_rfc():
    assert code_of(base64.b32encode(b"12345678901234567890"), at=59) == "287082"


def codes_on(page):
    return re.findall(r"<li><code>(.*?)</code>", page.text)


def set_up(client, page):
    key = re.search('id="key">(.*?)<', client.get(page).text)[1].replace(" ", "")
    return key, codes_on(submit(client, page, {"code": code_of(key)}))


def after_password(user, **fields):
    client = Client()
    assert client.post("/accedi/", {"username": user.username, "password": PASSWORD, **fields})["Location"] == STEP
    assert not is_in(client) and client.get("/api/v1/users/me/").status_code == 401
    return client


def is_in(client):
    return client.get("/").status_code == 200


def accepted(user, code):
    client = after_password(user)
    client.post(STEP, {"code": code})
    return is_in(client)


@pytest.fixture
def enrolled(world, login):
    """The tecnico's session, key and recovery codes."""
    client = login(world.tecnico)
    return client, *set_up(client, OWN)


def test_setting_up_needs_a_right_code_and_ends_the_other_sessions(world, login):
    client, other = login(world.tecnico), login(world.tecnico)
    assert "non corrisponde" in client.post(OWN, {"code": "12345é"}).text
    key, codes = set_up(client, OWN)
    assert (len(set(codes)), is_in(client), is_in(other)) == (10, True, False)
    trail = str(list(AuditEvent.objects.values()))
    assert key not in trail and codes[0] not in trail + str(SecondFactor.objects.values().get())


def test_a_code_works_once_and_only_near_its_time(world, enrolled):
    _client, key, codes = enrolled
    assert not accepted(world.tecnico, code_of(key, 3))
    client, code = after_password(world.tecnico, next="/documenti/"), code_of(key, 1)
    assert submit(client, STEP, {"code": f"{code[:3]} {code[3:]}"})["Location"] == "/documenti/"
    assert is_in(client) and not accepted(world.tecnico, code)
    assert [accepted(world.tecnico, codes[0].lower()) for _ in range(2)] == [True, False]


def test_five_wrong_codes_lock_the_factor_whatever_the_session(world, enrolled):
    _client, _key, codes = enrolled
    assert not any(accepted(world.tecnico, "0") for _ in range(5))
    assert Access.objects.filter(kind="failed-login", user=world.tecnico).count() == 5
    assert "Troppi codici" in after_password(world.tecnico).post(STEP, {"code": codes[0]}).text
    SecondFactor.objects.update(failed_at=timezone.now() - timedelta(minutes=16))
    assert accepted(world.tecnico, codes[0])


def test_the_first_step_lapses_when_the_password_changes(world, enrolled):
    client = after_password(world.tecnico)
    User.objects.filter(pk=world.tecnico.pk).update(password="altra")
    assert client.post(STEP, {"code": enrolled[2][0]})["Location"] == "/accedi/"


def test_recovery_codes_are_renewed_and_the_factor_turned_off_with_a_code(world, enrolled):
    client, _key, codes = enrolled
    renewed = codes_on(submit(client, OWN, {"code": codes[0]}, press="do=renew-codes"))
    assert "sbagliato" in client.post(OWN, {"code": codes[1], "do": "turn-off"}).text
    submit(client, OWN, {"code": renewed[0]}, press="do=turn-off")
    assert (SecondFactor.objects.count(), is_in(client)) == (0, True)


def test_a_role_that_requires_it_has_no_session_without_it(world, login):
    responsabile, tecnico, gestore = login(world.responsabile), login(world.tecnico), login(world.gestore_user)
    submit(login(world.administrator), "/agenzia/", {"second_factor_roles": ["responsabile"]})
    assert (is_in(responsabile), is_in(tecnico), is_in(gestore)) == (False, True, True)
    client = after_password(world.responsabile)
    _key, codes = set_up(client, STEP)
    assert is_in(client)
    submit(client, OWN, {"code": codes[0]}, press="do=turn-off")
    assert not is_in(client)

    world.tecnico.role = "responsabile"
    save_user(world.administrator, world.tecnico)
    assert not is_in(tecnico)


def test_a_lost_factor_is_removed_by_an_administrator_or_from_the_server(world, login, enrolled):
    administrator = login(world.administrator)
    submit(
        administrator, address("accounts:user-edit", world.tecnico), to=address("accounts:factor-reset", world.tecnico)
    )
    assert (SecondFactor.objects.count(), is_in(enrolled[0])) == (0, False)

    set_up(administrator, OWN)
    administrator.post(address("accounts:factor-reset", world.administrator))
    assert SecondFactor.objects.count() == 1
    call_command("create_administrator", world.administrator.username, "--reset-second-factor", stdout=io.StringIO())
    assert SecondFactor.objects.count() == 0
