"""Narrowband rows from a paste or a file."""

import io

import pytest

from apps.campaigns.models import Campaign, NarrowbandReading
from apps.campaigns.services.imports import import_narrowband
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.tabular.spreadsheet import write_xlsx
from tests.campaigns import builders
from tests.world import make_impianto

TWO_POINTS = "punto;sorgente;frequenza;campo\nP1;radio a;89;14,5\nP1;?;95;2\nTetto;RA-1;89;7\nTetto;Nuova;101;3\n"


@pytest.fixture
def campaign(world):
    site = builders.make_site(world)
    impianto = make_impianto(site, world.gestore, "Radio A")
    impianto.code = "RA-1"
    impianto.save()
    campaign = builders.make_campaign(world, site=site)
    builders.add_point(world, campaign)
    return campaign


def stored():
    readings = NarrowbandReading.objects.all()
    return [(each.point.name, each.source and str(each.source), each.frequency_mhz, each.e_vm) for each in readings]


def test_one_file_fills_several_points_and_ties_names_and_codes_to_impianti(world, campaign):
    imported = import_narrowband(world.tecnico, campaign, TWO_POINTS.encode("utf-16"), place="dwelling")
    assert stored() == [
        ("P1", "Radio A", 89, 14.5),
        ("P1", None, 95, 2),
        ("Tetto", "Radio A", 89, 7),
        ("Tetto", "Nuova", 101, 3),
    ]
    assert [point.place for point in imported.points] == ["accessible", "dwelling"]
    assert all(name in " ".join(imported.notes) for name in ("«Tetto»", "«Nuova»", "non hanno sorgente"))


def test_an_analysers_peaks_are_stored_unattributed(world, campaign):
    workbook = io.BytesIO()
    write_xlsx(["Frequenza [GHz]", "Livello [dBµV/m]"], [[1.845, 120]], workbook)
    import_narrowband(world.tecnico, campaign, workbook.getvalue())
    assert stored() == [("P1", None, pytest.approx(1845), pytest.approx(1.0))]


@pytest.mark.parametrize(
    ("data", "options", "where"),
    [
        (TWO_POINTS, {}, "riga 4, colonna «punto»"),
        (TWO_POINTS + "P1;RadioA;90;1\n", {"place": "dwelling"}, "riga 6, colonna «sorgente».*spazi o accenti"),
        (TWO_POINTS + "P1;Altra;90;-1\n", {"place": "dwelling"}, "riga 6, colonna «campo».*negativo"),
        ("sorgente;frequenza;campo\nA;89;1\n;90;1\n", {}, "riga 3, colonna «sorgente»"),
    ],
)
def test_one_bad_row_stores_nothing(data, options, where, world, campaign):
    revision = Campaign.objects.get().revision
    with pytest.raises(FormatError, match=where):
        import_narrowband(world.tecnico, campaign, data, **options)
    assert (stored(), campaign.points.count(), campaign.sources.count()) == ([], 1, 1)
    assert Campaign.objects.get().revision == revision


def test_a_second_upload_never_doubles_the_field(world, campaign):
    import_narrowband(world.tecnico, campaign, TWO_POINTS, place="dwelling")
    once = stored()
    with pytest.raises(ConflictError, match="si sommerebbero"):
        import_narrowband(world.tecnico, campaign, TWO_POINTS)
    with pytest.raises(FormatError, match="due volte"):
        import_narrowband(world.tecnico, campaign, TWO_POINTS, existing="add")
    assert import_narrowband(world.tecnico, campaign, TWO_POINTS, existing="replace").replaced == 4
    assert stored() == once
    point = campaign.points.first()
    import_narrowband(world.tecnico, campaign, "Radio A\t92\t1", point=point, existing="add", headerless=True)
    assert stored() == [*once, ("P1", "Radio A", 92, 1)]


def test_rows_without_a_point_need_one_chosen_and_the_near_field_needs_h(world, campaign):
    near = builders.add_point(world, campaign, "Vicino", near_field=True)
    rows = "sorgente;frequenza;campo\nRadio A;89;1\n"
    with pytest.raises(InputError, match="scegli il punto"):
        import_narrowband(world.tecnico, campaign, rows)
    with pytest.raises(FormatError, match=r"riga 2.*campo vicino"):
        import_narrowband(world.tecnico, campaign, rows, point=near)
    import_narrowband(world.tecnico, campaign, "sorgente;frequenza;E [V/m];H [A/m]\nRadio A;89;1;0,02\n", point=near)
    assert near.narrowband.get().h_am == 0.02


def test_a_name_that_two_impianti_share_is_not_guessed(world):
    site = builders.make_site(world)
    for gestore in (world.gestore, world.other_gestore):
        make_impianto(site, gestore, "SRB")
    campaign = builders.make_campaign(world, site=site)
    builders.add_point(world, campaign)
    with pytest.raises(FormatError, match="più sorgenti"):
        import_narrowband(world.tecnico, campaign, "SRB;944;1", headerless=True)
