"""A parere on a verdict con riserva says what lifts it, and claims no more than both models give."""

from dataclasses import replace

from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.display import parere_summary
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.pdf.parere_sections import sections
from apps.forecasts.display.verdict_text import verdict_of
from tests.dossiers.builders import fresh, make_dossier, prescribe_change, spec
from tests.forecasts.builders import make_building, make_configuration, make_receptor, stored_pattern
from tests.forecasts.pdf import html_of


def antenna(world, pattern, mast=None, **carrier):
    (one,) = spec(world.gestore_user).antennas
    changed = replace(one.carriers[0], pattern_id=stored_pattern(pattern, world.gestore).pk, **carrier)
    return replace(one, carriers=(changed,), **mast or {})


def filed(world, *antennas):
    return make_dossier(world, radio=replace(spec(world.gestore_user), antennas=antennas).to_json())


def test_a_fixed_beam_is_prescribed_its_beams_and_gets_no_volume(world, login):
    beam = sector_panel(gain_dbi=20, frequency_mhz=3600, horizontal_beamwidth_deg=12)
    nr = {"frequency_mhz": 3600.0, "technology": "nr", "power_w": 1.0, "f_pr": 0.31}
    doubted = antenna(world, beam, {"label": "M", "height_m": 33.0}, **nr)
    working = working_parere(filed(world, *spec(world.gestore_user).antennas, doubted))

    declare, measure = working.prescriptions
    assert (working.outcome, working.obstacles) == ("prescriptions", [])
    assert declare.startswith("Antenna «M»: il gestore dichiara all'agenzia tutti i fasci di traffico")
    assert "le misure si fanno all'attivazione" in measure
    assert "completa i dati delle antenne prima di trasmettere" in parere_summary.duties(working)["Gestore"]
    for text in (parere_summary.grounds(working), working.texts["assessment"], working.texts["conclusion"]):
        assert "con riserva" in text
    client, pk = login(world.tecnico), working.forecast.pk
    assert {each["name"] for each in client.get(f"/api/v1/forecasts/{pk}/volumes/").json()} == {"A"}
    for page in (
        client.get(f"/previsioni/{pk}/sezioni/").text,
        html_of(sections(working.forecast, for_applicant=True)),
    ):
        assert "Per «M» i volumi di rispetto non sono determinabili" in page


def test_a_neighbours_fault_is_prescribed_a_measurement_and_no_data(world):
    beam = stored_pattern(sector_panel(gain_dbi=20, frequency_mhz=3600, horizontal_beamwidth_deg=12))
    make_configuration(world, gestore=world.other_gestore, pattern=beam, frequency_mhz=3600, power_w=0.1, f_pr=0.31)
    working = working_parere(make_dossier(world))

    (measure,) = working.prescriptions
    assert "le misure si fanno all'attivazione" in measure
    assert "Per sciogliere la riserva consente le misure" in parere_summary.duties(working)["Gestore"]


def test_a_cut_that_leaves_the_near_field_over_is_not_said_to_comply(world):
    make_building(world, -4, 3, 4, 5, floors=3)
    make_receptor(world, 60, 0)
    panel, mast = sector_panel(vertical_beamwidth_deg=5), {"size_m": 1.9, "height_m": 11.2}
    dossier = filed(world, antenna(world, panel, mast, frequency_mhz=1800.0, power_w=400.0))
    forecast = working_parere(dossier).forecast
    far, near = forecast.index, forecast.results.assessment.near.index
    assert 1 < far < near / 1.5
    assert 0.98 / near < verdict_of(forecast).allowed.factor <= 1 / near

    prescribe_change(world, dossier, power_factor=0.9 / far)

    working = working_parere(fresh(dossier))
    for text in (parere_summary.grounds(working), working.texts["assessment"]):
        assert "solo secondo la formula di campo lontano" in text
