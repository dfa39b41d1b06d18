import io
import json

import pytest
from django.core.management import CommandError, call_command

from apps.accounts.models import AuditEvent, Comune, Gestore
from apps.catasto.models import Antenna, Carrier, Configuration, Impianto, RegisterImport, Site
from apps.catasto.services import imports
from apps.jobs.runner import run_all
from tests.catasto.builders import REGISTER, imported, previewed, upload
from tests.pdfs import content_of
from tests.samples import SAMPLES, needs_samples
from tests.world import make_comune

RADIO = "Nome;Gestore;Comune;Latitudine;Longitudine;Altezza;Azimut;Tilt meccanico;Tilt;Frequenza;Potenza;ERP;Guadagno\n"


def radio(*tails, name="Uno", latitude="45,10001"):
    return RADIO + "".join(f"{name};Gestore Alfa;Valprova;{latitude};7,70001;{tail}\n" for tail in tails)


def run(*arguments):
    out = io.StringIO()
    call_command("import_catasto", *map(str, arguments), stdout=out)
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "catasto.csv"
    path.write_text(REGISTER)
    return path


def test_a_preview_stores_nothing_and_the_import_does_what_it_said(world):
    assert world.comune
    assert world.gestore
    report = previewed(world).report
    assert (report["new_impianti"], report["new_sites"], [row["row"] for row in report["rejected"]]) == (3, 2, [5])
    assert report["new_gestori"] == [{"name": "Gestore Nuovo S.p.A.", "count": 2}]
    assert (Site.objects.count(), Gestore.objects.count()) == (0, 1)

    assert imported(world) == report
    first = Impianto.objects.get(code="A1")
    assert (first.gestore, first.site.comune, first.service) == (world.gestore, world.comune, "mobile")
    assert first.site == Impianto.objects.get(code="B1").site
    assert first.site.name == "Via Alta 1"
    row = first.configurations.with_completeness().get()
    assert (row.state, row.reference, str(row.authorised_on), row.incomplete) == ("active", "12", "2020-02-03", True)
    assert AuditEvent.objects.about(first).get().actor == world.tecnico


def test_importing_again_adds_nothing_and_keeps_corrections(world):
    imported(world)
    Impianto.objects.filter(code="A1").update(name="Corretto")
    lines = REGISTER.splitlines()
    report = imported(world, "\n".join([lines[0], *reversed(lines[1:])]).replace("45,20001", "45,21"))
    assert (report["new_impianti"], report["known"]) == (0, 3)
    assert any("un'altra posizione" in warning["text"] for warning in report["warnings"])
    assert (Site.objects.count(), Comune.objects.count(), Impianto.objects.get(code="A1").name) == (2, 1, "Corretto")


def test_two_registers_that_number_their_impianti_alike_lose_none(world):
    head = "id_impianto;Nome;Gestore;Comune;Latitudine;Longitudine\n"
    imported(world, head + "1;Nord;Gestore Alfa;Valprova;45,10001;7,70001")
    other = head + "1;Sud;Gestore Alfa;Valprova;44,10001;7,70001"
    assert [imported(world, other)["new_impianti"] for _ in range(2)] == [1, 0]


@pytest.mark.parametrize("query", ["esporta=csv", "esporta=xlsx", "portanti=csv"])
def test_an_export_imports_as_what_is_already_there(world, login, query):
    assert world.impianto
    response = login(world.tecnico).get(f"/impianti/?{query}")
    report = imported(world, b"".join(response.streaming_content))
    assert (report["known"], report["new_impianti"], report["rejected"], report["warnings"]) == (1, 0, [], [])


def test_radio_rows_become_antennas_and_carriers(world):
    imported(world, radio("30;0;2;6;900;20;;15", "30;0;2;6;1800;;1000;12,15", "30;120;;;900;20;;15"))
    first, second = Antenna.objects.all()
    assert (first.azimuth_deg, first.mechanical_tilt_deg, second.azimuth_deg) == (0, 2, 120)
    # 12.15 dBi is 10 dB over the dipole, so 1000 W of ERP take 100 W.
    assert [(each.power_w, each.electrical_tilt_deg) for each in first.carriers.all()] == [
        (20, 4),
        (pytest.approx(100), 4),
    ]
    assert Configuration.objects.get().total_power_w() == pytest.approx(140)


def test_a_power_with_no_frequency_still_counts_in_the_total(world):
    imported(world, radio("30;0;;;900;20;;15", "30;0;;;;50;;15"))
    row = Configuration.objects.with_completeness().get()
    assert (row.total_power_w(), row.incomplete, Carrier.objects.count()) == (70, True, 1)


def test_a_later_file_completes_an_impianto_once_and_places_its_antennas(world):
    imported(world, "Nome;Gestore;Comune;Latitudine;Longitudine\nUno;Gestore Alfa;Valprova;45,10001;7,70001")
    data = radio("30;0;;;900;20;;15", latitude="45,10006")
    assert [imported(world, data)["completed"] for _ in range(2)] == [1, 0]
    assert Antenna.objects.get().north_m == pytest.approx(5.56, abs=0.01)  # 0.00005° of 111.13 km
    report = imported(world, radio("30;0;;;900;80;;15"))
    assert [each["lines"] for each in report["differences"]] == [["900 MHz a 0°, potenza in antenna (W): 20 → 80"]]
    assert Carrier.objects.get().power_w == 20


def test_what_the_catasto_cannot_hold_is_rejected_with_its_cause(world):
    report = imported(world, radio("30;0;;60;900;20;;15") + radio("30;0;;;900;20;;15", name="x" * 230)[len(RADIO) :])
    assert ["tilt elettrico" in report["rejected"][0]["reason"], "«nome»" in report["rejected"][1]["reason"]] == [
        True
    ] * 2
    assert (Site.objects.count(), Gestore.objects.count(), Comune.objects.count()) == (0, 0, 0)


def test_a_file_that_names_no_comune_or_gestore_goes_in(world):
    data = "Nome;Latitudine;Longitudine\nUno;45,10001;7,70001"
    imported(world, data)
    row = Impianto.objects.get()
    assert (str(row.site.comune), str(row.gestore), row.service) == ("Comune non indicato", "Gestore non indicato", "")
    assert imported(world, data, gestore=world.gestore.pk)["known"] == 1
    imported(world, data.replace("45,1", "45,4"), comune=world.comune.pk, gestore=world.gestore.pk, service="tv")
    assert Impianto.objects.get(site__comune=world.comune, gestore=world.gestore).service == "tv"


def test_namesake_comuni_are_told_apart_by_province_and_never_guessed(world):
    make_comune("Samone", "900010", "XA")
    wanted = make_comune("Samone", "901010", "XB")
    head = "Nome;Comune;Provincia;Latitudine;Longitudine\n"
    imported(world, head + "A;SAMONE;Provincia XB;45,10001;7,70001\nB;Samone;;45,20001;7,70001")
    assert Site.objects.get(name="A").comune == wanted
    assert Site.objects.get(name="B").comune.istat_code == ""


def test_the_pages_lead_from_the_file_to_the_catasto(world, login):
    client, data = login(world.tecnico), REGISTER.replace("Nome;", "Chi;").replace("alprova", "al Vecchia")
    assert world.comune
    url = client.post("/importazioni/", {"file": upload(data.replace("VALPROVA", "Val Vecchia"))})["Location"]

    def submit(**changes):
        form = client.get(url).context["form"]
        values = {field.name: field.value() for field in form if field.value() is not None}
        for label, value in changes.items():
            values[next(field.name for field in form if label in (field.name, field.label))] = value
        return client.post(url, values, follow=True)

    assert "Nord" in submit(column_latitude="").context["form"].non_field_errors()[0]
    gestore = world.other_gestore
    assert "Anteprima: 3 nuovi impianti, una riga scartata" in submit(column_name=0, epsg=4326).text
    stale = RegisterImport.objects.get().version
    submit(**{"Val Vecchia (XA)": world.comune.pk, "Gestore Nuovo S.p.A.": gestore.pk})
    assert client.post(f"{url}conferma/", {"version": stale}).status_code == 409
    done = client.post(f"{url}conferma/", {"version": RegisterImport.objects.get().version}, follow=True)
    assert "3 impianti importati" in done.text
    assert sorted(gestore.impianti.filter(site__comune=world.comune).values_list("name", flat=True)) == [
        "Colle",
        "Torre B",
    ]
    rejected = content_of(client.get(f"{url}scartate.csv")).decode()
    assert "scambiate" in rejected
    assert ";=1+1" not in rejected
    assert "Torre" not in rejected


def test_rejected_rows_import_once_corrected(world, login):
    source = previewed(world, radio("30;0;-2;;900;molta;;15"))
    saved = b"".join(login(world.tecnico).get(f"{source.get_absolute_url()}scartate.csv").streaming_content)
    assert imported(world, saved.replace(b"molta", b"20"))["rejected"] == []
    assert (Antenna.objects.get().mechanical_tilt_deg, Carrier.objects.get().power_w) == (-2, 20)


def test_a_large_file_goes_through_jobs_in_the_api(world, api, monkeypatch):
    monkeypatch.setattr(imports, "MAX_ROWS_WITHOUT_JOB", 2)
    client = api(world.tecnico)
    created = client.post("/api/v1/register-imports/", {"file": upload(REGISTER)}, format="multipart").json()
    url = f"/api/v1/register-imports/{created['id']}/"
    assert client.post(f"{url}confirm/", {"version": 1}).status_code == 409
    assert client.post(f"{url}preview/", {"epsg": 4326, "mapping": {"address": None}}).status_code == 202
    assert client.post(f"{url}preview/", {}).status_code == 409
    run_all()
    job = client.post(f"{url}confirm/", {"version": client.get(url).json()["version"]}).json()
    assert not Site.objects.exists()
    run_all()
    assert client.get(f"/api/v1/jobs/{job['id']}/").json()["state"] == "done"
    assert list(Site.objects.values_list("address", flat=True)) == ["", ""]


def test_merging_a_provisional_comune_shows_its_sites_to_the_real_one(world, login):
    user = world.comune_user
    imported(world, REGISTER.replace("Valprova", "Vecchio").replace("VALPROVA", "VECCHIO"))
    assert not Site.objects.visible_to(user).exists()
    provisional = Comune.objects.provisional().get()
    login(world.tecnico).post(f"/importazioni/comuni/{provisional.pk}/", {"comune": world.comune.pk})
    assert (Site.objects.visible_to(user).count(), Comune.objects.provisional().count()) == (2, 0)


def test_the_dry_run_touches_no_database(file):
    result = run(file, "--dry-run", "--json")
    first = result["rows"][0]
    assert (first["name"], first["latitude"], first["longitude"]) == ("Torre A", 45.1, 7.70001)
    assert [row["row"] for row in result["rejected"]] == [5]
    assert "45,100000" in run(file, "--dry-run")


def test_the_command_names_the_file_and_the_fix(file):
    file.write_text("Nome;Est;Nord\nA;1606322;4820095")
    with pytest.raises(CommandError, match=r"catasto\.csv.*--epsg"):
        run(file, "--dry-run")
    with pytest.raises(CommandError, match="CAMPO=COLONNA"):
        run(file, "--dry-run", "--column", "name")


def test_the_command_stores(world, file):
    with pytest.raises(CommandError, match="non è registrato"):
        run(file, "--comune", "Ignoto")
    assert [run(file, "--json")["stored"]["new_impianti"] for _ in range(2)] == [3, 0]
    assert "Già presenti: 3" in run(file)


@needs_samples
@pytest.mark.parametrize(
    ("name", "options", "rows"),
    [("arpat_toscana_livorno_2025.csv", ["--epsg", 3003], 34), ("arpav_veneto_2019_PD_BL.derived.csv", [], 2290)],
)
@pytest.mark.slow
def test_real_registers_go_in_whole_and_once(db, name, options, rows):
    first, second = (run(SAMPLES / "catasto" / name, *options, "--json") for _ in range(2))
    assert (first["rejected"], first["stored"]["new_impianti"], second["stored"]["known"]) == ([], rows, rows)
    assert Site.objects.count() < Impianto.objects.count() == rows
    assert Configuration.objects.with_completeness().filter(incomplete=True).count() == rows


def test_a_site_loses_its_impiantos_name_when_a_later_file_brings_a_competitor(world):
    header, first, second = REGISTER.splitlines()[:3]
    imported(world, f"{header}\n{first}\n")
    assert Site.objects.get().name == "Torre A"
    imported(world, f"{header}\n{second}\n")
    assert Site.objects.get().name == "Via Alta 1"


def test_the_service_that_a_register_left_out_is_set_for_one_gestore_at_a_time(world, client):
    imported(world, REGISTER.replace(";Radio;", ";;").replace(";Telefonia mobile;", ";;"))
    address = f"/importazioni/servizi/{Impianto.objects.get(code='B1').gestore_id}/"
    client.force_login(world.tecnico)
    assert address in client.get("/importazioni/").text
    client.post(address, {"service": "link"})
    assert dict(Impianto.objects.values_list("code", "service")) == {"A1": "", "B1": "link", "B2": "tv"}
    assert AuditEvent.objects.get(action="Assegnazione del servizio").changes == {"service": ["", "link"]}
    given = {"gestore": Impianto.objects.get(code="A1").gestore_id, "service": "mobile"}
    assert client.post("/api/v1/impianti/assign-service/", given, "application/json").json() == {"assigned": 1}
