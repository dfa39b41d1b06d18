"""Headroom and the highest compliant power are stated only where they are known."""

import pytest
from pytest import approx

from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.pdf.parere import parere_act
from apps.forecasts.snapshots.question import Settings
from tests.dossiers.builders import make_dossier, make_draft
from tests.forecasts.builders import assessed, make_building, make_configuration, make_site
from tests.world import make_impianto

FIGURES = ("headroom", "max_power_factor", "max_power_w")


def verdict_of(world, api, forecast):
    return api(world.tecnico).get(f"/api/v1/forecasts/{forecast.pk}/").json()["verdict"]


def proposed(world, power_w=300, **options):
    return assessed(world, make_configuration(world, state="proposed", power_w=power_w), **options)


def test_with_buildings_and_complete_neighbours_they_are_stated(world, api):
    """300 W at 20 m: the index is 30 · 300 / 20² / 15² = 0.1."""
    make_building(world, 20, -5, 32, 5)
    verdict = verdict_of(world, api, proposed(world))
    assert [verdict[name] for name in FIGURES] == approx([0.9, 10, 3000], rel=5e-3)
    assert verdict["headroom_unknown"] == []


@pytest.mark.parametrize("cause", ["dati radio", "fondo misurato", "in un edificio"])
def test_each_doubt_takes_them_away(world, api, cause):
    make_building(world, 20, -5, 32, 5)
    if cause == "dati radio":
        make_impianto(make_site(world, 50), world.other_gestore, "Radio ignota")
    if cause == "in un edificio":
        make_building(world, 98, -5, 110, 5, floors=12)
        make_configuration(world, make_site(world, 100), power_w=0.0001, antenna={"height_m": 30})
    verdict = verdict_of(world, api, proposed(world, settings=Settings(background=cause != "fondo misurato")))
    assert [verdict[name] for name in FIGURES] == [None] * 3
    assert any(cause in text for text in verdict["headroom_unknown"])


def test_no_page_nor_copy_of_the_parere_offers_power_with_no_buildings_and_neighbours_lacking_data(world, login):
    for number in range(3):
        make_impianto(make_site(world, 50 + 20 * number), world.other_gestore, f"Radio {number}")
    dossier = make_dossier(world, 1.0)
    working = working_parere(dossier)
    why = "Non determinabile, perché non sono noti gli edifici attorno al sito e mancano i dati radio"
    forecast_page = working.forecast.get_absolute_url()
    for url in (forecast_page, f"{forecast_page}varianti/", f"{dossier.get_absolute_url()}parere/"):
        page = login(world.tecnico).get(url).content.decode()
        assert why in page and "volte la potenza" not in page and "ancora libera" not in page
    act = parere_act(working)
    for copy in (act.content, *act.gestore_copies.values()):
        printed = copy.context["technical"].verdict
        assert printed.headroom.startswith(why) and printed.allowed_text.startswith(why)


def test_a_precheck_with_no_buildings_states_none_but_says_how_far_an_exceedance_is(world, api, login):
    """5 kW at 20 m: the index is 1.667, so two fifths of the power are too much."""
    draft = make_draft(world, 5000.0)
    verdict = api(world.gestore_user).post(f"/api/v1/dossier-drafts/{draft.pk}/precheck/").json()["verdict"]
    assert [verdict[name] for name in FIGURES] == [approx(-2 / 3, abs=5e-3), None, None]
    page = login(world.gestore_user).get(f"{draft.get_absolute_url()}verifica/").content.decode()
    assert "Non determinabile" in page and "ridurre la potenza del 40," in page
