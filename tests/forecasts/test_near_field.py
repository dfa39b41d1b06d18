"""What follows from the near-field model: the verdict, the pages, the parere's sections, and old forecasts."""

import json
import re
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.pdf.parere_sections import sections
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.verdict_text import VerdictText, verdict_of
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.scene import Scene
from apps.forecasts.rules.verification import differences
from apps.forecasts.selectors.inputs import Question, gather_site
from apps.forecasts.selectors.precheck import precheck
from apps.forecasts.selectors.prevailing import unmeasured_places
from apps.forecasts.services.measurements import make_campaign
from apps.forecasts.services.variants import prescribe, request_variant
from apps.forecasts.snapshots.inputs import Inputs
from apps.forecasts.snapshots.question import Change, Scope, Settings
from apps.formats.patterns import write_msi
from tests.forecasts.builders import (
    assessed,
    make_building,
    make_configuration,
    result_of,
    site_forecast,
    stored_pattern,
)
from tests.forecasts.pdf import html_of
from tests.world import LATITUDE, LONGITUDE, once

PANEL = sector_panel(vertical_beamwidth_deg=5)
EXCEEDS = "Il modello di campo vicino indica un superamento"


@once
def pattern(world):
    make_building(world, -4, 3, 4, 5, floors=3, name="Casa")
    return stored_pattern(PANEL)


def panel(world, power_w, size_m=1.9, **options):
    """A body on the roof is 3 to 5 m ahead of the panel and 0.7 m under its centre: off the beam, facing its foot."""
    mast = {"size_m": size_m, "height_m": 11.2}
    return make_configuration(
        world, antenna=mast, power_w=power_w, frequency_mhz=1800, pattern=pattern(world), **options
    )


def test_an_exceedance_in_the_near_field_alone_qualifies_the_verdict_everywhere(world, client):
    forecast = assessed(world, panel(world, 30, state="proposed"))
    verdict = verdict_of(forecast)
    assert forecast.index < 1 < forecast.results.assessment.near.index
    assert (forecast.outcome, forecast.qualified, verdict.allowed, verdict.free_share) == ("measure", True, None, None)
    assert verdict.reservations[0].startswith(EXCEEDS)
    cut = re.search(r"campo vicino richiede già di ridurre la potenza del ([0-9,]+)", verdict.allowed_text)[1]
    assert float(cut.replace(",", ".")) == pytest.approx(100 - 100 / forecast.results.assessment.near.index, abs=0.3)
    assert "il modello di campo vicino dà un esito peggiore" in prescriptions(forecast)[-1]
    assert forecast.moved_figures() == []

    point = forecast.results.assessment.near.worse[0]
    client.force_login(world.tecnico)
    copies = [html_of(sections(forecast, for_applicant=each)) for each in (True, False)]
    for page in (client.get(forecast.get_absolute_url()).text, *copies):
        assert "Modello di campo vicino" in page
        assert "Obbligatoria</strong>, di E e di H" in page
        assert "Sorgenti in linea, adattate al diagramma. Lunghezza 1,9 m" in page
    assert "Da misurare, con riserva" in client.get(reverse("forecasts:place", args=[forecast.pk, point.spot.key])).text
    answer = client.get(f"/api/v1/forecasts/{forecast.pk}/").json()["verdict"]["near_model"]
    assert (answer["points"][0]["far"]["e_vm"], answer["fits"][0]["method"]) == (point.far.e_vm, "line")

    check = precheck(world.gestore_user, forecast.spec, LATITUDE, LONGITUDE, ground_altitude_m=240)
    assert verdict_of(check).reservations[0].startswith(EXCEEDS)
    batch = gather_site(world.site.pk, Question(settings=Settings(screening=True)))
    assert VerdictText(batch.inputs, compute(batch)).reservations[0].startswith(EXCEEDS)


def test_a_point_in_the_near_field_has_a_margin_and_a_highest_power_by_both_models(world):
    forecast = assessed(world, panel(world, 0.5, state="proposed"))
    verdict, near = verdict_of(forecast), forecast.results.assessment.near
    assert verdict.worst.near_field and forecast.index < near.index < 0.25
    assert verdict.free_share == pytest.approx(1 - near.index)
    assert float(verdict.allowed.factor) == pytest.approx(1 / near.index, rel=0.01)


def test_a_prescribed_variant_that_still_needs_measuring_says_so(world):
    forecast = assessed(world, panel(world, 30, state="proposed"))
    variant = result_of(request_variant(world.tecnico, forecast, Change(power_factor=0.2)))
    prescribe(world.tecnico, variant)
    assert (variant.index < 0.25, variant.outcome, variant.qualified) == (True, "measure", False)
    assert "Il modello di campo vicino supera la metà" in verdict_of(variant).sentences[1]
    assert "La previsione supera la metà" not in " ".join(verdict_of(variant).sentences)
    assert "campo vicino dà un esito peggiore" in prescriptions(type(forecast).objects.get(pk=forecast.pk))[-1]


def test_a_measurement_must_cover_the_near_field_peak_with_e_and_h(world):
    panel(world, 30)
    forecast = site_forecast(world)
    campaign = make_campaign(world.tecnico, forecast)
    assert campaign.points.get(notes__contains="misura obbligatoria").near_field
    campaign.points.filter(floor_height_m=9).delete()
    campaign.points.update(near_field=False)
    for point in campaign.points.all():
        set_broadband(world.tecnico, point, {1.5: 1})
    assert list(unmeasured_places(evaluate(world.tecnico, campaign), forecast)) == ["Casa, copertura (campo vicino)"]


def test_a_neighbour_s_near_field_counts_whichever_of_its_configurations_is_higher_in_the_far_field(world):
    neighbour = panel(world, 30, name="Vicino")
    far_above = {"size_m": 0.1, "height_m": 20}
    make_configuration(world, state="authorised", impianto=neighbour.impianto, power_w=1000, antenna=far_above)
    forecast = assessed(world, make_configuration(world, state="proposed", power_w=1))
    assert neighbour.pk not in forecast.results.summed
    assert verdict_of(forecast, discreet=True).reservations[0].startswith(EXCEEDS)
    assert "Lunghezza 1,9" not in html_of(sections(forecast, for_applicant=True))


def test_pending_dossiers_left_out_of_the_sum_are_tried_in_the_near_field_too(world):
    panel(world, 30, state="proposed")
    own = make_configuration(world, state="proposed", power_w=1)
    forecast = assessed(world, own, settings=Settings(Scope.AUTHORISED))
    assert forecast.results.near_over_with_pending
    assert forecast.qualified


def test_a_missing_length_is_a_gap(world):
    panel(world, 0.5, size_m=None, name="Senza misure")
    forecast = assessed(world, make_configuration(world, state="proposed", power_w=1))
    assert "Manca la lunghezza delle antenne di: «Senza misure»" in verdict_of(forecast).reservations[0]
    assert "manca la lunghezza di alcune antenne" in prescriptions(forecast)[-1]


def test_inputs_stored_before_the_model_keep_the_old_rule_and_a_forged_result_shows(world):
    panel(world, 6)
    scene = gather_site(world.site.pk, Question())
    stored = scene.inputs.to_stored()
    del stored["near_field_model"]
    old, new = compute(Scene(Inputs.from_json(stored), scene.shelf)), compute(scene)
    assert (old.assessment.near, old.assessment.outcome) == (None, ForecastOutcome.COMPLIANT)
    assert new.assessment.outcome is ForecastOutcome.MEASURE
    emptied = replace(new.assessment, near=replace(new.assessment.near, points=()))
    (difference,) = differences(replace(new, whole=replace(new.whole, assessment=emptied)), new)
    assert difference.startswith("Campo vicino, indice massimo")


def test_the_command_gives_the_model_s_own_field_and_needs_a_length(tmp_path, capsys):
    (tmp_path / "p.msi").write_bytes(write_msi(PANEL))
    mast = {"x": 0, "y": 0, "z": 0, "azimuth_deg": 0}
    mast["carriers"] = [{"frequency_mhz": 1800, "power_w": 10, "pattern": "p.msi"}]

    def run(model, *flags, **size):
        scenario = {"model": model, "antennas": [mast | size], "points": [[0, 2, 0], [0, 4, -0.7], [0, 200, -9]]}
        (tmp_path / "s.json").write_text(json.dumps(scenario))
        call_command("forecast", str(tmp_path / "s.json"), *flags)
        return capsys.readouterr().out

    near, far = (json.loads(run(model, "--json", size_m=1.9))["points"] for model in ("near-field", "sum"))
    ratios = [one["e_vm"] / other["e_vm"] for one, other in zip(near, far, strict=True)]
    assert (ratios[0] < 0.6, ratios[1] > 2, ratios[2]) == (True, True, pytest.approx(1))
    assert "scarto dal diagramma" in run("near-field", size_m=1.9)
    with pytest.raises(CommandError, match="indicare «size_m»"):
        run("near-field")
