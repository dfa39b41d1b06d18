"""The shares of the mobile operators at a site, as a forecast freezes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from apps.accounts.models import Agency
from apps.catasto.models import Impianto, Service, Technology
from apps.compliance.law.regimes import L214_2023, Regime
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.snapshots.allotments import Allotment
from apps.forecasts.snapshots.inputs import Emitter, Status

MOBILE_TECHNOLOGIES = (Technology.GSM, Technology.UMTS, Technology.LTE, Technology.NR)


@dataclass(frozen=True)
class Drafter:
    """Whose draft the applicant is, where the catasto does not hold it yet."""

    gestore_id: int
    gestore_name: str
    service: str
    site_id: int


def find_allotments(
    emitters: Sequence[Emitter],
    regime: Regime,
    day: date,
    *,
    site_id: int,
    radius_m: float,
    drafter: Drafter | None = None,
) -> tuple[Allotment, ...]:
    """The applicant's share, and that of each other operator with a mobile impianto within `radius_m`.

    Shares are those of `day`, like the law. An increase counts only if it is in force today.
    """
    percents = SpectrumShare.objects.percents_on(day) if regime.starts_on >= L214_2023.starts_on else {}
    if not percents:
        return ()
    services = dict(
        Impianto.objects.filter(pk__in={each.impianto_id for each in emitters}).values_list("pk", "service")
    )
    operators: dict[tuple[int, str], list[Emitter]] = {}
    for each in emitters:
        owner, service = (each.gestore_id, each.gestore_name), services.get(each.impianto_id, "")
        if drafter and each.status is Status.APPLICANT:
            owner, service = (drafter.gestore_id, drafter.gestore_name), drafter.service
        if service == Service.MOBILE or (owner[0] in percents and _may_be_mobile(each, service)):
            operators.setdefault(owner, []).append(each)

    today, binds = timezone.localdate(), Agency.current().shares_bind
    begun = ShareIncrease.objects.with_ends().filter(site=drafter.site_id if drafter else site_id, starts_on__lte=today)
    increases = {each.gestore_id: each for each in begun if each.last_day >= today}
    found = []
    for (gestore_id, name), its in operators.items():
        percent, increase = percents.get(gestore_id), increases.get(gestore_id)
        is_exempt = percent is None and gestore_id in percents
        if is_exempt or not any(each.distance_m <= radius_m and not each.later for each in its):
            continue
        if increase and (percent is None or increase.percent <= percent):
            increase = None
        found.append(
            Allotment(
                gestore_name=name,
                share=None if percent is None else percent / 100,
                binds=binds,
                configurations=tuple(each.configuration_id for each in its),
                is_applicant=any(each.status is Status.APPLICANT for each in its),
                raised_to=increase.percent / 100 if increase else None,
                raised_until=increase.last_day if increase else None,
            )
        )
    return tuple(found)


def _may_be_mobile(emitter: Emitter, service: str) -> bool:
    """A mobile operator does not leave its share by filing a station under another service, or under none."""
    by_technology = any(each.technology in MOBILE_TECHNOLOGIES for each in emitter.spec.carriers())
    return by_technology or service in ("", Service.OTHER)
