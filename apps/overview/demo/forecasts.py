"""The demo's forecasts on request: one site with its measurements, and a re-evaluation under the old law."""

from datetime import timedelta

from django.utils import timezone

from apps.campaigns.services.campaigns import set_published, update_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.catasto.models import Site
from apps.compliance.law.regimes import L214_2023
from apps.forecasts.models import Forecast, SpectrumShare
from apps.forecasts.services.assessments import request_site_forecast
from apps.forecasts.services.batches import start_batch
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.services.spectrum_shares import save_share
from apps.forecasts.snapshots.question import Scope, Settings
from apps.jobs.runner import run_all
from apps.overview.demo.instruments import kit_of
from apps.overview.demo.region import Region
from apps.overview.demo.town import NEIGHBOURS

# A real station seldom runs at its declared power.
MEASURED_SHARES = (0.55, 0.4, 0.62, 0.35, 0.48)


def build(region: Region) -> None:
    """Record the shares; forecast, measure and publish one site; and re-evaluate the comune under the old law."""
    for user, percent in ((region.gestore_users["delta"], 45), (region.gestore_users["epsilon"], 55)):
        dated = {"valid_from": L214_2023.starts_on, "source": "Tabella fittizia"}
        save_share(region.responsabile, SpectrumShare(gestore=user.gestore, percent=percent, **dated))
    site = Site.objects.get(name=NEIGHBOURS[0][0])
    request_site_forecast(region.tecnico, site)
    run_all()
    forecast = Forecast.objects.filter(site=site).latest("pk")
    campaign = make_campaign(region.tecnico, forecast, timezone.localdate() - timedelta(days=12))
    update_campaign(region.tecnico, campaign, instruments=kit_of(campaign.day))
    points = zip(campaign.points.all(), forecast.results.assessment.proposals, strict=True)
    for number, (point, proposal) in enumerate(points):
        share = MEASURED_SHARES[number % len(MEASURED_SHARES)]
        set_broadband(region.tecnico, point, {1.5: round(share * proposal.spot.e_vm, 2)})
    evaluate(region.tecnico, campaign)
    set_published(region.tecnico, campaign, True)
    start_batch(region.tecnico, Settings(scope=Scope.ON_AIR, regime_id="dpcm-2003"), comune=region.comune)
    run_all()
