"""The technical sections of a parere: the context of their templates, and the data to attach.

The applicant's copy is built only from its own radio data and its own field, with the totals at each check's peak that
justify the verdict. It is computed without the competitors' plans, and tells of them only what they do to the outcome.
It names the other impianti that are on air, with one summed share at the worst point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.utils.functional import SimpleLazyObject
from django.utils.safestring import SafeString

from apps.campaigns.models import Evaluation
from apps.common.contexts import TypedContext
from apps.compliance.forecast import CheckValue, ForecastOutcome, RespectVolume
from apps.compliance.forecast.results import ProposedPoint
from apps.compliance.law.regimes import Check, Regime
from apps.compliance.notes import Note
from apps.compliance.snapshot import to_json
from apps.documents.pdf.acts import Content
from apps.dossiers.display.forecast_as_read import ForecastAsRead, PrintedVerdict
from apps.dossiers.display.radio_remarks import modelling_notes
from apps.forecasts.display.allotments import AllotmentLine
from apps.forecasts.display.near_field import NearSection, near_section
from apps.forecasts.display.outside_view import without_positions
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.allegato import allegato_map
from apps.forecasts.display.pictures.plans import buildings_plan, field_plan
from apps.forecasts.display.pictures.sections import section_picture, section_title, volume_picture
from apps.forecasts.display.rows import DoubtRow, SourceRow, alike_volumes, flags_of, sources_of
from apps.forecasts.display.verdict_text import ShareLine, verdict_of
from apps.forecasts.display.wording import position_text, where
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.comparison import Comparison, compare, own_campaign
from apps.forecasts.snapshots import forecast_notes
from apps.forecasts.snapshots.inputs import Emitter, Inputs, SiteInputs, Status
from apps.forecasts.snapshots.question import Settings
from apps.forecasts.snapshots.results import PlaceRow, View

PLACES_LISTED, MOST_PLACES_LISTED = 12, 60
VOLUMES_DRAWN = 3
OWN_WARNINGS = (forecast_notes.ALTITUDES_DISAGREE, forecast_notes.HOST_NOT_ACTIVE, forecast_notes.RULES_LOST)
"""The warnings on a forecast's inputs that name no neighbour."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TechnicalSections(TypedContext):
    """What one copy's technical sections print. It holds no whole forecast, so a template cannot leak one."""

    for_applicant: bool

    # The data considered, and the method.
    number: int
    computed_at: datetime
    engine_version: str
    site: SiteInputs
    position: str
    applicant: Emitter
    variant: str
    radio_notes: Sequence[str]
    regime: Regime
    settings: Settings
    radius_m: float
    neighbour_radius_m: float
    building_count: int
    receptor_count: int
    notes: Sequence[str]

    # The results. `as_filed` is given only beside a prescribed variant.
    verdict: PrintedVerdict
    as_filed: PrintedVerdict | None
    peaks: Sequence[tuple[str, CheckValue]]
    shares: Sequence[ShareLine]
    allotments: Sequence[AllotmentLine]
    places: Sequence[tuple[PlaceRow, PlaceRow]]
    with_own: bool
    flags: Sequence[DoubtRow]
    near: NearSection | None

    # The figures.
    check: Check
    threshold_vm: float
    height_m: float
    buildings_plan: SafeString
    field_plan: SafeString
    sections: Sequence[tuple[str, SafeString]]
    volumes: Sequence[tuple[str, tuple[RespectVolume, ...]]]
    volumes_left_out: str
    volume_pictures: Sequence[tuple[str, SafeString]]
    allegato_map: SafeString

    # Each copy has warnings of its own.
    warnings: Sequence[str] = ()

    # Only in the applicant's copy.
    summed_names: Sequence[str] = ()
    gap_names: Sequence[str] = ()

    # Only in the agency's copy.
    sources: Sequence[SourceRow] = ()
    proposals: Sequence[ProposedPoint] = ()
    comparison: Comparison | None = None


def sections(forecast: Forecast, *, for_applicant: bool = False, measurement: Evaluation | None = None) -> Content:
    """The technical sections of a parere, with the data to attach.

    They describe the prescribed variant if there is one, with the verdict of the configuration as filed beside it.

    `measurement` is the one that the parere rests on; without it, the forecast's own campaign is compared, if any.
    The pictures are drawn when the copy is first printed, so that a draft does not pay for the other copy.
    """
    return sections_of(ForecastAsRead(forecast, for_applicant), measurement)


def sections_of(read: ForecastAsRead, measurement: Evaluation | None) -> Content:
    """`sections`, of a forecast that is already prepared for its reader."""
    source, attach = (read.shown, _own_data) if read.for_applicant else (read.real, _whole_data)
    data = {"previsione": attach(source), **({"variante": attach(source.decisive)} if source.prescribed else {})}
    return Content({"technical": SimpleLazyObject(lambda: _technical(read, measurement))}, data)


def _technical(read: ForecastAsRead, measurement: Evaluation | None) -> TechnicalSections:
    forecast, for_applicant = read.shown, read.for_applicant
    decisive = forecast.decisive
    inputs, results, verdict = decisive.inputs, decisive.results, verdict_of(decisive, discreet=for_applicant)
    assert inputs.applicant and results.own
    sight = (Sight.own if for_applicant else Sight.whole)(decisive.scene, results)
    height_m, volumes = sight.telling_height_m, alike_volumes(sight.volumes())
    shared = TechnicalSections(
        number=decisive.pk,
        computed_at=decisive.created_at,
        engine_version=decisive.engine_version,
        for_applicant=for_applicant,
        site=inputs.site,
        position=position_text(inputs.site.latitude, inputs.site.longitude),
        applicant=inputs.applicant,
        regime=inputs.regime,
        settings=inputs.settings,
        radius_m=inputs.radius_m,
        neighbour_radius_m=inputs.neighbour_radius_m,
        building_count=inputs.building_count,
        receptor_count=len(inputs.receptors),
        as_filed=read.as_filed,
        variant=decisive.subject if decisive is not forecast else "",
        verdict=read.verdict,
        peaks=[(where(spot), spot.check) for spot in results.assessment.peaks],
        shares=(verdict.pooled_shares if for_applicant else verdict.shares)(verdict.worst),
        allotments=verdict.allotments,
        notes=verdict.notes,
        radio_notes=modelling_notes(results.own.assessment.source_notes.get(inputs.applicant.key, ())),
        places=_places(sight.view, results.own),
        with_own=not for_applicant and results.own != results.whole,
        flags=flags_of(sight.view),
        near=near_section(inputs, sight.view, own_only=True),
        threshold_vm=sight.threshold_vm,
        check=sight.check,
        height_m=height_m,
        buildings_plan=buildings_plan(sight),
        field_plan=field_plan(sight, height_m),
        sections=[(section_title(each), section_picture(sight, each)) for each in sight.sections()],
        volumes=volumes,
        volumes_left_out=sight.volumes_left_out,
        volume_pictures=[(names, volume_picture(each)) for names, each in volumes[:VOLUMES_DRAWN]],
        allegato_map=allegato_map(sight),
    )
    return _for_applicant(shared, decisive) if for_applicant else _for_agency(shared, decisive, measurement)


def _places(view: View, own: View) -> list[tuple[PlaceRow, PlaceRow]]:
    """The most exposed, and every sensitive one or one above half the value."""
    notable = (
        row
        for rank, row in enumerate(view.places)
        if rank < PLACES_LISTED
        or row.sensitive
        or row.near_worst
        or (rank < MOST_PLACES_LISTED and row.worst.outcome is not ForecastOutcome.COMPLIANT)
    )
    return [(row, own.by_key[row.key]) for row in notable]


def _for_applicant(shared: TechnicalSections, forecast: Forecast) -> TechnicalSections:
    assert forecast.results.own
    on_air = [each for each in forecast.inputs.emitters if each.status is Status.ACTIVE]
    summed = {each.key for each in forecast.summed}
    of_site = [each for each in forecast.inputs.warnings if each.is_a(*OWN_WARNINGS)]
    return replace(
        shared,
        summed_names=sorted({each.label for each in on_air if each.key in summed}),
        gap_names=sorted({each.label for each, _gap in verdict_of(forecast).gaps if each in on_air}),
        warnings=_for_reader([*of_site, *forecast.results.own.assessment.warnings]),
    )


def _for_agency(shared: TechnicalSections, forecast: Forecast, measurement: Evaluation | None) -> TechnicalSections:
    if measurement is None and (campaign := own_campaign(forecast)):
        measurement = campaign.evaluation
    return replace(
        shared,
        sources=[row for row in sources_of(forecast) if not row.own],
        warnings=_for_reader(verdict_of(forecast).warnings),
        proposals=forecast.results.assessment.proposals,
        comparison=compare(forecast, measurement) if measurement else None,
    )


def _for_reader(texts: Sequence[str]) -> list[str]:
    return [each.for_reader if isinstance(each, Note) else each for each in texts]


def _frozen(forecast: Forecast, inputs: Inputs) -> dict[str, Any]:
    blobs = {digest: forecast.shelf.get(digest) for digest in sorted(inputs.digests)}
    return {"id": forecast.pk, "engine_version": forecast.engine_version, "inputs": inputs.to_json(), "blobs": blobs}


def _whole_data(forecast: Forecast) -> dict[str, Any]:
    forecast = without_positions(forecast)
    return {**_frozen(forecast, forecast.inputs), "results": forecast.results.to_json()}


def _own_data(forecast: Forecast) -> dict[str, Any]:
    inputs, results = forecast.inputs, forecast.results
    assert inputs.applicant and results.own
    return {
        **_frozen(forecast, inputs.applicant_alone()),
        "applicant_alone": results.own.to_json(),
        "peaks": [to_json(spot.check) for spot in results.assessment.peaks],
    }
