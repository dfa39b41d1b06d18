from apps.catasto import panels
from apps.catasto.models import Building, Receptor, Site, Terrain
from apps.overview.demo import catasto
from apps.overview.demo.region import build_region


def test_the_story_fills_the_register_and_leaves_an_import_waiting(db):
    region = build_region()
    catasto.build(region)
    assert [model.objects.count() for model in (Site, Receptor, Building, Terrain)] == [37, 32, 64, 1]
    assert [line.label for panel in panels.waiting_for(region.tecnico) for line in panel.lines] == [
        "righe-corrette.csv"
    ]
