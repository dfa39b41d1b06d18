"""This app's background work."""

from datetime import timedelta

from apps.compliance.forecast.assessment import warm_up
from apps.compliance.snapshot import from_json
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.selectors.inputs import Question, gather_site
from apps.forecasts.services import assessments, batches, exports, variants
from apps.jobs.registry import handler, periodic
from apps.jobs.runner import Run

COMPUTING = "Calcolo del campo su edifici, ricettori e aree aperte"

exports.EXPORTING.register()


@periodic(timedelta(days=1))
def compile_kernels() -> None:
    """Compile the engine's kernels at start, so that the first forecast does not wait for the compiler."""
    warm_up()


def _question(run: Run) -> Question:
    run.progress(20, COMPUTING)
    return from_json(Question, run.params["question"])


@handler(assessments.ASSESS)
def assess(run: Run) -> None:
    """Compute and save the forecast of a configuration."""
    assessed = assessments.assess_configuration(run.actor, run.item, _question(run))
    with run.saving():
        run.produced(assessed.store())


@handler(assessments.ASSESS_SITE)
def assess_site(run: Run) -> None:
    """Compute and save the forecast of a site."""
    forecast = assessments.forecast_of(gather_site(run.item, _question(run)), run.actor)
    with run.saving():
        run.produced(assessments.store(forecast))


@handler(variants.TRY_VARIANT)
def try_variant(run: Run) -> None:
    """Compute and save a variant of a forecast."""
    variant = variants.compute_variant(run.actor, Forecast.objects.get(pk=run.item), _question(run))
    with run.saving():
        run.produced(assessments.store(variant))


@handler(batches.SCREEN_SITE)
def screen_site(run: Run) -> None:
    """Compute and save one site's forecast in a batch."""
    forecast = batches.screen_site(run.actor, Batch.objects.get(job=run.batch_id or 0), run.item)
    with run.saving():
        assessments.store(forecast)
