"""The editor of radio data, worked from the keyboard."""

from django.urls import reverse
from playwright.sync_api import expect

from apps.catasto.selectors.radio import spec_of
from apps.compliance.synthetic_patterns import sector_panel
from apps.formats.patterns import write_msi
from tests.world import make_impianto

PASTE = """text => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def test_two_sectors_from_the_keyboard(world, visit):
    configuration = make_impianto(world.site, world.gestore, "Nuovo", "mobile").configurations.get()
    page = visit(world.tecnico)
    page.goto(reverse("catasto:configuration-radio-edit", args=[configuration.pk]))

    page.focus("#a0-label")
    page.keyboard.type("S1\nPannello\n1,4\n25\n0\n\n\n\n1800")
    panel = {"name": "p1800.msi", "mimeType": "text/plain", "buffer": write_msi(sector_panel())}
    page.set_input_files("#radio-pattern-files", [panel, {**panel, "name": "rotto.msi", "buffer": b"NAME x"}])
    expect(page.locator("[data-outcome]")).to_contain_text("Rifiutato")
    expect(page.locator("#a0-c0-frequency_mhz")).to_have_value("1800")

    page.focus("#a0-c0-frequency_mhz")
    page.keyboard.type("\n900\n2100\n2600")
    page.get_by_role("button", name="Togli la portante 3").click()
    expect(page.locator("#a0-c2-frequency_mhz")).to_have_value("2600")
    page.get_by_role("button", name="Togli la portante 3").click()
    expect(page.locator("#a0-c1-frequency_mhz")).to_be_focused()
    expect(page.locator("#a0-c1-frequency_mhz")).to_have_value("900")
    page.keyboard.press("ArrowUp")
    row = "1810\tLTE\t40\t\tp1800\n"
    page.evaluate(PASTE, row * 3)
    expect(page.locator("#radio-paste-error")).to_be_visible()
    page.evaluate(PASTE, row + "1850\t4G\tventi\t\tp1800\n")
    page.keyboard.press("Control+s")
    page.get_by_role("link", name="non è un numero").click()
    page.keyboard.type("20")

    held = []  # A slow answer: the azimuth is begun before its cell exists.
    page.route("**/modifica/", lambda route: held.append(route), times=1)
    page.get_by_role("button", name="Copia il settore").click()
    page.keyboard.type("12")
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(page.locator("#a1-azimuth_deg")).to_be_focused()
    page.keyboard.type("0")
    page.keyboard.press("Control+s")
    expect(page.locator(".verdict .headline")).to_have_text("Dati radioelettrici completi")

    spec = spec_of(configuration)
    assert [(each.label, each.azimuth_deg, each.size_m) for each in spec.antennas] == [("S1", 0, 1.4), ("S2", 120, 1.4)]
    assert [(each.frequency_mhz, each.power_w) for each in spec.carriers()] == [(1810, 40), (1850, 20)] * 2
    with page.expect_download() as download:
        page.get_by_text("Carica i diagrammi o un foglio di calcolo").click()
        page.get_by_role("button", name="Esporta la griglia").click()
    page.set_input_files("#radio-sheet", download.value.path())
    expect(page.locator("[data-outcome]")).to_contain_text("antenne: 2, portanti: 4")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Salva e chiudi").click()
    page.wait_for_url("**/radio/")
    assert spec_of(configuration) == spec
