"""A point is not cleared by leaving out a carrier, an impianto or a 24-hour mean that the agency knows of."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from apps.campaigns.models import Campaign, Evaluation, Point
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.reports import issue_report
from apps.catasto.models import Configuration, Impianto
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from tests.campaigns import survey_builders as survey
from tests.stories.measuring import Technician

WHOLE = {"scaling": "none", "factors_origin": "Estrapolato dall'analizzatore"}


@pytest.fixture
def arpa(world, api):
    return Technician(world, api)


def declare(arpa, *carriers):
    """Each carrier is its frequency, technology and bandwidth."""
    specs = (CarrierSpec(frequency_mhz=mhz, technology=kind, bandwidth_mhz=width) for mhz, kind, width in carriers)
    configuration = Configuration.objects.get(impianto=arpa.impianti["SRB"])
    store_spec(arpa.world.tecnico, configuration, RadioSpec((AntennaSpec("A", carriers=tuple(specs)),)))


def measure(arpa, fields_vm, day="2025-03-10", source="SRB"):
    campaign, point = arpa.campaign(day)
    for mhz, e_vm in fields_vm.items():
        arpa.read(campaign, point, e_vm, source, mhz, **WHOLE)
    return campaign, point


def outcome(arpa, point):
    finding = arpa.finding(point)
    return finding["verdict"], " ".join(finding["gaps"])


def staleness(campaign):
    """As the list has it, and as issuing does."""
    listed = Campaign.objects.with_staleness().get(pk=campaign)
    return listed.stale, is_stale(listed.evaluation)


def test_a_later_campaign_must_account_for_a_carrier_heard_before(arpa, login):
    measure(arpa, {1842.5: 18, 2140: 5}, "2025-02-10")
    campaign, point = measure(arpa, {2140.2: 5})
    verdict, gaps = outcome(arpa, point)
    assert (verdict, "a 1842,5 MHz" in gaps.replace("1.842", "1842")) == ("undetermined", True)
    page = login(arpa.world.tecnico).get(Point.objects.get(pk=point).get_absolute_url())
    assert "SRB: 1842,5 MHz" in page.text.replace("1.842", "1842")
    arpa.read(campaign, point, 0, "SRB", 1842.5)
    assert arpa.evaluate(campaign)["verdict"] == "compliant"
    assert Evaluation.objects.get().recheck() == []


def test_a_new_configuration_forgets_the_carriers_of_the_old_one(arpa):
    measure(arpa, {1842.5: 18, 2140: 5}, "2025-02-10")
    Configuration.objects.filter(impianto=arpa.impianti["SRB"]).update(state="superseded", active_until="2025-03-01")
    Configuration.objects.create(impianto_id=arpa.impianti["SRB"], state="active", active_from=date(2025, 3, 1))
    assert outcome(arpa, measure(arpa, {2140: 5})[1]) == ("compliant", "")


@pytest.mark.parametrize(
    ("declared", "measured", "verdict"),
    [
        ([(806, "lte", 10), (1815, "lte", 20)], {806: 3}, "undetermined"),
        ([(806, "lte", 10), (1815, "lte", 20)], {806: 16}, "exceeded"),
        ([(3680, "nr", 80)], {3649.44: 3}, "compliant"),
        ([(1800, "lte", None), (2100, "umts", None)], {1842.5: 3, 2140: 3}, "compliant"),
        ([(1800, "lte", None), (2100, "umts", None)], {1815: 3, 1842.5: 3}, "undetermined"),
        ([(2135, "umts", None), (2140, "umts", None)], {2137.5: 3}, "undetermined"),
    ],
)
def test_each_declared_carrier_needs_a_reading_of_its_own(arpa, declared, measured, verdict):
    declare(arpa, *declared)
    assert outcome(arpa, measure(arpa, measured)[1])[0] == verdict


@pytest.mark.parametrize(("carriers", "verdict"), [(2, "undetermined"), (3, "compliant")])
def test_a_bcch_stands_for_its_traffic_channels(arpa, carriers, verdict):
    declare(arpa, *((mhz, "gsm", 0.2) for mhz in (935.2, 938.4, 941.6)))
    campaign, point = arpa.campaign()
    arpa.read(campaign, point, 1, "SRB", 935.2, scaling="gsm", gsm_carriers=carriers)
    assert outcome(arpa, point)[0] == verdict


@pytest.mark.parametrize("source", ["SRB", None])
def test_a_carrier_of_one_point_is_needed_at_the_others(arpa, source):
    campaign, first = measure(arpa, {806: 4})
    arpa.read(campaign, first, 13.9, source, 1815, **WHOLE)
    second = arpa.point(campaign, "P2")
    arpa.read(campaign, second, 14.7, "SRB", 806, **WHOLE)
    assert [each["verdict"] for each in arpa.evaluate(campaign)["points"]] == ["compliant", "undetermined"]


@pytest.mark.parametrize(("e_vm", "verdict"), [(3, "compliant"), (4, "undetermined")])
def test_broadband_bounds_a_missing_carrier(arpa, e_vm, verdict):
    """With the margin for traffic, 3² + 12² is within 15², and 4² + 16² is not."""
    declare(arpa, (806, "lte", 10), (1815, "lte", 20))
    _campaign, point = measure(arpa, {806: e_vm})
    arpa.probe(point, e_vm)
    assert outcome(arpa, point)[0] == verdict


@pytest.mark.parametrize("news", ["catasto", "earlier campaign"])
def test_a_carrier_that_becomes_known_makes_the_evaluation_stale(arpa, news):
    earlier, point = measure(arpa, {806: 3}, "2025-02-10")
    campaign, _point = measure(arpa, {806: 3})
    arpa.evaluate(campaign)
    arpa.probe(point, 3)
    assert staleness(campaign) == (False, False)
    if news == "catasto":
        declare(arpa, (806, "lte", 10), (1815, "lte", 20))
    else:
        arpa.paste(earlier, "sorgente;frequenza;E\nSRB;1815;2", existing="add")
    assert staleness(campaign) == (True, True)
    assert arpa.evaluate(campaign)["verdict"] == "undetermined"


def test_a_deleted_source_still_has_to_be_measured(world, api, login):
    arpa = Technician(world, api, {"Alfa": "radio", "Beta": "radio"})
    campaign, point = measure(arpa, {95.5: 3}, source="Alfa")
    before = outcome(arpa, point)
    arpa.client.delete(f"/api/v1/campaign-sources/{arpa.source(campaign, 'Beta')['id']}/")
    assert outcome(arpa, point) == before and before[0] == "undetermined"
    assert "non registrata" in login(world.tecnico).get(Campaign.objects.get().get_absolute_url()).text


@pytest.mark.parametrize(("since", "counts"), [("2025-03-10", True), ("2025-03-11", False)])
def test_an_impianto_registered_later_counts_from_its_start(arpa, since, counts):
    campaign, _point = measure(arpa, {806: 3})
    arpa.evaluate(campaign)
    new = Impianto.objects.create(site=arpa.site, gestore=arpa.world.gestore, name="Beta", service="radio")
    configuration = arpa.create("configurations", impianto=new.pk, state="active", active_from=since)
    assert staleness(campaign) == (counts, counts)
    assert arpa.evaluate(campaign)["verdict"] == ("undetermined" if counts else "compliant")
    arpa.client.delete(f"/api/v1/configurations/{configuration['id']}/")
    assert staleness(campaign) == (counts, counts)


@pytest.mark.parametrize(
    ("mean_vm", "spot_vm", "name", "flagged"),
    [(13.6, 17, "P1", True), (16, 9, "P1", True), (13.6, 9, "P1", False), (13.6, 17, "P2", False)],
)
def test_a_day_mean_of_another_campaign_needs_a_reason(world, api, mean_vm, spot_vm, name, flagged):
    arpa = Technician(world, api, {"Radio": "radio"})
    campaign, _point = measure(arpa, {99.4: spot_vm}, str(survey.DAY), "Radio")
    arpa.evaluate(campaign)
    other, first = arpa.campaign(str(survey.DAY))
    point = Point.objects.get(pk=first if name == "P1" else arpa.point(other, name))
    survey.upload(world, point.campaign, survey.table([mean_vm] * 288, step_s=300), point=point)
    assert staleness(campaign) == (flagged, flagged)
    evaluation = Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"])
    assert [f"campagna n. {other} " in flag.message for flag in evaluation.inputs.evidence.flags] == [True] * flagged
    if flagged:
        with pytest.raises(ValidationError):
            issue_report(world.responsabile, evaluation)
