"""A technician's work through the pages, and through the API alone."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pytest import approx

from apps.catasto.models import AntennaPattern
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.services.batches import start_batch
from apps.jobs.runner import run_all
from tests.forecasts.builders import (
    assessed,
    degrees,
    isotropic,
    make_building,
    make_configuration,
    make_receptor,
    make_site,
    measured,
    proposal,
    site_forecast,
)
from tests.pdfs import content_of
from tests.world import make_impianto

SETTINGS = {"scope": "on-air", "model": "sum", "radius_m": "300", "roofs": "cover", "background": "on"}


def url(name, *arguments):
    return reverse(f"forecasts:{name}", args=arguments)


def test_from_an_exceedance_to_a_prescription_and_a_campaign(world, login):
    client = login(world.tecnico)
    make_building(world, 10, -5, 22, 5, name="<i>Torre</i>")
    forecast = assessed(world, make_configuration(world, state="proposed"))
    page = client.get(url("detail", forecast.pk)).text
    assert "Superamento previsto" in page and "17,33 V/m, contro 15 V/m" in page and "<i>Torre" not in page
    assert "non è più attuale" not in page

    variants = url("variants", forecast.pk)
    assert "non cambia nulla" in client.post(variants, {"antennas": [0], "power_percent": "100"}).text
    assert "In coda" in client.post(variants, {"antennas": [0], "power_percent": "62,5"}, follow=True).text
    run_all()
    page = client.post(url("prescribe", forecast.variants.get().pk), follow=True).text
    assert "non superiore a 625 W a 900 MHz" in page and "0,833" in page
    assert "M1 &lt;i&gt;Torre" in client.post(url("campaign", forecast.pk), follow=True).text

    make_impianto(world.site, world.other_gestore, "Arrivato dopo")
    assert "Nuovo impianto da considerare: Arrivato dopo" in client.get(url("detail", forecast.pk)).text
    client.post(url("again", forecast.pk), SETTINGS | {"scope": "pending", "model": "cautious"})
    run_all()
    assert "previsione più recente" in client.get(url("detail", forecast.pk)).text
    assert Forecast.objects.of(forecast.configuration).first().decisive.inputs.settings.model == "cautious"


def test_a_buildings_page_takes_what_the_technician_knows(world, login):
    client, forecast = login(world.tecnico), proposal(world)
    place = url("place", forecast.pk, forecast.results.whole.places[0].key)
    assert "fissata per legge" in client.post(place, {"windowless": "on", "documented_db": "2"}).text
    assert "va documentato" in client.post(place, {"documented_db": "3", "roof": "closed"}).text
    client.post(place, {"documented_db": "3", "roof": "closed", "do": "what-if"})
    run_all()
    walled = Forecast.objects.first()
    assert walled.results.whole.places[0].worst.index == approx(forecast.index / 10**0.3, rel=1e-3)
    assert "deve restare inaccessibile" in client.get(url("detail", walled.pk)).text
    assert "attenuazione documentata di 3 dB" in client.get(url("inputs", walled.pk)).text
    assert client.get(url("place", forecast.pk, "edificio-999")).status_code == 404
    assert content_of(client.get(url("places", forecast.pk), {"esporta": "csv"})).count(b"Edificio 1") == 12


def test_a_site_and_a_batch_on_request(world, login):
    client = login(world.tecnico)
    assert "non ha impianti" in client.post(url("create"), SETTINGS | {"site": world.site.pk}).text
    make_configuration(world)
    make_receptor(world, 20, 0)
    client.post(url("create"), SETTINGS | {"site": world.site.pk})
    ranking = client.post(url("batch-create"), SETTINGS | {"regime_id": "dm381-1998", "province_code": "XA"}).url
    for step in ("Interrompi", "Riprendi"):
        action = re.search(f'action="([^"]+)">.*>{step}<', client.get(ranking).text)[1]
        assert client.post(action).url == ranking
    run_all()
    assert Forecast.objects.get(batch=None).index == approx(1 / 3, rel=2e-3)
    assert "2,08" in client.get(ranking).text
    screened = Batch.objects.get().forecasts.get()
    for name in ("detail", "map", "places", "sections", "measurements", "inputs"):
        assert client.get(url(name, screened.pk)).status_code == 200
    assert client.get(url("variants", screened.pk)).status_code == 404


def test_lists_never_print_an_exceedance_as_the_threshold(world, login):
    """An isotropic 3000.6 W at 20 m give 15.0015 V/m, and an index of 1.0002."""
    make_receptor(world, 20, 0)
    forecast = assessed(world, make_configuration(world, power_w=3000.6, state="proposed"))
    for address in (url("list"), url("detail", forecast.pk)):
        page = login(world.tecnico).get(address).text
        assert ">15,01<" in page and ">1,0002<" in page and ">15,00<" not in page and ">1,000<" not in page


@pytest.mark.parametrize("height", ["nan", "-1", "1e9", "alto"])
def test_a_bad_height_is_refused(world, login, height):
    client, pk = login(world.tecnico), proposal(world).pk
    assert 'aria-invalid="true"' in client.get(url("map", pk), {"altezza": height}).text
    assert client.get(url("export", pk, "tif"), {"altezza": height}).status_code == 400


def test_pages_make_as_many_queries_with_more_around(world, login):
    client, configuration = login(world.tecnico), make_configuration(world, state="proposed")

    def counts(more):
        for i in range(more):
            make_configuration(world, make_site(world, 100, 20 * i + more), gestore=world.other_gestore)
            make_building(world, 40, 20 * i, 50, 20 * i + 10)
            make_receptor(world, -50, 20 * i)
        pk, batch = assessed(world, configuration).pk, start_batch(world.tecnico)
        run_all()
        pages = [url("list"), url("batch-list"), url("batch", batch.pk), url("detail", pk), url("places", pk)]
        for page in [*pages, reverse("api:forecast-list"), reverse("api:forecast-batch-ranking", args=[batch.pk])]:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page).status_code == 200
            yield len(queries)

    assert list(counts(1)) == list(counts(3))


def finished(client, response):
    assert response.status_code == 202, response.data
    run_all()
    job = client.get(f"/api/v1/jobs/{response.data['id']}/").data
    return client.get(f"/api/v1/forecasts/{job['result_id']}/").data


def test_the_same_through_the_api(world, api):
    client = api(world.tecnico)
    key = f"edificio-{make_building(world, 10, -5, 22, 5).pk}"
    order = {"configuration": make_configuration(world, state="proposed").pk}
    forecast = finished(client, client.post("/api/v1/forecasts/", order, format="json"))
    here = f"/api/v1/forecasts/{forecast['id']}/"
    assert (forecast["outcome"], forecast["verdict"]["worst"]["floor"]) == ("over", 10)
    assert forecast["verdict"]["max_power_w"] == approx(750, rel=5e-3)
    assert len(client.get(here + "places/").data["results"][0]["levels"]) == 12
    assert client.get(here + "staleness/").data == {"stale": False, "changes": []}

    variant = finished(client, client.post(here + "variants/", {"power_factor": 0.5}, format="json"))
    prescribed = client.post(f"/api/v1/forecasts/{variant['id']}/prescribe/").data
    assert prescribed["prescribed_variant"] == variant["id"] and "500 W" in prescribed["prescriptions"][0]
    assert client.post(here + "withdraw-prescription/").data["prescribed_variant"] is None
    assert client.get(here + "export/", {"file": "kml", "height_m": 3})["Content-Type"].endswith("kml+xml")

    rules = {"rules": [{"key": key, "windowless": True, "roof": "closed"}]}
    assert finished(client, client.post(here + "recompute/", rules, format="json"))["index"] == approx(0.335, rel=5e-3)
    for action, body in (
        ("recompute", {"radius_m": 10}),
        ("recompute", {"raggio": 1}),
        ("variants", {"height_m": "nan"}),
    ):
        assert client.post(f"{here}{action}/", body, format="json").status_code == 400


def test_the_api_compares_and_ranks(world, api):
    client = api(world.tecnico)
    points = client.get(f"/api/v1/forecasts/{measured(world).pk}/comparison/").data["points"]
    assert (points[0]["total"]["forecast_vm"], points[0]["total"]["measured_vm"]) == approx((8.66, 2), rel=0.03)
    batch = client.post("/api/v1/forecast-batches/", {"comune": world.comune.pk}, format="json").data
    run_all()
    (row,) = client.get(f"/api/v1/forecast-batches/{batch['id']}/ranking/").data["results"]
    assert row["site"] == world.site.pk and row["last_measured"]


def test_a_gestore_prechecks_through_the_api(world, api):
    AntennaPattern.objects.filter(pk=isotropic(world).pk).update(shared=True)

    def filed(east_m, north_m):
        north, east = degrees(east_m, north_m)
        return {"filed_north": f"{north:.8f}", "filed_east": f"{east:.8f}", "filed_epsg": 6706}

    carrier = {"frequency_mhz": 900, "power_w": 1000, "pattern_id": isotropic(world).pk}
    radio = {"antennas": [{"height_m": 31.5, "azimuth_deg": 0, "carriers": [carrier]}]}
    order = {**filed(0, 0), "radio": radio, "receptors": [{"name": "Casa", "floors": 11, **filed(0, 10)}]}
    answer = api(world.gestore_user).post("/api/v1/prechecks/", order, format="json").data
    assert (answer["verdict"]["outcome"], answer["places"][0]["name"]) == ("over", "Casa")
    assert not Forecast.objects.exists()


def test_the_list_marks_a_replaced_forecast_and_one_of_an_earlier_engine(world, login, monkeypatch):
    make_configuration(world)
    client = login(world.tecnico)
    site_forecast(world)
    assert "Sostituita" not in client.get("/previsioni/").text
    site_forecast(world)
    page = client.get("/previsioni/").text
    assert (page.count("Sostituita"), page.count("Da ricalcolare")) == (1, 0)
    monkeypatch.setattr("apps.forecasts.views.forecasts.current_versions", lambda corrections: [])
    assert client.get("/previsioni/").text.count("Da ricalcolare") == 1
