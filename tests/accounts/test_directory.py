import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import Agency, AuditEvent, Body, Comune
from apps.accounts.services.comuni import import_comuni, import_pec
from apps.accounts.views.agency import AgencyForm
from apps.compliance.errors import InputError
from tests.accounts.builders import png
from tests.samples import SAMPLES, needs_samples

HEADER = (
    "Codice Comune formato alfanumerico;Denominazione in italiano;Denominazione regione;"
    "Denominazione dell'Unità territoriale sovracomunale (valida a fini statistici);Sigla automobilistica\n"
)
ISTAT = HEADER + "063049;Napoli;Campania;Napoli;NA\n001168;None;Piemonte;Torino;TO\n"


def test_comuni_are_loaded_once_and_keep_odd_names(world):
    assert import_comuni(world.administrator, ISTAT.encode("cp1252")).created == 2
    again = import_comuni(world.administrator, ISTAT.encode())
    assert (again.created, again.updated, again.unchanged) == (0, 0, 2)
    assert [str(comune) for comune in Comune.objects.all()] == ["Napoli (NA)", "None (TO)"]


def test_a_comune_whose_code_changes_stays_the_same_row(world):
    import_comuni(world.administrator, ISTAT.encode())
    before = Comune.objects.get(name="None")
    import_comuni(world.administrator, (HEADER + "004999;None;Piemonte;Cuneo;CN\n").encode())
    assert Comune.objects.values_list("pk", "istat_code", "province_code").get(name="None") == (
        before.pk,
        "004999",
        "CN",
    )


def test_a_long_list_takes_few_queries_and_each_comune_is_in_the_trail(world, django_assert_max_num_queries):
    user, rows = world.administrator, "".join(f"001{n:03};Paese {n};Piemonte;Torino;TO\n" for n in range(1, 301))
    with django_assert_max_num_queries(20):
        assert import_comuni(user, (HEADER + rows).encode()).created == 300
    import_pec(user, b"comune;pec\nPaese 7;sette@pec.example.org\n")
    comune = Comune.objects.get(istat_code="001007")
    created, changed = AuditEvent.objects.filter(subject_type="accounts.comune", subject_id=comune.pk).order_by("pk")
    assert (created.changes["name"], changed.changes) == ([None, "Paese 7"], {"pec": ["", "sette@pec.example.org"]})
    assert comune.version == 2


def test_one_region_can_be_chosen(world):
    with pytest.raises(InputError, match="Campania, Piemonte"):
        import_comuni(world.administrator, ISTAT.encode(), "Lazio")
    assert import_comuni(world.administrator, ISTAT.encode(), "piemonte").created == 1


def test_another_regions_faults_are_not_reported(world):
    listed = (ISTAT + "040012;Forl\ufffd;Emilia-Romagna;Forl\ufffd-Cesena;FC\n").encode()
    outcome = import_comuni(world.administrator, listed, "Campania")
    assert (outcome.created, outcome.rejected, outcome.notes) == (1, [], [])
    assert len(import_comuni(world.administrator, listed, "Emilia Romagna").rejected) == 1


def test_a_list_with_no_sound_row_reports_the_rows_and_not_the_region(world):
    assert (
        len(import_comuni(world.administrator, (HEADER + "063049;;Campania;Napoli;NA\n").encode(), "Campania").rejected)
        == 1
    )


def test_a_search_for_an_endless_word_finds_nothing(world):
    assert world.comune
    assert not Comune.objects.search("È" * 30_000).exists()


BEFORE_MERGER = HEADER + "005079;Moransengo;Piemonte;Asti;AT\n005110;Tonengo;Piemonte;Asti;AT\n"
AFTER_MERGER = HEADER + "005122;Moransengo-Tonengo;Piemonte;Asti;AT\n"


def test_an_older_list_is_refused_unless_the_administrator_insists(world, login):
    import_comuni(world.administrator, AFTER_MERGER.encode())

    def upload(**options):
        file = SimpleUploadedFile("elenco.csv", BEFORE_MERGER.encode())
        return login(world.administrator).post("/comuni/importa/", {"file": file, **options}).text

    assert "non contiene Moransengo-Tonengo (AT)" in upload()
    assert Comune.objects.count() == 1
    assert "Aggiunti: 2" in upload(even_if_older="on")


def test_a_comune_marked_as_abolished_does_not_come_back(world):
    import_comuni(world.administrator, BEFORE_MERGER.encode())
    assert import_comuni(world.administrator, AFTER_MERGER.encode()).created == 1
    Comune.objects.exclude(istat_code="005122").update(active=False)
    outcome = import_comuni(world.administrator, BEFORE_MERGER.encode())
    assert "tali restano: Moransengo, Tonengo" in outcome.notes[0]
    assert [comune.active for comune in Comune.objects.order_by("istat_code")] == [False, False, True]


@needs_samples
def test_the_real_lists_are_told_apart(world):
    old, new = (path.read_bytes() for path in sorted((SAMPLES / "comuni").glob("Elenco-*.csv")))
    import_comuni(world.administrator, new, "Veneto")
    with pytest.raises(InputError, match="Setteville"):
        import_comuni(world.administrator, old, "Veneto")


def test_an_asl_is_given_a_whole_province_at_once(world, login):
    import_comuni(world.administrator, (ISTAT + "001001;Agliè;Piemonte;Torino;TO\n").encode())
    administrator = login(world.administrator)
    assert '<option value="TO">' in administrator.get("/enti/nuovo/").text
    administrator.post("/enti/nuovo/", {"kind": "asl", "name": "ASL di prova", "province_code": "TO"})
    assert [comune.name for comune in Body.objects.get(name="ASL di prova").territory()] == ["Agliè", "None"]


def test_pec_addresses_reach_their_comuni_and_strangers_are_listed(world):
    import_comuni(world.administrator, ISTAT.encode())
    outcome = import_pec(world.administrator, b"comune;pec\nNone;none@pec.example.org\nAtlantide;a@pec.example.org\n")
    assert Comune.objects.get(name="None").pec == "none@pec.example.org"
    assert [problem.row for problem in outcome.rejected] == [3]


@needs_samples
def test_both_real_layouts_load_and_the_second_does_not_damage_accents(world):
    for name in ("Elenco-comuni-italiani_2019_cp1252.csv", "Elenco-comuni-italiani_2024_damaged-accents.csv"):
        import_comuni(world.administrator, (SAMPLES / "comuni" / name).read_bytes(), "Emilia-Romagna")
    assert Comune.objects.get(istat_code="040012").name == "Forlì"
    assert not Comune.objects.filter(name__contains="\ufffd").exists()


def agency_fields(user, **changes):
    form = AgencyForm(user=user, instance=Agency.current())
    return {field.html_name: field.value() for field in form if field.value() not in (None, False)} | changes


def test_the_agency_page_saves_settings_and_logo(world, login):
    changes = {"trigger": "0.8", "local_objective_vm": "3,5", "logo": SimpleUploadedFile("logo.png", png())}
    assert (
        login(world.administrator).post("/agenzia/", agency_fields(world.administrator, **changes)).status_code == 302
    )

    options = Agency.current().rule_options()
    assert (options.trigger, options.local_objective_vm, options.lte_reference_signals[0]) == (0.8, 3.5, (1.4, 72))
    assert Agency.current().logo_sha256


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dl179_2012_from": "2001-01-01"}, "in ordine"),
        ({"lte_reference_signals": "5 300"}, "coppie"),
        ({"logo": SimpleUploadedFile("logo.png", b"<svg/>")}, "immagine PNG"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_cause(world, login, changes, cause):
    assert cause in login(world.administrator).post("/agenzia/", agency_fields(world.administrator, **changes)).text
    assert not Agency.objects.exists()


def test_a_comune_first_named_by_a_register_gets_its_code_instead_of_a_twin(world):
    provisional = Comune.objects.create(name="NAPOLI")
    import_comuni(world.administrator, ISTAT.encode())
    assert Comune.objects.values_list("pk", "name").get(istat_code="063049") == (provisional.pk, "Napoli")


def test_the_settings_are_changed_through_the_api_too(world, api):
    client = api(world.administrator)
    read = client.get("/api/v1/agency/").json()
    assert client.patch("/api/v1/agency/", {"version": read["version"], "trigger": 0.5}).status_code == 400
    assert client.patch("/api/v1/agency/", read | {"trigger": 0.8}).status_code == 200
    assert Agency.current().rule_options().trigger == 0.8


def test_the_api_too_takes_an_older_list_only_when_told(world, api):
    import_comuni(world.administrator, AFTER_MERGER.encode())
    for even_if_older, status in ((False, 400), (True, 200)):
        body = {"file": SimpleUploadedFile("elenco.csv", BEFORE_MERGER.encode()), "even_if_older": even_if_older}
        answer = api(world.administrator).post("/api/v1/comuni/import-istat/", body, format="multipart")
        assert answer.status_code == status
