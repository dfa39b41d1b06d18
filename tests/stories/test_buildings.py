"""What is known of a building belongs to the building, and every forecast reads it.

One isotropic antenna at 31.5 m gives E = √(30·P) / d. The house is 30 m tall and 10 m to the west, so a body on its
roof is level with the antenna, and one on its top floor 3 m lower. At 800 W that is 15.49 and 14.84 V/m, against 15.
"""

import importlib
import json
import math

import pytest
from django.apps import apps
from pytest import approx

from apps.catasto.models import Building, BuildingRecord, Receptor
from apps.catasto.services import geodata
from apps.compliance.forecast import Roof
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import DeclaredPlace
from apps.forecasts.models import Forecast, HeldRule
from apps.forecasts.selectors.inputs import Question, gather_site
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.snapshots.question import Scope, Settings
from apps.jobs.runner import run_all
from tests.catasto.builders import add_buildings, houses
from tests.dossiers.builders import filed_at, fresh, make_dossier, spec
from tests.forecasts.builders import degrees, make_configuration, make_receptor, site_forecast
from tests.pdfs import content_of, read_unprinted, unprinted
from tests.submitting import address, submit

HOUSE = (-30, -10, 20, 20, 30)
ON_ROOF_VM, TOP_FLOOR_VM = math.sqrt(24_000) / 10, math.sqrt(24_000 / 109)


def post(client, path, expected=200, **body):
    answer = client.post(f"/api/v1/{path}/", body, format="json")
    assert answer.status_code == expected, answer.text
    return answer.json()


def computed(client, path, **body):
    job = post(client, path, 202, **body)
    run_all()
    done = client.get(f"/api/v1/jobs/{job['id']}/").data
    return client.get(f"/api/v1/forecasts/{done['result_id']}/").data


def outline(*box):
    return json.loads(houses(box))["features"][0]["geometry"]


def evaluated(world, **settings):
    """Each building that a forecast would evaluate, as (its eastern wall, its height, its roof)."""
    scene = gather_site(world.site.pk, Question(settings=Settings(**settings)))
    return sorted(
        (round(max(x for x, _y in each.footprint[0][0])), each.height_m, each.roof.value) for each in scene.buildings
    )


@pytest.fixture
def arpa(world, api):
    return api(world.tecnico)


@pytest.fixture
def house(world):
    return add_buildings(world, houses(HOUSE)).buildings.get()


@pytest.fixture
def first(world, house, arpa):
    make_configuration(world, power_w=800)
    forecast = computed(arpa, "forecasts", site=world.site.pk)
    assert (forecast["outcome"], forecast["e_vm"]) == ("measure", approx(TOP_FLOOR_VM, rel=2e-3))
    return forecast


def annotate(arpa, house, **facts):
    return post(arpa, "building-records", 201, building=house.pk, evidence="Sopralluogo riservato", **facts)


def test_the_next_dossier_remembers_a_terrace(world, arpa, api, house, first):
    marked = computed(arpa, f"forecasts/{first['id']}/record-place", key=f"edificio-{house.pk}", roof="terrace")
    assert (marked["outcome"], marked["e_vm"]) == ("over", approx(ON_ROOF_VM, rel=2e-3))
    assert [(each["basis"], each["roof"]) for each in marked["facts"]] == [("recorded", "terrace")]
    (change,) = arpa.get(f"/api/v1/forecasts/{first['id']}/staleness/").data["changes"]
    assert "«Edificio 1»: terrazza" in change

    add_buildings(world, houses(HOUSE))
    working = working_parere(dossier := make_dossier(world, 10))
    assert (working.forecast.e_vm, working.outcome) == (approx(math.sqrt(30 * 810) / 10, rel=2e-3), "negative")
    variant = computed(arpa, f"forecasts/{working.forecast.pk}/variants", power_factor=0.5)
    assert variant["e_vm"] == approx(math.sqrt(30 * 805) / 10, rel=2e-3)
    batch = post(arpa, "forecast-batches", 202)
    run_all()
    assert Forecast.objects.get(batch=batch["id"]).e_vm == approx(ON_ROOF_VM, rel=2e-3)

    # A milder assumption can be tried, is marked, and clears no parere.
    rules = [{"key": working.forecast.results.assessment.worst.key, "roof": "closed", "what_if": True}]
    tried = computed(arpa, f"forecasts/{working.forecast.pk}/recompute", rules=rules)
    assert (tried["outcome"], tried["qualified"]) == ("measure", True)
    assert any(note.startswith("Ipotesi di calcolo su «Edificio 1»") for note in tried["verdict"]["notes"])
    (obstacle,) = working_parere(fresh(dossier)).obstacles
    assert "ipotesi più favorevole" in obstacle and not HeldRule.objects.exists()


def test_the_precheck_uses_the_facts_and_tells_neither_names_nor_evidence(world, arpa, api, house):
    annotate(arpa, house, roof="terrace", name="Casa riservata", address="Via riservata")
    check = post(api(world.gestore_user), "prechecks", radio=spec(world.gestore_user, 800).to_json(), **filed_at())
    assert check["verdict"]["worst"]["check"]["e_vm"] == approx(ON_ROOF_VM, rel=2e-3)
    assert check["verdict"]["outcome"] == "over" and "riservat" not in json.dumps(check["verdict"]) + str(
        check["places"]
    )


def test_the_setting_for_all_roofs_leaves_a_recorded_one_alone(world, arpa):
    layer = add_buildings(world, houses(HOUSE, (50, 0, 10, 10, 9)))
    annotate(arpa, layer.buildings.first(), roof="terrace")
    assert evaluated(world, roofs=Roof.CLOSED) == [(-10, 30, "terrace"), (60, 9, "closed")]


SPLIT = [(-30, -10, 10, 20, 30), (-20, -10, 10, 20, 30)]


@pytest.mark.parametrize(
    ("roof", "layer", "expected", "mismatch"),
    [
        ("terrace", [(-29, -10, 20, 20, 30)], [(-9, 30, "terrace")], ""),
        ("closed", [(-29, -10, 20, 20, 30)], [(-9, 30, "closed")], ""),
        ("terrace", [HOUSE, HOUSE], [(-10, 30, "terrace")], ""),
        ("terrace", SPLIT, [(-10, 30, "terrace")], ""),
        ("closed", [SPLIT[0], (-20, -10, 10, 20, 12)], [(-10, 12, "cover"), (-10, 30, "closed")], "reshaped"),
        ("terrace", [(-24, -10, 20, 20, 30)], [(-10, 30, "terrace"), (-4, 30, "terrace")], "reshaped"),
        ("closed", [(-30, -10, 25, 20, 30)], [(-10, 30, "closed"), (-5, 30, "cover")], "reshaped"),
        ("terrace", [HOUSE, (-10.5, -10, 8, 20, 30)], [(-10, 30, "terrace"), (-2, 30, "cover")], ""),
        ("closed", [(-30, -10, 20, 20, 36)], [(-10, 36, "cover")], "height"),
        ("terrace", [(-30, -10, 20, 20, 12)], [(-10, 30, "terrace")], "height"),
        ("terrace", [(100, 0, 10, 10, 9)], [(-10, 30, "terrace"), (110, 9, "cover")], "missing"),
    ],
    ids=[
        *("shifted", "shifted and closed", "twins", "split", "a lower wing", "far shifted", "merged", "a neighbour"),
        *("raised", "lowered", "gone"),
    ],
)
def test_facts_survive_a_new_layer(world, arpa, house, roof, layer, expected, mismatch):
    annotate(arpa, house, roof=roof, name="Palazzo")
    geodata.delete_buildings(world.tecnico, house.building_set)
    assert (evaluated(world), BuildingRecord.objects.get().mismatch) == ([(-10, 30, roof)], "missing")
    notes = add_buildings(world, houses(*layer)).notes
    assert (evaluated(world), BuildingRecord.objects.get().mismatch) == (expected, mismatch)
    if mismatch in ("reshaped", "height"):
        assert "«Palazzo»" in notes[-1]


def test_staff_say_which_building_a_record_now_is(world, arpa, login, house):
    record = annotate(arpa, house, roof="closed")
    (merged,) = add_buildings(world, houses((-30, -10, 25, 20, 30))).buildings.all()
    client = login(world.tecnico)
    assert "un&#x27;altra sagoma" in client.get("/").text
    submit(client, address("catasto:building-edit", record["id"]), {"address": "Via Alta 1"})
    assert len(evaluated(world)) == 2
    submit(client, address("catasto:building-edit", record["id"]), {"building": merged.pk})
    assert (evaluated(world), BuildingRecord.objects.get().mismatch) == ([(-5, 30, "closed")], "")
    assert "Indirizzo: Via Alta 1" in client.get(merged.get_absolute_url(), follow=True).text
    submit(client, address("catasto:building-delete", record["id"]))
    assert evaluated(world) == [(-5, 30, "cover")]


def test_a_building_is_typed_and_corrected(world, login, house):
    client = login(world.tecnico)
    corners = (degrees(*each) for each in ((40, 0), (50, 0), (50, 10), (40, 10)))
    typed = {"footprint": "\n".join(f"{north:.7f}; {east:.7f}" for north, east in corners), "floors": 4}
    submit(client, address("catasto:building-new"), typed)
    assert "Correggi o annota" in client.get(house.get_absolute_url()).text
    submit(client, f"{address('catasto:building-new')}?building={house.pk}", {"height_m": "33"})
    assert evaluated(world) == [(-10, 33, "cover"), (50, 12, "cover")]
    refused = client.post(address("catasto:building-new"), {"footprint": "45,1; 7,1\n45,1", "epsg": 6706, "floors": 1})
    assert "Vertice 2" in refused.text


BOW_TIE = {"type": "Polygon", "coordinates": [[degrees(*each)[::-1] for each in ((0, 0), (9, 9), (9, 0), (0, 9))]]}


def test_what_cannot_be_a_building_is_refused(world, arpa, house):
    sound = {"footprint": outline(50, 0, 10, 10, 0), "floors": 3}
    for body, cause in (
        ({"floors": 3}, "almeno tre vertici"),
        ({**sound, "footprint": {"type": "Polygon", "coordinates": [[[1, "a"]]]}}, "almeno tre vertici"),
        ({**sound, "footprint": BOW_TIE}, "si incrociano"),
        ({**sound, "floors": None}, "numero di piani"),
        ({**sound, "height_m": 4}, "meno di 2 m"),
        ({**sound, "roof": "closed"}, "va documentato"),
        ({**sound, "windowless": True, "documented_db": 2, "evidence": "Foto"}, "fissata per legge"),
        ({**sound, "building": house.pk}, "non si sovrappone"),
        ({"building": house.pk, "height_m": 10}, "va documentato"),
    ):
        assert cause in str(post(arpa, "building-records", 400, **body))
    annotate(arpa, house, roof="terrace")
    assert "ha già una scheda" in str(post(arpa, "building-records", 409, footprint=outline(*HOUSE), floors=3))


def test_a_rule_counts_for_all_until_someone_decides(world, arpa, login, house, first):
    rules = [{"key": f"edificio-{house.pk}", "roof": "terrace", "windowless": True}]
    ruled = computed(arpa, f"forecasts/{first['id']}/recompute", rules=rules)
    assert ruled["outcome"] == "over" and changes_since(Forecast.objects.get(pk=ruled["id"])) == []
    computed(arpa, f"forecasts/{ruled['id']}/recompute")
    assert HeldRule.objects.count() == 1

    # An agency that upgrades has such forecasts, and no held rules yet.
    HeldRule.objects.all().delete()
    importlib.import_module("apps.forecasts.migrations.0003_rules_of_stored_forecasts").offer_rules(apps, None)
    (held,) = arpa.get("/api/v1/held-rules/", {"state": "undecided"}).data["results"]
    page, client = address("forecasts:held-rule", held["id"]), login(world.tecnico)
    assert page in client.get(address("forecasts:detail", ruled["id"])).text

    geodata.delete_buildings(world.tecnico, house.building_set)
    later = site_forecast(world)
    assert (later.e_vm, later.inputs.facts[0].basis) == (approx(ON_ROOF_VM, rel=2e-3), "undecided")
    assert not later.scene.buildings[0].wall.windowless
    add_buildings(world, houses(HOUSE))
    assert evaluated(world) == [(-10, 30, "terrace")]

    assert "va documentato" in str(post(arpa, f"held-rules/{held['id']}/promote", 400))
    submit(client, page, {"evidence": "Foto"}, press="do=promote")
    record = BuildingRecord.objects.get()
    assert (record.roof, record.windowless, record.mismatch) == ("terrace", True, "")
    post(arpa, f"held-rules/{held['id']}/dismiss", 409, evidence="Ripensamento")


def test_a_dismissed_rule_stops_counting_and_does_not_come_back(world, arpa, login, house, first):
    ruled = computed(
        arpa, f"forecasts/{first['id']}/recompute", rules=[{"key": f"edificio-{house.pk}", "roof": "terrace"}]
    )
    dismiss = f"held-rules/{HeldRule.objects.get().pk}/dismiss"
    post(arpa, dismiss, 400)
    page = address("forecasts:held-rule", HeldRule.objects.get())
    submit(login(world.tecnico), page, {"evidence": "Era una prova"}, press="do=dismiss")
    assert HeldRule.objects.values_list("state", "decided_by").get() == ("dismissed", world.tecnico.pk)
    computed(arpa, f"forecasts/{ruled['id']}/recompute")
    assert evaluated(world) == [(-10, 30, "cover")]


def test_the_place_page_records_by_default_and_can_try(world, login, house, first):
    client, page = login(world.tecnico), address("forecasts:place", first["id"], f"edificio-{house.pk}")
    submit(client, page, {"roof": "terrace"}, press="do=what-if")
    run_all()
    tried = Forecast.objects.first()
    assert (tried.outcome, evaluated(world)) == ("over", [(-10, 30, "cover")])
    page = address("forecasts:place", tried, f"edificio-{house.pk}")
    assert "non è un dato del catasto" in client.get(page).text
    submit(client, page, press="do=drop")
    run_all()
    assert (Forecast.objects.first().inputs.settings.rules, evaluated(world)) == ((), [(-10, 30, "cover")])
    submit(client, page, {"roof": "terrace"}, press="do=record")
    run_all()
    assert (Forecast.objects.first().inputs.settings.rules, evaluated(world)) == ((), [(-10, 30, "terrace")])
    assert "Qualcun altro" in client.post(page, {"roof": "cover", "version": 0, "evidence": "Foto"}).text


def test_a_receptor_keeps_its_facts_too(world, arpa, api):
    """At 10 m, 800 W give an index of 240 / 400 in a yard and 240 / 225 in a home; a blind wall takes off 6 dB."""
    make_configuration(world, power_w=800)
    yard = make_receptor(world, 10, 0, place="accessible")
    key, forecast = f"ricettore-{yard.pk}", site_forecast(world)
    assert forecast.index == approx(240 / 400, rel=2e-3)
    computed(arpa, f"forecasts/{forecast.pk}/recompute", rules=[{"key": key, "place": "dwelling"}])
    assert site_forecast(world).index == approx(240 / 225, rel=2e-3)

    facts = {"key": key, "place": "dwelling", "windowless": True}
    post(arpa, f"forecasts/{forecast.pk}/record-place", 400, **facts)
    computed(arpa, f"forecasts/{forecast.pk}/record-place", **facts, evidence="Foto")
    assert site_forecast(world).index == approx(240 / 225 / 10**0.6, rel=2e-3)
    assert HeldRule.objects.get().state == "promoted"
    assert "evidence" not in api(world.comune_user).get(f"/api/v1/receptors/{yard.pk}/").data


def test_a_rule_on_a_declared_place_outlives_its_dossier(world, arpa):
    forecast = working_parere(make_dossier(world)).forecast
    computed(arpa, f"forecasts/{forecast.pk}/recompute", rules=[{"key": "dichiarato-1", "place": "dwelling"}])
    DeclaredPlace.objects.update(review=DeclaredPlace.Review.SET_ASIDE)
    later = site_forecast(world, forecast.site, Settings(scope=Scope.PENDING))
    assert later.index == approx(30 * 300 / 20**2 / 225, rel=2e-3)
    post(arpa, f"held-rules/{HeldRule.objects.get().pk}/promote")
    assert (Receptor.objects.get().floors, Receptor.objects.get().place) == (11, "dwelling")


def test_a_locked_roof_counts_once_it_is_accepted(world, arpa, api, login):
    """1500 W give 21.2 V/m on the roof of a hall, against 20; its upper floor, 15 m lower, has 11.8."""
    add_buildings(world, houses(HOUSE, piani=2), floors_column="piani")
    dossier = make_dossier(world, 1500)
    typed = {"name": "Capannone", "measures": "Botola con lucchetto", **filed_at(-20)}
    submit(login(world.gestore_user), address("dossiers:roof-declare", dossier), typed)
    roof = post(api(world.gestore_user), "locked-roofs", 201, dossier=dossier.pk, **typed)
    assert dossier.locked_roofs.count() == 1
    working = working_parere(fresh(dossier))
    assert (working.forecast.e_vm, working.outcome) == (approx(math.sqrt(45_000) / 10, rel=2e-3), "negative")
    assert changes_since(working.forecast) == []

    client = login(world.tecnico)
    submit(client, address("dossiers:roof-decide", roof["id"]), {"reason": "Sopralluogo"}, press="do=accept")
    run_all()
    working = working_parere(fresh(dossier))
    assert (working.forecast.e_vm, working.outcome) == (approx(math.sqrt(45_000 / 325), rel=2e-3), "prescriptions")
    assert any(text.startswith("La copertura di «Edificio 1» (") for text in working.prescriptions)
    with unprinted():
        text, _data = read_unprinted(content_of(client.get(address("dossiers:parere-preview", dossier))))
    assert "l'esito si basa su questa dichiarazione di un gestore" in text


def test_a_rejected_roof_stays_in_the_forecast(world, api, login):
    add_buildings(world, houses(HOUSE, piani=2), floors_column="piani")
    dossier = make_dossier(world, 1500)
    typed = {"name": "Capannone", "measures": "Un cartello", **filed_at(-20)}
    roof = post(api(world.gestore_user), "locked-roofs", 201, dossier=dossier.pk, **typed)
    page = address("dossiers:roof-decide", roof["id"])
    submit(login(world.tecnico), page, {"reason": "La scala è aperta"}, press="do=reject")
    run_all()
    assert (dossier.locked_roofs.get().state, working_parere(fresh(dossier)).outcome) == ("rejected", "negative")


def test_a_declaration_neither_undoes_a_terrace_nor_closes_thin_air(world, arpa, api, house):
    annotate(arpa, house, roof="terrace")
    declared = {"dossier": make_dossier(world, assess=False).pk, "name": "Tetto", "measures": "Porta chiusa"}
    for east_m, cause in ((-20, "risulta una terrazza"), (40, "non ha un edificio")):
        roof = post(api(world.gestore_user), "locked-roofs", 201, **declared, **filed_at(east_m))
        decide = f"locked-roofs/{roof['id']}/decide"
        assert cause in str(post(arpa, decide, 409, accept=True, reason="Foto"))
        assert post(arpa, decide, accept=False, reason="Non risulta")["state"] == "rejected"
    assert (evaluated(world), Building.objects.count()) == ([(-10, 30, "terrace")], 1)
