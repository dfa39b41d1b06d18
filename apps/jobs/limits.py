"""How long and how often a job is tried. Celery reads these before the models are loaded."""

from django.conf import settings

MAX_ATTEMPTS = 3
TURN_SECONDS = 10  # After this a worker starts no further item of the job in hand.


def longest_turn_seconds() -> int:
    """By when a turn has either ended, or been recorded as hung."""
    return TURN_SECONDS + settings.JOB_TIME_LIMIT_SECONDS + settings.JOB_LEASE_SECONDS
