"""A child process that gives files to a reader, under caps on time and memory, and says how each one ended.

Memory is judged by its peak as well as capped, since a reader may turn a failed allocation into a polite message.
"""

import dataclasses
import faulthandler
import math
import multiprocessing
import os
import re
import resource
import signal
import tempfile
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from apps.compliance.errors import InputError

MEGABYTE = 2**20
SOUND = ("read", "refused")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")  # PostgreSQL refuses NUL, and UTF-8 has no lone surrogates


class Outcome(NamedTuple):
    """`kind` is one of SOUND, or exception, crash, timeout, memory, no-message, unstorable or leftover."""

    kind: str
    detail: str = ""


@dataclasses.dataclass(frozen=True)
class Caps:
    """For one file. `memory_mb` is beyond what the child holds at rest; `wall_s` catches a reader that only waits."""

    cpu_s: float = 10
    memory_mb: int = 1024
    wall_s: float = 180


class Sandbox:
    """One child serves many files, and is replaced after a failure. `prepare` runs in it first, with no caps."""

    def __init__(self, folder, caps, prepare=None):
        self.folder, self.caps, self.prepare = Path(folder), caps, prepare
        self.child = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop()

    def run(self, read, data):
        """`read` is a module-level function of the file's bytes."""
        if self.child is None:
            self._start()
        self.pipe.send((read, data))
        try:
            late = not self.pipe.poll(self.caps.wall_s)
            outcome = Outcome("timeout", f"no answer in {self.caps.wall_s} s") if late else self.pipe.recv()
        except (EOFError, ConnectionError):
            self.child.join()
            code = self.child.exitcode
            kind = "timeout" if code == -signal.SIGPROF else "crash"
            outcome = Outcome(kind, f"exit code {code}\n{self.log.read_text(errors='replace')[-6000:]}")
        if outcome.kind in ("crash", "timeout", "memory", "leftover"):
            self._stop()
        return outcome

    def _start(self):
        home = Path(tempfile.mkdtemp(dir=self.folder))
        self.log = home / "stderr"
        self.log.touch()
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.child = context.Process(target=_serve, args=(theirs, home, self.caps, self.prepare), daemon=True)
        self.child.start()
        theirs.close()
        try:
            self.pipe.recv()
        except EOFError:
            raise RuntimeError(f"The child did not start: {self.log.read_text()}") from None

    def _stop(self):
        if self.child is not None:
            self.child.kill()
            self.child.join()
            self.pipe.close()
            self.child = None


def _serve(pipe, home, caps, prepare):
    os.dup2(os.open(home / "stderr", os.O_WRONLY | os.O_APPEND), 2)
    faulthandler.enable(2, all_threads=False)
    faulthandler.register(
        signal.SIGPROF, 2, all_threads=False, chain=True
    )  # then the signal kills, even in native code
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    tempfile.tempdir = str(home)
    if prepare:
        prepare()
    scratch = home / "scratch"
    scratch.mkdir()
    tempfile.tempdir = os.environ["TMPDIR"] = str(scratch)
    allowed_mb = _status_mb("VmHWM") + caps.memory_mb
    address_space = (_status_mb("VmSize") + 3 * caps.memory_mb) * MEGABYTE
    resource.setrlimit(resource.RLIMIT_AS, (address_space, resource.getrlimit(resource.RLIMIT_AS)[1]))
    pipe.send("ready")
    while True:
        read, data = pipe.recv()
        os.truncate(2, 0)
        signal.setitimer(signal.ITIMER_PROF, caps.cpu_s)
        outcome = _attempt(read, data)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if (peak_mb := _status_mb("VmHWM")) > allowed_mb:
            outcome = Outcome("memory", f"{peak_mb} MB at the peak, then: {outcome}")
        elif left := os.listdir(scratch):
            outcome = Outcome("leftover", f"temporary files: {left}")
        pipe.send(outcome)


def _status_mb(name):
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) // 1024


def _attempt(read, data):
    try:
        kind, result = "read", read(data)
    except InputError as error:
        kind, result = "refused", str(error)
        if _out_of_memory(error):
            return Outcome("memory", traceback.format_exc())
        if len(result.split()) < 3:
            return Outcome("no-message", traceback.format_exc())
    except BaseException as error:  # a Rust panic is not an Exception
        return Outcome("memory" if _out_of_memory(error) else "exception", traceback.format_exc(limit=-12))
    if where := _unstorable(result):
        return Outcome("unstorable", ascii(where))
    return Outcome(kind, result if kind == "refused" else "")


def _out_of_memory(error):
    return error is not None and (isinstance(error, MemoryError) or _out_of_memory(error.__context__))


def _unstorable(value, path="result"):
    """Where a result holds something that neither a database nor JSON takes, if it does."""
    if isinstance(value, str):
        return f"{path} = {value[:200]}" if _UNSTORABLE.search(value) else None
    if isinstance(value, float):
        return None if math.isfinite(value) else f"{path} = {value}"
    if dataclasses.is_dataclass(value):
        parts = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
    elif isinstance(value, Mapping):
        parts = enumerate(value.items())
    elif isinstance(value, list | tuple):
        parts = enumerate(value)
    else:
        return None
    return next(filter(None, (_unstorable(part, f"{path}.{name}") for name, part in parts)), None)
