"""Whole installations in production mode, in a temporary folder and on free loopback ports.

While one is open, this process's Django uses its database and files, so the usual builders and models work on it.
"""

import os
import re
import secrets
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import environ
import requests
import yaml
from django.core.management import call_command
from django.db import connection, connections
from django.db.utils import ConnectionHandler
from django.test import override_settings

from apps.accounts.tokens import create_token
from apps.jobs.models import Job
from tests.faults.processes import Postgres, Process, Redis, clean_environment
from tests.servers import ROOT, free_port, wait_until
from tests.world import World

HOST = "campi.arpa.example"
LEASE_SECONDS = 5


def compose_file():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())


def interpolated(value, variables):
    """Compose's own substitution: `${NAME:?message}`, and `$$` for a dollar."""
    return re.sub(r"\$\$|\$\{(\w+):\?[^}]*\}", lambda found: variables[found[1]] if found[1] else "$", value)


class Installation:
    def __init__(self, folder, cleanup):
        self.folder, self.cleanup = folder, cleanup
        self.data, self.port, self.world = folder / "data", free_port(), World()
        self.data.mkdir(exist_ok=True)
        self.variables = {
            "DM381_ALLOWED_HOSTS": HOST,
            "DM381_DATA_DIR": str(self.data),
            "DM381_JOB_LEASE_SECONDS": str(LEASE_SECONDS),
            "DM381_METRICS_TOKEN": "prova",
            "DM381_SECRET_KEY": secrets.token_hex(32),
        }
        self._tokens = {}

    def use_database(self, database):
        usual = connections["default"]
        connections["default"] = ConnectionHandler({"default": database})["default"]
        self.cleanup.callback(connections.__setitem__, "default", usual)
        self.cleanup.callback(connections["default"].close)
        self.cleanup.enter_context(override_settings(DATA_DIR=self.data))
        call_command("migrate", verbosity=0)

    def token(self, user):
        if user not in self._tokens:
            self._tokens[user] = create_token(user, "test")[1]
        return self._tokens[user]

    def request(self, method, path, user=None, proxied=True, **options):
        """As the TLS proxy would pass it on."""
        headers = {"Host": HOST, "X-Forwarded-Proto": "https"} if proxied else {}
        if user:
            headers["Authorization"] = f"Bearer {self.token(user)}"
        with requests.Session() as session:
            session.trust_env = False
            url = f"http://127.0.0.1:{self.port}{path}"
            return session.request(method, url, headers=headers, timeout=120, allow_redirects=False, **options)

    def post(self, path, user, **body):
        return self.request("POST", f"/api/v1/{path}/", user, json=body)

    def probe(self, path):
        answer = self.request("GET", path, proxied=False)
        return answer.status_code, answer.json()

    def is_ready(self):
        with suppress(requests.ConnectionError):
            return self.probe("/readyz")[0] == 200

    def settle(self):
        wait_until(lambda: not Job.objects.pending().exists(), 120, "the jobs to end")

    def logs(self):
        return {log.stem: log.read_text() for log in sorted(self.folder.glob("*.log"))}


class Embedded(Installation):
    """`dm381 serve` on SQLite."""

    def open(self):
        database = {"ENGINE": "apps.common.sqlite", "NAME": self.data / "dm381.sqlite3"}
        self.use_database(database | {"OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 120}})
        environment = clean_environment(DM381_ENV="production", **self.variables)
        self.web = Process(["dm381", "serve", f"--port={self.port}"], self.folder / "web", environment)
        self.cleanup.callback(self.web.kill)

    def start(self):
        self.web.start().wait_for(self.is_ready)


class Compose(Installation):
    """The web, worker and beat commands of docker-compose.yml, to the letter. Only the addresses differ."""

    def open(self):
        self.postgres, self.redis = Postgres(self.folder / "postgres"), Redis(self.folder / "redis")
        self.cleanup.callback(self.postgres.crash)
        self.cleanup.callback(self.redis.kill)
        self.postgres.start()
        self.use_database(environ.Env.db_url_config(self.postgres.url))
        self.web, self.worker, self.beat = (self._service(name) for name in ("web", "worker", "beat"))

    def _service(self, name):
        service, dot_env = compose_file()["services"][name], self.variables | {"POSTGRES_PASSWORD": ""}
        given = {key: interpolated(value, dot_env) for key, value in service["environment"].items()}
        addresses = {"BIND": f"127.0.0.1:{self.port}", "DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url}
        assert addresses.keys() <= given.keys()
        environment = clean_environment(**self.variables | given | addresses)
        process = Process([interpolated(word, dot_env) for word in service["command"]], self.folder / name, environment)
        self.cleanup.callback(process.kill)
        return process

    def start(self):
        """Whatever is not running."""
        for process in (self.postgres, self.redis, self.web, self.worker, self.beat):
            process.start()
        if connection.connection and not connection.is_usable():
            connection.close()
        self.web.wait_for(self.is_ready)

    def is_healthy(self, name):
        """By the service's own health check."""
        process = getattr(self, name)
        kind, *words = (interpolated(word, {}) for word in compose_file()["services"][name]["healthcheck"]["test"])
        command = {"CMD": words, "CMD-SHELL": ["sh", "-c", *words]}[kind]
        check = subprocess.run(command, cwd=process.folder, env=process.environment, capture_output=True, timeout=90)
        return check.returncode == 0

    @contextmanager
    def holding_up(self, model):
        """Whoever writes to the model's table waits there, in mid-transaction. Gives a function that waits for one."""
        table = model._meta.db_table
        holder = self.postgres.connect()

        def waiting(count=1):
            def backends():
                pids = [pid for (pid,) in holder.execute("SELECT pid FROM pg_locks WHERE NOT granted")]
                return len(pids) >= count and pids

            return wait_until(backends, what=f"{count} to wait for {table}")

        try:
            holder.execute(f'LOCK TABLE "{table}" IN SHARE MODE')
            yield waiting
        finally:
            holder.close()


@contextmanager
def installed(kind, django_db_blocker):
    with ExitStack() as cleanup:
        cleanup.enter_context(django_db_blocker.unblock())
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="dm381-faults-")))
        os.chmod(folder, 0o711)  # The `postgres` account must reach its own folder.
        installation = kind(folder, cleanup)
        installation.open()
        yield installation


@contextmanager
def started(installation):
    """For one test. If that fails, pytest shows what the processes logged meanwhile."""
    before = installation.logs()
    try:
        installation.start()
        yield installation
    finally:
        for name, text in installation.logs().items():
            print(f"--- {name}\n{text[len(before.get(name, '')) :][-6000:]}")
