import csv
import io
import json
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.catasto.models import Configuration, Impianto, PowerLimit, Receptor, Site
from tests.catasto.builders import power_limit
from tests.pdfs import content_of
from tests.world import LATITUDE, LONGITUDE, SECRET, at, make_impianto

POSITION = {"filed_north": "45°30'", "filed_east": "9,25", "filed_epsg": 4326}


def test_a_site_its_impianto_and_a_receptor_are_entered_changed_and_deleted(world, login):
    client, named = login(world.tecnico), {"name": "Colle", "comune": world.comune.pk, **POSITION}
    client.post("/siti/nuovo/", named)
    site = Site.objects.get()
    assert (site.latitude, site.longitude) == (45.5, 9.25)
    assert "già «Colle»" in client.post("/siti/nuovo/", named).context["form"].errors["separate"][0]
    client.post(f"/siti/{site.pk}/modifica/", named | {"filed_north": "45,6", "version": 1})
    stale = client.post(f"/siti/{site.pk}/modifica/", named | {"version": 1})
    assert "Qualcun altro" in stale.text
    assert Site.objects.get().latitude == 45.6

    new = {"site": site.pk, "gestore": world.gestore.pk, "name": "FM", "service": "radio", "state": "active"}
    refused = client.post("/impianti/nuovo/", new | {"active_until": "2020-01-01"})
    assert list(refused.context["form"].errors) == ["active_until"]
    assert not Impianto.objects.exists()
    page = client.post(
        "/impianti/nuovo/", new | {"declared_power_w": "1200,5", "active_from": "2010-05-01"}, follow=True
    )
    assert all(text in page.text for text in ("1200,5 W", "dal 01/05/2010", "Dati radio incompleti"))

    client.post("/ricettori/nuovo/", named | {"place": "dwelling", "floors": 3})
    assert "non si può eliminare" in client.post(f"/siti/{site.pk}/elimina/").text
    for path, model in (("impianti", Impianto), ("siti", Site), ("ricettori", Receptor)):
        client.post(f"/{path}/{model.objects.get().pk}/elimina/")
        assert not model.objects.exists()


def test_a_change_and_a_limit_are_recorded_by_hand(world, login):
    client, old, page = login(world.tecnico), world.configuration, world.impianto.get_absolute_url()
    client.post(
        f"/impianti/configurazioni/{old.pk}/limita/", {"reference": "Ord. 1", "factor": "0,25", "day": "2019-01-01"}
    )
    assert "Potenza limitata al 25 % di quella dichiarata</p>" in client.get(page).text
    client.post(f"/impianti/limitazioni/{PowerLimit.objects.get().pk}/attua/", {"day": "2019-02-01"})
    assert "La riduzione risulta attuata" in client.get(page).text
    client.post(f"{page}nuova-configurazione/", {"state": "authorised", "copy_of": old.pk})
    new = Configuration.objects.get(state="authorised")
    assert new.total_power_w() == 40
    done = client.post(f"/impianti/configurazioni/{new.pk}/passo/attiva/", {"day": "2020-03-01"}, follow=True)
    assert "dal 02/01/1999, cessata il 01/03/2020" in done.text
    assert "Potenza limitata al 25 %" in done.text and "Potenza totale in antenna non superiore a 10 W" in done.text


def test_the_api_does_the_same(world, api):
    client = api(world.tecnico)

    def post(path, **body):
        response = client.post(f"/api/v1/{path}/", body)
        assert response.status_code in (200, 201), response.content
        return response.json()

    site = post("sites", name="Colle", comune=world.comune.pk, **POSITION)
    moved = client.patch(f"/api/v1/sites/{site['id']}/", {"version": 1, **POSITION, "filed_north": "45,6"}).json()
    assert moved["latitude"] == 45.6
    first = {"declared_power_w": 500, "active_from": "2010-01-01"}
    impianto = post("impianti", site=site["id"], gestore=world.gestore.pk, name="FM", configuration=first)
    assert (impianto["status"], impianto["incomplete"], impianto["total_power_w"]) == ("active", True, 500)
    change = post("configurations", impianto=impianto["id"], declared_power_w=800)["id"]
    post(f"configurations/{change}/authorise", day="2020-01-01")
    assert post(f"configurations/{change}/activate", day="2020-02-01")["state"] == "active"
    limit = post("power-limits", configuration=change, factor=0.5, reference="Ord.", imposed_on="2021-01-01")
    post(f"power-limits/{limit['id']}/apply", day="2021-02-01")
    url = f"/api/v1/sites/{site['id']}/on-air/"
    found = [client.get(url, {"day": f"{year}-06-01"}).json() for year in (2009, 2019, 2020, 2021)]
    assert [[row["allowed_power_w"] for row in rows] for rows in found] == [[], [500], [800], [400]]
    assert client.get(url, {"day": "ieri"}).status_code == 400
    overlap = client.patch(f"/api/v1/configurations/{change}/", {"version": 3, "active_from": "2019-01-01"})
    assert "sovrappone" in overlap.json()["detail"]
    assert client.patch(f"/api/v1/configurations/{change}/", {"version": 3, "state": "proposed"}).status_code == 409


def test_the_site_page_says_what_was_on_air_and_how_sure_it_is(world, login):
    make_impianto(world.site, world.gestore, "Ignoto", active_from=None)
    power_limit(world)
    client, url = login(world.tecnico), world.site.get_absolute_url()
    assert [row.certain for row in client.get(url, {"giorno": "1998-01-01"}).context["on_air"]] == [False]
    page = client.get(url, {"giorno": "2020-06-01"}).text
    assert all(text in page for text in ("Forse in onda", "Limitata con fattore 0,5, non ancora attuato", "1800 MHz"))
    assert "data valida" in client.get(url, {"giorno": "2020-13-45"}).text


def test_a_gestore_on_a_shared_site_learns_nothing_of_the_other_or_of_the_notes(world, login):
    power_limit(world)
    assert world.receptor
    Site.objects.update(name="Colle", notes=f"Nota {SECRET}a")
    own = make_impianto(world.site, world.other_gestore, "Mio", shares_antennas_with=world.impianto)
    client, pk = login(world.other_gestore_user), world.site.pk
    paths = [f"/siti/{pk}/?giorno=2021-01-01", f"/mappa/siti/{pk}/", own.get_absolute_url(), "/siti/", "/mappa/"]
    paths += [f"/api/v1/sites/{pk}/{tail}" for tail in ("", "on-air/", "history/")]
    paths += [f"/{name}/?esporta={kind}" for name in ("siti", "impianti") for kind in ("csv", "geojson", "gpkg")]
    for path in paths:
        response = client.get(path)
        body = content_of(response)
        assert response.status_code == 200
        assert SECRET.encode() not in body, path
        assert b"Gestore Alfa" not in body, path
    assert client.get(f"/api/v1/sites/{pk}/").json()["impianti_count"] == 1
    assert client.get("/api/v1/sites/", {"service": "mobile"}).json()["count"] == 0
    assert client.get("/api/v1/sites/", {"gestore": world.gestore.pk}).status_code == 400
    assert "Nota" in login(world.tecnico).get(f"/siti/{pk}/").text
    assert "Nota" not in login(world.comune_user).get(f"/siti/{pk}/").text


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({"status": "superseded"}, ["Spento"]),
        ({"incomplete": "true"}, ["Ignoto"]),
        ({"incomplete": "false"}, [f"Impianto {SECRET}o"]),
        ({"on_air": "2005-01-01", "service": "radio"}, ["Ignoto", "Spento"]),
        ({"on_air": "2015-01-01", "service": "radio"}, ["Ignoto"]),
        ({"province": "xb"}, ["Spento"]),
    ],
)
def test_filters_agree_on_impianti_sites_and_map(world, login, query, names):
    assert world.impianto
    for number, (name, comune) in enumerate([("Ignoto", world.comune), ("Spento", world.other_comune)], 1):
        make_impianto(Site.objects.create(name=name, comune=comune, **at(LATITUDE + number / 10)), world.gestore, name)
    Configuration.objects.filter(impianto__name="Spento").update(state="superseded", active_until=date(2010, 1, 1))
    client = login(world.tecnico)
    found = list(client.get("/impianti/", query).context["page"])
    assert [row.name for row in found] == names
    sites = sorted(row.site_id for row in found)
    assert sorted(row.pk for row in client.get("/siti/", query).context["page"]) == sites
    assert sorted(row[0] for row in client.get("/mappa/siti/", query).json()["sites"]) == sites


def test_exports_keep_text_as_text_and_positions_in_place(world, login, tmp_path):
    import pyogrio.raw
    import shapely

    Impianto.objects.filter(pk=world.impianto.pk).update(name="=SOMMA(1;2)")
    client = login(world.tecnico)

    def export(kind):
        return b"".join(client.get("/impianti/", {"esporta": kind}).streaming_content)

    (row,) = csv.DictReader(io.StringIO(export("csv").decode("utf-8-sig")), delimiter=";")
    assert (row["Nome"][0] != "=", row["Latitudine"], row["Potenza totale (W)"]) == (True, "45,07", "40")
    (point,) = json.loads(export("geojson"))["features"]
    assert (point["geometry"]["coordinates"], point["properties"]["stato"]) == ([LONGITUDE, LATITUDE], "Attivo")
    (tmp_path / "impianti.gpkg").write_bytes(export("gpkg"))
    meta, _ids, geometry, columns = pyogrio.raw.read(tmp_path / "impianti.gpkg")
    assert (meta["crs"], columns[0][0]) == ("EPSG:6706", "=SOMMA(1;2)")
    assert shapely.from_wkb(geometry[0]).coords[0] == (LONGITUDE, LATITUDE)
    assert client.get("/impianti/", {"esporta": "geojson", "service": "ignoto"}).status_code == 400


def test_queries_do_not_grow_with_the_rows(world, login):
    power_limit(world)
    assert world.receptor
    client, pk = login(world.tecnico), world.site.pk
    paths = ["/siti/", "/impianti/", "/ricettori/", "/mappa/siti/", f"/mappa/siti/{pk}/", "/impianti/?esporta=geojson"]
    paths += [f"/siti/{pk}/?giorno=2021-01-01", world.impianto.get_absolute_url(), "/impianti/?portanti=csv"]
    paths += [f"/api/v1/{name}/" for name in ("sites", "impianti", "configurations", "receptors")]

    def counts():
        found = {}
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                content_of(client.get(path))
            found[path] = len(queries)
        return found

    before = counts()
    for number in range(1, 5):
        position = {"name": str(number), "comune": world.comune, **at(LATITUDE + number / 5000)}
        Receptor.objects.create(**position)
        make_impianto(Site.objects.create(**position), world.other_gestore, str(number))
        make_impianto(world.site, world.other_gestore, str(number))
        Configuration.objects.create(impianto=world.impianto)
    assert counts() == before
