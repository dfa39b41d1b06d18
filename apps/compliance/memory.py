"""Keeping Python's garbage collector out of the way of heavy work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Switch the garbage collector off for the length of a block.

    It is for work that makes a great many objects which live until its end: the collector would keep going over them.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
