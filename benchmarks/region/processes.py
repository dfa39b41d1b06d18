"""Redis, gunicorn and Celery as docker-compose.yml runs them, on free loopback ports. Their log is processes.log."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from django.conf import settings

from benchmarks.region.database import HOST

ROOT = Path(__file__).resolve().parents[2]
START_SECONDS = 180


def wait_until(condition: Callable[[], object], what: str, seconds: float, every_s: float = 0.1) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up on {what} after {seconds:.0f} s: see {settings.DATA_DIR / 'processes.log'}")
        time.sleep(every_s)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _compose_command(service: str) -> list[str]:
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"][service]["command"]


@contextmanager
def _process(*command: str) -> Iterator[int]:
    """The id of a process that is killed afterwards with its children: none of them holds anything worth keeping."""
    with (settings.DATA_DIR / "processes.log").open("a") as log:
        child = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log, start_new_session=True)
    try:
        yield child.pid
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()


@contextmanager
def redis() -> Iterator[None]:
    """The broker of this process, and of all those started inside the block."""
    port = _free_port()
    with _process("redis-server", "--bind", HOST, "--port", str(port), "--save", "", "--dir", str(settings.DATA_DIR)):
        wait_until(lambda: _listening(port), "Redis", START_SECONDS)
        settings.REDIS_URL = os.environ["REDIS_URL"] = f"redis://{HOST}:{port}/0"
        yield


@contextmanager
def gunicorn(*overrides: str) -> Iterator[tuple[int, int]]:
    """Its port, and the id of its master process."""
    port = _free_port()
    line = re.sub(r"--bind \S+", f"--bind {HOST}:{port}", _compose_command("web")[-1].rpartition("exec ")[2])
    with _process(sys.executable, "-m", *line.split(), *overrides) as pid:
        wait_until(lambda: _listening(port), "gunicorn", START_SECONDS)
        yield port, pid


@contextmanager
def celery(workers: int) -> Iterator[int]:
    """The id of the process whose children are the workers."""
    with _process(sys.executable, "-m", *_compose_command("worker"), f"--concurrency={workers}") as pid:
        yield pid


def children(pid: int) -> list[int]:
    found = subprocess.run(["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True, text=True, check=False)
    return [int(each) for each in found.stdout.split()]


def peak_memory_mb(pid: int) -> float:
    """The most resident memory that it has had."""
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
