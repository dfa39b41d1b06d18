"""Why a notice needs a technician. One with no reason is clearly fine."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.catasto.models import BuildingSet
from apps.catasto.rules.restrictions import breached
from apps.catasto.selectors.radio import resolve
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.forecast.exposure import lowest_threshold_vm
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import above
from apps.compliance.power import assessed_power_w
from apps.dossiers.models import Dossier, Version
from apps.dossiers.rules.conditions import RISE_M
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.contradictions import DossierDoubts
from apps.dossiers.selectors.earlier_acts import in_force_text
from apps.forecasts.display.near_field import near_findings
from apps.forecasts.display.verdict_text import MISPLACED, verdict_of
from apps.forecasts.models import Forecast
from apps.forecasts.snapshots.inputs import Status
from apps.forecasts.snapshots.question import Scope
from apps.formats.geo.coordinates import bounding_box

NEAREST_HOME_M = 3.0
"""Where the homes are not known, one is supposed this far from the antenna, in its beam."""
MEASURE_INDEX, NEGLIGIBLE_INDEX = 0.25, 0.01  # linee guida, §7 and §8


def reasons_to_examine(dossier: Dossier, forecast: Forecast) -> list[str]:
    """All that keeps a notice from being put aside unread, given the latest forecast of its configuration."""
    filed = dossier.latest_version()
    broken = breached(resolve(filed.spec), forecast.inputs.restrictions)
    held = _("I dati comunicati non rispettano un vincolo, a cui il catasto li riconduce. %s")
    is_added = dossier.procedure == Procedure.VARIAZIONE and not filed.before
    reasons = [
        *(held % in_force_text(each) for each in broken),
        *(_over_the_structure(filed, forecast) if is_added else ()),
        *_of_forecast(filed, forecast),
        *DossierDoubts(dossier, filed, forecast).open,
    ]
    return list(dict.fromkeys(reasons))


def _over_the_structure(filed: Version, forecast: Forecast) -> Iterator[str]:
    """A DAB that is added to an FM structure may stand up to a metre above its antennas (art. 46 c. 1-bis)."""
    site_id = forecast.inputs.site.id
    there = (each for each in forecast.inputs.emitters if each.site_id == site_id and each.status is Status.ACTIVE)
    highest_m = max((antenna.height_m or 0.0 for each in there for antenna in each.spec.antennas), default=0.0)
    if any(above(each.height_m or 0.0, highest_m + RISE_M) for each in filed.spec.antennas):
        yield _("La nuova antenna supera di oltre 1 m la più alta che il catasto conosce nel sito.")


def _of_forecast(filed: Version, forecast: Forecast) -> Iterator[str]:
    verdict, found, settings = verdict_of(forecast), forecast.results.assessment, forecast.inputs.settings
    if verdict.outcome is not ForecastOutcome.COMPLIANT:
        yield _("Esito della previsione: %s.") % verdict.outcome.label.lower()
    elif found.cautious_outcome is not ForecastOutcome.COMPLIANT:
        yield _("Con il modello cautelativo l'esito sarebbe: %s.") % found.cautious_outcome.label.lower()
    if (share := verdict.own_allotment) and (share.use.is_over or share.allotment.share is None):
        yield share.finding
    elif share is None and filed.dossier.procedure == Procedure.INCREMENTO:
        yield _("Che l'aumento resti nella quota del gestore non è verificato: la quota non è registrata.")
    yield from filter(None, [verdict.yielding_text])
    if forecast.fails_only_together:
        yield _("Insieme ad altre istanze in attesa di decisione è previsto un superamento.")
    if forecast.inputs.is_comparison or not settings.background or settings.scope is not Scope.PENDING:
        yield _("L'ultima previsione non somma tutte le sorgenti, oppure usa un altro regime.")
    if any(note.is_a(*MISPLACED) for note in found.warnings):
        yield _("Un'antenna risulta dentro un edificio o sotto il suolo.")
    yield from near_findings(found.near)
    if any(spot.near_field and spot.place is not Place.ACCESSIBLE for spot in (found.worst, *found.near_field)):
        yield _("Un luogo di permanenza è nel campo vicino di un'antenna.")
    yield from (text for text in verdict.reservations if text != verdict.placeless_text)
    reach_m = _harmless_beyond_m(forecast)
    if not (filed.lists_places or reach_m <= NEAREST_HOME_M or _is_mapped(forecast, reach_m)):
        yield _(
            "Attorno al sito non sono noti gli edifici, e vicino all'antenna il campo non è trascurabile: va accertato "
            "dove sono le abitazioni."
        )


def _is_mapped(forecast: Forecast, reach_m: float) -> bool:
    """Whether one import of buildings extends this far on every side. A stray building says nothing of the rest."""
    inputs = forecast.inputs
    box = bounding_box(inputs.site.latitude, inputs.site.longitude, min(reach_m, inputs.radius_m))
    covering = BuildingSet.objects.filter(
        south__lte=box.south, north__gte=box.north, west__lte=box.west, east__gte=box.east
    )
    return bool(inputs.building_count) and covering.exists()


def _harmless_beyond_m(forecast: Forecast) -> float:
    """How far from the antennas a home, in all their beams, would need no measurement.

    Where other sources are summed that home's field is not known, so the notice's own part must be negligible.
    """
    inputs, spec = forecast.inputs, forecast.spec
    assert spec
    eirp_w = sum(assessed_power_w([each]) * 10 ** ((each.gain_dbi or 0.0) / 10) for each in spec.carriers())
    threshold_vm = min(map(lowest_threshold_vm, inputs.regime.checks(Place.DWELLING)))
    is_alone = len(forecast.results.summed) == 1 and not inputs.readings
    return math.sqrt(30 * eirp_w / (MEASURE_INDEX if is_alone else NEGLIGIBLE_INDEX)) / threshold_vm
