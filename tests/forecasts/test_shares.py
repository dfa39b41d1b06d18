"""The limite assentibile. Antennas are isotropic and a home is 20 m away, so P watts give an index of P / 3000.

At 25 % the share is then 750 W, which give √(30 · 750) / 20 = 7.5 V/m.
"""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from pytest import approx

from apps.accounts.models import Agency
from apps.catasto.models import Configuration, Impianto
from apps.common.errors import ConflictError
from apps.documents.rules.attachment import printed_text
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.selectors.parere_decision import ParereDecision
from apps.dossiers.selectors.triage import reasons_to_examine
from apps.dossiers.services import review
from apps.dossiers.services.drafts import precheck_draft
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services.spectrum_shares import save_increase, save_share
from apps.forecasts.snapshots.question import Scope, Settings
from apps.jobs.runner import run_all
from tests.dossiers.builders import fresh, issue, make_dossier, make_draft, prescribe_change, write
from tests.forecasts.builders import assessed, make_building, make_configuration
from tests.submitting import address, submit

SINCE = date(2024, 4, 29)


@pytest.fixture
def shares(world):
    make_building(world, 20, -5, 32, 5)
    for gestore, percent in ((world.gestore, 25), (world.other_gestore, 30)):
        SpectrumShare.objects.create(gestore=gestore, valid_from=SINCE, percent=percent, source="Tabella")


def station(world, power_w, service="mobile", authorised_on=None, **options):
    made = make_configuration(world, power_w=power_w, **options)
    Impianto.objects.filter(pk=made.impianto_id).update(service=service)
    Configuration.objects.filter(pk=made.pk).update(authorised_on=authorised_on)
    return fresh(made)


def increase(world, **fields):
    today = timezone.localdate()
    values = {"percent": 60, "starts_on": today - timedelta(10), "ends_on": today + timedelta(30), "reason": "Fiera"}
    return ShareIncrease(gestore=world.gestore, site=world.site, **values | fields)


def test_there_is_no_default_and_none_before_the_15_vm_regime(world):
    make_building(world, 20, -5, 32, 5)
    proposal = station(world, 1500, state="proposed")
    forecast = assessed(world, proposal)
    assert verdict_of(forecast).allotments == [] and float(verdict_of(forecast).allowed.power_w) == approx(
        3000, rel=5e-3
    )
    SpectrumShare.objects.create(gestore=world.gestore, valid_from=date(2020, 1, 1), percent=25, source="Tabella")
    assert "quote" in " ".join(changes_since(forecast))
    assert assessed(world, proposal, day=date(2024, 1, 10)).inputs.allotments == ()


def test_each_operator_has_its_share_its_use_and_its_highest_power(world, shares, api, login):
    station(world, 450, gestore=world.other_gestore)
    station(world, 100, service="radio")
    forecast = assessed(world, station(world, 300, state="proposed"))
    verdict = api(world.tecnico).get(f"/api/v1/forecasts/{forecast.pk}/").json()["verdict"]
    own, other = ([each[name] for name in ("share", "used", "max_power_factor")] for each in verdict["operator_shares"])
    assert (own, other) == (approx([0.25, 0.4, 2.5], rel=5e-3), approx([0.3, 0.5, 2], rel=5e-3))
    assert [verdict[name] for name in ("headroom", "max_power_w")] == approx([0.15, 750], rel=5e-3)
    assert verdict["max_power_w"] <= 750 and forecast.recheck() == []
    page = login(world.tecnico).get(forecast.get_absolute_url()).text
    assert "7,50" in page and "Entro la quota" in page and "È il limite assentibile" in page


@pytest.mark.parametrize("state", ["active", "authorised", "proposed"])
def test_the_share_is_not_escaped_by_a_second_impianto_another_service_or_a_narrower_scope(world, shares, state):
    station(world, 600, state=state)
    proposal = station(world, 300, service="other", state="proposed")
    forecast = assessed(world, proposal, settings=Settings(scope=Scope.AUTHORISED))
    assert forecast.over_share and verdict_of(forecast).headline == "Oltre il limite assentibile"
    assert verdict_of(forecast).own_allotment.use.factor == approx(150 / 300, rel=5e-3)


def test_a_binding_share_allows_a_favourable_parere_only_within_it(world, shares):
    station(world, 300, gestore=world.other_gestore)
    dossier = make_dossier(world, 1500.0, service="mobile")
    working = working_parere(dossier)
    assert working.outcome == "negative" and working.obstacles == []
    assert any("la superano" in text for text in reasons_to_examine(dossier, working.forecast))
    write(world, dossier, stance="favourable")
    with pytest.raises(ConflictError, match="supera il limite assentibile"):
        issue(world, dossier)
    prescribe_change(world, dossier, power_factor=0.6)
    assert "supera il limite assentibile" in " ".join(working_parere(fresh(dossier)).obstacles)
    prescribe_change(world, dossier, power_factor=0.49)
    write(world, dossier, stance="")
    document = issue(world, dossier).document
    whole, own = (printed_text(document.copy_for(e).read().decode()) for e in (world.comune_user, world.gestore_user))
    assert "supererebbe la quota del suo gestore" in own and "cioè 7,50 V/m" in own
    assert f"{world.other_gestore} 30 %" in whole and "30 %" not in own


def test_neither_an_earlier_forecast_nor_a_measurement_gets_round_a_share(world, monkeypatch):
    dossier = make_dossier(world, 5000.0, service="mobile")
    monkeypatch.setattr(ParereDecision, "measurement", "one that prevails")
    assert ParereDecision(dossier, dossier.parere_draft, working_parere(dossier).forecast).suggested == "favourable"
    SpectrumShare.objects.create(gestore=world.gestore, valid_from=SINCE, percent=25, source="Tabella")
    assert "non è più attuale" in " ".join(working_parere(dossier).obstacles)
    review.reassess(world.tecnico, dossier)
    run_all()
    working = working_parere(fresh(dossier))
    working.draft.stance = "favourable"
    assert working.suggested == "negative" and "supera il limite assentibile" in " ".join(working.obstacles)


def test_a_share_that_only_informs_changes_no_outcome(world, shares):
    agency = Agency.current()
    agency.shares_bind = False
    agency.save()
    working = working_parere(make_dossier(world, 1500.0, service="mobile"))
    verdict = verdict_of(working.forecast)
    assert working.outcome == "prescriptions" and "solo informativa" in verdict.findings[-1]
    assert float(verdict.allowed.power_w) == approx(3000, rel=5e-3) and "solo informativo: 49," in verdict.allowed_text


def test_a_mobile_operator_with_no_share_gets_no_favourable_parere_until_that_is_on_record(world, shares):
    SpectrumShare.objects.filter(gestore=world.gestore).delete()
    dossier = make_dossier(world, service="mobile")
    assert "non ha una quota" in " ".join(working_parere(dossier).obstacles)
    save_share(world.responsabile, SpectrumShare(gestore=world.gestore, valid_from=SINCE, source="Rete ferroviaria"))
    review.reassess(world.tecnico, dossier)
    run_all()
    assert working_parere(fresh(dossier)).obstacles == []


def test_a_precheck_offers_no_more_than_the_share(world, shares):
    verdict = verdict_of(precheck_draft(world.gestore_user, make_draft(world, service="mobile")))
    assert float(verdict.allowed.power_w) == approx(750, rel=5e-3)


def test_an_increase_holds_until_its_end_or_until_another_operator_is_authorised(world, shares):
    today = timezone.localdate()
    station(world, 300, authorised_on=SINCE)
    raised = save_increase(world.responsabile, increase(world))
    dossier = make_dossier(world, 900.0, service="mobile")
    working = working_parere(dossier)
    assert working.outcome == "prescriptions"
    (then,) = (text for text in working.prescriptions if "incremento" in text)
    assert f"fino al {raised.ends_on:%d/%m/%Y}" in then and "cioè 449" in then  # 750 - 300 W, less the margin

    station(world, 1, gestore=world.other_gestore, state="authorised", authorised_on=today)
    assert ShareIncrease.objects.with_ends().get().last_day == today - timedelta(1)
    review.reassess(world.tecnico, dossier)
    run_all()
    assert working_parere(fresh(dossier)).outcome == "negative"


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"starts_on": date(2025, 2, 27)}, "dal 28/02/2025"),
        ({"percent": 71}, "al più il 70 %"),
        ({"percent": 25}, "maggiore di quella ordinaria"),
        ({"ends_on": date(2025, 1, 1)}, "precede l'inizio"),
    ],
)
def test_an_increase_needs_six_months_and_room(world, shares, fields, said):
    station(world, 300, authorised_on=date(2024, 8, 31))
    station(world, 300, gestore=world.other_gestore, state="proposed")
    with pytest.raises(ValidationError) as refused:
        save_increase(world.responsabile, increase(world, **fields))
    assert said in " ".join(refused.value.messages) and not ShareIncrease.objects.exists()


def test_shares_never_add_up_to_more_than_the_whole(world, shares):
    later = SpectrumShare(gestore=world.gestore, valid_from=date(2026, 1, 1), percent=71, source="Asta")
    with pytest.raises(ConflictError, match="101 %"):
        save_share(world.responsabile, later)
    assert SpectrumShare.objects.percents_on(date(2026, 6, 1))[world.gestore.pk] == 25


def test_shares_and_increases_are_kept_from_their_pages(world, login):
    client = login(world.responsabile)
    station(world, 300, authorised_on=SINCE)
    typed = {"gestore": world.gestore.pk, "valid_from": "29/04/2024", "source": "Tabella"}
    assert "Indica la quota" in client.post(address("forecasts:share-new"), typed).text
    submit(client, address("forecasts:share-new"), typed | {"percent": "20"})
    share = SpectrumShare.objects.get()
    submit(client, share.get_absolute_url(), {"percent": "25,5"})
    typed = {"gestore": world.gestore.pk, "site": world.site.pk, "percent": "40", "reason": "Fiera"}
    submit(client, address("forecasts:increase-new"), typed | {"starts_on": "01/06/2025", "ends_on": "30/09/2025"})
    raised = ShareIncrease.objects.get()
    submit(client, raised.get_absolute_url(), {"ends_on": "31/08/2025"})
    assert (fresh(share).percent, fresh(raised).ends_on) == (25.5, date(2025, 8, 31))
    assert "Terminato" in client.get(address("forecasts:increase-list")).text
    submit(client, address("forecasts:increase-delete", raised))
    submit(client, address("forecasts:share-delete", share))
    assert not ShareIncrease.objects.exists() and not SpectrumShare.objects.exists()
