"""Past measurements: their import, and where they count."""

import json
import math
from datetime import date

import pytest
from django.core.management import CommandError, call_command

from apps.campaigns.models import Campaign, PastImport, PastMeasurement
from apps.campaigns.rules.past_standing import past_standing
from apps.campaigns.services import past
from apps.campaigns.services.evaluations import evaluate
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.law.options import DEFAULT_OPTIONS
from apps.compliance.law.regimes import Place
from apps.dossiers.display.parere_prose import cautions
from apps.forecasts.selectors.staleness import changes_since
from apps.jobs.runner import run_all
from tests.campaigns.builders import add_point, make_campaign
from tests.campaigns.past_builders import import_past, past_row, past_table
from tests.catasto.builders import upload
from tests.forecasts.builders import assessed, degrees, make_configuration, site_forecast

HOME = degrees(100, 0)


@pytest.mark.parametrize(
    ("e_vm", "bound", "year", "place", "daily", "standing"),
    [
        (7, "", 2008, Place.DWELLING, False, "above"),
        (6, "", 2008, Place.DWELLING, False, "below"),
        (7, "", 2008, Place.ACCESSIBLE, False, "below"),
        (7, "", 2008, None, False, "perhaps-above"),
        (21, "", 2008, None, False, "above"),
        (7, "", 2015, Place.DWELLING, False, "perhaps-above"),
        (7, "", 2015, Place.DWELLING, True, "above"),
        (7, "", 2025, Place.DWELLING, True, "below"),
        (7, "", 1997, Place.DWELLING, False, "perhaps-above"),
        (7, "<", 2008, Place.DWELLING, False, "perhaps-above"),
        (3, ">", 2008, Place.DWELLING, False, "perhaps-above"),
    ],
)
def test_a_value_is_compared_with_the_law_of_its_day(e_vm, bound, year, place, daily, standing):
    assert past_standing(e_vm, bound, date(year, 6, 1), place, daily, DEFAULT_OPTIONS) == standing


def test_the_pages_ask_preview_import_and_undo(world, login):
    client = login(world.tecnico)
    rows = [past_row(e_vm="7,2", place="abitazione"), past_row(e_vm="<0,3", name="Cortile"), past_row("01/01/2090")]
    data = past_table(*rows).replace(b"Campo (V/m)", b"Lettura")
    url = client.post("/misure-storiche/importa/", {"file": upload(data, "m.csv")})["Location"]
    assert "manca la colonna «campo»" in client.get(url).text
    assert "codice EPSG" in client.post(url, {"column_3": "Lettura"}, follow=True).text
    page = client.post(url, {"column_3": "Lettura", "epsg": 6706}, follow=True)
    assert "Anteprima: 2 nuove misure, una riga scartata" in page.text
    assert "Superamenti all'epoca: 1" in page.text.replace("&#x27;", "'")
    version = page.context["source"].version
    client.post(f"{url}conferma/", {"version": version - 1})
    assert not PastMeasurement.objects.exists()
    assert "2 misure importate" in client.post(f"{url}conferma/", {"version": version}, follow=True).text
    assert "&lt; 0,3 V/m" in client.get("/misure-storiche/").text
    row = PastMeasurement.objects.get(standing="above")
    client.post(row.get_absolute_url(), {"version": row.version, "place": "accessible"})
    assert PastMeasurement.objects.get(pk=row.pk).standing == "below"
    client.post(f"{url}elimina/")
    assert not PastMeasurement.objects.exists()


def test_the_api_imports_a_large_table_in_jobs(world, api, monkeypatch):
    monkeypatch.setattr(past, "MAX_ROWS_WITHOUT_JOB", 1)
    client, data = api(world.tecnico), past_table(past_row(), past_row(e_vm=3))
    created = client.post("/api/v1/past-imports/", {"file": upload(data)}, format="multipart")
    url = f"/api/v1/past-imports/{created.json()['id']}/"
    assert client.post(f"{url}preview/", {"epsg": 6706}).status_code == 202
    run_all()
    assert client.post(f"{url}confirm/", {"version": client.get(url).json()["version"]}).status_code == 202
    run_all()
    assert [each["e_vm"] for each in client.get("/api/v1/past-measurements/").json()["results"]] == [2.5, 3]
    row = PastMeasurement.objects.first()
    changed = client.patch(f"/api/v1/past-measurements/{row.pk}/", {"version": 1, "excluded_reason": "Sonda guasta"})
    assert (changed.status_code, PastMeasurement.objects.counting().count()) == (200, 1)
    assert (client.delete(url).status_code, PastImport.objects.count()) == (204, 0)


def test_a_second_run_of_the_command_adds_only_what_is_new(world, tmp_path, capsys):
    def run(*rows, flags=("--epsg=6706",)):
        (path := tmp_path / "m.csv").write_bytes(past_table(*rows))
        call_command("import_measurements", path, "--json", *flags)
        report = json.loads(capsys.readouterr().out)
        return report["new"], report["known"], PastMeasurement.objects.count()

    rows = [past_row(), past_row(), past_row(name="Camera")]
    with pytest.raises(CommandError, match="--epsg"):
        run(*rows, flags=())
    assert run(*rows, flags=("--epsg=6706", "--dry-run")) == (2, 1, 0)
    assert run(*rows) == (2, 1, 2)
    assert run(past_row("2011-01-01"), *rows[::-1]) == (1, 3, 3)


def test_a_site_shows_its_old_exceedance_and_no_work_comes_of_it(world, login):
    client = login(world.tecnico)
    newer = [past_row(f"{day}/01/2020", name=f"Via {day}") for day in range(10, 20)]
    far = [past_row(name=name, site=site, at=degrees(2000, 0)) for name, site in (("Sua", world.site.name), ("No", ""))]
    import_past(world, *newer, past_row(e_vm="7,2", name="Terrazzo alto", place="abitazione"), *far)
    assert "Terrazzo alto" in client.get(world.site.get_absolute_url()).text
    assert PastMeasurement.objects.of_site(world.site).count() == 12
    assert "Terrazzo alto" not in client.get("/", follow=True).text
    assert not Campaign.objects.exists()


def test_it_is_background_and_a_place_until_it_is_set_aside(world, login):
    configuration = make_configuration(world, state="proposed")
    before = assessed(world, configuration)
    source = import_past(world, past_row(e_vm=15, place="abitazione", floor="10", at=HOME))
    assert "Sono cambiate le misure del campo di fondo." in changes_since(before)
    forecast, row = assessed(world, configuration), source.measurements.get()
    assert (forecast.results.assessment.background_vm, forecast.outcome) == (15, ForecastOutcome.OVER)
    (place,) = forecast.inputs.receptors
    assert (place.place, place.floor_m, "Casa" in place.name) == (Place.DWELLING, 30, False)
    assert any("importate da un archivio" in text and "non ne usa altre" in text for text in cautions(forecast, None))
    client = login(world.tecnico)
    for page in (f"edifici/{place.key}", "dati/"):
        assert row.get_absolute_url() in client.get(forecast.get_absolute_url() + page).text
    row.excluded_reason = "Emittente trasferita"
    past.amend_past(world.tecnico, row)
    assert changes_since(before) == []


def test_what_was_on_air_that_day_is_not_counted_twice(world):
    make_configuration(world)  # On air since 2020: √(30 · 1000 W) / 100 m = √3 V/m at the tenth floor.
    import_past(world, past_row("14/06/2021", 2, floor="10", at=HOME))
    assert site_forecast(world).results.assessment.background_vm == pytest.approx(math.sqrt(4 - 3), rel=0.02)
    import_past(world, past_row("14/06/2019", 2, floor="10", at=degrees(0, 100)))
    assert site_forecast(world).results.assessment.background_vm == pytest.approx(2)


def test_it_gives_way_to_a_later_measurement_but_never_replaces_a_campaign_s(world):
    make_configuration(world, power_w=0.001)
    campaign = make_campaign(world, date(2021, 6, 14), world.site)
    point = add_point(world, campaign, broadband={1.5: 4.0})
    evaluate(world.tecnico, campaign)
    spot = (point.latitude, point.longitude)
    rows = [past_row("14/06/2010", 9, floor="T", at=spot), past_row("14/06/2022", 1, floor="T", at=spot)]
    rows += [past_row("14/06/2010", 3, name="Tetto", at=HOME), past_row("14/06/2011", 0.5, name="Strada", at=HOME)]
    import_past(world, *rows)
    assert sorted(each.e_vm for each in site_forecast(world).inputs.readings) == [0.5, 1, 3, 4]
