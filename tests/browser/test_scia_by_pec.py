"""A technician enters a SCIA that came by PEC, for a gestore with no login, and carries it to activation."""

from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from apps.accounts.models import Gestore
from apps.dossiers.models import Dossier
from tests.browser.steps import file, follow, press, says
from tests.dossiers.builders import map_pdf
from tests.forecasts.builders import make_building, make_configuration


def test_from_the_pec_to_an_active_change(world, visit):
    expect.set_options(timeout=90_000)
    gestore = Gestore.objects.create(name="Mobile Senza Accesso", pec="senza@pec.example.org")
    before = make_configuration(
        world, gestore=gestore, name="Centro", power_w=100, antenna={"model": "Stilo", "size_m": 1}
    )
    make_building(world, 20, -5, 30, 5)
    filed_on, received_on = (timezone.localdate() - timedelta(days) for days in (6, 4))

    page = visit(world.tecnico)
    follow(page, "Registra una PEC")
    page.get_by_label("Gestore *").select_option(str(gestore.pk))
    page.get_by_label("Procedimento").select_option("scia")
    page.get_by_label("Impianto che viene modificato").select_option(str(before.impianto_id))
    page.get_by_label("Presentata al Comune il").fill(str(filed_on))
    page.get_by_label("Ricevuta dall'agenzia il").fill(str(received_on))
    page.get_by_label("Protocollo dell'agenzia").fill("0417")
    page.get_by_label("Allegati della PEC").set_input_files([file(name, map_pdf(name)) for name in ("a.pdf", "b.pdf")])
    press(page, "Continua")

    expect(page.get_by_label("Ultimo giorno")).to_be_hidden()
    page.get_by_label("Indirizzo o località").fill("Via Alta 3")
    page.get_by_label("Tecnico incaricato").fill("Studio di ingegneria")
    press(page, "Salva e continua")
    page.fill("#a0-c0-power_w", "300")
    page.select_option("#a0-c0-technology", "lte")
    press(page, "Salva e continua")
    page.wait_for_url("**/n-plexing/")
    follow(page, "Verifica e invio")
    page.get_by_label("Ho trascritto i dati").check()
    press(page, "Registra la SCIA")
    says(page, "Dati trascritti da Tecnico")

    follow(page, "Previsione e parere")
    expect(page.get_by_role("link", name="Anteprima del PDF")).to_be_visible()
    press(page, "Salva e passa al responsabile")
    says(page, "Passato al responsabile")
    responsabile = visit(world.responsabile)
    follow(responsabile, "Centro")
    follow(responsabile, "Rileggi ed emetti")
    press(responsabile, "Emetti il parere")
    expect(responsabile.get_by_role("status")).to_contain_text("Parere PA 1/")

    follow(page, "Riepilogo")
    # √(30 · 100) / 20 and √(30 · 300) / 20, rounded up.
    expect(page.get_by_role("row", name="valore di attenzione")).to_contain_text("2,744,75")
    follow(page, "l'attivazione")
    page.get_by_role("main").get_by_role("button", name="l'attivazione").click()
    expect(page.get_by_role("status")).to_contain_text("il catasto è aggiornato")

    dossier = Dossier.objects.get()
    assert (dossier.state, dossier.filed_on, dossier.received_on) == ("active", filed_on, received_on)
    assert dossier.latest_version().attachments.count() == 2
    assert [(each.state, each.total_power_w()) for each in before.impianto.configurations.all()] == [
        ("active", 300),
        ("superseded", 100),
    ]
