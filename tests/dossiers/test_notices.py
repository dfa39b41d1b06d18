"""Notices, changes and joint filings. The antennas are isotropic, so each field is √(30·P) / d."""

from datetime import date, timedelta

import pytest
from django.template.loader import render_to_string
from django.urls import reverse

from apps.catasto.models import Configuration, PowerLimit
from apps.documents.models import Message
from apps.dossiers.display.filed_facts import FiledFacts
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Dossier, Draft, Triage
from apps.dossiers.pdf.parere import parere_act
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.selectors.filing_order import filed_later
from apps.dossiers.services import decisions, drafts, filing, review
from apps.dossiers.tasks import follow_terms
from apps.forecasts.selectors.inputs import Question, gather_site
from apps.forecasts.services.assessments import latest_forecast
from apps.jobs.runner import run_all
from tests.dossiers import builders
from tests.dossiers.builders import change_draft, filed_at, fresh, make_dossier, on, spec
from tests.forecasts.builders import make_building, make_configuration, make_receptor
from tests.pdfs import unprinted
from tests.submitting import address, submit
from tests.world import SECRET

DAY = date(2026, 6, 1)
JOINT = {"joint_code": "torre-2026"}


@pytest.fixture(autouse=True)
def today():
    with on(DAY), unprinted():
        yield


def light(world, power_w, procedure="autocertificazione", *, assess=True, **fields):
    """A notice with no map and no list of homes."""
    values = {"name": "Ponte", "service": "mobile", "comune": world.comune, "address": "Via 1", **filed_at(), **fields}
    draft = Draft(procedure=procedure, **{"radio": spec(world.gestore_user, power_w).to_json(), **values})
    return builders.submit(drafts.save_draft(world.gestore_user, draft), assess=assess)


def changed(world, impianto, power_w, procedure, **fields):
    draft = drafts.start_from_impianto(world.gestore_user, impianto, procedure)
    radio = spec(world.gestore_user, power_w).to_json()
    return builders.submit(change_draft(world.gestore_user, draft, address="Via 1", radio=radio, **fields))


def on_air(world, power_w):
    return make_configuration(world, power_w=power_w, antenna={"model": "Stilo", "size_m": 0.5, "label": "A"})


def reasons(dossier):
    return " ".join(Triage.objects.get(dossier=dossier).reasons)


def summed_w(dossier):
    return [each.power_w for each in gather_site(dossier.impianto.site_id, Question()).inputs.emitters]


def test_a_notice_waits_in_the_queue_until_its_forecast_clears_it(world, login):
    make_building(world, 20, -5, 30, 5)
    client = login(world.tecnico)
    dossier = light(world, 10, assess=False)
    assert Triage.objects.waiting().exists()
    run_all()
    assert latest_forecast(dossier.configuration) and not Triage.objects.waiting().exists()
    assert summed_w(dossier) == [10] and "Ponte" not in client.get(reverse("dossiers:notices")).text
    assert dossier.get_absolute_url() not in client.get("/").text
    assert not Message.objects.filter(address=world.tecnico.email).exists()


@pytest.mark.parametrize(("power_w", "neighbour", "clear"), [(10, False, True), (10, True, False), (0.25, True, True)])
def test_with_no_known_homes_only_what_is_harmless_at_3_m_is_cleared(world, power_w, neighbour, clear):
    """At 3 m, against 15 V/m, the index of 10 W is 0.148 and that of 0.25 W is 0.0037."""
    if neighbour:
        on_air(world, 1)
    assert ("non sono noti gli edifici" not in reasons(light(world, power_w))) == clear
    assert Triage.objects.waiting().exists() != clear


def test_a_strong_temporary_impianto_is_not_cleared_for_lack_of_homes(world):
    make_receptor(world, 250, 0, floors=1)
    assert "non sono noti gli edifici" in reasons(light(world, 100, "temporaneo-7-giorni"))
    with_a_parere = light(world, 100, "temporaneo", **filed_at(0, 200))
    assert "Le abitazioni non sono elencate" in working_parere(with_a_parere).doubts.open[0]


def test_a_failed_condition_reaches_the_queue_and_a_technician_closes_it(world, login):
    make_building(world, 20, -5, 30, 5)
    client = login(world.tecnico)
    dossier = light(world, 11)
    assert "11 W, oltre i 10 W" in client.get(reverse("dossiers:notices")).text
    assert Message.objects.filter(address=world.tecnico.email, subject__endswith="da esaminare").count() == 1
    submit(client, address("dossiers:examine", dossier), {"remark": "Chiesta una SCIA."})
    review.reassess(world.tecnico, dossier)
    run_all()
    assert not Triage.objects.waiting().exists()
    assert "Chiesta una SCIA" not in login(world.gestore_user).get(dossier.get_absolute_url()).text

    make_receptor(world, 0, 1.1)  # √330 / 1.1 = 16.5 V/m
    review.reassess(world.tecnico, dossier)
    run_all()
    assert Triage.objects.waiting().exists() and "superamento" in reasons(dossier).lower()


def test_a_notice_whose_field_must_be_measured_reaches_the_queue(world):
    make_building(world, 20, -5, 30, 5)
    dossier = changed(world, on_air(world, 300).impianto, 2000, "variazione")
    assert not dossier.latest_version().unmet and "Esito della previsione" in reasons(dossier)


def test_a_notice_that_breaks_a_standing_limit_reaches_the_queue(world):
    make_building(world, 20, -5, 30, 5)
    active = on_air(world, 100)
    PowerLimit.objects.create(configuration=active, factor=0.5, imposed_on=date(2025, 1, 1), reference="Ord. 3")
    dossier = changed(world, active.impianto, 80, "variazione")
    assert "non rispettano un vincolo" in reasons(dossier) and "Ord. 3" in reasons(dossier)
    assert dossier.latest_version().before_spec.total_power_w == 50


@pytest.mark.parametrize(("given", "last"), [({"ends_on": date(2026, 6, 3)}, date(2026, 6, 3)), ({}, date(2026, 6, 7))])
def test_a_temporary_impianto_leaves_the_sums_after_its_last_day(world, given, last):
    dossier = light(world, 40, "temporaneo-7-giorni", assess=False, **given)
    with on(last):
        follow_terms()
        assert summed_w(dossier) == [40]
    with on(last + timedelta(3)):
        follow_terms()
        assert summed_w(dossier) == [] and fresh(dossier).state == Dossier.State.DECOMMISSIONED
    assert [Configuration.objects.on_air(last + timedelta(days)).count() for days in (0, 1)] == [1, 0]


def test_a_temporary_impianto_that_was_never_activated_ends_too(world):
    dossier = light(world, 40, "temporaneo", assess=False, ends_on=date(2026, 8, 31))
    with on(date(2026, 9, 1)):
        follow_terms()
    assert (fresh(dossier).state, summed_w(dossier)) == (Dossier.State.LAPSED, [])


@pytest.mark.parametrize(("fm_height_m", "flagged"), [(30.5, False), (30.3, True)])
def test_a_dab_may_stand_a_metre_above_the_fm_antennas(world, fm_height_m, flagged):
    make_building(world, 20, -5, 30, 5)
    make_configuration(
        world, power_w=10, technology="fm", gestore=world.other_gestore, antenna={"height_m": fm_height_m}
    )
    radio = spec(world.gestore_user, 10).to_json()
    radio["antennas"][0]["carriers"][0]["technology"] = "dab"
    dossier = light(world, 10, "variazione", service="radio", added_area_m2=1, radio=radio)
    assert not dossier.latest_version().unmet and Triage.objects.waiting().exists() == flagged


def test_a_lasting_impianto_cannot_be_made_temporary(world):
    draft = drafts.start_from_impianto(world.gestore_user, on_air(world, 40).impianto, "temporaneo-7-giorni")
    assert any("come nuovo impianto" in each.message for each in check_draft(draft).missing)


def test_a_change_shows_the_field_before_and_after(world, login):
    """At 20 m: 300 W give 4.743 V/m and 1200 W 9.487; with another's 600 W, 8.216 and 11.619. Fields round up."""
    make_receptor(world, 20, 0)
    make_configuration(world, power_w=600, gestore=world.other_gestore)
    dossier = changed(world, on_air(world, 300).impianto, 1200, "scia")

    def rows(**who):
        facts = FiledFacts(dossier, dossier.latest_version(), latest_forecast(dossier.configuration), **who)
        return {row.label: (row.before, row.after) for row in facts.rows}

    whole, own = rows(own_field=False), rows(own_field=True)
    attention = "Campo massimo: valore di attenzione (V/m)"
    assert whole["Potenza totale in antenna (W)"] == ("300", "1200")
    (home,) = (label for label in whole if "20 m a est" in label)
    assert (whole[attention], whole[home], own[attention]) == (("8,22", "11,62"), ("8,22", "11,62"), ("4,75", "9,49"))
    assert home not in own
    assert "8,22" in login(world.tecnico).get(dossier.get_absolute_url()).text
    outside = login(world.gestore_user).get(dossier.get_absolute_url()).text
    assert "Potenza totale in antenna" in outside and "8,22" not in outside


@pytest.mark.parametrize(("e_vm", "stands_in_the_way"), [(14.2, False), (14.3, True)])
def test_the_applicants_own_background_can_only_stand_in_the_way(world, e_vm, stands_in_the_way):
    """4.743 V/m leave room for √(225 − 22.5) = 14.23."""
    dossier = make_dossier(world, own_measurements=[{"point": "Terrazzo", "day": "2026-05-04", "e_vm": e_vm}])
    assert bool(working_parere(dossier).obstacles) == stands_in_the_way


def later_than(dossier, *others):
    ids = filed_later(dossier.configuration_id, [each.configuration_id for each in others])
    return [each for each in others if each.configuration_id in ids]


def test_joint_filers_come_first_are_judged_together_and_keep_their_data(world, login, api):
    """At 20 m each one's 2000 W pass, with 12.25 V/m, and both together fail, with 17.3."""
    single = make_dossier(world, 1, east_m=200, assess=False)
    first = make_dossier(world, 2000, **JOINT)
    assert later_than(single, first) == [first] and latest_forecast(first.configuration).outcome != "over"
    second = make_dossier(world, 2000, user=world.other_gestore_user, **JOINT)
    assert (later_than(first, single, second), later_than(second, single, first)) == ([single], [single])
    assert later_than(single, first, second) == []
    assert [latest_forecast(each.configuration).outcome for each in (first, second)] == ["over", "over"]

    page = login(world.other_gestore_user).get(second.get_absolute_url()).text
    assert world.gestore.name in page and f"Nuovo {SECRET}o" not in page
    assert api(world.other_gestore_user).get(f"/api/v1/dossiers/{first.pk}/versions/").status_code == 404
    decisions.withdraw(world.other_gestore_user, second)
    assert later_than(single, first) == [first]


def test_a_late_partner_does_not_make_a_filing_joint(world):
    first = make_dossier(world, assess=False, **JOINT)
    with on(DAY + timedelta(6)):
        second = make_dossier(world, user=world.other_gestore_user, assess=False, **JOINT)
    assert later_than(first, second) == [second]


def test_a_filing_typed_late_takes_the_turn_of_its_real_day(world):
    online = make_dossier(world, user=world.other_gestore_user, assess=False)
    values = {"name": "Da PEC", "service": "other", "comune": world.comune, "address": "Via 1", **filed_at()}
    draft = Draft(gestore=world.gestore, radio=spec(world.gestore_user).to_json(), **values)
    draft = drafts.save_draft(world.tecnico, draft)
    by_pec = filing.submit(world.tecnico, draft, draft.version, filed_on=DAY - timedelta(4))
    assert (later_than(by_pec, online), later_than(online, by_pec)) == ([online], [])


def test_each_copy_of_the_parere_has_its_before_and_after(world):
    make_receptor(world, 20, 0)
    make_configuration(world, power_w=600, gestore=world.other_gestore)
    readings = [{"point": "Sagrato", "day": "2026-05-04", "e_vm": 0.9}]
    dossier = changed(world, on_air(world, 300).impianto, 1200, "scia", engineer="Studio", own_measurements=readings)
    act = parere_act(working_parere(dossier))
    whole, own = (
        render_to_string("dossiers/pdf/filed_facts.html", dict(each.context))
        for each in (act.content, act.gestore_copies[world.gestore])
    )
    assert all(text in whole for text in ("8,22", "11,62", "Studio", "Sagrato"))
    assert "4,75" in own and "8,22" not in own
