"""What was filed is never overwritten: an act that changes it makes a new configuration, which takes its place."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.catasto.models import Configuration, PowerLimit, StandingPrescription
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.radio_spec import RadioSpec

SUCCESSION_WATCHERS: list[Callable[[Configuration], None]] = []
"""Each is given a prescribed configuration that has just taken the place of its `filed_as`."""

_CARRIED_OVER = ("state", "reference", "authorised_on", "shares_antennas_with_id", "declared_power_w")


def prescribe_spec(actor: User | None, configuration: Configuration, spec: RadioSpec, action: str) -> Configuration:
    """The configuration that holds `spec` in place of one that is not yet on air.

    The filed one keeps its antennas, and is discarded. Its state, prescriptions and waivers pass to the new one, which
    any later act then amends. It is a step of a service, which has checked the actor and the state.
    """
    stored = audit.locked(configuration.standing())
    if stored.filed_as_id or not stored.frozen:
        return store_spec(actor, stored, spec, action=action)
    carried = {name: getattr(stored, name) for name in _CARRIED_OVER}
    prescribed = Configuration(impianto=stored.impianto, filed_as=stored, **carried)
    store_spec(actor, prescribed, spec, freeze=True, action=action)
    stored.state, stored.authorised_on, stored.reference = Configuration.State.DISCARDED, None, ""
    audit.save(actor, stored, _("Sostituzione con la configurazione prescritta"))
    for model, link in (
        (StandingPrescription, "configuration"),
        (StandingPrescription, "waived_for"),
        (PowerLimit, "waived_for"),
    ):
        for row in model.objects.filter(**{link: stored}):
            setattr(row, link, prescribed)
            audit.save(actor, row, _("Passaggio alla configurazione prescritta"))
    for watcher in SUCCESSION_WATCHERS:
        watcher(prescribed)
    return prescribed
