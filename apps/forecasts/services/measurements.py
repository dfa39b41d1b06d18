"""From a forecast's proposed points to a campaign (linee guida, §7)."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Campaign, Point
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.points import MAX_POINTS, point_at
from apps.catasto.models import Receptor
from apps.compliance.forecast import ProposedPoint
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.forecasts.display.wording import bearing, field_text
from apps.forecasts.models import Forecast, Verification
from apps.forecasts.rules.place_names import place_name


@transaction.atomic
def make_campaign(actor: User, forecast: Forecast, day: date | None = None) -> Campaign:
    """Create a campaign with the forecast's proposed points. A forecast has one: asking again gives the same."""
    require(actor, *ARPA)
    audit.locked(forecast.site)
    if made := Verification.objects.filter(forecast=forecast).first():
        return made.campaign
    proposals = forecast.results.assessment.proposals[:MAX_POINTS]
    campaign = Campaign(
        site=forecast.site,
        day=day or timezone.localdate(),
        purpose=Campaign.Purpose.FORECAST,
        request=_("Verifica della previsione n. %(number)s.") % {"number": forecast.pk},
    )
    create_campaign(actor, campaign, points=[_point(forecast, each, n) for n, each in enumerate(proposals, 1)])
    audit.save(actor, Verification(forecast=forecast, campaign=campaign))
    return campaign


def _point(forecast: Forecast, proposal: ProposedPoint, number: int) -> Point:
    spot = proposal.spot
    kind, _dash, pk = (spot.key or "").partition("-")
    reasons = "; ".join(reason.label for reason in proposal.reasons)
    return point_at(
        *map(float, forecast.inputs.frame.to_geographic(spot.x, spot.y)),
        name=f"M{number} {place_name(spot)}"[:200],
        place=spot.place.value,
        description=_("%(where)s dal sito") % {"where": bearing(spot.x, spot.y)},
        receptor=Receptor.objects.filter(pk=pk).first() if kind == "ricettore" else None,
        floor_height_m=round(min(max(spot.height_m - BODY_HEIGHT_M, -20), 500), 2) + 0.0,
        near_field=spot.near_field,
        notes=_("%(reasons)s. Previsti %(field)s V/m.") % {"reasons": reasons, "field": field_text(spot.e_vm)},
    )
