"""Setting an agency up through the API: its logo, its comuni and their PEC addresses."""

import io

from PIL import Image

from apps.accounts.models import Comune
from tests.accounts.builders import png
from tests.catasto.builders import upload
from tests.formats.test_comuni import TEXT as ISTAT_LIST
from tests.pdfs import content_of


def test_the_logo_is_set_read_and_removed(world, api):
    client, url = api(world.administrator), "/api/v1/agency/logo/"
    assert client.put(url, {"file": upload(png(30, 20), "logo.png")}, format="multipart").status_code == 204
    assert client.put(url, {"file": upload("testo", "logo.png")}, format="multipart").status_code == 400
    assert Image.open(io.BytesIO(content_of(client.get(url)))).size == (30, 20)
    assert client.delete(url).status_code == 204
    assert client.get(url).status_code == 404


def test_comuni_and_their_addresses_are_imported(world, api):
    client = api(world.administrator)
    listed = {"file": upload(ISTAT_LIST), "region": "Emilia-Romagna"}
    assert client.post("/api/v1/comuni/import-istat/", listed, format="multipart").json()["created"] == 2
    addresses = upload("codice ISTAT;PEC\n040012;forli@pec.example.org\n040007;non è un indirizzo\n")
    outcome = client.post("/api/v1/comuni/import-pec/", {"file": addresses}, format="multipart").json()
    assert outcome["updated"] == 1 and [each["row"] for each in outcome["rejected"]] == [3]
    assert dict(Comune.objects.values_list("name", "pec")) == {"Forlì": "forli@pec.example.org", "Cesena": ""}
