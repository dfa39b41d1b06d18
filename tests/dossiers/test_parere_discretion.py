"""A gestore gets no name that staff typed, no exact position of the agency's places, and no sign of a rival's plan."""

import json
import math
import re

import pytest
from django.template.loader import render_to_string
from pytest import approx

from apps.documents.rules.attachment import printed_text
from apps.documents.selectors.disclosures import PLACES_OF
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.pdf.parere import parere_act
from apps.dossiers.services import review
from apps.forecasts.rules.neutral_places import coarse
from apps.jobs.runner import run_all
from tests.dossiers.builders import MEASURE_W, fresh, issue, make_dossier, make_draft, submit, write
from tests.forecasts.builders import make_building, make_configuration, make_receptor, make_site


def own_copy(dossier):
    """The gestore's copy as HTML and data, without the forecast's own number."""
    act = parere_act(working_parere(fresh(dossier)))
    (copy,) = act.gestore_copies.values()
    html = render_to_string(act.template, {**copy.context, "act": act})
    return re.sub(r"Previsione n\. \d+", "", html), {**copy.data, "previsione": copy.data["previsione"] | {"id": 0}}


def test_places_have_the_same_neutral_label_in_both_copies(world, api, login):
    make_building(world, 14, -5, 18, 5, name="Casa Rossi, via Segreta 3", floors=12, height_m=12)
    school = make_receptor(world, 17.31, 6.27, name="Nido Bianchi", sensitive=True)
    dossier = make_dossier(world, 100.0)
    write(world, dossier, stance="negative", assessment="Il campo in Casa Rossi, via Segreta 3 è alto.")
    assert "scrivi «Edificio 1»" in " ".join(working_parere(fresh(dossier)).obstacles)
    write(world, dossier, assessment="Il campo in Edificio 1 è alto.")
    html, data = own_copy(dossier)
    document = issue(world, dossier).document

    whole = printed_text(document.copy_for(world.comune_user).read().decode())
    assert "Edificio 1 (Casa Rossi, via Segreta 3)" in whole and f"n. {school.pk} (Nido Bianchi)" in whole
    assert f"Ricettore del catasto n. {school.pk}, ricettore sensibile, 10° piano (20 m a est" in printed_text(html)
    pages = [api(world.gestore_user).get(f"/api/v1/{path}") for path in (f"dossiers/{dossier.pk}/", "pareri/")]
    pages.append(login(world.gestore_user).get(dossier.get_absolute_url()))
    given = html + json.dumps(data) + "".join(each.text for each in pages)
    assert not re.findall(r"Rossi|Segreta|Bianchi|\b17\.31\b|\b6\.27\b", given)
    assert "Ricettore del catasto" not in html.partition("allegato-page")[2]


def test_the_agency_can_release_where_a_decisive_receptor_is(world):
    receptor = make_receptor(world, 17.31, 6.27, name="Casa Bianchi")
    make_receptor(world, 0, 250)
    (place,) = PLACES_OF["parere"](issue(world, make_dossier(world, MEASURE_W)).document)
    assert (place.label, place.address) == (f"Ricettore del catasto n. {receptor.pk}", "")
    assert (place.latitude, place.longitude) == approx((receptor.latitude, receptor.longitude), abs=2e-6)


def test_a_precheck_gives_the_agencys_receptors_a_coarse_position(world, api):
    receptor = make_receptor(world, 17.31, 6.27)
    answer = api(world.gestore_user).post(f"/api/v1/dossier-drafts/{make_draft(world).pk}/precheck/").json()
    worst = answer["verdict"]["worst"]
    assert (worst["key"], worst["x"], worst["y"]) == (f"ricettore-{receptor.pk}", 20, 0)
    assert "17.3" not in json.dumps([[level["x"] for level in place["levels"]] for place in answer["places"]])


def test_the_copy_is_the_same_whatever_rivals_plan_if_that_does_not_change_the_outcome(world):
    make_building(world, 200, 0, 210, 10)
    rival = make_draft(world, 1.0, user=world.other_gestore_user, east_m=150, name="Delta Segreto")
    dossier = make_dossier(world, MEASURE_W)
    before = own_copy(dossier)

    issue(world, submit(rival))
    theirs = {"gestore": world.other_gestore, "state": "authorised", "name": "Autorizzato Segreto"}
    make_configuration(world, make_site(world, 180, 5), power_w=2500, **theirs)
    review.reassess(world.tecnico, dossier)
    run_all()
    assert working_parere(fresh(dossier)).forecast.results.assessment.worst.x == approx(200, abs=1)
    assert own_copy(dossier) == before


@pytest.mark.parametrize(("at", "told"), [((17.3, 6.3), (20, 0)), ((-1, -2), (-10 / math.sqrt(2),) * 2)])
def test_a_coarse_position_has_only_ten_metres_and_eight_winds(at, told):
    assert coarse(*at) == approx(told, abs=0.01)
