"""A register's states, classes and patterns, and its later editions."""

import io
import json
from datetime import date, timedelta

import openpyxl
import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from apps.accounts.models import AuditEvent
from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration, Impianto, RegisterImport
from apps.catasto.selectors.completeness import completeness
from apps.catasto.services import imports
from apps.catasto.services.limits import impose_power_limit
from apps.catasto.services.pattern_joins import join_patterns
from apps.compliance.errors import InputError
from tests.catasto.builders import imported, previewed, upload
from tests.pdfs import content_of

RADIO = "Altezza;Azimut;Frequenza;Tilt elettrico;Potenza;Modello antenna;Diagramma"


def register(headings, *rows):
    """Each row is "name;cells". Impianti lie a kilometre apart, by their first letter."""
    lines = [f"Nome;{headings};Gestore;Lat;Lon"]
    return "\n".join(lines + [f"{row};Gestore Alfa;45,{ord(row[0])}001;7,70001" for row in rows])


def pattern(filename, model="", frequency_mhz=900, tilt_deg=0, **more):
    values = {"name": filename, "sha256": filename, "data": {}, "gain_dbi": 17.15, **more}
    return AntennaPattern.objects.create(
        filename=filename, model=model, frequency_mhz=frequency_mhz, electrical_tilt_deg=tilt_deg, **values
    )


def accepting(world, data, *accept, **options):
    source = previewed(world, data, **options)
    imports.request_import(world.tecnico, source, accept)
    source.refresh_from_db()
    return source.report["differences"]


def on_air(day=None):
    return sorted(Configuration.objects.on_air(day or timezone.localdate()).values_list("impianto__name", flat=True))


def files():
    return dict(Carrier.objects.values_list("antenna__configuration__impianto__name", "pattern__filename"))


def command(name, *arguments):
    call_command(name, *map(str, arguments), "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def test_states_and_dates_are_kept(world):
    rows = ["A;Acceso;1/2/2019;", "B;Dismesso;1/2/2019;3/4/2021", "C;Previsto;;", "D;Dismesso;;"]
    data = register("Stato;Data attivazione;Data dismissione", *rows)
    assert imported(world, data)["states"] == {"active": 1, "superseded": 2, "proposed": 1}
    assert (on_air(), on_air(date(2020, 1, 1)), on_air(date(2019, 1, 31))) == (["A"], ["A", "B"], [])
    assert Configuration.objects.get(impianto__name="D").period().startswith("da data non nota, cessata entro il")
    again = imported(world, data)
    assert (again["known"], again["differences"], Configuration.objects.count()) == (4, [], 4)


def test_a_class_is_kept_and_is_no_power(world, login):
    imported(world, register("Potenza (W)", "A;> 300 e <= 1000"))
    row = Configuration.objects.with_power().get()
    assert (row.power_w, row.assessed_power_w(), row.power_class_max_w) == (None, None, 1000)
    assert "da 300 a 1000 W" in login(world.tecnico).get(row.impianto.get_absolute_url()).text


def test_an_altitude_is_shown_and_is_no_height(world, login):
    imported(world, register("Altezza (m s.l.m.);Frequenza (MHz);ERP (W)", "A;262;99,5;2000"))
    assert Antenna.objects.values_list("height_m", "altitude_m").get() == (None, 262)
    assert "262 m sul mare" in login(world.tecnico).get(Impianto.objects.get().get_absolute_url()).text


def test_an_altitude_that_was_stored_as_a_height_is_a_difference(world):
    imported(world, register("Altezza;Frequenza;ERP", "A;262;99,5;2000"))
    accepting(world, register("Altezza s.l.m.;Frequenza;ERP", "A;262;99,5;2000"), "changed")
    assert Antenna.objects.values_list("height_m", "altitude_m").get(configuration__state="active") == (None, 262)


def test_the_page_asks_about_a_column_and_a_state(world, login):
    client = login(world.tecnico)
    url = client.post("/importazioni/", {"file": upload(register("Stato;N. portanti", "A;Spento;4"))})["Location"]
    form = client.get(url).context["form"]
    values = {field.name: field.value() for field in form if field.value() is not None}
    names = {field.label: field.name for field in form}
    assert "N. portanti" in client.post(url, values).context["form"].non_field_errors()[0]
    values[names["Ignora «N. portanti»"]] = "on"
    assert "«Spento»" in client.post(url, values).context["form"].non_field_errors()[0]
    assert "Dismesso: 1" in client.post(url, values | {names["«Spento»"]: "dismantled"}, follow=True).text


def test_the_api_and_the_command_take_the_same_answers(world, api, tmp_path):
    client, data = api(world.tecnico), register("Stato;N. portanti", "A;Spento;4")
    created = client.post("/api/v1/register-imports/", {"file": upload(data)}, format="multipart").json()
    url = f"/api/v1/register-imports/{created['id']}/preview/"
    assert [each["column"] for each in created["questions"]] == ["N. portanti"]
    assert [client.post(url, body).status_code for body in ({}, {"choices": {"ignored": 3}})] == [400, 400]
    answers = {"choices": {"ignored": ["N. portanti"]}, "states": {"Spento": "planned"}}
    assert client.post(url, answers).json()["report"]["states"] == {"proposed": 1}
    (path := tmp_path / "catasto.csv").write_text(data)
    with pytest.raises(CommandError, match="--state"):
        command("import_catasto", path, "--ignore", "N. portanti")
    result = command("import_catasto", path, "--ignore", "N. portanti", "--state", "Spento=planned", "--preview")
    assert (result["preview"]["states"], Impianto.objects.count()) == ({"proposed": 1}, 0)


JOINS = register(
    RADIO,
    r"A;30;0;900;0;20;;C:\antenne\Uno.MSI",
    "B;30;0;1840;4;20;Marca 742 215;",
    "C;30;0;1840;6;20;742215;",
    "D;30;0;800;0;20;Doppio 10;",
    "E;30;0;1840;0;20;;uno",
    "F;30;0;900;0;20;;altrui.msi",
    "G;30;0;900;0;20;;dubbio.msi",
)
JOINED = {"A": "uno.msi", "B": "t4.msi", "C": None, "D": None, "E": None, "F": None, "G": None}


def library(world):
    pattern("uno.msi")
    pattern("t2.msi", "742215", 1800, 2)
    pattern("t4.msi", "742215", 1800, 4)
    pattern("alto.msi", "742215", 2600, 4)
    pattern("d790.msi", "Doppio 10", 790)
    pattern("d820.msi", "Doppio 10", 820)
    pattern("altrui.msi", gestore=world.other_gestore)
    pattern("dubbio.msi", misread="Metà del diagramma manca.")


def test_carriers_are_joined_by_file_or_by_model_band_and_tilt_and_never_by_a_guess(world):
    library(world)
    report = imported(world, JOINS)
    assert (files(), report["joined_carriers"]) == (JOINED, 2)
    assert {each["text"]: each["cause"] for each in report["unmatched"]} == {
        "742215, 1840 MHz, tilt 6°": "other-band-or-tilt",
        "Doppio 10, 800 MHz, tilt 0°": "several",
        "uno, 1840 MHz, tilt 0°": "other-band-or-tilt",
        "altrui.msi": "absent",
        "dubbio.msi, 900 MHz, tilt 0°": "waiting",
    }
    assert completeness()["unmatched"] == report["unmatched"]


def test_patterns_that_come_later_are_joined_once_and_the_user_chooses_among_several(world, login):
    client = login(world.tecnico)
    imported(world, JOINS)
    library(world)
    assert "Per 2 portanti" in client.get("/completezza/").text
    assert command("join_patterns", "--dry-run")["joinable_carriers"] == 2
    assert "completi: 2 su 7" in client.post("/completezza/abbina/", follow=True).text
    assert (files(), command("join_patterns")["joined_carriers"]) == (JOINED, 0)
    assert AuditEvent.objects.filter(action="Abbinamento dei diagrammi").count() == 2
    several = next(each for each in completeness()["unmatched"] if each["cause"] == "several")
    with pytest.raises(InputError, match="altro gestore"):
        join_patterns(world.tecnico, several["key"], AntennaPattern.objects.get(name="altrui.msi"))
    client.post(f"/completezza/abbina/{several['key']}/", {"pattern": several["candidates"][1]["id"]})
    assert files() == JOINED | {"D": "d820.msi"}


def test_a_join_turns_erp_into_power_but_leaves_what_a_dossier_filed(world):
    imported(world, register("Frequenza;ERP;Diagramma", "A;900;3162,28;uno.msi", "B;900;100;uno.msi"))
    Configuration.objects.filter(impianto__name="B").update(frozen=True)
    pattern("uno.msi")
    assert join_patterns(world.tecnico) == {"carriers": 1, "impianti": 1}
    # 17.15 dBi is 15 dB over the dipole.
    assert list(Carrier.objects.values_list("power_w", "gain_dbi")) == [(pytest.approx(100, 1e-5), 17.15), (None, None)]


def test_unmatched_patterns_are_listed_by_the_impianti_that_each_would_complete(world, api):
    rows = ["A;30;0;900;;20;;x", "B;30;0;900;;20;;y", "C;30;0;900;;20;;y", "D;;0;900;;20;;x", "F;30;;900;;90;;x"]
    imported(world, register(RADIO, *rows, "E;30;0;900;;20;;x", "E;30;0;1800;;20;;z"))
    found = api(world.tecnico).get("/api/v1/register-imports/completeness/").json()
    listed = [(each["text"], each["completes"], each["impianti"]) for each in found["unmatched"]]
    assert listed == [("y", 2, 2), ("x", 1, 4), ("z", 0, 1)]
    assert {each["gap"]: each["impianti"] for each in found["gaps"]} == {"height": 1, "azimuth": 1, "pattern": 6}
    assert (found["complete"], found["impianti"], found["strongest"][0]["name"]) == (0, 6, "F")


def test_an_edition_that_adds_the_patterns_names_completes_what_is_stored(world):
    imported(world, register("Altezza;Azimut;Frequenza;Potenza", "A;30;0;900;20"))
    pattern("uno.msi")
    reports = [imported(world, register(RADIO, "A;30;0;900;0;20;;uno.msi")) for _ in range(2)]
    assert [(each["completed"], each["differences"]) for each in reports] == [(1, []), (0, [])]
    assert (files(), Configuration.objects.count(), completeness()["complete"]) == ({"A": "uno.msi"}, 1, 1)


HEAD = "Altezza;Azimut;Frequenza;Potenza"
FIRST = register(HEAD, "A;30;0;900;20", "A;30;120;900;20", "B;30;0;900;20", "C;30;0;900;20")
SECOND = register(HEAD, "A;30;120;900;20", "A;30;0;900;40", "B;30;0;900;20", "D;30;0;900;20")


def test_an_edition_changes_only_what_is_accepted_and_keeps_history(world, login):
    client = login(world.tecnico)
    imported(world, FIRST)
    Carrier.objects.update(pattern=pattern("uno.msi"))
    source = previewed(world, SECOND)
    url, (changed, gone) = source.get_absolute_url(), source.report["differences"]
    assert (changed["lines"], gone["name"]) == (["900 MHz a 0°, potenza in antenna (W): 20 → 40"], "C")
    assert "2 differenze da esaminare" in client.get(url).text
    assert openpyxl.load_workbook(io.BytesIO(content_of(client.get(f"{url}differenze.xlsx")))).active.max_row == 3
    client.post(f"{url}conferma/", {"version": source.version, "accept": changed["key"]})
    assert on_air() == ["A", "B", "C", "D"]
    new, old = Configuration.objects.filter(impianto__name="A")
    assert (old.total_power_w(), new.total_power_w(), new.period()[:10]) == (40, 60, "almeno dal")
    assert old in Configuration.objects.on_air(timezone.localdate() - timedelta(1))
    assert not Carrier.objects.filter(antenna__configuration=new, pattern=None).exists()

    assert [(each["name"], each["accepted"]) for each in accepting(world, SECOND, "gone")] == [("C", True)]
    assert (accepting(world, SECOND, "changed", "gone"), on_air()) == ([], ["A", "B", "D"])
    assert Configuration.objects.count() == 5
    assert [each["name"] for each in accepting(world, FIRST, "changed", "gone")] == ["A", "C", "D"]
    assert on_air() == ["A", "B", "C"]


def test_an_edition_moves_states_on_the_days_that_it_gives(world):
    head = "Stato;Data attivazione;Data dismissione"
    imported(world, register(head, "A;Attivo;1/1/2019;", "B;Previsto;;"))
    accepting(world, register(head, "A;Dismesso;1/1/2019;1/6/2022", "B;Attivo;1/7/2022;"), "changed")
    assert [on_air(date(2022, month, 1)) for month in (5, 6, 7)] == [["A"], [], ["B"]]
    assert Configuration.objects.count() == 2


def test_what_a_file_leaves_out_or_cannot_read_is_not_gone(world):
    imported(world, FIRST)
    imported(world, register(HEAD, "Z;30;0;900;20"))
    assert previewed(world, FIRST.replace("C;30", "C;boh")).report["differences"] == []
    part = register(HEAD, "B;30;0;900;20")
    assert previewed(world, part).report["differences"] == []
    assert [each["name"] for each in previewed(world, part, edition=True).report["differences"]] == ["A", "C"]


def test_a_correction_is_not_offered_for_undoing_until_the_register_changes(world):
    imported(world, FIRST)
    Carrier.objects.update(power_w=25)
    assert [each["name"] for each in previewed(world, SECOND).report["differences"]] == ["A", "C"]


def test_an_edition_never_overwrites_what_a_dossier_filed(world):
    imported(world, FIRST)
    Configuration.objects.update(frozen=True)
    differences = accepting(world, SECOND, "changed", "gone")
    assert [("istanza" in each["blocked"], each["accepted"]) for each in differences] == [(True, False)] * 2
    assert (on_air(), Carrier.objects.filter(power_w=40).count()) == (["A", "B", "C", "D"], 0)
    with pytest.raises(InputError, match="non è tra le differenze"):
        accepting(world, SECOND, differences[0]["key"])


def test_an_edition_never_lifts_a_power_limit(world):
    imported(world, FIRST)
    for row in Configuration.objects.exclude(impianto__name="B"):
        impose_power_limit(world.tecnico, row, factor=0.5, reference="Ordinanza 1", day=date(2020, 1, 1))
    changed, gone = accepting(world, SECOND, "changed", "gone")
    assert (changed["accepted"], "limitazione" in gone["blocked"]) == (True, True)
    new, today = Configuration.objects.get(impianto__name="A", state="active"), timezone.localdate()
    # Half of 40 W stays the ceiling, and nothing says that the 60 W now listed keep to it.
    assert (new.power_factor(today), new.power_factor(today, applied=True)) == (pytest.approx(20 / 60), 1)


def test_a_difference_that_changed_after_the_preview_is_not_stored(world):
    imported(world, FIRST)
    source = previewed(world, SECOND)
    Carrier.objects.update(power_w=25)
    imports.request_import(world.tecnico, source, ["changed"])
    assert not any(each["accepted"] for each in RegisterImport.objects.first().report["differences"])
    assert Configuration.objects.filter(impianto__name="A").count() == 1


def test_the_command_previews_and_accepts_differences(world, tmp_path):
    imported(world, FIRST)
    (path := tmp_path / "catasto.csv").write_text(SECOND)
    _changed, gone = command("import_catasto", path, "--preview")["preview"]["differences"]
    with pytest.raises(CommandError, match="non è tra le differenze"):
        command("import_catasto", path, "--accept", "tutto")
    assert on_air() == ["A", "B", "C"]
    command("import_catasto", path, "--accept", gone["key"])
    assert (on_air(), Carrier.objects.filter(power_w=40).count()) == (["A", "B", "D"], 0)
