"""Where to measure, and how the measurements came out."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.forecasts.selectors.comparison import campaigns_of, compare, own_campaign
from apps.forecasts.services import measurements
from apps.forecasts.views.forecasts import forecast_for, frame_of

CAMPAIGNS_OFFERED = 20


@allow(*STAFF)
def forecast_measurements(request: UserRequest, pk: int) -> HttpResponse:
    """The page of where to measure, and of the forecast beside a campaign.

    `?campagna=` chooses among the site's evaluated campaigns; by default it is the forecast's own, else the latest.
    """
    forecast = forecast_for(request, pk)
    own, evaluated = own_campaign(forecast), list(campaigns_of(forecast)[:CAMPAIGNS_OFFERED])
    asked = [each for each in evaluated if str(each.pk) == request.GET.get("campagna")]
    chosen = next(iter([*asked, *(each for each in evaluated if each == own), *evaluated]), None)
    context = {
        "campaign": own,
        "campaigns": evaluated,
        "chosen": chosen,
        "comparison": compare(forecast, chosen.evaluation) if chosen and chosen.evaluation else None,
    }
    return render(request, "forecasts/measurements.html", frame_of(forecast, "measurements") | context)


@allow(*ARPA, post_only=True)
def make_campaign(request: UserRequest, pk: int) -> HttpResponse:
    campaign = measurements.make_campaign(request.user, forecast_for(request, pk))
    messages.success(request, _("La campagna ha i punti proposti dalla previsione. Indica la data delle misure."))
    return redirect(campaign)
