"""Sites and impianti as lists show them, in a fixed number of queries."""

from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.catasto.models import Configuration, Impianto, PowerLimit
from apps.common.lists import Badge

State = Configuration.State

STATUSES: dict[str, Badge] = {
    State.ACTIVE: Badge(_("Attivo"), "ok"),
    State.AUTHORISED: Badge(_("Autorizzato"), "info"),
    State.PROPOSED: Badge(_("Proposto"), "info"),
    State.SUPERSEDED: Badge(_("Dismesso")),
    State.DISCARDED: Badge(_("Non realizzato")),
}
"""An impianto's status is the first of these states that one of its configurations has."""

CURRENT_STATES = (State.ACTIVE, State.AUTHORISED)
"""The configurations that a forecast nearby has to count."""

INCOMPLETE = Badge(_("Incompleti"), "warning")
COMPLETE = Badge(_("Completi"), "ok")


def with_status(impianti: Any) -> Any:
    """Annotate `status`: a key of `STATUSES`, or "" for an impianto with no configuration."""
    own = Configuration.objects.filter(impianto=models.OuterRef("pk"))
    cases = [models.When(models.Exists(own.filter(state=state)), then=models.Value(str(state))) for state in STATUSES]
    return impianti.annotate(status=models.Case(*cases, default=models.Value("")))


def summarised(impianti: Any) -> Any:
    """The impianti with all the related rows that `Summary` reads."""
    limits = PowerLimit.objects.filter(configuration__impianto=models.OuterRef("impianto"), lifted_on=None)
    configurations = Configuration.objects.with_completeness().with_power().annotate(limited=models.Exists(limits))
    prefetch = models.Prefetch("configurations", configurations, to_attr="summarised_configurations")
    return impianti.select_related("gestore", "site__comune").prefetch_related(prefetch)


def tidy_watts(power_w: float | None) -> float | None:
    """A power to seven significant digits: a sum loses its float noise, and a radio link keeps its milliwatts."""
    return None if power_w is None else float(f"{power_w:.7g}")


class Summary:
    """An impianto of `summarised`, by the configuration that gives it its status: the latest in that state."""

    def __init__(self, impianto: Any) -> None:
        self.impianto = impianto
        self.configurations = impianto.summarised_configurations
        order = list(STATUSES)
        self.main = min(self.configurations, key=lambda each: order.index(each.state), default=None)
        self.status = self.main.state if self.main else ""
        self.badge = STATUSES.get(self.status)
        current = [each for each in self.configurations if each.state in CURRENT_STATES]
        self.incomplete = any(each.incomplete for each in current)
        self.radio_badge = (INCOMPLETE if self.incomplete else COMPLETE) if current else None
        self.limited = self.status == State.ACTIVE and self.main is not None and self.main.limited
        self.power_w = tidy_watts(self.main.power_w) if self.main else None


def with_counts(sites: Any, user: Any) -> Any:
    """Annotate each site with `impianti_count` and `active_count`, of the impianti that `user` sees."""
    here = Impianto.objects.visible_to(user).filter(site=models.OuterRef("pk")).order_by()

    def count(rows: Any) -> Coalesce:
        return Coalesce(models.Subquery(rows.values("site").annotate(count=models.Count("pk")).values("count")), 0)

    return sites.annotate(
        impianti_count=count(here), active_count=count(here.filter(configurations__state=State.ACTIVE))
    )
