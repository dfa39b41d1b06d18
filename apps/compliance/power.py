"""The assessed power of a carrier: the one figure that every total, limit, message and act uses.

A gestore may declare the watts into the antenna, the ERP, or both. Where both are declared and disagree, the one that
gives the higher field counts.
"""

from collections.abc import Iterable
from typing import Protocol

from apps.compliance.patterns import power_from_erp_w


class Powered(Protocol):
    """A carrier, stored or declared, as far as its power goes."""

    @property
    def power_w(self) -> float | None: ...

    @property
    def erp_w(self) -> float | None: ...

    @property
    def gain_dbi(self) -> float | None: ...


def erp_decides(carrier: Powered) -> bool:
    """Whether the field follows from the ERP: it gives more than the watts do, or the watts give no field at all."""
    if carrier.erp_w is None:
        return False
    if carrier.power_w is None or carrier.gain_dbi is None:
        return True
    return power_from_erp_w(carrier.erp_w, carrier.gain_dbi) > carrier.power_w


def carrier_power_w(carrier: Powered) -> float | None:
    """The assessed watts into the antenna; None if neither they nor an ERP with its gain are known."""
    if carrier.erp_w is not None and carrier.gain_dbi is not None and erp_decides(carrier):
        return power_from_erp_w(carrier.erp_w, carrier.gain_dbi)
    return carrier.power_w


def assessed_power_w(carriers: Iterable[Powered]) -> float:
    """The assessed watts of those of these carriers whose power is known."""
    return sum(carrier_power_w(each) or 0.0 for each in carriers)


def total_power_w(carriers: Iterable[Powered]) -> float | None:
    """The assessed watts of these carriers; None if there is none, or if the power of one is not known."""
    powers = [carrier_power_w(each) for each in carriers]
    return None if not powers or None in powers else sum(power or 0.0 for power in powers)
