"""Processes that a test starts and may break: each in a group of its own, and none outliving the test run."""

import ctypes
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psycopg
import redis

from tests.servers import ROOT, free_port, wait_until

PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", lambda *arguments: None)  # Linux only


def clean_environment(**variables):
    """Nothing of the machine's own database, broker or proxy. `dm381` and `celery` are this interpreter's."""
    kept = {name: os.environ[name] for name in ("HOME", "LANG", "LD_LIBRARY_PATH") if name in os.environ}
    path = os.pathsep.join([str(Path(__file__).with_name("bin")), str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**kept, "PATH": path, "PYTHONPATH": str(ROOT), **variables}


class Process:
    """`command`, run in `folder`. What it prints goes to a file beside that folder."""

    def __init__(self, command, folder, environment=None, **options):
        self.command, self.folder, self.options = command, folder, options
        self.environment = environment or clean_environment()
        self.log = folder.with_suffix(".log")
        self.child = None
        folder.mkdir(exist_ok=True)

    @property
    def running(self):
        return self.child is not None and self.child.poll() is None

    def start(self):
        if not self.running:
            with self.log.open("ab") as log:
                self.child = subprocess.Popen(
                    self.command,
                    cwd=self.folder,
                    env=self.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                    preexec_fn=lambda: _prctl(PR_SET_PDEATHSIG, signal.SIGTERM),
                    **self.options,
                )
        return self

    def wait_for(self, condition):
        wait_until(lambda: not self.running or condition(), what=f"{self.folder.name} to start")
        assert self.running, self.log.read_text()

    def children(self):
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                if int(stat.read_text().rpartition(")")[2].split()[1]) == self.child.pid:
                    found.append(int(stat.parent.name))
        return found

    def kill(self):
        """It and its children, with no chance to tidy up."""
        if self.running:
            os.killpg(self.child.pid, signal.SIGKILL)
            self.child.wait()

    def stop(self, how=signal.SIGTERM):
        if self.running:
            self.child.send_signal(how)
            with suppress(subprocess.TimeoutExpired):
                self.child.wait(45)
        self.kill()


class Redis(Process):
    """It saves nothing, so it always starts empty."""

    def __init__(self, folder):
        port = free_port()
        super().__init__(["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""], folder)
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)

    def start(self):
        super().start().wait_for(self._answers)

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.info()["process_id"] == self.child.pid


def _postgres_program(name):
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    program = installed[-1] if installed else shutil.which(name)
    assert program, "the fault tests need PostgreSQL's server programs"
    return str(program)


class Postgres(Process):
    """A new cluster. PostgreSQL refuses to run as root, so root runs it as the `postgres` account."""

    def __init__(self, folder):
        port, password = free_port(), secrets.token_hex(16)
        self.url = f"postgres://dm381:{password}@127.0.0.1:{port}/postgres"
        owner = pwd.getpwnam("postgres") if os.geteuid() == 0 else None
        account = {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []} if owner else {}
        options = ["--listen_addresses=127.0.0.1", f"--port={port}", "--unix_socket_directories=", "--fsync=off"]
        super().__init__([_postgres_program("postgres"), "-D", "cluster", *options], folder, **account)
        (folder / "password").write_text(password)
        folder.chmod(0o700)
        if owner:
            for path in (folder, folder / "password"):
                os.chown(path, owner.pw_uid, owner.pw_gid)
        options = ["--username=dm381", "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C"]
        initdb = [_postgres_program("initdb"), "--no-sync", *options, "cluster"]
        subprocess.run(initdb, cwd=folder, check=True, stdout=subprocess.DEVNULL, timeout=120, **account)

    def start(self):
        super().start().wait_for(self._answers)

    def _answers(self):
        with suppress(psycopg.OperationalError), self.connect():
            return True

    def connect(self):
        return psycopg.connect(self.url, connect_timeout=10)

    def crash(self):
        """An immediate shutdown: every connection is cut, and the next start replays the log."""
        self.stop(signal.SIGQUIT)
