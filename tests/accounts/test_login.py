import io
import re
from datetime import timedelta
from unittest import mock

import pytest
import redis
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from apps.accounts.models import ApiToken, AuditEvent, User
from apps.accounts.panels import waiting_for
from apps.accounts.services.users import create_administrator, password_link, save_user
from apps.overview.tasks import remove_expired_sessions
from tests.submitting import submit
from tests.world import PASSWORD

NEW = {"new_password1": "scelta-da-me-2026", "new_password2": "scelta-da-me-2026"}


@pytest.fixture(autouse=True)
def fresh_counters():
    cache.clear()


def log_in(username, password, **extra):
    return Client().post("/accedi/", {"username": username, "password": password}, **extra).status_code


def choose_password(text):
    client = Client()
    page = client.get(re.search(r"/password/[\w-]+/[\w-]+/", text)[0])
    return page.status_code == 302 and client.post(page["Location"], NEW).status_code == 302


def test_five_wrong_passwords_lock_that_user_at_that_address_whatever_the_letter_case(world):
    names = [world.tecnico.username, "Tecnico", "TECNICO", "tecnicO", "teCnico"]
    assert [log_in(name, "sbagliata") for name in names] == [200, 200, 200, 200, 429]
    assert log_in("tecnico", PASSWORD) == 429
    assert log_in("tecnico", PASSWORD, REMOTE_ADDR="127.0.0.2") == 302
    assert log_in(world.responsabile.username, PASSWORD) == 302


def test_a_new_password_ends_the_lock(world, mailoutbox):
    assert world.tecnico
    assert [log_in("Tecnico", "sbagliata") for _ in range(5)][-1] == 429
    Client().post("/password/dimenticata/", {"email": world.tecnico.email})
    assert choose_password(mailoutbox[0].body)
    assert log_in("tecnico", NEW["new_password1"]) == 302


def test_in_production_the_lock_and_its_log_take_the_address_that_the_proxy_added(world, settings, caplog):
    settings.PRODUCTION, name = True, world.tecnico.username
    forwarded = [{"X-Forwarded-For": f"198.51.100.{n}, 192.0.2.7"} for n in range(5)]
    assert [log_in(name, "sbagliata", headers=headers) for headers in forwarded][-1] == 429
    assert "192.0.2.7" in caplog.text
    assert log_in(name, PASSWORD, headers={"X-Forwarded-For": "192.0.2.8"}) == 302


@pytest.mark.django_db(transaction=True)
def test_in_production_a_demo_account_is_shown_as_such_and_gets_no_link(world, login, settings):
    demo = [world.tecnico.pk, world.responsabile.pk, create_administrator("finto", "Finto", "").pk]
    User.objects.filter(pk__in=demo).update(is_demo=True)
    administrator, settings.PRODUCTION = login(world.administrator), True
    assert administrator.get("/utenti/").text.count("Dimostrativo: non accede") == 3
    assert administrator.post(f"/utenti/{world.tecnico.pk}/invita/").status_code == 409
    (steps,) = waiting_for(world.administrator)
    assert [line.badge.tone for line in steps.lines if "un tecnico" in line.label] == ["warning"]
    with pytest.raises(CommandError, match="dimostrativa"):
        call_command("create_administrator", "finto")


def test_a_token_does_not_come_back_with_a_reactivated_account(world, api):
    client = api(world.gestore_user)
    for world.gestore_user.is_active in (False, True):
        save_user(world.administrator, world.gestore_user)
        assert client.get("/api/v1/users/me/").status_code == 401


def test_expired_sessions_are_removed(world, login):
    login(world.tecnico)
    Session.objects.update(expire_date=timezone.now())
    kept = login(world.responsabile)
    remove_expired_sessions()
    assert [session.pk for session in Session.objects.all()] == [kept.session.session_key]


def test_a_demo_account_does_not_exist_in_production(world, api, login, settings):
    User.objects.filter(pk=world.tecnico.pk).update(is_demo=True)
    token, session = api(world.tecnico), login(world.tecnico)
    assert log_in("tecnico", PASSWORD) == 302

    settings.PRODUCTION = True
    assert log_in("tecnico", PASSWORD) == 200
    assert token.get("/api/v1/users/me/").status_code == 401
    assert session.get("/").status_code == 302


def test_an_invited_gestore_chooses_a_password_with_a_link_that_works_once(world, login, mailoutbox):
    user = {"username": "nuovo", "name": "Ufficio", "email": "n@example.org", "role": "gestore", "is_active": "on"}
    administrator = login(world.administrator)
    assert "Scegli la società" in administrator.post("/utenti/nuovo/", user).text

    administrator.post("/utenti/nuovo/", {**user, "gestore": world.gestore.pk})
    assert mailoutbox[0].to == ["n@example.org"]
    assert "Dati salvati" not in administrator.get("/").text
    assert choose_password(mailoutbox[0].body)
    assert log_in("nuovo", NEW["new_password1"]) == 302
    assert not choose_password(mailoutbox[0].body)


def test_a_forgotten_password_is_reset_without_telling_who_has_an_account(world, mailoutbox):
    def ask(email):
        return Client().post("/password/dimenticata/", {"email": email})["Location"]

    with mock.patch("time.time", return_value=1_800_000_000):
        assert ask("ignoto@example.org") == ask(world.tecnico.email)
        for _ in range(5):
            ask(world.tecnico.email)
    assert len(mailoutbox) == 3
    assert choose_password(mailoutbox[0].body)


def test_an_administrator_cannot_lock_themselves_out(world, api):
    response = api(world.administrator).patch(
        f"/api/v1/users/{world.administrator.pk}/", {"version": 1, "is_active": False}
    )
    assert "un altro amministratore" in response.json()["detail"]


@pytest.mark.django_db(transaction=True)
def test_the_first_administrator_comes_from_a_command():
    assert "create_administrator" in Client().get("/accedi/").text
    with pytest.raises(CommandError, match="create_administrator"):
        call_command("createsuperuser")
    printed = io.StringIO()
    call_command("create_administrator", "primo", stdout=printed)
    assert choose_password(printed.getvalue())
    assert log_in("primo", NEW["new_password1"]) == 302


def test_a_token_is_shown_once_stored_hashed_and_revocable(world, login):
    browser = login(world.gestore_user)
    secret = re.search(r'id="secret">([^<]+)', browser.post("/token/", {"name": "gestionale"}).text)[1]
    token = ApiToken.objects.get()

    def me():
        return Client().get("/api/v1/users/me/", headers={"Authorization": f"Bearer {secret}"})

    assert secret not in str(ApiToken.objects.values().get()) + browser.get("/token/").text
    assert me().json()["username"] == "alfa"
    browser.post(f"/token/{token.pk}/revoca/")
    assert me().status_code == 401


def test_the_api_limits_each_user_by_the_minute(world, api, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    client = api(world.tecnico)
    with mock.patch("time.time", return_value=1_800_000_000 + 20):
        answers = [client.get("/api/v1/users/me/") for _ in range(3)]
        assert api(world.responsabile).get("/api/v1/users/me/").status_code == 200
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert answers[2]["Retry-After"] == "41"


def test_with_redis_down_nobody_is_counted_and_work_goes_on(world, api, settings):
    settings.API_REQUESTS_PER_MINUTE, client = 1, api(world.tecnico)
    with mock.patch("apps.accounts.login.cache.add", side_effect=redis.ConnectionError):
        assert [client.get("/api/v1/users/me/").status_code for _ in range(3)] == [200] * 3


@pytest.mark.parametrize("address", ["/accedi/", "/api/", "/non-esiste/"])
def test_pages_allow_only_the_applications_own_scripts_and_styles(db, address):
    policy = dict(part.split(" ", 1) for part in Client().get(address)["Content-Security-Policy"].split("; "))
    assert {policy.get(kind, policy["default-src"]) for kind in ("script-src", "style-src")} == {"'self'"}
    assert (policy["frame-ancestors"], policy["object-src"], policy["form-action"]) == ("'none'", "'none'", "'self'")


def test_a_user_changes_the_password_and_only_that_session_stays_open(world, login):
    client, elsewhere = login(world.tecnico), login(world.tecnico)
    assert client.post("/password/", {"old_password": "sbagliata", **NEW}).context["form"].has_error("old_password")
    assert client.post("/password/", {"old_password": PASSWORD, **NEW})["Location"] == "/"
    assert User.objects.get(pk=world.tecnico.pk).check_password(NEW["new_password1"])
    assert AuditEvent.objects.get(action="Cambio della password").actor == world.tecnico
    assert (client.get("/password/").status_code, elsewhere.get("/password/").status_code) == (200, 302)


@pytest.mark.parametrize(
    "forwarded",
    ["192.0.2.7:500{}", "[2001:db8::7]:500{}", "2001:db8::{}", "[::ffff:192.0.2.7]", "fe80::7%eth{}", "unknown{}"],
)
def test_a_port_or_a_neighbouring_ipv6_address_buys_no_more_attempts(world, settings, forwarded):
    settings.PRODUCTION, name = True, world.tecnico.username
    answers = [log_in(name, "sbagliata", headers={"X-Forwarded-For": forwarded.format(n)}) for n in range(5)]
    assert answers == [200, 200, 200, 200, 429]
    assert log_in(name, PASSWORD, headers={"X-Forwarded-For": "192.0.2.8:5000"}) == 302


def test_one_password_cannot_be_tried_on_many_names(world):
    name = world.tecnico.username
    assert [log_in(f"utente{number}", "Primavera2026") for number in range(21)] == [200] * 20 + [429]
    assert (log_in(name, PASSWORD), log_in(name, PASSWORD, REMOTE_ADDR="127.0.0.2")) == (429, 302)
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert log_in(name, PASSWORD) == 302


def test_the_command_unlocks_a_name_with_capitals(world):
    assert world.tecnico and [log_in("Tecnico", "sbagliata") for _ in range(5)][-1] == 429
    call_command("axes_reset_username", "Tecnico", stdout=io.StringIO())
    assert log_in("Tecnico", PASSWORD) == 302


def test_a_session_does_not_come_back_with_a_reactivated_account(world, login):
    client, user = login(world.tecnico), User.objects.get(pk=world.tecnico.pk)
    user.name = "Altro nome"
    save_user(world.administrator, user)
    assert client.get("/").status_code == 200
    for is_active in (False, True):
        user.is_active = is_active
        save_user(world.administrator, user)
    assert client.get("/").status_code == 302


def test_a_password_reset_revokes_tokens_and_a_change_keeps_them_only_on_request(world, api, login):
    program = api(world.tecnico)
    submit(login(world.tecnico), "/password/", {"old_password": PASSWORD, **NEW, "keep_tokens": "on"})
    assert program.get("/api/v1/users/me/").status_code == 200
    assert choose_password(password_link(User.objects.get(pk=world.tecnico.pk)))
    assert program.get("/api/v1/users/me/").status_code == 401


def test_a_token_can_be_for_reading_only_and_lasts_a_year_by_default(world, login):
    page = submit(login(world.administrator), "/token/", {"name": "Cruscotto", "read_only": "on"}).text
    program = Client(headers={"Authorization": f"Bearer {re.search('>(dm381_.*?)<', page)[1]}"})
    refused = program.post("/api/v1/gestori/", {"name": "Nuovo"}, content_type="application/json")
    assert (refused.status_code, refused.json()["detail"]) == (403, "Questo token può solo leggere.")

    today = timezone.localdate()
    assert ApiToken.objects.get().expires_on == today + timedelta(days=365)
    for last_day, status in ((today, 200), (today - timedelta(days=1), 401)):
        ApiToken.objects.update(expires_on=last_day)
        assert program.get("/api/v1/gestori/").status_code == status
