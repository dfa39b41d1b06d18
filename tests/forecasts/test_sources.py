"""What a forecast sums: neighbours, alternatives, pending dossiers, cuts, gaps and the measured background."""

import math
from datetime import date

import pytest
from pytest import approx

from apps.campaigns.models import Campaign, NarrowbandReading
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at
from apps.campaigns.services.readings import save_narrowband, set_broadband
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Carrier, Configuration
from apps.catasto.services.limits import apply_power_limit, impose_power_limit
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.display.rows import sources_of
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services.assessments import request_assessment, request_site_forecast, require_fit_for_parere
from apps.forecasts.snapshots.question import Scope, Settings
from apps.jobs.runner import run_all
from tests.forecasts.builders import (
    assessed,
    degrees,
    make_building,
    make_configuration,
    make_receptor,
    make_site,
    site_forecast,
)
from tests.world import make_impianto


def index_of(power_w, distance_m):
    return 30 * power_w / distance_m**2 / 15**2


@pytest.fixture
def applicant(world):
    """1 kW, with a home 15 m to its east: an index of 0.593."""
    make_receptor(world, 15, 0)
    return make_configuration(world, state="proposed")


def rival(world, east_m=30, north_m=0, **options):
    return make_configuration(world, make_site(world, east_m, north_m), gestore=world.other_gestore, **options)


def test_a_proposal_takes_the_place_of_its_impiantos_other_configurations(world, applicant):
    for state in ("active", "authorised", "proposed"):
        make_configuration(world, state=state, impianto=applicant.impianto, power_w=5000)
    assert assessed(world, applicant).index == approx(index_of(1000, 15), rel=2e-3)


@pytest.mark.parametrize(
    ("scope", "power_w"), [(Scope.ON_AIR, 1100), (Scope.AUTHORISED, 1120), (Scope.PENDING, 1124)], ids=str
)
def test_neighbours_count_by_their_state(world, applicant, scope, power_w):
    for state, watts in (("active", 100), ("authorised", 20), ("proposed", 4), ("superseded", 900), ("discarded", 900)):
        rival(world, state=state, power_w=watts)
    assert assessed(world, applicant, settings=Settings(scope=scope)).index == approx(index_of(power_w, 15), rel=2e-3)


def test_a_far_neighbour_counts_only_if_its_power_can_matter(world, applicant):
    """It must be able to add 0.01 at 300 m from the site: from 4 km, that takes 30·P/3700² ≥ 2.25, or 1.03 MW."""
    rival(world, 490, 0, power_w=1, name="Debole, entro il raggio")
    rival(world, 0, 600, power_w=1000, name="Oltre il raggio")
    rival(world, 0, 4000, power_w=11_000, gain_dbi=20, service="tv", name="Forte")
    rival(world, 0, -4000, power_w=9_500, gain_dbi=20, service="tv", name="Non abbastanza")
    rival(world, -9000, 0, power_w=None, erp_w=4e6, service="radio", name="Fortissimo")
    forecast = assessed(world, applicant)
    assert [each.name for each in forecast.summed[1:]] == ["Debole, entro il raggio", "Forte", "Fortissimo"]
    expected = index_of(1000, 15) + index_of(1.1e6, 4000) + index_of(4e6 * 1.6406, 9015)
    assert forecast.index == approx(expected, rel=2e-3)


@pytest.mark.parametrize(("active_w", "next_w"), [(500, 100), (100, 500)])
def test_of_a_neighbours_present_and_next_configuration_the_worse_counts(world, applicant, active_w, next_w):
    neighbour = rival(world, power_w=active_w).impianto
    make_configuration(world, state="authorised", impianto=neighbour, power_w=next_w)
    assert assessed(world, applicant).index == approx(index_of(1500, 15), rel=2e-3)


def test_one_neighbour_growing_and_one_shrinking_are_both_taken_at_their_highest(world, applicant):
    make_building(world, 200, 0, 210, 10, floors=1)
    for active_w, next_w in ((300, 10), (10, 200)):
        make_configuration(world, state="proposed", impianto=rival(world, power_w=active_w).impianto, power_w=next_w)
    forecast = assessed(world, applicant)
    assert forecast.index == approx(index_of(1500, 15), rel=2e-3)
    assert float(verdict_of(forecast).allowed.power_w) == approx(225 * 225 / 30 - 500, rel=5e-3)
    assert forecast.recheck() == []


def test_two_dossiers_that_pass_alone_and_fail_together_are_caught_before_either_parere(world, applicant):
    first = assessed(world, applicant)
    require_fit_for_parere(first)
    second = assessed(world, rival(world, state="proposed", name="Secondo"))
    assert (first.outcome, second.outcome, second.fails_only_together) == (
        ForecastOutcome.MEASURE,
        ForecastOutcome.OVER,
        True,
    )
    assert second.results.without_pending.index == approx(index_of(1000, 15), rel=2e-3)
    with pytest.raises(ConflictError, match="Nuova istanza: Secondo"):
        require_fit_for_parere(first)

    apart = assessed(world, applicant, settings=Settings(scope=Scope.AUTHORISED))
    assert (apart.outcome, apart.qualified, apart.fails_only_together) == (ForecastOutcome.MEASURE, True, True)
    assert "«Secondo»" in verdict_of(apart).reservations[0]


def test_a_pending_dossier_that_exceeds_by_itself_is_named_as_the_cause(world, applicant):
    rival(world, state="proposed", name="Secondo", power_w=5000)
    assert "(«Secondo») portano al superamento anche senza" in verdict_of(assessed(world, applicant)).sentences[1]


def test_the_headroom_is_that_of_the_check_with_the_least_field_to_spare(world):
    """10 V/m is 0.25 of the limit and leaves 17.3 V/m; 5 V/m over 24 hours is 0.11 of 15 V/m, but leaves √200."""
    make_building(world, 200, 0, 210, 10, floors=1)
    make_configuration(world, power_w=750, alpha24=0.25)
    make_receptor(world, 15, 0)
    assert "fino a 14,1" in verdict_of(site_forecast(world)).headroom


def test_nplexed_services_are_summed_and_said_so(world, applicant):
    host = make_configuration(world, gestore=world.other_gestore, power_w=300)
    Configuration.objects.filter(pk=applicant.pk).update(shares_antennas_with=host.impianto)
    forecast = assessed(world, applicant)
    assert forecast.index == approx(index_of(1300, 15), rel=2e-3)
    assert "condivide le antenne" in sources_of(forecast)[1].use


def test_a_cut_counts_once_it_is_made(world, applicant):
    limit = impose_power_limit(world.tecnico, rival(world), factor=0.25, reference="Ordinanza", day=date(2024, 1, 1))
    ordered = assessed(world, applicant)
    assert ordered.index == approx(index_of(2000, 15), rel=2e-3)
    assert any("non risulta attuata" in each for each in verdict_of(ordered).warnings)
    assumed = assessed(world, applicant, settings=Settings(ordered_cuts=True))
    apply_power_limit(world.tecnico, limit, date(2024, 2, 1))
    assert "limitazione di potenza" in changes_since(ordered)[0]
    made = assessed(world, applicant, settings=Settings())
    assert [assumed.index, made.index] == approx([index_of(1250, 15)] * 2, rel=2e-3)


def test_a_neighbour_without_radio_data_is_a_gap_and_qualifies_the_verdict(world):
    make_receptor(world, 100, 0)
    applicant = make_configuration(world, state="proposed")
    assert verdict_of(assessed(world, applicant)).headline == "Conforme"
    make_impianto(make_site(world, 0, 200), world.other_gestore, "Ignoto", "link")
    make_impianto(make_site(world, 0, 2500), world.other_gestore, "Radio ignota", "radio")
    make_impianto(make_site(world, 0, 2500), world.other_gestore, "Lontano e debole", "mobile", declared_power_w=100)
    half = rival(world, 200, 0, name="A metà")
    Carrier.objects.create(antenna=half.antennas.get(), frequency_mhz=1800, power_w=40)
    forecast = assessed(world, applicant)
    gaps = {each.name: (gap.missing, gap.partly) for each, gap in verdict_of(forecast).gaps}
    none = (("antenne e portanti",), False)
    assert gaps == {"Ignoto": none, "Radio ignota": none, "A metà": (("diagramma",), True)}
    assert forecast.results.whole.places[0].worst.index == approx(2 * index_of(1000, 100), rel=2e-3)
    assert (verdict_of(forecast).headline, verdict_of(forecast).tone) == ("Conforme con riserva", "warning")
    assert str(forecast.badge) == "Conforme, con riserva"


def test_a_class_of_power_makes_a_distant_impianto_a_gap_and_gives_it_no_power(world):
    make_receptor(world, 100, 0)
    # At 20 dBi, 10 kW give 2.2 V/m at 2.5 km and 7 W give 0.06 V/m.
    for name, high_w in (("Fino a 10 kW", 10_000), ("Fino a 7 W", 7)):
        impianto = make_impianto(make_site(world, 0, 2500), world.other_gestore, name, "mobile")
        impianto.configurations.update(power_class=name, power_class_max_w=high_w)
    forecast = assessed(world, make_configuration(world, state="proposed"))
    assert [(each.name, each.power_w) for each, _gap in verdict_of(forecast).gaps] == [("Fino a 10 kW", None)]


def test_a_site_with_no_buildings_is_never_plainly_compliant(world):
    forecast = assessed(world, make_configuration(world, state="proposed"))
    assert forecast.qualified and "solo le aree aperte" in verdict_of(forecast).reservations[0]


def test_an_applicant_or_a_site_without_radio_data_is_refused(world):
    job = request_assessment(world.tecnico, make_configuration(world, state="proposed", pattern=None))
    run_all()
    job.refresh_from_db()
    assert job.state == "failed" and "Dati mancanti: diagramma" in job.failures[0]["detail"]
    make_impianto(world.site, world.gestore, "Ignoto")
    rival(world)
    with pytest.raises(InputError, match="dati radio sufficienti"):
        request_site_forecast(world.tecnico, world.site)


def measure(world, site, e_vm, day=date(2024, 6, 1), narrowband=(), **state):
    """At the top floor of a place 100 m north of the world's site, where 1 kW from it gives √3 V/m."""
    point = point_at(*degrees(0, 100), name="P", place="dwelling", floor_height_m=30)
    campaign = create_campaign(world.tecnico, Campaign(site=site, day=day), points=[point])
    source = campaign.sources.first()
    if state:
        for name, value in state.items():
            setattr(source, name, value)
        save_source(world.tecnico, source)
    set_broadband(world.tecnico, point, {1.5: e_vm})
    for known, mhz, each_vm in narrowband:
        reading = NarrowbandReading(point=point, source=source if known else None, frequency_mhz=mhz, e_vm=each_vm)
        save_narrowband(world.tecnico, reading)
    evaluate(world.tecnico, campaign)


def test_the_background_is_added_without_counting_a_source_twice(world, applicant):
    assert any("non è sommata alcuna misura" in each for each in verdict_of(assessed(world, applicant)).notes)
    make_configuration(world, impianto=applicant.impianto)
    measure(world, world.site, 5, day=date(2024, 5, 1))
    measure(world, world.site, 2)
    forecast = assessed(world, applicant)
    assert forecast.results.assessment.background_vm == approx(1, rel=2e-3)
    assert forecast.index == approx(index_of(1000, 15) + 1 / 225, rel=1e-3)
    assert forecast.results.own.assessment.index == approx(index_of(1000, 15), rel=1e-3)
    assert any("01/06/2024" in each for each in verdict_of(forecast).notes)

    without = assessed(world, applicant, settings=Settings(background=False))
    assert without.results.assessment.background_vm is None
    assert any("non sono state considerate" in each for each in verdict_of(without).notes)


def test_a_source_is_taken_off_the_background_only_at_the_power_it_had(world):
    """The rest of a broadband reading may be that source's too, so it doubles at full power."""
    make_configuration(world)
    measure(world, world.site, 2, operation="reduced", power_w=250, full_power_w=1000)
    assert site_forecast(world).results.assessment.background_vm == approx(2 * math.sqrt(4 - 3 / 4), rel=2e-3)


@pytest.mark.parametrize(("narrowband", "doubted"), [((), True), ([(True, 900, 1.7)], False)])
def test_a_verdict_that_rests_on_what_is_taken_off_a_broadband_reading_says_so(world, narrowband, doubted):
    """At 11.58 m the index is 30,000 / 11.58² / 225 = 0.994, and the 1.7 V/m measured would add 0.013."""
    make_configuration(world)
    make_receptor(world, 11.58, 0)
    measure(world, world.site, 1.7, narrowband=narrowband)
    verdict = verdict_of(site_forecast(world))
    assert (verdict.results.assessment.background_vm, verdict.worst.index) == (0, approx(0.994, abs=2e-3))
    assert ("con riserva" in verdict.headline) == doubted
    assert any("l'esito sarebbe: superamento" in each for each in verdict.warnings) == doubted


def test_what_narrowband_leaves_unattributed_stays_in_the_background(world):
    """The impianto gave far less than its forecast, which taken off the total would leave nothing."""
    make_configuration(world)
    measure(world, world.site, 1.3, narrowband=[(True, 900, 0.5), (False, 100, 1.2)])
    assert site_forecast(world).results.assessment.background_vm == approx(1.2, rel=1e-3)


def test_what_makes_a_forecast_stale_and_what_does_not(world, applicant):
    neighbour = rival(world, state="authorised", power_w=10, name="Vicino")
    forecast = assessed(world, applicant)
    rival(world, 0, 3000)
    make_building(world, 400, 0, 410, 10)
    Configuration.objects.filter(pk=applicant.pk).update(state="authorised")
    assert changes_since(forecast) == []

    Carrier.objects.filter(antenna__configuration=neighbour).update(power_w=11)
    make_building(world, 100, 0, 110, 10)
    make_receptor(world, 50, 50)
    assert changes_since(forecast) == [
        "Sono cambiati i dati radio o la posizione di Vicino (Gestore Beta).",
        "Sono cambiati gli edifici.",
        "Sono cambiati i ricettori, i punti di misura o i luoghi dichiarati.",
    ]
    Configuration.objects.filter(pk=neighbour.pk).update(state="discarded")
    assert changes_since(forecast)[0].startswith("Non è più da considerare: Vicino")
    assert forecast.recheck() == []


@pytest.mark.parametrize("settings", [Settings(regime_id="dpcm-2003"), Settings(scope=Scope.ON_AIR)])
def test_no_parere_rests_on_another_law_or_on_too_few_neighbours(world, applicant, settings):
    with pytest.raises(ConflictError, match="ricalcolala"):
        require_fit_for_parere(assessed(world, applicant, settings=settings))
