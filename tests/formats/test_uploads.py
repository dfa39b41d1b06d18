"""Every page and API route that takes a file: an oversize or damaged one leaves nothing behind."""

import html
from typing import NamedTuple

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.urls import reverse
from django.utils import timezone

from apps.common import store
from apps.formats.limits import MEGABYTE
from tests.access.tables import risanamenti, survey
from tests.access.test_access import ROUTES, url_of
from tests.dossiers.builders import draft
from tests.pdfs import unprinted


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
    Door("catasto:import", "tecnico", 20),
    Door("api:register-import-list", "tecnico", 20),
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


def stored():
    ours = (model for model in apps.get_models() if model.__module__.startswith("apps."))
    return {model._meta.label: model._base_manager.count() for model in ours}, set(store.root().rglob("*"))


@pytest.mark.parametrize("door", DOORS, ids=lambda door: f"{door.route} {door.field}")
def test_a_refused_file_leaves_nothing(door, world, login, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    settings.FILE_UPLOAD_HANDLERS = [f"{__name__}.Stretching"]
    with unprinted():
        url = url_of(next(route for route in ROUTES if route.name == door.route), world)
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
