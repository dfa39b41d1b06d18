"""A technician in the field, on a phone, with a connection that comes and goes."""

from playwright.sync_api import expect

from apps.campaigns.models import Evaluation
from tests.campaigns import builders

PHONE = {"viewport": {"width": 390, "height": 800}}
PATIENCE_MS = 60_000


def test_typing_survives_a_dropped_connection_and_ends_in_a_cut(world, visit):
    campaign = builders.make_campaign(world)
    point = builders.add_point(world, campaign, place="dwelling")
    builders.source_named(world, campaign, "Radio Uno")
    page = visit(world.tecnico, **PHONE)
    page.goto(point.get_absolute_url())
    keys, advice = page.keyboard, page.locator("#advice")

    def enter(*values):
        for value in values:
            keys.type(value)
            keys.press("Enter")

    page.get_by_label("E a 1,10 m").focus()
    enter("6", "10")
    expect(advice).to_contain_text("Serve la terza misura", timeout=PATIENCE_MS)
    enter("8")
    expect(advice).to_contain_text("Serve l'analisi in banda stretta", timeout=PATIENCE_MS)

    page.context.set_offline(True)
    enter("R", "89", "7,5", "", "95", "2", "", "101,3", "1")  # The third row did not exist when the page was drawn.
    keys.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("Il server non risponde")
    expect(page.get_by_label("E a 1,50 m")).to_have_value("8")

    context = page.context
    page.close()
    context.set_offline(False)
    page = context.new_page()
    page.goto(point.get_absolute_url())
    expect(page.get_by_text("È stato ripristinato")).to_be_visible()
    expect(page.locator("#advice")).to_contain_text("7,83 V/m", timeout=PATIENCE_MS)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.route("**/punti/*/", lambda route: route.abort(), times=1)  # It drops again, this time while saving.
    with page.expect_event("framenavigated"):
        page.get_by_role("button", name="Salva le misure").click()
    assert page.url.startswith("chrome-error:")
    assert not point.narrowband.exists()
    page.goto(point.get_absolute_url())
    page.get_by_role("button", name="Salva le misure").click()
    expect(page.get_by_text("Misure del punto «P1» salvate")).to_be_visible(timeout=PATIENCE_MS)
    assert dict(point.broadband.values_list("height_m", "value")) == {1.1: 6, 1.9: 10, 1.5: 8}
    carriers = point.narrowband.values_list("source__name", "frequency_mhz", "e_vm")
    assert list(carriers) == [("Radio Uno", 89, 7.5), (None, 95, 2), (None, 101.3, 1)]
    assert page.evaluate("localStorage.length") == 0

    page.get_by_role("link", name="Torna alla campagna").click()
    page.get_by_role("button", name="Valuta", exact=True).click()
    page.wait_for_url("**/valutazioni/*/", timeout=PATIENCE_MS)
    expect(page.get_by_text("Una sorgente deve ridurre la potenza")).to_be_visible()
    assert Evaluation.objects.get().verdict == "exceeded"
