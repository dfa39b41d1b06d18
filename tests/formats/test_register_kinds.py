"""Registers whose headings or cells mean more than their first word."""

from datetime import date

import pytest

from apps.formats.errors import FormatError
from apps.formats.readers.register import MissingCrsError, preview_register, read_register
from apps.formats.tabular.choices import TableChoices, questions_in

HEAD, ROW = "Nome;Gestore;Lat;Lon", "Uno;Alfa;45,07031;7,68686"


def one(headings, cells, **options):
    register = read_register(f"{HEAD};{headings}\n{ROW};{cells}", **options)
    assert register.rejected == ()
    return register.entries[0]


def asked(text, **options):
    with pytest.raises(FormatError) as refusal:
        read_register(text, **options)
    return [question.column for question in questions_in(refusal.value)]


def positions(text):
    return [(round(each.latitude, 6), round(each.longitude, 6)) for each in read_register(text).entries]


@pytest.mark.parametrize(
    "headings",
    [
        "Lat gradi;Lat primi;Lat secondi;Lon gradi;Lon primi;Lon secondi",
        "LAT_G;LAT_P;LAT_S;LONG_G;LONG_P;LONG_S",
        "LatDeg;LatMin;LatSec;LonDeg;LonMin;LonSec",
        "Latitudine (°);Latitudine (');Latitudine ('');Longitudine (°);Longitudine (');Longitudine ('')",
        "Latitudine;Primi;Secondi;Longitudine;Primi;Secondi",
        "Gradi Nord;Minuti Nord;Secondi Nord;Gradi Est;Minuti Est;Secondi Est",
        "lat_d;lat_m;lat_s;lon_d;lon_m;lon_s",
    ],
)
def test_degrees_minutes_and_seconds_in_three_columns(headings):
    text = f"Nome;{headings}\nAlfa;45;27;51,3;9;11;24,1\nBeta;45,0;41,0;4,0E+01;9;40;12,0"
    assert positions(text) == [(45.464250, 9.190028), (45.694444, 9.670000)]


def test_parts_of_an_angle_with_no_name_are_asked_about_and_can_be_matched():
    text = "Nome;Lat;A;B;Lon;C;D\nAlfa;45;27;51,3;9;11;24,1"
    assert asked(text) == ["A", "C"]
    minutes = {"latitude_minutes": "A", "longitude_minutes": "C"}
    assert asked(text, mapping=minutes) == ["B", "D"]
    (entry,) = read_register(text, mapping=minutes | {"latitude_seconds": "B", "longitude_seconds": "D"}).entries
    assert entry.latitude == pytest.approx(45.46425)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Nome;Lat;Lon\nAlfa;45;9", "gradi interi"),
        ("Nome;Lat g;Lat p;Lon g;Lon p\nAlfa;45;;9;11", "Mancano i primi"),
        ("Nome;Lat (sessagesimali);Lon (sessagesimali)\nAlfa;45.2751;9.1124", "GG.PPSS"),
        ("Nome;Lat (GG.PPSS);Lon\nAlfa;45.2751;9.1124", "entrambe"),
        ("Nome;Lat (GG.PPSS);Lon (GG.PPSS)\nAlfa;45.4642;9.1975", "minori di 60"),
    ],
)
def test_an_angle_that_is_not_established_rejects_its_row(text, cause):
    register = read_register(text)
    assert register.entries == ()
    assert cause in register.rejected[0].reason


@pytest.mark.parametrize(
    ("notation", "cells"),
    [
        (" (GG.PPSS)", "45.2751;9.1124"),
        (" [dd,mmss]", "45,275100;9,1124"),
        ("_GGMMSS", "452751;091124"),
        (" (DDMM.mmm)", "4527.85;911.4"),
        (" (gradi, primi, secondi)", "45 27 51;9 11 24"),
        (" DMS", "45°27'51'';9°11'24''"),
        (" (GG.GGGGGG)", "45.464167;9.19"),
    ],
)
def test_a_heading_states_the_notation(notation, cells):
    assert positions(f"Nome;Latitudine{notation};Longitudine{notation}\nKappa;{cells}") == [(45.464167, 9.19)]


def test_a_title_states_the_notation_and_final_zeros_may_be_lost():
    assert positions("Coordinate in GG.PPSS\nNome;Lat;Lon\nKappa;45.3;9.113") == [(45.5, 9.191667)]


@pytest.mark.parametrize("cells", ["45.464.012;9.190.013", "45464012;9190013", "454.640.120;91.900.130"])
def test_a_spreadsheet_has_mangled_the_decimal_point(cells):
    with pytest.raises(FormatError, match=r"foglio di calcolo.*45\.464012") as refusal:
        read_register(f"Nome;Lat;Lon\nMu;{cells}")
    assert "metri" not in str(refusal.value)
    (rejected,) = read_register(f"Nome;Lat;Lon\nMu;{cells}\nNu;45.46;9.19\nXi;45.47;9.18").rejected
    assert "foglio di calcolo" in rejected.reason


def test_mangled_degrees_that_could_be_metres_get_both_causes():
    with pytest.raises(MissingCrsError, match=r"metri.*45\.46401.*foglio di calcolo"):
        read_register("Nome;Lat;Lon\nMu;4.546.401;919.001")


@pytest.mark.parametrize(
    "heading",
    ["Altezza (m s.l.m.)", "Altezza antenna slm", "HCE_SLM", "Quota centro elettrico (m sul livello del mare)"],
)
def test_a_height_above_the_sea_is_an_altitude(heading):
    entry = one(f"{heading};Frequenza (MHz);ERP (W)", "262;99,5;2000")
    assert (entry.radio[0].height_m, entry.radio[0].antenna_altitude_m, entry.complete) == (None, 262, False)
    assert one(f"{heading};Quota suolo (m s.l.m.)", "262;240").radio[0].height_m == 22
    assert asked(f"{HEAD};{heading}\n{ROW};262", mapping={"height_m": 4}) == [heading]


@pytest.mark.parametrize("heading", ["Quota sul suolo", "Quota (m s.l.s.)", "Altezza (m s.l.t.)", "H da terra"])
def test_a_level_above_the_ground_is_a_height(heading):
    entry = one(heading, "25")
    assert (entry.radio[0].height_m, entry.altitude_m) == (25, None)


def test_states_are_read():
    words = ["Acceso", "Dismesso", "Previsto", "AUTORIZZATA", "Non realizzato", ""]
    text = "Nome;Stato;Lat;Lon\n" + "\n".join(f"S{n};{word};44,4949;11,3426" for n, word in enumerate(words))
    states = [row["state"] for row in read_register(text).to_json()["rows"]]
    assert states == ["active", "dismantled", "planned", "authorised", "never-built", None]
    assert [one("Dismesso", word).state for word in ("sì", "no")] == ["dismantled", "active"]
    assert one("Data dismissione", "31/12/2019").state == "dismantled"
    assert one("Data attivazione", "31/12/2150").state == "planned"


@pytest.mark.parametrize(("heading", "word"), [("Stato", "Spento"), ("Attivo", "no"), ("Stato impianto", "2")])
def test_an_unknown_state_is_asked_about(heading, word):
    assert asked(f"{HEAD};{heading}\n{ROW};{word}") == [heading]
    assert one(heading, word, states={word: "dismantled"}).state == "dismantled"


def test_an_impianto_has_only_its_rows_that_are_on_air():
    rows = ["Attivo;0;900;20", "Attivo;0;1800;20", "Dismesso;0;2100;20", "Previsto;0;900;40", "Previsto;0;3600;100"]
    (entry,) = read_register(f"{HEAD};Stato;Azimut;Frequenza;Potenza\n" + "\n".join(f"{ROW};{r}" for r in rows)).entries
    assert (entry.state, entry.rows) == ("active", (2, 3, 4, 5, 6))
    assert [(data.frequency_mhz, data.power_w) for data in entry.radio] == [(900, 20), (1800, 20)]
    planned = sorted((data.frequency_mhz, data.power_w) for data in entry.planned.radio)
    assert (entry.planned.state, planned) == ("planned", [(900, 40), (1800, 20), (3600, 100)])


def test_the_layout_of_lombardia():
    register = read_register(
        "Sit_IDCodiceImpianto;Sit_NomeImpianto;gestore;Ti_TipoImpianto;Potenza (W);LONG_X_4326;LAT_Y_4326\n"
        "X001;Sito Eta;Gestore Uno;Telefonia;> 300 e <= 1000;9.19001;45.46401\n"
        "X002;Sito Theta;Gestore Due;Microcella;<= 7;9.19101;45.46501\n"
        "X003;Sito Iota;Gestore Due;Ponte;;9.19201;45.46601\n"
    )
    assert [(each.code, each.name, each.service, each.radio) for each in register.entries] == [
        ("X001", "Sito Eta", "mobile", ()),
        ("X002", "Sito Theta", "mobile", ()),
        ("X003", "Sito Iota", "link", ()),
    ]
    classes = [each.power_class and each.power_class.text for each in register.entries]
    assert (classes, register.epsg_assumed) == (["da 300 a 1000 W", "fino a 7 W", None], False)


@pytest.mark.parametrize(
    ("heading", "cell", "bounds"),
    [
        ("Potenza", "7-20", (7, 20)),
        ("Potenza", "tra 300 e 1.000 W", (300, 1000)),
        ("Potenza (kW)", "> 1", (1000, None)),
        ("Potenza totale", "≤20W", (None, 20)),
        ("Classe di potenza (W)", "20 < P <= 300", (20, 300)),
        ("Classe di potenza", "3", (None, None)),
        ("ERP", "inferiore a 100", (None, None)),
    ],
)
def test_a_class_is_never_a_power(heading, cell, bounds):
    entry = one(heading, cell)
    assert ((entry.power_class.low_w, entry.power_class.high_w), entry.radio, entry.total_power_w) == (bounds, (), None)


def test_the_upper_bounds_of_an_impiantos_rows_add_up():
    (entry,) = read_register(f"{HEAD};Potenza\n{ROW};7-20\n{ROW};7-20\n{ROW};5").entries
    assert (entry.power_class.low_w, entry.power_class.high_w) == (7, 45)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Azimut (°N);Guadagno (dB)", "120;15"), ("Direzione [gradi da Nord];Gain dB", "120°N;15 dB")],
)
def test_units_that_headings_spell_their_own_way(headings, cells):
    register = read_register(f"{HEAD};{headings}\n{ROW};{cells}")
    assert (register.entries[0].radio[0].azimuth_deg, register.entries[0].radio[0].gain_dbi) == (120, 15)
    assert any("dBi" in note and "dBd" in note for note in register.notes)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Data autorizzazione", ("11/4/2022", "3/15/2021")),
        ("Riferimento", ("7 del 11/4/2022", "8 del 3/15/2021")),
        ("Data autorizzazione;Data attivazione", ("11/4/2022;", ";3/15/2021")),
    ],
)
def test_one_date_proves_that_the_month_comes_first(heading, cells):
    text = f"{HEAD};{heading}\n{ROW};{cells[0]}\nDue;Alfa;45,1;7,7;{cells[1]}"
    assert read_register(text).entries[0].authorisation_date == date(2022, 11, 4)


def test_two_broadcasters_are_two_impianti():
    rows = "\nColle;Radio Uno;45,1;7,7;99,5\nColle;Radio Due;45,1;7,7;101,5"
    assert [each.gestore for each in read_register("Nome;Emittente;Lat;Lon;Frequenza" + rows).entries] == [
        "Radio Uno",
        "Radio Due",
    ]
    assert asked("Nome;Marchio;Lat;Lon;Frequenza" + rows) == ["Marchio"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Potenza max", "40"),
        ("EIRP (W)", "900"),
        ("Azimut 2", "240"),
        ("N. portanti", "4"),
        ("Quota antenna", "262"),
        ("Tilt (negativo in basso)", "-4"),
        ("Fase", "dismesso"),
        ("Stato pratica", "archiviata"),
        ("Banda", "1800"),
    ],
)
def test_an_unused_column_that_could_matter_is_asked_about(heading, cell):
    text = f"{HEAD};Potenza;Azimut;{heading}\n{ROW};20;120;{cell}"
    assert asked(text) == [question.column for question in preview_register(text).questions] == [heading]
    assert read_register(text, choices=TableChoices(ignored=[heading])).entries[0].radio[0].power_w == 20


def test_two_columns_for_one_field_are_asked_about():
    text = f"{HEAD};Titolare\n{ROW};Beta"
    assert asked(text, mapping={"gestore": None}) == asked(text) == ["Gestore", "Titolare"]
    assert read_register(text, mapping={"gestore": "Titolare"}).entries[0].gestore == "Beta"
