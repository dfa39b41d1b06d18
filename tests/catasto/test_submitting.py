"""Corrections to the catasto, sent from their pages."""

from apps.catasto.models import Antenna, Configuration, Impianto, Receptor, Terrain
from tests.catasto.builders import terrain
from tests.submitting import address, submit


def test_an_impianto_and_its_configuration_are_corrected(world, login):
    client = login(world.tecnico)
    submit(client, address("catasto:impianto-edit", world.impianto), {"code": "TO-1"})
    assert Impianto.objects.get(code="TO-1", service="mobile", gestore=world.gestore).site == world.site

    submit(client, address("catasto:configuration-edit", world.configuration), {"reference": "Prot. 7"})
    assert Configuration.objects.get(reference="Prot. 7").active_from == world.configuration.active_from


def test_a_configuration_entered_by_mistake_is_deleted(world, login):
    mistake = Configuration.objects.create(impianto=world.impianto, state="proposed")
    Antenna.objects.create(configuration=mistake, label="Errata", height_m=10, azimuth_deg=0)
    submit(login(world.tecnico), address("catasto:configuration-delete", mistake))
    assert list(Configuration.objects.all()) == [world.configuration]
    assert Antenna.objects.get().label == "1"


def test_a_receptor_gains_a_floor_and_stays_where_it_is(world, login):
    submit(login(world.tecnico), address("catasto:receptor-edit", world.receptor), {"floors": 6})
    assert list(Receptor.objects.values_list("floors", "latitude", "longitude")) == [(6, 45.07, 7.681)]


def test_a_terrain_model_is_deleted(world, login):
    submit(login(world.tecnico), address("catasto:terrain-delete", terrain(world)))
    assert not Terrain.objects.exists()


def test_the_editor_adds_an_antenna_to_the_grid_and_stores_nothing_yet(world, login):
    page = address("catasto:configuration-radio-edit", world.configuration)
    answer = submit(login(world.tecnico), page, press="do=add-antenna")
    assert (len(answer.context["editor"].grid.antennas), Antenna.objects.count()) == (2, 1)
