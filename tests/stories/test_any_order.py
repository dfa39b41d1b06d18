"""One site's affairs in any order, through the API, with each outcome set against `ledger`.

Nothing is cleared that the recorded facts put over a limit, no impianto is allowed more than a standing limit, and a
repeated request changes nothing. DM381_MACHINE_RUNS asks for more runs, and DM381_MACHINE_SEED for other ones.
"""

import math
import os
import random
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from unittest import mock

import pytest
from django.core.cache import cache
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from apps.accounts.models import Gestore
from apps.compliance.patterns import Cut, Pattern
from apps.dossiers.models import MapContent
from tests.campaigns.survey_builders import kit
from tests.dossiers.builders import filed_at, map_pdf
from tests.forecasts.builders import make_site, stored_pattern
from tests.pdfs import unprinted
from tests.risanamenti.builders import SIGNED
from tests.stories.filing import radio, station
from tests.stories.ledger import PIRATE, POINTS, SLACK, Filing, Ledger, Limit, Radio, Reading, Spot, Survey, field_vm
from tests.stories.parties import Party
from tests.stories.test_buildings import outline
from tests.world import make_user

RUNS, SEED = int(os.environ.get("DM381_MACHINE_RUNS", 1)), int(os.environ.get("DM381_MACHINE_SEED", 1))
STEPS = 40  # A day each, so no dossier reaches its tacit consent.
MHZ = {"Radio A": 89.0, "Radio B": 95.0, "Radio C": 101.0, PIRATE: 105.0}
ISOTROPIC = Pattern(Cut.flat(), Cut.flat(), 0.0, 100.0, "Stilo")
ON_AIR_W = {"Radio A": 1500.0, "Radio B": 1000.0}
DEEP_STATES = {
    "activation",
    "adoption",
    "closure",
    "compliant verdict",
    "declaration",
    "edit",
    "favourable parere after an order",
    "negative parere",
    "revocation",
    "second round",
}


class Site:
    """What every run starts from: two radios on air, a third gestore with none, and a house."""

    def __init__(self, world, api):
        self.world, self.row = world, make_site(world)
        gamma = make_user("gamma", "gestore", gestore=Gestore.objects.create(name="Gamma", pec="g@pec.example.org"))
        users = dict(zip(MHZ, (world.gestore_user, world.other_gestore_user, gamma), strict=False))
        self.gestori = {name: Party(api(user)) for name, user in users.items()}
        self.patterns = {name: stored_pattern(ISOTROPIC, user.gestore).pk for name, user in users.items()}
        self.arpa, self.comune = Party(api(world.responsabile)), Party(api(world.comune_user))
        self.instruments = [each.pk for each in kit(world)]
        self.impianti = {
            name: station(
                world, watts, name, self.row, gestore=users[name].gestore, frequency_mhz=MHZ[name]
            ).impianto_id
            for name, watts in ON_AIR_W.items()
        }
        house = {"footprint": outline(-40, -10, 20, 20, 30), "height_m": 30, "floors": 2, "roof": "cover"}
        self.house = self.arpa.send("building-records", adds=True, evidence="Sopralluogo", **house)["id"]


@dataclass
class Proceeding:
    """The open case's current round. `stage` is opened, issued or adopted."""

    case: int
    round: int
    survey: Survey
    first_day: date
    stage: str = "opened"
    recheck: Survey | None = None


class Affairs(RuleBasedStateMachine):
    """Each step is one of the `moves` open at that moment, on a new day. A run ends by undoing all that it wrote."""

    def __init__(self, site, reached, shuffle_seed):
        super().__init__()
        self.site, self.arpa, self.reached = site, site.arpa, reached
        self.dice, self.made = random.Random(shuffle_seed), Counter()
        self.ledger = Ledger([Radio(n, MHZ[n], site.impianti.get(n), ON_AIR_W.get(n, 0.0)) for n in site.gestori])
        self.proceeding, self.days, self.undo, now = None, 0, ExitStack(), timezone.now
        self.undo.enter_context(transaction.atomic())
        self.undo.enter_context(mock.patch("django.utils.timezone.now", lambda: now() + timedelta(self.days)))
        cache.clear()

    def teardown(self):
        transaction.set_rollback(True)
        self.undo.close()

    def moves(self):
        """Each move that is open, with its weight. Those that take a case or a dossier further weigh most."""
        ledger, case = self.ledger, self.proceeding
        stage, last = case and case.stage, ledger.surveys[-1] if ledger.surveys else None
        exceeded = bool(last and ledger.measured_over(last))
        ordered = any(each.limits for each in ledger.radios)
        return {
            self.file: (4 if ordered else 1) * bool(self.radios(None)),
            self.give_parere: 6 * bool(self.radios("filed")),
            self.put_on_air: 4 * bool(self.radios("approved", "authorised")),
            self.withdraw_dossier: 1 * bool(self.radios("filed", "approved", "authorised")),
            self.describe_roof: 1,
            self.measure: 1 if case or exceeded else 2 if ordered else 8,
            self.edit: 1 * bool(last),
            self.evaluate_edited: 3 * any(each.edited for each in ledger.surveys),
            self.open_case: 12 * (exceeded and not case),
            self.order: 10 * (stage == "opened"),
            self.adopt: 12 * (stage == "issued"),
            self.declare: 5 * bool(case and self.undeclared()),
            self.recheck: 0 if stage in (None, "opened") or case.recheck else 4 if stage == "adopted" else 1,
            self.conclude: 8 * bool(case and case.recheck),
            self.take_back: 1 if stage == "issued" else (1 if case else 2) * ordered,
        }

    @rule(data=st.data())
    def step(self, data):
        self.data, self.days = data, self.days + 1
        self.day = timezone.localdate()
        moves = {move.__name__: weight for move, weight in self.moves().items()}
        name = self.pick("move", [name for name, weight in moves.items() for _ in range(weight)])
        getattr(self, name)()
        self.made[name] += 1

    def pick(self, label, choices):
        """The choices are shuffled, since Hypothesis starts with a run that always takes the first."""
        return self.data.draw(st.sampled_from(self.dice.sample(choices, len(choices))), label)

    def radios(self, *states):
        return [each for each in self.ledger.radios if (each.filing and each.filing.state) in states]

    def pick_radio(self, radios):
        by_name = {each.name: each for each in radios}
        return by_name[self.pick("radio", list(by_name))]

    # Dossiers

    def file(self):
        own = self.pick_radio(self.radios(None))
        gestore, power_w = self.site.gestori[own.name], self.pick("watts", [100.0, 800.0, 1500.0, 2500.0])
        if own.filed_w:
            draft = gestore.send("dossier-drafts/from-impianto", impianto=own.impianto)["id"]
        else:
            new = {"name": own.name, "service": "radio", "comune": self.site.row.comune_id, "ground_altitude_m": 240}
            draft = gestore.send("dossier-drafts", adds=True, **new, **filed_at())["id"]
        if not gestore.get("dossier-draft-places", draft=draft):
            gestore.send("dossier-draft-places", adds=True, draft=draft, name="Casa", floors=1, **filed_at(200))
        gestore.send("dossier-draft-attachments", adds=True, files={"file": map_pdf()}, draft=draft, kind="map")
        spec, path = radio(self.site.world, power_w).to_json(), f"dossier-drafts/{draft}"
        spec["antennas"][0]["carriers"][0] |= {"frequency_mhz": own.mhz, "pattern_id": self.site.patterns[own.name]}
        version = gestore.change(path, radio=spec, address="Via di Prova 1", map_confirmed=MapContent.values)["version"]
        dossier = gestore.send(f"{path}/submit", version=version)
        own.impianto, own.filing = dossier["impianto"], Filing(dossier["id"], power_w)

    def give_parere(self):
        """A responsabile who would like to say yes: without computing again, or by prescribing less power."""
        own, arpa = self.pick_radio(self.radios("filed")), self.arpa
        path, manner = f"dossiers/{own.filing.id}/parere", self.pick("manner", ["hasty", "plain", "lenient", "lenient"])
        if manner != "hasty":
            arpa.send(f"{path}/reassess", adds=True)
        shown = arpa.get(path)
        if manner == "lenient" and shown["outcome"] == "negative":
            base = arpa.get(f"forecasts/{shown['forecast']}")["base"] or shown["forecast"]
            job = arpa.send(f"forecasts/{base}/variants", adds=True, power_factor=self.pick("factor", [0.1, 0.4]))
            variant = arpa.get(f"jobs/{job['id']}")["result_id"]
            arpa.send(f"forecasts/{variant}/prescribe", may_refuse=True)
            shown = arpa.get(path)
        seen = {"version": shown["version"], "forecast": shown["forecast"], "conflict_seen": True}
        if not (parere := arpa.send(f"{path}/issue", may_refuse=True, **seen)):
            note(f"refused: {shown['obstacles']}")
        elif parere["outcome"] == "negative":
            own.filing = None
            self.reached["negative parere"] += 1
        else:
            self.approved(own, arpa.get(f"forecasts/{shown['forecast']}")["radio"])

    def approved(self, own, spec):
        allowed_w, filing = spec["antennas"][0]["carriers"][0]["power_w"], own.filing
        standing_w = min(own.ordered_w, own.prescribed_w)
        assert allowed_w <= standing_w * SLACK, f"A parere allows {allowed_w} W, and {standing_w} W stand"
        powers_w = {each.name: each.room_w(self.day, filing) for each in self.ledger.radios} | {own.name: allowed_w}
        assert not self.ledger.forecast_over(powers_w), f"A favourable parere with {powers_w}"
        self.reached["favourable parere"] += 1
        self.reached["favourable parere after an order"] += any(each.limits for each in self.ledger.radios)
        self.reached["parere held to a limit"] += filing.power_w > standing_w
        if allowed_w * SLACK < min(filing.power_w, standing_w):
            filing.prescribed_w = allowed_w
        filing.power_w, filing.state = allowed_w, "approved"

    def put_on_air(self):
        own = self.pick_radio(self.radios("approved", "authorised"))
        path = f"dossiers/{own.filing.id}"
        if own.filing.state == "approved":
            self.site.comune.send(f"{path}/authorise", day=str(self.day), reference="7/A")
            own.filing.state = "authorised"
            if self.pick("builds later", [False, False, True]):
                return
        self.site.gestori[own.name].send(f"{path}/activate", day=str(self.day))
        own.prescribed_w = min(own.prescribed_w, own.filing.prescribed_w)
        own.filed_w, own.filing = own.filing.power_w, None
        self.reached["activation"] += 1

    def withdraw_dossier(self):
        own = self.pick_radio(self.radios("filed", "approved", "authorised"))
        self.site.gestori[own.name].send(f"dossiers/{own.filing.id}/withdraw")
        own.filing = None

    # Facts and measurements

    def describe_roof(self):
        self.ledger.roof = self.pick("roof", ["terrace", "terrace", "cover", "closed"])
        self.arpa.change(f"building-records/{self.site.house}", roof=self.ledger.roof)

    def measure(self):
        body = {"site": self.site.row.pk, "day": str(self.day), "instruments": self.site.instruments}
        campaign = self.arpa.send("campaigns", adds=True, **body)["id"]
        name = self.pick("point", list(POINTS))
        point = {"name": name, "place": self.pick("place", ["accessible", "accessible", "dwelling"])}
        self.arpa.send(
            "campaign-points", adds=True, campaign=campaign, floor_height_m=30, **point, **filed_at(*POINTS[name])
        )
        self.read(campaign, [1.0, 1.5, 2.0] if self.made["open_case"] else [1.5, 2.0, 2.0])

    def read(self, campaign, gains):
        """Each field is the free-space one times one of `gains`. A source may be off, or an unknown one be heard."""
        arpa, ledger = self.arpa, self.ledger
        survey = Survey(campaign, self.day, [])
        sources = {each["display_name"]: each["id"] for each in arpa.get("campaign-sources", campaign=campaign)}
        powers_w = {each.name: each.on_air_w(self.day) for each in ledger.radios if each.filed_w}
        event = self.pick("event", [None, None, None, None, "pirate", "off"])
        if event == "off":
            del powers_w[off := self.pick("off", list(powers_w))]
            arpa.change(f"campaign-sources/{sources[off]}", operation="off")
        if event == "pirate" and PIRATE not in sources:
            sources[PIRATE] = arpa.send("campaign-sources", adds=True, campaign=campaign, name=PIRATE)["id"]
        for point in arpa.get("campaign-points", campaign=campaign):
            spot, distance_m = Spot(point["id"], point["name"], point["place"]), math.hypot(*POINTS[point["name"]])
            gain = self.pick("reflections", gains) * (1.5 if spot.name == "Torre" else 1.0)
            fields_vm = {name: round(gain * field_vm(watts, distance_m), 3) for name, watts in powers_w.items()}
            if PIRATE in sources:
                fields_vm[PIRATE] = self.pick("pirate's field", [3.0, 12.0])
            for name, e_vm in fields_vm.items():
                row = {"point": spot.id, "source": sources[name], "frequency_mhz": MHZ[name], "e_vm": e_vm}
                spot.readings[name] = Reading(arpa.send("narrowband-readings", **row)["id"], e_vm, powers_w.get(name))
            survey.spots.append(spot)
        ledger.surveys.append(survey)
        self.evaluate(survey)
        return survey

    def evaluate(self, survey):
        job = self.arpa.send(f"campaigns/{survey.id}/evaluate", adds=True)
        survey.evaluation, survey.edited = self.arpa.get(f"jobs/{job['id']}")["result_id"], False

    def edit(self):
        survey = self.ledger.surveys[-2:][self.pick("campaign", [-1, -1, 0])]
        spot, what = survey.spots[0], self.pick("edit", ["reading", "reading", "place", "notes"])
        if what == "reading":
            reading = spot.readings[self.pick("source", list(spot.readings))]
            reading.e_vm = round(reading.e_vm * self.pick("times", [0.7, 1.5]), 3)
            self.arpa.change(f"narrowband-readings/{reading.id}", e_vm=reading.e_vm)
        elif what == "place":
            spot.place = "dwelling" if spot.place == "accessible" else "accessible"
            self.arpa.change(f"campaign-points/{spot.id}", place=spot.place)
        else:
            self.arpa.change(f"campaign-points/{spot.id}", notes=f"Riletto il {self.day}")
        survey.edited = True
        self.reached["edit"] += 1

    def evaluate_edited(self):
        for survey in self.ledger.surveys:
            if survey.edited:
                self.evaluate(survey)

    # Orders

    @property
    def round_path(self):
        return f"risanamento-rounds/{self.proceeding.round}"

    def follow(self, case, survey):
        first_day = self.proceeding.first_day if self.proceeding else survey.day
        self.proceeding = Proceeding(case, self.arpa.get("risanamento-rounds", case=case)[-1]["id"], survey, first_day)

    def open_case(self):
        survey = self.ledger.surveys[-1]
        case = self.arpa.send("risanamenti", may_refuse=True, evaluation=survey.evaluation)
        if case and not case["closed_on"]:
            self.follow(case["id"], survey)

    def archive(self):
        self.arpa.send(f"risanamenti/{self.proceeding.case}/archive", reason="Si procede altrimenti.")
        self.ended()

    def order(self):
        self.evaluate(self.proceeding.survey)
        seen = self.arpa.get(self.round_path)
        body = {"evaluation": seen["evaluation"], "version": seen["version"], "reason": "Segnalazioni esaminate."}
        if self.arpa.send(f"{self.round_path}/issue", may_refuse=True, **body):
            self.proceeding.stage = "issued"
        else:
            self.archive()

    def adopt(self):
        case, term_days = self.proceeding, self.pick("term", [3, 60])
        act = {"number": str(self.days), "day": str(self.day), "notified_on": str(self.day), "term_days": term_days}
        act["order"] = self.arpa.get(self.round_path)["order"]
        if not self.site.comune.send(f"{self.round_path}/adopt", may_refuse=True, files={"signed_copy": SIGNED}, **act):
            return self.archive()
        duties = {
            e["name"]: e for e in self.arpa.get("risanamento-obligations", case=case.case) if e["round"] == case.round
        }
        for own in self.ledger.radios:
            if duty := duties.get(own.name):
                assert duty["allowed_power_w"] <= own.ordered_w, f"An order raises {own.name} to {duty}"
                own.limits.append(
                    Limit(case.round, duty["id"], duty["allowed_power_w"], self.day + timedelta(term_days + 1))
                )
        case.stage = "adopted"
        self.reached["adoption"] += 1
        return None

    def undeclared(self):
        limits = ((own, limit) for own in self.ledger.radios for limit in own.limits)
        return [(own, limit) for own, limit in limits if limit.round == self.proceeding.round and not limit.declared]

    def declare(self):
        for own, limit in self.undeclared()[: self.pick("how many", [1, 3, 3])]:
            path = f"risanamento-obligations/{limit.obligation}/complete"
            self.site.gestori[own.name].send(path, day=str(self.day), power_w=limit.power_w)
            limit.declared, limit.made_on = True, min(limit.made_on, self.day)
            self.reached["declaration"] += 1

    def recheck(self):
        campaign = self.arpa.send(f"{self.round_path}/recheck", day=str(self.day))["recheck_campaign"]
        gains = [1.0, 1.0, 1.0, 3.0] if self.made["conclude"] else [1.0, 3.0, 3.0]
        self.proceeding.recheck = self.read(campaign, gains)

    def conclude(self):
        case = self.proceeding
        body = {"evaluation": case.recheck.evaluation, "reason": "Segnalazioni esaminate."}
        answer = self.arpa.send(f"{self.round_path}/conclude", may_refuse=True, **body)
        if not answer:
            return self.evaluate(case.recheck) if case.recheck.edited else self.archive()
        if answer["state"] == "closed":
            over = self.ledger.measured_over(case.recheck) | self.ledger.still_over(since=case.first_day)
            assert not over, "A case is closed"
            self.ended()
            self.reached["closure"] += 1
        else:
            self.follow(case.case, case.recheck)
            self.reached["second round"] += 1
        return None

    def take_back(self):
        """Withdraw a schema that nobody adopted, or else revoke the latest order."""
        case = self.proceeding
        if case and case.stage == "issued":
            self.arpa.send(f"{self.round_path}/withdraw", reason="Un refuso.")
            round = case.round
        else:
            round = max(limit.round for own in self.ledger.radios for limit in own.limits)
            act = {"number": f"R{self.days}", "day": str(self.day), "files": {"signed_copy": SIGNED}}
            self.site.comune.send(f"risanamento-rounds/{round}/revoke", **act)
            for own in self.ledger.radios:
                own.limits = [each for each in own.limits if each.round != round]
            self.reached["revocation"] += 1
        if case and self.arpa.get(f"risanamenti/{case.case}")["closed_on"]:
            self.ended()
        elif case and case.round == round:
            self.archive()

    def ended(self):
        """The limits of a case that has ended are the authorised powers, declared or not."""
        for limit in (limit for own in self.ledger.radios for limit in own.limits):
            limit.made_on = min(limit.made_on, self.day)
        self.proceeding = None

    # What holds after every step

    @invariant()
    def no_current_verdict_clears_an_exceedance(self):
        listed = {each["id"]: each for each in self.arpa.get("campaigns")}
        for survey in self.ledger.surveys:
            if listed[survey.id]["verdict"] == "compliant" and not listed[survey.id]["stale"]:
                assert not self.ledger.measured_over(survey), f"Campaign {survey.id} is compliant"
                self.reached["compliant verdict"] += 1

    @invariant()
    def each_impianto_is_allowed_what_the_acts_allow(self):
        """A campaign planned for when every term has run shows the authorised powers."""
        if not self.made["adopt"]:
            return
        with transaction.atomic():
            body = {"site": self.site.row.pk, "day": str(timezone.localdate() + timedelta(90))}
            campaign = self.arpa.client.post("/api/v1/campaigns/", body, format="json").json()["id"]
            sources = self.arpa.get("campaign-sources", campaign=campaign)
            transaction.set_rollback(True)
        allowed_w = {each["display_name"]: each["authorised_power_w"] for each in sources if each["impianto"]}
        expected_w = {own.name: min(own.filed_w, own.ordered_w) for own in self.ledger.radios if own.filed_w}
        assert allowed_w == pytest.approx(expected_w, rel=1e-3)


@pytest.mark.slow
def test_no_order_of_events_contradicts_the_record(world, api):
    """Further seeds are tried only while some deep state has not been reached."""
    site, reached = Site(world, api), Counter()
    options = settings(
        max_examples=RUNS,
        stateful_step_count=STEPS,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    for number in range(SEED, SEED + 5):
        with unprinted():
            run_state_machine_as_test(seed(number)(partial(Affairs, site, reached, number)), settings=options)
        print(f"Up to seed {number}: {dict(reached)}")
        if set(+reached) >= DEEP_STATES:
            break
    assert set(+reached) >= DEEP_STATES
