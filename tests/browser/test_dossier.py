"""From a gestore's first login to an activated impianto, by clicks alone."""

import re

from playwright.sync_api import expect

from apps.catasto.models import Configuration, Receptor
from apps.compliance.synthetic_patterns import sector_panel
from apps.formats.patterns import write_msi
from tests.browser.steps import file, follow
from tests.dossiers.builders import map_pdf


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_from_the_first_login_to_an_active_impianto(world, visit):
    assert world.comune_user and world.tecnico
    expect.set_options(timeout=90_000)
    gestore = visit(world.gestore_user)
    follow(gestore, "Nuovo impianto")
    gestore.get_by_label("Nome dell'impianto").fill("Stazione Centro")
    gestore.get_by_label("Servizio").select_option("mobile")
    gestore.get_by_label("Comune").select_option(label="Valprova (XA)")
    gestore.get_by_label("Indirizzo o località").fill("Via Alta 3")
    gestore.get_by_label("Latitudine o Nord").fill("45°04'12\"")
    gestore.get_by_label("Longitudine o Est").fill("7,68")
    press(gestore, "Crea la bozza")

    gestore.focus("#a0-label")
    gestore.keyboard.type("S1\nPannello\n1,4\n25\n0")
    panel = sector_panel(gain_dbi=17, frequency_mhz=1800)
    gestore.set_input_files("#radio-pattern-files", [file("p1800.msi", write_msi(panel))])
    expect(gestore.locator("[data-outcome]")).to_contain_text("p1800")
    for cell, text in {"frequency_mhz": "1800", "power_w": "20", "pattern_id": "p1800"}.items():
        gestore.fill(f"#a0-c0-{cell}", text)
    gestore.select_option("#a0-c0-technology", "lte")
    press(gestore, "Salva e continua")
    expect(gestore.get_by_label("No, ha antenne proprie")).to_be_checked()
    press(gestore, "Salva e continua")

    follow(gestore, "Aggiungi un luogo")
    gestore.locator("[data-map].leaflet-container").click(position={"x": 300, "y": 90})
    expect(gestore.get_by_label("Latitudine o Nord")).to_have_value(re.compile("^45,07"))
    gestore.get_by_label("Nome o descrizione").fill("Casa Rossa")
    gestore.get_by_label("Piani fuori terra").fill("3")
    press(gestore, "Salva il luogo")

    follow(gestore, "Verifica e invio")
    expect(gestore.get_by_text("Manca la mappa del territorio")).to_be_visible()
    expect(gestore.get_by_role("button", name="Presenta l'istanza")).to_have_count(0)
    follow(gestore, "Mappa e allegati")
    gestore.get_by_label("File della mappa").set_input_files(file("mappa.pdf", map_pdf()))
    for box in gestore.get_by_role("checkbox").all():
        box.check()
    press(gestore, "Salva e continua")
    expect(gestore.get_by_text("Solo i tuoi impianti: Conforme")).to_be_visible()
    gestore.get_by_label("Dichiaro che i dati").check()
    gestore.get_by_role("button", name="Presenta l'istanza").dblclick()
    expect(gestore.get_by_role("link", name="Ricevuta RI 1/").first).to_be_visible()

    tecnico = visit(world.tecnico)
    follow(tecnico, "Stazione Centro")
    press(tecnico, "Prendi in carico")
    follow(tecnico, "Luoghi da esaminare: 1")
    press(tecnico, "Accogli quelli da esaminare")
    follow(tecnico, "Previsione e parere")
    expect(tecnico.get_by_role("link", name="Anteprima del PDF")).to_be_visible()
    expect(tecnico.get_by_text("Non si può ancora emettere")).to_have_count(0)
    tecnico.get_by_label("Altre prescrizioni").fill("Segnalare le antenne a chi sale sul tetto.")
    press(tecnico, "Salva e passa al responsabile")
    expect(tecnico.get_by_text("Passato al responsabile", exact=True)).to_be_visible()

    responsabile = visit(world.responsabile)
    follow(responsabile, "Stazione Centro")
    follow(responsabile, "Rileggi ed emetti")
    press(responsabile, "Emetti il parere")
    expect(responsabile.get_by_role("status")).to_contain_text("Parere PA 1/")

    comune = visit(world.comune_user)
    follow(comune, "Stazione Centro")
    expect(comune.get_by_text("Segnalare le antenne")).to_be_visible()
    follow(comune, "Registra l'autorizzazione")
    comune.get_by_label("Numero del provvedimento").fill("45/A")
    press(comune, "Registra l'autorizzazione")
    expect(comune.get_by_role("status")).to_contain_text("Autorizzazione registrata")

    gestore.goto("/")
    follow(gestore, "Stazione Centro")
    follow(gestore, "Comunica l'attivazione")
    press(gestore, "Comunica l'attivazione")
    expect(gestore.get_by_role("status")).to_contain_text("il catasto è aggiornato")
    active = Configuration.objects.get()
    assert (active.state, active.reference, active.total_power_w()) == ("active", "45/A", 20)
    assert Receptor.objects.get().name == "Casa Rossa"
