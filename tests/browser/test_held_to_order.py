"""A re-check finds one gestore over its order, and the next order asks nothing of those who complied."""

from tests.browser.steps import download_pdf, follow, press, says
from tests.stories.ordering import Proceedings


def test_the_defaulter_is_held_to_its_order(world, api, visit):
    """582.8 W were to give 13.74 V/m and give 19.5, so 582.8 × (13.742 / 19.5)² = 289.4 W are allowed."""
    case = Proceedings(world, api).ordered().declared().recheck(19.5, 9.1, 6.8, uncertainty_db=2)
    url, said = f"/risanamenti/{case.case}/", "«Radio A» dà 19,50 V/m nel punto «P1», oltre i 13,74 V/m consentiti"
    arpa = visit(world.responsabile)

    def row(table, name):
        return arpa.get_by_role("region", name=table).get_by_role("row", name=name).inner_text()

    arpa.goto(url)
    says(arpa, said)
    assert "Oltre il valore ordinato" in row("Obblighi", "Radio A") and "Attuato" not in row("Obblighi", "Radio A")
    assert "Attuato" in row("Obblighi", "Radio B")
    follow(arpa, "Esito della verifica")
    says(arpa, said)
    press(arpa, "Apri una nuova fase")
    says(arpa, "alle altre sorgenti non si chiede alcuna nuova riduzione")
    assert "289,4" in row("Riduzione per sorgente", "Radio A") and "nessuna" in row("Riduzione per sorgente", "Radio B")

    follow(arpa, "Applica invece l'Allegato C alle misure tal quali")
    press(arpa, "Emetti relazione e ordinanza")
    says(arpa, "nulla è stato salvato")
    assert "0,6283" in row("Riduzione per sorgente", "Radio B")  # 0.8 / 1.27325
    follow(arpa, "Annulla")
    press(arpa, "Emetti relazione e ordinanza")
    says(arpa, "In attesa dell'ordinanza")

    other = visit(world.other_gestore_user)
    other.goto(url)
    report = download_pdf(other, "Relazione tecnica")
    assert "non è chiesta alcuna riduzione" in report and "oltre i 13,74 V/m" in report and "289,4" not in report
