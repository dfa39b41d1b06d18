"""Radio data as the catasto holds it: a configuration's spec, and the patterns that a spec cites."""

import math
from dataclasses import replace

from django.db import models
from django.db.models import Prefetch

from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration
from apps.catasto.models.patterns import Library
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, item_values
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.patterns import power_from_erp_w


def library_of(*specs: RadioSpec, patterns: models.QuerySet[AntennaPattern] | None = None) -> Library:
    """The patterns that these specs cite, by id, in one query. `patterns` narrows those that count."""
    cited = {pk for spec in specs for pk in spec.pattern_ids}
    return {
        row.pk: row for row in (AntennaPattern.objects.all() if patterns is None else patterns).filter(pk__in=cited)
    }


def resolve(spec: RadioSpec, library: Library | None = None) -> RadioSpec:
    """The spec with every gain and power that can be derived: the values that a forecast uses."""
    known = library_of(spec) if library is None else library
    return RadioSpec(
        tuple(
            replace(antenna, carriers=tuple(carrier.resolved(known) for carrier in antenna.carriers))
            for antenna in spec.antennas
        )
    )


def spec_of(configuration: Configuration) -> RadioSpec:
    """A configuration's radio data as declared, in two queries.

    A gain equal to the pattern's and a power derived from the ERP are left empty, so that they follow a later change
    of pattern or ERP. `resolve` gives them back.
    """
    carriers = Carrier.objects.select_related("pattern").defer("pattern__data")
    antennas = Antenna.objects.filter(configuration=configuration).prefetch_related(Prefetch("carriers", carriers))
    return RadioSpec(
        tuple(
            AntennaSpec(**item_values(antenna, ANTENNA_ITEMS), carriers=tuple(map(_declared, antenna.carriers.all())))
            for antenna in antennas
        )
    )


def _declared(row: Carrier) -> CarrierSpec:
    carrier = CarrierSpec(**item_values(row, CARRIER_ITEMS))
    if row.power_w and row.erp_w and row.gain_dbi is not None:
        derived = math.isclose(row.power_w, power_from_erp_w(row.erp_w, row.gain_dbi), rel_tol=1e-12)
        carrier = replace(carrier, power_w=None) if derived else carrier
    return replace(carrier, gain_dbi=None) if row.pattern and row.pattern.gain_dbi == row.gain_dbi else carrier
