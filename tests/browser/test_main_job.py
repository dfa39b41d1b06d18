"""From an empty catasto to the order in the Comune's hands, on the linee guida's first example (§9.1)."""

from tests.browser.steps import download_pdf, follow, paste_and_evaluate, press, says
from tests.cases import CASE_1
from tests.pdfs import pdf_text


def test_a_campaign_logged_in_the_browser_becomes_an_order_that_the_comune_downloads(world, visit):
    owners, responsabile, comune = (world.gestore, world.other_gestore), world.responsabile, world.comune_user
    page = visit(world.tecnico)
    page.goto("/siti/")
    follow(page, "Nuovo sito")
    page.get_by_label("Nome").fill("Colle Alto")
    page.get_by_label("Comune").select_option(str(world.comune.pk))
    page.get_by_label("Latitudine o Nord").fill("45,07")
    page.get_by_label("Longitudine o Est").fill("7,68")
    press(page, "Salva")
    page.get_by_role("heading", name="Colle Alto", level=1).wait_for()
    site_url = page.url
    for position, name in enumerate(CASE_1.names):
        follow(page, "Nuovo impianto")
        page.locator("[name=gestore]").select_option(str(owners[position > 0].pk))
        page.get_by_label("Nome").fill(name)
        page.get_by_label("Servizio").select_option("radio")
        page.get_by_label("Potenza totale in antenna").fill("1000")
        press(page, "Salva")
        page.get_by_role("heading", name=name, level=1).wait_for()
        page.goto(site_url)

    follow(page, "Nuova campagna")
    page.get_by_label("Data delle misure").fill(str(CASE_1.day))
    press(page, "Crea la campagna")
    follow(page, "Nuovo punto")
    page.get_by_label("Nome").fill("Piazzale")
    page.get_by_label("Tipo di luogo").select_option("accessible")
    press(page, "Salva e inserisci le misure")
    page.get_by_label("E a 1,10 m").fill("27,1")
    page.get_by_label("E a 1,90 m").fill("28,3")
    press(page, "Salva le misure")
    says(page, "salvate")
    follow(page, "Torna alla campagna")
    paste_and_evaluate(
        page, "punto;sorgente;frequenza;campo\n" + "".join("Piazzale;{};{};{}\n".format(*row) for row in CASE_1.rows)
    )
    for text in ("Le soglie di legge sono superate", "1,903", "0,3506", "0,5795"):
        says(page, text)

    follow(page, "Vai al risanamento")
    press(page, "Apri il risanamento")
    says(page, "Atti in bozza")
    assert page.get_by_role("button", name="Emetti").count() == 0
    draft = page.request.get(page.get_by_role("link", name="Bozza dell'ordinanza").get_attribute("href"))
    assert "in bozza, senza valore ufficiale" in pdf_text(draft.body())

    page = visit(responsabile)
    follow(page, "Risanamento n.")
    says(page, "Segnalazioni")  # The campaign names no instrument.
    page.get_by_label("Perché gli atti si possono emettere").fill("Le tarature sono nel fascicolo cartaceo.")
    press(page, "Emetti relazione e ordinanza")
    says(page, "In attesa dell'ordinanza")

    page = visit(comune)
    says(page, "Ordinanze da adottare")
    follow(page, "Risanamento n.")
    printed = {  # The order gives only the allowance that binds, and not the allowed field.
        "Relazione tecnica": ("23,00 0,3506 4,56 13,61 1000 350,6", "14,00 0,5795 2,37 10,65 1000 579,5"),
        "Schema di ordinanza": ("23,00 0,3506 4,56 1000 350,6", "14,00 0,5795 2,37 1000 579,5"),
    }
    for kind, rows in printed.items():
        text = download_pdf(page, kind)
        assert "Sindaco del Comune di Valprova" in text and "bozza" not in text
        assert [row for row in rows if row not in text] == []
