"""docker-compose.yml: valid, and its commands and health checks work when run natively."""

import json
import os
import subprocess
import sys
import time

import pytest

from apps.documents.models import Message
from apps.documents.services import outbox
from tests.faults import work
from tests.faults.installations import HOST, Compose, installed, started
from tests.servers import ROOT, wait_until


def follows_the_specification(path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path]
    return subprocess.run(command, timeout=120).returncode == 0


def test_the_file_follows_the_compose_specification(tmp_path):
    assert follows_the_specification(ROOT / "docker-compose.yml")
    misspelt = tmp_path / "docker-compose.yml"
    misspelt.write_text((ROOT / "docker-compose.yml").read_text().replace("healthcheck:", "health_check:"))
    assert not follows_the_specification(misspelt)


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
