"""The main job with the keyboard alone, on the linee guida's first example (§9.1)."""

import re

from playwright.sync_api import expect

from tests.browser.keyboard import PATIENCE_MS, logged_in
from tests.browser.steps import says
from tests.campaigns.builders import make_site
from tests.cases import CASE_1
from tests.pdfs import pdf_text
from tests.world import make_impianto


def test_from_the_login_to_the_order_in_the_comunes_hands(world, visit):
    site, responsabile, comune = make_site(world), world.responsabile, world.comune_user
    for name in CASE_1.names:
        make_impianto(site, world.gestore, name, declared_power_w=1000)
    user = logged_in(visit, world.tecnico)
    page = user.page
    user.menu("Misure", "Campagne")
    user.skip_to_content()
    user.follow("Nuova campagna")
    user.type_date("Data delle misure", CASE_1.day)
    user.press("Crea la campagna")
    user.is_on_the_errors()
    user.choose("Sito", site.name)
    user.press("Crea la campagna")

    user.follow("Nuovo punto")
    user.type("Nome", "Piazzale")
    user.choose("Tipo di luogo", "Luogo accessibile")
    user.press("Salva e inserisci le misure")
    user.type("E a 1,10 m", "27,1\n28,3")
    expect(page.locator("#advice")).to_contain_text("banda stretta", timeout=PATIENCE_MS)
    user.is_on(page.get_by_label("E a 1,90 m"))  # The advice was swapped in around it.
    for row, (name, frequency_mhz, e_vm) in enumerate(CASE_1.rows):
        user.choose(page.locator(".carrier select[name$=source]").nth(row), name)
        user.keys.type(f"\n{frequency_mhz}\n{e_vm}")
    user.type("E a 1,90 m", "molto")
    user.leave_by(page.get_by_label("E a 1,90 m"), "Control+Enter")
    user.is_on_the_errors()
    user.type("E a 1,90 m", "28,3")
    user.press("Salva le misure")
    user.follow("Torna alla campagna")
    user.press("Valuta")
    page.wait_for_url("**/valutazioni/*/")
    user.hit(page.locator("summary", has_text="Piazzale"))
    expect(page.locator("details.working")).to_contain_text("27,1", use_inner_text=True)
    user.follow("Vai al risanamento")
    user.press("Apri il risanamento")
    says(page, "Atti in bozza")

    user = logged_in(visit, responsabile)
    user.follow("Risanamento n.")
    user.press("Emetti relazione e ordinanza")
    user.is_on_the_errors()
    user.type("Perché gli atti si possono emettere", "Le tarature sono nel fascicolo cartaceo.")
    user.press("Emetti relazione e ordinanza")
    says(user.page, "In attesa dell'ordinanza")

    user = logged_in(visit, comune)
    user.follow("Risanamento n.")
    text = pdf_text(user.download(re.compile("Scarica il PDF.*Schema di ordinanza")))
    assert "23,00 0,3506 4,56 1000 350,6" in text and "14,00 0,5795 2,37 1000 579,5" in text


def test_menus_open_and_close_from_the_keyboard_on_a_phone(world, visit):
    user = logged_in(visit, world.tecnico, viewport={"width": 390, "height": 800})
    header = user.page.get_by_role("banner")
    title, entry = header.locator("summary", has_text="Misure"), header.get_by_role("link", name="Campagne")
    user.hit(header.get_by_role("button", name="Menu"), "Space")
    user.hit(title, "Space")
    user.hit(entry, "Escape")
    expect(entry).to_be_hidden()
    user.is_on(title)

    user.hit(title)
    user.reach(header.locator("summary", has_text="Documenti"))
    expect(entry).to_be_hidden()  # Left open, a menu would lie over whatever takes the focus next.

    user.hit(header.locator(".menu-end summary"))
    user.leave_by(header.get_by_role("button", name="Esci"))
    expect(user.page.get_by_label("Nome utente")).to_be_visible()
