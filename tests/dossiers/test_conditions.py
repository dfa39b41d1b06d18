"""Each kind's conditions, at the figures of D.Lgs. 259/2003 and just beyond them."""

from dataclasses import replace
from datetime import date

import pytest

from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.dossiers.rules.conditions import REQUIREMENTS, Works, last_day, proposed, unmet
from apps.dossiers.rules.procedures import Procedure

DAY = date(2026, 6, 1)


def antenna(*powers_w, **fields):
    carriers = tuple(
        CarrierSpec(900.0 * number, power_w=each, gain_dbi=2.15) for number, each in enumerate(powers_w, 1)
    )
    return AntennaSpec(
        **{"label": "A", "size_m": 0.5, "height_m": 20.3, "azimuth_deg": 0.0, "carriers": carriers} | fields
    )


def works(*antennas, service="mobile", **fields):
    return Works(service, RadioSpec(antennas or (antenna(40),)), DAY, **fields)


ON_AIR = RadioSpec((antenna(40),))
BY_ERP = antenna(carriers=(CarrierSpec(900.0, power_w=10, erp_w=21, gain_dbi=2.15),))
DAB = antenna(carriers=(CarrierSpec(220.0, technology="dab", power_w=500),))


@pytest.mark.parametrize(
    ("procedure", "given", "fault"),
    [
        ("istanza", works(antenna(5000)), ""),
        ("scia-20w", works(antenna(20), antenna(20, azimuth_deg=120.0)), ""),
        ("scia-20w", works(antenna(21)), "21 W, oltre i 20 W"),
        ("scia-20w", works(antenna(20.004)), "20,004 W"),
        ("scia-20w", works(antenna(10, 11)), "21 W"),
        ("scia-20w", works(antenna(10), antenna(11, label="B")), "21 W"),
        ("scia-20w", works(BY_ERP), "21 W"),
        ("scia", works(before=ON_AIR), ""),
        ("scia", works(neighbours=1), ""),
        ("scia", works(), "non ha impianti in esercizio"),
        ("autocertificazione", works(antenna(10, size_m=1.2), service="link", radiating_area_m2=0.5), ""),
        ("autocertificazione", works(antenna(0.25, size_m=0.7), service="link"), ""),
        ("autocertificazione", works(antenna(0.25, size_m=0.8), service="link"), "Non è indicata la superficie"),
        ("autocertificazione", works(antenna(10.5), service="link"), "oltre i 10 W"),
        ("autocertificazione", works(antenna(1), radiating_area_m2=0.51), "0,51 m²"),
        ("autocertificazione", works(antenna(1), service="radio"), "solo per ponti radio"),
        ("variazione", works(antenna(80, height_m=21.3), before=ON_AIR), ""),
        ("variazione", works(antenna(40, height_m=21.5), before=ON_AIR), "aumenta di 1,2 m"),
        ("variazione", works(antenna(40, height_m=21.5, label="Z"), before=ON_AIR), "aumenta di 1,2 m"),
        ("variazione", works(antenna(40, size_m=2), before=ON_AIR, added_area_m2=1.5), ""),
        ("variazione", works(antenna(40, size_m=2), before=ON_AIR, added_area_m2=1.6), "1,6 m²"),
        ("variazione", works(antenna(40, size_m=2), before=ON_AIR), "non è indicato di quanto"),
        ("variazione", works(before=RadioSpec(), added_area_m2=0), "non ha le altezze"),
        ("variazione", works(neighbours=1), "ha già un titolo"),
        ("variazione", works(DAB, beside_fm=True, added_area_m2=1), ""),
        ("temporaneo", works(starts_on=date(2026, 7, 1), ends_on=date(2026, 10, 29)), ""),
        ("temporaneo", works(starts_on=date(2026, 7, 1), ends_on=date(2026, 10, 30)), "121 giorni"),
        ("temporaneo", works(service="radio"), "telefonia mobile"),
        ("temporaneo-7-giorni", works(ends_on=date(2026, 6, 7)), ""),
        ("temporaneo-7-giorni", works(ends_on=date(2026, 6, 8)), "8 giorni"),
        ("incremento", works(antenna(90), before=ON_AIR), ""),
        ("incremento", works(antenna(90, azimuth_deg=5.0), before=ON_AIR), "Oltre alla potenza"),
        ("incremento", works(antenna(40, 40), before=ON_AIR), "Oltre alla potenza"),
        ("incremento", works(), "ha già un titolo"),
    ],
)
def test_a_kind_is_flagged_exactly_when_a_condition_fails(procedure, given, fault):
    found = unmet(procedure, given)
    assert len(found) == bool(fault) and fault in "".join(found)


@pytest.mark.parametrize(
    ("given", "procedure"),
    [
        (works(antenna(21)), "istanza"),
        (works(antenna(20)), "scia-20w"),
        (works(antenna(200), neighbours=2), "scia"),
        (works(antenna(80), before=ON_AIR), "scia"),
        (works(antenna(40, height_m=21.1), before=ON_AIR), "variazione"),
        (works(antenna(40, height_m=21.5), before=ON_AIR), "scia"),
        (works(antenna(0.25), service="link"), "autocertificazione"),
        (works(antenna(11), service="link"), "scia-20w"),
        (works(ends_on=date(2026, 6, 5)), "temporaneo-7-giorni"),
        (works(ends_on=date(2026, 9, 5)), "temporaneo"),
        (replace(works(), ends_on=date(2027, 9, 5)), "istanza"),
    ],
)
def test_the_data_propose_a_kind(given, procedure):
    assert proposed(given) == procedure


def test_every_kind_has_its_requirements():
    assert set(REQUIREMENTS) == set(Procedure.values)


def test_with_no_end_date_a_temporary_impianto_has_the_longest_that_the_law_allows():
    assert last_day("temporaneo-7-giorni", None, DAY) == date(2026, 6, 7)
    assert last_day("temporaneo", None, DAY) == date(2026, 9, 29)
    assert last_day("temporaneo", date(2026, 6, 3), DAY) == date(2026, 6, 3)
    assert last_day("scia", date(2026, 6, 3), DAY) is None
