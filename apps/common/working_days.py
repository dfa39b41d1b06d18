"""The last day of a term: one that falls on a Sunday or a holiday moves to the next day that is neither."""

import functools
from datetime import date, timedelta

SUNDAY = 6


@functools.cache
def _national_holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("IT", years=year))


def is_holiday(day: date, local_holiday: str = "") -> bool:
    """Whether `day` is a Sunday, an Italian public holiday or the `local_holiday`, which is written `24/06`."""
    return day.weekday() == SUNDAY or day in _national_holidays(day.year) or f"{day:%d/%m}" == local_holiday


def off_holidays(day: date, local_holiday: str = "") -> date:
    """`day`, or the first after it that is no holiday (art. 2963 c.c.). A Saturday is a working day."""
    while is_holiday(day, local_holiday):
        day += timedelta(1)
    return day
