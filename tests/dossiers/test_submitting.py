"""A draft and a dossier, taken through each of their forms from the page that shows it."""

import io

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from apps.catasto.forms.radio_grid import cell_name
from apps.catasto.models import Configuration, Receptor
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.models import Dossier, Draft, DraftPlace, MapContent, ParereDraft
from apps.dossiers.services.surroundings import save_place
from apps.forecasts.services.assessments import latest_job
from apps.formats.patterns import write_msi
from tests.catasto.builders import upload
from tests.dossiers import builders
from tests.dossiers.builders import filed_at, fresh, map_pdf
from tests.pdfs import blank_pdf, content_of, unprinted
from tests.submitting import address, submit
from tests.world import at

State = Dossier.State


@pytest.fixture
def gestore(world, login):
    return login(world.gestore_user)


@pytest.fixture
def tecnico(world, login):
    return login(world.tecnico)


@pytest.fixture
def empty_draft(world):
    return Draft.objects.create(gestore=world.gestore, name="Nuovo", comune=world.comune, **at())


def test_a_draft_is_started_corrected_and_deleted(world, gestore):
    submit(gestore, address("dossiers:draft-new"), {"name": "Torre", "comune": world.comune.pk})
    draft = Draft.objects.get(name="Torre", comune=world.comune, gestore=world.gestore)

    page = address("dossiers:draft", draft)
    assert submit(gestore, page, {"code": "T1"}, press="do=save").url == page
    assert submit(gestore, page, filed_at(), press="do=next").url == address("dossiers:draft-radio", draft)
    assert list(Draft.objects.values_list("code", "latitude", "longitude")) == [("T1", 45.07, 7.68)]

    submit(gestore, address("dossiers:draft-submit", draft), to=address("dossiers:draft-delete", draft))
    assert not Draft.objects.exists()


def test_a_change_starts_from_the_impianto_and_its_radio_data_is_edited(world, gestore):
    submit(gestore, address("dossiers:draft-change"), {"impianto": world.impianto.pk})
    draft = Draft.objects.get(impianto=world.impianto)
    page = address("dossiers:draft-radio", draft)

    for button, power_w, then in [("save", 30, page), ("done", 20, address("dossiers:draft-sharing", draft))]:
        assert submit(gestore, page, {cell_name("power_w", 0, 0): power_w}, press=f"do={button}").url == then
        assert fresh(draft).spec.antennas[0].carriers[0].power_w == power_w


@pytest.mark.parametrize(
    ("button", "carriers"),
    [
        ("add-antenna", [1, 1]),
        ("copy-antenna:0", [1, 1]),
        ("remove-antenna:0", []),
        ("add-carrier:0", [2]),
        ("remove-carrier:0:0", [0]),
    ],
)
def test_a_row_button_changes_the_grid_and_not_yet_the_draft(world, gestore, empty_draft, button, carriers):
    radio = builders.spec(world.gestore_user).to_json()
    Draft.objects.update(radio=radio)
    answer = submit(gestore, address("dossiers:draft-radio", empty_draft), press=f"do={button}")
    assert [len(antenna.carriers) for antenna in answer.context["editor"].grid.antennas] == carriers
    assert fresh(empty_draft).version == empty_draft.version


def test_the_editor_takes_a_pattern_and_exports_what_is_typed(world, gestore, empty_draft):
    Draft.objects.update(radio=builders.spec(world.gestore_user).to_json())
    page = address("dossiers:draft-radio", empty_draft)
    file = upload(write_msi(sector_panel(gain_dbi=15.0, frequency_mhz=900.0, tilt_deg=2.0)), "pannello.msi")
    submit(gestore, page, {"patterns": file}, press="do=upload")
    assert world.gestore.patterns.get(filename="pannello.msi").gain_dbi == pytest.approx(15, abs=0.01)

    exported = submit(gestore, page, {cell_name("power_w", 0, 0): "123"}, press="do=export")
    assert any(123 in row for row in load_workbook(io.BytesIO(content_of(exported))).worksheets[0].values)


def test_a_draft_shares_an_antenna_system_and_then_has_its_own(world, gestore, empty_draft):
    page, host = address("dossiers:draft-sharing", empty_draft), world.impianto
    assert submit(gestore, page, {"system": host.pk}, press="do=save").url == page
    assert fresh(empty_draft).shares_antennas_with == host
    following = submit(gestore, page, {"system": ""}, press="do=next").url
    assert following == address("dossiers:draft-places", empty_draft)
    assert fresh(empty_draft).shares_antennas_with is None


def test_places_are_added_corrected_uploaded_and_removed(gestore, empty_draft):
    places, new = address("dossiers:draft-places", empty_draft), address("dossiers:place-new", empty_draft)
    assert submit(gestore, new, {"name": "Casa", "floors": 2, **filed_at(20)}, press="do=another").url == new
    home = DraftPlace.objects.get(draft=empty_draft, name="Casa", floors=2)

    assert submit(gestore, address("dossiers:place", home), {"floors": 3}).url == places
    table = upload("Nome;Latitudine o Nord;Longitudine o Est;Piani;Tipo\nScuola;45,0705;7,6805;4;scuola\n")
    submit(gestore, address("dossiers:places-upload", empty_draft), {"file": table, "epsg": 6706})
    assert dict(empty_draft.places.values_list("name", "floors")) == {"Casa": 3, "Scuola": 4}

    submit(gestore, places, to=address("dossiers:place-delete", home))
    assert empty_draft.places.get().name == "Scuola"


def test_a_gestore_declares_that_there_are_no_places_and_takes_it_back(gestore, empty_draft):
    page = address("dossiers:draft-places", empty_draft)
    assert submit(gestore, page, {"no_places": "on"}, press="do=save").url == page
    assert fresh(empty_draft).no_places
    following = submit(gestore, page, {"no_places": []}, press="do=next").url
    assert following == address("dossiers:draft-attachments", empty_draft) and not fresh(empty_draft).no_places


def test_the_map_and_another_file_are_attached_and_one_is_removed(gestore, empty_draft):
    page = address("dossiers:draft-attachments", empty_draft)
    assert submit(gestore, page, {"file": upload(map_pdf(), "mappa.pdf")}, press="do=save").url == page
    following = submit(gestore, page, {"confirmed": MapContent.values}, press="do=next").url
    assert following == address("dossiers:draft-submit", empty_draft)
    assert set(fresh(empty_draft).map_confirmed) == set(MapContent.values)

    typed = {"file": upload(blank_pdf("relazione"), "relazione.pdf"), "kind": "report"}
    submit(gestore, address("dossiers:attachment-new", empty_draft), typed)
    report = empty_draft.attachments.get(kind="report", filename="relazione.pdf")

    submit(gestore, page, to=address("dossiers:attachment-delete", report))
    assert empty_draft.attachments.get(kind="map").read() == map_pdf()
    assert empty_draft.attachments.count() == 1


def test_a_draft_is_filed_taken_in_charge_asked_for_more_and_withdrawn(world, login, gestore, tecnico):
    with unprinted():
        submit(gestore, address("dossiers:draft-submit", builders.draft(world)), {"declared": "on"})
    dossier = Dossier.objects.get(state=State.SUBMITTED, gestore=world.gestore)

    submit(tecnico, dossier.get_absolute_url(), to=address("dossiers:take", dossier))
    assert (fresh(dossier).state, fresh(dossier).assignee) == (State.UNDER_REVIEW, world.tecnico)

    submit(login(world.asl_user), address("dossiers:opinion", dossier), {"stance": "remarks", "text": "Un asilo."})
    assert list(dossier.opinions.values_list("stance", "text")) == [("remarks", "Un asilo.")]

    submit(tecnico, address("dossiers:request", dossier), {"text": "Manca l'asilo."})
    assert (fresh(dossier).state, fresh(dossier).request_text) == (State.DOCUMENTS_REQUESTED, "Manca l'asilo.")

    submit(gestore, address("dossiers:withdraw", dossier), {"note": "Rinuncia."})
    assert fresh(dossier).state == State.WITHDRAWN


def test_declared_places_are_set_aside_and_accepted(world, tecnico):
    draft = builders.draft(world)
    for name, east_m in [("Bar", 60), ("Asilo", 90)]:
        save_place(world.gestore_user, DraftPlace(draft=draft, name=name, floors=1, **filed_at(east_m)))
    dossier = builders.submit(draft, assess=False)
    version, review = dossier.latest_version(), address("dossiers:places-review", dossier)
    page, ids = version.get_absolute_url(), dict(version.places.values_list("name", "pk"))

    submit(tecnico, page, {"place": ids["Bar"]}, to=review, press="do=set-aside")
    submit(tecnico, page, {"place": ids["Asilo"]}, to=review, press="do=accept")
    assert Receptor.objects.get().name == "Asilo"
    submit(tecnico, page, to=review, press="do=accept-all")
    assert Receptor.objects.count() == 2
    assert list(version.places.exclude(review="accepted").values_list("name", "review")) == [("Bar", "set-aside")]


def test_the_comune_refuses(world, login):
    dossier = builders.dossier(world)
    submit(login(world.comune_user), address("dossiers:refuse", dossier), {"reference": "7/D", "note": "Vincolo."})
    assert (fresh(dossier).state, fresh(dossier).decision_reference) == (State.REFUSED, "7/D")


def test_from_the_parere_to_the_last_day_on_air(world, login, gestore, tecnico):
    dossier, today = builders.assessed_dossier(world), timezone.localdate()
    parere = address("dossiers:parere", dossier)
    submit(tecnico, parere, {"premise": "Vista l'istanza."}, press="do=ready")
    assert list(ParereDraft.objects.values_list("premise", "ready")) == [("Vista l'istanza.", True)]

    with unprinted():
        submit(login(world.responsabile), address("dossiers:issue", dossier))
    assert dossier.pareri.get().outcome == "favourable"

    submit(tecnico, address("dossiers:correct", dossier), {"reason": "Un refuso."})
    assert ParereDraft.objects.get().correction_reason == "Un refuso."
    submit(tecnico, parere, to=address("dossiers:drop-correction", dossier))
    assert not ParereDraft.objects.get().is_open

    submit(login(world.comune_user), address("dossiers:authorise", dossier), {"reference": "12/A"})
    assert (fresh(dossier).state, fresh(dossier).decided_on) == (State.AUTHORISED, today)

    submit(gestore, address("dossiers:activate", dossier))
    assert Configuration.objects.get(state="active").active_from == today

    submit(gestore, address("dossiers:decommission", dossier.impianto))
    assert (fresh(dossier).state, fresh(dossier).closed_on) == (State.DECOMMISSIONED, today)


def test_the_forecast_is_asked_for_again(world, tecnico):
    dossier = builders.assessed_dossier(world)
    first = latest_job(dossier.configuration)
    submit(tecnico, address("dossiers:parere", dossier), to=address("dossiers:reassess", dossier))
    assert latest_job(dossier.configuration).is_pending and not first.is_pending
