"""Drawing a building, by mouse and by keyboard, and marking its terrace."""

import math
import re

from apps.catasto.models import BuildingRecord
from tests.browser.steps import follow, press, says
from tests.forecasts.builders import degrees, make_configuration

PIXEL = "([north, east]) => dm381Map.get('sagoma').latLngToContainerPoint([north, east])"


def test_a_drawn_terrace_makes_the_next_forecast_exceed(world, visit):
    """The roof, 30 m up and 32 m away, is level with 9 kW: 16.2 V/m. The floor, 30 m lower, has 11.8."""
    make_configuration(world, power_w=9000)
    page = visit(world.tecnico)
    page.goto("/edifici/")
    follow(page, "Disegna un edificio")
    says(page, "Vertici: 0.")
    sheet = page.get_by_role("region", name="Mappa per disegnare la sagoma")
    for corner in ((32, -15), (70, -15), (70, 15)):
        sheet.click(position=page.evaluate(PIXEL, degrees(*corner)))
    page.evaluate("(at) => { dm381Map.get('sagoma').panTo(at, { animate: false }); }", degrees(32, 15))
    sheet.press("ArrowUp")
    sheet.press("Enter")
    says(page, "Vertici: 4.")
    page.get_by_label("Altezza dal suolo").fill("30")
    page.get_by_label("Piani fuori terra").fill("1")
    press(page, "Salva")
    says(page, "Scheda salvata")

    def forecast():
        page.goto(f"/previsioni/nuova/?site={world.site.pk}")
        press(page, "Calcola")
        says(page, "Punto più esposto")

    forecast()
    says(page, "il campo va misurato")
    follow(page, "Edifici e ricettori")
    follow(page, "Edificio 1")
    page.get_by_label("Copertura", exact=True).select_option("terrace")
    press(page, "Registra nel catasto e ricalcola")
    says(page, "Superamento")

    forecast()
    says(page, "Superamento")
    shown = re.search(r"previsti ([\d,]+) V/m, contro 15", page.get_by_role("main").inner_text())
    assert math.isclose(float(shown[1].replace(",", ".")), math.sqrt(270_000) / 32, rel_tol=0.02)
    assert BuildingRecord.objects.get().recorded_by == world.tecnico
