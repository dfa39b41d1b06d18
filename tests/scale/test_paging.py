"""The shortcuts that keep long lists quick give the rows that the plain query would."""

import pytest
from django.core.paginator import EmptyPage

from apps.catasto.models import Antenna, Carrier, Configuration, Site
from apps.common.paging import Paginator
from tests.world import at, make_impianto

NAMES = ["Città alta", "CITTÀ bassa", "Colle 100%", "colle_1", "Colle A", "Colle B", "Monte"]


@pytest.fixture
def sites(world):
    for name in NAMES:
        Site.objects.create(name=name, comune=world.comune, **at())
    return Site.objects.order_by("-pk")


@pytest.mark.parametrize(
    ("text", "number", "count", "names"),
    [
        ("", 2, 7, ["colle_1", "Colle 100%", "CITTÀ bassa"]),
        ("cOLLE", 1, 4, ["Colle B", "Colle A", "colle_1"]),
        ("colle valprova", "2", 4, ["Colle 100%"]),
        ("colle", 9, 4, ["Colle 100%"]),
        ("colle", "9" * 30, 4, ["Colle 100%"]),
        ("colle", "x", 4, ["Colle B", "Colle A", "colle_1"]),
        ("citt", None, 2, ["CITTÀ bassa", "Città alta"]),
        ("città alta", 1, 1, ["Città alta"]),
        ("%", 1, 1, ["Colle 100%"]),
        ("e_", 1, 1, ["colle_1"]),
        ("\\", 1, 0, []),
    ],
)
def test_a_page_of_a_search(sites, text, number, count, names):
    page = Paginator(sites.search(text), 3).get_page(number)
    assert (page.paginator.count, [site.name for site in page]) == (count, names)


def test_a_page_past_the_end_is_refused(sites):
    with pytest.raises(EmptyPage):
        Paginator(sites.search("colle"), 3).page(3)


@pytest.mark.parametrize(
    ("antennas", "power_w", "incomplete"),
    [([], 7, True), ([[]], 7, True), ([[10], []], 7, True), ([[10, None]], 7, True), ([[10, 20], [5]], 35, False)],
)
def test_power_and_completeness_are_the_same_row_by_row_and_in_one_pass(world, antennas, power_w, incomplete):
    configuration = make_impianto(world.site, world.gestore, "Radio", declared_power_w=7).configurations.get()
    for powers_w in antennas:
        antenna = Antenna.objects.create(configuration=configuration, label="1", height_m=20, azimuth_deg=0)
        for watts in powers_w:
            Carrier.objects.create(antenna=antenna, frequency_mhz=100, power_w=watts, gain_dbi=3, pattern=world.pattern)
    row = Configuration.objects.with_power().with_completeness().get()
    assert (row.power_w, row.incomplete) == (power_w, incomplete)
    assert list(Configuration.objects.powers("pk")) == [(row.pk, power_w)]
    assert Configuration.objects.incomplete().exists() == incomplete
