import pytest
from django.template.loader import render_to_string

from apps.catasto.forms.positions import PositionFields, PositionSerializerFields
from apps.catasto.models import Site
from apps.common.forms import RecordForm


def typed(north, east, epsg=6706):
    return {"filed_north": north, "filed_east": east, "filed_epsg": epsg}


class NamedSite(PositionFields, RecordForm):
    class Meta:
        model = Site
        fields = ["name"]


class Optional(PositionFields):
    position_required = False


FAULTS = [
    (typed("quaranta", "9,19"), "filed_north", "non leggibile"),
    (typed("45,46", "9°71'"), "filed_east", "minori di 60"),
    (typed("9,19", "45,46"), "filed_north", "scambiate"),
    (typed("5034600", "1514880"), "filed_epsg", "sembrano metri"),
    (typed("45,46", "9,19", 3003), "filed_epsg", "sembrano gradi"),
    (typed("48,85", "2,35"), "filed_north", "fuori dall'Italia"),
]


@pytest.mark.parametrize(("data", "field", "cause"), FAULTS)
@pytest.mark.parametrize("kind", [PositionFields, PositionSerializerFields])
def test_the_error_is_on_the_field_at_fault(kind, data, field, cause):
    checked = kind(data=data)
    assert not checked.is_valid()
    assert list(checked.errors) == [field]
    assert cause in checked.errors[field][0]


def test_a_record_form_fills_its_instance_and_shows_it_again(world):
    form = NamedSite({"name": "Colle", **typed("45°30'", "9 15 36", 4326)}, user=world.tecnico)
    assert form.is_valid()
    site = form.instance
    assert (site.latitude, site.longitude) == pytest.approx((45.5, 9.26))
    assert (site.filed_north, site.filed_epsg) == ("45°30'", 4326)
    page = render_to_string(
        "maps/position.html", {"form": NamedSite(instance=site, user=world.tecnico), "centre": site}
    )
    assert 'value="4326" selected' in page
    assert 'data-centre="45.500000,9.260000"' in page


def test_an_optional_position_is_both_coordinates_or_none():
    empty = Optional({})
    assert empty.is_valid()
    assert empty.position is None
    assert list(Optional(typed("45,1", "")).errors) == ["filed_east"]


def test_the_api_never_assumes_the_system():
    body = PositionSerializerFields(data={"filed_north": 45.5, "filed_east": 9.2}, partial=True)
    assert not body.is_valid()
    assert list(body.errors) == ["filed_epsg"]


def test_the_picker_is_told_the_position_or_the_cause(world, login):
    client = login(world.gestore_user)
    assert client.get("/posizione/", typed("45,5", "9°15'")).json()["longitude"] == 9.25
    assert "scambiate" in client.get("/posizione/", typed("9,2", "45,5")).json()["error"]
