"""Sources from the catasto, matching, staleness and the measured background."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from apps.accounts import audit
from apps.campaigns.models import Campaign, Evaluation, Instrument, Point
from apps.campaigns.selectors.catasto_matches import Declared, match_carriers
from apps.campaigns.selectors.measured_background import measured_background
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import evaluations
from apps.campaigns.services.attribution import attribute
from apps.campaigns.services.campaigns import create_campaign, delete_campaign, update_campaign
from apps.campaigns.services.points import delete_point, repeat_of, save_point
from apps.campaigns.services.readings import delete_reading, save_narrowband, set_broadband
from apps.campaigns.services.sources import align_with_catasto, save_source
from apps.catasto.models import Antenna, Carrier, PowerLimit, Site
from apps.compliance.errors import InputError
from apps.jobs.runner import run_all
from tests.campaigns import builders
from tests.cases import GUIDELINE_CASES
from tests.world import LATITUDE, LONGITUDE, at, make_impianto

DAY = date(2025, 5, 16)


def station(world, site, name, frequency_mhz, carrier=None, **configuration):
    impianto = make_impianto(site, world.gestore, name, **configuration)
    antenna = Antenna.objects.create(configuration=impianto.configurations.get(), label="1", height_m=20)
    Carrier.objects.create(antenna=antenna, frequency_mhz=frequency_mhz, power_w=1000, **(carrier or {}))
    return impianto


def neighbour(world, north_m):
    return Site.objects.create(name="Vicino", comune=world.comune, **at(LATITUDE + north_m / 111_130, LONGITUDE))


def changed(row, **values):
    for name, value in values.items():
        setattr(row, name, value)
    return row


def test_sources_are_the_impianti_on_air_that_day_at_the_power_then_allowed(world):
    cut = station(world, world.site, "Ridotta", 90)
    limit = {"configuration": cut.configurations.get(), "reference": "Ordinanza", "imposed_on": date(2020, 1, 1)}
    PowerLimit.objects.create(factor=0.25, applied_on=date(2020, 3, 1), **limit)
    station(world, world.site, "Cessata", 91, state="superseded", active_until=date(2021, 1, 1))
    station(world, world.site, "Nuova", 92, active_from=date(2022, 1, 1))

    def powers(campaign):
        return {str(source): source.full_power_w for source in campaign.sources.all()}

    campaign = builders.make_campaign(world, date(2020, 2, 1), world.site)
    assert powers(campaign) == {"Ridotta": 1000, "Cessata": 1000}
    update_campaign(world.tecnico, changed(campaign, day=DAY))
    assert powers(campaign) == {"Ridotta": 250, "Nuova": 1000}
    save_source(world.tecnico, changed(campaign.sources.get(impianto=cut), full_power_w=600))
    align_with_catasto(world.tecnico, campaign)
    assert powers(campaign)["Ridotta"] == 600


@pytest.mark.parametrize(
    "state", [{"operation": "reduced"}, {"operation": "reduced", "power_w": 2000}, {"power_w": 500}]
)
def test_an_operating_state_that_contradicts_itself_is_refused(state, world):
    source = builders.case_campaign(world).sources.first()
    with pytest.raises(ValidationError, match="power_w"):
        save_source(world.tecnico, changed(source, **state))


def test_a_later_campaign_repeats_the_points_without_their_readings(world):
    world.receptor.comune = world.other_comune
    world.receptor.save()
    first = Campaign(site=world.site, day=DAY)
    create_campaign(world.tecnico, first, points=[Point(name="Casa", place="dwelling", receptor=world.receptor)])
    old = first.points.get()
    set_broadband(world.tecnico, old, {1.5: 3})
    again = create_campaign(world.tecnico, Campaign(site=world.site, day=DAY), points=[repeat_of(old)]).points.get()
    assert (again.repeats, again.comune, again.broadband.count()) == (old, world.other_comune, 0)
    assert again.longitude == pytest.approx(LONGITUDE + 0.001)
    with pytest.raises(ValidationError, match="già un punto"):
        save_point(world.tecnico, Point(campaign=first, name="casa", place="dwelling"))


def test_a_campaign_that_was_never_evaluated_goes_with_all_its_parts(world):
    delete_campaign(world.tecnico, builders.case_campaign(world))
    assert not Point.objects.exists()


def test_carriers_are_matched_to_what_was_declared_that_day_around_the_site(world):
    own = station(world, world.site, "Propria", 96.2)
    near = station(world, neighbour(world, 300), "Vicina", 1845, {"bandwidth_mhz": 20, "alpha24": 0.6})
    for name in ("Gemella 1", "Gemella 2"):
        station(world, world.site, name, 602, {"technology": "dvb"})
    station(world, world.site, "Cessata", 88, state="superseded", active_until=date(2020, 1, 1))
    far = station(world, neighbour(world, 3000), "Lontana", 105)
    make_impianto(world.site, world.gestore, "Senza dati")
    campaign = builders.make_campaign(world, DAY, world.site)
    rows = [(None, mhz, 1) for mhz in (88, 96.2, 96.3, 105, 599.25)]
    rows += [("LTE 1800", 1851, 1), ("Propria", 99, 1), ("Senza dati", 93, 1)]
    point = builders.add_point(world, campaign, rows=rows)

    matches = {match.frequency_mhz: match for match in match_carriers(campaign)}
    assert {mhz: match.standing for mhz, match in matches.items()} == {
        88: "undeclared",
        93: "unverifiable",
        96.2: "proposed",
        96.3: "undeclared",
        99: "undeclared",
        105: "undeclared",
        599.25: "ambiguous",
        1851: "proposed",
    }
    assert matches[1851].candidates[0].distance_m == pytest.approx(300, abs=1)
    assert [each.impianto for each in Declared(campaign, 5000).at_frequency(105)] == [far]

    assert attribute(world.tecnico, campaign, [(matches[96.2].readings, own), (matches[1851].readings, near)]) == 2
    reading = point.narrowband.get(frequency_mhz=1851)
    assert (reading.source.impianto, reading.source.full_power_w, reading.alpha24) == (near, 1000, 0.6)
    assert not campaign.sources.filter(impianto=None).exists()
    attribute(world.tecnico, campaign, [([reading], own)])
    assert point.narrowband.get(frequency_mhz=1851).alpha24 is None


def test_attribution_does_not_drop_a_typed_extrapolation(world):
    impianto = station(world, world.site, "Propria", 96.2)
    campaign = builders.make_campaign(world, DAY, world.site)
    reading = builders.add_point(world, campaign, rows=[("Radio", 96.2, 1)]).narrowband.get()
    save_source(world.tecnico, changed(reading.source, operation="reduced", power_w=100, full_power_w=1000))
    with pytest.raises(InputError, match="stati di esercizio diversi"):
        attribute(world.tecnico, campaign, [([reading], impianto)])


def test_the_near_field_of_a_medium_wave_mast_reaches_one_wavelength(world):
    station(world, world.site, "Onde medie", 0.999)
    declared = Declared(builders.make_campaign(world, DAY, world.site))
    assert declared.near_field_m(LATITUDE + 0.002, LONGITUDE, 1.5)[1] == pytest.approx(300, abs=0.2)
    assert declared.near_field_m(LATITUDE + 0.003, LONGITUDE, 1.5) is None


def probe(**fields):
    return Instrument.objects.create(kind="probe", name="Sonda", serial="1", **fields)


CHANGES = {
    "carrier": lambda w, c, p: save_narrowband(w.tecnico, changed(p.narrowband.first(), e_vm=1)),
    "deleted carrier": lambda w, c, p: delete_reading(w.tecnico, p.narrowband.first()),
    "broadband": lambda w, c, p: set_broadband(w.tecnico, p, {1.1: 27.0}),
    "place": lambda w, c, p: save_point(w.tecnico, changed(p, place="dwelling")),
    "deleted point": lambda w, c, p: delete_point(w.tecnico, p),
    "power": lambda w, c, p: save_source(w.tecnico, changed(c.sources.first(), full_power_w=5)),
    "day": lambda w, c, p: update_campaign(w.tecnico, changed(c, day=DAY)),
    "instruments": lambda w, c, p: update_campaign(w.tecnico, c, instruments=[probe()]),
    "trigger": lambda w, c, p: builders.set_trigger(0.8),
    "impianto's name": lambda w, c, p: audit.save(None, changed(w.gestore.impianti.get(), name="Nuova")),
    "impianto's owner": lambda w, c, p: audit.save(None, changed(w.gestore.impianti.get(), gestore=w.other_gestore)),
    "gestore's name": lambda w, c, p: audit.save_many(None, [(w.gestore, {"name": "Nuovo"})], "Modifica"),
    "site's address": lambda w, c, p: audit.save(None, changed(c.site, address="Via Nuova 1")),
    "comune's name": lambda w, c, p: audit.save(None, changed(w.comune, name="Nuovo")),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_makes_the_evaluation_stale_and_leaves_it_as_it_was(change, world):
    before = builders.evaluation(world)
    assert not is_stale(before)
    CHANGES[change](world, builders.campaign(world), builders.point(world))
    stored = Evaluation.objects.for_lists().get()
    assert stored.stale and is_stale(stored) and Campaign.objects.with_staleness().get().stale
    assert (stored.inputs, stored.findings) == (before.inputs, before.findings)
    assert stored.recheck() == []


def test_an_impianto_that_changes_hands_makes_the_evaluation_stale(world):
    evaluation = builders.evaluation(world)
    world.gestore.impianti.update(gestore=world.other_gestore)
    assert is_stale(evaluation)
    assert evaluations.evaluate(world.tecnico, evaluation.campaign) != evaluation


def test_saving_the_same_values_changes_nothing(world):
    evaluation, campaign, point = builders.evaluation(world), builders.campaign(world), builders.point(world)
    set_broadband(world.tecnico, point, {1.1: 27.0, 1.9: 28.0})
    save_point(world.tecnico, point)
    update_campaign(world.tecnico, campaign)
    align_with_catasto(world.tecnico, campaign)
    audit.save(None, changed(campaign.site, ground_altitude_m=123))
    assert evaluations.evaluate(world.tecnico, campaign) == evaluation


def test_a_change_during_the_computation_is_not_missed_nor_undone(world):
    campaign = builders.case_campaign(world)
    slow = evaluations.compute(world.tecnico, campaign.pk)
    set_broadband(world.tecnico, campaign.points.get(), {1.1: 1})
    assert is_stale(evaluations.store(slow))
    slower = evaluations.compute(world.tecnico, campaign.pk)
    set_broadband(world.tecnico, campaign.points.get(), {1.1: 2})
    latest = evaluations.evaluate(world.tecnico, Campaign.objects.get())
    assert evaluations.store(slower) == latest
    assert update_campaign(world.tecnico, changed(campaign, notes="Da una pagina vecchia")).evaluation == latest


def test_recheck_finds_an_altered_result(world):
    evaluation = builders.evaluation(world)
    evaluation.findings_json["plan"]["cuts"][0]["factor"] = 0.9
    assert evaluation.recheck()


def test_readings_take_the_uncertainty_of_the_campaigns_only_probe(world):
    campaign = builders.make_campaign(world, DAY, instruments=[probe(uncertainty_db=3.0)])
    builders.add_point(world, campaign, broadband={1.5: 15})
    assert evaluations.evaluate(world.tecnico, campaign).findings.points[0].straddles


def test_the_background_names_the_impianti_that_it_contains(world):
    own, off = station(world, world.site, "Propria", 96.2), station(world, world.site, "Spenta", 97)
    near = station(world, neighbour(world, 300), "Vicina", 98)
    station(world, world.site, "Arrivata dopo", 99, active_from=date(2025, 6, 1))
    campaign = builders.make_campaign(world, DAY, world.site)
    save_source(world.tecnico, changed(campaign.sources.get(impianto=off), operation="off"))
    broad = builders.add_point(world, campaign, "Larga", broadband={1.5: 2.5}, floor_height_m=9)
    builders.add_point(world, campaign, "Stretta", rows=[("Propria", 96.2, 2.0)])
    assert [each.e_vm for each in measured_background(LATITUDE, LONGITUDE, 200)] == [2.5, 2.0]
    evaluations.evaluate(world.tecnico, campaign)

    first, second = measured_background(LATITUDE, LONGITUDE, 200)
    assert (first.day, first.e_vm, first.height_m, first.on_air) == (DAY, 2.5, 10.5, {own.pk, near.pk})
    assert (second.e_vm, second.on_air) == (2.0, {own.pk})
    assert first.distance_m == pytest.approx(78.7, abs=0.3)
    assert measured_background(LATITUDE, LONGITUDE, 70) == []
    assert measured_background(LATITUDE, LONGITUDE, 200, until=date(2025, 5, 15)) == []
    audit.save(None, changed(own, name="Rinominata"))
    assert Campaign.objects.with_staleness().get().stale
    assert measured_background(LATITUDE, LONGITUDE, 200) == [first, second]
    set_broadband(world.tecnico, broad, {1.5: 3})
    assert [each.e_vm for each in measured_background(LATITUDE, LONGITUDE, 200)] == [3.0, 2.0]


def test_a_batch_reads_campaigns_together_and_gives_each_its_own_inputs(world, monkeypatch):
    monkeypatch.setattr("apps.jobs.services.MAX_PARTS", 1)
    shared, own = probe(uncertainty_db=1.0), Instrument.objects.create(kind="antenna", name="Antenna", serial="2")
    campaigns = [builders.case_campaign(world, case, instruments=[shared]) for case in GUIDELINE_CASES]
    update_campaign(world.tecnico, campaigns[1], technicians=[world.responsabile], instruments=[shared, own])
    gone = builders.case_campaign(world)
    job = evaluations.request_evaluations(world.tecnico, Campaign.objects.all())
    delete_campaign(world.tecnico, gone)
    run_all()

    stored = Evaluation.objects.order_by("campaign_id")
    assert [each.index for each in stored] == pytest.approx([case.index for case in GUIDELINE_CASES], abs=5e-6)
    assert [each.inputs.technicians for each in stored] == [("Tecnico",), ("Responsabile",), ("Tecnico",)]
    assert [len(each.inputs.evidence.instruments) for each in stored] == [1, 2, 1]
    assert not any(is_stale(each) for each in stored)
    assert [failure["item"] for failure in job.all_failures()] == [gone.pk]
