"""A draft: saved at any point, checked, and seen by nobody else."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.accounts.models import AuditEvent
from apps.catasto.models import Configuration, Impianto, Receptor, Site
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.impianti import delete_impianto
from apps.common.errors import ConflictError, StaleRecordError
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.documents.models import Message
from apps.dossiers.models import Draft, DraftPlace
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.selectors.site_match import shareable_systems
from apps.dossiers.services import drafts, filing, surroundings
from apps.forecasts.display.verdict_text import verdict_of
from apps.jobs.models import Job
from tests.dossiers.builders import change_draft, filed_at, fresh, make_draft, map_pdf, spec, submit
from tests.dossiers.test_files import blank_pdf
from tests.pdfs import content_of
from tests.world import SECRET, make_impianto


def said(remarks):
    return " ".join(each.message for each in remarks)


def test_an_empty_draft_saves_and_says_all_that_it_lacks(world):
    draft = drafts.save_draft(world.gestore_user, Draft())
    missing = said(check_draft(draft).missing)
    for word in ("nome", "servizio", "comune", "indirizzo", "posizione", "antenna", "abitazioni", "mappa"):
        assert word in missing
    with pytest.raises(InputError, match="non è completa"):
        filing.submit(world.gestore_user, draft, draft.version)


def test_a_draft_leaves_no_trace_that_the_agency_reads(world):
    draft = make_draft(world)
    assert check_draft(draft).complete
    drafts.precheck_draft(world.gestore_user, draft)
    surroundings.remove(world.gestore_user, draft.places.get())
    assert not Draft.objects.visible_to(world.administrator) and not DraftPlace.objects.visible_to(world.tecnico)
    drafts.delete_draft(world.gestore_user, draft)
    for model in (AuditEvent, Site, Impianto, Configuration, Receptor, Job, Message):
        assert not model.objects.exists(), model


def test_a_draft_does_not_give_itself_away_by_blocking_a_deletion(world):
    draft = drafts.start_from_impianto(world.gestore_user, make_impianto(world.site, world.gestore, "Vecchio"))
    delete_impianto(world.tecnico, draft.impianto)
    assert fresh(draft).impianto is None


def test_the_precheck_counts_the_declared_home(world):
    check = drafts.precheck_draft(world.gestore_user, make_draft(world, 3000.0))
    assert verdict_of(check).worst.e_vm == pytest.approx((30 * 3000) ** 0.5 / 20, rel=1e-3)


def test_each_content_of_the_map_is_confirmed_and_a_new_map_asks_again(world):
    user, draft = world.gestore_user, make_draft(world)
    draft = change_draft(user, draft, map_confirmed=[each for each in draft.map_confirmed if each != "contours"])
    assert said(check_draft(draft).missing) == "Conferma che la mappa: riporta le curve di livello."
    surroundings.add_attachment(user, draft, Upload("a4", blank_pdf(595, 842)), "map")
    draft = fresh(draft)
    assert (draft.map_confirmed, draft.attachments.get().filename) == ([], "a4.pdf")
    assert "lato di 210 mm" in said(check_draft(draft).warnings)


def test_places_are_checked_against_the_position(world):
    user, draft = world.gestore_user, make_draft(world)
    assert "togli la dichiarazione" in said(check_draft(change_draft(user, draft, no_places=True)).missing)
    surroundings.save_place(user, DraftPlace(draft=draft, name="Lontana", floors=2, **filed_at(0, 8000)))
    assert "«Lontana» dista 8,0 km" in said(check_draft(fresh(draft)).missing)


def test_a_refused_file_names_its_cause_and_the_draft_keeps_the_rest(world, login):
    draft = make_draft(world)
    file = SimpleUploadedFile("mappa.pdf", b"<html><script>alert(1)</script>", "application/pdf")
    url = reverse("dossiers:draft-attachments", args=[draft.pk])
    page = login(world.gestore_user).post(url, {"version": draft.version, "file": file, "confirmed": ["north"]})
    assert "il contenuto non è quello di un PDF" in page.text
    assert check_draft(fresh(draft)).complete and draft.attachments.get().read() == map_pdf()


def test_two_colleagues_do_not_overwrite_each_other(world):
    user, draft = world.gestore_user, make_draft(world)
    late = fresh(draft)
    change_draft(user, draft, address="Via Prima 1")
    late.address = "Via Seconda 2"
    with pytest.raises(StaleRecordError, match="Via Prima 1"):
        drafts.save_draft(user, late)
    seen = fresh(draft)
    surroundings.save_place(user, DraftPlace(draft=draft, name="Altra", floors=2, **filed_at(0, 50)))
    with pytest.raises(StaleRecordError, match="dopo che l'hai controllata"):
        filing.submit(user, seen, seen.version)


def test_a_double_click_adds_nothing(world):
    user = world.gestore_user
    first, second = (drafts.save_draft(user, Draft(name="Uno", **filed_at())) for _click in range(2))
    assert first == second
    for _click in range(2):
        surroundings.save_place(user, DraftPlace(draft=first, name="Casa", floors=2, **filed_at(30)))
        surroundings.add_attachment(user, first, Upload("r.pdf", map_pdf()), "report")
        drafts.start_from_impianto(user, world.impianto)
    assert (first.places.count(), first.attachments.count(), Draft.objects.count()) == (1, 1, 2)


def test_a_change_starts_from_the_current_configuration_and_cannot_move(world):
    user = world.gestore_user
    draft = drafts.start_from_impianto(user, world.impianto)
    assert (draft.spec, draft.position) == (spec_of(world.configuration), (45.07, 7.68))
    assert "uguali a quelli della configurazione attiva" in said(check_draft(draft).warnings)
    for change in (filed_at(50), {"service": "tv"}, {"comune": world.other_comune}, {"impianto": None}):
        with pytest.raises(ValidationError, match="non si può cambiare"):
            change_draft(user, draft, **change)
    with pytest.raises(PermissionDenied):
        drafts.start_from_impianto(world.other_gestore_user, world.impianto)


def test_an_impianto_that_changes_hands_does_not_take_its_draft_along(world):
    old = change_draft(world.gestore_user, drafts.start_from_impianto(world.gestore_user, world.impianto), code="X1")
    Impianto.objects.update(gestore=world.other_gestore)
    new = drafts.start_from_impianto(world.other_gestore_user, world.impianto)
    assert (new.gestore, new.code) == (world.other_gestore, "")
    assert "passato a un altro gestore" in said(check_draft(fresh(old)).missing)


def test_nplexing_offers_what_is_on_air_there_and_tells_only_whose_it_is(world, login):
    beta, host = world.other_gestore_user, world.impianto
    unbuilt = make_impianto(world.site, world.gestore, "In progetto", state="proposed", active_from=None)
    draft = make_draft(world, user=beta, east_m=4)
    assert shareable_systems(draft) == {host.pk: "Gestore Alfa, telefonia mobile"}
    for other in (unbuilt.pk, 10**6):
        with pytest.raises(ValidationError, match="tra quelli in esercizio"):
            change_draft(beta, draft, shares_antennas_with_id=other)
    client, url = login(beta), reverse("dossiers:draft-sharing", args=[draft.pk])
    assert client.post(url, {"version": draft.version, "system": host.pk}).status_code == 302
    assert "sceglilo di nuovo" in said(check_draft(change_draft(beta, draft, **filed_at(100))).missing)

    dossier = submit(change_draft(beta, draft, **filed_at(4)))
    assert dossier.configuration.shares_antennas_with == host
    assert [each.nplexed for each in dossier.configuration.forecasts.get().summed] == [False, True]
    # It joins the site 4 m away, and its antenna stays where it was declared.
    assert dossier.impianto.site == world.site
    assert dossier.configuration.antennas.get().east_m == pytest.approx(4, abs=0.01)
    receipt = reverse("documents:download", args=[dossier.latest_version().receipt_id])
    for url in (dossier.get_absolute_url(), dossier.latest_version().get_absolute_url(), receipt):
        body = content_of(client.get(url)).decode()
        assert "Gestore Alfa, telefonia mobile" in body and SECRET not in body


def test_a_filed_draft_is_closed(world):
    user, draft = world.gestore_user, make_draft(world)
    submit(draft, assess=False)
    for act in (
        lambda: submit(draft),
        lambda: change_draft(user, draft, radio=spec(user, 1.0).to_json()),
        lambda: surroundings.remove(user, draft.attachments.get()),
        lambda: drafts.delete_draft(user, draft),
    ):
        with pytest.raises(ConflictError, match="già stata presentata"):
            act()


def test_the_exported_places_load_again_as_the_same(world, login):
    user, draft = world.gestore_user, make_draft(world)
    school = {"name": "=Scuola", "floors": 2, "sensitive": True, "place": "frequented", "ground_altitude_m": 241.5}
    surroundings.save_place(user, DraftPlace(draft=draft, **school, **filed_at(0, 90)))
    for extension in ("csv", "xlsx"):
        sheet = login(user).get(reverse("dossiers:draft-places", args=[draft.pk]), {"esporta": extension})
        assert surroundings.import_places(user, draft, content_of(sheet), 6706) == (
            0,
            ["Righe già presenti, non aggiunte di nuovo: 2."],
        )
    table = b"nome;latitudine;longitudine;piani;tipo\nNuova;45,0705;7,6805;3;abitazione\n"
    with pytest.raises(InputError, match="piani"):
        surroundings.import_places(user, draft, table + b"Rotta;45,07;7,68;0;abitazione\n", 6706, replace=True)
    assert draft.places.count() == 2
    surroundings.import_places(user, draft, table, 6706, replace=True)
    assert draft.places.get().name == "Nuova"


def test_the_precheck_stands_on_the_ground_that_the_agency_will_use(world):
    """From the catasto's 240 m the tenth floor is 20 m away, and 300 W give √9000 / 20 V/m; from 255 m, √9000 / 25."""
    user, site = world.gestore_user, world.impianto.site
    site.ground_altitude_m = 240
    site.save()
    draft = drafts.start_from_impianto(user, world.impianto)
    draft = change_draft(user, draft, ground_altitude_m=255, radio=spec(user).to_json())
    surroundings.save_place(
        user, DraftPlace(draft=draft, name="Casa", floors=11, ground_altitude_m=240, **filed_at(20))
    )
    assert verdict_of(drafts.precheck_draft(user, fresh(draft))).worst.e_vm == pytest.approx(9000**0.5 / 20, rel=1e-3)
