"""The verdict at a point on all its evidence. Thresholds: 20 V/m at 100 MHz; 6 V/m, then 15 V/m, in a dwelling."""

import math
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.campaigns.rules.findings import Findings, judge, judge_point
from apps.campaigns.snapshots.evidence import Evidence, InstrumentUsed, LogMeans
from apps.campaigns.snapshots.inputs import (
    BroadbandInputs,
    CampaignInputs,
    CampaignSite,
    NarrowbandInputs,
    Operation,
    PointInputs,
    Scaling,
    SourceInputs,
)
from apps.compliance.errors import InputError
from apps.compliance.law.options import DEFAULT_OPTIONS
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Place

OLD, NEW = date(2000, 5, 16), date(2025, 5, 16)
RADIO = SourceInputs("a", "Radio A", 1, frequencies_mhz=(100.0,))
OTHER = SourceInputs("b", "Radio B", 2, frequencies_mhz=(104.0,))
QUARTER = SourceInputs("a", "Radio A", 1, operation=Operation.REDUCED, power_w=250.0, full_power_w=1000.0)


def inputs(day=NEW, place="accessible", e=None, h=None, rows=(), sources=(RADIO,), logs=(), probe=None, **point):
    readings = [(Quantity.E, e or {}), (Quantity.H, h or {})]
    broadband = tuple(BroadbandInputs(q, *pair, 1) for q, by_height in readings for pair in by_height.items())
    narrowband = tuple(row if isinstance(row, NarrowbandInputs) else NarrowbandInputs(*row) for row in rows)
    return CampaignInputs(
        1,
        "Prova",
        day,
        CampaignSite(1, "Sito", "", 1, "Comune", "XA", 45.0, 7.0),
        DEFAULT_OPTIONS,
        sources=tuple(sources),
        points=(
            PointInputs("1", "P1", Place(place), 1, "Comune", broadband=broadband, narrowband=narrowband, **point),
        ),
        evidence=Evidence(
            instruments=(probe,) if probe else (), logs=tuple(LogMeans("1", "log", *each) for each in logs)
        ),
    )


def found(**evidence):
    return judge(inputs(**evidence)).points[0]


@pytest.mark.parametrize(
    ("evidence", "gap"),
    [
        ({}, "non ci sono misure"),
        ({"day": OLD, "e": {1.1: 1.0}}, "a 1,90 m"),
        ({"day": OLD, "e": {1.1: 1.0, 1.9: 1.4}}, "terza misura"),
        ({"day": OLD, "e": {1.1: 1.0, 1.9: 1.4}, "rows": [("a", 100, 1.2)]}, "terza misura"),
        ({"day": OLD, "logs": [(1.0, None)]}, "a 1,10 m e a 1,90 m"),
        ({"e": {1.1: 1.0, 1.9: 1.0}}, "a 1,50 m"),
        ({"e": {1.5: 15.1}}, "75 %"),
        ({"e": {1.5: 16.0}, "rows": [("a", 100, 4.0)]}, "sorgenti che mancano"),
        ({"e": {1.5: 1.0}, "near_field": True}, "manca il campo magnetico"),
        ({"rows": [("a", 100, 1.0)], "near_field": True}, "servono E e H"),
        ({"rows": [("a", 100, 1.0)], "sources": [RADIO, OTHER]}, "Manca il contributo di «Radio B»"),
        ({"e": {1.5: 21.0}, "rows": [("a", 100, 18.0)], "sources": [RADIO, OTHER]}, "«Radio B»"),
        ({"e": {1.5: 8.0}, "sources": [QUARTER]}, "massima potenza"),
        ({"e": {1.5: 1.0}, "sources": [SourceInputs("a", "A", operation=Operation.VARIABLE)]}, "massima potenza"),
        ({"rows": [("a", 100, 1.0)], "sources": [SourceInputs("a", "A", operation=Operation.VARIABLE)]}, "estrapolate"),
        ({"rows": [("a", 100, 1.0)], "sources": [SourceInputs("a", "A", operation=Operation.OFF)]}, "risulta spento"),
        ({"logs": [(None, 1.0)], "place": "dwelling"}, "serve anche una misura di 6 minuti"),
        (
            {
                "e": {1.5: 1.0},
                "sources": [RADIO, SourceInputs("c", "5G", frequencies_mhz=(3700.0,))],
                "probe": InstrumentUsed(1, "Sonda", "probe", from_mhz=0.1, to_mhz=3000.0),
            },
            "non copre le emissioni a 3700",
        ),
        (  # 24.5 V/m of unknown origin may be at 100 MHz, although the only carrier found has the 40 V/m limit.
            {"e": {1.5: 25.0}, "rows": [("c", 3700, 5.0)], "sources": [SourceInputs("c", "5G")]},
            "sorgenti che mancano",
        ),
    ],
)
def test_incomplete_evidence_is_never_compliance(evidence, gap):
    finding = found(**evidence)
    assert finding.verdict == "undetermined"
    assert gap in " ".join(finding.gaps)


@pytest.mark.parametrize(
    ("evidence", "index"),
    [
        ({"day": OLD, "e": {1.1: 3.0, 1.9: 4.0}}, 12.5 / 400),
        ({"day": OLD, "e": {1.1: 2.0, 1.9: 4.0, 1.5: 3.0}}, 29 / 3 / 400),
        ({"e": {1.5: 15.0}}, 0.5625),
        ({"e": {1.5: 16.0}, "rows": [("a", 100, 15.5)]}, 15.5**2 / 400),
        ({"e": {1.5: 21.0}, "rows": [("a", 100, 19.0)]}, 0.9025),
        ({"e": {1.5: 3.0}, "rows": [("a", 100, 1.0)], "sources": [RADIO, OTHER]}, 0.0025),
        ({"e": {1.5: 7.0}, "sources": [QUARTER]}, 0.49),
        ({"e": {1.5: 2.0}, "h": {1.5: 0.02}, "near_field": True}, 0.16),
        ({"logs": [(9.0, 4.0)], "place": "dwelling"}, 0.2025),
    ],
)
def test_complete_evidence_clears_a_point(evidence, index):
    finding = found(**evidence)
    assert (finding.verdict, finding.gaps) == ("compliant", ())
    assert finding.index == pytest.approx(index)


@pytest.mark.parametrize(
    "evidence",
    [
        {"e": {1.5: 30.0}},
        {"e": {1.5: 30.0}, "rows": [("a", 100, 5.0)]},
        {"e": {1.5: 30.0}, "rows": [("a", 100, 15.0)], "broadband_uncertainty_db": 9.0},
        {"logs": [(18.0, 16.0)], "place": "dwelling", "rows": [("a", 100, 18.0, None, None, 0.5)]},
        {"e": {1.5: 5.0}, "h": {1.5: 0.06}, "rows": [("a", 100, 5.0, 0.01)], "near_field": True},
    ],
)
def test_a_broadband_exceedance_stands_until_narrowband_accounts_for_it(evidence):
    findings = judge(inputs(**evidence))
    assert findings.verdict == "exceeded"
    assert findings.index > 1
    assert not findings.needs_reduction


def test_a_missing_height_does_not_hide_a_narrowband_exceedance():
    findings = judge(inputs(day=OLD, e={1.1: 25.0}, rows=[("a", 100, 25.0)]))
    assert (findings.verdict, findings.needs_reduction) == ("exceeded", True)
    assert "incomplete" in findings.notes[-1]


def test_a_spot_reading_cannot_prove_that_a_24_hour_value_is_exceeded():
    assert found(e={1.5: 17.0}, place="dwelling").verdict == "undetermined"
    assert found(day=OLD, e={1.1: 17.0, 1.9: 17.0}, place="dwelling").verdict == "exceeded"


def test_h_is_judged_wherever_it_was_measured():
    assert found(rows=[("a", 100, 5.0, 0.06)]).index == pytest.approx(1.44)


@pytest.mark.parametrize(
    ("factors", "e_vm"),
    [
        ({}, 2.0),
        ({"scaling": Scaling.NONE}, 1.0),
        ({"scaling": Scaling.GSM, "gsm_carriers": 3}, math.sqrt(3)),
        ({"scaling": Scaling.UMTS, "pilot_share": 0.1}, math.sqrt(10)),
    ],
)
def test_a_reading_is_extrapolated_once(factors, e_vm):
    finding = found(rows=[NarrowbandInputs("a", 900, 1.0, **factors)], sources=[QUARTER])
    assert finding.e_vm == pytest.approx(e_vm)


def test_broadband_is_compared_with_the_carriers_as_measured():
    cross = found(e={1.5: 5.0}, rows=[("a", 100, 3.0), (None, 101, 4.0)], sources=[QUARTER]).cross_check
    assert (cross.narrowband_total, cross.agreement) == (pytest.approx(5.0), "consistent")


def test_uncertainty_is_flagged_and_never_changes_the_verdict():
    probe = InstrumentUsed(1, "Sonda", "probe", uncertainty_db=3.0)
    broad = found(e={1.5: 15.0}, probe=probe)
    assert (broad.verdict, broad.straddles) == ("compliant", True)
    assert broad.interval.high == pytest.approx(0.5625 * 10**0.3)
    assert not found(e={1.5: 15.0}, probe=probe, broadband_uncertainty_db=1.0).straddles
    narrow = found(rows=[("a", 100, 21.0)], narrowband_uncertainty_db=1.0)
    assert (narrow.verdict, narrow.straddles) == ("exceeded", True)


def test_what_the_engine_refuses_is_a_gap_while_typing_and_an_error_when_evaluating():
    lost = inputs(rows=[NarrowbandInputs("a", 1800, 0.1, scaling=Scaling.LTE, bandwidth_mhz=7.0, boost=1.0)])
    assert "n_RS" in judge_point(lost, lost.points[0]).gaps[0]
    with pytest.raises(InputError, match="Punto «P1», 1800 MHz"):
        judge(lost)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    broadband=st.floats(0, 60),
    carriers=st.lists(st.floats(0, 30), max_size=3),
    uncertainty_db=st.floats(0, 12),
    place=st.sampled_from(["accessible", "dwelling"]),
)
def test_a_cleared_point_is_within_its_threshold_on_evidence_that_explains_it(
    broadband, carriers, uncertainty_db, place
):
    rows = [("a", 100 + n, e_vm) for n, e_vm in enumerate(carriers)]
    campaign = inputs(place=place, e={1.5: broadband}, rows=rows, broadband_uncertainty_db=uncertainty_db)
    findings = judge(campaign)
    assert Findings.from_json(findings.to_json()) == findings
    assert judge_point(campaign, campaign.points[0]) == findings.points[0]
    if findings.verdict == "compliant":
        threshold, total = 15 if place == "dwelling" else 20, math.hypot(*carriers)
        assert total < threshold
        assert broadband <= 0.75 * threshold * (1 + 1e-8) or total**2 >= broadband**2 / 2
