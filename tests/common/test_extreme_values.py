"""Values that pass a field's own checks, but that no date, float or database column can work with."""

from xml.etree import ElementTree

import pytest
from django.urls import reverse

from apps.campaigns.models import Campaign
from apps.common import svg
from tests.catasto.builders import register_import
from tests.forecasts.builders import proposal
from tests.risanamenti.builders import obligation, own_round, today

YEAR = "L'anno deve essere compreso tra il 1900 e il 2200."


def refusals(answer):
    assert answer.status_code == 400
    return {error["field"]: error["detail"] for error in answer.json()["errors"]}


@pytest.mark.parametrize("day", ["0001-01-01", "0025-03-10", "9999-12-31"])
def test_a_year_that_cannot_be_meant_is_refused_everywhere(world, api, login, day):
    client = api(world.tecnico)
    first = {"site": world.site.pk, "gestore": world.gestore.pk, "name": "A", "configuration": {"active_from": day}}
    assert refusals(client.post("/api/v1/impianti/", first)) == {"configuration.active_from": YEAR}
    assert refusals(client.get(f"/api/v1/sites/{world.site.pk}/on-air/?day={day}")) == {"day": YEAR}
    assert refusals(client.get(f"/api/v1/audit-events/?since={day}")) == {"since": YEAR}
    page = login(world.tecnico).post(reverse("campaigns:create"), {"site": world.site.pk, "day": day})
    assert YEAR in page.context["form"].errors["day"] and not Campaign.objects.exists()


def test_nan_in_a_form_or_a_query_is_not_a_number(world, api):
    client, duty = api(world.tecnico), obligation(own_round(world), "Radio A")
    done = {"day": today(), "power_w": "nan", "declaration": "Nota"}
    answer = client.post(f"/api/v1/risanamento-obligations/{duty.pk}/complete/", done, format="multipart")
    assert list(refusals(answer)) == ["power_w"]
    assert list(refusals(client.get(f"/api/v1/forecasts/{proposal(world).pk}/export/?height_m=nan"))) == ["height_m"]


@pytest.mark.parametrize("names", ['{"a\\u0000": 1}', '{"a\\ud800": 1}', f'{{"a": {2**63}}}'])
def test_what_postgresql_cannot_store_is_refused(world, api, names):
    url = f"/api/v1/register-imports/{register_import(world).pk}/preview/"
    answer = api(world.tecnico).post(url, f'{{"comuni": {names}}}', content_type="application/json")
    assert list(refusals(answer)) == ["comuni"]


def test_a_control_character_in_a_name_leaves_a_picture_well_formed():
    name = "Palo\x1bnord\ufffe"
    picture = ElementTree.fromstring(svg.figure(name, 10, 10, svg.text(name, 0, 0, aria_label=name)))
    assert list(picture.itertext()) == ["Palo nord "] * 2
