"""One assessed power: where watts and ERP disagree, every total follows the one that gives the higher field."""

import pytest
from django.template import Context, Template

from apps.catasto.models import Configuration
from apps.catasto.selectors.radio import spec_of
from apps.catasto.selectors.radio_checks import check
from apps.catasto.snapshots.radio_spec import CarrierSpec
from apps.compliance.power import carrier_power_w, erp_decides
from apps.forecasts.display.verdict_text import verdict_of
from tests.forecasts.builders import assessed, make_configuration, make_receptor

# Power, ERP, gain, and the watts that count. At 5.15 dBi the ERP is 1.995 times the watts.
CASES = [
    (300.0, 3000.0, 5.15, 1503.56),
    (300.0, 400.0, 5.15, 300.0),
    (300.0, None, 5.15, 300.0),
    (None, 3000.0, 5.15, 1503.56),
    (300.0, 3000.0, None, 300.0),
    (None, 3000.0, None, None),
]


@pytest.mark.parametrize(("power_w", "erp_w", "gain_dbi", "expected_w"), CASES)
def test_the_watts_that_count(power_w, erp_w, gain_dbi, expected_w):
    carrier = CarrierSpec(power_w=power_w, erp_w=erp_w, gain_dbi=gain_dbi)
    assert carrier_power_w(carrier) == (expected_w and pytest.approx(expected_w, rel=1e-5))
    assert erp_decides(carrier) == (erp_w == 3000)


def test_rows_and_the_database_give_the_same_totals(world):
    for power_w, erp_w, gain_dbi, expected_w in CASES:
        row = make_configuration(world, power_w=power_w, erp_w=erp_w, gain_dbi=gain_dbi)
        rows = Configuration.objects.filter(pk=row.pk)
        totals = [row.total_power_w(), rows.with_power().get().power_w, rows.powers()[0][0]]
        assert totals == [expected_w and pytest.approx(expected_w, rel=1e-5)] * 3


def test_the_gestore_is_told_the_power_that_is_assessed(world):
    spec = spec_of(make_configuration(world, power_w=300, erp_w=3000, gain_dbi=5.15))
    assert any("la potenza valutata è 1503,6 W" in str(each) for each in check(spec).warnings)
    table = Template("{% load radio %}{% radio_table spec %}").render(Context({"spec": spec}))
    assert "1503,6*" in table and "anziché 300" in table
    assert "Potenza totale in antenna: 1503,6" in table


def test_the_highest_compliant_power_gives_the_limit(world):
    """15 V/m at 20 m needs an EIRP of 3,000 W, which is 916.4 W at 5.15 dBi."""
    make_receptor(world, 20, 0)
    row = make_configuration(world, state="proposed", impianto=world.impianto, power_w=300, erp_w=3000, gain_dbi=5.15)
    assert float(verdict_of(assessed(world, row))._ceiling.power_w) == pytest.approx(916.4, rel=2e-3)
