"""Between a spec and the antennas and carriers of a configuration."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration
from apps.catasto.models.patterns import Library
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, Item, item_values, validate
from apps.catasto.selectors.radio import library_of, resolve
from apps.catasto.services.emissions import emissions_changed
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec, antenna_name, carrier_name
from apps.compliance.errors import InputError


@transaction.atomic
def store_spec(
    actor: User | None, configuration: Configuration, spec: RadioSpec, *, freeze: bool = False, action: str = ""
) -> Configuration:
    """Make `spec` the radio data of `configuration`, saved or not, recording each row that changes.

    It is a step of a service, which has checked the actor and the state. `freeze` marks the data as filed in a dossier:
    the catasto's editor then leaves it alone. The configuration's version is checked and raised.
    """
    validate(spec)
    allowed = AntennaPattern.objects.for_impianti_of(configuration.impianto.gestore)
    library = library_of(spec, patterns=allowed)
    _require_storable(spec, library)
    stored = resolve(spec, library)
    validate(stored)
    configuration.frozen = configuration.frozen or freeze
    audit.save(actor, configuration, action or _("Registrazione dei dati radioelettrici"))

    rows: list[Antenna] = list(Antenna.objects.filter(configuration=configuration))
    for number, (row, antenna) in enumerate(zip_longest(rows, stored.antennas), 1):
        if antenna is None:
            audit.delete(actor, row)
            continue
        named = replace(antenna, label=antenna.label or str(number))
        if row and (row.label, row.model) != (named.label, named.model):  # A register spoke of another antenna.
            row.altitude_m = None
            Carrier.objects.filter(antenna=row).update(pattern_file="")
        old_carriers = list(Carrier.objects.filter(antenna=row)) if row else []
        saved = _write(actor, row or Antenna(configuration=configuration), named, ANTENNA_ITEMS)
        for old, carrier in zip_longest(old_carriers, antenna.carriers):
            if carrier is None:
                audit.delete(actor, old)
            else:
                _write(actor, old or Carrier(antenna=saved), carrier, CARRIER_ITEMS)
    if configuration.state in Configuration.AIRED:
        emissions_changed(configuration.impianto)
    return configuration


def _write(actor: User | None, row: Any, source: AntennaSpec | CarrierSpec, items: tuple[Item, ...]) -> Any:
    values = item_values(source, items)
    if row.pk and values == item_values(row, items):
        return row
    if any(getattr(row, name) != values[name] for name in ("frequency_mhz", "electrical_tilt_deg") if name in values):
        row.pattern_file = ""
    for name, value in values.items():
        setattr(row, name, value)
    return audit.save(actor, row)


def _require_storable(spec: RadioSpec, library: Library) -> None:
    for index, antenna in enumerate(spec.antennas):
        for position, carrier in enumerate(antenna.carriers):
            pattern = library.get(carrier.pattern_id or 0)
            if carrier.frequency_mhz is None:
                cause = _("nel catasto ogni portante deve avere almeno la frequenza.")
            elif carrier.pattern_id is not None and pattern is None:
                cause = _("il diagramma indicato non è disponibile: scegline un altro.")
            elif pattern and not pattern.is_ready:
                cause = _("per il diagramma «%(name)s» va prima scelta la lettura.") % {"name": pattern.name}
            else:
                continue
            raise InputError(f"{antenna_name(antenna, index)}, {carrier_name(carrier, position)}: {cause}")
