"""A gestore's copy of a parere names no project that is not on air, and is the same whatever is filed after it.

Each antenna is 20 m from a home, where 3,000 W in all is the most that fits.
"""

import re

import pytest

from tests.dossiers.builders import make_dossier
from tests.forecasts.builders import make_building, make_configuration, make_site
from tests.risanamenti.builders import copy_of
from tests.stories.filing import Desk

WITHHELD = "che questa copia non descrive, l'esito della previsione è: superamento previsto"


@pytest.fixture
def desk(world, api):
    assert world.comune_user and world.responsabile
    make_building(world, 200, 0, 210, 10, floors=1)
    return Desk(world, api)


def rival(world):
    return make_dossier(world, 2000.0, user=world.other_gestore_user, east_m=40, name="Delta Segreto")


def issued(world, desk, dossier):
    """The agency's copy and the gestore's, each as its text with its data."""
    desk.issue(dossier, conflict_seen=True)
    return [str(copy_of(dossier.pareri.get().document, gestore)) for gestore in (None, world.gestore)]


def test_earlier_projects_are_among_the_other_sources(world, desk, api, login):
    desk.issue(rival(world))
    site, theirs = make_site(world, 0, 150), {"gestore": world.other_gestore, "power_w": 1}
    make_configuration(world, site, name="Già acceso", **theirs)
    make_configuration(world, site, name="Autorizzato Segreto", state="authorised", **theirs)
    make_configuration(world, site, name="Incompleto Segreto", state="authorised", **theirs).antennas.all().delete()
    dossier = make_dossier(world, 2000.0)
    whole, own = issued(world, desk, dossier)
    assert all(f"{name} Segreto" in whole for name in ("Delta", "Autorizzato", "Incompleto"))
    assert "Senza le altre istanze" in whole and "istruttoria" not in whole.lower()
    assert "Parere negativo" in own and "Sono sommati: Già acceso (Gestore Beta)." in own and WITHHELD in own

    paths = (f"dossiers/{dossier.pk}/", f"dossiers/{dossier.pk}/timeline/", "pareri/", "documents/")
    answers = [api(world.gestore_user).get(f"/api/v1/{path}") for path in paths]
    answers.append(login(world.gestore_user).get(dossier.get_absolute_url()))
    assert {each.status_code for each in answers} == {200}
    assert not re.findall("Segreto|altre istanze", own + "".join(each.text for each in answers))


def test_a_later_dossier_takes_nothing_from_the_margin(world, desk):
    """2,000 W of 3,000 leave a third of the index."""
    dossier = make_dossier(world, 2000.0)
    rival(world)
    desk.recompute(dossier)
    whole, own = issued(world, desk, dossier)
    assert "Segreto" in whole and "con le altre istanze" in whole
    assert "libera nel punto più esposto: 33 %" in own
    assert not re.findall("Segreto|Beta|altre istanze|determinabile", own)
