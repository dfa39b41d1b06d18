import pytest
from playwright.sync_api import expect

from apps.catasto.models import Receptor, Site
from tests.catasto.builders import REGISTER, add_buildings, houses, turn_on_public_map
from tests.world import LATITUDE, LONGITUDE, at, make_impianto

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_position_is_typed_clicked_or_taken_from_the_phone(world, visit):
    add_buildings(world, houses((-100, -100, 200, 200, 10)))
    phone = {"geolocation": {"latitude": 45.2, "longitude": 7.5, "accuracy": 8}, "permissions": ["geolocation"]}
    page = visit(world.tecnico, **phone)
    page.goto(f"/ricettori/nuovo/?site={world.site.pk}")
    north, east = page.get_by_label("Latitudine o Nord"), page.get_by_label("Longitudine o Est")

    page.locator(".map").click()  # The middle of the map is the site, on top of a building.
    assert float(north.input_value().replace(",", ".")) == pytest.approx(LATITUDE, abs=1e-4)
    north.fill("7,5")
    east.fill("45,2")
    east.blur()
    expect(page.locator("[data-status]")).to_contain_text("scambiate")
    page.get_by_role("button", name="Usa la mia posizione").click()
    expect(page.locator("[data-status]")).to_contain_text("incerta di 8 m")
    page.get_by_label("Nome").fill("Asilo")
    page.get_by_label("Piani fuori terra").fill("2")
    page.get_by_role("button", name="Salva").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Asilo")
    assert Receptor.objects.values_list("latitude", "longitude").get() == (45.2, 7.5)


def test_maps_show_what_users_wrote_as_text(world, visit):
    world.gestore.name = MARKUP
    world.gestore.save()
    make_impianto(
        Site.objects.create(name=MARKUP, comune=world.comune, **at(LATITUDE, LONGITUDE)), world.gestore, MARKUP
    )
    turn_on_public_map()
    page = visit(world.tecnico)
    for path in ("/mappa/", "/mappa-pubblica/", Site.objects.get().get_absolute_url()):
        page.goto(path)
        expect(page.locator(".map-graticule")).to_contain_text("° N")
        page.locator("path.leaflet-interactive").last.click()
        expect(page.locator(".leaflet-popup-content")).to_contain_text(MARKUP)
        assert page.locator(".map img").count() == 0


def test_a_register_goes_from_its_file_to_the_map(world, visit):
    page = visit(world.tecnico)
    page.get_by_role("main").get_by_role("link", name="Importa un catasto").click()
    file = {"name": "catasto.csv", "mimeType": "text/csv", "buffer": REGISTER.encode()}
    page.get_by_label("File del catasto").set_input_files(file)
    page.get_by_role("button", name="Carica").click()
    page.get_by_role("button", name="Mostra l'anteprima").click()
    page.get_by_role("button", name="Importa", exact=True).click()
    page.get_by_role("link", name="Vedi la mappa").click()
    expect(page.locator(".map-label")).to_have_count(2)
