import contextlib
import csv
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.formats.errors import FormatError
from apps.formats.readers.narrowband import NarrowbandRow, read_narrowband
from apps.formats.tabular.choices import TableChoices, questions_in
from tests.formats.containers import WORKBOOKS, as_text

HEADER = "sorgente;frequenza;campo\n"
COMMAS = "sorgente,frequenza,campo"
GUIDELINE = [("Radio onde medie", 0.999, 28), ("Radio FM 1", 94, 17.8), ("TV", 599.25, 6), ("Ponte Radio", 17500, 6.2)]


def carriers(data, **options):
    return [(row.source, row.frequency_mhz, row.e_vm) for row in read_narrowband(data, **options).rows]


@pytest.mark.parametrize(
    "text",
    [
        "Misure – Colle;;\n;;\nSorgente;Frequenza [MHz];Campo Elettrico Ei [V/m]\nA;1800;0,1",
        "CAMPO (dBµV/m)|SORGENTE|FREQUENZA (GHz)\n100|A|1,8",
        HEADER + "A;1,8 GHz;100 mV/m",
        HEADER + ";GHz;mV/m\nA;1,8;100",
        HEADER + "(testo);(GHz);(mV/m)\nA;1,8;100",
        HEADER + "---;---;-\nA;1.800,0;1E-1 V/m",
        "sorgente;frequenza;unità;campo;u.m.\nA;1,8;GHz;100;dBuV/m",
        "unità campo;sorgente;frequenza;campo\nmV/m;A;1800;100",
        COMMAS + '\nA,1800,"0,1"',
        COMMAS + "\nA,1800,0.1,",
        "sorgente   frequenza   campo\nA   1800   0,1",
        "sorgente;frequenza;campo;h [m]\nA;1800;0,1;1,5",
    ],
)
def test_one_carrier_as_people_write_it(text):
    assert carriers(text.encode("cp1252")) == [("A", 1800, pytest.approx(0.1))]


@pytest.mark.parametrize(
    ("frequencies", "last"),
    [
        (["599.250"], 599.25),
        (["105.5", "1.116"], 1.116),
        (["0.999", "94.000", "105.500"], 105.5),
        (["599,250", "105,500"], 105.5),
        (["17.500 GHz"], 17500),
        (["17.500"], None),
        (["17,500"], None),
        (["1.835"], None),
        (["0.999", "94", "105.5", "17.500"], None),
        (["105,5", "17.500"], None),
        (["105,5", "599.25", "1.835"], None),
        (["17.500", "23.000"], None),
    ],
)
def test_evidence_settles_only_what_it_proves(frequencies, last):
    text = HEADER + "".join(f"A;{frequency};1\n" for frequency in frequencies)
    if last is None:
        with pytest.raises(FormatError, match=f"riga {len(frequencies) + 1}, colonna «frequenza».*ambiguo"):
            carriers(text)
    else:
        assert carriers(text)[-1][1] == last


def test_a_field_with_three_decimals():
    assert carriers(COMMAS + "\nA,89,1.250") == carriers(HEADER + "A;89;1,250") == [("A", 89, 1.25)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "A;89;-1", "riga 2, colonna «campo».*negativo"),
        (HEADER + "A;89;", "riga 2, colonna «campo»: manca"),
        (HEADER + ";89;1", "riga 2, colonna «sorgente»: manca"),
        (HEADER + "A;0,05;1", "riga 2, colonna «frequenza».*non è ammesso"),
        (HEADER + "A;301 GHz;1", "riga 2, colonna «frequenza».*non è ammesso"),
        (HEADER + "A;89;1e9", "riga 2, colonna «campo».*non è ammesso"),
        (HEADER + "A;89 V/m;1", "altra grandezza"),
        (HEADER + "A;1;1 W/m2", "fino a 3 MHz"),
        (HEADER + "A;89;1.250 mV/m", "ambiguo"),
        (HEADER + "A;89,5;1.250", "ambiguo"),
        (HEADER + "A;89;1\nTotale;89;2", "riga 3.*totale"),
        (HEADER + "A;1;89;1", "riga 2: ci sono più valori"),
        (HEADER + "Radio 1;89;1\nRadio1;95;1", "riga 3.*spazi o accenti"),
        (HEADER + "Citt\ufffd;89;1", "danneggiate"),
        (HEADER + "A;89;1\nA;89;1 W/m2", "grandezze diverse"),
        (COMMAS + "\nTV,599,25,6", "riga 2: ci sono più valori"),
        (COMMAS + ",,\nTV,599,25,6,", "riga 2: ci sono più valori"),
        (COMMAS + ",note\nSRB,944,0,18", "«0,18» può essere un numero solo"),
        (COMMAS + ",note\nA,89,14,\nTV,599,25,6,", "riga 3.*può essere un numero solo"),
        (COMMAS + ",alfa24\nA,89,14\nB,95,6,1", "riga 3.*può essere un numero solo"),
        ("sorgente;frequenza;campo;Altezza [m]\nA;89;1;1,1\nA;89;2;1,9", "riga 3.*si sommerebbero"),
        ("sorgente;frequenza;campo;CAMPO\nA;89;1;2", "ripetuta"),
        ("sorgente;frequenza;campo;E\nA;89;1;2", "due colonne"),
        ("sorgente;frequenza;E;S\nA;89;1;2", "non si combina"),
        ("sorgente;frequenza;campo;h\nA;89;1;1,5", "altezza"),
        ("sorgente;frequenza;campo [dBm]\nA;89;1", "riga 1.*altra grandezza"),
        ("sorgente;frequenza;campo [dB]\nA;89;1", "riga 1.*non è riconosciuta"),
        ("sorgente;frequenza mHz;campo\nA;89;1", "milli"),
        ("sorgente;frequenza;campo elettrico [A/m]\nA;89;1", "altra grandezza"),
        ("sorgente;frequenza;campo;unità\nA;89;1;dB", "non è riconosciuta"),
        ("sorgente;frequenza\nA;89", "manca la colonna «campo»"),
        ("sorgente;frequenza;campo;alfa24\nA;89;1;50", "colonna «alfa24»"),
        ("sorgente;frequenza;campo;punto\nA;89;1;P1\nB;95;1;", "riga 3, colonna «punto»"),
        ("Valori in dBµV/m\n" + HEADER + "A;89;120", "cita l'unità dBµV/m"),
        ("A;89;1\n" + HEADER + "B;95;1", "riga 1: i dati precedono"),
        ("A;89;1\nB;95;1", "mancano le colonne"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(FormatError, match=message):
        read_narrowband(text)


def test_every_problem_is_reported_in_order():
    with pytest.raises(FormatError) as refusal:
        read_narrowband(HEADER + "A;1;1 W/m2\nB;x;-1\nC;89;1\n")
    assert [(found.row, found.column) for found in refusal.value.problems] == [
        (2, "campo"),
        (3, "frequenza"),
        (3, "campo"),
    ]


def test_optional_columns():
    text = "Punto di misura n.;Sorgente;Frequenza;Campo;α24;Potenza [dBm]\nP1;A;900;2;50%;40\nP1;B;89;0;;"
    assert read_narrowband(text).rows == (
        NarrowbandRow(2, "A", 900, e_vm=2, point="P1", alpha24=0.5, power_w=10),
        NarrowbandRow(3, "B", 89, e_vm=0, point="P1"),
    )


@pytest.mark.parametrize(
    "text",
    [
        "sorgente;frequenza;E;H [mA/m]\nA;1;28;70",
        "sorgente;frequenza;campo [A/m];campo [V/m]\nA;1;0,07;28",
        HEADER + "A;1;28\nA;1;0,07 A/m",
    ],
)
def test_e_and_h_make_one_carrier(text):
    assert read_narrowband(text).rows == (NarrowbandRow(2, "A", 1, e_vm=28, h_am=0.07),)
    assert read_narrowband(text).rows[0].near_field


def test_names_in_another_case_are_one_source_and_the_user_is_told():
    result = read_narrowband(HEADER + "Radio Uno;89;1\n RADIO  uno ;89;2\nRadio Uno+;95;1")
    assert [(row.source, row.e_vm) for row in result.rows] == [("Radio Uno", 1), ("Radio Uno", 2), ("Radio Uno+", 1)]
    assert "maiuscole" in result.notes[0]
    assert "si sommano" in result.notes[1]


@pytest.mark.parametrize("text", ["E\t89,5\t0,2", "E;89,5;0,2\n", "E,89.5,0.2", "E  89,5  0,2", HEADER + "E;89,5;0,2"])
def test_a_paste_needs_no_header(text):
    assert carriers(text, headerless=True) == [("E", 89.5, 0.2)]


def test_a_paste_with_a_fourth_column_is_refused():
    with pytest.raises(FormatError, match="più valori"):
        carriers("1\t2\t89\t14", headerless=True)


NAMES = st.text("abcèù ,;|\"'<&", max_size=8).map(lambda text: " ".join(f"r{text}x".split()))
CARRIERS = st.lists(st.tuples(NAMES, st.integers(10, 30_000_000), st.integers(0, 99_999)), min_size=1, max_size=5).map(
    lambda rows: [(f"{name}{n}", mhz / 100, vm / 1000) for n, (name, mhz, vm) in enumerate(rows)]
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    rows=CARRIERS,
    order=st.permutations(range(3)),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    title=st.sampled_from([[], [["Località Colle, rilievi; 2024"], []]]),
)
def test_every_dialect_reads_back(rows, order, separator, mark, newline, quoting, encoding, title):
    cells = [("Sorgente", "FREQUENZA", "campo")]
    cells += [(name, str(mhz).replace(".", mark), str(vm).replace(".", mark)) for name, mhz, vm in rows]
    text = as_text(title + [[row[index] for index in order] for row in cells], separator, newline, quoting)
    assert carriers(text.encode(encoding)) == rows


@pytest.mark.parametrize("write", WORKBOOKS)
@settings(derandomize=True, deadline=None, max_examples=4)
@given(rows=CARRIERS)
def test_every_workbook_reads_back(write, rows):
    assert carriers(write([["Titolo"], [], COMMAS.split(","), *rows, *GUIDELINE])) == rows + GUIDELINE


def damaged(data, seed):
    chance, data = random.Random(seed), bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data))
        data[at : at + chance.randint(0, 1)] = [chance.choice([*b'\0\n",;.-e[(\xff', chance.randrange(256)])]
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.2 else data)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "seeds"), [(lambda rows: as_text(rows, ",").encode(), 500), *[(write, 6) for write in WORKBOOKS]]
)
def test_damaged_input_gives_valid_rows_or_a_message(write, seeds):
    data = write([COMMAS.split(","), *GUIDELINE])
    for seed in range(seeds):
        with contextlib.suppress(FormatError):
            rows = read_narrowband(damaged(data, seed), headerless=seed % 2 == 0).rows
            assert rows
            assert all(row.source and 0.1 <= row.frequency_mhz <= 300_000 and row.e_vm >= 0 for row in rows)


@pytest.mark.parametrize(("first", "second"), [("Casa", "Casa."), ("P1", "P-1"), ("P1", "P1,"), ("S. Anna", "S Anna")])
def test_a_stray_mark_cannot_split_a_point_and_hide_its_exceedance(first, second):
    with pytest.raises(FormatError, match="punteggiatura"):
        read_narrowband(f"punto;sorgente;frequenza;campo\n{first};A;89;15\n{second};B;95;15\n")


@pytest.mark.parametrize(("first", "second"), [("1.1", "11"), ("Piano -1", "Piano 1"), ("1-2", "12")])
def test_a_mark_that_is_part_of_a_number_tells_two_points_apart(first, second):
    rows = read_narrowband(f"punto;sorgente;frequenza;campo\n{first};A;89;15\n{second};B;95;15\n").rows
    assert [row.point for row in rows] == [first, second]


@pytest.mark.parametrize("total", ["Banda larga;100", "Totale;", "Broadband;100 kHz-3 GHz", ";Total", "Campo totale;-"])
def test_a_row_that_is_the_total_of_the_others_is_no_source(total):
    text = HEADER + f"Radio Alfa;92,1;15\nRadio Beta;95,0;10\n{total};18,03"
    assert carriers(text) == [("Radio Alfa", 92.1, 15), ("Radio Beta", 95, 10)]
    assert "non conta come sorgente" in read_narrowband(text).notes[0]
    with pytest.raises(FormatError, match=r"riga 4.*vale 30,00 V/m.*danno 18,03 V/m"):
        read_narrowband(text.replace("18,03", "30"))


@pytest.mark.parametrize("name", ["Sonda EP330", "Totale FM", "Tutte le sorgenti"])
def test_a_name_that_hints_at_a_total_is_one_only_if_its_field_is(name):
    text = HEADER + f"Radio Alfa;92,1;15\nRadio Beta;95,0;10\n{name};100;"
    assert (len(carriers(text + "18,03")), len(carriers(text + "12"))) == (2, 3)


def test_a_value_below_the_floor_counts_as_the_floor_with_a_note():
    table = read_narrowband(HEADER + "Radio Alfa;92,1;21\nGestore Beta;947,5;<0,3")
    assert [row.e_vm for row in table.rows] == [21, 0.3]
    assert table.notes == ("Riga 3: «<0,3» è sotto la soglia, e vale quanto la soglia.",)


@pytest.mark.parametrize("mark", ["9999", "999", "-9999", "999,9"])
def test_a_mark_for_a_missing_value_is_no_field(mark):
    with pytest.raises(FormatError, match=r"riga 2.*valore mancante"):
        read_narrowband(HEADER + f"A;89;{mark}")


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Luogo", "Scuola", "Parco"),
        ("Altezza (m)", "1,1", "1,9"),
        ("Stato", "valido", "scartato"),
        ("Campo max (V/m)", "20", "30"),
        ("E estrapolato (V/m)", "20", "30"),
        ("Alfa 24 (%) stimato", "50", "60"),
        ("zzz", "P1", "P2"),
    ],
)
def test_an_unread_column_that_could_change_the_index_is_asked_about(heading, first, second):
    text = f"sorgente;frequenza;campo;{heading}\nA;89;15;{first}\nB;95;10;{second}"
    with pytest.raises(FormatError) as refusal:
        read_narrowband(text)
    assert [question.column for question in questions_in(refusal.value)] == [heading]
    assert len(carriers(text, choices=TableChoices(ignored=[heading]))) == 2
    assert carriers(text, choices=TableChoices(only={heading: second})) == [("B", 95, 10)]


def test_columns_that_only_describe_a_carrier_are_passed_over():
    header = "N.;sorgente;frequenza;campo;Gestore;Polarizzazione;Limite campo (V/m);Ora;Note"
    assert len(carriers(f"{header}\n1;A;89;15;X;V;20;10:00;a\n2;B;95;10;Y;H;20;10:05;b")) == 2


def test_an_analyser_s_list_is_read_with_the_user_s_columns_and_units():
    text = "Model;XY-100\nUnit;dBµV/m\nIndex;Service;Fcent;Act\n1;FM;0,0921;120\n2;GSM;0,9475;100"
    columns = {"sorgente": "Service", "frequenza": "Fcent", "campo": "Act"}
    choices = TableChoices(columns, {"frequenza": "GHz", "campo": "dBµV/m"})
    assert carriers(text, choices=choices) == [("FM", 92.1, pytest.approx(1)), ("GSM", 947.5, pytest.approx(0.1))]


@pytest.mark.parametrize(("stated", "chosen"), [("V/m", "dBµV/m"), ("dBm", "V/m"), ("dBm", None), ("%", None)])
def test_the_unit_above_the_header_is_never_overruled(stated, chosen):
    choices = TableChoices(units={"campo": chosen} if chosen else {})
    with pytest.raises(FormatError, match=f"la riga 1 cita l'unità {stated}"):
        read_narrowband(f"Unit;{stated}\n{HEADER}A;89;12", choices=choices)
