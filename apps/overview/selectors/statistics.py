"""The agency's figures by year and province. docs/catasto.md defines each."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Count, F, Q, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Agency, User
from apps.campaigns.models import Campaign
from apps.catasto.models import Configuration, Service
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import regime_for
from apps.compliance.law.verdicts import Verdict
from apps.dossiers.models import Dossier
from apps.dossiers.rules.procedures import Procedure
from apps.risanamenti.models import Case

FIRST_YEAR = 1999
SECTORS: dict[str, str] = {Service.MOBILE: "mobile", Service.RADIO: "broadcast", Service.TV: "broadcast"}


@dataclass(frozen=True)
class Figure:
    """One of the statistics' figures: its key, its label and the decimals shown."""

    key: str
    label: Any
    decimals: int = 0


GROUPS: dict[Any, tuple[Figure, ...]] = {
    _("Siti, impianti e potenza"): (
        Figure("sites", _("Siti")),
        Figure("mobile_sites", _("Siti di telefonia mobile")),
        Figure("mobile_impianti", _("Impianti di telefonia mobile")),
        Figure("mobile_power_kw", _("Potenza della telefonia mobile (kW)"), 2),
        Figure("mobile_unknown_power", _("Impianti di telefonia mobile con potenza ignota")),
        Figure("broadcast_sites", _("Siti radiotelevisivi")),
        Figure("broadcast_impianti", _("Impianti radiotelevisivi")),
        Figure("broadcast_power_kw", _("Potenza radiotelevisiva (kW)"), 2),
        Figure("broadcast_unknown_power", _("Impianti radiotelevisivi con potenza ignota")),
        Figure("other_impianti", _("Impianti di altro tipo o di tipo ignoto")),
    ),
    _("Pratiche ricevute"): (
        Figure("filings", _("Pratiche")),
        *(Figure(f"filings_{kind.name.lower()}", kind.label) for kind in Procedure),
    ),
    _("Pareri"): (
        Figure("pareri", _("Pareri")),
        Figure("mobile_pareri", _("Pareri per la telefonia mobile")),
        Figure("broadcast_pareri", _("Pareri per impianti radiotelevisivi")),
        Figure("negative_pareri", _("Pareri negativi")),
        Figure("late_pareri", _("Pareri oltre il termine")),
        Figure("mean_days", _("Giorni impiegati in media"), 1),
    ),
    _("Controlli"): (
        Figure("controls", _("Campagne di misura")),
        Figure("requested_controls", _("Campagne su richiesta o esposto")),
        Figure("exceedances", _("Campagne con superamento")),
    ),
    _("Risanamenti aperti nell'anno, per stato attuale"): (
        Figure("risanamenti", _("Risanamenti")),
        *(Figure(f"risanamenti_{state.value}", state.label) for state in Case.State),
    ),
}
FIGURES = tuple(figure for group in GROUPS.values() for figure in group)


@dataclass
class Tally:
    """The counts for one year of one province, or of all of them."""

    sums: defaultdict[str, float] = field(default_factory=lambda: defaultdict(int))
    sites: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))

    def value(self, key: str) -> float | None:
        if key == "mean_days":
            return self.sums["days"] / self.sums["pareri"] if self.sums["pareri"] else None
        return len(self.sites[key]) if key.endswith("sites") else self.sums[key]

    def values(self) -> dict[str, float | None]:
        return {figure.key: self.value(figure.key) for figure in FIGURES}


class Statistics:
    """The agency's figures over a range of years.

    They are in `tallies[year, province]`, where province is a sigla, "" if unknown, and None for all of them together.
    """

    def __init__(self, user: User, first_year: int, last_year: int) -> None:
        self.years = range(first_year, last_year + 1)
        self.tallies: defaultdict[tuple[int, str | None], Tally] = defaultdict(Tally)
        self._count_catasto(user)
        self._count_filings(user)
        self._count_pareri(user)
        self._count_controls(user)
        self._count_risanamenti(user)
        self.provinces = sorted({province for _year, province in self.tallies if province is not None})

    def rows(self) -> Iterable[tuple[int, str | None, Tally]]:
        return ((year, where, self.tallies[year, where]) for year in self.years for where in (*self.provinces, None))

    def _both(self, year: int, province: str) -> tuple[Tally, Tally]:
        return self.tallies[year, province], self.tallies[year, None]

    def _add(self, year: int, province: str, **amounts: int) -> None:
        for tally in self._both(year, province):
            for key, amount in amounts.items():
                tally.sums[key] += amount

    def _within(self, column: str) -> Q:
        return Q(**{f"{column}__range": (date(self.years[0], 1, 1), date(self.years[-1], 12, 31))})

    def _count_catasto(self, user: User) -> None:
        """What was on air on 31 December, or today in the current year."""
        days = [min(date(year, 12, 31), timezone.localdate()) for year in self.years]
        aired = Configuration.objects.visible_to(user).filter(state__in=Configuration.AIRED)
        columns = ("impianto__site__comune__province_code", "impianto__service", "active_from", "active_until")
        alike = defaultdict(list)
        for province, service, start, end, site, power_w in aired.powers(*columns, "impianto__site"):
            on_air = days[bisect_left(days, start or date.min) : bisect_left(days, end or date.max)]
            alike[province, SECTORS.get(service, "other"), tuple(on_air)].append((site, power_w))
        for (province, sector, counted_on), rows in alike.items():
            sites, powers_w = zip(*rows, strict=True)
            for tally in (tally for day in counted_on for tally in self._both(day.year, province)):
                tally.sites["sites"].update(sites)
                tally.sites[f"{sector}_sites"].update(sites)
                tally.sums[f"{sector}_impianti"] += len(rows)
                tally.sums[f"{sector}_power_kw"] += sum(filter(None, powers_w)) / 1000
                tally.sums[f"{sector}_unknown_power"] += powers_w.count(None)

    def _count_filings(self, user: User) -> None:
        received = Dossier.objects.visible_to(user).filter(self._within("received_on")).order_by()
        groups = received.values_list("received_on__year", "comune__province_code", "procedure").annotate(Count("pk"))
        for year, province, kind, count in groups:
            self._add(year, province, filings=count, **{f"filings_{Procedure(kind).name.lower()}": count})

    def _count_pareri(self, user: User) -> None:
        """A parere is not late on the working day to which its term moved, or in a kind that has no term."""
        is_late = Q(days_taken__gt=F("parere_days"), parere_days__gt=0) & ~Q(parere_due__gte=F("parere_on"))
        answered = Dossier.objects.visible_to(user).filter(self._within("parere_on")).order_by()
        groups = answered.values_list("parere_on__year", "comune__province_code", "impianto__service").annotate(
            count=Count("pk"),
            days=Sum("days_taken"),
            negative=Count("pk", filter=Q(outcome="negative")),
            late=Count("pk", filter=is_late),
        )
        for year, province, service, count, days, negative, late in groups:
            sector = {f"{SECTORS.get(service, 'other')}_pareri": count}
            self._add(year, province, pareri=count, days=days, negative_pareri=negative, late_pareri=late, **sector)

    def _count_controls(self, user: User) -> None:
        """Evaluated campaigns. An evaluation under a regime chosen only to compare finds no exceedance."""
        evaluated = Campaign.objects.visible_to(user).filter(self._within("day"), evaluation__isnull=False).order_by()
        rows = evaluated.annotate(verdict=F("evaluation__verdict"), regime_used=F("evaluation__regime_id"))
        options = Agency.current().rule_options()
        for day, province, purpose, verdict, regime_id in rows.values_list(
            "day", "site__comune__province_code", "purpose", "verdict", "regime_used"
        ).iterator():
            exceeded = verdict == Verdict.EXCEEDED and regime_id == regime_for(day, options).id
            self._add(day.year, province, controls=1, requested_controls=purpose == "request", exceedances=exceeded)

    def _count_risanamenti(self, user: User) -> None:
        cases = Case.objects.visible_to(user).filter(self._within("opened_on")).order_by()
        for day, province, state in cases.values_list("opened_on", "site__comune__province_code", "state"):
            self._add(day.year, province, risanamenti=1, **{f"risanamenti_{state}": 1})


def period(first_year: int | None, last_year: int | None) -> tuple[int, int]:
    """The years asked for; by default the last five."""
    this_year = timezone.localdate().year
    last = this_year if last_year is None else last_year
    first = max(last - 4, FIRST_YEAR) if first_year is None else first_year
    if not FIRST_YEAR <= first <= last <= this_year:
        message = _("Gli anni devono essere in ordine e compresi tra il %(first)s e il %(last)s.")
        raise InputError(message % {"first": FIRST_YEAR, "last": this_year})
    return first, last
