"""What a parere may say, and what follows from it. The home is 20 m from the antenna, and its value is 15 V/m."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, Source
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import set_broadband
from apps.campaigns.services.sources import save_source
from apps.common.errors import ConflictError, StaleRecordError
from apps.documents.models import Document, Message
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.services import decisions, pareri, review
from apps.forecasts.services.assessments import request_assessment
from apps.forecasts.services.variants import withdraw_prescription
from apps.forecasts.snapshots.question import Scope, Settings
from apps.jobs.runner import run_all
from tests.dossiers.builders import (
    MEASURE_W,
    OVER_W,
    fresh,
    issue,
    make_dossier,
    on,
    prescribe_change,
    write,
)
from tests.forecasts.builders import degrees, make_configuration, make_receptor, make_site
from tests.world import make_impianto


def text_of(parere, user):
    return parere.document.copy_for(user).read().decode()


def obstacles(dossier):
    return " ".join(working_parere(fresh(dossier)).obstacles)


def reassess(world, dossier):
    review.reassess(world.tecnico, dossier)
    run_all()


def catasto_w(dossier):
    return fresh(dossier).configuration.total_power_w()


def test_a_compliant_forecast_gives_a_favourable_parere_sent_to_comune_and_gestore(world):
    dossier = make_dossier(world)
    working = working_parere(dossier)
    with pytest.raises(PermissionDenied):
        pareri.issue_parere(world.tecnico, dossier, working.draft.version, working.decisive.pk)
    parere = issue(world, dossier)
    assert (parere.outcome, parere.prescriptions, fresh(dossier).state) == ("favourable", [], "favourable")
    assert "4,75 V/m" in text_of(parere, world.comune_user)  # √9000 / 20 = 4.743, rounded up
    assert "non somma misure del campo di fondo" in text_of(parere, world.gestore_user)
    sent = {each.address: each.copy.gestore for each in Message.objects.of(parere.document)}
    assert sent == {world.comune.pec: None, world.gestore.pec: world.gestore}
    with pytest.raises(ConflictError, match="già stato emesso"):
        issue(world, dossier)
    assert Document.objects.filter(kind="parere").count() == 1


def test_compulsory_measurement_and_gaps_are_said_whatever_the_technician_writes(world):
    make_impianto(make_site(world, 0, 100), world.other_gestore, "Ponte senza dati")
    dossier = make_dossier(world, MEASURE_W)
    write(world, dossier, premise="Breve.", assessment="Tutto <i>bene</i> {{ 7|add:7 }}.", conclusion="Fine.")
    parere = issue(world, dossier)
    assert parere.outcome == "prescriptions" and "misure del campo" in parere.prescriptions[0]
    for user in (world.comune_user, world.gestore_user):
        for text in ("il campo va misurato", "Ponte senza dati", "Tutto &lt;i&gt;bene&lt;/i&gt; {{ 7|add:7 }}."):
            assert text in text_of(parere, user)


def test_the_gestore_s_copy_has_no_radio_data_of_a_competitor(world):
    other = {"gestore": world.other_gestore, "name": "Vicino", "antenna": {"model": "Modello Zeta", "height_m": 43.21}}
    make_configuration(world, make_site(world, 0, 150), power_w=777.25, frequency_mhz=1234.5, **other)
    parere = issue(world, make_dossier(world))
    whole, own = text_of(parere, world.comune_user), text_of(parere, world.gestore_user)
    secrets = ("777.25", "1234.5", "43.21", "Modello Zeta")
    assert all(each in whole for each in secrets[:3]) and "Vicino" in own
    assert not [each for each in secrets if each in own or each.replace(".", ",") in own]


def test_an_exceedance_is_favourable_only_with_a_prescription_that_the_catasto_then_holds(world):
    dossier = make_dossier(world, OVER_W)
    assert working_parere(dossier).outcome == "negative"
    write(world, dossier, stance="favourable", further_prescriptions="Ridurre un po' la potenza.")
    with pytest.raises(ConflictError, match="È previsto un superamento"):
        issue(world, dossier)
    prescribe_change(world, dossier, power_factor=0.5)  # √75000 / 20 = 13.7 V/m
    assert "rileggilo" in obstacles(dossier)
    write(world, dossier, further_prescriptions="")
    assert catasto_w(dossier) == 5000
    parere = issue(world, dossier)
    assert parere.outcome == "prescriptions" and "2500 W" in parere.prescriptions[0]
    decisions.authorise(world.comune_user, dossier, timezone.localdate(), "3")
    decisions.notify_activation(world.gestore_user, dossier, timezone.localdate())
    assert (catasto_w(dossier), dossier.latest_version().spec.total_power_w) == (2500, 5000)


def test_a_negative_parere_on_a_compliant_forecast_needs_its_reasons(world):
    dossier = make_dossier(world)
    write(world, dossier, stance="negative")
    assert "motivalo" in obstacles(dossier)
    write(world, dossier, assessment="I dati dichiarati non sono attendibili.")
    assert issue(world, dossier).outcome == "negative"


def test_no_parere_rests_on_a_stale_forecast_or_on_text_that_its_signer_has_not_read(world):
    dossier = make_dossier(world)
    seen = working_parere(dossier)
    write(world, dossier, conclusion="Cambiata.")
    with pytest.raises(StaleRecordError):
        pareri.issue_parere(world.responsabile, dossier, seen.draft.version, seen.decisive.pk)
    seen.draft.premise = "Di un collega in ritardo."
    with pytest.raises(StaleRecordError, match="Cambiata"):
        pareri.save_parere(world.responsabile, seen.draft, seen.decisive.pk)
    make_receptor(world, 0, 5)  # √9000 / 5 = 19 V/m
    with pytest.raises(ConflictError, match="non è più attuale"):
        issue(world, dossier)
    review.reassess(world.tecnico, dossier)
    assert "in corso il calcolo" in obstacles(dossier)
    run_all()
    with pytest.raises(ConflictError, match="la previsione è cambiata"):
        pareri.issue_parere(world.responsabile, dossier, 2, seen.decisive.pk)
    assert working_parere(fresh(dossier)).outcome == "negative"


def test_text_left_as_drafted_follows_the_forecast(world, login):
    dossier, client = make_dossier(world, OVER_W), login(world.tecnico)
    url = reverse("dossiers:parere", args=[dossier.pk])
    form = client.get(url).context["form"]
    typed = {field.name: str(field.value()).replace("\n", "\r\n") for field in form}
    assert client.post(url, typed).status_code == 302
    prescribe_change(world, dossier, power_factor=0.5)
    working = working_parere(fresh(dossier))
    assert working.obstacles == [] and "parere favorevole" in working.texts["conclusion"]


def test_only_a_technicians_later_save_takes_the_parere_back_from_the_responsabile(world, login):
    dossier = make_dossier(world)
    url = write(world, dossier, ready=True).get_absolute_url()
    for user, stays in ((world.responsabile, True), (world.tecnico, False)):
        client = login(user)
        typed = {field.name: field.value() for field in client.get(url).context["form"]}
        page = client.post(url, {**typed, "further_prescriptions": user.username, "do": "save"}, follow=True).text
        assert (fresh(dossier).parere_draft.ready, "tolto dai pareri da emettere" not in page) == (stays, stays)


def test_the_text_is_not_offered_on_a_page_that_is_about_to_reload(world, login):
    dossier, client = make_dossier(world), login(world.tecnico)
    url = reverse("dossiers:parere", args=[dossier.pk])
    typed = {field.name: field.value() for field in client.get(url).context["form"]}
    review.reassess(world.responsabile, dossier)
    assert "<textarea" not in client.get(url).text
    client.post(url, {**typed, "further_prescriptions": "Una.\r\n\r\nDue."})
    assert working_parere(fresh(dossier)).prescriptions == ["Una.", "Due."]


def test_two_dossiers_that_fail_together_cannot_both_pass(world, login):
    # Each gives the home between them 12.2 V/m; together 17.3.
    Agency(pk=1, order_of_filing=False).save()
    first = make_dossier(world, MEASURE_W)
    second = make_dossier(world, MEASURE_W, user=world.other_gestore_user, east_m=40)
    assert "Nuova istanza" in obstacles(first)
    reassess(world, first)
    for one, other in ((first, second), (second, first)):
        page = login(world.tecnico).get(reverse("dossiers:parere", args=[one.pk])).text
        assert "Conflitto con altre istanze" in page and other.get_absolute_url() in page
        request_assessment(world.tecnico, one.configuration, settings=Settings(scope=Scope.AUTHORISED))
    run_all()
    with pytest.raises(ConflictError, match="conferma di averlo esaminato"):
        issue(world, first)
    assert "Nuovo di Beta" in text_of(issue(world, first, conflict_seen=True), world.comune_user)
    with pytest.raises(ConflictError, match="ha già un parere favorevole"):
        issue(world, second, conflict_seen=True)
    prescribe_change(world, second, power_factor=0.4)  # √(30 · 2800) / 20 = 14.5 V/m
    assert issue(world, second).outcome == "prescriptions"


def test_an_approved_neighbour_that_is_harmless_does_not_block(world):
    harmless = make_dossier(world, 10.0, east_m=-100)
    issue(world, harmless)
    one = make_dossier(world, MEASURE_W)
    make_dossier(world, MEASURE_W, user=world.other_gestore_user, east_m=40)
    request_assessment(world.tecnico, one.configuration, settings=Settings(scope=Scope.AUTHORISED, background=False))
    run_all()
    assert working_parere(one).needs_acknowledgement and obstacles(one) == ""


def test_a_measurement_prevails_only_if_it_measured_what_exceeds(world):
    dossier = make_dossier(world, OVER_W)
    campaign = create_campaign(world.tecnico, Campaign(site=dossier.impianto.site, day=timezone.localdate()))

    def measured(floor_height_m):
        name = f"A {floor_height_m} m"
        point = point_at(*degrees(20, 0), campaign=campaign, name=name, place="dwelling", floor_height_m=floor_height_m)
        set_broadband(world.tecnico, save_point(world.tecnico, point), {1.5: 3.0})

    def judged():
        evaluate(world.tecnico, fresh(campaign))
        reassess(world, dossier)
        write(world, dossier, stance="favourable", campaign=campaign)
        return obstacles(dossier)

    measured(0)
    found = judged()
    assert "non è tra le sorgenti misurate" in found and "Manca un punto di misura" in found
    measured(30)
    source = save_source(world.tecnico, Source(campaign=campaign, impianto=dossier.impianto, full_power_w=1000))
    found = judged()
    assert "alla potenza valutata, 5000" in found and "Manca un punto" not in found
    source.full_power_w = OVER_W
    save_source(world.tecnico, source)
    assert judged() == ""
    parere = issue(world, dossier)
    assert parere.outcome != "negative" and "prevalgono sulla previsione" in text_of(parere, world.gestore_user)
    assert "Le misure prevalgono sulla previsione." in text_of(parere, world.tecnico)


def test_a_correction_names_the_old_parere_and_restores_the_catasto(world):
    dossier = make_dossier(world)
    variant = prescribe_change(world, dossier, power_factor=0.5)
    first = issue(world, dossier)
    assert catasto_w(dossier) == 150
    pareri.start_correction(world.tecnico, dossier, "La riduzione non era necessaria.")
    withdraw_prescription(world.tecnico, variant.base)
    second = issue(world, dossier)
    assert (second.document.replaces, second.outcome, catasto_w(dossier)) == (first.document, "favourable", 300)
    for text in (first.document.reference, "La riduzione non era necessaria."):
        assert text in text_of(second, world.gestore_user)


def test_a_negative_parere_can_be_corrected_but_silence_never_consents(world):
    dossier = make_dossier(world, OVER_W)
    issue(world, dossier)
    pareri.start_correction(world.tecnico, dossier, "Ripensamento.")
    pareri.drop_correction(world.tecnico, dossier)
    assert fresh(dossier.configuration).state == "discarded"
    pareri.start_correction(world.tecnico, dossier, "Basta una prescrizione.")
    prescribe_change(world, dossier, power_factor=0.5)
    issue(world, dossier)
    dossier = fresh(dossier)
    assert (dossier.state, dossier.configuration.state, dossier.decision_due) == ("prescriptions", "proposed", None)


def test_a_late_parere_informs_the_comune_and_changes_nothing(world):
    with on(date(2025, 1, 20)):
        dossier = make_dossier(world, OVER_W)
        variant = prescribe_change(world, dossier, power_factor=0.5)
    with on(date(2025, 3, 22)):
        with pytest.raises(ConflictError, match="non può più cambiare la configurazione"):
            issue(world, dossier)
        withdraw_prescription(world.tecnico, variant.base)
        assert issue(world, dossier).outcome == "negative"
    dossier = fresh(dossier)
    assert (dossier.state, dossier.days_taken, catasto_w(dossier)) == ("tacit-consent", 61, 5000)


def test_while_documents_are_awaited_the_parere_can_only_be_negative(world):
    dossier = make_dossier(world)
    ready = write(world, dossier, ready=True)
    review.request_documents(world.tecnico, dossier, "La scheda tecnica.")
    assert not fresh(ready).ready
    assert "solo negativo" in obstacles(dossier)
    write(world, dossier, stance="negative", assessment="Le integrazioni non sono mai arrivate.")
    issue(world, dossier)
    assert not fresh(dossier).draft.is_open
