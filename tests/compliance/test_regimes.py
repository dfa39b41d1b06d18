from datetime import date

import pytest

from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.quantities import Quantity, convert, far_field_distance_m, is_near_field
from apps.compliance.law.regimes import REGIMES, Place, regime_by_id, regime_for


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("1999-01-02", "dm381-1998"),
        ("2003-09-11", "dm381-1998"),
        ("2003-09-12", "dpcm-2003"),
        ("2012-10-19", "dpcm-2003"),
        ("2012-10-20", "dl179-2012"),
        ("2024-04-28", "dl179-2012"),
        ("2024-04-29", "l214-2023"),
    ],
)
def test_the_date_selects_the_regime(day, expected):
    assert regime_for(date.fromisoformat(day)) is regime_by_id(expected)


def test_an_agency_can_move_a_start_date():
    assert regime_for(date(2003, 9, 12), RuleOptions(dpcm_2003_from=date(2003, 9, 13))).id == "dm381-1998"


@pytest.mark.parametrize("regime", REGIMES, ids=lambda regime: regime.id)
@pytest.mark.parametrize(
    ("mhz", "expected"),
    [
        (0.1, (60, 0.2)),
        (3, (60, 0.2)),
        (3.0001, (20, 0.05, 1)),
        (3000, (20, 0.05, 1)),
        (3000.1, (40, 0.1, 4)),
        (300_000, (40, 0.1, 4)),
    ],
)
def test_limits_by_band(regime, mhz, expected):
    (limit,) = regime.checks(Place.ACCESSIBLE)
    assert tuple(limit.threshold(mhz, quantity) for quantity in list(Quantity)[: len(expected)]) == expected
    assert limit.averaging.seconds == 360


@pytest.mark.parametrize(
    ("regime_id", "label", "seconds", "values", "frequented"),
    [
        ("dm381-1998", "Valore di cautela", 360, [6, 0.016, 0.1], ["limit"]),
        ("dpcm-2003", "Valore di attenzione", 360, [6, 0.016, 0.1], ["limit", "quality"]),
        ("dl179-2012", "Valore di attenzione", 86_400, [6, 0.016, 0.1], ["limit", "quality"]),
        ("l214-2023", "Valore di attenzione", 86_400, [15, 0.039, 0.59], ["limit", "quality"]),
    ],
)
def test_attention_value_and_quality_objective(regime_id, label, seconds, values, frequented):
    regime = regime_by_id(regime_id)
    _, attention = regime.checks(Place.DWELLING)
    assert (attention.label, attention.averaging.seconds) == (label, seconds)
    assert [attention.threshold(17_500, quantity) for quantity in Quantity] == values
    assert attention.threshold(1) == values[0]
    assert [check.kind for check in regime.checks(Place.FREQUENTED)] == frequented


def test_a_local_objective_counts_only_where_it_is_stricter():
    options = RuleOptions(local_objective_vm=6)
    local = regime_by_id("l214-2023").checks(Place.DWELLING, options)[-1]
    assert (local.kind, local.orders_cut, local.threshold(900)) == ("local", False, 6)
    assert len(regime_by_id("dl179-2012").checks(Place.DWELLING, options)) == 2
    assert len(regime_by_id("l214-2023").checks(Place.ACCESSIBLE, options)) == 1


def test_no_act_is_cited_before_its_time():
    def cited(day):
        return [act.short for act in regime_for(day).acts_on(day)]

    assert cited(date(1999, 2, 1)) == ["DM 381/1998"]
    assert cited(date(2013, 1, 1))[-1] == "DL 179/2012"
    assert cited(date(2017, 1, 23))[-1] == "DM 5/10/2016"
    assert cited(date(2017, 1, 24))[-1] == "DM 7/12/2016"


def test_roofs():
    assert [regime.place_of_roof(only_covers=True) for regime in REGIMES] == ["dwelling"] * 2 + ["accessible"] * 2
    assert {regime.place_of_roof(only_covers=False) for regime in REGIMES} == {"dwelling"}


@pytest.mark.parametrize(
    ("day", "area_m2", "depth_m", "expected"),
    [(23, 1, 0.5, "dwelling"), (24, 2, 1.4, "dwelling"), (24, 1.99, 1.4, "accessible"), (24, 9, 1.39, "accessible")],
)
def test_small_balconies(day, area_m2, depth_m, expected):
    day = date(2017, 1, day)
    assert regime_for(day).place_of_appurtenance(day, area_m2=area_m2, depth_m=depth_m) == expected


def test_far_field():
    assert far_field_distance_m(1) == pytest.approx(299.79, abs=0.01)
    assert far_field_distance_m(900, 2) == pytest.approx(12.008, abs=0.001)
    assert is_near_field(12, 900, 2)
    assert not is_near_field(12.1, 900, 2)
    assert convert(0.1, Quantity.H, Quantity.E) == pytest.approx(37.7)
    assert convert(0.1, Quantity.H, Quantity.S) == pytest.approx(3.77)
    assert convert(3.77, Quantity.S, Quantity.H) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda: regime_for(date(1999, 1, 1)), "01/01/1999"),
        (lambda: regime_by_id("x"), "l214-2023"),
        (lambda: Place("casa"), "dwelling"),
        (lambda: REGIMES[0].checks("dwelling")[1].threshold(3, Quantity.S), "3 MHz"),
        (lambda: REGIMES[0].checks("accessible")[0].threshold(0.099), "0,099 MHz"),
        (lambda: RuleOptions(trigger=0.9), "0,8"),
        (lambda: RuleOptions(dpcm_2003_from=date(2013, 1, 1)), "in ordine"),
        (lambda: RuleOptions(local_objective_vm=0), "locale"),
    ],
)
def test_bad_input(bad, message):
    with pytest.raises(InputError, match=message):
        bad()
