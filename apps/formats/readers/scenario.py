"""The JSON scenario of the `forecast` command: antennas, and the points or the grid to compute, in local metres."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from apps.compliance.forecast import Antenna, Axis, Carrier, Grid, Model, PatternMethod
from apps.compliance.forecast.antennas import MIN_DISTANCE_M
from apps.compliance.pattern_checks import compare_with_declared
from apps.compliance.pattern_sets import MAX_BEAMS, beam_set, steered
from apps.compliance.patterns import Floats, Pattern, Steering
from apps.compliance.validation import MAX_COORDINATE_M
from apps.formats.errors import FormatError
from apps.formats.limits import MEGABYTE, check_size
from apps.formats.patterns import read_pattern
from apps.formats.patterns.readings import ChoiceRequiredError
from apps.formats.readers.json_document import Node, read_json
from apps.formats.values.numbers import format_number
from apps.formats.values.text import clean_text, quoted

MAX_SCENARIO_BYTES = 50 * MEGABYTE
MAX_ANTENNAS = 1000
MAX_CARRIERS = 200
MAX_POINTS = 1_000_000
NEAR_FIELD = "near-field"

_CARRIER_NUMBERS = (
    "power_w",
    "erp_w",
    "gain_dbi",
    "alpha24",
    "f_tdc",
    "f_pr",
    "electrical_tilt_deg",
    "electrical_tilt_max_deg",
)
_PatternLoader = Callable[[str, str | None, str | None], Pattern]


@dataclass(frozen=True, eq=False)
class Scenario:
    """The antennas of a scenario, and where to compute their field.

    `points` is an [n, 3] array, perhaps empty. `warnings` are for the user. `near_field` asks for that model's field.
    """

    antennas: tuple[Antenna, ...]
    method: PatternMethod
    points: Floats
    grid: Grid | None
    warnings: tuple[str, ...]
    near_field: bool = False


def read_scenario(data: bytes, read_file: Callable[[str], bytes]) -> Scenario:
    """Read a JSON scenario, with the pattern files that it names.

    `read_file` gives the content of a pattern file from its path in the scenario, or raises `InputError`.
    """
    check_size(data, MAX_SCENARIO_BYTES)
    root = read_json(data)
    keys = root.members(["antennas"], ["points", "grid", "model", "max_attenuation_db", "name"])

    @cache
    def load(path: str, reading: str | None, member: str | None) -> Pattern:
        return read_pattern(read_file(path), reading=reading, member=member)

    nodes = keys["antennas"].items(MAX_ANTENNAS, 1)
    antennas = tuple(_antenna(node, number, load) for number, node in enumerate(nodes, 1))
    points = _points(keys["points"].items(MAX_POINTS) if "points" in keys else [], antennas)
    grid = _grid(keys["grid"], antennas) if "grid" in keys else None
    if grid is None and not len(points):
        raise root.fault("non c'è nulla da calcolare: indicare «points» oppure «grid».")
    near_field = "model" in keys and keys["model"].text() == NEAR_FIELD
    for node, antenna in zip(nodes, antennas, strict=True):
        if near_field and antenna.size_m is None:
            raise node.fault(f"il modello «{NEAR_FIELD}» richiede la lunghezza dell'antenna: indicare «size_m».")
    return Scenario(antennas, _method(keys), points, grid, _warnings(antennas), near_field)


def _method(keys: dict[str, Node]) -> PatternMethod:
    model = Model.SUM
    if node := keys.get("model"):
        name = node.text()
        if name not in (names := [*Model, NEAR_FIELD]):
            raise node.fault(f"{quoted(name)} non è un valore ammesso; scegliere tra: {', '.join(names)}.")
        model = Model.SUM if name == NEAR_FIELD else Model(name)
    if node := keys.get("max_attenuation_db"):
        cap_db = node.number()
        with node.blamed():
            return PatternMethod(model, cap_db)
    return PatternMethod(model)


def _antenna(node: Node, number: int, load: _PatternLoader) -> Antenna:
    keys = node.members(["x", "y", "z", "azimuth_deg", "carriers"], ["mechanical_tilt_deg", "size_m", "name"])
    carriers = tuple(_carrier(each, load) for each in keys.pop("carriers").items(MAX_CARRIERS, 1))
    name = clean_text(keys.pop("name").text()) if "name" in keys else ""
    numbers = {key: value.number() for key, value in keys.items()}
    with node.blamed():
        return Antenna(source=str(number), carriers=carriers, name=name or str(number), **numbers)


def _carrier(node: Node, load: _PatternLoader) -> Carrier:
    keys = node.members(["frequency_mhz", "pattern"], [*_CARRIER_NUMBERS, "steering", "reading", "member", "name"])
    texts = {key: keys[key].text() for key in ("reading", "member", "name") if key in keys}
    numbers = {key: value.number() for key, value in keys.items() if key == "frequency_mhz" or key in _CARRIER_NUMBERS}

    def beam(path: Node) -> Pattern:
        name = path.text()
        with path.blamed(f"diagramma «{clean_text(name[-200:])}»: "):
            try:
                return load(name, texts.get("reading"), texts.get("member"))
            except ChoiceRequiredError as error:
                raise FormatError(f"{error} Indicarne una con la chiave «reading» della portante.") from None

    paths = keys["pattern"]
    beams = [beam(path) for path in (paths.items(MAX_BEAMS, 1) if isinstance(paths.value, list) else [paths])]
    with paths.blamed():
        pattern = beams[0] if len(beams) == 1 else beam_set(beams)
    if "steering" in keys:
        pattern = _steered(pattern, keys["steering"])
    with node.blamed():
        return Carrier(pattern=pattern, name=texts.get("name", ""), **numbers)


def _steered(pattern: Pattern, node: Node) -> Pattern:
    ranges = {}
    for key, member in node.members([], ["azimuth_deg", "tilt_deg"]).items():
        first, last = member.items(2, 2)
        ranges[key] = first.number(), last.number()
    with node.blamed():
        return steered(pattern, Steering(**ranges))


def _triple(node: Node) -> list[float]:
    return [item.number() for item in node.items(3, 3)]


def _points(nodes: list[Node], antennas: tuple[Antenna, ...]) -> Floats:
    points = np.array([_triple(node) for node in nodes], dtype=np.float64).reshape(-1, 3)
    if (far := (np.abs(points) > MAX_COORDINATE_M).any(axis=1)).any():
        raise nodes[far.argmax()].fault("le coordinate devono essere metri locali, entro 1000 km dall'origine.")
    for antenna in antennas:
        if (on := np.linalg.norm(points - antenna.position, axis=1) < MIN_DISTANCE_M).any():
            raise nodes[on.argmax()].fault(
                f"il punto coincide con l'antenna {quoted(antenna.name)}, dove il campo non è definito: spostarlo."
            )
    return points


def _grid(node: Node, antennas: tuple[Antenna, ...]) -> Grid:
    axes = {}
    for key, member in node.members(["x", "y", "z"]).items():
        first_last_step = _triple(member)
        with member.blamed():
            axes[key] = Axis(*first_last_step)
    with node.blamed():
        grid = Grid(**axes)
    for antenna in antennas:
        if grid.distance_m(antenna.x, antenna.y, antenna.z) < MIN_DISTANCE_M:
            raise node.fault(
                f"un punto della griglia coincide con l'antenna {quoted(antenna.name)}, dove il campo non è definito: "
                "spostare la griglia o cambiarne il passo."
            )
    return grid


def _warnings(antennas: tuple[Antenna, ...]) -> tuple[str, ...]:
    warnings = []
    for antenna in antennas:
        for carrier in antenna.carriers:
            mismatches = compare_with_declared(carrier.pattern, frequency_mhz=carrier.frequency_mhz)
            where = f"Antenna {quoted(antenna.name)}, {format_number(carrier.frequency_mhz)} MHz."
            warnings += [f"{where} {note}" for note in (*carrier.notes, *(each.message for each in mismatches))]
    return tuple(dict.fromkeys(warnings))
