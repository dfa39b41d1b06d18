"""Dishes and FM systems, from their forms to a parere."""

import pytest

from apps.catasto.models import AntennaPattern
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services.designs import add_dish, add_system
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.errors import InputError
from apps.compliance.pattern_designs import Dish, Element
from apps.forecasts.selectors.variants import changed_spec
from apps.forecasts.snapshots.question import Change
from apps.formats.readers.elements import elements_text, read_elements
from tests.dossiers.builders import issue, make_dossier
from tests.forecasts.builders import assessed, make_building, make_configuration
from tests.submitting import address, submit

PAIR = (Element(up_m=1.5), Element(up_m=-1.5))


def spec_with(row, **values):
    carrier = CarrierSpec(
        **{"frequency_mhz": row.frequency_mhz, "technology": "fm", "power_w": 100.0} | values, pattern_id=row.pk
    )
    return RadioSpec((AntennaSpec("A", "Sistema", size_m=4.5, height_m=31.5, azimuth_deg=0.0, carriers=(carrier,)),))


def test_a_gestore_describes_a_dish(world, client):
    client.force_login(world.gestore_user)
    typed = {"frequency_mhz": "18000", "diameter_m": "0,6", "gain_dbi": "38,5", "name": "<b>Ponte</b>"}
    page = submit(client, address("catasto:pattern-dish"), typed).url
    assert submit(client, address("catasto:pattern-dish"), typed).url == page
    row = world.gestore.patterns.get(name="<b>Ponte</b>")
    assert (row.pattern().dish, row.gain_dbi) == (Dish(18_000, 0.6, 38.5), 38.5)
    shown = client.get(page).text
    assert "ITU-R F.699" in shown and "<b>Ponte" not in shown


def test_a_system_is_described_by_faces_and_computed_again_for_another_frequency(world, client):
    client.force_login(world.gestore_user)
    typed = {"frequency_mhz": "1800", "kind": "panels", "panel": world.pattern.pk, "faces": "0 120", "bays": "2"}
    typed |= {"spacing_m": "1,25", "radius_m": "0,25", "phase_step_deg": "20"}
    page = submit(client, address("catasto:pattern-system"), typed).url
    first = AntennaPattern.objects.latest("pk")
    assert first.pattern().system.elements[3] == Element(0.217, -0.125, -0.625, 120, 1, -20)
    assert "Elementi dall&#x27;alto" in client.get(page).text
    submit(client, f"{address('catasto:pattern-system')}?da={first.pk}", {"frequency_mhz": "1850"})
    second = AntennaPattern.objects.latest("pk").pattern().system
    assert (second.frequency_mhz, second.elements) == (1850, first.pattern().system.elements)


def test_a_table_of_elements_is_read_with_or_without_headings():
    expected = (Element(1.25, -0.125, 3, 90, 2, -45), Element(0, 0, -3, 270, 1, 0))
    assert read_elements("1,25\t-0,125\t3\t90\t2\t-45\n0\t0\t-3\t270\t1\t0") == expected
    assert read_elements(elements_text(expected)) == expected
    with pytest.raises(InputError, match="riga 2: Quota di potenza"):
        read_elements("0;0;1;0;1;0\n0;0;-1;0;0;0")


def test_a_panel_never_leaves_its_library(world):
    for actor, gestore in ((world.tecnico, None), (world.tecnico, world.other_gestore)):
        with pytest.raises(InputError, match="altra libreria"):
            add_system(actor, 1800, PAIR, panel=world.pattern, gestore=gestore)
    with pytest.raises(InputError, match="lontana da quella del diagramma"):
        add_system(world.gestore_user, 100, PAIR, panel=world.pattern)


def test_a_computed_pattern_holds_for_its_own_frequency_and_tilt(world):
    row = add_system(world.gestore_user, 100, PAIR)
    assert check(spec_with(row, frequency_mhz=101.0)).complete
    assert "calcolato a 100 MHz" in str(*check(spec_with(row, frequency_mhz=106.0)).missing)
    assert "nelle fasi" in str(*check(spec_with(row, electrical_tilt_deg=5.0)).missing)
    assert "l'ERP non basta" in str(*check(spec_with(row, power_w=None, erp_w=200.0)).missing)
    assert "vuoto il guadagno" in str(*check(spec_with(row, gain_dbi=3.0)).missing)
    with pytest.raises(InputError, match="non ha un tilt elettrico"):
        changed_spec(spec_with(row), [Change(electrical_tilt_deg=2)])


def test_the_search_finds_the_pencil_beam_of_a_dish_on_a_far_wall(world):
    """1 W at 46 dBi gives 1,092.8 V/m at 1 m. The beam meets the wall 150 m / cos 17° away, on the tenth floor."""
    row = add_dish(world.gestore_user, Dish(23_000.0, 1.2, 46.0))
    make_building(world, 20, 150, 80, 160)
    carrier = {"frequency_mhz": 23_000, "power_w": 1, "pattern": row, "antenna": {"azimuth_deg": 17}}
    forecast = assessed(world, make_configuration(world, state="proposed", impianto=world.impianto, **carrier))
    assert forecast.e_vm == pytest.approx(1092.8 / 156.85, rel=0.01)
    assert forecast.moved_figures() == []


def test_a_system_goes_from_a_draft_to_the_parere(world):
    """Two dipoles a wavelength apart have 5.4 dBi, so 100 W give 5.1 V/m at the home 20 m away."""
    row = add_system(world.gestore_user, 100, PAIR)
    parere = issue(world, make_dossier(world, radio=spec_with(row).to_json()))
    assert parere.forecast.e_vm == pytest.approx(5.1, rel=0.02)
    text = parere.document.copy_for(world.gestore_user).read().decode()
    assert "Sistema radiante calcolato a 100" in text and "Elementi visti da Sud" in text
