"""The terms of a dossier (D.Lgs. 259/2003, art. 44 to 47).

Days are calendar days. The day from which a term runs is not counted, and a term runs to the end of its last day.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from apps.common.working_days import off_holidays

COMUNE_REQUEST_DAYS = 15  # art. 44 c. 6
ACTIVATION_NOTICE_DAYS = 15  # art. 44 c. 11
REPLY_DAYS = 10  # L. 241/1990 art. 10-bis

Pause = tuple[date, date | None]
"""The day on which a term stopped and, once it is known, the day on which it ran again."""


@dataclass(frozen=True)
class Deadlines:
    """The terms of one dossier. The Comune's run from `submitted_on`, and ARPA's from `received_on`.

    A term of 0 days does not exist. With `pauses`, the days from ARPA's request for documents to their arrival do not
    count for the parere. The Comune's request always pauses the Comune's term, and its notice of refusal does with
    `warning_pauses`. `local_holiday` moves only the terms of the Comune's own proceedings.

    Under the `earlier_rules` no last day moves off a holiday, and ARPA's request pauses the Comune's term too.
    """

    submitted_on: date
    request_days: int
    parere_days: int
    tacit_consent_days: int
    pauses: bool
    requested_on: date | None = None
    resubmitted_on: date | None = None
    earlier_rules: bool = True
    received_on: date | None = None
    local_holiday: str = ""
    comune_requested_on: date | None = None
    comune_answered_on: date | None = None
    warned_on: date | None = None
    replied_on: date | None = None
    warning_pauses: bool = False

    @property
    def request_due(self) -> date:
        """The last day on which ARPA may ask for documents."""
        return self._moved(self._arpa_start + timedelta(self.request_days))

    @property
    def comune_request_due(self) -> date:
        """The last day on which the Comune may ask for documents."""
        return self._moved(self.submitted_on + timedelta(COMUNE_REQUEST_DAYS), self.local_holiday)

    @property
    def is_paused(self) -> bool:
        """Whether ARPA's term waits for documents."""
        return self.pauses and self.requested_on is not None and self.resubmitted_on is None

    @property
    def parere_due(self) -> date | None:
        """The last day for the parere; None during a pause."""
        return self._last_day(self._arpa_start, self.parere_days, self._arpa_pauses)

    @property
    def decision_due(self) -> date | None:
        """The last day for a refusal; None during a pause."""
        pauses = self._arpa_pauses if self.earlier_rules else []
        if self.comune_requested_on:
            pauses.append((self.comune_requested_on, self.comune_answered_on))
        if self.warning_pauses and self.warned_on and self.reply_due:
            pauses.append((self.warned_on, min(self.replied_on or date.max, self.reply_due)))
        return self._last_day(self.submitted_on, self.tacit_consent_days, pauses, self.local_holiday)

    @property
    def reply_due(self) -> date | None:
        """The last day for the gestore's reply to a notice of refusal."""
        return self.warned_on and off_holidays(self.warned_on + timedelta(REPLY_DAYS), self.local_holiday)

    def days_taken(self, day: date) -> int:
        """The days of ARPA's term that have run by `day`."""
        paused = sum(max((min(end or day, day) - start).days, 0) for start, end in self._arpa_pauses)
        return (day - self._arpa_start).days - paused

    @property
    def _arpa_start(self) -> date:
        return self.received_on or self.submitted_on

    @property
    def _arpa_pauses(self) -> list[Pause]:
        return [(self.requested_on, self.resubmitted_on)] if self.pauses and self.requested_on else []

    def _moved(self, day: date, local_holiday: str = "") -> date:
        return day if self.earlier_rules else off_holidays(day, local_holiday)

    def _last_day(self, start: date, days: int, pauses: Sequence[Pause], local_holiday: str = "") -> date | None:
        if not days:
            return None
        last, counted_to = start + timedelta(days), start
        for stopped, resumed in sorted(pauses, key=lambda pause: pause[0]):
            if stopped > self._moved(last, local_holiday):  # A term that has run out cannot be paused.
                break
            if resumed is None:
                return None
            if resumed > counted_to:  # A day within two pauses is added once.
                last, counted_to = max(last + (resumed - max(stopped, counted_to)), resumed), resumed
        return self._moved(last, local_holiday)


def activation_notice_due(activated_on: date) -> date:
    """The last day for telling the Comune and ARPA that an impianto went on air."""
    return off_holidays(activated_on + timedelta(ACTIVATION_NOTICE_DAYS))


def build_due(granted_on: date) -> date:
    """The last day of the twelve months within which the works must be built (art. 44 c. 11)."""
    day = 28 if (granted_on.month, granted_on.day) == (2, 29) else granted_on.day
    return off_holidays(date(granted_on.year + 1, granted_on.month, day))
