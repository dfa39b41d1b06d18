"""A gestore files again at the power that an order had cut, and the agency takes the dossier along by clicks alone."""

from playwright.sync_api import expect

from apps.catasto.services.limits import apply_power_limit, impose_power_limit
from tests.browser.steps import follow, press, says
from tests.dossiers.builders import fresh
from tests.stories.filing import ago, file_change, measure, radio, station


def test_the_parere_prescribes_the_limit_again(world, visit):
    assert world.comune_user and world.gestore_user
    expect.set_options(timeout=90_000)
    old = station(world)
    limit = impose_power_limit(world.tecnico, old, factor=0.512, reference="Ordinanza n. 12", day=ago(20))
    apply_power_limit(world.tecnico, limit, ago(15))
    measure(world, old.impianto.site, ago(10), {"Radio A": 17.5})
    dossier = file_change(world, old.impianto, radio(world, 2000))

    page = visit(world.responsabile)
    page.goto(dossier.parere_draft.get_absolute_url())
    expect(page.get_by_text("Parere in bozza: favorevole con prescrizioni")).to_be_visible()
    says(page, "non superiore a 1024 W a 100 MHz")

    page.get_by_label("Ordinanza n. 12").check()
    page.get_by_label("Motivo per superare i vincoli").fill("Lo chiede il gestore.")
    press(page, "Salva il testo")
    expect(page.get_by_text("Parere in bozza: negativo")).to_be_visible()
    says(page, "24,46 V/m")  # 17.5 · √(2000 / 1024)

    page.get_by_label("Ordinanza n. 12").uncheck()
    press(page, "Salva il testo")
    expect(page.get_by_text("Parere in bozza: favorevole con prescrizioni")).to_be_visible()
    follow(page, "Rileggi ed emetti")
    press(page, "Emetti il parere")
    expect(page.get_by_text("emesso, e messo in partenza")).to_be_visible()
    assert fresh(dossier).configuration.total_power_w() == 1024

    page.goto(old.impianto.get_absolute_url())
    says(page, "Vale per ogni configurazione, finché un atto non la revoca")
