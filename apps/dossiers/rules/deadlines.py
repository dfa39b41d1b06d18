"""The terms of a dossier (D.Lgs. 259/2003, art. 44 and 45).

Days are calendar days. The day of filing is not counted, and a term runs to the end of its last day.
"""

from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Deadlines:
    """The terms that run from a dossier's filing.

    With `pauses`, the days from a request for documents to their arrival count for no term.
    """

    submitted_on: date
    request_days: int
    parere_days: int
    tacit_consent_days: int
    pauses: bool
    requested_on: date | None = None
    resubmitted_on: date | None = None

    @property
    def request_due(self) -> date:
        """The last day on which ARPA may ask for documents."""
        return self.submitted_on + timedelta(self.request_days)

    @property
    def is_paused(self) -> bool:
        return self.pauses and self.requested_on is not None and self.resubmitted_on is None

    @property
    def parere_due(self) -> date | None:
        """The last day for the parere; None during a pause."""
        return self._last_day(self.parere_days)

    @property
    def decision_due(self) -> date | None:
        """The last day for a refusal, after which consent is tacit; None during a pause."""
        return self._last_day(self.tacit_consent_days)

    def days_taken(self, day: date) -> int:
        """The days of the terms that have run by `day`."""
        return (day - self.submitted_on).days - self._paused_days(day)

    def _paused_days(self, day: date) -> int:
        if not self.pauses or self.requested_on is None:
            return 0
        return max((min(self.resubmitted_on or day, day) - self.requested_on).days, 0)

    def _last_day(self, days: int) -> date | None:
        unpaused = self.submitted_on + timedelta(days)
        if self.requested_on and self.requested_on > unpaused:  # A term that has run out cannot be paused.
            return unpaused
        return None if self.is_paused else unpaused + timedelta(self._paused_days(date.max))
