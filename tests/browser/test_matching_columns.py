"""A technician matches an unknown export once, and the next file with that header goes in by itself."""

from apps.jobs.runner import run_all
from tests.browser.steps import file, press, says
from tests.campaigns.survey_builders import school, two_stations
from tests.servers import wait_until


def send(page, campaign, data):
    page.goto(campaign.get_absolute_url() + "registrazioni/carica/")
    page.get_by_label("File degli strumenti").set_input_files(file("rete.csv", data))
    press(page, "Carica")


def test_columns_are_asked_about_and_the_matching_is_saved(world, visit):
    campaign, _ = school(world)
    page = visit(world.tecnico)

    send(page, campaign, two_stations(heading="Lettura"))
    says(page, "manca la colonna «campo»")
    page.get_by_label("Campo", exact=True).select_option("Lettura")
    press(page, "Aggiorna l'anteprima")
    page.get_by_label("Colonna «Centralina»").select_option(label="Solo «Scuola»")
    press(page, "Aggiorna l'anteprima")
    says(page, "Peggiore media su 6 minuti")
    page.get_by_label("Salva l'abbinamento con il nome").fill("Rete comunale")
    press(page, "Importa")
    says(page, "Abbinamento salvato come «Rete comunale»")

    send(page, campaign, two_stations(("5,0", "5,0"), "Lettura", "15/06/2025").replace(b"Parco", b"Scuola"))
    says(page, "Registrazioni")
    run_all()
    wait_until(lambda: campaign.logs.count() == 2, what="both logs")  # The server's worker may have taken a job.
    first, second = campaign.logs.order_by("last_day")
    assert (first.summary.result.max_vm, second.summary.result.max_vm) == (22, 5)
    page.goto(second.get_absolute_url())
    says(page, "abbinamento salvato «Rete comunale»")
