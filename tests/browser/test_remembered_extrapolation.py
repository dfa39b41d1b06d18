"""A technician extrapolates a carrier once, and a later campaign's paste takes the same factors."""

from tests.browser.steps import follow, press, says
from tests.campaigns import builders
from tests.risanamenti.builders import DAY, today
from tests.world import make_impianto


def paste(page, point, rows):
    page.goto(point.get_absolute_url())
    follow(page, "Incolla o carica")
    page.get_by_label("Righe copiate dal foglio di calcolo").fill(rows)
    press(page, "Importa")


def test_a_pasted_reference_signal_is_extrapolated_as_it_was_before(world, visit):
    site = builders.make_site(world)
    make_impianto(site, world.gestore, "SRB", "mobile", declared_power_w=462)
    first, later = (
        builders.add_point(world, builders.make_campaign(world, day, site), place="dwelling") for day in (DAY, today())
    )
    page = visit(world.tecnico)

    paste(page, first, "SRB;1845;0,6")
    says(page, "Le portanti di telefonia mobile a 1845 MHz vanno estrapolate")
    follow(page, "Estrapola")
    page.get_by_label("Estrapolazione").select_option("lte")
    page.get_by_label("LTE: larghezza di banda").fill("20")
    page.get_by_label("LTE: fattore BF").fill("1")
    press(page, "Salva")
    says(page, "20,78 V/m")  # 0.6 · √1200

    paste(page, later, "SRB;1845;0,5")
    says(page, "17,32 V/m")
    says(page, "Superamento")
    follow(page, "LTE ripreso")
    says(page, f"Questi fattori sono ripresi dalla campagna n. {first.campaign_id} del 10/03/2025")
