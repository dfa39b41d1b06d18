"""The jobs that read logs."""

from apps.campaigns.models import Campaign, Log
from apps.campaigns.services import logs
from apps.jobs.registry import handler
from apps.jobs.runner import Run


@handler(logs.IMPORT)
@handler(logs.IMPORT_PERIOD)
def import_log(run: Run) -> None:
    assert run.actor
    read = logs.read_upload if run.job.kind == logs.IMPORT else logs.read_period
    reading = read(Campaign.objects.get(pk=run.item), run.params, run.progress)
    with run.saving():
        run.produced(logs.store_new(run.actor, reading))


@handler(logs.REREAD)
def reread_log(run: Run) -> None:
    assert run.actor
    log = logs.read_again(Log.objects.get(pk=run.item), run.params, run.progress)
    with run.saving():
        run.produced(logs.store_reread(run.actor, log))
