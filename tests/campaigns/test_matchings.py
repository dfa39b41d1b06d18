"""Asking about a table's columns, on the pages and in the API, and saving the answers."""

import html
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from apps.accounts.models import AuditEvent
from apps.campaigns.models import Log, PendingTable, SavedMatching
from apps.campaigns.services import logs, matchings
from apps.campaigns.snapshots.log_summary import summarise
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.measurement.series import Series
from apps.formats import logs as log_reader
from apps.formats.logs import LogFormat, read_log
from apps.formats.tabular.choices import TableChoices
from apps.jobs.runner import run_all
from tests.campaigns.survey_builders import school, table, two_stations, upload

SCHOOL, PARK = (json.dumps(["only", "Centralina", name]) for name in ("Scuola", "Parco"))
PEAKS = "Unit;dBµV/m\nService;Fcent;Act\nRadio A;92,1;140\nRadio B;95;120"


@pytest.fixture
def client(world, login):
    return login(world.tecnico)


def text(response):
    return html.unescape(response.content.decode())


def drop(client, campaign, data, **fields):
    body = {"uploads": [SimpleUploadedFile("serie.csv", data)], "zone": "Europe/Rome", **fields}
    response = client.post(reverse("campaigns:log-upload", args=[campaign.pk]), body)
    run_all()
    return response["Location"]


def answer(client, url, action="import", **fields):
    response = client.post(url, {"action": action, **fields})
    run_all()
    return response


def highest(campaign):
    return [log.summary.result.max_vm for log in campaign.logs.all()]


def test_a_clean_file_takes_no_further_step_unless_its_preview_is_asked_for(world, client):
    campaign, _ = school(world)
    assert drop(client, campaign, table([2.0] * 8)).endswith("#registrazioni")
    assert (highest(campaign), PendingTable.objects.count()) == ([2], 0)
    url = drop(client, campaign, table([3.0] * 8), preview="on")
    assert "Il file si legge" in text(client.get(url))
    assert client.post(reverse("campaigns:table-discard", args=[PendingTable.objects.get().pk])).status_code == 302
    assert (highest(campaign), PendingTable.objects.count()) == ([2], 0)


def test_each_station_of_a_file_becomes_a_log_that_verifies(world, client):
    campaign, point = school(world)
    url = drop(client, campaign, two_stations())
    assert "più centraline" in text(answer(client, url)) and not campaign.logs.exists()
    assert "File da abbinare" in text(client.get(campaign.get_absolute_url()))
    assert "<svg" in text(answer(client, url, "preview", answer_0=SCHOOL)) and not campaign.logs.exists()
    assert answer(client, url, "again", answer_0=SCHOOL, point=point.pk)["Location"] == url
    assert "è già nella campagna" in text(answer(client, url, answer_0=SCHOOL))
    answer(client, url, answer_0=PARK)
    assert [(str(log), log.point) for log in campaign.logs.all()] == [
        ("serie [Scuola].csv", point),
        ("serie [Parco].csv", None),
    ]
    assert (highest(campaign), PendingTable.objects.count()) == ([22, 1], 0)
    first = campaign.logs.first()
    logs.request_reread(world.tecnico, first, zone="UTC")
    run_all()
    assert highest(campaign) == [22, 1]
    assert [log.verify() for log in campaign.logs.all()] == [([], (), ())] * 2
    with pytest.raises(ConflictError):
        upload(world, campaign, two_stations(), choices=TableChoices(ignored=["Centralina"]))


def test_a_saved_matching_applies_to_its_own_header_and_never_picks_a_station(world, client):
    campaign, _ = school(world)
    url = drop(client, campaign, two_stations(heading="Lettura"))
    answer(client, url, column_2="Lettura", unit_2="mV/m", answer_0=SCHOOL, name="Rete comunale")
    assert SavedMatching.objects.get().choices_json == {"columns": {"campo": "Lettura"}, "units": {"campo": "mV/m"}}

    page = text(client.get(drop(client, campaign, two_stations(("30,0", "2,0"), "Lettura"))))
    assert "abbinamento salvato «Rete comunale»" in page and "più centraline" in page
    alone = two_stations(("40,0", "40,0"), "Lettura").replace(b"Parco", b"Scuola")
    drop(client, campaign, alone)
    assert highest(campaign) == [0.022, 0.04]
    assert "abbinamento salvato «Rete comunale»" in campaign.logs.last().summary.warnings[0]
    for other in (b"Lettura (2)", b"Lettura;Altro"):
        assert "manca la colonna «campo»" in text(client.get(drop(client, campaign, alone.replace(b"Lettura", other))))

    assert "campo: «Lettura»; campo in mV/m" in text(client.get(reverse("campaigns:matching-list")))
    client.post(reverse("campaigns:matching-delete", args=[SavedMatching.objects.get().pk]))
    assert not SavedMatching.objects.exists() and campaign.logs.last().recheck() == []


def test_ignoring_the_stations_is_never_saved(world):
    header = ["Centralina", "Data", "Ora", "Valore", "Canale 2"]
    with pytest.raises(InputError, match="nulla da salvare"):
        matchings.save_matching(
            world.tecnico, "A", "log", header, TableChoices(ignored=["Centralina"], day="2025-01-01")
        )


def test_a_question_that_only_the_job_meets_leaves_the_file_waiting(world, client, monkeypatch):
    monkeypatch.setattr(log_reader, "TRIAL_BYTES", 10)
    campaign, point = school(world)
    drop(client, campaign, two_stations(), point=point.pk)
    assert not campaign.logs.exists()
    assert PendingTable.objects.get().options["point"] == point.pk


@pytest.mark.parametrize("fields", [{"answer_0": "{"}, {"column_2": "Altra"}, {"day": "ieri"}, {"unit_2": "kg"}])
def test_answers_that_make_no_sense_import_nothing(world, client, fields):
    campaign, _ = school(world)
    url = drop(client, campaign, table([2.0] * 8), preview="on")
    assert (answer(client, url, **fields).status_code, campaign.logs.count()) == (200, 0)


def test_an_analyser_s_list_is_matched_once(world, client):
    campaign, point = school(world)
    paste = {"text": PEAKS, "existing": "replace"}
    url = client.post(reverse("campaigns:import", args=[campaign.pk]), paste)["Location"]
    form = client.get(url).context["choices"]
    field = {bound.label: bound.name for bound in form}
    chosen = {field["Sorgente"]: "Service", field["Frequenza"]: "Fcent", field["Campo"]: "Act"}
    assert "cita l'unità dBµV/m" in text(answer(client, url, **chosen))
    chosen[field["Unità di «campo»"]] = "dBµV/m"
    assert "Le prime portanti, su 2" in text(answer(client, url, "preview", **chosen))
    answer(client, url, **chosen, name="Analizzatore")
    assert [each.e_vm for each in point.narrowband.all()] == pytest.approx([10, 1])
    assert AuditEvent.objects.filter(action="Scelte sulle colonne della banda stretta").exists()

    again = client.post(
        reverse("campaigns:import", args=[campaign.pk]), paste | {"text": PEAKS + "\nRadio C;99;100"}, follow=True
    )
    assert "abbinamento salvato «Analizzatore»" in text(again)
    assert [each.e_vm for each in point.narrowband.all()] == pytest.approx([10, 1, 0.1])


def test_the_api_asks_and_takes_the_same_choices(world, client):
    campaign, point = school(world)

    def send(path, data, **body):
        return client.post(f"/api/v1/{path}", {"file": SimpleUploadedFile("a.csv", data), **body})

    (question,) = send("table-matchings/preview/", two_stations(), kind="log").json()["questions"]
    assert (question["topic"], question["column"], question["options"]) == ("unused", "Centralina", ["Scuola", "Parco"])
    assert send("logs/", two_stations(), campaign=campaign.pk).status_code == 400
    assert send("logs/", two_stations(), campaign=campaign.pk, choices='{"only": 1}').status_code == 400
    assert (
        send("logs/", two_stations(), campaign=campaign.pk, choices='{"only": {"Centralina": "Parco"}}').status_code
        == 202
    )
    run_all()
    log = client.get(f"/api/v1/logs/{campaign.logs.get().pk}/").json()
    assert (log["summary"]["max_vm"], log["choices"]) == (1, {"only": {"Centralina": "Parco"}})
    choices = {"columns": {"frequenza": "Fcent", "campo": "Act"}, "units": {"campo": "dBµV/m"}}
    assert send(f"campaigns/{campaign.pk}/narrowband/", PEAKS.encode(), choices=json.dumps(choices)).status_code == 201
    assert [each.e_vm for each in point.narrowband.all()] == pytest.approx([10, 1])


def stored_by_the_first_release(world, data, values):
    """A log of this file whose summary holds `values`, as the first engine read them."""
    campaign, _ = school(world)
    log = upload(world, campaign, table([2.0] * len(values)))
    log.store(data, "vecchio.csv")
    series = Series.of(read_log(table(values)).series.times_ms, values)
    summary = summarise(series, None, LogFormat.TABLE.label).to_stored() | {"engine_version": "1"}
    Log.objects.filter(pk=log.pk).update(sha256=log.sha256, summary_json=summary)
    return Log.objects.get(pk=log.pk)


@pytest.mark.parametrize(
    ("data", "values", "reason"),
    [(two_stations(), [15.57] * 8, "non si presumono più"), (table([2.0, 9999.0]), [2.0, 9999.0], "9999")],
    ids=["two stations", "a mark"],
)
def test_a_log_that_was_misread_verifies_as_corrected(world, data, values, reason):
    verified = stored_by_the_first_release(world, data, values).verify()
    assert verified.faults == [] and reason in verified.corrected[-1]


def test_no_correction_excuses_a_clean_log_whose_figures_were_changed(world):
    assert stored_by_the_first_release(world, table([2.0] * 8), [1.0] * 8).verify().faults


def run(tmp_path, command, data, *flags):
    (path := tmp_path / "file.csv").write_bytes(data)
    call_command(command, str(path), "--json", *flags, stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def test_the_commands_ask_and_take_the_same_choices(tmp_path):
    with pytest.raises(CommandError, match=r"(?s)«Scuola», «Parco».*--only COLONNA=VALORE"):
        run(tmp_path, "readings", two_stations())
    assert run(tmp_path, "readings", two_stations(), "--only", "Centralina=Scuola")["max_vm"] == 22
    flags = ["--column=sorgente=Service", "--column=frequenza=Fcent", "--column=campo=Act", "--unit=campo=dBµV/m"]
    assert run(tmp_path, "reduce", PEAKS.encode(), *flags)["points"][0]["index"] == pytest.approx(101 / 400)


@pytest.mark.parametrize(
    ("rows", "index"),
    [
        ("Radio Alfa;92,1;15\nRadio Beta;95,0;10\nBanda larga;100;18,03", 0.8125),
        ("Radio Alfa;92,1;21\nGestore Beta;947,5;<0,3", 1.102725),
    ],
)
def test_the_index_of_a_table_with_a_total_or_a_value_below_the_floor(tmp_path, rows, index):
    result = run(tmp_path, "reduce", f"sorgente;frequenza;campo\n{rows}".encode())
    assert result["points"][0]["index"] == pytest.approx(index)
    assert result["notes"][0].startswith("Riga ")
