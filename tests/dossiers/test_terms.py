"""Day counts, worked out on a calendar."""

from dataclasses import replace
from datetime import date

from apps.dossiers.rules.deadlines import Deadlines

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
