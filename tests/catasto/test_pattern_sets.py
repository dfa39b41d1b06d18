"""Sets of beams and antenna models, from their upload to the editor, and the doubts on a carrier's beams."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.catasto.models import AntennaPattern
from apps.catasto.rules.beams import beam_doubts
from apps.catasto.selectors.antenna_models import models_in
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services.pattern_sets import add_beams, add_model
from apps.catasto.services.patterns import usable_patterns
from apps.catasto.snapshots import beam_notes
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.errors import InputError
from apps.compliance.pattern_sets import beam_set, steered
from apps.compliance.patterns import PatternKind, Steering
from apps.compliance.synthetic_patterns import sector_panel
from apps.overview.demo.radio import beam_files, doubtful_file, model_files
from tests.catasto.radio_builders import changed, small_spec
from tests.submitting import submit
from tests.world import make_impianto

WIDE, NARROW = sector_panel(), sector_panel(horizontal_beamwidth_deg=12)
ASIDE = replace(NARROW, horizontal=NARROW.horizontal.rotated(40))
BROADCAST = replace(WIDE, name="AIR6488_B42D_dlMacro_H0_V0")
NR = {"frequency_mhz": 3600, "technology": "nr"}
SECTOR = range(-48, 49, 12)


def grid(azimuths_deg, tilts_deg):
    beams = [sector_panel(horizontal_beamwidth_deg=12, tilt_deg=tilt_deg) for tilt_deg in tilts_deg]
    return [replace(beam, horizontal=beam.horizontal.rotated(deg)) for beam in beams for deg in azimuths_deg]


def doubts(*patterns, **carrier):
    carriers = tuple(CarrierSpec(**carrier, pattern_id=pk) for pk in range(1, len(patterns) + 1))
    spec = RadioSpec((AntennaSpec(carriers=carriers),))
    return [note.code for *_at, note in beam_doubts(spec, dict(enumerate(patterns, 1)))]


@pytest.mark.parametrize(
    ("pattern", "carrier", "kind"),
    [
        (NARROW, {**NR, "f_pr": 0.31}, beam_notes.NARROW_FIXED_BEAM),
        (NARROW, {"frequency_mhz": 2600, "technology": "lte", "alpha24": 0.3}, beam_notes.NARROW_FIXED_BEAM),
        (replace(NARROW, kind=PatternKind.ENVELOPE), NR, beam_notes.NARROW_FIXED_BEAM),
        (steered(NARROW, Steering((-1, 1))), NR, beam_notes.NARROW_FIXED_BEAM),
        (BROADCAST, NR, beam_notes.BROADCAST_ALONE),
        (replace(BROADCAST, kind=PatternKind.ENVELOPE), NR, beam_notes.BROADCAST_ALONE),
        (replace(BROADCAST, kind=PatternKind.FIXED), NR, beam_notes.BROADCAST_ALONE),
        (beam_set([NARROW, ASIDE]), {**NR, "gain_dbi": 10}, beam_notes.GAIN_BELOW_BEAMS),
        (WIDE, NR, beam_notes.BEAMS_NOT_DESCRIBED),
        (replace(WIDE, kind=PatternKind.FIXED), {**NR, "f_pr": 0.31}, beam_notes.BEAMS_NOT_DESCRIBED),
        (replace(WIDE, kind=PatternKind.FIXED), NR, None),
        (replace(WIDE, kind=PatternKind.ENVELOPE), {**NR, "f_pr": 0.31}, None),
        (steered(NARROW, Steering((-60, 60))), {**NR, "f_pr": 0.31}, None),
        (beam_set([NARROW, BROADCAST]), {**NR, "f_pr": 0.31}, beam_notes.SECTOR_NOT_COVERED),
        (beam_set([NARROW, ASIDE, BROADCAST]), NR, beam_notes.SECTOR_NOT_COVERED),
        (
            beam_set([NARROW, sector_panel(gain_dbi=16, horizontal_beamwidth_deg=120)]),
            NR,
            beam_notes.SECTOR_NOT_COVERED,
        ),
        (steered(beam_set([NARROW, BROADCAST]), Steering((-20, 20))), NR, beam_notes.SECTOR_NOT_COVERED),
        (steered(NARROW, Steering((0, 60))), NR, beam_notes.SECTOR_NOT_COVERED),
        (beam_set(grid([-48, -36, -24, 0, 12, 24, 36, 48], [3])), NR, beam_notes.SECTOR_NOT_COVERED),
        (beam_set(grid(SECTOR, [0, 14])), NR, beam_notes.SECTOR_NOT_COVERED),
        (beam_set([*grid(SECTOR, [0]), *grid([0], [6, 12])]), NR, beam_notes.SECTOR_NOT_COVERED),
        (beam_set([*grid(SECTOR, [0, 6, 12]), BROADCAST]), {**NR, "f_pr": 0.31}, None),
        (steered(beam_set(grid([0], [0, 6])), Steering((-60, 60), (-3, 3))), NR, None),
        (WIDE, {"frequency_mhz": 773, "technology": "nr", "alpha24": 0.5}, None),
        (NARROW, {"frequency_mhz": 18_000, "technology": "other"}, None),
    ],
)
def test_a_carrier_is_doubted_until_its_beams_are_described(pattern, carrier, kind):
    assert doubts(pattern, **carrier) == ([kind.code] if kind else [])


def test_a_broadcast_beam_adds_nothing_to_the_width_of_a_stronger_one():
    weak = replace(BROADCAST, gain_dbi=NARROW.gain_dbi - 7)
    assert beam_set([NARROW, weak]).horizontal_beamwidth_deg == pytest.approx(12, abs=0.1)


def test_a_second_beam_in_a_second_row_is_caught():
    assert beam_notes.BEAM_AS_A_ROW.code in doubts(NARROW, ASIDE, **NR)


def test_the_gestore_is_told_in_the_checks(world):
    (found,) = check(changed(small_spec(world), f_pr=0.31), "mobile").warnings
    assert "con riserva" in found.message and found.items == ("pattern_id",)


def uploads(files):
    return [SimpleUploadedFile(*file) for file in files]


def test_more_than_a_hundred_files_become_one_pattern_that_is_drawn_with_its_beams(world, login):
    client = login(world.gestore_user)
    typed = {"name": "Fasci", "kind": "beams", "patterns": uploads(beam_files() * 8)}

    page = client.post(reverse("catasto:pattern-beams"), typed, follow=True).content.decode()

    row = AntennaPattern.objects.get(name="Fasci")
    assert (row.gestore, len(row.pattern().beams), row.gain_dbi) == (world.gestore, 14, pytest.approx(23, abs=0.01))
    # A beam s dB under the strongest is within 3 dB of it over 14·√(1 − s/3) degrees.
    width_deg = sum(14 * (1 - abs(azimuth_deg) / 90) ** 0.5 for azimuth_deg in range(-45, 46, 15))
    assert not row.pattern().warnings and row.pattern().horizontal_beamwidth_deg == pytest.approx(width_deg, abs=0.5)
    assert doubts(row.pattern(), **NR) == []
    assert page.count("<polygon") == 2 + 7 + 2


def test_a_file_of_the_library_takes_a_steering_range_and_stays_its_owners(world, login):
    page = f"{reverse('catasto:pattern-beams')}?da={world.pattern.pk}"
    submit(login(world.tecnico), page, {"name": "Mobile", "left_deg": "-60", "right_deg": "60"})

    row = AntennaPattern.objects.get(name="Mobile")
    assert row.gestore == world.pattern.gestore
    assert row.pattern().horizontal.at(55) == 0


@pytest.mark.parametrize("bad", [b"non un diagramma", doubtful_file()])
def test_one_unusable_file_refuses_the_whole_set_by_name(world, bad):
    with pytest.raises(InputError, match=r"Nulla è stato caricato. «x\.msi»"):
        add_beams(world.gestore_user, "Fasci", PatternKind.BEAMS, [*beam_files()[:2], ("x.msi", bad)])


def test_a_model_is_made_from_the_librarys_files(world, login):
    page = f"{reverse('catasto:pattern-model')}?da={world.pattern.pk}"
    submit(login(world.gestore_user), page, {"name": "P1", "size_m": "1,4"})

    (model,) = models_in(usable_patterns(world.gestore_user))
    assert (model.name, model.size_m, model.bands[0].frequency_mhz) == ("P1", 1.4, 1800)


def test_a_model_and_a_tilt_range_fill_the_carriers(world, login):
    model = add_model(world.gestore_user, "Due bande", 2.0, model_files())
    empty = make_impianto(world.site, world.gestore, "Senza dati", "mobile").configurations.get()
    page = reverse("catasto:configuration-radio-edit", args=[empty.pk])
    typed = {"a0-fill-model": model.id, "a0-fill-low": "2", "a0-fill-high": "6"}

    cells = submit(login(world.tecnico), page, typed, press="do=fill-model:0").context["editor"].grid.data()

    assert (cells["a0-model"], cells["a0-size_m"]) == ("Due bande", "2")
    assert [cells[f"a0-c{c}-pattern_id"] for c in (0, 1)] == ["Due bande, 800 MHz", "Due bande, 1800 MHz"]
    assert (cells["a0-c1-electrical_tilt_deg"], cells["a0-c1-electrical_tilt_max_deg"]) == ("2", "6")


def test_a_gestore_sees_and_builds_on_nothing_of_anothers(world, login):
    model = add_model(world.gestore_user, "Due bande", 2.0, model_files())

    assert models_in(usable_patterns(world.other_gestore_user)) == []
    assert login(world.other_gestore_user).get(f"{reverse('catasto:pattern-beams')}?da={model.id}").status_code == 404
    with pytest.raises(InputError):
        add_beams(world.tecnico, "X", PatternKind.FIXED, source=world.pattern, gestore=world.other_gestore_user.gestore)


def test_the_editor_takes_a_set_in_one_upload(world, login):
    empty = make_impianto(world.site, world.gestore, "Senza dati", "mobile").configurations.get()
    page = reverse("catasto:configuration-radio-edit", args=[empty.pk])

    login(world.tecnico).post(page, {"do": "upload", "beam_set": "Fasci", "patterns": uploads(beam_files()[:3])})

    assert len(AntennaPattern.objects.get(name="Fasci", gestore=world.gestore).pattern().beams) == 3
