"""Text that is not Unicode, as Excel's three kinds of CSV hold it."""

import pytest

from apps.formats.readers.comuni import read_comuni
from apps.formats.readers.narrowband import read_narrowband
from apps.formats.readers.register import read_register
from apps.formats.values.text import decode_text, encoding_notes
from tests.formats import test_comuni, test_register

LABELS = {"cp1252": None, "cp850": "MS-DOS", "mac_roman": "Macintosh"}
WORDS = ("Città", "Agliè", "Forlì", "Nardò", "Cantù", "perché", "Südtirol", "Mühlbach", "Vallée", "CITTÀ", "45°04'")


@pytest.mark.parametrize("encoding", LABELS)
@pytest.mark.parametrize("word", [*WORDS, "dBµV/m", "Radio Città di Forlì"])
def test_one_word_is_enough_to_tell_the_code_page(encoding, word):
    text = f"nome;valore\n{word};1\n"
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize(
    "text",
    [
        *("Sant’Anna", "Radio “Uno”", "«Alfa»", "Colle – nord", "Aosta–Torino", "continua…", "FM, TV, ecc…", "• punto"),
        *("W/m²", "n° 5", "1º piano", "Ø 60", "±3 dB", "100 €", "1\xa0800", "Saint-Rhémy", "Straße", "Križ", "È alto"),
    ],
)
def test_sound_windows_text_is_left_alone(text):
    data = f"nome;valore\n{text};1\n".encode("cp1252")
    assert (decode_text(data).split("\n")[1], encoding_notes(data)) == (f"{text};1", ())


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman"])
def test_each_table_says_which_code_page_was_guessed(encoding):
    readings = read_narrowband("sorgente;frequenza;campo\nRadio Città;94,5;120 dBµV/m\n".encode(encoding))
    assert (readings.rows[0].source, readings.rows[0].e_vm) == ("Radio Città", pytest.approx(1))
    assert f"come {LABELS[encoding]}" in readings.notes[0] and "riga 2 risulta «Città»" in readings.notes[0]
    comuni = read_comuni(test_comuni.TEXT.encode(encoding))
    assert comuni.rows[2].name == "Forlì" and LABELS[encoding] in comuni.notes[0]
    register = read_register(test_register.CARRIERS.replace("Piano", "Nardò").encode(encoding))
    assert register.entries[1].name == "Nardò" and LABELS[encoding] in " ".join(register.notes)


@pytest.mark.parametrize(("name", "encoding"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Αθήνα", "cp1253")])
def test_another_code_page_is_not_garbled_in_silence(name, encoding):
    (note,) = read_narrowband(f"sorgente;frequenza;campo\nAlfa;90;1\n{name};94,5;1\n".encode(encoding)).notes
    assert "riga 3" in note and "CSV UTF-8" in note
