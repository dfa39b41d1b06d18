"""Day counts, worked out on a calendar."""

from dataclasses import replace
from datetime import date

import pytest

from apps.common.working_days import off_holidays
from apps.dossiers.rules.deadlines import Deadlines, build_due

FILED = Deadlines(date(2025, 1, 20), 15, 30, 60, pauses=True)
ASKED = replace(FILED, requested_on=date(2025, 1, 30))
ANSWERED = replace(ASKED, resubmitted_on=date(2025, 2, 24))


def test_the_day_of_filing_is_not_counted():
    # 11 days are left in January, and February has 28.
    assert FILED.request_due == date(2025, 2, 4)
    assert FILED.parere_due == date(2025, 2, 19)
    assert FILED.decision_due == date(2025, 3, 21)
    assert [FILED.days_taken(day) for day in (date(2025, 1, 20), date(2025, 2, 19))] == [0, 30]


def test_a_leap_day_counts():
    assert replace(FILED, submitted_on=date(2024, 1, 20)).decision_due == date(2024, 3, 20)


def test_no_term_runs_during_the_pause():
    assert (ASKED.parere_due, ASKED.decision_due) == (None, None)
    assert ASKED.days_taken(date(2025, 12, 31)) == 10


def test_the_days_left_run_again_from_the_answer():
    # 10 days had run. The 20 left: 4 in February and 16 in March. The 50 left: 4, 31 and 15.
    assert ANSWERED.parere_due == date(2025, 3, 16)
    assert ANSWERED.decision_due == date(2025, 4, 15)
    assert ANSWERED.days_taken(date(2025, 3, 1)) == 15


def test_without_the_pause_a_request_moves_nothing():
    for terms in (replace(ASKED, pauses=False), replace(ANSWERED, pauses=False)):
        assert (terms.parere_due, terms.decision_due) == (date(2025, 2, 19), date(2025, 3, 21))
        assert terms.days_taken(date(2025, 3, 1)) == 40


def test_a_request_does_not_revive_a_term_that_ran_out():
    assert replace(ANSWERED, parere_days=5).parere_due == date(2025, 1, 25)


TODAY_RULES = replace(FILED, earlier_rules=False)


@pytest.mark.parametrize(
    ("day", "patron", "moved"),
    [
        ("2025-03-15", "", "2025-03-15"),  # Saturday
        ("2025-03-16", "", "2025-03-17"),
        ("2025-04-20", "", "2025-04-22"),  # Easter
        ("2025-06-01", "", "2025-06-03"),  # The Sunday before the Festa della Repubblica
        ("2026-12-25", "", "2026-12-28"),  # Christmas, Santo Stefano, Sunday
        ("2023-12-31", "", "2024-01-02"),
        ("2025-06-24", "", "2025-06-24"),
        ("2025-06-24", "24/06", "2025-06-25"),
        ("2024-12-07", "07/12", "2024-12-09"),
    ],
)
def test_a_last_day_moves_off_holidays(day, patron, moved):
    assert off_holidays(date.fromisoformat(day), patron) == date.fromisoformat(moved)


def test_each_request_pauses_its_own_term():
    arpa = replace(ANSWERED, earlier_rules=False)
    assert (arpa.parere_due, arpa.decision_due) == (date(2025, 3, 17), date(2025, 3, 21))
    comune = replace(TODAY_RULES, comune_requested_on=date(2025, 1, 30), comune_answered_on=date(2025, 2, 24))
    assert (comune.parere_due, comune.decision_due) == (date(2025, 2, 19), date(2025, 4, 15))


def test_a_day_within_two_pauses_is_added_once():
    # 30 January to 24 February, and 20 February to Monday 3 March: 32 days in all.
    terms = replace(TODAY_RULES, comune_requested_on=date(2025, 1, 30), comune_answered_on=date(2025, 2, 24))
    assert replace(terms, warned_on=date(2025, 2, 20), warning_pauses=True).decision_due == date(2025, 4, 22)


def test_twelve_months_from_a_leap_day_end_with_february():
    assert build_due(date(2024, 2, 29)) == date(2025, 2, 28)
