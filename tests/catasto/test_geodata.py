import io
import math
import zipfile

import pytest

from apps.catasto.models import Building, BuildingSet, Terrain
from apps.catasto.services import geodata
from apps.formats.geo.coordinates import LocalFrame
from apps.jobs.runner import run_all
from tests.catasto.builders import add_buildings, flat_grid, houses, upload
from tests.samples import SAMPLES, needs_samples
from tests.world import LATITUDE, LONGITUDE


def heights(rows=Building.objects):
    return sorted(rows.values_list("height_m", flat=True))


def test_a_building_is_around_a_position_if_any_part_of_it_is(world):
    add_buildings(world, houses((-20, -900, 30, 850, 10), (150, 0, 10, 10, 20), (20, 20, 10, 10, 30)))
    assert heights(Building.objects.around(LATITUDE, LONGITUDE, 100)) == [10, 30]
    ((ring,),) = Building.objects.get(height_m=30).polygons(LocalFrame(LATITUDE, LONGITUDE))
    assert {(round(x, 1), round(y, 1)) for x, y in ring} == {(20, 20), (30, 20), (30, 30), (20, 30)}


def test_new_buildings_replace_only_those_that_they_cover(world):
    data = houses((0, 0, 20, 20, 10), (20, 0, 20, 20, 11), (100, 0, 40, 40, 12))
    add_buildings(world, data)
    add_buildings(world, data)
    assert (heights(), BuildingSet.objects.count()) == ([10, 11, 12], 1)
    # The first is surveyed again 1 m off; a shed overlaps a corner of the third.
    newer = add_buildings(world, houses((1, 0, 20, 20, 15), (95, 0, 10, 10, 3)))
    assert heights() == [3, 11, 12, 15]
    assert "sostituiti da quelli di questo file: 1" in newer.notes[-1]


def test_the_user_chooses_the_column_and_can_choose_again(world, login):
    client = login(world.tecnico)
    data = houses((0, 0, 20, 20, 10), (50, 0, 20, 20, "alto"), livelli=4, uso="Scuola media")
    url = client.post("/cartografia/edifici/carica/", {"file": upload(data, "e.geojson")})["Location"]
    assert client.get(url).context["form"]["height_column"].value() == "altezza"
    assert "Scegli la colonna" in client.post(url, {"floor_height_m": "3"}).text
    page = client.post(url, {"height_column": "altezza", "floor_height_m": "3"}, follow=True)
    assert (heights(), "Un elemento scartato" in page.text) == ([10], True)
    client.post(url, {"floors_column": "livelli", "floor_height_m": "3,5", "use_column": "uso"})
    assert (heights(), Building.objects.first().sensitive) == ([14, 14], True)
    client.post(f"{url}elimina/")
    assert not Building.objects.exists()


def test_many_buildings_go_through_a_job_that_reports_a_wrong_column(world, api, monkeypatch):
    monkeypatch.setattr(geodata, "MAX_FEATURES_WITHOUT_JOB", 0)
    client = api(world.tecnico)
    created = client.post("/api/v1/building-sets/", {"file": upload(houses((0, 0, 9, 9, 7)))}, format="multipart")
    url = f"/api/v1/building-sets/{created.json()['id']}/"
    states = []
    for column in ("quota", "altezza"):
        job = client.post(f"{url}import/", {"height_column": column}).json()
        run_all()
        states.append(client.get(f"/api/v1/jobs/{job['id']}/").json()["state"])
    assert (states, client.get(url).json()["building_count"]) == (["failed", "done"], 1)
    assert client.get("/api/v1/buildings/", {"site": world.site.pk}).json()["results"][0]["height_m"] == 7


def test_the_finest_terrain_wins_and_outside_all_is_unknown(world, login, api):
    client, path = login(world.tecnico), "/cartografia/terreno/carica/"
    assert "EPSG" in client.post(path, {"file": upload(flat_grid(300))}).context["form"].non_field_errors()[0]
    for _ in range(2):
        client.post(path, {"file": upload(flat_grid(300, 0.0002)), "epsg": 6706})
    api(world.tecnico).post("/api/v1/terrains/", {"file": upload(flat_grid(250)), "epsg": 6706}, format="multipart")
    assert Terrain.objects.count() == 2
    latitudes = [LATITUDE, LATITUDE + 0.003, LATITUDE + 0.01]
    found = Terrain.objects.around(LATITUDE, LONGITUDE, 2000).altitudes_m(latitudes, LONGITUDE)
    assert list(found) == pytest.approx([300, 250, math.nan], nan_ok=True)


@needs_samples
@pytest.mark.slow
def test_real_buildings_and_terrain(world):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in (SAMPLES / "geo/torino_centro").iterdir():
            archive.write(path, path.name)
    for _ in range(2):
        add_buildings(world, packed.getvalue(), height_column="height")
    assert (Building.objects.count(), heights()[-1]) == (1532, pytest.approx(74.6))
    terrain = geodata.import_terrain(None, "dtm.tif", (SAMPLES / "geo/trento_povo/dtm.tif").read_bytes())
    middle = (terrain.south + terrain.north) / 2, (terrain.west + terrain.east) / 2
    assert 326 < Terrain.objects.around(*middle, 10).altitudes_m(*middle) < 469
