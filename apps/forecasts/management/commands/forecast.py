"""`forecast SCENARIO.json`: the field of a set of antennas at points and over a grid."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apps.common.commands import FileCommand, read_file, text_table
from apps.compliance.errors import InputError
from apps.compliance.forecast import Field, GridSummary
from apps.compliance.forecast.antennas import in_near_field
from apps.compliance.forecast.exposure import fitted_zone_m
from apps.compliance.forecast.near_search import fits_of
from apps.forecasts.display.near_field import fit_text
from apps.formats.patterns import MAX_PATTERN_BYTES
from apps.formats.readers.scenario import MAX_SCENARIO_BYTES, NEAR_FIELD, Scenario, read_scenario
from apps.formats.values.numbers import format_number


class Command(FileCommand):
    help = "Calcola il campo elettrico previsto, in spazio libero, nei punti e sulla griglia di uno scenario JSON."
    max_bytes = MAX_SCENARIO_BYTES

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        scenario = read_scenario(data, lambda name: _read_pattern_file(path.parent, name))
        field = Field(scenario.antennas, scenario.method, near=scenario.near_field)
        near = in_near_field(scenario.antennas, scenario.points)
        if scenario.near_field:
            near = in_near_field(scenario.antennas, scenario.points, fitted_zone_m)
        columns = (field.e_vm(scenario.points), field.e_vm(scenario.points, daily=True), near)
        points = [
            {"e_vm": e_vm, "e_24h_vm": daily_vm, "near_field": is_near}
            for e_vm, daily_vm, is_near in zip(*(column.tolist() for column in columns), strict=True)
        ]
        grid = field.summary(scenario.grid) if scenario.grid else None
        result: dict[str, Any] = {
            "model": NEAR_FIELD if scenario.near_field else scenario.method.model.value,
            "points": points,
            "grid": asdict(grid) if grid else None,
            "warnings": list(scenario.warnings),
        }
        if scenario.near_field:
            result["fits"] = [fit.to_json() for fit in fits_of(scenario.antennas)]
        return result, "" if options["json"] else _as_text(scenario, points, grid)


def _read_pattern_file(folder: Path, name: str) -> bytes:
    """A scenario written on Windows has backslashes in its paths."""
    path = folder / name.replace("\\", "/")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError("non è un file.")
    return read_file(path, MAX_PATTERN_BYTES)


def _as_text(scenario: Scenario, points: list[dict[str, Any]], grid: GridSummary | None) -> str:
    cap_db = scenario.method.max_attenuation_db
    cap = "" if cap_db is None else f", attenuazione limitata a {format_number(cap_db)} dB"
    model = "modello di campo vicino" if scenario.near_field else scenario.method.model.label.lower()
    blocks = [f"Previsione in spazio libero: {model}{cap}."]
    if scenario.near_field:
        blocks.append("\n".join(f"Antenna {fit.antenna}, {fit_text(fit)}" for fit in fits_of(scenario.antennas)))
    if points:
        header = ["Punto", "x (m)", "y (m)", "z (m)", "E 6 min (V/m)", "E 24 h (V/m)", ""]
        rows = [
            [
                str(number),
                *(format_number(value, 2) for value in position),
                *(format_number(point[key], 3) for key in ("e_vm", "e_24h_vm")),
                "campo vicino" if point["near_field"] else "",
            ]
            for number, (position, point) in enumerate(zip(scenario.points.tolist(), points, strict=True), 1)
        ]
        blocks.append(text_table(header, rows))
    if grid:
        at = "; ".join(format_number(value, 2) for value in grid.max_at)
        blocks.append(
            f"Punti della griglia: {grid.count}\n"
            f"Massimo: {format_number(grid.max_e_vm, 3)} V/m in ({at})\n"
            f"Media aritmetica: {format_number(grid.mean_e_vm, 3)} V/m"
        )
    if scenario.warnings:
        blocks.append("\n".join(["Avvertenze:", *(f"- {warning}" for warning in scenario.warnings)]))
    return "\n\n".join(blocks)
