"""A narrowband reading at full power: by its system's formula, by its source's operating state, or by both."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from apps.campaigns.rules.mobile import lacks_extrapolation
from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import NarrowbandInputs, Operation, Scaling, SourceInputs
from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.quantities import Quantity
from apps.compliance.measurement import extrapolation
from apps.compliance.measurement.extrapolation import Extrapolation
from apps.compliance.measurement.mobile_bands import Bands
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import Carrier
from apps.formats.readers.narrowband import NarrowbandRow

FROM_OPERATION = campaign_notes.FACTOR_FROM_OPERATION()


@dataclass(frozen=True)
class FullPower(Snapshot):
    """A narrowband reading brought to full power.

    `carrier` is what the engine judges. `extrapolation`, if any, is worked on the reading's first quantity.
    """

    carrier: Carrier
    extrapolation: Extrapolation | None


def at_full_power(
    reading: NarrowbandInputs, source: SourceInputs | None, options: RuleOptions, mobile_bands: Bands = ()
) -> FullPower:
    """Bring a narrowband reading to full power. A reading that has E and H is judged on both, wherever it was taken."""
    values = reading.values
    if not values:
        raise InputError("Manca il valore: indicare il campo elettrico, quello magnetico o la densità di potenza.")
    quantity, measured = next(iter(values.items()))
    worked = _extrapolate(reading, source, options, measured, quantity)
    if worked:
        values = {quantity: quantity.scaled(value, worked.power_ratio) for quantity, value in values.items()}
    carrier = Carrier(
        source=reading.source,
        frequency_mhz=reading.frequency_mhz,
        e_vm=values.get(Quantity.E),
        h_am=values.get(Quantity.H),
        s_wm2=values.get(Quantity.S),
        alpha24=reading.alpha24 or 1.0,
        near_field=values.keys() == {Quantity.E, Quantity.H},
        lower_bound=lacks_extrapolation(reading, source, mobile_bands),
    )
    return FullPower(carrier, worked)


def row_at_full_power(row: NarrowbandRow, options: RuleOptions) -> FullPower:
    """A table's row at full power by its own factors. Without any, its value is taken to be at full power."""
    factors: dict[str, Any] = asdict(row.factors) | {"scaling": Scaling(row.factors.scaling)} if row.factors else {}
    reading = NarrowbandInputs(row.source, row.frequency_mhz, row.e_vm, row.h_am, row.s_wm2, row.alpha24, **factors)
    return at_full_power(reading, None, options)


def _extrapolate(
    reading: NarrowbandInputs, source: SourceInputs | None, options: RuleOptions, measured: float, quantity: Quantity
) -> Extrapolation | None:
    if reading.scaling is Scaling.NONE:
        return None
    by_power = None
    if source and source.operation is Operation.REDUCED and source.power_w and source.full_power_w:
        worked = extrapolation.extrapolate_power(
            measured, max_power_w=source.full_power_w, power_w=source.power_w, quantity=quantity
        )
        if source.power_declared_on:
            most, actual = worked.factors
            declared = campaign_notes.FACTOR_FROM_DECLARATION(day=source.power_declared_on)
            worked = replace(worked, factors=(most, replace(actual, origin=declared)))
        by_power = _crediting(worked, FROM_OPERATION)
    if reading.scaling is Scaling.OPERATION:
        return by_power
    by_system = _by_system(reading, options, measured, quantity)
    if by_power and source and source.control_channel_lowered:
        return extrapolation.and_power_ratio(by_system, by_power)
    return by_system


def _by_system(reading: NarrowbandInputs, options: RuleOptions, measured: float, quantity: Quantity) -> Extrapolation:
    given = {name: getattr(reading, name) for name in FACTORS[reading.scaling]}
    if missing := [label for name, label in FACTORS[reading.scaling].items() if label and given[name] is None]:
        raise InputError(
            f"Per l'estrapolazione {reading.scaling.label} occorre indicare {' e '.join(missing)}: "
            "nessun fattore viene presunto."
        )
    if reading.scaling is Scaling.GSM:
        worked = extrapolation.extrapolate_gsm(measured, carriers=given["gsm_carriers"], quantity=quantity)
    elif reading.scaling is Scaling.UMTS:
        worked = extrapolation.extrapolate_umts(measured, quantity=quantity, **given)
    elif reading.scaling is Scaling.LTE:
        worked = extrapolation.extrapolate_lte(measured, options=options, quantity=quantity, **given)
    else:
        worked = extrapolation.extrapolate_nr(measured, quantity=quantity, **given)
    return _crediting(worked, Note(reading.factors_origin) or extrapolation.DECLARED)


def _crediting(worked: Extrapolation, origin: Note) -> Extrapolation:
    factors = (
        replace(each, origin=origin) if each.origin.is_a(engine_notes.FACTOR_DECLARED) else each
        for each in worked.factors
    )
    return replace(worked, factors=tuple(factors))
