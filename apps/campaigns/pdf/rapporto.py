"""The rapporto di misura, built from a frozen evaluation. Only the map's buildings are read from today's catasto."""

from typing import Any

from apps.accounts.models import Comune
from apps.campaigns.display.log_display import joins_context, pictures_of, series_context, thresholds_at, tracks_of
from apps.campaigns.display.survey_map import report_map
from apps.campaigns.models import Evaluation, Instrument
from apps.campaigns.models.reports import TEXTS, ReportTexts
from apps.campaigns.pdf.rapporto_summary import plain_summary
from apps.campaigns.rules.findings import Findings, PointFinding
from apps.campaigns.rules.logs import threshold_vm
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.common import store
from apps.compliance.law.regimes import Averaging, Check
from apps.compliance.measurement.windows import MIN_COVERAGE
from apps.documents.models import Document, Kind
from apps.documents.pdf.acts import Act, Content
from apps.formats.geo.geodesy import distance_m
from apps.formats.readers.images import clean_image
from apps.formats.values.dates import format_date

PRINTED_PHOTO_PX = 1000


def report_act(evaluation: Evaluation, texts: ReportTexts, replaces: Document | None) -> Act:
    """The rapporto di misura of an evaluation, ready to issue.

    It has every source's watts, so no gestore gets a copy.
    """
    inputs, site = evaluation.inputs, evaluation.inputs.site
    written = {name: getattr(texts, name) for name in TEXTS}
    data = {
        "evaluation": evaluation.pk,
        "engine_version": evaluation.engine_version,
        "inputs": evaluation.inputs_json,
        "findings": evaluation.findings_json,
        **written,
    }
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
        content=Content(_context(evaluation) | written, data, images),
        key=f"evaluation:{evaluation.pk}" + (f":replaces:{replaces.pk}" if replaces else ""),
        comuni=list(Comune.objects.filter(pk__in={site.comune_id, *(point.comune_id for point in inputs.points)})),
        site_id=site.id,
        replaces=replaces,
    )


def named_flags(inputs: CampaignInputs) -> list[str]:
    """Each flag once, led by the names of its points."""
    points: dict[str, list[str]] = {}
    for flag in inputs.evidence.flags:
        points.setdefault(flag.message, []).extend([f"«{inputs.point(flag.point).name}»"] if flag.point else [])
    return [
        f"{'Punti' if len(names) > 1 else 'Punto'} {', '.join(names)}. {message}" if names else message
        for message, names in points.items()
    ]


def _context(evaluation: Evaluation) -> dict[str, Any]:
    inputs, findings, evidence = evaluation.inputs, evaluation.findings, evaluation.inputs.evidence
    logs = {log.id: log for log in evidence.recordings}
    swept = {sweep.log_id for sweep in evidence.sweeps}
    return {
        "evaluation": evaluation,
        "inputs": inputs,
        "findings": findings,
        "regime": inputs.regime,
        "acts": inputs.regime.measurement_acts_on(inputs.day),
        "thresholds": [_threshold(check) for check in _checks(inputs)],
        "summary": plain_summary(inputs, findings),
        "map": report_map(inputs, tracks_of(inputs)),
        "instruments": [(each, Instrument.Kind(each.kind).label) for each in evidence.instruments],
        "flags": named_flags(inputs),
        "points": [_point(inputs, each) | _narrowband(inputs, findings, each.key) for each in findings.points],
        "sweeps": [
            (sweep, sweep.point and inputs.point(sweep.point), logs.get(sweep.log_id or 0)) for sweep in evidence.sweeps
        ],
        "unused_logs": [log for log in evidence.recordings if not log.point and log.id not in swept],
        "has_broadband": any(point.broadband for point in inputs.points),
        "has_narrowband": any(point.narrowband for point in inputs.points),
        "has_extrapolation": any(each.extrapolation for point in findings.points for each in point.carriers),
        "has_near_field": any(point.near_field for point in inputs.points),
        "min_coverage_percent": 100 * MIN_COVERAGE,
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
