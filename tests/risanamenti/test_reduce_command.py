"""`reduce`. No test here has the database: touching it is an error."""

import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from tests.cases import ALL_CASES, CASE_1, TRIGGER_CASES
from tests.pdfs import pdf_data, pdf_text
from tests.servers import ROOT


@pytest.fixture
def reduce(tmp_path):
    def run(text, *options):
        file, out = tmp_path / "misure.csv", io.StringIO()
        file.write_text(text, encoding="utf-8")
        call_command("reduce", str(file), *options, stdout=out)
        return json.loads(out.getvalue()) if "--json" in options else out.getvalue()

    return run


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.id)
def test_published_cases(reduce, case):
    result = reduce(case.csv(), "--json", f"--date={case.day}", f"--place={case.place}", f"--trigger={case.trigger:g}")
    (point,) = result["points"]
    assert (result["regime"], result["compliant"], point["name"]) == ("dm381-1998", False, "1")
    assert point["index"] == pytest.approx(case.index, abs=1e-5)
    assert [each["name"] for each in point["sources"]] == [each["name"] for each in result["sources"]] == case.names
    assert [each["e_after_vm"] for each in point["sources"]] == pytest.approx(case.fields_after_vm, abs=5e-4)


def test_the_figures_are_unrounded_and_an_untouched_source_has_factor_one(reduce):
    result = reduce(CASE_1.csv(), "--json", "--date=1999-10-01")
    assert result["sources"][0]["power_factor"] == pytest.approx(0.57959275, abs=1e-8)
    assert result["sources"][3]["power_factor"] == 1
    assert result["points"][0]["index_after"] == pytest.approx(0.8)
    assert result["points"][0]["sources"][3]["e_vm"] == pytest.approx(0.18 * 2**0.5)


def test_defaults_are_today_and_an_accessible_place(reduce):
    result = reduce("sorgente,frequenza,campo\nA,100,19\n", "--json")
    assert (result["regime"], result["compliant"], result["sources"][0]["power_factor"]) == ("l214-2023", True, 1)
    assert result["points"][0]["index_after"] == result["points"][0]["index"] == pytest.approx(0.9025)


def test_lists_keep_the_order_of_the_file_and_a_point_lists_only_its_sources(reduce):
    result = reduce("punto,sorgente,frequenza,campo\nZ,Beta,95,1\nA,Alfa,89,40\nZ,Alfa,89,2\nA,Gamma,90,1\n", "--json")
    assert [each["name"] for each in result["sources"]] == ["Beta", "Alfa", "Gamma"]
    assert [(point["name"], [each["name"] for each in point["sources"]]) for point in result["points"]] == [
        ("Z", ["Beta", "Alfa"]),
        ("A", ["Alfa", "Gamma"]),
    ]
    assert result["points"][0]["sources"][1]["e_after_vm"] == pytest.approx(2 * 0.2**0.5)


def test_alpha24_lowers_the_index_but_not_the_reported_field(reduce):
    (point,) = reduce("sorgente,frequenza,campo,alfa24\nA,900,19,0.81\n", "--json", "--place=dwelling")["points"]
    assert point["index"] == pytest.approx((19 * 0.9 / 15) ** 2)
    assert point["sources"][0]["e_vm"] == 19


def test_a_magnetic_field_beside_the_electric_one_is_judged_too(reduce):
    result = reduce("sorgente;frequenza;E (V/m);H (A/m)\nOM;1;30;0,4\n", "--json")
    assert result["points"][0]["index"] == pytest.approx(4)
    assert result["sources"][0]["power_factor"] == pytest.approx(0.2)


def test_without_an_alpha_factors_are_null_but_an_agreed_method_has_them(reduce):
    text = "sorgente,frequenza,campo\n" + "".join(f"S{n},100,1.9\n" for n in range(120))
    result = reduce(text, "--json")
    assert {each["power_factor"] for each in result["sources"]} == {None}
    assert result["points"][0]["index_after"] is result["points"][0]["sources"][0]["e_after_vm"] is None
    assert "α non esiste" in reduce(text)
    assert reduce(text, "--json", "--method=optimal")["sources"][0]["power_factor"] == pytest.approx(0.8 / 1.083, 1e-4)


@pytest.mark.parametrize("method", ["iterative", "optimal"])
def test_agreed_methods_level_the_largest(reduce, method):
    result = reduce("sorgente,frequenza,campo\nA,89,20\nB,95,10\n", "--json", f"--method={method}")
    assert [each["power_factor"] for each in result["sources"]] == pytest.approx([0.55, 1], abs=1e-5)


def test_a_sources_power_is_the_sum_of_its_carriers_counted_once_across_points(reduce):
    rows = "P,A,89,24,100\nP,A,95,32,300\nQ,A,89,1,100\nP,B,99,0,\n"
    result = reduce("punto,sorgente,frequenza,campo,potenza\n" + rows, "--json")
    assert [each["power_w"] for each in result["sources"]] == [400, None]
    assert result["sources"][0]["allowed_power_w"] == pytest.approx(80)


def test_the_table_shows_the_printed_figures_and_the_readers_notes(reduce):
    text = reduce(CASE_1.csv() + "SRB,948,0.18\n", "--date=1999-10-01")
    assert "0,5795" in text and "2,37" in text and "dm381-1998" in text
    assert "Avvertenze" in text and "948" in text


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("sorgente,frequenza,campo\nA,89,-1\n", [], r"misure\.csv.*(?i:riga) 2.*negativo"),
        (CASE_1.csv(), ["--date=1998-12-31"], "--date.*precede"),
        (CASE_1.csv(), ["--date=01/10/1999"], "AAAA-MM-GG"),
        (CASE_1.csv(), ["--trigger=0.9"], "1 oppure 0.8"),
    ],
)
def test_bad_input_is_one_message(reduce, text, options, said):
    with pytest.raises(CommandError, match=said):
        reduce(text, *options)


def test_the_pdf_never_overwrites_the_measurements(reduce, tmp_path):
    with pytest.raises(CommandError, match="file delle misure"):
        reduce(CASE_1.csv(), f"--pdf={tmp_path / 'misure.csv'}")


@pytest.mark.slow
def test_in_an_ascii_locale_it_prints_and_writes_nothing_but_the_draft(tmp_path):
    (tmp_path / "misure.csv").write_text(TRIGGER_CASES[0].csv().replace("Radio A", "Città <b>"), encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    own = {"DJANGO_SETTINGS_MODULE": "dm381site.settings", "DM381_DATA_DIR": str(tmp_path / "data"), **ascii_only}
    command = [sys.executable, ROOT / "manage.py", "reduce", "misure.csv", "--date=1999-10-01", "--pdf=out.pdf"]
    done = subprocess.run(command, cwd=tmp_path, env={**os.environ, **own}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"0,6049" in done.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["misure.csv", "out.pdf"]
    pdf = (tmp_path / "out.pdf").read_bytes()
    text = pdf_text(pdf)
    assert "in bozza" in text and "Città <b> 23,00 0,6049 2,19 17,88" in text
    assert "Radio B 1,0000 0,8988" in text  # The other trigger: α = 0.8 / 0.89.
    assert pdf_data(pdf)["survey"]["day"] == "1999-10-01"
