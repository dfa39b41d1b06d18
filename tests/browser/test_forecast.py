"""A technician's work on a forecast, by clicks alone. With REDIS_URL set, the kernel runs in a Celery worker."""

import json
import math
import re

from playwright.sync_api import expect
from pytest import approx

from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from tests.browser.steps import download, follow, press, says
from tests.dossiers.builders import make_dossier
from tests.forecasts.builders import make_building, make_configuration, make_site
from tests.pdfs import pdf_text


def tab(page, name):
    page.get_by_role("navigation", name="Parti della previsione").get_by_role("link", name=name).click()


def test_from_an_exceedance_to_a_prescription_and_a_campaign(world, visit):
    """5 kW, isotropic, 20 m from a home: √150,000 / 20 = 19.36 V/m, and 15 V/m at 60 % of the power."""
    make_building(world, -70, -5, -60, 5)
    dossier = make_dossier(world, 5000)
    page = visit(world.tecnico)
    page.goto(f"{dossier.get_absolute_url()}parere/")
    follow(page, "Apri la previsione")
    says(page, re.compile(r"previsti 19,3[67] V/m"))
    expect(page.locator('#forecast-map path[fill-opacity="0.85"]')).to_have_count(2)

    follow(page, "Isolinee ed esportazione")
    page.get_by_label("Altezza dal suolo").fill("31,5")
    press(page, "Aggiorna")
    says(page, "Isolinee a 31,5 m dal suolo")
    features = [each["properties"] for each in json.loads(download(page, "GeoJSON"))["features"]]
    (building,) = (each for each in features if each["livello"] == "Edifici")
    assert building["campo_vm"] == approx(math.sqrt(150_000) / 60, rel=2e-3)

    tab(page, "Varianti")
    page.get_by_label("Potenza (% dell'attuale)").fill("50")
    press(page, "Calcola la variante")
    page.get_by_role("button", name="Prescrivi").click()
    says(page, "Prescrizioni per il parere")
    draft = pdf_text(page.request.get(f"{dossier.get_absolute_url()}parere/bozza.pdf", timeout=120_000).body())
    assert "Parere favorevole con prescrizioni" in draft and re.search(r"previsti 13,(69|70) V/m", draft)

    tab(page, "Misure")
    press(page, "Crea la campagna di misura")
    says(page, "M1 Casa")
    campaign = Campaign.objects.get()
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 1.0})
    evaluate(world.tecnico, campaign)
    page.go_back()
    page.reload()
    says(page, "non sostituiscono la previsione")
    expect(page.get_by_role("region", name="Previsione e misure").get_by_role("row").nth(1)).to_contain_text("25,7")


def test_a_batch_ranks_the_sites(world, visit):
    for number, power_w in enumerate((10, 9000, 500)):
        make_configuration(world, make_site(world, 9000 * number, 0, name=f"Da {power_w} W"), power_w=power_w)
    page = visit(world.tecnico)
    page.goto("/rivalutazioni/")
    follow(page, "Nuova rivalutazione")
    page.get_by_label("Regime").select_option("dpcm-2003")
    press(page, "Avvia")
    says(page, "3 su 3")
    expect(page.get_by_role("link", name=re.compile(r"^Da \d+ W"))).to_have_text(
        ["Da 9000 W", "Da 500 W", "Da 10 W"], timeout=60_000
    )
