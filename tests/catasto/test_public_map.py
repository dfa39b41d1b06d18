from django.test import Client

from apps.accounts.models import Gestore
from apps.campaigns.models import Campaign
from apps.campaigns.services.campaigns import set_published
from apps.campaigns.services.evaluations import evaluate
from apps.catasto.models import Site
from tests.campaigns.builders import add_point, make_campaign
from tests.catasto.builders import turn_on_public_map
from tests.world import LATITUDE, SECRET, at, make_impianto

PAGE, DATA = "/mappa-pubblica/", "/api/v1/public-map/"


def test_it_is_off_until_the_agency_turns_it_on(world):
    assert [Client().get(path).status_code for path in (PAGE, DATA)] == [404, 404]
    turn_on_public_map()
    assert [Client().get(path).status_code for path in (PAGE, DATA)] == [200, 200]


def test_it_shows_active_sites_and_no_private_person(world):
    turn_on_public_map()
    person = Gestore.objects.create(name=f"Persona {SECRET}a")
    make_impianto(world.impianto.site, person, "Ignoto", service="")
    for number, (service, state) in enumerate([("amateur", "active"), ("", "active"), ("radio", "authorised")], 1):
        site = Site.objects.create(name="Casa", comune=world.comune, **at(LATITUDE + number / 10))
        make_impianto(site, person, "X", service, state=state)
    impianti = ["Telefonia mobile: Gestore Alfa"]
    assert Client().get(DATA).json()["sites"] == [
        {"latitude": 45.07, "longitude": 7.68, "comune": "Valprova", "impianti": impianti}
    ]


def test_a_measurement_shows_only_once_published_and_never_where_it_was_taken(world):
    turn_on_public_map()
    campaign = make_campaign(world, title=f"Esposto {SECRET}o")
    add_point(world, campaign, f"Casa {SECRET}a", "dwelling", {1.1: 1.5, 1.9: 1.5}, description=f"Via {SECRET}a 3")
    evaluate(world.tecnico, campaign)
    assert Client().get(DATA).json()["measurements"] == []
    set_published(world.responsabile, Campaign.objects.get(), True)
    data, page = Client().get(DATA), Client().get(PAGE)
    (shown,) = data.json()["measurements"]
    assert (shown["e_vm"], shown["verdict"], shown["day"]) == (1.5, "compliant", campaign.day.isoformat())
    assert shown["longitude"] == 7.6825  # taken at 7.681
    assert "1,50" in page.text
    assert SECRET not in data.text + page.text
