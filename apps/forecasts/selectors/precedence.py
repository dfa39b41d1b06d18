"""The order of filing: which pending configurations came after the applicant's, and so do not weigh on it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from apps.forecasts.snapshots.inputs import Emitter, Status

FILED_LATER: list[Callable[[int, Collection[int]], set[int]]] = []
"""Where the app of dossiers, which this one cannot import, puts its function that orders the configurations."""


def mark_later(emitters: Sequence[Emitter], applicant_id: int) -> list[Emitter]:
    """Flag the pending emitters that yield to the configuration `applicant_id`."""
    pending = [each.configuration_id for each in emitters if each.status is Status.PENDING]
    later = {pk for find in FILED_LATER for pk in find(applicant_id, pending)} if pending else set()
    return [replace(each, later=each.configuration_id in later) for each in emitters]
