"""What a draft would change in the catasto, and what the agency already knows around it."""

from dataclasses import replace
from datetime import date

from django.utils import timezone

from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.models import Carrier, Configuration, Impianto, Receptor
from apps.catasto.models.configurations import Technology
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.snapshots.radio_spec import CarrierSpec, RadioSpec
from apps.dossiers.models import Dossier, Draft
from apps.dossiers.rules.conditions import REQUIREMENTS, TEMPORARY, Works, last_day
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.site_match import is_built, site_of
from apps.forecasts.selectors.places import buildings_around
from apps.formats.geo.coordinates import LocalFrame

State = Configuration.State


def current_of(impianto: Impianto | None) -> Configuration | None:
    """The configuration that a filing would replace: the one on air or, failing that, the one authorised."""
    if impianto is None:
        return None
    titled = impianto.configurations.filter(state__in=(State.ACTIVE, State.AUTHORISED))
    return min(titled, key=lambda each: each.state != State.ACTIVE, default=None)


def as_allowed(configuration: Configuration) -> RadioSpec:
    """A configuration's radio data, resolved, at the power that the limits in force leave it."""
    spec, factor = resolve(spec_of(configuration)), configuration.power_factor(timezone.localdate())

    def cut(each: CarrierSpec) -> CarrierSpec:
        return replace(each, power_w=each.power_w and each.power_w * factor, erp_w=each.erp_w and each.erp_w * factor)

    return RadioSpec(tuple(replace(each, carriers=tuple(map(cut, each.carriers))) for each in spec.antennas))


def works_of(draft: Draft) -> Works:
    """The facts on which a draft's kind depends. Of other gestori they hold only what is on air."""
    current, site = current_of(draft.impianto), site_of(draft)
    if current and Dossier.objects.filter(configuration=current, procedure__in=TEMPORARY).exists():
        current = None
    others = Configuration.objects.filter(state=State.ACTIVE, impianto__site=site.pk if site else 0)
    others = others.exclude(impianto=draft.impianto_id or 0)
    return Works(
        service=draft.service,
        spec=resolve(draft.spec),
        filed_on=draft.filed_on or timezone.localdate(),
        before=resolve(spec_of(current)) if current else None,
        neighbours=others.count(),
        beside_fm=Carrier.objects.filter(antenna__configuration__in=others, technology=Technology.FM).exists(),
        radiating_area_m2=draft.radiating_area_m2,
        added_area_m2=draft.added_area_m2,
        starts_on=draft.starts_on,
        ends_on=draft.ends_on,
    )


def needs_surroundings(draft: Draft) -> bool:
    """Whether a draft must bring a map and a list of homes.

    A light kind never does. Nor does a change, or a SCIA at a known site, where the catasto has the places already.
    """
    if REQUIREMENTS[draft.procedure].light:
        return False
    site = site_of(draft) if is_built(draft.impianto) or draft.procedure == Procedure.SCIA else None
    if site is None:
        return True
    position = (site.latitude, site.longitude)
    return not (
        Receptor.objects.nearest(*position, SURROUNDINGS_M) or buildings_around(LocalFrame(*position), SURROUNDINGS_M)
    )


def removal_day(dossier: Dossier) -> date | None:
    """The last day of a temporary impianto. None for any other, and while its first day is not known either."""
    if dossier.procedure not in TEMPORARY:
        return None
    filed = dossier.latest_version()
    first_day = filed.starts_on or dossier.activated_on
    return last_day(dossier.procedure, filed.ends_on, first_day) if first_day else filed.ends_on
