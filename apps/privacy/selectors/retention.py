"""Which records have outlived the agency's retention periods, and which cannot be erased yet."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.dossiers.models import Dossier
from apps.privacy.models import Erasure, PrivacyPolicy
from apps.privacy.selectors.holdings import Holding
from apps.risanamenti.models import Case

PERIODS = {
    "campaigns.campaign": ("measurements_years", "day"),
    "campaigns.pastmeasurement": ("measurements_years", "day"),
    "campaigns.station": ("measurements_years", "hours__last_at"),
    "dossiers.declaredplace": ("dossiers_years", "filed_in__dossier__submitted_on"),
    "accounts.user": ("users_years", "last_login"),
}
"""By model: the policy's period, and the path to the day from which it runs."""

PARTS_OF_CAMPAIGNS = {
    "campaigns.photo": "point__campaign",
    **{f"campaigns.{name}": "campaign" for name in ("point", "sweep", "log", "measurementreport")},
}


def _years_before(day: date, years: int) -> date:
    return day.replace(year=day.year - years, day=min(day.day, 28) if day.month == 2 else day.day)


def _past_term(label: str, policy: PrivacyPolicy) -> Any:
    rows = apps.get_model(label)._base_manager.all()
    period, path = PERIODS.get(label) or ("measurements_years", f"{PARTS_OF_CAMPAIGNS[label]}__day")
    if (years := getattr(policy, period)) is None:
        return rows.none()
    limit = _years_before(timezone.localdate(), years)
    if path.endswith(("_at", "_login")):
        limit = timezone.make_aware(datetime.combine(limit, datetime.min.time()))
    return rows.alias(since=Max(path)).filter(since__lt=limit)


def _in_use(label: str) -> Any:
    """The rows of a model that a proceeding, or daily work, still needs."""
    rows = apps.get_model(label)._base_manager.all()
    if label == "accounts.user":
        return rows.filter(is_active=True)
    if label == "campaigns.station":
        return rows.filter(active=True)
    if label == "dossiers.declaredplace":
        return rows.filter(filed_in__dossier__state__in=Dossier.UNDECIDED)
    if label == "dossiers.pareredraft":
        return rows.filter(Q(dossier__outcome="") | ~Q(correction_reason=""), dossier__state__in=Dossier.OPEN_TO_PARERE)
    if label == "campaigns.campaign" or label in PARTS_OF_CAMPAIGNS:
        campaign = f"{PARTS_OF_CAMPAIGNS[label]}__" if label in PARTS_OF_CAMPAIGNS else ""
        return rows.filter(**{f"{campaign}site__in": Case.objects.open().values("site")})
    return rows.none()


def _among(holdings: list[Holding], rows_of: Any) -> list[Holding]:
    found = []
    for label in dict.fromkeys(each.label for each in holdings):
        own = {each.pk: each for each in holdings if each.label == label}
        found += [own[pk] for pk in rows_of(label).filter(pk__in=own).values_list("pk", flat=True)]
    return found


def holds(holdings: list[Holding]) -> list[str]:
    """Why some of these records cannot be erased now, in Italian."""
    causes = {
        "accounts.user": _("%s: l'utenza è attiva, e va prima disattivata."),
        "campaigns.station": _("%s: è in funzione, e va prima fermata."),
        "dossiers.declaredplace": _("%s: l'istanza non è ancora decisa."),
        "dossiers.pareredraft": _("%s: il parere, o una sua rettifica, è ancora in preparazione."),
    }
    open_case = _("%s: il sito ha un risanamento aperto, che ne ha ancora bisogno.")
    return [causes.get(each.label, open_case) % each for each in _among(holdings, _in_use)]


def within_term(holdings: list[Holding]) -> list[Holding]:
    """Those whose retention period has not ended, or has not been set. Deleted records have none."""
    policy = PrivacyPolicy.current()
    timed = [each for each in holdings if each.row is not None and each.label in PERIODS | PARTS_OF_CAMPAIGNS]
    past = _among(timed, lambda label: _past_term(label, policy))
    return [each for each in timed if each not in past]


def expired() -> Iterator[str]:
    """The `ref` of each record that is past its period, is no longer in use, and has not been erased."""
    policy, erased = PrivacyPolicy.current(), None
    for label in (label for label, (period, _path) in PERIODS.items() if getattr(policy, period)):
        if erased is None:
            erased = {ref for done in Erasure.objects.values_list("done", flat=True) for ref in done}
        rows = _past_term(label, policy).exclude(pk__in=_in_use(label).values("pk")).order_by("pk")
        refs = (f"{label.partition('.')[2]}-{pk}" for pk in rows.values_list("pk", flat=True))
        yield from (ref for ref in refs if ref not in erased)
