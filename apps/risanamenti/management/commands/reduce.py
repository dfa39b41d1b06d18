"""`reduce FILE`: the riduzione a conformità of a table of narrowband readings, with no database."""

import math
import re
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone

from apps.accounts.models import Agency
from apps.campaigns.display.plan_display import has_cuts
from apps.campaigns.rules.full_power import row_at_full_power
from apps.campaigns.templatetags.plan import figure, index
from apps.common.commands import FileCommand, text_table
from apps.common.table_options import add_table_arguments, table_choices
from apps.common.templatetags.ui import num
from apps.compliance import ENGINE_VERSION
from apps.compliance.errors import InputError
from apps.compliance.exposure import PointResult
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import Place, regime_for
from apps.compliance.measurement.mobile_bands import any_within, mobile_bands_on
from apps.compliance.notes import frequencies
from apps.compliance.plan import COMPUTED_METHODS, Method, Plan
from apps.compliance.reduction import plan_reduction
from apps.compliance.survey import Point, Source, Survey
from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.services.issuing import draft
from apps.formats.readers.narrowband import NarrowbandRow, read_narrowband
from apps.formats.values.dates import format_date
from apps.risanamenti.pdf import relazione

ONLY_POINT = "1"
TRIGGERS = {"1": 1.0, "1.0": 1.0, "0.8": 0.8, "0.80": 0.8}


class Command(FileCommand):
    help = "Calcola la riduzione a conformità da una tabella con le colonne sorgente, frequenza e campo."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", metavar="AAAA-MM-GG", help="la data delle misure, che sceglie il regime (oggi)")
        parser.add_argument("--place", choices=[each.value for each in Place], default=Place.ACCESSIBLE.value)
        parser.add_argument("--trigger", metavar="1|0.8", default="1", help="la soglia di intervento dell'Allegato C")
        parser.add_argument("--method", choices=[each.value for each in COMPUTED_METHODS], default="allegato-c")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="scrive la relazione tecnica, in bozza")
        add_table_arguments(parser)

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        day, rules = _day(options["date"]), RuleOptions(trigger=_trigger(options["trigger"]))
        with table_choices(options) as choices:
            table = read_narrowband(data, choices=choices)
        sources, power_notes = _sources(table.rows)
        points, extrapolations = _points(table.rows, Place(options["place"]), rules)
        survey = Survey(day, sources, points, rules)
        plan = plan_reduction(survey, Method(options["method"]))
        notes = [
            *table.notes,
            *power_notes,
            *extrapolations,
            *_bare_mobile(table.rows, day),
            *plan.before.notes,
            *plan.notes,
        ]
        if options["pdf"]:
            _write_report(survey, plan, notes, path, Path(options["pdf"]))
        return _as_json(plan, notes), "" if options["json"] else _as_text(plan, notes)


def _day(text: str | None) -> date:
    try:
        if text is not None and not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(text)):
            raise ValueError(text)
        day = date.fromisoformat(str(text)) if text else timezone.localdate()
        regime_for(day)
    except InputError as error:
        raise CommandError(f"--date: {error}") from None
    except ValueError:
        raise CommandError(f"--date: «{text}» non è una data nella forma AAAA-MM-GG, come 2025-06-30.") from None
    return day


def _trigger(text: object) -> float:
    if (trigger := TRIGGERS.get(str(text).replace(",", "."))) is None:
        raise CommandError(f"--trigger: «{text}» non è ammesso; la soglia di intervento è 1 oppure 0.8.")
    return trigger


def _points(rows: Sequence[NarrowbandRow], place: Place, rules: RuleOptions) -> tuple[tuple[Point, ...], list[str]]:
    """The points with their carriers at full power, and the working of each extrapolation."""
    carriers, workings = defaultdict(list), []
    for row in rows:
        try:
            full = row_at_full_power(row, rules)
        except InputError as error:
            raise InputError(f"riga {row.number}: {error}") from None
        carriers[row.point or ONLY_POINT].append(full.carrier)
        if worked := full.extrapolation:
            factors = ", ".join(f"{each.symbol} = {num(each.value)}" for each in worked.factors)
            unit = worked.quantity.unit
            workings.append(
                f"Riga {row.number}: estrapolazione {worked.system.label}, {worked.formula} con {factors}; "
                f"da {figure(worked.measured)} {unit} a {figure(worked.value)} {unit}."
            )
            workings += [f"Riga {row.number}: {note}" for note in worked.notes]
    return tuple(Point(name, name, place, tuple(found)) for name, found in carriers.items()), workings


def _bare_mobile(rows: Sequence[NarrowbandRow], day: date) -> list[str]:
    """The command takes a row with no system to be at full power, and says so where that matters most."""
    bands = mobile_bands_on(day)
    bare = sorted({row.frequency_mhz for row in rows if not row.factors and any_within([row.frequency_mhz], bands)})
    if not bare:
        return []
    return [
        f"I valori a {frequencies(bare)} MHz, in bande di telefonia mobile, non sono estrapolati: l'esito vale solo "
        "se sono già quelli alla massima potenza."
    ]


def _sources(rows: Sequence[NarrowbandRow]) -> tuple[tuple[Source, ...], list[str]]:
    """The column `potenza` is a carrier's, as each row is. A source's is their sum, if every carrier has one."""
    stated: dict[str, dict[tuple[float, int], dict[float, int]]] = {}
    seen: dict[tuple[str | None, str, float], int] = defaultdict(int)
    for row in rows:
        seen[row.point, row.source, row.frequency_mhz] += 1
        carrier = (row.frequency_mhz, seen[row.point, row.source, row.frequency_mhz])
        powers = stated.setdefault(row.source, {}).setdefault(carrier, {})
        if row.power_w is not None:
            powers.setdefault(row.power_w, row.number)
    sources, notes = [], []
    for name, carriers in stated.items():
        power_w = None
        if clash := next((powers for powers in carriers.values() if len(powers) > 1), None):
            numbers = " e ".join(map(str, list(clash.values())[:2]))
            notes.append(f"Le righe {numbers} danno potenze diverse alla stessa portante di «{name}»: nessuna è usata.")
        elif all(carriers.values()):
            power_w = math.fsum(watts for powers in carriers.values() for watts in powers)
            if len(carriers) > 1:
                notes.append(f"La potenza di «{name}» è la somma di quelle delle sue portanti: {num(power_w)} W.")
        elif any(carriers.values()):
            notes.append(f"La potenza è indicata solo per alcune portanti di «{name}», quindi non è usata.")
        sources.append(Source(name, name, power_w))
    return tuple(sources), notes


def _after(plan: Plan) -> Sequence[PointResult | None]:
    return plan.after.points if plan.after else [None] * len(plan.before.points)


def _as_json(plan: Plan, notes: list[str]) -> dict[str, Any]:
    after_vm = {(cut.source, each.point): each.e_after_vm for cut in plan.cuts for each in cut.fields}
    other = plan.other_trigger
    return {
        "regime": plan.before.regime.id,
        "compliant": plan.before.compliant,
        "date": plan.before.day.isoformat(),
        "method": plan.method.value,
        "trigger": plan.before.options.trigger,
        "outcome": plan.outcome.value,
        "sources": [
            {
                "name": cut.name,
                "power_factor": cut.factor,
                "reduction_db": abs(10 * math.log10(cut.factor)) if cut.factor else None,
                "power_w": source.power_w,
                "allowed_power_w": source.power_w * cut.factor if source.power_w and cut.factor else None,
                "bound_by": cut.bound_by and {"point": cut.bound_by.point, "check": cut.bound_by.kind.value},
            }
            for source, cut in zip(plan.before.sources, plan.cuts, strict=True)
        ],
        "points": [
            {
                "name": point.name,
                "index": point.index,
                "index_after": after.index if after else None,
                "verdict": point.verdict.value,
                "sources": [
                    {"name": each.source, "e_vm": each.e_vm, "e_after_vm": after_vm.get((each.source, point.key))}
                    for each in point.fields
                ],
                "notes": list(point.notes),
            }
            for point, after in zip(plan.before.points, _after(plan), strict=True)
        ],
        "other_trigger": other.to_json() if other else None,
        "obstacles": [obstacle.message for obstacle in plan.obstacles],
        "notes": notes,
    }


def _as_text(plan: Plan, notes: list[str]) -> str:
    before, reduced = plan.before, has_cuts(plan)
    trigger = f", soglia di intervento {num(before.options.trigger)}" if plan.method is Method.ALLEGATO_C else ""
    blocks = [
        f"{before.verdict.label}. {plan.outcome.label}.\n"
        f"Regime al {format_date(before.day)}: {before.regime.title} ({before.regime.id}).\n"
        f"{before.points[0].place.label}. Metodo: {plan.method.label}{trigger}."
    ]
    if reduced:
        header = ["Sorgente", "Fattore di potenza", "Riduzione (dB)", "Potenza consentita (W)"]
        rows = [
            [cut.name, num(cut.printed_factor), num(cut.reduction_db), num(cut.allowed_power_w)] for cut in plan.cuts
        ]
        columns = 4 if any(source.power_w for source in before.sources) else 3
        blocks.append(text_table(header[:columns], [row[:columns] for row in rows]))
    after_vm = {(cut.source, each.point): each.e_after_vm for cut in plan.cuts for each in cut.fields}
    for point, after in zip(before.points, _after(plan), strict=True):
        left = f", dopo la riduzione {index(after.index)}" if after and reduced else ""
        rows = [
            [each.source, figure(each.e_vm, 3), *([figure(after_vm[each.source, point.key], 3)] if reduced else [])]
            for each in point.fields
        ]
        heading = f"Punto {point.name}: {point.verdict.label.lower()}, indice {index(point.index)}{left}."
        table = text_table(["Sorgente", "Campo (V/m)", *(["Dopo (V/m)"] if reduced else [])], rows)
        blocks.append("\n".join([heading, point.governing_check.title, table]))
    remarks = [*(obstacle.message for obstacle in plan.obstacles), *notes]
    remarks += [f"{points}: {note}" for points, note in relazione.grouped(relazione.notes_by_point(plan))]
    if remarks:
        blocks.append("\n".join(["Avvertenze:", *(f"- {remark}" for remark in remarks)]))
    return "\n\n".join(blocks)


def _write_report(survey: Survey, plan: Plan, notes: list[str], source: Path, out: Path) -> None:
    try:
        if out.exists() and out.samefile(source):
            raise CommandError(f"--pdf: {out} è il file delle misure; indicare un altro nome.")
        name = "".join(c if c.isprintable() else "?" for c in source.name)
        warnings = relazione.warnings_context(plan, notes, relazione.notes_by_point(plan))
        context = {"file": name, **relazione.plan_context(plan), **warnings}
        data = {"engine_version": ENGINE_VERSION, "survey": survey.to_json(), "plan": plan.to_json()}
        subject = f"Campi elettromagnetici a radiofrequenza: esito delle misure del {format_date(survey.day)}"
        out.write_bytes(draft(Act(Kind.REPORT, subject, relazione.TEMPLATE, Content(context, data)), agency=Agency()))
    except OSError as error:
        raise CommandError(f"--pdf: {out} non si può scrivere ({error.strerror or error}).") from None
