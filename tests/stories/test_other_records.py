"""What one record says binds the verdicts that rest on another.

«Radio A» and «Radio B» each put 1,000 W into an isotropic antenna. At the point, 100 m away, the model gives 1.73
V/m for each, so what is measured there decides. The limit is 20 V/m, and the attention value 15.
"""

import math
from datetime import datetime, time

import pytest
from pytest import approx

from apps.campaigns.services import stations
from apps.formats.values.dates import ROME
from tests.campaigns.survey_builders import kit, make_station, series
from tests.dossiers.builders import complete, filed_at, make_draft, submit
from tests.forecasts.builders import make_receptor, make_site
from tests.pdfs import unprinted
from tests.stories.filing import ago, station
from tests.stories.parties import Party
from tests.stories.test_buildings import outline

MHZ = {"Radio A": 89, "Radio B": 95, "Abusiva": 105}


class Office(Party):
    """The agency at that site."""

    def __init__(self, world, api):
        super().__init__(api(world.responsabile))
        self.world, self.site = world, make_site(world)
        for name in ("Radio A", "Radio B"):
            station(world, 1000, name, self.site, frequency_mhz=MHZ[name])

    def campaign(self, days_ago, fields_vm, off=None, **point):
        """An evaluated campaign of one point, as the API shows it."""
        body = {"site": self.site.pk, "day": str(ago(days_ago)), "instruments": [each.pk for each in kit(self.world)]}
        campaign = self.send("campaigns", adds=True, **body)["id"]
        point = {"name": "Tetto", "place": "accessible", "floor_height_m": 30, **filed_at(0, 100), **point}
        self.send("campaign-points", adds=True, campaign=campaign, **point)
        if off:
            self.change(f"campaign-sources/{self.sources(campaign)[off]}", operation="off")
        return self.read(campaign, fields_vm)

    def sources(self, campaign):
        return {each["display_name"]: each["id"] for each in self.get("campaign-sources", campaign=campaign)}

    def read(self, campaign, fields_vm):
        sources, point = self.sources(campaign), self.get("campaign-points", campaign=campaign)[-1]["id"]
        for name, e_vm in fields_vm.items():
            source = sources.get(name) or self.send("campaign-sources", adds=True, campaign=campaign, name=name)["id"]
            self.send("narrowband-readings", point=point, source=source, frequency_mhz=MHZ[name], e_vm=e_vm)
        return self.evaluated(campaign)

    def evaluated(self, campaign):
        self.send(f"campaigns/{campaign}/evaluate", adds=True)
        return self.get(f"campaigns/{campaign}")

    def file(self):
        """The path of a dossier for a third impianto, of 1 W."""
        user = self.world.other_gestore_user
        draft = make_draft(self.world, 1.0, user=user)
        draft.places.all().delete()
        return f"dossiers/{submit(complete(user, draft, -250)).pk}"

    def field_vm(self, dossier):
        """What a new forecast gives at the measured point."""
        self.send(f"{dossier}/parere/reassess", adds=True)
        places = self.get(f"forecasts/{self.get(f'{dossier}/parere')['forecast']}/places")
        return next(each["levels"][0]["e_vm"] for each in places if each["key"].startswith("censito"))

    def issue(self, dossier):
        """Whether the parere is negative or favourable; None if it is refused."""
        self.send(f"{dossier}/parere/reassess", adds=True)
        shown = self.get(f"{dossier}/parere")
        seen = {"version": shown["version"], "forecast": shown["forecast"]}
        parere = self.send(f"{dossier}/parere/issue", may_refuse=True, **seen)
        return parere and ("negative" if parere["outcome"] == "negative" else "favourable")

    def rechecked(self):
        """The path of a round whose re-check, five days ago, complies."""
        first = self.campaign(20, {"Radio A": 18, "Radio B": 12})
        case = self.send("risanamenti", evaluation=first["evaluation"])["id"]
        (round,) = self.get("risanamento-rounds", case=case)
        path = f"risanamento-rounds/{round['id']}"
        self.send(f"{path}/issue", evaluation=round["evaluation"], version=round["version"])
        self.recheck = self.send(f"{path}/recheck", day=str(ago(5)))["recheck_campaign"]
        self.read(self.recheck, {"Radio A": 14, "Radio B": 9})
        return path

    def conclude(self, round, reason="Ridotti spontaneamente."):
        body = {"evaluation": self.get(f"campaigns/{self.recheck}")["evaluation"], "reason": reason}
        return self.client.post(f"/api/v1/{round}/conclude/", body, format="json").json()

    def alert(self, days_ago):
        """A station at the site records 25 V/m for ten minutes."""
        row = make_station(self.world, "accessible", site=self.site)
        assert stations.push(row, series([25.0] * 10, datetime.combine(ago(days_ago), time(12), ROME))).alerts


@pytest.fixture
def office(world, api):
    with unprinted():
        yield Office(world, api)


def test_a_source_that_was_off_keeps_the_field_last_measured(office):
    office.campaign(10, {"Radio A": 15}, off="Radio B")
    office.campaign(9, {"Radio B": 15}, off="Radio A")
    dossier = office.file()
    assert (office.field_vm(dossier), office.issue(dossier)) == (approx(15 * math.sqrt(2), rel=1e-3), "negative")


def test_a_broadband_reading_outlives_a_later_one_made_with_a_source_off(office):
    first = office.campaign(10, {"Radio A": 1})
    point = office.get("campaign-points", campaign=first["id"])[0]["id"]
    office.send("broadband-readings", adds=True, point=point, height_m=1.5, value=22)
    office.evaluated(first["id"])
    office.campaign(9, {"Radio A": 1}, off="Radio B")
    dossier = office.file()
    assert office.field_vm(dossier) == approx(22, rel=1e-3)
    office.campaign(8, {"Radio A": 1, "Radio B": 5})
    assert office.field_vm(dossier) < 15


def test_an_undeclared_emitter_is_looked_for_until_it_is_found_gone(office):
    office.campaign(10, {"Radio A": 9, "Radio B": 8, "Abusiva": 18})
    later, dossier = office.campaign(9, {"Radio A": 9, "Radio B": 9}), office.file()
    assert (later["verdict"], office.field_vm(dossier)) == ("undetermined", approx(math.hypot(9, 9, 18), rel=1e-3))
    assert office.campaign(8, {"Radio A": 9, "Radio B": 9, "Abusiva": 0})["verdict"] == "compliant"
    assert office.campaign(7, {"Radio A": 9, "Radio B": 9})["verdict"] == "compliant"
    assert office.issue(dossier) == "favourable"


def test_editing_a_neighbours_campaign_does_not_take_its_field_out_of_a_parere(office):
    campaign, dossier = office.campaign(10, {"Radio A": 18, "Radio B": 12})["id"], office.file()
    office.change(f"campaign-points/{office.get('campaign-points', campaign=campaign)[0]['id']}", notes="Dalla scala.")
    assert office.field_vm(dossier) == approx(math.hypot(18, 12), rel=1e-3)
    assert office.issue(dossier) == "negative"


@pytest.mark.parametrize("days_ago", [10, 2])
def test_a_case_stays_open_while_another_campaign_has_a_point_over(office, days_ago):
    round, balcony = office.rechecked(), {"name": "Balcone", "place": "dwelling", **filed_at(60)}
    office.campaign(days_ago, {"Radio A": 16, "Radio B": 9}, **balcony)
    assert "«Balcone»" in office.conclude(round).get("detail", "")
    office.campaign(1, {"Radio A": 10, "Radio B": 9}, **balcony | {"name": "Stesso balcone"})
    assert office.conclude(round)["state"] == "closed"


def test_a_case_stays_open_while_a_station_alerts_after_its_recheck(office):
    round = office.rechecked()
    office.alert(2)
    assert "25 V/m" in office.conclude(round).get("detail", "")
    office.campaign(1, {"Radio A": 10, "Radio B": 9})
    assert office.conclude(round)["state"] == "closed"


def test_a_recheck_whose_point_was_moved_says_so(office):
    round = office.rechecked()
    point = office.get("campaign-points", campaign=office.recheck)[0]["id"]
    office.change(f"campaign-points/{point}", floor_height_m=0, **filed_at(0, 250))
    office.evaluated(office.recheck)
    assert "«Tetto» non è più dove" in office.conclude(round, reason="")["detail"]


@pytest.mark.parametrize("finding", ["a station's alert", "a point with no position"])
def test_an_exceedance_that_no_forecast_can_place_takes_a_reason(office, finding):
    if finding == "a station's alert":
        office.alert(10)
    else:
        office.campaign(10, {"Radio A": 20, "Radio B": 15}, name="Casa Rossi", filed_north="", filed_east="")
    dossier = office.file()
    assert office.issue(dossier) is None
    doubts = office.get(f"{dossier}/contradictions")
    assert "25 V/m" in doubts["open"][0] and "Rossi" not in str(doubts) and "Riservat" not in str(doubts)
    office.send(f"{dossier}/contradictions", mark=doubts["mark"], reason="1 W non vi contribuisce.")
    assert office.issue(dossier) == "favourable"
    assert "25 V/m" in str(office.get(f"{dossier}/parere")["remarks"])


@pytest.mark.parametrize(
    ("facts", "floor_m", "verdict"),
    [
        ({"roof": "terrace"}, 30, "undetermined"),
        ({"place": "dwelling"}, 12, "undetermined"),
        ({"place": "dwelling"}, 30, "compliant"),
        ({"roof": "terrace", "place": "accessible"}, 12, "compliant"),
    ],
)
def test_a_point_is_not_cleared_as_a_milder_place_than_its_building(office, facts, floor_m, verdict):
    """17 V/m is within the limit, and over the attention value."""
    campaign = office.campaign(10, {"Radio A": 15, "Radio B": 8}, floor_height_m=floor_m)
    assert campaign["verdict"] == "compliant"
    office.send(
        "building-records", adds=True, footprint=outline(-5, 95, 10, 10, 30), height_m=30, evidence="Foto", **facts
    )
    assert office.get(f"campaigns/{campaign['id']}")["stale"] == (verdict != "compliant")
    assert office.evaluated(campaign["id"])["verdict"] == verdict
    assert office.campaign(9, {"Radio A": 12, "Radio B": 5}, floor_height_m=floor_m)["verdict"] == "compliant"


def test_nor_as_a_milder_place_than_its_receptor(world, office):
    home = make_receptor(world, 0, 100).pk
    campaign = office.campaign(10, {"Radio A": 15, "Radio B": 8}, receptor=home)
    assert campaign["verdict"] == "undetermined"
    office.change(f"receptors/{home}", place="accessible")
    assert office.get(f"campaigns/{campaign['id']}")["stale"]
    assert office.evaluated(campaign["id"])["verdict"] == "compliant"
