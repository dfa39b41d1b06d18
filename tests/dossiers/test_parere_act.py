"""What the parere tells its readers: the law, what each must do, the bands, and figures that can be read."""

import math
from decimal import ROUND_CEILING

import pytest
from django.urls import reverse
from pytest import approx

from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance import engine_notes
from apps.documents.models import Publication
from apps.documents.rules.attachment import printed_text
from apps.dossiers.display.parere_preamble import legal_basis
from apps.dossiers.display.parere_summary import duties
from apps.dossiers.display.radio_remarks import declared_doubts, modelling_notes
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Version
from apps.dossiers.services import review
from apps.forecasts.display.band_table import band_table
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.display.wording import factor_text, percent_text
from tests.dossiers.builders import MEASURE_W, OVER_W, fresh, issue, make_dossier, write
from tests.forecasts.builders import assessed, make_configuration, make_receptor, make_site
from tests.submitting import submit


def test_the_act_has_its_addressee_its_officer_its_law_and_the_agencys_preamble(world, login):
    typed = {"regional": "Vista la legge regionale, per <b>{gestore}</b>."}
    submit(login(world.administrator), reverse("dossiers:parere-wording"), typed)
    dossier = make_dossier(world, MEASURE_W)
    review.take_charge(world.tecnico, dossier)
    write(world, dossier, assessment="Sentita la signora Neri.")
    document = issue(world, fresh(dossier)).document
    text = printed_text(document.copy_for(world.comune_user).read().decode())
    first_page = text.partition("Premessa")[0]
    for said in (world.comune.pec, f"Referente della pratica: {world.tecnico}", "Parere favorevole con", "Che cosa"):
        assert said in first_page
    for cited in ("22 febbraio 2001, n. 36", "8 luglio 2003", "art. 44 del D.Lgs. 259/2003", "interministeriale"):
        assert cited in text
    assert f"Vista la legge regionale, per <b>{world.gestore}</b>." in text
    assert "di norma una SCIA (art. 45)" in text and "nuova istanza" not in text

    public = Publication.objects.get(document=document).read().decode()
    assert "Parere favorevole con prescrizioni" in public and "22 febbraio 2001" in public
    assert not [each for each in ("Neri", "Casa", "Stilo", "900 MHz", "m a est", "Referente") if each in public]


def test_the_law_and_the_duties_follow_the_kind_of_filing(world):
    working = working_parere(make_dossier(world, OVER_W))
    assert "impedisce il silenzio assenso" in duties(working)["Comune"]
    assert "Non può attivare" in duties(working)["Gestore"]
    working.dossier.procedure = "scia"
    assert "divieto di prosecuzione" in duties(working)["Comune"]
    assert "art. 45: SCIA" in legal_basis(working.dossier, working.forecast.inputs.regime)[0]


@pytest.mark.parametrize(
    ("bands", "limits_vm"), [((900, 3700), (20, 40)), ((1, 900), (60, 20)), ((1, 900, 3700), (60, 20, 40))]
)
def test_the_limit_is_shown_band_by_band(world, bands, limits_vm):
    """Isotropic antennas of 1, 2 and 3 kW on one mast, 20 m from a terrace: E = √(30 · P) / 20."""
    make_receptor(world, 20, 0)
    powers_w = [1000 * number for number in range(1, len(bands) + 1)]
    for frequency_mhz, power_w in zip(bands[1:], powers_w[1:], strict=True):
        make_configuration(world, frequency_mhz=frequency_mhz, power_w=power_w)
    forecast = assessed(world, make_configuration(world, state="proposed", frequency_mhz=bands[0], power_w=1000))
    table = band_table(forecast)
    assert [row.limit_vm for row in table.rows] == list(limits_vm)
    assert [row.e_vm for row in table.rows] == approx([math.sqrt(30 * each) / 20 for each in powers_w], rel=2e-3)
    assert sum(row.index for row in table.rows) == approx(table.spot.index)


def test_a_field_on_two_bands_is_not_set_against_one_limit(world):
    make_receptor(world, 20, 0, place="accessible")
    alone = assessed(world, make_configuration(world, make_site(world, 0, 0), state="proposed", power_w=1000))
    assert band_table(alone) is None and "contro 20 V/m" in verdict_of(alone).peak_text
    make_configuration(world, frequency_mhz=3700, power_w=7000)
    text = verdict_of(assessed(world, alone.configuration)).peak_text
    assert "24,50 V/m, su bande che hanno limiti diversi" in text and "0,516" in text  # 75/400 + 525/1600


def test_notes_on_many_carriers_become_one_line():
    shifts = {773: 2, 806: 2, 1845: 1}
    notes = [
        engine_notes.ABOUT_CARRIER(
            antenna=antenna, mhz=mhz, note=engine_notes.TILTED_DOWN(declared_deg=4 + by, pattern_deg=4, shift_deg=by)
        )
        for antenna in "ABC"
        for mhz, by in shifts.items()
    ]
    (line,) = modelling_notes(notes)
    assert line.endswith("Antenne «A», «B» e «C»: 2° in basso a 773 e 806 MHz; 1° in basso a 1845 MHz.")


def test_doubts_on_the_declared_data_are_told_once_and_without_advice(db):
    carrier = {"frequency_mhz": 900, "technology": "lte", "power_w": 90_000}
    antennas = [{"label": label, "carriers": [carrier]} for label in "AB"]
    filed = Version(service="mobile", radio=RadioSpec.from_json({"antennas": antennas}).to_json())
    (line,) = declared_doubts(filed)
    assert line.endswith("è insolitamente alta. Antenne «A» e «B»: a 900 MHz.")


def test_percentages_are_short_and_rounded_to_the_safe_side():
    assert [percent_text(each) for each in (0.2165333, 0.5, 0.000789, 0.29)] == ["21,6 %", "50 %", "0,078 %", "29 %"]
    assert percent_text(0.40012, ROUND_CEILING) == "40,1 %"
    assert factor_text(22.7701) == "22,7 volte la potenza valutata"
