"""A client made by openapi-python-client has every operation, and runs the manual's examples against the server."""

import hashlib
import importlib
import io
import json
import pkgutil
import re
import sys
from pathlib import Path

import docx
import httpx
import pytest
from django.test import Client
from openapi_python_client import generate
from openapi_python_client.config import Config, ConfigFile, MetaType

from apps.accounts.tokens import create_token
from apps.compliance.synthetic_patterns import sector_panel
from apps.documents.models import Document
from apps.dossiers.models import Dossier
from apps.formats.patterns import write_msi
from apps.jobs.runner import run_all
from tests.api.schema import published_schema
from tests.campaigns.builders import make_site
from tests.campaigns.survey_builders import kit
from tests.dossiers.builders import map_pdf
from tests.pdfs import content_of, read_unprinted, unprinted
from tests.world import make_impianto

pytestmark = [pytest.mark.slow, pytest.mark.django_db]  # All alike, so that they run together on one client.

PACKAGE = "dm381_client"
MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "api.md").read_text()
START, TO_AN_ORDER, A_DOSSIER = re.findall(r"^```python\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """Generates the client, as it comes but for its formatting, and gives what the generator said."""
    folder = tmp_path_factory.mktemp("client")
    (source := folder / "schema.json").write_text(json.dumps(published_schema()))
    config = Config.from_sources(ConfigFile(post_hooks=[]), MetaType.NONE, source, "utf-8", False, folder / PACKAGE)
    with pytest.MonkeyPatch.context() as patch:
        said = generate(config=config)
        patch.syspath_prepend(folder)
        patch.setattr(sys, "dont_write_bytecode", True)
        yield said
    for name in [name for name in sys.modules if name.partition(".")[0] == PACKAGE]:
        del sys.modules[name]


@pytest.fixture
def run(complaints, monkeypatch, tmp_path):
    """`run(example, user, **names)` gives the example's variables. Its requests go to Django's test client."""

    def serve(transport, request):
        headers = {name: value for name, value in request.headers.items() if name != "content-type"}
        path, kind = request.url.raw_path.decode(), request.headers.get("content-type", "")
        answer = Client().generic(request.method, path, request.read(), kind, headers=headers)
        return httpx.Response(answer.status_code, headers=list(answer.items()), content=content_of(answer))

    def run(example, user, **names):
        names |= {"BASE_URL": "http://testserver", "TOKEN": create_token(user, "client")[1]}
        with unprinted():
            exec(START + example, names)
        return names

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", serve)
    monkeypatch.setattr("time.sleep", lambda seconds: run_all())  # Jobs run while the example waits.
    monkeypatch.chdir(tmp_path)
    return run


def test_every_operation_has_a_module_that_imports(complaints):
    assert [f"{each.header} {each.detail}" for each in complaints] == []
    package = importlib.import_module(PACKAGE)
    modules = [importlib.import_module(each.name) for each in pkgutil.walk_packages(package.__path__, f"{PACKAGE}.")]
    made = {module.__name__.rpartition(".")[2] for module in modules if hasattr(module, "sync_detailed")}
    assert made == {
        each["operationId"] for methods in published_schema()["paths"].values() for each in methods.values()
    }


def test_the_manuals_campaign_ends_in_an_order(world, run):
    site = make_site(world)
    impianto = make_impianto(site, world.gestore, "Radio A", declared_power_w=1000)
    asked = []
    ids = {"SITE": site.pk, "IMPIANTO": impianto.pk, "INSTRUMENTS": [each.pk for each in kit(world)[:1]]}
    found = run(TO_AN_ORDER, world.responsabile, input=lambda text: asked.append(text) or "Misure ripetute.", **ids)

    # 25 V/m against 20: the index is 1.5625, and Allegato C leaves 0.8 / 1.5625 of the 1000 W.
    assert (found["evaluation"].verdict, found["evaluation"].index) == ("exceeded", pytest.approx(1.5625))
    order = Path("ordinanza.pdf").read_bytes()
    assert (
        hashlib.sha256(order).hexdigest()
        == Document.objects.get(pk=found["phase"].order).copies.get(gestore=None).sha256
    )
    assert "512,0 W" in read_unprinted(order)[0]
    assert "Radio A" in docx.Document("ordinanza.docx").element.xml

    # No antenna is among the instruments, which the report must admit.
    report = read_unprinted(Path("relazione.pdf").read_bytes())[0]
    assert len(asked) == 1 and "Misure ripetute." in report
    assert found["cautions"] and all(each in report for each in found["cautions"])

    sites = found["call"]("sites", "export_retrieve").payload
    assert site.name in io.TextIOWrapper(sites, "utf-8-sig").read()
    assert [each.id for each in found["call"]("risanamenti", "list", open_=True).results] == [found["case"].id]


def test_the_manuals_dossier_is_filed(world, run):
    Path("pannello.msi").write_bytes(write_msi(sector_panel(frequency_mhz=1800)))
    Path("mappa.pdf").write_bytes(map_pdf())
    found = run(A_DOSSIER, world.gestore_user, COMUNE=world.comune.pk)

    dossier = Dossier.objects.get()
    assert (found["dossier"].reference, dossier.gestore) == (dossier.reference, world.gestore)
    (version,) = found["call"]("dossiers", "versions_list", dossier.pk)
    assert (version.radio.antennas[0].carriers[0].power_w, version.places[0].floors) == (40, 3)
    assert found["call"]("dossier_attachments", "file_retrieve", version.attachments[0].id).payload.read() == map_pdf()
