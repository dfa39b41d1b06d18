"""ARPA's entry or correction of a configuration's radio data, which must leave the catasto's history true."""

import math

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.catasto.display.radio_differences import differences, loses_values
from apps.catasto.models import Configuration
from apps.catasto.models.radio_items import validate
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.services.prescriptions import require_prescriptions_kept
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.errors import ConflictError, StaleRecordError
from apps.compliance.errors import InputError
from apps.compliance.validation import italian

MAX_REASON_CHARS = 500
SAME_POWER = 1e-3


def why_locked(configuration: Configuration) -> str:
    """Why a configuration's radio data can no longer be edited; empty if it can."""
    if configuration.frozen:
        return _("Questi dati sono quelli dichiarati in un'istanza e non si modificano: serve una nuova istanza.")
    if configuration.state in (Configuration.State.SUPERSEDED, Configuration.State.DISCARDED):
        return _("La configurazione è chiusa: i suoi dati restano come storia dell'impianto.")
    return ""


@transaction.atomic
def correct_radio_data(
    actor: User, configuration: Configuration, spec: RadioSpec, version: int, reason: str = ""
) -> Configuration:
    """Fill in or correct what the catasto knows. A real change to the impianto is a new configuration instead.

    Filling gaps needs no `reason`. Changing a value of an authorised or active configuration does, since it holds for
    the past too; the trail keeps the reason and the differences.
    """
    require(actor, *ARPA)
    stored = audit.locked(configuration)
    if cause := why_locked(stored):
        raise ConflictError(cause)
    if stored.version != version:
        message = _("Qualcun altro ha modificato la configurazione nel frattempo: controlla, poi salva di nuovo.")
        raise StaleRecordError(message, stored.version)
    validate(spec)
    old, reason = spec_of(stored), reason.strip()
    if spec == old:
        return stored
    _require_same_limited_power(stored, old, spec)
    corrects = loses_values(old, spec)
    if corrects and not reason and stored.state != Configuration.State.PROPOSED:
        raise InputError(
            _(
                "Stai cambiando dati già registrati, anche per il passato: indica il motivo della correzione. Se "
                "invece l'impianto è stato modificato, registra una nuova configurazione."
            )
        )
    store_spec(actor, stored, spec)
    if stored.state != Configuration.State.PROPOSED:
        require_prescriptions_kept(stored)
    if corrects or reason:
        action = _("Correzione dei dati radioelettrici")
        audit.record(actor, stored, action, reason=reason, differences=differences(old, spec))
    return stored


def _require_same_limited_power(configuration: Configuration, old: RadioSpec, new: RadioSpec) -> None:
    """A power limit is a fraction of the filed power: changing that would change what an order allows."""
    if not configuration.power_limits.filter(lifted_on=None).exists():
        return
    described_w, new_w = resolve(old).total_power_w, resolve(new).total_power_w
    filed_w = described_w or configuration.declared_power_w
    if filed_w is None or (new_w is None and described_w is None):
        return
    if new_w is None or not math.isclose(filed_w, new_w, rel_tol=SAME_POWER):
        message = _(
            "Una limitazione in vigore è espressa come frazione della potenza totale in antenna (%s W), che quindi "
            "non si può cambiare finché non è revocata."
        )
        raise ConflictError(message % italian(filed_w))
