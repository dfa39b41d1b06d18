"""The agency, the Comune and a gestore take a case through two rounds to its closure."""

from apps.campaigns.models import Campaign
from apps.catasto.models import PowerLimit
from tests.browser.steps import download, download_pdf, follow, paste_and_evaluate, press, says
from tests.campaigns.survey_builders import kit
from tests.risanamenti.builders import SIGNED, opened, today


def test_a_case_of_two_rounds(world, visit):
    """1000 W give 40 V/m, so 200 W are allowed. Those still give 25 V/m, so 200 × 0.8 / 1.5625 = 102.4 W are."""
    url = opened(world, rows=[("Radio A", 89, 40.0)], powers_w={"Radio A": 1000.0}).case.get_absolute_url()
    arpa, comune = visit(world.responsabile), visit(world.comune_user)
    gestore = visit(world.gestore_user, viewport={"width": 390, "height": 800})

    def round_of(number, allowed_w, then_vm):
        arpa.goto(url)
        press(arpa, "Emetti relazione e ordinanza")
        says(arpa, "In attesa dell'ordinanza")

        comune.goto(url)
        assert download(comune, "Scarica l'ordinanza in DOCX").startswith(b"PK")
        follow(comune, "Registra l'ordinanza adottata")
        comune.get_by_label("Numero dell'ordinanza").fill(number)
        comune.get_by_label("Copia firmata").set_input_files(
            {"name": "o.pdf", "mimeType": "application/pdf", "buffer": SIGNED}
        )
        press(comune, "Registra l'ordinanza")
        follow(comune, "Registra la notifica")
        press(comune, "Registra la notifica")
        says(comune, "il termine scade il")

        gestore.goto("/")
        says(gestore, "Riduzioni da attuare")
        follow(gestore, "Risanamento n.")
        assert f"a non più di {allowed_w} W" in download_pdf(gestore, "Schema di ordinanza")
        assert gestore.get_by_role("link", name="Copia firmata").count() == 0
        assert gestore.evaluate("document.documentElement.scrollWidth") <= 390
        follow(gestore, "Dichiara l'attuazione")
        gestore.get_by_label("Potenza massima dopo l'intervento").fill(allowed_w)
        press(gestore, "Dichiara l'attuazione")
        says(gestore, "In attesa della verifica")

        arpa.goto(url)
        follow(arpa, "Avvia la verifica")
        press(arpa, "Avvia la verifica")
        arpa.wait_for_url("**/campagne/*/")
        Campaign.objects.latest("pk").instruments.set(kit(world))
        paste_and_evaluate(arpa, f"punto;sorgente;frequenza;campo\nP1;Radio A;89;{then_vm}\n")
        follow(arpa, "Vai al risanamento")

    round_of("12", "200,0", 25)
    press(arpa, "Apri una nuova fase")
    says(arpa, "Atti da emettere")
    gestore.goto(url)
    says(gestore, "Questa fase non è bastata")

    round_of("31", "102,4", "17,8")
    press(arpa, "Chiudi il risanamento")
    says(arpa, "Il sito è risanato")
    for page in (comune, gestore):
        page.goto(url)
        for text in ("Il sito è risanato", "Adottata: Ordinanza n. 12", "Adottata: Ordinanza n. 31"):
            says(page, text)
    limits = PowerLimit.objects.values_list("factor", "allowed_power_w", "applied_on")
    # The first cut was declared, but the re-check disproved it.
    assert [(round(factor, 9), *rest) for factor, *rest in limits] == [(0.2, 200, None), (0.1024, 102.4, today())]
