"""A measured flat decides a dossier that denies it, by clicks alone."""

import re

from apps.campaigns.models import Campaign
from tests.browser.steps import follow, press, says
from tests.dossiers.builders import filed_at, submit
from tests.stories.test_known_places import draft_with_no_homes


def test_a_flat_entered_in_a_campaign_makes_the_next_parere_negative(world, visit):
    """3 kW, isotropic, 15 m away and 3 m above the probe: √90,000 / √234 = 19.61 V/m."""
    campaign = Campaign.objects.create(site=world.site, day="2024-06-01")
    page = visit(world.tecnico)
    page.goto(campaign.get_absolute_url())
    follow(page, "Nuovo punto")
    typed = {"name": "Camera di Rossi", "floor_height_m": "27", **filed_at(15)}
    for name in ("name", "floor_height_m", "filed_north", "filed_east"):
        page.locator(f"[name={name}]").fill(typed[name])
    page.locator("[name=place]").select_option("dwelling")
    press(page, "Salva e inserisci le misure")
    says(page, "Punto salvato.")

    dossier = submit(draft_with_no_homes(world))
    page.goto(dossier.get_absolute_url())
    says(page, "l'agenzia conosce 1 luogo censito")
    page.goto(f"{dossier.get_absolute_url()}parere/")
    says(page, "Parere in bozza: negativo")
    says(page, re.compile(r"previsti 19,6[0-4] V/m"))
    follow(page, "Apri la previsione")
    page.get_by_role("link", name="Luogo censito").first.click()
    says(page, "Camera di Rossi")
