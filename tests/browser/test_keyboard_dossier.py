"""A dossier from its first draft to its parere, with the keyboard alone."""

from playwright.sync_api import expect

from apps.catasto.models import Carrier, Receptor
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.models import MapContent, Parere
from apps.formats.patterns import write_msi
from tests.browser.keyboard import PATIENCE_MS, logged_in
from tests.browser.steps import file, says
from tests.dossiers.builders import map_pdf

UNCOVERED = """() => {
  const here = document.activeElement, { x, y, width, height } = here.getBoundingClientRect();
  return here.contains(document.elementFromPoint(x + width / 2, y + height / 2));
}"""


def describe_antennas(user):
    """Two sectors of two carriers, after adding and removing a third of each."""
    page = user.page

    def cell(name):
        return page.locator(f"#{name}")

    def button(name):
        return user.main.get_by_role("button", name=name, exact=True).last

    user.attach("File dei diagrammi", file("p1800.msi", write_msi(sector_panel(gain_dbi=17, frequency_mhz=1800))))
    user.is_on(page.locator("[data-outcome]"))
    user.type("Settore o nome", "S1\nPannello\n1,4\n25\n0")
    user.reach(cell("a0-c0-frequency_mhz"))
    for row, (mhz, power_w) in enumerate([(1800, 20), (1820, 99), (1840, 10)]):
        if row:
            user.keys.press("Enter")
        user.is_on(cell(f"a0-c{row}-frequency_mhz"))
        user.keys.type(str(mhz))
        user.choose(cell(f"a0-c{row}-technology"), "LTE")
        user.type(cell(f"a0-c{row}-power_w"), str(power_w))
        user.type(cell(f"a0-c{row}-pattern_id"), "p1800")
    user.hit(button("Togli la portante 2"))
    user.is_on(cell("a0-c1-frequency_mhz"))
    for sector in (1, 2):
        user.hit(button("Copia il settore"))
        user.is_on(cell(f"a{sector}-azimuth_deg"))
        user.keys.type(str(120 * sector))
    user.hit(button("Togli l'antenna"), "Space")
    user.is_on(cell("a1-label"))

    user.reach(cell("a0-label"))
    while not button("Salva e controlla").evaluate("each => each === document.activeElement"):
        page.wait_for_function(UNCOVERED, timeout=10_000)  # The bar with the save buttons stays over the grid.
        user.keys.press("Tab")
    user.press("Salva e continua")


def test_a_gestore_files_and_the_agency_issues_the_parere(world, visit):
    tecnico, responsabile, comune = world.tecnico, world.responsabile, world.comune
    user = logged_in(visit, world.gestore_user, viewport={"width": 1280, "height": 600})
    user.follow("Nuovo impianto")
    user.type("Nome dell'impianto", "Stazione Centro")
    user.choose("Servizio", "Telefonia mobile")
    user.choose("Comune", comune.name)
    user.type("Indirizzo o località", "Via Alta 3")
    user.type("Latitudine o Nord", "45,07")
    user.type("Longitudine o Est", "7,68")
    user.press("Crea la bozza")  # The map lies on the way, and must let the focus out.
    describe_antennas(user)
    user.press("Salva e continua")

    user.follow("Aggiungi un luogo")
    user.type("Latitudine o Nord", "45,0708")
    user.type("Longitudine o Est", "7,68")
    user.type("Nome o descrizione", "Casa Rossa")
    user.press("Salva il luogo")
    user.is_on_the_errors()
    user.type("Piani fuori terra", "3")
    user.press("Salva il luogo")
    user.press("Salva e continua")
    user.attach("File della mappa", file("mappa.pdf", map_pdf()))
    for label in MapContent.labels:
        user.tick(str(label))
    user.press("Salva e continua")
    user.tick("Dichiaro che i dati")
    says(user.page, "Solo i tuoi impianti: Conforme")
    user.is_on(user.page.get_by_label("Dichiaro che i dati"))  # The pre-check arrived above it.
    user.press("Presenta l'istanza")
    filed = Carrier.objects.values_list("antenna__azimuth_deg", "frequency_mhz", "power_w")
    assert sorted(filed) == [(0, 1800, 20), (0, 1840, 10), (120, 1800, 20), (120, 1840, 10)]

    user = logged_in(visit, tecnico)
    user.follow("Stazione Centro")
    expect(user.main.get_by_text("Punto più esposto")).to_be_visible(timeout=PATIENCE_MS)
    user.press("Prendi in carico")
    user.follow("Luoghi da esaminare")
    user.tick("Casa Rossa")
    user.press("Accogli i selezionati")
    user.follow("Previsione e parere")
    user.follow("Apri la previsione")
    user.follow("Vai al parere")
    user.type("Altre prescrizioni", "Segnalare le antenne.")
    user.press("Salva e passa al responsabile")

    user = logged_in(visit, responsabile)
    user.follow("Stazione Centro")
    user.follow("Rileggi ed emetti")
    user.press("Emetti il parere")
    says(user.page, "Parere PA 1/")
    assert Parere.objects.get().prescriptions[-1] == "Segnalare le antenne."
    assert (Receptor.objects.get().latitude, Receptor.objects.get().floors) == (45.0708, 3)
