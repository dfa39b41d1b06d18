"""Keeping a costly answer for as long as the rows behind it stay as they are."""

from collections.abc import Callable
from contextlib import suppress

from django.core.cache import cache

KEPT_SECONDS = 3600


def remembered(name: str, state: Callable[[], object], compute: Callable[[], bytes]) -> bytes:
    """The result of `compute`, kept in the cache as `name` for as long as `state` gives the same value.

    With Redis down it is computed each time.
    """
    from redis import RedisError

    before = state()
    with suppress(RedisError):
        kept_state, kept = cache.get(name, (None, None))
        if kept is not None and kept_state == before:
            return kept
    answer = compute()
    if state() == before:  # Else the answer may hold a change that `before` does not.
        with suppress(RedisError):
            cache.set(name, (before, answer), KEPT_SECONDS)
    return answer
