import csv
import io
import json
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.formats.errors import FormatError
from apps.formats.readers.register import MissingCrsError, RadioData, preview_register, read_register
from apps.formats.readers.register_columns import mend_text, service_kind
from tests.formats import plain_geodesy as plain
from tests.formats.gis_files import damaged
from tests.samples import SAMPLES, needs_samples

seeded = settings(derandomize=True, deadline=None, max_examples=50)

CARRIERS = """\
Codice;Nome;Gestore;Lat;Lon;Quota (m s.l.m.);Altezza;Azimut;Tilt elettrico;Guadagno [dBd];Frequenza;Potenza [dBm]
A1;Colle;Alfa;45,46421;9,19034;120;30;360;6;15;1800;40
A1;Colle;Alfa;45,46421;9,19034;120;30;omni;4;15;3,6 GHz;50
B1;Piano;Beta;45,51234;9,21234;NO DATA;-;-;-;-;n.d.;-
"""


def test_rows_of_one_impianto_are_joined_and_units_converted():
    colle, piano = read_register(CARRIERS).entries
    assert (colle.rows, colle.altitude_m, colle.complete) == ((2, 3), 120, True)
    assert colle.radio == (
        RadioData(30, 0, electrical_tilt_deg=6, gain_dbi=17.15, frequency_mhz=1800, power_w=10),
        RadioData(30, None, electrical_tilt_deg=4, gain_dbi=17.15, frequency_mhz=3600, power_w=100),
    )
    assert (piano.radio, piano.altitude_m, piano.complete) == ((), None, False)


@pytest.mark.parametrize(
    ("good", "bad"), [("3,6 GHz", "boh"), ("A1;Colle;Alfa;45,46421;9,19034;120;30;omni", ";;;;;;30;0")]
)
def test_an_impianto_that_loses_a_carrier_is_rejected_whole(good, bad):
    register = read_register(CARRIERS.replace(good, bad))
    assert [entry.name for entry in register.entries] == ["Piano"]
    assert [each.row for each in register.rejected] == [2, 3]
    assert "riga 3" in register.rejected[0].reason


def test_rejected_rows_have_their_number_and_cause():
    rows = ["A;45,1234;9,1234", "B;9,1234;45,1234", "C;-;-", ";45,1234;9,1234", "D;48,85;2,35"]
    result = json.loads(json.dumps(read_register("\n".join(["Catasto", "nome;lat;lon", *rows])).to_json()))
    assert [(row["name"], row["latitude"], row["longitude"]) for row in result["rows"]] == [("A", 45.1234, 9.1234)]
    causes = {4: "scambiate", 5: "Mancano le coordinate", 6: "nome", 7: "fuori dall'Italia"}
    assert [each["row"] for each in result["rejected"]] == list(causes)
    assert all(causes[each["row"]] in each["reason"] for each in result["rejected"])
    assert result["epsg_assumed"] and "WGS84" in result["notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        "nome;x;y\nA;1.606.322;4.820.095",
        "nome;Latitudine ED50;Longitudine ED50\nA;45,1;9,1",
        "Coordinate Roma 40\nnome;lat;lon\nA;45,1;9,1",
    ],
)
def test_the_system_is_asked_for(text):
    assert preview_register(text).needs_epsg
    with pytest.raises(MissingCrsError, match="EPSG"):
        read_register(text)


def test_each_row_may_state_its_system():
    register = read_register("nome;nord;est;datum\nA;4820095;1606322;EPSG:3003\nB;45,5;9,2;ED50\nC;45,5;9,2;\nD;45;9;x")
    a, b = register.entries
    assert (a.latitude, a.longitude) == pytest.approx(plain.gauss_boaga_west(4820095, 1606322), abs=1e-7)
    assert (b.latitude, b.longitude) == pytest.approx(plain.helmert(45.5, 9.2, plain.ED50["mainland"]), abs=1e-7)
    assert (b.north, b.east, b.epsg) == ("45,5", "9,2", 4230)
    assert [each.row for each in register.rejected] == [4, 5]


def test_the_user_overrides_the_matching():
    text = "Nome;Sigla;Prov;C1;C2\nsbagliato;giusto;NA;40,85123;14,25123"
    assert preview_register(text).mapping == {"name": 0, "province": 2}
    assert preview_register(text).sample == (("sbagliato", "giusto", "NA", "40,85123", "14,25123"),)
    with pytest.raises(FormatError, match="coordinate"):
        read_register(text)
    mapping = {"name": "sigla", "latitude": 3, "longitude": "C2"}
    (entry,) = read_register(text, mapping=mapping, service="tv").entries
    assert (entry.name, entry.province, entry.latitude, entry.service) == ("giusto", "NA", 40.85123, "tv")
    assert read_register(text, mapping=mapping | {"province": None}).entries[0].province == ""
    with pytest.raises(FormatError, match="non esiste"):
        read_register(text, mapping={"name": 9})


def test_identity_survives_spelling_order_and_format_but_tells_impianti_apart():
    first = read_register(
        "nome;gestore;lat;lon\nCittà;Alfa S.p.A.;45,5;9,25\nCittà;Beta;45,5;9,25\nCittà;Beta;45,6;9,25"
    )
    book = openpyxl.Workbook()
    for row in (
        ["Lon", "Lat", "Operatore", "Nome"],
        [9.25, 45.6, "BETA", "citta"],
        [9.25, "45°30'", "alfa spa", "CITTA'"],
    ):
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    keys = [entry.key for entry in first.entries]
    assert len(set(keys)) == 3
    assert [entry.key for entry in read_register(buffer.getvalue()).entries] == [keys[2], keys[0]]


def test_a_coded_impianto_keeps_its_identity_when_moved_but_is_not_in_two_places():
    header, here, there = "codice;lat;lon\n", "A1;45,5;9,25\n", "A1;45,6;9,25\n"
    assert read_register(header + here).entries[0].key == read_register(header + there).entries[0].key
    (rejected,) = read_register(header + here + there).rejected
    assert rejected.row == 3 and "riga 2" in rejected.reason


def test_negative_tilts_and_bare_gains_are_pointed_out():
    notes = " ".join(read_register("nome;lat;lon;tilt;guadagno\nA;45,1;9,1;-6;17").notes)
    assert "negativi" in notes and "dBi" in notes


@pytest.mark.parametrize("code_page", ["cp437", "cp850", "cp1252"])
def test_misread_accents_are_mended(code_page):
    text = "Forlì, Cantù, Nicolò, caffè, perché, città n°1"
    assert mend_text(text.encode().decode(code_page)) == mend_text(text) == text


def test_kinds_of_service():
    kinds = {
        "Telefonia mobile": "mobile", "Stazione radio base": "mobile", "Radio FM": "radio", "DVB-T2": "tv",
        "Radiodiffusione televisiva": "tv", "Ponte radio": "link", "Radioamatore": "amateur",
        "Stazione satellitare": "satellite", "Altro": "other", "Radio/TV": None, "Radar": None,
    }  # fmt: skip
    assert {text: service_kind(text) for text in kinds} == kinds


@seeded
@given(
    st.lists(
        st.tuples(st.text("abcàè;,\"'=|", max_size=8), st.floats(44.5, 45.6), st.floats(9, 11)), min_size=1, max_size=6
    ),
    st.sampled_from(";,\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
)
def test_a_written_register_reads_back(rows, separator, encoding):
    expected = [(f"Sito {n}{name}", round(lat, 6), round(lon, 6)) for n, (name, lat, lon) in enumerate(rows)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([("nome", "latitudine", "longitudine"), *expected])
    entries = read_register(text.getvalue().encode(encoding)).entries
    assert [(entry.name, entry.latitude, entry.longitude) for entry in entries] == expected


@pytest.mark.slow
@settings(seeded, max_examples=150)
@given(damaged(CARRIERS.encode()))
def test_a_damaged_register_gives_rows_or_a_message(data):
    try:
        register = read_register(data)
    except FormatError as error:
        assert str(error)
    else:
        numbers = [row for entry in register.entries for row in entry.rows] + [each.row for each in register.rejected]
        assert len(numbers) == len(set(numbers)) > 0


@needs_samples
def test_the_tuscan_register():
    data = (SAMPLES / "catasto" / "arpat_toscana_livorno_2025.csv").read_bytes()
    with pytest.raises(MissingCrsError):
        read_register(data)
    register = read_register(data, epsg=3003)
    assert (len(register.entries), register.rejected, register.epsg_assumed) == (34, (), False)
    island = register.entries[1]
    assert (island.latitude, island.longitude) == pytest.approx(plain.gauss_boaga_west(4809284, 1573449), abs=1e-7)
    assert (island.address, island.service, island.complete) == ("", "mobile", False)
    assert (island.authorisation, island.authorisation_date) == ("86305", date(2025, 10, 16))


@needs_samples
def test_the_venetian_register():
    register = read_register((SAMPLES / "catasto" / "arpav_veneto_2019_PD_BL.derived.csv").read_bytes())
    assert (len(register.entries), register.rejected, register.epsg_assumed) == (2290, (), True)
    first = register.entries[0]
    assert (first.latitude, first.longitude, first.altitude_m) == (46.358513, 11.959446, 800)
    text = " ".join(entry.name + entry.address for entry in register.entries)
    assert not any(spoilt in text for spoilt in ("├", "┬", "&quot;", "\n"))
