import copy
import io
import json
import math

import pytest
from django.core.management import CommandError, call_command

from apps.compliance.patterns import Cut, Pattern
from apps.compliance.synthetic_patterns import omni
from apps.formats.patterns import write_msi

CARRIER = {"frequency_mhz": 900, "pattern": "diagrammi/a.msi", "power_w": 12}
SCENARIO = {
    "antennas": [{"x": 0, "y": 0, "z": 30, "azimuth_deg": 90, "mechanical_tilt_deg": 0, "carriers": [CARRIER]}],
    "points": [[10, 0, 30], [0, -20, 30], [-6, 0, 30]],
}


def msi(gain="7.85 dBd"):
    """10 dBi, losing 1 dB for every 9° off the beam in either plane."""
    rows = "".join(f"{angle} {min(angle, 360 - angle) / 9:.6f}\n" for angle in range(360))
    return f"NAME prova\nFREQUENCY 900\nGAIN {gain}\nHORIZONTAL 360\n{rows}VERTICAL 360\n{rows}"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "diagrammi").mkdir()
    (tmp_path / "diagrammi" / "a.msi").write_text(msi())

    def command(scenario, *options, encoding="utf-8"):
        text = scenario if isinstance(scenario, str) else json.dumps(scenario, indent=1)
        (tmp_path / "sito.json").write_text(text, encoding=encoding)
        call_command("forecast", str(tmp_path / "sito.json"), *options, stdout=(out := io.StringIO()))
        return json.loads(out.getvalue()) if options else out.getvalue()

    return command


def changed(top=(), antenna=(), **carrier):
    scenario = copy.deepcopy(SCENARIO)
    scenario["antennas"][0]["carriers"][0].update(carrier)
    scenario["antennas"][0].update(antenna)
    return scenario | dict(top)


def fields_vm(result):
    return pytest.approx([point["e_vm"] for point in result["points"]], rel=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_points_in_order(run, encoding):
    result = run(changed(pattern="diagrammi\\a.msi"), "--json", encoding=encoding)
    assert fields_vm(result) == [6, 3 / math.sqrt(10), 1]
    assert result["grid"] is None


def test_dbd_is_not_taken_as_dbi(run, tmp_path):
    (tmp_path / "i.msi").write_text(msi("7.85 dBi"))
    assert run(changed(pattern="i.msi"), "--json")["points"][0]["e_vm"] == pytest.approx(
        6 / 10 ** (2.15 / 20), rel=1e-4
    )
    assert run(changed(power_w=None, erp_w=100), "--json")["points"][0]["e_vm"] == pytest.approx(7.0155, rel=1e-4)


def test_the_cap_and_the_model(run):
    assert fields_vm(run(changed({"max_attenuation_db": 0}), "--json")) == [6, 3, 10]
    behind = {"points": [[-6, 0, 24]]}  # 20 + 5 dB by the sum; 15 dB on the rear half of the vertical cut
    assert fields_vm(run(changed(behind), "--json")) == [60 / math.sqrt(72) * 10**-1.25]
    assert fields_vm(run(changed(behind | {"model": "cautious"}), "--json")) == [60 / math.sqrt(72) * 10**-0.75]


def test_a_grid_and_the_readable_table(run):
    scenario = changed({"grid": {"x": [10, 30, 10], "y": [0, 0, 1], "z": [30, 30, 1]}})
    grid = run(scenario, "--json")["grid"]
    assert (grid["count"], grid["max_e_vm"], grid["mean_e_vm"]) == pytest.approx((3, 6, 11 / 3), rel=1e-4)
    text = run(scenario)
    assert "0,949" in text
    assert "Massimo: 6,000 V/m in (10,00; 0,00; 30,00)" in text


def test_a_doubtful_pattern_needs_a_reading(run, tmp_path):
    from_the_pole = Pattern(Cut.flat(), omni().vertical.rotated(90), 10.0, 900)
    (tmp_path / "polo.msi").write_bytes(write_msi(from_the_pole))
    with pytest.raises(CommandError, match=r"polo\.msi.*dubbio.*«reading»"):
        run(changed(pattern="polo.msi"))
    result = run(changed(pattern="polo.msi", reading="as-written") | {"points": [[0, 0, 20]]}, "--json")
    assert fields_vm(result) == [6]
    assert result["warnings"]


GRID = {"x": [-5, 5, 1], "y": [-5, 5, 1], "z": [0, 10, 1]}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ('{\n"antennas": [,]}', "riga 2: il testo non è JSON"),
        ('{"antennas": [],\n "antennas": []}', "ripetuta"),
        ("[" * 100_000, "troppi livelli"),
        ("[]", "serve un oggetto"),
        (changed(powr_w=1), r"riga 14: «antennas\[0\].carriers\[0\].powr_w»: .*«power_w»"),
        (changed(power_w="12"), "riga 13: .*serve un numero"),
        (changed(power_w=True), "serve un numero"),
        (changed(power_w=math.nan), "finito"),
        (changed(power_w=10**400), "finito"),
        (changed(power_w=-1), "Potenza"),
        (changed(erp_w=1), "una sola"),
        (changed(frequency_mhz=None), "manca il valore di «frequency_mhz»"),
        (changed(pattern="assente.msi"), r"assente\.msi.*non esiste"),
        (changed(pattern="diagrammi"), "non è un file"),
        (changed(pattern="a\0b"), "non si può leggere"),
        (changed(pattern="sito.json"), "non è riconosciuto"),
        (changed(antenna={"carriers": []}), "da 1 a 200"),
        (changed(antenna={"mechanical_tilt_deg": 100}), "Tilt meccanico"),
        (changed({"model": "max"}), "sum, cautious"),
        (changed({"max_attenuation_db": -3}), "Attenuazione massima"),
        (changed({"points": []}), "nulla da calcolare"),
        (changed({"points": [[1, 2]]}), "devono essere 3"),
        (changed({"points": [[1, 2, 3], [0, 0, 30]]}), r"points\[1\].*coincide con l'antenna"),
        (changed({"points": [[396_000, 4_990_000, 3]]}), "metri locali"),
        (changed({"grid": GRID | {"z": [0, 40, 1]}}), "coincide con l'antenna"),
        (changed({"grid": GRID | {"z": [0, 10, 0]}}), "Passo"),
        (changed({"grid": {key: [0, 9000, 1] for key in "xyz"}}), "aumentare il passo"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_names_the_file_and_the_cause(run, scenario, message):
    with pytest.raises(CommandError, match=rf"sito\.json: .*{message}"):
        run(scenario, "--json")
