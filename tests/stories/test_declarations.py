"""A dossier's declarations, and any record's comune, are checked against what the agency knows."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.catasto.models import Boundary, BoundarySet
from apps.catasto.services.geodata import import_terrain
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.pdf.parere import parere_act
from apps.jobs.runner import run_all
from tests.catasto.builders import boundaries, flat_grid
from tests.dossiers import builders as dossiers
from tests.dossiers.builders import filed_at, make_draft
from tests.forecasts.builders import degrees, make_building, make_receptor, make_site
from tests.formats.gis_files import unisolated
from tests.pdfs import unprinted
from tests.stories.test_known_places import draft_with_no_homes, measure
from tests.submitting import address, submit


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr("apps.formats.gis.boundaries.run_isolated", unisolated)


def two_comuni():
    """Valprova reaches 1 km east of the world's site, where Altrove begins."""
    (south, west), (north, border), (_north, east) = degrees(-3000, -3000), degrees(1000, 3000), degrees(9000, 3000)
    data = boundaries(
        ("900001", "Valprova", west, south, border, north), ("901001", "Altrove", border, south, east, north)
    )
    return SimpleUploadedFile("confini.geojson", data)


def load_boundaries(world, api, file=None):
    answer = api(world.tecnico).post("/api/v1/boundary-sets/", {"file": file or two_comuni()}, format="multipart")
    assert answer.status_code == 202
    run_all()
    return api(world.tecnico).get(f"/api/v1/jobs/{answer.json()['id']}/").json()


def checklist(world, api, draft):
    return api(world.gestore_user).get(f"/api/v1/dossier-drafts/{draft.pk}/check/").json()


def warnings(world, api, draft):
    return " ".join(each["message"] for each in checklist(world, api, draft)["warnings"])


def issue(world, api, dossier):
    url = f"/api/v1/dossiers/{dossier.pk}/parere/"
    seen = api(world.responsabile).get(url).json()
    with unprinted():
        return api(world.responsabile).post(f"{url}issue/", {name: seen[name] for name in ("version", "forecast")})


def test_no_homes_among_known_buildings_bars_a_favourable_parere_until_a_reason_is_recorded(world, api, login):
    for number in range(3):
        make_building(world, 100 + 20 * number, 0, 110 + 20 * number, 10, floors=2)
    make_building(world, 310, 0, 320, 10)
    draft = draft_with_no_homes(world, 10.0)
    assert "l'agenzia conosce 3 edifici." in warnings(world, api, draft)

    dossier, tecnico = dossiers.submit(draft), api(world.tecnico)
    for page in ("dossiers:detail", "dossiers:parere"):
        assert "non concorda con i dati" in login(world.tecnico).get(address(page, dossier)).content.decode()
    assert issue(world, api, dossier).status_code == 409

    url = f"/api/v1/dossiers/{dossier.pk}/contradictions/"
    body = {"reason": "Sopralluogo: sono tre fienili.", "mark": tecnico.get(url).json()["mark"]}
    assert tecnico.post(url, body).json()["open"] == []
    (copy,) = parere_act(working_parere(dossier)).gestore_copies.values()
    assert all(text in " ".join(copy.context["cautions"]) for text in ("conosce 3 edifici", "tre fienili"))

    measure(world, api, 200, floor_height_m=0)
    assert tecnico.post(f"/api/v1/dossiers/{dossier.pk}/parere/reassess/").status_code == 202
    run_all()
    assert "3 edifici e 1 luogo censito" in tecnico.get(url).json()["open"][0]
    assert issue(world, api, dossier).status_code == 409
    assert tecnico.post(url, body).status_code == 409

    submit(login(world.tecnico), address("dossiers:contradictions", dossier), {"reason": "La casa è valutata."})
    assert issue(world, api, dossier).json()["outcome"] == "favourable"


def test_a_true_declaration_raises_nothing_and_what_was_not_checked_is_said(world, api):
    measure(world, api, 50, place="accessible")
    found = checklist(world, api, draft_with_no_homes(world))
    assert found["warnings"] == []
    assert ["confini" in found["unchecked"][0], "terreno" in found["unchecked"][1], len(found["unchecked"])] == [
        1,
        1,
        3,
    ]


def test_a_gestore_learns_nothing_of_a_competitors_pending_places(world, api):
    dossiers.make_dossier(world, user=world.other_gestore_user, assess=False)
    draft = draft_with_no_homes(world)
    assert warnings(world, api, draft) == ""
    dossier = dossiers.submit(draft, assess=False)
    assert (
        "1 luogo censito" in api(world.tecnico).get(f"/api/v1/dossiers/{dossier.pk}/contradictions/").json()["open"][0]
    )


def test_a_dwelling_of_unknown_floor_that_could_be_over_bars_a_favourable_parere(world, api):
    """5 kW give 19.4 V/m at 20 m, at the antenna's height; the declared home is far."""
    measure(world, api, -20, floor_height_m=None)
    draft = draft_with_no_homes(world, 5000.0, no_places=False)
    dossier = dossiers.submit(dossiers.complete(world.gestore_user, draft, home_east_m=200))
    (text,) = api(world.tecnico).get(f"/api/v1/dossiers/{dossier.pk}/contradictions/").json()["open"]
    refusal = issue(world, api, dossier)
    assert "Non è noto a che piano" in text and refusal.status_code == 409
    assert "sono incompleti" in refusal.text and "non concorda" not in refusal.text


@pytest.mark.parametrize(
    ("known", "said"),
    [
        (
            lambda world: make_building(world, -5, -5, 5, 5, floors=12),
            "a 31,5 m dal suolo, ma lì c'è un edificio alto 36",
        ),
        (lambda world: make_building(world, -5, -5, 5, 5, floors=10), ""),
        (lambda world: make_building(world, 15, -5, 25, 5, floors=14), "dichiarati 11, ma ne risultano almeno 14"),
        (lambda world: make_building(world, 15, -5, 25, 5, floors=11), ""),
        (lambda world: make_building(world, -5, 95, 5, 105, use="scuola"), "agenzia: 100 m a nord"),
        (lambda world: make_receptor(world, 0, -80, name="Nido Rossi", sensitive=True), "agenzia: 80 m a sud"),
        (lambda world: import_terrain(None, "dtm.asc", flat_grid(300), epsg=6706), "240 m s.l.m., ma il modello"),
        (lambda world: import_terrain(None, "dtm.asc", flat_grid(245), epsg=6706), ""),
    ],
)
def test_heights_floors_schools_and_the_altitude_are_checked(world, api, known, said):
    """The draft has an antenna at 31.5 m on ground at 240 m, and a home of eleven floors 20 m east."""
    known(world)
    found = warnings(world, api, make_draft(world))
    assert (said in found if said else found == "") and "Rossi" not in found


def test_a_known_dwelling_cannot_be_declared_as_a_place_of_passage(world, api):
    make_receptor(world, 20, 0)
    draft = make_draft(world)
    draft.places.update(place="accessible")
    assert "non è dichiarato come luogo di permanenza" in warnings(world, api, draft)


@pytest.mark.parametrize(("east_m", "said"), [(0, ""), (1080, ""), (3000, "a circa 2,0 km dal comune di Valprova")])
def test_the_comune_is_checked_against_its_boundary_with_a_tolerance(world, api, east_m, said):
    load_boundaries(world, api)
    draft = draft_with_no_homes(world, **filed_at(east_m))
    found = warnings(world, api, draft)
    assert f"{said} (XA), in quello di Altrove" in found if said else found == ""
    assert not any("confini" in text for text in checklist(world, api, draft)["unchecked"])


def test_with_no_boundaries_the_comune_is_checked_against_the_known_sites(world, api):
    assert world.impianto
    draft = draft_with_no_homes(world, comune=world.other_comune, **filed_at(500))
    assert "siti della provincia XA, e nessuno di Altrove" in warnings(world, api, draft)
    make_site(world, 0, 100_000, comune=world.other_comune)
    assert "circa 100 km dal più vicino degli altri siti di Altrove" in warnings(world, api, draft)
    assert issue(world, api, dossiers.submit(draft)).status_code == 409


def test_sites_receptors_points_and_registers_get_the_same_check(world, api, login):
    load_boundaries(world, api)
    tecnico, astray = api(world.tecnico), {"name": "Fuori", "comune": world.comune.pk, **filed_at(3000)}
    site, receptor = (tecnico.post(f"/api/v1/{rows}/", astray, format="json").json() for rows in ("sites", "receptors"))
    point = measure(world, api, 3000, site=world.site)
    for row, page in ((site, "overview:site"), (receptor, "catasto:receptor"), (point, "campaigns:point")):
        assert "in quello di Altrove" in row["comune_warning"]
        assert "in quello di Altrove" in login(world.tecnico).get(address(page, row["id"])).content.decode()
    assert measure(world, api, 3000, site=world.site, comune=world.other_comune.pk)["comune_warning"] == ""

    rows = [f"R{m};Gestore Alfa;Valprova;{degrees(m, 500)[0]:.6f};{degrees(m, 500)[1]:.6f}" for m in (500, 4000)]
    table = SimpleUploadedFile("a.csv", "\n".join(["Nome;Gestore;Comune;Latitudine;Longitudine", *rows]).encode())
    source = tecnico.post("/api/v1/register-imports/", {"file": table}, format="multipart").json()["id"]
    report = tecnico.post(f"/api/v1/register-imports/{source}/preview/", {}, format="json").json()["report"]
    assert [each["rows"] for each in report["warnings"] if "comune indicato" in each["text"]] == [[3]]


def test_a_new_file_replaces_the_old_and_a_bad_one_loses_nothing(world, api, login):
    make_site(world, 3000, name="Oltre confine")
    load_boundaries(world, api)
    assert load_boundaries(world, api, SimpleUploadedFile("a.zip", b"altro"))["state"] == "failed"
    assert Boundary.objects.count() == 2

    client = login(world.tecnico)
    submit(client, address("catasto:boundaries-upload"), {"file": two_comuni()})
    run_all()
    loaded = BoundarySet.objects.get(count=2)
    assert Boundary.objects.count() == 2 and "Oltre confine" in client.get(loaded.get_absolute_url()).content.decode()
    submit(client, address("catasto:boundaries-delete", loaded))
    assert not Boundary.objects.exists()
