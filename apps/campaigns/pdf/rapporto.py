"""The rapporto di misura, built from a frozen evaluation. The map's buildings and the orders are today's."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from apps.accounts.models import Comune
from apps.campaigns.display import bulk
from apps.campaigns.display.log_display import joins_context, pictures_of, series_context, thresholds_at, tracks_of
from apps.campaigns.display.survey_map import report_map
from apps.campaigns.models import Evaluation, Instrument
from apps.campaigns.models.reports import TEXTS, ReportTexts
from apps.campaigns.rules.findings import Findings, PointFinding
from apps.campaigns.rules.logs import threshold_vm
from apps.campaigns.rules.mobile import in_normal_operation
from apps.campaigns.rules.point_labels import PointLabels
from apps.campaigns.selectors.broken_orders import broken_orders
from apps.campaigns.selectors.evidence_flags import unfollowed_sweeps
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation
from apps.common import store
from apps.compliance.law.regimes import Averaging, Check
from apps.compliance.law.verdicts import Verdict, above
from apps.compliance.measurement.windows import MIN_COVERAGE
from apps.compliance.notes import Note, some_names
from apps.documents.models import Document, Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.rules.attachment import Attached
from apps.documents.rules.audiences import Audience
from apps.formats.geo.geodesy import distance_m
from apps.formats.readers.images import clean_image
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

PRINTED_PHOTO_PX = 1000


def report_act(evaluation: Evaluation, texts: ReportTexts, replaces: Document | None) -> Act:
    """The rapporto di misura of an evaluation, ready to issue.

    It has every source's watts, so no gestore gets a copy.
    """
    inputs, site = evaluation.inputs, evaluation.inputs.site
    written = {name: getattr(texts, name) for name in TEXTS}
    broken = broken_orders(evaluation)
    data = Attached(
        evaluation=evaluation.pk,
        engine_version=evaluation.engine_version,
        inputs=inputs,
        findings=evaluation.findings,
        broken_orders=broken,
        **written,
    )
    images = {
        sha256: clean_image(store.read(sha256), max_side_px=PRINTED_PHOTO_PX, output="JPEG")
        for sha256 in {photo.sha256 for photo in inputs.evidence.photos}
    }
    return Act(
        kind=Kind.MEASUREMENT_REPORT,
        subject=(
            f"Misure di campo elettromagnetico a radiofrequenza del {format_date(inputs.day)} "
            f"presso il sito «{site.name}», comune di {site.comune_name}"
        ),
        template="campaigns/pdf/rapporto.html",
        content=Content(_context(evaluation, broken) | written, data, images),
        key=f"evaluation:{evaluation.pk}" + (f":replaces:{replaces.pk}" if replaces else ""),
        comuni=list(Comune.objects.filter(pk__in={site.comune_id, *(point.comune_id for point in inputs.points)})),
        site_id=site.id,
        replaces=replaces,
        publication=Content(_public_context(evaluation, broken)),
    )


def named_flags(inputs: CampaignInputs) -> list[Note]:
    """Each flag once, led by the names of its points."""
    points: dict[Note, list[str]] = {}
    for flag in inputs.evidence.flags:
        points.setdefault(flag.message, []).extend([inputs.point(flag.point).name] if flag.point else [])
    named = []
    for flag_note, names in points.items():
        kind = campaign_notes.AT_POINTS if len(names) > 1 else campaign_notes.AT_POINT
        named.append(kind(points=names, flag=flag_note) if names else flag_note)
    return named


def _public_context(evaluation: Evaluation, broken: list[str]) -> dict[str, Any]:
    """The verdicts by label. No request, map, photograph, note or power: any of them may tell who lives there."""
    labels = PointLabels(evaluation.inputs, Audience.PUBLICATION)
    inputs, findings = evaluation.inputs, labels.neutral(evaluation.findings)
    return {
        "verdict": evaluation.verdict,
        "summary": plain_summary(inputs, findings, breaks_an_order=bool(broken), with_chapters=False),
        "to_do": what_follows(findings, breaks_an_order=bool(broken)),
        "broken_orders": [labels.text(each) for each in broken],
        "day": inputs.day,
        "regime": inputs.regime,
        "acts": inputs.regime.measurement_acts_on(inputs.day),
        "thresholds": [_threshold(check) for check in _checks(inputs)],
        "points": [(labels.description(each.key), each) for each in findings.points],
    }


def what_follows(findings: Findings, *, breaks_an_order: bool = False) -> str:
    """What the Comune must do on reading the rapporto."""
    if findings.needs_reduction:
        return "Attendere la relazione tecnica e lo schema di ordinanza, con cui le riduzioni vanno ordinate."
    if breaks_an_order:
        return "Far rispettare l'ordinanza, o informarne l'autorità che l'ha adottata."
    if findings.verdict is Verdict.EXCEEDED:
        return "Attendere l'analisi dell'Agenzia, che stabilirà a quali impianti ordinare una riduzione."
    if findings.verdict is Verdict.UNDETERMINED:
        return "Attendere gli altri accertamenti dell'Agenzia: questo rapporto non attesta la conformità."
    return "Prendere atto dell'esito: queste misure non impongono di ordinare riduzioni."


def _context(evaluation: Evaluation, broken: list[str]) -> dict[str, Any]:
    inputs, findings, evidence = evaluation.inputs, evaluation.findings, evaluation.inputs.evidence
    logs = {log.id: log for log in evidence.recordings}
    swept = {sweep.log_id for sweep in evidence.sweeps}
    return {
        "evaluation": evaluation,
        "verdict": evaluation.verdict,
        "day": inputs.day,
        "to_do": what_follows(findings, breaks_an_order=bool(broken)),
        "inputs": inputs,
        "findings": findings,
        "regime": inputs.regime,
        "acts": inputs.regime.measurement_acts_on(inputs.day),
        "thresholds": [_threshold(check) for check in _checks(inputs)],
        "summary": plain_summary(inputs, findings, breaks_an_order=bool(broken)),
        "broken_orders": broken,
        "map": report_map(inputs, tracks_of(inputs)),
        "instruments": [(each, Instrument.Kind(each.kind).label) for each in evidence.instruments],
        "flags": named_flags(inputs),
        **_points_context(inputs, findings),
        "sweeps": [
            (sweep, sweep.point and inputs.point(sweep.point), logs.get(sweep.log_id or 0)) for sweep in evidence.sweeps
        ],
        "unused_logs": [log for log in evidence.recordings if not log.point and log.id not in swept],
        "has_broadband": any(point.broadband for point in inputs.points),
        "has_narrowband": any(point.narrowband for point in inputs.points),
        "has_extrapolation": any(each.extrapolation for point in findings.points for each in point.carriers),
        "has_near_field": any(point.near_field for point in inputs.points),
        "normal_percent": 100 * inputs.options.normal_operation_share if in_normal_operation(inputs) else None,
        "min_coverage_percent": 100 * MIN_COVERAGE,
    }


def _points_context(inputs: CampaignInputs, findings: Findings) -> dict[str, Any]:
    """Every point, and which of them have a section, and their carriers in it. See `bulk`."""
    places, many = PointLabels(inputs).places, bulk.has_many_points(len(findings.points))
    section_cells = bulk.CELLS_OF_A_POINT if many else 0
    cells = {each.key: section_cells + bulk.reading_cells(each) for each in bulk.by_concern(findings.points)}
    in_full = bulk.fitting(cells, len(cells))
    rows, remarks = [], defaultdict(list)
    for finding in findings.points:
        row = _point(inputs, finding) | _narrowband(inputs, findings, finding.key) | {"neutral": places[finding.key]}
        row["in_full"] = finding.key in in_full
        row["has_section"] = not many or row["in_full"] or bool(row["logs"] or row["photos"])
        if not row["has_section"]:
            for note in (*finding.gaps, *finding.notes):
                remarks[note.for_reader].append(places[finding.key].label)
        rows.append(row)
    attached = [each for each in findings.points if each.carriers and each.key not in in_full]
    return {
        "points": rows,
        "many_points": many,
        "point_remarks": dict(remarks),
        "only_attached": len(attached),
        "origins": bulk.extrapolation_origins(inputs, attached),
    }


def _checks(inputs: CampaignInputs) -> list[Check]:
    found = (check for point in inputs.points for check in inputs.regime.checks(point.place, inputs.options))
    return list({check.kind: check for check in found}.values())


def _threshold(check: Check) -> dict[str, Any]:
    same_everywhere = len({band.e_vm for band in check.bands}) == 1
    starts = [0.1, *(band.up_to_mhz for band in check.bands)]
    bands = [(low, band.up_to_mhz, band.e_vm) for low, band in zip(starts, check.bands, strict=False)]
    return {"check": check, "bands": [(0.1, starts[-1], threshold_vm(check))] if same_everywhere else bands}


def _narrowband(inputs: CampaignInputs, findings: Findings, key: str) -> dict[str, Any]:
    """A point's indexes in narrowband, and the α24 factors where one of them is a 24-hour mean."""
    carriers = inputs.point(key).narrowband
    checks = findings.plan.before.point(key).checks if findings.plan and carriers else ()
    daily = any(check.averaging is Averaging.DAY for check in checks)
    return {"checks": checks, "alpha24": [each for each in carriers if daily and each.alpha24 is not None]}


def _point(inputs: CampaignInputs, finding: PointFinding) -> dict[str, Any]:
    point, site, evidence = inputs.point(finding.key), inputs.site, inputs.evidence
    names = {each.id: each.name for each in evidence.instruments}
    thresholds = thresholds_at(inputs, finding)

    recorded = joins_context(inputs, finding)
    joined = {log.id for each in recorded for log in each["logs"]}
    recorded += [
        {"logs": [log], "series": series_context(log.summary, pictures_of(log), thresholds)}
        for log in evidence.recordings
        if log.point == point.key and log.id not in joined
    ]
    for each in recorded:
        used = dict.fromkeys(pk for log in each["logs"] for pk in (log.meter_id, log.probe_id) if pk)
        each["instruments"] = [names[pk] for pk in used]

    away_m = None
    if point.latitude is not None and point.longitude is not None:
        away_m = distance_m(site.latitude, site.longitude, point.latitude, point.longitude)
    typed_with = [each.instrument_id for each in point.broadband] + [each.instrument_id for each in point.narrowband]
    return {
        "point": point,
        "finding": finding,
        "away_m": away_m,
        "instruments": [names[each] for each in dict.fromkeys(typed_with) if each in names],
        "flags": [flag.message for flag in evidence.flags if flag.point == point.key],
        "photos": [photo for photo in evidence.photos if photo.point == point.key],
        "logs": recorded,
    }


MAX_NAMED = 6


def plain_summary(
    inputs: CampaignInputs, findings: Findings, *, breaks_an_order: bool = False, with_chapters: bool = True
) -> list[str]:
    """The summary's paragraphs: what was done, what was found, what follows."""
    count, whole = len(findings.points), "" if with_chapters else " del documento intero"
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
    if findings.verdict is Verdict.COMPLIANT and not (objectives or findings.notes or unfollowed or breaks_an_order):
        paragraphs.append("Da queste misure non risulta necessario alcun provvedimento.")
    if straddling := [each for each in findings.points if each.straddles]:
        paragraphs.append(
            f"La distanza dal valore ammesso è minore dell'incertezza della misura {_at(straddling)}: "
            "il giudizio si basa sul valore ricavato dalle misure."
        )
    if ruled := [each for each in findings.points if each.conflict and each.conflict.ruling]:
        paragraphs.append(
            f"La media sulle 24 ore e la misura di 6 minuti danno esiti diversi {_at(ruled)}: il capitolo "
            f"6{whole} dice quale prevale, e perché."
        )
    if presumed := [each.name for each in inputs.sources if each.is_presumed and each.operation is Operation.FULL]:
        paragraphs.append(
            f"Lo stato di esercizio di {some_names(presumed)} non è stato accertato: il giudizio presume la massima "
            "potenza."
        )
    if declared := [each.name for each in inputs.sources if each.power_declared_on]:
        paragraphs.append(
            f"La potenza di {some_names(declared)} durante le misure è quella dichiarata dal gestore, e non è stata "
            "accertata: il campo è riportato alla massima potenza in base a quella dichiarazione."
        )
    paragraphs += [note.for_reader for note in findings.notes]
    if inputs.evidence.flags:
        chapter = f"capitolo 4{whole}"
        paragraphs.append(f"Sugli strumenti o sulle registrazioni ci sono rilievi, esposti e motivati al {chapter}.")
    return paragraphs


def _objectives_missed(findings: Findings) -> dict[str, list[PointFinding]]:
    """The points above each threshold that stays out of the verdict, such as an agency's local objective."""
    results = findings.plan.before.points if findings.plan else ()
    narrowband = {each.key: [check for check in each.checks if not check.is_set_aside] for each in results}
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
