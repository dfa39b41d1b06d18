"""What was on air at a site on a day, and how the site came to be as it is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.catasto.models import Configuration, Impianto, Site
from apps.formats.values.numbers import format_percent


@dataclass(frozen=True)
class OnAir:
    """A configuration that was on air on a given day.

    `power_w` is as filed, and the factors are the shares of it that orders allowed and that were known to be kept.

    It is not `certain` where the day of activation is unknown: the configuration may have come later.
    """

    configuration: Configuration
    certain: bool
    incomplete: bool
    frequencies_mhz: list[float]
    power_w: float | None
    allowed_factor: float
    applied_factor: float

    @property
    def allowed_power_w(self) -> float | None:
        return None if self.power_w is None else self.power_w * self.allowed_factor


def on_air(user: User, site: Site, day: date) -> list[OnAir]:
    """What was on air at a site on `day`, among the impianti that `user` sees."""
    rows: Any = Configuration.objects.visible_to(user).filter(impianto__site=site).on_air(day).with_completeness()
    rows = rows.select_related("impianto__gestore").with_limits().prefetch_related("antennas__carriers")
    return [
        OnAir(
            configuration=row,
            certain=row.active_from is not None,
            incomplete=row.incomplete,
            frequencies_mhz=sorted({each.frequency_mhz for one in row.antennas.all() for each in one.carriers.all()}),
            power_w=row.total_power_w(),
            allowed_factor=row.power_factor(day),
            applied_factor=row.power_factor(day, applied=True),
        )
        for row in rows.order_by("impianto__name", "pk")
    ]


@dataclass(frozen=True)
class HistoryEvent:
    """One dated step in the life of an impianto."""

    day: date
    impianto: Impianto
    text: str
    reference: str = ""


def history(configurations: Any) -> list[HistoryEvent]:
    """The dated steps of these configurations and of their power limits, latest first."""
    rows = configurations.select_related("impianto").prefetch_related("power_limits").order_by("pk")
    return sorted(_events(list(rows)), key=lambda event: event.day)[::-1]


def _events(configurations: Iterable[Configuration]) -> Iterator[HistoryEvent]:
    starts = {(each.impianto_id, each.active_from) for each in configurations if each.active_from != each.active_until}
    ends = {(each.impianto_id, each.active_until) for each in configurations if each.active_from != each.active_until}
    for each in configurations:
        changed = (each.impianto_id, each.active_from) in ends
        steps = [
            (each.authorised_on, _("Autorizzazione"), each.reference),
            (each.active_from, _("Attivazione di una nuova configurazione") if changed else _("Attivazione"), ""),
        ]
        for limit in each.power_limits.all():
            share = format_percent(limit.factor)
            steps += [
                (limit.imposed_on, _("Potenza limitata al %s %% di quella dichiarata") % share, limit.reference),
                (limit.applied_on, _("Riduzione di potenza attuata"), limit.reference),
                (limit.lifted_on, _("Limitazione di potenza revocata"), limit.lifted_by or limit.reference),
            ]
        if (each.impianto_id, each.active_until) not in starts:
            steps.append((each.active_until, _("Dismissione"), ""))
        yield from (HistoryEvent(day, each.impianto, text, reference) for day, text, reference in steps if day)
