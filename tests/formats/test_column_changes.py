"""Columns are added to clean tables, renamed and reordered: each result is the clean one or a refusal, never a third.

An added column never has a name of the reader's own, and a new name never means something that the column is not.
"""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from apps.compliance.errors import InputError
from apps.formats.logs import dump_series, read_log
from apps.formats.readers.narrowband import read_narrowband
from apps.formats.readers.register import read_register

ROWS = range(6)
LOG = {
    "Data": ["15/03/2025"] * 6,
    "Ora": [f"10:0{row}" for row in ROWS],
    "Campo (mV/m)": ["2200,5", "2100,0", "900,5", "30000,0", "1500,5", "1600,0"],
    "Stato": ["ok", "ok", "ok", "non valido", "ok", "ok"],
}
NARROWBAND = {
    "Punto": ["P1", "P1", "P2", "P2", "P3", "P3"],
    "Sorgente": ["Alfa", "Beta", "Alfa", "Gamma", "Delta", "Beta"],
    "Frequenza (GHz)": ["0,0921", "0,9475", "0,0921", "1,84", "2,14", "0,9475"],
    "Campo (mV/m)": ["15000,5", "3000,0", "900,5", "120,0", "1500,5", "1600,0"],
    "Alfa24": ["1", "0,5", "1", "0,7", "0,6", "0,5"],
}
REGISTER = {
    "Nome": [f"Sito {row}" for row in ROWS],
    "Latitudine": [f"45,46{row}25" for row in ROWS],
    "Longitudine": [f"9,19{row}03" for row in ROWS],
}
UNKNOWN = ("zzz", "Colonna 7", "Wert", "")
QUALIFIERS = ("{} min", "{} max", "Max {}", "{} (max)", "{} 2", "{} (GG.PPSS)", "{} precedente", "{} [xyz]", "{} x")
HARMLESS = (str.upper, str.lower, " {} *".format, "{} (1)".format)
ADDED = {
    **{f"{name} {word}": "7,5" for name in ("Campo", "E", "Valore") for word in ("min", "max", "picco", "sonda 2")},
    "Campo (max) [V/m]": "7,5",
    "Limite (V/m)": "6",
    "Temperatura": "21,5",
    "Batteria (V)": "3,9",
    "N.": "{}",
    "Note": "nota {}",
    "Centralina": "C{}",
    "Frequenza max": "99,5",
    "Lat primi": "2{}",
    "Longitudine 2": "10,5",
    "Data taratura": "01/02/2024",
    "Ora fine turno": "18:00",
    "Nome referente": "X",
    "Altro": "{},25",
}


@st.composite
def changed(draw, clean):
    columns = []
    for heading, cells in clean.items():
        name = heading.partition(" (")[0]
        renamed = st.one_of(
            st.sampled_from(UNKNOWN),
            st.sampled_from(QUALIFIERS).map(
                lambda pattern, name=name, old=heading: old.replace(name, pattern.format(name))
            ),
            st.sampled_from(HARMLESS).map(lambda change, name=name, old=heading: old.replace(name, change(name))),
        )
        columns.append((draw(renamed) if draw(st.integers(0, 3)) == 3 else heading, cells))
    for heading in draw(st.lists(st.sampled_from(list(ADDED)), max_size=3, unique=True)):
        columns.append((heading, [ADDED[heading].format(row) for row in ROWS]))
    return draw(st.permutations(columns))


def as_text(columns):
    return "".join(";".join(row) + "\n" for row in zip(*([heading, *cells] for heading, cells in columns), strict=True))


def log(text):
    return dump_series(read_log(text.encode()).series)


def narrowband(text):
    return read_narrowband(text).rows


def register(text):
    read = read_register(text)
    if not read.entries:
        raise InputError("Ogni riga è scartata.")
    return [(entry.name, entry.latitude, entry.longitude) for entry in read.entries]


def check(read, clean):
    expected, outcomes = read(as_text(clean.items())), set()

    # Shrinking a failure takes minutes, and these tables are small enough to read as they are.
    @settings(derandomize=True, deadline=None, max_examples=200, phases=[Phase.generate])
    @given(changed(clean))
    def each(columns):
        try:
            result = read(as_text(columns))
        except InputError:
            outcomes.add("refused")
        else:
            assert result == expected, as_text(columns)
            outcomes.add("read")

    each()
    assert outcomes == {"read", "refused"}


def test_a_log():
    check(log, LOG)


def test_a_narrowband_table():
    check(narrowband, NARROWBAND)


def test_a_register():
    check(register, REGISTER)
