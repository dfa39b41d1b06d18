import math
import re

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.catasto.display import pattern_plots
from apps.catasto.models import AntennaPattern
from apps.catasto.services import patterns
from apps.catasto.services.radio import store_spec
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.patterns import Cut, Pattern
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.models import Draft
from apps.formats.patterns import MAX_PATTERN_BYTES, read_pattern, write_msi
from tests.catasto.radio_builders import changed, doubtful_file, doubtful_pattern, small_spec
from tests.pdfs import content_of
from tests.samples import SAMPLES, needs_samples
from tests.world import SECRET, make_pattern

PANEL = write_msi(sector_panel(tilt_deg=6))
UPLOAD = "/diagrammi/carica/"


def upload(client, files, **fields):
    return client.post(UPLOAD, {"patterns": [SimpleUploadedFile(*file) for file in files.items()], **fields})


def test_one_file_leads_to_its_page_whatever_its_name(world, login):
    client = login(world.gestore_user)
    response = upload(client, {"pannello.docx": PANEL}, gestore=world.other_gestore.pk, shared="on")
    row = AntennaPattern.objects.get()
    assert response["Location"] == row.get_absolute_url()
    assert (row.name, row.gestore, row.shared, row.gain_dbi) == ("pannello", world.gestore, False, 17)
    assert "massimo 6° sotto l&#x27;orizzonte" in client.get(row.get_absolute_url()).text
    assert content_of(client.get(reverse("catasto:pattern-original", args=[row.pk]))) == PANEL


def test_a_refused_file_names_its_cause_and_the_others_are_kept(world, login):
    files = {"a.msi": PANEL, "vuoto.msi": b"", "tronco.msi": PANEL[:2000], "enorme.msi": b"0" * (MAX_PATTERN_BYTES + 1)}
    errors = [result.error for result in upload(login(world.gestore_user), files).context["uploaded"]]
    assert errors[0] == ""
    assert all(words in error for words, error in zip(("vuoto", "troncato", "10 MB"), errors[1:], strict=True)), errors
    assert AntennaPattern.objects.get().name == "a"


def test_too_many_files_are_refused_together(world, login):
    response = upload(login(world.tecnico), {f"{number}.msi": b"x" for number in range(51)})
    assert "al massimo 50 file" in response.text


def test_a_file_is_stored_once_for_each_owner_with_no_hint_of_the_other(world):
    first = patterns.add_patterns(world.gestore_user, "a.msi", PANEL)
    again = patterns.add_patterns(world.gestore_user, "b.msi", PANEL)
    rival = patterns.add_patterns(world.other_gestore_user, "a.msi", PANEL)
    namesake = patterns.add_patterns(world.gestore_user, "A.msi", PANEL + b"\r\n")
    assert (again.added, again.known) == ([], first.added)
    assert (rival.known, rival.added[0].name, namesake.added[0].name) == ([], "a", "A (2)")
    with pytest.raises(PermissionDenied):
        patterns.add_patterns(world.gestore_user, "a.msi", PANEL, gestore=world.other_gestore)


def test_a_doubtful_file_waits_for_a_choice_that_is_final(world, login):
    row, client = doubtful_pattern(world), login(world.gestore_user)
    assert row.name in client.get("/").text
    page = client.get(row.get_absolute_url()).text
    assert page.count("Scegli questa lettura") == page.count("<title>Verticale") == 4
    assert client.get(reverse("catasto:pattern-msi", args=[row.pk])).status_code == 400
    url = reverse("catasto:pattern-reading", args=[row.pk])
    for wrong in ("", "inventata"):
        client.post(url, {"reading": wrong})
        assert AntennaPattern.objects.waiting().get() == row
    client.post(url, {"reading": "vertical-turned"})
    with pytest.raises(ConflictError, match="definitiva"):
        patterns.choose_reading(world.tecnico, row, "as-written")
    corrected = read_pattern(content_of(client.get(reverse("catasto:pattern-msi", args=[row.pk]))))
    assert (corrected.peak_tilt_deg, corrected.gain_dbi) == (2, 9)


def test_the_agencys_patterns_are_seen_when_shared_or_in_use(world):
    def seen(user):
        return AntennaPattern.objects.visible_to(user).filter(pk=row.pk).exists()

    row = make_pattern("Dell'agenzia")
    assert not seen(world.gestore_user)
    store_spec(world.tecnico, world.configuration, changed(small_spec(world), pattern_id=row.pk))
    assert (seen(world.gestore_user), seen(world.other_gestore_user)) == (True, False)
    row.shared = True
    patterns.save_pattern(world.tecnico, row)
    assert seen(world.other_gestore_user)
    for change in (patterns.save_pattern, patterns.delete_pattern):
        with pytest.raises(PermissionDenied):
            change(world.gestore_user, row)


def test_a_shared_pattern_does_not_tell_who_uses_it(world, login):
    row = patterns.add_patterns(world.tecnico, "a.msi", PANEL, shared=True).added[0]
    store_spec(world.tecnico, world.configuration, changed(small_spec(world), pattern_id=row.pk))
    assert SECRET in login(world.gestore_user).get(row.get_absolute_url()).text
    assert SECRET not in login(world.other_gestore_user).get(row.get_absolute_url()).text


def test_a_gestores_pattern_is_never_shared(world):
    world.pattern.shared = True
    with pytest.raises(InputError, match="solo i diagrammi dell'agenzia"):
        patterns.save_pattern(world.tecnico, world.pattern)


FILTERS = ("frequency_mhz=1750", "state=ready", "shared=false")


@pytest.mark.parametrize(
    "url",
    [f"/diagrammi/?{query}" for query in (*FILTERS, "q=pannello", "esporta=csv")]
    + [f"/api/v1/patterns/?{query}" for query in (*FILTERS, "search=pannello")],
)
def test_no_filter_finds_a_competitors_pattern(world, login, url):
    assert world.pattern
    for user, found in ((world.gestore_user, True), (world.other_gestore_user, False)):
        assert (SECRET.encode() in content_of(login(user).get(url))) == found
    asked = login(world.other_gestore_user).get(f"{url}&gestore={world.gestore.pk}")
    assert SECRET.encode() not in content_of(asked)


def test_filters_filter(world, login):
    assert world.pattern != doubtful_pattern(world)
    client = login(world.tecnico)
    for query, names in (("frequency_mhz=900", ["Collineare"]), ("state=waiting", ["Collineare"]), ("q=zz", [])):
        page = client.get(f"/diagrammi/?{query}").context["page"]
        assert [row.name.split()[0] for row in page] == names


def test_only_an_unused_pattern_is_deleted(world, login):
    assert world.impianto
    with pytest.raises(ConflictError, match="è usato"):
        patterns.delete_pattern(world.gestore_user, world.pattern)
    login(world.gestore_user).post(reverse("catasto:pattern-delete", args=[doubtful_pattern(world).pk]))
    assert list(AntennaPattern.objects.all()) == [world.pattern]


def test_renaming_checks_the_version_and_the_name(world, login):
    client, url = login(world.gestore_user), reverse("catasto:pattern-edit", args=[world.pattern.pk])
    assert "c&#x27;è già" in client.post(url, {"name": doubtful_pattern(world).name.upper(), "version": 1}).text
    assert client.post(url, {"name": "Nuovo", "version": 1}).status_code == 302
    assert "Qualcun altro" in client.post(url, {"name": "Altro", "version": 1}).text
    world.pattern.refresh_from_db()
    assert world.pattern.name == "Nuovo"


@pytest.mark.parametrize("url", ["/diagrammi/", "/api/v1/patterns/"])
def test_lists_make_a_constant_number_of_queries(world, login, url):
    client, counts = login(world.tecnico), []
    client.get(url)
    for name in "ABC":
        make_pattern(name, world.gestore)
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        counts.append(len(queries))
    assert len(set(counts)) == 1


def test_the_library_through_the_api(world, api):
    def send():
        return client.post("/api/v1/patterns/", {"file": SimpleUploadedFile("x.msi", doubtful_file())}, "multipart")

    client = api(world.gestore_user)
    created, repeated = send(), send()
    assert (created.status_code, repeated.status_code, repeated.json()["added"]) == (201, 200, 0)
    (row,) = created.json()["patterns"]
    url = f"/api/v1/patterns/{row['id']}/"
    assert (row["is_ready"], client.get(url).json()["is_ready"], client.get(f"{url}shape/").status_code) == (0, 0, 400)
    best = client.get(f"{url}readings/").json()["readings"][0]
    assert client.post(f"{url}choose-reading/", {"reading": best["id"]}).json()["is_ready"]
    assert client.post(f"{url}choose-reading/", {"reading": best["id"]}).status_code == 409
    shape = client.get(f"{url}shape/").json()
    assert (shape["peak_tilt_deg"], shape["degrees"][2]["vertical_field"]) == (2, 1)
    assert client.patch(url, {"version": 2, "name": "Omni", "gain_dbi": 1}).json()["gain_dbi"] == 9
    assert client.get(url).json()["name"] == "Omni"
    assert client.delete(url).status_code == 204


def lobe_at(angle_deg):
    return Cut.from_points([angle_deg - 20, angle_deg, angle_deg + 20, angle_deg + 180], [40, 0, 40, 40])


def tip(picture):
    """From the centre to the farthest point of the outline, with y down as on the screen."""
    points = [tuple(map(float, pair.split(","))) for pair in re.search('points="([^"]+)"', picture)[1].split()]
    return max(
        ((x - pattern_plots.CENTRE_X, y - pattern_plots.CENTRE_Y) for x, y in points),
        key=lambda point: math.hypot(*point),
    )


def test_plots_run_clockwise_from_the_top_and_downward_from_the_right():
    pattern, half, most = (
        Pattern(lobe_at(30), lobe_at(30)),
        pattern_plots.RADIUS / 2,
        pattern_plots.RADIUS * math.sqrt(3) / 2,
    )
    assert tip(pattern_plots.horizontal_plot(pattern)) == pytest.approx((half, -most), abs=0.1)
    assert tip(pattern_plots.vertical_plot(pattern)) == pytest.approx((most, half), abs=0.1)


def test_the_table_by_degree_gives_field_not_power():
    degrees = pattern_plots.by_degree(Pattern(lobe_at(30), lobe_at(0)))
    assert len(degrees) == 360
    assert degrees[40] == pytest.approx((40, 20, 0.1, 40, 0.01))


@needs_samples
@pytest.mark.slow
def test_every_real_file_goes_through_the_upload_page(world, login):
    client = login(world.gestore_user)
    files = {path.name: path.read_bytes() for path in sorted((SAMPLES / "patterns").iterdir())}
    results = {result.filename: result for result in upload(client, files).context["uploaded"]}
    assert [name for name, result in results.items() if result.error] == ["expected.csv"]
    assert len(results["sinclair__SV460-SF2SNM.pafx"].added) == 4
    assert {row.filename for row in AntennaPattern.objects.waiting()} == {
        "eftx__Painel_mimo_Hpol_4niveis.prn",
        "eftx__slot_endfeed_Hpol_8fendas.prn",
        "tongyu__TQJ-8010-9011DT0_826.5_CO_P45_00T.msi",
        "tongyu__TQJ-8010-9011DT0_826.5_CO_P45_00T.msi.adf",
        "ubiquiti__U7-Outdoor-5GHz.ant",
    }
    for row in AntennaPattern.objects.all():
        page = client.get(row.get_absolute_url())
        if not row.is_ready:
            row = patterns.choose_reading(world.gestore_user, row, page.context["inspection"].recommended.id)
        assert "<polygon" in page.text
        assert abs(row.pattern().peak_tilt_deg or 0) < 45, row.name


def test_a_draft_protects_the_pattern_that_it_cites_and_no_other(world):
    cited, free = (patterns.add_patterns(world.tecnico, "a", PANEL + end, shared=True).added[0] for end in (b"", b"\n"))
    spec = changed(small_spec(world), pattern_id=cited.pk, model=f'"pattern_id": {free.pk},')
    Draft.objects.create(gestore=world.gestore, radio=spec.to_json())
    with pytest.raises(ConflictError, match="anche in bozza"):
        patterns.delete_pattern(world.tecnico, cited)
    cited.shared = False
    with pytest.raises(ConflictError, match="deve restare a disposizione"):
        patterns.save_pattern(world.tecnico, cited)
    patterns.delete_pattern(world.tecnico, free)
    assert list(AntennaPattern.objects.filter(gestore=None)) == [cited]
