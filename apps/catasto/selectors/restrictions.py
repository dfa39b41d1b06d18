"""The limits and prescriptions that stand on an impianto, whichever of its configurations they were imposed on."""

from datetime import date

from django.db.models import Q

from apps.catasto.models import Configuration, Impianto, PowerLimit, StandingPrescription
from apps.catasto.models.configurations import PowerLimitQuerySet
from apps.catasto.models.prescriptions import StandingPrescriptionQuerySet
from apps.catasto.rules.restrictions import breached
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.snapshots.restrictions import Restriction


def limits_of(impianto: Impianto) -> PowerLimitQuerySet:
    """Every power limit of the impianto and of those that it replaces, lifted or not."""
    return PowerLimit.objects.filter(configuration__impianto__in=impianto.lineage()).select_related("configuration")


def prescriptions_of(impianto: Impianto) -> StandingPrescriptionQuerySet:
    """Every prescription of the impianto and of those that it replaces, lifted or not."""
    return StandingPrescription.objects.filter(configuration__impianto__in=impianto.lineage())


def earlier_prescriptions(configuration: Configuration, day: date) -> StandingPrescriptionQuerySet:
    """The prescriptions that pareri on other configurations have left standing on this one, or that its own waived."""
    rows = prescriptions_of(configuration.impianto).exclude(configuration=configuration)
    if configuration.state in Configuration.AIRED:
        rows = rows.filter(configuration__lt=configuration.pk)
    return rows.filter(Q(lifted_on=None) | Q(lifted_on__gt=day) | Q(waived_for=configuration), imposed_on__lte=day)


def inherited(configuration: Configuration, day: date) -> tuple[Restriction, ...]:
    """What a parere on this configuration must prescribe again, or depart from with a reason."""
    limits = limits_of(configuration.impianto).in_force(day)
    return tuple(row.restriction for row in (*limits, *earlier_prescriptions(configuration, day)))


def binding_prescriptions(configuration: Configuration, day: date) -> list[Restriction]:
    """The prescriptions that this configuration must keep: its own parere's, and the earlier ones not waived for it."""
    earlier = earlier_prescriptions(configuration, day).exclude(waived_for=configuration)
    return [row.restriction for row in (*earlier, *configuration.prescriptions.in_force(day))]


def exceeded_limits(configuration: Configuration, day: date) -> list[Restriction]:
    """The power limits that this configuration goes above, with no parere having cleared it to.

    One imposed on the configuration itself is a share of its power, and so is never among them.
    """
    limits = limits_of(configuration.impianto).in_force(day).exclude(configuration=configuration)
    standing = [row.restriction for row in limits.exclude(waived_for=configuration)]
    return breached(resolve(spec_of(configuration)), standing) if standing else []


def restricted_sites() -> set[int]:
    """The ids of the sites where some limit or prescription has not been lifted."""
    standing = (model.objects.filter(lifted_on=None) for model in (PowerLimit, StandingPrescription))
    return {site for rows in standing for site in rows.values_list("configuration__impianto__site", flat=True)}
