"""Runs a reader in a child process with a cap on memory and time, where a library could otherwise take the server down.

No limit on a file's size bounds its cost: calamine aborts on a 5 kB sheet with a cell at CA1000000, a shapefile's index
can name one large shape 500,000 times, and GEOS takes minutes to repair one tangled polygon.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from apps.formats.errors import FormatError

T = TypeVar("T")

_CHILD = "import sys; sys.path.insert(0, sys.argv[1]); from apps.formats.isolation import _serve; _serve()"
_WAITING_FACTOR = 5  # on a busy machine the clock runs ahead of the processor's time


class Budget(NamedTuple):
    """The memory and time that a reader's child process may use.

    `seconds` are of processor time. `exceeded` is the message for a file that needs more, or kills the child.
    """

    memory_bytes: int
    seconds: int
    exceeded: str


def run_isolated(budget: Budget, read: Callable[..., T], *args: Any) -> T:
    """Call `read(*args)` in a child process within `budget`: return its result, or raise its `FormatError`.

    `read` must be a module-level function.
    """
    command = [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).resolve().parents[2])]
    with tempfile.TemporaryDirectory(prefix="dm381-reader-") as folder:  # a child that is killed cleans up nothing
        try:
            child = subprocess.run(
                command,
                input=pickle.dumps((budget, read, args)),
                capture_output=True,
                timeout=budget.seconds * _WAITING_FACTOR,
                env=os.environ | {"TMPDIR": folder, "OPENBLAS_NUM_THREADS": "1"},
            )
        except subprocess.TimeoutExpired:
            raise FormatError(budget.exceeded) from None
    if child.returncode == 1:  # an exception: the fault is the program's or the installation's, not the file's
        raise RuntimeError(f"The reader failed: {child.stderr.decode(errors='replace')[-4000:]}")
    if child.returncode:
        raise FormatError(budget.exceeded)
    result, kind, problems = pickle.loads(child.stdout)  # written by _serve, not by the file's sender
    if kind:
        error = kind.__new__(kind)  # a subclass may take other arguments
        FormatError.__init__(error, problems)
        raise error
    return result


def _serve() -> None:
    """The child: a call on standard input, its result or its problems on standard output."""
    with os.fdopen(os.dup(1), "wb") as out:
        os.dup2(2, 1)  # a library may print
        budget, read, args = pickle.load(sys.stdin.buffer)
        _cap_resources(budget)
        try:
            pickle.dump((read(*args), None, None), out)
        except FormatError as error:
            pickle.dump((None, type(error), error.problems), out)
        except Exception as error:
            if is_out_of_memory(error):
                os._exit(2)
            raise


def is_out_of_memory(error: BaseException) -> bool:
    """Whether an error means that memory ran out, in Python or in a C++ library."""
    return isinstance(error, MemoryError) or "bad_alloc" in str(error)


def _cap_resources(budget: Budget) -> None:
    with contextlib.suppress(ImportError):  # not every system has these caps
        import resource

        caps = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: budget.seconds, resource.RLIMIT_DATA: budget.memory_bytes}
        for kind, cap in caps.items():
            with contextlib.suppress(ValueError, OSError):  # a lower one is in force
                resource.setrlimit(kind, (cap, cap))
