"""A fictional region. The same scale gives the same rows, with dates counted back from today."""

import random

from apps.accounts.models import User
from benchmarks.region.generator import campaigns, dossiers
from benchmarks.region.generator.impianti import add_impianti
from benchmarks.region.generator.paper import Paper
from benchmarks.region.generator.places import add_places
from benchmarks.region.generator.rows import writing
from benchmarks.region.generator.territory import add_territory

SEED = 381


def generate(scale: float) -> None:
    rng = random.Random(SEED)
    with writing() as rows:
        territory = add_territory(rows, rng, scale)
        places = add_places(rows, rng, territory.towns, scale)
        filings = dossiers.add_configurations(rows, rng, add_impianti(rows, rng, territory, places), scale)
    with writing() as rows:
        days = dossiers.days_over_the_years(rng, campaigns.CAMPAIGNS_PER_YEAR * scale)
        measured = campaigns.add_campaigns(rows, rng, days)
    campaigns.evaluate_campaigns(User.objects.get(pk=territory.tecnici[0].id))
    computed = dossiers.compute_forecasts(filings)
    with writing() as rows:
        paper, by_site = Paper(rows), {place.site.id: place for place in places}
        for campaign in measured:
            site, comune = by_site[campaign.site_id].site, by_site[campaign.site_id].town.comune
            subject = f"Misure presso {site.name}"
            paper.issue(campaign.day, territory.responsabile, "measurement-report", subject, site, comune, None)
        archive = dossiers.Archive(paper, rng, territory, computed)
        for filing in filings:
            archive.add(filing)
        paper.close()
