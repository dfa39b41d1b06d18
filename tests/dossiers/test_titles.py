"""What gives a title and what does not. Antennas are isotropic and a home is 20 m away: P watts are P / 3000."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest import approx

from apps.catasto.models import BuildingSet, Configuration
from apps.common.errors import ConflictError
from apps.documents.models import Message
from apps.dossiers.display import parere_summary
from apps.dossiers.display.forecast_as_read import ForecastAsRead
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Dossier, Draft, ParereDraft
from apps.dossiers.pdf.parere import parere_act
from apps.dossiers.services import decisions, drafts, filing, review
from apps.dossiers.services.overrulings import doubts_of, overrule
from apps.dossiers.tasks import follow_terms
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services.assessments import latest_forecast
from apps.jobs.runner import run_all
from tests.dossiers.builders import change_draft, filed_at, fresh, issue, make_dossier, map_pdf, on, spec, write
from tests.dossiers.test_notices import changed, light, reasons
from tests.forecasts.builders import make_building
from tests.forecasts.test_shares import station
from tests.pdfs import unprinted

DAY = date(2026, 6, 1)


@pytest.fixture(autouse=True)
def today():
    with on(DAY), unprinted():
        yield


@pytest.fixture
def holder(world):
    """300 W on air. Its share is 1350 W, and the other operator's 1650 W."""
    make_building(world, 20, -5, 32, 5)
    for gestore, percent in ((world.gestore, 45), (world.other_gestore, 55)):
        SpectrumShare.objects.create(gestore=gestore, valid_from=date(2024, 4, 29), percent=percent, source="Tabella")
    return station(world, 300, authorised_on=date(2025, 1, 1), antenna={"model": "Stilo", "size_m": 0.5, "label": "A"})


def newcomer(world, power_w):
    return make_dossier(world, power_w, user=world.other_gestore_user, service="mobile")


def forecast_again(world, dossier):
    review.reassess(world.tecnico, dossier)
    run_all()
    return latest_forecast(dossier.configuration)


@pytest.mark.slow
def test_an_increase_yields_to_a_newcomer_who_goes_on_air_only_after_the_holder_is_back(world, holder):
    """2000 W and 1500 W are 1.167; with the holder back at 45 %, 0.95."""
    days = {"starts_on": DAY - timedelta(9), "ends_on": DAY + timedelta(90)}
    ShareIncrease.objects.create(gestore=world.gestore, site=world.site, percent=70, reason="Fiera", **days)
    decisions.notify_activation(world.gestore_user, changed(world, holder.impianto, 2000, "incremento"), DAY)
    dossier = newcomer(world, 1500)
    working = working_parere(dossier)
    forecast = working.forecast
    assert (forecast.results.assessment.index, forecast.results.before_yielding.index) == approx(
        (0.95, 1.167), abs=3e-3
    )
    assert working.outcome == "prescriptions" and "solo dopo che l'operatore" in " ".join(working.prescriptions)
    assert "l'indice è 1,167" in verdict_of(forecast).findings[-1]
    assert "1,167" not in " ".join(ForecastAsRead(forecast, for_applicant=True).verdict.findings)
    assert (changes_since(forecast), forecast.recheck()) == ([], [])

    told = Message.objects.filter(address=world.gestore_user.email, subject__startswith="Incremento temporaneo")
    issue(world, dossier)
    assert not told.exists()
    decisions.authorise(world.comune_user, dossier, DAY, "1")
    assert world.other_gestore.name not in told.get().text
    assert forecast_again(world, dossier).outcome != "over"
    with pytest.raises(ConflictError, match="non risulta ancora rientrato"):
        decisions.notify_activation(world.other_gestore_user, dossier, DAY)
    decisions.notify_activation(world.gestore_user, changed(world, holder.impianto, 1340, "variazione"), DAY)
    assert decisions.notify_activation(world.other_gestore_user, dossier, DAY).state == "active"


def test_what_was_authorised_before_an_increase_does_not_yield(world, holder):
    Configuration.objects.get(pk=holder.pk).antennas.get().carriers.update(power_w=2000)
    ShareIncrease.objects.create(gestore=world.gestore, site=world.site, percent=70, starts_on=DAY, ends_on=DAY)
    assert working_parere(newcomer(world, 1500)).forecast.results.assessment.index == approx(1.167, abs=3e-3)


@pytest.mark.slow
def test_a_notice_over_its_share_reserves_no_room_and_counts_once_on_air(world, holder, login):
    notice = changed(world, holder.impianto, 2900, "incremento")
    assert "non dà titolo" in login(world.gestore_user).get(notice.get_absolute_url()).text
    dossier = newcomer(world, 300)
    forecast = latest_forecast(dossier.configuration)
    assert forecast.results.assessment.index == approx(600 / 3000, abs=1e-3)
    assert any("non ha titolo" in each for each in verdict_of(forecast).warnings)

    decisions.notify_activation(world.gestore_user, notice, DAY)
    assert "non poteva essere attivata" in notice.steps.last().note
    forecast_again(world, notice)
    assert "ne vieta" in parere_summary.duties(working_parere(fresh(notice)))["Comune"]
    issue(world, notice, conflict_seen=True)
    forecast = forecast_again(world, dossier)
    assert forecast.results.assessment.index == approx(3200 / 3000, abs=1e-3)
    assert any("è sommato perché risulta in esercizio" in each for each in verdict_of(forecast).warnings)


def test_a_lawful_notice_holds_its_room_until_a_negative_parere(world, holder):
    notice, dossier = changed(world, holder.impianto, 1200, "incremento"), newcomer(world, 300)
    assert latest_forecast(dossier.configuration).results.assessment.index == approx(0.5, abs=1e-3)
    forecast_again(world, notice)
    write(world, notice, stance=ParereDraft.Stance.NEGATIVE, assessment="Le antenne sono altre.")
    issue(world, notice)
    assert forecast_again(world, dossier).results.assessment.index == approx(0.2, abs=1e-3)
    assert fresh(notice).badge.text == "Parere negativo" and notice in Dossier.objects.waiting_for("comune")


def test_a_filing_of_the_wrong_kind_gets_nothing_by_silence_and_a_favourable_parere_needs_a_reason(world):
    dossier = make_dossier(world, 21, procedure="scia-20w")
    with on(DAY + timedelta(40)):
        follow_terms()
        assert fresh(dossier).state == "submitted"
        with pytest.raises(ConflictError, match="condizioni del procedimento"):
            decisions.notify_activation(world.gestore_user, dossier, DAY + timedelta(40))
        working = working_parere(fresh(dossier))
        assert working.outcome == "negative" and not working.obstacles
        assert "Serve un'altra pratica: Istanza di autorizzazione" in parere_summary.grounds(working)
        write(world, dossier, stance=ParereDraft.Stance.FAVOURABLE)
        assert "condizioni del procedimento" in working_parere(fresh(dossier)).obstacles[0]

        overrule(world.tecnico, dossier, "Al connettore sono 20 W.", doubts_of(dossier).mark)
        page = parere_act(working_parere(fresh(dossier))).content.context
        assert "ha motivato" in page["grounds"] and "21 W" in page["findings"][0]
        assert "Al connettore" in page["findings"][1]
        assert issue(world, dossier).outcome == "favourable"
        follow_terms()
        assert fresh(dossier).state == "effective"


def test_the_gestores_copy_gives_the_reason_first_and_calls_its_figure_partial(world):
    station(world, 3300, state="authorised")
    verdict = ForecastAsRead(working_parere(newcomer(world, 300)).forecast, for_applicant=True).verdict
    reason, figure = verdict.findings
    assert "superamento" in reason and "anche senza l'impianto richiedente" in reason
    assert figure.startswith("Dato parziale") and "4,75 V/m" in figure and not verdict.reservations


def test_the_files_of_a_refused_form_are_chosen_again_or_given_up(world, login):
    client, url = login(world.tecnico), reverse("dossiers:enter")
    cover = {"procedure": "istanza", "gestore": world.gestore.pk, "filed_on": "2026-05-20", "protocol": "1"}
    files = [SimpleUploadedFile(name, map_pdf()) for name in ("a.pdf", "b.pdf")]
    page = client.post(url, {**cover, "received_on": "2026-05-19", "attachments": files}).text
    assert "vanno scelti di nuovo" in page and 'name="attachments-lost" value="«a.pdf», «b.pdf»"' in page
    again = {**cover, "received_on": "2026-05-21", "attachments-lost": "«a.pdf», «b.pdf»"}
    assert "Mancano i file" in client.post(url, again).text and not Draft.objects.exists()
    assert client.post(url, {**again, "attachments-given-up": "on"}).status_code == 302
    client.post(url, {**again, "attachments": [SimpleUploadedFile("a.pdf", map_pdf())]})
    assert Draft.objects.get().attachments.count() == 1


def days_on_air(first, count):
    return [day for n in range(count) if Configuration.objects.on_air(day := first + timedelta(n)).exists()]


def typed_late(world, procedure, filed_on, **period):
    values = {"name": "Festa", "service": "mobile", "comune": world.comune, "address": "Via 1", **filed_at(), **period}
    draft = Draft(gestore=world.gestore, procedure=procedure, radio=spec(world.gestore_user, 5).to_json(), **values)
    draft = drafts.save_draft(world.tecnico, draft)
    return filing.submit(world.tecnico, draft, draft.version, filed_on=filed_on)


@pytest.mark.parametrize("looked_at", [(9, 10, 15), (20,)])
def test_a_brief_impianto_is_on_air_from_its_first_day_to_its_last(world, looked_at):
    period = [date(2026, 6, day) for day in range(10, 15)]
    dossier = light(world, 5, "temporaneo-7-giorni", assess=False, starts_on=period[0], ends_on=period[-1])
    for day in looked_at:
        with on(date(2026, 6, day)):
            follow_terms()
        assert fresh(dossier).state == {9: "effective", 10: "active"}.get(day, "decommissioned")
    assert days_on_air(DAY, 20) == period


def test_a_brief_impianto_typed_late_was_on_air_on_its_own_days(world):
    period = [date(2026, 5, day) for day in (4, 5, 6)]
    typed_late(world, "temporaneo-7-giorni", period[1], starts_on=period[0], ends_on=period[-1])
    assert days_on_air(date(2026, 5, 1), 10) == period


def test_a_temporary_impianto_typed_after_its_end_takes_its_real_activation(world):
    period = [date(2026, 4, day) for day in (10, 11, 12)]
    dossier = typed_late(world, "temporaneo", date(2026, 3, 2), starts_on=period[0], ends_on=period[-1])
    with pytest.raises(ValidationError, match="12/04/2026"):
        decisions.notify_activation(world.tecnico, dossier, date(2026, 4, 13))
    assert decisions.notify_activation(world.tecnico, dossier, period[0], period[1]).state == "decommissioned"
    assert days_on_air(date(2026, 4, 8), 8) == period


def test_the_agency_enters_the_pec_that_answers_for_a_dossier_filed_online(world, login):
    dossier = review.request_documents(world.tecnico, make_dossier(world, assess=False), "La scheda.")
    assert dossier.draft.get_absolute_url() in login(world.tecnico).get(dossier.get_absolute_url()).text
    draft = fresh(dossier.draft)
    answered = filing.submit(world.tecnico, draft, draft.version, "Scheda allegata.", received_on=DAY, protocol="9")
    assert answered.state == "resubmitted" and answered.latest_version().transcribed


def test_an_answer_on_which_the_gestore_works_is_private_again(world):
    dossier = review.request_documents(world.tecnico, make_dossier(world, assess=False), "La scheda.")
    change_draft(world.gestore_user, dossier.draft, address="Via Nuova 2")
    assert not Draft.objects.visible_to(world.tecnico).exists()


@pytest.mark.parametrize(("margin_deg", "is_cleared"), [(0.0001, False), (0.001, True)])
def test_buildings_clear_a_notice_only_if_their_map_covers_where_its_field_matters(world, margin_deg, is_cleared):
    """100 W are above a quarter of the index within 7.3 m; with another source, above a hundredth within 37 m."""
    make_building(world, 200, -5, 210, 5)
    site = station(world, 1).impianto.site
    BuildingSet.objects.update(
        south=site.latitude - margin_deg,
        north=site.latitude + margin_deg,
        west=site.longitude - margin_deg,
        east=site.longitude + 0.01,
    )
    assert ("non sono noti gli edifici" not in reasons(light(world, 100, "temporaneo-7-giorni"))) == is_cleared
