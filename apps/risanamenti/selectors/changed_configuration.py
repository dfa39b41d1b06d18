"""Freezing a changed configuration, so that it can be checked by forecast at the points that were measured."""

from django.utils.translation import gettext as _

from apps.campaigns.models import Evaluation
from apps.catasto.models import Configuration
from apps.catasto.selectors.radio import spec_of
from apps.compliance.comparison import lasting_digest
from apps.compliance.errors import InputError
from apps.compliance.measurement.heights import MIDDLE_M
from apps.forecasts.selectors.ratios import alteration
from apps.risanamenti.snapshots.agreements import ConfigurationChange

CANDIDATE_STATES = (Configuration.State.PROPOSED, Configuration.State.AUTHORISED)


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
    return lasting_digest(spec_of(configuration))
