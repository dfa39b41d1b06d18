"""The report's first page, for a reader who is no technician. It says nothing that the findings do not."""

import math
import re
from collections.abc import Sequence
from typing import Any

from apps.campaigns.rules.findings import Findings, PointFinding
from apps.campaigns.selectors.evidence_flags import unfollowed_sweeps
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.law.verdicts import Verdict, above
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

MAX_NAMED = 6


def plain_summary(inputs: CampaignInputs, findings: Findings) -> list[str]:
    """The summary's paragraphs: what was done, what was found, what follows."""
    count = len(findings.points)
    paragraphs = [
        f"In data {format_date(inputs.day)} l'Agenzia ha misurato il campo elettromagnetico prodotto dagli impianti di "
        f"telecomunicazione in {'un punto' if count == 1 else f'{count} punti'} attorno al sito «{inputs.site.name}»."
    ]
    recorded = [log.summary for log in inputs.evidence.recordings if log.point]
    days = {day for summary in recorded for day in (summary.first_day, summary.last_day)}
    if len(days) > 1:
        paragraphs[0] += (
            f" Le registrazioni continue vanno dal giorno {format_date(min(days))} al {format_date(max(days))}."
        )
    by_verdict = {verdict: [each for each in findings.points if each.verdict is verdict] for verdict in Verdict}
    if exceeded := by_verdict[Verdict.EXCEEDED]:
        follows = (
            "Gli impianti che vi concorrono vanno ridotti a conformità: le riduzioni sono oggetto di una relazione "
            "tecnica a parte, destinata all'autorità che le ordina."
            if findings.needs_reduction
            else "Per stabilire quali impianti devono ridurre la potenza serve un'analisi in banda stretta."
        )
        paragraphs.append(f"Il campo supera i valori ammessi dalla legge {_at(exceeded)}. {follows}")
    if undetermined := by_verdict[Verdict.UNDETERMINED]:
        paragraphs.append(
            f"Le misure non bastano a stabilire se la legge è rispettata {_at(undetermined)}: "
            "servono altri accertamenti."
        )
    if at_limit := by_verdict[Verdict.AT_LIMIT]:
        paragraphs.append(f"Il campo è esattamente pari al valore ammesso {_at(at_limit)}, senza superarlo.")
    if compliant := by_verdict[Verdict.COMPLIANT]:
        where = _at(compliant) if len(compliant) < count or count == 1 else "in tutti i punti"
        paragraphs.append(f"I valori di legge sono rispettati {where}. {_closest(compliant)}".strip())
    objectives = _objectives_missed(findings)
    paragraphs += [
        f"Il campo è sopra la soglia «{label}» {_at(points)}: questo, da solo, non impone riduzioni di potenza."
        for label, points in objectives.items()
    ]
    if unfollowed := unfollowed_sweeps(inputs, inputs.evidence):
        highest = format_number(max(each.max_e_vm for each in unfollowed), 2)
        paragraphs.append(
            f"La ricognizione dell'area ha trovato fino a {highest} V/m, come valore istantaneo, dove non è stato "
            "posto un punto di misura: il giudizio non vale per quel luogo."
        )
    if findings.verdict is Verdict.COMPLIANT and not (objectives or findings.notes or unfollowed):
        paragraphs.append("Da queste misure non risulta necessario alcun provvedimento.")
    if straddling := [each for each in findings.points if each.straddles]:
        paragraphs.append(
            f"La distanza dal valore ammesso è minore dell'incertezza della misura {_at(straddling)}: "
            "il giudizio si basa sul valore misurato."
        )
    paragraphs += findings.notes
    if inputs.evidence.flags:
        paragraphs.append("Sugli strumenti o sulle registrazioni ci sono rilievi, esposti e motivati al capitolo 4.")
    return paragraphs


def _objectives_missed(findings: Findings) -> dict[str, list[PointFinding]]:
    """The points above each threshold that stays out of the verdict, such as an agency's local objective."""
    narrowband = {each.key: each.checks for each in findings.plan.before.points} if findings.plan else {}
    missed: dict[str, list[PointFinding]] = {}
    for point in findings.points:
        broadband = point.broadband.result.checks if point.broadband and point.broadband.result else ()
        checks: Sequence[Any] = narrowband.get(point.key, broadband)
        for label in sorted({each.label for each in checks if not each.orders_cut and above(each.index, 1)}):
            missed.setdefault(label, []).append(point)
    return missed


def _at(points: list[PointFinding]) -> str:
    if len(points) > MAX_NAMED:
        return f"in {len(points)} punti"
    *others, last = (f"«{point.name}»" for point in points)
    return f"nei punti {', '.join(others)} e {last}" if others else f"nel punto {last}"


def _closest(points: list[PointFinding]) -> str:
    """The share of the threshold in field, rounded up so that it never sounds better than it is."""
    closest = max(points, key=lambda point: point.index or 0.0)
    if closest.index is None:
        return ""
    percent = math.ceil(round(1000 * math.sqrt(closest.index), 6)) / 10
    share = f"il {format_number(percent, 1)} % del valore ammesso"
    if re.match(r"8\d?,|1,|11,", format_number(percent, 1)):  # Otto, ottanta, uno and undici take the elided article.
        share = "l'" + share.removeprefix("il ")
    elif percent < 1:
        share = "lo " + share.removeprefix("il ")
    if len(points) == 1:
        return f"Il campo vi raggiunge {share}."
    return f"Il più vicino alla soglia è «{closest.name}», dove il campo raggiunge {share}."
