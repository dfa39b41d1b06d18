"""Reductions with known answers, for the tests of the engine, the command, the API and the documents.

The first three are the guideline's own (linee guida, §9), unrounded. The others tell the two triggers apart.
"""

from dataclasses import dataclass
from datetime import date

from apps.compliance.law.options import RuleOptions
from apps.compliance.survey import Carrier, Point, Source, Survey

GUIDELINE_DAY = date(1999, 10, 1)


@dataclass(frozen=True)
class Case:
    """Rows are (source, MHz, V/m). The other tuples have one entry for each source; fields are good to 0.0005 V/m."""

    id: str
    place: str
    rows: tuple
    index: float
    fields_after_vm: tuple
    betas: tuple
    alpha: float | None
    trigger: float = 1.0
    day: date = GUIDELINE_DAY

    @property
    def names(self):
        return list(dict.fromkeys(name for name, _, _ in self.rows))

    def csv(self):
        return "sorgente,frequenza,campo\n" + "".join(f"{name},{mhz},{e_vm}\n" for name, mhz, e_vm in self.rows)

    def survey(self):
        point = Point("1", "1", self.place, [Carrier(*row) for row in self.rows])
        return Survey(self.day, [Source(name, name) for name in self.names], [point], RuleOptions(trigger=self.trigger))


def two_stations(first_vm, second_vm):
    return ("Radio A", 89, first_vm), ("Radio B", 95, second_vm)


ONE_BAND = (
    ("Radio FM 1", 89, 14),
    ("Radio FM 2", 95, 23),
    ("Televisione", 599.25, 6),
    ("SRB", 944, 0.18),
    ("SRB", 948, 0.18),
)
THREE_BANDS = (
    ("Radio onde medie", 0.999, 28),
    ("Radio FM 1", 94, 17.8),
    ("Radio FM 2", 105.5, 3.5),
    ("Ponte Radio", 17500, 6.2),
)

CASE_1 = Case(
    "9.1", "accessible", ONE_BAND, 1.90266, (10.658, 13.619, 4.568, 0.255), (None, 0.60491, None, None), 0.57959
)
CASE_2 = Case("9.2", "accessible", THREE_BANDS, 1.06453, (24.273, 15.431, 3.034, 5.375), (None,) * 4, 0.75151)
CASE_3 = Case(
    "9.3", "dwelling", THREE_BANDS, 31.98694, (2.9, 2.9, 1.891, 2.9), (0.03673, 0.0909, None, 0.74922), 0.29194
)
GUIDELINE_CASES = (CASE_1, CASE_2, CASE_3)

TRIGGER_CASES = (
    Case("23-6-at-1", "accessible", two_stations(23, 6), 1.4125, (17.889, 6.0), (0.60491, None), None),
    Case("23-6-at-0.8", "accessible", two_stations(23, 6), 1.4125, (16.96, 5.689), (0.60491, None), 0.8 / 0.89, 0.8),
    Case("19-10-at-1", "accessible", two_stations(19, 10), 1.1525, (15.83, 8.332), (None, None), 0.8 / 1.1525),
    Case("19-10-at-0.8", "accessible", two_stations(19, 10), 1.1525, (15.614, 8.729), (0.88643, None), 0.8 / 1.05, 0.8),
)
ALL_CASES = GUIDELINE_CASES + TRIGGER_CASES
