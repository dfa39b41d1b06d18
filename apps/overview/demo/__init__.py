"""A plainly fictional region, built by the same services that the pages call."""

from collections.abc import Callable

from django.db import transaction

from apps.overview.demo import (
    campaigns,
    catasto,
    dossiers,
    filings,
    forecasts,
    instruments,
    radio,
    risanamenti,
    survey,
    town,
)
from apps.overview.demo.region import Region, build_region

# Each adds its own sites and their story. Where it needs a job's result it calls `apps.jobs.runner.run_all`.
STORIES: list[Callable[[Region], None]] = [
    catasto.build,
    radio.build,
    instruments.build,
    campaigns.build,
    survey.build,
    town.build,
    filings.build,
    forecasts.build,
    dossiers.build,
    risanamenti.build,
]


@transaction.atomic
def load_demo() -> Region:
    """Build the demo's region, and then each of its stories in order."""
    region = build_region()
    for story in STORIES:
        story(region)
    return region
