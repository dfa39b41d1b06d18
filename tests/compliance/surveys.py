"""Short ways to write a survey in a test."""

from datetime import date
from math import sqrt

from apps.compliance.law.options import RuleOptions
from apps.compliance.survey import Carrier, Point, Source, Survey

IN_2000, IN_2005, IN_2015, IN_2025 = (date(year, 6, 1) for year in (2000, 2005, 2015, 2025))


def survey(*points, day=IN_2000, regime_id=None, **options):
    keys = dict.fromkeys(carrier.source for point in points for carrier in point.carriers if carrier.source)
    return Survey(day, [Source(key, f"Radio {key}") for key in keys], points, RuleOptions(**options), regime_id)


def point(*carriers, key="p", place="accessible", **extra):
    return Point(key, key.upper(), place, carriers, **extra)


def shares(key="p", unattributed=0.0, **contributions):
    """An accessible point where each source has the given C, against 20 V/m."""
    carriers = [Carrier(source, 100, 20 * sqrt(c)) for source, c in contributions.items()]
    return point(*carriers, *([Carrier(None, 100, 20 * sqrt(unattributed))] if unattributed else []), key=key)
