"""A disk that fills up."""

import errno
import resource
import shutil
import subprocess
import tempfile
from contextlib import contextmanager

import pytest


@contextmanager
def small_disk(folder, megabytes=16):
    """Put the folder, with what it holds, on a file system of its own. Gives False where this user may not mount."""
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as aside:
        shutil.copytree(folder, aside, dirs_exist_ok=True)
        mount = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", folder]
        if subprocess.run(mount, capture_output=True).returncode:
            yield False
            return
        try:
            shutil.copytree(aside, folder, dirs_exist_ok=True)
            yield True
        finally:
            shutil.copytree(folder, aside, dirs_exist_ok=True)
            subprocess.run(["umount", "--lazy", folder], check=True)
            shutil.copytree(aside, folder, dirs_exist_ok=True)


@contextmanager
def filled(folder, spare_bytes=0):
    """Take up the room on a `small_disk`."""
    assert folder.is_mount()
    ballast = folder / "ballast"
    try:
        with ballast.open("wb", buffering=0) as file:
            with pytest.raises(OSError) as refusal:
                while True:
                    file.write(bytes(2**20))
            assert refusal.value.errno == errno.ENOSPC
            file.truncate(file.tell() - spare_bytes)
        yield
    finally:
        ballast.unlink()


@contextmanager
def no_room_for_a_document(folder, pids, spare_bytes=4096):
    """A really full disk where one can be mounted, else a limit on the size of the files that `pids` write."""
    with small_disk(folder) as mounted:
        if mounted:
            with filled(folder, spare_bytes):
                yield
            return
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        for pid in pids:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (spare_bytes, usual[1]))
        yield
    finally:
        for pid in pids:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
