"""Each trap is made from a known antenna, which one of its readings must give back."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.compliance.patterns import Cut
from apps.compliance.synthetic_patterns import omni, sector_panel
from apps.formats.errors import FormatError
from apps.formats.patterns import AS_WRITTEN, ChoiceRequiredError, inspect_patterns, read_pattern, write_msi

from .test_readers import FRONT, H, V, assert_cuts, warned
from .writers import DEGREES, adf, ant, msi, panel, table, text

UPSIDE_DOWN = V[-DEGREES]


def field(losses):
    return 10 ** (-losses / 20)


TRAPS = {
    "counted from the zenith": (msi(H, np.roll(V, 90)), "vertical-turned"),
    "counted from the nadir": (msi(H, np.roll(UPSIDE_DOWN, 90)), "vertical-turned-flipped"),
    "beam at the zenith": (msi(H, np.roll(V, 270)), "vertical-turned"),
    "beam behind": (msi(H, np.roll(V, 180)), "vertical-turned"),
    "rows from -180": (msi(np.roll(H, 180), np.roll(V, 180)), "vertical-turned+horizontal-turned"),
    "upside down": (msi(H, UPSIDE_DOWN, ["ELECTRICAL_TILT 4"]), "vertical-flipped"),
    "upside down, tilt unstated": (adf(H, UPSIDE_DOWN), "vertical-flipped"),
    "field ratios as dB": (msi(field(H), field(V)), "linear-field"),
    "only the vertical as ratios": (msi(H, field(V)), "linear-field"),
    "only the horizontal as ratios": (msi(field(H), V), "linear-field"),
    "percentages as dB": (msi(100 * field(H), 100 * field(V)), "linear-field"),
    "ratios in a dB table": (table(H, V, "dB", field), "linear-field"),
    "ratios and beam behind": (msi(field(H), np.roll(field(V), 180)), "linear-field+vertical-turned"),
    "absolute declared relative": (adf(H, V, value=lambda loss: 17 - loss), "absolute"),
    "absolute dBd in MSI": (msi(14.85 - H, 14.85 - V), "absolute"),
    "absolute in Radio Mobile": (ant(H - 17, V - 17), "absolute"),
    "negative losses": (msi(-H, -V), "opposite-sign"),
    "positive relative gains": (ant(-H, -V), "opposite-sign"),
    "Radio Mobile from the horizon": (ant(H, np.roll(V, -90)), "vertical-turned"),
}


# Nothing in these says which way is up.
UNDECIDED = {trap for trap, (_, reading) in TRAPS.items() if "vertical" in reading} - {"upside down"}


@pytest.mark.parametrize("trap", TRAPS)
def test_a_trap_needs_a_choice_and_no_wrong_one_is_recommended(trap):
    data, expected = TRAPS[trap]
    with pytest.raises(ChoiceRequiredError, match=expected.replace("+", r"\+")):
        read_pattern(data)
    inspection = inspect_patterns(data).inspect()
    recommended = [reading.id for reading in inspection.readings if reading.recommended]
    assert recommended == ([] if trap in UNDECIDED else [expected])
    if trap in UNDECIDED:
        envelope = inspection.recommended.pattern.vertical
        assert envelope.loss_db(DEGREES) == pytest.approx(np.minimum(V, UPSIDE_DOWN), abs=0.02)
    assert len({reading.id for reading in inspection.readings}) == len(inspection.readings)
    pattern = read_pattern(data, reading=expected)
    assert pattern.horizontal.loss_db(DEGREES) == pytest.approx(H, abs=0.02)
    assert pattern.vertical.loss_db(DEGREES) == pytest.approx(V, abs=0.02)
    assert pattern.gain_dbi in (None, 17)
    assert pattern.warnings[: len(inspection.doubts)] == inspection.doubts


def test_a_beam_above_the_horizon_may_be_real():
    up = panel(tilt=-11)[1]
    inspection = inspect_patterns(msi(H, up)).inspect()
    offered = {each.id: (each.pattern.peak_tilt_deg, each.recommended) for each in inspection.readings}
    assert offered == {AS_WRITTEN: (-11, False), "vertical-flipped": (11, False), "vertical-envelope": (11, False)}
    assert inspection.choose("vertical-envelope").pattern.vertical.loss_db([-11, 11, -40]).tolist() == [0, 0, 18]


def test_a_stated_tilt_tells_which_way_a_turned_cut_runs():
    inspection = inspect_patterns(msi(H, np.roll(UPSIDE_DOWN, 90), ["ELECTRICAL_TILT 4"])).inspect()
    assert [each.id for each in inspection.readings if each.recommended] == ["vertical-turned-flipped"]


def test_power_ratios_are_offered_too():
    assert_cuts(read_pattern(table(H, V, "dB", lambda loss: 10 ** (-loss / 10)), reading="linear-power"))


def test_a_front_half_spread_over_all_the_rows():
    spread = np.interp(DEGREES / 2 - 90, FRONT, V[FRONT])
    inspection = inspect_patterns(msi(H, spread, ["V_WIDTH 8"])).inspect()
    assert inspection.readings[0].id == "vertical-halved"
    assert_cuts(inspection.readings[0].pattern, rows=FRONT[:-1])


def test_a_beam_that_really_points_at_the_sky_can_be_confirmed():
    pattern = read_pattern(msi(H, np.roll(V, 266)), reading=AS_WRITTEN)
    assert pattern.peak_tilt_deg == -90
    assert warned(pattern, "Così com'è scritto")


def test_values_above_the_gain_raise_it_when_taken_as_written():
    assert read_pattern(msi(H, V - 2), reading=AS_WRITTEN).gain_dbi == 19


def test_a_table_that_does_not_say_which_way_is_up():
    rows = [f"{a};{H[a]};{panel(tilt=0)[1][a]}" for a in range(-180, 180)]
    inspection = inspect_patterns(text(["angolo;orizzontale;verticale", *rows])).inspect()
    assert inspection.needs_choice
    assert [reading.id for reading in inspection.readings] == ["vertical-envelope", AS_WRITTEN, "vertical-flipped"]


def test_a_reading_that_is_not_offered_is_refused():
    with pytest.raises(FormatError, match="non vale"):
        read_pattern(msi(H, V), reading="linear-field")


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.sampled_from([sector_panel, omni]), st.floats(-1, 15), st.floats(3, 90))
def test_sound_antennas_raise_no_doubt(make, tilt, beamwidth):
    inspection = inspect_patterns(write_msi(make(tilt_deg=tilt, vertical_beamwidth_deg=beamwidth))).inspect()
    assert (inspection.doubts, [reading.id for reading in inspection.readings]) == ((), [AS_WRITTEN])


@pytest.mark.parametrize(
    "data",
    [
        msi(H / 25, V, ["GAIN 11 dBi"]),  # an omni with a ripple of exactly 1 dB
        msi(*(np.where(cut > 17, 100, cut) for cut in (H, V))),  # losses clipped at 100 dB
        msi(np.minimum(H, 17), np.minimum(V, 17)),  # losses clipped at the gain
        msi(H, UPSIDE_DOWN, ["ELECTRICAL_TILT -4"]),
    ],
    ids=["ripple", "clipped", "clipped at the gain", "stated uptilt"],
)
def test_look_alikes_raise_no_alarm(data):
    assert read_pattern(data).warnings == ()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (write_msi(replace(sector_panel(), vertical=Cut.flat())), "piatto"),
        (msi(H, V, ["GAIN 0 dBi"]), "molto inferiore"),
        (msi(H, V, ["ELECTRICAL_TILT 8"]), "fa fede il diagramma"),
        (msi(H, V, ["H_WIDTH 8"]), "apertura orizzontale"),
        (msi(np.roll(H, 120), V), "riferito al nord"),
    ],
    ids=["flat", "gain", "tilt", "beamwidth", "north"],
)
def test_oddities_with_one_reading_are_warnings(data, words):
    assert warned(read_pattern(data), words)
