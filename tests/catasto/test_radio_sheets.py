import contextlib
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apps.catasto.forms.radio_grid import RadioGrid
from apps.catasto.forms.radio_sheets import read_sheet, sheet_response
from apps.catasto.models import AntennaPattern, Technology
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, validate
from apps.catasto.selectors.radio_names import PatternNames
from apps.catasto.services.patterns import usable_patterns
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from tests.catasto.radio_builders import changed, full_spec, small_spec
from tests.pdfs import content_of
from tests.world import make_pattern

SEEDED = settings(derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck))
TEXTS = st.sampled_from(["", "A", "a", "1", "007", "1,50", "=1+1", "-", "'=x", "Città; «B»", '"x"', "1/2/2020", "#N/A"])


def values(item):
    if not item.is_number:
        return {"technology": st.sampled_from(["", *Technology.values]), "pattern_id": st.none()}.get(item.name, TEXTS)
    low, high = (validator.limit_value for validator in item.field.validators)
    numbers = st.floats(low or 1e-6, high).filter(lambda value: abs(value) >= 1e-6)
    rounded = numbers.map(lambda value: round(value, 3) or high)
    return st.one_of(st.none(), numbers, rounded).map(item.cleaned)


def rows(kind, items, **more):
    return st.builds(kind, **{item.name: values(item) for item in items}, **more)


CARRIERS = st.lists(rows(CarrierSpec, CARRIER_ITEMS), max_size=3).map(tuple)
SPECS = st.lists(rows(AntennaSpec, ANTENNA_ITEMS, carriers=CARRIERS), min_size=1, max_size=3).map(tuple).map(RadioSpec)


def read(text, patterns=None):
    return read_sheet(text.encode(), AntennaPattern.objects.none() if patterns is None else patterns)


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@SEEDED
@given(spec=SPECS)
def test_an_export_reads_back_identically(extension, spec):
    nothing = AntennaPattern.objects.none()
    sheet = read_sheet(content_of(sheet_response(spec, extension, nothing)), nothing)
    assert (sheet.spec, sheet.notes) == (spec, ())


@SEEDED
@given(spec=SPECS)
def test_the_grid_gives_back_what_it_shows(spec):
    names = PatternNames(AntennaPattern.objects.none())
    kept = (replace(each, carriers=tuple(c for c in each.carriers if c != CarrierSpec())) for each in spec.antennas)
    expected = RadioSpec(tuple(antenna for antenna in kept if antenna != AntennaSpec()))
    assert RadioGrid.posted(RadioGrid.of(spec, names).data()).spec(names) == expected


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@SEEDED
@given(spec=SPECS, at=st.floats(0, 1), cut=st.integers(0, 40), junk=st.binary(max_size=6))
def test_a_damaged_sheet_gives_a_message_or_valid_data(extension, spec, at, cut, junk):
    nothing = AntennaPattern.objects.none()
    data = content_of(sheet_response(spec, extension, nothing))
    start, damaged = int(at * len(data)), None
    with contextlib.suppress(InputError):
        damaged = read_sheet(data[:start] + junk + data[start + cut :], nothing)
    if damaged:
        validate(damaged.spec)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.slow
def test_patterns_read_back_even_with_a_namesake(world, extension):
    spec, usable = full_spec(world), usable_patterns(world.tecnico, world.gestore)
    make_pattern(AntennaPattern.objects.get(pk=min(spec.pattern_ids)).name)
    for known in (usable, None):
        assert read_sheet(content_of(sheet_response(spec, extension, known)), usable).spec == spec


def test_a_sheet_as_people_write_it(world):
    sheet = read(
        "Settore;Altezza;Azimuth;Frequenza (GHz);Sistema;Potenza [dBm];Guadagno (dBd);Alfa24;Pattern;Note\n"
        "Nord;25,5;10;1,8;4G;40;15;80%;PANNELLO.MSI;x\n"
        ";;;3,7;5G;50;;;;\n"
        "Sud;25,5;190;0,8;LTE;30;;;;\n"
        "Nord;;10;2,1;UMTS;30;;;;\n",
        usable_patterns(world.gestore_user).filter(pk=world.pattern.pk),
    )
    north, south = sheet.spec.antennas
    assert (north.label, north.height_m, north.azimuth_deg, south.azimuth_deg) == ("Nord", 25.5, 10, 190)
    assert north.carriers == (
        CarrierSpec(1800, technology="lte", power_w=10, gain_dbi=17.15, alpha24=0.8, pattern_id=world.pattern.pk),
        CarrierSpec(3700, technology="nr", power_w=100),
        CarrierSpec(2100, technology="umts", power_w=1),
    )
    assert sheet.notes == ("Colonne non utilizzate: «Note».",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Settore;Azimut;Frequenza\nA;0;800\nA;120;900\n", "riga 3, colonna «Azimut»: alla riga 2 .* 0°, e qui 120°"),
        ("Settore;Frequenza;Potenza\nA;800;-4\n", "riga 2, colonna «Potenza»: .*maggiore di 0"),
        ("Settore;Frequenza;Potenza\nA;800;17.500\n", "ambiguo"),
        ("Settore;Frequenza;Guadagno (dB)\nA;800;17\n", "dBi, dBd"),
        ("Settore;Frequenza;Tecnologia\nA;800;WiMAX\n", "«WiMAX» non è tra queste"),
        ("N. antenna;Settore;Frequenza\n1;A;800\nfine;;\n", "riga 3, colonna «N. antenna»"),
        ("Settore;Potenza\nA;20\n", "Frequenza"),
        ("Settore;Frequenza\n" + "A;800\n" * 201, "200 portanti"),
    ],
)
def test_a_refused_sheet_names_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_the_empty_template_says_that_it_is_empty():
    with pytest.raises(FormatError, match="non ci sono dati"):
        read_sheet(content_of(sheet_response(RadioSpec(), "xlsx")), AntennaPattern.objects.none())


def test_no_name_reaches_a_competitors_pattern(world):
    names = [world.pattern.name, world.pattern.filename, f"{world.pattern.name} [n. {world.pattern.pk}]"]
    text = "Settore;Frequenza;Diagramma\n" + "".join(f"A;800;{name}\n" for name in names)
    assert read(text, usable_patterns(world.gestore_user)).spec.pattern_ids == {world.pattern.pk}
    for usable in (usable_patterns(world.other_gestore_user), usable_patterns(world.tecnico, world.other_gestore)):
        assert read(text, usable) == read(text)
        assert len(read(text).notes) == 3


def test_a_file_name_shared_by_two_patterns_is_not_guessed(world):
    make_pattern("Secondo", world.gestore)
    assert world.pattern.filename == "pannello.msi"
    sheet = read("Settore;Frequenza;Diagramma\nA;800;pannello.msi\n", usable_patterns(world.gestore_user))
    assert sheet.spec.pattern_ids == set()
    assert "più diagrammi" in sheet.notes[0]


def test_the_api_exports_and_reads_a_sheet(world, api):
    client = api(world.gestore_user)
    data = content_of(client.get(f"/api/v1/configurations/{world.configuration.pk}/radio/sheet/"))
    answer = client.post("/api/v1/radio/read-sheet/", {"file": SimpleUploadedFile("x", data)}, format="multipart")
    assert answer.json()["radio"] == changed(small_spec(world), label="1", electrical_tilt_deg=None).to_json()
