import pytest

from apps.formats.errors import FormatError
from apps.formats.readers.comuni import ComuneRow, read_comuni, read_pec
from tests.formats.containers import as_text, as_xlsx
from tests.samples import SAMPLES, needs_samples

HEADER = [
    "Codice Regione",
    "Codice Comune formato alfanumerico",
    "Denominazione in italiano",
    "Denominazione Regione",
    "Denominazione dell'Unità territoriale sovracomunale \n(valida a fini statistici)",
    "Sigla automobilistica",
]
ROWS = [
    ["01", "001168", "None", "Piemonte", "Torino", "TO"],
    ["15", "063049", "Napoli", "Campania", "Napoli", "NA"],
    ["08", "040012", "Forlì", "Emilia-Romagna", "Forlì-Cesena", "FC"],
    ["08", "040007", "Cesena", "Emilia-Romagna", "Forlì-Cesena", "FC"],
]
TEXT = as_text([HEADER, *ROWS])
KNOWN = [("001168", "None", "TO"), ("016065", "Castro", "BG"), ("075096", "Castro", "LE"), ("040012", "Forlì", "FC")]


def test_na_and_none_are_names():
    assert read_comuni(TEXT.encode("cp1252")).rows[:2] == (
        ComuneRow(3, "001168", "None", "Torino", "TO", "Piemonte"),
        ComuneRow(4, "063049", "Napoli", "Napoli", "NA", "Campania"),
    )


def test_codes_that_a_spreadsheet_made_numbers():
    assert read_comuni(as_xlsx([HEADER, [1, 1168, *ROWS[0][2:]]])).rows[0].code == "001168"


@pytest.mark.parametrize("lost", ["\ufffd", "?", "Ã¬"])
def test_damaged_accents_are_reported_or_restored(lost):
    text = TEXT.replace("ì", lost).replace("à", "\ufffd")
    result = read_comuni(text, known_names={"040012": "Forlimpopoli"})
    assert [problem.row for problem in result.problems] == [5]
    assert (result.rows[-1].name, result.rows[-1].province) == ("Cesena", "Forlì-Cesena")
    assert "Forlì-Cesena" in result.notes[0]
    assert read_comuni(text, known_names={"040012": "Forlì"}).rows[2].name == "Forlì"


def test_a_repeated_or_bad_code_is_reported():
    result = read_comuni(as_text([HEADER, ROWS[0], ROWS[0], ["15", "49", *ROWS[1][2:]], ROWS[2]]))
    assert [problem.row for problem in result.problems] == [3, 4, 5]
    assert [row.name for row in result.rows] == ["Forlì"]


@needs_samples
def test_the_real_lists():
    old = read_comuni((SAMPLES / "comuni/Elenco-comuni-italiani_2019_cp1252.csv").read_bytes())
    names = {row.code: row.name for row in old.rows}
    assert (len(names), old.problems, names["001001"], names["001168"]) == (7915, (), "Agliè", "None")
    data = (SAMPLES / "comuni/Elenco-comuni-italiani_2024_damaged-accents.csv").read_bytes()
    new = read_comuni(data)
    assert (len(new.rows), len(new.problems)) == (7896 - 147, 147)
    assert "\ufffd" not in str(new.rows)
    assert len({row.region for row in new.rows}) == 20
    assert "Agliè" in {row.name for row in read_comuni(data, known_names=names).rows}


def test_pec_by_code_or_by_name():
    text = "Codice ISTAT;Comune;Sigla;PEC\n1168;;;A@pec.example.it\n"
    text += ";Comune di FORLI';;b@example.it\n;Castro;le;c@example.it"
    result = read_pec(text, KNOWN)
    assert [(row.code, row.pec) for row in result.rows] == [
        ("001168", "a@pec.example.it"),
        ("040012", "b@example.it"),
        ("075096", "c@example.it"),
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (";Castro;a@example.it", "più comuni"),
        ("001168;Castro;a@example.it", "nessun comune"),
        (";;a@example.it", "manca il comune"),
        ("001168;;a@example.it b@example.it", "non è un indirizzo"),
        ("001168;;a@example.it\n;None;b@example.it", "più indirizzi"),
    ],
)
def test_a_doubtful_pec_is_left_out(rows, cause):
    result = read_pec("codice istat;comune;pec\n" + rows, KNOWN)
    assert not result.rows
    assert cause in result.problems[0].cause


def test_a_pec_table_must_name_its_comuni():
    with pytest.raises(FormatError, match="manca la colonna"):
        read_pec("pec\na@example.it", KNOWN)
