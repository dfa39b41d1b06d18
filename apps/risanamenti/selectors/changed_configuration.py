"""A changed configuration, checked by forecast at the points that were measured.

The measurement prevails over a forecast (linee guida, §7). So the forecast gives only a ratio, new antennas to old,
and that ratio scales the measured field.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from apps.campaigns.models import Evaluation
from apps.campaigns.snapshots.inputs import digest
from apps.catasto.models import Configuration
from apps.catasto.services.radio import spec_of
from apps.compliance.errors import InputError
from apps.compliance.law.quantities import Quantity
from apps.compliance.measurement.heights import MIDDLE_M
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import Carrier, Survey
from apps.forecasts.selectors.ratios import Alteration, alteration

CANDIDATE_STATES = (Configuration.State.PROPOSED, Configuration.State.AUTHORISED)


@dataclass(frozen=True)
class ConfigurationChange(Snapshot):
    """`points` are the keys of the alteration's points.

    `catasto_over_measured` is the old antennas' power in the forecast, over the power that gave the measured field.
    """

    source: str
    configuration_id: int
    power_w: float | None
    points: tuple[str, ...]
    alteration: Alteration
    radio_digest: str
    catasto_over_measured: float = 1.0


def gather_change(evaluation: Evaluation, configuration: Configuration) -> ConfigurationChange:
    """Freeze what it takes to compare `configuration` with the one that was measured."""
    inputs, survey, name = evaluation.inputs, evaluation.survey, {"name": configuration.impianto}
    assert survey is not None
    keys = {source.key for source in survey.sources}
    source = next((s for s in inputs.sources if s.impianto_id == configuration.impianto_id and s.key in keys), None)
    measured = configuration.impianto.configurations.on_air(inputs.day).first()
    if source is None or measured is None:
        raise InputError(_("«%(name)s» non è tra gli impianti del catasto misurati in questa campagna.") % name)
    if configuration.state not in CANDIDATE_STATES:
        raise InputError(_("La nuova configurazione di «%(name)s» deve essere proposta o autorizzata.") % name)
    points = [inputs.point(point.key) for point in survey.points]
    positions = []
    for point in points:
        if point.latitude is None or point.longitude is None:
            message = _("Il punto «%(name)s» non ha coordinate: senza, una modifica non si può verificare.")
            raise InputError(message % {"name": point.name})
        positions.append((point.latitude, point.longitude, (point.floor_height_m or 0.0) + MIDDLE_M))
    catasto_w = (measured.total_power_w() or 0.0) * measured.power_factor(inputs.day, applied=True)
    return ConfigurationChange(
        source=source.key,
        configuration_id=configuration.pk,
        power_w=configuration.total_power_w(),
        points=tuple(point.key for point in points),
        alteration=alteration(measured, spec_of(configuration), positions, inputs.day),
        radio_digest=_radio_digest(configuration),
        catasto_over_measured=catasto_w / source.full_power_w if catasto_w and source.full_power_w else 1.0,
    )


def is_as_proposed(change: ConfigurationChange) -> bool:
    """Whether the catasto still holds the configuration that was checked."""
    configuration = Configuration.objects.get(pk=change.configuration_id)
    return configuration.state != Configuration.State.DISCARDED and _radio_digest(configuration) == change.radio_digest


def _radio_digest(configuration: Configuration) -> str:
    return digest(spec_of(configuration).to_json())


def survey_after(survey: Survey, changes: Sequence[ConfigurationChange]) -> tuple[Survey, list[str]]:
    """The survey with the changes made, and a note for each point where the forecast cannot be trusted.

    That is in the near field and in a null of a pattern: there a change counts if it raises the field, not if it
    lowers it.
    """
    points, notes = {point.key: point for point in survey.points}, []
    names = {source.key: source.name for source in survey.sources}
    for change in changes:
        for key, found in zip(change.points, change.alteration.ratios(), strict=True):
            point, power_ratio = points[key], found.ratio**2 * change.catasto_over_measured
            own = [carrier for carrier in point.carriers if carrier.source == change.source]
            if own and (found.doubtful or point.near_field or any(carrier.near_field for carrier in own)):
                power_ratio = max(power_ratio, 1.0)
                notes.append(
                    f"Punto «{point.name}»: per «{names[change.source]}» la previsione non è affidabile (campo vicino "
                    "o minimo del diagramma), quindi alla modifica non è riconosciuta alcuna riduzione."
                )
            carriers = (_scaled(each, power_ratio) if each.source == change.source else each for each in point.carriers)
            points[key] = replace(point, carriers=tuple(carriers))
    return replace(survey, points=tuple(points.values())), notes


def _scaled(carrier: Carrier, power_ratio: float) -> Carrier:
    def scaled(quantity: Quantity, value: float | None) -> float | None:
        return None if value is None else quantity.scaled(value, power_ratio)

    return replace(
        carrier,
        e_vm=scaled(Quantity.E, carrier.e_vm),
        h_am=scaled(Quantity.H, carrier.h_am),
        s_wm2=scaled(Quantity.S, carrier.s_wm2),
        e_24h_vm=scaled(Quantity.E, carrier.e_24h_vm),
        h_24h_am=scaled(Quantity.H, carrier.h_24h_am),
        s_24h_wm2=scaled(Quantity.S, carrier.s_24h_wm2),
    )
