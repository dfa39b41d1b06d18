"""A case from its opening to its closure."""

from datetime import date, timedelta
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.accounts.models import Gestore
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import delete_point
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Configuration, PowerLimit
from apps.common.errors import ConflictError
from apps.documents.models import Document, Message
from apps.jobs.models import Job
from apps.jobs.registry import chores
from apps.jobs.runner import run_all
from apps.risanamenti.models import Case, Edition, Event, Obligation
from apps.risanamenti.services import adoption, cases, issuing, obligations, rechecks
from tests.campaigns.builders import add_carrier, add_point
from tests.campaigns.survey_builders import make_instrument
from tests.pdfs import unprinted
from tests.risanamenti.builders import (
    adopt,
    adopted,
    comply,
    copy_of,
    fresh,
    issue,
    measured,
    obligation,
    opened,
    remeasured,
    term,
    today,
)

COMPLIANT = (("Radio A", 89, 16.0), ("Radio B", 95, 8.0))
STILL_OVER = (*COMPLIANT, ("Radio Nuova", 104, 192**0.5))  # 0.64 + 0.16 + 0.48 = 1.28, so α = 0.625.


def state(round):
    return fresh(round).case.state


def share(name, *, applied=False):
    return Configuration.objects.get(impianto__name=name, state="active").power_factor(today(), applied=applied)


def conclude(world, round, evaluation, actor=None, **fields):
    return rechecks.conclude_recheck(actor or world.responsabile, fresh(round), evaluation.pk, **fields)


def test_a_case_opens_once_and_only_on_a_current_exceedance(world):
    with pytest.raises(ConflictError, match="non richiede una riduzione"):
        opened(world, rows=COMPLIANT)
    with pytest.raises(ConflictError, match="solo per confronto"):
        opened(world, regime_id="dm381-1998")
    round = opened(world)
    assert cases.open_case(world.responsabile, round.evaluation) == round.case
    assert not Case.objects.visible_to(world.gestore_user) and not Case.objects.visible_to(world.comune_user)


def test_issuing_is_refused_to_a_technician_when_stale_and_twice(world):
    round = opened(world)
    seen = issuing.Request.of(round)
    with pytest.raises(PermissionDenied):
        issuing.issue_round(world.tecnico, round, seen)
    add_carrier(world, round.campaign.points.get(), "Radio B", 96, e_vm=1.0)
    with pytest.raises(ConflictError, match="non è aggiornata"):
        issuing.issue_round(world.responsabile, round, seen)
    evaluate(world.tecnico, round.campaign)
    with pytest.raises(ConflictError, match="il piano è cambiato"):
        issuing.issue_round(world.responsabile, round, seen)
    seen = issuing.Request.of(round, correction="x")
    issue(world, round)
    with pytest.raises(ConflictError, match="sono stati emessi"):
        issuing.issue_round(world.responsabile, round, seen)
    assert Document.objects.count() == 3 and state(round) == "issued"


def test_no_order_without_a_reachable_plan(world):
    round = opened(world, rows=[("Radio A", 89, 10.0), ("Radio B", 95, 1.0), (None, 100, 19.0)])
    with pytest.raises(ConflictError, match="campo non attribuito"):
        issue(world, round)


def test_a_flagged_instrument_needs_a_reason_which_the_report_prints(world):
    expired = make_instrument(world, kind="antenna", until=date(2025, 1, 1))
    round = opened(world, instruments=[expired])
    with pytest.raises(ValidationError, match="segnalazioni"):
        issue(world, round)
    round = issue(world, round, reason="Ritarata dopo, senza scarti.")
    printed = "scaduta il 01/01/2025. Le misure sono utilizzate per questo motivo: Ritarata"
    assert printed in copy_of(round.edition.report)[0]


def test_a_failure_in_the_order_leaves_no_report_and_no_gap(world):
    round = opened(world)
    with mock.patch.object(issuing, "write_docx", side_effect=OSError), pytest.raises(OSError):
        issue(world, round)
    assert not Document.objects.exists() and not Message.objects.exists()
    assert issue(world, round).edition.report.number == 1


def test_a_crowded_site_is_issued_by_a_job(world):
    campaign = measured(world)
    for number in range(3):
        add_carrier(world, campaign.points.get(), f"Altra {number}", 100 + number, e_vm=3.0)
        source = campaign.sources.last()
        source.gestore = Gestore.objects.create(name=f"Altro {number}")
        save_source(world.tecnico, source)
    round = opened(world, campaign)
    assert isinstance(issuing.request_issue(world.responsabile, round, issuing.Request.of(round)), Job)
    with unprinted():
        run_all()
    assert fresh(round).edition.order.copies.count() == 6


def test_one_round_to_closure(world):
    round = adopted(world)
    own = obligation(round, "Radio A")
    assert (own.factor, own.allowed_power_w, own.due_on) == (0.64, 640, today() + timedelta(days=term(60)))
    assert (share("Radio A"), share("Radio A", applied=True), state(round)) == (0.64, 1, "adopted")
    with pytest.raises(ValidationError, match="Supera i 640 W"):
        obligations.declare_completion(world.gestore_user, own, day=today(), power_w=641)
    with pytest.raises(PermissionDenied):
        obligations.declare_completion(world.other_gestore_user, own, day=today(), power_w=640)
    comply(world, round, "Radio A", "Radio B")
    assert (share("Radio A", applied=True), state(round)) == (0.64, "completed")
    evaluation = remeasured(world, round, COMPLIANT)
    assert state(round) == "recheck"
    with pytest.raises(PermissionDenied):
        conclude(world, round, evaluation, world.tecnico)
    assert conclude(world, round, evaluation).state == "closed"
    assert share("Radio A") == 0.64
    seen = " ".join(each.text for each in Event.objects.visible_to(world.gestore_user))
    assert "«Radio A»" in seen and "«Radio B»" not in seen and "Campagna di verifica" not in seen


def test_a_second_factor_multiplies_the_power_already_cut(world):
    first = adopted(world)
    comply(world, first, "Radio A", "Radio B")
    second = conclude(world, first, remeasured(world, first, STILL_OVER), world.tecnico).last_round()
    assert (second.number, state(second)) == (2, "opened")
    second = adopt(world, issue(world, second), number="13")
    own = obligation(second, "Radio A")
    assert (own.factor, own.allowed_power_w) == (0.625, 400)
    assert (share("Radio A"), share("Radio A", applied=True)) == (pytest.approx(0.4), 0.64)
    assert "Ordinanza n. 12" in copy_of(second.edition.order)[0]
    assert [each.recheck() for each in Edition.objects.all()] == [[], []]


def test_without_watts_the_factors_of_two_rounds_multiply(world):
    first = adopted(world, powers_w={"Radio A": None, "Radio B": None})
    comply(world, first, "Radio A", "Radio B")
    second = conclude(world, first, remeasured(world, first, STILL_OVER)).last_round()
    adopt(world, issue(world, second))
    assert share("Radio A") == pytest.approx(0.64 * 0.625)


def test_a_gestore_in_default_keeps_its_stricter_limit_and_its_power_is_doubted(world):
    first = adopted(world)
    comply(world, first, "Radio B")
    second = conclude(
        world, first, remeasured(world, first, [("Radio A", 89, 20.0), ("Radio B", 95, 8.0)])
    ).last_round()
    with pytest.raises(ValidationError, match="segnalazioni"):
        issue(world, second)
    second = adopt(world, issue(world, second, reason="Verificato: trasmette ancora a 1000 W."))
    assert [(each.name, each.allowed_power_w) for each in second.edition.obligations.all()] == [("Radio A", 640)]
    assert share("Radio A") == 0.64
    assert "1000 W" not in str(copy_of(second.edition.report, world.other_gestore))
    with pytest.raises(ValidationError, match="Supera i 640 W"):
        obligations.declare_completion(world.gestore_user, obligation(second, "Radio A"), day=today(), power_w=641)
    obligations.declare_completion(world.gestore_user, obligation(second, "Radio A"), day=today(), power_w=640)
    assert obligation(first, "Radio A").completed_on == today()
    assert share("Radio A", applied=True) == 0.64


def test_a_source_running_below_its_allowance_is_rechecked_at_the_allowance(world):
    round = adopted(world)
    obligations.declare_completion(world.gestore_user, obligation(round, "Radio A"), day=today(), power_w=160)
    evaluation = remeasured(world, round, [("Radio A", 89, 11.0), ("Radio B", 95, 0.0)])
    assert evaluation.index == pytest.approx((11 * 2 / 20) ** 2)


def test_a_recheck_cannot_pass_on_missing_evidence(world):
    round = adopted(world)
    evaluation = remeasured(world, round, COMPLIANT[:1])
    with pytest.raises(ConflictError, match="Manca il contributo di «Radio B»"):
        conclude(world, round, evaluation)
    campaign = evaluation.campaign
    delete_point(world.tecnico, campaign.points.get())
    add_point(world, campaign, "Altrove", rows=COMPLIANT)
    with pytest.raises(ConflictError, match="«P1», che non era conforme, non è stato misurato"):
        conclude(world, round, evaluate(world.tecnico, campaign))


def test_closing_with_a_source_switched_off_needs_a_reason(world):
    round = adopted(world)
    campaign = remeasured(world, round, COMPLIANT[:1]).campaign
    source = campaign.sources.get(impianto__name="Radio B")
    source.operation = "off"
    save_source(world.tecnico, source)
    evaluation = evaluate(world.tecnico, campaign)
    with pytest.raises(ValidationError, match="segnalazioni"):
        conclude(world, round, evaluation)
    assert conclude(world, round, evaluation, reason="Trasferita.").state == "closed"


def test_terms_run_from_notification_with_one_reminder_and_one_default(world):
    round = adopt(world, issue(world, opened(world)), term_days=30)
    own, user = obligation(round, "Radio A"), world.gestore_user

    def notices_on(days):
        obligations.watch_terms(today() + timedelta(days=days))
        return Message.objects.filter(address=user.email, subject__contains="termine").count()

    assert notices_on(400) == 0
    obligations.record_notification(world.comune_user, [own], today())
    assert [notices_on(term(30) + days) for days in (-8, -7, 0, 1, 2)] == [0, 1, 1, 2, 2]
    assert obligation(round, "Radio A").defaulted_on == today() + timedelta(days=term(30) + 1)
    assert obligation(round, "Radio B").defaulted_on is None
    extended = obligations.extend_term(world.comune_user, own, today() + timedelta(days=45), "Nota 5")
    assert (extended.defaulted_on, extended.reminded_on) == (None, None)
    assert "apps.risanamenti.tasks.watch_terms" in chores()


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"signed_copy": b"<html>"}, "PDF completo"),
        ({"signed_copy": b"%PDF-1.7 interrotto"}, "PDF completo"),
        ({"number": " "}, "numero"),
        ({"day": -1}, "non può precedere"),
        ({"day": 1}, "futuro"),
        ({"notified_on": -1}, "non può precedere"),
    ],
)
def test_a_bad_adoption_stores_nothing(world, fields, said):
    round = issue(world, opened(world))
    fields = {
        name: today() + timedelta(days=value) if isinstance(value, int) else value for name, value in fields.items()
    }
    with pytest.raises(ValidationError, match=said):
        adopt(world, round, **fields)
    assert not PowerLimit.objects.exists() and state(round) == "issued"


def test_recording_the_order_again_corrects_it(world):
    round = adopt(world, adopted(world), number="21", term_days=30)
    own = obligation(round, "Radio A")
    assert own.due_on == today() + timedelta(days=term(30)) and own.power_limit.reference.startswith("Ordinanza n. 21")
    assert PowerLimit.objects.count() == 2


def test_a_corrected_notification_or_term_is_told_and_keeps_an_extension(world):
    def day(days):
        return today() + timedelta(days=days)

    def told():
        return Message.objects.filter(address=world.gestore_user.email, subject__contains="rettificato").count()

    round = adopted(world)
    own, first, second, extended = obligation(round, "Radio A"), day(0), day(3), day(90)
    obligations.extend_term(world.comune_user, own, extended, "Nota 5")
    obligations.record_notification(world.comune_user, [own], first)
    assert (obligation(round, "Radio A").due_on, told()) == (extended, 0)
    with mock.patch("django.utils.timezone.localdate", return_value=second):
        obligations.record_notification(world.comune_user, list(round.edition.obligations.all()), second)
    assert [obligation(round, name).due_on for name in ("Radio A", "Radio B")] == [extended, day(term(63))]
    assert Event.objects.filter(
        text__startswith=f"Rettificata la data di notifica, che era il {first:%d/%m/%Y}"
    ).exists()
    adopt(world, round, term_days=30)
    assert [obligation(round, name).due_on for name in ("Radio A", "Radio B")] == [extended, day(term(33))]
    assert told() == 2


def test_a_correction_names_the_old_acts_and_replaces_the_limits_once_adopted(world):
    round = adopted(world)
    old, old_bytes = round.edition, round.edition.order.copies.first().read()
    comply(world, round, "Radio A")
    round.campaign.points.get().narrowband.filter(frequency_mhz=95).update(e_vm=8.0)  # 1.16, so α = 0.6896
    evaluate(world.tecnico, round.campaign)
    with pytest.raises(ValidationError, match="che cosa cambia"):
        issue(world, round)
    round = issue(world, round, correction="Errore di trascrizione.")
    text = copy_of(round.edition.order)[0]
    assert f"annulla e sostituisce: {old.order}" in text and "Errore di trascrizione." in text
    assert old.order.copies.first().read() == old_bytes and share("Radio A") == 0.64
    with pytest.raises(ConflictError, match="sostituito"):
        adoption.adopt_order(world.comune_user, old, number="1", day=today(), signed_copy=b"")
    adopt(world, round, number="14")
    assert share("Radio A") == share("Radio A", applied=True) == pytest.approx(0.6896)
    assert obligation(round, "Radio A").completed_on and not obligation(round, "Radio B").completed_on


def test_recheck_reports_a_figure_that_no_longer_follows(world):
    edition = adopted(world).edition
    Obligation.objects.filter(name="Radio A").update(allowed_power_w=700)
    edition.plan_json["cuts"][1]["factor"] = 0.7
    assert len(edition.recheck()) == 2


def test_archiving_frees_the_site_and_takes_a_responsabile_once_issued(world):
    round = issue(world, opened(world))
    with pytest.raises(PermissionDenied):
        cases.archive_case(world.tecnico, round.case, "Impianti trasferiti.")
    cases.archive_case(world.responsabile, round.case, "Impianti trasferiti.")
    with pytest.raises(ConflictError, match="chiuso"):
        adopt(world, round)
    assert cases.open_case(world.tecnico, round.evaluation) != round.case
