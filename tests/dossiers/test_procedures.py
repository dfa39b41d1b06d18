"""Every kind's steps and terms, against dates read off a calendar of 2025.

Each is filed with the Comune on Wednesday 19 February, and reaches the agency on Friday the 21st. From the 19th, day
30 is Friday 21 March; day 60 is Easter Sunday, 20 April, and the Monday is a holiday too. From the 21st, day 15 is
Saturday 8 March, and day 30 is Sunday 23 March.
"""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse

from apps.accounts.models import Agency, Comune
from apps.common.errors import ConflictError
from apps.documents.models import Message
from apps.documents.services.outbox import record_handover
from apps.dossiers.display.dossiers import situation, term_badge
from apps.dossiers.models import Dossier, Draft, Fee
from apps.dossiers.panels import waiting_for
from apps.dossiers.rules.procedures import ROUTES
from apps.dossiers.services import comune_steps, decisions, drafts, fees, filing, review, works
from apps.dossiers.tasks import follow_terms
from apps.overview.selectors.statistics import Statistics
from tests.dossiers.builders import OVER_W, change_draft, filed_at, fresh, issue, make_dossier, on, spec
from tests.forecasts.builders import make_configuration
from tests.pdfs import content_of, read_unprinted, unprinted
from tests.submitting import address, submit

FILED, RECEIVED = date(2025, 2, 19), date(2025, 2, 21)


def mar(day):
    return date(2025, 3, day)


def apr(day):
    return date(2025, 4, day)


# The last days for ARPA's request, the parere and a refusal; what silence leads to, and from when; the works' last day.
KINDS = {
    "istanza": (mar(8), mar(24), apr(22), "tacit-consent", apr(23), date(2026, 4, 23)),
    "scia-20w": (mar(8), mar(24), None, "effective", mar(25), date(2026, 3, 25)),
    "scia": (mar(8), mar(24), mar(21), "effective", mar(25), date(2026, 3, 25)),
    "autocertificazione": (None, None, None, "active", FILED, None),
    "variazione": (None, None, None, "effective", FILED, date(2026, 2, 19)),
    "temporaneo": (mar(8), mar(24), None, "effective", mar(25), None),
    "temporaneo-7-giorni": (None, None, None, "active", FILED, None),
    "incremento": (None, None, None, "effective", FILED, None),
}
# What can be recorded on the day of arrival.
STEPS = {
    "istanza": {"request", "comune-request", "dissent", "warning", "refusal", "withdrawal"},
    "scia-20w": {"request", "withdrawal"},
    "scia": {"request", "refusal", "withdrawal"},
    "autocertificazione": set(),
    "variazione": {"activation", "withdrawal"},
    "temporaneo": {"request", "withdrawal"},
    "temporaneo-7-giorni": set(),
    "incremento": {"activation", "withdrawal"},
}
FIXED = {"comune", "service", *filed_at()}
OWN_FIELDS = {
    "autocertificazione": {"radiating_area_m2": 0.1},
    "variazione": {"added_area_m2": 0.0},
    "temporaneo": {"starts_on": mar(25), "ends_on": date(2025, 6, 1)},
    "temporaneo-7-giorni": {"starts_on": FILED, "ends_on": date(2025, 2, 25)},
}


@pytest.fixture(autouse=True)
def on_arrival():
    with on(RECEIVED), unprinted():
        yield


def entered(world, procedure="istanza"):
    """Typed in from a PEC by a technician."""
    values = {"name": "Nuovo", "service": "mobile", "comune": world.comune, "address": "Via 1", **filed_at()}
    values |= {"radio": spec(world.gestore_user, 5.0).to_json(), "no_places": True, **OWN_FIELDS.get(procedure, {})}
    if procedure in ("scia", "variazione", "incremento"):
        draft = drafts.start_from_impianto(world.tecnico, make_configuration(world, power_w=4.0).impianto, procedure)
        draft = change_draft(world.tecnico, draft, **{name: values[name] for name in values.keys() - FIXED})
    else:
        draft = drafts.save_draft(world.tecnico, Draft(gestore=world.gestore, procedure=procedure, **values))
    return fresh(filing.submit(world.tecnico, draft, draft.version, filed_on=FILED, received_on=RECEIVED))


def by(day, dossier):
    with on(day):
        follow_terms()
    return fresh(dossier)


def with_parere(world, procedure, day, power_w=5.0):
    """Filed by the gestore on 21 February, so that every term of 30 days ends on Monday 24 March."""
    if procedure == "scia":  # It needs an impianto on air there.
        make_configuration(world, power_w=1.0, gestore=world.other_gestore)
    dossier = make_dossier(world, power_w, procedure=procedure)
    with on(day):
        issue(world, dossier)
    return fresh(dossier)


def test_the_tables_have_every_kind():
    assert set(KINDS) == set(STEPS) == set(ROUTES)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_steps_and_terms(world, login, kind):
    request_due, parere_due, refusal_due, state, since, works_due = KINDS[kind]
    dossier, comune, tecnico = entered(world, kind), world.comune_user, world.tecnico
    assert (dossier.request_due, dossier.parere_due, dossier.decision_due) == (request_due, parere_due, refusal_due)
    page = login(comune).get(dossier.get_absolute_url()).text
    assert all(f"{day:%d/%m/%Y}" in page for day in (FILED, RECEIVED, request_due, parere_due, refusal_due) if day)
    assert ("Silenzio assenso" in page) == (kind == "istanza")

    taken = set()
    for name, step in {
        "request": lambda: review.request_documents(tecnico, dossier, "La scheda."),
        "comune-request": lambda: comune_steps.record_request(comune, dossier, RECEIVED, "Il titolo."),
        "dissent": lambda: comune_steps.record_dissent(comune, dossier, RECEIVED, "Soprintendenza", "Vincolo."),
        "warning": lambda: comune_steps.record_warning(comune, dossier, RECEIVED, "Vincolo."),
        "authorisation": lambda: decisions.authorise(comune, dossier, RECEIVED, "1"),
        "refusal": lambda: decisions.refuse(comune, dossier, RECEIVED, "1", "Vincolo."),
        "activation": lambda: decisions.notify_activation(tecnico, dossier, RECEIVED),
        "withdrawal": lambda: decisions.withdraw(tecnico, dossier),
    }.items():
        with transaction.atomic():
            try:
                step()
                taken.add(name)
            except ConflictError:
                pass
            transaction.set_rollback(True)
    assert taken == STEPS[kind]

    if since > RECEIVED:
        assert by(since - timedelta(1), dossier).state == "submitted"
    dossier = by(max(since, RECEIVED), dossier)
    assert (dossier.state, dossier.decided_on, dossier.build_due) == (state, since, works_due)
    assert dossier.configuration.state == ("active" if state == "active" else "authorised")
    counted = Statistics(tecnico, 2025, 2025).tallies[2025, None].values()
    assert (counted["filings"], counted[f"filings_{kind.replace('-', '_')}"]) == (1, 1)


def test_a_refusal_holds_on_the_day_to_which_the_term_moved(world):
    dossier = by(apr(30), entered(world))
    with on(apr(30)):
        with pytest.raises(ConflictError, match="scaduto il 22/04/2025"):
            decisions.refuse(world.comune_user, dossier, apr(23), "1", "Vincolo.")
        assert decisions.refuse(world.comune_user, dossier, apr(22), "1", "Vincolo.").state == "refused"


def test_a_dossier_keeps_the_comunes_shorter_term_and_holiday_of_its_day(world):
    Comune.objects.filter(pk=world.comune.pk).update(consent_days=28, patron_day="19/03")
    world.comune.refresh_from_db()
    dossier = entered(world)
    Comune.objects.update(consent_days=None, patron_day="")
    dossier = review.take_charge(world.tecnico, dossier)
    assert (dossier.parere_due, dossier.decision_due) == (mar(24), mar(20))
    assert str(term_badge(dossier)) == "Silenzio assenso entro 27 giorni"


@pytest.mark.parametrize("text", ["31/02", "1/6", "24-06", "giu"])
def test_a_patron_day_is_a_day_and_a_month(text):
    with pytest.raises(ValidationError, match="come 24/06"):
        Comune._meta.get_field("patron_day").clean(text, None)


def test_a_dossier_of_an_earlier_release_keeps_its_terms(world):
    dossier = entered(world)
    Dossier.objects.update(earlier_rules=True)
    dossier = review.take_charge(world.tecnico, dossier)
    assert (dossier.parere_due, dossier.decision_due) == (mar(23), apr(20))
    assert review.request_documents(world.tecnico, dossier, "La scheda.").decision_due is None


def test_the_request_is_a_numbered_act_and_pauses_only_the_parere(world, login):
    dossier = entered(world)
    with on(mar(3)):
        tecnico = login(world.tecnico)
        submit(tecnico, address("dossiers:request", dossier), {"text": "La scheda <b>tecnica</b>."})
        dossier = fresh(dossier)
        assert "Non è ancora partita" in tecnico.get(dossier.get_absolute_url()).text
        record_handover(world.tecnico, dossier.request_document, world.gestore, mar(3), "A mano")
        assert "Notificata al gestore il 03/03/2025" in tecnico.get(dossier.get_absolute_url()).text
    assert (dossier.request_document.reference, dossier.parere_due, dossier.decision_due) == (
        "IN 1/2025",
        None,
        apr(22),
    )
    text, _data = read_unprinted(dossier.request_document.copy_for(world.gestore_user).read())
    assert all(each in text for each in ("La scheda <b>tecnica</b>.", "i 20 giorni che restano", "22/04/2025"))
    assert Message.objects.of(dossier.request_document).exclude(state="cancelled").count() == 2
    assert "dopo il 22/04/2025 il consenso è tacito" in situation(dossier)
    assert any("un termine che decorre" in each.title and each.total for each in waiting_for(world.tecnico))


def test_the_comunes_request_pauses_only_its_own_term(world, login):
    dossier = entered(world)
    with on(mar(20)):
        comune = login(world.comune_user)
        with pytest.raises(ValidationError, match="fino al 06/03/2025"):
            comune_steps.record_request(world.comune_user, dossier, mar(7), "Il titolo.")
        submit(comune, address("dossiers:comune-request", dossier), {"day": "2025-03-06", "text": "Il titolo."})
        assert (fresh(dossier).parere_due, fresh(dossier).decision_due) == (mar(24), None)
        assert list(Dossier.objects.waiting_for("gestore")) == [dossier]
        submit(comune, address("dossiers:comune-answer", dossier), {"day": "2025-03-16"})
    assert fresh(dossier).decision_due == apr(30)  # Ten days after the 20th.


def test_what_is_recorded_late_undoes_a_tacit_consent_that_never_formed(world, login):
    dossier = by(apr(24), entered(world))
    with on(apr(24)):
        typed = {"authority": "Soprintendenza", "day": "2025-04-22", "text": "Vincolo."}
        with pytest.raises(ConflictError, match="scaduto il 22/04/2025"):
            comune_steps.record_dissent(world.comune_user, dossier, apr(23), "Soprintendenza", "Vincolo.")
        submit(login(world.comune_user), address("dossiers:dissent", dossier), typed)
    dossier = by(date(2026, 1, 1), dossier)
    assert (dossier.state, dossier.decided_on, dossier.build_due) == ("submitted", None, None)
    assert (dossier.configuration.state, dossier.configuration.authorised_on) == ("proposed", None)


@pytest.mark.parametrize(("pauses", "due"), [(False, apr(22)), (True, apr(24))])
def test_a_refusal_waits_for_the_reply_to_its_notice(world, login, pauses, due):
    Agency.objects.update_or_create(pk=1, defaults={"warning_pauses_term": pauses})
    dossier = entered(world)
    with on(mar(10)):
        notice = {"day": "2025-03-06", "text": "Vincolo."}
        submit(login(world.comune_user), address("dossiers:refusal-notice", dossier), notice)
        with pytest.raises(ValidationError, match="fino al 17/03/2025"):  # The 16th is a Sunday.
            decisions.refuse(world.comune_user, dossier, mar(10), "1", "Vincolo.")
        submit(login(world.gestore_user), address("dossiers:reply", dossier), {"text": "Non c'è vincolo."})
        assert fresh(dossier).decision_due == due
        assert decisions.refuse(world.comune_user, dossier, mar(10), "1", "Vincolo.").state == "refused"


def test_unbuilt_works_are_flagged_once_and_a_person_decides(world, login):
    dossier = by(mar(25), entered(world, "scia-20w"))
    with on(date(2026, 3, 25)), pytest.raises(ConflictError, match="fino al 25/03/2026"):
        works.record_lapse(world.tecnico, dossier, "Sopralluogo.")
    for day in (25, 26, 27):
        dossier = by(date(2026, 3, day), dossier)
    assert (dossier.works_flagged_on, dossier.configuration.state) == (date(2026, 3, 26), "authorised")
    with on(date(2026, 3, 27)):
        tecnico = login(world.tecnico)
        assert "Registra la decadenza" in tecnico.get(dossier.get_absolute_url()).text
        assert list(tecnico.get(reverse("dossiers:list"), {"unbuilt": "true"}).context["page"]) == [dossier]
        with transaction.atomic():
            submit(tecnico, address("dossiers:built", dossier), {"day": "2026-03-01", "note": "Sopralluogo."})
            assert (Dossier.objects.unbuilt().count(), fresh(dossier).configuration.state) == (0, "authorised")
            transaction.set_rollback(True)
        submit(tecnico, address("dossiers:lapse", dossier), {"note": "Sopralluogo."})
    assert (fresh(dossier).state, fresh(dossier).configuration.state) == ("lapsed", "discarded")


@pytest.mark.parametrize(("told", "is_late"), [(date(2025, 4, 26), False), (date(2025, 4, 27), True)])
def test_a_late_notice_of_activation_says_so(world, told, is_late):
    dossier = entered(world, "scia-20w")
    with on(date(2025, 5, 5)):  # Fifteen days from 10 April end on the 25th, a holiday.
        decisions.notify_activation(world.tecnico, dossier, apr(10), told)
    assert ("oltre i 15 giorni" in dossier.steps.last().note) == is_late


@pytest.mark.slow
def test_a_scia_goes_on_air_with_its_parere_and_a_timely_refusal_voids_it(world):
    make_configuration(world, power_w=1.0)
    dossier = with_parere(world, "scia", mar(3))
    assert not Dossier.objects.waiting_for("comune").exists()
    with on(mar(24)):
        with pytest.raises(ConflictError, match="non prevede un'autorizzazione"):
            decisions.authorise(world.comune_user, dossier, mar(4), "1")
        with pytest.raises(PermissionDenied):
            decisions.notify_activation(world.tecnico, dossier, mar(4))
        assert decisions.notify_activation(world.gestore_user, dossier, mar(4)).state == "active"
        dossier = decisions.refuse(world.comune_user, dossier, mar(24), "2", "Vincolo.")
    assert (dossier.state, dossier.configuration.state) == ("refused", "active")
    assert any("dopo un diniego" in each.title and each.total for each in waiting_for(world.tecnico))


@pytest.mark.slow
def test_a_negative_parere_stops_a_scia_and_leads_to_the_ban(world):
    make_configuration(world, power_w=1.0)
    dossier = by(apr(30), with_parere(world, "scia", mar(3), OVER_W))
    assert list(Dossier.objects.waiting_for("comune")) == [dossier]
    with on(apr(30)):
        with pytest.raises(ConflictError, match="negativo"):
            decisions.notify_activation(world.gestore_user, dossier, apr(30))
        decisions.refuse(world.comune_user, dossier, apr(30), "3", "Parere negativo.")
    assert (dossier.steps.last().title, dossier.fee.amount_eur) == ("Divieto del Comune", 315)


@pytest.mark.slow
def test_the_fee_is_owed_for_a_parere_in_time_and_listed_for_the_accounts_office(world, login):
    fee = with_parere(world, "istanza", mar(24)).fee
    assert Statistics(world.tecnico, 2025, 2025).tallies[2025, None].value("late_pareri") == 0
    with on(apr(1)):
        office = login(world.administrator)
        assert "incassare 370,00 €" in office.get(reverse("dossiers:fee-list")).text
        submit(office, address("dossiers:fee", fee), {"day": "2025-03-31", "reference": "Bonifico 7"})
        sheet = content_of(office.get(reverse("dossiers:fee-list"), {"esporta": "xlsx"}))
    row = dict(zip(*openpyxl.load_workbook(io.BytesIO(sheet)).active.values, strict=True))
    assert (row["Importo (€)"], row["Stato"], row["Estremi o motivo"]) == (370, "Pagato", "Bonifico 7")


@pytest.mark.parametrize(
    ("kind", "day", "owed"), [("istanza", 24, [370]), ("istanza", 25, [0]), ("scia", 24, [315]), ("scia-20w", 24, [])]
)
def test_what_is_charged(world, kind, day, owed):
    dossier = entered(world, kind)
    dossier.parere_on = mar(day)
    fees.charge(world.responsabile, dossier)
    assert [fee.amount_eur for fee in Fee.objects.all()] == owed
