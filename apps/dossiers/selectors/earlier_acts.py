"""What earlier acts imposed on an impianto. It binds every later configuration, until an act lifts it."""

from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.catasto.models import Configuration, PowerLimit, StandingPrescription
from apps.catasto.selectors.restrictions import exceeded_limits, limits_of, prescriptions_of
from apps.catasto.snapshots.restrictions import Restriction
from apps.compliance.law.rounding import printed_power_w
from apps.dossiers.models import Dossier, Draft, Parere
from apps.formats.values.numbers import format_number


@dataclass(frozen=True)
class Precedents:
    """The power limits and prescriptions that stand on an impianto.

    `parere` is the last one on the configuration now on air, if it has prescriptions.
    """

    limits: list[PowerLimit]
    parere: Parere | None
    prescriptions: tuple[StandingPrescription, ...] = ()

    @property
    def restrictions(self) -> list[Restriction]:
        return [*(row.restriction for row in self.limits), *(row.restriction for row in self.prescriptions)]

    @property
    def on_limits(self) -> str:
        """Sentences on the power limits; empty if there are none."""
        return " ".join(in_force_text(limit.restriction) for limit in self.limits)


def in_force_text(restriction: Restriction) -> str:
    """A restriction as a later act repeats it."""
    return _("%(text)s Resta in vigore: %(act)s.") % {"act": restriction.reference, "text": _stopped(restriction.text)}


def _stopped(text: str) -> str:
    return text if text.endswith(".") else f"{text}."


def cut_text(dossier: Dossier) -> str:
    """What an order takes off the power of a dossier that is approved but not yet on air; empty if nothing."""
    if dossier.state not in (*Dossier.APPROVED, *Dossier.GRANTED):
        return ""
    if not (exceeded := exceeded_limits(dossier.configuration, timezone.localdate())):
        return ""
    lowest = min(exceeded, key=lambda each: each.ceiling_w or 0.0)
    watts = {"allowed": lowest.ceiling_w, "asked": dossier.configuration.assessed_power_w()}
    message = _(
        "Un limite successivo all'esame dell'istanza (%(act)s) consente solo %(allowed)s W in antenna, anziché "
        "%(asked)s W: l'autorizzazione e l'attivazione valgono per questa potenza, ridotta in proporzione su ogni "
        "portante."
    )
    figures = {name: format_number(printed_power_w(each or 0.0).normalize()) for name, each in watts.items()}
    return message % {"act": lowest.reference, **figures}


def precedents(filing: Draft | Dossier) -> Precedents:
    """The precedents of a draft's or a dossier's impianto, unless it has passed to another gestore."""
    impianto, today = filing.impianto, timezone.localdate()
    if impianto is None or impianto.gestore_id != filing.gestore_id:
        return Precedents([], None)
    own = filing.configuration_id if isinstance(filing, Dossier) else 0
    prescriptions = prescriptions_of(impianto).in_force(today).exclude(configuration=own).exclude(waived_for=own)
    on_air = impianto.configurations.filter(state=Configuration.State.ACTIVE).exclude(pk=own)
    pareri = Parere.objects.filter(dossier__configuration__in=on_air, dossier__gestore=filing.gestore_id)
    parere = pareri.select_related("document").order_by("pk").last()
    limits = list(limits_of(impianto).in_force(today))
    return Precedents(limits, parere if parere and parere.prescriptions else None, tuple(prescriptions))
