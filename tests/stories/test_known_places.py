"""What the agency has measured, or was told, is a place in every later forecast.

The antenna is isotropic and 31.5 m high, so E = √(30·P) / d. The attention value is 15 V/m and the limit 20.
"""

import json
import math
from datetime import date

import pytest
from pytest import approx

from apps.campaigns.models import Campaign, Point
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Draft, MapContent
from apps.dossiers.pdf.parere import parere_act
from apps.dossiers.services import drafts, review, surroundings
from apps.forecasts.models import Forecast
from apps.forecasts.services.batches import start_batch
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.services.variants import request_variant
from apps.forecasts.snapshots.question import Change, Settings
from apps.jobs.runner import run_all
from tests.dossiers import builders as dossiers
from tests.dossiers.builders import filed_at, make_dossier
from tests.forecasts.builders import assessed, make_building, make_configuration, make_receptor, make_site, result_of

NINTH_FLOOR_M = 27.0
# 15 m from the mast and 3 m under the antenna.
FLAT_VM = math.sqrt(30 * 3000) / math.hypot(15, 3)


def measure(world, api, east_m=15, site=None, **fields):
    """A point of a campaign of a site far away, which is never evaluated."""
    campaign = Campaign.objects.create(site=site or make_site(world, 5000), day=date(2024, 6, 1))
    body = {"campaign": campaign.pk, "name": "Camera di Rossi", "place": "dwelling", "floor_height_m": NINTH_FLOOR_M}
    answer = api(world.tecnico).post("/api/v1/campaign-points/", body | filed_at(east_m) | fields, format="json")
    assert answer.status_code == 201, answer.json()
    return answer.json()


def edit(world, api, point, **fields):
    url = f"/api/v1/campaign-points/{point['id']}/"
    answer = api(world.tecnico).patch(url, {"version": point["version"], **fields}, format="json")
    assert answer.status_code == 200, answer.json()


def draft_with_no_homes(world, power_w=3000.0, user=None, **fields):
    user = user or world.gestore_user
    values = {"name": "Senza case", "service": "other", "comune": world.comune, "address": "Via di Prova 1"}
    values |= {"radio": dossiers.spec(user, power_w).to_json(), "no_places": True, "ground_altitude_m": 240}
    draft = drafts.save_draft(user, Draft(**values | filed_at() | fields))
    return surroundings.save_map(user, draft, dossiers.Upload("mappa.pdf", dossiers.map_pdf()), MapContent.values)


def proposed(world, **options):
    return assessed(world, make_configuration(world, state="proposed", power_w=3000), **options)


def parere_of(world, api, dossier):
    return api(world.tecnico).get(f"/api/v1/dossiers/{dossier.pk}/parere/").json()


def test_a_dossier_that_denies_a_measured_flat_is_negative_and_its_gestore_never_reads_the_name(world, api):
    measure(world, api)
    make_receptor(world, 0, 90, name="Villa Bianchi")
    draft = draft_with_no_homes(world)
    precheck = api(world.gestore_user).post(f"/api/v1/dossier-drafts/{draft.pk}/precheck/").json()

    dossier = dossiers.submit(draft)
    parere = parere_of(world, api, dossier)
    worst = api(world.tecnico).get(f"/api/v1/forecasts/{parere['forecast']}/").json()["verdict"]["worst"]
    assert parere["outcome"] == "negative"
    assert (worst["check"]["e_vm"], worst["height_m"], worst["floor"]) == (approx(FLAT_VM, rel=2e-3), 28.5, 9)

    (copy,) = parere_act(working_parere(dossier)).gestore_copies.values()
    given = json.dumps([precheck, copy.data]) + copy.context["technical"].allegato_map
    assert "Luogo censito" in given and "Ricettore del catasto" in given
    assert "Rossi" not in given and "Bianchi" not in given


def test_a_draft_is_told_the_same_wherever_the_agency_has_measured(world, api):
    """One draft denies any home, and the other has one floor on the flat's spot."""
    denying, low = draft_with_no_homes(world), draft_with_no_homes(world, no_places=False)
    dossiers.complete(world.gestore_user, low, home_east_m=15).places.update(floors=1)

    def told():
        client, urls = api(world.gestore_user), [f"/api/v1/dossier-drafts/{each.pk}" for each in (denying, low)]
        return [(client.post(f"{url}/precheck/").json(), client.get(f"{url}/check/").json()) for url in urls]

    before = told()
    measure(world, api)
    assert told() == before
    assert "luoghi che l'agenzia conosce" in before[0][0]["disclaimer"] and "warnings" in before[0][1]


def test_variants_batches_and_forecasts_with_no_background_have_it_too(world, api, login):
    point = measure(world, api)
    forecast = proposed(world, settings=Settings(background=False))
    halved = result_of(request_variant(world.tecnico, forecast, Change(power_factor=0.5)))
    assert (forecast.e_vm, halved.e_vm) == approx((FLAT_VM, FLAT_VM / math.sqrt(2)), rel=2e-3)
    page = login(world.tecnico).get(f"{forecast.get_absolute_url()}edifici/censito-{point['id']}")
    assert "Camera di Rossi" in page.content.decode()

    make_configuration(world, power_w=3000)
    start_batch(world.tecnico)
    run_all()
    assert Forecast.objects.get(site=world.site, batch__isnull=False).e_vm == approx(FLAT_VM, rel=2e-3)


def test_a_flat_above_the_floors_known_of_its_building_counts(world, api):
    make_building(world, 14, -5, 24, 5, floors=3)
    measure(world, api)
    assert proposed(world).e_vm == approx(FLAT_VM, rel=2e-3)


def test_a_dwelling_on_a_roof_thought_closed_counts(world, api):
    make_building(world, 15, -5, 24, 5, floors=9)
    measure(world, api)
    forecast = proposed(world, settings=Settings(roofs="closed"))
    assert (forecast.e_vm, forecast.threshold_vm) == (approx(FLAT_VM, rel=2e-3), 15)


def test_with_no_floor_height_it_is_on_every_floor_of_its_building(world, api):
    make_building(world, 14, -5, 24, 5, floors=10)
    point = measure(world, api, floor_height_m=None)
    row = proposed(world).results.whole.by_key[f"censito-{point['id']}"]
    assert (len(row.levels), row.worst.e_vm) == (10, approx(FLAT_VM, rel=2e-3))


@pytest.mark.parametrize(("east_m", "doubted"), [(15, True), (25, False)])
def test_with_no_floor_height_and_no_building_it_clears_nothing_that_a_floor_could_exceed(world, api, east_m, doubted):
    """At the antenna's height there are 300 / 15 = 20 V/m, or 300 / 25 = 12."""
    make_building(world, 200, 0, 210, 10, floors=1)
    measure(world, api, east_m, floor_height_m=None)
    forecast = proposed(world)
    assert (forecast.outcome, forecast.qualified) == ("measure", doubted)


def test_a_new_or_corrected_point_makes_forecasts_stale_and_a_repeat_does_not(world, api):
    def stale(forecast):
        return api(world.tecnico).get(f"/api/v1/forecasts/{forecast.pk}/staleness/").json()["stale"]

    first = proposed(world)
    point = measure(world, api, place="accessible")
    assert stale(first)
    second = assessed(world, first.configuration)
    assert (second.outcome, second.threshold_vm) == ("measure", 20)

    repeat = measure(world, api, place="accessible")
    assert not stale(second)
    edit(world, api, point, place="dwelling")
    assert stale(second)
    third = assessed(world, first.configuration)
    assert (third.outcome, third.threshold_vm, len(third.inputs.receptors)) == ("over", 15, 1)

    edit(world, api, repeat, gone_reason="Edificio demolito")
    assert assessed(world, first.configuration).inputs.receptors == ()


def test_a_sites_own_point_counts_beyond_the_radius_and_another_sites_does_not(world, api):
    own = measure(world, api, 450, site=world.site)
    measure(world, api, 460)
    assert [each.key for each in proposed(world).inputs.receptors] == [f"censito-{own['id']}"]


def test_a_point_that_a_forecast_proposed_counts_once_it_is_read(world):
    make_building(world, 20, -5, 32, 5)
    forecast = proposed(world)
    make_campaign(world.tecnico, forecast)
    assert assessed(world, forecast.configuration).inputs.receptors == ()
    Point.objects.first().broadband.create(height_m=1.5, value=1.0)
    assert len(assessed(world, forecast.configuration).inputs.receptors) == 1


def test_a_home_that_another_dossier_declared_counts_until_it_is_set_aside(world, api):
    """Beta declares eleven floors 20 m away, and withdraws: √(30 · 5000) / 20 = 19.36 V/m."""
    other = make_dossier(world, user=world.other_gestore_user)
    assert api(world.other_gestore_user).post(f"/api/v1/dossiers/{other.pk}/withdraw/", {}).status_code == 200
    draft = draft_with_no_homes(world, 5000.0)
    assert api(world.gestore_user).post(f"/api/v1/dossier-drafts/{draft.pk}/precheck/").json()["places"] == []

    dossier = dossiers.submit(draft)
    forecast = working_parere(dossier).forecast
    assert forecast.e_vm == approx(19.36, abs=0.03) and "Beta" not in forecast.place

    review.review_places(world.tecnico, other, [other.latest_version().places.get().pk], accept=False)
    assert result_of(review.reassess(world.tecnico, dossier)).inputs.receptors == ()


def test_a_home_that_a_later_version_drops_counts_until_it_is_set_aside(world, api):
    dossier = make_dossier(world, 5000.0)
    home = dossier.latest_version().places.get()
    review.request_documents(world.tecnico, dossier, "Manca una scheda.")
    surroundings.remove(world.gestore_user, dossier.draft.places.get())
    dossiers.submit(dossiers.change_draft(world.gestore_user, dossier.draft, no_places=True))
    assert parere_of(world, api, dossier)["outcome"] == "negative"

    body = {"place_ids": [home.pk], "accept": False}
    assert (
        api(world.tecnico).post(f"/api/v1/dossiers/{dossier.pk}/review-places/", body, format="json").status_code == 200
    )
    run_all()
    assert parere_of(world, api, dossier)["outcome"] != "negative"
