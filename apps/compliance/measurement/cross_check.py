"""Whether the carriers found in narrowband account for the broadband reading at the same point."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.verdicts import above, checked_uncertainty_db
from apps.compliance.measurement.instruments import MAX_CALIBRATION_UNCERTAINTY_DB
from apps.compliance.snapshot import Snapshot


class Agreement(Labelled):
    """Whether the narrowband total and the broadband reading agree and, if not, which is higher."""

    CONSISTENT = "consistent", "Le misure in banda stretta e in banda larga concordano entro l'incertezza."
    BROADBAND_HIGHER = (
        "broadband-higher",
        "La banda larga supera il totale in banda stretta oltre l'incertezza: potrebbe mancare una sorgente.",
    )
    NARROWBAND_HIGHER = (
        "narrowband-higher",
        engine_notes.TOTAL_ABOVE_BROADBAND(),
    )


@dataclass(frozen=True)
class CrossCheck(Snapshot):
    """The comparison of a point's narrowband total with its broadband reading.

    `residual` is the part of the broadband reading that the carriers do not account for.
    """

    quantity: Quantity
    narrowband_total: float
    broadband: float
    difference_db: float | None
    """Narrowband over broadband; None where either is zero."""
    tolerance_db: float
    agreement: Agreement
    residual: float
    """The broadband field that no carrier explains; 0 where narrowband is the higher."""


def compare_with_broadband(
    carriers: Iterable[float],
    broadband: float,
    quantity: Quantity = Quantity.E,
    *,
    narrowband_uncertainty_db: float | None = None,
    broadband_uncertainty_db: float | None = None,
) -> CrossCheck:
    """Compare the carriers as measured, not extrapolated, and added in power, with the broadband reading.

    They agree within their two uncertainties added in quadrature. One that is not given is taken as 2 dB, the most
    that the linee guida (§7) allow a calibration.
    """
    quantity = Quantity(quantity)
    exponent, broadband = quantity.power_exponent, quantity.checked(broadband)
    powers = [quantity.checked(value) ** exponent for value in carriers]
    if not powers:
        raise InputError("Per il confronto con la banda larga serve almeno una portante in banda stretta.")
    narrow, broad = math.fsum(powers), broadband**exponent
    uncertainties = map(checked_uncertainty_db, (narrowband_uncertainty_db, broadband_uncertainty_db))
    tolerance_db = math.hypot(*(MAX_CALIBRATION_UNCERTAINTY_DB if db is None else db for db in uncertainties))
    ratio = 10 ** (tolerance_db / 10)
    if above(broad, narrow * ratio):
        agreement = Agreement.BROADBAND_HIGHER
    else:
        agreement = Agreement.NARROWBAND_HIGHER if above(narrow, broad * ratio) else Agreement.CONSISTENT
    return CrossCheck(
        quantity=quantity,
        narrowband_total=math.pow(narrow, 1 / exponent),
        broadband=broadband,
        difference_db=10 * (math.log10(narrow) - math.log10(broad)) if narrow and broad else None,
        tolerance_db=tolerance_db,
        agreement=agreement,
        residual=math.pow(broad - narrow, 1 / exponent) if above(broad, narrow) else 0.0,
    )
