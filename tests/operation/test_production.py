"""What production mode demands of its environment."""

import re
import subprocess

import pytest

from tests.faults.processes import clean_environment
from tests.servers import ROOT

SOUND = {
    "DM381_ENV": "production",
    "DM381_SECRET_KEY": "0123456789abcdef" * 4,
    "DM381_ALLOWED_HOSTS": "campi.arpa.example",
}
CHECK = "dm381 check --deploy --fail-level WARNING"


def run(command, folder, **changes):
    environment = clean_environment(**SOUND | {"DM381_DATA_DIR": str(folder)} | changes)
    return subprocess.run(command.split(), cwd=folder, env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.slow
def test_the_deployment_checks_give_no_warning(tmp_path):
    result = run(CHECK, tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "no issues (0 silenced)" in result.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name", "value"),
    [
        ("dm381 serve --port 0", "DM381_SECRET_KEY", ""),
        ("gunicorn -c python:dm381site.gunicorn --check-config", "DM381_SECRET_KEY", ""),
        ("celery --app=dm381site.celery worker", "DM381_SECRET_KEY", ""),
        ("celery --app=dm381site.celery beat", "DM381_SECRET_KEY", ""),
        (CHECK, "DM381_SECRET_KEY", "0123456789abcdef"),
        (CHECK, "DM381_SECRET_KEY", "segreto" * 10),
        (CHECK, "DM381_ALLOWED_HOSTS", ""),
        (CHECK, "DM381_ALLOWED_HOSTS", "*"),
        (CHECK, "DM381_ALLOWED_HOSTS", "https://campi.arpa.example"),
        (CHECK, "DM381_ENV", "prod"),
        (CHECK, "DM381_JOB_LEASE_SECONDS", "0"),
        (CHECK, "DM381_JOB_TIME_LIMIT_SECONDS", "un'ora"),
        (CHECK, "DM381_BASE_URL", "campi.arpa.example"),
        (CHECK, "DATABASE_URL", "127.0.0.1:5432/dm381"),
        (CHECK, "DATABASE_URL", "postgres://dm381:segreta/1@127.0.0.1/dm381"),
        (CHECK, "REDIS_URL", "127.0.0.1:6379"),
        (CHECK, "DM381_OIDC_ISSUER", "https://accesso.arpa.example"),
        ("dm381 backup copia.zip", "DATABASE_URL", "sqlite:////dev/null/dm381.sqlite3"),
    ],
)
def test_a_wrong_environment_is_refused_in_one_line(tmp_path, command, name, value):
    result = run(command, tmp_path, **{name: value})
    (line,) = (result.stdout + result.stderr).splitlines()
    assert result.returncode == 1
    assert name in line
    assert "segreta" not in line
    assert list(tmp_path.iterdir()) == []


def test_the_command_tells_its_own_release(tmp_path):
    release = re.search(r'^version = "(.+)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert run("dm381 --version", tmp_path).stdout == f"dm381 {release}\n"


def test_the_manual_lists_every_variable():
    read = set(re.findall(r'"(DM381_[A-Z_]+|DATABASE_URL|REDIS_URL)"', (ROOT / "dm381site/settings.py").read_text()))
    assert len(read) > 15
    assert read - set(re.findall(r"`([A-Z0-9_]+)`", (ROOT / "docs/deployment.md").read_text())) == set()
