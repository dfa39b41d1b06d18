import subprocess
import sys
from math import cos, radians, sin
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from apps.compliance.errors import InputError
from apps.formats.geo.coordinate_text import parse_degrees, parse_metres
from apps.formats.geo.coordinates import (
    SYSTEMS,
    LocalFrame,
    bounding_box,
    distance_m,
    format_dms,
    grid_convergence_deg,
    in_italy,
    parse_position,
    project,
)
from tests.formats import plain_geodesy as plain

GEOD = Geod(ellps="GRS80")
seeded = settings(derandomize=True, deadline=None, max_examples=60)
latitudes, longitudes = st.floats(36, 47), st.floats(7, 18)


def apart_m(a, b):
    return GEOD.inv(a[1], a[0], b[1], b[0])[2]


@pytest.mark.parametrize(
    "text",
    [
        "45,46425", "45.46425", " +45.46425° ", "45°,46425", "N 45.46425", "45,46425 Nord", "45°27'51,3\"",
        "45° 27' 51.3'' N", "45º27’51,3”", "45°27′51.3″N", "45 27 51,3", "45:27:51.3", "45-27-51.3", "45.27.51,3",
        "45°27'51\",3", "45d27m51.3s", "45d 27m 51.3s N", "N45°27.855'", "45 27,855", "45N2751.3", "452751.3N",
        "\u200e45\xa027\xa051.3", 45.46425,
    ],
)  # fmt: skip
def test_spellings_of_one_latitude(text):
    assert parse_degrees(text, "north") == pytest.approx(45 + 27 / 60 + 51.3 / 3600, abs=1e-10)


@pytest.mark.parametrize("text", ["-0°30'", "0 30 O", "W 0,5", "−0.5", "0°30'00\" ovest"])
def test_west_is_negative_even_under_one_degree(text):
    assert parse_degrees(text, "east") == -0.5


@pytest.mark.parametrize(
    "text",
    ["", "abc", "45°60'", "45 27 60", "45,5 27", "45.464.211", "45464211", "nan", "inf", "1e1", "9 E", "45,4 9,2"],
)
def test_unreadable_latitudes(text):
    with pytest.raises(InputError, match="Latitudine"):
        parse_degrees(text, "north")


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("1.606.322,25", 1606322.25), ("1,606,322.25", 1606322.25), ("1 606 322,25 m", 1606322.25),
        ("1'606'322", 1606322), ("606.322", 606322), ("606,322", 606322), ("606322.125", 606322.125),
        ("606.322,125", 606322.125), ("E 606322", 606322), ("606322 m E", 606322), (606.322, 606.322),
    ],
)  # fmt: skip
def test_spellings_of_metres(text, metres):
    assert parse_metres(text, "east") == metres


@pytest.mark.parametrize(
    ("north", "east", "epsg", "meridian", "false_east", "shift"),
    [
        (4820095, 1606322, 3003, 9, 1_500_000, plain.ROMA40["mainland"]),  # Livorno
        (4809284, 1573449, 3003, 9, 1_500_000, plain.ROMA40["mainland"]),  # Gorgona
        (4341000, 1510000, 3003, 9, 1_500_000, plain.ROMA40["sardinia"]),  # Cagliari
        (4563000, 1534000, 3003, 9, 1_500_000, plain.ROMA40["sardinia"]),  # La Maddalena
        (4220000, 2376000, 3004, 15, 2_520_000, plain.ROMA40["sicily"]),  # Palermo
        (4235500, 2576500, 3004, 15, 2_520_000, plain.ROMA40["sicily"]),  # Capo Peloro
        (4230500, 2576000, 3004, 15, 2_520_000, plain.ROMA40["mainland"]),  # Villa San Giovanni, across the Strait
        (4553000, 2677000, 3004, 15, 2_520_000, plain.ROMA40["mainland"]),  # Bari
        (5034000, 514000, 23032, 9, 500_000, plain.ED50["mainland"]),
        (4341000, 510000, 23032, 9, 500_000, plain.ED50["sardinia"]),
        (4220000, 356000, 23033, 15, 500_000, plain.ED50["sicily"]),
        (4471000, 260000, 23034, 21, 500_000, plain.ED50["mainland"]),
    ],
)
def test_old_datums_get_the_shift_of_their_landmass(north, east, epsg, meridian, false_east, shift):
    unshifted = plain.unproject(north, east, meridian, false_east, plain.HAYFORD)
    position = parse_position(str(north), str(east), epsg)
    assert apart_m(position, plain.helmert(*unshifted, shift)) < 0.01
    assert apart_m(position, unshifted) > 50
    assert project(*position, epsg) == pytest.approx((north, east), abs=0.01)


@pytest.mark.parametrize(
    ("north", "east", "meridian", "codes"),
    [
        (5034000, 514000, 9, (7791, 32632, 25832, 6707)),
        (4641000, 291000, 15, (7792, 32633, 25833, 6708)),
        (4471000, 260000, 21, (7793, 32634, 25834, 6709)),
    ],
)
def test_modern_utm(north, east, meridian, codes):
    for epsg in codes:
        assert apart_m(parse_position(north, east, epsg), plain.unproject(north, east, meridian)) < 0.01


def test_scientific_notation_is_read_only_with_all_its_digits():
    assert (parse_metres("4,820095E+06", "north"), parse_degrees("4.546425e+01", "north")) == (4820095, 45.46425)
    with pytest.raises(InputError, match="arrotondata"):
        parse_metres("4,82E+06", "north")


def test_geographic_systems():
    assert parse_position("45,5", "9,2", 4326) == (45.5, 9.2)
    assert apart_m(parse_position("45,5", "9,2", 4230), plain.helmert(45.5, 9.2, plain.ED50["mainland"])) < 0.01
    from_greenwich = plain.helmert(42, 12 + 27 / 60 + 8.4 / 3600, plain.ROMA40["mainland"])
    assert apart_m(parse_position("42", "12°27'08,4\"", 4265), from_greenwich) < 0.01
    assert apart_m(parse_position("42", "0", 4806), from_greenwich) < 0.01


@pytest.mark.parametrize(
    ("north", "east", "epsg", "cause"),
    [
        ("9,19", "45,46", 4326, "scambiate"),
        ("1606322", "4820095", 3003, "scambiate"),
        ("9°11' E", "45°27' N", 4326, "scambiate"),
        ("4820095", "1606322", 3004, "Gauss-Boaga fuso Ovest cadrebbe"),
        ("4820095", "606322", 3003, "UTM fuso 32"),
        ("4641000", "291000", 32632, "UTM fuso 33"),
        ("45,46", "9,19", 3003, "sembrano gradi"),
        ("4820095", "1606322", 4326, "sembrano metri"),
        ("45,46", "-9,19", 4326, "segno"),
        ("45,46", "-3,26", 4265, "da Monte Mario"),
        ("0", "0", 4326, "zero"),
        ("48,85", "2,35", 4326, "fuori dall'Italia"),
        ("9" * 30, "9" * 30, 3003, "fuori dall'Italia"),
        ("45", "9", 2154, "non è tra quelli previsti"),
    ],
)
def test_refusals_name_the_likely_cause(north, east, epsg, cause):
    with pytest.raises(InputError, match=cause):
        parse_position(north, east, epsg)


def test_the_outline_has_the_islands_and_corners_but_not_the_neighbours():
    inside = {
        "Lampedusa": (35.50, 12.61), "Pantelleria": (36.83, 11.94), "Stromboli": (38.80, 15.23),
        "Tremiti": (42.12, 15.49), "Livigno": (46.54, 10.14), "Campione": (45.97, 8.97), "Trieste": (45.65, 13.78),
        "Predoi": (47.04, 12.11), "Bardonecchia": (45.08, 6.70), "Otranto": (40.15, 18.49), "Carloforte": (39.14, 8.31),
    }  # fmt: skip
    outside = {
        "Ajaccio": (41.93, 8.74), "Bastia": (42.70, 9.45), "Tunisi": (36.81, 10.18), "Malta": (35.90, 14.51),
        "Lubiana": (46.06, 14.51), "Pola": (44.87, 13.85), "Berna": (46.95, 7.45), "Tirreno": (40.0, 12.0),
    }  # fmt: skip
    assert {name for name, place in (inside | outside).items() if in_italy(*place)} == set(inside)


@seeded
@given(st.floats(44.5, 45.6), st.floats(9, 11))
def test_written_degrees_read_back(latitude, longitude):
    assert apart_m(parse_position(*format_dms(latitude, longitude), 6706), (latitude, longitude)) < 0.2


@settings(seeded, max_examples=200)
@given(*[st.text("0123456789.,°'\" -:NESWdm²٣", max_size=14)] * 2, st.sampled_from(sorted(SYSTEMS)))
def test_any_typing_gives_a_place_in_italy_or_a_message(north, east, epsg):
    try:
        latitude, longitude = parse_position(north, east, epsg)
    except InputError as error:
        assert str(error)
    else:
        assert 35 < latitude < 47.5 and 6 < longitude < 19


@seeded
@given(latitudes, longitudes, st.floats(0, 360), st.floats(1, 10_000))
def test_local_metres_agree_with_the_geodesic(latitude, longitude, azimuth, metres):
    far_longitude, far_latitude, _ = GEOD.fwd(longitude, latitude, azimuth, metres)
    frame, expected = LocalFrame(latitude, longitude), (metres * sin(radians(azimuth)), metres * cos(radians(azimuth)))
    assert frame.to_local(far_latitude, far_longitude) == pytest.approx(expected, abs=0.005)
    assert apart_m(frame.to_geographic(*expected), (far_latitude, far_longitude)) < 0.005
    assert distance_m(latitude, longitude, far_latitude, far_longitude) == pytest.approx(metres, abs=0.001)


@seeded
@given(latitudes, longitudes, st.floats(1, 100_000))
def test_the_box_holds_the_circle_closely(latitude, longitude, radius_m):
    ones = np.ones(360)
    east, north, _ = GEOD.fwd(longitude * ones, latitude * ones, np.arange(360.0), radius_m * ones)
    box = bounding_box(latitude, longitude, radius_m)
    assert all(map(box.contains, north, east))
    assert box.east - box.west < 1.01 * np.ptp(east) and box.north - box.south < 1.01 * np.ptp(north)


def test_geometries_keep_their_shape_and_third_coordinate():
    frame = LocalFrame(45, 9)
    ring = [[0, 0, 7], [100, 0, 7], [0, 50, 7], [0, 0, 7]]
    parts = [{"type": "MultiPolygon", "coordinates": [[ring], [ring]]}, {"type": "Point", "coordinates": (0, 1000)}]
    geographic = frame.geometry_to_geographic({"type": "GeometryCollection", "geometries": parts})
    assert geographic["geometries"][1]["coordinates"] == pytest.approx(GEOD.fwd(9, 45, 0, 1000)[:2], abs=1e-9)
    back = frame.geometry_to_local(geographic)["geometries"][0]
    assert np.array(back["coordinates"]) == pytest.approx(np.array([[ring], [ring]]), abs=1e-6)


def test_convergence_is_positive_east_of_the_meridian():
    assert grid_convergence_deg(45, 12, 32632) == pytest.approx(plain.convergence_deg(45, 12, 9), abs=1e-4)
    assert grid_convergence_deg(42, 12.5, 3004) == pytest.approx(plain.convergence_deg(42, 12.5, 15), abs=2e-3)
    assert grid_convergence_deg(45, 12, 4326) == 0
    assert LocalFrame(45, 9).convergence_deg(45, 9.1) == pytest.approx(plain.convergence_deg(45, 9.1, 9), abs=1e-5)


def test_distances_and_modern_degrees_do_not_load_proj():
    script = (
        "import sys; from apps.formats.geo.coordinates import *; distance_m(45, 9, 46, 9); bounding_box(45, 9, 10);"
        "LocalFrame(45, 9).to_local(45, 9); parse_position('45', '9', 4326); sys.exit('pyproj' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode == 0
