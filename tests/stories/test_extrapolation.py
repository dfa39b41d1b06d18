"""An extrapolation belongs to its carrier, and a mobile carrier without one clears nothing.

An LTE reference signal over 20 MHz is multiplied by √1200 = 34.641, so 0.5 V/m stands for 17.3205 V/m.
"""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from apps.campaigns.models import Evaluation, NarrowbandReading, Point
from apps.campaigns.services.entry import readings_mark
from apps.risanamenti.services import rechecks
from apps.risanamenti.services.cases import open_case
from tests.campaigns.survey_builders import kit
from tests.risanamenti import builders as cases
from tests.stories.measuring import LTE, Technician

TRUE_VM = pytest.approx(17.3205, abs=1e-4)
NR = {"scaling": "nr", "subcarriers": 3000, "f_tdc": 0.75, "f_beam": 4}  # × √9000 = 94.868


@pytest.fixture
def arpa(world, api):
    return Technician(world, api)


@pytest.fixture
def later(arpa):
    """A campaign that follows one in which the carrier was extrapolated."""
    arpa.read(*arpa.campaign(), 0.6, **LTE)
    return arpa.campaign("2025-06-10")


def test_a_recheck_extrapolates_a_pasted_reference_signal_and_offers_no_closure(world, arpa):
    first, point = arpa.campaign()
    arpa.read(first, point, 0.6, **LTE)
    evaluation = Evaluation.objects.get(pk=arpa.evaluate(first)["id"])
    round = cases.adopt(world, cases.issue(world, open_case(world.tecnico, evaluation).last_round()))
    recheck = rechecks.start_recheck(world.tecnico, round, cases.today())
    assert set(recheck.instruments.all()) == set(kit(world))

    (note,) = arpa.paste(recheck.pk, "SRB;1845;0,5")["notes"]
    assert f"fattori LTE della campagna n. {first} del 10/03/2025" in note
    result = arpa.evaluate(recheck.pk)
    assert (result["verdict"], result["max_e_vm"]) == ("exceeded", TRUE_VM)
    assert not rechecks.judge(cases.fresh(round)).passed


@pytest.mark.parametrize("route", ["api", "file", "sheet", "form", "attribution", "patch", "linked source"])
def test_every_route_of_entry_takes_the_carriers_factors(route, world, arpa, later, login):
    campaign, point = later
    source = arpa.source(campaign)
    if route == "api":
        arpa.read(campaign, point, 0.5, frequency_mhz=1845.2)
    elif route == "file":
        file = SimpleUploadedFile("misure.csv", b"sorgente,frequenza,campo,tecnologia\nSRB,1845,0.5,LTE 1800\n")
        arpa("post", f"campaigns/{campaign}/narrowband/", 201, format="multipart", file=file)
    elif route == "sheet":
        client, seen = login(world.tecnico), readings_mark(Point.objects.get(pk=point))
        typed = {"seen": seen, "n0-source": source["id"], "n0-frequency_mhz": "1845", "n0-e_vm": "0,5"}
        assert "17,32 V/m" in client.post(reverse("campaigns:point-advice", args=[point]), typed).text
        assert (
            "con i fattori della campagna"
            in client.post(reverse("campaigns:point", args=[point]), typed, follow=True).text
        )
    elif route == "linked source":
        arpa("delete", f"campaign-sources/{source['id']}/", 204)
        arpa.paste(campaign, "Ignota 1;1845;0,5")
        arpa.change("campaign-sources", arpa.source(campaign, "Ignota 1"), impianto=arpa.impianti["SRB"])
    else:
        reading = arpa.read(campaign, point, 0.5, source=None)
        assert arpa.finding(point)["verdict"] == "undetermined"
        if route == "patch":
            arpa.change("narrowband-readings", reading, source=source["id"])
        elif route == "form":
            typed = {
                "version": 1,
                "source": source["id"],
                "frequency_mhz": "1845",
                "e_vm": "0,5",
                "scaling": "operation",
            }
            login(world.tecnico).post(reverse("campaigns:carrier-edit", args=[reading["id"]]), typed)
        else:
            body = [{"readings": [reading["id"]], "impianto": arpa.impianti["SRB"]}]
            arpa.client.post(f"/api/v1/campaigns/{campaign}/attribute/", body, format="json")
    finding = arpa.finding(point)
    assert (finding["verdict"], finding["e_vm"]) == ("exceeded", TRUE_VM)
    (stored,) = arpa("get", f"narrowband-readings/?point={point}")["results"]
    assert (stored["factors_origin"], stored["remembered_from"][-14:]) == ("nota n. 7", "del 10/03/2025")


def test_the_rapporto_says_where_the_factors_came_from(arpa, later):
    arpa.read(*later, 0.5)
    text = arpa.rapporto(later[0])
    assert "ripresi dalla campagna n." in text
    assert "fonte: nota n. 7" in text


def test_a_named_source_is_remembered_at_its_own_site_only(world, api):
    here, elsewhere = Technician(world, api, {}), Technician(world, api, {})
    here.paste(here.campaign()[0], "sorgente;frequenza;campo;sistema;n_rs;bf\nPalo;1845;0,6;LTE;1200;1")
    for arpa, expected in ((here, TRUE_VM), (elsewhere, 0.5)):
        campaign, point = arpa.campaign("2025-06-10")
        arpa.paste(campaign, "PALO;1845;0,5")
        assert arpa.finding(point)["e_vm"] == expected


def test_factors_go_to_no_other_carrier_system_or_earlier_day(arpa, later):
    campaign, point = later
    assert arpa.read(campaign, point, 0.5, frequency_mhz=1865)["scaling"] == "operation"
    assert arpa.read(*arpa.campaign("2025-01-10"), 0.5)["scaling"] == "operation"
    arpa.paste(campaign, "sorgente;frequenza;campo;sistema\nSRB;1845;0,5;5G", existing="replace")
    assert (arpa.finding(point)["e_vm"], arpa.finding(point)["verdict"]) == (0.5, "undetermined")
    moved = arpa.change("narrowband-readings", arpa.read(campaign, point, 0.4), frequency_mhz=2140)
    assert (moved["scaling"], moved["boost"], moved["remembered_from"]) == ("operation", None, "")


def test_other_points_and_later_campaigns_follow_a_correction_unless_they_chose(arpa):
    campaign, first = arpa.campaign()
    before, after, own = (arpa.point(campaign, name) for name in ("P2", "P3", "P4"))
    arpa.read(campaign, before, 0.5)
    arpa.read(campaign, own, 0.5, scaling="operation")
    chosen = arpa.read(campaign, first, 0.6, **LTE)
    arpa.read(campaign, after, 0.5)
    next_campaign, next_point = arpa.campaign("2025-06-10")
    arpa.read(next_campaign, next_point, 0.5)
    assert [arpa.finding(each)["e_vm"] for each in (before, after, next_point, own)] == [TRUE_VM] * 3 + [0.5]

    arpa.evaluate(next_campaign)
    arpa.change("narrowband-readings", chosen, boost=3)  # × √400
    assert [arpa.finding(each)["e_vm"] for each in (before, after, next_point, own)] == pytest.approx([10, 10, 10, 0.5])
    assert arpa("get", f"campaigns/{next_campaign}/")["stale"]


def test_a_correction_warns_of_the_acts_on_a_later_campaign_that_it_reaches(arpa, later):
    arpa.read(*later, 0.5)
    arpa.rapporto(later[0])
    chosen = NarrowbandReading.objects.first()
    address, change = f"/api/v1/narrowband-readings/{chosen.pk}/", {"version": chosen.version, "boost": 3}
    refusal = arpa.client.patch(address, change, format="json", headers={"Confirm": "false"})
    assert refusal.status_code == 409 and "RM 1/" in refusal.json()["detail"]
    assert list(NarrowbandReading.objects.values_list("boost", flat=True)) == [1, 1]


def test_replacing_a_points_carriers_keeps_their_factors(arpa):
    campaign, point = arpa.campaign()
    arpa.read(campaign, point, 0.6, **LTE)
    for _again in range(2):
        arpa.paste(campaign, "SRB;1845;0,5", existing="replace")
        assert arpa.finding(point)["e_vm"] == TRUE_VM


def test_an_explicit_choice_wins_and_full_power_is_never_inherited(arpa, later):
    campaign, point = later
    arpa.read(campaign, point, 0.5, scaling="none", factors_origin="Estrapolato dall'analizzatore")
    assert (arpa.finding(point)["verdict"], arpa.finding(point)["e_vm"]) == ("compliant", 0.5)
    other = arpa.point(campaign, "P2")
    arpa.read(campaign, other, 0.5)
    assert (arpa.finding(other)["verdict"], arpa.finding(other)["e_vm"]) == ("undetermined", 0.5)


def test_a_reading_stored_before_its_carrier_was_known_is_offered_the_factors(world, arpa, later, login):
    old = NarrowbandReading.objects.create(
        point_id=later[1], source_id=arpa.source(later[0])["id"], frequency_mhz=1845, e_vm=0.5
    )
    assert arpa.finding(later[1])["verdict"] == "undetermined"
    client, address = login(world.tecnico), reverse("campaigns:carrier-edit", args=[old.pk])
    shown = client.get(address).context["form"]
    client.post(address, {field.name: "" if field.value() is None else field.value() for field in shown})
    assert arpa.finding(later[1])["e_vm"] == TRUE_VM


def test_a_beam_factor_from_another_place_must_be_confirmed(arpa):
    campaign, first = arpa.campaign()
    arpa.read(campaign, first, 0.01, frequency_mhz=3700, **NR)
    point = arpa.point(campaign, "P2")
    reading = arpa.read(campaign, point, 0.02, frequency_mhz=3700)
    finding = arpa.finding(point)
    assert (finding["verdict"], finding["e_vm"]) == ("undetermined", pytest.approx(1.8974, abs=1e-4))
    arpa.change("narrowband-readings", reading, scaling="nr")
    assert arpa.finding(point)["verdict"] == "compliant"


@pytest.mark.parametrize(
    ("service", "mhz", "day", "verdict"),
    [
        ("mobile", 1845, "2025-03-10", "undetermined"),
        ("mobile", 450, "2025-03-10", "undetermined"),
        ("", 1845, "2025-03-10", "undetermined"),
        ("other", 900, "2025-03-10", "undetermined"),
        ("outside", 3700, "2025-03-10", "undetermined"),
        ("unattributed", 806, "2025-03-10", "undetermined"),
        ("unattributed", 806, "2012-11-10", "compliant"),  # Television, then.
        ("outside", 99.4, "2025-03-10", "compliant"),
        ("", 602, "2025-03-10", "compliant"),
        ("link", 3700, "2025-03-10", "compliant"),
    ],
)
def test_which_carriers_are_mobile(service, mhz, day, verdict, world, api):
    arpa = Technician(world, api, {} if service in ("outside", "unattributed") else {"SRB": service})
    campaign, _point = arpa.campaign(day)
    arpa.paste(campaign, f"{'?' if service == 'unattributed' else 'SRB'}\t{mhz}\t0.5")
    result = arpa.evaluate(campaign)
    assert result["verdict"] == result["plan"]["before"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("state", "reading", "verdict"),
    [
        ({"operation": "full"}, {}, "undetermined"),
        ({"operation": "reduced", "power_w": 231}, {}, "undetermined"),
        ({}, {"scaling": "none"}, "undetermined"),
        ({}, {"factors_origin": "Nota"}, "undetermined"),
        ({"operation": "full"}, {"factors_origin": "Potenza di canale, con carico di prova"}, "compliant"),
        ({}, {"e_vm": 0}, "compliant"),
        ({}, {"e_vm": 21}, "exceeded"),
    ],
)
def test_what_takes_the_place_of_a_mobile_carriers_factors(state, reading, verdict, arpa):
    campaign, point = arpa.campaign()
    arpa.change("campaign-sources", arpa.source(campaign), **state)
    arpa.read(campaign, point, **{"e_vm": 0.5, **reading})
    assert arpa.evaluate(campaign)["verdict"] == verdict


def test_a_source_below_full_power_gets_both_factors(arpa):
    campaign, point = arpa.campaign()
    source = arpa.change("campaign-sources", arpa.source(campaign), operation="reduced", power_w=115.5)
    arpa.read(campaign, point, 0.35, **LTE)
    arpa.probe(point, 12)
    finding = arpa.finding(point)
    assert (finding["verdict"], finding["e_vm"]) == ("exceeded", pytest.approx(24.2487, abs=1e-4))  # 0.35 · 34.641 · 2
    assert finding["cross_check"]["narrowband_total"] == pytest.approx(12.1244, abs=1e-4)
    text = arpa.rapporto(campaign)
    assert "E_RS·√(n_RS / BF)·√(P_max / P_mis), cioè campo × 69,282" in text
    assert "P_mis = 115,5 W" in text

    arpa.change("campaign-sources", source, control_channel_kept_because="Spente solo le portanti di traffico")
    finding = arpa.finding(point)
    assert finding["e_vm"] == pytest.approx(12.1244, abs=1e-4)
    assert "Motivo: Spente solo le portanti di traffico" in " ".join(finding["notes"])


TABLE = """sorgente;frequenza;campo;sistema;portanti GSM;ρ;larghezza di banda;BF;sottoportanti;F_TDC;F_beam;provenienza
A;935;0,5;GSM;4;;0,2;;;;;nota 1
B;2140;0,44;UMTS;;5,5 %;5;;;;;nota 2
C;1845;0,5;4G;;;20;1;;;;nota 3
D;3700;0,01;5G NR;;;80;;3000;0,75;4;nota 4
E;806;2;nessuna;;;;;;;;dall'analizzatore
F;99,4;3;FM;;;0,2;;;;;
"""
TABLE_VM = pytest.approx([1, 1.8762, 17.3205, 0.9487, 2, 3], abs=1e-4)


def reduce(tmp_path, table):
    path, out = tmp_path / "misure.csv", io.StringIO()
    path.write_text(table, encoding="utf-8")
    call_command("reduce", str(path), "--place=dwelling", "--date=2025-03-10", "--json", stdout=out)
    return json.loads(out.getvalue())


def test_a_table_carries_its_factors_into_a_campaign_and_into_reduce(world, api, tmp_path):
    arpa = Technician(world, api, {})
    campaign, point = arpa.campaign()
    arpa.paste(campaign, TABLE)
    finding = arpa.finding(point)
    assert ([each["carrier"]["e_vm"] for each in finding["carriers"]], finding["gaps"]) == (TABLE_VM, [])
    result = reduce(tmp_path, TABLE)
    assert ([each["e_vm"] for each in result["points"][0]["sources"]], result["compliant"]) == (TABLE_VM, False)
    assert "Riga 4: estrapolazione LTE" in " ".join(result["notes"])


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("bf;n_rs", "1;1200", "vale solo per LTE"),
        ("sistema;rho", "LTE;0,1", "vale solo per UMTS"),
        ("sistema;n_rs", "LTE;1200", "il fattore BF"),
        ("sistema;bf;larghezza di banda", "LTE;1;7", "n_RS"),
        ("sistema;rho", "UMTS;10", "ρ"),
        ("sistema;portanti gsm", "GSM;2,5", "intero"),
        ("sistema;n_rs;BF [dB]", "LTE;1200;3", "dB"),
        ("fattore di estrapolazione", "34,6", "fattore complessivo"),
        ("estrapolazione", "34,6", "fattore complessivo"),
    ],
)
def test_factors_that_cannot_be_applied_are_refused(headings, cells, cause, arpa, tmp_path):
    table = f"sorgente;frequenza;campo;{headings}\nSRB;1845;0,5;{cells}\n"
    assert cause in json.dumps(arpa.paste(arpa.campaign()[0], table, 400), ensure_ascii=False)
    assert not NarrowbandReading.objects.exists()
    with pytest.raises(CommandError, match=cause):
        reduce(tmp_path, table)


def test_reduce_refuses_a_system_without_factors_and_points_out_a_bare_mobile_carrier(tmp_path):
    with pytest.raises(CommandError, match=r"riga 2.*BF"):
        reduce(tmp_path, "sorgente;frequenza;campo;sistema\nSRB;1845;0,5;LTE\n")
    assert "non sono estrapolati" in reduce(tmp_path, "sorgente;frequenza;campo\nSRB;1845;0,5\n")["notes"][0]
