"""Every page and API route that takes a file: an oversize or damaged one leaves nothing behind."""

import html
from typing import NamedTuple

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.urls import reverse
from django.utils import timezone

from apps.campaigns.models import StationHour
from apps.campaigns.services.stations import renew_key
from apps.campaigns.services.sweeps import add_photo
from apps.common import store
from apps.common.fields import Upload
from apps.dossiers.services.surroundings import add_attachment
from apps.formats.limits import MEGABYTE
from tests.access.tables import risanamenti, survey
from tests.access.test_access import ROUTES, url_of
from tests.campaigns import survey_builders
from tests.campaigns.test_stations import PUSH, body, keyed
from tests.dossiers.builders import draft
from tests.formats.patterns import writers
from tests.pdfs import blank_pdf, unprinted


class Stretching(TemporaryFileUploadHandler):
    """A file named `N.grande` arrives N bytes long, as a sparse file that costs nothing."""

    def file_complete(self, file_size):
        if self.file_name.endswith(".grande"):
            file_size = self.file.truncate(int(self.file_name.partition(".")[0]))
        return super().file_complete(file_size)


class Door(NamedTuple):
    route: str
    actor: str
    limit_mb: int
    field: str = "file"
    others: object = lambda world: {}


def calibration(world):
    dates = {"valid_from": "2001-01-01", "valid_until": "2002-01-01"}
    return {"instrument": survey.probe(world).pk, "certificate": "9", "uncertainty_db": 1, "traceable": True, **dates}


def adoption(world):
    return {"order": risanamenti.edition(world).order.pk, "number": "4", "day": timezone.localdate()}


def a_grid(world):
    return {"file": SimpleUploadedFile("a.asc", b"ncols 1")}


DOORS = [
    Door("accounts:agency", "administrator", 5, "logo"),
    Door("accounts:comune-import", "administrator", 10),
    Door("accounts:pec-import", "administrator", 10),
    Door("catasto:import", "tecnico", 40),
    Door("api:register-import-list", "tecnico", 40),
    Door("catasto:buildings-upload", "tecnico", 200),
    Door("api:building-set-list", "tecnico", 200),
    Door("catasto:terrain-upload", "tecnico", 200),
    Door("api:terrain-list", "tecnico", 200),
    Door("catasto:terrain-upload", "tecnico", 1, "prj", a_grid),
    Door("api:terrain-list", "tecnico", 1, "prj", a_grid),
    Door("catasto:pattern-upload", "tecnico", 10, "patterns"),
    Door("api:pattern-list", "tecnico", 10),
    Door("catasto:configuration-radio-edit", "tecnico", 10, "patterns"),
    Door("catasto:configuration-radio-edit", "tecnico", 2, "sheet"),
    Door("dossiers:draft-radio", "gestore_user", 2, "sheet"),
    Door("api:radio-read-sheet", "tecnico", 2),
    Door("campaigns:import", "tecnico", 20, others=lambda world: {"existing": "replace"}),
    Door("api:campaign-narrowband", "tecnico", 20),
    Door("campaigns:log-upload", "tecnico", 600, "uploads", lambda world: {"zone": "Europe/Rome"}),
    Door("api:log-list", "tecnico", 600, others=lambda world: {"campaign": survey.campaign(world).pk}),
    Door("campaigns:photo-upload", "tecnico", 30, "uploads"),
    Door("api:photo-list", "tecnico", 30, others=lambda world: {"point": survey.point(world).pk}),
    Door("campaigns:calibration-create", "tecnico", 20, others=calibration),
    Door("api:calibration-list", "tecnico", 20, others=calibration),
    Door("dossiers:places-upload", "gestore_user", 2, others=lambda world: {"epsg": 6706}),
    Door("api:dossier-draft-import-places", "gestore_user", 2, others=lambda world: {"epsg": 6706}),
    Door("dossiers:draft-attachments", "gestore_user", 25),
    Door("dossiers:attachment-new", "gestore_user", 25, others=lambda world: {"kind": "other"}),
    Door(
        "api:dossier-draft-attachment-list",
        "gestore_user",
        25,
        others=lambda world: {"draft": draft(world).pk, "kind": "other"},
    ),
    Door("documents:receipt-new", "tecnico", 100),
    Door("api:message-receipts", "tecnico", 100),
    Door("documents:verify", "tecnico", 100),
    Door("api:verification", "tecnico", 100),
    Door("risanamenti:adopt", "tecnico", 20, "signed_copy", adoption),
    Door("api:risanamento-round-adopt", "tecnico", 20, "signed_copy", adoption),
]


def address(name, world):
    with unprinted():
        return url_of(next(route for route in ROUTES if route.name == name), world)


def stored():
    ours = (model for model in apps.get_models() if model.__module__.startswith("apps."))
    return {model._meta.label: model._base_manager.count() for model in ours}, set(store.root().rglob("*"))


@pytest.mark.slow
@pytest.mark.parametrize("door", DOORS, ids=lambda door: f"{door.route} {door.field}")
def test_a_refused_file_leaves_nothing(door, world, login, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    settings.FILE_UPLOAD_HANDLERS = [f"{__name__}.Stretching"]
    url = address(door.route, world)
    with unprinted():
        door.others(world)
    client = login(getattr(world, door.actor))
    before = stored()

    def post(name, content):
        fields = door.others(world) | {door.field: SimpleUploadedFile(name, content)}
        return client.post(url, fields, follow=True)

    oversize = post(f"{door.limit_mb * MEGABYTE + 1}.grande", b"a")
    assert f"supera il limite di {door.limit_mb} MB" in html.unescape(oversize.text)
    assert oversize.status_code in ((400,) if door.route.startswith("api:") else (200, 400))
    for damaged in (b"PK\x03\x04\xff\x00", b"%PDF-1.7\n\xff\x00", b"\x89PNG\r\n\x1a\n\x00"):
        assert post("rotto.pdf", damaged).status_code in (200, 400, 409)
    assert stored() == before


def test_a_request_over_the_limit_is_refused_unread(world, login):
    answer = login(world.tecnico).post(reverse("api:log-list"), CONTENT_LENGTH=str(601 * MEGABYTE + 1))
    assert answer.status_code == 413


def readings(row, count):
    return "\n".join(["punto;sorgente;frequenza;campo", *(row.format(number + 100) for number in range(count))])


def narrowband(row, count):
    return lambda world: {"text": readings(row, count), "place": "accessible"}


def many_logs(world):
    return {
        "zone": "Europe/Rome",
        "uploads": [SimpleUploadedFile("a.csv", survey_builders.table([1])) for _ in range(51)],
    }


def many_patterns(world):
    return {"file": SimpleUploadedFile("a.pafx", writers.pafx(*writers.panel(), range(1000, 2001)))}


def one_more_photo(world):
    for shade in range(12 - survey.point(world).photos.count()):
        add_photo(world.tecnico, survey.point(world), Upload("a.png", survey_builders.picture((20 * shade, 99, 0))))
    return {"point": survey.point(world).pk, "file": SimpleUploadedFile("a.png", survey_builders.picture("blue"))}


def one_more_attachment(world):
    for number in range(30 - draft(world).attachments.count()):
        add_attachment(world.gestore_user, draft(world), Upload("a.pdf", blank_pdf(str(number))), "other")
    return {"draft": draft(world).pk, "kind": "other", "file": SimpleUploadedFile("a.pdf", blank_pdf("ultimo"))}


@pytest.mark.parametrize(
    ("route", "actor", "fields", "limit"),
    [
        ("api:campaign-narrowband", "tecnico", narrowband("P{};Alfa;100;1", 501), "limite di 500 punti"),
        ("api:campaign-narrowband", "tecnico", narrowband("P;S{};100;1", 301), "di 300 sorgenti"),
        ("api:campaign-narrowband", "tecnico", narrowband("P;Alfa;{};1", 1001), "1000 portanti"),
        ("api:campaign-narrowband", "tecnico", narrowband("P;Alfa;{};1", 20_001), "20000 righe"),
        ("campaigns:log-upload", "tecnico", many_logs, "50 file"),
        ("api:pattern-list", "tecnico", many_patterns, "1001 diagrammi"),
        ("api:photo-list", "tecnico", one_more_photo, "12 fotografie"),
        ("api:dossier-draft-attachment-list", "gestore_user", one_more_attachment, "30 allegati"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_more_than_the_stated_number_leaves_nothing(route, actor, fields, limit, world, login, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    url, sent, client = address(route, world), fields(world), login(getattr(world, actor))
    before = stored()
    assert limit in client.post(url, sent).text
    assert stored() == before


def test_a_push_over_its_limits_leaves_nothing(world):
    client = keyed(renew_key(world.tecnico, survey_builders.make_station(world)))
    assert client.post(PUSH, body([1.0] * 20_001)).status_code == 400
    assert client.post(PUSH, body([1.0]) | {"note": "a" * 4 * MEGABYTE}).status_code == 413
    assert not StationHour.objects.exists()
