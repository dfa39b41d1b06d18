import gzip
import json

import pytest
from django.core.cache import cache
from django.test import Client
from redis import RedisError

from apps.accounts import audit
from apps.accounts.models import Gestore
from apps.campaigns.models import Campaign
from apps.campaigns.services.campaigns import set_published
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.catasto.models import Configuration, Site
from apps.common.caching import remembered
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
    set_broadband(world.tecnico, campaign.points.get(), {1.1: 15, 1.9: 15})
    assert Client().get(DATA).json()["measurements"] == []


def test_the_kept_answer_follows_every_change_at_once(world):
    def changed(row, **values):
        row.refresh_from_db()
        vars(row).update(values)
        audit.save(world.tecnico, row)
        return Client().get(DATA).json()

    turn_on_public_map()
    campaign = make_campaign(world)
    add_point(world, campaign, "Casa", "dwelling", {1.1: 1.5, 1.9: 1.5})
    evaluate(world.tecnico, campaign)
    for published in (True, False):
        set_published(world.responsabile, Campaign.objects.get(), published)
        assert len(Client().get(DATA).json()["measurements"]) == published
    assert changed(world.impianto.gestore, name="Omega")["sites"][0]["impianti"] == ["Telefonia mobile: Omega"]
    assert changed(world.comune, name="Altrove")["sites"][0]["comune"] == "Altrove"
    assert changed(world.impianto.site, **at(45.2))["sites"][0]["latitude"] == 45.2
    assert changed(world.impianto, service="amateur")["sites"] == []
    assert len(changed(world.impianto, service="radio")["sites"]) == 1
    assert changed(Configuration.objects.get(impianto=world.impianto), state="superseded")["sites"] == []


def test_an_unchanged_map_is_not_computed_again_and_comes_packed(world, monkeypatch):
    turn_on_public_map()
    first = Client().get(DATA).json()
    monkeypatch.setattr("apps.overview.api.public_map.public_sites", lambda: pytest.fail("computed again"))
    packed = Client().get(DATA, headers={"Accept-Encoding": "gzip"})
    assert (packed["Content-Encoding"], json.loads(gzip.decompress(packed.content))) == ("gzip", first)


def test_an_answer_computed_during_a_change_is_not_kept():
    states = iter(["hidden", "shown", "hidden", "hidden"])
    assert remembered("racing", states.__next__, lambda: b"with it") == b"with it"
    assert remembered("racing", states.__next__, lambda: b"without it") == b"without it"


def test_with_the_cache_down_the_answer_is_computed(monkeypatch):
    def down(*args):
        raise RedisError

    monkeypatch.setattr(cache, "get", down)
    monkeypatch.setattr(cache, "set", down)
    assert remembered("any", list, lambda: b"fresh") == b"fresh"
