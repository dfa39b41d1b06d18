"""The list page, the long choice and the error answers, on the pages of comuni and bodies."""

import pytest
from django.core.exceptions import ValidationError

from apps.accounts.models import Comune
from apps.common import store
from apps.common.fields import NumberField
from tests.pdfs import content_of
from tests.world import make_comune


@pytest.fixture
def administrator(world, login):
    place = {"province_code": "XC", "province_name": "C", "region_name": "R"}
    Comune.objects.bulk_create(Comune(name=f"Borgo {n:03}", istat_code=f"{n:06}", **place) for n in range(260))
    return login(world.administrator)


def test_a_list_is_searched_sorted_and_paged(administrator):
    page = administrator.get("/comuni/", {"q": "borgo xc", "ordina": "-name", "pagina": 2}).text
    assert "51–100 di 260" in page
    assert page.index("Borgo 209") < page.index("Borgo 160") and "Borgo 210" not in page


def test_an_export_holds_every_matching_row_and_no_formula(administrator):
    make_comune("=1+1", "777777")
    assert content_of(administrator.get("/comuni/", {"esporta": "csv", "q": "borgo"})).count(b"\r\n") == 261
    assert b"'=1+1" in content_of(administrator.get("/comuni/", {"esporta": "csv", "q": "777777"}))


def test_a_wrong_filter_is_refused_not_ignored(administrator):
    assert "Borgo" not in administrator.get("/comuni/", {"active": "forse"}).text
    assert administrator.get("/api/v1/comuni/", {"active": "forse"}).status_code == 400
    assert administrator.get("/api/v1/comuni/", {"active": "false"}).json()["count"] == 0


def test_a_long_choice_is_searched_and_keeps_what_was_chosen(administrator):
    last = Comune.objects.get(name="Borgo 259")
    assert "Borgo 259" not in administrator.get("/enti/nuovo/").text
    assert administrator.get("/enti/nuovo/", {"lookup": "comuni", "q": "259"}).json() == {
        "options": [[last.pk, str(last)]]
    }
    assert f'value="{last.pk}" selected' in administrator.post("/enti/nuovo/", {"comuni": [last.pk]}).text


@pytest.mark.parametrize(("typed", "value"), [("0,18", 0.18), ("599.25", 599.25), ("1,234", 1.234), (" ", None)])
def test_numbers_as_people_type_them(typed, value):
    assert NumberField(required=False).clean(typed) == value


@pytest.mark.parametrize("typed", ["17.500", "nan", "inf", "1,2,3"])
def test_a_doubtful_number_is_refused(typed):
    with pytest.raises(ValidationError):
        NumberField().clean(typed)


def test_api_errors_are_problems_that_name_the_field(world, api):
    client = api(world.tecnico)
    response = client.post("/api/v1/gestori/", {"name": "Nuovo", "pce": "a@example.org"})
    assert response["Content-Type"] == "application/problem+json"
    assert response.json()["errors"] == [{"field": "pce", "detail": "Campo sconosciuto."}]
    assert client.get("/api/v1/nulla/").json()["status"] == 404
    assert client.get("/api/v1/gestori/?search=%00").json()["status"] == 400


def test_an_altered_file_is_never_served():
    sha256 = store.put(b"originale")
    store.path(sha256).write_bytes(b"alterato")
    with pytest.raises(store.DamagedFileError, match="alterato"):
        store.read(sha256)


def test_filters_keep_their_labels_once_the_schema_has_read_their_fields(db):
    from apps.accounts.filters import UserFilters

    assert UserFilters.base_filters["role"].field
    assert UserFilters().form["role"].label == "Ruolo"
