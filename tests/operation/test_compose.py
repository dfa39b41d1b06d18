"""docker-compose.yml: valid, and its commands and health checks work when run natively."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time

import pytest
import requests

from apps.accounts.models import Gestore
from apps.documents.models import Message
from apps.documents.services import outbox
from tests.faults import work
from tests.faults.installations import HOST, Compose, compose_file, installed, started
from tests.servers import ROOT, wait_until


def follows_the_specification(path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path]
    return subprocess.run(command, timeout=120).returncode == 0


def test_the_file_follows_the_compose_specification(tmp_path):
    assert follows_the_specification(ROOT / "docker-compose.yml")
    misspelt = tmp_path / "docker-compose.yml"
    misspelt.write_text((ROOT / "docker-compose.yml").read_text().replace("healthcheck:", "health_check:"))
    assert not follows_the_specification(misspelt)


def test_only_the_package_enters_the_image_and_logs_rotate():
    copied = [line.split()[1:-1] for line in (ROOT / "Dockerfile").read_text().splitlines() if line.startswith("COPY")]
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert {name for names in copied for name in names} == {rule[1:] for rule in rules if rule.startswith("!")}
    assert "*" in rules
    assert all(service["logging"]["options"]["max-size"] for service in compose_file()["services"].values())


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_systemd_units_are_sound_and_run_compose_s_commands(tmp_path):
    for unit in ROOT.glob("deploy/*.service"):
        (tmp_path / unit.name).write_text(re.sub(r"/opt/dm381/bin/\w+", "/bin/true", unit.read_text()))
    checked = subprocess.run(["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, text=True)
    assert (checked.returncode, [line for line in checked.stderr.splitlines() if "dm381" in line]) == (0, [])
    for name in ("web", "worker", "beat"):
        unit = (ROOT / f"deploy/dm381-{name}.service").read_text().replace("127.0.0.1:8000", "$$BIND")
        commands = " && exec ".join(re.findall(r"ExecStart\w*=/opt/dm381/bin/(.*)", unit))
        assert commands == " ".join(compose_file()["services"][name]["command"]).removeprefix("sh -c ")


def assert_a_chunked_body_is_read(arpa):
    """Gunicorn passes the chunks on with no length. A request whose chunks break off must not run at all."""
    token, count = arpa.token(arpa.world.administrator), Gestore.objects.count()
    head = f"POST /api/v1/gestori/ HTTP/1.1\r\nHost: {HOST}\r\nX-Forwarded-Proto: https\r\n"
    head += f"Authorization: Bearer {token}\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n"
    for ending, status, added in (("5\r\n ", b"400", 0), ("0\r\n\r\n", b"201", 1)):
        with socket.create_connection(("127.0.0.1", arpa.port), 60) as wire:
            wire.sendall((head + '8\r\n{"name":\r\n8\r\n"Pezzi"}\r\n' + ending).encode())
            wire.shutdown(socket.SHUT_WR)
            assert (wire.recv(1000).split()[1], Gestore.objects.count() - count) == (status, added)


def assert_metrics_add_up(arpa):
    """Over gunicorn's three processes, and with a sign of life from a worker that has nothing to do."""
    for _ in range(12):
        arpa.request("GET", "/verifica/")
    started_at = time.time()

    def figures():
        with requests.Session() as session:
            session.trust_env = False
            text = session.get(f"http://127.0.0.1:{arpa.port}/metrics", headers={"Authorization": "Bearer prova"}).text
        return dict(line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))

    assert figures()['dm381_requests_total{method="GET",route="documents:verify",status="200"}'] == "12.0"
    for who in ("worker", "clock"):
        wait_until(lambda who=who: float(figures()[f"dm381_{who}_seen_timestamp_seconds"]) > started_at, what=who)


@pytest.mark.faults
def test_its_commands_serve_run_a_job_and_a_chore_and_stop(django_db_blocker):
    with installed(Compose, django_db_blocker) as arpa, started(arpa):
        for name in ("web", "worker", "beat"):
            getattr(arpa, name).wait_for(lambda name=name: arpa.is_healthy(name))

        page = arpa.request("GET", "/accedi/")
        assert (page.status_code, "Strict-Transport-Security" in page.headers) == (200, True)
        assert arpa.request("GET", "/static/css/app.css").status_code == 200
        assert arpa.request("GET", "/accedi/", proxied=False).status_code == 400  # Another host's name.

        (campaign,) = work.campaigns(arpa.world, 1)
        job = arpa.post(f"campaigns/{campaign.pk}/evaluate", arpa.world.tecnico).json()
        work.assert_sound(arpa, evaluated=[campaign])
        assert arpa.request("GET", f"/api/v1/jobs/{job['id']}/", arpa.world.tecnico).json()["state"] == "done"

        assert_a_chunked_body_is_read(arpa)
        assert_metrics_add_up(arpa)

        outbox.notify(["prova@example.org"], "Prova", "Testo")
        wait_until(Message.objects.filter(state=Message.State.IN_FOLDER).exists, what="the mail chore")

        command = ["dm381", "create_administrator", "primo"]
        printed = subprocess.check_output(command, env=arpa.web.environment, text=True, timeout=120)
        link = printed.split()[-1].removeprefix(f"https://{HOST}")
        assert arpa.request("GET", link).status_code == 302  # A valid link leads on to the form.

        arpa.redis.kill()
        assert not arpa.is_healthy("web")
        assert not arpa.is_healthy("worker")
        arpa.redis.start()
        arpa.worker.wait_for(lambda: arpa.is_healthy("worker"))

        logs = arpa.logs()
        lines = {name: [json.loads(line) for line in logs[name].splitlines()] for name in ("web", "worker", "beat")}
        requests = [(line["route"], line["status"]) for line in lines["web"] if line["message"] == "request"]
        assert ("accounts:login", 200) in requests
        assert {"gunicorn.error", "apps.common.health"} <= {line["name"] for line in lines["web"]}
        assert any(line["name"].startswith("celery") for line in lines["worker"])
        assert link.split("/")[-2] not in logs["web"]

        for process in (arpa.beat, arpa.worker, arpa.web):
            process.stop()
            assert process.child.returncode == 0
        os.utime(arpa.beat.folder / "alive", (time.time() - 120,) * 2)
        assert not arpa.is_healthy("beat")
