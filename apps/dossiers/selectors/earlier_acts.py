"""What earlier acts imposed on an impianto. Each bound one configuration, and none passes by itself to the next."""

from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.catasto.models import Configuration, PowerLimit
from apps.dossiers.models import Dossier, Draft, Parere
from apps.formats.values.numbers import format_number


@dataclass(frozen=True)
class Precedents:
    """The power limits and prescriptions that earlier acts imposed on an impianto.

    `parere` is the last one on the configuration now on air, if it has prescriptions.
    """

    limits: list[PowerLimit]
    parere: Parere | None

    @property
    def on_limits(self) -> str:
        """Sentences on the earlier power limits; empty if there are none."""
        in_full = _("Le potenze di questa istanza sono valutate per intero, senza riduzioni.")
        return " ".join([*map(_limit_sentence, self.limits), in_full]) if self.limits else ""


def _limit_sentence(limit: PowerLimit) -> str:
    watts = "" if limit.allowed_power_w is None else f" ({format_number(limit.allowed_power_w)} W)"
    facts = {"act": limit.reference, "share": f"{format_number(round(100 * limit.factor, 8))} %{watts}"}
    if limit.configuration.state == Configuration.State.ACTIVE:
        return _("%(act)s limita l'impianto al %(share)s della potenza della configurazione attiva.") % facts
    return _("%(act)s, senza revoca, limitava al %(share)s la potenza di una configurazione precedente.") % facts


def precedents(filing: Draft | Dossier) -> Precedents:
    """The precedents of a draft's or a dossier's impianto.

    Another gestore's are left out, should the impianto have changed hands.
    """
    earlier = Configuration.objects.filter(impianto=filing.impianto_id or 0, impianto__gestore=filing.gestore_id)
    if isinstance(filing, Dossier):
        earlier = earlier.exclude(pk=filing.configuration_id)
    limits = PowerLimit.objects.in_force(timezone.localdate()).filter(configuration__in=earlier)
    on_air = earlier.filter(state=Configuration.State.ACTIVE)
    pareri = Parere.objects.filter(dossier__configuration__in=on_air, dossier__gestore=filing.gestore_id)
    parere = pareri.select_related("document").order_by("pk").last()
    return Precedents(list(limits.select_related("configuration")), parere if parere and parere.prescriptions else None)
