"""`readings FILE`: the samples and the worst windows of an instrument's log."""

from argparse import ArgumentParser
from datetime import datetime, tzinfo
from pathlib import Path
from typing import IO, Any

from apps.common.commands import FileCommand, read_at_most, text_table
from apps.common.table_options import add_table_arguments, table_choices
from apps.compliance.measurement.windows import SeriesMeans, Sliding, evaluate
from apps.formats.logs import ParsedLog, parse_zone, read_log
from apps.formats.values.numbers import format_number, parse_number

DROPPED_SHOWN = 10


class Command(FileCommand):
    help = "Legge una serie di misure e ne calcola le peggiori medie su 6 minuti e su 24 ore."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--zone", default="Europe/Rome", help="fuso dell'orologio dello strumento: Europe/Rome, solare, UTC, +01:00"
        )
        parser.add_argument("--floor", metavar="V/M", help="soglia della sonda, attribuita ai campioni LOW")
        add_table_arguments(parser, dates=True)

    def compute_file(self, file: IO[bytes], path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        data = file if file.seekable() else read_at_most(file, self.max_bytes)
        with table_choices(options) as choices:
            log = read_log(data, parse_zone(options["zone"]), choices)
        floor = options["floor"]
        result = evaluate(log.series if floor is None else log.series.with_floor(parse_number(floor)))
        warnings = [*log.warnings, *_doubts(result.six_minutes, "6 minuti"), *_doubts(result.day, "24 ore")]
        return _as_json(log, result, warnings), _as_text(log, result, warnings)


def _doubts(sliding: Sliding, length: str) -> list[str]:
    if sliding.worst is None:
        return []
    doubts = []
    if sliding.coarse:
        doubts.append(f"I campioni distano più di {length}: un aumento tra l'uno e l'altro può essere sfuggito.")
    if sliding.unjudged_max_vm is not None and sliding.unjudged_max_vm > sliding.worst.e_vm:
        doubts.append(
            f"Un tratto con troppo pochi dati per una media su {length} arriva a {_field(sliding.unjudged_max_vm)} V/m."
        )
    return doubts


def _as_json(log: ParsedLog, result: SeriesMeans, warnings: list[str]) -> dict[str, Any]:
    def local(moment: datetime) -> str:
        return moment.astimezone(log.zone).isoformat()

    def window(sliding: Sliding) -> dict[str, Any] | None:
        worst = sliding.worst
        return {"start": local(worst.start), "end": local(worst.end), "coverage": worst.coverage} if worst else None

    return {
        "samples": result.samples,
        "start": local(result.start),
        "end": local(result.end),
        "max_vm": result.max_vm,
        "max_6min_vm": result.six_minutes.e_vm,
        "max_24h_vm": result.day.e_vm,
        "window_6min": window(result.six_minutes),
        "window_24h": window(result.day),
        "min_coverage": result.min_coverage,
        "interval_s": result.interval_s,
        "gaps": result.gaps,
        "invalid": result.invalid,
        "below_floor": result.below_floor,
        "format": log.format.value,
        "instrument": vars(log.instrument),
        "zone": str(log.zone),
        "dropped_count": log.dropped_count,
        "dropped": [{"row": problem.row, "reason": problem.cause} for problem in log.dropped],
        "warnings": warnings,
    }


def _as_text(log: ParsedLog, result: SeriesMeans, warnings: list[str]) -> str:
    rows = [["Campione più alto", _field(result.max_vm), _moment(result.max_at, log.zone), "", ""]]
    notes = []
    for length, sliding in (("6 minuti", result.six_minutes), ("24 ore", result.day)):
        label = f"Peggiore media su {length}"
        if worst := sliding.worst:
            span = [_moment(worst.start, log.zone), _moment(worst.end, log.zone)]
            rows.append([label, _field(worst.e_vm), *span, f"{format_number(worst.coverage * 100, 1)} %"])
        else:
            rows.append([label, "–", "", "", ""])
            notes.append(
                f"Nessuna media su {length}: serve una serie almeno altrettanto lunga, con dati per il "
                f"{format_number(result.min_coverage * 100)} % della finestra."
            )
    notes += [f"Attenzione. {warning}" for warning in warnings]
    if log.dropped_count:
        listed = [*log.dropped[:-1][: DROPPED_SHOWN - 1], log.dropped[-1]]
        notes += [f"Righe scartate: {log.dropped_count}.", *(f"  {problem}" for problem in listed)]
    instrument = ", ".join(part for part in vars(log.instrument).values() if part)
    interval = f"{format_number(result.interval_s)} s" if result.interval_s else "non determinabile"
    lines = [
        f"Formato: {log.format.label}" + (f" ({instrument})" if instrument else ""),
        f"Periodo: dal {_moment(result.start, log.zone)} al {_moment(result.end, log.zone)} ({log.zone})",
        f"Campioni: {result.samples}, di cui sotto soglia {result.below_floor}; non validi, esclusi: {result.invalid}",
        f"Intervallo abituale: {interval}; lacune: {result.gaps}",
        "",
        text_table(["", "V/m", "Inizio", "Fine", "Copertura"], rows),
    ]
    return "\n".join([*lines, "", *notes]).rstrip()


def _field(e_vm: float) -> str:
    return format_number(e_vm, 3)


def _moment(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%d/%m/%Y %H:%M:%S}"
