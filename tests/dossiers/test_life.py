"""A dossier from its filing to the impianto's last day."""

from datetime import date, time

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Agency, AuditEvent
from apps.catasto.models import Configuration, Receptor, Site
from apps.catasto.services.configurations import record_step
from apps.catasto.services.limits import impose_power_limit
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.documents.models import Message
from apps.dossiers.display.dossiers import term_badge
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Dossier, DraftPlace
from apps.dossiers.panels import waiting_for
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.selectors.version_diff import changes
from apps.dossiers.services import decisions, drafts, review, surroundings
from apps.dossiers.tasks import follow_terms
from apps.forecasts.services.assessments import latest_forecast, request_again
from apps.forecasts.snapshots.question import PlaceRule, Settings
from apps.jobs.runner import run_all
from tests.dossiers.builders import (
    OVER_W,
    activated,
    change_draft,
    complete,
    filed_at,
    fresh,
    issue,
    make_dossier,
    make_draft,
    on,
    spec,
    submit,
    write,
)

pytestmark = pytest.mark.slow

# The terms of a dossier filed on this day end on 4 February, 19 February and 21 March.
DAY = date(2025, 1, 20)


def filed_on(day, world, *args, **options):
    with on(day):
        return make_dossier(world, *args, **{"assess": False, **options})


def state_on(day, dossier, at=time(10)):
    with on(day, at):
        follow_terms()
    return fresh(dossier).state


def set_agency(**values):
    Agency.objects.update_or_create(pk=1, defaults=values)


def test_filing_freezes_proposes_receipts_and_tells_everyone(world):
    told = {user.email for user in (world.tecnico, world.gestore_user, world.comune_user, world.asl_user)}
    assert world.other_gestore_user and world.other_comune_user
    dossier = filed_on(DAY, world, assess=True)
    configuration, version = dossier.configuration, dossier.latest_version()
    assert (configuration.state, configuration.frozen, configuration.total_power_w()) == ("proposed", True, 300)
    assert (dossier.parere_due, dossier.decision_due) == (date(2025, 2, 19), date(2025, 3, 21))
    receipt = version.receipt.copy_for(world.gestore_user).read().decode()
    assert version.receipt.copy_for(world.comune_user) == version.receipt.copies.get()
    for text in ("04/02/2025", "19/02/2025", "21/03/2025", version.attachments.get().sha256):
        assert text in receipt
    assert set(Message.objects.values_list("address", flat=True)) == told | {world.gestore.pec}
    assert [event.action for event in AuditEvent.objects.about(dossier)] == ["Istanza presentata"]
    assert latest_forecast(configuration).e_vm == pytest.approx(9000**0.5 / 20, rel=1e-3)
    assert not Receptor.objects.exists()


def test_terms_are_fixed_at_filing_and_order_the_queue(world):
    first, paused = filed_on(DAY, world), filed_on(date(2025, 1, 10), world, east_m=50)
    set_agency(parere_days=10)
    second = filed_on(date(2025, 1, 25), world, east_m=100)
    closed = filed_on(date(2025, 1, 2), world, east_m=150)
    with on(date(2025, 1, 25)):
        review.take_charge(world.tecnico, first)
        review.request_documents(world.tecnico, paused, "La scheda tecnica.")
        decisions.withdraw(world.gestore_user, closed)
    queue = [(each, each.parere_due) for each in Dossier.objects.by_urgency()]
    with on(date(2025, 2, 5)):
        badges = [str(term_badge(each)) for each, _due in queue[:3]]
    assert badges == ["Parere in ritardo di 1 giorno", "Parere entro 14 giorni", "Silenzio assenso entro 34 giorni"]
    assert queue[:3] == [(second, date(2025, 2, 4)), (first, date(2025, 2, 19)), (paused, None)]


def test_documents_are_asked_once_and_within_the_term(world):
    dossier = filed_on(DAY, world)
    with on(date(2025, 2, 5), time(0, 5)), pytest.raises(ConflictError, match="scaduto il 04/02/2025"):
        review.request_documents(world.tecnico, dossier, "Tardi.")
    with on(date(2025, 2, 4), time(23, 55)):
        review.request_documents(world.tecnico, dossier, "La scheda tecnica.")
        with pytest.raises(InputError, match="Non hai cambiato nulla"):
            submit(dossier.draft)
        submit(dossier.draft, "È già agli atti.", assess=False)
        with pytest.raises(ConflictError, match="una volta sola"):
            review.request_documents(world.tecnico, dossier, "Ancora.")


def test_a_resubmission_is_a_new_version_with_its_differences(world):
    user, dossier = world.gestore_user, filed_on(DAY, world)
    old = dossier.configuration
    with on(date(2025, 1, 30)):
        review.request_documents(world.tecnico, dossier, "Controllare potenza, posizione e piani.")
    assert state_on(date(2025, 2, 23), dossier) == "documents-requested"
    home = dossier.draft.places.get()
    home.floors = 12
    surroundings.save_place(user, home)
    change_draft(user, dossier.draft, radio=spec(user, 200.0).to_json(), ground_altitude_m=250, **filed_at(-5))
    with on(date(2025, 2, 24)):
        dossier = submit(dossier.draft)
    assert (dossier.state, dossier.parere_due, dossier.decision_due) == (
        "resubmitted",
        date(2025, 3, 17),  # The 16th is a Sunday.
        date(2025, 3, 21),
    )
    first, second = dossier.versions.all()
    assert (first.spec.total_power_w, first.places.get().floors) == (300, 11)
    shown = " ".join(changes(first, second))
    for text in ("300", "200", "da «11» a «12»", "spostata di 5,0 m", "da «240» a «250»"):
        assert text in shown
    assert (fresh(old).state, dossier.configuration.state) == ("discarded", "proposed")
    assert Site.objects.get().ground_altitude_m == 250
    assert latest_forecast(dossier.configuration).e_vm == pytest.approx(6000**0.5 / 25, rel=1e-3)
    with on(date(2025, 3, 1)):
        issue(world, dossier)
    assert fresh(dossier).days_taken == 15


def test_consent_is_tacit_from_the_day_after_the_term(world):
    dossier = filed_on(DAY, world)
    assert state_on(date(2025, 3, 21), dossier, time(23, 55)) == "submitted"
    assert state_on(date(2025, 3, 22), dossier, time(0, 5)) == "tacit-consent"
    assert state_on(date(2025, 6, 1), dossier) == "tacit-consent"
    assert dossier.steps.filter(title="Silenzio assenso").count() == 1
    assert (fresh(dossier.configuration).state, fresh(dossier).decided_on) == ("authorised", date(2025, 3, 22))
    with pytest.raises(ValidationError, match="non può precedere l'autorizzazione"):
        decisions.notify_activation(world.gestore_user, dossier, date(2025, 3, 21))


@pytest.mark.parametrize(("pauses", "due"), [(True, None), (False, date(2025, 2, 19))])
def test_the_agencys_pause_does_not_hold_tacit_consent_back(world, pauses, due):
    set_agency(request_pauses_term=pauses)
    dossier = filed_on(DAY, world)
    with on(DAY):
        assert review.request_documents(world.tecnico, dossier, "La scheda tecnica.").parere_due == due
    assert state_on(date(2025, 3, 22), dossier) == "tacit-consent"


def test_consent_is_never_tacit_after_a_negative_parere_a_refusal_or_a_withdrawal(world):
    negative = filed_on(DAY, world, OVER_W, assess=True)
    with on(DAY):
        issue(world, negative)
    refused, withdrawn = filed_on(DAY, world, east_m=50), filed_on(DAY, world, east_m=100)
    with on(date(2025, 3, 21)):
        decisions.refuse(world.comune_user, refused, date(2025, 3, 21), "7/D", "Vincolo paesaggistico.")
        decisions.withdraw(world.gestore_user, withdrawn)
    assert [state_on(date(2026, 1, 1), each) for each in (negative, refused, withdrawn)] == [
        "negative",
        "refused",
        "withdrawn",
    ]
    assert set(Configuration.objects.values_list("state", flat=True)) == {"discarded"}
    with pytest.raises(ConflictError, match="Parere negativo"):
        decisions.authorise(world.comune_user, negative, timezone.localdate(), "1")


def test_a_refusal_counts_by_its_own_day_not_by_when_it_is_recorded(world):
    dossier = filed_on(DAY, world)
    with pytest.raises(ConflictError, match="silenzio assenso"):
        decisions.refuse(world.comune_user, dossier, date(2025, 3, 22), "8/D", "Tardivo.")
    assert state_on(date(2025, 3, 25), dossier) == "tacit-consent"
    decisions.refuse(world.comune_user, dossier, date(2025, 3, 20), "8/D", "Adottato in tempo.")
    assert (fresh(dossier).state, fresh(dossier.configuration).state) == ("refused", "discarded")


def test_only_the_comune_decides_and_only_on_a_favourable_parere(world):
    dossier, today = make_dossier(world), timezone.localdate()
    assert decisions.may_decide(world.tecnico, dossier)  # The comune has no login yet.
    with pytest.raises(ConflictError, match="Presentata"):
        decisions.authorise(world.comune_user, dossier, today, "1")
    issue(world, dossier)
    for user in (world.provincia_user, world.other_comune_user, world.responsabile, world.gestore_user):
        with pytest.raises(PermissionDenied):
            decisions.authorise(user, dossier, today, "1")
    with pytest.raises(ConflictError):
        decisions.notify_activation(world.gestore_user, dossier, today)
    decisions.authorise(world.comune_user, dossier, today, "1")
    with pytest.raises(ConflictError, match="Autorizzata"):
        decisions.authorise(world.comune_user, dossier, today, "1")


def test_the_catasto_follows_a_change_and_the_decommissioning(world):
    user = world.gestore_user
    with on(DAY):
        first = activated(world, make_dossier(world))
    with on(date(2025, 5, 5)):
        draft = drafts.start_from_impianto(user, first.impianto)
        assert (draft.places.count(), draft.attachments.get().kind) == (1, "map")
        change = submit(complete(user, change_draft(user, draft, name="Rinnovato", radio=spec(user, 400.0).to_json())))
        assert (change.kind, change.impianto.name) == ("change", first.name)
        assert latest_forecast(change.configuration).e_vm == pytest.approx(12000**0.5 / 20, rel=1e-3)
        with pytest.raises(InputError, match=f"ancora aperta l'istanza n. {change.reference}"):
            submit(complete(user, drafts.start_from_impianto(user, first.impianto)))
        activated(world, change)
    decisions.decommission(user, first.impianto, date(2025, 9, 1))
    days = (date(2025, 1, 19), DAY, date(2025, 5, 4), date(2025, 5, 5), date(2025, 9, 1))
    powers = [[each.total_power_w() for each in Configuration.objects.on_air(day)] for day in days]
    assert powers == [[], [300], [300], [400], []]
    assert (fresh(first).state, fresh(change).state) == ("superseded", "decommissioned")
    assert fresh(first.impianto).name == "Rinnovato"


def test_a_dossier_closes_when_arpa_records_the_end_in_the_catasto(world):
    dossier, today = activated(world, make_dossier(world)), timezone.localdate()
    record_step(world.tecnico, dossier.configuration, "decommission", today)
    assert state_on(today, dossier) == "decommissioned"


def test_a_withdrawn_dossier_is_filed_again_for_the_same_impianto(world):
    user, first = world.gestore_user, make_dossier(world, assess=False)
    decisions.withdraw(user, first)
    draft = drafts.start_from_impianto(user, first.impianto)
    second = submit(change_draft(user, draft, **filed_at(60)), assess=False)
    assert (second.kind, second.impianto) == ("new", first.impianto)
    assert second.impianto.site.longitude == pytest.approx(float(filed_at(60)["filed_east"]))


def test_places_become_receptors_only_once_accepted(world):
    dossier = make_dossier(world)
    home = dossier.latest_version().places.get()
    review.review_places(world.tecnico, dossier, [home.pk], accept=False)
    run_all()
    assert not latest_forecast(dossier.configuration).inputs.receptors
    assert [review.review_places(world.tecnico, dossier, [home.pk], accept=True) for _click in range(2)] == [1, 0]
    run_all()
    assert (Receptor.objects.get().floors, len(latest_forecast(dossier.configuration).inputs.receptors)) == (11, 1)
    with pytest.raises(InputError, match="tra quelli dell'istanza"):
        review.review_places(world.tecnico, dossier, [home.pk + 1], accept=True)


def test_the_asl_speaks_once_and_the_parere_quotes_it(world):
    dossier = make_dossier(world)
    with pytest.raises(ValidationError, match="Scrivi le osservazioni"):
        review.add_opinion(world.asl_user, dossier, "contrary")
    for _click in range(2):
        review.add_opinion(world.asl_user, dossier, "remarks", "C'è un <b>asilo</b>.")
    assert dossier.opinions.count() == 1
    assert "&lt;b&gt;asilo" in issue(world, dossier).document.copy_for(world.tecnico).read().decode()


def test_each_role_finds_its_work_at_home(world):
    def titles(user):
        return [each.title for each in waiting_for(user) if each.lines]

    dossier = make_dossier(world)
    assert titles(world.tecnico) == ["Istanze in attesa del parere"]
    assert titles(world.asl_user) == ["Istanze senza la valutazione della ASL"]
    issue(world, dossier)
    assert (titles(world.tecnico), titles(world.comune_user)) == ([], ["Istanze da decidere"])
    decisions.authorise(world.comune_user, dossier, timezone.localdate(), "1")
    assert titles(world.gestore_user) == ["Istanze da integrare o da attivare"]
    assert titles(world.other_gestore_user) == titles(world.other_comune_user) == []


def test_pages_make_no_more_queries_for_more_rows(world, login):
    def queries(dossier):
        urls = (reverse("dossiers:list"), dossier.get_absolute_url(), dossier.latest_version().get_absolute_url())
        with CaptureQueriesContext(connection) as made:
            assert [client.get(url).status_code for url in urls] == [200] * 3
        return len(made)

    client, small = login(world.tecnico), make_dossier(world, assess=False)
    before = queries(small)
    draft = make_draft(world, east_m=50)
    rows = "".join(f"Casa {n};45,07{n};7,681;3;scuola\n" for n in range(10, 30))
    surroundings.import_places(world.gestore_user, draft, f"nome;nord;est;piani;tipo\n{rows}".encode(), 6706)
    assert queries(submit(draft, assess=False)) == before


def test_the_technicians_assumptions_stay_on_their_own_place(world):
    """300 W give √9000 / d V/m, and a wall with no windows takes off 6 dB."""
    user, draft = world.gestore_user, make_draft(world)
    for name, east_m in (("Muro cieco", 30), ("Finestre", 40)):
        surroundings.save_place(user, DraftPlace(draft=fresh(draft), name=name, floors=11, **filed_at(east_m)))
    dossier = submit(draft)

    def rows():
        return {row.name: row for row in latest_forecast(fresh(dossier).configuration).results.whole.places}

    def assume_walled():
        settings = Settings(radius_m=320, rules=(PlaceRule(rows()["Muro cieco"].key, windowless=True),))
        request_again(world.tecnico, latest_forecast(dossier.configuration), settings)
        run_all()

    def check():
        assert latest_forecast(fresh(dossier).configuration).inputs.settings.radius_m == 320
        assert rows()["Muro cieco"].worst.e_vm == pytest.approx(9000**0.5 / 30 * 10**-0.3, rel=1e-3)
        assert rows()["Finestre"].worst.e_vm == pytest.approx(9000**0.5 / 40, rel=1e-3)

    assume_walled()
    first = dossier.latest_version().places.get(name__startswith="Casa")
    review.review_places(world.tecnico, dossier, [first.pk], accept=False)
    run_all()
    check()
    review.request_documents(world.tecnico, dossier, "Confermare i luoghi.")
    submit(fresh(dossier).draft, "Confermati.")
    check()


def test_a_change_to_a_limited_impianto_names_the_limit(world, login):
    user, first = world.gestore_user, make_dossier(world)
    write(world, first, further_prescriptions="Non oltre 300 W di notte.")
    activated(world, first)
    today = timezone.localdate()
    impose_power_limit(world.tecnico, first.configuration, factor=0.25, reference="Ordinanza 7", day=today)
    draft = complete(user, drafts.start_from_impianto(user, first.impianto))
    pages = [login(user).get(reverse("dossiers:draft-radio", args=[draft.pk]))]
    change = submit(draft)
    pages += [
        login(world.responsabile).get(reverse(f"dossiers:{name}", args=[change.pk])) for name in ("parere", "issue")
    ]
    pages.append(login(world.comune_user).get(change.get_absolute_url()))
    assert all("Ordinanza 7." in page.text and "Non oltre 300 W di notte." in page.text for page in pages)
    assert any("non superiore a 75 W" in warning for warning in change.latest_version().warnings)
    assert any("Ordinanza 7" in each for each in working_parere(change).prescriptions)
    assert "da riesaminare" not in login(world.tecnico).get("/").text

    assert "Ordinanza 7. Potenza totale" in activated(world, change).steps.order_by("pk").last().note


@pytest.mark.parametrize("altitude_m", [None, 300])
def test_a_draft_does_not_reveal_a_competitors_plan(world, altitude_m):
    probe = make_draft(world, user=world.other_gestore_user, east_m=3, comune=world.other_comune)
    alone = check_draft(probe)
    plan = make_dossier(world, ground_altitude_m=altitude_m, assess=False)
    assert check_draft(probe) == alone
    with pytest.raises(InputError, match="colloca questo punto nel comune"):
        submit(probe)

    moved = plan.draft
    moved.ground_altitude_m = 250
    alone = check_draft(moved)
    joined = submit(change_draft(world.other_gestore_user, probe, comune=world.comune), assess=False)
    assert joined.impianto.site == plan.impianto.site
    assert check_draft(moved) == alone


def test_a_gestore_that_joins_a_site_does_not_learn_the_name_of_the_other_impianto(world):
    site = make_dossier(world, assess=False).impianto.site
    Site.objects.filter(pk=site.pk).update(name=site.impianti.get().name, ground_altitude_m=None)
    joined = make_dossier(world, user=world.other_gestore_user, east_m=3, assess=False)
    assert (joined.impianto.site, fresh(site).name) == (site, "Via di Prova 1")
    assert any("prende quella dichiarata, 240 m" in warning for warning in joined.latest_version().warnings)
