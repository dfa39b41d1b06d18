"""Notes are stored as a code with parameters, and are put into words when they are read."""

import copy
import dataclasses
import json
import pickle
import subprocess
import sys
from datetime import date
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from django.template import engines

from apps.campaigns.rules.findings import PointFinding
from apps.campaigns.snapshots import campaign_notes
from apps.compliance import engine_notes, release_1_notes
from apps.compliance.errors import InputError
from apps.compliance.law.verdicts import Verdict
from apps.compliance.notes import KINDS, Note, NoteKind
from apps.formats.logs import log_notes

ROOT = Path(__file__).parents[2]
CATALOGUES = [
    import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    for path in sorted(ROOT.glob("apps/**/*.py"))
    if "= NoteKind(" in path.read_text()
]
SAMPLES = ([1.5, 900.0], "2024-12-31", 1.25, "Nome", "E", "24h", "mean", "dwelling")


def sample_of(kind):
    """A note of this kind, with the first sample that each parameter accepts."""

    def accepted(show):
        for value in SAMPLES if show else ["Nome"]:
            try:
                (show or str)(value)
            except (TypeError, ValueError, AttributeError, ArithmeticError):
                continue
            return value
        pytest.fail(f"No sample fits a parameter of {kind.code}")

    return kind(**{name: accepted(kind.show.get(name)) for name in kind.parameters})


def through_storage(note):
    return Note.from_stored(json.loads(json.dumps(note.to_stored())))


def finding_with(*gaps):
    return PointFinding("p", "P1", Verdict.UNDETERMINED, gaps=gaps)


def test_every_kind_comes_back_from_storage_with_its_code_parameters_and_both_wordings():
    assert len(KINDS) > 100
    for kind in KINDS.values():
        note = sample_of(kind)
        back = through_storage(note)
        assert (back, back.code, back.params, back.for_reader) == (note, kind.code, note.params, note.for_reader)
        assert kind.show.keys() <= kind.parameters, kind.code


def test_a_code_is_declared_once():
    with pytest.raises(ValueError, match="declared twice"):
        NoteKind(engine_notes.NO_TERRAIN.code, "Altro.")
    declared = [each for module in CATALOGUES for each in vars(module).values() if isinstance(each, NoteKind)]
    assert sorted(kind.code for kind in declared) == sorted(KINDS)


def test_importing_the_snapshots_is_enough_to_decode_every_kind():
    script = (
        "import apps.forecasts.snapshots, apps.risanamenti.snapshots\n"
        "from apps.compliance.notes import KINDS\n"
        "print(*KINDS)"
    )
    printed = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert set(printed.stdout.split()) == set(KINDS)


def test_parameters_are_stored_unformatted_and_notes_nest():
    fault = engine_notes.CALIBRATION_EXPIRED(day=date(2025, 3, 1), expired=date(2024, 12, 31))
    flag = campaign_notes.INSTRUMENT_UNFIT(instrument="Sonda 1", fault=fault)
    assert flag == "Sonda 1: nessuna taratura valida il 01/03/2025: l'ultima è scaduta il 31/12/2024."
    assert flag.to_stored()["params"]["fault"] == {
        "code": "instrument.calibration-expired",
        "params": {"day": "2025-03-01", "expired": "2024-12-31"},
    }
    assert through_storage(flag).params["fault"].is_a(engine_notes.CALIBRATION_EXPIRED)
    background = engine_notes.BACKGROUND_ADDED(e_vm=np.float32(0.40625))
    assert "0,406 V/m" in background and json.dumps(background.params) == '{"e_vm": 0.40625}'


def test_rewording_a_kind_changes_what_a_stored_result_shows(monkeypatch):
    finding = finding_with(campaign_notes.LOG_OVER_RANGE(log="a.csv"))
    stored = json.dumps(finding.to_stored())
    assert "fondo scala" not in stored and "fondo scala" in finding.to_json()["gaps"][0]
    monkeypatch.setattr(campaign_notes.LOG_OVER_RANGE, "wording", "Sonda satura in {log}.")
    assert PointFinding.from_json(json.loads(stored)).gaps == ("Sonda satura in a.csv.",)


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copy_is_still_a_note(copied):
    notes = (campaign_notes.OFF_BUT_MEASURED(source="A"), Note("Testo"), Note.from_stored("Serve la terza misura, a"))
    for note in notes:
        (back,) = copied(dataclasses.replace(finding_with(note), name="P2")).gaps
        assert (back, back.code, back.params, back.for_reader) == (note, note.code, note.params, note.for_reader)


def test_a_name_inside_a_note_stays_text():
    template = engines["django"].from_string("{% load findings %}{{ note }}|{{ note|for_reader }}")
    page = template.render({"note": campaign_notes.OFF_BUT_MEASURED(source="<b>{source}")})
    assert page.count("«&lt;b&gt;{source}»") == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"code": "campaign.future", "params": {}}, "«campaign.future» è sconosciuta"),
        ({"code": "campaign.log-over-range", "params": {}}, "manca il parametro «log»"),
        ({"code": "site.background-added", "params": {"e_vm": "molto"}}, "parametro non valido"),
        ({"code": "campaign.no-readings"}, "non ha la forma attesa"),
        (3, "non ha la forma attesa"),
    ],
)
def test_a_note_that_cannot_be_read_is_refused_with_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        PointFinding.from_json(finding_with().to_stored() | {"gaps": [data]})


def test_a_document_words_a_nested_note_for_its_reader_too():
    row = log_notes.DROPPED_ROW(row=7, cause=log_notes.LAST_ROW_CUT_OFF())
    assert row.endswith("andare a capo alla sua fine.")
    assert through_storage(row).for_reader == "riga 7: l'ultima riga è incompleta: il file è troncato."


@pytest.mark.parametrize(
    ("sentence", "in_a_document"),
    [
        (
            "La sonda non copre le emissioni a 3600 MHz: vanno misurate.",
            "La sonda non copre le emissioni a 3600 MHz, che non sono state misurate.",
        ),
        (
            "«A» risulta spento, ma ha una portante: correggere uno dei due dati.",
            "«A» risulta spento, ma ha una portante: i due dati si contraddicono.",
        ),
        ("«A» non risulta nel catasto.", "«A» non risulta nel catasto."),
    ],
)
def test_a_sentence_of_release_1_shows_as_stored_and_keeps_its_document_wording(sentence, in_a_document):
    finding = PointFinding.from_json(finding_with().to_json() | {"gaps": [sentence]})
    (gap,) = finding.gaps
    assert (gap, gap.code, gap.for_reader) == (sentence, "", in_a_document)
    assert finding.to_stored()["gaps"] == [sentence]


PICKED_IN_RELEASE_1 = {
    "In questo punto non ci sono misure da valutare.": campaign_notes.NO_READINGS,
    "Il campo non attribuito ad alcuna sorgente conta nell'indice, ma non può essere ridotto.": (
        engine_notes.UNATTRIBUTED_FIELD
    ),
    "«Radio A» risulta a 1500,5 W, oltre la potenza autorizzata di 1000 W. La riduzione a conformità non autorizza "
    "l'eccedenza.": engine_notes.ABOVE_AUTHORISED_POWER,
    "Il calcolo usa la soglia di intervento 1. Con l'altra lettura dell'Allegato C (soglia 0,8) il risultato sarebbe "
    "diverso.": engine_notes.OTHER_TRIGGER_DIFFERS,
    "Non sono disponibili misure del campo di fondo: la previsione non ne tiene conto.": engine_notes.NO_BACKGROUND,
    "Un'antenna di «impianto-3» risulta sotto il suolo: controllare la sua quota e quella del terreno.": (
        engine_notes.NEIGHBOUR_UNDERGROUND
    ),
    "Un'antenna di «impianto-3» risulta dentro l'edificio «Scuola «Nord»»: i valori nell'edificio non sono "
    "attendibili. Controllare la posizione dell'antenna e l'altezza dell'edificio.": engine_notes.NEIGHBOUR_IN_BUILDING,
}


def test_the_sentences_of_release_1_that_code_picks_out_are_recognised():
    assert {kind.code for kind in PICKED_IN_RELEASE_1.values()} == release_1_notes._PICKED.keys()
    for sentence, kind in PICKED_IN_RELEASE_1.items():
        note = Note.from_stored(sentence)
        assert [each for each in KINDS.values() if note.is_a(each)] == [kind] and note.code == ""
    assert note.with_params(source="Radio B").params == {"source": "Radio B", "building": "Scuola «Nord»"}
    assert not Note(sentence).is_a(kind)
