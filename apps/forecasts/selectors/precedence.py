"""Which plans do not weigh on an applicant: those filed after its own, and those that have no title."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from apps.compliance.notes import Note
from apps.forecasts.snapshots import forecast_notes
from apps.forecasts.snapshots.inputs import Emitter, Status

FILED_LATER: list[Callable[[int, Collection[int]], set[int]]] = []
"""Where the app of dossiers, which this one cannot import, puts its function that orders the configurations."""
UNTITLED: list[Callable[[Collection[int]], set[int]]] = []
"""And its function that finds those whose filing gives no title."""


def mark_later(emitters: Sequence[Emitter], applicant_id: int) -> list[Emitter]:
    """Flag the pending emitters that yield to the configuration `applicant_id`."""
    pending = [each.configuration_id for each in emitters if each.status is Status.PENDING]
    later = {pk for find in FILED_LATER for pk in find(applicant_id, pending)} if pending else set()
    return [replace(each, later=each.configuration_id in later) for each in emitters]


def without_untitled(emitters: Sequence[Emitter]) -> tuple[list[Emitter], list[Note]]:
    """The emitters less the plans that have no title, and the warnings on it. What is on air always stays."""
    titled = [each.configuration_id for each in emitters if each.status is not Status.PENDING]
    ids = {pk for find in UNTITLED for pk in find(titled)} if titled else set()
    kinds = {Status.AUTHORISED: forecast_notes.UNTITLED_LEFT_OUT, Status.ACTIVE: forecast_notes.UNTITLED_ON_AIR}
    found = [each for each in emitters if each.configuration_id in ids]
    warnings = [kinds[each.status](impianto=each.label) for each in found]
    return [each for each in emitters if each.status is Status.ACTIVE or each not in found], warnings
