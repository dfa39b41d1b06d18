"""What the tests of repeated requests share."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection


def in_thread(work):
    """Run `work` to its end on a database connection of its own."""
    return at_once(work)[0]


def at_once(*works):
    """Start all at the same moment, each on its own connection, and give their results."""
    start = threading.Barrier(len(works))

    def run(work):
        try:
            start.wait()
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(run, works))
