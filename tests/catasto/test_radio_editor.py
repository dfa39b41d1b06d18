import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.catasto.forms.radio_sheets import read_sheet
from apps.catasto.models import AntennaPattern
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.radio import store_spec
from apps.catasto.snapshots.radio_spec import RadioSpec
from tests.catasto.radio_builders import changed, doubtful_file, editor_post, full_spec, small_spec
from tests.pdfs import content_of
from tests.world import make_impianto, make_pattern


class Editor:
    """Posts back what the page last showed, as a browser does."""

    def __init__(self, client, configuration):
        self.client, self.url = client, reverse("catasto:configuration-radio-edit", args=[configuration.pk])
        self.keep(client.get(self.url))

    def keep(self, response):
        self.response = response
        if response.context and "editor" in response.context:
            self.state = response.context["editor"]
            self.cells = self.state.grid.data()
        return response

    def press(self, action, cells=None, **more):
        data = {**self.cells, **(cells or {}), "base": self.state.base, "do": action, **more}
        return self.keep(self.client.post(self.url, data))


@pytest.fixture
def empty(world):
    return make_impianto(world.site, world.gestore, "Senza dati", "mobile").configurations.get()


@pytest.fixture
def editor(world, login, empty):
    return Editor(login(world.tecnico), empty)


def test_incomplete_data_saves_and_says_what_is_missing(editor, empty):
    editor.press("add-carrier:0")
    assert editor.press("save", {"a0-c1-frequency_mhz": "3,7 GHz", "a0-c1-power_w": "50 dBm"}).status_code == 302
    (antenna,) = spec_of(empty).antennas
    assert (antenna.label, antenna.height_m) == ("1", None)
    assert [(each.frequency_mhz, each.power_w) for each in antenna.carriers] == [(3700, 100)]
    assert "mancano la tecnologia e il diagramma" in editor.client.get(editor.url).text


def test_copying_a_sector_leaves_only_the_azimuth_to_type(world, editor, empty):
    spec = full_spec(world)
    editor.cells = editor_post(RadioSpec(spec.antennas[:1]))
    editor.press("copy-antenna:0")
    assert (editor.state.focus, editor.cells["a1-azimuth_deg"]) == ("a1-azimuth_deg", "")
    editor.press("copy-antenna:0", {"a1-azimuth_deg": "120"})
    assert editor.press("done", {"a2-azimuth_deg": "240"})["Location"].endswith(f"/{empty.pk}/radio/")
    assert spec_of(empty) == spec


def test_removing_rows(world, editor):
    editor.cells = editor_post(full_spec(world))
    editor.press("remove-antenna:0")
    editor.press("remove-carrier:1:0")
    assert (editor.cells["a0-label"], editor.cells["a1-c0-frequency_mhz"]) == ("Settore 2", "806")
    assert "a2-label" not in editor.cells
    assert "a1-c5-frequency_mhz" not in editor.cells


@pytest.mark.parametrize("action", ["remove-antenna:7", "remove-carrier:0:9", "copy-antenna", "", "x:1:2:3"])
def test_a_command_that_does_not_fit_loses_nothing(editor, action):
    editor.press(action, {"a0-model": "Pannello"})
    assert (editor.cells["a0-model"], editor.state.error) == (
        "Pannello",
        "Il comando non vale per questa griglia: riprova.",
    )


def test_the_limits_are_stated_and_kept(world, editor):
    assert "Al massimo 40 antenne e 200 portanti" in editor.response.text
    (antenna,) = small_spec(world).antennas
    editor.cells = editor_post(changed(small_spec(world), carriers=antenna.carriers * 101))
    editor.press("copy-antenna:0")
    assert "200 portanti" in editor.state.error
    assert len(editor.state.grid.antennas) == 1


def test_wrong_cells_are_named_and_kept_as_typed(world, editor, empty):
    rival = make_pattern("Del concorrente", world.other_gestore)
    typed = {"a0-height_m": "alto<", "a0-c0-power_w": "17.500", "a0-c0-alpha24": "2", "a0-c0-pattern_id": rival.name}
    page = editor.press("save", {**typed, "a0-c0-frequency_mhz": "800", "a0-c0-gain_dbi": "17 dB"}).text
    assert set(editor.state.grid.errors) == {*typed, "a0-c0-gain_dbi"}
    assert typed.items() <= editor.cells.items()
    assert 'value="alto&lt;"' in page
    assert f'<option value="{rival.name}"' not in page
    assert spec_of(empty) == RadioSpec()


def test_files_arrive_without_losing_the_typing(world, editor):
    files = [
        SimpleUploadedFile("buono.txt", world.pattern.read() + b"\r\n"),
        SimpleUploadedFile("rotto.msi", world.pattern.read()[:3000]),
        SimpleUploadedFile("dubbio.msi", doubtful_file()),
    ]
    page = editor.press("upload", {"a0-height_m": "2,"}, patterns=files).text
    assert editor.cells["a0-height_m"] == "2,"
    assert [bool(result.error) for result in editor.state.uploaded] == [False, True, False]
    assert AntennaPattern.objects.get(name="buono").gestore == world.gestore
    assert '<option value="buono">' in page
    assert "scegli la lettura" in page


def test_a_sheet_fills_the_grid_and_a_bad_one_leaves_it(world, editor, empty):
    editor.press("save", {"a0-model": "Mio"}, sheet=SimpleUploadedFile("a.csv", b"Settore;Frequenza\nA;molta\n"))
    assert editor.cells["a0-model"] == "Mio"
    assert editor.state.details[0].startswith("riga 2, colonna «Frequenza»")
    editor.press(
        "save",
        sheet=SimpleUploadedFile("a.csv", b"Settore;Frequenza;Diagramma\nA;1800;nuovo.msi\n"),
        patterns=SimpleUploadedFile("nuovo.msi", world.pattern.read() + b"\r\n"),
    )
    assert editor.cells["a0-c0-pattern_id"] == "nuovo"
    assert spec_of(empty) == RadioSpec()


def test_the_export_is_of_what_is_typed(world, editor):
    editor.cells = editor_post(small_spec(world))
    data = content_of(editor.press("export", {"a0-height_m": "31"}))
    assert read_sheet(data, AntennaPattern.objects.all()).spec == changed(small_spec(world), height_m=31.0)


def test_the_second_to_save_is_told_what_would_change(world, login):
    first, second = (Editor(login(user), world.configuration) for user in (world.tecnico, world.responsabile))
    first.press("save", {"a0-height_m": "30"}, reason="Rilievo")
    second.press("add-carrier:0")
    second.press("save", {"a0-azimuth_deg": "95"}, reason="Bussola")
    assert second.state.details == ["Antenna «1»: altezza del centro elettrico da 30 m a 25 m; azimut da 90° a 95°."]
    assert spec_of(world.configuration).antennas[0].azimuth_deg == 90
    second.press("save", {"a0-height_m": "30"}, reason="Bussola")
    (antenna,) = spec_of(world.configuration).antennas
    assert (antenna.height_m, antenna.azimuth_deg) == (30, 95)


def test_a_configuration_frozen_meanwhile_keeps_the_typing(world, editor, empty):
    store_spec(world.tecnico, empty, RadioSpec(), freeze=True)
    editor.press("save", {"a0-model": "Mio"})
    assert "istanza" in editor.state.error
    assert editor.cells["a0-model"] == "Mio"
    assert editor.client.get(editor.url).status_code == 409


@pytest.mark.parametrize("name", ["catasto:configuration-radio", "catasto:configuration-radio-edit"])
def test_pages_make_as_many_queries_for_eighteen_carriers_as_for_one(world, login, name):
    client, url, counts = login(world.tecnico), reverse(name, args=[world.configuration.pk]), []
    client.get(url)
    for spec in (small_spec(world), full_spec(world)):
        store_spec(world.tecnico, world.configuration, spec)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]
