"""From an instrument's files to the issued and sent rapporto di misura."""

from pathlib import Path

from playwright.sync_api import expect

from apps.documents.models import Message
from tests.browser.steps import file
from tests.campaigns.survey_builders import gps_table, picture, school, table
from tests.pdfs import pdf_text


def test_from_upload_to_issued_report(world, visit):
    campaign, _point = school(world)
    responsabile, _comune = world.responsabile, world.comune_user
    page = visit(world.tecnico)
    page.goto(campaign.get_absolute_url())

    day = file("aula.csv", table([3.0] * 120 + [4.0] * 120, step_s=360))
    walk = file("giro.csv", gps_table(campaign.site, [1.0] * 60 + [2.5] + [1.0] * 39))
    page.get_by_label("File degli strumenti").set_input_files([day, walk, file("ignoto.txt", b"boh")])
    page.get_by_label("Punto di misura").select_option(label="Aula")
    page.get_by_role("button", name="Carica", exact=True).click()
    page.get_by_role("link", name="giro.csv").wait_for()
    expect(page.locator(".job")).to_have_count(0, timeout=60_000)
    expect(page.get_by_text("«ignoto.txt»")).to_be_in_viewport()  # Also after the jobs have reloaded the page.
    page.get_by_role("link", name="giro.csv").click()

    expect(page.locator("#log-map")).to_contain_text("max 2,50 V/m")
    page.get_by_role("link", name="Crea un punto sul massimo").click()
    page.get_by_label("Nome del punto").fill("Cortile")
    page.get_by_label("Tipo di luogo").select_option("dwelling")
    page.get_by_role("button", name="Crea il punto").click()
    page.get_by_label("Nuove fotografie").set_input_files(file("cortile.png", picture()))
    page.get_by_role("button", name="Aggiungi le fotografie").click()
    expect(page.get_by_role("img", name="cortile.jpg")).to_be_visible()
    page.get_by_label("1,50 m").first.fill("0,2")  # Under the probe's floor, so the report needs a reason.
    page.get_by_role("button", name="Salva le misure").click()
    page.get_by_role("link", name="Torna alla campagna").click()

    expect(page.locator("#registrazioni tr", has_text="aula.csv")).to_contain_text("3,54")  # √((9 + 16) / 2)
    page.get_by_role("button", name="Valuta", exact=True).click()
    page.get_by_role("link", name="Prepara il rapporto").click()
    page.get_by_role("button", name="Invia al responsabile").click()
    expect(page.locator(".error")).to_contain_text("Ci sono rilievi")
    page.get_by_label("Perché si emette").fill("Il valore è comunque molto sotto la soglia.")
    page.get_by_role("button", name="Invia al responsabile").click()
    expect(page.get_by_text("In attesa del responsabile")).to_be_visible()

    page = visit(responsabile)
    page.locator("section", has_text="Rapporti di misura da emettere").get_by_role("link").click()
    page.get_by_role("button", name="Emetti il rapporto").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Scarica il PDF").click()
    text = pdf_text(Path(download.value.path()).read_bytes())
    for said in ("RM 1/", "rispettati in tutti i punti", "Peggiore media su 24 ore 3,54", "molto sotto la soglia"):
        assert said in text

    page.get_by_role("link", name="Invia").click()
    page.get_by_role("button", name="Invia").click()
    page.wait_for_url("**/rapporto/")
    assert Message.objects.exclude(copy=None).get().address == world.comune.pec
